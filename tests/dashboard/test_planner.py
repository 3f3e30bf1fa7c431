"""What the Planner says, with the page run in this process."""

import json
import re
import shlex
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest
from filelock import FileLock

import ringcode
from commands import command
from pages import as_link, buttons, codes, control, from_file, link_of, ring_of, text, uploaded, words
from ringcode_dashboard.pages.link import packed, unpacked
from ringcode_dashboard.pages.planning import searching, workers
from ringcode_dashboard.pages.planning.search_process import Status
from ringcode_dashboard.server import READ_ONLY_VARIABLE
from ringcode_engine.orders.failures import cut_table, site_loss_table
from ringcode_engine.samples.examples import metro, metro_priced, metro_services
from ringcode_engine.solvers.compiled import machine_code, storage
from support import HOSTILE, chain, hostile, wait_for
from workbooks import sheets_of

QUICK = {"effort": 0.05}


@pytest.mark.parametrize(
    "settings",
    [
        {"max_hops": 1, "price": 1000, "whole_clients": "yes", "seed": 0},
        {"protection": "duplicated", "price": 900, "price_per": "transceiver", "currency": "EUR", "spacing": 50},
        {"fibres": 2, "max_taps": 2, "max_km": 40, "limit_relays": "yes", "relays": "Central; Depot", "price": 1},
        {"plan": "star:uncoded", "topology": "hub", "price": 5, "price_per": "transceiver", "minimise": "ports"},
    ],
)
def test_the_planners_command_gives_the_plan_shown(visit, settings):
    page = visit("planner", instance=as_link(metro_services()), view="slots", **QUICK, **settings)
    assert "this command gives the same plan" in text(page)
    assert re.findall(r"3G-SDI = \d+", text(page)) == ["3G-SDI = 3"]
    Path("instance.json").write_bytes(unpacked(link_of(page)["instance"]))
    plan = json.loads(command(*shlex.split(codes(page)[0])[1:], "--json"))
    assert f"{plan['ports']} ports {len(plan['lightpaths'])} transmitters" in text(page)
    assert f"{plan['price']['total']:,.0f} {settings.get('currency', 'in all')}" in text(page)
    for number, path in enumerate(plan["lightpaths"]):
        row = f"{number} {path['source']} {'; '.join(path['receivers'])} {path['wavelength']} {len(path['slots'])} "
        assert row in text(page)


def test_the_command_promises_less_for_a_search_that_was_cut_short(visit):
    page = visit("planner", instance=as_link(metro()), effort=100, time_limit=0.001)
    assert "may give another plan" in text(page)
    assert "gives the same plan" not in text(page)
    assert "Search again" in buttons(page)


def test_a_plan_that_breaks_a_limit_is_never_offered_as_an_order(visit):
    offers = {"Download the order", "Order (printable page)", "Order (CSV)", "Plan (JSON)", "Put in service"}
    page = visit("planner", instance=as_link(metro()), **QUICK)
    assert offers <= set(buttons(page))
    control(page, "Most wavelengths").set_value(1).run()
    assert not offers & set(buttons(page))
    assert '"Most wavelengths" = 1 is in the way: every plan needs at least 2 wavelengths' in text(page)
    assert "Transmitters (OTU4)" not in text(page)
    assert not offers & set(buttons(visit("planner", plan="hsm:uncoded", max_hops=1)))


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        ({"g": -8}, "g is -8"),
        ({"g": 8, "line": "OTU4"}, "g is 8, but the line OTU4 has g = 80."),
        ({"line": "OTU9"}, "There is no line 'OTU9'."),
    ],
)
def test_a_file_gets_the_command_lines_messages_all_at_once(visit, head, expected):
    content = json.dumps(head | {"groups": [{"name": "lonely", "members": ["A"], "rate": 1}]})
    page = from_file(visit, "ring.json", content)
    Path("ring.json").write_text(content)
    for message in (expected, "ring.json, groups[0]: group 'lonely': it has only 'A'"):
        assert message in text(page)
        assert message in command("plan", "ring.json", status=2)
    assert expected not in text(control(page, "Line").set_value("OTU2").run())


