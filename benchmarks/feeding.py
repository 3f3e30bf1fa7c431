"""How many workers one client can feed.

The client, its scheduler and 250 Dask workers are real. The workers share one process, and sleep in place of computing.
Their parts are a quarter as long as those of 1,000 workers, so the client handles as many parts a second.
"""

import asyncio
import contextlib
import multiprocessing
import time
from functools import partial
from pathlib import Path

from benchmarks.measure import report
from ringcode_batch.clusters.cluster_choice import ClusterChoice
from ringcode_batch.clusters.dispatch import Dispatcher
from ringcode_batch.clusters.local import silence_dask, start_scheduler
from ringcode_batch.clusters.log import Log
from ringcode_batch.clusters.task import fingerprint
from ringcode_batch.experiments.experiment import load_experiment
from ringcode_batch.experiments.recording import Recording
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.experiments.sweep_options import SweepOptions
from ringcode_batch.running.jobs import MOST_SENT_TRIALS, Job, PartSize, chunks, trial_seconds
from ringcode_batch.running.row_tasks import RowsTask
from ringcode_batch.running.sweep import part_task
from ringcode_batch.store.staging import Product
from ringcode_batch.store.writer import Store
from ringcode_engine.planning.schemes import SCHEMES
from ringcode_engine.samples.draw import Traffic

WORKERS = 1000
LONG_RUN = 100_000  # seconds of work
CROWD, SLEEP_SECONDS, ROUNDS = 250, 4, 4
SCENARIO = partial(Scenario, "s", g=8, traffic=Traffic(6, 3, overlap=True))


def run(scratch: Path) -> None:
    costs = {name: _trial_cost(name) for name in SCHEMES}
    task_cost = _client_cost(scratch / "fed", CROWD, SLEEP_SECONDS, ROUNDS * CROWD, 1000, shared=True)
    report(f"client and scheduler, for each part, with {CROWD} workers", 1e3 * task_cost, "ms")
    size = PartSize.of(LONG_RUN, WORKERS, task_cost)
    for name, (seconds, _) in costs.items():
        part = max(seconds, min(size.seconds, size.most_trials * seconds))
        report(
            f"{name}, {1e6 * seconds:,.1f} microseconds a trial and {part:.0f} s a part",
            part / task_cost,
            "workers",
            least=WORKERS,
        )
    seconds, trial_bytes = min(costs.values())
    sent_cost = _client_cost(scratch / "sent", 2, 0, 100, int(trial_bytes * MOST_SENT_TRIALS), shared=False)
    report(
        f"without a shared folder, for a part of {trial_bytes * MOST_SENT_TRIALS / 1e6:.1f} MB", 1e3 * sent_cost, "ms"
    )
    for name, (seconds, _) in costs.items():
        size = PartSize.of(LONG_RUN, WORKERS, sent_cost, shared=False)
        report(f"{name}, without a shared folder", min(size.seconds, size.most_trials * seconds) / sent_cost, "workers")


def _trial_cost(name: str) -> tuple[float, float]:
    """A worker's seconds, and the bytes, for one trial."""
    scheme = SCHEMES[name]
    scenario = SCENARIO(scheme.topologies[-1])
    trials = max(2, int(1 / trial_seconds(scenario, scheme, Recording())))
    RowsTask(scenario, name, 2, range(1), "")()  # a worker imports only once
    started = time.process_time()
    product = RowsTask(scenario, name, 1, range(trials), "")()
    return (time.process_time() - started) / trials, len(product.content) / trials


def _client_cost(folder: Path, workers: int, sleep: float, parts: int, size: int, shared: bool) -> float:
    """The processor time and the waits for the disk, for each part, of all that the client does meanwhile."""
    job = Job(("s0", "idle"), "idle", SCENARIO("hub"), [range(parts)], 1e9, 1, lambda _: partial(_idle, sleep, size))
    with contextlib.ExitStack() as stack:
        store = stack.enter_context(Store.opened(folder, load_experiment("paper"), print))
        address = start_scheduler(stack, host="127.0.0.1", protocol="tcp://")
        crowd = multiprocessing.get_context("spawn").Process(
            target=_serve, args=(address, workers, folder), daemon=True
        )
        crowd.start()
        stack.callback(crowd.kill)
        dispatcher = Dispatcher(
            ClusterChoice.of(SweepOptions(scheduler=address)), stack, Log(True), store.staging if shared else None, ""
        )
        while dispatcher.threads < workers:
            dispatcher.run(iter(()))
            time.sleep(0.2)
        dispatcher.run(part_task(store, *chunk) for chunk in chunks([job], lambda: PartSize(1, 1)))
        return dispatcher.task_cost


def _idle(seconds: float, size: int) -> Product:
    time.sleep(seconds)
    return Product(bytes(size), bytes(1000))


def _serve(address: str, workers: int, scratch: Path) -> None:
    import dask
    from distributed import Worker

    async def serve() -> None:
        options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(scratch)}
        started = [await Worker(address, nthreads=1, memory_limit=0, **options) for _ in range(workers)]
        await started[0].finished()

    # Without their own clocks and profilers, so many workers fit one core. They send the scheduler what they always do.
    quiet = {"worker.profile.enabled": False, "admin.system-monitor.gil.enabled": False, "admin.tick.interval": "1h"}
    quiet |= {"admin.system-monitor.interval": "1h", "admin.tick.cycle": "1h", "worker.memory.monitor-interval": "1h"}
    quiet |= {"worker.use-file-locking": False}
    dask.config.set({f"distributed.{key}": value for key, value in quiet.items()})
    silence_dask()
    fingerprint()  # or every worker's thread would work it out at the same moment
    asyncio.run(serve())
