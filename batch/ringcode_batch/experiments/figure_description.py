"""The one description of a figure or table, for `ringcode figure`, Python, experiment files and the dashboard."""

from __future__ import annotations

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from ringcode_engine.base.errors import InputError, collecting, refuse, shown, suggestion
from ringcode_engine.base.forms import Flag
from ringcode_engine.base.values import plain

BOUND = "lower_bound"
"""The name under which the lower bound is listed among the schemes."""


class Measure(NamedTuple):
    noun: str
    axis: str
    meaning: str


MEASURES = {
    "ports": Measure("all ports", "Ports (all)", "A port is one transmitter or one receiver."),
    "downstream": Measure(
        "downstream ports", "Downstream ports", "Downstream ports serve the lightpaths that leave a hub."
    ),
    "transceivers": Measure(
        "transceivers", "Transceivers", "A transceiver is a module with one transmitter and one receiver."
    ),
    "gap": Measure(
        "the gap to the lower bound",
        "Gap to the bound (%, all ports)",
        "The gap is how far a plan's ports lie above the lower bound, in percent of the bound.",
    ),
    "optimal": Measure(
        "the share proved optimal",
        "Proved optimal (% of trials)",
        "A plan is proved optimal if its ports equal the lower bound.",
    ),
    "hops": Measure("hops", "Hops", "A plan's hops are the most lightpaths that any data crosses in turn."),
    "wavelengths": Measure("wavelengths", "Wavelengths", "These are the different wavelengths that a plan uses."),
    "seconds": Measure("run time", "Run time (seconds per plan)", "Run time is measured on the sweep's workers."),
    "saving": Measure(
        "the saving", "Saving", "A saving is how much less a scheme needs than its baseline on the same rings."
    ),
}
COUNTS = ("ports", "downstream", "transceivers", "wavelengths")
"""The measures that a saving can count."""
_OTHER_NAMES = {"time": "seconds", "runtime": "seconds", "run_time": "seconds", "proved": "optimal"}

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


@dataclass(frozen=True)
class Description:
    """What to draw. Whatever is left out is chosen to suit the results folder."""

    kind: str | None = None
    study: str | None = None
    y: str | None = None
    """A measure. A table may have several, with commas between them."""
    x: str | None = None
    schemes: tuple[str, ...] = ()
    """A bare name stands for the scheme without coding and with it."""
    scheme: str | None = None
    """One scheme, which is the coded one if its name is bare."""
    baseline: str | None = None
    measure: str | None = None
    """What a saving counts."""
    by: str | None = None
    panels: str | None = None
    where: Mapping[str, Any] = field(default_factory=dict)
    log_x: bool = False
    log_y: bool = False
    x_label: str | None = None
    y_label: str | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    title: str | None = None
    caption: str | None = None
    name: str | None = None
    """The name of its files in a report."""

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Description:
        """From arguments or a TOML table, with every problem named that can be seen without the results."""
        known = [one.name for one in fields(cls)]
        values = {key: plain(value) for key, value in given.items() if value is not None}
        refuse(f"There is no argument {shown(key)}. {suggestion(key, known)}" for key in values if key not in known)
        if isinstance(values.get("schemes"), str):
            values["schemes"] = [name.strip() for name in values["schemes"].split(",")]
        if _is_texts(values.get("y")):
            values["y"] = ",".join(values["y"])
        refuse(problem for key, value in values.items() for problem in _type_problems(key, value))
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

    def command(self, folder: str, out: str, *options: str) -> str:
        """The `ringcode figure` command that draws this."""
        words = ["ringcode", "figure", folder]
        for key, value in self.given.items():
            flag = "--" + key.replace("_", "-").replace("labels", "label")
            if isinstance(value, Mapping):
                words += (word for name, entry in value.items() for word in (flag, f"{name}={_with_commas(entry)}"))
            elif value is True:
                words.append(flag)
            else:
                text = _with_commas(value)
                words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
        return shlex.join([*words, *options, "--out", out])

    def _problems(self) -> Iterator[str]:
        if (kind := self.drawn_as) not in KINDS:
            yield f"There is no chart {shown(kind)} here. Choose from {', '.join(KINDS)}."
            return
        for key in self.given:
            if key not in (*_ALWAYS, *KINDS[kind]):
                others = ", ".join(name for name, keys in KINDS.items() if key in keys)
                yield (
                    f"A {kind} figure has no use for {key}; it takes {', '.join(KINDS[kind])}. "
                    f"Drop {key}, or choose one of these kinds: {others}."
                )
        saving = "saving" in self.measures
        if self.scheme and self.schemes:
            yield "Both scheme and schemes are given. Keep one."
        if not saving and "baseline" in KINDS[kind]:
            yield from (
                f"{key} belongs to a saving, but y is {self.y}. Drop {key}, or set y to saving."
                for key in ("baseline", "measure")
                if key in self.given
            )
        if self.measure not in (None, *COUNTS):
            yield f"There is no measure {shown(self.measure)} for a saving. {suggestion(self.measure, COUNTS)}"
        usable = usable_measures(kind)
        yield from (
            f"A {kind} figure cannot show {name}. Set y to one of {', '.join(usable)}."
            for name in self.measures
            if name not in usable
        )
        if kind == "trade-off" and self.x not in (None, *usable):
            yield f"A trade-off figure has a measure along x, not {shown(self.x)}. Choose from {', '.join(usable)}."
        if kind == "distribution" and (self.log_x if self.x else self.log_y):
            wrong, right = ("log_x", "log_y") if self.x else ("log_y", "log_x")
            yield f"This distribution has its measure on the other axis. Use {right} in place of {wrong}."
        settings = [name for name in (self.x, self.by, self.panels) if name not in (None, "none")]
        if len(set(settings)) < len(settings):
            yield "x, by and panels must be different settings. Change or drop one."


