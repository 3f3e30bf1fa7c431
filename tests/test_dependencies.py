"""One short use of every dependency. `make test-lowest` runs these at the lowest versions that are allowed."""

from pathlib import Path

import pytest
import xlwt
from streamlit.testing.v1 import AppTest

import ringcode
from commands import command
from ringcode_dashboard.server import FOLDER_VARIABLE
from ringcode_engine.bounds.cheap import cheap_bound
from ringcode_engine.kit.packing import programmes
from ringcode_engine.model.options import Options
from ringcode_engine.solvers.exact import gap
from support import ROOT, chain, cli, experiment, pairs


def test_workbooks_and_pictures():
    ringcode.save(chain(), "ring.xlsx")
    plan = ringcode.plan("ring.xlsx", "exact")
    for suffix in ("xlsx", "html", "png", "pdf"):
        ringcode.save(plan, f"plan.{suffix}")
        assert Path(f"plan.{suffix}").stat().st_size > 1000
    sheet = (book := xlwt.Workbook()).add_sheet("Groups")
    for row, cells in enumerate([("group", "members", "rate"), ("video", "A;B;C", 1)]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save("ring.xls")
    assert ringcode.load("ring.xls", g=2).groups == chain().groups


def test_a_packing_through_pulp():
    """Six bins, each filled exactly by three sizes."""
    sizes = [size for first in range(6) for size in (40 + first, 26 + first, 34 - 2 * first)]
    streams = [ringcode.Stream(size, frozenset([index])) for index, size in enumerate(sizes)]
    packing = programmes.beat(streams, 100, ringcode.pack_first_fit(streams, 100), 0, Options())
    assert (len(packing.lightpaths), packing.proved) == (6, True)


@pytest.mark.parametrize("few_nodes", [0, 99])
def test_a_proof_through_highs_and_numba(few_nodes, monkeypatch):
    monkeypatch.setattr(gap, "FEW_HUB_NODES", few_nodes)
    monkeypatch.setattr(gap, "MOST_DEMANDS", 0)  # or the local search would find the design
    instance, options = pairs([2, 2, 2], 3).with_hub(), Options("hub")
    bound, plan, _ = gap.close_gap(instance, options, 30)
    assert (cheap_bound(instance, options), bound.value, plan.ports) == (20, 21, 21)


def test_a_sweep_its_report_and_the_dashboard(monkeypatch):
    cli("sweep", experiment(trials=5), "--out", "results", "--workers", 2)
    command("report", "results", "--out", "report.html")
    assert "<svg" in Path("report.html").read_text()
    assert "#SBATCH" in command("sweep", "--cluster", ROOT / "examples/cluster.toml", "--dry-run")
    monkeypatch.setenv(FOLDER_VARIABLE, "results")
    page = AppTest.from_file(str(ROOT / "dashboard/ringcode_dashboard/app/main.py"), default_timeout=120).run()
    assert not page.exception
    assert page.main.children
