"""A priced design and its case on the Planner, in real Chromium against a real server."""

import io
import re
import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect

import ringcode
from browser import settled
from designs import circuit, square
from pages import as_link
from planner_steps import drawn, fetch, pick, ports, press, type_cell, type_in
from support import chain

pytestmark = pytest.mark.journey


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
            expect(part).to_be_in_viewport(ratio=0.9999)  # the browser rounds the box of SVG text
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
