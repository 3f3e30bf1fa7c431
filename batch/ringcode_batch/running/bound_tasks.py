"""Raising the lower bounds that a folder has stored, without planning any trial again."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ringcode_batch.clusters.task import Task
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.running.jobs import DRAW_SECONDS, own_lines
from ringcode_batch.running.row_tasks import drawn_blocks, task_instance
from ringcode_batch.store import rows, stamps
from ringcode_batch.store.parts import Part, slug
from ringcode_batch.store.row_groups import Source, tables
from ringcode_batch.store.staging import Product, Staged, staged_if_possible
from ringcode_batch.store.stamps import Stamp
from ringcode_batch.store.writer import Store
from ringcode_engine.base.errors import RunError
from ringcode_engine.bounds.cheap import lower_bound, lower_bounds
from ringcode_engine.model.trials import Ints

BOUND_SECONDS = 2e-5  # for a trial of the paper's traffic


@dataclass(frozen=True)
class BoundTask:
    scenario: Scenario
    seed: int
    part: Part
    source: Source | None
    lines: Sequence[str]
    stamp: Stamp | None
    """The part's new stamp, if it has one."""

    def __call__(self) -> Product | None:
        """The part with its new bounds, or `None` if it stays as it is."""
        if self.source is None:
            raise RunError(f"{self.part.path} was damaged during the run.")
        sink, writer, changed = pa.BufferOutputStream(), None, self.stamp is not None
        for trials, old in tables(self.source):
            bounds = self._bounds(trials)[old["trial"].to_numpy() - trials.start]
            new = _with_bounds(old, pa.array(np.maximum(old["lower_bound"].to_numpy(), bounds)))
            writer = writer or rows.parquet_writer(sink, stamps.stamped(old.schema, self.stamp))
            writer.write_table(new)
            changed |= not new.equals(old)
        if not (writer and changed):
            return None
        writer.close()
        return Product(bytes(sink.getvalue()))

    def _bounds(self, trials: range) -> Ints:
        scenario = self.scenario
        if scenario.traffic and scenario.traffic.all_to_all:
            blocks = drawn_blocks(scenario, self.seed, trials)
            return np.concatenate([lower_bounds(block, scenario.topology) for block in blocks])
        instances = (task_instance(scenario, self.seed, trial, self.lines, self.part.start) for trial in trials)
        requests = (scenario.request(instance, True, self.seed) for instance in instances)
        return np.array([lower_bound(request.instance, scenario.topology) for request in requests])


def _with_bounds(table: Any, bounds: Any) -> Any:
    proved = pc.and_(pc.is_valid(table["status"]), pc.equal(table["ports"], bounds))
    for name, values in (("lower_bound", bounds), ("status", pc.if_else(proved, "optimal", table["status"]))):
        table = table.set_column(table.schema.get_field_index(name), name, values)
    return table


def bound_tasks(store: Store, destination: str) -> Iterator[Task]:
    """A task for every part that the folder now has."""
    listed = [
        (scenario, part)
        for scenario, schemes in store.manifest.wanted.items()
        for scheme in schemes
        for part in store.parts.get((scenario.id, slug(scheme)), ())
    ]
    return (_task(store, scenario, part, destination) for scenario, part in listed)


def _task(store: Store, scenario: Scenario, part: Part, destination: str) -> Task:
    trials = range(part.start, part.stop)

    def make(sees_folder: bool) -> Callable[[], Product | Staged | None]:
        source = part.source(store.folder.resolve()) if sees_folder else part.read(store.folder)
        if stamp := stamps.read(store.folder, part):
            stamp["bound"] = store.manifest.bounds[-1]
        task = BoundTask(scenario, store.manifest.seed, part, source, own_lines(store, scenario, trials), stamp)
        return partial(staged_if_possible, task, store.staging) if sees_folder else task

    def accept(product: Product | Staged | None, seconds: float) -> None:
        if product:
            store.replace(part, product, destination)

    seconds = len(trials) * (BOUND_SECONDS if scenario.traffic and scenario.traffic.all_to_all else DRAW_SECONDS)
    return Task(f"raising the lower bounds in {part.path}", lambda: seconds, make, accept)
