"""Parameters as settings: a scenario is seen once for each combination of its schemes' parameters.

A scheme that lacks a parameter is in every such view, with the same rows. So is one that has a single value where
others have several or another, so that it can be compared with all of them.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.experiments.usage import Usage
from ringcode_engine.planning.user_code import with_parameters


class View(NamedTuple):
    scenario: Scenario
    parameters: Mapping[str, Any]
    schemes: Mapping[str, Usage]
    """By name."""

    @property
    def id(self) -> str:
        """Without parameters, that of its scenario."""
        return with_parameters(self.scenario.id, self.parameters)


def views_of(scenario: Scenario, usages: Iterable[Usage]) -> Iterator[View]:
    usages = list(usages)
    varying = _varying(usages)
    axes: dict[str, dict[Any, None]] = defaultdict(dict)
    for usage in usages:
        for key in varying[usage.name]:
            axes[key][usage.settings.get(key)] = None
    by_values: dict[str, dict[tuple[Any, ...], Usage]] = defaultdict(dict)
    for usage in usages:
        by_values[usage.name][tuple(map(usage.settings.get, varying[usage.name]))] = usage
    seen = set()
    for values in itertools.product(*axes.values()):
        parameters = dict(zip(axes, values, strict=True))
        found = {name: own.get(tuple(parameters[key] for key in varying[name])) for name, own in by_values.items()}
        schemes = {name: usage for name, usage in found.items() if usage}
        used = {key for name in schemes for key in varying[name]}
        view = View(scenario, {key: value for key, value in parameters.items() if key in used}, schemes)
        if (used or not axes) and view.id not in seen:
            seen.add(view.id)
            yield view


def _varying(usages: list[Usage]) -> dict[str, list[str]]:
    """For each scheme, its parameters that are settings."""
    keys = {usage.name: dict[str, None]() for usage in usages}
    for usage in usages:
        keys[usage.name] |= dict.fromkeys(usage.parameters)
    values: dict[str, dict[str, set[Any]]] = defaultdict(lambda: defaultdict(set))
    for usage in usages:
        for key in keys[usage.name]:
            values[key][usage.name].add(usage.settings.get(key))
    return {
        name: [key for key in own if len(values[key][name]) > 1 or len(set().union(*values[key].values())) == 1]
        for name, own in keys.items()
    }
