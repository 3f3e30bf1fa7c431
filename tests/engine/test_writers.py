import csv
import json
import os
from pathlib import Path

import openpyxl
import pytest

import ringcode
from ringcode import Group, Instance
from ringcode_engine.samples.examples import metro
from support import HOSTILE, chain, hostile


@pytest.mark.parametrize(
    "instance", [metro(), hostile(), chain(), Instance(3, [Group("a", ["x;y", "Hub", "G"], 1)], hub="G")]
)
@pytest.mark.parametrize("name", ["ring.json", "ring.xlsx"])
def test_an_instance_comes_back_as_it_went(instance, name):
    ringcode.save(instance, name)
    assert ringcode.load(name) == instance


def test_a_plan_comes_back_as_it_went():
    plan = ringcode.plan(metro(), "hsm", max_hops=2)
    ringcode.save(plan, "plan.json", port_price=10)
    assert ringcode.check("plan.json") == plan
    assert ringcode.load("plan.json") == metro()


def test_the_workbook_has_the_bill_and_its_assumptions():
    ringcode.save(ringcode.plan(chain()), "plan.xlsx", port_price=20_000)
    book = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook("plan.xlsx")}
    assert list(book) == [
        "Summary",
        "Order",
        "Bill",
        "Ports",
        "Cross-connects",
        "Services",
        "Lightpaths",
        "Cuts",
        "Site losses",
        "Slots",
        "Guide",
    ]
    assert book["Bill"][:2] == [("site", "transmitters", "receivers", "transceivers", "cost"), ("H", 1, 3, 3, 80_000)]
    assert {("cost", 200_000), ("price", "20,000 per port (one transmitter or one receiver)")} < set(book["Summary"])
    assumed = " ".join(value for item, value in book["Summary"] if item == "assumes")
    assert all(
        words in assumed
        for words in ("one-way", "unprotected", "Client cards", "optical budget", "Needs coding", "Cuts no client")
    )
    assert "A[0] + B[0]" in [row[-1] for row in book["Slots"]]


def test_a_price_may_be_for_a_transceiver():
    assert ringcode.tables(ringcode.plan(chain()), port_price=10, price_per="transceiver")["bill"]["cost"].sum() == 60


def test_names_stay_text_in_every_cell():
    plan = ringcode.plan(hostile(), "hsm")
    for name in ("plan.xlsx", "plan.csv"):
        ringcode.save(plan, name)
    cells = [cell for sheet in openpyxl.load_workbook("plan.xlsx") for row in sheet.iter_rows() for cell in row]
    assert set(HOSTILE) < {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}
    with Path("plan.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))
    assert {row[0] for row in rows} == {"table", *ringcode.tables(plan)}
    assert "'=A1" in {cell for row in rows for cell in row}
    assert not [cell for row in rows for cell in row if cell.startswith("=")]


def test_a_failed_write_leaves_the_old_file(monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    Path("plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ringcode.RunError, match="No space left"):
        ringcode.save(ringcode.plan(chain()), "plan.json")
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"plan.json": "old"}


def test_a_plan_file_names_all_its_misspelt_keys():
    document = json.loads(
        json.dumps(ringcode.plan(chain()).to_dict()).replace('"hops"', '"hosp"').replace('"receivers"', '"recievers"')
    )
    with pytest.raises(
        ringcode.InputError,
        match=r"(?s)Did you mean 'hops'.*lightpath 3: unknown key 'recievers'. Did you mean 'receivers'",
    ):
        ringcode.check(document)


@pytest.mark.parametrize("name", ["A ", " A", "A\u00a0", "Saint  Paul", "Zu\u0308rich"])
def test_any_name_that_an_instance_accepts_survives_its_plan_file(name):
    instance = ringcode.Instance(4, [ringcode.Group(name, [name, "B"], 1)], ["B", name], name)
    ringcode.save(ringcode.plan(instance, "star"), "plan.json")
    assert ringcode.check("plan.json").instance == instance


@pytest.mark.parametrize("name", ["A ", "Zu\u0308rich"])
def test_a_program_may_go_on_naming_a_site_as_it_gave_it(name):
    sites = [name, "B", "C"]
    group = ringcode.Group("x", sites, 2)
    builder = ringcode.PlanBuilder(ringcode.Instance(4, [group]), ringcode.Options())
    builder.light(name, sites, ringcode.data(group, name))
    builder.send("B", name, ringcode.data(group, "B"))
    builder.send("B", "C", ringcode.data(group, "B"))
    builder.send("C", sites, ringcode.data(group, "C"))
    assert ringcode.check(builder.build()).ports == 9
    assert len(ringcode.chain_code(group, receivers=sites)) == 4
    assert (group.need_of(name), group.clients(name, 4)) == (4, [range(2)])


def test_two_sites_that_differ_only_in_a_space_are_one():
    with pytest.raises(ringcode.InputError, match="'A'"):
        ringcode.Instance(4, [ringcode.Group("x", ["A", "B"], 1)], ["A", "A ", "B"])
