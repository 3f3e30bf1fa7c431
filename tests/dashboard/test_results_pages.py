"""The pages of results and the Run page, without a browser."""

import base64
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import ringcode
from commands import command
from pages import buttons, codes, control, link_of, said, words
from ringcode_batch.experiments.figure_description import Description
from ringcode_dashboard.figures.marks import with_ring
from ringcode_dashboard.figures.results.catalogue import draw
from ringcode_dashboard.pages import folders, sweeps
from ringcode_dashboard.reports.answers import answers as answered
from ringcode_dashboard.server import FOLDER_VARIABLE, READ_ONLY_VARIABLE
from support import HOSTILE, parts, rows, wait_for

OLD_LINK = {
    "study": "V",
    "scheme": "relay:uncoded",
    "baseline": "hsm:coded",
    "measure": "ports",
    "g": "16",
    "rate": "3",
}


@pytest.fixture(scope="module")
def shelf(tmp_path_factory):
    """Small stand-ins for the experiments beyond and traffic, side by side."""
    shelf = tmp_path_factory.mktemp("shelf")
    usual = {"topology": "unhubbed", "overlap": True, "g": 8, "r_max": 3, "n_max": 5, "groups": 4, "effort": 0.02}
    studies = {
        "beyond": {"name": HOSTILE[2], "schemes": ["hsm", "relay", "best"], "max_hops": ["none", 1, 2]},
        "traffic": {"name": "uneven", "schemes": ["best"], "traffic": "unequal", "inequality": [0, 1]},
    }
    for name, study in studies.items():
        ringcode.sweep({"trials": 3, "study": [usual | study]}, shelf / name, in_process=True, quiet=True)
    return shelf


def test_savings_has_a_card_for_each_study_and_spells_out_its_defaults(visit):
    page = visit("savings")
    text = " ".join(said(page).split())
    card = "Hub ring, separate groups (Table II) 12.5% of downstream ports saved"
    assert f"{card} 95% interval: 12.4 to 12.6% Published: 13.4%" in text
    assert "Un-hubbed ring, overlapping groups (Table V) 2.0% of all ports" in text
    defaults = {"study": "II", "measure": "downstream", "g": "all", "view": "lines", "x": "sites"}
    assert link_of(page).items() >= defaults.items()


@pytest.mark.parametrize(("view", "more"), [("lines", {"lines": "none"}), ("heat-map", {"x": "g"}), ("spread", {})])
def test_a_link_of_the_first_release_restores_its_view(visit, view, more):
    query = OLD_LINK | {"view": view} | more
    page = visit("savings", **query)
    assert "Over 6 scenarios, Relay ring (relay) without coding needs" in said(page)
    assert link_of(page).items() >= query.items()
    assert "This link" not in said(page)
    assert "Over 12 scenarios" in said(control(page, "g (units per wavelength)").set_value("all").run())


def test_a_choice_never_carries_over_to_where_it_does_not_belong(visit):
    page = visit("savings")
    for study, measure in (("IV", "ports"), ("III", "downstream")):
        assert link_of(control(page, "Study").set_value(study).run())["measure"] == measure
    control(page, "Study").set_value("V").run()
    assert link_of(control(page, "Scheme").set_value("relay:coded").run())["baseline"] == "relay:uncoded"
    control(page, "Study").set_value("II").run()
    assert link_of(control(page, "Study").set_value("V").run())["scheme"] == "relay:coded"


def test_a_trial_shows_the_two_rows_that_its_point_counted(visit, paper_folder):
    text = " ".join(said(visit("savings", study="III", scheme="pairwise:coded", point="40|8", trial="best")).split())
    own = rows(paper_folder).query("study == 'III' and scheme == 'pairwise' and n_max == 6 and g == 8")
    table = own.pivot_table(["ports", "downstream"], ["scenario", "trial"], "coding").astype(int)
    saved = table["downstream", False] - table["downstream", True]
    (scenario, trial), row = saved.idxmax(), table.loc[saved.idxmax()]
    assert f"This is trial {trial} of scenario {scenario}" in text
    assert f"needs {saved.max()} downstream ports fewer" in text
    for coding, name in ((True, "coded"), (False, "uncoded")):
        assert f"(pairwise), {name} {row['ports', coding]} {row['downstream', coding]}" in text
    assert "The Planner cannot build the plan of pairwise" in text


