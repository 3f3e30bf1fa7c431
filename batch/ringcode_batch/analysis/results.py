"""A results folder, opened for reading. Nothing that the folder names is ever run."""

from __future__ import annotations

import contextlib
import io
import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ringcode_batch.analysis.cache import SUMMARY_FILE, load_statistics, read_cache, summed_parts, viewed
from ringcode_batch.analysis.intervals import Estimate, Pair, pooled
from ringcode_batch.analysis.rebuilding import as_row, row_plan
from ringcode_batch.analysis.samples import Samples
from ringcode_batch.analysis.tally import Tally
from ringcode_batch.analysis.walk import Series
from ringcode_batch.experiments.measures import BOUND, MEASURES, SAVABLE, SUMMARISED
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.experiments.settings import KINDS
from ringcode_batch.experiments.usage import Usage
from ringcode_batch.experiments.views import View
from ringcode_batch.store.instances import trial_instance
from ringcode_batch.store.manifest import Manifest
from ringcode_batch.store.own_parts import OwnParts
from ringcode_batch.store.parts import held, listing, slug
from ringcode_batch.store.rows import FIGURES, common_type
from ringcode_engine.base.disk import PathLike, write_whole
from ringcode_engine.base.errors import InputError, RunError, refuse, shown, suggestion
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance

COMPARISON_COLUMNS = (
    "scenarios", "trials", "mean", "baseline", "difference", "difference_low", "difference_high", "saving",
    "saving_low", "saving_high", "wins", "ties", "losses",
)  # fmt: skip


class Variant(NamedTuple):
    """A scheme, with or without coding."""

    scheme: str
    coding: bool

    def __str__(self) -> str:
        return BOUND if self.scheme == BOUND else f"{self.scheme}:{'coded' if self.coding else 'uncoded'}"

    @property
    def label(self) -> str:
        """The same in words."""
        coded = "with" if self.coding else "without"
        return "the lower bound" if self.scheme == BOUND else f"{self.scheme} {coded} coding"


BOUND_VARIANT = Variant(BOUND, False)


