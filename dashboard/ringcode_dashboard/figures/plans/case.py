"""The chart of a case: each design's cost, by kind of item."""

import altair as alt
import pandas as pd

from ringcode_dashboard.figures.figure import COLOURS, INK, Figure, inline, label
from ringcode_dashboard.figures.marks import layers
from ringcode_engine.cases.case import ORDINARY, Case
from ringcode_engine.cases.figures import CARDS, cost_key
from ringcode_engine.orders.equipment import PLURALS
from ringcode_engine.planning.price import money


def case_figure(case: Case, *, for_paper: bool = False) -> Figure:
    unit = case.by_name[ORDINARY]["unit"]
    rows = [row for row in case.rows() if row["unit"] == unit]
    keys = {CARDS: "cost"} if unit == CARDS else {kind: cost_key(kind) for kind in PLURALS.values()}
    kinds = [kind for kind, key in keys.items() if any(row[key] for row in rows)] or [CARDS]
    parts = pd.DataFrame(
        {"design": row["name"], "item": kind.capitalize(), "turn": turn, "cost": row[keys[kind]]}
        | {"strength": 0.35 if row["breaks"] else 1}
        for row in rows
        for turn, kind in enumerate(kinds)
    )
    totals = pd.DataFrame({"design": row["name"], "cost": row["cost"], "total": money(row["cost"])} for row in rows)
    name = "Cards" if unit == CARDS else f"Cost ({label(unit)})" if unit else "Cost"
    reach = alt.Scale(domain=[0, 1.22 * max(totals["cost"].max(), 1)], nice=False)
    x = alt.X("cost:Q", title=name, scale=reach, axis=alt.Axis(tickCount=4, tickMinStep=1))
    y = alt.Y("design:N", title=None, scale=alt.Scale(domain=list(totals["design"])), axis=alt.Axis(labelLimit=170))
    colour = alt.Color(
        "item:N",
        title=None,
        scale=alt.Scale(domain=[kind.capitalize() for kind in kinds], range=COLOURS),
        legend=alt.Legend(orient="bottom", columns=4 if for_paper else 2, offset=8) if kinds[1:] else None,
    )
    bars = alt.Chart().mark_bar(opacity=alt.expr("datum.strength"))
    chart = layers(
        parts,
        bars.encode(
            x, y, colour, alt.Order("turn:Q"), tooltip=["design:N", "item:N", alt.Tooltip("cost:Q", format=",")]
        ),
        alt.Chart(inline(totals)).mark_text(align="left", dx=4, color=INK).encode(x, y, alt.Text("total:N")),
        height=(15 if for_paper else 26) * len(rows) + 2,
    )
    remarks = [
        "Each bar is the whole ring's equipment in one design.",
        *(["A pale bar is a design that cannot be ordered."] if any(row["breaks"] for row in rows) else []),
        *(["Designs that are priced in another unit are left out."] if len(rows) < len(case.designs) else []),
    ]
    title = "The cards that each design needs" if unit == CARDS else "What each design costs"
    return Figure("case", title, " ".join(remarks), chart.configure_view(stroke=None), case.to_frame())
