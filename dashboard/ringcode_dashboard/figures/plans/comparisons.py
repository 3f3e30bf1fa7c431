"""Charts that compare plans for one ring."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import altair as alt
import pandas as pd

from ringcode_batch.analysis.results import Variant
from ringcode_dashboard.figures.figure import COLOURS, INK, Figure
from ringcode_dashboard.figures.marks import layers
from ringcode_dashboard.figures.plans.ring import plan_title
from ringcode_dashboard.wording.words import scheme_name, variant_name
from ringcode_engine.kit.plan import Plan
from ringcode_engine.planning.comparison import Comparison, hop_rows
from ringcode_engine.planning.planner import Entry
from ringcode_engine.planning.price import cost_text


def entry_label(entry: Entry) -> str:
    return variant_name(Variant(entry.plan.scheme, entry.plan.coding))


def with_named_scheme(figure: Figure, plan: Plan) -> Figure:
    """A picture of the plan, whose title names its scheme in words."""
    return replace(figure, title=plan_title(plan, scheme_name(plan.scheme)))


def ring_for_page(figure: Figure, plan: Plan, remark: str) -> Figure:
    """With a caption for a newcomer, and low enough for a laptop's first screen unless the ring is crowded."""
    chart = figure.chart
    if len(plan.instance.ring) <= 24 and plan.wavelengths * plan.fibres <= 12:
        chart = chart.properties(height=320).configure_text(fontSize=13)
    meaning = "A lightpath is light on one wavelength, from one transmitter to the receivers that tap it."
    return replace(with_named_scheme(figure, plan), chart=chart, caption=f"{meaning} {figure.caption}{remark}")


def _measure(plan: Plan) -> tuple[str, str]:
    """The column that the plans are compared by, and its name."""
    return ("cost", "Cost" if plan.instance.prices else "Cards") if plan.equipment else ("ports", "Ports")


def _bound(plan: Plan, channel: str) -> Any:
    bound = plan.cost_bound if plan.equipment else plan.lower_bound
    return alt.Chart().mark_rule(color=INK, strokeDash=[4, 3]).encode(**{channel: alt.datum(bound)})


def _caption(plan: Plan) -> str:
    if plan.equipment:
        return f"The dashed line is the lower bound, {cost_text(plan, plan.cost_bound or 0)}."
    return (
        f"The dashed line is the lower bound: no plan has fewer than {plan.lower_bound} ports. "
        f"g = {plan.instance.g}, seed {plan.seed}, effort {plan.effort:g}."
    )


def schemes_figure(entries: Sequence[Entry]) -> Figure:
    comparison = Comparison(tuple(entries), {})
    data, bounding = comparison.to_frame(), comparison.bounding
    within, breaking = "Within the limits", "Breaks a limit"
    kinds = [within, breaking] if any(entry.breaks for entry in entries) else [within]
    frame = data.assign(
        row=list(map(entry_label, entries)), kind=[breaking if one.breaks else within for one in entries]
    )
    column, name = _measure(entries[0].plan)
    x = alt.X(f"{column}:Q", title=name, scale=alt.Scale(domainMax=1.12 * max(data[column]), nice=False))
    y = alt.Y("row:N", title=None, scale=alt.Scale(domain=list(frame["row"])), axis=alt.Axis(labelLimit=280))
    legend = alt.Legend(orient="bottom") if len(kinds) > 1 else None
    colour = alt.Color("kind:N", title="", scale=alt.Scale(domain=kinds, range=COLOURS), legend=legend)
    base = alt.Chart().encode(x=x, y=y)
    chart = layers(
        frame,
        base.mark_bar(opacity=0.85).encode(color=colour),
        base.mark_text(align="left", dx=4, color=INK).encode(text=f"{column}:Q"),
        _bound(bounding, "x"),
        height=26 * len(frame) + 40,
    )
    return Figure("schemes", f"{name} of every scheme", _caption(bounding), chart, data)


def hop_limit_figure(curve: dict[int, Plan | None], plan: Plan) -> Figure:
    data, (column, name) = pd.DataFrame(hop_rows(curve)), _measure(plan)
    base = alt.Chart().encode(
        x=alt.X("max_hops:O", title="Most hops", axis=alt.Axis(labelAngle=0)), y=alt.Y(f"{column}:Q", title=name)
    )
    chart = layers(
        data,
        base.mark_line(color=COLOURS[0]),
        base.mark_point(filled=True, size=70, opacity=1, color=COLOURS[0]).encode(
            tooltip=[f"{column}:Q", "wavelengths:Q"]
        ),
        base.mark_text(dy=-12, color=INK).encode(text=f"{column}:Q"),
        _bound(plan, "y"),
    )
    unmet = ", ".join(str(limit) for limit, found in curve.items() if found is None)
    none = f" None was found for a limit of {unmet}." if unmet else ""
    caption = f"The cheapest plan found within each limit.{none} {_caption(plan)}"
    return Figure("hop-limit", f"{name} against the hop limit", caption, chart, data)
