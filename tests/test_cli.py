import json
from pathlib import Path

import pytest

import ringcode
from commands import printed
from support import chain, cli


@pytest.fixture(autouse=True)
def _files(_in_scratch_folder):
    ringcode.save(chain(), "chain.json")
    Path("table.csv").write_text("group,members,rate\nvideo,A;B;C,1\n")


def test_plan_then_check():
    output = cli("plan", "chain.json", "--json", "--out", "plan.json").stdout
    plan = json.loads(output)
    assert plan == json.loads(Path("plan.json").read_text())
    assert [plan[key] for key in ("format", "scheme", "topology", "ports", "status", "seed")] == [
        1,
        "best",
        "hub",
        10,
        "optimal",
        1,
    ]
    assert "valid: 10 ports, 2 hops" in cli("check", "-", input=output).stdout
    plan["lightpaths"][-1]["receivers"].pop()
    Path("plan.json").write_text(json.dumps(plan))
    failed = cli("check", "plan.json", "--json", status=1)
    assert "Site 'C' cannot decode" in failed.stderr
    assert json.loads(failed.stdout)["valid"] is False


def test_a_plan_reads_well():
    done = printed("plan", "table.csv", "-g", 2, "--topology", "hub", "--port-price", 15000)
    assert all(
        words in done.stdout
        for words in ("10 ports (4 downstream)", "Cost 150,000", "best uncoded plan", "unprotected")
    )
    assert all(words in done.stderr for words in ("order of first appearance", "front of the ring"))


def test_options_override_the_file():
    plan = json.loads(
        printed("plan", "chain.json", "-g", 3, "--hub", "A", "--ring", "C,B,A", "--no-coding", "--json").stdout
    )
    assert (plan["instance"]["g"], plan["instance"]["hub"], plan["instance"]["ring"], plan["coding"]) == (
        3,
        "A",
        ["C", "B", "A"],
        False,
    )


def test_compare():
    found = json.loads(printed("compare", "chain.json", "--json", "--out", "all.xlsx").stdout)
    ports = {(row["scheme"], row["coding"]): row["ports"] for row in found["schemes"]}
    assert (ports["exact", False], ports["exact", True], ports["star", False], len(ports)) == (14, 10, 12, 7)
    assert [(row["max_hops"], row["ports"]) for row in found["hop_limits"]] == [(1, None), (2, 10)]
    text = printed("compare", "chain.json", "--topology", "unhubbed", "--max-hops", 1).stdout
    assert all(words in text for words in ("gap", "wavelengths", "max_hops", "best at each hop limit"))


def test_an_unmet_limit_shows_the_nearest_plan_and_writes_nothing():
    done = cli("plan", "chain.json", "--max-hops", 1, "--out", "plan.json", status=1)
    assert "--max-hops 1 is in the way" in done.stderr
    assert "The nearest plan" in done.stdout
    assert not Path("plan.json").exists()
    assert (
        "exact breaks a limit"
        in printed("plan", "chain.json", "--scheme", "exact", "--max-wavelengths", 2, status=1).stderr
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("plan chain.json --scheme hsm", "not hub. Give --topology unhubbed"),
        ("plan table.csv -g 2 --scheme one-hub --no-coding", "always codes"),
        ("plan chain.json --scheme pairwise", "sweeps only"),
        ("plan chain.json --scheme exatc", "Did you mean 'exact'"),
        ("plan chain.json --effort nan", "effort is nan"),
        ("plan chain.json --port-price -1", "--port-price is -1"),
        ("plan chain.json --out plan.doc", "End its name in"),
        ("plan chain.json --out chain.json", "would overwrite the input"),
        ("plan missing.json", "missing.json: cannot be read"),
        ("check chain.json", "is an instance, not a plan"),
        ("draw -g 8", "draw needs"),
        ("draw -g 4 --r-max 2 -n 3 --one-way", "--one-way applies only"),
        ("plan chain.json --km 1,2", "error: --km has 2 lengths"),
        ("plan chain.json --km 1,x", "error: The length of span 2 is 'x'"),
        ("plan chain.json -g x", "argument -g: invalid int"),
        ("summary nowhere", "holds no results"),
        ("sweep papre", "Did you mean 'paper'"),
        ("sweep --trials 0", "trials is 0"),
        ("sweep --out chain.json", "is not a folder"),
        ("dashboard --port 0", "--port is 0"),
    ],
)
def test_bad_usage_exits_2(arguments, message):
    done = printed(*arguments.split(), status=2)
    assert message in done.stderr
    assert not done.stdout


def test_example_writes_starters_and_overwrites_nothing():
    printed("example")
    assert ringcode.load("ring.xlsx") == ringcode.load("ring.json")
    assert "12 scenarios" in printed("sweep", "experiment.toml", "--dry-run").stdout
    assert "is there already" in printed("example", status=2).stderr


def test_an_own_scheme_may_print_without_spoiling_the_json():
    Path("my.py").write_text(
        "import ringcode\n\ndef mine(instance, options):\n"
        "    print('hello')\n    return ringcode.plan(instance, 'star')\n"
    )
    done = cli("plan", "chain.json", "--scheme", "my.py:mine", "--json")
    assert (json.loads(done.stdout)["scheme"], done.stderr) == ("my.py:mine", "hello\n")
    assert "my.py:mine" in cli("compare", "chain.json", "--scheme", "my.py:mine").stdout
    assert "Did you mean 'mine'" in cli("plan", "chain.json", "--scheme", "my.py:mien", status=2).stderr


def test_no_sentence_is_printed_twice():
    printed("example")
    lines = [line for line in printed("plan", "services.xlsx").stdout.splitlines() if line.endswith(".")]
    assert any(line.startswith("Light travels") for line in lines)
    assert len(lines) == len(set(lines))