def test_a_link_that_cannot_be_followed_says_so(visit):
    text = said(visit("savings", study="junk", g="5", baseline="ffd:coded"))
    assert "This link sets Study to 'junk', which is not available here. It is set to 'II' instead." in text
    assert "to '5'" in text
    assert "No trials match" in text


@pytest.mark.parametrize(
    "query",
    [
        {"y": "gap", "panels": "g", "log_y": "yes", "label.hsm:coded": "A, b", "g": "all", "rate": "3"},
        {"kind": "bars", "y": "saving", "baseline": "hsm:coded", "x": "scheme"},
        {"kind": "distribution", "x": "g", "title": "yes"},
        {"kind": "trade-off", "x": "seconds", "by": "g"},
        {"kind": "profile", "width_mm": "89"},
        {"kind": "heat-map", "y": "optimal"},
        {"kind": "spread"},
        {"kind": "headline"},
        {"kind": "replication"},
    ],
    ids=str,
)
def test_compare_shows_the_command_that_draws_its_preview(visit, query):
    page = visit("compare", study="V", **query)
    assert "This link" not in said(page)
    command(*shlex.split(codes(page)[0])[1:-1], "same.svg")
    assert base64.b64encode(Path("same.svg").read_bytes()).decode() in words(page)
    assert tomllib.loads(codes(page)[1])["figure"][0]["kind"] == query.get("kind", "lines")


def test_compares_messages_name_its_controls(visit):
    assert 'Untick "Logarithmic y axis".' in said(visit("compare", study="IV", y="gap", log_y="yes"))


def test_replication_gives_the_verdict_the_reasons_and_the_rule(visit):
    page = visit("replication", table="III")
    assert all(text in said(page) for text in ("Table III does not replicate", "scatter far more", "tested twice"))
    assert words(page).count("class=marked") == 32 + 16
    assert "Read as hsm-printed" in said(control(page, "Table").set_value("V").run())


def test_each_headline_on_beyond_gives_the_range_of_its_own_bars(shelf):
    found = answered(ringcode.open_results(shelf / "beyond"))
    for question in ("coding", "search", "relaying"):
        [(_, chart)] = found[question].charts
        ends = dict.fromkeys(f"{end:.1f}" for end in chart.data["saving"].agg(["min", "max"]))
        assert found[question].figure == f"{' to '.join(ends)}%"
        assert found[question].figure in found[question].lead
    assert len(chart.data) == 2


@pytest.mark.journey
def test_beyond_offers_a_quick_run_and_then_the_rest(visit, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, "results/paper")
    control(visit("beyond", question="coding"), "Quick run of 3 trials").click().run()
    wait_for(
        lambda: Path("results/beyond/summary.parquet").exists() and not sweeps.is_running(Path("results/beyond")), 400
    )
    page = visit("beyond", question="coding")
    assert "This is a rough answer, from 3 trials a scenario" in said(page)
    assert "when both plans come from the same search" in said(page)
    assert "Run the beyond experiment" in buttons(page)


def test_beyond_answers_its_questions_from_the_folders_beside_it(visit, shelf, monkeypatch):
    assert control(visit("beyond"), "Run the beyond experiment")
    monkeypatch.setenv(FOLDER_VARIABLE, str(shelf / "beyond"))
    answers = {
        "coding": "when both plans come from the same search",
        "search": "fewer ports than the paper's coded plans",
        "relaying": "Relaying saves",
        "hop-limit": "Allowing only 1 hop needs up to",
        "traffic": "at inequality = 0 and",
    }
    for question, answer in answers.items():
        page = visit("beyond", question=question)
        assert answer in said(page)
        assert not re.search('Needs the "(beyond|traffic)"', said(page))
    assert not [label for label in buttons(page) if label.startswith(("Run the", "Quick run"))]
    assert answers["traffic"] in ringcode.report(shelf / "traffic")[0].read_text()


