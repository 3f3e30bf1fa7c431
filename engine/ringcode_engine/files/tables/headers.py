"""What a header means: the words that name each kind of column, and headers that take two rows."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache

from ringcode_engine.files import units
from ringcode_engine.files.cells import Continued, fault
from ringcode_engine.files.rates import is_amount, names_a_signal

Roles = Mapping[str, tuple[str, ...]]
"""For each role that a column can have, the words for it. An earlier word wins where two columns compete."""

IGNORE = "ignore"
MEANINGS = (
    "name", "A end", "Z end", "from", "to", "members", "site", "rate", "quantity", "direction", "role", "unit",
    "signal", "units per client", "protection", "max delay (ms)", "diverse from", IGNORE,
)  # fmt: skip
MATRIX_MEANINGS = ("site", IGNORE)
RING_MEANINGS = (
    "site", "order", "km", "miles", "metres", "cumulative km", "km from previous", "hub", "line", "g", IGNORE,
)  # fmt: skip

GROUP = ("group", "groupname", "groups", "session", "name", "groupid", "id")
LABEL = ("circuit", "circuitid", "circuitname", "serviceid", "servicename", "routeid", "demandid", "service")
MEMBER_LIST = ("members", "sites", "nodes", "membersites", "membernodes", "groupmembers", "participants")
MEMBER = ("site", "member", "node", "sitename", "nodename", "membername", "siteid", "nodeid")
RATE = ("rate", "rates", "traffic", "demand", "clientrate", "ratepermember", "bandwidth", "units", "r", "client")
_OTHER_RATE = (
    "pathbandwidth", "bitrate", "datarate", "demandvalue", "speed", "capacity", "volume", "gbps", "gbits", "gbs",
    "mbps", "mbits", "mbs", "signal", "clientsignal", "clienttype", "commitrate",
)  # fmt: skip
COUNT = ("count", "circuits", "circuitcount", "noofcircuits")
"""Beside a list of members, these may count the members."""


def _ends(*words: str) -> tuple[str, ...]:
    nouns = ("site", "sites", "node", "nodes", "name", "sitename", "location", "city", "pop")
    return (*words, *(word + noun for noun in nouns for word in words))


def _end(*letters: str) -> tuple[str, ...]:
    nouns = ("site", "node", "end", "side", "location", "termination")
    joined = [text for noun in nouns for letter in letters for text in (noun + letter, letter + noun)]
    return (*_ends(*(f"{letter}end" for letter in letters)), *_ends(*joined))


FROM = _ends("from", "source", "sources", "src", "origin", "sender", "senders")
TO = _ends("to", "destination", "destinations", "target", "targets", "dst", "dest", "sink", "receiver", "receivers")
A_END, Z_END = _end("a"), _end("z", "b")
_DELAYS = tuple(
    form.format(noun) + unit
    for form in ("max{}", "maximum{}", "longest{}", "maxoneway{}", "maxroundtrip{}", "{}limit", "{}budget", "{}max")
    for noun in ("delay", "latency")
    for unit in ("", "ms", "inms", "us", "inus", "\u03bcs", "in\u03bcs")
)
ROLES: Roles = {
    "group": GROUP + LABEL,
    "members": MEMBER_LIST + MEMBER,
    "from": FROM,
    "to": TO,
    "A end": A_END,
    "Z end": Z_END,
    "rate": RATE + _OTHER_RATE,
    "signal": ("signal", "clientsignal", "client"),
    "units per client": ("unitsperclient",),
    "unit": ("unit", "rateunit", "bandwidthunit", "units"),
    "quantity": ("quantity", "qty", "numberofclients", "numberofcircuits", *COUNT),
    "direction": ("direction", "duplex", "bidirectional", "bidir", "bothways", "twoway"),
    "role": ("role",),
    "protection": ("protection", "protected", "protectiontype", "protectionscheme", "resilience", "resiliency"),
    "max delay": _DELAYS,
    "diverse from": ("diversefrom", "diverseto", "diversewith", "disjointfrom", "disjointwith"),
}
_LENGTHS = tuple(
    f"{word}{unit}{to}{unit_after}"
    for word in ("", "span", "spanlength", "length", "distance", "fibrelength", "fiberlength", "cumulative")
    for to in ("", "tonext", "tonextsite", "fromprevious", "fromprevioussite")
    for name in units.KILOMETRES
    for unit, unit_after in ((name, ""), ("", name), ("", ""))
    if word or unit or unit_after
)
SETTINGS: Roles = {"hub": ("hub", "hubsite"), "line": ("line", "linerate"), "g": ("g", "groomingfactor")}
RING_ROLES: Roles = {
    "site": ("ring", "ringorder", *MEMBER, *MEMBER_LIST),
    "order": ("order", "position", "sequence"),
    "km": (*_LENGTHS, "cumulativedistance", "chainage"),
    **SETTINGS,
}
_KNOWN = frozenset(word for words in ROLES.values() for word in words)

# What other tools' headers mean, where a table has the header that gives the tool away: GNPy, and then NetBox.
_DIALECTS = {
    "pathbandwidth": {"pathbandwidth": "Gbit/s", "system": "note", "routing": "note"},
    "commitrate": {"commitrate": "kbit/s", "id": "note"},
}
STATE = re.compile(r"(?i)stat(us|e)\b|phase|stage|scenario|year|life ?cycle|active|in service|include")
PROTECTION = re.compile(r"(?i)protect|resilien|redundan")
RUNNING_LENGTH = re.compile(r"(?i)cumul|running|chainage")
ROW_NUMBER = ("", "no", "nr", "row", "item")
_SENDING, _RECEIVING = (*FROM, "aend", "tx", "transmit", "ingress"), (*TO, "zend", "rx", "receive", "egress")
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description", "tags")
_DESCRIBING = frozenset((
    *_REMARKS, "customer", "customers", "client", "tenant", "provider", "owner", "account", "contact", "vendor",
    "supplier", "carrier", "operator", "company", "organisation", "organization", "user", "subscriber", "department",
    "purpose", "application", "name", "id", "ref", "reference", "code", "type", "mode", "service", "circuit", "date",
    "created", "updated", "by", "address", "postcode", "city", "region", "country", "latitude", "longitude", "phone",
    "building", "floor", "room", "rack", "shelf", "slot", "port", "device", "interface", "vlan", "lat", "lon", "long",
))  # fmt: skip


@lru_cache(maxsize=4096)
def word(cell: str) -> str:
    """The cell without case, punctuation, a unit at its end, or a pivot table's `Sum of`."""
    bare = re.sub(r"(?is)^sum of |[(\[].*", "", unicodedata.normalize("NFKC", cell[:80]))
    return re.sub(r"[\W_]", "", units.without_unit(bare).casefold())


