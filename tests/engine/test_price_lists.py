"""Price lists, needs and open spans, as planners type them."""

import json
from pathlib import Path

import pytest

import ringcode
from workbooks import load, refusal, sheets_of, told, workbook

CIRCUITS = "ID,A end,Z end,Client\nx,A,B,10GE\ny,B,C,100GE"
RING = "site,km\nA,10\nB,20\nC,30"
PLAIN = "Item,Rate,Price (GBP)\nLine card,100G,6000\nLine card,400G,11000\nClient port,10GE,300\nClient port,100GE,1200"
PLAIN += "\nProtection switch,,1000\nRelay switch,,15000"
LISTS = {
    "plain": PLAIN,
    "in words": "Description,Unit cost\n100G muxponder (10x10G),\"£6,000\"\n"
    "400G coherent transponder (4x100GE clients),\"£11,000.00\"\n"
    "10GE client optic,£300\nClient 100GbE,\"£1,200\"\nOLP module,£1k\nOTN switch fabric,15k",
    "with titles": "Quote 17 (made up)\n\nPart no,Type,Speed (Gbit/s),Price,Currency,Notes\nLine cards\n"
    "a1,Transponder,100,6000,GBP,in stock\na2,Transponder,400,11000,GBP\n\nb1,Client,10GbE,300,GBP\n"
    "b2,Client,100GbE,1200,GBP\nc,Optical protection switch,-,1000,GBP\nd,Electrical switch,,15000,GBP",
    "bare": "item,price GBP\n100G,6000\n400G,11000\n10GbE,300\n100GbE,1200\nprotection,1000\nrelay site,15000",
    "in thousands": PLAIN.replace("(GBP)", "(k£)").replace("000", "").replace("300", "0.3").replace("1200", "1.2"),
    "continental": "Item;Rate;Price GBP\nLine;100G;6.000,00\nLine;400G;11 000,00\nClient;10GE;300,00\n"
    "Client;100GE;1.200,00\nProtection switch;;1.000,00\nRelay switch;;15.000,00",
}  # fmt: skip


def essence(prices):
    clients = [price for _, price in prices.clients]
    return prices.currency, [line[:3] for line in prices.lines], clients, prices.protection_switch, prices.relay_site


def priced(sheet, **keywords):
    return load(sheets_of(Circuits=CIRCUITS, Ring=RING, Prices=sheet), "ring.xlsx", **keywords)


@pytest.mark.parametrize("name", LISTS)
def test_a_price_list_is_the_same_however_it_is_typed_and_wherever_it_is(name):
    Path("prices.csv").write_text(LISTS[name], encoding="cp1252")
    found = [load(CIRCUITS, prices="prices.csv", strict=True)]
    found += [] if name == "continental" else [priced(LISTS[name], strict=True)]
    for instance in found:
        assert essence(instance.prices) == ("GBP", [("100G", 80, 6000), ("400G", 320, 11000)], [300, 1200], 1000, 15000)
        assert (instance.g, [group.rate for group in instance.groups]) == (320, [8, 80])


def test_prices_can_come_from_any_file_that_has_them_and_win_over_the_sheet():
    instance = priced(PLAIN)
    ringcode.save(instance, "saved.json")
    ringcode.save(ringcode.plan(instance), "plan.json")
    Path("bare.json").write_text(json.dumps(instance.prices.to_dict()))
    Path("other.xlsx").write_bytes(sheets_of(Cover="Our offer", Offer=PLAIN))
    for source in ("saved.json", "plan.json", "bare.json", Path("other.xlsx"), instance.prices.to_dict()):
        assert priced("item,rate,price\nline,100G,-5", prices=source) == instance
    assert priced(PLAIN, prices="none", line="OTU4", strict=True).prices is None
    assert "holds no price list" in refusal(CIRCUITS, prices="ring.csv")