@pytest.mark.parametrize("path", ["savings", "compare", "beyond"])
def test_a_studys_name_never_reaches_markdown(visit, shelf, path):
    page = visit(path, folder=shelf / "beyond")
    assert HOSTILE[2] in said(page)
    assert not [one for one in page.button if HOSTILE[2] in one.label]
    assert not [one for kind in (page.markdown, page.caption) for one in kind if HOSTILE[2] in one.value]


@pytest.mark.parametrize("path", ["savings", "compare", "replication", "beyond"])
def test_a_folder_that_does_not_exist_is_named(visit, path):
    page = visit(path, folder="nothing")
    assert "The folder nothing does not exist." in said(page)
    assert any(button.label.startswith("Run the") for button in page.button)


@pytest.mark.parametrize("path", ["savings", "beyond", "run"])
def test_the_dashboard_opens_on_the_working_folder_or_a_home_path(visit, paper_folder, monkeypatch, path):
    Path("notes.txt").touch()
    monkeypatch.setenv(FOLDER_VARIABLE, ".")
    assert "results/" in said(page := visit(path)) + "".join(box.value for box in page.text_input)
    monkeypatch.setenv("HOME", str(paper_folder.parent))
    assert "12.5%" in said(visit("savings", folder="~/paper"))


def test_partial_results_are_marked(visit, paper_folder):
    shutil.copytree(paper_folder, "out")
    names = sorted(parts("out"))
    for name in names[: len(names) // 2]:
        Path("out/trials", name).unlink()
    for path in ("savings", "compare", "replication"):
        assert "Partial results: 50%" in said(visit(path, folder="out"))


def test_shared_it_opens_no_other_folder_and_starts_nothing(visit, monkeypatch):
    monkeypatch.setenv(READ_ONLY_VARIABLE, "1")
    page = visit("savings", folder="/")
    assert all(text in said(page) for text in ("12.5%", "shows only its own"))
    assert "Results folder" not in [box.label for box in page.selectbox]
    for path in ("run", "beyond"):
        assert not [button for button in visit(path).button if button.label.startswith("Run")]


@pytest.mark.parametrize("address", ["0.0.0.0", "", "example.org"])
def test_any_address_but_loopback_is_read_only(monkeypatch, address):
    monkeypatch.setattr(folders.st, "get_option", lambda name: address)
    assert folders.read_only()


@pytest.mark.parametrize("traffic", ["all-to-all", "unequal", "multicast", "circuits"])
@pytest.mark.parametrize("topology", ["hub", "unhubbed"])
def test_the_form_writes_an_experiment_that_the_command_takes(visit, traffic, topology):
    page = visit("run", source="form", traffic=traffic, topology=topology, name="My study", own_trials=7)
    assert codes(page)[0] == "make sweep EXPERIMENT=my-study.toml OUT=results/my-study CLUSTER=cluster.toml"
    Path("my-study.toml").write_text(codes(page)[1])
    scenarios = command("sweep", "my-study.toml", "--dry-run").count("7 of 7 trials left")
    assert f"{scenarios} scenarios of 7 trials. From an empty folder, that takes roughly" in said(page)


def test_a_mistake_in_the_form_is_named_by_its_control_and_kept(visit):
    page = control(visit("run", source="form"), "Largest group (sites)").set_value("4, x").run()
    assert "\"Largest group (sites)\" is 'x'" in said(page)
    control(page, "Start from").set_value("bundled").run()
    assert control(control(page, "Start from").set_value("form").run(), "Largest group (sites)").value == "4, x"


def test_a_picked_cell_of_a_heat_map_is_ringed(paper_folder):
    figure = draw(ringcode.open_results(paper_folder), Description("heat-map", "V"))
    assert with_ring(figure.chart, {"x": "20"}).layer[-1].mark.type == "rect"
