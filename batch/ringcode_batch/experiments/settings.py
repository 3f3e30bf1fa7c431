"""The settings of a scenario. They are the options of `plan` and of `draw`, as those declare them."""

from ringcode_engine.base.declarations import options_of
from ringcode_engine.model.names import Sites
from ringcode_engine.model.options import Limits
from ringcode_engine.planning.request import PLAN_OPTIONS
from ringcode_engine.samples.traffic_kinds import DRAW_OPTIONS, TRAFFIC_KEYS

FORMAT_1_SETTINGS = {
    "study": str, "topology": str, "overlap": bool, "groups": int, "g": int, "r_min": int, "r_max": int, "n_min": int,
    "n_max": int, "ring_size": int, "max_hops": int, "effort": float, "generator": str, "params": str,
}  # fmt: skip
"""The settings of format 1, with their types. Every row has a column for each."""
FORMAT_2_SETTINGS = (
    "traffic", "inequality", "listeners", "senders", "two_way", "max_wavelengths", "whole_clients", "max_taps",
    "max_km", "relays", "fibres", "protection", "minimise", "prove",
)  # fmt: skip
"""Those that format 2 added. A folder with any other has the newest format."""

_OF_PLAN = options_of(Limits) | {name: own for name, own in PLAN_OPTIONS.items() if not own.not_in_studies}
PLANNING = {name: own for name, own in _OF_PLAN.items() if name not in (*FORMAT_1_SETTINGS, "coding")}
"""Away from its default, each of these makes a sweep build every plan."""
_OF_RINGS = {name: DRAW_OPTIONS[name] for name in (*TRAFFIC_KEYS, "span_km") if name not in FORMAT_1_SETTINGS}
LATER_SETTINGS = _OF_RINGS | PLANNING
STUDY_OPTIONS = DRAW_OPTIONS | _OF_PLAN
"""The keys of a study that are options."""


KINDS: dict[str, type] = FORMAT_1_SETTINGS | {name: own.form.value_type for name, own in LATER_SETTINGS.items()}
"""The type of each setting's column. A list is kept as JSON."""
DEFAULTS = {
    name: None if own.default is None else KINDS[name](own.default)
    for name, own in LATER_SETTINGS.items()
    if name == "traffic" or name in PLANNING
}
"""With this value, a setting is no part of a scenario's id, so that the ids of stored scenarios stay as they are."""
LISTS = tuple(name for name, own in PLANNING.items() if isinstance(own.form, Sites))
