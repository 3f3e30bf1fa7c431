"""A cluster on this machine, on loopback alone."""

import logging
import multiprocessing
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.machinery import ModuleSpec

import dask
from distributed import LocalCluster
from distributed.core import Status

# Dask has glibc hand every freed array back to the system, and the page faults then cost more than the work.
WORKER_MEMORY_SETTINGS = {"MALLOC_TRIM_THRESHOLD_": 1 << 26, "MALLOC_MMAP_THRESHOLD_": 1 << 24}


@contextmanager
def local_cluster(workers: int) -> Iterator[LocalCluster]:
    with ExitStack() as stack:
        environment = dask.config.get("distributed.nanny.pre-spawn-environ") | WORKER_MEMORY_SETTINGS
        stack.enter_context(
            dask.config.set(
                {
                    "distributed.nanny.pre-spawn-environ": environment,
                    "distributed.worker.profile.enabled": False,
                    "distributed.admin.system-monitor.gil.enabled": False,
                    "distributed.comm.require-encryption": False,
                    "temporary-directory": stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)),
                }
            )
        )
        stack.enter_context(_main_script_hidden())
        with _interrupts_held():
            cluster = LocalCluster(
                n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0",
                worker_dashboard_address="127.0.0.1:0", scheduler_kwargs={"dashboard": False}, memory_limit=0,
                silence_logs=logging.CRITICAL,
            )  # fmt: skip
            stack.callback(_stop, cluster)
        yield cluster


def _stop(cluster: LocalCluster) -> None:
    """Workers hold nothing of value, and a polite stop would wait for their running tasks."""
    for nanny in cluster.workers.values():
        nanny.status = Status.closing_gracefully  # or it would start another
    own = {nanny.pid for nanny in cluster.workers.values()}
    for process in multiprocessing.active_children():
        if process.pid in own:
            process.kill()
    cluster.close()


@contextmanager
def _main_script_hidden() -> Iterator[None]:
    """A new worker would run the user's script again, unless that is guarded. Under this name it is skipped."""
    main = sys.modules["__main__"]
    spec, main.__spec__ = getattr(main, "__spec__", None), ModuleSpec("__main__", None)
    try:
        yield
    finally:
        main.__spec__ = spec


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Threads and workers started in here never see Ctrl-C, so the client alone decides how to stop."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it later would unblock the signal
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
