"""A description held against a results folder: the scenarios, the series and the settings that it means."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from ringcode_batch.analysis import findings
from ringcode_batch.analysis.intervals import Pair
from ringcode_batch.analysis.results import BOUND_VARIANT, Results, Variant
from ringcode_batch.analysis.walk import Series
from ringcode_batch.experiments.figure_description import KINDS, Description
from ringcode_batch.experiments.measures import BOUND, ON_REQUEST, Measure, measure_of
from ringcode_dashboard.figures.results.variation import still_varying, values_of
from ringcode_dashboard.wording import words
from ringcode_dashboard.wording.symbols import typeset
from ringcode_dashboard.wording.words import value_name, value_text
from ringcode_engine.base.declarations import only
from ringcode_engine.base.errors import InputError, refuse, shown, suggestion
from ringcode_engine.base.messages import Give, Message, Named
from ringcode_engine.base.values import plain

POOLED = "none"
"""As `x` or `by`: no setting, so that the scenarios are pooled."""
BY_SCHEME = "scheme"
_OWN_WORDS = ("x_label", "y_label", "title", "caption")


class Line(NamedTuple):
    """A scheme, and for a saving the baseline that it is held against."""

    variant: Variant
    baseline: Variant | None = None

    def pair(self, scenario: str, measure: str) -> Pair:
        return Series(scenario, *self.variant, measure), Series(scenario, *(self.baseline or self.variant), measure)


def default_pair(results: Results, study: str) -> tuple[Variant, Variant]:
    """A scheme with coding against itself without: `best` if it is there, as the fair one."""
    variants = results.variants({"study": study})
    both = [variant for variant in variants if variant.coding and variant._replace(coding=False) in variants]
    if not both:
        return variants[-1], variants[0]
    coded = next((variant for variant in both if variant.scheme == "best"), both[0])
    return coded, coded._replace(coding=False)


def default_count(results: Results, study: str, lines: Sequence[Line]) -> str:
    """The paper counts what coding saves its hub schemes in downstream ports."""
    papers = all(
        line.baseline and line.variant.scheme == line.baseline.scheme != "best" for line in lines
    ) and not results.select({"study": study, "topology": "unhubbed"})
    return "downstream" if papers else "ports"


def with_symbols(asked: Description) -> Description:
    """With the Greek letters and the subscripts of the user's own words."""
    texts: dict[str, Any] = {key: typeset(text) for key, text in only(_OWN_WORDS, asked.given).items()}
    return replace(asked, labels={name: typeset(text) for name, text in asked.labels.items()}, **texts)


