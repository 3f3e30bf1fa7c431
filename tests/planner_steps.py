"""What a person does on the Planner, in a browser."""

import re
from contextlib import suppress

from playwright.sync_api import TimeoutError as PlaywrightTimeout

from browser import downloaded, settled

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


def drawn(page, text):
    return page.locator(".vega-embed svg").get_by_text(text, exact=True).first
