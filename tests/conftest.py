import gc
import os

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from support import sweep_paper

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or a thread spins for 0.1 s in each process that a test starts
gc.set_threshold(50_000, 10, 100)  # with every library loaded, each search for cycles takes long


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def paper_folder(tmp_path_factory):
    """The paper's experiment at full size. Tests only read it, so all of pytest's workers share one."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "shared-results" / "paper"
    folder.parent.mkdir(exist_ok=True)
    with FileLock(folder.parent.with_suffix(".lock")):
        return folder if folder.with_suffix(".txt").exists() else sweep_paper(folder)


def pytest_collection_finish():
    gc.freeze()  # the libraries stay for good
