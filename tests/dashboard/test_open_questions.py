"""The answers to the paper's open questions, held against the rows and against brute force."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest

import ringcode
from commands import command
from own_study import swept
from pages import control, said, text
from ringcode_batch.analysis import coding_worth, replication, scatter
from ringcode_dashboard.server import FOLDER_VARIABLE
from ringcode_engine.planning.smallest import Extent, rings
from support import ROOT, rows

HUB = {"topology": "hub", "groups": 3, "n_max": 4, "g": [4, 8], "effort": 0.05}


def test_table_iii_scatters_like_means_of_few_trials(paper_folder, visit):
    implied = scatter.implied_trials(ringcode.open_results(paper_folder)).groupby("table")["trials"].first()
    assert implied["III"] < 10 < 50 < implied.drop("III").min()
    for told in (
        " ".join(paper_folder.with_suffix(".txt").read_text().split()),
        said(visit("replication", table="III")),
    ):
        assert f"its scatter is that of means of {scatter.trials_text(implied['III'])} trials" in told
        assert "This is an inference" in told
        assert "Table III does not replicate" in told


def test_the_inference_recovers_a_known_number_of_trials(paper_folder, monkeypatch):
    """Four sweeps of 10 trials stand in for the paper."""
    printed, keys, implied = replication.published(), ["table", "scheme", "g", "r_max", "n_max"], []
    others = [
        ringcode.sweep("paper", f"{seed}", trials=10, seed=seed, in_process=True, quiet=True) for seed in range(2, 6)
    ]
    for figures in [ringcode.replication(other) for other in others]:
        means = figures.pivot_table("ours", keys, "coding").set_axis(["uncoded", "coded"], axis="columns")
        monkeypatch.setattr(replication, "published", printed.drop(columns=means.columns).join(means, on=keys).copy)
        implied += scatter.implied_trials(ringcode.open_results(paper_folder))["trials"].tolist()
    assert 7 < math.exp(np.log(implied).mean()) < 14


def test_the_range_between_the_optima_is_that_of_the_rows(visit, monkeypatch):
    results = swept(schemes="best", measures=None, prove=True, **HUB)
    coded, uncoded = (rows("out").query(f"coding == {coding}").reset_index() for coding in (True, False))
    (found,) = coding_worth.between_optima(results).to_dict("records")
    assert found["least"] == pytest.approx(100 * (1 - coded["ports"].sum() / uncoded["uncoded_bound"].sum()))
    assert found["most"] == pytest.approx(100 * (1 - coded["lower_bound"].sum() / uncoded["ports"].sum()))
    proved = (coded["status"] == "optimal") & (uncoded["ports"] == uncoded["uncoded_bound"])
    assert (found["proved"], found["rings"]) == (proved.sum(), 12)
    assert 0 < found["least"] <= found["most"]
    assert "What coding saves between the two optima" in command("summary", "out")
    monkeypatch.setenv(FOLDER_VARIABLE, str(Path("out").resolve()))
    assert f"Both optima are proved on {proved.sum()} of its 12 rings" in said(visit("beyond", question="optima"))


def test_at_the_break_even_price_both_plans_cost_the_same(visit, monkeypatch):
    results = swept(trials=30, schemes=["ffd", "star"], measures="coding_ports", **HUB)
    stored = rows("out").query("scheme == 'ffd'")
    (found,) = coding_worth.break_even(results).to_dict("records")
    cost = (stored["ports"] + stored["coding_ports"] * found["premium"] / 100).groupby(stored["coding"]).sum()
    assert cost[True] == pytest.approx(cost[False])
    sums = stored.pivot_table(["ports", "coding_ports"], "trial", "coding", "sum")
    residual = sums["ports", False] - sums["ports", True] - found["premium"] / 100 * sums["coding_ports", True]
    margin = 100 * 2.045 * residual.sem() / sums["coding_ports", True].mean()
    assert found["premium_high"] - found["premium"] == pytest.approx(margin, rel=0.01)
    monkeypatch.setenv(FOLDER_VARIABLE, str(Path("out").resolve()))
    assert f"{found['premium']:.1f}%" in said(visit("beyond", question="break-even"))
    assert "The break-even price of a port that codes" in ringcode.report(results)[0].read_text()


def test_the_search_for_the_smallest_ring_leaves_out_only_renamings():
    def shape(groups, names):
        return tuple(sorted((tuple(sorted(names[site] for site in members)), rate) for members, rate in groups))

    listed = [ring for ring in rings(Extent(4, 2, 1, 2)) if len(ring.ring) == 4]
    renamings = [
        {
            shape([(one.members, one.rate) for one in ring.groups], dict(zip("ABCD", order, strict=True)))
            for order in itertools.permutations("ABCD")
        }
        for ring in listed
    ]
    kinds = [(sites, rate) for size in (2, 3, 4) for sites in itertools.combinations("ABCD", size) for rate in (1, 2)]
    every = (groups for count in (1, 2) for groups in itertools.product(kinds, repeat=count))
    expected = {tuple(sorted(groups)) for groups in every if len({site for sites, _ in groups for site in sites}) == 4}
    assert sorted(itertools.chain(*renamings)) == sorted(expected)


def test_the_smallest_ring_and_its_picture():
    told = " ".join(command("smallest", "--max-groups", 1, "--out", "ring.json").split())
    assert "4 sites, g = 3 and a group of 4 sites at rate 2. It needs 12 ports with coding" in told
    assert "none stayed undecided" in told
    plan = ringcode.check("ring.json")
    assert (plan.ports, plan.codes, plan.status) == (12, True, "optimal")
    assert ringcode.smallest(max_sites=3, max_groups=1).verdict.startswith("No ring within the limits")


@pytest.mark.journey
def test_the_page_searches_for_the_smallest_ring_and_draws_it(page, site):
    page.goto(f"{site}/beyond?question=smallest")
    page.get_by_text("The smallest has 4 sites").wait_for()
    page.locator(".vega-embed").nth(1).wait_for()
    page.reload()
    page.get_by_text("12 ports with coding", exact=True).wait_for()


def test_the_compare_page_offers_parameters_and_own_measures(visit, monkeypatch):
    swept()
    monkeypatch.setenv(FOLDER_VARIABLE, str(Path("out").resolve()))
    page = visit("compare", y="fairness", x="theta")
    assert "--y fairness" in text(page)
    assert "--x theta" in text(page)
    assert "--where theta=0.45" in text(control(page, "theta").set_value("0.45").run())
    assert control(control(page, "Mark the best values").check().run(), "Higher is better")
    assert "This is trial" in said(visit("savings", scheme="Greedy:coded", baseline="hsm:coded"))


def test_the_citation_has_this_version_and_no_person():
    cited = (ROOT / "CITATION.cff").read_text()
    assert f"\nversion: {ringcode.__version__}\n" in cited
    assert not [key for key in ("family-names", "given-names", "email", "orcid") if key in cited]
