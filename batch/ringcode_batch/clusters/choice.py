"""The user's choice of where to run. Dask is imported only for work, so a finished sweep returns at once."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ringcode_batch.clusters.systems import SYSTEMS
from ringcode_engine.base import schema
from ringcode_engine.base.disk import PathLike, read_bytes
from ringcode_engine.base.errors import refuse, shown
from ringcode_engine.base.values import plain, positive_problems, whole_problems
from ringcode_engine.files.documents import parse_toml, refuse_newer

CLUSTER_FORMAT = 1
WORKER_TIMEOUT, QUEUE_TIMEOUT = 300, 6 * 3600
MOST_WORKERS = 10_000

_SIZE = schema.must_be(
    'a size such as "8GB"',
    lambda size: isinstance(size, str) and re.fullmatch(r"[1-9]\d*(\.\d+)? ?[MGT]i?B?", size, re.IGNORECASE),
)
_LINES = ("walltime", "queue", "account", "interface", "scheduler_interface", "python", "log_directory")
_CLUSTER = schema.table(
    {"system": schema.one_of(SYSTEMS), "cores": schema.whole(1, MOST_WORKERS)},
    {"format": schema.ANYTHING, "jobs": schema.whole(1, MOST_WORKERS), "worker_timeout": schema.positive()}
    | dict.fromkeys(("memory", "disk"), _SIZE)
    | dict.fromkeys(_LINES, schema.LINE)
    | dict.fromkeys(("prologue", "directives"), schema.list_of(schema.TEXT)),
)


@dataclass(frozen=True)
class ClusterChoice:
    asked: int | None
    """Local processes, or on a batch system, the jobs."""
    worker_timeout: float
    scheduler: str | None = None
    batch: dict[str, Any] | None = None
    """The content of a cluster file."""

    @classmethod
    def of(
        cls,
        workers: int | None,
        scheduler: str | None,
        cluster: PathLike | None,
        worker_timeout: float | None,
    ) -> "ClusterChoice":
        workers, worker_timeout = plain(workers), plain(worker_timeout)
        refuse(
            ["Give a scheduler or a cluster file, not both."] * bool(scheduler and cluster)
            + ["A running scheduler has its own workers. Drop --workers."] * bool(scheduler and workers)
            + ([] if workers is None else whole_problems("workers", workers, 1, MOST_WORKERS))
            + ([] if worker_timeout is None else positive_problems("worker_timeout", worker_timeout))
        )
        if cluster is None:
            return cls(workers, worker_timeout or WORKER_TIMEOUT, scheduler)
        batch = read_cluster_file(read_bytes(cluster), str(cluster))
        jobs = -(-workers // batch["cores"]) if workers else batch.get("jobs", 1)
        return cls(jobs, worker_timeout or batch.get("worker_timeout", QUEUE_TIMEOUT), batch=batch)

    @property
    def workers(self) -> int:
        """How many to expect. By default, one for each core that a container's quota allows."""
        if self.asked:
            return self.asked * (self.batch["cores"] if self.batch else 1)
        from dask.system import cpu_count

        return int(cpu_count())

    def __str__(self) -> str:
        if self.batch:
            return f"{self.batch['system']}, as {self.asked} x {self.batch['cores']} workers"
        return f"the scheduler at {self.scheduler}" if self.scheduler else f"a local cluster of {self.workers}"


def read_cluster_file(content: bytes, name: str) -> dict[str, Any]:
    batch = {key: plain(value) for key, value in parse_toml(content, name).items()}
    refuse_newer(batch, name, CLUSTER_FORMAT)
    refuse(schema.problems(_CLUSTER, batch, name))
    for key in batch.keys() & {"queue", "account"}:  # the job script adds the quotes
        batch[key] = re.sub(r"""^(["'])(.*)\1$""", r"\2", batch[key])
    refuse(f"{name}: {problem}" for problem in _system_problems(batch))
    return batch


def _system_problems(batch: dict[str, Any]) -> Iterator[str]:
    system, directives = batch["system"], batch.get("directives", [])
    if system == "sge" and batch["cores"] > 1 and not any("-pe" in line.split() for line in directives):
        example = f'directives = ["-pe smp {batch["cores"]}"]'
        yield f"SGE gives a job several cores only in a parallel environment. Name your site's, as in {example}."
    yield from _value_problems(batch)
    if system != "htcondor":
        yield from ["disk applies only to htcondor. Drop it."] * ("disk" in batch)
        return
    yield from ["HTCondor has no queues. Drop queue."] * ("queue" in batch)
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
