"""`ringcode summary --compare` as text that fits 100 columns."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from ringcode.cli.text import table
from ringcode_batch.experiments.measures import measure_of
from ringcode_engine.files.spreadsheets import frame_rows

WIDTH = 100


def verdict_text(frame: pd.DataFrame, settings: Sequence[str]) -> Iterator[str]:
    counted = measure_of(frame["measure"].iloc[0]).noun
    saving = "Each +/- is a 95% interval, and the saving" if frame["trials"].max() > 1 else "The saving"
    yield textwrap.fill(
        f"A and B are means of {counted}. {saving} is in percent of B. A wins a trial when it needs fewer than B.",
        WIDTH,
    )
    for (study, a, b), own in frame.groupby(["study", "a", "b"], sort=False):
        trials = " to ".join(dict.fromkeys(f"{count:,}" for count in (own["trials"].min(), own["trials"].max())))
        heading = f"Study {study}: A is {a} and B is {b}. Trials in each scenario: {trials}."
        if own["trials"].min() < 2:
            heading += " One trial is too few for an interval."
        yield "\n" + textwrap.fill(heading, WIDTH)
        scenarios = own[own["scenario"] != "all"]
        yield _block(frame_rows(own), [key for key in settings if scenarios[key].nunique(dropna=False) > 1])


def _block(rows: Sequence[Any], varying: list[str]) -> str:
    """Where the settings do not fit beside the figures, they are listed below them."""
    for shown in (varying, []):
        text = table([{"scenario": row["scenario"]} | {key: row[key] for key in shown} | _figures(row) for row in rows])
        if max(map(len, text.splitlines())) <= WIDTH:
            break
    keys = (
        f"{row['scenario']}: {' '.join(f'{key}={row[key]}' for key in varying)}"
        for row in rows
        if shown != varying and row["scenario"] != "all"
    )
    return "\n".join([text, *(textwrap.fill(key, WIDTH, subsequent_indent="  ") for key in keys)])


def _figures(row: Any) -> dict[str, Any]:
    def margin(column: str) -> float:
        return math.nan if row[f"{column}_high"] is None else float(row[f"{column}_high"] - row[column])

    return {
        "A": row["mean"], "B": row["baseline"], "A-B": row["difference"], "+/-": margin("difference"),
        "saving": row["saving"], " +/-": margin("saving"), "wins": row["wins"], "ties": row["ties"],
        "losses": row["losses"],
    }  # fmt: skip