def test_an_upload_has_controls_for_its_direction_and_unit(visit):
    page = from_file(visit, "matrix.csv", ",A,B,C\nA,,2.5,10\nB,,,1\nC,,,\n")
    assert 'Set "Circuits run" to "Both ways"' in text(page)
    control(page, "Circuits run").set_value("Both ways").run()
    control(page, "Bare numbers are").set_value("Gbit/s").run()
    control(page, "Line").set_value("OTU4").run()
    assert "Read 3 two-way circuits" in text(page)
    assert [group["rate"] for group in ring_of(page)["groups"]] == [2, 8, 1]


def test_the_table_shows_the_rates_that_are_planned_on_any_line(visit):
    page = visit("planner", plan="hsm:uncoded")
    for line, rate, units in (("None: type g", "31", 31), ("OTUC1", "40GbE", 8), ("OTU4", "40GbE", 31)):
        control(page, "Line").set_value(line).run()
        assert (page.dataframe[0].value["rate"][3], ring_of(page)["groups"][3]["rate"]) == (rate, units)
        assert ring_of(page).get("line", "None: type g") == line
        assert control(page, "Scheme").value == "hsm:uncoded"
        assert "the scheme Hub sharing (hsm)" in text(page)


def test_a_scheme_that_does_not_fit_says_so_and_stays_chosen(visit):
    page = visit("planner", plan="hsm:coded", **QUICK)
    assert "is for a ring without a hub" in text(control(page, "Hub").set_value("Central").run())
    assert "downstream" in text(page)
    assert "the scheme Hub sharing (hsm)" in text(control(page, "Hub").set_value("").run())


def test_the_hop_limit_chart_has_the_plan_that_the_page_calls_nearest(visit):
    page = visit("planner", instance=as_link(chain()), max_hops=1, view="hops")
    assert "It has 10 ports, 3 wavelengths and 2 hops" in text(page)
    assert "None was found for a limit of 1." in text(page)
    assert ringcode.compare(chain(), max_hops=1).by_hop_limit[2].ports == 10


def test_a_failure_and_a_route_are_those_of_the_order(visit):
    plan, page = ringcode.plan(metro(), "hsm"), visit("planner", plan="hsm:coded", failure="span:Depot")
    cut = cut_table(plan)[3]
    assert f"A cut between Depot and Stadium takes down {cut['services_lost']} of 6 services" in text(page)
    relay = next(row for row in site_loss_table(plan) if row["lost_between_others"])
    control(page, "Try a failure").set_value(f"site:{relay['site']}").run()
    assert f"lose each other's data in {relay['which'].split(';')[0]}" in text(page)
    control(page, "Try a failure").set_value("span:Depot").run()
    assert "takes down nothing" in text(control(page, "Protection").set_value("switched").run())
    control(page, "Show the route of").set_value("Trading").run()
    assert re.search(r"Trading takes this route.*Harbour to Central on \d", text(page))


def test_a_plan_in_service_brings_its_settings_and_gives_a_change_order(visit):
    kept = ringcode.plan(chain(), protection="switched", coding=False)
    grown = ringcode.Instance(2, [*chain().groups, ringcode.Group("new", ["A", "C"], 2)], chain().ring, "H")
    page = uploaded(visit("planner", instance=as_link(grown), **QUICK), "kept.json", json.dumps(kept.to_dict()), -1)
    assert (control(page, "Protection").value, control(page, "Allow coding").value) == ("switched", False)
    assert "Download the change order" in buttons(page)
    ringcode.save(kept, "kept.json")
    Path("instance.json").write_bytes(unpacked(link_of(page)["instance"]))
    [to_buy] = re.findall("To buy: .*", command(*shlex.split(codes(page)[0])[1:]))
    assert to_buy in text(page)
    assert "The plan in service does not fit in a link" in text(visit("planner", **link_of(page)))
    control(page, "Protection").set_value("none").run()
    assert 'Change "Protection", or untick "Plan around it"' in text(page)
    assert "is an instance, not a plan" in text(uploaded(page, "ring.json", json.dumps(grown.to_dict()), -1))


