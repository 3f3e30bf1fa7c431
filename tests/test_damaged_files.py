"""Every reader gives a result or a refusal, whatever it is fed."""

import copy
import io
import json
import shutil
import tomllib
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ringcode
from ringcode import RingcodeError
from ringcode_batch.clusters.choice import read_cluster_file
from ringcode_batch.experiments.experiment import load_experiment
from ringcode_engine.files.draft import Draft
from ringcode_engine.files.instances import Overrides, finish, read_instance
from ringcode_engine.files.plans import read_plan
from ringcode_engine.files.sheets import Row, Sheet
from ringcode_engine.files.starters import STARTER_EXPERIMENT
from ringcode_engine.files.tables.forms import read_sheet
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
    return read_instance(content, "file", Overrides(g=4))


def experiment(content):
    Path("file.toml").write_bytes(content)
    return load_experiment("file.toml")


def results(document):
    shutil.copytree(FIXTURE, "folder", dirs_exist_ok=True)
    Path("folder/manifest.json").write_text(json.dumps(document))
    return ringcode.replication("folder")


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


def survives(read, damaged):
    with suppress(RingcodeError):
        assert read(damaged) is not None


@pytest.mark.parametrize(
    ("read", "sample"),
    [
        (instance, b"group,members,rate\na,A;B,1\nb,B;C,2\n"),
        (instance, b"group;site;rate\na;A;1\na;B;1\n"),
        (instance, b"site,a,b\nA,x,\nB,x,x\nC,,x\nrate,1,2\n"),
        (instance, b"from,to,rate,direction,qty\nA,B;C,1,,2\nB,C,2x2,both,\n"),
        (instance, b"Gbit/s,A,B,C\nA,-,1.5,2\nB,1,0,\nC,3,1,\n"),
        (instance, b"?SNDlib\nNODES (\n A ( 1 2 )\n B\n)\nDEMANDS (\n d ( A B ) 1 2.50 UNLIMITED\n)\n"),
        (instance, json.dumps(chain().to_dict()).encode()),
        (lambda content: ringcode.check(read_plan(content, "file")), json.dumps(PLAN).encode()),
        (experiment, STARTER_EXPERIMENT.encode()),
        (lambda content: read_cluster_file(content, "file"), (ROOT / "examples/cluster.toml").read_bytes()),
    ],
    ids=["groups", "memberships", "matrix", "circuits", "demands", "sndlib", "json", "plan", "experiment", "cluster"],
)
@settings(max_examples=300)
@given(data=st.data())
def test_damaged_text(read, sample, data):
    assert read(sample)
    survives(read, data.draw(splintered(sample)))


@pytest.mark.parametrize(
    ("read", "sample"),
    [
        (ringcode.load, chain().to_dict()),
        (ringcode.load, metro_services().to_dict()),
        (ringcode.check, PLAN),
        (load_experiment, tomllib.loads(STARTER_EXPERIMENT)),
        (results, json.loads((FIXTURE / "manifest.json").read_text())),
    ],
    ids=["instance", "services", "plan", "experiment", "manifest"],
)
@settings(max_examples=300)
@given(data=st.data())
def test_wrong_values(read, sample, data):
    survives(read, data.draw(retyped(sample)))


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
@settings(max_examples=40)
@given(data=st.data())
def test_damaged_workbooks(suffix, data):
    sample = WORKBOOKS[suffix]
    if suffix == "xls" or data.draw(st.booleans()):
        survives(instance, data.draw(splintered(sample)))
        return
    with zipfile.ZipFile(io.BytesIO(sample)) as old, zipfile.ZipFile(repacked := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(
                name,
                data.draw(splintered(old.read(name)))
                if name.endswith(("sheet1.xml", "content.xml"))
                else old.read(name),
            )
    survives(instance, repacked.getvalue())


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
@given(
    st.lists(st.lists(CELLS, min_size=1, max_size=5).filter(lambda cells: cells[-1]), max_size=6),
    st.booleans(),
)
def test_any_arrangement_of_cells(cells, as_ring):
    def read(sheet):
        draft = Draft("file: ")
        read_ring_sheet(sheet, draft) if as_ring else read_sheet(sheet, Overrides(), draft)
        return finish(draft, Overrides(g=4))

    survives(read, Sheet("file", "Sheet", [Row(number, row) for number, row in enumerate(cells, start=1)]))
