import datetime
import io
import itertools
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import ringcode
from ringcode import Group, Instance
from ringcode_engine.files.documents import decode
from workbooks import load, refusal, workbook

RING = ["Zürich", "New Town", "site_3"]
CLEAN = Instance(8, [Group("video", RING, 2), Group("voice", RING[1:], 1)], RING)
TABLE = "group,members,rate\nvideo,Zürich;New Town;site_3,2\nvoice,New Town;site_3,1\n"
MEMBERSHIPS = "group,site,rate\nvideo,Zürich,2\nvideo,New Town,2\nvideo,site_3,2\nvoice,New Town,1\nvoice,site_3,1\n"
ROWS = [
    ["Name", "Remark", "Nodes", "Traffic (units)"],
    ["video", 0, " | ".join(RING), 2.0],
    ["voice", "7b", " | ".join(RING[1:]), "1"],
]


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        MEMBERSHIPS,
        *(TABLE.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        *(TABLE.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,,\n")),
        *(MEMBERSHIPS.replace(",", separator) for separator in (";", "\t", "|", " , ")),
        TABLE.replace("ü", "u\u0308").replace(" ", "\xa0"),
        "sep=;\n" + MEMBERSHIPS.replace(",", ";").replace(";2", ";2,0"),
        "Ring study, 2026\n\nOne row a group; rates in units\n\n"
        + TABLE.replace(",2", ",2.0")
        + "\nTotal,,3\nSource: survey\n",
        'RATE:,Notes, Sites ,Group Name\n2,"a, b","Zürich, New Town, site_3",video\n1,,New Town | site_3,voice\n',
        'group;members;rate\nvideo;"Zürich;New Town;site_3";2\nvoice;"New Town;site_3;";1\n',
        "name,node,demand\nvideo,Zürich,2\n,New Town,\n,site_3,\nvoice,New Town,1\n,site_3,\n",
        MEMBERSHIPS.replace("group,site", "group,nodes"),
        "site,video,voice\nZürich,x,\nNew Town,X,yes\nsite_3,1,\u2713\nrate,2,1\n",
        "Who is in what\n,video,voice,Notes\nrate,2,1\nZürich,1,0,north\nNew Town,1,1\nsite_3,1,1\nTotal,3,2\n",
        "video,voice,site\nx,,Zürich\nx,x,New Town\nx,x,site_3\n2,1,rate\n",
        TABLE.replace("rate\n", "rate\n,,(units)\n").replace(",2", ",2E+00"),
        "site;video;voice\nZürich;2;\nNew Town;2;1\nsite_3;2;1\n",
        "group,rate,Zürich,New Town,site_3\nvideo,2,x,x,x\nvoice,1,,x,x\n",
        json.dumps(CLEAN.to_dict()).encode("utf-16"),
    ],
)
def test_text_as_people_save_it(content):
    assert load(content, g=8) == CLEAN


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_workbook_with_titles_and_several_sheets(suffix):
    content = workbook(
        suffix,
        Readme=[["Read me first"]],
        Spans=[["from", "to"], ["A", "B"]],
        Demand=[[], ["Title"], ["hint"], [], *ROWS],
    )
    instance = load(content, f"ring.{suffix}", g=8)
    assert instance == CLEAN
    assert any("'Remark'" in note for note in instance.notes)
    assert any("'Spans'" in note for note in instance.notes)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_names_are_never_retyped(suffix):
    rows = [["group", "site", "rate"], ["a", 1, 1], ["a", "007", 1], [2, "1", 1], [2, "NA", 1]]
    assert load(workbook(suffix, Sheet=rows), f"ring.{suffix}", g=4).ring == ("1", "007", "NA")
    assert load("\n".join(",".join(map(str, row)) for row in rows), g=4).ring == ("1", "007", "NA")


@pytest.mark.parametrize(
    "rows",
    [
        [["site", "hub", "line"], ["Hub", "Hub", "OTU2"], *([site] for site in RING)],
        [["Our ring"], ["Line", "otu-2"], ["Hub", "Hub"], [], ["Sites"], ["Hub"], *([site] for site in RING)],
        [["Order", "Node", "Hub?", "Line"], [3, RING[1]], [1, "Hub", "x", "OTU2"], [4, RING[2]], [2, RING[0]]],
        [["ring", "; ".join(["Hub", *RING])], ["hub", "Hub"], ["line", "OTU2"]],
        [["site"], ["Hub"], *([site] for site in RING), [], ["hub", "Hub"], ["line", "OTU2"]],
    ],
)
def test_a_ring_sheet(rows):
    assert load(workbook("xlsx", Groups=ROWS, Ring=rows), "ring.xlsx") == Instance(
        8, CLEAN.groups, ["Hub", *RING], "Hub", "OTU2"
    )