def test_two_lines_of_one_rate_are_told_apart_and_each_has_its_reach():
    lines = priced(
        "item,rate,price,reach (miles)\nMetro card,400G,5,50\nLong-haul card,400G,9,\nLine,OTU2,1,80 km"
    ).prices.lines
    assert lines == (("400G Metro card", 320, 5, 80.467), ("400G Long-haul card", 320, 9, None), ("OTU2", 8, 1, 80))


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("Line card,200G,-8000", "row 8: the price is '-8000', but must be a number from 0"),
        ("Line card,200G,TBC", "row 8: the price 'TBC' is not a number"),
        ("Line card,200G,", "row 8: the price is missing"),
        ("Line card,200G,€8000", "row 8: this price is in EUR, and others are in GBP"),
        ("Line card,200G,8.000 GBP", "row 8: the price '8.000' could hold a decimal mark or a thousands mark"),
        ("Line card,,8000", "row 8: there is no rate for this line card"),
        ("Line card,fast,8000", "row 8: the rate 'fast' is not that of a line card"),
        ("Client port,10GbE,250", "row 8: '10GbE' has a price in row 4 too"),
        ("Line card,100G,#REF!", "cell C8 holds '#REF!'"),
    ],
)
def test_a_bad_price_is_refused_with_its_place(row, fault):
    with pytest.raises(ringcode.InputError, match="sheet 'Prices'") as raised:
        priced(f"{PLAIN}\n{row}")
    assert fault in str(raised.value)


@pytest.mark.parametrize(
    ("prices", "keywords", "doubt"),
    [
        (f"{PLAIN}\nAmplifier,,4000", {}, "'Amplifier' is not priced into the design"),
        (PLAIN.replace("Price (GBP)", "Price (per pair)"), {}, "each price is taken for one item"),
        (PLAIN.replace("Client port,10GE,300\n", ""), {}, "row 2: a 10GE client port has no price"),
        (f"{PLAIN}\nOTN switch line card,200G,8000", {}, "is taken for a line card, but could be another item"),
        (PLAIN, {"line": "OTU4"}, "so line is not used"),
        ("item,rate,price\nclient,10GE,300", {"line": "OTU4"}, "has no line card, so it is not used"),
        ("What,How much\n100G card,6000", {"line": "OTU4"}, "it is not read as a price list"),
    ],
)
def test_a_price_that_is_not_used_gets_a_warning(prices, keywords, doubt):
    assert any(note.startswith("warning") and doubt in note for note in priced(prices, **keywords).notes)


def test_optics_are_client_ports():
    optics = "item,price\n100G muxponder,9\n10GE SFP+ LR,1\n100GE QSFP28 LR4,2\n16G FC SFP+,3\n12G-SDI port,4"
    assert priced(optics, strict=True).prices.clients == (("10GE", 1), ("100GE", 2), ("16G FC", 3), ("12G-SDI", 4))


def test_a_port_that_gives_only_its_size_prices_a_client_of_that_size():
    instance = priced(PLAIN.replace("port,100GE", "port,100G"), strict=True)
    assert instance.prices.client(instance.groups[1]) == ("100G", 1200)


def test_a_delay_without_lengths_is_refused_with_the_way_to_ignore_it():
    assert "column={'Max delay (ms)': 'ignore'}" in refusal("A end,Z end,rate,Max delay (ms)\nA,B,1,2", g=4)


def test_a_price_list_without_a_line_is_named_as_the_cause_where_no_other_line_is_given():
    with pytest.raises(ringcode.InputError, match="The price list has no line card"):
        priced("item,rate,price\nclient,10GE,300")


def test_a_client_that_fits_no_line_is_refused_at_its_row():
    with pytest.raises(ringcode.InputError, match="row 3: group 'y': its client 100GE takes 80 slots, and the fastest"):
        priced("item,rate,price\nline,10G,1")


def test_a_number_in_a_cell_is_never_taken_for_thousands():
    sheets = {"Circuits": [["A end", "Z end", "rate"], ["A", "B", 1]], "Prices": [["item", "price"], ["100G", 1.125]]}
    assert load(workbook("xlsx", **sheets), "ring.xlsx").prices.lines[0].price == 1.125


