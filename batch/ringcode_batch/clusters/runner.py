"""What a sweep needs of whatever runs its tasks, and the simplest such thing."""

from collections.abc import Callable, Iterator
from typing import Protocol

from ringcode_batch.clusters.task import Task, timed


class Runner(Protocol):
    @property
    def threads(self) -> int:
        """How many tasks can run at once."""

    @property
    def all_see_folder(self) -> bool:
        """Whether every worker can read and write the results folder."""

    @property
    def task_cost(self) -> float:
        """The seconds that handing out a task, and taking its result, cost this process."""

    def run(self, tasks: Iterator[Task], tick: Callable[[], None] = ...) -> None:
        """Returns once every task's result has been accepted. `tick` is called often meanwhile."""


class InProcess:
    """Runs each task in turn, without Dask."""

    threads, all_see_folder, task_cost = 1, True, 0.0

    def run(self, tasks: Iterator[Task], tick: Callable[[], None] = lambda: None) -> None:
        for task in tasks:
            task.accept(*timed(task.make(True), task.prepare))
            tick()
