"""The work left in a folder, and how it is cut into parts by its measured cost."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from ringcode_batch.experiments.experiment import Experiment, Wanted
from ringcode_batch.experiments.own_traffic import InstanceFile, generate
from ringcode_batch.experiments.recording import Recording
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.experiments.trial_sets import TrialSet, all_trials
from ringcode_batch.running.row_tasks import RowsTask, is_counted, warm_up
from ringcode_batch.store import stamps
from ringcode_batch.store.instances import stored_lines
from ringcode_batch.store.parts import INSTANCES, Key, held, slug
from ringcode_batch.store.staging import Product
from ringcode_batch.store.writer import Store
from ringcode_engine.planning.schemes import SCHEMES, Scheme

PART_SECONDS, MOST_PART_SECONDS = 2, 60
CLIENT_LOAD = 0.5  # the share of its time that the client should spend on handing out and storing parts
MANY_PARTS = 20_000  # a long run makes longer parts in place of more files than this
MOST_PART_TRIALS = 5_000_000
MOST_SENT_TRIALS = 500_000  # in a part that has to pass through the client's memory
GROWTH = 4  # a part has at most this many times the trials on which its cost was measured
PLAN_SECONDS = 0.002  # for each group, to build and check a trial's plans
PROOF_SECONDS = 10
DRAW_SECONDS = 0.005
START_SECONDS = 4


@dataclass
class Measured:
    trials: int = 0
    seconds: float = 0
    guessed: float = 0
    """The seconds that these trials were expected to take."""


class PartSize(NamedTuple):
    seconds: float
    most_trials: int

    @classmethod
    def of(cls, work_seconds: float, threads: int, task_cost: float, shared: bool = True) -> "PartSize":
        """Long enough that the client keeps up with its workers, yet short enough that each of them gets one."""
        seconds = max(threads * task_cost / CLIENT_LOAD, work_seconds / MANY_PARTS)
        seconds = max(PART_SECONDS, min(seconds, work_seconds / max(threads, 1), MOST_PART_SECONDS))
        return cls(seconds, MOST_PART_TRIALS if shared else min(MOST_PART_TRIALS, MOST_SENT_TRIALS))


@dataclass(eq=False)
class Job:
    """The missing trials of one scenario and scheme, or of one source of instances."""

    key: Key
    name: str
    """The scheme or the generator."""
    scenario: Scenario
    missing: list[range]
    guess: float
    """A trial's rough cost in seconds."""
    share: float
    """How much of a scenario's trial it is, for the progress shown."""
    task: Callable[[range], Callable[[], Product]]
    on_client: bool = False
    prepare: Callable[[], None] | None = None
    counted: bool = False
    """Whether it is a built-in scheme that builds no plans."""
    measured: Measured = field(default_factory=Measured)
    scheme_measured: Measured = field(default_factory=Measured)
    """Shared by the jobs of one scheme."""

    @property
    def trials(self) -> int:
        return sum(map(len, self.missing))

    @property
    def likely_seconds(self) -> float:
        """For a trial, by this job's own parts, or else by how well the guesses for its scheme have held."""
        own, scheme = self.measured, self.scheme_measured
        if own.trials:
            return own.seconds / own.trials
        return self.guess * (scheme.seconds / scheme.guessed if scheme.guessed else 1)

    @property
    def safe_seconds(self) -> float:
        """The same, except that cheap scenarios are not taken to say that this one is cheap."""
        return self.likely_seconds if self.measured.trials else max(self.guess, self.likely_seconds)

    def record(self, trials: int, seconds: float) -> None:
        for measured in (self.measured, self.scheme_measured):
            measured.trials += trials
            measured.seconds += seconds
            measured.guessed += trials * self.guess

    def part_trials(self, size: PartSize) -> int:
        trusted = max(size.seconds / self.guess, GROWTH * self.measured.trials)
        return max(1, int(min(size.seconds / max(self.safe_seconds, 1e-9), trusted, size.most_trials)))

    def parts(self, size: PartSize) -> int:
        return sum(-(-len(gap) // self.part_trials(size)) for gap in self.missing)

    def label(self, trials: range) -> str:
        span = f"trial {trials.start}" if len(trials) == 1 else f"trials {trials.start} to {trials[-1]}"
        return f"{self.name} on {span} of scenario {self.scenario}"


def seconds_left(jobs: Sequence[Job]) -> float:
    return sum((job.trials - job.measured.trials) * job.likely_seconds for job in jobs)


def chunks(jobs: Sequence[Job], size: Callable[[], PartSize]) -> Iterator[tuple[Job, range]]:
    """Low trials first, so that partial results cover every scenario. Each part is sized when its turn comes."""
    waiting = [(gap.start, number, gap.stop) for number, job in enumerate(jobs) for gap in job.missing]
    heapq.heapify(waiting)
    while waiting:
        start, number, stop = heapq.heappop(waiting)
        parts = -(-(stop - start) // jobs[number].part_trials(size()))
        end = start + -(-(stop - start) // parts)
        if end < stop:
            heapq.heappush(waiting, (end, number, stop))
        yield jobs[number], range(start, end)


def instance_jobs(experiment: Experiment, store: Store, wanted: Wanted) -> list[Job]:
    jobs, needed = {}, defaultdict[str, TrialSet](TrialSet)
    for scenario, by_label in wanted.items():
        needed[scenario.source] |= all_trials(by_label)
    # Of the scenarios with one source, one without a `g` is the strictest judge of its instances.
    for scenario in sorted(wanted, key=lambda scenario: scenario.g is None):
        if scenario.generator is not None:
            traffic, key = experiment.own_traffic[scenario.generator], (scenario.source, INSTANCES)
            read = isinstance(traffic, InstanceFile)
            draw = (
                partial(traffic.read, scenario)
                if isinstance(traffic, InstanceFile)
                else partial(generate, traffic, scenario, experiment.seed)
            )
            missing = list((needed[scenario.source] - held(store.parts.get(key, ()))).stretches)
            task = partial(_instances_task, draw, stamps.encoded(stamps.of_instances(store.manifest, scenario)))
            jobs[key] = Job(key, traffic.name, scenario, missing, DRAW_SECONDS, 0, task, read)
    return [job for job in jobs.values() if job.missing]


def row_jobs(experiment: Experiment, store: Store, wanted: Wanted) -> list[Job]:
    jobs = []
    by_scheme: dict[str, Measured] = defaultdict(Measured)
    for scenario, schemes in wanted.items():
        for label, trials in schemes.items():
            key, (scheme, usage, _) = (scenario.id, slug(label)), experiment.used[label]
            if missing := list((trials - held(store.parts.get(key, ()))).stretches):
                guess = trial_seconds(scenario, scheme, store.recording(scenario))
                task = partial(_rows_task, experiment, store, scenario, label)
                jobs.append(job := Job(key, scheme.name, scenario, missing, guess, 1 / len(schemes), task))
                job.scheme_measured = by_scheme[usage.name]
                # A user's own scheme must see no ring but the experiment's, so `star` stands in for it.
                known = SCHEMES[usage.use if scheme.built_in else "star"]
                counted = is_counted(scenario, known, store.recording(scenario))
                job.prepare = partial(warm_up, known.name, scenario.topology, counted)
                job.counted = counted and scheme.built_in
    return jobs


def trial_seconds(scenario: Scenario, scheme: Scheme, recording: Recording) -> float:
    """A guess at a trial's cost, which serves until the run has measured it."""
    groups = scenario.traffic.groups if scenario.traffic else 10
    seconds = scheme.seconds(groups, scenario.effort)
    if scenario.settings["prove"]:
        seconds += PROOF_SECONDS
    if not is_counted(scenario, scheme, recording):
        seconds += PLAN_SECONDS * groups
    return seconds


def own_lines(store: Store, scenario: Scenario, trials: range) -> list[str]:
    """The stored instances of a user's own traffic, which a task has to bring."""
    return (
        []
        if scenario.traffic
        else stored_lines(store.folder, store.parts.get((scenario.source, INSTANCES), ()), trials)
    )


def _instances_task(draw: Callable[[range], bytes], stamp: bytes, trials: range) -> Callable[[], Product]:
    return partial(_drawn, draw, stamp, trials)


def _drawn(draw: Callable[[range], bytes], stamp: bytes, trials: range) -> Product:
    return Product(draw(trials), stamp)


def _rows_task(experiment: Experiment, store: Store, scenario: Scenario, label: str, trials: range) -> RowsTask:
    (scheme, usage, _), recording = experiment.used[label], store.recording(scenario)
    return RowsTask(
        scenario, usage.use if scheme.built_in else scheme, experiment.seed, trials, str(store.folder.resolve()),
        own_lines(store, scenario, trials), recording, stamps.of_rows(store.manifest, scenario, label), usage,
        [experiment.own_measures[name] for name in recording.own],
    )  # fmt: skip


def estimated_seconds(experiment: Experiment, workers: int) -> float:
    """A rough time for the whole experiment in an empty folder, from each scheme's stated cost."""
    work = sum(
        len(experiment.wanted[scenario][scheme.name]) * trial_seconds(scenario, scheme, experiment.recording[scenario])
        for scenario, schemes in experiment.scenarios.items()
        for scheme in schemes
    )
    return START_SECONDS + work / workers
