"""A workbook is read as its author sees it."""

import io
import json
import zipfile

import pytest
import xlsxwriter
import xlwt
from odf import opendocument, style, table, text
from openpyxl import load_workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

import ringcode
from ringcode_engine.files.workbook.number_formats import displayed, unrounded
from workbooks import load, refusal, told, workbook

HEADER = ["group", "members", "rate"]
MARKS = [["site", "a", "b"], ["A", "x", "x"], ["B", "x", "x"], ["C", "x", None], ["rate", 1, 2]]


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def xlsx(rows, *merged, change=lambda sheet: None, **formats):
    book = load_workbook(io.BytesIO(workbook("xlsx", S=rows)))
    for cells in merged:
        book.active.merge_cells(cells)
    for cell, code in formats.items():
        book.active[cell].number_format = code
    change(book.active)
    return saved(book)


def patched(content, changes):
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
        parts = {name: old.read(name) for name in old.namelist()}
        for before, after in changes.items():
            assert any(before in part for part in parts.values())
            parts = {name: part.replace(before, after) for name, part in parts.items()}
        for name, part in parts.items():
            new.writestr(name, part)
    return changed.getvalue()


def groups(instance):
    return {group.name: (" ".join(group.members), group.rate) for group in instance.groups}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: xlsx([*MARKS[:3], ["C", "#N/A", "x"]]), "row 4: cell B4 holds '#N/A'"),
        (lambda: xlsx([["site", "a", "b"], *([site, "x", "#REF!"] for site in "ABC")]), "cell C2 holds '#REF!'"),
        (lambda: xlsx([HEADER, ["a", "A;B", 1], ["#REF!"] * 3]), "row 3: cell A3 holds '#REF!'"),
        (lambda: xlsx([HEADER, ["a", "A;B", 1], ["#DIV/0!"]]), "cell A3 holds '#DIV/0!'"),
        (lambda: xlsx([HEADER, ["a", "A;B", 1], ["=A2", "=B2", "=C2"]]), "cell B3 has a formula with no saved value"),
        (lambda: xlsx([HEADER, [None, None, "=1"], ["a", "A;B", 1]]), "cell C2 has a formula"),
        (lambda: workbook("xlsx", S=[HEADER, ["a", "A;B", 1]], Ring=[["site"], ["A"], ["#N/A"]]), "'Ring', row 3"),
        (lambda: "group,site,rate\na,A,1\na,#N/A,1", "row 3: cell B3 holds '#N/A', which is a spreadsheet error"),
        (lambda: "group,members,rate\na,A;#BEZUG!;B,1", "cell B2 holds '#BEZUG!'"),
    ],
)
def test_an_unknown_value_is_refused_by_its_address(content, message):
    assert message in refusal(content(), g=4)


def formulas(*values):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([["group", "site", "rate"], ["a", "A"], ["a", "B"]]):
            sheet.write_row(number, 0, row)
        for number, value in enumerate(values, start=1):
            sheet.write_formula(number, 2, "=1+1", None, value)
    return content.getvalue()


def test_a_saved_formula_counts_and_a_placeholder_does_not():
    assert load(formulas(2, 0), g=4).groups[0].senders == {"A": 2}
    assert "cell C2 has a formula with no saved value" in refusal(formulas(0, 0), g=4)


def test_an_error_of_a_newer_spreadsheet_is_refused_by_its_address():
    assert "cell C3 holds '#SPILL!'" in refusal(patched(formulas(2, "#N/A"), {b"#N/A": b"#SPILL!"}), g=4)


@pytest.mark.parametrize(
    "changes",
    [
        {
            b"schemas.openxmlformats.org/spreadsheetml/2006/main": b"purl.oclc.org/ooxml/spreadsheetml/main",
            b"schemas.openxmlformats.org/officeDocument/2006/": b"purl.oclc.org/ooxml/officeDocument/",
        },
        {b'<family val="2"': b'<family val="34"'},
        {b'<mergeCell ref="C2:C3"': b'<mergeCell ref="E1:H1048576"/><mergeCell ref="C2:C3"'},
    ],
    ids=["strict form", "unknown font family", "whole columns merged"],
)
def test_an_unusual_workbook_keeps_its_formats(changes):
    usual = xlsx([HEADER, ["a", "A;B", 10], ["b", "B;C"]], "C2:C3", C2='0"G"')
    assert groups(load(patched(usual, changes), line="OTU4")) == {"a": ("A B", 8), "b": ("B C", 8)}


