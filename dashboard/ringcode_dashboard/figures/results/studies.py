"""Figures across the studies: what coding saves, the replication, and the questions beyond the paper."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import altair as alt
import pandas as pd

from ringcode_batch.analysis import coding_worth, findings, replication
from ringcode_batch.analysis.results import Results
from ringcode_batch.experiments.measures import MEASURES
from ringcode_dashboard.figures import looks
from ringcode_dashboard.figures.figure import COLOURS, INK, Figure, label
from ringcode_dashboard.figures.marks import HOLLOW, IN_INK, capped, layers, markers, published_marks, zero_line
from ringcode_dashboard.figures.results.means import PUBLISHED
from ringcode_dashboard.figures.results.selection import Line, default_count, default_pair
from ringcode_dashboard.figures.results.variation import unshown, values_of
from ringcode_dashboard.wording import words
from ringcode_engine.base.errors import InputError
from ringcode_engine.base.values import in_a_sentence

Labels = tuple[str | None, str | None]
"""What the user wants on the two axes."""
_READINGS = {
    "coding": "The search (best) with coding against itself without, at the same effort",
    "relaying": "The scheme relay against hsm, both without coding or both with it",
    "search": "The search (best) against exact on hub rings and hsm on the others, all with coding",
}


@lru_cache(maxsize=8)
def headline(results: Results) -> pd.DataFrame:
    """One saving for each study, by the paper's own measure, or by all ports where `best` ran."""
    savings, rows = findings.coding_savings(results), []
    paper = replication.agreement(results).set_index(["table", "scheme"])["published_saving"]
    for study in savings["study"].unique():
        line = Line(*default_pair(results, study))
        measure, table = default_count(results, study, [line]), words.papers_table(results, study)
        chosen = (savings["study"] == study) & (savings["scheme"] == line.variant.scheme)
        for row in savings[chosen & (savings["measure"] == measure)].to_dict("records"):
            rows.append(row | {"published": paper.get((table, row["scheme"]))})
    return pd.DataFrame(rows, columns=[*savings.columns, "published"]).astype({"published": float})


def headline_figure(results: Results, study: str | None = None, labels: Labels = (None, None)) -> Figure:
    data = headline(results)
    data = data if study is None else data[data["study"] == findings.chosen_study(results, study)]
    if data.empty:
        raise InputError("No scheme here ran both with coding and without. Name schemes and a measure y.")
    rows = [words.study_name(results, name) for name in data["study"]]
    kinds = [f"Counting {MEASURES[measure].noun}" for measure in data["measure"]]
    schemes = "; ".join(
        f"{scheme} in {in_a_sentence(own['study'])}" for scheme, own in data.groupby("scheme", sort=False)
    )
    remarks = [words.error_bars(data["saving_low"]), *unshown(results, _scenarios(results, data))]
    if data["published"][data["study"] == "II"].count():
        remarks.append("Published Table II lacks 3 of study II's scenarios.")
    remarks.append(words.provenance(results, list(data["trials"])))
    return Figure(
        "coding-saving",
        "What network coding saves",
        f"Each study's scheme with coding against itself without ({schemes}). {' '.join(remarks)}",
        _bars(data, rows, kinds, (labels[0] or "Saving (% of the ports counted)", labels[1])),
        data,
    )


def savings_by_study(results: Results, studies: Sequence[str]) -> Figure:
    """What coding saves each study's usual scheme, in all ports."""
    found, usual = findings.coding_savings(results), {(one, default_pair(results, one)[0].scheme) for one in studies}
    chosen = [pair in usual for pair in zip(found["study"], found["scheme"], strict=True)]
    data = found[(found["measure"] == "ports") & pd.Series(chosen, found.index, bool)]
    names = [words.study_name(results, study) for study in data["study"]]
    caption = f"The scheme {in_a_sentence(data['scheme'].unique())} with coding against itself without."
    chart = _bars(data, names, [""] * len(data), ("Saving (% of all ports)", None))
    remarks = _remarks(results, data, "saving", _scenarios(results, data))
    return Figure("beyond-traffic", "What coding saves with other traffic", f"{caption} {remarks}", chart, data)


