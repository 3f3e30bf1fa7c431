"""Schemes with names and parameters, and the plan behind a row."""

import io
import json
import runpy
from functools import partial, wraps
from pathlib import Path

import pandas as pd
import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

import ringcode
from commands import command
from own_study import CODE, GREEDY, OWN_TRAFFIC, document, edit, every_row, swept
from ringcode_batch.experiments.experiment import load_experiment, load_upload
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.experiments.taken_names import TAKEN
from ringcode_batch.experiments.usage import Usage
from ringcode_batch.experiments.views import views_of
from ringcode_batch.running import sum_tasks, sweep
from support import chain, cli, parts, rows


def drawn(**description):
    ringcode.figure("out", "figure.csv", **description)
    return pd.read_csv("figure.csv")


def test_each_value_meets_the_same_rings_and_a_scheme_without_it_runs_once():
    Path("mine.toml").write_text(tomli_w.dumps(document()))
    told = cli("sweep", "mine.toml", "--out", "out", "--workers", 1).stdout
    stored, greedy = rows("out"), runpy.run_path("my.py")["greedy"]
    assert stored.fillna({"theta": 0}).groupby(["scheme", "theta"]).size().to_dict() == {
        ("Greedy", 0.1): 12, ("Greedy", 0.45): 12, ("hsm", 0): 12,
    }  # fmt: skip
    for row in stored.query("scheme == 'Greedy'").itertuples():
        ring = ringcode.draw(g=8, groups=4, r_max=3, n_max=6, overlap=True, trial=row.trial)
        assert ringcode.plan(ring, partial(greedy, theta=row.theta), coding=row.coding).ports == row.ports
    means = stored.query("scheme == 'Greedy' and coding").groupby("theta")["ports"].mean()
    assert means.nunique() == 2
    lead = " ".join(told.split("\n\n")[0].split())
    assert lead.startswith("In study mine, Greedy with")
    assert f"does best at theta = {means.idxmin()}, where it needs {means.min():.1f} ports" in lead
    assert command("summary", "out").startswith("In study mine, Greedy")
    assert json.loads(Path("out/manifest.json").read_text())["format"] == 3


def test_a_parameter_is_an_axis_a_series_a_panel_and_a_filter():
    results, stored = swept(g=[4, 8]), rows("out").query("coding")
    own, level = stored.query("scheme == 'Greedy'"), stored.query("scheme == 'hsm'")
    both = {"y": "fairness", "schemes": "Greedy:coded,hsm:coded"}
    along = drawn(x="theta", **both).set_index(["scheme", "theta"])["mean"]
    assert along["Greedy"].to_dict() == pytest.approx(own.groupby("theta")["fairness"].mean().to_dict())
    assert along["hsm"].to_dict() == pytest.approx(dict.fromkeys([0.1, 0.45], level["fairness"].mean()))
    series = drawn(x="g", by="theta", **both)
    assert series.groupby("scheme").size().to_dict() == {"Greedy": 4, "hsm": 2}
    assert len(drawn(x="g", panels="theta", **both)) == 8
    narrowed = drawn(x="scheme", where={"theta": "0.45"}, **both).set_index("scheme")["mean"]
    assert narrowed["Greedy"] == pytest.approx(own.query("theta == 0.45")["fairness"].mean())
    assert set(drawn(kind="distribution", **both).groupby("scheme")["trials"].max().items()) == {
        ("Greedy", 24), ("hsm", 12),
    }  # fmt: skip
    assert "Pooled over theta" in ringcode.chart(results, x="g", **both).title.subtitle

    paired = own.merge(level, on=["scenario", "trial"], suffixes=("", "_hsm"))
    differences = (paired["ports"] - paired["ports_hsm"]).groupby(paired["theta"])
    compared = results.compare("Greedy", "hsm", by="theta").set_index("theta")
    assert compared["difference"].to_dict() == pytest.approx(differences.mean().to_dict())
    assert compared["wins"].to_dict() == differences.agg(lambda own: (own < 0).sum()).to_dict()
    assert "theta" in command("summary", "out", "--compare", "Greedy", "hsm", "--measure", "fairness")
    assert len(results.summary) == 2 * 3


