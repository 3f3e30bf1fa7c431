"""Figures from a description: their numbers against the rows, their look, and what they refuse."""

import json
import re
import shutil
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import vl_convert

import ringcode
from commands import command
from latex import compiled
from ringcode_batch.experiments.figure_description import FIGURE_OPTIONS, Description
from ringcode_dashboard.figures.style import Style
from ringcode_dashboard.reports import tables
from ringcode_dashboard.reports.latex import to_latex
from ringcode_dashboard.wording.flags import arguments
from support import HOSTILE, ROOT, rows

EXAMPLE = ROOT / "examples/own-scheme"
OWN = "my.py:busiest"
T_499 = 1.96473


@pytest.fixture(scope="module")
def paper(paper_folder):
    return ringcode.open_results(paper_folder)


@pytest.fixture(scope="module")
def study_v(paper_folder):
    frame = rows(paper_folder).query("study == 'V'")
    return frame.assign(gap=100 * (frame["ports"] / frame["lower_bound"] - 1))


@pytest.fixture(scope="module")
def evaluation(tmp_path_factory):
    folder = tmp_path_factory.mktemp("evaluation") / "out"
    return ringcode.sweep(EXAMPLE / "evaluation.toml", folder, trials=8, in_process=True, quiet=True)


def data(results, **description):
    return pd.read_csv(ringcode.figure(results, "data.csv", **description)[0])


def picture(results, **description):
    return ElementTree.parse(ringcode.figure(results, "figure.svg", width_mm=89, **description)[0]).getroot()


def texts(svg):
    return [text for text in svg.itertext() if text.strip()]


def test_the_command_gives_each_schemes_mean_and_interval(paper_folder, study_v):
    options = "--study V --y ports --x n_max --schemes hsm,relay:coded,lower_bound --where g=16 --where r_max=3"
    command("figure", paper_folder, *options.split(), "--out", "ports.csv")
    found, own = pd.read_csv("ports.csv"), study_v.query("g == 16 and r_max == 3")
    assert list(found.columns[:7]) == ["n_max", "scheme", "coding", "mean", "low", "high", "trials"]
    assert found.groupby("scheme").size().to_dict() == {"hsm": 12, "relay": 6, "lower_bound": 6}
    assert found[["study", "measure", "filters"]].drop_duplicates().to_numpy().tolist() == [
        ["V", "ports", "g=16; r_max=3"]
    ]
    for row in found.itertuples():
        trials = own.query(f"n_max == {row.n_max} and coding == {row.coding is not False}")
        bound = row.scheme == "lower_bound"
        values = trials[trials["scheme"] == ("hsm" if bound else row.scheme)]["lower_bound" if bound else "ports"]
        assert (row.mean, row.high - row.mean) == pytest.approx((values.mean(), T_499 * values.sem()), rel=1e-4)


@pytest.mark.parametrize("y", ["gap", "hops"])
def test_a_pooled_interval_knows_that_scenarios_share_their_rings(paper, study_v, y):
    point = data(paper, study="V", y=y, schemes=["relay:coded"], x="scheme", where={"n_max": 8, "r_max": 5}).iloc[0]
    trials = study_v.query("scheme == 'relay' and coding and n_max == 8 and r_max == 5").groupby("trial")[y].mean()
    assert (point["mean"], point["high"] - point["mean"]) == pytest.approx(
        (trials.mean(), T_499 * trials.sem()), rel=1e-4
    )


def test_the_share_proved_optimal_stays_within_its_range(paper, paper_folder):
    found = data(paper, study="IV", y="optimal", x="n_max", schemes="hsm:coded,relay:coded", where={"g": 4})
    own = rows(paper_folder).query("study == 'IV' and g == 4 and coding")
    shares = (own["status"] == "optimal").groupby([own["scheme"], own["n_max"]]).mean()
    assert found["mean"].tolist() == pytest.approx((100 * shares).tolist())
    assert ((found["low"] >= 0) & (found["low"] < found["high"]) & (found["high"] <= 100)).all()


