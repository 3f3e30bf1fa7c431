"""Charts of one scheme's saving against another."""

from typing import Any

import altair as alt
import pandas as pd

from ringcode_batch import findings, replication
from ringcode_batch.results import Results
from ringcode_dashboard.charts.figure import BELOW, COLOURS, INK, Figure, label, layers, styled
from ringcode_dashboard.charts.selection import Selection, in_order, provenance, study_key, title_of, value_text
from ringcode_dashboard.tables import MEASURE_NAMES, file_name, with_interval

SAVING = "Saving (% of ports)"
PICK = "point"


def with_interval_text(frame: pd.DataFrame, column: str = "saving") -> pd.DataFrame:
    bounds = frame[[column, f"{column}_low", f"{column}_high"]].to_numpy(float)
    return frame.assign(text=[with_interval(*row) for row in bounds])


def published_marks(**encoding: Any) -> Any:
    legend = alt.Legend(
        title=None,
        symbolType="diamond",
        symbolFillColor="transparent",
        symbolStrokeColor=INK,
        symbolStrokeWidth=1.5,
        **BELOW,
    )
    return (
        alt.Chart()
        .transform_filter("isValid(datum.published)")
        .transform_calculate(paper="'Published'")
        .mark_point(shape="diamond", opacity=1, color=INK, strokeWidth=1.5)
        .encode(size=alt.Size("paper:O", scale=alt.Scale(range=[140, 140]), legend=legend), **encoding)
    )


def bars(frame: pd.DataFrame, axis_title: str, kinds: str | None = None) -> Any:
    """A bar for each `row` of the frame, with its interval, its figure, and the paper's if there is one."""
    frame = with_interval_text(frame).assign(order=range(len(frame)))
    frame["end"] = frame.filter(["saving", "saving_high", "published"]).assign(zero=0).max(axis=1)
    frame["figure"] = [f"{saving:z.1f}%" for saving in frame["saving"]]
    if has_paper := bool("published" in frame and frame["published"].notna().any()):
        frame["figure"] += ["" if pd.isna(paper) else f"\npaper {paper:.1f}%" for paper in frame["published"]]
    y = alt.Y("row:N", title=None, sort=alt.EncodingSortField("order", "min"), axis=alt.Axis(labelLimit=190))
    x = alt.X(
        "saving:Q",
        title=axis_title,
        axis=alt.Axis(tickCount=6),
        scale=alt.Scale(domainMax=1.4 * max([*frame["end"], 1]), nice=False),
    )
    tooltip = [alt.Tooltip("row:N", title="Study"), alt.Tooltip("text:N", title="Saving (95% interval)")]
    looks = {"color": styled("kind", kinds, list(dict.fromkeys(frame["kind"])), columns=1)["color"]} if kinds else {}
    marks = [
        alt.Chart().mark_bar(color=COLOURS[0], opacity=0.85).encode(x=x, y=y, tooltip=tooltip, **looks),
        alt.Chart().mark_rule(color=INK, strokeWidth=2).encode(x="saving_low:Q", x2="saving_high:Q", y=y),
        alt.Chart()
        .mark_text(align="left", dx=10, color=INK, lineBreak="\n", dy=-5 * has_paper)
        .encode(x="end:Q", y=y, text="figure:N"),
    ]
    if has_paper:
        marks.append(published_marks(x="published:Q", y=y))
    return layers(frame, *marks, height=max(60, (34 if has_paper else 24) * len(frame)))


def headline(results: Results) -> pd.DataFrame:
    """One saving for each study, by the paper's own measure, or by all ports where `best` ran."""
    savings = findings.coding_savings(results)
    paper = replication.agreement(results).set_index(["table", "scheme"])["published_saving"]
    rows = []
    for study in savings["study"].unique():
        chosen = Selection.of(results, study)
        own = savings[(savings["study"] == study) & (savings["scheme"] == chosen.scheme.scheme)]
        for row in own[own["measure"] == chosen.measure].to_dict("records"):
            known = any(pair[0] in replication.published_means(results) for pair in chosen.pairs)
            rows.append(row | {"published": paper.get((study, row["scheme"])) if known else None})
    return pd.DataFrame(rows, columns=[*savings.columns, "published"]).astype({"published": float})


def headline_figure(results: Results) -> Figure:
    data = headline(results)
    rows = [f"{study}: {scheme}" for study, scheme in zip(data["study"], data["scheme"], strict=True)]
    return Figure(
        "coding-saving",
        "What network coding saves",
        "Each study's scheme with coding against itself without, pooled over the study, with 95% intervals. "
        + f"{study_key(results, data['study'].head(8))} "
        + "Published Table II lacks 3 of study II's scenarios. "
        * bool(data["published"][data["study"] == "II"].count())
        + provenance(results, list(data["trials"])),
        bars(data.assign(row=rows, kind=data["measure"].map(MEASURE_NAMES)), SAVING, "Counting"),
        data,
    )


def _laid_out(selection: Selection, x: str, by: str | None) -> tuple[pd.DataFrame, pd.DataFrame, list[str], list[str]]:
    """The data as users get it, the same under plain column names, and the two settings' values in order."""
    data = selection.frame([x, by] if by else [x])
    texts = {name: [value_text(value) for value in data[key]] if key else "all" for name, key in (("x", x), ("by", by))}
    orders = [list(dict.fromkeys(map(value_text, in_order(data[key].tolist())))) if key else ["all"] for key in (x, by)]
    frame = with_interval_text(data[["saving", "saving_low", "saving_high", "published"]].assign(**texts))
    return data, frame.assign(place=[orders[0].index(text) for text in frame["x"]]), orders[0], orders[1]


