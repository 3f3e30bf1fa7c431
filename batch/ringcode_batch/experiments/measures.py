"""The one table of measures. A study's keys, the columns of its rows, and every figure's choices come from it."""

from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

from ringcode_engine.kit.plan import Plan

BOUND = "lower_bound"
"""The name under which the lower bound is listed among the schemes."""


class Measure(NamedTuple):
    name: str
    label: str
    unit: str
    meaning: str
    of_plan: Callable[[Plan], float | None] | None = None
    """Any number, or `None` where it does not apply. Without this, the measure follows from the other columns."""
    in_words: str = ""
    """What a sentence calls it. By default, that is its label."""
    is_count: bool = False
    """Whether it is always a whole number, and never below zero."""

    @property
    def noun(self) -> str:
        return self.in_words or self.label[0].lower() + self.label[1:]

    @property
    def bare_noun(self) -> str:
        """As it follows a number or an adjective."""
        return self.noun.removeprefix("the ").removeprefix("all ")

    @property
    def axis(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def is_percentage(self) -> bool:
        return self.unit.startswith("%")

    @property
    def has_any_size(self) -> bool:
        """Whether its values may be too small to show with one decimal."""
        return not (self.is_count or self.is_percentage or self.name == "saving")

    @property
    def can_be_negative(self) -> bool:
        return self.of_plan is not None and not self.is_count


def _count(name: str, label: str, meaning: str, unit: str = "", in_words: str = "") -> Measure:
    return Measure(name, label, unit, meaning, attrgetter(name), in_words, is_count=True)


MEASURES = {
    measure.name: measure
    for measure in (
        _count("ports", "Ports", "A port is one transmitter or one receiver.", "all", "all ports"),
        _count("downstream", "Downstream ports", "Downstream ports serve the lightpaths that leave a hub."),
        _count("transceivers", "Transceivers", "A transceiver is a module with one transmitter and one receiver."),
        Measure(
            "gap", "Gap to the bound", "%, all ports",
            "The gap is how far a plan's ports lie above the lower bound, in percent of the bound.",
            in_words="the gap to the lower bound",
        ),
        Measure(
            "optimal", "Proved optimal", "% of trials", "A plan is proved optimal if its ports equal the lower bound.",
            in_words="the share proved optimal",
        ),
        _count("hops", "Hops", "A plan's hops are the most lightpaths that any data crosses in turn."),
        _count("wavelengths", "Wavelengths", "These are the different wavelengths that a plan uses."),
        Measure("seconds", "Run time", "seconds per plan", "Run time is measured on the sweep's workers."),
        Measure(
            "saving", "Saving", "", "A saving is how much less a scheme needs than its baseline on the same rings.",
            in_words="the saving",
        ),
    )
}  # fmt: skip
IN_EVERY_ROW = ("ports", "downstream", "hops")
"""The paper's schemes can count these without building a plan."""
ON_REQUEST = tuple(name for name, measure in MEASURES.items() if measure.of_plan and name not in IN_EVERY_ROW)
"""A study that lists one of these has every plan built."""
SUMMARISED = ("ports", "downstream")
"""Those of the summary, whose paired statistics are worked out once and kept."""
SAVABLE = (*SUMMARISED, *ON_REQUEST)
"""Those that a saving can count."""