def test_two_sheets_of_groups_are_ambiguous():
    content = workbook("xlsx", Old=ROWS[:2], New=ROWS)
    assert "'Old' and 'New' each hold groups. Choose one with sheet" in refusal(content, "ring.xlsx", g=8)
    assert load(content, "ring.xlsx", g=8, sheet="new") == CLEAN


@pytest.mark.parametrize(
    ("line", "client", "g", "units"),
    [
        ("OTU4", "10GbE", 80, 8), ("OTU4", "2.5G", 80, 2), ("otu4", "40 GE", 80, 31), ("OTU4", "ODU2e", 80, 8),
        ("OTU4", "100GbE", 80, 80), ("OTU3", "ODU2e", 32, 9), ("OTU3", "40GbE", 32, 32), ("OTU2", "1GbE", 8, 1),
        ("OC-192", "OC-3", 192, 3), ("STM-16", "STM-4", 48, 12), ("OC48", "oc-12c", 48, 12),
    ],
)  # fmt: skip
def test_client_signals(line, client, g, units):
    instance = load(f"group,members,rate\na,A;B,{client}", line=line)
    assert (instance.g, instance.groups[0].rate, instance.groups[0].client) == (g, units, client)
    assert any(f"{client} = {units} unit" in note for note in instance.notes)


def test_a_header_in_gigabits_is_converted_or_flagged():
    table = "group,members,Rate (Gbit/s)\na,A;B,10"
    assert load(table, line="OTU4").groups[0].rate == 8
    assert any("taken as units" in note for note in load(table, g=80).notes)


def test_another_line_converts_the_clients_again():
    instance = load("group,members,rate\na,A;B,40GbE", line="OTU4")
    assert ringcode.load(instance, line="OTU3").groups[0].rate == 32


def test_all_errors_come_at_once_with_their_places():
    rows = [
        ["group", "members", "rate"],
        ["a", "Leed; York", 1],
        ["b", "Leeds; Yrok", 2.5],
        ["c", "York; York; Leeds", 1],
        ["d", "York", 0],
    ]
    lines = refusal(workbook("xlsx", Demand=rows), "ring.xlsx", g=8, ring=["Leeds", "York"]).splitlines()
    for row, *words in [
        (2, "'Leed'", "mean 'Leeds'"),
        (3, "'Yrok'", "mean 'York'"),
        (3, "'2.5' is not a whole"),
        (4, "'c'", "twice"),
        (5, "'d'", "only 'York'"),
        (5, "rate is 0"),
    ]:
        assert any(
            line.startswith(f"ring.xlsx, sheet 'Demand', row {row}: ") and all(word in line for word in words)
            for line in lines
        )


@pytest.mark.parametrize(
    ("content", "keywords", "message"),
    [
        ("group,site,rate\na,A,1\na,B,2\na,A,3", {"g": 4}, "row 4: group 'a': 'A' is listed twice"),
        ("group,site,rate\na,A,1\na,B,1\na,A,1", {"g": 4}, "row 4: group 'a': 'A' is listed twice"),
        ("group,members,rate\na,Leeds;B,1\nb,leeds;B,1", {"g": 4}, "row 3: the site 'leeds' differs only in case"),
        ("group,members,rate\na,A;B,1\na,B;C,1", {"g": 4}, "row 3: group 'a': another group has this name"),
        ("group,members,rate\na,A;B,1.000", {"g": 4}, "decimal mark or a thousands mark"),
        ("group,members,rate\na,A;B,", {"g": 4}, "row 2: group 'a': the rate is missing"),
        ("group;rate;members\na;1;A;B", {"g": 4}, "'B' lies beyond the last header"),
        ("group,members\na,A;B", {"g": 4}, "no column for 'rate'"),
        ("group,members,rate,Rate\na,A;B,1,2", {"g": 4}, "columns C and D"),
        ("site,a\nA,x\nB,x\nC,maybe", {"g": 4}, "row 4, column B: 'maybe' is not a mark"),
        (TABLE, {}, "g is missing"),
        (TABLE, {"g": 4, "line": "OTU4"}, "has g = 80"),
        (TABLE, {"line": "OTU5"}, "Did you mean"),
        (TABLE, {"g": 4, "hub": "Zurich", "ring": RING}, "Did you mean 'Zürich'"),
        ("group,members,rate\na,A;B,10GbE", {"g": 80}, "line='OTU4'"),
        ("group,members,rate\na,A;B,100GbE", {"line": "OTU2"}, "cannot ride OTU2"),
        ("", {}, "is empty"),
        ('{"g": 2, "grups": []}', {}, "Did you mean 'groups'"),
        ('{"g": 2, "g": 3}', {}, "appears twice"),
        ('{"g": 2,\n}', {}, "line 2, column 1"),
        ('{"format": 4, "novelty": 1}', {}, "Upgrade ringcode"),
        ('{"g": true, "groups": [{"members": "AB", "rate": 1}]}', {}, "must be a list"),
    ],
)
def test_a_refusal_names_its_cause(content, keywords, message):
    assert message in refusal(content, **keywords)


