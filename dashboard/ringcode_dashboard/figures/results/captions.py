"""The caption of a figure or table of a selection."""

from collections.abc import Iterator, Sequence

from ringcode_batch.analysis.results import BOUND_VARIANT
from ringcode_batch.analysis.walk import Series
from ringcode_batch.experiments.measures import TIMED
from ringcode_dashboard.figures.results.selection import Selection
from ringcode_dashboard.figures.results.variation import unshown
from ringcode_dashboard.wording import words
from ringcode_engine.base.values import in_a_sentence
from ringcode_engine.planning.schemes import SCHEMES


def caption(selection: Selection, reading: str) -> str:
    """All that identifies a figure or table, should its title be left off."""
    results, scenarios = selection.results, selection.scenarios
    studies = f"{'Study' if len(selection.studies) == 1 else 'Studies'} {_quoted(selection.studies)}"
    narrowed = "".join(
        f", {selection.noun_of(key)} = {' or '.join(map(words.value_name, values))}"
        for key, values in selection.filters.items()
    )
    counting = f", counting {selection.measure_of(selection.measure).noun}" if selection.y == "saving" else ""
    shown = (selection.x if selection.kind != "trade-off" else None, selection.by, selection.panels)
    pairs = [pair for line in selection.lines for pair in selection.pairs(line, scenarios, "ports")]
    having = {pair[0].scenario for pair in pairs}
    sentences = [
        f"{studies}{narrowed}: {_schemes(selection)}{counting}.",
        reading,
        *unshown(results, [name for name in scenarios if name in having], shown, selection.noun_of),
        *_warnings(selection),
        words.provenance(results, [results.trials(pair) for pair in pairs]),
    ]
    return " ".join(sentences)


def _quoted(studies: Sequence[str]) -> str:
    return in_a_sentence(f'"{study}"' if "," in study else study for study in studies)


def _schemes(selection: Selection) -> str:
    lines, labels = selection.lines, selection.asked.labels
    if any(line.baseline for line in lines):
        return "; ".join(" against ".join(selection.label_of(one) for one in line if one) for line in lines)
    variants = [line.variant for line in lines]
    unlabelled = [one for one in variants if str(one) not in labels]
    both = [one.scheme for one in unlabelled if one.coding and one._replace(coding=False) in unlabelled]
    others = [selection.label_of(one) for one in variants if one.scheme not in both]
    if not both:
        return in_a_sentence(others)
    return "; ".join([f"{in_a_sentence(labels.get(name, name) for name in both)} without and with coding", *others])


def _warnings(selection: Selection) -> Iterator[str]:
    """What would make a comparison unfair if it went unsaid."""
    results, scenarios, labels = selection.results, selection.scenarios, selection.asked.labels
    variants = dict.fromkeys(v for line in selection.lines for v in line if v and v != BOUND_VARIANT)
    covered = {
        frozenset(results.scenarios[pair[0].scenario] for pair in selection.pairs(line, scenarios))
        for line in selection.lines
    }
    if len(covered) > 1 and len(selection.studies) == 1:
        yield "The series do not all cover the same scenarios."
    for variant in variants:
        judged = (Series(name, *variant, "within_limits") for name in scenarios)
        if (kept := [results.mean(series) for series in judged if results.has(series)]) and min(kept) < 1:
            broken = 1 - sum(kept) / len(kept)
            yield f"Of the plans of {selection.label_of(variant)} under a limit, {broken:.1%} break it."
    if selection.y in TIMED or selection.x in TIMED:
        contents = (results.manifest.recording[results.scenarios[name]] for name in scenarios)
        usages = (usage for name in scenarios for usage in results.views[name].schemes.values())
        able = {
            usage.name for usage in usages if usage.digest is None and getattr(SCHEMES.get(usage.use), "count", None)
        }
        counting = (v for v in variants if v.scheme in able)
        names = dict.fromkeys(labels.get(str(v)) or labels.get(v.scheme, v.scheme) for v in counting)
        if names and not all(one.measured for one in contents):
            yield f"The time of {in_a_sentence(names)} may be that of counting ports without a plan."
