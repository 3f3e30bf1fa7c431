"""Names in words for studies, schemes and settings, the same in figures, tables and pages."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from ringcode_batch.analysis.replication import TABLES
from ringcode_batch.analysis.results import Results, Variant
from ringcode_batch.experiments.measures import BOUND
from ringcode_batch.experiments.settings import STUDY_OPTIONS
from ringcode_batch.experiments.taken_names import TAKEN
from ringcode_engine.base.values import counted
from ringcode_engine.planning.schemes import SCHEMES

_OTHER_SETTINGS = {
    "sites": ("Ring size (mean sites)", "The mean number of sites on a ring, by which the paper labels a scenario."),
    "rate": ("Mean rate (units)", "How many units of traffic each member of a group sends, on average."),
    "generator": ("Source of traffic", "The function or the file that the rings come from."),
}
"""The title and the meaning of each setting that is no option."""
NO_INTERVAL = "One trial gives no interval."


def title_of(setting: str) -> str:
    if own := STUDY_OPTIONS.get(setting):
        return own.axis or own.label
    if setting in _OTHER_SETTINGS:
        return _OTHER_SETTINGS[setting][0]
    if setting.startswith("params."):
        return setting.replace("params.", "Parameter ", 1)
    return setting.capitalize() if setting in TAKEN else setting  # a scheme's parameter keeps its spelling


def meaning_of(setting: str) -> str | None:
    if own := STUDY_OPTIONS.get(setting):
        return own.help
    return _OTHER_SETTINGS[setting][1] if setting in _OTHER_SETTINGS else None


def noun_of(setting: str) -> str:
    title = title_of(setting).split(" (")[0]
    return title if title == setting else title[0].lower() + title[1:]


def value_text(value: Any) -> str:
    """A setting's value in a link or a command."""
    if value is None or value != value:  # pandas turns a missing setting into NaN
        return "none"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def value_name(value: Any) -> str:
    """A setting's value for a reader."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value_text(value)


def setting_text(setting: str, value: Any) -> str:
    """As `g = 8` or `hop limit = 2`."""
    return f"{noun_of(setting)} = {value_name(value)}"


def filters_text(filters: Mapping[str, Sequence[Any]]) -> str:
    """As the command line would give them."""
    return "; ".join(f"{key}={','.join(map(value_text, values))}" for key, values in filters.items())


def in_order(values: Iterable[Any]) -> list[Any]:
    return sorted(set(values), key=lambda v: (0, v, "") if isinstance(v, int | float) else (1, 0, value_text(v)))


def scheme_name(scheme: str) -> str:
    """In words, with the code name second. A user's own scheme has only its name."""
    if scheme == BOUND:
        return "Lower bound"
    title = getattr(SCHEMES.get(scheme), "title", scheme)
    return title if title.casefold() == scheme.casefold() else f"{title} ({scheme})"


def variant_name(variant: Variant) -> str:
    if variant.scheme == BOUND:
        return scheme_name(BOUND)
    return f"{scheme_name(variant.scheme)}, {'coded' if variant.coding else 'uncoded'}"


def kind_of_ring(settings: Mapping[str, Any]) -> str:
    ring = {"hub": "Hub ring", "unhubbed": "Un-hubbed ring"}.get(settings.get("topology", ""), "Rings")
    groups = {True: "overlapping groups", False: "separate groups", None: "own traffic"}.get(
        settings.get("overlap", "")
    )
    traffic = {"unequal": "uneven groups", "multicast": "multicast", "circuits": "circuits"}.get(
        settings.get("traffic", "")
    )
    return ", ".join(filter(None, [ring, traffic or groups]))


def papers_table(results: Results, study: str) -> str | None:
    """The paper's table that a study is named after, if it has that table's kind of ring and groups."""
    kind = {key: value for key, value in TABLES.get(study, {}).items() if key != "measure"}
    return study if kind and results.select({"study": study} | kind) else None


@lru_cache(maxsize=256)
def study_name(results: Results, study: str) -> str:
    first, *others = (results.settings[name] for name in results.select({"study": study}))
    shared = {key: value for key, value in first.items() if all(other.get(key) == value for other in others)}
    return f"{kind_of_ring(shared)} ({'Table ' if papers_table(results, study) else ''}{study})"


def provenance(results: Results, trials: Sequence[int]) -> str:
    fewest, most = min(trials, default=0), max(trials, default=0)
    amount = counted(most, "trial") if fewest == most else f"{fewest:,} to {most:,} trials"
    partial = f" Partial results: {results.completeness:.0%} of the sweep." if results.partial else ""
    return f"{amount} a scenario, seed {results.seed}.{partial}"


def left_out(results: Results) -> list[str]:
    """A warning for each kind of part that belongs to another run."""
    return [f"{why} Such parts are left out, and running the sweep again sets them aside." for why in results.foreign]


def file_name(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:60] or "study"


def with_interval(value: float, low: float, high: float, digits: int = 1, unit: str = "%") -> str:
    """As `13.1% (12.9 to 13.3)`. A single trial has no interval."""
    if 0 < high - low < 2 * 10**-digits:  # a narrow interval would look like none
        digits += 1
    return f"{value:z.{digits}f}{unit}" + ("" if math.isnan(low) else f" ({low:z.{digits}f} to {high:z.{digits}f})")


def span_text(low: float, high: float) -> str:
    """As `1.2 to 3.4`, or one number if the two look alike."""
    return " to ".join(dict.fromkeys(f"{value:z.1f}" for value in (low, high)))


def any_interval(lows: Iterable[Any]) -> bool:
    """Whether there is an interval to speak of, given the lower ends. A single trial has none."""
    return any(low is not None and not math.isnan(low) for low in lows)


def error_bars(lows: Iterable[Any]) -> str:
    return "Error bars are 95% intervals." if any_interval(lows) else NO_INTERVAL


def interval_title(title: str, lows: Iterable[Any]) -> str:
    return f"{title} (95% interval)" if any_interval(lows) else title


def digits_for(values: Iterable[float]) -> int:
    """The decimals that give the smallest of these two significant digits, and at least one."""
    smallest = min((abs(value) for value in values if value and not math.isnan(value)), default=1)
    return min(max(1, 1 - math.floor(math.log10(smallest))), 8)
