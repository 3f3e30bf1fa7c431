"""A design's order, in the terminal and in its files, and its change order a year later."""

import json
from collections import Counter
from dataclasses import replace
from functools import cache
from pathlib import Path

import openpyxl
import pytest

import ringcode
from designs import PRICES, circuit, square
from ringcode import Group, Instance
from ringcode_engine.orders.order import Order, plan_tables
from ringcode_engine.samples.examples import metro_priced, metro_services
from support import HOSTILE, ROOT, cli


@cache
def design():
    return ringcode.plan(metro_priced(), relays=["Central", "Stadium"])


def tables(plan):
    return plan_tables(Order(plan))


def test_the_bill_adds_up_to_the_cost_by_item_and_by_site():
    found, cost = tables(design()), design().cost
    *items, total = found["order"]
    assert total["cost"] == sum(row["quantity"] * row["unit_price"] for row in items) == cost
    assert sum(row["cost"] for row in found["bill"]) == sum(row["cost"] for row in found["items"]) == cost
    cards = Counter(row[end] for row in found["links"] for end in ("a_end", "z_end"))
    assert cards == {row["site"]: row["cards"] for row in found["bill"]}


def test_the_order_marks_an_item_without_a_price():
    order = tables(ringcode.plan(square(circuit("x", "AB", signal="1GbE"))))["order"]
    assert [row["item"] for row in order] == ["100G card", "1GbE client port (counted as free)", "Total"]


def test_a_link_has_its_cards_its_channel_its_routes_and_its_slots():
    [row] = tables(ringcode.plan(square(circuit("bank", "AC", 2, protection="switched"))))["links"]
    assert row == {
        "link": 1, "a_end": "A", "z_end": "C", "a_card": "A L1", "z_card": "C L1", "line": "100G", "channel": "C13",
        "thz": 191.3, "protection": "switched", "working_route": "A - B - C", "working_km": 20,
        "protection_route": "A - D - C", "protection_km": 51, "slots_used": 16, "slots": 80, "used_a_to_z": 16,
        "used_z_to_a": 16, "services": "bank",
    }  # fmt: skip


def test_a_service_has_what_it_required_beside_what_it_got():
    ring = square(circuit("bank", "AC", protection="switched", max_delay_ms=0.1), circuit("mail", "BD"))
    bank, mail = tables(ringcode.plan(ring))["services"]
    assert list(bank.values())[4:] == ["A to C on L1", "switched", "switched", 0.1, 0.098, 0.2499, "yes"]
    assert (mail["protection_achieved"], mail["ms_after_worst_cut"]) == ("none", None)


def slots_of(text):
    runs = [list(map(int, run.split(" to "))) for run in text.split(", ")]
    return tuple(slot for run in runs for slot in range(run[0], run[-1] + 1))


def delivered(links, cross_connects):
    """Wire the ring from the rows alone, and follow each client from its port to the ports that it reaches."""
    facing = {row[one]: row[other] for row in links for one, other in (("a_card", "z_card"), ("z_card", "a_card"))}
    wires, sent = [], Counter()
    for row in cross_connects:
        ends = [
            [(card, slots_of(row[f"{end}_slots"])) for card in row[end].split(" and ")] if row[f"{end}_slots"] else []
            for end in ("from", "to")
        ]
        for inlets, outlets in (ends, ends[::-1])[: 1 + (row["direction"] == "both ways")]:
            wires.append((row, inlets, outlets))
            sent.update((card, slot) for card, slots in outlets for slot in slots)
    assert set(sent.values()) == {1}
    found = Counter()
    for start, _, outlets in (wire for wire in wires if not wire[1]):
        for card, slots in (waiting := outlets[:1]):
            for row, _, onward in (wire for wire in wires if (facing[card], slots) in wire[1]):
                assert row["service"] == start["service"]
                waiting += onward[:1]
                found[start["service"], start["site"], row["site"]] += 0 if onward else len(slots)
    return +found


def needed(instance):
    return {
        (group.name, sender, site): rate
        for group in instance.groups
        for sender, rate in group.senders.items()
        for site in group.receivers
        if site != sender
    }


@pytest.mark.parametrize(
    "make",
    [design, lambda: ringcode.plan(metro_services(), equipment="ordinary", protection="duplicated", effort=0.05)],
)
def test_the_links_and_the_cross_connects_alone_wire_every_client(make):
    found = tables(make())
    assert delivered(found["links"], found["cross-connects"]) == needed(make().instance)


