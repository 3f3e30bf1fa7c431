"""Every reader gives a result or a refusal, whatever it is fed."""

import copy
import io
import json
import shutil
import tomllib
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ringcode
from ringcode import RingcodeError
from ringcode_batch.clusters.cluster_file import read_cluster_file
from ringcode_batch.experiments.experiment import load_experiment
from ringcode_engine.files.documents import decode
from ringcode_engine.files.draft import Draft
from ringcode_engine.files.instances import read_file
from ringcode_engine.files.interpret import finish
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.plans import read_plan
from ringcode_engine.files.sheets import Row, Sheet
from ringcode_engine.files.starters import STARTER_EXPERIMENT
from ringcode_engine.files.tables.account import Account
from ringcode_engine.files.tables.recognition import read_sheet
from ringcode_engine.files.tables.ring_sheet import read_ring_sheet
from ringcode_engine.samples.examples import metro_services
from support import ROOT, chain
from workbooks import workbook

PLAN = ringcode.plan(chain(), "exact").to_dict()
FIXTURE = ROOT / "tests/fixtures/v1/results"
ROWS = [["group", "members", "rate"], ["a", "A;B", 1], ["b", "B;C", 2]]
JUNK = st.sampled_from(
    [
        None,
        True,
        -1,
        0,
        1.5,
        10**30,
        float("inf"),
        float("nan"),
        "",
        "A",
        "x.py:f",
        "\0",
        "\ud800",
        [],
        [[]],
        [None],
        {},
        {"a": 1},
        [{}],
    ]
)
SPLINTERS = st.sampled_from(
    [b"", b",", b";", b'"', b"\n", b"\0", b"\xff", b"[", b"}", b"-", b"9" * 5000, b"1e999", b"=", b"."]
) | st.binary(max_size=3)


def instance(content):
    return read_file(content, "file", Overrides(g=4)).instance


def experiment(content):
    Path("file.toml").write_bytes(content)
    return load_experiment("file.toml")


def results(document):
    shutil.copytree(FIXTURE, "folder", dirs_exist_ok=True)
    Path("folder/manifest.json").write_text(json.dumps(document))
    opened = ringcode.open_results("folder")
    ringcode.replication(opened)
    return opened


@st.composite
def splintered(draw, content):
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(content)))
        content = content[:at] + draw(SPLINTERS) + content[at + draw(st.sampled_from([0, 1, 1, 5, 10**6])) :]
    return content


@st.composite
def retyped(draw, document):
    """The document with one value, at any depth, replaced by junk or removed."""
    holder = document = copy.deepcopy(document)
    while True:
        key = draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
        if not (isinstance(holder[key], dict | list) and holder[key] and draw(st.integers(0, 4))):
            break
        holder = holder[key]
    if draw(st.integers(0, 7)):
        holder[key] = draw(JUNK)
    else:
        del holder[key]
    return document


def read_rightly_or_refused(read, damaged, agrees):
    """`agrees` holds what was read against what the damaged input says."""
    try:
        found = read(damaged)
    except RingcodeError as refusal:
        assert refusal.problems
    else:
        agrees(found, damaged)


def as_text(content):
    return decode(content, "file")


def name(value):
    return str(value).strip()


def has_only_sites_of(found, text):
    assert all(site in text or site.replace('"', '""') in text for site in found.ring)
    assert ringcode.load(json.loads(json.dumps(found.to_dict()))) == found


def table_agrees(found, content):
    """A row that is still whole, below a header that is, gives its group."""
    has_only_sites_of(found, text := as_text(content))
    lines, groups = text.split("\n"), {group.name: (group.members, group.rate) for group in found.groups}
    if lines[0] == "group,members,rate" and '"' not in text:
        assert groups.get("a") == (("A", "B"), 1) or "a,A;B,1" not in lines
        assert groups.get("b") == (("B", "C"), 2) or "b,B;C,2" not in lines


def instance_agrees(found, document):
    assert len(found.groups) == len(document["groups"])
    assert document.get("ring") is None or list(found.ring) == list(map(name, document["ring"]))
    assert document.get("km") is None or list(found.km) == document["km"]
    for group, entry in zip(found.groups, document["groups"], strict=True):
        rates = entry["senders"] if "senders" in entry else dict.fromkeys(entry["members"], entry["rate"])
        assert {*group.members} == {name(site) for site in (*rates, *entry.get("receivers", ()))}
        if found.line == document.get("line") and "receivers" not in entry:
            assert all(group.senders[name(site)] == rate for site, rate in rates.items() if type(rate) is int)


def plan_agrees(found, document):
    instance_agrees(found.instance, document["instance"])
    paths = document["lightpaths"]
    assert found.ports == document["ports"] == sum(1 + len(path["receivers"]) for path in paths)
    assert [(path.source, path.wavelength, len(path.slots)) for path in found.lightpaths] == [
        (name(path["source"]), path["wavelength"], len(path["slots"])) for path in paths
    ]


def experiment_agrees(found, document):
    (study,) = document["study"]
    assert (found.seed, found.trials.written) == (document.get("seed", 1), document.get("trials", 500))
    for key in study.keys() & {"g", "r_max", "n_max", "groups", "overlap", "topology"}:
        values = study[key] if isinstance(study[key], list) else [study[key]]
        assert {scenario.settings[key] for scenario in found.scenarios} == {*values}


def cluster_agrees(found, document):
    assert found == document


def results_agree(found, document):
    """The parts are whole, so any mean that is still given is the one that they hold."""
    keys, whole = ["scenario", "scheme", "measure"], ringcode.Results(FIXTURE, read_only=True).summary
    given = found.summary.set_index(keys)["coded"]
    assert found.seed == document["seed"]
    assert given.to_dict().items() <= whole.set_index(keys)["coded"].to_dict().items() or given.isna().any()


