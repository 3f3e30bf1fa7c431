"""Every scheme side by side, and what a hop limit costs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ringcode_engine.base.errors import refuse
from ringcode_engine.base.values import Rows, counted
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.options import Options
from ringcode_engine.planning.planner import Entry, checked_entry
from ringcode_engine.planning.price import Price
from ringcode_engine.planning.request import Request
from ringcode_engine.planning.schemes import SCHEMES, Scheme, topology_problem, traffic_problem

if TYPE_CHECKING:
    import pandas as pd

Progress = Callable[[str], None]


@dataclass(frozen=True)
class Comparison:
    """What `compare` found."""

    entries: tuple[Entry, ...]
    by_hop_limit: dict[int, Plan | None]
    """The cheapest plan that `best` found within each hop limit; `None` where it found none."""
    not_applicable: dict[str, str] = field(default_factory=dict)
    """The schemes that cannot carry this traffic, each with the reason."""

    @property
    def bounding(self) -> Plan:
        """The plan whose bound holds for all: that of `best`, with coding if that is allowed."""
        return max((plan for plan, _ in self.entries), key=lambda plan: (plan.scheme == "best", plan.coding))

    def rows(self, price: Price | None = None) -> Rows:
        """One for each scheme, with and without coding. `breaks` names the limits that a plan breaks."""
        names: tuple[str, ...] = (
            "scheme",
            "coding",
            "ports",
            "downstream",
            "lower_bound",
            "gap",
            "hops",
            "wavelengths",
            "status",
        )
        first = self.entries[0].plan
        newer = ["transceivers"] if first.minimise == "transceivers" else []
        if first.equipment:
            names = ("scheme", "coding", "cost", "cards", "ports", "hops", "wavelengths", "cost_status")
            price = None if first.instance.prices else price
        if first.instance.km:
            newer += ["longest_km", "delay_ms"]
        return [
            {name: getattr(plan, name) for name in (*names, *newer)}
            | ({"cost": price.of_plan(plan)} if price else {})
            | {"cut_short": plan.cut_short, "breaks": ", ".join(breaks)}
            for plan, breaks in self.entries
        ]

    def to_dict(self, price: Price | None = None) -> dict[str, Any]:
        """The comparison as a JSON document."""
        plan = self.entries[0].plan
        return {
            "format": 1,
            "topology": plan.topology,
            "lower_bound": plan.lower_bound,
            **({"equipment": plan.equipment, "cost_bound": self.bounding.cost_bound} if plan.equipment else {}),
            "schemes": self.rows(price),
            "not_applicable": self.not_applicable,
            "hop_limits": hop_rows(self.by_hop_limit),
            "notes": list(plan.instance.notes),
        }

    def to_frame(self) -> pd.DataFrame:
        """The rows as a data frame."""
        import pandas as pd

        return pd.DataFrame(self.rows())

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(index=False)


def hop_rows(by_hop_limit: dict[int, Plan | None]) -> Rows:
    cost = ["cost"] if any(plan and plan.equipment for plan in by_hop_limit.values()) else []
    return [
        {"max_hops": limit} | {name: getattr(plan, name, None) for name in (*cost, "ports", "hops", "wavelengths")}
        for limit, plan in by_hop_limit.items()
    ]


def compare_schemes(request: Request, extra: Sequence[Scheme] = (), progress: Progress | None = None) -> list[Entry]:
    """Every built-in scheme of the topology, and any others, cheapest first."""
    request, options = request.for_any_scheme(), request.options
    unable = not_applicable(request)
    fitting = {scheme.name: scheme for scheme in _of_topology(request) if scheme.name not in unable}
    refuse(filter(None, (topology_problem(scheme, options.topology) for scheme in extra)))
    entries = []
    for scheme in (fitting | {scheme.name: scheme for scheme in extra if scheme.name not in unable}).values():
        # Coded first: `best` then runs its two searches side by side, to one deadline, and remembers the uncoded one.
        own = request.started() if scheme.name == "best" else options
        for coding in sorted((coding for coding in scheme.codings if coding <= options.coding), reverse=True):
            if progress:
                progress(f"{scheme.name}, {'with' if coding else 'without'} coding")
            entries.append(_entry(request, scheme, replace(own, coding=coding)))
    return sorted(
        entries, key=lambda entry: (bool(entry.breaks), entry.plan.objective, entry.plan.ports, entry.plan.coding)
    )


def not_applicable(request: Request) -> dict[str, str]:
    problems = {scheme.name: traffic_problem(scheme, request.instance) for scheme in _of_topology(request)}
    return {name: problem for name, problem in problems.items() if problem}


def _of_topology(request: Request) -> list[Scheme]:
    return [scheme for scheme in SCHEMES.values() if scheme.plan and request.options.topology in scheme.topologies]


def hop_curve(request: Request, entries: Sequence[Entry], progress: Progress | None = None) -> dict[int, Plan | None]:
    """`best` at each hop limit, up to the hops that it takes in the comparison."""
    request, options = request.for_any_scheme(), request.options
    freest = next(entry for entry in entries if entry.plan.scheme == "best" and entry.plan.coding == options.coding)
    curve: dict[int, Plan | None] = {}
    found: list[Plan] = []  # a plan within one limit is within every looser one
    for limit in _hop_limits(freest.plan.hops):
        if progress:
            progress(f"best, within {counted(limit, 'hop')}")
        tighter = replace(options, limits=replace(options.limits, max_hops=limit))
        known = limit == freest.plan.hops and "max_hops" not in freest.breaks
        plan, breaks = freest if known else _entry(request, SCHEMES["best"], tighter)
        if not breaks:
            found.append(plan)
        curve[limit] = min(found, key=lambda plan: plan.objective, default=None)
    return curve


def free_hop_curve(request: Request) -> dict[int, Plan | None]:
    """For a request that has no hop limit, and no comparison yet."""
    return hop_curve(request, [checked_entry(request.for_any_scheme(), SCHEMES["best"])])


def _entry(request: Request, scheme: Scheme, options: Options) -> Entry:
    return checked_entry(replace(request, options=options), scheme)


def _hop_limits(most: int) -> Iterator[int]:
    """Each limit up to 8, where ports change fast, and then ever wider steps."""
    limit = 1
    while limit < most:
        yield limit
        limit += 1 if limit < 8 else limit // 2
    yield most
