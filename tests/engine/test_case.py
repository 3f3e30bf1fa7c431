"""The business case: its designs, its figures, its savings and its files."""

import itertools
import json
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import ringcode
from commands import command
from designs import PRICES, circuit, random_request, square
from ringcode import Group, InputError, Instance
from ringcode_engine.base.messages import PYTHON
from ringcode_engine.cases.telling import told
from support import HOSTILE, ROOT

QUICK = {"effort": 0.05}
PAIRS, ORDINARY, SPLITTERS, CODING = "A wavelength for each pair", "Ordinary equipment", "With splitters", "With coding"
IN_SERVICE = "Around what is in service"


def words(case):
    found = told(case, PYTHON)
    return " ".join([found.answer, *found.findings])


@pytest.fixture
def ring():
    instance = square(circuit("bank", "AC", 2, protection="switched"), circuit("mail", "BD"))
    ringcode.save(instance, "ring.json")
    return instance


def test_each_figure_is_that_of_a_count_by_hand(ring):
    document = json.loads(command("case", "ring.json", "--json", "--effort", 0.05))
    assert [design["name"] for design in document["designs"]] == [PAIRS, ORDINARY, SPLITTERS, CODING]
    expected = {
        "equipment": "ordinary", "cost": 27_800, "unit": "GBP", "cost_of_cards": 24_000, "cost_of_client_ports": 1800,
        "cost_of_protection_switches": 2000, "cost_of_relay_switches": 0, "cards": 4, "wavelengths": 2,
        "delay_ms": round(33 * 0.0049, 4), "delay_after_a_cut_ms": round(51 * 0.0049, 4), "spare_capacity": 0.85,
        "lost_to_worst_cut": 1, "lost_to_worst_site": 1, "needs_met": True, "saving": 0, "saving_basis": "proved",
    }  # fmt: skip
    assert {key: document["designs"][1][key] for key in expected} == expected
    assert document["answer"] == "Splitters and coding save nothing on this ring. This is proved."
    assert document["break_even"] == {"coding_cards": 0, "per_coding_card": 0, "per_card": 0}


def test_the_delay_after_a_cut_counts_a_service_that_only_some_cuts_spare():
    ring = square(circuit("far", "AC"), circuit("near", "AB", protection="switched"), km=(1, 8, 30, 21), relay_site=0)
    links = [{"ends": ["A", "B"], "line": "100G", "protection": "switched"}, {"ends": ["B", "C"], "line": "100G"}]
    row = ringcode.case(ring, links=links, **QUICK).by_name[IN_SERVICE]
    assert row["delay_after_a_cut_ms"] == pytest.approx((59 + 8) * 0.0049 + 0.05)


def test_where_coding_saves_the_price_at_which_it_no_longer_does_is_given():
    prices = {"currency": "EUR", "lines": [{"name": "small", "slots": 5, "price": 1000}]}
    ring = Instance(groups=[Group("all", list("ABCD"), 3, client_rate=1)], ring=list("ABCD"), hub="A", prices=prices)
    case = ringcode.case(ring, **QUICK)
    row, even, plan = case.by_name[CODING], case.break_even, case.plans[CODING]
    assert plan.codes
    assert row["saving"] == case.plans[SPLITTERS].cost - plan.cost > 0
    assert 0 < even["coding_cards"] < plan.cards
    assert 0 <= row["saving"] - even["per_coding_card"] * even["coding_cards"] < 0.01 * even["coding_cards"]
    assert 0 <= row["saving"] - even["per_card"] * plan.cards < 0.01 * plan.cards
    assert f"each of the {even['coding_cards']} cards that code or decode costs" in words(case)


@pytest.mark.parametrize("seed", range(12))
def test_no_level_is_dearer_than_the_last_and_only_optima_prove_a_saving(seed):
    instance, options = random_request(seed, most_sites=5, most_services=5)
    case = ringcode.case(instance, **options, **QUICK)
    rows = case.rows()
    for before, row in itertools.pairwise(rows):
        if before["breaks"] or row["breaks"]:
            assert row["saving"] is None
            continue
        plans = [ringcode.check(case.plans[one["name"]].to_dict()) for one in (before, row)]
        assert row["saving"] == plans[0].cost - plans[1].cost >= 0
        assert (row["saving_basis"] == "proved") == all(plan.cost == plan.cost_bound for plan in plans)
    assert case.plans[CODING].codes or not case.by_name[CODING]["saving"]
    assert case.plans[PAIRS].hops == 1 or rows[0]["breaks"]


def test_a_saving_from_a_searched_design_says_so():
    ring = square(Group("tv", senders={"A": 8}, receivers=list("BCD")), circuit("x", "BD"), circuit("y", "AC"))
    case = ringcode.case(ring, **QUICK)
    assert case.by_name[SPLITTERS]["saving"] > 0
    assert case.by_name[SPLITTERS]["saving_basis"] == (
        "proved" if case.plans[SPLITTERS].cost_status == "optimal" else "searched"
    )
    assert re.search(r"Splitters save [\d,]+ GBP .* against ordinary equipment \((proved|searched)", words(case))


def test_variants_and_links_in_service_stand_beside_the_best_from_scratch(ring):
    Path("400G only.json").write_text(json.dumps(PRICES | {"lines": PRICES["lines"][1:]}))
    Path("euro.json").write_text(json.dumps(PRICES | {"currency": "EUR"}))
    Path("links.csv").write_text("A end,Z end,line,protection\nB,D,100G,switched")
    variants = ["Fast: all 400G: --prices '400G only.json'", "Euro:--prices=euro.json", "Safe: --protection switched"]
    flags = [word for variant in variants for word in ("--variant", variant)]
    found = json.loads(command("case", "ring.json", "--links", "links.csv", *flags, "--no-coding", "--json"))
    assert [(row["name"], row["cost"], row["cost_to_buy"], row["saving"]) for row in found["designs"][3:]] == [
        (IN_SERVICE, 29_800, 15_800, -2000),
        ("Fast: all 400G", 47_800, 47_800, -20_000),
        ("Euro", 27_800, 27_800, None),
        ("Safe", 29_800, 29_800, -2000),
    ]
    assert found["break_even"] is None


