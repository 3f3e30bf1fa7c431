"""A plan's charts by name."""

from collections.abc import Callable, Mapping

from ringcode_dashboard.figures.figure import Figure
from ringcode_dashboard.figures.plans.case import case_figure
from ringcode_dashboard.figures.plans.links import links_figure
from ringcode_dashboard.figures.plans.ring import ring_figure, wavelength_figure
from ringcode_engine.base.errors import refuse, shown, suggestion
from ringcode_engine.base.messages import Drop, Give, Message
from ringcode_engine.cases.case import Case
from ringcode_engine.kit.plan import Plan

PLAN_FIGURES: dict[str, Callable[[Plan], Figure]] = {
    "ring": ring_figure,
    "wavelengths": wavelength_figure,
    "links": links_figure,
}


def plan_figure(plan: Plan, kind: str | None, arguments: Mapping[str, object]) -> Figure:
    kind, taken = (
        kind or ("links" if plan.links else "ring"),
        f"A plan's chart takes only a kind ({', '.join(PLAN_FIGURES)}). ",
    )
    problems: list[str] = [Message(taken, Drop(key), ".") for key, value in arguments.items() if value is not None]
    if kind not in PLAN_FIGURES:
        problems.insert(0, f"There is no chart {shown(kind)} of a plan. {suggestion(kind, PLAN_FIGURES)}")
    if kind == "links" and not plan.links:
        problems.append(Message("This plan has no links to draw. ", Give("equipment", "ordinary"), " when you plan."))
    refuse(problems)
    return PLAN_FIGURES[kind](plan)


def case_chart(case: Case, arguments: Mapping[str, object]) -> Figure:
    refuse(Message("A case has one chart. ", Drop(key), ".") for key, value in arguments.items() if value is not None)
    return case_figure(case)
