"""The measures of a plan, and a user's own."""

import inspect
import json
import runpy
import shlex
from pathlib import Path

import pandas as pd
import pytest

import ringcode
from commands import command
from own_study import CODE, OWN_TRAFFIC, edit, swept
from ringcode import Group, Instance, Options, PlanBuilder, chain_code, data
from support import chain, parts, rows

BUILT_IN = ["delay_ms", "coded_slots", "coding_ports", "utilisation"]


def test_the_figures_of_the_papers_chain_code():
    plan = ringcode.plan(chain(), "exact")
    assert (plan.coded_slots, plan.coding_ports, plan.utilisation) == (2, 4, 5 / 8)
    plain = ringcode.plan(chain(), "exact", coding=False)
    assert (plain.coded_slots, plain.coding_ports, plain.utilisation) == (0, 0, 6 / 10)


def test_a_tap_with_no_use_for_a_coded_slot_does_not_decode():
    talk, news = Group("talk", ["A", "B"], 1), Group("news", senders={"H": 1}, receivers=["C"])

    def shared(instance, options):
        builder = PlanBuilder(instance, Options("hub"))
        for site in talk.members:
            builder.send(site, ["H"], data(talk, site))
        builder.light("H", ["A", "B", "C"], [*chain_code(talk), *data(news, "H")])
        return builder.build()

    assert ringcode.plan(Instance(2, [talk, news], ["H", "A", "B", "C"], "H"), shared).coding_ports == 3


@pytest.mark.parametrize(("topology", "scheme"), [("unhubbed", "hsm"), ("hub", "ffd")])
def test_spans_give_a_delay_and_leave_the_rings_as_they_are(topology, scheme):
    swept("plain", topology=topology, schemes=scheme, measures=None)
    swept(topology=topology, schemes=scheme, measures=BUILT_IN, span_km=[20, 40.0], relay_ms=0)
    short, long = (rows("out").query(f"span_km == {km}").reset_index() for km in (20, 40))
    assert short["ports"].tolist() == long["ports"].tolist() == rows("plain")["ports"].tolist()
    assert long["delay_ms"].tolist() == pytest.approx((2 * short["delay_ms"]).tolist())
    row = short.iloc[-1]
    ring = json.loads(command("draw", "--from", "out", "--scenario", row["scenario"], "--trial", row["trial"]))
    assert set(ring["km"]) == {20}
    plan = ringcode.plan(ring, scheme, topology=topology, relay_ms=0)
    assert [getattr(plan, name) for name in BUILT_IN] == row[BUILT_IN].tolist()
    ringcode.figure("out", "delay.csv", y="delay", x="span_km", schemes=f"{scheme}:coded")
    assert pd.read_csv("delay.csv")["mean"][0] == pytest.approx(short.query("coding")["delay_ms"].mean())


def test_draw_takes_a_span_length():
    assert ringcode.draw(g=4, n_max=2, r_max=1, groups=1, span_km=7.5).km == (7.5, 7.5)
    assert json.loads(command("draw", "-g", 4, "--n", 2, "--r-max", 1, "--groups", 1, "--span-km", 7))["km"] == [7, 7]


def test_an_own_measure_is_a_column_and_serves_every_figure():
    results = swept(schemes=["hsm", "light-tree"], g=[4, 8])
    stored, fairness = rows("out"), runpy.run_path("my.py")["fairness"]
    assert stored["fairness"].tolist() == [fairness(results.plan(row)) for row in stored.itertuples()]
    Path("my.py").write_text("raise SystemExit('a folder must never run this')")
    for kind in ("lines", "bars", "distribution", "profile"):
        assert "fairness" in ringcode.chart("out", kind, y="fairness").to_json()
    ringcode.figure("out", "both.csv", y="ports", x="fairness", schemes="hsm:coded")
    coded = stored.query("scheme == 'hsm' and coding")["fairness"].mean()
    assert pd.read_csv("both.csv")["fairness"].item() == pytest.approx(coded)
    assert results.compare("hsm", "light-tree", "fairness")["mean"].item() == pytest.approx(coded)
    assert ringcode.chart("out", "spread", measure="fairness")
    assert "Choose from ports" in command("figure", "out", "--y", "fair", "--out", "a.csv", status=2)