def test_each_client_has_one_cross_connect_at_each_site_that_it_touches():
    rows = tables(ringcode.plan(ringcode.load(square(circuit("pair", "AC", 2)), hub="B")))["cross-connects"]
    assert [
        (row["site"], row["action"], row["client"], row["from"], row["to"], row["to_slots"]) for row in rows[::2]
    ] == [
        ("A", "add and drop", 1, "client port", "A L1", "0 to 7"),
        ("B", "pass on", 1, "B L1", "B L2", "0 to 7"),
        ("C", "add and drop", 1, "client port", "C L2", "0 to 7"),
    ]
    assert [row["client"] for row in rows] == [1, 2] * 3


@pytest.mark.parametrize("equipment", ["ordinary", "splitters"])
def test_an_uncoded_order_has_no_slots_sheet_and_no_word_of_coding(equipment):
    plan = ringcode.plan(metro_priced(), equipment=equipment, effort=0.05)
    ringcode.save(plan, "order.xlsx")
    ringcode.save(plan, "order.html")
    book = openpyxl.load_workbook("order.xlsx")
    assert "Slots" not in book.sheetnames
    assert ("Links" in book.sheetnames) == (equipment == "ordinary")
    for text in (str([list(sheet.values) for sheet in book]), Path("order.html").read_text()):
        assert not [word for word in ("GF(256)", "XOR", "coder", "g = ", "n-hubbed") if word in text]


def test_the_picture_shows_each_link_with_its_line_and_fill_and_keeps_names_as_text():
    picture = design().draw()
    for row in tables(design())["links"]:
        assert f">L{row['link']} {row['line']} {row['slots_used'] / row['slots']:.0%}<" in picture
    prices = {"currency": HOSTILE[0], "lines": [{"name": HOSTILE[1], "slots": 8, "price": 1}]}
    plan = ringcode.plan(Instance(groups=[Group(HOSTILE[2], HOSTILE, 1)], prices=prices), effort=0.02)
    ringcode.save(plan, "order.html")
    assert "<script" not in Path("order.html").read_text()


def test_the_terminal_leads_with_the_cost_the_needs_the_worst_loss_and_one_bound():
    cli("example")
    done = cli("plan", "priced.xlsx", "--relays", "Central,Stadium", "--strict")
    cost, needs, loss, bound, *_ = done.stdout.splitlines()
    assert cost.startswith(f"The design costs {design().cost:,} EUR. It has {design().cards} cards")
    assert needs == "Every need is met: 3 protected services, 2 delay limits and 1 diverse pair."
    worst = max(tables(design())["site losses"], key=lambda row: row["member_of"] + row["lost_between_others"])
    assert loss.startswith(f"The worst loss of a single site is that of {worst['site']}")
    assert bound.endswith(f"can cost less than {design().cost:,} EUR, so this one is optimal.")
    assert "made up" in str(list(openpyxl.load_workbook("priced.xlsx")["Prices"].values))


def test_without_prices_a_design_is_counted_in_cards_and_never_speaks_of_g():
    Path("ring.csv").write_text("A end,Z end,rate\nA,B,10GbE\nB,C,10GbE")
    done = cli("plan", "ring.csv", "--line", "OTU4", "--equipment", "ordinary", "--out", "plan.json")
    assert "The design has 4 cards" in done.stdout
    assert "has fewer than 4 cards, so this one is optimal" in done.stdout
    again = cli("plan", "ring.csv", "--line", "OTU4", "--keep", "plan.json", "--port-price", 500, "--out", "next.json")
    assert "The design costs 4,000." in again.stdout
    for text in (done.stdout, done.stderr, again.stdout, again.stderr, cli("check", "next.json").stdout):
        assert not [word for word in ("g = ", "n-hubbed", " ports.") if word in text]


def test_a_need_that_cannot_be_met_exits_1_and_writes_no_order():
    ringcode.save(square(circuit("trade", "AC", max_delay_ms=0.05)), "ring.xlsx")
    done = cli("plan", "ring.xlsx", "--out", "order.xlsx", status=1)
    assert "Service 'trade' may take at most 0.05 ms, but light needs 0.098 ms" in done.stderr
    assert "Not every need is met" in done.stdout
    assert not Path("order.xlsx").exists()


def grown(before, *groups, **options):
    plan = ringcode.plan(replace(before.instance, groups=groups), keep=before, **options)
    ringcode.save(plan, "grown.json")
    ringcode.check("grown.json", keep=before)
    return plan


