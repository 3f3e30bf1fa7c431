"""The one description of a figure or table, for `ringcode figure`, Python, experiment files and the dashboard."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ringcode_batch.experiments.measures import MEASURES, OTHER_NAMES, SAVABLE, measure_of
from ringcode_engine.base.declarations import only, option, options_of
from ringcode_engine.base.errors import InputError, collecting, refuse, shown, suggestion
from ringcode_engine.base.forms import Flag, Typed
from ringcode_engine.base.messages import Drop, Give, Message, Named, all_named, joined
from ringcode_engine.base.values import plain

_ALWAYS = ("kind", "name", "title", "caption", "x_label", "y_label")
_SERIES = ("study", "where", "y", "schemes", "scheme", "baseline", "measure", "labels")
KINDS = {
    "lines": (*_SERIES, "x", "by", "panels", "log_x", "log_y", "mark_best", "higher_is_better"),
    "bars": (*_SERIES, "x", "by", "panels", "mark_best", "higher_is_better"),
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
        None, _text("MEASURE"), "Measure",
        f"One of {', '.join(MEASURES)}, or your own. A table takes several, with commas.",
    )  # fmt: skip
    x: str | None = option(
        None, _text("SETTING"), "Along the bottom",
        "A setting, such as g, params.NAME or a scheme's parameter; scheme, for one bar each; or a second measure.",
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
    labels: Mapping[str, str] = option(
        {}, _LABELS, "Name of", "Your words for schemes, and for your own parameters and measures.", also=("label",)
    )
    mark_best: bool = option(
        False, Flag(), "Mark the best values", "In a table, set the best scheme's value in bold, at each setting."
    )
    higher_is_better: tuple[str, ...] = option(
        (), Typed('a list of measures, such as ["fairness"]', _is_texts, example="LIST"), "Higher is better",
        "Your own measures of which the highest value is the best. For the others, the lowest is.",
    )  # fmt: skip
    title: str | None = option(None, _text(), "Title", "In place of the usual title.")
    caption: str | None = option(None, _text(), "Caption", "In place of the usual caption.")
    name: str | None = option(None, _text(), "Name", "The name of its files in a report.")

    @classmethod
    def of(cls, given: Mapping[str, Any], own: Sequence[str] = ()) -> Description:
        """From arguments or a TOML table, naming every problem that needs no rows. `own` are the user's measures."""
        known = options_of(cls)
        values = {key: plain(value) for key, value in given.items() if value is not None}
        refuse(f"There is no argument {shown(key)}. {suggestion(key, known)}" for key in values if key not in known)
        for key in ("schemes", "higher_is_better"):
            if isinstance(values.get(key), str):
                values[key] = [name.strip() for name in values[key].split(",")]
        if _is_texts(values.get("y")):
            values["y"] = ",".join(values["y"])
        refuse(problem for key, value in values.items() for problem in known[key].problems(value))
        values["schemes"] = tuple(dict.fromkeys(values.get("schemes", ())))
        values["higher_is_better"] = tuple(_measure(name, own) for name in values.get("higher_is_better", ()))
        if "y" in values:
            values["y"] = ",".join(dict.fromkeys(_measure(name.strip(), own) for name in values["y"].split(",")))
        if "x" in values:
            values["x"] = OTHER_NAMES.get(values["x"], values["x"])
            if values["x"] in own:
                values.setdefault("kind", "trade-off")
        description = cls(**values)
        refuse(description._problems(own))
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

    def _problems(self, own: Sequence[str]) -> Iterator[str]:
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
        if self.measure not in (None, *(savable := (*SAVABLE, *own))):
            yield f"There is no measure {shown(self.measure)} for a saving. {suggestion(self.measure, savable)}"
        if self.higher_is_better and not self.mark_best:
            yield Message(Named("higher_is_better"), " belongs to ", Named("mark_best"), ". Add that, or drop it.")
        usable = usable_measures(kind, own)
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


def listed_descriptions(experiment: Mapping[str, Any], key: str, own: Sequence[str]) -> list[Description]:
    """An experiment's `[[figure]]` or `[[table]]` entries."""
    entries, found, problems = experiment.get(key, []), [], list[str]()
    if not isinstance(entries, list | tuple) or not all(isinstance(entry, Mapping) for entry in entries):
        raise InputError(f"Each {key} must start with [[{key}]], in double brackets.")
    for number, entry in enumerate(entries, start=1):
        with collecting(problems, f"{key} {number}", as_keys=True):
            found.append(description := Description.of(entry, own))
            refuse(picture_problems(description) if key == "figure" else [])
    refuse(problems)
    return found


def picture_problems(description: Description) -> Iterator[str]:
    if len(description.measures) > 1:
        yield Message(Named("y"), f" is {description.y}, but only a table can hold several measures. Keep one.")
    if description.mark_best:
        yield Message("Only a table can mark its best values. ", Drop("mark_best", True), ".")


def usable_measures(kind: str, own: Sequence[str]) -> list[str]:
    if kind == "spread":
        return ["saving"]
    return [
        name
        for name, measure in (MEASURES | {name: measure_of(name) for name in own}).items()
        if (name != "saving" or "baseline" in KINDS[kind])
        and not (kind == "distribution" and measure.is_share)
        and not (kind == "profile" and measure.is_percentage)  # a factor between percentages says little
    ]


def _measure(name: str, own: Sequence[str]) -> str:
    if (known := OTHER_NAMES.get(name.replace("-", "_"), name)) not in (*MEASURES, *own):
        raise InputError(f"There is no measure {shown(name)}. Choose from {', '.join((*MEASURES, *own))}.")
    return known
