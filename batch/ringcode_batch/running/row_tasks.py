"""What a worker does. It needs no files: a task brings everything, and its part goes back as bytes."""

import shlex
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from ringcode_batch.experiments.measures import IN_EVERY_ROW, measure_of
from ringcode_batch.experiments.own_measures import MeasureError, measured
from ringcode_batch.experiments.own_traffic import stored_instance
from ringcode_batch.experiments.recording import Recording
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.experiments.usage import Usage
from ringcode_batch.store import rows, times
from ringcode_batch.store.rows import Block
from ringcode_batch.store.staging import Product
from ringcode_batch.store.stamps import Stamp
from ringcode_engine.base.declarations import only
from ringcode_engine.base.errors import CheckError, InputError, refuse
from ringcode_engine.bounds.cheap import lower_bounds
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Options, Topology
from ringcode_engine.model.plan import STATUSES
from ringcode_engine.model.trials import Trials
from ringcode_engine.planning.planner import checked_entry
from ringcode_engine.planning.request import Request
from ringcode_engine.planning.schemes import SCHEMES, Scheme, traffic_problem
from ringcode_engine.planning.user_code import UserCode
from ringcode_engine.samples.draw import Traffic

BLOCK_MEMBERS = 120_000  # in the trials decided at once, which keeps the arrays small


def is_counted(scenario: Scenario, scheme: Scheme, recording: Recording) -> bool:
    """Whether the rows come from counting many trials at once, and not from building and checking each plan."""
    drawn = scenario.traffic is not None and scenario.traffic.all_to_all and not scenario.planning
    return drawn and scheme.count is not None and not (recording.measured and scheme.plan)


@dataclass(frozen=True)
class RowsTask:
    scenario: Scenario
    scheme: str | Scheme
    """A built-in scheme travels as its name, and a user's own with its code."""
    seed: int
    trials: range
    folder: str
    """Only for messages."""
    lines: Sequence[str] = ()
    """The instances of a user's own traffic."""
    recording: Recording = field(default_factory=Recording)
    stamp: Stamp | None = None
    usage: Usage | None = None
    measures: Sequence[UserCode] = ()
    """The user's own."""

    def __call__(self) -> Product:
        scheme = SCHEMES[self.scheme] if isinstance(self.scheme, str) else self.scheme
        codings, counted = self.recording.codings_of(scheme), is_counted(self.scenario, scheme, self.recording)
        usage = self.usage or Usage(scheme.name, scheme.name)
        row_file = rows.encoder(self.scenario, usage, self.recording, self.stamp)
        time_file = times.encoder(self.scenario, usage.label, counted)
        for trials in _pieces(self.trials, rows.GROUP_ROWS):
            if counted:
                found = [
                    self._counted(scheme, some, codings) for some in drawn_blocks(self.scenario, self.seed, trials)
                ]
            else:
                found = [self._one_trial(scheme, trial, codings) for trial in trials]
            blocks = {coding: _joined(own) for coding, own in zip(codings, zip(*found, strict=True), strict=True)}
            time_file.add(trials, {coding: {"seconds": block.pop("seconds")} for coding, block in blocks.items()})
            row_file.add(trials, blocks)
        return Product(row_file.finish(), time_file.finish())

    def _counted(self, scheme: Scheme, trials: Trials, codings: Sequence[bool]) -> list[Block]:
        assert scheme.count is not None
        bounds = lower_bounds(trials, self.scenario.topology)
        blocks = []
        for coding in codings:
            started = time.perf_counter()
            counts = scheme.count(trials, self.scenario.options(coding, self.seed))
            seconds = np.full(len(bounds), (time.perf_counter() - started) / len(bounds))
            unproved = np.where(counts.search_finished, STATUSES.index("scheme-optimal"), STATUSES.index("feasible"))
            status = np.where(counts.ports == bounds, STATUSES.index("optimal"), unproved)
            block = {"ports": counts.ports, "downstream": counts.downstream, "lower_bound": bounds, "hops": counts.hops}
            blocks.append(block | {"status": status if scheme.plan else None, "seconds": seconds})
        return blocks

    def _one_trial(self, scheme: Scheme, trial: int, codings: Sequence[bool]) -> list[Block]:
        instance = task_instance(self.scenario, self.seed, trial, self.lines, self.trials.start)
        try:
            requests = [self.scenario.request(instance, coding, self.seed) for coding in codings]
            if scheme.plan:
                blocks = [self._planned(scheme, request) for request in requests]
                if scheme.reuses_uncoded and len(blocks) > 1:
                    blocks[1]["seconds"] += blocks[0]["seconds"]
                return blocks
            refuse(filter(None, [traffic_problem(scheme, instance)]))
            if len(instance.groups) > (scheme.most_groups or len(instance.groups)):
                raise CheckError(f"It takes at most {scheme.most_groups} groups. Drop it from this study.")
            return self._counted(scheme, Trials.of(requests[0].instance, self.scenario.topology), codings)
        except (CheckError, InputError) as error:
            what = "Measuring a plan of " if isinstance(error, MeasureError) else ""
            draw = ["ringcode", "draw", "--from", self.folder, "--scenario", self.scenario.id, "--trial", str(trial)]
            raise CheckError(
                f"{what}{scheme.name} failed on trial {trial} of scenario {self.scenario}",
                *(problem.with_keys() for problem in error.messages[:10]),
                f"That trial is not counted. This prints its instance:\n{shlex.join(draw)}",
            ) from None

    def _planned(self, scheme: Scheme, request: Request) -> Block:
        stopwatch = _Stopwatch(scheme)
        try:
            plan, broken = checked_entry(request, replace(scheme, plan=stopwatch))
        except CheckError as error:
            raise CheckError(f"With{'' if request.options.coding else 'out'} coding:", *error.messages) from None
        if not self.scenario.limited and (missed := list(only(("needs", "equipment"), broken).values())):
            raise CheckError(*missed, "Name the equipment in the study, to have each row say whether it is kept to.")
        measures = map(measure_of, (*IN_EVERY_ROW, *self.recording.measures))
        figures = {measure.name: measure.of_plan(plan) for measure in measures if measure.of_plan}
        if figures.get("delay_ms", 0) is None:
            raise InputError("The measure delay_ms needs span lengths. Give the ring km, or give the study span_km.")
        figures |= {code.function_name: measured(code, plan) for code in self.measures}
        figures |= {
            "lower_bound": plan.lower_bound,
            "status": STATUSES.index(plan.status),
            "seconds": stopwatch.seconds,
        }
        if self.scenario.settings["prove"]:
            figures["uncoded_bound"] = plan.uncoded_bound
        if self.scenario.limited:
            figures["within_limits"] = not broken
        return {name: np.array([np.nan if value is None else value]) for name, value in figures.items()}


