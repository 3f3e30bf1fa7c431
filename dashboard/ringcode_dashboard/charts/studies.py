"""Charts of the replication, and of the questions beyond the paper."""

from collections.abc import Iterator

import altair as alt
import pandas as pd

from ringcode_batch import findings, replication
from ringcode_batch.results import Results
from ringcode_dashboard.charts.figure import INK, Figure, layers, styled
from ringcode_dashboard.charts.savings import SAVING, bars, with_interval_text
from ringcode_dashboard.charts.selection import provenance
from ringcode_dashboard.tables import MEASURE_NAMES, QUESTIONS, file_name

_READINGS = {
    "coding": "best with coding against best without, after the same search effort",
    "relaying": "relay against hsm, both without coding or both with it",
    "search": "best against exact on hub rings and hsm on the others, all with coding",
}


def replication_figure(results: Results, table: str) -> Figure:
    data = replication.replication(results)
    data = data[data["table"] == table]
    verdicts = ["Agrees", "Disagrees"]
    frame = data.assign(verdict=[verdicts[not agrees] for agrees in data["agrees"]])
    frame["difference"] = 100 * (frame["ours"] / frame["published"] - 1)
    looks = styled("verdict", "", verdicts)
    counted = MEASURE_NAMES[str(replication.TABLES[table]["measure"])].removeprefix("all ")
    points = alt.Chart().mark_point(filled=True, size=50, opacity=0.85)
    points = points.encode(
        x=alt.X(
            "published:Q",
            title=f"Published mean ({counted})",
            scale=alt.Scale(zero=False),
            axis=alt.Axis(tickCount=8),
        ),
        y=alt.Y("difference:Q", title="Ours less published (%)"),
        color=looks["color"],
        shape=looks["shape"],
        tooltip=[
            "scheme:N",
            "g:Q",
            "rate:Q",
            "sites:Q",
            "coding:N",
            "published:Q",
            alt.Tooltip("ours:Q", format=".1f"),
        ],
    )
    return Figure(
        file_name(f"table {table}"),
        f"Table {table}: {data['agrees'].sum()} of {len(data)} published figures agree",
        f"Our mean {counted} against those of Long and Kamal (2009), for {' and '.join(data['scheme'].unique())}, "
        "with and without coding. " + provenance(results, list(data["trials"])),
        layers(frame, alt.Chart().mark_rule(color=INK, opacity=0.5).encode(y=alt.datum(0)), points),
        data,
    )


def beyond_figures(results: Results) -> Iterator[Figure]:
    found = findings.beyond_savings(results)
    for question, title in QUESTIONS.items():
        if len(data := found[found["question"] == question]):
            rows = data["study"] + (", " + data["scheme"].str.split(":").str[1] if question == "relaying" else "")
            caption = f"{_READINGS[question]}, counting all ports, with 95% intervals. {_runs(results, data)}"
            yield Figure(f"beyond-{question}", title, caption, bars(data.assign(row=rows), SAVING), data)
    if len(costs := findings.hop_limit_costs(results)):
        looks = styled("study", "Study", list(dict.fromkeys(costs["study"])))
        base = alt.Chart().encode(
            x=alt.X("max_hops:O", title="Hop limit", axis=alt.Axis(labelAngle=0)), color=looks["color"]
        )
        y = alt.Y("extra:Q", title="Extra ports (%)")
        chart = layers(
            with_interval_text(costs, "extra"),
            base.mark_line().encode(y=y, strokeDash=looks["strokeDash"]),
            base.mark_rule(strokeWidth=2).encode(y="extra_low:Q", y2="extra_high:Q"),
            base.mark_point(filled=True, size=80, opacity=1).encode(
                y=y, shape=looks["shape"], tooltip=alt.Tooltip("text:N", title="Extra ports (95% interval)")
            ),
        )
        caption = "best under a hop limit against best without, with coding, on the same instances, with 95% intervals."
        yield Figure("beyond-hop-limit", "What a hop limit costs", f"{caption} {_runs(results, costs)}", chart, costs)


def _runs(results: Results, data: pd.DataFrame) -> str:
    efforts = sorted({one.effort for one in results.scenarios.values() if one.study in set(data["study"])})
    return f"Effort {', '.join(f'{effort:g}' for effort in efforts)}; {provenance(results, list(data['trials']))}"
