import shutil
from pathlib import Path

import numpy as np
import pytest

import ringcode
from commands import command
from ringcode_batch.analysis import replication
from ringcode_batch.analysis.disagreements import reasons
from ringcode_engine.model.options import Options, Topology
from ringcode_engine.recipes.collectors import HSM, Collectors
from ringcode_engine.recipes.layouts import cheapest_layout
from ringcode_engine.samples.draw import Traffic
from support import rows


def test_each_table_has_two_tests_and_its_reasons(paper_folder):
    found = replication.agreement(ringcode.open_results(paper_folder))
    assert found[["table", "scheme", "agree", "savings_agree", "savings", "verdict"]].to_numpy().tolist() == [
        ["II", "exact", 64, 32, 33, "replicates"],
        ["II", "ffd", 64, 32, 33, "replicates"],
        ["III", "exact", 16, 8, 24, "does not replicate"],
        ["IV", "hsm", 72, 36, 36, "replicates"],
        ["V", "hsm", 44, 8, 24, "means replicate, savings do not"],
        ["V", "hsm-printed", 41, 4, 24, "means replicate, savings do not"],
    ]
    printed = " ".join(paper_folder.with_suffix(".txt").read_text().split())
    for words in (
        "12.85% (12.74 to 12.95)",
        "Table III does not replicate. Of the 48 mean port counts, 16 agree.",
        "Of the rest, ours is higher in 28 and lower in 4.",
        "Table V's means replicate, but its savings do not.",
        "Read as hsm-printed, it saves 0.74%",
        "Not known: The paper does not say how it broke ties",
    ):
        assert words in printed


def test_a_savings_tolerance_comes_from_the_paired_trials(paper_folder):
    chosen = "g == 8 and r_max == 5 and n_max == 6 and scheme == 'hsm'"
    ports = rows(paper_folder).query(f"study == 'V' and {chosen}").pivot_table("ports", "trial", "coding")
    saved = ports[False] - ports[True]
    row = ringcode.replication(paper_folder).query(f"table == 'V' and {chosen}").iloc[0]
    assert (row["published_saved"], row["our_saved"]) == pytest.approx((130.0 - 125.8, saved.mean()))
    assert row["saved_tolerance"] == pytest.approx(0.1 + 3 * saved.std() * (2 / 500) ** 0.5)


def test_the_third_reading_of_table_v_saves_what_the_reasons_say(paper_folder):
    class CodedInATie(Collectors):
        def _layout(self, n, r, g, options):
            layouts = (cheapest_layout(n, r % g, g, kinds) for kinds in (("coded",), ("whole", "split")))
            return min(layouts, key=lambda layout: layout.ports)

    totals = np.zeros(2)
    for row in replication.published().query("table == 'V' and scheme == 'hsm'").itertuples():
        trials = Traffic(row.n_max, row.r_max, 10, overlap=True).draw(row.g, 1, range(500))
        for coding, scheme in enumerate((HSM, CodedInATie(HSM.kinds, sharing=True))):
            totals[coding] += scheme.count(trials, Options(Topology.UNHUBBED, bool(coding))).ports.sum()
    known = reasons(ringcode.open_results(paper_folder))[-1].known
    assert f"saves about {100 * (1 - totals[1] / totals[0]):.1f}%" in known


@pytest.mark.parametrize("trials", [1, 5])
def test_few_trials_give_no_verdict(trials):
    study = {"name": "III", "topology": "hub", "overlap": True, "schemes": ["exact"], "g": 8, "r_max": 3, "n_max": 4}
    ringcode.sweep({"trials": trials, "study": [study]}, "out", in_process=True, quiet=True)
    printed = " ".join(command("summary", "out").split())
    assert f"Table III: too few trials to tell. This folder has {trials} trial" in printed
    assert "a verdict needs 100." in printed
    assert "replicate" not in printed


def test_a_table_that_is_mostly_missing_gets_no_verdict(paper_folder):
    shutil.copytree(paper_folder, "out")
    for name in ringcode.open_results("out").select({"study": "IV", "g": [4, 8]}):
        for part in Path("out/trials").glob(f"{name}-*"):
            part.unlink()
    assert "Table IV: too few of its scenarios" in command("summary", "out", "--study", "IV")


def test_a_comparison_fits_a_terminal_and_takes_the_bound(paper_folder):
    printed = command("summary", paper_folder, "--compare", "relay:coded", "lower_bound")
    assert max(map(len, printed.splitlines())) <= 100
    own = rows(paper_folder).query("study == 'V' and scheme == 'relay' and coding")
    above = own["ports"] - own["lower_bound"]
    pooled = printed.splitlines()[-1].split()
    assert (pooled[3], pooled[-3:]) == (f"{above.mean():.2f}", ["0", str((above == 0).sum()), str((above > 0).sum())])


def test_the_summary_heeds_every_option(paper_folder):
    printed = command("summary", paper_folder, "--study", "II", "--measure", "downstream")
    assert not [word for word in ("all ports", "Table III", "hsm") if word in printed]
    assert "belongs to --compare" in command("summary", paper_folder, "--no-coding", status=2)
    assert "Only a hub ring" in command("summary", paper_folder, "--study", "V", "--measure", "downstream", status=2)
