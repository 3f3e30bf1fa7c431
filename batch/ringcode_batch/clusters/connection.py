"""The link to a Dask scheduler: who its workers are, and how to hand one of them a task."""

import concurrent.futures
import contextlib
import itertools
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, NamedTuple, Protocol

from ringcode_batch.clusters.cluster_choice import ClusterChoice
from ringcode_batch.clusters.local import LocalWorkers, silence_dask
from ringcode_engine.base.background import in_background
from ringcode_engine.base.errors import RunError

CONNECT_SECONDS = 10
ANSWER_SECONDS = 60

Future = concurrent.futures.Future[Any]


class Pool(Protocol):
    """Workers that this run starts and keeps running."""

    address: str
    security: Any

    def tend(self, worker_names: list[str]) -> None:
        """Replace the workers that have ended, given the names of those that are there."""

    def waiting_for(self) -> str:
        """What is known of workers that have yet to join."""


class Presence(NamedTuple):
    name: str
    threads: int
    paused: bool
    """Dask starts no task on a worker that is short of memory."""
    last_seen: float


class Connection:
    def __init__(self, cluster: ClusterChoice, stack: ExitStack, warn: Callable[[str], None], preload: str) -> None:
        self._cluster = cluster
        self._order = itertools.count()
        self.pool: Pool | None = None
        if cluster.batch:
            from ringcode_batch.clusters.batch_system import BatchJobs

            self.pool = BatchJobs(cluster.batch, cluster.asked or 1, stack, warn)
        elif not cluster.scheduler:
            self.pool = LocalWorkers(cluster.workers, stack, preload)
        from distributed import Client

        silence_dask(stack)
        address, security = (self.pool.address, self.pool.security) if self.pool else (cluster.scheduler, None)
        timeout = CONNECT_SECONDS if self.pool else min(CONNECT_SECONDS, max(cluster.worker_timeout, 2))
        try:
            self._client = Client(address, timeout=timeout, security=security, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError, AssertionError) as error:
            raise RunError(f"Cannot reach {cluster} ({error}). Check the address and Dask's TLS settings.") from None
        stack.callback(self._close)

    def census(self) -> dict[str, Presence]:
        """The workers, by address."""
        self._ask(self._client.nthreads)  # unlike the next question, this one fails if the scheduler is gone
        workers = self._ask(self._client.scheduler_info, n_workers=-1).get("workers", {})
        return {
            address: Presence(str(told["name"]), told["nthreads"], told["status"] == "paused", told["last_seen"])
            for address, told in workers.items()
        }

    def on_scheduler(self, function: Callable[[], Any]) -> Any:
        return self._ask(self._client.run_on_scheduler, function)

    def submit(self, address: str, function: Callable[..., Any], *arguments: Any) -> Future:
        """The task runs on that worker or not at all, after those that it got before."""
        import dask

        try:
            with dask.annotate(priority=-next(self._order)):  # type: ignore[attr-defined]
                future: Future = self._client.get_executor(pure=False, workers=[address]).submit(function, *arguments)
        except Exception:
            self.census()  # a lost scheduler is the likeliest cause, and has its own message
            raise
        return future

    def lost(self) -> RunError:
        return RunError(f"The connection to {self._cluster} was lost.")

    def _ask(self, method: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        """Dask would wait for a silent scheduler without end."""
        try:
            return in_background(lambda: method(*arguments, **keywords)).result(ANSWER_SECONDS)
        except (OSError, AttributeError, RuntimeError, concurrent.futures.CancelledError):
            raise self.lost() from None

    def _close(self) -> None:
        with contextlib.suppress(OSError):  # a scheduler that is gone cannot say goodbye
            self._client.close(timeout=2)