def parsed(loads, agrees):
    return lambda found, content: agrees(found, loads(as_text(content)))


def json_agrees(found, content):
    """Without its first brace, it may be read as a table."""
    is_json = as_text(content).lstrip().startswith("{")
    (parsed(json.loads, instance_agrees) if is_json else table_agrees)(found, content)


@pytest.mark.parametrize(
    ("read", "sample", "agrees"),
    [
        (instance, b"group,members,rate\na,A;B,1\nb,B;C,2\n", table_agrees),
        (instance, b"group;site;rate\na;A;1\na;B;1\n", table_agrees),
        (instance, b"site,a,b\nA,x,\nB,x,x\nC,,x\nrate,1,2\n", table_agrees),
        (instance, b"from,to,rate,direction,qty\nA,B;C,1,,2\nB,C,2x2,both,\n", table_agrees),
        (instance, b"Gbit/s,A,B,C\nA,-,1.5,2\nB,1,0,\nC,3,1,\n", table_agrees),
        (instance, b"?SNDlib\nNODES (\n A ( 1 2 )\n B\n)\nDEMANDS (\n d ( A B ) 1 2.50 UNLIMITED\n)\n", table_agrees),
        (instance, json.dumps(chain().to_dict()).encode(), json_agrees),
        (
            lambda content: ringcode.check(read_plan(content, "file")),
            json.dumps(PLAN).encode(),
            parsed(json.loads, plan_agrees),
        ),
        (experiment, STARTER_EXPERIMENT.encode(), parsed(tomllib.loads, experiment_agrees)),
        (
            lambda content: read_cluster_file(content, "file"),
            (ROOT / "examples/cluster.toml").read_bytes(),
            parsed(tomllib.loads, cluster_agrees),
        ),
    ],
    ids=["groups", "memberships", "matrix", "circuits", "demands", "sndlib", "json", "plan", "experiment", "cluster"],
)
@settings(max_examples=300)
@given(data=st.data())
def test_damaged_text(read, sample, agrees, data):
    agrees(read(sample), sample)
    read_rightly_or_refused(read, data.draw(splintered(sample)), agrees)


@pytest.mark.parametrize(
    ("read", "sample", "agrees"),
    [
        (ringcode.load, chain().to_dict(), instance_agrees),
        (ringcode.load, metro_services().to_dict(), instance_agrees),
        (ringcode.check, PLAN, plan_agrees),
        (load_experiment, tomllib.loads(STARTER_EXPERIMENT), experiment_agrees),
        (results, json.loads((FIXTURE / "manifest.json").read_text()), results_agree),
    ],
    ids=["instance", "services", "plan", "experiment", "manifest"],
)
@settings(max_examples=300)
@given(data=st.data())
def test_wrong_values(read, sample, agrees, data):
    read_rightly_or_refused(read, data.draw(retyped(sample)), agrees)


def workbook_agrees(found, text):
    """Damage may take a row away, or alter a text that the file still holds. A row that is left keeps its rate."""
    has_only_sites_of(found, text.decode(errors="replace") + text.decode("latin-1"))
    rates = {(title, members): rate for title, members, rate in ROWS[1:]}
    assert all(rates.get((group.name, ";".join(group.members)), group.rate) == group.rate for group in found.groups)


def unpacked_agrees(found, content):
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        workbook_agrees(found, b"".join(map(package.read, package.namelist())))


def is_whole(found, content):
    """A zip file has checksums, so damage from outside is noticed, or lies in a part that is not needed."""
    assert [[group.name, ";".join(group.members), group.rate] for group in found.groups] == ROWS[1:]


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
@settings(max_examples=40)
@given(data=st.data())
def test_damaged_workbooks(suffix, data):
    sample = WORKBOOKS[suffix]
    if suffix == "xls" or data.draw(st.booleans()):
        read_rightly_or_refused(
            instance, data.draw(splintered(sample)), workbook_agrees if suffix == "xls" else is_whole
        )
        return
    with zipfile.ZipFile(io.BytesIO(sample)) as old, zipfile.ZipFile(repacked := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(
                name,
                data.draw(splintered(old.read(name)))
                if name.endswith(("sheet1.xml", "content.xml"))
                else old.read(name),
            )
    read_rightly_or_refused(instance, repacked.getvalue(), unpacked_agrees)


WORKBOOKS = {suffix: workbook(suffix, Sheet=ROWS) for suffix in ("xlsx", "xls", "ods")}
CELLS = st.sampled_from(
    [
        "",
        "",
        "x",
        "x",
        "1",
        "2",
        "A",
        "B",
        "A;B",
        "group",
        "site",
        "members",
        "rate",
        "hub",
        "line",
        "order",
        "total",
        "OTU4",
        *("from", "to", "A end", "Z end", "role", "listener", "km", "0", "2x1", "#N/A", "direction", "1;2"),
    ]
)


@settings(max_examples=1500)
@given(st.lists(st.lists(CELLS, min_size=1, max_size=5).filter(lambda cells: cells[-1]), max_size=6), st.booleans())
def test_any_arrangement_of_cells(cells, as_ring):
    def read(sheet):
        draft = Draft("file")
        (read_ring_sheet if as_ring else read_sheet)(Account(sheet, Overrides(), draft))
        return finish(draft, Overrides(g=4))

    def agrees(found, sheet):
        texts = {cell for row in cells for cell in row}
        assert {*found.ring} <= {site for text in texts for site in text.split(";")}
        assert {group.rate for group in found.groups} <= ({1, 2} if texts & {"2", "2x1", "1;2"} else {1})

    sheet = Sheet("file", "Sheet", [Row(number, row) for number, row in enumerate(cells, start=1)])
    read_rightly_or_refused(read, sheet, agrees)
