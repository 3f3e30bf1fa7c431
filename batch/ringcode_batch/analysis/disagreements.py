"""For each of the paper's tables, in plain words: what disagrees, in which direction, and what is known of why."""

from typing import Any, NamedTuple

import pandas as pd

from ringcode_batch.analysis import replication
from ringcode_batch.analysis.replication import (
    FAILS,
    FEW_SCENARIOS,
    FEW_TRIALS,
    LEAST_TRIALS,
    MEANS_ONLY,
    OTHER_READING,
)
from ringcode_batch.analysis.results import Results
from ringcode_batch.analysis.scatter import implied_trials, trials_text
from ringcode_engine.base.values import counted

# What the paper's text and its printed figures show, whatever the folder holds: what is known, and what is not.
_CAUSES = {
    "II": (
        "The mean with coding at g = 16, rate 2 and 50 sites is printed as 55.9. That is a saving of 16%, where "
        "the ring sizes on either side have 10% and 8%, so it may be a misprint.",
        "The paper's rings and code are not published, so a misprint cannot be confirmed.",
    ),
    "III": (
        "The published figures scatter far more than means of 500 trials can. At g = 8, rate 2 and 60 sites, coding "
        "is even printed as dearer (134.2 against 128.3). The paper's programme also undercounts ports as printed, "
        "but solving it as printed (the scheme pairwise) moves our means far too little to close the gap.",
        "The paper does not say how overlapping groups were drawn, and nothing in it confirms that this table has "
        "fewer trials than the others.",
    ),
    "IV": ("", ""),
    "V": (
        "The saving is a small difference between two large means, and it depends on how each group's layout is "
        "chosen. The scheme hsm lets each group take its cheapest layout, and the uncoded one in a tie. Giving ties "
        "to the coded layout saves about 2.9% (docs/paper.md says where that is computed). Giving "
        "all groups one layout, as the paper's section IV.D is "
        "printed (the scheme hsm-printed), saves under 1%. The published saving lies between these readings.",
        "The paper does not say how it broke ties, or how overlapping groups were drawn. No reading was tuned to fit.",
    ),
}


class Reasons(NamedTuple):
    table: str
    verdict: str
    found: str
    known: str
    unknown: str

    def __str__(self) -> str:
        causes = (f"{label}: {text}" for label, text in (("Known", self.known), ("Not known", self.unknown)) if text)
        return " ".join(filter(None, [self.verdict, self.found, *causes]))


def reasons(results: Results) -> list[Reasons]:
    figures, explained = replication.replication(results), []
    for table, own in replication.agreement(results).groupby("table", sort=False):
        lead, *others = sorted(own.to_dict("records"), key=lambda row: row["scheme"] == OTHER_READING)
        if lead["verdict"] == FEW_TRIALS:
            explained.append(Reasons(str(table), _verdict(lead), "", "", ""))
            continue
        rows = figures[(figures["table"] == table) & (figures["scheme"] == lead["scheme"])]
        sentences = [
            _disagreements("mean port counts", rows, "agrees", "ours", "published"),
            _disagreements("savings", rows[rows["coding"]], "saving_agrees", "our_saved", "published_saved"),
            f"Over these scenarios the paper saves {lead['published_saving']:.2f}%, and {lead['scheme']} "
            f"saves {lead['our_saving_there']:.2f}%.",
            *(
                f"Read as {OTHER_READING}, it saves {row['our_saving_there']:.2f}%, and {row['savings_agree']} of "
                f"{row['savings']} savings agree."
                for row in others
                if row["scheme"] == OTHER_READING and row["verdict"] != FEW_TRIALS
            ),
        ]
        implied = implied_trials(results).set_index(["table", "scheme"])["trials"].get((table, lead["scheme"]))
        if implied is not None:
            sentences.append(f"By inference, its scatter is that of means of {trials_text(implied)} trials.")
        known, unknown = ("", "") if rows[["agrees", "saving_agrees"]].all(axis=None) else _CAUSES[str(table)]
        explained.append(Reasons(str(table), _verdict(lead), " ".join(sentences), known, unknown))
    return explained


def _verdict(row: dict[Any, Any]) -> str:
    table = f"Table {row['table']}"
    sentences = {
        FEW_TRIALS: f"{table}: too few trials to tell. This folder has {counted(row['trials'], 'trial')} in a "
        f"scenario, and a verdict needs {LEAST_TRIALS}.",
        FEW_SCENARIOS: f"{table}: too few of its scenarios are here to tell. The experiment paper has them all.",
        FAILS: f"{table} does not replicate.",
        MEANS_ONLY: f"{table}'s means replicate, but its savings do not.",
    }
    return sentences.get(row["verdict"], f"{table} replicates, in its means and in its savings.")


def _disagreements(noun: str, rows: pd.DataFrame, test: str, ours: str, theirs: str) -> str:
    misses = rows[~rows[test]]
    if misses.empty:
        return f"All {len(rows)} {noun} agree."
    higher = int((misses[ours] > misses[theirs]).sum())
    counts = {"higher": higher, "lower": len(misses) - higher}
    directions = " and ".join(f"{direction} in {count}" for direction, count in counts.items() if count)
    worst = misses.to_dict("records")[int((misses[ours] - misses[theirs]).abs().argmax())]
    side = "" if noun == "savings" else " with coding" if worst["coding"] else " without coding"
    return (
        f"Of the {len(rows)} {noun}, {len(rows) - len(misses)} agree. Of the rest, ours is {directions}. "
        f"The largest difference in ports is at g = {worst['g']}, rate {worst['rate']:g} "
        f"and {worst['sites']} sites{side}: "
        f"{worst[ours]:.1f} ports{' saved' if noun == 'savings' else ''}, where the paper has {worst[theirs]:.1f}."
    )
