"""Reading a plan file. Only its form is judged here: whether it works is the checker's question."""

from collections.abc import Mapping
from typing import Any

from ringcode_engine.base.errors import InputError, refuse
from ringcode_engine.base.schema import (
    ANYTHING,
    FLAG,
    INTEGER,
    NAME,
    TEXT,
    checked_by,
    is_integer,
    is_name,
    list_of,
    must_be,
    number,
    one_of,
    or_null,
    problems,
    table,
    table_of,
    whole,
)
from ringcode_engine.base.values import plain
from ringcode_engine.files.documents import decode, parse_json, refuse_newer
from ringcode_engine.files.instances import Overrides, document_draft, finish
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.bound import BOUND_KEYS, Bound, Method, named_scopes
from ringcode_engine.model.names import site_name
from ringcode_engine.model.options import Limits, Objective, Protection, Topology, spacing_problems, topology_problems
from ringcode_engine.model.plan import PLAN_FORMAT, STATUSES, Directions, Lightpath, Slot, Takers


def _is_term(term: Any) -> bool:
    return (
        isinstance(term, list) and len(term) == 3 and is_name(term[0]) and is_integer(term[1]) and is_integer(term[2])
    )


_TERM = must_be("[member, unit, coefficient]", _is_term)
_SLOT = table({"group": NAME, "terms": list_of(_TERM, "term {}")}, {"taken_by": list_of(NAME)})
_OWN_FIGURES = ("thz", "km")
_LIGHTPATH = table(
    {"source": NAME, "receivers": list_of(NAME), "wavelength": INTEGER, "slots": list_of(_SLOT, "slot {}")},
    {"forward": list_of(NAME), "backward": list_of(NAME), "positions": list_of(INTEGER), "number": whole(0)}
    | dict.fromkeys(_OWN_FIGURES, or_null(number(0, 1e12))),
)
_NEEDED = {
    "instance": table_of(ANYTHING), "topology": checked_by(lambda _, value: list(topology_problems(value))),
    "scheme": TEXT, "coding": FLAG, "ports": INTEGER, "lower_bound": INTEGER, "status": one_of(STATUSES),
    "hops": INTEGER, "wavelengths": INTEGER, "lightpaths": list_of(_LIGHTPATH, "lightpath {}"),
}  # fmt: skip
_OPTIONAL = {
    "format": INTEGER, "downstream": INTEGER, "uncoded_ports": INTEGER, "cut_short": FLAG, "version": TEXT,
    "seed": INTEGER, "effort": number(), "limits": table({}, dict.fromkeys(vars(Limits()), ANYTHING)),
    "bill": list_of(ANYTHING), "price": table_of(ANYTHING), "assumptions": list_of(ANYTHING),
    "notes": list_of(ANYTHING), "fibres": whole(1, 2), "protection": one_of(list(Protection)),
    "minimise": one_of(list(Objective)), "transceivers": INTEGER, "spacing": checked_by(spacing_problems),
    "longest_km": number(), "delay_ms": number(), "relay_ms": number(0, 1000), "delays_ms": table_of(number()),
    "change": table_of(ANYTHING), "cuts": list_of(ANYTHING), "site_losses": list_of(ANYTHING),
    **{key: INTEGER for key in BOUND_KEYS if key not in _NEEDED},
    **dict.fromkeys(BOUND_KEYS.values(), one_of(tuple(Method))),
}  # fmt: skip
_PLAN = table(_NEEDED, {key: or_null(rule) for key, rule in _OPTIONAL.items()})
_SETTINGS = ("fibres", "protection", "minimise", "spacing", "relay_ms")
_CLAIMS = (
    "ports", "downstream", "lower_bound", "status", "hops", "wavelengths", "bill", "price", "assumptions",
    "transceivers", "longest_km", "delay_ms", "delays_ms", "change", "cuts", "site_losses",
)  # fmt: skip


def read_plan(content: bytes, name: str) -> Plan:
    return plan_from_document(parse_json(decode(content, name), name), name)