@dataclass(frozen=True)
class Selection:
    results: Results
    asked: Description

    @cached_property
    def studies(self) -> list[str]:
        """One study; or all, if the figure is laid out by study."""
        results, asked = self.results, self.asked
        if asked.study and "study" in asked.where:
            raise InputError.of("The study is given twice, once in ", Named("where"), ". Keep one.")
        if "study" in asked.where:
            return self._allowed("study", asked.where["study"], findings.studies(results))
        if not asked.study and "study" in (asked.x, asked.by, asked.panels):
            return findings.studies(results) or [findings.chosen_study(results, None)]
        named = {name for name in (*asked.schemes, asked.scheme, asked.baseline) if name and name != BOUND}
        fitting = (study for study in findings.studies(results) if named <= _names(results.variants({"study": study})))
        return [findings.chosen_study(results, asked.study or next(fitting, None))]

    @cached_property
    def filters(self) -> dict[str, list[Any]]:
        where = {key: value for key, value in self.asked.where.items() if key != "study"}
        return {key: self._allowed(key, value, self._values(key, self._whole)) for key, value in where.items()}

    @cached_property
    def scenarios(self) -> list[str]:
        found = self.results.select({"study": self.studies} | self.filters)
        if not found:
            raise InputError(f"No scenario has {words.filters_text(self.filters)} together. Loosen the choice.")
        return found

    @property
    def kind(self) -> str:
        return self.asked.drawn_as

    @property
    def y(self) -> str:
        return self.asked.measures[0]

    @cached_property
    def measure(self) -> str:
        """What is read from the rows: `y`, or what a saving counts."""
        if self.y != "saving":
            return self.y
        counts = {default_count(self.results, study, self._named_lines) for study in self.studies}
        return self.asked.measure or (counts.pop() if len(counts) == 1 else "ports")

    @cached_property
    def lines(self) -> list[Line]:
        measures = [self.measure, *([self.x] if self.kind == "trade-off" and self.x else [])]
        having = [
            line
            for line in self._named_lines
            if all(self.pairs(line, self.scenarios, m) for m in measures[: 1 if line.variant == BOUND_VARIANT else 2])
        ]
        named = self.asked.schemes or self.asked.scheme
        if lacking := [line for line in self._named_lines if line not in having and (named or not having)]:
            raise InputError(self._lack(lacking[0], measures))
        drawn = _names([variant for line in having for variant in line if variant]) | self._own_names
        refuse(
            Message(Named("labels"), f" names {shown(name)}, which is not drawn. {suggestion(name, sorted(drawn))}")
            for name in sorted(self.asked.labels.keys() - drawn)
        )
        return having

    @cached_property
    def x(self) -> str | None:
        """The setting along the bottom; or for a trade-off, the measure."""
        if self.kind == "trade-off":
            return self.asked.x or "hops"
        if self.asked.x or self.kind not in ("lines", "bars", "heat-map"):
            return self._setting(None if self.asked.x == BY_SCHEME else self.asked.x)
        return next(still_varying(self.results, self.scenarios, [self.asked.by, self.asked.panels]), None)

    @cached_property
    def by(self) -> str | None:
        """A single saving gets a line for each value of a second setting, as in the paper."""
        if self.asked.by or not (self.kind == "heat-map" or (self.y == "saving" and not self.asked.schemes)):
            return self._setting(self.asked.by)
        if self.x in (None, "study") or "by" not in KINDS[self.kind]:
            return None
        others = list(still_varying(self.results, self.scenarios, [self.x, self.asked.panels]))
        return "g" if self.kind != "heat-map" and "g" in others else next(iter(others), None)

    @cached_property
    def panels(self) -> str | None:
        return self._setting(self.asked.panels)

    def pairs(self, line: Line, scenarios: Sequence[str], measure: str | None = None) -> list[Pair]:
        return self.results.present(line.pair(name, measure or self.measure) for name in scenarios)

    def is_level(self, line: Line, setting: str | None) -> bool:
        """Whether the setting is a parameter that makes no difference to this series."""
        if setting not in self.results.manifest.parameters:
            return False
        counts = (len(self.pairs(line, scenarios)) for _, scenarios in self.cells(setting))
        return len(self.pairs(line, self.scenarios)) < sum(counts)

    def cells(self, *keys: str | None) -> Iterator[tuple[dict[str, Any], list[str]]]:
        """Each combination of these settings' values, in order, with its scenarios."""
        named = [key for key in keys if key]
        groups: dict[tuple[Any, ...], list[str]] = {}
        for name in self.scenarios:
            groups.setdefault(tuple(self.results.settings[name].get(key) for key in named), []).append(name)
        orders = [self.values(key) for key in named]
        for values in sorted(groups, key=lambda own: [order.index(v) for order, v in zip(orders, own, strict=True)]):
            yield dict(zip(named, values, strict=True)), groups[values]

    def values(self, key: str) -> list[Any]:
        return self.studies if key == "study" else self._values(key, self.scenarios)

    def title_of(self, setting: str) -> str:
        return self.asked.labels.get(setting) or words.title_of(setting)

    def noun_of(self, setting: str) -> str:
        return self.asked.labels.get(setting) or words.noun_of(setting)

    def setting_text(self, setting: str, value: Any) -> str:
        return f"{self.noun_of(setting)} = {value_name(value)}"

    def measure_of(self, name: str) -> Measure:
        """One of the user's own has the user's label."""
        label = self.asked.labels.get(name) if name in self._own_names else None
        return measure_of(name)._replace(label=label, in_words=label) if label else measure_of(name)

    @property
    def _own_names(self) -> set[str]:
        """Those of the user's parameters and measures, which have no better name unless they are labelled."""
        return {*self.results.manifest.parameters, *self.results.manifest.own_measures}

    @property
    def is_one_plain_line(self) -> bool:
        """Whether there is one series and it has no label, so that a legend need not name its scheme."""
        return len(self.lines) == 1 and self.asked.labels.keys() <= self._own_names

    def name_of(self, line: Line) -> str:
        """A series' name in the legend: the user's label if there is one."""
        variant, labels = line.variant, self.asked.labels
        if str(variant) in labels:
            return labels[str(variant)]
        name = labels.get(variant.scheme) or words.scheme_name(variant.scheme)
        codings = {other.variant.coding for other in self.lines if other.variant != BOUND_VARIANT}
        if variant == BOUND_VARIANT or (len(codings) == 1 and len(self.lines) > 1):
            return name
        alone = variant.scheme in labels and sum(other.variant.scheme == variant.scheme for other in self.lines) == 1
        return name if alone else f"{name}, {'coded' if variant.coding else 'uncoded'}"

    def label_of(self, variant: Variant) -> str:
        """A scheme in a sentence, under the user's label if there is one."""
        labels = self.asked.labels
        return labels.get(str(variant)) or variant._replace(scheme=labels.get(variant.scheme, variant.scheme)).label

    @cached_property
    def _whole(self) -> list[str]:
        return self.results.select({"study": self.studies})

    @cached_property
    def _named_lines(self) -> list[Line]:
        asked, known = self.asked, self.results.variants({"study": self.studies})
        schemes = [variant for name in asked.schemes for variant in self._variants(name, known)]
        schemes = list(dict.fromkeys(self._variants(asked.scheme, known)[-1:] if asked.scheme else schemes))
        if self.y != "saving":
            bound = [BOUND_VARIANT] if self.y == "ports" and self.kind != "profile" else []
            return [Line(variant) for variant in schemes or [*known, *bound]]
        usual = default_pair(self.results, self.studies[0])
        if len(self.studies) > 1 and not schemes:
            schemes = list(dict.fromkeys(default_pair(self.results, study)[0] for study in self.studies))
        if asked.baseline:
            rivals = self._variants(asked.baseline, known)
            like = {rival.coding: rival for rival in rivals}
            lines = [Line(variant, like.get(variant.coding, rivals[-1])) for variant in schemes or usual[:1]]
        else:
            coded = [variant for variant in schemes if variant.coding or variant._replace(coding=True) not in schemes]
            lines = [Line(variant, variant._replace(coding=False)) for variant in coded] or [Line(*usual)]
        different = [line for line in lines if line.variant != line.baseline]
        for line in lines:
            if line not in different and not (different and asked.baseline):
                fault = f"{line.variant} would be held against itself. Name another scheme in "
                choices = suggestion("", sorted(_names(known)))
                raise InputError.of(fault, Named("baseline"), ", or ", Give("y", "ports"), f". {choices}")
        return different

    def _variants(self, name: str, known: Sequence[Variant]) -> list[Variant]:
        if name == BOUND:
            if (counted := self.asked.measure or self.y) not in ("ports", "saving"):
                fault = f"The lower bound counts all ports, so it cannot be drawn for {counted}."
                raise InputError(f"{fault} Drop it, or use ports.")
            return [BOUND_VARIANT]
        if found := [variant for variant in known if name in (variant.scheme, str(variant))]:
            return found
        choices = ", ".join([*dict.fromkeys(variant.scheme for variant in known), BOUND])
        raise InputError(
            f"Study {shown(', '.join(self.studies))} has no rows of {shown(name)}. Choose from {choices}. "
            "A name may end in :coded or :uncoded."
        )

    def _lack(self, line: Line, measures: Sequence[str]) -> str:
        lacking = next(measure for measure in measures if not self.pairs(line, self.scenarios, measure))
        recorded = [
            name for name in self.results.measures if name != "saving" and self.pairs(line, self.scenarios, name)
        ]
        what = " against ".join(str(variant) for variant in line if variant)
        if not recorded:
            return f"No trials of study {shown(self.studies[0])} hold {what}. Loosen the choice, or name a baseline."
        remedy = measure_of(lacking).why_lacking
        if lacking in ON_REQUEST:
            remedy = f'Give the study measures = ["{lacking}"] and run its sweep again.'
        fault = f"There is no record of {measure_of(lacking).noun} for {what}."
        return f"{fault} Choose from {', '.join(recorded)}. {remedy}".rstrip()

    def _setting(self, key: str | None) -> str | None:
        if key in (None, POOLED):
            return None
        self._values(str(key), self._whole)
        return key

    def _values(self, key: str, scenarios: Sequence[str]) -> list[Any]:
        settings = [self.results.settings[name] for name in self._whole]
        known = dict.fromkeys(name for own in settings for name, value in own.items() if value is not None)
        if key not in known and not (key in self.asked.where and key in settings[0]):
            raise InputError(
                f"Study {shown(self.studies[0])} has no setting {shown(key)}. Choose from {', '.join(known)}."
            )
        return values_of(self.results, scenarios, key)

    @staticmethod
    def _allowed(key: str, given: Any, known: Sequence[Any]) -> list[Any]:
        """Values are matched by their text, since a command line and a link hold nothing else."""
        by_text = {text(value).casefold(): value for value in known for text in (value_name, value_text)}
        by_text |= {value_text(value): value for value in known}
        if isinstance(given, str):
            given = [given] if given in by_text else [text.strip() for text in given.split(",")]
        texts = [value_text(plain(v)) for v in (given if isinstance(given, list | tuple | range | set) else [given])]
        refuse(
            f"No scenario has {key} = {text}. Loosen the choice, or choose from {', '.join(map(value_name, known))}."
            for text in texts or ["nothing"]
            if text not in by_text and _as_number(text) not in by_text
        )
        return [by_text[text if text in by_text else _as_number(text)] for text in texts]


def _names(variants: Sequence[Variant]) -> set[str]:
    return {name for variant in variants for name in (variant.scheme, str(variant))}


def _as_number(text: str) -> str:
    try:
        return value_text(float(text))
    except ValueError:
        return text.casefold()
