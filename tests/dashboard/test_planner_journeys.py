"""Entering a ring on the Planner and keeping it, in real Chromium against a real server."""

import json
import re

import openpyxl
import pytest
from playwright.sync_api import expect

import ringcode
from browser import choose, open_page, settled
from planner_steps import COLUMNS, fetch, pick, ports, press, type_cell, type_in, upload

pytestmark = pytest.mark.journey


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
    expect(page.get_by_text("g is missing")).to_be_visible()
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
