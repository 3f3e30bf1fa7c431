"""A priced design on the Planner, with the page run in this process."""

import json
import os
import re
import shlex
import time
from functools import partial
from pathlib import Path

import psutil
import pytest

import ringcode
from commands import command
from designs import circuit, square
from pages import as_link, buttons, codes, control, from_file, link_of, ring_of, text, uploaded
from ringcode import Group
from ringcode_dashboard.pages.link import unpacked
from ringcode_dashboard.pages.planning.workers import GRACE_SECONDS, Search
from ringcode_engine.samples.examples import metro, metro_priced, metro_services
from support import alive, wait_for

QUICK = {"effort": 0.05}


def upload_to(page, what, content):
    which = next(index for index, one in enumerate(page.file_uploader) if what in one.label)
    return uploaded(page, "table.csv", content, which)


@pytest.mark.parametrize(
    ("make", "settings"),
    [
        (metro_priced, {}),
        (metro_priced, {"equipment": "splitters", "headroom": 10}),
        (metro_services, {"equipment": "ordinary"}),
    ],
)
def test_the_command_gives_the_design_shown_and_the_ring_keeps_its_needs(visit, make, settings):
    page = visit("planner", instance=as_link(make()), **QUICK, **settings)
    assert ring_of(page) == make().to_dict()
    Path("instance.json").write_bytes(unpacked(link_of(page)["instance"]))
    plan = json.loads(command(*shlex.split(codes(page)[0])[1:], "--json"))
    assert f"{plan['cards']} cards" in text(page)
    assert (f"{plan['cost']:,} EUR" in text(page)) == (make is metro_priced)
    assert "Every need is met" in text(page)


@pytest.mark.parametrize(
    ("view", "shown"),
    [
        ("bill", "100G card"), ("services", "protection achieved"), ("slots", "A L1"), ("wiring", "add and drop"),
        ("failures", "What a cut takes down"), ("schemes", "Cards"), ("hops", "Each hop"), ("wavelengths", "12,600"),
    ],
)  # fmt: skip
def test_each_view_shows_a_design_on_a_horseshoe(visit, view, shown):
    ring = square(circuit("x", "AC"), km=(12, 8, 30, None))
    page = visit("planner", instance=as_link(ring), view=view, failure="span:A", group="x", **QUICK)
    assert shown in text(page)
    assert control(page, "Span lengths (km)").value == "12; 8; 30; open"


def test_a_need_that_cannot_be_met_is_named_and_nothing_is_offered(visit):
    page = visit("planner", instance=as_link(square(circuit("trade", "AC", max_delay_ms=0.05))), **QUICK)
    assert "Service 'trade' may take at most 0.05 ms, but light needs 0.098 ms" in text(page)
    assert "Download the order" not in buttons(page)


def test_a_design_can_be_put_in_service_and_a_mistake_does_not_lose_its_prices(visit):
    page = visit("planner", instance=as_link(square(circuit("x", "AC"))), **QUICK)
    control(page, "Put in service").click().run()
    assert "This plan is in service" in text(page)
    control(page, "Span lengths (km)").set_value("12; 8").run()
    page = visit("planner", **link_of(page))
    control(page, "Span lengths (km)").set_value("12; 8; 30; 21").run()
    assert ringcode.load(ring_of(page)) == square(circuit("x", "AC"))


def test_the_page_opens_on_a_priced_design_with_the_papers_views_out_of_the_way(visit):
    page = visit("planner", **QUICK)
    assert ring_of(page) == metro_priced().to_dict()
    assert re.search(r"[\d,]+ EUR .* links .*Every need is met", text(page))
    assert "Schemes" not in control(page, "View").options
    assert "Schemes" in control(control(page, "Compare the schemes on a design too").check().run(), "View").options


def test_a_link_about_ports_that_holds_no_ring_opens_the_ring_that_it_did(visit):
    assert ring_of(visit("planner", plan="hsm:coded")) == metro().to_dict()


def test_a_chosen_link_says_what_it_carries(visit):
    ring = square(circuit("bank", "AC", 2), Group("feed", senders={"C": 3}, receivers=["A"]), circuit("mail", "BD"))
    page = control(visit("planner", instance=as_link(ring), **QUICK), "Show what a link carries").set_value("1").run()
    assert "Its light passes A - B - C. It uses 19 of its 80 slots, for bank (16 slots) and feed (3 slots)." in text(
        page
    )


