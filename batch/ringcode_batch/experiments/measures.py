"""The one table of measures. A study's keys, the columns of its rows, and every figure's choices come from it."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any, NamedTuple

from ringcode_engine.kit.plan import Plan

BOUND = "lower_bound"
"""The name under which the lower bound is listed among the schemes."""


class Measure(NamedTuple):
    name: str
    label: str
    unit: str
    meaning: str
    of_plan: Callable[[Plan], float | None] | None = None
    """Any number, or `None` where it does not apply. Each row stores it."""
    of_bound: Callable[[Any, Any], Any] | None = None
    """In place of that, how it follows from the ports and the lower bounds of many trials."""
    in_words: str = ""
    """What a sentence calls it. By default, that is its label."""
    is_count: bool = False
    """Whether it is always a whole number, and never below zero."""
    is_share: bool = False
    """Whether it is 0 or 100 in each trial, so that only its mean says anything."""
    is_timed: bool = False
    """Whether it differs from run to run, and so is stored apart from the rows."""
    needs: str = "ports"
    """For one that the rows do not store: the figure that a scheme's rows must have."""
    why_lacking: str = ""
    also: tuple[str, ...] = ()
    """Other spellings of its name."""
    higher_is_better: bool = False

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
        return not (self.is_count or self.of_bound or self.is_timed)


def _count(name: str, label: str, meaning: str, unit: str = "", **more: Any) -> Measure:
    return Measure(name, label, unit, meaning, attrgetter(name), is_count=True, **more)


MEASURES = {
    measure.name: measure
    for measure in (
        _count("ports", "Ports", "A port is one transmitter or one receiver.", "all", in_words="all ports"),
        _count(
            "downstream", "Downstream ports", "Downstream ports serve the lightpaths that leave a hub.",
            why_lacking="Only a hub ring has downstream ports.",
        ),
        _count("transceivers", "Transceivers", "A transceiver is a module with one transmitter and one receiver."),
        Measure(
            "cost", "Cost", "", "A design's cost is in the money of its price list, or in cards if it has none.",
            attrgetter("cost"), why_lacking="Only a study with equipment, or with priced instances, has a cost.",
        ),
        Measure(
            "gap", "Gap to the bound", "%, all ports",
            "The gap is how far a plan's ports lie above the lower bound, in percent of the bound.",
            of_bound=lambda ports, bound: 100 * (ports / bound - 1), in_words="the gap to the lower bound",
        ),
        Measure(
            "optimal", "Proved optimal", "% of trials", "A plan is proved optimal if its ports equal the lower bound.",
            of_bound=lambda ports, bound: 100 * (ports == bound), in_words="the share proved optimal", is_share=True,
            needs="hops", also=("proved",), higher_is_better=True,  # a scheme without hops builds no plan
        ),
        _count("hops", "Hops", "A plan's hops are the most lightpaths that any data crosses in turn."),
        _count("wavelengths", "Wavelengths", "These are the different wavelengths that a plan uses."),
        Measure(
            "delay_ms", "Delay", "ms", "A plan's delay is the time until its last receiver has everything.",
            attrgetter("delay_ms"), also=("delay",), why_lacking="Only a ring with span lengths has a delay.",
        ),
        _count("coded_slots", "Coded slots", "A coded slot holds a combination of several units of data."),
        _count(
            "coding_ports", "Ports that code or decode",
            "These ports send a coded slot, or receive one that their site has a use for.",
        ),
        Measure(
            "utilisation", "Utilisation", "share of slots",
            "Utilisation is the share of the lightpaths' slots that are filled, from 0 to 1.",
            attrgetter("utilisation"), also=("utilization",), higher_is_better=True,
        ),
        Measure(
            "seconds", "Run time", "seconds per plan", "Run time is measured on the sweep's workers.", is_timed=True,
            why_lacking="Rows from an earlier release have no run time: sweep into a new folder.",
            also=("time", "runtime", "run_time"),
        ),
        Measure(
            "saving", "Saving", "", "A saving is how much less a scheme needs than its baseline on the same rings.",
            in_words="the saving", higher_is_better=True,
        ),
    )
}  # fmt: skip
IN_EVERY_ROW = ("ports", "downstream", "hops")
"""The paper's schemes can count these without building a plan."""
ON_REQUEST = tuple(name for name, measure in MEASURES.items() if measure.of_plan and name not in IN_EVERY_ROW)
"""A study that lists one of these has every plan built."""
TIMED = tuple(name for name, measure in MEASURES.items() if measure.is_timed)
SUMMARISED = ("ports", "downstream")
"""Those of the summary, whose paired statistics are worked out once and kept."""
SAVABLE = (*SUMMARISED, *ON_REQUEST)
"""Those that a saving can count."""
OTHER_NAMES = {other: name for name, measure in MEASURES.items() for other in measure.also}


def measure_of(name: str) -> Measure:
    """A user's own measure is known only by its name, since its code is never run to read a folder."""
    return MEASURES.get(name) or Measure(name, name, "", "", in_words=name)
