"""What coding is worth in each study: between the two optima, and as the price of a port that codes."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ringcode_batch.analysis.findings import studies
from ringcode_batch.analysis.intervals import Estimate, Pair, pooled
from ringcode_batch.analysis.results import Results, Variant
from ringcode_batch.analysis.statistics import Query
from ringcode_batch.analysis.walk import Block, Series
from ringcode_batch.experiments.measures import BOUND

_OPTIMA = ("coded_bound", "coded", "uncoded_bound", "uncoded", "proved")
_AT_LIBERTY = {"prove": True, "max_hops": None, "minimise": "ports"}


@lru_cache(maxsize=8)
def between_optima(results: Results) -> pd.DataFrame:
    """For each study that has `best` prove its plans, the range of the true saving on its rings, in percent.

    It is at `least` that of the coded plans against the uncoded bounds, and at `most` that of the bounds for all
    plans against the uncoded plans.
    """
    rows = []
    for study in studies(results):
        pairs = results.pairs(Variant("best", True), Variant("best", False), "ports", {"study": study} | _AT_LIBERTY)
        coded = [one for one, _ in pairs if not results.scenarios[one.scenario].limited]
        found = results.samples.queried([one.scenario for one in coded], Query(None, derived=_with_optima))
        totals = [
            [own.totals[one._replace(figure=name)] for name in _OPTIMA]
            for one, own in zip(coded, found, strict=True)
            if one._replace(figure="proved") in own.totals
        ]
        if totals:
            trials, sums = np.moveaxis(np.array(totals), 2, 0)
            row: dict[str, Any] = dict(zip(_OPTIMA, (sums / trials).mean(axis=0), strict=True))
            row |= {"study": study, "rings": trials[:, 0].sum(), "proved": sums[:, -1].sum(), "trials": trials.min()}
            row["least"] = max(0, 100 * (1 - row["coded"] / row["uncoded_bound"]))
            rows.append(row | {"most": 100 * (1 - row["coded_bound"] / row["uncoded"])})
    return pd.DataFrame(rows, columns=["study", "trials", "rings", *_OPTIMA, "least", "most"])


def _with_optima(block: Block) -> Block:
    found: Block = {}
    for coded, uncoded in _both_codings(block):
        if uncoded._replace(figure="uncoded_bound") in block:
            ports = block[coded], block[uncoded]
            bounds = block[coded._replace(figure=BOUND)], block[uncoded._replace(figure="uncoded_bound")]
            proved = ((ports[0] == bounds[0]) & (ports[1] == bounds[1])).astype(np.int64)
            values = bounds[0], ports[0], bounds[1], ports[1], proved
            found |= {coded._replace(figure=name): own for name, own in zip(_OPTIMA, values, strict=True)}
    return found


@lru_cache(maxsize=8)
def break_even(results: Results) -> pd.DataFrame:
    """How much more than a plain port one that codes may cost, in percent, before coding saves nothing.

    That `premium` is the ports that coding saves, over the ports that code or decode.
    """
    rows = []
    for study in studies(results):
        for scheme in (one.scheme for one in results.variants({"study": study}) if one.coding):
            pairs = results.pairs(Variant(scheme, True), Variant(scheme, False), "coding_ports", {"study": study})
            if (found := _saved_for_each(results, [coded for coded, _ in pairs])) and found.baseline:
                premium, margin = 100 - found.saving, found.saving_margin
                figures = found.trials, found.mean, found.baseline, premium, premium - margin, premium + margin
                rows.append((study, scheme, *figures))
    columns = ["study", "scheme", "trials", "saved", "coding_ports", "premium", "premium_low", "premium_high"]
    return pd.DataFrame(rows, columns=columns)


def _saved_for_each(results: Results, coding_ports: list[Series]) -> Estimate | None:
    query = Query("coding_ports", ("saved", "coding_ports"), also=("ports",), derived=_with_saved)
    found = results.samples.queried([one.scenario for one in coding_ports], query)
    return pooled(found, [(one._replace(figure="saved"), one) for one in coding_ports])


def _with_saved(block: Block) -> Block:
    saved = {coded._replace(figure="saved"): block[uncoded] - block[coded] for coded, uncoded in _both_codings(block)}
    return saved | {one: values for one, values in block.items() if one.coding and one.figure == "coding_ports"}


def _both_codings(block: Block) -> Iterator[Pair]:
    pairs = ((one, one._replace(coding=False)) for one in block if one.coding and one.figure == "ports")
    return (pair for pair in pairs if pair[1] in block)
