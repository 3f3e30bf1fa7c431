"""Running an experiment into a results folder."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any

from ringcode_batch.analysis.precision import Judgement, judge
from ringcode_batch.clusters.bundles import bundled
from ringcode_batch.clusters.cluster_choice import ClusterChoice
from ringcode_batch.clusters.dispatch import USUAL_TASK_COST, Dispatcher
from ringcode_batch.clusters.log import Log
from ringcode_batch.clusters.runner import InProcess, Runner
from ringcode_batch.clusters.task import Task
from ringcode_batch.experiments.experiment import Experiment, Wanted, load_experiment
from ringcode_batch.experiments.figure_description import listed_descriptions
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.experiments.sweep_options import SweepOptions
from ringcode_batch.experiments.trial_sets import all_trials
from ringcode_batch.running.bound_tasks import bound_tasks
from ringcode_batch.running.jobs import Job, PartSize, chunks, instance_jobs, row_jobs, seconds_left
from ringcode_batch.running.progress import Progress
from ringcode_batch.running.row_tasks import RowsTask
from ringcode_batch.running.sum_tasks import keep, summed, summing_seconds, unsummed
from ringcode_batch.store.staging import Product, Staged, staged_if_possible
from ringcode_batch.store.writer import SET_ASIDE, Store, write_manifest
from ringcode_engine import bounds
from ringcode_engine.base.disk import PathLike
from ringcode_engine.base.messages import Message, Named
from ringcode_engine.base.values import counted

FIRST_TEST = 500
SHARED_SUM_SECONDS = 0.5


@dataclass(frozen=True)
class Sweep:
    experiment: Experiment
    folder: Path
    cluster: ClusterChoice
    precision: float | None

    @classmethod
    def of(cls, source: PathLike | Mapping[str, Any], given: SweepOptions) -> "Sweep":
        cluster, experiment = ClusterChoice.of(given), load_experiment(source, given.trials, given.seed)
        for key, entries in (("figure", experiment.figures), ("table", experiment.tables)):
            # A slip should show now, and not after hours of trials.
            listed_descriptions({key: entries}, key, list(experiment.own_measures))
        folder = Path("results", experiment.name) if given.out is None else Path(given.out)
        return cls(experiment, folder, cluster, given.precision)

    def run(self, log: Log) -> Path:
        with ExitStack() as stack:
            _Run(self.experiment, self.folder, self.cluster, stack, log).finish(self.precision)
        return self.folder

    def describe(self) -> Iterator[str]:
        """The scenarios, the work left and the job script. Nothing is started or written."""
        experiment = self.experiment
        store = Store(self.folder, experiment)
        wanted = {scenario: len(all_trials(own)) for scenario, own in experiment.wanted.items()}
        jobs = row_jobs(experiment, store, experiment.wanted)
        left: dict[str, int] = {}
        for job in jobs:
            left[job.key[0]] = max(job.trials, left.get(job.key[0], 0))
        for scenario, schemes in experiment.scenarios.items():
            names = ",".join(scheme.name for scheme in schemes)
            yield f"{scenario} schemes={names}: {left.get(scenario.id, 0):,} of {wanted[scenario]:,} trials left"
        yield from dict.fromkeys(verdict.reason for verdict in store.unfit.values())
        if _raises_bounds(store, jobs):
            yield "The lower bound has become stronger, so the stored bounds are raised first."
        size = PartSize.of(seconds_left(jobs), self.cluster.workers, USUAL_TASK_COST)
        parts = counted(sum(job.parts(size) for job in jobs), "part")
        trials = f"{sum(left.values()):,} of {sum(wanted.values()):,} trials"
        work = f"at most {trials}" if self.precision else trials
        yield f"\n{counted(len(wanted), 'scenario')}, seed {experiment.seed}. Work left: {work}, in {parts}."
        yield f"It would run on {self.cluster}, and write to {self.folder}."
        if batch := self.cluster.batch:
            from ringcode_batch.clusters.job_script import example_script

            yield from _walltime_note(self.cluster)
            yield f"\nEach job's script:\n{example_script(batch)}"


class _Run:
    def __init__(
        self, experiment: Experiment, folder: Path, cluster: ClusterChoice, stack: ExitStack, log: Log
    ) -> None:
        self._experiment, self._cluster, self._stack, self._log = experiment, cluster, stack, log
        self._store = stack.enter_context(Store.opened(folder, experiment, log.warn))

    def finish(self, precision: float | None) -> None:
        if precision is None:
            self._fill(self._experiment.wanted)
        else:
            self._fill_to_precision(precision)
        lacking = unsummed(self._store)
        if runner := self._worthwhile(summing_seconds(self._store, lacking)):  # or else the first reader sums them
            self._log.say("Summing the rows.")
            keep(self._store, summed(self._store, lacking, runner))

    def _fill_to_precision(self, precision: float) -> None:
        """A test looks at the first so many trials alone, so rows from other runs cannot change its verdict."""
        asked, trials, short = self._experiment.wanted, FIRST_TEST, 0
        most = {scenario: all_trials(own).stop for scenario, own in asked.items()}
        first = {scenario: all_trials(own).stretches[0].start for scenario, own in asked.items()}
        judged: dict[Scenario, str] = {}
        while most:
            stops = {scenario: min(first[scenario] + trials, cap) for scenario, cap in most.items()}
            cut = {one: {label: own.below(stop) for label, own in asked[one].items()} for one, stop in stops.items()}
            self._fill(cut)
            judgements = self._judge(stops)
            judged |= {scenario: judgement.judged for scenario, judgement in judgements.items()}
            loose = [scenario for scenario in most if judgements[scenario].margin > precision]
            short += sum(most[scenario] == stops[scenario] for scenario in loose)
            most = {scenario: most[scenario] for scenario in loose if most[scenario] > stops[scenario]}
            trials *= 2
        for intervals, count in Counter(judged.values()).items():
            judging = Message(Named("precision"), f" judged the 95% intervals of {intervals}.")
            self._log.say(Message(f"In {counted(count, 'scenario')}, ", judging))
        if short:
            fault = f"{counted(short, 'scenario')} reached the limit before +/-{precision:g} points."
            self._log.warn(Message(fault, " Raise ", Named("trials"), "."))

    def _judge(self, wanted: Mapping[Scenario, int]) -> dict[Scenario, Judgement]:
        schemes = self._experiment.scenarios
        alone = {scenario: tuple((scenario.id, scheme.name) for scheme in schemes[scenario]) for scenario in wanted}
        asked = {alone[scenario]: trials for scenario, trials in wanted.items()}
        found = summed(self._store, asked, self._worthwhile(summing_seconds(self._store, asked)))
        return {scenario: judge(found[family]) for scenario, family in alone.items()}

    def _worthwhile(self, seconds: float) -> Runner | None:
        """The cluster, if summing for so long repays using it. A batch system is not asked for jobs just to sum."""
        if "_runner" in vars(self):
            return self._runner if seconds >= SHARED_SUM_SECONDS else None
        is_local = not (self._cluster.batch or self._cluster.scheduler)
        return self._runner if is_local and seconds >= 20 * SHARED_SUM_SECONDS else None

    def _fill(self, wanted: Wanted) -> None:
        experiment, store = self._experiment, self._store
        for scenario, schemes in wanted.items():
            store.manifest.wanted.setdefault(scenario, {}).update((label, own) for label, own in schemes.items() if own)
        drawing, jobs = instance_jobs(experiment, store, wanted), row_jobs(experiment, store, wanted)
        if jobs:
            store.manifest.record_run()
        self._drop_unlisted_measures(jobs)
        write_manifest(store.folder, store.manifest)
        for job, trials_read in chunks([job for job in drawing if job.on_client], lambda: PartSize.of(0, 1, 0)):
            store.add(job.key, trials_read, job.task(trials_read)())
        if drawing := [job for job in drawing if not job.on_client]:
            self._runner.run(self._tasks(drawing))
        if _raises_bounds(store, jobs):
            self._raise_bounds()
        if jobs:
            runner = self._runner  # so that starting the cluster does not count against the rate
            total = sum(len(all_trials(own)) for own in wanted.values())
            with closing(Progress(jobs, total, self._log, store.folder)) as progress:
                runner.run(self._tasks(jobs), progress.tick)

    def _drop_unlisted_measures(self, jobs: Sequence[Job]) -> None:
        """New rows cannot have a measure whose code the experiment no longer names."""
        recording, dropped = self._store.manifest.recording, set[str]()
        for scenario in {job.scenario for job in jobs}:
            kept = tuple(name for name in recording[scenario].own if name in self._experiment.own_measures)
            dropped |= {*recording[scenario].own} - {*kept}
            recording[scenario] = replace(recording[scenario], own=kept)
        for name in sorted(dropped):
            self._log.warn(f"The experiment no longer lists {name}, so the studies that gain rows lose that measure.")

    def _raise_bounds(self) -> None:
        """The manifest lists both revisions meanwhile, so that readers know that the folder holds a mixture."""
        store, manifest = self._store, self._store.manifest
        destination = f"lower-bound-{manifest.bounds[0]}"
        self._log.warn(
            "The lower bound has become stronger, so the stored bounds are raised to match the new rows. "
            f"Any part that this changes is kept as it was in {store.folder / SET_ASIDE / destination}."
        )
        manifest.bounds = [manifest.bounds[0], bounds.REVISION]
        manifest.write(store.folder)
        self._runner.run(bound_tasks(store, destination))
        manifest.bounds = [bounds.REVISION]
        manifest.write(store.folder)

    def _tasks(self, jobs: Sequence[Job]) -> Iterator[Task]:
        runner = self._runner

        @lru_cache(maxsize=1)
        def size(second: int) -> PartSize:
            return PartSize.of(seconds_left(jobs), runner.threads, runner.task_cost, runner.all_see_folder)

        return bundled(part_task(self._store, *chunk) for chunk in chunks(jobs, lambda: size(int(time.monotonic()))))

    @cached_property
    def _runner(self) -> Runner:
        """Started only once there is work for it."""
        for line in (f"Running {self._experiment.name} on {self._cluster}.", *_walltime_note(self._cluster)):
            self._log.say(line)
        if self._cluster.in_process:
            return InProcess()
        return Dispatcher(self._cluster, self._stack, self._log, self._store.staging, RowsTask.__module__)


def part_task(store: Store, job: Job, trials: range) -> Task:
    def make(sees_folder: bool) -> Callable[[], Product | Staged | None]:
        return partial(staged_if_possible, job.task(trials), store.staging) if sees_folder else job.task(trials)

    def accept(product: Product | Staged, seconds: float) -> None:
        store.add(job.key, trials, product)
        job.record(len(trials), seconds)

    return Task(job.label(trials), lambda: len(trials) * job.safe_seconds, make, accept, job.prepare, job.counted)


def _raises_bounds(store: Store, jobs: Sequence[Job]) -> bool:
    """A folder that gains no rows keeps its bounds, which still hold."""
    return store.manifest.mixed_bounds or bool(jobs and store.manifest.bounds != [bounds.REVISION])


def _walltime_note(cluster: ClusterChoice) -> Iterator[str]:
    if cluster.batch and "walltime" not in cluster.batch:
        from ringcode_batch.clusters.job_script import default_walltime

        if walltime := default_walltime(cluster.batch):
            yield f"The cluster file gives no walltime, so each job asks for {walltime} and is then replaced."