def needs(columns, *cells, **keywords):
    rows = [f"s{number},A,B,1,{cell}" for number, cell in enumerate(cells)]
    return load("\n".join([f"ID,A end,Z end,Rate,{columns}", *rows]), g=4, ring="A,B", km="1,1", **keywords)


def test_the_words_for_protection():
    instance = needs("Protection", "1+1", "Protected", "YES", "switched", "duplicated", "none", "No", "", "-", "n/a")
    assert [group.protection for group in instance.groups] == ["switched"] * 4 + ["duplicated", "none", "none"] + [
        None
    ] * 3
    assert "'1+1', 'Protected' and 'YES' are taken as switched protection" in told(instance)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Max latency (ms)", "0.25"), ("max delay", "0.25 ms"), ("max_delay_ms", '"0,25"'), ("Max delay [µs]", "250"),
        ("Maximum latency in us", "250"), ("Latency budget (ms)", "<= 250us"), ("Max latency (ms RTT)", "0.5"),
        ("Max delay (s)", "0.00025"), ("Max delay (ms)", "0.250"),
    ],
)  # fmt: skip
def test_a_delay_in_any_unit(header, cell):
    assert [group.max_delay_ms for group in needs(header, cell, "", "n/a", strict=True).groups] == [0.25, None, None]


def test_a_delay_without_a_unit_is_doubted_until_the_user_says():
    assert "it has no unit, and is taken as ms" in told(needs("Max delay", "2"))
    assert needs("Limit", "2", column={"Limit": "max delay (us)"}, strict=True).groups[0].max_delay_ms == 0.002


@pytest.mark.parametrize(
    ("header", "cell", "fault"),
    [
        ("Protection", "gold", "row 3: there is no protection 'gold'. Write none, switched or duplicated"),
        ("Max delay (ms)", "-1", "row 3: the delay '-1' is not a time above 0"),
        ("Max delay (ms)", "5 km", "row 3: the delay '5 km' is not a time"),
        ("Diverse from", "s9", "row 3: group 's1': it is to be diverse from 's9', but no service has that name"),
    ],
)
def test_a_bad_need_is_refused_at_its_row_unless_its_column_is_ignored(header, cell, fault):
    with pytest.raises(ringcode.InputError) as raised:
        needs(header, "", cell)
    assert fault in str(raised.value)
    assert not needs(header, "", cell, column={header: "ignore"}, strict=True).has_needs


def test_any_row_of_a_group_may_state_its_needs_but_they_must_agree():
    table = "group,site,rate,protection\nv,A,1,\nv,B,1,1+1\nv,C,1,"
    assert load(table, g=4).groups[0].protection == "switched"
    assert "row 2: its rows differ in 'protection'" in refusal(f"{table}none", g=4)


@pytest.mark.parametrize(
    ("ring", "keywords", "km"),
    [
        ("site,km\nA,10\nB,20\nC,Open", {}, (10, 20, None)),
        ("site,km from previous\nA,open\nB,10\nC,20", {}, (10, 20, None)),
        ("site,cumulative km\nA,0\nB,10\nC,30\nA,open", {}, (10, 20, None)),
        (RING, {"km": "10,open,5"}, (10, None, 5)),
        ("site,km\nA,10\nB,20\nC,open", {"ring": "C,B,A"}, (20, 10, None)),
    ],
)
def test_an_open_span(ring, keywords, km):
    assert load(sheets_of(Circuits=CIRCUITS, Ring=ring), "ring.xlsx", line="OTU4", strict=True, **keywords).km == km


def test_two_open_spans_and_protection_on_an_open_ring_are_refused_with_their_places():
    two = sheets_of(Circuits=CIRCUITS, Ring="site,km\nA,open\nB,20\nC,open")
    assert "ring.xlsx: The spans after 'A' and 'C' are open" in refusal(two, "ring.xlsx", line="OTU4")
    protected = "A end,Z end,rate,protection\nA,B,1,yes"
    assert "row 2: group 'A - B': it asks for protection, but" in refusal(protected, g=4, ring="A,B", km="1,open")