def test_an_edited_or_added_measure_has_the_rows_computed_again(capsys):
    swept(schemes="hsm", measures=None)
    swept(schemes="hsm")
    before, old = parts("out"), rows("out")
    swept(schemes="hsm")
    assert parts("out") == before
    edit("return sum(ports) ** 2", "return 2 * sum(ports) ** 2")
    swept(schemes="hsm")
    assert "fairness has changed" in capsys.readouterr().err
    assert rows("out")["fairness"].tolist() == (2 * old["fairness"]).tolist()
    assert len(list(Path("out/set-aside").iterdir())) == 2


def test_a_measure_that_is_no_longer_listed_stays_until_rows_are_added(capsys):
    swept(schemes="hsm")
    assert "fairness" in swept(schemes="hsm", measures=None).measures
    results = swept(schemes="hsm", measures=None, trials=8)
    assert "no longer lists fairness" in capsys.readouterr().err
    assert ("fairness" in results.measures, results.partial, results.foreign, len(rows("out"))) == (
        False,
        False,
        [],
        16,
    )


@pytest.mark.parametrize(
    ("body", "told"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("None", "returned None. Have it return one finite number"),
        ("'3'", "returned '3'"),
        ("float('nan')", "returned nan"),
        ("[1]", "returned [1]"),
    ],
)
def test_a_measure_that_fails_stops_the_sweep_and_names_its_ring(body, told):
    Path("my.py").write_text(f"{CODE}\ndef odd(plan):\n    return {body}\n")
    with pytest.raises(ringcode.CheckError) as failure:
        swept(schemes="hsm", measures="my.py:odd")
    message = str(failure.value)
    assert all(words in message for words in (told, "my.py:odd", "Measuring a plan of hsm failed on trial 0"))
    assert json.loads(command(*shlex.split(message.splitlines()[-1])[1:]))["groups"]
    assert rows("out").empty


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        ({"measures": "my.py:hops"}, "the measure 'hops' has the name of a built-in measure"),
        ({"measures": "my.py:groups"}, "the measure 'groups' has the name of a setting"),
        ({"measures": "my.py:theta"}, "theta is both a parameter and a measure"),
        ({"measures": "my.py:greedy"}, "needs a value for options"),
        ({"measures": "my.py:fair"}, "Did you mean 'fairness'"),
        ({"measures": [lambda plan: 1]}, "needs a name of letters"),
        ({"measures": ["my.py:fairness", "other.py:fairness"]}, "two different measures are named fairness"),
        ({"measures": "fairness"}, "Your own is named as my.py:function"),
        ({"measures": "delay_ms"}, "drawn rings have none. Set span_km = 20"),
        ({"measures": "delay_ms", "instances": "rings.jsonl", **OWN_TRAFFIC}, "rings.jsonl, line 1: the measure delay"),
    ],
)
def test_a_slip_in_a_measure_is_refused_before_any_work(changes, told):
    Path("my.py").write_text(CODE + "hops = groups = theta = fairness\n")
    Path("other.py").write_text(CODE)
    Path("rings.jsonl").write_text(json.dumps(chain().to_dict()))
    with pytest.raises(ringcode.InputError) as refusal:
        swept(**changes)
    assert told in str(refusal.value)
    assert not Path("out").exists()


@pytest.mark.parametrize("holder", [ringcode.Results, ringcode.Plan])
def test_every_public_method_is_documented(holder):
    manual = (Path(__file__).parents[2] / "docs/reference.md").read_text()
    members = {name: own for base in reversed(holder.__mro__) for name, own in vars(base).items() if name[0] != "_"}
    methods = [name for name, own in members.items() if inspect.isroutine(own) or isinstance(own, property)]
    assert len(methods) > 20
    assert not [name for name in methods if name != "picture" and not members[name].__doc__]
    assert not [
        name for name in methods if name != "picture" and f"`{name}`" not in manual and f"`{name}(" not in manual
    ]
