"""The public functions for a single ring."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ringcode._keywords import takes
from ringcode_engine.base import caps
from ringcode_engine.base.declarations import only, options_of
from ringcode_engine.base.disk import PathLike, read_bytes, write_whole
from ringcode_engine.cases.case import Case
from ringcode_engine.files.gnpy import gnpy_files, gnpy_warnings
from ringcode_engine.files.instance_files import instance_file
from ringcode_engine.files.instances import load_instance, load_reading
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.plans import plan_from_document, read_plan
from ringcode_engine.files.reading import Reading
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance
from ringcode_engine.orders.claims import checked, checked_for_keeping
from ringcode_engine.orders.order import Order, plan_tables
from ringcode_engine.planning.comparison import Comparison, compare_schemes, hop_curve, not_applicable
from ringcode_engine.planning.kept import grown_from
from ringcode_engine.planning.planner import make_plan
from ringcode_engine.planning.price import Price
from ringcode_engine.planning.proving import proved_again
from ringcode_engine.planning.request import PLAN_OPTIONS, Request
from ringcode_engine.planning.schemes import SchemeFunction, find_scheme
from ringcode_engine.samples.traffic_kinds import SPAN_KM, TRAFFIC_OPTIONS, traffic_of, with_spans

_REQUEST_OPTIONS = PLAN_OPTIONS | only(["prices", "links"], options_of(Overrides))
PlanLike = Plan | PathLike | Mapping[str, Any]

if TYPE_CHECKING:
    import pandas as pd

    from ringcode_engine.planning.programme import Programme

    InstanceLike = Instance | PathLike | Mapping[str, Any] | pd.DataFrame


@takes(options_of(Overrides))
def load(source: InstanceLike, **overrides: Any) -> Instance:
    """Read an instance from a file (JSON, CSV, TSV, xlsx, xls, ods or SNDlib), a dict or a data frame.

    Raises `InputError` with every problem. What was assumed or converted is in `notes`. The keywords win over the
    source:
    """
    return load_instance(source, Overrides(**overrides))


@takes(options_of(Overrides))
def read(source: InstanceLike, **overrides: Any) -> Reading:
    """The same instance as `load` gives, with what each column was taken for and what was not used."""
    return load_reading(source, Overrides(**overrides))


@takes({name: replace(own, default=None) for name, own in TRAFFIC_OPTIONS.items()} | {"span_km": SPAN_KM})
def draw(*, g: int, r_max: int, seed: int = 1, trial: int = 0, **settings: Any) -> Instance:
    """The very instance that a sweep with these settings and this seed uses for this trial.

    The keywords are the keys of a study, and `None` leaves one at its default:
    """
    span_km = settings.pop("span_km", None)
    return with_spans(traffic_of(settings | {"r_max": r_max}).instance(g, seed, trial), span_km)


@takes(_REQUEST_OPTIONS)
def plan(instance: InstanceLike, scheme: str | SchemeFunction = "best", **options: Any) -> Plan:
    """A checked plan from a built-in scheme, `"my.py:function"`, or a function of `(instance, options)`.

    Raises `LimitError`, which holds the nearest plan, if a need or a limit is not met, and `CheckError` if your
    own scheme's plan is wrong. With `keep`, a plan or its file, the topology, fibre and equipment default to its own.
    """
    request = _request(instance, options)
    return make_plan(request, find_scheme(scheme))


@takes(_REQUEST_OPTIONS)
def compare(
    instance: InstanceLike,
    schemes: Sequence[str | SchemeFunction] = (),
    *,
    hop_limits: bool = True,
    progress: Callable[[str], None] | None = None,
    **options: Any,
) -> Comparison:
    """Every built-in scheme of the topology, and any of your own, with and without coding.

    With `hop_limits`, `best` also runs at each hop limit. `progress` is told of each plan as it starts. The other
    keywords are those of `plan`:
    """
    request = _request(instance, options)
    named = [schemes] if isinstance(schemes, str) or callable(schemes) else schemes
    entries = compare_schemes(request, [find_scheme(scheme) for scheme in named], progress)
    return Comparison(
        tuple(entries), hop_curve(request, entries, progress) if hop_limits else {}, not_applicable(request)
    )


@takes(_REQUEST_OPTIONS)
def model(instance: InstanceLike, **options: Any) -> Programme:
    """The integer programme of a ring, as a PuLP problem to change and to solve with any solver.

    Its `plan()` then gives the checked plan of the solution, and its `save(path)` writes LP or MPS. Raises `InputError`
    if it would be too large, or has no rows for something that is asked. The keywords are those of `plan`:
    """
    from ringcode_engine.planning.programme import Programme  # PuLP is slow to import

    return Programme(_request(instance, options))


def _request(instance: InstanceLike, options: dict[str, Any]) -> Request:
    loaded = load(instance, prices=options.pop("prices", None), links=options.pop("links", None))
    return Request.of(loaded, **options | {"keep": kept_plan(options.get("keep"))})


def kept_plan(keep: PlanLike | None) -> Plan | None:
    return None if keep is None else checked_for_keeping(keep if isinstance(keep, Plan) else load_plan(keep))


def load_plan(source: PathLike | Mapping[str, Any]) -> Plan:
    """Read a plan file, or its content as a dict, without checking that the plan works."""
    if isinstance(source, Mapping):
        return plan_from_document(dict(source), "the plan")
    return read_plan(read_bytes(source, caps.PLAN_BYTES), str(source))


def check(plan: PlanLike, *, prove: bool = False, keep: PlanLike | None = None) -> Plan:
    """Verify a plan or a plan file, byte for byte, and return it. Raises `CheckError` with every fault.

    With `prove`, the solver proves again each bound that rests on it, and the plan returned has only proved bounds.
    With `keep`, the plan that it grew from, also verify that nothing has moved, and the change order.
    """
    read = plan if isinstance(plan, Plan) else load_plan(plan)
    if kept := kept_plan(keep):
        read = grown_from(kept, read)
    checked(replace(read) if read is plan else read)  # a copy remembers no earlier findings
    return proved_again(read) if prove else read


@takes(options_of(Price))
def tables(plan: Plan, **price: Any) -> dict[str, pd.DataFrame]:
    """The plan's tables as data frames, by name.

    They are `summary`, `order`, `bill`, `ports`, `cross-connects`, `services`, `lightpaths`, `cuts`, `site losses`
    and `slots`. A plan made with `keep` also has `buy`, `freed`, `port changes` and `cross-connect changes`.
    A design also has `items`, and `slots` only if it codes. On ordinary equipment, `links` and `link changes` take the
    place of `ports`, `lightpaths` and `port changes`. With links in service, it has `buy` and `links in service`.
    """
    import pandas as pd

    return {name: pd.DataFrame(rows) for name, rows in plan_tables(Order(plan, Price.of(**price))).items()}


@takes(options_of(Price))
def save(item: Plan | Case | Instance, path: PathLike, **price: Any) -> None:
    """Write a plan or a case (json, csv, xlsx, html, svg, png or pdf) or an instance (json or xlsx).

    The file is written whole or not at all.
    """
    from ringcode_dashboard.reports.plan_files import case_file, plan_file

    suffix, priced = Path(path).suffix, Price.of(**price)
    if isinstance(item, Plan):
        write_whole(path, plan_file(Order(item, priced), suffix))
    else:
        write_whole(path, case_file(item, suffix) if isinstance(item, Case) else instance_file(item, suffix))


def save_gnpy(plan: Plan, folder: PathLike) -> list[str]:
    """Write `network.json` and `services.json` for GNPy's `gnpy-path-request`, and return any warnings.

    The plan must be on ordinary equipment, and its ring must have span lengths.
    """
    for name, content in gnpy_files(plan).items():
        write_whole(Path(folder) / name, content)
    return list(gnpy_warnings(plan))


def _picture(plan: Plan) -> str:
    from ringcode_dashboard.reports.plan_files import plan_svg

    return plan_svg(plan)


Plan.picture = _picture
