"""A results folder's findings as titled tables, the same in the terminal, the dashboard and the report."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from ringcode_batch import findings, replication
from ringcode_batch.results import Results

MEASURE_NAMES = {"ports": "all ports", "downstream": "downstream ports"}
QUESTIONS = {
    "coding": "What coding saves against the best uncoded plan",
    "relaying": "What relaying alone saves against the paper's plans",
    "search": "What best saves against the paper's coded plans",
}


class TitledTable(NamedTuple):
    name: str
    title: str
    frame: pd.DataFrame
    remark: str = ""


def file_name(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:60] or "study"


def with_interval(value: float, low: float, high: float, digits: int = 1) -> str:
    """As `13.1% (12.9 to 13.3)`. A single trial has no interval."""
    digits += 0 < high - low < 2 * 10**-digits  # or a narrow interval would look like none
    return f"{value:z.{digits}f}%" + ("" if math.isnan(low) else f" ({low:z.{digits}f} to {high:z.{digits}f})")


def _intervals(frame: pd.DataFrame, column: str) -> list[str]:
    return [
        with_interval(value, low, high, 2)
        for value, low, high in frame[[column, f"{column}_low", f"{column}_high"]].to_numpy()
    ]


def finding_tables(results: Results) -> Iterator[TitledTable]:
    beyond = beyond_tables(results) if findings.has_best(results) else []
    return (found for found in (savings_table(results), agreement_table(results), *beyond) if len(found.frame))


def savings_table(results: Results) -> TitledTable:
    found = findings.coding_savings(results)
    frame = found[["study", "scheme"]].assign(
        counting=found["measure"].map(MEASURE_NAMES),
        trials=found["trials"],
        uncoded=found["baseline"],
        coded=found["mean"],
    )
    frame["saving (95% interval)"] = _intervals(found, "saving")
    return TitledTable("savings", f"The saving from coding, pooled over each study (seed {results.seed})", frame)


def agreement_table(results: Results) -> TitledTable:
    found = replication.agreement(results)
    frame = found[["table", "scheme"]].copy()
    frame["figures that agree"] = [f"{a} of {b}" for a, b in zip(found["agree"], found["figures"], strict=True)]
    for column in ("mean_difference", "published_saving", "our_saving_there"):
        frame[column.replace("_", " ")] = [f"{value:.1f}%" for value in found[column]]
    failing = dict.fromkeys(found["table"][found["verdict"] != "replicates"])
    remark = " ".join(f"Table {table} does not replicate." for table in failing)
    return TitledTable(
        "agreement", "Agreement with the published tables", frame.assign(verdict=found["verdict"]), remark
    )


def replication_tables(results: Results) -> Iterator[TitledTable]:
    """The paper's tables, with a line for each scenario. An asterisk marks a figure that disagrees."""
    for (table, scheme), own in replication.replication(results).groupby(["table", "scheme"], sort=False):
        lines: dict[Any, dict[str, Any]] = {}
        for row in own.to_dict("records"):
            g, rate, sites, side = (
                row["g"],
                row["rate"],
                row["sites"],
                "coded" if row["coding"] else "uncoded",
            )
            line = lines.setdefault((g, rate, sites), {"g": g, "mean rate": f"{rate:g}", "mean sites": sites})
            line[f"{side}, paper"] = f"{row['published']:.1f}"
            line[f"{side}, ours"] = f"{row['ours']:.1f}{'' if row['agrees'] else ' *'}"
        yield TitledTable(
            file_name(f"table {table} {scheme}"),
            f"Table {table}, {scheme}: mean {MEASURE_NAMES[own['measure'].iloc[0]].removeprefix('all ')}",
            pd.DataFrame(lines.values()),
            f"{own['agrees'].sum()} of {len(own)} figures agree; * marks the others. "
            f"Ours are means of {own['trials'].min():,} trials, seed {results.seed}.",
        )


def beyond_tables(results: Results) -> Iterator[TitledTable]:
    found = findings.beyond_savings(results)
    for question, title in QUESTIONS.items():
        own = found[found["question"] == question]
        frame = own[["study", "scheme", "against", "trials"]].assign(
            **{"saving (95% interval)": _intervals(own, "saving")}
        )
        frame["hops"], frame["hops against"] = own["hops"], own["baseline_hops"]
        yield TitledTable(f"beyond-{question}", title, frame)
    costs = findings.hop_limit_costs(results)
    frame = costs[["study", "max_hops", "trials"]].assign(**{"extra ports (95% interval)": _intervals(costs, "extra")})
    yield TitledTable(
        "beyond-hop-limit",
        "What a hop limit costs best, with coding",
        frame.assign(**{"hops without a limit": costs["baseline_hops"]}),
    )


def to_latex(table: TitledTable) -> str:
    """A `table` environment that needs no package."""
    frame = table.frame.map(lambda value: f"{value:.2f}" if isinstance(value, float) else str(value))
    rows = [[str(name).replace("_", " ") for name in frame.columns], *frame.to_numpy().tolist()]
    # The empty group keeps a leading [ or * from being read as an argument of the line break above.
    header, *body = ("{}" + " & ".join(map(_latex_text, row)) + r" \\" for row in rows)
    caption = _latex_text(f"{table.title}. {table.remark}".strip())
    lines = [
        r"\begin{table}", r"\centering", rf"\caption{{{caption}}}", rf"\label{{tab:{table.name}}}",
        rf"\begin{{tabular}}{{{'r' * len(frame.columns)}}}", r"\hline", header, r"\hline", *body, r"\hline",
        r"\end{tabular}", r"\end{table}",
    ]  # fmt: skip
    return "\n".join(lines) + "\n"


_LATEX = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}",
}  # fmt: skip


def _latex_text(text: str) -> str:
    return "".join(_LATEX.get(sign, sign) for sign in text)
