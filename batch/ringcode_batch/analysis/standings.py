"""How a user's own schemes stand against the strongest rival of each study."""

from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import Any, NamedTuple

from ringcode_batch.analysis.findings import own_schemes
from ringcode_batch.analysis.intervals import Estimate
from ringcode_batch.analysis.results import Results, Variant
from ringcode_batch.analysis.walk import Series


class Standing(NamedTuple):
    """One scheme, with one coding and one value of each parameter, pooled over a study."""

    variant: Variant
    parameters: Mapping[str, Any]
    is_own: bool
    means: dict[str, float]
    """Its ports, and the measures that the study lists."""
    rival: Variant | None
    """The built-in scheme against which it saves least. That has coding only if this one has."""
    against: Estimate | None


def standings(results: Results, study: str) -> list[Standing]:
    """The user's own come first, and among them those with the fewest ports."""
    own, variants = own_schemes(results, study), results.variants({"study": study})
    rivals = [one for one in variants if one.scheme not in own and _builds_plans(results, study, one)]
    found = (
        _standing(results, variant, views, rivals, variant.scheme in own)
        for variant in (variants if own else ())
        for views in _by_parameters(results, study, variant)
    )
    return sorted(found, key=lambda one: (not one.is_own, one.means["ports"]))


def _builds_plans(results: Results, study: str, variant: Variant) -> bool:
    return any(results.has(Series(name, *variant, "hops")) for name in results.select({"study": study}))


def _by_parameters(results: Results, study: str, variant: Variant) -> Iterator[list[str]]:
    by_label: dict[str, list[str]] = {}
    for name in results.select({"study": study}):
        if results.has(Series(name, *variant, "ports")):
            by_label.setdefault(results.views[name].schemes[variant.scheme].label, []).append(name)
    return iter(by_label.values())


def _standing(results: Results, variant: Variant, views: list[str], rivals: list[Variant], is_own: bool) -> Standing:
    recordings = [results.manifest.recording[results.scenarios[name]] for name in views]
    means = {}
    for measure in dict.fromkeys(["ports", *(name for own in recordings for name in (*own.own, *own.further))]):
        if pairs := results.present((one := Series(name, *variant, measure), one) for name in views):
            means[measure] = fmean(results.mean(series) for series, _ in pairs)
    met = {}
    for other in (one for one in rivals if is_own and one.coding <= variant.coding):
        pairs = results.present((Series(name, *variant, "ports"), Series(name, *other, "ports")) for name in views)
        if found := results.pooled(pairs):
            met[other] = found
    rival = min(met, key=lambda one: met[one].saving, default=None)
    parameters = results.views[views[0]].schemes[variant.scheme].settings
    return Standing(variant, parameters, is_own, means, rival, met[rival] if rival else None)
