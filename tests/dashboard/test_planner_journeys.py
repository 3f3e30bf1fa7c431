"""The Planner and How it works, in real Chromium against a real server."""

import io
import json
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect

import ringcode
from browser import choose, contrast, downloaded, open_page, settled
from designs import circuit, square
from pages import as_link
from support import HOSTILE, chain, hostile

pytestmark = pytest.mark.journey

STARTS = {".pdf": b"%PDF", ".svg": b"<svg", ".png": b"\x89PNG"}
COLUMNS = {"service": 80, "rate": 180, "members": 290}


def press(page, name):
    settled(page)
    page.get_by_role("button", name=re.compile(f"{re.escape(name)}$")).last.click()


def fetch(page, name):
    settled(page)
    return downloaded(page, page.get_by_role("button", name=re.compile(f"{re.escape(name)}$")).last)


def pick(page, name):
    settled(page)
    page.get_by_role("radio", name=name, exact=True).click()


def type_in(page, label, text):
    settled(page)
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


def type_cell(page, row, column, text):
    """The table is drawn on a canvas, so a cell is found by its place."""
    settled(page)
    table = page.locator(".stDataFrameGlideDataEditor").first
    table.evaluate("element => element.scrollIntoView({block: 'center'})")
    before, box = page.url, table.bounding_box()
    editor = page.locator("textarea.gdg-input")
    for attempt in range(1, 20):  # a busy browser may take a double click for two single ones
        page.mouse.dblclick(box["x"] + COLUMNS[column], box["y"] + 50 + 30 * row, delay=50)
        with suppress(PlaywrightTimeout):
            editor.wait_for(timeout=500 * attempt)
            break
    editor.fill(text)
    page.keyboard.press("Enter")
    page.wait_for_url(lambda url: url != before)


def upload(page, name, text):
    settled(page)
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    # The plan in service has an input too, which is the only one until the page has caught up with "File".
    page.get_by_role("region", name="A list of groups or circuits").locator("input[type=file]").set_input_files(file)


def ports(page):
    return page.locator(".tiles b").first


def test_a_ring_is_typed_from_blank_and_is_never_lost(page, site):
    page.goto(f"{site}/planner?effort=0.1&plan=cheapest")
    expect(page.locator(".mark-arc path").first).to_be_visible()
    for part in (
        ports(page),
        page.get_by_role("button", name="Download the order"),
        page.locator("svg").get_by_text("Stadium"),
        page.locator(".key", has_text=re.compile("Source .*Tap .*C13")),
    ):
        expect(part).to_be_in_viewport(ratio=1)
    pick(page, "Blank")
    expect(page.get_by_text("Type a service in the table")).to_be_visible()
    type_in(page, "Price", "1500")
    page.wait_for_url("**price=1500**")
    type_cell(page, 0, "service", "video")
    type_cell(page, 0, "rate", "10GbX")
    expect(page.get_by_text('Row 1 of the table still needs its "Members"')).to_be_visible()
    type_cell(page, 0, "members", "Paris; Lyon; Nice")
    mistake = page.get_by_text(re.compile("row 1: group 'video': the rate '10GbX' is not a number"))
    expect(mistake).to_be_visible()
    settled(page)
    page.reload()
    expect(mistake).to_be_visible()
    type_cell(page, 0, "rate", "10GbE")
    expect(ports(page)).to_have_text("6")

    pick(page, "Example")
    expect(ports(page)).not_to_have_text("6")
    open_page(page, "How it works")
    expect(page.get_by_text("Check it by hand")).to_be_visible()
    open_page(page, "Planner")
    expect(page.get_by_role("button", name="Download the order")).to_be_visible()
    pick(page, "Blank")
    expect(page.locator(".tiles")).to_contain_text(re.compile("6 ports.*9,000 in all"))

    press(page, "Put in service")
    expect(page.get_by_text("This plan is in service")).to_be_visible()
    for column, text in zip(COLUMNS, ("backup", "100GbE", "Paris; Nice"), strict=True):
        type_cell(page, 1, column, text)
    settled(page)
    page.reload()
    expect(page.get_by_text("To buy: 2 transmitters and 2 receivers").first).to_be_visible()
    assert "Buy" in openpyxl.load_workbook(fetch(page, "Download the change order")).sheetnames


