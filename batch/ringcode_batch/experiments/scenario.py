"""One combination of an experiment's settings."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from ringcode_batch.experiments.settings import DEFAULTS, KINDS, LISTS, PLANNING
from ringcode_engine.base.declarations import only, options_of
from ringcode_engine.base.values import plain
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Limits, Options, Topology, with_implied
from ringcode_engine.planning.request import Request
from ringcode_engine.samples.draw import Traffic
from ringcode_engine.samples.traffic_kinds import TRAFFIC_KEYS, TRAFFIC_OPTIONS, traffic_of, with_spans


def short_hash(content: object, length: int = 10) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:length]


def planning_keywords(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings of `PLANNING` as `Request.of` takes them."""
    given = {key: settings[key] for key in PLANNING if settings.get(key) is not None}
    return {key: tuple(json.loads(value)) if key in LISTS else value for key, value in given.items()}


@dataclass(frozen=True)
class Scenario:
    study: str
    topology: Topology
    g: int | None
    """`None` where a user's instances bring their own."""
    traffic: Traffic | None
    """`None` for a user's own traffic."""
    max_hops: int | None = None
    effort: float = 1.0
    generator: str | None = None
    """`my.py:function`, or the name of a file of instances."""
    params: str | None = None
    """The generator's keyword arguments, as JSON."""
    planning: tuple[tuple[str, Any], ...] = ()
    """The settings of `PLANNING` that are not at their defaults."""
    span_km: float | None = None

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Scenario:
        given = {key: value for key, value in settings.items() if value is not None}
        drawn = {key: given.pop(key) for key in TRAFFIC_OPTIONS if key in given}
        planning = only(PLANNING, with_implied({key: given.pop(key) for key in PLANNING if key in given}))
        given["planning"] = tuple((key, value) for key, value in planning.items() if value != DEFAULTS[key])
        given["effort"] = float(given.get("effort", 1))
        if "span_km" in given:
            given["span_km"] = plain(given["span_km"])
        return cls(g=given.pop("g", None), traffic=None if "generator" in given else traffic_of(drawn), **given)

    @cached_property
    def settings(self) -> dict[str, Any]:
        """Every setting, with `None` where it does not apply."""
        defaults = only(PLANNING, DEFAULTS)
        drawn = asdict(self.traffic) | {"traffic": self.traffic.kind} if self.traffic else {}
        known = vars(self) | defaults | dict(self.planning) | drawn
        return {key: known.get(key) for key in KINDS}

    @cached_property
    def stated(self) -> dict[str, Any]:
        """The settings that identify the scenario. `Scenario.of` makes it again from these."""
        return {key: value for key, value in self.settings.items() if value is not None and value != DEFAULTS.get(key)}

    @cached_property
    def id(self) -> str:
        return "s" + short_hash(self.stated)

    @cached_property
    def source(self) -> str:
        """The same for scenarios that share their instances. Others are independent."""
        deciding = (*TRAFFIC_KEYS, "generator", "params")
        return "t" + short_hash({key: value for key, value in self.stated.items() if key in deciding})

    @property
    def means(self) -> dict[str, float | None]:
        """The paper's labels for a scenario, and `n` where all groups have one size."""
        if (drawn := self.traffic) is None:
            return {"sites": None, "rate": None, "n": None}
        sites = drawn.ring_size or drawn.groups * (drawn.sizes[0] + drawn.sizes[-1]) / 2
        size = drawn.n_max if drawn.n_min == drawn.n_max else None
        return {"sites": plain(sites), "rate": plain((drawn.r_min + drawn.r_max) / 2), "n": size}

    @property
    def keywords(self) -> dict[str, Any]:
        return dict(json.loads(self.params or "{}"))

    @property
    def limited(self) -> bool:
        """Whether it sets a limit, or equipment, that the other columns of a row cannot show to be kept to."""
        return any(key in (*options_of(Limits), "equipment") for key, _ in self.planning)

    def options(self, coding: bool, seed: int) -> Options:
        """The options for counting many trials at once, which knows nothing of `planning`."""
        assert not self.planning
        return Options(self.topology, coding, Limits(self.max_hops), self.effort, seed)

    def ring(self, instance: Instance) -> Instance:
        """A drawn or stored ring with this scenario's lengths. The hub is one more site, with a span of its own."""
        if self.span_km is None or instance.km:
            return instance
        return with_spans(instance.with_hub() if self.topology == Topology.HUB else instance, self.span_km)

    def request(self, instance: Instance, coding: bool, seed: int) -> Request:
        usual: dict[str, Any] = {"topology": self.topology, "max_hops": self.max_hops, "effort": self.effort}
        return Request.of(instance, coding=coding, seed=seed, **usual, **planning_keywords(dict(self.planning)))

    def __str__(self) -> str:
        usual = {"study": self.study, "n_min": 2, "r_min": 1, "effort": 1}
        told = (f"{key}={value}" for key, value in self.stated.items() if value != usual.get(key))
        return f"{self.id} {self.study}: {' '.join(told)}"
