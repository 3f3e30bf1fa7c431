"""A priced design on the Planner, with the page run in this process."""

import json
import shlex
from pathlib import Path

import pytest

import ringcode
from commands import command
from designs import circuit, square
from pages import as_link, buttons, codes, control, link_of, ring_of, text
from ringcode_dashboard.pages.link import unpacked
from ringcode_engine.samples.examples import metro_priced, metro_services

QUICK = {"effort": 0.05}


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
