"""The public functions for a single ring."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ringcode_engine.base import caps
from ringcode_engine.base.disk import PathLike, read_bytes, write_whole
from ringcode_engine.files.instance_files import instance_file
from ringcode_engine.files.instances import Overrides, load_instance
from ringcode_engine.files.plans import plan_from_document, read_plan
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance
from ringcode_engine.orders.claims import checked, checked_for_keeping
from ringcode_engine.orders.order import plan_tables
from ringcode_engine.planning.comparison import Comparison, compare_schemes, hop_curve, not_applicable
from ringcode_engine.planning.kept import grown_from
from ringcode_engine.planning.planner import KEYWORDS, Request, make_plan
from ringcode_engine.planning.price import Price, PriceUnit
from ringcode_engine.planning.proving import proved_again
from ringcode_engine.planning.schemes import SchemeFunction, find_scheme
from ringcode_engine.samples.traffic_kinds import traffic_of

PlanLike = Plan | PathLike | Mapping[str, Any]

if TYPE_CHECKING:
    import pandas as pd

    InstanceLike = Instance | PathLike | Mapping[str, Any] | pd.DataFrame


def load(
    source: InstanceLike,
    *,
    g: int | None = None,
    line: str | None = None,
    hub: str | None = None,
    ring: Sequence[str] | None = None,
    sheet: str | Sequence[str] | None = None,
    both_ways: bool = False,
    one_way: bool = False,
    unit: str | None = None,
    km: Sequence[float] | None = None,
) -> Instance:
    """Read an instance from a file (JSON, CSV, TSV, xlsx, xls, ods or SNDlib), a dict or a data frame.

    The keywords win over the source. `line`, such as `"OTU4"`, stands in place of `g` and lets rates be
    client names. `both_ways` or `one_way` settles the direction of a table's circuits, and `unit`, such as
    `"Gbit/s"`, what its bare numbers mean. `km` gives the span after each site of the ring.
    Raises `InputError` with every problem; what was assumed or converted is in `notes`.
    """
    return load_instance(source, Overrides(g, line, hub, ring, sheet, both_ways, one_way, unit, km))


def draw(
    *,
    g: int,
    n_max: int | None = None,
    r_max: int,
    groups: int = 10,
    n_min: int | None = None,
    r_min: int = 1,
    overlap: bool | None = None,
    ring_size: int | None = None,
    seed: int = 1,
    trial: int = 0,
    n: int | None = None,
    traffic: str = "all-to-all",
    inequality: float | None = None,
    listeners: int | None = None,
    senders: int | None = None,
    two_way: bool | None = None,
) -> Instance:
    """The very instance that a sweep with these settings and this seed uses for this trial.

    The keywords are the keys of a study, and `None` leaves one at its default. `traffic` may also be
    `"unequal"` (with `inequality` and `listeners`), `"multicast"` (`senders`) or `"circuits"` (`two_way`).
    """
    settings = {
        "traffic": traffic, "groups": groups, "n": n, "n_min": n_min, "n_max": n_max, "r_min": r_min, "r_max": r_max,
        "overlap": overlap, "ring_size": ring_size, "inequality": inequality, "listeners": listeners,
        "senders": senders, "two_way": two_way,
    }  # fmt: skip
    return traffic_of(settings).instance(g, seed, trial)


def plan(
    instance: InstanceLike,
    scheme: str | SchemeFunction = "best",
    *,
    topology: str | None = None,
    coding: bool = True,
    max_hops: int | None = None,
    max_wavelengths: int | None = None,
    whole_clients: bool = False,
    effort: float = 1,
    time_limit: float | None = None,
    seed: int = 1,
    max_taps: int | None = None,
    max_km: float | None = None,
    relays: Sequence[str] | None = None,
    fibres: int | None = None,
    protection: str | None = None,
    minimise: str | None = None,
    prove: bool = False,
    spacing: int | None = None,
    relay_ms: float | None = None,
    keep: PlanLike | None = None,
) -> Plan:
    """A checked plan from a built-in scheme, `"my.py:function"`, or a function of `(instance, options)`.

    The topology is `"hub"` if the instance names a hub, and `"unhubbed"` if not. `effort` scales the
    search's counted work, and `time_limit` caps it in seconds. Raises `LimitError`, which holds the
    nearest plan, if the limits are not met, and `CheckError` if your own scheme's plan is wrong.

    `fibres` is 1 or 2. `protection` is `"none"`, `"switched"` or `"duplicated"`, and implies two fibres.
    `minimise` is `"ports"` or `"transceivers"`. `relays` lists the only sites that may pass on others' data.
    `spacing` is the GHz between channels, 100 or 50, and `relay_ms` the time that a relay adds to a delay.
    `prove` spends more work on closing the gap between the plan and its bound.

    `keep` is a plan in service, or its file. Nothing that carries an unchanged group then moves, the
    topology and the fibre default to that plan's, and `tables` has the change order.
    """
    request = _request(locals())
    return make_plan(request, find_scheme(scheme))


def compare(
    instance: InstanceLike,
    schemes: Sequence[str | SchemeFunction] = (),
    *,
    topology: str | None = None,
    coding: bool = True,
    max_hops: int | None = None,
    max_wavelengths: int | None = None,
    whole_clients: bool = False,
    effort: float = 1,
    time_limit: float | None = None,
    seed: int = 1,
    max_taps: int | None = None,
    max_km: float | None = None,
    relays: Sequence[str] | None = None,
    fibres: int | None = None,
    protection: str | None = None,
    minimise: str | None = None,
    prove: bool = False,
    spacing: int | None = None,
    relay_ms: float | None = None,
    keep: PlanLike | None = None,
    hop_limits: bool = True,
    progress: Callable[[str], None] | None = None,
) -> Comparison:
    """Every built-in scheme of the topology, and any of your own, with and without coding.

    The keywords are those of `plan`. With `hop_limits`, `best` also runs at each hop limit.
    `progress` is told of each plan as it starts.
    """
    request = _request(locals())
    named = [schemes] if isinstance(schemes, str) or callable(schemes) else schemes
    entries = compare_schemes(request, [find_scheme(scheme) for scheme in named], progress)
    return Comparison(
        tuple(entries), hop_curve(request, entries, progress) if hop_limits else {}, not_applicable(request)
    )


def _request(arguments: Mapping[str, Any]) -> Request:
    keywords: dict[str, Any] = {name: arguments[name] for name in KEYWORDS} | {"keep": _kept(arguments["keep"])}
    return Request.of(load(arguments["instance"]), **keywords)


def _kept(keep: PlanLike | None) -> Plan | None:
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
    if kept := _kept(keep):
        read = grown_from(kept, read)
    checked(replace(read) if read is plan else read)  # a copy remembers no earlier findings
    return proved_again(read) if prove else read


def tables(
    plan: Plan, *, port_price: float | None = None, price_per: PriceUnit = "port", currency: str | None = None
) -> dict[str, pd.DataFrame]:
    """The plan's tables as data frames, by name.

    They are `summary`, `order`, `bill`, `ports`, `cross-connects`, `services`, `lightpaths`, `cuts`, `site losses`
    and `slots`. A plan made with `keep` also has `buy`, `freed`, `port changes` and `cross-connect changes`.
    """
    import pandas as pd

    price = Price.of(port_price, price_per, currency)
    return {name: pd.DataFrame(rows) for name, rows in plan_tables(plan, price).items()}


def save(
    item: Plan | Instance,
    path: PathLike,
    *,
    port_price: float | None = None,
    price_per: PriceUnit = "port",
    currency: str | None = None,
) -> None:
    """Write a plan (json, csv, xlsx, html, svg, png or pdf) or an instance (json or xlsx), whole or not at all."""
    from ringcode_dashboard.plan_files import plan_file

    suffix, price = Path(path).suffix, Price.of(port_price, price_per, currency)
    write_whole(path, instance_file(item, suffix) if isinstance(item, Instance) else plan_file(item, suffix, price))


def _picture(plan: Plan) -> str:
    from ringcode_dashboard.plan_files import plan_svg

    return plan_svg(plan)


Plan.picture = _picture