def test_a_register_is_read_corrected_and_kept_over_a_reload(page, site):
    page.goto(f"{site}/planner?effort=0.1")
    pick(page, "File")
    rows = ["West,East,Size,Status", "Oslo,Bergen,10G,Live", "Bergen,Molde,1G,Live", "Oslo,Molde,100G,Ceased"]
    upload(page, "register.csv", "\n".join(rows))
    expect(page.get_by_text("no table of traffic was found")).to_be_visible()
    for header, meaning in (("West", "A end"), ("East", "Z end")):
        choose(page, header, meaning)
    choose(page, "Line", "OTU4 (g = 80)")
    warning = page.get_by_text("Every row is planned")
    expect(warning).to_be_in_viewport()
    expect(page.get_by_role("cell", name="Oslo <> Molde")).to_be_attached()
    choose(page, "Keep rows by Status", "Live")
    expect(page.get_by_text("The total of the rates is 9 units, or 11 Gbit/s.")).to_be_visible()
    settled(page)
    page.reload()
    expect(page.locator(".code", has_text="ringcode plan register.csv")).to_contain_text("--only Status=Live")
    expect(warning).to_have_count(0)
    upload(page, "other.csv", "A end,Z end,Rate\nA,B,1")
    expect(page.get_by_text("g is missing")).to_be_visible()


def test_an_upload_is_planned_downloaded_and_shared(page, site):
    page.goto(f"{site}/planner?effort=0.1")
    pick(page, "File")
    expect(page.get_by_text("Upload a file with your services")).to_be_visible()
    for members, count in (("A;B;C", "6"), ("A;B;C;D;E", "10")):
        upload(page, "ring.csv", f"group,members,rate\nvideo,{members},1")
        expect(page.get_by_text('g is missing. Set "g", the units of a wavelength, or set "Line"')).to_be_visible()
        if count == "6":
            type_in(page, "g", "8")
        else:
            press(page, 'Use "g" here')
        expect(ports(page)).to_have_text(count)
    settled(page)
    page.reload()
    expect(page.get_by_text("Edited: this is ring.csv")).to_be_visible()
    choose(page, "Try a failure", "Cut: A to B")
    expect(page.get_by_text("A cut between A and B takes down 1 of 1 service: video.")).to_be_visible()
    choose(page, "Show the route of", "video")
    expect(page.get_by_text("video takes this route")).to_be_visible()

    settled(page)
    page.get_by_label("Most wavelengths", exact=True).fill("7")  # typed, but not entered
    plan = ringcode.check(fetch(page, "Plan (JSON)"))
    assert (plan.ports, plan.limits.max_wavelengths) == (10, 7)
    for name in ("Ring (JSON)", "Ring (workbook)"):
        assert ringcode.plan(fetch(page, name), "star").instance == plan.instance
    assert "Order" in openpyxl.load_workbook(fetch(page, "Download the order")).sheetnames
    for name in ("Order (CSV)", "Order (printable page)"):
        assert "Transmitters (g = 8)" in fetch(page, name).read_text()
    page.get_by_text("Share this view").click()
    assert "A cut between A and B" in fetch(page, "Offline HTML of this page").read_text()

    page.context.clear_cookies()
    page.goto(page.url)
    expect(page.get_by_role("radio", name="Link")).to_be_checked()
    expect(page.locator(".mark-arc path")).to_have_count(5)
    page.set_viewport_size({"width": 390, "height": 1200})
    expect(page.get_by_text("The tables and the settings are further down")).to_be_in_viewport()
    for entry in ("Source (transmitter)", "C13"):
        expect(page.locator(".key").get_by_text(entry)).to_be_in_viewport(ratio=1)


