"""Designs around a list of the links that a ring has."""

import json
import math
import random
from dataclasses import replace
from pathlib import Path

import pytest

import ringcode
from commands import command, printed
from designs import Link, cheapest_cost, circuit, is_tiny, random_request, square
from ringcode import Group, InputError, Instance
from workbooks import load, refusal, sheets_of, told

QUICK = {"effort": 0.05}
TRAFFIC = "name,A end,Z end,client\nbank,A,C,10GbE"
RING = "site,km\nA,12\nB,8\nC,30\nD,61"
PRICES = "item,rate,price,reach\nline card,100G,6000,\nline card,400G,11000,80\nprotection switch,,1000,"


def link(ends, line="100G", protection="none", **more):
    return {"ends": list(ends), "line": line, "protection": protection} | more


def book(links):
    return sheets_of(Services=TRAFFIC, Ring=RING, Prices=PRICES, Links=links)


def statuses(plan):
    return list(ringcode.tables(plan)["links in service"]["status"])


def test_only_what_is_missing_is_bought_and_an_idle_link_is_named():
    ring = square(circuit("bank", "AC", protection="switched"), circuit("mail", "BD"))
    ringcode.save(replace(ring, links=[link("CA", protection="switched"), link("AB", "400G")]), "ring.xlsx")
    said = command("plan", "ring.xlsx", "--out", "plan.json")
    assert "To buy: 2 cards and 4 client ports, for 13,200 GBP." in said
    assert "L2 (A - B) could be taken out, which frees 2 cards, worth 22,000 GBP." in said
    plan = ringcode.check("plan.json")
    assert (plan.format, plan.cost, plan.cost_to_buy) == (3, 27_200, 13_200)
    assert ringcode.tables(plan)["links"][["link", "status"]].values.tolist() == [[1, "in service"], [3, "new"]]
    assert json.loads(command("plan", "ring.xlsx", "--links", "none", "--json"))["cost_to_buy"] == 27_200


@pytest.mark.parametrize(("key", "value"), [("cost_to_buy", 0), ("links_in_service", [])])
def test_a_false_claim_about_what_is_in_service_fails_the_check(key, value):
    ringcode.save(ringcode.plan(square(circuit("x", "AC")), links=[link("AC")]), "plan.json")
    with pytest.raises(ringcode.CheckError, match=key):
        ringcode.check(json.loads(Path("plan.json").read_text()) | {key: value})


@pytest.mark.parametrize("seed", [seed for seed in range(60) if is_tiny(random_request(seed)[0])])
def test_it_buys_as_little_as_trying_everything(seed):
    (instance, options), noise, owned, listed = random_request(seed), random.Random(seed), [], []
    for _ in range(noise.randint(1, 3)):
        ends = instance.in_ring_order(noise.sample(instance.ring, 2))
        line, way = noise.choice(instance.price_list.lines), noise.choice(["short", "long", "switched", "duplicated"])
        entry = link(ends, line.name, way) if way not in ("short", "long") else link(ends, line.name, way=way)
        try:
            ringcode.load(instance, links=[entry])
        except InputError:
            continue
        first, last = map(instance.ring.index, ends)
        km = [math.inf if own is None else own for own in instance.km]
        is_forward = (sum(km[first:last]) <= sum(km[:first] + km[last:])) == (way == "short")
        owned.append(Link(ends, line, way if "way" not in entry else "forward" if is_forward else "backward"))
        listed.append(entry)
    try:
        plan = ringcode.plan(instance, links=listed, equipment="ordinary", **options)
    except ringcode.LimitError:
        with pytest.raises(ringcode.LimitError):
            ringcode.plan(instance, equipment="ordinary", **options)
    else:
        least = ringcode.check(plan.to_dict()).cost_to_buy
        assert cheapest_cost(instance, **options, below=least + 1, owned=owned) == least


@pytest.mark.parametrize("seed", range(8))
def test_the_links_of_an_order_carry_its_services_again(seed):
    instance, options = random_request(seed, most_sites=6, most_services=7)
    try:
        first = ringcode.plan(instance, equipment="ordinary", **options, **QUICK)
    except ringcode.LimitError:
        instance = replace(instance, groups=[replace(g, max_delay_ms=None, diverse_from=None) for g in instance.groups])
        first = ringcode.plan(instance, equipment="ordinary", **QUICK)
        options = {}
    ringcode.save(first, "order.xlsx")
    listed = ringcode.load(instance, links="order.xlsx")
    assert sum(one.protection.copies for one in listed.links) == len(first.links) // 2
    again = ringcode.plan(listed, **options, **QUICK)
    assert again.cost_to_buy <= instance.price_list.relay_site * ringcode.tables(first)["bill"]["relay_switches"].sum()
    ringcode.save(listed, "ring.xlsx")
    assert ringcode.load("ring.xlsx").links == listed.links


