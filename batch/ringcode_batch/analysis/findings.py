"""What a folder says, pooled over each study: the coding savings, and the questions beyond the paper."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import pandas as pd

from ringcode_batch.analysis.intervals import Estimate, Pair
from ringcode_batch.analysis.results import COMPARISON_COLUMNS, Results, Variant
from ringcode_batch.analysis.walk import Series
from ringcode_batch.experiments.measures import SUMMARISED
from ringcode_batch.experiments.settings import DEFAULTS
from ringcode_engine.base.errors import InputError, shown, suggestion
from ringcode_engine.base.messages import Give

_FIGURES = ["scenarios", "trials", "baseline", "mean", "saving", "saving_low", "saving_high", "baseline_hops", "hops"]
QUESTIONS = {
    "coding": "What coding saves against the best uncoded plan",
    "relaying": "What relaying alone saves against the paper's plans",
    "search": "What the search saves against the paper's coded plans",
}
BEYOND = {
    "coding": [(Variant("best", True), Variant("best", False))],
    "relaying": [(Variant("relay", False), Variant("hsm", False)), (Variant("relay", True), Variant("hsm", True))],
    "search": [(Variant("best", True), Variant(paper, True)) for paper in ("exact", "hsm")],
}


@lru_cache(maxsize=8)
def studies(results: Results) -> list[str]:
    """Those that have rows."""
    named = dict.fromkeys(scenario.study for scenario in results.scenarios.values())
    return [study for study in named if results.variants({"study": study})]


def chosen_study(results: Results, study: str | None) -> str:
    """This study, or else the first."""
    if not (known := studies(results)):
        raise InputError.of("has no rows yet. Run its sweep.", place=str(results.folder))
    if study not in (None, *known):
        raise InputError.of(f"has no study {shown(study)}. {suggestion(study, known)}", place=str(results.folder))
    return study or known[0]


def other_traffic_studies(results: Results) -> list[str]:
    """Those that draw traffic of a kind that the paper does not have."""
    own = results.settings.values()
    other = {settings["study"] for settings in own if settings["traffic"] not in (None, DEFAULTS["traffic"])}
    return [study for study in studies(results) if study in other]


def own_schemes(results: Results, study: str) -> list[str]:
    """The user's own that have rows."""
    views = (results.views[name] for name in results.select({"study": study}))
    own = {name for view in views for name, usage in view.schemes.items() if usage.digest is not None}
    return list(dict.fromkeys(one.scheme for one in results.variants({"study": study}) if one.scheme in own))


def has_best(results: Results) -> bool:
    return any(variant.scheme == "best" for variant in results.variants())


def summary(results: Results, measure: str | None, study: str | None) -> pd.DataFrame:
    chosen_study(results, study)
    if measure not in (None, *SUMMARISED):
        raise InputError.of(
            f"The summary counts {' or '.join(SUMMARISED)}. For {measure}, ", Give("compare"), " or draw a figure."
        )
    frame = results.summary
    for column, value in (("measure", measure), ("study", study)):
        frame = frame if value is None else frame[frame[column] == value]
    if frame.empty:
        raise InputError("Only a hub ring has downstream ports, and there is none here. Count ports.")
    return frame


def verdict(results: Results, a: str, b: str, coding: bool, measure: str | None, study: str | None) -> pd.DataFrame:
    """A against B in each scenario, and then in each study. Two bare names meet without coding and with it."""
    chosen_study(results, study)
    named, known = [results.variant(a), results.variant(b)], results.variants()
    settings = results.setting_names

    def side(name: str, variant: Variant, coded: bool) -> Variant:
        wanted = variant._replace(coding=coded)
        return wanted if name == variant.scheme and wanted in known else variant

    codings = (False, True) if coding else (False,)
    pairs = [(side(a, named[0], coded), side(b, named[1], coded)) for coded in codings]
    if a == b:
        pairs = [(side(a, named[0], True), side(b, named[1], False))]
    frames = [
        results.compare(first, second, measure or "ports", by, {"study": study} if study else None).assign(
            a=str(first), b=str(second), measure=measure or "ports"
        )
        for by in (["scenario", *settings], ["study"])
        for first, second in dict.fromkeys(pairs)
        if first != second
    ]
    if not (found := [frame for frame in frames if len(frame)]):
        raise InputError.of(
            f"no scenario has {measure or 'ports'} of both {a} and {b}. Run them in one study.",
            place=str(results.folder),
        )
    frame = pd.concat(found, ignore_index=True).fillna({"scenario": "all"})
    return results.typed(frame)[["scenario", *settings, "a", "b", "measure", *COMPARISON_COLUMNS]]


