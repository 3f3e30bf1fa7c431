import pytest
from hypothesis import HealthCheck, settings

from support import sweep_paper

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def paper_folder(tmp_path_factory):
    """The paper's experiment at full size. Tests only read it."""
    return sweep_paper(tmp_path_factory.mktemp("results") / "paper")