def is_known(cell: str) -> bool:
    return word(cell) in _KNOWN


def by_content(header: str, cells: Sequence[str]) -> str:
    """A column `service` or `type` may hold signals such as 10GbE, and a column `client` may hold customers."""
    if word(header) in ("service", "servicetype", "type", "interface") and any(map(names_a_signal, cells[:3])):
        return "signal"
    has_rates = any(re.search(r"\d", cell) or names_a_signal(cell) for cell in cells)
    return "customer" if word(header) == "client" and any(cells) and not has_rates else header


def is_meaning(text: str) -> bool:
    """A meaning is any header that would be understood, or the unit of a rate."""
    is_of_a_ring = any(word(text) in words for words in RING_ROLES.values())
    return word(text) == IGNORE or is_known(text) or is_of_a_ring or bool(units.of_label(text))


def is_of_a_pivot(cell: str) -> bool:
    """Whether a spreadsheet writes this at the head of a pivot table."""
    return bool(re.match(r"(?i)(sum|count) of |(row|column) labels$", cell))


def end_in(cell: str) -> str:
    """`from` or `to`, if this labels that side of a matrix."""
    return "from" if word(cell) in _SENDING else "to" if word(cell) in _RECEIVING else ""


def is_year(cell: str) -> bool:
    return bool(re.fullmatch(r"(?i)(fy ?)?(19|20)\d\d([/-]\d\d)?", cell))


def is_remark(cell: str) -> bool:
    return word(cell) in _REMARKS


def only_describes(cell: str) -> bool:
    """Whether a column with this header tells whose a service is or where it is plugged in, and not what to carry."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?s)[(\[].*", "", cell[:80]).casefold())
    numbers_something = len(words) > 1 and words[-1] in ("no", "number")
    is_a_measure = "per" in words or units.rate_unit(cell)
    return bool(words) and (words[-1] in _DESCRIBING or numbers_something) and not is_a_measure


def columns(cells: Sequence[str], words: Sequence[str]) -> list[int]:
    """The columns headed by the first of these words that heads any."""
    found = [word(cell) for cell in cells]
    return next(([i for i, cell in enumerate(found) if cell == wanted] for wanted in words if wanted in found), [])


def assigned(cells: Sequence[str], said: Mapping[int, str], roles: Roles) -> dict[str, list[int]]:
    """The columns of each role. What the user has `said` of a column comes before any header."""
    found: dict[str, list[int]] = {}
    for names in (said, {column: cell for column, cell in enumerate(cells) if column not in said}):
        free = [names.get(column, "") for column in range(max(names, default=-1) + 1)]
        for role, words in roles.items():
            if role not in found and (own := columns(free, words)):
                found[role] = own
                free = ["" if column in own else cell for column, cell in enumerate(free)]
    return found


def translated(cells: Sequence[str]) -> list[str]:
    """The headers of another tool's export, as ringcode would have them."""
    words = list(map(word, cells))
    dialect = next((own for sign, own in _DIALECTS.items() if sign in words), {})
    if "commitrate" in dialect and "circuitid" not in words:  # it is not NetBox's list after all
        return list(cells)

    def meant(cell: str) -> str:
        start = word(cell.partition(":")[0])
        if dialect.get(start) in units.MEGABITS:
            return cell if units.of_label(cell) is not None else f"{cell} ({dialect[start]})"
        return dialect.get(start, cell)

    return list(map(meant, cells))


def joined(upper: Sequence[str], lower: Sequence[str]) -> list[str] | None:
    """The header that two rows make, if they do: `A end` over `Site` and `Port`, or `Rate` over its unit."""
    filled = [cell for cell in lower if cell]
    if sum(map(bool, upper)) < 2 or any((is_amount(cell) and not is_year(cell)) or fault(cell, "") for cell in filled):
        return None
    width, times = max(len(upper), len(lower)), Counter(filled)
    cells, over, understood, needs_upper = [], "", 0, False
    for above, below in zip([*upper, *[""] * width], [*lower, *[""] * (width - len(lower))], strict=False):
        over = above or over
        both = f"{over} {below}" if below != above else below
        if not below or below == above:
            cell = above
        elif is_year(below) and word(over) in ROLES["rate"] and len(filled) > 1:
            cell = both = f"{over} ({below})"
        elif is_known(both) or times[below] > 1:
            cell = both
        elif is_known(above) and not isinstance(above, Continued) and not is_known(below) and not only_describes(below):
            cell = f"{above} ({below})"
        else:
            cell = below
        cells.append(cell)
        understood += bool(below) and (is_known(both) or is_known(below) or only_describes(below))
        needs_upper |= is_known(cell) and cell != below
    return cells if needs_upper and 2 * understood > len(filled) else None