def replication_figure(results: Results, table: str, labels: Labels = (None, None), *, savings: bool = False) -> Figure:
    """Our means against the published ones, or with `savings` the ports that coding saves."""
    data = replication.replication(results)
    data = data[data["table"] == table]
    lead = min(data["scheme"].unique(), key=lambda scheme: scheme == replication.OTHER_READING)
    data = data[data["scheme"].isin([lead, replication.OTHER_READING] if savings else [lead])]
    counted = MEASURES[str(replication.TABLES[table]["measure"])].noun
    if savings:
        data = data[data["coding"]]
        agrees, x, y = data["saving_agrees"], data["published_saved"], data["our_saved"] - data["published_saved"]
        titles = (f"Published saving ({counted})", "Ours less published (ports)")
    else:
        agrees, x, y = data["agrees"], data["published"], 100 * (data["ours"] / data["published"] - 1)
        titles = (f"Published mean ({counted})", "Ours less published (%)")
    judged, schemes = data["trials"].min() >= replication.LEAST_TRIALS, list(data["scheme"].unique())
    names = [
        (f"{scheme}: " if len(schemes) > 1 else "")
        + ("not judged" if not judged else "agrees" if agreed else "disagrees")
        for scheme, agreed in zip(data["scheme"], agrees, strict=True)
    ]
    cool, warm = iter([COLOURS[0], COLOURS[2]]), iter([COLOURS[5], COLOURS[3]])  # for two schemes at most
    styles = {
        name: looks.Look(next(warm if name.endswith("disagrees") else cool), marker, None)
        for name, marker in zip(sorted(set(names)), looks.MARKERS, strict=False)
    }
    channels, noun = looks.channels(styles), "savings" if savings else "means"
    points = alt.Chart().mark_point(**HOLLOW).encode(
        x=alt.X("across:Q", title=label(labels[0] or titles[0]), scale=alt.Scale(zero=False)).axis(tickCount=6),
        y=alt.Y("up:Q", title=label(labels[1] or titles[1])).axis(tickCount=6),
        color=channels["color"],
        shape=channels["shape"],
        tooltip=["scheme:N", "coding:N", "g:Q", "rate:Q", "sites:Q", "published:Q", "ours:Q"],
    )  # fmt: skip
    return Figure(
        words.file_name(f"table {table} savings" if savings else f"table {table}"),
        f"Table {table}: our {noun} against the published ones",
        f"Table {table} of Long and Kamal (2009) against {in_a_sentence(schemes)}: the {noun}, in {counted}, with one "
        f"point for each published figure. {words.provenance(results, list(data['trials']))}",
        layers(data.assign(across=x, up=y, series=names), zero_line(), points),
        data,
    )


def beyond_figures(results: Results) -> Iterator[Figure]:
    found = findings.beyond_savings(results)
    for question, title in findings.QUESTIONS.items():
        if len(data := found[found["question"] == question]):
            kinds = ["Both " + name.split(":")[1] if question == "relaying" else "" for name in data["scheme"]]
            rows = [
                words.study_name(results, study) + (f", {kind.removeprefix('Both ')}" if kind else "")
                for study, kind in zip(data["study"], kinds, strict=True)
            ]
            remarks = _remarks(results, data, "saving", _scenarios(results, data, max_hops=None))
            caption = f"{_READINGS[question]}, counting all ports. {remarks}"
            chart = _bars(data, rows, kinds, ("Saving (% of all ports)", None))
            yield Figure(f"beyond-{question}", title, caption, chart, data)
    if len(costs := findings.hop_limit_costs(results)):
        caption = "The search (best) with coding under a hop limit against itself without one, on the same rings. "
        caption += _remarks(results, costs, "extra", _scenarios(results, costs), "max_hops")
        yield Figure("beyond-hop-limit", "What a hop limit costs", caption, _hop_limits(results, costs), costs)


def optima_figure(results: Results) -> Figure:
    data = coding_worth.between_optima(results)
    rows = data.assign(
        saving=100 * (1 - data["coded"] / data["uncoded"]), saving_low=data["least"], saving_high=data["most"]
    )
    names = [words.study_name(results, study) for study in data["study"]]
    caption = (
        "Each bar is the saving between the best plans found, and the line spans all that the proofs leave possible "
        f"between the two optima. {words.provenance(results, list(data['trials']))}"
    )
    chart = _bars(rows, names, [""] * len(data), ("Saving (% of all ports)", None), "Saving (its proved range)")
    return Figure("beyond-optima", "What coding saves between the two optima", caption, chart, data)