def test_a_further_value_computes_only_its_own_rows_and_an_edit_all_of_them(capsys):
    swept(measures=None)
    before = parts("out")
    swept(measures=None, schemes=["hsm", GREEDY | {"theta": [0.45, 1]}])
    assert before.items() < parts("out").items()
    assert rows("out")["theta"].value_counts().to_dict() == {0.1: 12, 0.45: 12, 1: 12}
    edit("10 * theta", "11 * theta")
    swept(measures=None, schemes=["hsm", GREEDY | {"theta": 1}])
    assert "Greedy has changed" in capsys.readouterr().err
    assert rows("out")["theta"].value_counts().to_dict() == {1: 12}
    assert {name for name, _ in before.items() & parts("out").items()} == {name for name in before if "-hsm-" in name}


def test_another_function_under_the_same_name_is_computed_again():
    Path("my.py").write_text(f"{CODE}\ndef other(instance, options):\n    return greedy(instance, options, 9)\n")
    first = swept(schemes=[{"use": "my.py:greedy", "name": "Mine"}]).summary
    assert not first.equals(swept(schemes=[{"use": "my.py:other", "name": "Mine"}]).summary)
    assert len(rows("out")) == 12


def test_schemes_with_different_parameters_all_meet():
    schemes = [GREEDY, {"use": "my.py:greedy", "name": "Last", "last": [True, False]}, {"use": "star", "name": "Hub"}]
    results = swept(schemes=[*schemes, {"use": "my.py:greedy", "name": "Tuned", "theta": 0.3}])
    assert len(results.compare("Greedy", "Last", by=["theta", "last"])) == 4
    assert len(results.compare("Greedy", "Tuned", by=["theta"])) == 2
    assert results.compare("Last", "Hub")["scenarios"].item() == 2
    assert rows("out").groupby("scheme").size().to_dict() == {"Greedy": 24, "Last": 24, "Tuned": 12, "Hub": 6}
    assert results.plan(rows("out").query("scheme == 'Hub'").iloc[0]).scheme == "star"


def test_partial_functions_are_one_scheme_with_a_parameter():
    def star(instance, options, centre, unused=None):
        builder = ringcode.PlanBuilder(instance, options)
        for group in instance.groups:
            for member in group.members:
                builder.send(member, [instance.ring[centre]], ringcode.data(group, member))
                builder.send(instance.ring[centre], group.members, ringcode.data(group, member))
        return builder.build()

    star.__name__, star.coding = "around", False
    schemes = [partial(star, centre=centre, unused=[1, 2]) for centre in (0, 1)]
    results = swept(schemes=schemes, measures=None)
    assert rows("out").groupby(["scheme", "coding", "centre"]).size().to_dict() == {
        ("around", False, 0): 6, ("around", False, 1): 6,
    }  # fmt: skip
    row = rows("out").iloc[-1]
    assert results.plan(row, run_code=True).ports == row["ports"]
    compared = ringcode.compare(chain(), schemes, topology="unhubbed", hop_limits=False).to_frame()
    assert [name for name in compared["scheme"].sort_values() if "around" in name] == [
        "around(centre=0)", "around(centre=1)",
    ]  # fmt: skip


def test_a_scheme_that_never_codes_has_one_row():
    swept(schemes=[GREEDY | {"coding": False}])
    assert (len(rows("out")), set(rows("out")["coding"])) == (12, {False})
    swept(schemes=[GREEDY])
    assert len(rows("out")) == 24


def test_values_of_mixed_types_share_one_column():
    Path("my.py").write_text(f"{CODE}\ndef any_value(instance, options, k):\n    return greedy(instance, options)\n")
    results = swept(trials=1, coding=True, schemes=[{"use": "my.py:any_value", "k": [2, "wide", [1, 2], 0.5]}])
    assert set(rows("out")["k"]) == set(results.summary["k"]) == {"2", "wide", "[1, 2]", "0.5"}
    assert len(drawn(x="k", y="ports", schemes="my.py:any_value")) == 4
    for row in rows("out").to_dict("records"):
        assert results.plan(row, run_code=True).ports == row["ports"]


