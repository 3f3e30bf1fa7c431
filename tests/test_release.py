"""What was stored with a release opens in every later one, and an installed copy works alone."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ringcode
from browser import chromium
from commands import printed
from support import ROOT, background, free_port, listening, rows, wait_for

V1 = ROOT / "tests/fixtures/v1"


def test_version_1_files_still_open():
    """The fixtures are never made again."""
    shutil.copytree(V1, ".", dirs_exist_ok=True)
    plan = ringcode.check("plan.json")
    assert (plan.ports, plan.limits.max_hops, plan.instance) == (20, 2, ringcode.load("instance.json"))
    assert "Work left: 0 of" in printed("sweep", "experiment.toml", "--out", "results", "--dry-run").stdout
    assert "#SBATCH" in printed("sweep", "--cluster", "cluster.toml", "--dry-run").stdout
    stored = ringcode.open_results("results").summary
    for cache in Path("results").glob("summary*"):
        cache.unlink()
    results = ringcode.open_results("results")
    assert results.summary.equals(stored)
    assert (len(stored), results.partial) == (5, False)
    for row in rows("results").query("trial == 3 and coding").itertuples():
        assert ringcode.plan(results.instance(row.scenario, 3), row.scheme, topology=row.topology).ports == row.ports
    assert ringcode.report(results)[0].stat().st_size


@pytest.mark.parametrize(
    ("file", "command"),
    [
        ("plan.json", "check plan.json"),
        ("instance.json", "plan instance.json"),
        ("experiment.toml", "sweep experiment.toml"),
        ("cluster.toml", "sweep --cluster cluster.toml"),
        ("results/manifest.json", "summary results"),
        ("results/manifest.json", "sweep experiment.toml --out results"),
    ],
)
def test_a_newer_format_is_refused(file, command):
    shutil.copytree(V1, ".", dirs_exist_ok=True)
    Path(file).write_text(
        Path(file).read_text().replace('"format": 1', '"format": 99').replace("format = 1", "format = 99")
    )
    assert "format 99, which is newer" in printed(*command.split(), status=2).stderr


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.release
def test_it_works_installed_from_a_wheel_and_from_git(tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", "dist", ROOT)
    run(sys.executable, "-m", "venv", "venv")
    python, installed = tmp_path / "venv/bin/python", tmp_path / "venv/bin/ringcode"
    for number, source in enumerate([next(Path("dist").glob("*.whl")), f"git+{ROOT.as_uri()}"]):
        run(python, "-m", "pip", "install", "--constraint", ROOT / "requirements.txt", source)
        assert str(tmp_path) in run(python, "-c", "import ringcode_engine; print(ringcode_engine.__file__)")
        run(installed, "example", f"start{number}")
        assert (
            json.loads(run(installed, "plan", f"start{number}/ring.xlsx", "--json", "--out", "plan.html"))["scheme"]
            == "best"
        )
        assert "72 of 72" in run(installed, "sweep", "--out", f"out{number}")
        run(installed, "report", f"out{number}")
        assert "Table III does not replicate" in Path("report.html").read_text()
        assert list(Path("venv").glob("lib/*/site-packages/ringcode_dashboard/app/.streamlit/config.toml"))
        port = free_port()
        with background([installed, "dashboard", f"out{number}", "--port", port, "--no-browser"], "dashboard.log"):
            wait_for(lambda port=port: listening(port))
            with chromium() as browser:
                page = browser.new_page()
                page.goto(f"http://127.0.0.1:{port}")
                page.get_by_text("12.5%", exact=True).wait_for(timeout=120_000)
        run(python, "-m", "pip", "uninstall", "--yes", "ringcode")