def listed_descriptions(experiment: Mapping[str, Any], key: str) -> list[Description]:
    """An experiment's `[[figure]]` or `[[table]]` entries."""
    entries, found, problems = experiment.get(key, []), [], list[str]()
    if not isinstance(entries, list | tuple) or not all(isinstance(entry, Mapping) for entry in entries):
        raise InputError(f"Each {key} must start with [[{key}]], in double brackets.")
    for number, entry in enumerate(entries, start=1):
        with collecting(problems, f"{key} {number}: "):
            found.append(description := Description.of(entry))
            refuse(one_measure_problems(description) if key == "figure" else [])
    refuse(problems)
    return found


def one_measure_problems(description: Description) -> list[str]:
    several = len(description.measures) > 1
    return [f"y is {description.y}, but only a table can hold several measures. Keep one."] * several


def usable_measures(kind: str) -> list[str]:
    barred = {
        "distribution": ("saving", "optimal"),
        "trade-off": ("saving",),
        "profile": ("saving", "optimal", "gap"),
        "spread": tuple(name for name in MEASURES if name != "saving"),
    }
    return [name for name in MEASURES if name not in barred.get(kind, ())]


def _measure(name: str) -> str:
    if (known := _OTHER_NAMES.get(name.replace("-", "_"), name)) not in MEASURES:
        raise InputError(f"There is no measure {shown(name)}. Choose from {', '.join(MEASURES)}.")
    return known


def _is_texts(value: Any) -> bool:
    return isinstance(value, list | tuple) and bool(value) and all(isinstance(entry, str) for entry in value)


def _type_problems(key: str, value: Any) -> list[str]:
    if key.startswith("log_"):
        return Flag().problems(key, value)
    fits, wanted = isinstance(value, str) and bool(value.strip()), "text that is not empty"
    if key == "schemes":
        fits, wanted = _is_texts(value), 'a list of names, such as ["hsm", "relay:coded"]'
    elif key == "where":
        fits, wanted = isinstance(value, Mapping), "a table of settings, such as { g = 16 }"
    elif key == "labels":
        fits = isinstance(value, Mapping) and all(isinstance(text, str) and text for text in value.values())
        wanted = 'a table of names, such as { "hsm:coded" = "HSM" }'
    return [] if fits else [f"{key} is {shown(value)}, but must be {wanted}."]


def _with_commas(value: Any) -> str:
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