@pytest.mark.parametrize(
    ("entry", "told"),
    [
        (GREEDY | {"thetta": 1}, "my.py:greedy takes no parameter 'thetta'. Did you mean 'theta'?"),
        (GREEDY | {"options": 1}, "takes no parameter 'options'"),
        (GREEDY | {"g": [4, 8]}, "the parameter 'g' has the name of a setting. Rename it in the function, as my_g, or"),
        (GREEDY | {"ports": 1}, "the name of a built-in measure"),
        (GREEDY | {"trial": 1}, "the name of a column of the results"),
        (GREEDY | {"theta": []}, "must be a finite number"),
        (GREEDY | {"theta": float("nan")}, "must be a finite number"),
        (GREEDY | {"theta": range(300)}, "counting each combination of the schemes' parameters"),
        (GREEDY | {"name": "hsm"}, "that of a built-in scheme"),
        (GREEDY | {"name": 3}, "must be a short line of text"),
        (GREEDY | {"name": "a:coded"}, "Drop its colon"),
        (GREEDY | {"theta": [True, 1]}, "Keep one kind"),
        (GREEDY | {"coding": "no"}, "must be false, for a scheme that never codes"),
        ({"name": "Greedy"}, "has no key 'use'"),
        ({"use": "best", "effort": 2}, "best takes no parameter 'effort'"),
        ("my.py:fairness", "is called with instance and options"),
        (lambda instance, options, depth: None, "needs a value for depth"),
    ],
)
def test_a_slip_in_a_scheme_is_refused_before_any_work(entry, told):
    with pytest.raises(ringcode.InputError) as refusal:
        swept(schemes=[entry])
    assert told in str(refusal.value)
    assert str(refusal.value).startswith("the experiment")
    assert not Path("out").exists()


def test_a_generator_is_held_to_its_parameters_too():
    with pytest.raises(ringcode.InputError, match=r"takes no parameter 'site'. Did you mean 'sites'"):
        load_experiment(document(generator="my.py:drawn", params={"site": 5}, **OWN_TRAFFIC))


@pytest.mark.parametrize(
    "changes", [{"schemes": [GREEDY], "measures": None}, {"schemes": "hsm"}, {"schemes": "f.pickle", "measures": None}]
)
def test_an_upload_runs_no_code(changes):
    with pytest.raises(ringcode.InputError, match="may not open files or run code"):
        load_upload(tomli_w.dumps(document(**changes)).encode(), "up.toml")


def test_the_plan_behind_every_row_has_its_figures():
    results = swept(trials=2, schemes=["hsm", "best", GREEDY], effort=0.02, span_km=20, measures=["delay_ms"])
    Path("my.py").unlink()
    for row in rows("out").itertuples():
        plan = results.plan(row, run_code=True)
        assert (ringcode.check(plan).ports, plan.coding, plan.delay_ms) == (row.ports, row.coding, row.delay_ms)
    scenario = row.scenario
    assert results.plan(rows("out").tail(1)).ports == row.ports
    assert results.plan(scenario, 1, "Greedy", theta=0.45, run_code=True).scheme == "Greedy(theta=0.45)"
    assert not results.plan(scenario, 1, "hsm", False).codes
    for arguments, keywords, told in (
        ((scenario, 1, "Greedy"), {"theta": 0.1}, "give run_code=True"),
        ((scenario, 1, "Greedy"), {"run_code": True}, "Give the parameters of one of them"),
        ((scenario, 1, "greedy2"), {}, "Did you mean 'Greedy'"),
        ((scenario, 1, "hsm"), {"tehta": 1}, "Did you mean 'theta'"),
        ((scenario, 5, "hsm"), {}, "holds no coded row of hsm for trial 5"),
        (("s0", 1, "hsm"), {}, "has no scenario 's0'"),
        ((scenario,), {}, "The trial is missing"),
        ((scenario, 1, "hsm", "yes"), {}, "must be true or false"),
        ((rows("out"),), {}, "is neither one row nor"),
        ((5,), {}, "is neither one row nor"),
    ):
        with pytest.raises(ringcode.InputError, match=told):
            results.plan(*arguments, **keywords)


