"""An instance as a file gave it, with the place of each part, before anything is interpreted."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class DraftGroup:
    place: str
    """A prefix for messages, such as `ring.xlsx, sheet 'Groups', row 7: `."""
    name: Any
    members: list[Any] = field(default_factory=list)
    rates: list[tuple[str, Any]] = field(default_factory=list)
    """Each rate given for the group, after its place."""
    member_places: list[str] = field(default_factory=list)
    """Where members have rows of their own."""
    client: str | None = None


@dataclass
class Draft:
    place: str
    groups: list[DraftGroup] = field(default_factory=list)
    g: Any = None
    line: Any = None
    hub: Any = None
    ring: list[Any] | None = None
    site_order: list[str] | None = None
    """The order in which a matrix lists the sites, to assume if no ring is given."""
    rate_unit: str = ""
    """`G` or `M` where the rates' header says that they are bit rates."""
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