def test_prove_it_closes_the_gap(visit):
    ring = ringcode.Instance(2, [ringcode.Group("one", ["A", "B", "C", "D"], 1)])
    page = visit("planner", instance=as_link(ring), max_hops=2, coding="no", plan="star:uncoded")
    assert "we have not proved" in text(page)
    next(button for button in page.button if button.label == "Prove it").click().run()
    assert "--prove" in codes(page)[0]
    control(page, "Scheme").set_value("cheapest").run()
    assert "can have fewer than its" in text(page)


def test_each_start_keeps_its_edits_and_a_link_holds_a_mistake(visit):
    page = visit("planner", **QUICK)
    page.text_area[0].set_value("Central; Harbor").run()
    mistake = "site 'Harbour' is not on the ring. Did you mean 'Harbor'"
    assert mistake in text(page)
    assert "Type a service in the table" in text(control(page, "Start from").set_value("blank").run())
    assert mistake in text(control(page, "Start from").set_value("example").run())
    elsewhere = visit("planner", **link_of(page))
    assert mistake in text(elsewhere)
    elsewhere.text_area[0].set_value("; ".join(metro().ring)).run()
    assert ring_of(elsewhere) == metro_priced().to_dict()


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({"instance": as_link(hostile())[:-9]}, "damaged or cut short"),
        ({"instance": packed("[1, 2")}, "the link"),
        ({"unfinished": packed('{"rows": 3}')}, "cannot be read"),
        ({"trial": "5"}, "does not hold its ring"),
    ],
)
def test_a_link_with_a_damaged_ring_says_so_and_plans_no_other(visit, query, expected):
    page = visit("planner", **query)
    assert expected in text(page)
    assert "The table below starts blank." in text(page)
    assert "Download the order" not in buttons(page)


def test_a_link_of_the_first_release_opens_the_same_plan(visit):
    old = {"topology": "auto", "max_hops": "none", "max_wavelengths": "none", "price": "none", "coding": "yes"}
    old |= {"whole_clients": "no", "effort": 1, "seed": 1, "plan": "exact:uncoded", "view": "ring", "group": ""}
    page = visit("planner", instance=as_link(chain()), site="A", **old)
    assert "This link" not in text(page)
    assert "14 ports 5 transmitters, 9 receivers 8 downstream" in text(page)
    assert "3 of 5 lightpaths are shown" in text(page)


@pytest.mark.parametrize(
    ("view", "expected"),
    [
        ("bill", "duplex transceivers"),
        ("services", "A route lists each leg"),
        ("wavelengths", "down the page"),
        ("slots", "code word"),
        ("wiring", "Cross-connects"),
        ("failures", "What a cut takes down"),
        ("schemes", "Relay ring (relay), uncoded"),
        ("hops", "Ports against the hop limit"),
    ],
)
def test_no_view_lets_a_name_reach_markdown(visit, view, expected):
    picks = {"site": HOSTILE[1], "group": HOSTILE[1], "failure": f"site:{HOSTILE[2]}", "currency": "<script>"}
    page = visit("planner", instance=as_link(hostile()), view=view, price=1, **picks, **QUICK)
    assert expected in words(page)
    assert "<script" not in words(page)
    kinds = (page.markdown, page.caption, page.info, page.warning, page.error)
    assert not [element for kind in kinds for element in kind if HOSTILE[2] in element.value]


def test_limits_that_are_folded_away_are_named_as_their_controls_are(visit):
    ring = as_link(replace(chain(), km=[1, 2, 3, 4]))
    page = visit("planner", instance=ring, effort=0.05, max_km=80, max_hops=2, whole_clients="yes")
    assert 'Planned with: hub H; "Most hops" = 2; "Keep clients whole"; "Longest reach (km)" = 80.' in text(page)


def test_a_random_draw_is_that_of_the_sweep(visit):
    page = control(visit("planner", **QUICK), "Start from").set_value("random").run()
    assert ring_of(page) == ringcode.draw(g=8, n_max=6, r_max=3, overlap=True).to_dict()


def test_a_shared_planner_has_limits(visit, monkeypatch):
    monkeypatch.setenv(READ_ONLY_VARIABLE, "1")
    assert link_of(visit("planner", instance=as_link(chain()), effort=100))["effort"] == "1"
    large = as_link(ringcode.draw(g=8, n_max=2, r_max=1, groups=101))
    assert "plans up to 100 groups" in words(visit("planner", instance=large))


