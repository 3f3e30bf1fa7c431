"""A price list: the cards of each line, client ports, and the two kinds of switch."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, Required, Self

from typing_extensions import TypedDict

from ringcode_engine.base import caps
from ringcode_engine.base.errors import refuse, shown
from ringcode_engine.base.forms import Number, Passing, Positive, Whole
from ringcode_engine.base.messages import Message
from ringcode_engine.base.validation import document_problems
from ringcode_engine.base.values import plain
from ringcode_engine.model.group import Group
from ringcode_engine.model.lines import PRICED, is_client
from ringcode_engine.model.names import name_problem, site_name
from ringcode_engine.model.signals import is_bit_rate, signal_key

DECIMALS = 4
"""Money is counted to so many places, so that sums and bounds are exact."""
MOST_LINES = 24
MONEY, REACH, SLOTS = Number(0, 1e10), Positive(), Whole(1, caps.G)

_Money = Annotated[float, MONEY]
_Name = Annotated[str, Passing("a short name", lambda name: not name_problem(site_name(name)))]


class _Line(TypedDict, total=False):
    name: Required[_Name]
    slots: Required[Annotated[int, SLOTS]]
    price: _Money | None
    reach_km: Annotated[float, REACH] | None


class _Prices(TypedDict, total=False):
    currency: _Name | None
    lines: list[_Line]
    clients: dict[_Name, _Money]
    protection_switch: _Money | None
    relay_site: _Money | None


class LineCard(NamedTuple):
    """A duplex line port: one transmitter and one receiver of one rate."""

    name: str
    slots: int
    price: float = 0
    reach_km: float | None = None


@dataclass(frozen=True)
class Prices:
    """What each item costs. An item that is not listed costs nothing."""

    lines: tuple[LineCard, ...]
    clients: tuple[tuple[str, float], ...] = ()
    """The price of one port for each client signal."""
    protection_switch: float = 0
    relay_site: float = 0
    """The electrical switch that a site needs to pass data from one link to another."""
    currency: str | None = None

    @classmethod
    def of(cls, document: Any, place: str = "prices") -> Self:
        """From the key `prices` of an instance file."""
        refuse(document_problems(_Prices, document, place))
        lines = (
            LineCard(site_name(line["name"]), plain(line["slots"]), _money(line, "price"), plain(line.get("reach_km")))
            for line in document.get("lines", ())
        )
        clients = document.get("clients", {})
        prices = cls(
            tuple(lines),
            tuple((site_name(name), _money(clients, name)) for name in clients),
            _money(document, "protection_switch"),
            _money(document, "relay_site"),
            document.get("currency") and site_name(document["currency"]),
        )
        refuse(Message(problem, place=place) for problem in prices._problems())
        return prices

    @property
    def g(self) -> int:
        """The slots of the fastest line."""
        return max(line.slots for line in self.lines)

    def line(self, name: str) -> LineCard | None:
        return next((line for line in self.lines if line.name == name), None)

    def client(self, group: Group) -> tuple[str, float] | None:
        """The port that this service's clients need. Where either names only a size, that has to agree."""
        if not self.clients:
            return None
        named = [entry for entry in self.clients if signal_key(entry[0]) == signal_key(group.client)]
        has_a_kind = group.client and is_client(group.client) and not is_bit_rate(group.client)
        sized = (entry for entry in self.clients if is_bit_rate(entry[0]) or not has_a_kind)
        return (
            named[0]
            if named
            else next((one for one in sized if PRICED.client_units(one[0]) == group.client_size), None)
        )

    def to_dict(self) -> dict[str, Any]:
        lines = [{key: value for key, value in line._asdict().items() if value is not None} for line in self.lines]
        entries = {"currency": self.currency} | vars(self) | {"lines": lines, "clients": dict(self.clients)}
        return {key: value for key, value in entries.items() if value}

    def _problems(self) -> Iterator[str]:
        if len(self.lines) > MOST_LINES:
            yield f"there are {len(self.lines):,} lines, and the limit is {MOST_LINES}. Keep those that you can buy."
        listed = {"line": [line.name for line in self.lines], "client": [signal_key(name) for name, _ in self.clients]}
        for kind, names in listed.items():
            for name in (name for name, times in Counter(names).items() if times > 1):
                yield f"the {kind} {shown(name)} has two prices. Keep one, or give each a name of its own."


def _money(entries: Mapping[str, Any], key: str) -> float:
    amount: float = plain(round(entries.get(key) or 0, DECIMALS))
    return amount
