"""Studies of few trials and odd shapes: nothing is pooled without a word, and every sentence holds."""

import re
import resource
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import ringcode
from commands import command
from pages import control, link_of, text
from ringcode_dashboard.pages import sweeps
from ringcode_dashboard.server import FOLDER_VARIABLE
from support import RINGCODE, wait_for

USUAL = {"name": "mine", "topology": "hub", "overlap": True, "schemes": ["ffd"], "g": 8, "r_max": 3, "n_max": [4, 6]}


def sweep(folder, trials=4, seed=1, **changes):
    document = {"trials": trials, "seed": seed, "study": [USUAL | changes]}
    return ringcode.sweep(document, folder, in_process=True, quiet=True)


@pytest.fixture(scope="module")
def run_twice(tmp_path_factory):
    """The same study, with 4 groups and then with 3."""
    folder = tmp_path_factory.mktemp("twice") / "out"
    return [sweep(folder, groups=groups) for groups in (4, 3)][-1]


@pytest.fixture(scope="module")
def one_trial(tmp_path_factory):
    return sweep(tmp_path_factory.mktemp("one") / "out", 1, overlap=[True, False], g=[8, 16], n_max=4, groups=1)


def caption(results, **description):
    ringcode.figure(results, "figure.svg", titled=False, **description)
    return Path("figure.caption.txt").read_text()


def test_a_second_run_with_other_groups_gets_a_filter_and_a_line_of_its_own(visit, run_twice):
    page = visit("savings", folder=run_twice.folder)
    assert control(page, "Number of groups").options == ["All", "3", "4"]
    assert {link_of(page)["x"], link_of(page)["lines"]} == {"n_max", "groups"}
    assert "Each card is pooled over" in text(page)


@pytest.mark.parametrize(
    "description",
    [
        {"x": "n_max", "by": "none"},
        {"kind": "bars", "y": "ports", "x": "scheme"},
        {"kind": "distribution"},
        {"kind": "profile"},
        {"kind": "spread"},
        {"kind": "headline"},
    ],
    ids=str,
)
def test_a_caption_names_what_is_pooled(run_twice, description):
    assert re.search(r"Pooled over [^.]*groups", caption(run_twice, **description))


def test_a_caption_is_silent_about_what_is_shown_or_filtered(run_twice):
    assert "Pooled" not in caption(run_twice, x="n_max", by="groups")
    assert "Pooled" not in caption(run_twice, x="n_max", where={"groups": 3})


def test_a_setting_that_moves_with_the_axis_is_named():
    sweep("out", g=8, groups=4, n_max=4)
    assert "The points also differ in ring size." in caption(sweep("out", g=16, groups=3, n_max=4), x="g")


def test_an_interval_of_a_count_is_not_drawn_below_zero():
    results = sweep("out", 2, groups=1, n_max=12)
    found = pd.read_csv(ringcode.figure(results, "data.csv", y="ports", x="scheme")[0])
    assert (found["low"] == 0).all()
    assert (found["high"] > 2 * found["mean"]).all()


def test_one_trial_has_no_interval_and_no_plural(visit, one_trial):
    ringcode.report(one_trial)
    pages = [text(visit(path, folder=one_trial.folder)) for path in ("savings", "compare", "replication")]
    captions = [caption(one_trial, **asked) for asked in ({}, {"kind": "headline"}, {"kind": "bars", "y": "ports"})]
    report = re.sub(r"<script.*?</script>", "", Path("report.html").read_text(), flags=re.DOTALL)
    for said in (*pages, *captions, report, command("summary", one_trial.folder)):
        assert not re.findall(r".{0,60}(?:\b1 trials|95%(?!2F)).{0,20}", said)  # a link has %2F for each slash


def test_no_saving_is_not_called_zero_fewer(visit):
    said = text(visit("savings", folder=sweep("out", groups=1, n_max=2, r_max=1).folder, measure="ports"))
    assert "both need the same number of ports" in said
    assert not re.search(r"\b0 (\w+ )?ports fewer", said)


def test_a_setting_that_is_on_or_off_reads_yes_and_no(visit, one_trial):
    ringcode.figure(one_trial, "figure.svg", x="overlap", by="g")
    labels = set(re.findall(r">([^<]+)</text>", Path("figure.svg").read_text()))
    assert {"yes", "no"} <= labels
    assert not re.search("true|false", " ".join(labels), re.IGNORECASE)


def test_a_heat_maps_axes_are_settings_that_still_vary(visit):
    assert link_of(visit("savings", study="V", view="heat-map")).items() >= {"x": "sites", "rows": "rate"}.items()
    assert link_of(visit("savings", study="V", view="heat-map", rate=2))["rows"] == "g"
    for path, kind, side in (("savings", "view", "rows"), ("compare", "kind", "by")):
        chosen = link_of(visit(path, study="V", sites=20, **{kind: "heat-map"}))
        assert (chosen["x"], chosen[side]) == ("rate", "g")


def test_the_folder_of_a_first_sweep_is_not_said_to_be_missing(visit, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, "results/paper")
    page = control(visit("savings"), "Run the paper experiment").click().run()
    try:
        assert "The first results will appear here" in text(page)
        assert "does not exist" not in text(page)
        control(page, "Stop").click().run()
    finally:
        wait_for(lambda: not sweeps.is_running(Path("results/paper")))


def test_a_first_run_from_the_form_is_what_the_other_pages_show(visit, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, "results/paper")
    page = control(visit("run", source="form", own_trials=2), "Run it here").click().run()
    wait_for(lambda: not sweeps.is_running(Path("results/mine")))
    assert page.session_state["visit.shared"]["folder"] == "results/mine"


def test_savings_that_are_all_zero_have_an_axis():
    ringcode.figure(sweep("out", n_max=2, r_max=1, groups=1, g=[8, 16]), "figure.svg", x="g", measure="ports")
    assert {"0.0", "1.0"} <= set(re.findall(r">([^<]+)</text>", Path("figure.svg").read_text()))


def test_the_pages_leave_out_the_parts_of_another_seed_and_say_so(visit, run_twice):
    shutil.copytree(run_twice.folder, "out")
    cards = re.search(r"[\d.]+% of \w+ ports saved", text(visit("savings", folder="out")))[0]
    shutil.copytree(sweep("other", 9, seed=2, groups=3).folder / "trials", "out/trials", dirs_exist_ok=True)
    for path in ("compare", "savings"):
        assert "it has seed 2, and the folder has seed 1" in (said := text(visit(path, folder="out")))
    assert cards in said


def test_under_a_limit_on_address_space_a_picture_is_drawn_or_refused_in_one_line(run_twice):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30,) * 2)

    arguments = [*RINGCODE, "figure", run_twice.folder, "--out", "figure.png"]
    done = subprocess.run(arguments, capture_output=True, text=True, preexec_fn=limit, timeout=200)
    assert (done.returncode, Path("figure.png").exists()) in [(0, True), (1, False)]
    assert not done.returncode or re.fullmatch(r"error: .*`ulimit -v`.*\n", done.stderr)
