"""Reading a plan file. Only its form is judged here: whether it works is the checker's question."""

from collections.abc import Mapping
from typing import Annotated, Any, NotRequired, Required

from typing_extensions import TypedDict

from ringcode_engine.base.declarations import options_of
from ringcode_engine.base.errors import InputError, refuse
from ringcode_engine.base.forms import Number, OneOf, Passing, Whole
from ringcode_engine.base.messages import Kind
from ringcode_engine.base.validation import Boolean, Integer, List, String, document_problems, shaped, table
from ringcode_engine.base.values import plain
from ringcode_engine.files.documents import decode, parse_json, refuse_newer
from ringcode_engine.files.instance_document import document_draft
from ringcode_engine.files.interpret import finish
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.bound import BOUND_KEYS, Bound, Method, named_scopes
from ringcode_engine.model.names import is_name, site_name
from ringcode_engine.model.options import Limits, Options, Protection, Topology
from ringcode_engine.model.plan import PLAN_FORMAT, STATUSES, Directions, Lightpath, Slot, Takers


def _is_term(term: Any) -> bool:
    return (
        isinstance(term, list) and len(term) == 3 and is_name(term[0]) and all(type(plain(n)) is int for n in term[1:])
    )


_Name = Annotated[str, Passing("a name", is_name)]
_Figure = Annotated[float, Number(0, 1e12)]


class _Slot(TypedDict):
    group: _Name
    terms: list[Annotated[Any, Passing("[member, unit, coefficient]", _is_term)]]
    taken_by: NotRequired[list[_Name]]


class _Lightpath(TypedDict, total=False):
    source: Required[_Name]
    receivers: Required[list[_Name]]
    wavelength: Required[Integer]
    slots: Required[list[_Slot]]
    forward: list[_Name]
    backward: list[_Name]
    positions: list[Integer]
    number: Annotated[int, Whole(0)]
    line: _Name
    link: Annotated[int, Whole(1)]
    protection: Annotated[str, OneOf(list(Protection), "protection")]
    thz: _Figure | None
    km: _Figure | None


_OWN_FIGURES = ("thz", "km")
_SETTINGS = {name: own for name, own in options_of(Options).items() if own.inherited and name != "topology"}
_NEEDED = {
    "instance": dict[Any, Any], "topology": shaped(options_of(Options)["topology"].form), "scheme": String,
    "coding": Boolean, "status": shaped(OneOf(STATUSES, "status")), "lightpaths": list[_Lightpath],
    **dict.fromkeys(("ports", "lower_bound", "hops", "wavelengths"), Integer),
}  # fmt: skip
_OPTIONAL: dict[str, Any] = {
    **dict.fromkeys(("format", "downstream", "uncoded_ports", "seed", "transceivers", "cards", *BOUND_KEYS), Integer),
    **dict.fromkeys(("effort", "longest_km", "delay_ms"), _Figure),
    **dict.fromkeys(("cost", "cost_to_buy", "cost_bound"), Annotated[float, Number(0, 1e18)]),
    "cost_status": shaped(OneOf(("feasible", "optimal"), "status")), "needs_met": Boolean,
    **dict.fromkeys(("bill", "assumptions", "notes", "cuts", "site_losses", "links_in_service"), List),
    **dict.fromkeys(("price", "change"), dict[Any, Any]),
    **dict.fromkeys(BOUND_KEYS.values(), shaped(OneOf(list(Method), "method"))),
    **{name: shaped(own.form) for name, own in _SETTINGS.items()},
    "limits": table({}, {name: shaped(own.form) | None for name, own in options_of(Limits).items()}),
    "cut_short": Boolean, "version": String, "delays_ms": dict[Any, _Figure],
}  # fmt: skip
_PLAN = table(_NEEDED, {key: shape | None for key, shape in _OPTIONAL.items()})
_ENTRIES = {"lightpaths": "lightpath", "slots": "slot", "terms": "term"}
_CLAIMS = (
    "ports", "downstream", "lower_bound", "status", "hops", "wavelengths", "bill", "price", "assumptions",
    "transceivers", "longest_km", "delay_ms", "delays_ms", "change", "cuts", "site_losses",
    "cost", "cost_to_buy", "cost_bound", "cost_status", "cards", "needs_met", "links_in_service",
)  # fmt: skip


def read_plan(content: bytes, name: str) -> Plan:
    return plan_from_document(parse_json(decode(content, name), name), name)


def plan_from_document(document: Any, name: str) -> Plan:
    refuse_newer(document, name, PLAN_FORMAT)
    if isinstance(document, Mapping) and "groups" in document and "lightpaths" not in document:
        raise InputError.of("is an instance, not a plan.", place=name, kind=Kind.NOT_A_PLAN)
    refuse(document_problems(_PLAN, document, name, _ENTRIES))
    limits = Limits(**{key: value for key, value in (document.get("limits") or {}).items() if value is not None})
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
    paths = document["lightpaths"]
    recorded = {key: document.get(key) for key in ("scheme", "coding", "seed", "effort", "uncoded_ports", "version")}
    recorded |= {key: plain(document[key]) for key in _SETTINGS if document.get(key) is not None}
    return Plan(
        instance,
        document["topology"],
        lightpaths,
        directions=_directions(paths),
        positions=_positions(paths),
        labels=_labels(paths),
        takers=_takers(paths),
        lines=tuple(site_name(path["line"]) for path in paths if "line" in path),
        links=tuple(plain(path["link"]) for path in paths if "link" in path),
        protections=tuple(Protection(path["protection"]) for path in paths if "protection" in path),
        solver_cost_bound=plain(document.get("cost_bound") or 0) if document.get("equipment") else 0,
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
