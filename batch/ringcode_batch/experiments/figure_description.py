"""The one description of a figure or table, for `ringcode figure`, Python, experiment files and the dashboard."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ringcode_batch.experiments.measures import MEASURES, SAVABLE
from ringcode_engine.base.declarations import only, option, options_of
from ringcode_engine.base.errors import InputError, collecting, refuse, shown, suggestion
from ringcode_engine.base.forms import Flag, Typed
from ringcode_engine.base.messages import Drop, Give, Message, Named, all_named, joined
from ringcode_engine.base.values import plain

_OTHER_NAMES = {other: name for name, measure in MEASURES.items() for other in measure.also}

_ALWAYS = ("kind", "name", "title", "caption", "x_label", "y_label")
_SERIES = ("study", "where", "y", "schemes", "scheme", "baseline", "measure", "labels")
KINDS = {
    "lines": (*_SERIES, "x", "by", "panels", "log_x", "log_y"),
    "bars": (*_SERIES, "x", "by", "panels"),
    "distribution": ("study", "where", "y", "schemes", "scheme", "labels", "x", "by", "panels", "log_x", "log_y"),
    "trade-off": ("study", "where", "y", "schemes", "scheme", "labels", "x", "by", "panels", "log_x", "log_y"),
    "profile": ("study", "where", "y", "schemes", "labels", "panels", "log_x"),
    "heat-map": (*_SERIES[:-1], "x", "by", "panels"),
    "spread": _SERIES[:-1],
    "headline": ("study",),
    "replication": ("study",),
}
"""Each kind of figure, and the arguments that it can use."""


def _text(example: str = "TEXT") -> Typed:
    return Typed("text that is not empty", lambda text: isinstance(text, str) and text.strip(), example=example)


def _is_texts(value: Any) -> bool:
    return isinstance(value, list | tuple) and bool(value) and all(isinstance(entry, str) for entry in value)


_SCHEMES = Typed('a list of names, such as ["hsm", "relay:coded"]', _is_texts, example="LIST")
_FILTERS = Typed(
    "a table of settings, such as { g = 16 }", lambda value: isinstance(value, Mapping), example="SETTING=VALUE",
    repeats=True,
)  # fmt: skip
_LABELS = Typed(
    'a table of names, such as { "hsm:coded" = "HSM" }',
    lambda value: isinstance(value, Mapping) and all(isinstance(text, str) and text for text in value.values()),
    example="SCHEME=TEXT", repeats=True,
)  # fmt: skip


@dataclass(frozen=True)
class Description:
    """What to draw. Whatever is left out is chosen to suit the results folder."""

    kind: str | None = option(None, _text("KIND"), "Kind of figure", f"One of {', '.join(KINDS)}. It is usually lines.")
    study: str | None = option(None, _text("NAME"), "Study", "By default, the first study that has the schemes.")
    y: str | None = option(
        None, _text("MEASURE"), "Measure", f"One of {', '.join(MEASURES)}. A table takes several, with commas."
    )
    x: str | None = option(
        None, _text("SETTING"), "Along the bottom",
        "A setting, such as g, n_max or params.NAME; scheme, for one bar each; or a second measure.",
    )  # fmt: skip
    schemes: tuple[str, ...] = option(
        (), _SCHEMES, "Schemes", "Such as a,b:coded,lower_bound. A bare name is the scheme without coding and with it."
    )
    scheme: str | None = option(
        None, _text("NAME"), "Scheme", "One scheme, which is the coded one if its name is bare."
    )
    baseline: str | None = option(
        None, _text("NAME"), "Against", "What a saving is against. By default, the same scheme without coding."
    )
    measure: str | None = option(None, _text("MEASURE"), "Counting", f"What a saving counts: {', '.join(SAVABLE)}.")
    by: str | None = option(
        None, _text("SETTING"), "A series for each", "Each value of this setting gets one. With none, they are pooled."
    )
    panels: str | None = option(None, _text("SETTING"), "A panel for each", "Each value of this setting gets a panel.")
    where: Mapping[str, Any] = option(
        {}, _FILTERS, "Filters", "Only the scenarios with these settings, such as g=8,16."
    )
    log_x: bool = option(False, Flag(), "Logarithmic x axis", "Draw the x axis on a logarithmic scale.")
    log_y: bool = option(False, Flag(), "Logarithmic y axis", "Draw the y axis on a logarithmic scale.")
    x_label: str | None = option(None, _text(), "Label of the x axis", "In place of the x axis's usual label.")
    y_label: str | None = option(None, _text(), "Label of the y axis", "In place of the y axis's usual label.")
    labels: Mapping[str, str] = option({}, _LABELS, "Name of", "The names of schemes in the legend.", also=("label",))
    title: str | None = option(None, _text(), "Title", "In place of the usual title.")
    caption: str | None = option(None, _text(), "Caption", "In place of the usual caption.")
    name: str | None = option(None, _text(), "Name", "The name of its files in a report.")

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Description:
        """From arguments or a TOML table, with every problem named that can be seen without the results."""
        known = options_of(cls)
        values = {key: plain(value) for key, value in given.items() if value is not None}
        refuse(f"There is no argument {shown(key)}. {suggestion(key, known)}" for key in values if key not in known)
        if isinstance(values.get("schemes"), str):
            values["schemes"] = [name.strip() for name in values["schemes"].split(",")]
        if _is_texts(values.get("y")):
            values["y"] = ",".join(values["y"])
        refuse(problem for key, value in values.items() for problem in known[key].problems(value))
        values["schemes"] = tuple(dict.fromkeys(values.get("schemes", ())))
        if "y" in values:
            values["y"] = ",".join(dict.fromkeys(_measure(name.strip()) for name in values["y"].split(",")))
        if "x" in values:
            values["x"] = _OTHER_NAMES.get(values["x"], values["x"])
        description = cls(**values)
        refuse(description._problems())
        return description

    @property
    def given(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value not in (None, False, (), {})}

    @property
    def drawn_as(self) -> str:
        if self.kind:
            return self.kind
        if not self.given.keys() - set(_ALWAYS):
            return "headline"
        return "trade-off" if self.x in MEASURES else "bars" if self.x == "scheme" else "lines"

    @property
    def measures(self) -> list[str]:
        if self.y:
            return self.y.split(",")
        compares = self.baseline or self.measure or not self.schemes or self.drawn_as == "spread"
        return ["saving" if compares and "baseline" in KINDS[self.drawn_as] else "ports"]

    def _problems(self) -> Iterator[str]:
        if (kind := self.drawn_as) not in KINDS:
            yield f"There is no chart {shown(kind)} here. Choose from {', '.join(KINDS)}."
            return
        for key in self.given:
            if key not in (*_ALWAYS, *KINDS[kind]):
                others = ", ".join(name for name, keys in KINDS.items() if key in keys)
                taken = joined(", ", map(Named, KINDS[kind]))
                fault = Message(f"A {kind} figure has no use for ", Named(key), "; it takes ", taken, ". ")
                yield Message(fault, Drop(key), f", or choose one of these kinds: {others}.")
        saving = "saving" in self.measures
        if self.scheme and self.schemes:
            yield Message("Both ", all_named("scheme", "schemes"), " are given. Keep one.")
        if not saving and "baseline" in KINDS[kind]:
            fault = Message(" belongs to a saving, but ", Named("y"), f" is {self.y}. Drop it, or ")
            for key in only(("baseline", "measure"), self.given):
                yield Message(Named(key), fault, Give("y", "saving"), ".")
        if self.measure not in (None, *SAVABLE):
            yield f"There is no measure {shown(self.measure)} for a saving. {suggestion(self.measure, SAVABLE)}"
        usable = usable_measures(kind)
        yield from (
            Message(f"A {kind} figure cannot show {name}. Set ", Named("y"), f" to one of {', '.join(usable)}.")
            for name in self.measures
            if name not in usable
        )
        if kind == "trade-off" and self.x not in (None, *usable):
            yield f"A trade-off figure has a measure along x, not {shown(self.x)}. Choose from {', '.join(usable)}."
        if kind == "distribution" and (self.log_x if self.x else self.log_y):
            wrong, right = ("log_x", "log_y") if self.x else ("log_y", "log_x")
            fix = Message("Use ", Named(right), " in place of ", Named(wrong), ".")
            yield Message("This distribution has its measure on the other axis. ", fix)
        settings = [name for name in (self.x, self.by, self.panels) if name not in (None, "none")]
        if len(set(settings)) < len(settings):
            yield Message(all_named("x", "by", "panels"), " must be different settings. Change or drop one.")


FIGURE_OPTIONS = {name: own for name, own in options_of(Description).items() if name != "name"}


def listed_descriptions(experiment: Mapping[str, Any], key: str) -> list[Description]:
    """An experiment's `[[figure]]` or `[[table]]` entries."""
    entries, found, problems = experiment.get(key, []), [], list[str]()
    if not isinstance(entries, list | tuple) or not all(isinstance(entry, Mapping) for entry in entries):
        raise InputError(f"Each {key} must start with [[{key}]], in double brackets.")
    for number, entry in enumerate(entries, start=1):
        with collecting(problems, f"{key} {number}", as_keys=True):
            found.append(description := Description.of(entry))
            refuse(one_measure_problems(description) if key == "figure" else [])
    refuse(problems)
    return found


def one_measure_problems(description: Description) -> list[str]:
    if len(description.measures) == 1:
        return []
    return [Message(Named("y"), f" is {description.y}, but only a table can hold several measures. Keep one.")]


def usable_measures(kind: str) -> list[str]:
    if kind == "spread":
        return ["saving"]
    return [
        name
        for name, measure in MEASURES.items()
        if (name != "saving" or "baseline" in KINDS[kind])
        and not (kind == "distribution" and measure.is_share)
        and not (kind == "profile" and measure.is_percentage)  # a factor between percentages says little
    ]


def _measure(name: str) -> str:
    if (known := _OTHER_NAMES.get(name.replace("-", "_"), name)) not in MEASURES:
        raise InputError(f"There is no measure {shown(name)}. Choose from {', '.join(MEASURES)}.")
    return known
