"""`ringcode read`, and how warnings and the choices for reading a file reach the command line and the order."""

import csv
import json
import re
import shlex
from pathlib import Path

import pytest

import ringcode
from commands import command, printed
from workbooks import sheets_of

REGISTER = """Circuit,Customer,A end,Z end,Rate,Status
k1,Bank,Oslo,Bergen,2x10GbE,Live
k2,School,Bergen,Molde,600M,Live
k3,Bank,Oslo,Molde,100GbE,Ceased"""
FILE = ["ring.xlsx", "--line", "OTU4"]


@pytest.fixture(autouse=True)
def register():
    ring = "Site,km\nOslo,12\nMolde,8.5\nBergen,30\nTotal,50.5"
    Path("ring.xlsx").write_bytes(sheets_of(Circuits=REGISTER, Ring=ring, Prices="Item,Price\nCard,6000"))


def test_read_shows_the_sites_the_services_the_columns_and_the_rest():
    done = printed("read", *FILE, "--only", "Status=Live")
    lines = [re.split(r"\s{2,}", line.strip()) for line in done.stdout.splitlines()]
    assert "The total of the rates is 17 units, or 20.6 Gbit/s." in lines[0][0]
    for line in (
        ["Molde", "8.5"],
        ["k1", "Oslo <> Bergen", "2x10GbE", "16", "20"],
        ["k2", "Bergen <> Molde", "600M", "1", "0.6"],
        ["Circuits", "C", "A end", "A end"],
        ["Circuits", "B", "Customer", "not used"],
        ["Circuits", "F", "Status", "chooses the rows"],
        ["Ring", "row 5", "a total", "Total, 50.5"],
        ["Prices", "the whole sheet", "a note", "Item, Price, Card, 6000"],
    ):
        assert line in lines
    assert ["Circuits", "row 4", "left out"] in [line[:3] for line in lines]
    assert not done.stderr


def test_read_prints_the_instance_that_python_reads():
    reading = ringcode.read("ring.xlsx", line="OTU4")
    assert ringcode.load(json.loads(command("read", *FILE, "--json"))) == reading.instance
    assert "Give only={'Status': ['Live']}" in reading.warnings[0]
    assert reading.tables["sites"][0] == {"site": "Oslo", "km to the next": 12}


@pytest.mark.parametrize("name", [["read"], ["plan", "--scheme", "star"], ["compare", "--effort", "0.01"]])
def test_a_warning_comes_first_and_strict_makes_it_a_refusal(name):
    warning, gap, *_ = printed(*name, *FILE).stderr.splitlines()
    assert warning.startswith("warning: ring.xlsx, sheet 'Circuits', column F ('Status'): ")
    assert ("--only Status=Live" in warning, gap) == (True, "")
    refused = printed(*name, *FILE, "--strict", status=2)
    assert (refused.stdout, refused.stderr.splitlines()[1:]) == ("", [warning])
    assert "warning" not in printed(*name, *FILE, "--strict", "--only", "Status=Live").stderr


def test_the_order_starts_with_the_warnings():
    for suffix in ("csv", "html"):
        command("plan", *FILE, "--scheme", "star", "--out", f"order.{suffix}")
    first, *others = csv.DictReader(Path("order.csv").read_text("utf-8-sig").splitlines())
    assert (first["item"], "'Ceased'" in first["value"]) == ("warning", True)
    assert not any("Ceased" in row["value"] for row in others)
    page = Path("order.html").read_text()
    assert page.index("<h2>Warnings</h2>") < page.index("Ceased") < page.index("Summary")


@pytest.mark.parametrize("headers", ["Von,Nach,Menge", 'Ort (west),$tadt!,"How ""much"""', "x=1,,x=1"])
def test_a_refusal_gives_a_command_that_can_be_pasted_into_a_shell(headers):
    Path("list.csv").write_text(f"{headers}\nOslo,Bergen,10G\nBergen,Molde,1G")
    message = command("read", "list.csv", "--line", "OTU4", status=2)
    _, *words = shlex.split(message.splitlines()[-1])
    assert "Bergen <> Molde" in command(*words, "--strict")


def test_a_missing_line_is_said_once():
    assert command("read", "ring.xlsx", status=2).count("--line") == 1


def test_a_matrix_without_names_is_shown_without_headers():
    Path("bare.csv").write_text("0,4,2\n4,0,3\n2,3,0")
    assert re.search(r"A to C +site\n", command("read", "bare.csv", "-g", "8", "--ring", "Oslo;Molde;Bergen"))