def _tooltip(x: str, by: str | None) -> list[alt.Tooltip]:
    named = [alt.Tooltip(f"{field}:N", title=label(title_of(key))) for field, key in (("x", x), ("by", by)) if key]
    return [*named, alt.Tooltip("text:N", title="Saving (95% interval)")]


def _figure(selection: Selection, kind: str, title: str, reading: str, chart: Any, data: pd.DataFrame) -> Figure:
    trials = [found.trials for pair in selection.pairs if (found := selection.results.pooled([pair]))]
    caption = f"{selection.what}. {reading} {provenance(selection.results, trials)}"
    return Figure(file_name(f"{selection.study} {kind}"), f"Study {selection.study}: {title}", caption, chart, data)


def _noun(setting: str) -> str:
    title = title_of(setting).split(" (")[0]
    return title[0].lower() + title[1:]


def lines_figure(selection: Selection, x: str, by: str | None) -> Figure:
    data, frame, xs, series = _laid_out(selection, x, by)
    along: Any = alt.X("x:O", title=label(title_of(x)), scale=alt.Scale(domain=xs), axis=alt.Axis(labelAngle=0))
    if len(xs) > 1 and data[x].dtype.kind in "if" and data[x].notna().all():
        frame["number"] = data[x]
        axis = alt.Axis(values=sorted(set(data[x].tolist())), format=".6~g", labelOverlap=True)
        along = alt.X(
            "number:Q",
            title=label(title_of(x)),
            scale=alt.Scale(zero=False, nice=False, padding=18),
            axis=axis,
        )
    looks = styled("by", label(title_of(by)) if by else None, series)
    base, y = alt.Chart().encode(x=along), alt.Y("saving:Q", title=SAVING)
    marks = [
        base.mark_line().encode(y=y, color=looks["color"], strokeDash=looks["strokeDash"], order="place:Q"),
        base.mark_rule(strokeWidth=2).encode(y="saving_low:Q", y2="saving_high:Q", color=looks["color"]),
    ]
    if frame["published"].notna().any():
        marks.append(published_marks(x=along, y="published:Q", color=looks["color"]))
    points = base.mark_point(filled=True, size=60, opacity=1, cursor="pointer").add_params(_pick())
    marks.append(points.encode(y=y, color=looks["color"], shape=looks["shape"], tooltip=_tooltip(x, by)))
    title = f"saving against {_noun(x)}"
    return _figure(selection, f"by {x}", title, "Bars are 95% intervals.", layers(frame, *marks), data)


def heat_map_figure(selection: Selection, x: str, by: str | None) -> Figure:
    data, frame, xs, ys = _laid_out(selection, x, by)
    frame["figure"] = [f"{saving:z.1f}" for saving in frame["saving"]]
    low, high = min([*frame["saving"], 0]), max([*frame["saving"], 0.1])
    base = alt.Chart().encode(
        x=alt.X("x:O", title=label(title_of(x)), scale=alt.Scale(domain=xs), axis=alt.Axis(labelAngle=0)),
        y=alt.Y("by:O", title=label(title_of(by)) if by else None, scale=alt.Scale(domain=ys[::-1])),
        tooltip=_tooltip(x, by),
    )
    scale = alt.Scale(range=["#eff5fb", "#08457e"], domain=[low, high], interpolate="lab")
    shade = alt.Color("saving:Q", title=SAVING, scale=scale, legend=alt.Legend(orient="bottom", gradientLength=160))
    ink = alt.when(alt.datum.saving > (low + high) / 2).then(alt.value("white")).otherwise(alt.value("black"))
    cells = base.mark_rect(cursor="pointer").encode(color=shade).add_params(_pick())
    chart = layers(frame, cells, base.mark_text().encode(text="figure:N", color=ink), height=max(160, 44 * len(ys)))
    title = f"saving by {_noun(x)}" + (f" and {_noun(by)}" if by else "")
    return _figure(selection, "heat map", title, "Darker cells save more.", chart, data)


def spread_figure(selection: Selection) -> Figure:
    tally = selection.results.differences(selection.pairs)
    total = sum(tally.values())
    data = pd.DataFrame(
        [(-difference, trials, 100 * trials / total) for difference, trials in sorted(tally.items())],
        columns=["ports_saved", "trials", "percent_of_trials"],
    )
    outcomes = ["Saves ports", "Costs ports", "No difference"]
    frame = data.assign(outcome=[outcomes[0 if saved > 0 else 1 if saved else 2] for saved in data["ports_saved"]])
    columns = (
        alt.Chart()
        .transform_calculate(left="datum.ports_saved - 0.45", right="datum.ports_saved + 0.45")
        .mark_rect()
        .encode(
            x=alt.X("left:Q", title="Ports saved in one trial", axis=alt.Axis(tickMinStep=1, format="d", grid=False)),
            x2="right:Q",
            y=alt.Y("percent_of_trials:Q", title="Share of trials (%)"),
            y2=alt.datum(0),
            color=alt.Color(
                "outcome:N", title=None, legend=alt.Legend(orient="bottom"),
                scale=alt.Scale(domain=outcomes, range=[COLOURS[0], COLOURS[1], COLOURS[-1]]),
            ),
            tooltip=[alt.Tooltip("ports_saved:Q", title="Ports saved"), alt.Tooltip("trials:Q", title="Trials")],
        )
    )  # fmt: skip
    return _figure(
        selection,
        "spread",
        "the spread over trials",
        f"{total:,} trials in all.",
        layers(frame, columns),
        data,
    )


def _pick() -> Any:
    return alt.selection_point(name=PICK, fields=["x", "by"], toggle=False)