def without_constants(results: Results, frame: pd.DataFrame) -> pd.DataFrame:
    """For a terminal: without the settings that never vary or that the study implies, and the finer figures."""
    varying = (key for key in frame if key in results.setting_names and key != "study")
    dull = [key for key in varying if frame[key].nunique(dropna=False) < 2 or key in ("topology", "overlap")]
    return frame.drop(columns=[*dull, "uncoded_sd", "coded_sd", "uncoded_hops", "coded_hops"])


@lru_cache(maxsize=8)
def coding_savings(results: Results) -> pd.DataFrame:
    """Each study's saving from coding, for each scheme and measure. `baseline` is without coding."""
    rows = [
        {"study": study, "scheme": scheme, "measure": measure}
        | _row(results, results.pairs(Variant(scheme, True), Variant(scheme, False), measure, {"study": study}))
        for study in studies(results)
        for scheme in dict.fromkeys(variant.scheme for variant in results.variants({"study": study}))
        for measure in reversed(SUMMARISED)
    ]
    return _frame(rows, "study", "scheme", "measure")


@lru_cache(maxsize=8)
def beyond_savings(results: Results) -> pd.DataFrame:
    """Without a hop limit: what coding, relaying alone and the whole search each save."""
    rows = [
        {"question": question, "study": study, "scheme": str(scheme), "against": str(baseline)}
        | _row(results, results.pairs(scheme, baseline, "ports", {"study": study, "max_hops": None}))
        for question, comparisons in BEYOND.items()
        for study in studies(results)
        if study not in other_traffic_studies(results)
        for scheme, baseline in comparisons
    ]
    return _frame(rows, "question", "study", "scheme", "against")


def hop_limit_costs(results: Results) -> pd.DataFrame:
    """The extra ports of `best` under each hop limit, in percent, against the same instances without a limit."""
    scenarios = {one: name for name, one in results.scenarios.items()}  # `best` has no parameters
    free = {replace(one, study=""): name for one, name in scenarios.items() if one.max_hops is None}
    pairs: dict[tuple[str, int], list[Pair]] = {}
    for scenario, name in scenarios.items():
        if scenario.max_hops and (twin := free.get(replace(scenario, study="", max_hops=None))):
            pair = (Series(name, "best", True, "ports"), Series(twin, "best", True, "ports"))
            pairs.setdefault((scenario.study, scenario.max_hops), []).append(pair)
    rows = [{"study": study, "max_hops": limit} | _row(results, own) for (study, limit), own in pairs.items()]
    frame = _frame(rows, "study", "max_hops")
    extra = {"extra": -frame["saving"], "extra_low": -frame["saving_high"], "extra_high": -frame["saving_low"]}
    return frame.drop(columns=["saving", "saving_low", "saving_high"]).assign(**extra)


def _row(results: Results, pairs: list[Pair]) -> dict[str, Any]:
    found: Estimate | None = results.pooled(pairs)
    if found is None:
        return {}
    hops = [pd.Series([results.mean(pair[side]._replace(figure="hops")) for pair in pairs]).mean() for side in (1, 0)]
    interval = (found.saving, found.saving - found.saving_margin, found.saving + found.saving_margin)
    return dict(
        zip(_FIGURES, (found.scenarios, found.trials, found.baseline, found.mean, *interval, *hops), strict=True)
    )


def _frame(rows: Iterable[dict[str, Any]], *keys: str) -> pd.DataFrame:
    return pd.DataFrame([row for row in rows if "trials" in row], columns=[*keys, *_FIGURES])