def test_measures_of_built_plans_and_run_time(evaluation):
    found = data(evaluation, y=["transceivers", "wavelengths", "time"], x="scheme").set_index(["measure", "scheme"])
    recorded = rows(evaluation.folder).merge(pd.read_parquet(evaluation.folder / "times"))
    for (measure, scheme), mean in found["mean"].items():
        assert mean == pytest.approx(recorded[recorded["scheme"] == scheme][measure].mean())
    assert len(found) == 9


def test_distributions_and_profiles_count_single_trials(paper, study_v):
    ports = study_v.query("coding and g == 8").pivot_table("ports", ["scenario", "trial"], "scheme")[["hsm", "relay"]]
    chosen = {"study": "V", "schemes": "hsm:coded,relay:coded", "where": {"g": 8}}
    for step in data(paper, kind="distribution", **chosen).iloc[::20].itertuples():
        assert step.percent_of_trials == pytest.approx(100 * (ports[step.scheme] <= step.ports).mean())
    ratios = ports.div(ports.min(axis=1), axis=0)
    for step in data(paper, kind="profile", **chosen).iloc[::20].itertuples():
        assert step.percent_of_trials == pytest.approx(100 * (ratios[step.scheme] <= step.ratio + 1e-12).mean())
    box = data(paper, kind="distribution", x="g", **chosen).iloc[0]
    assert (
        box[["p5", "median", "p75"]].tolist()
        == np.quantile(ports["hsm"], [0.05, 0.5, 0.75], method="inverted_cdf").tolist()
    )


def test_savings_of_several_schemes_against_one(paper):
    found = data(paper, study="V", y="saving", schemes="relay", baseline="hsm", x="g")
    assert found["against"].unique().tolist() == ["hsm:uncoded", "hsm:coded"]
    expected = paper.compare("relay:coded", "hsm:coded", by="g", where={"study": "V"})
    assert found.query("coding")["mean"].tolist() == pytest.approx(expected["saving"].tolist())


@pytest.mark.parametrize(
    "description",
    [
        {"y": "ports", "panels": "g", "x": "params.skew", "log_x": True},
        {"y": "seconds", "log_y": True, "by": "g"},
        {"y": "gap", "kind": "bars"},
        {"y": "ports", "x": "seconds", "log_x": True},
        {"kind": "distribution", "y": "hops", "x": "g"},
        {"kind": "distribution", "panels": "params.skew"},
        {"kind": "profile", "y": "transceivers"},
    ],
    ids=json.dumps,
)
def test_every_kind_is_valid_fits_its_width_and_has_every_series_in_its_legend(evaluation, description):
    assert ringcode.chart(evaluation, **description).to_dict()["title"]["subtitle"].startswith("Study skewed")
    svg = picture(evaluation, titled=False, **description)
    assert svg.get("width") == "252pt"
    for name in (OWN, "Hub sharing (hsm)", "Relay ring (relay)"):
        assert any(text.startswith(name) for text in texts(svg))
    assert re.search(r"Study skewed: .* 8 trials a scenario, seed 1", Path("figure.caption.txt").read_text())


def marks(chart, kind):
    def within(node):
        if node.get("marktype") == kind and node.get("role") == "mark":
            yield (node)
        for child in node.get("items", ()):
            yield from within(child)

    return list(within(vl_convert.vegalite_to_scenegraph(chart.to_dict())["scenegraph"]))


def across(chart, kind):
    return {round(item["x"], 3) for layer in marks(chart, kind) for item in layer["items"]}


def test_markers_and_error_bars_lie_on_their_lines(paper):
    chart = ringcode.chart(paper, study="V", y="ports", schemes="hsm,relay", x="n_max")

    def points(kind):
        return {(round(one["x"], 3), round(one["y"], 3)) for layer in marks(chart, kind) for one in layer["items"]}

    assert points("symbol") == points("line")
    assert across(chart, "rule") == across(chart, "line")
    assert (len(across(chart, "line")), len(marks(chart, "rule")[0]["items"])) == (6, 24)


