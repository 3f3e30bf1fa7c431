"""An instance as a file gave it, with the place of each part, before anything is interpreted."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ringcode_engine.base.declarations import check_options, option
from ringcode_engine.base.errors import InputError
from ringcode_engine.base.forms import Flag, OneOf, Typed
from ringcode_engine.base.messages import Give, Message, Named, warning
from ringcode_engine.files.rates import ROUND_UP
from ringcode_engine.model.instance import G_MEANING

UNITS = {"Gbit/s": "G", "Mbit/s": "M", "kbit/s": "k", "units": ROUND_UP}


@dataclass(frozen=True)
class Overrides:
    """What the user gave beside the file, which wins over it."""

    g: int | None = option(None, Typed(example="N", value_type=int), "g", G_MEANING)
    line: str | None = option(
        None, Typed(), "Line",
        "The signal on each wavelength, such as OTU4. It fixes g, and lets rates be client signals, such as 10GbE.",
    )  # fmt: skip
    hub: str | None = option(None, Typed(example="SITE"), "Hub", "A site through which all data must pass.")
    ring: Sequence[str] | None = option(
        None, Typed(example="A,B,C"), "Sites in ring order", "The sites in the direction of the light, as in A,B,C."
    )
    sheet: str | Sequence[str] | None = option(None, Typed(repeats=True), "Sheets", "The sheets of a workbook to plan.")
    both_ways: bool = option(False, Flag(), "Both ways", "Each circuit of a table or a matrix runs in both directions.")
    one_way: bool = option(False, Flag(), "One way", "Each circuit runs only from its first site, or its row.")
    unit: str | None = option(
        None, OneOf(list(UNITS), "unit"), "Bare numbers are",
        "What a rate such as 10 means in a table. It is rounded up to whole units.",
    )  # fmt: skip
    km: Sequence[float] | str | None = option(
        None, Typed(example="12,8,30"), "Span lengths (km)",
        "A span is the fibre between two neighbours. Give the km from each site to the next, as in 12,8,30.",
    )  # fmt: skip

    def __post_init__(self) -> None:
        check_options(self)
        if self.both_ways and self.one_way:
            raise InputError.of(Give("both_ways", True), " or ", Named("one_way", True), ", not both.")

    def prefix(self, stated: str) -> str:
        """The unit of a table's bare numbers, where the table states this one."""
        return UNITS[self.unit] if self.unit else stated


class Rate(NamedTuple):
    place: str
    value: Any
    prefix: str = ""
    """Such as `G`, where a bare number is in Gbit/s."""
    quantity: str = ""


@dataclass
class DraftGroup:
    place: str
    """Such as `ring.xlsx, sheet 'Groups', row 7`."""
    name: Any
    senders: list[Any]
    rates: list[Rate]
    """One for all the senders, or one for each. An empty one among several follows the others."""
    receivers: list[Any] | None = None
    """`None` if they are the senders."""
    site_places: list[tuple[str, str]] = field(default_factory=list)
    """Each site with its place, where sites have rows of their own."""
    client: str | None = None
    client_rate: Any = None
    is_circuit: bool = False

    @property
    def sites(self) -> list[Any]:
        return self.senders + (self.receivers or [])


@dataclass
class Draft:
    place: str
    groups: list[DraftGroup] = field(default_factory=list)
    g: Any = None
    line: Any = None
    hub: Any = None
    ring: list[Any] | None = None
    km: list[Any] | None = None
    site_order: list[str] = field(default_factory=list)
    """The order in which a matrix lists the sites, to assume if no ring is given."""
    unreadable: list[str] = field(default_factory=list)
    """Problems with cells whose value is not known. Whatever else seems wrong may only follow from them."""
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    needs_describing: bool = True
    """Whether to say how the file was read. JSON of format 1 can be read in only one way."""

    def problem(self, place: str, *parts: str | Named) -> None:
        self.problems.append(Message(*parts, place=place))

    def warn(self, place: str, *parts: str | Named) -> None:
        self.notes.append(warning(*parts, place=place))

    def note(self, place: str, *parts: str | Named) -> None:
        self.notes.append(Message(*parts, place=place))