class Results:
    """The means, savings and instances of a sweep, finished or not."""

    def __init__(self, folder: PathLike, *, read_only: bool = False) -> None:
        self.folder = Path(folder)
        listed, _ = listing(self.folder)  # first, since a running sweep writes the manifest before the parts
        self.manifest, cached = Manifest.read(self.folder), read_cache(self.folder)
        own_parts = OwnParts.of(self.folder, self.manifest, listed, summed_parts(self.manifest, listed, cached))
        self.parts = viewed(self.manifest, own_parts.parts)
        self.foreign = list(dict.fromkeys(own_parts.complaints(self.folder).values()))
        """Why some parts are left out as those of another run, in sentences."""
        self._statistics, fresh = load_statistics(self.folder, self.manifest, self.parts, cached, read_only)
        self.views = {view.id: view for view in self.manifest.views()}
        self.scenarios: dict[str, Scenario] = {name: view.scenario for name, view in self.views.items()}
        """By id. Where schemes have parameters, each combination has an id such as `s0123456789(theta=0.1)`."""
        self.samples = Samples(self.folder, self.views.values(), self.parts)
        self.damaged = sorted({name for statistics in self._statistics.values() for name in statistics.damaged})
        """Parts that failed their checksum, and are left out."""
        if not read_only and (fresh or not (self.folder / SUMMARY_FILE).exists()):
            with contextlib.suppress(RunError):  # a folder that cannot be written still opens
                self.write_summary()

    @property
    def name(self) -> str:
        """The name of the experiment that last ran."""
        return str(self.manifest.experiment.get("name", self.folder.name))

    @property
    def seed(self) -> int:
        """The seed of every trial in the folder."""
        return self.manifest.seed

    @cached_property
    def completeness(self) -> float:
        """The share of the rows last asked for that are there."""
        asked = [
            (s.id, name, trials) for s, schemes in self.manifest.wanted.items() for name, trials in schemes.items()
        ]
        lacking = sum(len(trials - held(self.parts.get((id_, slug(name)), ()))) for id_, name, trials in asked)
        return 1 - lacking / max(sum(len(trials) for _, _, trials in asked), 1)

    @property
    def partial(self) -> bool:
        """Whether a sweep is still running, was stopped, or has lost a part."""
        return self.completeness < 1 or bool(self.damaged)

    @cached_property
    def settings(self) -> dict[str, dict[str, Any]]:
        """Each scenario's settings, with the mean `sites` and `rate`, and all parameters."""
        return {
            name: {"scenario": scenario.id}
            | scenario.settings
            | scenario.means
            | {f"params.{key}": _hashable(value) for key, value in scenario.keywords.items()}
            | dict(parameters)
            for name, (scenario, parameters, _) in self.views.items()
        }

    @cached_property
    def setting_names(self) -> tuple[str, ...]:
        """The settings and the schemes' parameters that are columns of the rows."""
        return (*self.manifest.setting_names, *self.manifest.parameters)

    @cached_property
    def measures(self) -> tuple[str, ...]:
        """The names of the built-in measures, and then those of your own that the folder has."""
        return (*MEASURES, *self.manifest.own_measures)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row for each scenario, scheme and measure: the means, and the coding saving in percent."""
        columns = ["scenario", *self.setting_names, "scheme", "measure", *_SUMMARY_FIGURES]
        rows = (self._summary_row(view, usage, measure) for view, usage in self._each_once for measure in SUMMARISED)
        frame = pd.DataFrame([row for row in rows if row], columns=columns)
        return self.typed(frame).astype(dict.fromkeys(_SUMMARY_FIGURES[1:], "float64"))

    @cached_property
    def means(self) -> pd.DataFrame:
        """One row for each scenario, scheme and coding, with the mean of every figure that its rows have."""
        rows = []
        for view, usage in self._each_once:
            settings = {key: (view.scenario.settings | usage.settings).get(key) for key in self.setting_names}
            totals = self._statistics[view.id].totals
            for coding in (False, True):
                every = (Series(view.id, usage.name, coding, name) for name in (*FIGURES, *self.manifest.own_measures))
                if own := [series for series in every if series in totals]:
                    head = {"scheme": usage.name, "coding": coding, "trials": totals[own[0]][0]}
                    means = {series.figure: self.mean(series) for series in own}
                    rows.append({"scenario": view.scenario.id} | settings | head | means)
        return self.typed(pd.DataFrame(rows))

    @property
    def _each_once(self) -> Iterable[tuple[View, Usage]]:
        """The stored scenarios and schemes, each in one of the views that have it."""
        every = ((view, usage) for view in self.views.values() for usage in view.schemes.values())
        return {(view.scenario, usage.label): (view, usage) for view, usage in every}.values()

    def typed(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The frame with its settings in types that allow a missing value."""
        types = {int: "Int64", bool: "boolean", str: "str", float: "float64"}
        kinds = KINDS | {key: common_type(values) for key, values in self.manifest.parameters.items()}
        return frame.astype({key: types[kinds[key]] for key in self.setting_names if key in frame})

    def write_summary(self) -> None:
        """Write `summary.parquet` afresh."""
        content = io.BytesIO()
        self.summary.to_parquet(content, index=False)
        write_whole(self.folder / SUMMARY_FILE, content.getvalue())

    def select(self, where: Mapping[str, Any] | None = None) -> list[str]:
        """The ids of the scenarios with these settings. A list allows any of its values."""
        allowed = {key: value if isinstance(value, list) else [value] for key, value in (where or {}).items()}
        self._refuse_unknown(allowed)
        return [
            name for name, own in self.settings.items() if all(own.get(key) in some for key, some in allowed.items())
        ]

    def variants(self, where: Mapping[str, Any] | None = None) -> list[Variant]:
        """The schemes and codings that have rows in these scenarios."""
        found = (
            Variant(scheme, coding)
            for name in self.select(where)
            for scheme in self.views[name].schemes
            for coding in (False, True)
            if Series(name, scheme, coding, "ports") in self._statistics[name].totals
        )
        return list(dict.fromkeys(found))

    def variant(self, name: str | Variant) -> Variant:
        """`hsm:coded` or `hsm:uncoded`. A bare name is the coded variant, where the scheme has one."""
        known = {variant.scheme: variant for variant in sorted(self.variants())}
        known |= {str(variant): variant for variant in (*self.variants(), BOUND_VARIANT)}
        if str(name) not in known:
            raise InputError.of(f"has no rows of {shown(str(name))}. {suggestion(name, known)}", place=str(self.folder))
        return known[str(name)]

    def compare(
        self,
        scheme: str | Variant,
        baseline: str | Variant,
        measure: str = "ports",
        by: Sequence[str] = ("study",),
        where: Mapping[str, Any] | None = None,
    ) -> pd.DataFrame:
        """The paired difference and saving of one scheme against another, pooled within each value of `by`.

        `difference` is the scheme's ports less the baseline's, and a win is a trial with fewer.
        """
        by = [by] if isinstance(by, str) else list(by)
        self._refuse_unknown(by)
        groups: dict[tuple[Any, ...], list[Pair]] = defaultdict(list)
        for pair in self.pairs(scheme, baseline, measure, where):
            own = self._settings_of(pair)
            groups[tuple(map(own.get, by))].append(pair)
        found = ((values, self.comparison(pairs)) for values, pairs in groups.items())
        rows = [(*values, *(figures.get(key) for key in COMPARISON_COLUMNS)) for values, figures in found if figures]
        return pd.DataFrame(rows, columns=[*by, *COMPARISON_COLUMNS])

    def comparison(self, pairs: Sequence[Pair]) -> dict[str, Any]:
        """One row of `compare`, or nothing if the pairs have no trials."""
        if not (found := self.pooled(pairs)):
            return {}
        tally = self.differences(pairs)
        outcomes = (sum(n for value, n in tally.items() if (value > 0) - (value < 0) == sign) for sign in (-1, 0, 1))
        figures = (*found[:4], *_interval(*found[4:6]), *_interval(*found[6:8]), *outcomes)
        return dict(zip(COMPARISON_COLUMNS, figures, strict=True))

    def pairs(
        self, scheme: str | Variant, baseline: str | Variant, measure: str, where: Mapping[str, Any] | None
    ) -> list[Pair]:
        """The two series in each of these scenarios that has both."""
        if measure not in (known := (*SAVABLE, *self.manifest.own_measures)):
            raise InputError(f"There is no measure {shown(measure)}. {suggestion(measure, known)}")
        first, second = (v if isinstance(v, Variant) else self.variant(v) for v in (scheme, baseline))
        pairs = ((Series(name, *first, measure), Series(name, *second, measure)) for name in self.select(where))
        return self.present(pairs)

    def present(self, pairs: Iterable[Pair]) -> list[Pair]:
        """Those that have trials. Rows that several values of a parameter have in common count once."""
        distinct: dict[object, Pair] = {}
        for pair in pairs:
            if all(map(self.has, pair)):
                distinct.setdefault(tuple(map(self._stored, pair)), pair)
        return list(distinct.values())

    def has(self, series: Series) -> bool:
        """Whether the folder has trials of a series. Its figure may be any measure."""
        name, scheme, _, figure = series
        totals, measure = self._statistics[name].totals, MEASURES.get(figure)
        if scheme == BOUND:
            return figure == "ports" and not self.manifest.mixed_bounds and self.trials((series, series)) > 0
        if not (measure and (measure.of_bound or measure.is_timed)):
            return series in totals
        if series._replace(figure=measure.needs) not in totals:
            return False
        if measure.is_timed:
            return any((self.folder / part.companion).exists() for part in self.parts[name, slug(scheme)])
        return not self.manifest.mixed_bounds

    def trials(self, pair: Pair) -> int:
        """How many trials both series have ports for. The lower bound comes with the rows of every scheme."""
        own = [series._replace(figure="ports") for series in pair if series.scheme != BOUND]
        return sum(
            stratum.trials
            for stratum in self._statistics[pair[0].scenario].strata
            if all(series in stratum.columns for series in own)
            and (own or any(series.scenario == pair[0].scenario for series in stratum.columns))
        )

    def pooled(self, pairs: Iterable[Pair]) -> Estimate | None:
        """The estimate over any pairs of series, each of which must share its instances."""
        pairs = list(pairs)
        stored = all(map(_is_stored, pairs))
        firsts = [pair[0] for pair in pairs]
        sums = [self._statistics[series.scenario] for series in firsts] if stored else self.samples.statistics(firsts)
        return pooled(sums, pairs)

    def differences(self, pairs: Iterable[Pair]) -> Counter[float]:
        """How many trials have each difference."""
        pairs = list(pairs)
        tally = self.samples.differences([pair for pair in pairs if not _is_stored(pair)])
        for pair in filter(_is_stored, pairs):
            tally.merge(self._kept_differences(pair))
        return Counter(dict(zip(tally.values.tolist(), tally.counts.tolist(), strict=True)))

    def notable_trial(self, pairs: Sequence[Pair], which: str) -> tuple[str, int]:
        """The scenario and trial with the `best`, `worst` or `typical` (median) difference."""
        seen = sorted(
            (value, pair[0].scenario, count, trial)
            for pair in pairs
            for value, count, trial in self._kept_differences(pair).entries
        )
        rank = {"best": 0, "typical": 0.5, "worst": 1}[which] * (sum(entry[2] for entry in seen) - 1)
        for _, scenario, count, trial in seen:
            if (rank := rank - count) < 0:
                return scenario, trial
        raise InputError("These two have no trials in common. Choose two different schemes.")

    def mean(self, series: Series) -> float:
        """The mean of a series over all its trials, or NaN if it has none."""
        trials, total = self._statistics[series.scenario].totals.get(series, (0, 0))
        return total / trials if trials else math.nan

    def deviation(self, series: Series) -> float:
        """The standard deviation of all or downstream ports over a series' trials."""
        return self._statistics[series.scenario].deviation(series)

    def instance(self, scenario: str, trial: int) -> Instance:
        """The very instance that this trial used."""
        view = self.views.get(scenario)
        return trial_instance(self.folder, view.scenario.id if view else scenario, trial)[1]

    def plan(
        self, scenario: Any, trial: int | None = None, scheme: str | None = None, coding: bool | None = None, *,
        run_code: bool = False, **parameters: Any,
    ) -> Plan:  # fmt: skip
        """The checked plan behind a row. Give the row itself, or its scenario, trial, scheme, coding and parameters.

        Without `coding`, it is the coded plan if there is one. The plan is made again, and a `CheckError` says if it
        differs from the row. For a scheme of your own that runs the folder's copy of its code, which needs `run_code`.
        """
        given = {"scenario": scenario} if isinstance(scenario, str) else as_row(scenario)
        self._refuse_unknown(key for key in parameters if key not in self.setting_names)
        stated = {"trial": trial, "scheme": scheme, "coding": coding}
        given |= parameters | {key: value for key, value in stated.items() if value is not None}
        return row_plan(self.folder, self.manifest, self.views, self.parts, given, run_code)

    def _settings_of(self, pair: Pair) -> dict[str, Any]:
        """With the parameters of these two schemes, and not those of others that they stand beside."""
        _, swept, schemes = self.views[pair[0].scenario]
        values = [
            entry for one in pair[::-1] if one.scheme in schemes for entry in schemes[one.scheme].settings.items()
        ]
        others = {key: value for key, value in self.settings[pair[0].scenario].items() if key not in swept}
        return others | dict(values) | dict(entry for entry in swept.items() if entry in values)

    def _stored(self, series: Series) -> Series:
        """The same under the names that the folder stores it by."""
        scenario, _, schemes = self.views[series.scenario]
        label = schemes[series.scheme].label if series.scheme in schemes else series.scheme
        return series._replace(scenario=scenario.id, scheme=label)

    def _kept_differences(self, pair: Pair) -> Tally:
        known = self._statistics[pair[0].scenario].tallies
        return known.get(pair) or known.get(pair[::-1], Tally()).negated()

    def _summary_row(self, view: View, usage: Usage, measure: str) -> dict[str, Any] | None:
        statistics, scenario, scheme = self._statistics[view.id], view.scenario, usage.name
        row: dict[str, Any] = {}
        sides = {"uncoded": Series(view.id, scheme, False, measure), "coded": Series(view.id, scheme, True, measure)}
        bound = Series(view.id, *BOUND_VARIANT, measure)
        for side, series in sides.items():
            if series in statistics.totals:
                row |= {
                    "trials": statistics.totals[series][0],
                    side: self.mean(series),
                    f"{side}_sd": statistics.deviation(series),
                }
                row[f"{side}_hops"] = self.mean(series._replace(figure="hops"))
                row["lower_bound"] = self.mean(series._replace(figure="lower_bound")) if self.has(bound) else None
        if found := self.pooled([(sides["coded"], sides["uncoded"])]):
            row |= zip(
                ("saving", "saving_low", "saving_high"), _interval(found.saving, found.saving_margin), strict=True
            )
        return (
            row | scenario.settings | usage.settings | {"scenario": scenario.id, "scheme": scheme, "measure": measure}
            if row
            else None
        )

    def _refuse_unknown(self, keys: Iterable[str]) -> None:
        known = {"scenario", "sites", "rate", "n", *KINDS, *self.setting_names}
        if unusual := [key for key in keys if key not in known]:
            known |= {key for own in self.settings.values() for key in own}
            refuse(
                f"There is no setting {shown(key)}. {suggestion(key, sorted(known))}"
                for key in unusual
                if key not in known
            )


_SUMMARY_FIGURES = (
    "trials", "uncoded", "coded", "uncoded_sd", "coded_sd", "saving", "saving_low", "saving_high", "lower_bound",
    "uncoded_hops", "coded_hops",
)  # fmt: skip


def _is_stored(pair: Pair) -> bool:
    return all(series.figure in SUMMARISED and series.scheme != BOUND for series in pair)


def _interval(value: float, margin: float) -> tuple[float, float, float]:
    return value, value - margin, value + margin


def _hashable(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | dict) else value
