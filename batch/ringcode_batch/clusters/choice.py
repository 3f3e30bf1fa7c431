"""The user's choice of where to run. Dask is imported only for work, so a finished sweep returns at once."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Required

from typing_extensions import TypedDict

from ringcode_batch.clusters.systems import SYSTEMS
from ringcode_batch.experiments.sweep_options import MOST_WORKERS, SweepOptions
from ringcode_engine.base.disk import read_bytes
from ringcode_engine.base.errors import refuse, shown
from ringcode_engine.base.forms import OneOf, Positive, Such, Whole
from ringcode_engine.base.messages import Message
from ringcode_engine.base.validation import String, document_problems
from ringcode_engine.base.values import ceil_div, plain
from ringcode_engine.files.documents import parse_toml, refuse_newer

CLUSTER_FORMAT = 1
WORKER_TIMEOUT, QUEUE_TIMEOUT = 300, 6 * 3600

_Count = Annotated[int, Whole(1, MOST_WORKERS)]
_Size = Annotated[
    str,
    Such(
        'a size such as "8GB"',
        lambda size: isinstance(size, str) and re.fullmatch(r"(?i)[1-9]\d*(\.\d+)? ?[MGT]i?B?", size),
    ),
]
_Line = Annotated[
    str, Such("a line of text in quotes", lambda text: isinstance(text, str) and text.strip() and text.isprintable())
]


class _ClusterFile(TypedDict, total=False):
    system: Required[Annotated[str, OneOf(list(SYSTEMS), "system")]]
    cores: Required[_Count]
    format: Any
    jobs: _Count
    worker_timeout: Annotated[float, Positive()]
    memory: _Size
    disk: _Size
    walltime: _Line
    queue: _Line
    account: _Line
    interface: _Line
    scheduler_interface: _Line
    python: _Line
    log_directory: _Line
    prologue: list[String]
    directives: list[String]


@dataclass(frozen=True)
class ClusterChoice:
    asked: int | None
    """Local processes, or on a batch system, the jobs."""
    worker_timeout: float
    scheduler: str | None = None
    batch: dict[str, Any] | None = None
    """The content of a cluster file."""
    in_process: bool = False

    @classmethod
    def of(cls, given: SweepOptions) -> "ClusterChoice":
        if given.cluster is None:
            return cls(
                given.workers, given.worker_timeout or WORKER_TIMEOUT, given.scheduler, in_process=given.in_process
            )
        batch = read_cluster_file(read_bytes(given.cluster), str(given.cluster))
        jobs = ceil_div(given.workers, batch["cores"]) if given.workers else batch.get("jobs", 1)
        return cls(jobs, given.worker_timeout or batch.get("worker_timeout", QUEUE_TIMEOUT), batch=batch)

    @property
    def workers(self) -> int:
        """How many to expect. By default, one for each core that a container's quota allows."""
        if self.in_process:
            return 1
        if self.asked:
            return self.asked * (self.batch["cores"] if self.batch else 1)
        from dask.system import cpu_count

        return int(cpu_count())

    def __str__(self) -> str:
        if self.in_process:
            return "this process"
        if self.batch:
            return f"{self.batch['system']}, as {self.asked} x {self.batch['cores']} workers"
        return f"the scheduler at {self.scheduler}" if self.scheduler else f"a local cluster of {self.workers}"


def read_cluster_file(content: bytes, name: str) -> dict[str, Any]:
    batch = {key: plain(value) for key, value in parse_toml(content, name).items()}
    refuse_newer(batch, name, CLUSTER_FORMAT)
    refuse(document_problems(_ClusterFile, batch, name))
    for key in batch.keys() & {"queue", "account"}:  # the job script adds the quotes
        batch[key] = re.sub(r"""^(["'])(.*)\1$""", r"\2", batch[key])
    refuse(Message(problem, place=name) for problem in _system_problems(batch))
    return batch


def _system_problems(batch: dict[str, Any]) -> Iterator[str]:
    system, directives = batch["system"], batch.get("directives", [])
    if system == "sge" and batch["cores"] > 1 and not any("-pe" in line.split() for line in directives):
        example = f'directives = ["-pe smp {batch["cores"]}"]'
        yield f"SGE gives a job several cores only in a parallel environment. Name your site's, as in {example}."
    yield from _value_problems(batch)
    if system != "htcondor":
        if "disk" in batch:
            yield "disk applies only to htcondor. Drop it."
        return
    if "queue" in batch:
        yield "HTCondor has no queues. Drop queue."
    yield from (
        f'the directive {shown(line)} must have the form "name = value".' for line in directives if "=" not in line
    )


def _value_problems(batch: dict[str, Any]) -> Iterator[str]:
    name, system = batch["system"], SYSTEMS[batch["system"]]
    walltime = batch.get("walltime")
    if walltime and walltime_seconds(walltime) is None and not re.fullmatch(system.own_walltime, walltime):
        yield f'walltime is {shown(walltime)}, but must have the form "04:00:00", or with days "1-12:00:00".'
    for key in ("queue", "account", "log_directory"):
        if found := re.search(system.unquotable, batch.get(key, "")):
            yield f"{key} holds {shown(found[0])}, which a job script for {name} cannot take. Choose another {key}."
    if name == "htcondor" and " " in batch.get("account", ""):
        yield "account holds a space, which an accounting group of HTCondor cannot. Check its name."
    if not re.fullmatch(r"[\w.:@-]*", batch.get("interface", "")):
        yield f'interface is {shown(batch["interface"])}, but must be the name of a network interface, such as "ib0".'


def walltime_seconds(walltime: str) -> int | None:
    """`None` unless it is in a form that means the same everywhere: with seconds, or with days before a hyphen.

    >>> walltime_seconds("36:00:00"), walltime_seconds("1-12"), walltime_seconds("36:00")
    (129600, 129600, None)
    """
    if not re.fullmatch(r"\d+-\d+(:\d+){0,2}|\d+:\d+:\d+", walltime):
        return None
    days, _, clock = walltime.rpartition("-")
    parts = map(int, [days or "0", *clock.split(":")])
    return sum(count * seconds for count, seconds in zip(parts, (86_400, 3_600, 60, 1), strict=False))
