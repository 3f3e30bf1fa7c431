"""Workers as jobs of a batch system, under TLS credentials that are made for one run."""

import contextlib
import itertools
import os
import re
import socket
import tempfile
import time
import uuid
from collections.abc import Callable, Collection
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import psutil
from distributed import Security

from ringcode_batch.clusters.job_script import CREDENTIALS, Batch, job_script, setup_lines
from ringcode_batch.clusters.local import start_scheduler
from ringcode_batch.clusters.systems import SYSTEMS, CommandError, run
from ringcode_engine.base.errors import InputError, RunError
from ringcode_engine.base.values import first_few

MOST_FAILURES = 3
ASK_SECONDS = (2, 60)  # between two questions to the batch system, as a wait grows longer
RESTART_SECONDS = 60  # for a job to start its workers again, before it is replaced
LOG_LINES = 12


@dataclass
class _Job:
    id: str
    joined: bool = False
    last_worker: float = field(default_factory=time.monotonic)
    """When it last had a worker, or else when it was submitted."""
    state: str = "submitted"

    @property
    def number(self) -> str:
        return self.id.partition(".")[0]


class BatchJobs:
    """Keeps a number of jobs in the queue, replaces those that end, and notices those that never start a worker."""

    def __init__(self, batch: Batch, jobs: int, stack: ExitStack, warn: Callable[[str], None]) -> None:
        self._batch, self._wanted, self._warn = batch, jobs, warn
        self._system = SYSTEMS[batch["system"]]
        interface = batch.get("scheduler_interface", batch.get("interface"))
        self.security = Security.temporary()
        self.address = start_scheduler(stack, host=_host(interface), protocol="tls://", security=self.security)
        # Scripts hold the credentials, and only its owner can enter this folder.
        self._private = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self._setup = setup_lines(batch, {name: getattr(self.security, key) for name, key in CREDENTIALS.items()})
        self._write("ringcode-setup.sh", "\n".join(self._setup) + "\n")
        self._names = map(f"ringcode-{uuid.uuid4().hex[:6]}-{{}}".format, itertools.count())
        self._jobs: dict[str, _Job] = {}
        self._failures, self._last_asked, self._next_submission = 0, 0.0, 0.0
        self._logs = Path(batch.get("log_directory", "."))
        try:
            self._logs.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            fault = f"cannot be made ({error.strerror}). Change log_directory."
            raise InputError.of(fault, place=str(self._logs)) from None
        stack.callback(lambda: self._cancel(self._jobs.values()))

    def tend(self, worker_names: Collection[str]) -> None:
        now = time.monotonic()
        working = self._jobs.keys() & {*worker_names, *(name.rpartition("-")[0] for name in worker_names)}
        for job in (self._jobs[name] for name in working):
            if not job.joined:
                self._failures = 0
            job.joined, job.last_worker = True, now
        if idle := {name: job for name, job in self._jobs.items() if name not in working}:
            waited = now - max(job.last_worker for job in idle.values())
            if now - self._last_asked >= min(max(ASK_SECONDS[0], waited / 10), ASK_SECONDS[1]):
                self._last_asked = now
                self._review(idle, bool(working))
        if self._failures < MOST_FAILURES and now >= self._next_submission:
            self._submit(bool(working))

    def waiting_for(self) -> str:
        states = [f"job {job.id}: {job.state}" for job in self._jobs.values()]
        return f" {self._batch['system']} has {'; '.join(first_few(states, 3))}." if states else ""

    def _review(self, idle: dict[str, _Job], others_work: bool) -> None:
        """Of the jobs without a worker, drop those that have ended or can never start."""
        try:
            queued: dict[str, str] | None = self._system.queued()
        except CommandError:
            queued = None
        failed = []
        for name, job in idle.items():
            job.state = (queued or {}).get(job.number, job.state)
            stuck = self._system.is_stuck(job.state)
            ended = stuck or (queued is not None and (job.number not in queued or self._system.has_ended(job.state)))
            if job.joined and (ended or time.monotonic() - job.last_worker > RESTART_SECONDS):
                self._cancel([self._jobs.pop(name)])
                self._failures = 0
            elif ended:
                failed.append(self._jobs.pop(name))
        if not failed:
            return
        self._cancel([job for job in failed if self._system.is_stuck(job.state)])
        self._failures += len(failed)
        last, fate = failed[-1], "ended before any of its workers joined"
        if self._system.is_stuck(last.state):
            fate = f"was held or in an error state ({last.state}), and is cancelled"
        report = f"Job {last.id} {fate}. {self._end_of_log(last)}"
        if self._failures >= MOST_FAILURES and not others_work:
            raise RunError(report, f"{self._failures} jobs in a row ended so. Check the cluster file.")
        self._warn(report)

    def _submit(self, others_work: bool) -> None:
        started = time.monotonic()
        # A long series of submissions must not keep the workers that have joined waiting.
        while len(self._jobs) < self._wanted and time.monotonic() - started < 1:
            name = next(self._names)
            script = job_script(self._batch, self.address, name, self._setup, self._private / "ringcode-setup.sh")
            try:
                self._jobs[name] = _Job(self._system.submit(self._write("ringcode.sh", script)))
            except CommandError as error:
                refusal = f"{self._batch['system']} did not take the job."
                if not (others_work or any(job.joined for job in self._jobs.values())):
                    raise RunError(f"{refusal} Check the cluster file.\n{error}") from None
                self._warn(f"{refusal} It will be submitted again.\n{error}")
                self._next_submission = time.monotonic() + 5 * ASK_SECONDS[1]
                return

    def _write(self, name: str, text: str) -> Path:
        (path := self._private / name).touch(0o600)
        path.write_text(text)
        return path

    def _cancel(self, jobs: Collection[_Job]) -> None:
        with contextlib.suppress(CommandError):  # a job that has ended cannot be cancelled
            if jobs:
                self._system.cancel([job.id for job in jobs])

    def _end_of_log(self, job: _Job) -> str:
        own = re.compile(rf"(ringcode|slurm)[-.][eo]?{job.number}(\D.*)?|{job.number}\..*\.(ER|OU)")
        paths = {path.resolve() for path in self._logs.glob(f"*{job.number}*") if own.fullmatch(path.name)}
        if self._batch["system"] == "slurm":  # which knows the place even if a directive chose it
            with contextlib.suppress(CommandError):
                paths |= {
                    Path(path).resolve()
                    for path in re.findall(r"StdErr=(.+)", run(["scontrol", "show", "job", job.id]))
                }
        for path in sorted(paths):
            if lines := _last_lines(path):
                return f"The end of {path}:\n" + "\n".join(f"    {line}" for line in lines)
        return f"It left no log in {self._logs.resolve()}. Set log_directory to a folder that the nodes can write to."


def _last_lines(path: Path) -> list[str]:
    try:
        with path.open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - 4000))
            return file.read().decode(errors="replace").strip().splitlines()[-LOG_LINES:]
    except OSError:
        return []


def _host(interface: str | None) -> str | None:
    if interface is None:
        return None

    known = {
        name: entry.address
        for name, entries in psutil.net_if_addrs().items()
        for entry in reversed(entries)
        if entry.family == socket.AF_INET
    }
    if interface not in known:
        raise InputError(
            f"The cluster file's interface {interface!r} cannot be used here. Choose from {', '.join(known)}."
        )
    return str(known[interface])