def break_even_figure(results: Results) -> Figure:
    """For each study's usual scheme, which is `best` if it ran."""
    found = coding_worth.break_even(results)
    data = found.loc[[(own["scheme"] == "best").idxmax() for _, own in found.groupby("study", sort=False)]]
    names = [words.study_name(results, study) for study in data["study"]]
    rows = data.rename(columns=lambda name: name.replace("premium", "saving"))
    caption = f"The scheme {in_a_sentence(data['scheme'].unique())} with coding against itself without. "
    caption += _remarks(results, data, "premium", _scenarios(results, data))
    axis = "Extra price (% of a plain port's)"
    chart = _bars(rows, names, [""] * len(data), (axis, None), words.interval_title("Extra price", data["premium_low"]))
    return Figure("beyond-break-even", "The break-even price of a port that codes", caption, chart, data)


def _hop_limits(results: Results, costs: pd.DataFrame) -> Any:
    names = [words.study_name(results, study) for study in costs["study"]]
    channels = looks.channels({name: looks.look(place, place) for place, name in enumerate(dict.fromkeys(names))})
    along = {"x": alt.X("max_hops:O", title="Hop limit").axis(labelAngle=0), "color": channels["color"]}
    at = along | {"y": alt.Y("extra:Q", title="Extra ports (% of all ports)")}
    tooltip = [alt.Tooltip("series:N", title="Study"), alt.Tooltip("text:N", title="Extra ports")]
    return layers(
        costs.assign(series=names, text=_intervals(costs, "extra")),
        zero_line(),
        alt.Chart().mark_line(strokeWidth=1.2).encode(strokeDash=channels["strokeDash"], **at),
        *markers(at | {"shape": channels["shape"]}, tooltip, capped("y", along, "extra_low", "extra_high")),
    )


def _bars(data: pd.DataFrame, names: Sequence[str], kinds: Sequence[str], labels: Labels, hint: str = "") -> Any:
    """A bar for each row under its name, with its interval, its figure, and the paper's if there is one."""
    rows = data.assign(row=names, text=_intervals(data, "saving"))
    rows["series"] = [
        "Costs ports" if loss else kind or "Saves ports" for loss, kind in zip(data["saving"] < 0, kinds, strict=True)
    ]
    rows["end"] = rows.filter(["saving", "saving_high", "published"]).assign(zero=0).max(axis=1)
    rows["figure"] = [f"{saving:z.1f}%" for saving in rows["saving"]]
    styles = {
        name: looks.Look(COLOURS[5 if name == "Costs ports" else 4 * place % 7], "box", None)
        for place, name in enumerate(dict.fromkeys(rows["series"]))
    }
    if has_paper := bool("published" in rows and rows["published"].notna().any()):
        styles[PUBLISHED] = looks.PUBLISHED_LOOK
    y = alt.Y("row:N", title=labels[1], scale=alt.Scale(domain=list(names))).axis(labels=False, ticks=False)
    reach = alt.Scale(domainMax=1.25 * max([*rows["end"], 1]), nice=False)
    x = alt.X("saving:Q", title=label(str(labels[0])), scale=reach).axis(tickCount=6)
    colour, base = looks.channels(styles, legend=len(styles) > 1)["color"], alt.Chart().encode(y=y)
    interval = alt.Tooltip("text:N", title=label(hint) or words.interval_title("Saving", rows["saving_low"]))
    return layers(
        rows,
        base.mark_bar(size=12, yOffset=6).encode(
            x=x, color=colour, tooltip=[alt.Tooltip("row:N", title="Study"), interval]
        ),
        *capped("x", {"y": y} | IN_INK, "saving_low", "saving_high", yOffset=6),
        base.mark_text(align="left", dy=-8, color=INK).encode(x=alt.value(3), text="row:N"),
        base.mark_text(align="left", dx=8, dy=6, color=INK).encode(x="end:Q", text="figure:N"),
        published_marks({"x": "published:Q", "y": y}, color=INK, yOffset=6) if has_paper else None,
        height=36 * len(rows) + 1,
    )


def _intervals(frame: pd.DataFrame, column: str) -> list[str]:
    return [words.with_interval(*row) for row in frame[[column, f"{column}_low", f"{column}_high"]].to_numpy(float)]


def _scenarios(results: Results, data: pd.DataFrame, **settings: object) -> list[str]:
    return results.select({"study": list(data["study"]), **settings})


def _remarks(results: Results, data: pd.DataFrame, column: str, scenarios: Sequence[str], *shown: str) -> str:
    efforts = ", ".join(f"{effort:g}" for effort in values_of(results, scenarios, "effort"))
    runs = f"Effort {efforts}; {words.provenance(results, list(data['trials']))}"
    return " ".join([words.error_bars(data[f"{column}_low"]), *unshown(results, scenarios, shown), runs])
