"""Workers as processes on this machine, which listen on loopback alone."""

import asyncio
import gc
import importlib
import itertools
import logging
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.machinery import ModuleSpec
from typing import Any

from ringcode_engine.base.console import survive_closed_streams
from ringcode_engine.base.errors import RunError

WORKER_ENVIRONMENT = {
    # Otherwise glibc hands every freed array back to the system, and the page faults cost more than the work.
    "MALLOC_TRIM_THRESHOLD_": str(1 << 26),
    "MALLOC_MMAP_THRESHOLD_": str(1 << 24),
    **dict.fromkeys(("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1"),
    # The seed that Dask gives its own workers, so that a user's scheme walks a set in the same order everywhere.
    "PYTHONHASHSEED": os.environ.get("PYTHONHASHSEED", "6640"),
}
_DASK_SETTINGS = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.comm.require-encryption": False,
    "distributed.scheduler.worker-ttl": None,  # a process that is silent here is busy, not lost
}
FAILED_STARTS = 3  # in a row, for each worker


def start_scheduler(stack: ExitStack, **options: Any) -> str:
    """A scheduler inside this process. Returns its address."""
    from distributed import Scheduler, SpecCluster

    silence_dask(stack)  # until the scheduler has closed, since it reports its last broken links even after that
    _allow_many_connections()
    options |= {"port": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with _interrupts_held():
        scheduler = {"cls": Scheduler, "options": options}
        cluster = SpecCluster(scheduler=scheduler, security=options.get("security"), silence_logs=logging.CRITICAL)
        stack.callback(cluster.close)
    return str(cluster.scheduler_address)


def _allow_many_connections() -> None:
    """Each worker takes a few, and a process may usually open only 1,024 files until it asks for more."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 1 << 16) if hard > 0 else 1 << 16), hard))


class LocalWorkers:
    """Keeps a number of worker processes running."""

    security = None

    def __init__(self, count: int, stack: ExitStack, preload: str) -> None:
        """Each imports the module `preload` while the scheduler starts."""
        self._preload = preload
        self._count, self._names = count, map("local-{}".format, itertools.count())
        self._scratch = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        self._processes: dict[str, Any] = {}
        self._joined: set[str] = set()
        self._failures = 0
        stack.callback(self._stop)
        pipes = [self._start() for _ in range(count)]  # they import Dask while this process does
        with _interrupts_held():  # an import can swallow one, and the sweep would then run on
            import dask
            import distributed  # noqa: F401  (its defaults must come first, or undoing the settings would remove them)

        stack.enter_context(dask.config.set(_DASK_SETTINGS | {"temporary-directory": self._scratch}))
        self.address = start_scheduler(stack, host="127.0.0.1", protocol="tcp://")
        stack.callback(self._stop)
        for pipe in pipes:
            self._introduce(pipe)

    def tend(self, worker_names: Collection[str]) -> None:
        if not self._joined.issuperset(worker_names):
            self._failures = 0
        self._joined.update(worker_names)
        for name, process in list(self._processes.items()):
            if not process.is_alive():
                del self._processes[name]
                self._failures += name not in self._joined
                if self._failures >= FAILED_STARTS * self._count:
                    raise RunError(f"Workers keep ending as they start, the last with exit status {process.exitcode}.")
                self._introduce(self._start())

    def waiting_for(self) -> str:
        return ""

    def _start(self) -> Any:
        context, name = multiprocessing.get_context("spawn"), next(self._names)
        theirs, ours = context.Pipe(duplex=False)
        process = context.Process(target=_work, args=(theirs, name, self._scratch, self._preload), daemon=True)
        with _main_script_hidden(), _interrupts_held(), _environment(), theirs:
            process.start()
            self._processes[name] = process
        return ours

    def _introduce(self, pipe: Any) -> None:
        with suppress(OSError), pipe:  # a process that has already died is replaced later
            pipe.send(self.address)

    def _stop(self) -> None:
        """Workers hold nothing of value, and a polite stop would wait for their running tasks."""
        for process in self._processes.values():
            process.kill()
        for process in self._processes.values():
            process.join()


def _work(pipe: Any, name: str, scratch: str, preload: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    survive_closed_streams()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.disable()  # the libraries stay for good, so searching them for garbage only takes time
    import dask
    from distributed import Worker

    importlib.import_module(preload)

    gc.freeze()
    gc.set_threshold(20_000)  # plans are made of many small tuples, which never form cycles
    gc.enable()

    async def serve(address: str) -> None:
        async with Worker(
            address, name=name, nthreads=1, host="127.0.0.1", dashboard_address="127.0.0.1:0", memory_limit=0,
            local_directory=scratch,
        ) as worker:  # fmt: skip
            await worker.finished()

    dask.config.set(_DASK_SETTINGS)
    silence_dask()
    with suppress(EOFError, OSError):  # the client has gone
        asyncio.run(serve(pipe.recv()))
    os._exit(0)  # a running task must not keep the process alive


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def silence_dask(stack: ExitStack | None = None) -> None:
    """Its failures are explained in ringcode's own messages. The stack undoes this."""
    for name in [*logging.root.manager.loggerDict, "concurrent.futures"]:
        if name.startswith(("distributed", "tornado", "asyncio", "concurrent")):
            logger = logging.getLogger(name)
            if stack:
                stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)


@contextmanager
def _environment() -> Iterator[None]:
    before = {name: os.environ[name] for name in WORKER_ENVIRONMENT if name in os.environ}
    os.environ.update(WORKER_ENVIRONMENT)
    try:
        yield
    finally:
        for name in WORKER_ENVIRONMENT:
            del os.environ[name]
        os.environ.update(before)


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
    """Threads and workers started in here never see Ctrl-C, and the client acts on it only once they have started."""
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            caught: list[int] = []
            stack.callback(lambda: signal.raise_signal(caught[0]) if caught else None)
            for number in (signal.SIGINT, signal.SIGTERM):
                if callable(signal.getsignal(number)):
                    stack.callback(signal.signal, number, signal.signal(number, lambda seen, _: caught.append(seen)))
        if hasattr(signal, "pthread_sigmask"):
            from multiprocessing import resource_tracker

            resource_tracker.ensure_running()  # starting it later would unblock the signal
            before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield
