"""Which settings vary in a study, and the sentences that name those which a figure does not show."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

from ringcode_batch.analysis.results import Results
from ringcode_dashboard.wording import words
from ringcode_engine.base.values import in_a_sentence

_LIKELIEST_AXES = (
    "n", "sites", "rate", "g", "groups", "n_max", "n_min", "r_max", "r_min", "ring_size", "max_hops", "max_wavelengths",
    "max_taps", "max_km", "inequality", "listeners", "senders", "two_way", "traffic", "generator", "protection",
    "overlap", "prove", "topology", "whole_clients", "relays",
)  # fmt: skip
"""Any other setting comes after these."""
_MADE_OF = {"sites": ("ring_size", "n", "n_max", "n_min", "groups"), "rate": ("r_max", "r_min")}
"""The paper's two labels for a scenario, and the settings from which each is worked out."""


def dimensions(results: Results, study: str) -> dict[str, list[Any]]:
    """The settings that vary in a study, each under one name, with their values."""
    scenarios = results.select({"study": study})
    return {key: values_of(results, scenarios, key) for key in _dimensions(results, study).values()}


def values_of(results: Results, scenarios: Iterable[str], key: str) -> list[Any]:
    return words.in_order(results.settings[name].get(key) for name in scenarios)


def still_varying(results: Results, scenarios: Sequence[str], held: Iterable[str | None] = ()) -> Iterator[str]:
    """The settings in which two of these scenarios differ, although they share their study and the `held` settings."""
    alike: dict[tuple[Any, ...], list[str]] = {}
    keys = ["study", *filter(None, held)]
    for name in scenarios:
        alike.setdefault(tuple(results.settings[name].get(key) for key in keys), []).append(name)
    studies = dict.fromkeys(study for study, *_ in alike)
    for key in dict.fromkeys(key for study in studies for key in _dimensions(results, study).values()):
        if any(len({results.settings[name].get(key) for name in own}) > 1 for own in alike.values()):
            yield key


def unshown(
    results: Results,
    scenarios: Sequence[str],
    shown: Sequence[str | None] = (),
    noun_of: Callable[[str], str] = words.noun_of,
) -> list[str]:
    """Sentences that name each setting which varies among these scenarios, and is not one of those shown."""
    studies = dict.fromkeys(results.settings[name]["study"] for name in scenarios)
    named = {_dimensions(results, study).get(key, key) for study in studies for key in shown if key}
    pooled = list(still_varying(results, scenarios, shown))
    tied = [key for key in still_varying(results, scenarios) if key not in {*named, *pooled}]
    return [
        f"{start} {in_a_sentence(map(noun_of, keys))}."
        for start, keys in (("Pooled over", pooled), ("The points also differ in", tied))
        if keys
    ]


@lru_cache(maxsize=64)
def _dimensions(results: Results, study: str) -> dict[str, str]:
    """Each setting that varies, and the name under which it is offered. The likeliest axes come first."""
    settings = [results.settings[name] for name in results.select({"study": study})]

    def combinations(*keys: str) -> int:
        return len({tuple(own.get(key) for key in keys) for own in settings})

    keys = dict.fromkeys([*_LIKELIEST_AXES, *(key for own in settings for key in own)])
    names = {key: key for key in keys if key not in ("scenario", "params") and combinations(key) > 1}
    if "n" in names and all(own["n"] for own in settings):
        names |= {"n_min": "n", "n_max": "n"}
    else:
        names.pop("n", None)
    for label, parts in _MADE_OF.items():
        varying = [part for part in parts if names.get(part) == part]
        renamed = [part for part in varying if combinations(label, part) == combinations(label) == combinations(part)]
        if label not in names or not varying:
            continue
        if renamed == ["n"]:
            names[label] = "n"
        elif len(renamed) == 1:
            names[renamed[0]] = label
        else:  # a label that blends several settings would hide them, so they take its place
            order = [part for key in names for part in (varying if key == label else [key])]
            names = {key: names[key] for key in order}
    return names