@dataclass
class _Stopwatch:
    """Times the scheme alone, without the checker."""

    scheme: Scheme
    seconds: float = 0

    def __call__(self, instance: Instance, options: Options) -> Plan:
        assert self.scheme.plan is not None
        started = time.perf_counter()
        plan = self.scheme.plan(instance, options)
        self.seconds = time.perf_counter() - started
        return plan


@cache
def warm_up(name: str, topology: Topology, counted: bool) -> None:
    """A scheme's first trial loads its libraries, which is no part of any trial's cost or run time."""
    scenario = Scenario("warm-up", topology, 8, Traffic(n_max=4, r_max=3, overlap=True, ring_size=8), effort=0.001)
    RowsTask(scenario, name, 0, range(1), "", recording=Recording(measured=not counted))()


def drawn_blocks(scenario: Scenario, seed: int, trials: range) -> Iterator[Trials]:
    traffic, g = scenario.traffic, scenario.g
    assert traffic is not None
    assert g is not None
    step = max(1, BLOCK_MEMBERS // (traffic.groups * traffic.n_max))
    return (traffic.draw(g, seed, some) for some in _pieces(trials, step))


def task_instance(scenario: Scenario, seed: int, trial: int, lines: Sequence[str], first_trial: int) -> Instance:
    """The lines are a user's own instances, from the first trial on."""
    if scenario.traffic and scenario.g:
        return scenario.ring(scenario.traffic.instance(scenario.g, seed, trial))
    return stored_instance(lines[trial - first_trial], scenario)


def _pieces(trials: range, size: int) -> Iterator[range]:
    return (trials[first : first + size] for first in range(0, len(trials), size))


def _joined(blocks: Sequence[Block]) -> Block:
    names = (name for name, values in blocks[0].items() if values is not None)
    return {name: np.concatenate([block[name] for block in blocks]) for name in names}