def test_an_edited_table_says_so_and_is_never_dropped_in_silence(page, site):
    original = json.dumps({"g": 8, "groups": [{"name": "video", "members": ["A", "B", "C"], "rate": 1}]})
    edited, question = page.get_by_text("with your changes to the table"), page.get_by_text("Do you want them back?")
    page.goto(f"{site}/planner?effort=0.1")
    pick(page, "File")
    upload(page, "ring.json", original)
    expect(ports(page)).to_have_text("6")
    type_cell(page, 0, "members", "A; B; C; D; E")
    expect(ports(page)).to_have_text("10")

    def bring_back():
        expect(question).to_be_visible()
        expect(edited).to_be_hidden()
        press(page, "Bring them back")
        expect(ports(page)).to_have_text("10")
        expect(edited).to_be_visible()
        expect(question).to_be_hidden()

    settled(page)
    page.get_by_test_id("stFileChipDeleteBtn").get_by_role("button").click()
    expect(page.get_by_text("Upload a file with your services")).to_be_visible()
    bring_back()
    upload(page, "ring.json", original)
    expect(ports(page)).to_have_text("6")
    expect(page.get_by_text("The table comes from ring.json")).to_be_visible()
    bring_back()
    choose(page, "Circuits run", "Both ways")
    bring_back()
    press(page, "Reset")
    expect(ports(page)).to_have_text("6")
    settled(page)
    page.reload()
    bring_back()
    press(page, "Remove the file")
    press(page, "Discard them")
    expect(question).to_be_hidden()
    expect(page.get_by_text("Upload a file with your services")).to_be_visible()


def test_one_file_after_another_never_inherits_a_field(page, site):
    """A browser reports a replaced file as a removal and then an upload, and the two runs overlap."""
    page.set_viewport_size({"width": 1366, "height": 1000})  # scrolling to a list would close it
    page.goto(f"{site}/planner?effort=0.1")
    pick(page, "File")
    for number in range(6):
        upload(page, f"ring{number}.csv", f"group,members,rate\nvideo{number},A;B;C,10GbE")
        expect(page.get_by_text(f"The table comes from ring{number}.csv")).to_be_visible()
        expect(page.get_by_text("g is missing")).to_be_visible()
        choose(page, "Line", "OTU4 (g = 80)")
        expect(ports(page)).to_have_text("6")


@pytest.mark.parametrize("theme", ["dark", "light"])
def test_buttons_have_the_contrast_that_wcag_aa_asks_for(page, site, theme):
    page.emulate_media(color_scheme=theme)
    try:
        for path, last in (("planner?effort=0.1", "Ring (JSON)"), ("compare", "PDF"), ("run", "Run")):
            page.goto(f"{site}/{path}")
            expect(page.get_by_role("button", name=last).first).to_be_visible()
            settled(page)
            buttons = page.locator(".stMain button:enabled:visible, .stMain [data-tag]", has_text=re.compile(r"\w"))
            assert buttons.count() > 1
            for button in buttons.all():
                assert contrast(button) >= 4.5, button.inner_text()
                button.hover(force=True)
                assert contrast(button) >= 4.5, f"{button.inner_text()}, under the pointer"
    finally:
        page.emulate_media(color_scheme="light")


def export_last_chart(page, name, label):
    settled(page)
    page.get_by_role("button", name="Download this chart").last.click()
    file = fetch(page, label)
    assert file.stem == name
    assert file.stat().st_size > 50
    assert file.read_bytes().startswith(STARTS[file.suffix])
    page.keyboard.press("Escape")


def drawn(page, text):
    return page.locator(".vega-embed svg").get_by_text(text, exact=True).first


def test_every_chart_draws_and_exports_on_a_shared_dashboard(page, shared_site):
    page.goto(f"{shared_site}/how-it-works")
    expect(drawn(page, "Members, n")).to_be_visible()
    export_last_chart(page, "where-coding-saves", "SVG")
    pick(page, "Multicast")
    expect(drawn(page, "Splitter 3")).to_be_visible()
    expect(page.locator(".mark-rule line")).to_have_count(9)
    expect(page.locator(".mark-arc")).to_have_count(0)
    export_last_chart(page, "multicast", "PDF")
    for example, last_site in (("Hub sharing", "G"), ("Relay ring", "E")):
        pick(page, example)
        expect(drawn(page, last_site)).to_be_visible()

    page.goto(f"{shared_site}/planner?instance={as_link(chain())}&failure=span:A")
    expect(ports(page)).to_have_text("10")
    expect(drawn(page, "H (hub)")).to_be_visible()
    page.get_by_text("Search and proof", exact=True).click()
    expect(page.get_by_label("Effort", exact=True)).to_have_attribute("max", "1")
    export_last_chart(page, "ring", "PNG")
    for view, name, mark in (
        ("Wavelengths", "wavelengths", "13"),
        ("Schemes", "schemes", "Star, uncoded"),
        ("Hop limit", "hop-limit", "Most hops"),
    ):
        pick(page, view)
        expect(page.locator("[class*=st-key-view-] svg").get_by_text(mark).first).to_be_visible()
        export_last_chart(page, name, "SVG")


