"""Paired differences and savings, pooled over scenarios, with 95% intervals."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ringcode_batch.analysis.statistics import Statistics
from ringcode_batch.analysis.walk import Series

Pair = tuple[Series, Series]
"""A series, and the baseline that it is held against on the same trials."""


class Estimate(NamedTuple):
    """Means are over scenarios. An interval needs two trials in each, and is NaN without."""

    scenarios: int
    trials: int
    """In the scenario that has the fewest."""
    mean: float
    baseline: float
    difference: float
    difference_margin: float
    saving: float
    """In percent of the baseline."""
    saving_margin: float
    mean_margin: float


def pooled(sums: Sequence[Statistics], pairs: Sequence[Pair]) -> Estimate | None:
    """Each pair has the statistics at its own place. Those that share their instances have the same object."""
    families: dict[int, tuple[Statistics, list[Pair]]] = {}
    for statistics, pair in zip(sums, pairs, strict=True):
        families.setdefault(id(statistics), (statistics, []))[1].append(pair)
    return estimate(families.values())


def estimate(families: Iterable[tuple[Statistics, Sequence[Pair]]]) -> Estimate | None:
    """Scenarios that share instances are summed trial by trial; the others are independent, so variances add."""
    totals, covariance = np.zeros(2), np.zeros((2, 2))
    trials: list[int] = []
    for statistics, pairs in families:
        counts, means, spread = _family(statistics, pairs)
        trials += counts
        totals += means
        covariance += spread
    if not trials:
        return None
    mean, baseline = totals.tolist()
    ratio = mean / baseline if baseline else math.nan

    def margin(*weights: float) -> float:
        return student(min(trials) - 1) * math.sqrt(max(float(np.dot(weights, covariance @ weights)), 0))

    count, mean_margin = len(trials), margin(1, 0)
    if mean_margin <= 1e-7 * abs(mean):  # what rounding leaves of a constant's spread
        mean_margin = 0
    return Estimate(
        count, min(trials), mean / count, baseline / count, (mean - baseline) / count, margin(1, -1) / count,
        100 * (1 - ratio), 100 * margin(1, -ratio) / abs(baseline or math.nan),  # the delta method
        mean_margin / count,
    )  # fmt: skip


def share_interval(found: Estimate) -> tuple[float, float]:
    """Wilson's interval for a mean that is a percentage of trials. It stays within 0 and 100, and is never empty."""
    if found.trials < 2:
        return math.nan, math.nan
    share, margin, t = found.mean / 100, found.mean_margin / 100, student(found.trials - 1)
    # Pooled scenarios may share their instances, so the number of independent trials is taken from the variance.
    weight = margin**2 / (share * (1 - share)) if margin > 1e-7 and 0 < share < 1 else t**2 / found.trials
    centre, half = share + weight / 2, math.sqrt(max(weight * share * (1 - share) + weight**2 / 4, 0))
    return max(100 * (centre - half) / (1 + weight), 0), min(100 * (centre + half) / (1 + weight), 100)


def _family(statistics: Statistics, pairs: Sequence[Pair]) -> tuple[list[int], np.ndarray, np.ndarray]:
    """Each pair's trials; the sum of the pairs' two means; and the covariance of those two sums."""
    counts, sums = np.zeros(len(pairs)), np.zeros((len(pairs), 2))
    present = []
    for stratum in statistics.as_floats:
        if own := [i for i, pair in enumerate(pairs) if pair[0] in stratum.columns and pair[1] in stratum.columns]:
            columns = np.array([[stratum.columns[series] for series in pairs[i]] for i in own])
            present.append((stratum, own, columns))
            counts[own] += stratum.trials
            sums[own] += stratum.sums[columns]
    means = sums / np.maximum(counts, 1)[:, None]
    covariance = np.zeros((2, 2))
    for stratum, own, columns in present:
        share = 1 / np.sqrt(counts[own] * np.maximum(counts[own] - 1, 1))
        weights = np.array([np.bincount(side, share, len(stratum.columns)) for side in columns.T])
        centre, total = share @ means[own], weights @ stratum.sums
        covariance += weights @ stratum.products @ weights.T
        covariance += stratum.trials * np.outer(centre, centre) - np.outer(centre, total) - np.outer(total, centre)
    return [int(count) for count in counts if count], means.sum(axis=0), covariance


def student(freedom: int) -> float:
    """The 97.5% point of Student's t, to three decimals."""
    if freedom < 6:
        return (math.nan, 12.706, 4.303, 3.182, 2.776, 2.571)[freedom]
    return 1.959964 + 2.37227 / freedom + 2.82250 / freedom**2 + 2.55585 / freedom**3 + 1.58953 / freedom**4
