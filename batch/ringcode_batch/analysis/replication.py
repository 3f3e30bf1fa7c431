"""A folder's means and savings beside the paper's published ones, and what may be concluded from them."""

from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from ringcode_batch.analysis.intervals import student
from ringcode_batch.analysis.results import Results
from ringcode_batch.analysis.walk import Series
from ringcode_batch.experiments.scenario import Scenario
from ringcode_engine.base.errors import InputError

PUBLISHED_TRIALS = 500
LEAST_TRIALS = 100
"""With few trials the tests are lenient: Table V's savings pass half the time at 10 trials, and at times at 25."""
ENOUGH = 0.8
TABLES = {
    "II": {"topology": "hub", "overlap": False, "measure": "downstream"},
    "III": {"topology": "hub", "overlap": True, "measure": "downstream"},
    "IV": {"topology": "unhubbed", "overlap": False, "measure": "ports"},
    "V": {"topology": "unhubbed", "overlap": True, "measure": "ports"},
}
OTHER_READING = "hsm-printed"
"""It is held against the figures that Table V prints for `hsm`."""
AGREEMENT_RULE = (
    "Each table is tested twice. A published mean agrees if it differs from ours by no more than the rounding of the "
    "print plus three standard errors, which is the most that chance explains. A published saving, which is a "
    "scenario's ports without coding less its ports with coding, is tested in the same way. A table passes a test if "
    f"at least {ENOUGH:.0%} of its figures agree, and a verdict needs {LEAST_TRIALS} trials in each scenario."
)
FORMULA = (
    "The allowed difference is 0.05 + 3 sd sqrt(1/500 + 1/N) for a mean of N trials whose standard deviation is sd. "
    "For a saving the rounding is 0.1, and sd is that of the trials' paired differences."
)
REPLICATES, FAILS, MEANS_ONLY = "replicates", "does not replicate", "means replicate, savings do not"
FEW_TRIALS, FEW_SCENARIOS = "too few trials to tell", "too few scenarios to tell"

_SCENARIO = ["table", "scheme", "g", "r_max", "n_max"]
_AGREEMENT = [
    "table", "scheme", "trials", "agree", "figures", "savings_agree", "savings", "mean_difference",
    "published_saving", "our_saving_there", "verdict",
]  # fmt: skip


@cache
def published() -> pd.DataFrame:
    figures = pd.read_csv(Path(__file__).parent / "published.csv", comment="#")
    figures = pd.concat([figures, figures[figures["table"] == "V"].assign(scheme=OTHER_READING)], ignore_index=True)
    return figures.join(pd.DataFrame.from_dict(TABLES, orient="index"), on="table")


@lru_cache(maxsize=8)
def published_means(results: Results) -> dict[Series, float]:
    """The paper's figure for each of the folder's series that it has one for."""
    return {
        Series(name, row["scheme"], side == "coded", row["measure"]): row[side]
        for name, row in _matches(results)
        for side in ("uncoded", "coded")
    }


@lru_cache(maxsize=8)
def _matches(results: Results) -> list[tuple[str, dict[Any, Any]]]:
    """Each published row, with every scenario of the folder that has its settings and both its series."""
    keys = ("topology", "overlap", "g", "r_max", "n_max")
    alike: dict[tuple[Any, ...], list[str]] = {}
    for name, scenario in results.scenarios.items():
        # The paper's schemes take no notice of a hop limit or of the effort.
        free = {key: scenario.settings[key] for key in (*keys, "study", "max_hops", "effort")}
        if scenario.traffic and scenario.stated == _stated(free):
            alike.setdefault(tuple(scenario.settings[key] for key in keys), []).append(name)
    return [
        (name, row)
        for row in published().to_dict("records")
        for name in alike.get(tuple(row[key] for key in keys), ())
        if all(results.has(Series(name, row["scheme"], coding, row["measure"])) for coding in (False, True))
    ]


def _stated(settings: dict[str, Any]) -> dict[str, Any] | None:
    """The paper's scenario with these settings, if there can be one."""
    try:
        return Scenario.of(settings | {"groups": 10}).stated
    except InputError:
        return None