def test_a_trial_opens_with_its_two_rows(page, site):
    page.goto(f"{site}/?study=III&scheme=pairwise:coded&sites=20&trial=best")
    rows = page.locator(".table", has_text="Downstream ports (counted)")
    expected = rows.inner_text()
    press(page, "Open this ring in the Planner")
    expect(page.get_by_text("The sweep stored these two rows for it")).to_be_visible()
    expect(rows).to_have_text(expected, use_inner_text=True)
    expect(page.locator(".tiles")).to_contain_text("downstream")
    settled(page)
    page.reload()
    expect(rows).to_be_in_viewport()


def test_names_stay_text_in_exports(page):
    plan = ringcode.plan(hostile(), "hsm")
    ringcode.save_chart(ringcode.chart(plan, "wavelengths"), "chart.html")
    ringcode.save(plan, "plan.html")
    for name in ("chart.html", "plan.html"):
        page.goto(Path(name).resolve().as_uri())
        expect(page.locator("svg").get_by_text(HOSTILE[2]).last).to_be_visible()
        assert page.evaluate("window.hacked") is None


def test_a_chart_as_a_page_has_the_width_asked_for(page):
    ringcode.save_chart(ringcode.chart(ringcode.plan(chain(), "star"), "wavelengths"), "chart.html", width_mm=127)
    page.goto(Path("chart.html").resolve().as_uri())
    assert page.locator("#chart svg").bounding_box()["width"] == pytest.approx(5 * 96)


def test_a_priced_workbook_is_designed_edited_and_ordered(page, site):
    ringcode.save(square(circuit("bank", "AC", 2, protection="switched"), circuit("mail", "BD")), "priced.xlsx")
    page.goto(f"{site}/planner?effort=0.1")
    pick(page, "File")
    settled(page)
    page.get_by_role("region", name="A list of groups or circuits").locator("input[type=file]").set_input_files(
        "priced.xlsx"
    )
    expect(page.locator(".tiles")).to_contain_text(re.compile("27,800 GBP.*4 cards"))
    expect(page.locator("svg").get_by_text("L1 100G 20%").first).to_be_visible()
    type_cell(page, 0, "rate", "12x10GbE")
    expect(page.locator(".tiles")).to_contain_text("43,800 GBP")
    settled(page)
    page.reload()
    expect(page.get_by_text("Every need is met: 1 protected service.")).to_be_visible()
    order = openpyxl.load_workbook(fetch(page, "Download the order"))
    assert [row[5] for row in order["Links"].values] == ["line", "400G", "100G"]


def tab_to(page, target, key="Tab"):
    for _ in range(120):
        if target.evaluate("element => element.contains(document.activeElement)"):
            return
        page.keyboard.press(key)
    pytest.fail(f"The keyboard does not reach {target}.")


def test_the_first_screen_has_the_design_and_the_case_is_one_click_away(page, site):
    page.goto(f"{site}/planner?effort=0.1")
    for size in ({"width": 390, "height": 844}, {"width": 1366, "height": 768}):
        page.set_viewport_size(size)
        for part in (
            page.locator(".tiles", has_text="EUR"),
            page.get_by_text("Every need is met"),
            page.get_by_role("button", name="Download the order"),
            drawn(page, "Central"),
            drawn(page, "Stadium"),
        ):
            expect(part).to_be_in_viewport(ratio=0.99)
    settled(page)
    box = page.locator(".vega-embed svg").get_by_text(re.compile("^L1 ")).last.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.get_by_text(re.compile("^L1 is a .* link on channel"))).to_be_in_viewport()
    assert zipfile.ZipFile(fetch(page, "Input for GNPy")).namelist() == ["network.json", "services.json"]
    pick(page, "4. The case for splitters and coding")
    expect(drawn(page, "With splitters")).to_be_visible()
    assert fetch(page, "Download the case").read_bytes().startswith(b"%PDF")