def test_cards_that_could_be_used_again_are_priced_and_a_later_plan_says_what_became_of_the_link():
    ringcode.save(replace(square(circuit("x", "AB", protection="switched")), links=[link("AB")]), "ring.json")
    said = command("plan", "ring.json", "--out", "plan.json")
    assert "If that is done first, the same sites need not buy 2 cards, worth 12,000 GBP." in said
    assert (
        "warning: The kept plan left 1 listed link idle" in printed("plan", "ring.json", "--keep", "plan.json").stderr
    )


@pytest.mark.parametrize(
    "sheet", ["From,To,Fibre,Protection\nA,B,G.652,ducted", "From,To,km,Line rate\nA,B,12,10G", "From,To,Rate\nA,B,10G"]
)
def test_a_workbook_without_prices_that_describes_its_fibre_is_planned_as_it_was(sheet):
    ring = load(sheets_of(Services=TRAFFIC, Links=sheet), "ring.xlsx", line="OTU4", strict=True)
    assert (ring.links, ring.format) == ((), 1)


def test_a_link_that_others_make_needless_is_named():
    ring = square(*(circuit(ends, ends) for ends in ("AB", "BC", "AC")), relay_site=0)
    links = [link("AB"), link("BC"), link("AC")]
    assert statuses(ringcode.plan(ring, links=links)).count("could be taken out") == 1
    assert statuses(ringcode.plan(ring, links=links, relays=[])) == ["in use"] * 3


@pytest.mark.parametrize("equipment", ["ordinary", "splitters", "coding"])
def test_a_link_keeps_its_way_and_its_channel_and_new_ones_keep_clear_of_an_idle_one(equipment):
    ring = square(Group("feed", senders={"A": 8}, receivers=["B"]), circuit("new", "CD"))
    links = [link("AB", way="long", channel="C21"), link("AC", protection="switched", channel=191.3)]
    plan = ringcode.plan(ring, links=links, equipment=equipment, **QUICK)
    paths = ringcode.check(plan.to_dict()).to_dict()["lightpaths"]
    assert [(path["thz"], path["km"]) for path in paths if path["source"] in "AB"] == [(192.1, 59)] * 2
    assert 191.3 not in {path["thz"] for path in paths}
    assert plan.cost - plan.cost_to_buy == 12_000


@pytest.mark.parametrize("options", [{"max_km": 15}, {"topology": "hub"}])
def test_a_link_that_the_request_rules_out_is_not_used(options):
    ring = replace(square(circuit("x", "AC")), hub="B", links=[link("AC")])
    assert statuses(ringcode.plan(ring, **{"topology": "unhubbed"} | options)) == ["could be taken out"]


def test_without_prices_the_links_are_of_the_rings_line():
    ring = Instance(80, [circuit("x", "AC"), circuit("y", "AB")], list("ABC"), line="OTU4")
    plan = ringcode.plan(ring, links=[link("AC"), {"ends": ["B", "C"]}], **QUICK)
    assert (plan.equipment, plan.cost, plan.cost_to_buy) == ("ordinary", 4, 0)


def test_a_kept_plan_or_another_scheme_does_without_the_list():
    ring = replace(square(circuit("x", "AC")), links=[link("AC")])
    grown = ringcode.plan(replace(ring, groups=[*ring.groups, circuit("y", "AC")]), keep=ringcode.plan(ring))
    assert (grown.cost_to_buy, grown.instance.links) == (600, ())
    assert "the list of links is not used" in told(grown.instance)
    ringcode.save(grown, "grown.json")
    assert ringcode.check("grown.json", keep=ringcode.plan(ring)).cost_to_buy == 600
    assert {plan.cost_to_buy - plan.cost for plan, _ in ringcode.compare(ring, hop_limits=False, **QUICK).entries} == {
        0
    }


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("A,Cc,100G,,,", "the link's end 'Cc' is not on the ring. Did you mean 'C'?"),
        ("A,A,100G,,,", "both ends of the link are 'A'"),
        ("A,,100G,,,", "the link has no Z end"),
        ("A,C,200G,,,", "the link's line '200G' is not known. Choose from 100G, 400G."),
        ("A,C,,none,,", "the link has no line"),
        ("A,C,400G,1+1,,", "the link between 'A' and 'C' is out of reach: its light runs 91 km, and 400G reaches 80"),
        ("A,C,400G,,D,", "the link between 'A' and 'C' is out of reach"),
        ("A,C,100G,maybe,,", "there is no protection 'maybe'"),
        ("A,C,100G,,B - D,", "the route 'B - D' does not tell which way round"),
        ("A,C,100G,,,C99", "there is no channel 'C99'"),
        ("B,C,100G,,,192.1", "the link shares a span and the channel C21 with that of ring.xlsx, sheet 'Links', row 2"),
    ],
)
def test_a_link_that_cannot_be_is_refused_with_its_place(row, expected):
    content = book(f"A end,Z end,line,protection,route,channel\nA,C,100G,,,21\n{row}")
    assert f"ring.xlsx, sheet 'Links', row 3: {expected}" in refusal(content, "ring.xlsx")
    assert "give links='none'" in refusal(content, "ring.xlsx")


