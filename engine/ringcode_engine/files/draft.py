"""An instance as a file gave it, with the place of each part, before anything is interpreted."""

from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from ringcode_engine.base.errors import shown
from ringcode_engine.base.messages import Message, Named, warning
from ringcode_engine.files.units import WHOLE
from ringcode_engine.model.prices import Prices

WHOLE_SHEET = "the whole sheet"


class Use(StrEnum):
    """What the reader made of a cell."""

    TRAFFIC = "traffic"
    SETTING = "a setting"
    PRICE = "a price"
    LINK = "a link in service"
    LABEL = "a label"
    TOTAL = "a total"
    NOTE = "a note"
    LEFT_OUT = "left out"
    """The user said so, or it is traffic within one site."""
    NOTHING = "nothing"
    """It is not understood, and there is a warning."""


class Column(NamedTuple):
    sheet: str | None
    letter: str
    header: str
    key: str
    """What the options `column` and `only` call it."""
    meaning: str
    """This is empty if the column is not used."""
    choices: tuple[str, ...]
    values: tuple[str, ...] = ()
    """If `only` can choose among a few."""


class Unused(NamedTuple):
    sheet: str | None
    part: str
    """Such as `row 7`."""
    use: Use
    content: str

    @property
    def described(self) -> str:
        if self.part == WHOLE_SHEET:
            return f"the sheet {self.sheet!r}"
        if self.use is not Use.NOTE:
            return f"{self.part} ({self.use})"
        return f"{self.part} ({shown(self.content)})" if self.part.startswith("row") else self.part


class Rate(NamedTuple):
    place: str
    value: Any
    unit: str = WHOLE
    """That of a bare number."""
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
    needs: dict[str, Any] = field(default_factory=dict)
    """Any of `NEEDS`."""

    @property
    def sites(self) -> list[Any]:
        return self.senders + (self.receivers or [])


class DraftLink(NamedTuple):
    place: str
    entry: Any
    """As an instance file has it."""
    route: str = ""
    """Sites that its light passes, where a table gives those in place of its way."""


@dataclass
class Draft:
    place: str
    groups: list[DraftGroup] = field(default_factory=list)
    g: Any = None
    line: Any = None
    hub: Any = None
    ring: list[Any] | None = None
    km: list[Any] | None = None
    prices: Prices | None = None
    links: list[DraftLink] = field(default_factory=list)
    site_order: list[str] = field(default_factory=list)
    """The order in which a matrix lists the sites, to assume if no ring is given."""
    unreadable: list[str] = field(default_factory=list)
    """Problems such as a cell whose value is not known. Whatever else seems wrong may only follow from them."""
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    row_keys: list[str] = field(default_factory=list)
    """What the option `only` calls the rows of each sheet that was read."""
    unused: list[Unused] = field(default_factory=list)
    cells: Counter[Use] = field(default_factory=Counter)
    """How many cells had each use. Every cell with content is counted once."""
    applied: set[str] = field(default_factory=set)
    """The headers in `column` and `only` that the file was found to have."""
    needs_describing: bool = True
    """Whether to say how the file was read. JSON of format 1 can be read in only one way."""

    @property
    def sites(self) -> set[str]:
        """Those that the traffic names."""
        return {*self.site_order, *(site for group in self.groups for site in group.sites)}

    def problem(self, place: str, *parts: str | Named) -> None:
        self.problems.append(Message(*parts, place=place))

    def warn(self, place: str, *parts: str | Named) -> None:
        self.notes.append(warning(*parts, place=place))

    def note(self, place: str, *parts: str | Named) -> None:
        self.notes.append(Message(*parts, place=place))