def test_needs_prices_and_links_are_typed_with_the_keyboard_alone_and_are_kept(page, site):
    def retype(table, moves, text):
        settled(page)
        before = page.url
        tab_to(page, page.get_by_test_id("data-grid-canvas").nth(table))
        for key in ("Control+Home", *moves, "Enter"):
            page.keyboard.press(key, delay=60)
        expect(page.locator("textarea.gdg-input")).to_be_focused()
        page.keyboard.press("Control+a")
        page.keyboard.type(text, delay=60)
        page.keyboard.press("Enter")
        page.wait_for_url(lambda url: url != before)

    page.goto(f"{site}/planner?effort=0.1&instance={as_link(square(circuit('bank', 'AC')))}")
    expect(ports(page)).to_have_text("12,600")
    retype(0, ["ArrowRight"] * 5, "1+1")
    expect(page.get_by_text("Every need is met: 1 protected service.")).to_be_visible()
    retype(1, ["ArrowRight"] * 2, "5k")
    expect(ports(page)).to_have_text("12,600")
    tab_to(page, page.locator("summary", has_text="Links in service"))
    page.keyboard.press("Enter")
    for column, text in enumerate(["A", "C", "100G", "switched"]):
        retype(2, ["ArrowRight"] * column, text)
        if column == 0:
            expect(page.get_by_text('Row 1 of the links still needs its "Z end".')).to_be_in_viewport()
    bought = page.get_by_text("To buy: 2 client ports, for 600 GBP.")
    expect(bought).to_be_visible()
    settled(page)
    page.reload()
    expect(bought).to_be_visible()
    page.context.clear_cookies()
    page.goto(page.url)
    expect(bought).to_be_visible()
    settled(page)
    tab_to(page, page.get_by_role("button", name="Skip to the design"))
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Download the order")).to_be_focused()
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert "Links in service" in openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes())).sheetnames


def test_a_long_search_leaves_another_tab_free_and_can_be_stopped(page, site):
    page.goto(f"{site}/planner?effort=5000")
    expect(page.get_by_text(re.compile(r"Searching. \(\d+ s so far"))).to_be_visible()
    expect(page.get_by_role("progressbar")).to_be_visible()
    with page.expect_popup() as opened:
        page.evaluate("address => window.open(address)", f"{site}/planner?instance={as_link(chain())}")
    expect(ports(opened.value)).to_have_text("10")
    opened.value.close()
    page.get_by_role("button", name="Stop the search").click()
    expect(page.get_by_text("You stopped this search")).to_be_visible()
    settled(page)
    page.reload()
    press(page, "Search for 5 seconds")
    expect(page.locator(".tiles")).to_contain_text("EUR")


@pytest.mark.parametrize("size", [{"width": 390, "height": 844}, {"width": 1366, "height": 768}])
def test_a_mistake_and_a_search_stay_in_sight_of_the_control_that_caused_them(page, site, size):
    page.set_viewport_size(size)
    page.goto(f"{site}/planner?effort=0.1")
    expect(page.locator(".tiles")).to_contain_text("EUR")
    settled(page)
    page.get_by_text("Sites, spans and hub", exact=True).click()
    type_in(page, "Hub", "Central; Depot")
    expect(page.get_by_text("This cannot be planned yet")).to_be_in_viewport()
    settled(page)
    expect(page.get_by_label("Hub", exact=True)).to_be_in_viewport()
    type_in(page, "Hub", "")
    settled(page)
    page.get_by_text("Search and proof", exact=True).click()
    type_in(page, "Effort", "4000")
    stop = page.get_by_role("button", name="Stop the search")
    expect(stop).to_be_in_viewport()
    stop.click()
    expect(page.get_by_text("You stopped this search")).to_be_visible()