@pytest.mark.parametrize(
    ("variant", "expected"),
    [
        ("--headroom 20", "it needs a name, a colon and options"),
        ("x: --headrom 20", "unrecognized arguments: --headrom"),
        ("x: --prices 'a", "a quote in it is never closed"),
        ("x: --prices none.csv", "variant 'x': none.csv: cannot be read"),
        ("x: --relays Z", "variant 'x': --relays names 'Z'"),
        ("With coding: --headroom 5", "Two designs are called 'With coding'"),
    ],
)
def test_a_wrong_variant_is_refused_before_any_search(ring, variant, expected, monkeypatch):
    monkeypatch.setattr("ringcode_engine.cases.designs.checked_entry", None)
    assert expected in command("case", "ring.json", "--variant", variant, status=2)


def test_a_saved_plan_has_todays_prices_and_needs(ring):
    cheap = replace(ring, prices=PRICES | {"protection_switch": 0})
    bare = replace(ring, groups=[replace(group, protection=None) for group in ring.groups])
    saved = {"old": cheap, "bare": bare, "less": replace(ring, groups=ring.groups[:1])}
    case = ringcode.case(ring, plans={name: ringcode.plan(one) for name, one in saved.items()}, **QUICK)
    assert [(row["cost"], row["needs_met"], row["saving"]) for row in case.rows()[4:]] == [
        (27_800, True, 0), (25_800, False, None), (15_200, False, None),
    ]  # fmt: skip
    assert "At the prices that it was saved with, it cost 25,800 GBP." in words(case)
    assert "the service 'mail' differs" in words(case)
    assert "Service 'bank' must have switched protection" in words(case)
    with pytest.raises(InputError, match="Plan 1 fails its check"):
        ringcode.case(ring, plans=[ringcode.plan(ring).to_dict() | {"cost": 1}])


def test_a_saved_plan_is_held_to_the_limits_of_the_case_and_shares_its_proof():
    ring = square(*(circuit(ends, ends) for ends in ("AB", "BC", "AC")), relay_site=0)
    relayed = ringcode.plan(ring)
    free, direct = (ringcode.case(ring, plans=[relayed], coding=False, max_hops=most).rows()[-1] for most in (None, 1))
    assert (free["saving"], free["saving_basis"]) == (0, "proved")
    assert (direct["saving"], direct["breaks"]) == (None, "max_hops")


def test_a_hub_that_costs_more_than_splitters_save_is_named():
    ring = Instance(8, [Group("all", list("ABCD"), 8, client_rate=4)], list("HABCD"), "H")
    assert "Without the hub, a wavelength for each pair of sites costs less still." in words(
        ringcode.case(ring, **QUICK)
    )


def test_a_plan_of_an_earlier_release_can_stand_in_a_case():
    files = sorted(path for path in (ROOT / "tests/fixtures").rglob("*.json") if '"lightpaths"' in path.read_text())
    plan = ringcode.load_plan(files[0])
    case = ringcode.case(plan.instance, plans=files[:8], **QUICK)
    assert [row["cards"] for row in case.rows()[4:]] == [ringcode.load_plan(file).transceivers for file in files[:8]]


def test_a_need_that_no_design_meets_is_shown_and_no_saving_is_claimed():
    case = ringcode.case(square(circuit("trade", "AC", max_delay_ms=0.05)), **QUICK)
    assert {(row["needs_met"], row["saving"]) for row in case.rows()} == {(False, None)}
    assert "is not known" in words(case)
    assert "Service 'trade' may take at most 0.05 ms" in words(case)


def test_without_a_price_list_cards_are_counted_or_priced():
    ring = Instance(80, [circuit("x", "AB")], list("AB"), line="OTU4")
    assert "needs 2 cards" in words(ringcode.case(ring, **QUICK))
    assert "costs 400 EUR" in words(ringcode.case(ring, port_price=100, currency="EUR", **QUICK))


def test_every_file_has_the_case_and_keeps_names_as_text(ring):
    case = ringcode.case(ring, {name: {"headroom": 95} for name in HOSTILE}, **QUICK)
    for suffix in ("html", "pdf", "xlsx", "csv", "json", "svg"):
        ringcode.save(case, f"case.{suffix}")
    page = Path("case.html").read_text()
    assert all(text in page for text in ("<svg", "27,800 GBP", "What this assumes", "100G card 6,000"))
    assert not re.search(r"<script|src=|href=", page)
    pdf = Path("case.pdf").read_bytes()
    assert re.search(rb"/Count 1\b", pdf)
    assert re.search(rb"/MediaBox \[0 0 595 842\]", pdf)
    designs = openpyxl.load_workbook("case.xlsx")["Designs"]
    assert [(row[0].value, row[0].data_type) for row in list(designs.rows)[5:]] == [(name, "s") for name in HOSTILE]
    assert designs["C3"].value == 27_800
    assert ringcode.chart(case).title["text"] == "What each design costs"


def test_the_readme_shows_the_chart_of_the_example():
    from ringcode_engine.samples.examples import metro_priced

    costs = [f"{ringcode.plan(metro_priced(), **options).cost:,}" for options in ({"max_hops": 1}, {})]
    assert {*re.findall(r">(\d{3},\d[1-9]?\d+)</text>", (ROOT / "docs/case.svg").read_text())} >= {*costs}