def plan_from_document(document: Any, name: str) -> Plan:
    refuse_newer(document, name, PLAN_FORMAT)
    if isinstance(document, Mapping) and "groups" in document and "lightpaths" not in document:
        raise InputError(f"{name}: is an instance, not a plan. Make its plan with `ringcode plan --out plan.json`.")
    refuse(problems(_PLAN, document, name))
    try:
        limits = Limits(**(document.get("limits") or {}))
    except InputError as error:
        raise InputError(*(f"{name}, limits: {problem}" for problem in error.problems)) from None
    instance = finish(document_draft(document["instance"], f"{name}, instance"), Overrides())
    lightpaths = tuple(
        Lightpath(
            site_name(path["source"]),
            tuple(map(site_name, path["receivers"])),
            plain(path["wavelength"]),
            tuple(
                Slot(site_name(slot["group"]), tuple((site_name(m), plain(u), plain(c)) for m, u, c in slot["terms"]))
                for slot in path["slots"]
            ),
        )
        for path in document["lightpaths"]
    )
    recorded = {key: document.get(key) for key in ("scheme", "coding", "seed", "effort", "uncoded_ports", "version")}
    recorded |= {key: plain(document[key]) for key in _SETTINGS if document.get(key) is not None}
    return Plan(
        instance,
        document["topology"],
        lightpaths,
        directions=_directions(document["lightpaths"]),
        positions=_positions(document["lightpaths"]),
        labels=_labels(document["lightpaths"]),
        takers=_takers(document["lightpaths"]),
        limits=limits,
        search_finished=document["status"] == "scheme-optimal",
        cut_short=bool(document.get("cut_short")),
        stated=_stated(document),
        proofs=_proofs(document, limits),
        **recorded,
    )


def _stated(document: Mapping[str, Any]) -> dict[str, Any]:
    stated = {key: plain(document[key]) for key in (*_CLAIMS, *BOUND_KEYS, *BOUND_KEYS.values()) if key in document}
    own = ({name: path[name] for name in _OWN_FIGURES if name in path} for path in document["lightpaths"])
    return stated | {"lightpaths": {number: figures for number, figures in enumerate(own) if figures}}


def _directions(lightpaths: list[Any]) -> tuple[Directions, ...]:
    if not any(fibre in path for path in lightpaths for fibre in Directions._fields):
        return ()
    return tuple(
        Directions(*(tuple(map(site_name, path.get(fibre, ()))) for fibre in Directions._fields)) for path in lightpaths
    )


def _positions(lightpaths: list[Any]) -> tuple[tuple[int, ...], ...]:
    if not any("positions" in path for path in lightpaths):
        return ()
    return tuple(tuple(map(plain, path.get("positions", range(len(path["slots"]))))) for path in lightpaths)


def _labels(lightpaths: list[Any]) -> tuple[int, ...]:
    if not any("number" in path for path in lightpaths):
        return ()
    return tuple(plain(path.get("number", place)) for place, path in enumerate(lightpaths))


def _takers(lightpaths: list[Any]) -> tuple[Takers, ...]:
    if not any("taken_by" in slot for path in lightpaths for slot in path["slots"]):
        return ()
    return tuple(
        tuple(tuple(map(site_name, slot["taken_by"])) for slot in path["slots"] if "taken_by" in slot)
        for path in lightpaths
    )


def _proofs(document: Mapping[str, Any], limits: Limits) -> tuple[Bound, ...]:
    """The bounds that the file credits to a solver. The others are worked out again from the instance."""
    copies = Protection.of(document.get("protection") or Protection.NONE).copies
    return tuple(
        Bound(scope, plain(document[key]) // copies, Method.SOLVER)
        for key, scope in named_scopes(Topology.of(document["topology"]), document["coding"], limits).items()
        if document.get(BOUND_KEYS[key]) == Method.SOLVER and document.get(key) is not None
    )