@pytest.mark.parametrize(
    ("links", "expected"),
    [
        ([link("AB"), link("AX")], r"links\[1\]: the link's end 'X' is not on the ring"),
        ([link("AB", protection="switched")], "would cross the open span"),
        ([{"end": ["A", "B"]}], "Did you mean 'ends'"),
        ([link("ABC")], "must be two sites"),
        ([link("AB")] * 5001, "the limit is 5,000"),
        ("AB", "must be a list"),
    ],
)
def test_links_are_checked_in_json_and_in_python_alike(links, expected):
    ring = square(circuit("x", "AC"), km=(12, 8, 30, None))
    for make in (lambda: ringcode.load(ring.to_dict() | {"links": links}), lambda: replace(ring, links=links)):
        with pytest.raises(InputError, match=expected):
            make()


def test_a_channel_between_those_of_the_grid_asks_for_the_finer_one():
    ring = replace(square(circuit("x", "AC")), links=[link("AC", channel="C21.5")])
    with pytest.raises(InputError, match="Give spacing=50"):
        ringcode.plan(ring)
    assert ringcode.plan(ring, spacing=50).cost_to_buy == 600


@pytest.mark.parametrize(
    "table",
    [
        "As built,,,\n\nSite A,Site B,Line rate,Protected\n C ,A,OTU4,Yes\nA,B,400 Gb/s,No\nA,B,400g,-\nTotal,,3,",
        "From;To;Rate (Gbit/s);Qty;Protection;Owner\nA;C;100;1;1+1;us\nB;A;400;2;unprotected;us\nB;C;100;0;;us",
    ],
)
def test_a_list_as_people_type_it_reads_like_a_clean_one(table):
    Path("links.csv").write_text(table)
    found = ringcode.read(square(circuit("x", "AC")), links="links.csv", strict=True)
    assert found.instance.to_dict()["links"] == [link("AC", protection="switched"), *[link("AB", "400G")] * 2]
    assert len(found.tables["links"]) == 3


def test_a_column_of_states_is_doubted_and_a_huge_quantity_refused():
    content = book("A end,Z end,line,Status\nA,C,100G,Live\nA,B,100G,Planned")
    assert "warning: ring.xlsx, sheet 'Links', column D ('Status')" in told(load(content, "ring.xlsx"))
    assert "the limit is 5,000" in refusal(book("A end,Z end,line,qty\nA,C,100G,1e12"), "ring.xlsx")


def test_a_sheet_of_spans_or_the_only_list_of_traffic_is_not_taken_for_links():
    assert not load(book("Node A,Node Z,Distance (km)\nA,B,12"), "ring.xlsx").links
    ring = load(sheets_of(Links="A end,Z end,Rate,Protection\nA,C,10G,none", Ring=RING, Prices=PRICES), "ring.xlsx")
    assert (len(ring.groups), ring.links) == (1, ())


def test_the_list_is_never_overwritten_and_a_wrong_file_says_what_it_lacks():
    ringcode.save(square(circuit("x", "AC")), "ring.json")
    Path("links.csv").write_text(PRICES)
    assert "links.csv: holds no list of links" in command("plan", "ring.json", "--links", "links.csv", status=2)
    assert (
        "would overwrite" in printed("plan", "ring.json", "--links", "links.csv", "--out", "links.csv", status=2).stderr
    )


def test_a_list_with_only_its_headers_says_that_nothing_is_in_service():
    ringcode.save(square(circuit("x", "AC")), "ring.json")
    Path("links.csv").write_text("A end,Z end,line")
    assert "links.csv: it lists no link" in printed("plan", "ring.json", "--links", "links.csv").stderr
    assert "sheet 'Links': it lists no link" in " ".join(load(book("A end,Z end,line")).messages)
