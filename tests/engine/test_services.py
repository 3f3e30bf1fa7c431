"""Circuits, matrices, unequal senders and today's rates, as planners write them."""

import json
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ringcode
from ringcode import Group, Instance
from ringcode.cli.main import main
from ringcode_engine.files.draft import Draft
from ringcode_engine.files.instances import read_draft
from ringcode_engine.files.interpret import finish
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.service_rows import draft_rows, edited, instance_rows
from ringcode_engine.samples.examples import metro_services
from support import ROOT, mixed_instances
from workbooks import flows, load, refusal, told, workbook

ONE_WAY, TWO_WAY = ["A:2 > B", "B:1 > C"], ["A:2 B:2 > A B", "B:1 C:1 > B C"]
TRIANGLE = ",A,B,C\nA,-,2,\nB,,-,1\nC,,,-"
SYMMETRIC = "site,A,B,C\nA,0,2,0\nB,2.0,0,1\nC,0,1,0"
SNDLIB = """?SNDlib native format; type: network; version: 1.0
# an invented network
NODES (
  C ( 1.00 2.00 )
  A ( 3.00 4.00 )
  B ( 5.00 6.00 )
)
LINKS (
  L1 ( A B ) 0.00 0.00 0.00 0.00 ( 40.00 1.00 )
)
DEMANDS (
  D1 ( A B ) 1 1.250 UNLIMITED
  D2 ( B C ) 1 1.00 UNLIMITED
  D3 ( A C ) 1 0.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P1 ( L1 )
  )
)
"""


@pytest.mark.parametrize(
    ("content", "keywords", "expected"),
    [
        ("from,to,rate\nA,B,2\nB,C,1\nA,C,0", {}, ONE_WAY),
        ("id;Source Node;Target;Demand\nx;A;B;2\nx;B;C;1", {}, ONE_WAY),
        ("from,to,rate\nA,B,2\nB,C,1", {"both_ways": True}, TWO_WAY),
        ("A-end,Z-end,rate\nA,B,2\nB,C,1\nTotal,,3", {}, TWO_WAY),
        ("Site A,Site B,rate\nA,B,2\nB,C,1", {"one_way": True}, ONE_WAY),
        ("from,to,rate,direction\nA,B,2,Two-way\nC,B,1,<-", {"one_way": True}, [TWO_WAY[0], ONE_WAY[1]]),
        ("A end,Z end,rate,duplex\nA,B,2,no\nB,C,1,", {}, [ONE_WAY[0], TWO_WAY[1]]),
        ('from,to,rate\nA,B;C,2\nB,"A, C",1', {"both_ways": True}, ["A:2 > B C", "B:1 > A C"]),
        ('from,to,rate\n"X, Y",B,2\nB,"X, Y",1', {}, ["X, Y:2 > B", "B:1 > X, Y"]),
        ("from,to,rate\nA;B,C,2;3", {}, ["A:2 B:3 > C"]),
        ("from,to,rate\n1,2,3\n2,3,4\n3,1,2", {}, ["1:3 > 2", "2:4 > 3", "3:2 > 1"]),
        ("group,source,members,rate\ntv,S,A;B,4\nchat,,A;B,1", {}, ["S:4 > A B", "A:1 B:1 > A B"]),
        ("group,source,site,rate\ntv,S,A,4\ntv,S,B,4", {}, ["S:4 > A B"]),
        ("group,site,rate\ns,A,4\ns,B,2\ns,C,0", {}, ["A:4 B:2 > A B C"]),
        ("group,site,role,rate\ns,A,sender,4\ns,B,sender,\ns,C,Listener,", {}, ["A:4 B:4 > A B C"]),
        ("group,site,role,rate\ns,A,sender,4\ns,B,both,2\ns,C,receiver,", {}, ["A:4 B:2 > B C"]),
        ("group,site,role,rate\ns,A,primary,4\ns,B,backup,4", {}, ["A:4 B:4 > A B"]),
        ("site,s\nA,4\nB,2\nC,1", {}, ["A:4 B:2 C:1 > A B C"]),
        ("site,1,2\n1,x,\n2,x,x\n3,,x", {}, ["1:1 2:1 > 1 2", "2:1 3:1 > 2 3"]),
        ("site,1,2\n1,0,2\n2,3,2\n3,3,0", {}, ["2:3 3:3 > 2 3", "1:2 2:2 > 1 2"]),
        ("group,Site A,Site B,rate\na,1,1,2", {}, ["Site A:2 Site B:2 > Site A Site B"]),
        ("id,Site A,Site B,rate\n1,1,2,2\n2,2,3,1", {}, ["1:2 2:2 > 1 2", "2:1 3:1 > 2 3"]),
        ("group,members,rate\na,X|Site A|Site B|R,1", {}, ["X:1 Site A:1 Site B:1 R:1 > X Site A Site B R"]),
        (TRIANGLE, {"one_way": True}, ONE_WAY),
        (TRIANGLE, {"both_ways": True}, TWO_WAY),
        (SYMMETRIC, {}, TWO_WAY),
        (SYMMETRIC, {"both_ways": True}, TWO_WAY),
        (SYMMETRIC, {"one_way": True}, ["A:2 > B", "B:2 > A", "B:1 > C", "C:1 > B"]),
        ("Traffic\n,,To\n,,B,A,Total\nFrom,A,2,x,2\n,B,,1,1\n,Total,2,1,3", {}, ["A:2 > B", "B:1 > A"]),
        ("to\\from,A,B\nA,,1\nB,2,", {}, ["B:1 > A", "A:2 > B"]),
        (",a,b\nA,NaN,\uff12\nB,1,n/a", {}, ["A:2 > B", "B:1 > A"]),
        ("B,A,site\n2,0,A\n0,1,B", {}, ["A:2 > B", "B:1 > A"]),
        ("A,B\nA,0,2\nB,1,0", {}, ["A:2 > B", "B:1 > A"]),
        (",1,2\n1,0,2\n2,1,0", {}, ["1:2 > 2", "2:1 > 1"]),
        (",A,B\nA,0,1.2\nB,0.1,0", {"unit": "units"}, ["A:2 > B", "B:1 > A"]),
        (SNDLIB, {}, ONE_WAY),
        (SNDLIB, {"both_ways": True}, TWO_WAY),
    ],
)
def test_each_form(content, keywords, expected):
    assert flows(load(content, g=8, **keywords)) == expected


