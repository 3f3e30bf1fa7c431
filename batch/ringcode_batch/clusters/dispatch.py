"""Feeding a Dask cluster, and watching its workers.

The client chooses the worker for each task. Dask would hand a dead worker's tasks to the next worker of the same
lost job, and blame them for each of those deaths.
"""

import contextlib
import platform
import queue
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ringcode_batch.clusters.cluster_choice import ClusterChoice
from ringcode_batch.clusters.connection import Connection
from ringcode_batch.clusters.log import Log
from ringcode_batch.clusters.task import Task, fingerprint, run_task
from ringcode_batch.clusters.workers import Flight, Worker, probe
from ringcode_engine.base.errors import RingcodeError, RunError
from ringcode_engine.base.messages import Message, Named
from ringcode_engine.base.values import counted

POLL_SECONDS = 0.5
REMIND_SECONDS = 300
LOSSES_BEFORE_TRIAL, MOST_KILLS, MOST_LOSSES = 2, 3, 12
SLOW_SECONDS, SLOW_FACTOR = 30, 10
USUAL_TASK_COST, USUAL_TASKS = 0.008, 50  # stands for the client's cost of a task until the run has measured it


class Dispatcher:
    def __init__(self, cluster: ClusterChoice, stack: ExitStack, log: Log, staging: Path | None, preload: str) -> None:
        """Workers that can write in `staging` see the results folder. `preload` is the module that the tasks need."""
        self._timeout, self._log = cluster.worker_timeout, log
        self._probe = probe(str(staging) if staging else None)
        self._link = Connection(cluster, stack, log.warn, preload)
        self._workers: dict[str, Worker] = {}
        self._hungry: dict[Worker, None] = {}
        self._answers: queue.SimpleQueue[tuple[Worker, Flight | None]] = queue.SimpleQueue()
        self._again: deque[Task] = deque()
        self._suspects: deque[Task] = deque()
        self._copies: deque[Task] = deque()
        self._trial: Flight | None = None
        self._unfinished, self._sent = 0, 0
        self._last_worker, self._next_poll, self._next_reminder = time.monotonic(), 0.0, 0.0
        self._first_sent, self._accepting = 0.0, 0.0
        if cluster.scheduler:
            _vet_python("the scheduler", self._link.on_scheduler(platform.python_version))
            _vet("the scheduler", self._link.on_scheduler(self._probe)[0])

    @property
    def threads(self) -> int:
        return sum(worker.presence.threads for worker in self._workers.values())

    @property
    def all_see_folder(self) -> bool:
        return all(worker.sees_folder is not False for worker in self._workers.values())

    @property
    def task_cost(self) -> float:
        """The seconds that a task has cost this process: its processor time, and its waits for the disk."""
        spent = time.process_time() - self._first_sent + self._accepting if self._sent else 0
        return (spent + USUAL_TASK_COST * USUAL_TASKS) / (self._sent + USUAL_TASKS)

    def run(self, tasks: Iterator[Task], tick: Callable[[], None] = lambda: None) -> None:
        """Returns once every task's result has been accepted. `tick` is called several times a second."""
        self._last_worker = time.monotonic()
        while True:
            if time.monotonic() >= self._next_poll:
                self._poll()
            if not self._unfinished:  # so that the end is found even if no worker could take another task
                if not (first := next(tasks, None)):
                    return
                self._unfinished += 1
                self._again.append(first)
            self._feed(tasks)
            with contextlib.suppress(queue.Empty):
                self._receive(*self._answers.get(timeout=0.1))
            tick()

    def _feed(self, tasks: Iterator[Task]) -> None:
        if self._trial or self._suspects:
            self._try_suspect()
            return
        while self._hungry:
            worker = next(iter(self._hungry))
            if worker.has_room():
                if not (task := self._next(tasks, worker)):
                    return
                self._send(task, worker)
            del self._hungry[worker]
            if worker.has_room():
                self._hungry[worker] = None

    def _next(self, tasks: Iterator[Task], worker: Worker) -> Task | None:
        while self._again:
            if not (lost := self._again.popleft()).finished:
                return lost
        if fresh := next(tasks, None):
            self._unfinished += 1
            return fresh
        while self._copies and not worker.flights:
            if not (stuck := self._copies.popleft()).finished:
                return stuck
        return None

    def _try_suspect(self) -> None:
        """Run a task that has lost several workers on one that is idle and known to be alive."""
        if self._trial or not self._suspects:
            return
        if (task := self._suspects[0]).finished:
            self._suspects.popleft()
            return
        for worker in self._hungry:
            if worker.usable and not worker.flights and worker.last_heard > task.last_loss:
                self._trial = self._send(self._suspects.popleft(), worker, on_trial=True)
                return

    def _send(self, task: Task, worker: Worker, on_trial: bool = False) -> Flight:
        if not self._sent:
            self._first_sent = time.process_time()
        self._sent += 1
        compute = task.make(bool(worker.sees_folder))
        future = self._link.submit(worker.address, run_task, compute, task.prepare, fingerprint())
        worker.flights.append(flight := Flight(task, future, on_trial))
        future.add_done_callback(lambda _: self._answers.put((worker, flight)))
        return flight

    def _receive(self, worker: Worker, flight: Flight | None) -> None:
        if worker.address not in self._workers or (flight and flight not in worker.flights):
            return
        self._hungry[worker] = None
        try:
            outcome = (flight.future if flight else worker.probe).result()
        except Exception as error:
            self._failed(worker, flight, error)
            return
        if flight is None:
            self._admit(worker, outcome)
            return
        self._release(worker, flight)
        if isinstance(outcome, RingcodeError):
            raise outcome
        if not flight.task.finished:
            flight.task.finished = True
            self._unfinished -= 1
            started = time.perf_counter() - time.thread_time()
            flight.task.accept(*outcome)
            self._accepting += time.perf_counter() - time.thread_time() - started

    def _failed(self, worker: Worker, flight: Flight | None, error: Exception) -> None:
        from distributed import KilledWorker

        present = self._link.census()
        if worker.address not in present or isinstance(error, KilledWorker):  # it may be back at the same address
            self._bury(worker, alone=len(self._workers.keys() - present.keys()) <= 1)
        elif isinstance(error, CancelledError):
            raise self._link.lost() from None
        else:
            label = flight.task.label if flight else "asking for the version of ringcode"
            raise RunError(f"A task failed on the worker {worker.address}, with {error!r}. It was {label}.") from error

    def _release(self, worker: Worker, flight: Flight) -> None:
        worker.release(flight)
        if flight is self._trial:
            self._trial = None

    def _poll(self) -> None:
        started = time.monotonic()
        present = self._link.census()
        gone = [worker for address, worker in self._workers.items() if address not in present]
        for address, presence in present.items():
            if worker := self._workers.get(address):
                worker.last_heard = started if presence.last_seen != worker.presence.last_seen else worker.last_heard
                worker.presence, self._hungry[worker] = presence, None
                self._watch(worker)
            else:
                self._welcome(Worker(address, presence, self._link.submit(address, platform.python_version)))
        for worker in gone:
            self._bury(worker, alone=len(gone) == 1)
        asking = time.monotonic() - started
        if self._link.pool:
            self._link.pool.tend([presence.name for presence in present.values()])
        usable = any(worker.usable for worker in self._workers.values())
        self._next_poll = time.monotonic() + min(
            max(POLL_SECONDS if usable else 0.1, 30 * asking), 1 + len(present) / 100
        )
        if usable:
            self._last_worker = time.monotonic()
        else:
            self._wait()

    def _welcome(self, worker: Worker) -> None:
        self._workers[worker.address] = worker
        worker.probe.add_done_callback(lambda _: self._answers.put((worker, None)))

    def _admit(self, worker: Worker, answer: Any) -> None:
        """The probe travels as bytecode, which would crash another version of Python. So that is asked first."""
        if worker.has_our_python:
            _vet(f"the worker {worker.address}", answer[0])
            worker.sees_folder, self._next_reminder = answer[1], 0
        else:
            _vet_python(f"the worker {worker.address}", answer)
            worker.has_our_python, worker.probe = True, self._link.submit(worker.address, self._probe)
            self._welcome(worker)

    def _bury(self, worker: Worker, alone: bool) -> None:
        """Losing a worker is routine. A task is blamed only if, run by itself, it keeps taking one worker with it."""
        del self._workers[worker.address]
        self._hungry.pop(worker, None)
        worker.probe.cancel()
        for flight in list(worker.flights):
            self._release(worker, flight)
            flight.future.cancel()
            if (task := flight.task).finished:
                continue
            task.losses, task.last_loss = task.losses + 1, time.monotonic()
            task.kills += flight.on_trial and alone
            if task.kills >= MOST_KILLS or task.losses >= MOST_LOSSES:
                raise RunError(
                    f"A task kept killing its worker, {task.losses} times in all. It was {task.label}.",
                    "Give workers more memory or a longer wall time, or check your own code.",
                )
            (self._suspects if task.losses >= LOSSES_BEFORE_TRIAL else self._again).append(task)

    def _watch(self, worker: Worker) -> None:
        """Tasks that are stuck on a worker are offered to another as well, and the first result counts."""
        stuck = worker.presence.paused
        for flight in worker.running:
            seconds, usual = time.monotonic() - flight.started, flight.task.seconds()
            if seconds > max(min(SLOW_SECONDS, self._timeout), SLOW_FACTOR * usual, 4 * flight.warned_at):
                stuck, flight.warned_at = True, seconds
                if not (flight.task.finished or worker.presence.paused):
                    self._log.warn(
                        f"A task has run for {seconds:,.0f} s on the worker {worker.address}, where its like take "
                        f"about {usual:,.1f} s. It is {flight.task.label}."
                    )
        for flight in worker.flights if stuck else ():
            if not flight.copied:
                self._copies.append(flight.task)
            flight.copied = True
            if flight is self._trial:  # the others must not wait for it
                self._trial = None

    def _wait(self) -> None:
        now = time.monotonic()
        paused = sum(worker.presence.paused for worker in self._workers.values())
        known = self._link.pool.waiting_for() if self._link.pool else ""
        if paused:
            known += f" Dask has paused {counted(paused, 'worker')} for lack of memory."
        if now - self._last_worker > self._timeout:
            fix = "Give workers more memory" if paused else "Start some"
            state = "could take a task" if self._workers else "was there"
            raise RunError.of(
                f"No worker {state} for {self._timeout:g} s.{known} {fix}, or raise ", Named("worker_timeout"), "."
            )
        # Workers that this run has started need a few seconds to join.
        if now >= self._next_reminder and (paused or not self._link.pool or now - self._last_worker > 10):
            self._next_reminder = now + REMIND_SECONDS
            left = self._timeout - round(now - self._last_worker)
            self._log.say(Message(f"Waiting up to {left:g} s for a worker (", Named("worker_timeout"), f").{known}"))


def _vet_python(who: str, theirs: str) -> None:
    ours = platform.python_version()
    if theirs.split(".")[:2] != ours.split(".")[:2]:
        raise RunError(
            f"This client runs on Python {ours}, but {who} runs on Python {theirs}. "
            f"Use Python {ours.rpartition('.')[0]} everywhere."
        )


def _vet(who: str, theirs: str) -> None:
    if theirs != fingerprint():
        raise RunError(
            f"This client has ringcode version {fingerprint()}, but {who} has {theirs}. "
            "Install the same version everywhere."
        )