def test_no_two_series_share_both_colour_and_dash(paper):
    chart = ringcode.chart(paper, study="V", y="ports", x="g", by="sites", schemes="hsm,relay,lower_bound")
    lines = [layer["items"][0] for layer in marks(chart, "line")]
    assert len({(line["stroke"], str(line["strokeDash"])) for line in lines}) == len(lines) == 30


def test_a_caption_has_the_users_labels(paper):
    labels = {"hsm:coded": "Ours", "relay": "Theirs", "lower_bound": "Floor"}
    picture(paper, study="V", y="ports", schemes="hsm:coded,relay,lower_bound", labels=labels, titled=False)
    caption = Path("figure.caption.txt").read_text()
    assert "Theirs without and with coding; Ours; Floor." in caption
    assert not re.search("hsm|relay", caption)


def test_a_loss_looks_different_from_a_small_gain(paper):
    cells = marks(ringcode.chart(paper, "heat-map", study="V", scheme="hsm-printed"), "rect")[0]["items"]
    savings = data(paper, kind="heat-map", study="V", scheme="hsm-printed")["mean"]
    reddish = [np.diff(list(map(int, re.findall(r"\d+", cell["fill"])))[::2])[0] < 0 for cell in cells]
    assert reddish == (savings < 0).tolist()
    assert any(reddish)


def test_labels_are_the_users_own_and_stay_text(paper):
    labels = {"hsm:coded": HOSTILE[1], "relay": 'it\'s "ours" \\', "lower_bound": "LB"}
    asked = {"study": "V", "schemes": "hsm:coded,relay:coded,lower_bound", "x_label": "N", "y_label": "Cost"}
    assert {*labels.values(), "N", "Cost", "Mine"} <= set(texts(picture(paper, labels=labels, title="Mine", **asked)))


def test_a_description_prints_the_command_that_draws_it(paper):
    asked = {"study": "V", "schemes": ["hsm", "lower_bound"], "where": {"g": [8, 16], "rate": 2}, "log_y": True}
    asked |= {"labels": {"hsm": "A, or b=c"}, "x_label": "-x"}
    command("figure", paper.folder, *arguments(FIGURE_OPTIONS, Description.of(asked).given), "--out", "one.svg")
    assert texts(ElementTree.parse("one.svg").getroot()) == texts(
        ElementTree.parse(ringcode.figure(paper, "two.svg", **asked)[0]).getroot()
    )


@pytest.mark.parametrize(
    ("description", "message"),
    [
        ({"kind": "headline", "scheme": "nonsense"}, "no use for scheme; it takes study"),
        ({"kind": "replication", "x": "g"}, "no use for x"),
        ({"kind": "spread", "by": "g"}, "no use for by"),
        ({"kind": "pie"}, "Choose from lines, bars"),
        ({"colour": "red"}, "no argument 'colour'"),
        ({"y": "cost"}, "Choose from ports, downstream"),
        ({"y": "ports,hops"}, "only a table"),
        ({"y": "hops", "baseline": "ffd"}, "belongs to a saving"),
        ({"y": "hops", "schemes": "ffd,lower_bound"}, "counts all ports"),
        ({"y": "transceivers"}, 'measures = ["transceivers"]'),
        ({"study": "V", "y": "downstream"}, "Only a hub ring"),
        ({"study": "III", "y": "hops", "schemes": "exact,pairwise"}, "no record of hops for pairwise"),
        ({"study": "II", "schemes": "hsm"}, "Choose from ffd, exact, lower_bound"),
        ({"x": "size"}, "no setting 'size'. Choose from"),
        ({"x": "g", "by": "g"}, "must be different"),
        ({"where": {"g": [8, 5]}}, "choose from 4, 8, 16"),
        ({"where": "g=8"}, "a table of settings"),
        ({"schemes": "ffd", "labels": {"exact": "E"}}, "not drawn"),
        ({"scheme": "ffd", "baseline": "ffd:coded"}, "against itself"),
        ({"study": "IV", "y": "gap", "log_y": True}, "log axis cannot show"),
        ({"kind": "heat-map", "y": "ports"}, "one series"),
        ({"kind": "profile", "schemes": "ffd:coded"}, "two or more"),
        ({"y": "ports", "by": "scenario"}, "can be told apart"),
    ],
    ids=str,
)
def test_no_argument_is_ignored(paper, description, message):
    with pytest.raises(ringcode.InputError, match=re.escape(message)):
        ringcode.chart(paper, **description)