def test_the_page_says_when_it_waits_for_the_compiler(monkeypatch):
    """Another process is compiling, and the search goes on as soon as that has stored the code."""
    code = machine_code.compile_ahead(machine_code.SEARCH).result()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(Path("cache").resolve()))
    monkeypatch.setattr(workers, "_idle", [])
    (path,) = storage.paths(machine_code.SEARCH)
    path.parent.mkdir(parents=True)
    with FileLock(path.with_suffix(".lock")):
        search = workers.Search(partial(ringcode.plan, metro(), effort=0.01))
        wait_for(lambda: search.status and search.status.is_compiling)
        assert "being compiled" in searching.status("Searching.", search.status)
        storage.store(machine_code.SEARCH, code)
    assert search.future.result(60).ports == ringcode.plan(metro(), effort=0.01).ports
    assert searching.status("Searching.", Status()) == "Searching."
    workers._end(workers._idle.pop())


REGISTER = "Von,Nach,Menge,Stand\nOslo,Bergen,10,Live\nBergen,Molde,1,Live\nOslo,Molde,100,Ceased"


def test_a_register_is_corrected_on_the_page_and_the_command_repeats_it(visit):
    page = from_file(visit, "my ring.csv", REGISTER)
    assert 'Set "Von" to "A end", "Nach" to "Z end" and "Menge" to "rate"' in text(page)
    for header, meaning in (("Von", "A end"), ("Nach", "Z end"), ("Menge", "rate")):
        control(page, header).set_value(meaning).run()
    assert "What each column was taken for" in text(page)
    control(page, "Bare numbers are").set_value("Gbit/s").run()
    control(page, "Line").set_value("OTU4").run()
    shown = text(page)
    assert shown.index("'Ceased' (1 row)") < shown.index("89 units, or 111 Gbit/s") < shown.index("this command")
    control(page, "Keep rows by Stand").set_value(["Live"]).run()
    assert "9 units, or 11 Gbit/s" in text(page)
    assert "Every row is planned" not in text(page)
    Path("my ring.csv").write_text(REGISTER)
    _, *words_of_command = shlex.split(next(code for code in codes(page) if code.startswith("ringcode plan")))
    assert {"my ring.csv", "Von=A end", "Stand=Live"} <= {*words_of_command}
    planned = json.loads(command(*words_of_command, "--strict", "--json"))
    assert planned["instance"] == ring_of(page)


def test_a_choice_that_spoils_the_reading_can_be_taken_back(visit):
    page = control(from_file(visit, "ring.csv", "A end,Z end,Rate\nA,B,1\nB,C,2"), "Line").set_value("OTU4").run()
    for label, wrong, right in (("Rate", "ignore", "As in the file"), ("Rows to read", "two", "")):
        assert "cannot be planned" in text(control(page, label).set_value(wrong).run())
        assert "Read 2 two-way circuits" in text(control(page, label).set_value(right).run())


def test_a_message_names_the_control_for_rows_as_the_page_labels_it(visit):
    page = control(from_file(visit, "ring.csv", "A end,Z end,Rate\nA,B,1"), "Rows to read").set_value("2-x").run()
    assert '"Rows to read" = 2-x must give the numbers of rows' in text(page)
    listed = "A end,Z end,Rate\nA,B,1\nB,C,2"
    page = from_file(visit, "ring.xlsx", sheets_of(East=listed, West=listed))
    control(page, "Rows of West to read").set_value("2-x").run()
    assert '"Rows of West to read" = 2-x must give the numbers of rows' in text(page)


def test_a_matrix_without_names_takes_them_from_the_ring(visit):
    page = control(from_file(visit, "ring.csv", "0,4\n2,0"), "Line").set_value("OTU4").run()
    assert "no names for its sites" in text(page)
    page.text_area[0].set_value("Oslo; Bergen").run()
    assert [group["name"] for group in ring_of(page)["groups"]] == ["Oslo > Bergen", "Bergen > Oslo"]