def test_an_error_in_a_column_that_is_not_used_does_no_harm():
    assert groups(load(xlsx([[*HEADER, "cost"], ["a", "A;B", 1, "#N/A"]]), g=4)) == {"a": ("A B", 1)}


@pytest.mark.parametrize(
    ("rows", "merged", "expected"),
    [
        (MARKS, ["C3:C4"], {"a": ("A B C", 1), "b": ("A B C", 2)}),
        (MARKS, ["B5:C5"], {"a": ("A B C", 1), "b": ("A B", 1)}),
        ([HEADER, ["a", "A;B", 2], ["b", "B;C"]], ["C2:C3"], {"a": ("A B", 2), "b": ("B C", 2)}),
        ([["Title"], HEADER, ["a", "A;B", 2], ["Total", None, 2], ["A note"]], ["A1:C1", "A4:B4", "A5:C6"], None),
        ([["group", "members", None, "rate"], ["a", "A", "B", 2]], ["B1:C1"], None),
        ([["group", "members", None, "rate"], ["a", "A;B", None, 2]], ["B1:C1", "B2:C2"], None),
        ([HEADER, ["a", "A;B", 2]], ["A2:A3", "B2:B3", "C2:C3"], None),
        ([HEADER, [None, None, "units"], ["a", "A;B", 2]], ["A1:A2", "B1:B2"], None),
    ],
)
def test_a_merged_value_holds_for_its_range(rows, merged, expected):
    assert groups(load(xlsx(rows, *merged), g=4)) == (expected or {"a": ("A B", 2)})


@pytest.mark.parametrize(
    ("number", "code", "shown", "amount"),
    [
        (7, "000", "007", "7"),
        (7, '"Site "00', "Site 07", "Site 7"),
        (1234, "00\\-00", "12-34", "1234"),
        (2.5, '0"G"', "3G", "2.5G"),
        (2.5, "General\\ \\G", "2.5 G", "2.5 G"),
        (1000, '#,##0" Mbit/s";[Red]-0', "1,000 Mbit/s", "1000 Mbit/s"),
        (10_000, '[>=1000]0.#,"G";0"M"', "10G", "10G"),
        (100, '[>=1000]0.#,"G";0"M"', "100M", "100M"),
        (2, '0" x 10GbE"', "2 x 10GbE", "2 x 10GbE"),
        (0, '_(* #,##0_);_(* (#,##0);_(* "-"_)', "-", "0"),
        (0.5, "0%", "50%", "0.5"),
        (2540, '0.0,"G"', "2.5G", "2.54G"),
        (400, '0,," Gbit/s"', "0 Gbit/s", "0.0004 Gbit/s"),
        (2540, '0.0,"k"', "2.5k", "2540"),
        (8, '"10GbE"', "10GbE", "8"),
        (2, "0.00E+00", "2", "2"),
    ],
)
def test_number_formats(number, code, shown, amount):
    assert (displayed(number, code), unrounded(shown, number, code)[0]) == (shown, amount)


def test_a_name_is_read_as_displayed():
    rows = [["group", "site", "rate"], ["a", 7, 1], ["a", 12, 1], ["b", "007", 1], ["b", 3, 1]]
    assert load(xlsx(rows, B2="000", B3="000", C2="0.00"), g=4).ring == ("007", "012", "3")


@pytest.mark.parametrize(
    "content",
    [
        lambda: xlsx([HEADER, ["a", "A;B", 10]], C2='0"G"'),
        lambda: xlsx([HEADER, ["a", "A;B", 10_000]], C2='#,##0" Mbit/s"'),
        lambda: "group,members,rate (Mbit/s)\na,A;B,10000",
        lambda: "group,members,rate [Mbps]\na,A;B,10 000",
        lambda: "group,members,rate\n,,Gbit/s\na,A;B,10",
        lambda: "group,members,rate,unit\na,A;B,10000,Mbit/s",
        lambda: "All rates in Gbit/s\ngroup,members,rate\na,A;B,10",
        lambda: "Our 100 Gbit/s ring\ngroup,members,rate\na,A;B,8",
        lambda: "route id,members,path bandwidth\n0,A|B,10",
    ],
)
def test_a_unit_counts_wherever_it_is_shown(content):
    assert load(content(), line="OTU4").groups[0].rate == 8


def test_a_mark_in_a_number_is_read_only_on_evidence():
    rows = "from;to;Mbit/s\nA;B;2.500\n"
    assert "decimal mark or a thousands mark" in refusal(rows, line="OTU4")
    assert load(rows + "B;A;0.5", line="OTU4").groups[0].rate == 1