def test_the_change_order_turns_the_old_wiring_into_the_new():
    _, *staying = design().instance.groups
    staying[4] = replace(staying[4], rate=40)
    plan = grown(design(), *staying, circuit("New", ["Depot", "Campus"], 2, protection="switched"))
    before, after = tables(design()), tables(plan)

    def changed(rows, changes, gone):
        bare = [(row["change"], {key: row[key] for key in row if key != "change"}) for row in changes]
        return [row for row in rows if (gone, row) not in bare] + [row for word, row in bare if word != gone]

    links = changed(before["links"], after["link changes"], "take down")
    assert delivered(links, changed(before["cross-connects"], after["cross-connect changes"], "remove")) == needed(
        plan.instance
    )
    assert {row["service"] for row in after["cross-connect changes"]} == {"Data centres", "Research", "New"}
    freed = sum(row["quantity"] * price for row in after["freed"] for price in [_price(before, row["item"])])
    assert design().cost + sum(row["cost"] for row in after["buy"]) - freed == plan.cost


def _price(found, item):
    return next(row["unit_price"] for row in found["items"] if row["item"] == item)


def test_growth_uses_the_headroom_that_was_left_for_it():
    first = ringcode.plan(square(circuit("old", "AB", 6)), headroom=30)
    both = *first.instance.groups, circuit("new", "AB", 4)
    plan = grown(first, *both)
    assert [(row["item"], row["quantity"]) for row in tables(plan)["buy"]] == [("10GbE client port", 4)] * 2
    assert not [row for row in tables(plan)["summary"] if row["item"] == "warning"]
    assert grown(first, *both, headroom=30).cards == 4
    assert grown(plan, *both, circuit("more", "AB"), headroom=30).cards == 4  # its full link may stay


def test_a_service_that_now_needs_protection_moves_and_the_others_stay():
    first = ringcode.plan(square(circuit("stays", "AB"), circuit("moves", "AB")))
    plan = grown(first, first.instance.groups[0], circuit("moves", "AB", protection="switched"))
    assert [(row["link"], row["protection"], row["services"]) for row in tables(plan)["links"]] == [
        (1, "none", "stays"), (2, "switched", "moves"),
    ]  # fmt: skip


def test_a_new_multicast_gets_a_splitter_and_the_links_in_service_keep_their_numbers():
    first = ringcode.plan(square(Group("feed", senders={"B": 8}, receivers=["A"]), circuit("old", "CD"), clients={}))
    television = Group("tv", senders={"C": 80}, receivers=list("ABD"))
    plan = grown(first, *first.instance.groups, television, equipment="splitters", effort=0.05)
    assert plan.cost <= first.cost + 4 * 6000
    assert {row["change"] for row in tables(plan)["port changes"]} == {"connect"}


def test_headroom_without_equipment_holds_for_growth_too():
    first = ringcode.plan(Instance(80, [circuit("old", "AB")], list("ABCD")), effort=0.05)
    plan = grown(first, *first.instance.groups, circuit("new", "CD", 8), headroom=30, effort=0.05)
    assert max(len(path.slots) for path in plan.lightpaths) <= 56


def test_a_span_in_use_cannot_be_opened():
    first = ringcode.plan(square(circuit("x", "AB"), circuit("y", "BC")))
    opened = square(*first.instance.groups, km=(12, None, 30, 21))
    with pytest.raises(ringcode.InputError, match="'y' crosses the span after 'B', which is now open"):
        ringcode.plan(opened, keep=first)
    instead = replace(opened, groups=(opened.groups[0], circuit("z", "BC")))
    assert "B - A - D - C" in [row["working_route"] for row in tables(ringcode.plan(instead, keep=first))["links"]]


def test_new_prices_apply_to_the_plan_in_service_and_a_missing_line_is_refused():
    first = ringcode.plan(square(circuit("big", "AB", 3, "100GbE")))
    cheaper = PRICES | {"lines": [{"name": "400ZR", "slots": 320, "price": 5000}]}
    plan = ringcode.plan(first.instance, prices=cheaper, keep=first)
    assert (plan.cost, tables(plan)["buy"]) == (10_000 + 6 * 1200, [])
    with pytest.raises(ringcode.InputError, match="it has cards of 400G, with 320 slots"):
        ringcode.plan(first.instance, prices=PRICES | {"lines": PRICES["lines"][:1]}, keep=first)


def test_a_plan_that_counts_ports_goes_on_so_when_its_file_gains_prices_and_needs():
    stored = ringcode.check(ROOT / "tests/fixtures/v2/plan.json")
    document = json.loads(json.dumps(stored.instance.to_dict()))
    document["groups"][0]["protection"] = stored.protection
    priced = document | {"prices": {"lines": [{"name": "own", "slots": stored.instance.g, "price": 7}]}}
    plan = ringcode.plan(priced, keep=stored, effort=0.05)
    assert (plan.equipment, plan.lightpaths) == (None, stored.lightpaths)
    assert "the prices are not used" in plan.instance.notes[-1]
    assert not tables(plan)["cross-connect changes"]
    with pytest.raises(ringcode.InputError, match="it was not made of links"):
        ringcode.plan(priced, keep=stored, equipment="ordinary")
