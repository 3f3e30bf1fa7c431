"""A folder's means beside the paper's published ones."""

from functools import cache, lru_cache
from pathlib import Path

import pandas as pd

from ringcode_batch.results import Results
from ringcode_batch.summary.moments import Series

PUBLISHED_TRIALS = 500
TABLES = {
    "II": {"topology": "hub", "overlap": False, "measure": "downstream"},
    "III": {"topology": "hub", "overlap": True, "measure": "downstream"},
    "IV": {"topology": "unhubbed", "overlap": False, "measure": "ports"},
    "V": {"topology": "unhubbed", "overlap": True, "measure": "ports"},
}
AGREEMENT_RULE = (
    "A published figure agrees if it lies within 0.05 + 3 sd sqrt(1/500 + 1/N) of our mean of N trials, "
    "where sd is the trials' standard deviation."
)


@cache
def published() -> pd.DataFrame:
    figures = pd.read_csv(Path(__file__).parent / "experiments" / "published.csv", comment="#")
    return figures.join(pd.DataFrame.from_dict(TABLES, orient="index"), on="table")


@lru_cache(maxsize=8)
def paper_scenarios(results: Results) -> pd.DataFrame:
    """The summary's rows that the paper has too, with its means as `uncoded_paper` and `coded_paper`."""
    ours = results.summary
    alike = (ours["groups"] == 10) & (ours["n_min"] == 2) & (ours["r_min"] == 1) & ours["ring_size"].isna()
    keys = ["topology", "overlap", "measure", "scheme", "g", "r_max", "n_max"]
    theirs = published().astype({key: ours[key].dtype for key in keys})
    return theirs.merge(ours[alike.fillna(False)], on=keys, suffixes=("_paper", ""))


@lru_cache(maxsize=8)
def published_means(results: Results) -> dict[Series, float]:
    """The paper's figure for each of the folder's series that it has one for."""
    return {
        Series(row["scenario"], row["scheme"], side == "coded", row["measure"]): row[f"{side}_paper"]
        for row in paper_scenarios(results).to_dict("records")
        for side in ("uncoded", "coded")
    }


def replication(results: Results) -> pd.DataFrame:
    """One row for each published figure that the folder has trials for."""
    matched = paper_scenarios(results).drop_duplicates(["table", "scheme", "g", "r_max", "n_max"])
    sides = [
        matched[["table", "scheme", "measure", "g", "r_max", "n_max", "trials"]].assign(
            rate=(1 + matched["r_max"]) / 2,
            sites=5 * (2 + matched["n_max"]),
            coding=side == "coded",
            published=matched[f"{side}_paper"],
            ours=matched[side],
            tolerance=0.05
            + 3 * matched[f"{side}_sd"].fillna(0) * (1 / PUBLISHED_TRIALS + 1 / matched["trials"]) ** 0.5,
        )
        for side in ("uncoded", "coded")
    ]
    figures = pd.concat(sides).sort_index(kind="stable").reset_index(drop=True)
    return figures.assign(agrees=(figures["ours"] - figures["published"]).abs() <= figures["tolerance"])


def agreement(results: Results) -> pd.DataFrame:
    """For each table and scheme: the figures that agree, their mean difference, and both savings over those figures."""
    rows = []
    for (table, scheme), own in replication(results).groupby(["table", "scheme"], sort=False):
        totals = own.groupby("coding")[["published", "ours"]].sum()
        savings = 100 * (1 - totals.loc[True] / totals.loc[False])
        rows.append(
            {
                "table": table,
                "scheme": scheme,
                "agree": int(own["agrees"].sum()),
                "figures": len(own),
                "mean_difference": 100 * (own["ours"] / own["published"] - 1).abs().mean(),
                "published_saving": savings["published"],
                "our_saving_there": savings["ours"],
                "verdict": "replicates" if own["agrees"].mean() >= 0.8 else "does not replicate",
            }
        )
    return pd.DataFrame(
        rows,
        columns=[
            "table",
            "scheme",
            "agree",
            "figures",
            "mean_difference",
            "published_saving",
            "our_saving_there",
            "verdict",
        ],
    )