def test_hidden_and_struck_rows_are_planned_with_a_warning():
    def change(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["C"].hidden = True
        sheet["A4"].font = Font(strike=True)
        sheet["B5"] = CellRichText("A;", TextBlock(InlineFont(strike=True), "B"))

    instance = load(xlsx([HEADER, *([name, "A;B", 1] for name in "abcd")], change=change), g=4)
    assert len(instance.groups) == 4
    assert all(words in told(instance) for words in ("row 3 is hidden", "column C is hidden", "rows 4, 5 are struck"))


def xls_with_looks(error):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for column, name in enumerate(["group", "site", "rate"]):
        sheet.write(0, column, name)
    sheet.write_merge(1, 2, 0, 0, "a")
    sheet.write_merge(1, 2, 2, 2, 10, xlwt.easyxf(num_format_str='0"G"'))
    sheet.write(1, 1, 7, xlwt.easyxf(num_format_str="000"))
    if error:
        sheet.row(2).set_cell_error(1, "#N/A!")
    else:
        sheet.write(2, 1, "B", xlwt.easyxf("font: struck_out on"))
    sheet.row(1).hidden = True
    return saved(book)


def ods_with_looks(error):
    def cell(shown, **attributes):
        made = table.TableCell(**({"valuetype": "string"} | attributes))
        made.addElement(text.P(text=shown))
        return made

    book = opendocument.OpenDocumentSpreadsheet()
    book.automaticstyles.addElement(struck := style.Style(name="struck", family="table-cell"))
    struck.addElement(style.TextProperties(textlinethroughstyle="solid"))
    book.spreadsheet.addElement(sheet := table.Table(name="S"))
    rate = cell("10G", valuetype="float", value=10, numberrowsspanned=2)
    site = table.TableCell(formula="of:=[.A1]") if error else cell("B", stylename="struck")
    for cells, visibility in (
        (map(cell, ["group", "site", "rate"]), "visible"),
        ([cell("a", numberrowsspanned=2), cell("007", valuetype="float", value=7), rate], "filter"),
        ([table.CoveredTableCell(), site, table.CoveredTableCell()], "visible"),
    ):
        sheet.addElement(row := table.TableRow(visibility=visibility))
        for each in cells:
            row.addElement(each)
    return saved(book)


@pytest.mark.parametrize("make", [xls_with_looks, ods_with_looks])
def test_the_other_formats_are_read_as_seen_too(make):
    instance = load(make(error=False), line="OTU4")
    assert groups(instance) == {"a": ("007 B", 8)}
    assert all(words in told(instance) for words in ("row 2 is hidden", "row 3 is struck"))
    assert "continues the one above" not in told(instance)
    assert "row 3: cell B3 " in refusal(make(error=True), line="OTU4")


def test_a_name_that_starts_with_a_hash_is_no_comment():
    instance = load("group,site,rate\n# a comment, of two cells\n#1,A,1\n#1,B,\n#1,C,1", g=4)
    assert groups(instance) == {"#1": ("A B C", 1)}
    assert "not used: row 2" in told(instance)


def test_whatever_the_ring_sheet_does_not_use_is_named():
    ring = [["fibres", 2], ["site", "floor"], ["A", 1], ["B", 2], [None, 3]]
    notes = told(load(workbook("xlsx", S=[HEADER, ["a", "A;B", 1]], Ring=ring), g=4))
    assert "not used: column B ('floor')" in notes
    assert "nothing was taken from rows 1, 5" in notes


@pytest.mark.parametrize("line", [None, "OTU4", "OTU3"])
def test_a_rate_wins_over_a_client_that_it_contradicts(line):
    document = {"line": "OTU4", "groups": [{"name": "a", "members": ["A", "B"], "rate": 40, "client": "10GbE"}]}
    for instance in (
        load(json.dumps(document), line=line),
        load("group,members,rate,client\na,A;B,40,10GbE", line=line or "OTU4"),
    ):
        assert instance.groups[0].rate == 40
        assert "40 units are not '10GbE', which takes 8" in told(instance)


def test_a_column_of_customers_is_not_taken_for_signals():
    instance = load("group,members,rate,client\na,A;B,4,The bank", line="OTU4")
    assert instance.groups == (ringcode.Group("a", ["A", "B"], 4),)
    assert "not used: column D ('client')" in told(instance)
