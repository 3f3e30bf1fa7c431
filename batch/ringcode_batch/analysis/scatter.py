"""How many trials lie behind each of the paper's tables, as far as its scatter about our means can tell."""

import math
from functools import lru_cache
from statistics import NormalDist

import pandas as pd

from ringcode_batch.analysis.replication import LEAST_TRIALS, OTHER_READING, deviations
from ringcode_batch.analysis.results import Results

MEDIAN_SQUARE = NormalDist().inv_cdf(0.75) ** 2  # of a normal variable with variance 1
LEAST_FIGURES = 20
INFERENCE = (
    "This is an inference, and the paper says 500 trials. Means of fewer trials scatter more. Chance alone can put "
    "the number off by a factor of three, and any difference between the paper's rings and ours lowers it."
)


@lru_cache(maxsize=8)
def implied_trials(results: Results) -> pd.DataFrame:
    """Means of `N` and of `n` trials differ with a variance of `1/N + 1/n`, in units of that of one trial.

    The variance is taken from the median, so that a misprint or two do not decide it.
    """
    rows = []
    for (table, scheme), own in deviations(results).groupby(["table", "scheme"], sort=False):
        if scheme != OTHER_READING and len(own) >= LEAST_FIGURES and own["trials"].min() >= LEAST_TRIALS:
            variance = (own["deviations"] ** 2).median() / MEDIAN_SQUARE - (1 / own["trials"]).mean()
            rows.append((table, scheme, len(own), 1 / variance if variance > 0 else math.inf))
    return pd.DataFrame(rows, columns=["table", "scheme", "figures", "trials"])


def trials_text(trials: float) -> str:
    """The estimate is rough, so it gets two digits at most."""
    return "over 1,000" if trials > 1000 else f"about {max(1, round(float(f'{trials:.2g}')))}"