def test_prices_and_links_are_uploaded_and_travel_in_the_link_even_with_a_mistake(visit):
    page = visit("planner", instance=as_link(square(circuit("x", "AC"))), **QUICK)
    page = upload_to(page, "price list", "item,rate,price (EUR)\nline card,200G,7000")
    assert "14,000 EUR" in text(page)
    page = upload_to(page, "price list", "nothing,of,use")
    assert "so the table is as it was" in text(page)
    assert "14,000 EUR" in text(page)
    page = upload_to(page, "list of links", "A end,Z end,line\nA,C,200G\nA,X,200G")
    page = visit("planner", **link_of(page))
    assert "the table of links, row 2: the link's end 'X' is not on the ring" in text(page)
    page = visit("planner", **link_of(upload_to(page, "list of links", "A end,Z end,line\nA,C,200G\nA,B,200G")))
    assert "L2 (A - B) could be taken out, which frees 2 cards, worth 14,000 EUR" in text(page)
    assert "To buy" in text(control(page, "View").set_value("change").run())


def test_typed_prices_are_set_aside_with_the_ring_and_can_be_used_for_the_next_file(visit):
    page = from_file(visit, "first.csv", "A end,Z end,client\nA,B,10GbE")
    page = upload_to(page, "price list", "item,rate,price (EUR)\nline card,100G,7000")
    assert "ringcode plan instance.json" in codes(page)[0]
    page = uploaded(page, "second.csv", "A end,Z end,client\nA,B,2x100GbE")
    assert "g is missing" in text(page)
    assert "28,000 EUR" in text(control(page, 'Use "Price list" here').click().run())


@pytest.mark.parametrize("settings", [{}, {"coding": "no", "headroom": 20}])
def test_the_case_is_that_of_its_command(visit, settings):
    ring = square(Group("tv", senders={"A": 8}, receivers=list("BCD")), circuit("x", "BD"))
    ring = ringcode.load(ring, links=[{"ends": ["A", "B"], "line": "400G"}])
    page = control(visit("planner", instance=as_link(ring), **QUICK, **settings), "Step").set_value("case").run()
    ringcode.save(ring, "instance.json")
    case = json.loads(command(*shlex.split(codes(page)[0])[1:], "--json"))
    assert len(case["designs"]) == (4 if settings else 5)
    assert all(sentence in text(page) for sentence in (case["answer"], *case["findings"]))
    assert "Download the case" in buttons(page)


def test_a_search_ends_only_if_nobody_wants_it_and_an_error_comes_back():
    search = Search(partial(time.sleep, 2 * GRACE_SECONDS))
    search.abandon()
    search.want()
    assert search.future.result() is None
    worker = psutil.Process(Search(os.getpid).future.result())
    (endless := Search(partial(time.sleep, 1000))).abandon()
    wait_for(lambda: endless.is_void)
    assert not alive([worker])
    with pytest.raises(ringcode.InputError, match="There are no groups"):
        Search(partial(ringcode.Instance, 8)).future.result()


def test_a_table_that_an_upload_replaced_can_be_brought_back(visit):
    page = visit("planner", instance=as_link(square(circuit("x", "AC"))), **QUICK)
    page = upload_to(page, "price list", "item,rate,price (EUR)\nline card,100G,7000")
    page = upload_to(page, "price list", "item,rate,price (EUR)\nline card,100G,9000")
    assert "18,000 EUR" in text(page)
    assert "14,000 EUR" in text(control(page, "Bring back the table that it replaced").click().run())


def test_a_ring_of_ones_own_without_prices_says_how_to_get_a_design(visit):
    page = from_file(visit, "ring.json", json.dumps(metro().to_dict()))
    assert "There is no price list yet" in text(page)
    assert "There is no price list yet" not in text(control(page, "Equipment").set_value("ordinary").run())


def test_a_mistake_names_the_row_and_the_panel_that_mends_it(visit):
    page = visit("planner", instance=as_link(square(circuit("x", "AB"), circuit("y", "AC", max_delay_ms=1))), **QUICK)
    said = text(control(page, "Span lengths (km)").set_value("").run())
    assert "the table, row 2: group 'y': its longest delay needs" in said
    assert 'Set "Span lengths (km)" under "Sites, spans and hub"' in said
