"""How charts and buttons are drawn and exported, in real Chromium."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import ringcode
from browser import contrast, settled
from pages import as_link
from planner_steps import drawn, fetch, pick, ports
from support import HOSTILE, chain, hostile

pytestmark = pytest.mark.journey

STARTS = {".pdf": b"%PDF", ".svg": b"<svg", ".png": b"\x89PNG"}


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
