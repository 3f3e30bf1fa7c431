"""What keeps a small sweep quick and quiet."""

import logging
import subprocess
import sys
from contextlib import ExitStack

import pytest

from ringcode_batch.clusters.bundles import bundled
from ringcode_batch.clusters.local import start_scheduler
from ringcode_batch.clusters.task import Task
from support import experiment


def test_short_tasks_travel_together_and_each_gets_its_own_result():
    accepted = {}

    def task(name, seconds, may_share=True):
        def accept(result, _):
            accepted[name] = result

        return Task(name, lambda: seconds, lambda _: name.upper, accept, may_share=may_share)

    tasks = [task("a", 0.1), task("own", 0.1, False), task("long", 2), task("b", 0.2), task("c", 0.1)]
    sent = list(bundled(tasks))
    assert [(one.label, one.seconds()) for one in sent] == [
        ("own", 0.1),
        ("long", 2),
        ("a; then b", pytest.approx(0.3)),
        ("c", 0.1),
    ]
    for one in sent:
        one.accept(one.make(True)(), 0)
    assert accepted == {one.label: one.label.upper() for one in tasks}


def test_a_worker_makes_rows_without_importing_pandas():
    script = f"""
import sys
from ringcode_batch.experiments.experiment import load_experiment
from ringcode_batch.running.row_tasks import RowsTask
RowsTask(next(iter(load_experiment({experiment()!r}).scenarios)), "exact", 1, range(3), "")()
print("pandas" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


def test_dask_is_kept_silent_until_its_scheduler_has_closed(monkeypatch):
    from distributed import SpecCluster

    logger, close, audible = logging.getLogger("distributed.batched"), SpecCluster.close, []
    monkeypatch.setattr(
        SpecCluster, "close", lambda cluster: (close(cluster), audible.append(logger.isEnabledFor(logging.ERROR)))
    )
    with ExitStack() as stack:
        start_scheduler(stack, host="127.0.0.1", protocol="tcp://")
    assert audible[0] is False
    assert logger.isEnabledFor(logging.ERROR)
