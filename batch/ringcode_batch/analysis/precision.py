"""The intervals by which a sweep with a precision decides that a scenario has had enough trials."""

import itertools
import math
from typing import NamedTuple

from ringcode_batch.analysis.intervals import estimate
from ringcode_batch.analysis.statistics import Statistics
from ringcode_batch.experiments.measures import SUMMARISED


class Judgement(NamedTuple):
    judged: str
    """Which intervals, in words."""
    margin: float
    """The largest of their half-widths, in percentage points."""


def judge(statistics: Statistics) -> Judgement:
    """From the statistics of one scenario: its coding savings, or else the differences between its schemes."""
    series = sorted(one for one in statistics.totals if one.figure in SUMMARISED)
    pairs = [(one, one._replace(coding=False)) for one in series if one.coding and one._replace(coding=False) in series]
    names = ", ".join(dict.fromkeys(one.scheme for one, _ in pairs))
    judged = f"the coding saving of {names}"
    if not pairs:
        pairs = [(one, other) for one, other in itertools.permutations(series, 2) if one.figure == other.figure]
        names = ", ".join(dict.fromkeys(one.scheme for one in series))
        judged = f"the differences between {names}, in percent of either's mean"
    found = [estimate([(statistics, [pair])]) for pair in pairs or zip(series, series, strict=True)]
    if any(one is None or one.trials < 2 for one in found):
        return Judgement(judged, math.inf)
    if pairs:
        return Judgement(judged, max(one.saving_margin for one in found if one))
    margin = max((100 * one.mean_margin / one.mean for one in found if one and one.mean), default=0)
    return Judgement(f"the mean ports of {names}, in percent of that mean", margin)