def replication(results: Results) -> pd.DataFrame:
    """One row for each published mean that the folder has trials for. A scenario's two rows share its saving."""
    return _replication(results).drop(columns="sd")


def deviations(results: Results) -> pd.DataFrame:
    """The same, with how far each published mean is from ours, in standard `deviations` of one trial."""
    frame = _replication(results)
    varying = frame[frame["sd"] > 0]
    return varying.assign(deviations=(varying["published"] - varying["ours"]) / varying["sd"])


@lru_cache(maxsize=8)
def _replication(results: Results) -> pd.DataFrame:
    rows: dict[tuple[Any, ...], dict[str, Any]] = {}
    for name, row in _matches(results):
        uncoded, coded = (Series(name, row["scheme"], coding, row["measure"]) for coding in (False, True))
        if not (found := results.pooled([(uncoded, coded)])):
            continue
        spread = 3 * (1 / PUBLISHED_TRIALS + 1 / found.trials) ** 0.5 if found.trials > 1 else 0
        paired_deviation = found.difference_margin / student(found.trials - 1) * found.trials**0.5 if spread else 0
        for series, side in ((uncoded, "uncoded"), (coded, "coded")):
            figures = {
                "trials": found.trials, "rate": (1 + row["r_max"]) / 2, "sites": 5 * (2 + row["n_max"]),
                "coding": series.coding, "published": row[side], "ours": results.mean(series),
                "sd": results.deviation(series),
                "tolerance": 0.05 + (spread and spread * results.deviation(series)),
                "published_saved": round(row["uncoded"] - row["coded"], 1), "our_saved": found.difference,
                "saved_tolerance": 0.1 + spread * paired_deviation,
            }  # fmt: skip
            rows.setdefault((*(row[key] for key in _SCENARIO), side), row | figures)
    columns = [
        "table", "scheme", "measure", "g", "r_max", "n_max", "trials", "rate", "sites", "coding", "published", "ours",
        "tolerance", "agrees", "published_saved", "our_saved", "saved_tolerance", "saving_agrees", "sd",
    ]  # fmt: skip
    frame = pd.DataFrame(rows.values(), columns=columns)
    return frame.assign(
        agrees=(frame["ours"] - frame["published"]).abs() <= frame["tolerance"],
        saving_agrees=(frame["our_saved"] - frame["published_saved"]).abs() <= frame["saved_tolerance"],
    )


@lru_cache(maxsize=8)
def agreement(results: Results) -> pd.DataFrame:
    """For each table and scheme: the means and savings that agree, both pooled savings, and the verdict."""
    rows = []
    printed = published().groupby(["table", "scheme"]).size().to_dict()
    for (table, scheme), own in _replication(results).groupby(["table", "scheme"], sort=False):
        totals = own.groupby("coding")[["published", "ours"]].sum()
        savings = 100 * (1 - totals.loc[True] / totals.loc[False])
        means, saved = own["agrees"], own["saving_agrees"][own["coding"]]
        rows.append((
            table, scheme, int(own["trials"].min()), int(means.sum()), len(means), int(saved.sum()), len(saved),
            100 * (own["ours"] / own["published"] - 1).abs().mean(), savings["published"], savings["ours"],
            _verdict(own, int(printed[table, scheme])),
        ))  # fmt: skip
    return pd.DataFrame(rows, columns=_AGREEMENT)


def _verdict(own: pd.DataFrame, scenarios: int) -> str:
    """Figures that the folder lacks could go either way, so they count for neither side."""
    if own["trials"].min() < LEAST_TRIALS:
        return FEW_TRIALS
    tests = [own["agrees"], own["saving_agrees"]]
    passed = [test.sum() >= ENOUGH * 2 * scenarios for test in tests]
    failed = [2 * scenarios - (~test).sum() < ENOUGH * 2 * scenarios for test in tests]
    if failed[0]:
        return FAILS
    return FEW_SCENARIOS if not passed[0] else MEANS_ONLY if failed[1] else REPLICATES if passed[1] else FEW_SCENARIOS