def test_a_plan_that_does_not_repeat_is_not_passed_off_as_the_rows():
    moody = "def moody(instance, options):\n    return greedy(instance, options, float(open('theta').read()))\n"
    Path("my.py").write_text(f"{CODE}\n{moody}")
    Path("theta").write_text("0")
    results = swept(trials=1, schemes="my.py:moody")
    Path("theta").write_text("9")
    with pytest.raises(ringcode.CheckError, match="Your scheme does not repeat"):
        results.plan(rows("out").iloc[0], run_code=True)


def test_workers_sum_the_views_as_the_client_does(monkeypatch):
    by_client = swept().summary
    monkeypatch.setattr(sum_tasks, "TRIAL_SECONDS", 0.1)
    monkeypatch.setattr(sweep, "SHARED_SUM_SECONDS", 0)
    by_workers = swept("other")
    pd.testing.assert_frame_equal(by_workers.summary, by_client)
    assert by_workers.compare("Greedy", "hsm", "fairness", by="theta")["trials"].tolist() == [6, 6]
    assert every_row("other").equals(every_row("out"))


@given(
    st.lists(st.tuples(st.sampled_from("ABC"), st.dictionaries(st.sampled_from("xyz"), st.integers(1, 3))), min_size=1)
)
def test_every_scheme_is_in_some_view_with_each_of_its_parameters(schemes):
    usages = [Usage(name, name, parameters=parameters) for name, parameters in schemes]
    views = list(views_of(Scenario("s", "hub", 8, None), usages))
    assert {usage.label for view in views for usage in view.schemes.values()} == {usage.label for usage in usages}
    assert len({view.id for view in views}) == len(views)


def test_a_comparison_names_only_the_parameters_of_its_two_schemes():
    results = swept(trials=2, schemes=["hsm", "star", GREEDY, GREEDY | {"name": "Tuned", "theta": 0.3}])
    for pair, values in (
        (("Tuned", "hsm"), [0.3]), (("hsm", "star"), [None]), (("Tuned", "Greedy"), [0.1, 0.45]),
        (("lower_bound", "Greedy"), [0.1, 0.45]),
    ):  # fmt: skip
        assert results.compare(*pair, by="theta")["theta"].tolist() == values


def test_no_column_of_any_table_is_free_for_a_parameter():
    results = swept(trials=2, g=[4, 8], prove=True, max_taps=9, effort=0.001, groups=1)
    frames = [rows("out"), results.summary, pd.read_parquet("out/times")]
    frames.append(pd.read_csv(io.StringIO(command("summary", "out", "--compare", "Greedy", "hsm", "--csv"))))
    frames += [drawn(kind=kind) for kind in ("lines", "distribution", "profile")]
    frames.append(drawn(kind="distribution", x="g"))
    assert {name for frame in frames for name in frame} - TAKEN.keys() == {"theta", "fairness"}


def test_a_wrapper_may_supply_an_argument_and_a_partial_may_bind_a_settings_name():
    def plain(instance, options, n):
        return ringcode.plan(instance, "star")

    @wraps(plain)
    def wrapped(instance, options):
        return plain(instance, options, 1)

    def times(plan, factor):
        return factor * plan.ports

    swept(trials=1, schemes=[wrapped, partial(plain, n=1), partial(plain, n=2)], measures=[partial(times, factor=2)])
    assert set(rows("out")["scheme"]) == {"plain", "plain(n=1)", "plain(n=2)"}
    assert (rows("out")["times"] == 2 * rows("out")["ports"]).all()
