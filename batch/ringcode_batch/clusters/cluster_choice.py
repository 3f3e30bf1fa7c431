"""The user's choice of where to run. Dask is imported only for work, so a finished sweep returns at once."""

from dataclasses import dataclass
from typing import Any

from ringcode_batch.clusters.cluster_file import read_cluster_file
from ringcode_batch.experiments.sweep_options import SweepOptions
from ringcode_engine.base.disk import read_bytes
from ringcode_engine.base.values import ceil_div

WORKER_TIMEOUT, QUEUE_TIMEOUT = 300, 6 * 3600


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
