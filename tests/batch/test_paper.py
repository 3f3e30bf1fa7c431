import io
import json

import pandas as pd
import pytest

import ringcode
from commands import printed
from support import cli, rows

COLUMNS = (
    "study scenario topology overlap groups g r_min r_max n_min n_max ring_size max_hops effort generator params "
    "trial scheme coding ports downstream lower_bound status hops"
)


def test_it_has_a_row_for_every_scenario_trial_scheme_and_coding(paper_folder):
    frame = rows(paper_folder)
    assert " ".join(frame.columns) == COLUMNS
    assert (len(frame), frame["scenario"].nunique()) == ((120 * 2 + 24) * 500 * 2, 120)
    assert not frame.duplicated(["scenario", "trial", "scheme", "coding"]).any()
    assert frame["downstream"].isna().equals(frame["topology"] == "unhubbed")
    assert (frame.query("study == 'IV' and scheme == 'relay' and coding")["status"] == "optimal").all()
    manifest = json.loads((paper_folder / "manifest.json").read_text())
    assert (manifest["format"], manifest["seed"], manifest["versions"]["ringcode"]) == (1, 1, ringcode.__version__)


def test_the_summary_equals_the_trials(paper_folder):
    summary = (
        pd.read_parquet(paper_folder / "summary.parquet")
        .query("measure == 'ports'")
        .set_index(["scenario", "scheme"])
        .sort_index()
    )
    direct = rows(paper_folder).groupby(["coding", "scenario", "scheme"])["ports"].agg(["mean", "std"])
    assert summary["coded"].tolist() == pytest.approx(direct.loc[True]["mean"].tolist())
    assert summary["uncoded_sd"].tolist() == pytest.approx(direct.loc[False]["std"].tolist())


@pytest.mark.parametrize(("where", "tolerance"), [({"n_max": 6, "r_max": 3}, 1e-4), ({}, 0.1)])
def test_a_pooled_interval_first_sums_each_trial_over_the_scenarios(paper_folder, where, tolerance):
    """Exactly so where they share instances. Between the others, the true covariance of zero is used."""
    frame = rows(paper_folder).query(
        " and ".join(["study == 'II'", "scheme == 'ffd'", *(f"{k} == {v}" for k, v in where.items())])
    )
    sums = frame.pivot_table("downstream", "trial", "coding", "sum")
    ratio = sums[True].mean() / sums[False].mean()
    margin = 1.96473 * (sums[True] - ratio * sums[False]).sem() / sums[False].mean()
    found = ringcode.open_results(paper_folder).compare("ffd:coded", "ffd:uncoded", "downstream", where=where).iloc[0]
    assert found["saving"] == pytest.approx(100 * (1 - ratio))
    assert found["saving_high"] - found["saving"] == pytest.approx(100 * margin, rel=tolerance)


def test_the_verdict_counts_wins_ties_and_losses(paper_folder):
    cli_rows = pd.read_csv(
        io.StringIO(printed("summary", paper_folder, "--compare", "relay", "hsm", "--study", "V", "--csv").stdout)
    )
    ports = (
        rows(paper_folder).query("study == 'V' and not coding").pivot_table("ports", ["scenario", "trial"], "scheme")
    )
    difference = ports["relay"] - ports["hsm"]
    pooled = cli_rows.query("scenario == 'all' and a == 'relay:uncoded'").iloc[0]
    assert pooled[["wins", "ties", "losses"]].tolist() == [
        (difference < 0).sum(),
        (difference == 0).sum(),
        (difference > 0).sum(),
    ]
    assert pooled["difference"] == pytest.approx(difference.mean())
    one = cli_rows.iloc[0]
    assert one["difference_high"] - one["difference"] == pytest.approx(
        1.96473 * difference[one["scenario"]].sem(), rel=1e-4
    )
    assert "no scenario has" in printed("summary", paper_folder, "--compare", "ffd", "hsm", status=2).stderr


def test_notable_trials_are_what_they_claim(paper_folder):
    results = ringcode.open_results(paper_folder)
    pairs = results.pairs("hsm:coded", "hsm:uncoded", "ports", {"study": "V", "g": 8, "n_max": 8})
    ports = (
        rows(paper_folder)
        .query("study == 'V' and g == 8 and n_max == 8 and scheme == 'hsm'")
        .pivot_table("ports", ["scenario", "trial"], "coding")
    )
    difference = ports[True] - ports[False]
    found = [difference[results.notable_trial(pairs, which)] for which in ("best", "typical", "worst")]
    assert found == [difference.min(), difference.quantile(0.5, interpolation="lower"), difference.max()]


def test_draw_recovers_a_trial(paper_folder):
    row = (
        rows(paper_folder)
        .query("study == 'V' and g == 8 and n_max == 6 and r_max == 5 and trial == 77 and scheme == 'hsm' and coding")
        .iloc[0]
    )
    drawn = printed("draw", "--from", paper_folder, "--scenario", row["scenario"], "--trial", 77).stdout
    assert drawn == printed("draw", "-g", 8, "--n-max", 6, "--r-max", 5, "--overlap", "--trial", 77).stdout
    assert json.loads(cli("plan", "-", "--scheme", "hsm", "--json", input=drawn).stdout)["ports"] == row["ports"]
