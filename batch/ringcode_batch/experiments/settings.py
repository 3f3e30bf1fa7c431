"""The settings of a scenario. A new keyword of `plan` becomes a key of a study by one line in `PLANNING`."""

from typing import Any, NamedTuple


class Setting(NamedTuple):
    kind: type
    default: Any = None
    is_limit: bool = False
    """Whether a plan can break it."""


FIRST = {
    "study": str, "topology": str, "overlap": bool, "groups": int, "g": int, "r_min": int, "r_max": int, "n_min": int,
    "n_max": int, "ring_size": int, "max_hops": int, "effort": float, "generator": str, "params": str,
}  # fmt: skip
"""The settings of format 1. Every row has a column for each."""

PLANNING = {
    "max_wavelengths": Setting(int, is_limit=True),
    "whole_clients": Setting(bool, False, is_limit=True),
    "max_taps": Setting(int, is_limit=True),
    "max_km": Setting(float, is_limit=True),
    "relays": Setting(list, is_limit=True),
    "fibres": Setting(int, 1),
    "protection": Setting(str, "none"),
    "minimise": Setting(str, "ports"),
    "prove": Setting(bool, False),
}
"""Keywords of `Request.of`, which checks their values. Away from its default, each makes a sweep build every plan."""

DRAWING = {
    "traffic": Setting(str, "all-to-all"),
    "inequality": Setting(float),
    "listeners": Setting(int),
    "senders": Setting(int),
    "two_way": Setting(bool),
}
"""The kind of traffic, and the settings that only one kind has."""

LATER = DRAWING | PLANNING
"""At its default, one of these is no part of a scenario's id, so that the ids of stored scenarios stay as they are."""

KINDS: dict[str, type] = FIRST | {name: str if one.kind is list else one.kind for name, one in LATER.items()}
"""The type of each column. A list is kept as JSON."""
