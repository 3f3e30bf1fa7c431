"""Short tasks travel together, since Dask spends about as long on any task as a worker needs for a short one."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from ringcode_batch.clusters.task import Task, timed

BUNDLE_SECONDS, MOST_BUNDLED = 0.25, 12

Work = tuple[Callable[[], Any], Callable[[], None] | None]


def bundled(tasks: Iterable[Task]) -> Iterator[Task]:
    """The same work, with the short tasks that may share a worker joined into fewer."""
    held: list[Task] = []
    for task in tasks:
        if not task.may_share or task.seconds() >= BUNDLE_SECONDS:
            yield task
            continue
        held.append(task)
        if len(held) == MOST_BUNDLED or _seconds(held) >= BUNDLE_SECONDS:
            yield _joined(held)
            held = []
    if held:
        yield _joined(held)


def _joined(tasks: Sequence[Task]) -> Task:
    def make(sees_folder: bool) -> Callable[[], Any]:
        return partial(_in_turn, [(task.make(sees_folder), task.prepare) for task in tasks])

    def accept(outcomes: Sequence[tuple[Any, float]], _: float) -> None:
        for task, outcome in zip(tasks, outcomes, strict=True):
            task.accept(*outcome)

    return Task("; then ".join(task.label for task in tasks), partial(_seconds, tasks), make, accept)


def _seconds(tasks: Sequence[Task]) -> float:
    return sum(task.seconds() for task in tasks)


def _in_turn(work: Sequence[Work]) -> list[tuple[Any, float]]:
    return [timed(*each) for each in work]