def test_a_cell_that_became_a_date_is_refused():
    rows = [["group", "site", "rate"], ["a", datetime.date(2026, 1, 2), 1], ["a", "B", 1]]
    assert "row 2: the spreadsheet holds '2026-01-02' as a date" in refusal(
        workbook("xlsx", Sheet=rows), "ring.xlsx", g=4
    )


def test_likely_slips_get_warnings():
    notes = "\n".join(load("group,members,rate\na,Leeds;Site 1,1\nb,Leeds;Site 2,1000\nc,Leed;Site 1,1", g=80).notes)
    assert "warning: The sites 'Leeds' and 'Leed'" in notes
    assert "row 3: group 'b' has the rate 1000" in notes
    assert "Site 2" not in notes
    assert "order of first appearance" in notes


def test_two_groups_with_the_same_members_are_both_carried():
    plan = ringcode.plan(load("group,members,rate\na,A;B,1\nb,A;B,1", g=4), "hsm")
    assert {slot.group for path in plan.lightpaths for slot in path.slots} == {"a", "b"}


def far_corner(last_cell="XFD1048576", value="stray"):
    book, content = openpyxl.load_workbook(io.BytesIO(workbook("xlsx", Sheet=ROWS))), io.BytesIO()
    book.active[last_cell] = value
    book.active[last_cell].number_format = "0.00"
    book.save(content)
    return content.getvalue()


def inflating():
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("xl/worksheets/sheet1.xml", " " * 60_000_000)
    return content.getvalue()


def test_a_declared_range_far_wider_than_the_data_does_no_harm():
    assert load(far_corner(value=None), "ring.xlsx", g=8) == CLEAN


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "group,members,rate\n" + "".join(f"g{i},A;B,1\n" for i in range(50_001)), "limit is 50,000"),
        (lambda: "group,site,rate\n" + "".join(f"g{i // 2},s{i},1\n" for i in range(10_002)), "limit is 10,000"),
        (lambda: "group,members,rate\na,A;B,999999999", "limit is 5,000,000"),
        (lambda: '{"g": ' + "[" * 100_000, "nested deeper"),
        (lambda: "x" * 50_000_001, "limit of 50 MB"),
        (inflating, "unpacked: holds more than the limit"),
        (far_corner, "5,000,000 cells"),
        (lambda: far_corner("ZZ10000"), "5,000,000 cells"),
    ],
)
def test_input_past_a_limit_is_refused(make, message):
    assert message in refusal(make(), g=8)


def test_python_values_work_as_they_come():
    groups = [Group("a", np.array([1, 2, 3]), np.int64(2))]
    plan = ringcode.plan(
        Instance(np.int32(4), groups), max_hops=np.int8(2), seed=np.uint8(3), effort=np.float32(0.5), coding=np.True_
    )
    assert json.loads(json.dumps(plan.to_dict()))["instance"]["ring"] == ["1", "2", "3"]
    assert ringcode.draw(g=np.int64(8), n_max=np.int64(4), r_max=3, trial=np.int64(2)) == ringcode.draw(
        g=8, n_max=4, r_max=3, trial=2
    )
    assert ringcode.load(pd.read_csv(io.StringIO(MEMBERSHIPS)), g=np.int16(8)) == CLEAN
    assert (
        ringcode.load(pd.DataFrame({"group": ["video", "voice"], "members": [RING, RING[1:]], "rate": [2, 1]}), g=8)
        == CLEAN
    )


@pytest.mark.parametrize("option", ["seed", "effort"])
def test_a_number_in_quotes_is_told_so(option):
    with pytest.raises(ringcode.InputError, match=f"{option} is '2', but must be .*, without quotes"):
        ringcode.plan(ringcode.draw(g=4, n_max=3, r_max=2), **{option: "2"})


@pytest.mark.parametrize(
    "content", [TABLE.encode("cp850"), TABLE.encode("cp850") + b"\n", b"\xef\xbb\xbf" + TABLE.encode("cp1252")]
)
def test_text_in_no_known_encoding_is_refused(content):
    assert "Save it again as UTF-8" in refusal(content, g=4)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_small_tables_with_accents_are_never_misread(encoding):
    """Statistics are least sure of a few short names."""
    names = ["Zürich", "Århus", "Málaga", "Ærø", "Île", "Ñuñoa", "€uro", "É", "ß", "x²", "A"]
    names += [] if encoding == "cp1252" else ["Łódź", "東京", "Αθήνα", "✓"]
    for first, second in itertools.permutations(names, 2):
        text = f"group,members,rate\n{first},{first};{second},1\n"
        assert decode(text.encode(encoding), "ring.csv") == text


def test_a_comment_does_not_choose_the_encoding():
    assert "Zürich" in load(f"# coding: cp1252\n\n{TABLE}".encode(), g=4).ring
