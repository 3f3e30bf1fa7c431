"""Holds every figure that a plan states against the checker's own counts, and against the proved bounds."""

from collections.abc import Callable, Iterator

from ringcode_engine.base.errors import CheckError, shown
from ringcode_engine.base.messages import Kind, kind_of
from ringcode_engine.kit.plan import Plan
from ringcode_engine.planning.audit_bounds import on_bounds, on_cost_bound

ROUNDING = 0.001  # of a km, a ms or a THz
_COUNTS = ("ports", "downstream", "transceivers", "wavelengths", "hops")


def verified(plan: Plan, *, within_limits: bool = True, claims: Callable[[Plan], Iterator[str]] | None = None) -> Plan:
    """The same plan, or a `CheckError` with all its faults. `claims` examines more than the plan's figures."""
    findings, remarks = plan.findings, (claims or on_figures)(plan)
    found = [*findings.faults, *(findings.broken_limits.values() if within_limits else ())]
    if found := found + [remark for remark in remarks if kind_of(remark) is not Kind.UNCONFIRMED]:
        raise CheckError(*found)
    return plan


def on_figures(plan: Plan) -> Iterator[str]:
    if (figures := plan.findings.figures) is None:
        return
    for name in _COUNTS:
        for claimed in dict.fromkeys((getattr(plan, name), plan.stated.get(name))):
            if claimed is not None and claimed != getattr(figures, name):
                yield f"The plan states {name} {shown(claimed)}, but its lightpaths give {getattr(figures, name)}."
    if {site: (sent, tapped) for site, sent, tapped in plan.bill} != figures.bill:
        yield "The plan's bill differs from the ports of its lightpaths."
    yield from _on_distances(plan)
    if plan.stated or not plan.findings.faults:  # a plan that does not work may well lie below the bound
        yield from on_bounds(plan, figures)
        yield from on_cost_bound(plan)
    lacks_kept = plan.stated.get("change") is not None and plan.kept is None  # which is told with the change order
    for name in ("cost", "cards", "needs_met", *(() if lacks_kept else ("cost_to_buy",))):
        if plan.stated.get(name) not in (None, found := getattr(plan, name)):
            yield f"The plan states {name} {shown(plan.stated[name])}, but its equipment gives {found}."


def _on_distances(plan: Plan) -> Iterator[str]:
    stated = plan.stated
    claims = [(name, stated[name], getattr(plan, name)) for name in ("longest_km", "delay_ms") if name in stated]
    for group, delay in (stated.get("delays_ms") or {}).items():
        claims.append((f"for group {shown(group)} the delay", delay, plan.delays_ms.get(group)))
    for number, own in stated.get("lightpaths", {}).items():
        counted = plan.lightpath_figures(number)
        claims += ((f"for lightpath {number} {name}", value, counted.get(name)) for name, value in own.items())
    for name, claimed, found in claims:
        if claimed is not None and (found is None or abs(claimed - found) > ROUNDING):
            given = "none" if found is None else f"{found:g}"
            yield f"The plan states {name} {shown(claimed)}, but its instance and lightpaths give {given}."
