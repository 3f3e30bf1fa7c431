"""What a header cell means."""

import re
from functools import lru_cache

# The first word of each is the documented one, and an earlier word wins where two columns compete.
GROUP = ("group", "groupname", "groups", "session", "name", "groupid", "id")
MEMBER_LIST = ("members", "sites", "nodes", "membersites", "membernodes", "groupmembers", "participants")
MEMBER = ("site", "member", "node", "sitename", "nodename", "membername", "siteid", "nodeid")
RATE = (
    "rate",
    "rates",
    "traffic",
    "demand",
    "clientrate",
    "ratepermember",
    "bandwidth",
    "units",
    "r",
    "client",
)
TOTAL = ("total", "totals", "grandtotal", "sum")


@lru_cache(maxsize=4096)
def word(cell: str) -> str:
    """The cell without case, punctuation, or a unit at its end."""
    bare = re.sub(r"[(\[].*", "", cell[:80].casefold(), flags=re.DOTALL)
    return re.sub(r"(?<=.)(in)?(units|slots|[gm]bps|[gm]bits?|[gm]bs)$", "", re.sub(r"[\W_]", "", bare))


def bit_rate_unit(header: str) -> str:
    found = re.search(r"([gm])(bps|b/s|bit)", header.casefold())
    return found[1].upper() if found else ""


def columns(cells: list[str], words: tuple[str, ...]) -> list[int]:
    """The columns headed by the first of these words that heads any."""
    found = [word(cell) for cell in cells]
    return next(([i for i, cell in enumerate(found) if cell == wanted] for wanted in words if wanted in found), [])


def letter(column: int) -> str:
    """A column's name in a spreadsheet."""
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
