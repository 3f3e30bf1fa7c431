"""The names that a user's parameter or measure cannot have. Each becomes a column beside those that have them."""

from collections.abc import Iterator

from ringcode_batch.experiments.measures import MEASURES, OTHER_NAMES
from ringcode_batch.experiments.settings import KINDS, STUDY_OPTIONS
from ringcode_engine.base.errors import shown

_OF_ROWS = ("scenario", "trial", "scheme", "lower_bound", "uncoded_bound", "status", "within_limits", "batched")
_OF_TABLES = (
    "a", "b", "against", "baseline", "coded", "coded_hops", "coded_sd", "counting", "difference", "difference_high",
    "difference_low", "filters", "high", "line", "losses", "low", "mean", "measure", "median", "none", "p5", "p25",
    "p75", "p95", "percent_of_trials", "published", "ratio", "run_code", "saving_high", "saving_low", "scenarios",
    "scheme_mean", "seed", "ties", "trials", "uncoded", "uncoded_hops", "uncoded_sd", "wins",
)  # fmt: skip
SETTINGS = (*KINDS, *STUDY_OPTIONS, "sites", "rate")
TAKEN = (
    dict.fromkeys((*_OF_ROWS, *_OF_TABLES), "a column of the results")
    | dict.fromkeys((*MEASURES, *OTHER_NAMES), "a built-in measure")
    | dict.fromkeys(SETTINGS, "a setting")
)


def name_problems(what: str, name: object) -> Iterator[str]:
    if not (isinstance(name, str) and name.isidentifier()):
        yield f"the {what} {shown(name)} needs a name of letters, digits and underscores. Rename it."
    elif name in TAKEN:
        fix = f"Rename it in the function, as my_{name}"
        if what == "parameter" and name in STUDY_OPTIONS:
            fix += f", or set {name} for the whole study"
        yield f"the {what} {shown(name)} has the name of {TAKEN[name]}. {fix}."