def test_plans_reports_and_experiments_ignore_no_argument_either(paper):
    with pytest.raises(ringcode.InputError, match="Drop study"):
        ringcode.chart(ringcode.plan(ringcode.draw(g=4, n_max=3, r_max=1), "hsm"), study="V")
    assert "folder for --charts" in command("report", paper.folder, "--formats", "pdf", status=2)
    assert "NAME=VALUE" in command("figure", paper.folder, "--where", "g", "--out", "x.csv", status=2)
    assert "no axes" in command("figure", paper.folder, "--y", "ports", "--log-y", "--out", "x.tex", status=2)
    study = {"name": "s", "topology": "hub", "schemes": ["ffd"], "g": 8, "r_max": 3, "n_max": 4}
    with pytest.raises(ringcode.InputError, match="figure 2: There is no measure 'port'"):
        ringcode.sweep({"study": [study], "figure": [{"y": "ports"}, {"y": "port"}]}, "out")
    assert not Path("out").exists()


def test_a_report_holds_the_experiments_own_list_or_leads_with_the_own_scheme(evaluation):
    written = ringcode.report(evaluation, charts="figures", formats=["csv"], latex="tables")
    listed = tomllib.loads((EXAMPLE / "evaluation.toml").read_text())
    assert [path.stem for path in written] == ["report", *(one["name"] for one in listed["figure"] + listed["table"])]
    shutil.copytree(evaluation.folder, "out")
    manifest = json.loads(Path("out/manifest.json").read_text())
    del manifest["experiment"]["figure"], manifest["experiment"]["table"]
    Path("out/manifest.json").write_text(json.dumps(manifest))
    page = ringcode.report("out")[0].read_text()
    assert re.findall("<h2>(.*?)</h2>", page)[0] == f"{OWN} in study skewed"
    assert "performance profile" in page


@pytest.mark.parametrize(("width", "size"), [(89, None), (55, None), (89, 10), (183, 6)])
def test_every_table_compiles_and_fits_its_width(paper, evaluation, width, size):
    awkward = pd.DataFrame({"name": [" ".join(HOSTILE), "W" * 90, "[1]"], "very_long_heading" * 3: [-1.5, 2, None]})
    found = [tables.savings_table(paper), tables.agreement_table(paper), *tables.replication_tables(paper, "IV")]
    texts = [to_latex(one, Style(width, size)) for one in (*found, tables.TitledTable("x", HOSTILE[3], awkward))]
    for results, description in (
        (paper, {"study": "V", "y": "ports", "x": "sites", "panels": "g"}),
        (paper, {"study": "II", "y": "ports,gap,hops", "x": "sites", "by": "g"}),
        (evaluation, {"y": "ports,optimal,seconds", "x": "scheme"}),
        (evaluation, {"schemes": OWN, "baseline": "hsm"}),
    ):
        texts.append(ringcode.figure(results, "t.tex", width_mm=width, font_size=size, **description)[0].read_text())
    assert not compiled("\\clearpage\n".join(texts), width)


def test_a_table_that_is_too_wide_would_be_noticed(paper):
    assert compiled(ringcode.figure(paper, "t.tex", study="V", y="ports", width_mm=183)[0].read_text(), 89)


def test_a_whole_evaluation_section_compiles(evaluation):
    ringcode.report(evaluation, charts="figures", formats=["pdf"], latex="tables", width_mm=89, title=False)
    assert not compiled(r"\input{tables/all}", 89, r"\usepackage{graphicx}")
    assert len(re.findall(r"newlabel\{(fig|tab):", Path("paper.aux").read_text())) == 7
