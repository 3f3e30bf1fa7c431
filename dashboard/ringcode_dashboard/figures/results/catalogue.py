"""From a description to its figure, and the figures that a folder gets when none are listed."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from ringcode_batch.analysis import findings, replication
from ringcode_batch.analysis.findings import own_schemes
from ringcode_batch.analysis.results import Results, Variant
from ringcode_batch.analysis.walk import Series
from ringcode_batch.experiments.figure_description import Description, picture_problems
from ringcode_batch.experiments.measures import MEASURES, ON_REQUEST, TIMED
from ringcode_dashboard.figures.figure import Figure
from ringcode_dashboard.figures.results import means, trials
from ringcode_dashboard.figures.results.selection import Selection, default_pair, with_symbols
from ringcode_dashboard.figures.results.studies import headline, headline_figure, replication_figure
from ringcode_dashboard.figures.results.variation import dimensions
from ringcode_dashboard.wording import words
from ringcode_engine.base.errors import InputError, refuse, shown, suggestion

_DRAW: dict[str, Callable[[Selection], Figure]] = {
    "lines": means.lines,
    "bars": means.bars,
    "heat-map": means.heat_map,
    "trade-off": means.trade_off,
    "distribution": trials.distribution,
    "profile": trials.profile,
    "spread": trials.spread,
}


def draw(results: Results, asked: Description) -> Figure:
    refuse(picture_problems(asked))
    asked = with_symbols(asked)
    if asked.drawn_as in _DRAW:
        return _DRAW[asked.drawn_as](Selection(results, asked))
    labels = (asked.x_label, asked.y_label)
    if asked.drawn_as == "headline":
        figure = headline_figure(results, asked.study, labels)
    else:
        figure = replication_figure(results, published_table(results, asked.study), labels)
    name = words.file_name(asked.name or figure.name)
    return replace(figure, name=name, title=asked.title or figure.title, caption=asked.caption or figure.caption)


def published_table(results: Results, table: str | None) -> str:
    if not (known := list(replication.agreement(results)["table"].unique())):
        raise InputError.of("has none of the paper's scenarios. Run `ringcode sweep paper`.", place=str(results.folder))
    if table not in (None, *known):
        raise InputError(f"There is no published table {shown(table)} here. {suggestion(table, known)}")
    return str(table or known[0])


def savings_figures(results: Results) -> Iterator[Description]:
    """The headline; then for each study its saving along every setting, as a heat map, and over the trials."""
    if len(headline(results)):
        yield Description("headline")
    for study in findings.studies(results):
        (scheme, baseline), settings = default_pair(results, study), list(dimensions(results, study))
        if scheme == baseline or not _meet(results, study, scheme, baseline):
            yield Description("lines", study, "ports")
            continue
        yield from (Description("lines", study, x=x) for x in settings or ["study"])
        if len(settings) > 1:
            yield Description("heat-map", study)
        yield Description("spread", study)
        others = {variant.scheme: variant for variant in sorted(results.variants({"study": study}))}
        for name, other in others.items():
            if (
                name != scheme.scheme
                and name not in own_schemes(results, study)
                and _meet(results, study, scheme, other)
            ):
                first, second = (scheme, other) if scheme.scheme == "best" else (other, scheme)
                yield Description("lines", study, scheme=str(first), baseline=str(second), measure="ports")


def own_figures(results: Results, study: str) -> Iterator[Description]:
    """The figures that an evaluation section usually has, for a study with a user's own scheme."""
    variants, own = results.variants({"study": study}), own_schemes(results, study)
    latest = {variant.scheme: variant for variant in sorted(variants, key=lambda variant: variant.coding)}
    schemes = tuple(str(latest[name]) for name in dict.fromkeys([*own, *latest]))
    rivals = [variant for name, variant in latest.items() if name not in own]
    recorded, settings = recorded_measures(results, study), dimensions(results, study)
    parameters = results.manifest.parameters
    x = max(settings, key=lambda key: (key in parameters, len(settings[key])), default=None)
    along = partial(Description, "lines", study, x=x)
    yield along("ports", schemes=(*schemes, *(["lower_bound"] if "gap" in recorded else [])))
    if rivals and all(_meet(results, study, latest[name], rivals[0]) for name in own):
        yield along("saving", schemes=tuple(own), baseline=rivals[0].scheme, measure="ports")
    of_bound = (name for name, measure in MEASURES.items() if measure.of_bound and not measure.is_share)
    for measure in (*of_bound, "hops", *results.manifest.own_measures, *ON_REQUEST, *TIMED):
        if measure in recorded:
            yield along(measure, schemes=schemes)
    if len(latest) > 1 and _meet(results, study, *latest.values()):
        yield Description("profile", study, "ports", schemes=schemes)


def own_table(results: Results, study: str) -> Description:
    """It leaves out the other counts of equipment, to fit a page."""
    left_out = ("downstream", "transceivers", "wavelengths")
    wanted = [name for name in recorded_measures(results, study) if name not in left_out]
    return Description("bars", study, ",".join(wanted), x="scheme", name=f"{study} schemes")


def recorded_measures(results: Results, study: str) -> list[str]:
    """Those that all of the study's schemes have trials of."""
    names, variants = results.select({"study": study}), results.variants({"study": study})
    return [
        measure
        for measure in results.measures
        if all(any(results.has(Series(name, *variant, measure)) for name in names) for variant in variants)
    ]


def _meet(results: Results, study: str, first: Variant, *others: Variant) -> bool:
    """Whether they have trials in common, which in a running sweep they may not."""
    return all(results.pooled(results.pairs(first, other, "ports", {"study": study})) for other in others)
