"""A results folder's findings as titled tables, the same in the terminal, the dashboard and the report."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from ringcode_batch.analysis import coding_worth, findings, replication
from ringcode_batch.analysis.results import Results
from ringcode_batch.analysis.scatter import INFERENCE, implied_trials, trials_text
from ringcode_batch.experiments.measures import MEASURES
from ringcode_dashboard.wording.words import file_name, interval_title, span_text, with_interval


class TitledTable(NamedTuple):
    name: str
    title: str
    frame: pd.DataFrame
    remark: str = ""
    keys: int = 1
    """How many columns name a row. They are repeated if the table has to be split."""
    best: frozenset[tuple[int, str]] = frozenset()
    """The cells that are marked as the best, each as the number of its row and the name of its column."""

    @property
    def header(self) -> list[str]:
        """An underscore stands for a space, unless it starts a subscript."""
        return [re.sub("(?<!\N{INVISIBLE SEPARATOR})_", " ", str(name)) for name in self.frame.columns]

    def best_in(self, column: object) -> set[int]:
        return {row for row, name in self.best if name == column}


def cell_text(value: object) -> str:
    if value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return ""
    return f"{value:.2f}" if isinstance(value, float) else str(value)


def _intervals(frame: pd.DataFrame, column: str, title: str, digits: int = 2) -> dict[str, list[str]]:
    figures = frame[[column, f"{column}_low", f"{column}_high"]].to_numpy()
    return {
        interval_title(title, figures[:, 1]): [with_interval(value, low, high, digits) for value, low, high in figures]
    }


def rows_with(table: TitledTable, /, **wanted: str | None) -> TitledTable:
    """The rows with these values, in those of the columns that the table has."""
    frame = table.frame
    for column, value in wanted.items():
        frame = frame[frame[column] == value] if value is not None and column in frame else frame
    return table._replace(frame=frame)


def savings_table(results: Results) -> TitledTable:
    found = findings.coding_savings(results)
    frame = found[["study", "scheme"]].assign(
        counting=[MEASURES[measure].noun for measure in found["measure"]],
        trials=found["trials"],
        uncoded=found["baseline"],
        coded=found["mean"],
        **_intervals(found, "saving", "saving"),
    )
    return TitledTable(
        "savings", f"The saving from coding, pooled over each study (seed {results.seed})", frame, keys=3
    )


def agreement_table(results: Results) -> TitledTable:
    """Counts of what agrees are evidence only where there are trials enough."""
    rows = [
        {
            "table": row["table"],
            "scheme": row["scheme"],
            "means agree": f"{row['agree']} of {row['figures']}" if row["verdict"] != replication.FEW_TRIALS else "",
            "savings agree": f"{row['savings_agree']} of {row['savings']}"
            if row["verdict"] != replication.FEW_TRIALS
            else "",
            "published saving": f"{row['published_saving']:.1f}%",
            "ours": f"{row['our_saving_there']:.1f}%",
            "verdict": row["verdict"],
        }
        for row in replication.agreement(results).to_dict("records")
    ]
    return TitledTable("agreement", "Agreement with the published tables", pd.DataFrame(rows), keys=2)


def scatter_table(results: Results) -> TitledTable:
    found = implied_trials(results)
    frame = found[["table", "scheme", "figures"]].assign(**{"trials implied": list(map(trials_text, found["trials"]))})
    return TitledTable("scatter", "The number of trials that each table's scatter implies", frame, INFERENCE, keys=2)


def optima_table(results: Results) -> TitledTable:
    rows = [
        {
            "study": row["study"],
            "rings": row["rings"],
            "both proved": row["proved"],
            "coded ports": span_text(row["coded_bound"], row["coded"]),
            "uncoded ports": span_text(row["uncoded_bound"], row["uncoded"]),
            "saving between the optima": span_text(row["least"], row["most"]) + "%",
        }
        for row in coding_worth.between_optima(results).to_dict("records")
    ]
    remark = "The ports are means. Each range runs from the lower bound to the best plan found."
    return TitledTable("beyond-optima", "What coding saves between the two optima", pd.DataFrame(rows), remark)


def break_even_table(results: Results) -> TitledTable:
    found = coding_worth.break_even(results)
    frame = found[["study", "scheme", "trials"]].assign(
        **{"ports saved": found["saved"], "ports that code": found["coding_ports"]},
        **_intervals(found, "premium", "extra price", 1),
    )
    title = "The extra price of a port that codes at which coding stops saving money"
    return TitledTable("beyond-break-even", title, frame, "The ports are means, and the price is in percent.", keys=2)


def replication_tables(results: Results, table: str) -> Iterator[TitledTable]:
    """One of the paper's tables for each scheme, with a line for each scenario."""
    figures = replication.replication(results)
    for scheme, own in figures[figures["table"] == table].groupby("scheme", sort=False):
        lines: dict[Any, dict[str, Any]] = {}
        judged = bool(own["trials"].min() >= replication.LEAST_TRIALS)
        for row in own.to_dict("records"):
            g, rate, sites, side = row["g"], row["rate"], row["sites"], "coded" if row["coding"] else "uncoded"
            line = lines.setdefault((g, rate, sites), {"g": g, "mean rate": f"{rate:g}", "mean sites": sites})
            line[f"{side}, paper"] = f"{row['published']:.1f}"
            line[f"{side}, ours"] = f"{row['ours']:.1f}" + (" *" if judged and not row["agrees"] else "")
            if row["coding"]:
                line["saved, paper"] = f"{row['published_saved']:.1f}"
                line["saved, ours"] = f"{row['our_saved']:z.1f}" + (" *" if judged and not row["saving_agrees"] else "")
        marks = "An asterisk marks a figure that disagrees." if judged else "There are too few trials to judge them."
        fewest = own["trials"].min()
        basis = f"are means of {fewest:,} trials" if fewest > 1 else "come from a single trial"
        yield TitledTable(
            file_name(f"table {table} {scheme}"),
            f"Table {table}, {scheme}: mean {MEASURES[own['measure'].iloc[0]].bare_noun}",
            pd.DataFrame(lines.values()),
            f"Ours {basis}, seed {results.seed}. {marks}",
            keys=3,
        )


def beyond_tables(results: Results) -> Iterator[TitledTable]:
    found = findings.beyond_savings(results)
    for question, title in findings.QUESTIONS.items():
        own = found[found["question"] == question]
        frame = own[["study", "scheme", "against", "trials"]].assign(**_intervals(own, "saving", "saving"))
        frame["hops"], frame["hops against"] = own["hops"], own["baseline_hops"]
        yield TitledTable(f"beyond-{question}", title, frame, keys=2)
    costs = findings.hop_limit_costs(results)
    frame = costs[["study", "max_hops", "trials"]].assign(**_intervals(costs, "extra", "extra ports"))
    yield TitledTable(
        "beyond-hop-limit",
        "What a hop limit costs the search, with coding",
        frame.assign(**{"hops without a limit": costs["baseline_hops"]}),
        keys=2,
    )