@pytest.mark.parametrize(
    ("content", "keywords", "message"),
    [
        (TRIANGLE, {}, "Give both_ways=True if each number is a circuit in both directions, or one_way=True"),
        (",A,B,C\nB,1,,\nC,1,1,\nD,1,1,1", {}, "only one triangle"),
        (TRIANGLE, {"both_ways": True, "one_way": True}, "not both"),
        (",A,B\nA,0,2\nB,1,0", {"both_ways": True}, "row 3, column B: 'B' sends '1' to 'A', but gets '2' back"),
        (",A,B\nA,0,1.5\nB,1,0", {}, "unit='Gbit/s'"),
        (",A,B\nA,0,n/a\nB,1,0", {}, "row 2, column C: group 'A > B': the rate 'n/a'"),
        (",A,B\nA,0,#REF!\nB,1,0", {}, "cell C2 holds '#REF!'"),
        (",A,B\nA,0,2,7\nB,1,0", {}, "row 2, column D: '7' has no site above it"),
        (",A,B,York\nA,0,1,1\nB,1,0,1\nYrok,1,1,0", {}, "row 4: the site is 'Yrok' here, but 'York' along the top"),
        (",X,Y\nA,3,5\nB,2,4", {}, "row 1: these numbers could be demands between sites"),
        ("from,to\nA,B\nB,C", {}, "no column for 'rate'"),
        ("from,rate\nA,1\nB,2", {}, "no column for 'to'"),
        ("id,members,weight\n0,A|B,100\n1,A|C,10", {}, "no column for 'rate'"),
        ("team,site,rate\n1,A,1\n1,B,1\n2,A,1\n2,B,1", {}, "no column for 'group'"),
        ("from,to,rate\nA,,1", {}, "row 2: there is no site under 'to'"),
        ("from,to,rate\nA,A,1", {}, "row 2: group 'A > A': it has no receiver other than its sender"),
        ("from,to,rate,direction\nA,B,1,east", {}, "row 2: there is no direction 'east'"),
        ("from,to,rate,direction\nA,B;C,1,both", {}, "only a circuit between two sites"),
        ("from,to,rate\nA;B,C,1;2;3", {}, "3 rates for 2 senders"),
        ("group,site,rate\ns,A,4\ns,B,2\ns,C,", {}, "row 4: group 's': the rate is missing"),
        ("group,site,role,rate\ns,A,listner,4\ns,B,both,2", {}, "row 2: there is no role 'listner'"),
        ("group,site,rate\ns,A,4\ns,B,2\ns,Z,0", {"ring": "A,B"}, "row 4: group 's': site 'Z' is not on the ring"),
        (SNDLIB.replace("( B C )", "( B Z )"), {}, "line 13: 'Z' is not in NODES"),
        (SNDLIB[: SNDLIB.index("  D2")], {}, "DEMANDS is never closed"),
        ('{"groups": [{"senders": {"A": 1}, "members": ["B"]}]}', {}, "not a mixture"),
        (
            '{"groups": [{"senders": ["A"], "receivers": ["B"]}]}',
            {},
            "groups[0]: senders is ['A'], but must be a table",
        ),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(content, keywords, message):
    assert message in refusal(content, g=8, **keywords)


def test_one_line_says_how_the_file_was_read(capsys):
    Path("matrix.csv").write_text(TRIANGLE)
    assert main(["plan", "matrix.csv", "-g", "8", "--scheme", "star", "--both-ways"]) == 0
    assert "note: Read 2 two-way circuits between 3 sites.\n" in capsys.readouterr().err


def test_circuits_without_their_reverses_get_a_warning():
    assert "Give both_ways=True" in told(load("from,to,rate\nA,B,1", g=8))
    assert "warning" not in told(load("from,to,rate\nA,B,1", g=8, one_way=True))
    assert "warning" not in told(load("from,to,rate\nA,B,1\nB,A,1", g=8))
    assert "each of the two is carried both ways" in told(load("from,to,rate\nA,B,1\nB,A,1", g=8, both_ways=True))


def test_a_matrix_in_gigabits_is_rounded_up_with_a_note():
    matrix = "A;B;C\nA;;3,7;10\nB;0,2;;\nC;200;1,25;"
    for content, keywords in (
        ("Gbit/s;" + matrix, {}),
        ("In Gbps\n;" + matrix, {}),
        (";" + matrix, {"unit": "Gbit/s"}),
    ):
        instance = load(content, line="OTU4", **keywords)
        assert [group.rate for group in instance.groups] == [3, 8, 1, 160, 1]
        assert "2 rates were rounded up to whole units of 1.25 Gbit/s" in told(instance)


def test_a_square_data_frame_is_a_matrix():
    frame = pd.DataFrame([[0, 2], [1, 0]], index=["A", "B"], columns=["A", "B"])
    assert flows(ringcode.load(frame, g=8)) == ["A:2 > B", "B:1 > A"]


@pytest.mark.parametrize(
    ("line", "g", "clients"),
    [
        ("OTU2", 8, {"STM-1": 1, "STM-4": 1, "FC-100": 1, "2GFC": 2, "4G FC": 4, "FC800": 7, "HD-SDI": 2, "3G SDI": 3}),
        ("OTU3", 32, {"25GbE": 21, "FC-1200": 9, "FC16": 12, "32GFC": 23, "12G-SDI": 10}),
        ("OTU4", 80, {"25GE": 20, "16G Fibre Channel": 11, "FC-3200": 22, "3.7G": 3, "1300 Mbit/s": 2, "39.9G": 31}),
        ("100G", 20, {"1GbE": 1, "10GbE": 2, "25GbE": 5, "40GbE": 8, "100GbE": 20, "32GFC": 6, "7 Gbps": 2}),
        ("OTUC4", 80, {"400GbE": 80, "200GbE": 40, "0.4T": 80}),
        ("800g", 160, {"400G": 80, "3 units": 3}),
        ("OC-192", 192, {"1 Gbit/s": 21, "150M": 3}),
    ],
)
def test_the_units_of_each_client(line, g, clients):
    instance = load("from,to,rate\n" + "".join(f"A,B,{client}\n" for client in clients), line=line)
    assert (instance.g, [group.rate for group in instance.groups]) == (g, list(clients.values()))


@pytest.mark.parametrize(
    "columns", ["rate\nA,B,3x10GbE", "rate\nA,B,3 \u00d7 10GbE", "rate\nA,B,10GbE x3", "service,qty\nA,B,10GbE,3"]
)
def test_several_clients_stay_whole_one_by_one(columns):
    instance = load("A end,Z end," + columns, line="OTU3")
    assert instance.groups == (Group("A - B", ["A", "B"], 24, "10GbE", client_rate=8),)
    assert instance.groups[0].clients("A", 32) == [range(8), range(8, 16), range(16, 24)]
    assert ringcode.load(instance, line="400G").groups == (Group("A - B", ["A", "B"], 6, "10GbE", client_rate=2),)


def test_several_kinds_of_service_share_a_workbook():
    sheets = {
        "Groups": [["group", "members", "rate"], ["all", "A;B;C", 1]],
        "Links": [["Node A", "Node Z", "capacity"], ["A", "B", 100]],
        "Service": [["Title"], ["route id", "Source", "Destination", "Mode", "path bandwidth"], [0, "A", "B", 1, 100]],
        "Matrix": [["Gbit/s", "C", "D"], ["C", None, 2.4], ["D", 2.4]],
        "Draft": [["from", "to", "remark"], ["A", "D", "no rate yet"]],
    }  # fmt: skip
    instance = load(content := workbook("xlsx", **sheets), "ring.xlsx", line="OTU4")
    assert flows(instance) == ["A:1 B:1 C:1 > A B C", "A:80 > B", "C:2 D:2 > C D"]
    assert instance.notes[0] == "Read 1 all-to-all group, 1 one-way circuit and 1 two-way circuit between 4 sites."
    assert "not used: the sheet 'Links'" in told(instance)
    assert "warning: ring.xlsx, sheet 'Draft': it is not planned. The headers are 'from', 'to', 'remark'" in told(
        instance
    )
    assert len(load(content, "ring.xlsx", line="OTU4", sheet=["matrix", "Groups"]).groups) == 2


def test_a_list_of_the_sites_properties_is_not_taken_for_groups():
    sites = [["site", "floor", "racks"], ["A", 1, 4], ["B", 2, 4]]
    instance = load(workbook("xlsx", Sites=sites, Circuits=[["from", "to", "rate"], ["A", "B", 2]]), "r.xlsx", g=8)
    assert flows(instance) == ["A:2 > B"]


def test_a_sparse_matrix_of_many_sites():
    sites = range(400)
    lines = (",".join([f"S{row}", *(str(int(column == (row + 1) % 400)) for column in sites)]) for row in sites)
    assert len(load("\n".join(["," + ",".join(f"S{site}" for site in sites), *lines]), g=8).groups) == 400


def test_the_example_has_each_kind_of_service_and_explains_them(capsys):
    assert main(["example"]) == 0
    instance = ringcode.load("services.xlsx")
    assert instance == metro_services()
    assert "warning" not in told(instance)
    assert next(iter(pd.read_excel("services.xlsx", None, engine="calamine"))) == "Help"


def ring_sheet(*lengths, header="km"):
    ring = [["site", header], *map(list, zip("ABCD", lengths, strict=True))]
    return workbook("xlsx", Groups=[["group", "members", "rate"], ["a", "A;C", 1]], Ring=ring)


def test_span_lengths_come_from_the_ring_sheet():
    assert load(ring_sheet(1, "2,5", "4 km", 0, header="Distance to next (km)"), "r.xlsx", g=4).km == (1, 2.5, 4, 0)
    assert load(ring_sheet(10, 1, 1, 1, header="Span (miles)"), "r.xlsx", g=4).km[0] == 16.093
    assert refusal(ring_sheet(1, -2, None, 8), "r.xlsx", g=4).count("r.xlsx, sheet 'Ring', row ") == 2


@pytest.mark.parametrize(
    ("keywords", "km"),
    [
        ({"hub": "B"}, (1, 2, 4, 8)),
        ({"ring": "C,D,A,B"}, (4, 8, 1, 2)),
        ({"ring": "A,D,C,B"}, (8, 4, 2, 1)),
        ({"ring": "A,C,D"}, (3, 4, 8)),
        ({"ring": "A,C,B,D"}, None),
        ({"ring": "A,C", "km": "5,6.5"}, (5, 6.5)),
    ],
)
def test_span_lengths_follow_their_sites(keywords, km):
    document = Instance(4, [Group("a", ["A", "C"], 1)], list("ABCD"), km=[1, 2, 4, 8]).to_dict()
    instance = ringcode.load(document, **keywords)
    assert instance.km == km
    assert ("km are not used" in told(instance)) == (km is None)


@pytest.mark.parametrize(("km", "message"), [([1, -2], "km[1], the span after 'C', is -2"), ([1], "has 1 lengths")])
def test_wrong_span_lengths_are_refused_by_place(km, message):
    document = {"g": 4, "ring": ["A", "C"], "km": km, "groups": [{"members": ["A", "C"], "rate": 1}]}
    assert f"ring.json: {message}" in refusal(json.dumps(document), "ring.json").replace("km has", "has")


def test_the_stored_file_of_format_2_opens_and_is_written_alike():
    stored = ROOT / "tests/fixtures/v2/instance.json"
    instance = ringcode.load(stored)
    assert (instance.km, instance.groups[1].client_rate) == ((12, 8, 30.5, 21), 8)
    assert flows(instance)[2:] == ["A:24 > B C D", "A:40 B:24 > A B D"]
    ringcode.save(instance, "again.json")
    assert Path("again.json").read_text() == stored.read_text()


ODD = ['a "b"', '"q"', "x;y", "p, q", "0", "G", "hub", "007"]
AWKWARD = Instance(
    9,
    [
        Group("Total", ODD, 4, "my own", client_rate=3),
        Group("#1", senders={"p, q": 2}, receivers=["0"], client="10GbE"),
        Group("7", senders={"x;y": 2, "G": 4}, receivers=["p, q", "G"], client_rate=2),
    ],
    ODD,
    hub="0",
    km=[0, 1.125, 2, 3, 4, 5, 6, 1e-3],
)


@pytest.mark.parametrize("instance", [metro_services(), AWKWARD])
@pytest.mark.parametrize("name", ["ring.json", "ring.xlsx"])
def test_any_instance_comes_back_as_it_went(instance, name):
    ringcode.save(instance, name)
    assert ringcode.load(name) == instance


@settings(max_examples=100)
@given(mixed_instances() | st.sampled_from([metro_services(), AWKWARD]))
def test_any_mix_fits_one_table(instance):
    given = Overrides(None if instance.line else instance.g, instance.line, instance.hub, instance.ring, km=instance.km)
    assert finish(edited(Draft(""), instance_rows(instance)), given) == instance


def test_an_edited_row_is_named_by_the_table_and_the_others_by_the_file():
    draft = read_draft(b"from,to,rate\nA,B,x\nB,C,1\n", "ring.csv", Overrides())
    rows = draft_rows(draft)
    rows[1]["rate"] = "y"
    with pytest.raises(ringcode.InputError, match=r"(?s)ring.csv, row 2: .*'x'.*the table, row 2: .*'y'"):
        finish(edited(draft, rows), Overrides(g=4))
