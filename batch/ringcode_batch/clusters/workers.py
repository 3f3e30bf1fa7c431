"""What the client knows of each worker, and of the tasks that it has handed out."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field

from ringcode_batch.clusters.connection import Future, Presence
from ringcode_batch.clusters.task import Task

QUEUED_SECONDS = 0.3  # of work that a thread is given ahead, so that short tasks do not wait for the client
TASKS_PER_THREAD = 4


@dataclass(eq=False)
class Flight:
    """A task on one worker."""

    task: Task
    future: Future
    on_trial: bool
    """It is run with nothing beside it, to see whether it is what kills its worker."""
    started: float = field(default_factory=time.monotonic)
    warned_at: float = 0
    """The seconds that it had run at the last warning."""
    copied: bool = False


@dataclass(eq=False)
class Worker:
    address: str
    presence: Presence
    probe: Future
    """The answer to the last question that it was asked as a newcomer."""
    has_our_python: bool = False
    sees_folder: bool | None = None
    """`None` until it has answered the probe, and so shown that it has the same ringcode."""
    flights: list[Flight] = field(default_factory=list)
    """In the order in which it runs them."""
    last_heard: float = field(default_factory=time.monotonic)

    @property
    def usable(self) -> bool:
        return self.sees_folder is not None and not self.presence.paused

    @property
    def running(self) -> list[Flight]:
        return self.flights[: self.presence.threads]

    def has_room(self) -> bool:
        threads = self.presence.threads
        if not self.usable or len(self.flights) < threads:
            return self.usable
        ahead = sum(flight.task.seconds() for flight in self.flights) + time.monotonic() - self.flights[0].started
        return len(self.flights) < TASKS_PER_THREAD * threads and ahead < QUEUED_SECONDS * threads

    def release(self, flight: Flight) -> None:
        waiting = self.flights[self.presence.threads :]
        self.flights.remove(flight)
        if waiting:
            waiting[0].started = time.monotonic()


def probe(mark: str | None) -> Callable[[], tuple[str, bool]]:
    """A question for a newcomer: which ringcode it has, and whether it can write in this folder."""

    # Nested, so that it travels by value and runs where ringcode is missing.
    def answer() -> tuple[str, bool]:
        import os

        try:
            from ringcode_batch.clusters.task import fingerprint
        except Exception as error:
            return f"no working ringcode ({error})", False
        return fingerprint(), mark is not None and os.access(mark, os.W_OK)

    return answer
