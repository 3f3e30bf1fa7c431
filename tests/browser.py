"""Real Chromium: the system's, or else one that Playwright installs."""

import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from support import RINGCODE, background, free_port, listening, listening_addresses, skip_outside_ci, wait_for

expect.set_options(timeout=60_000)
FLAGS = [
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--js-flags=--no-maglev --no-turbofan",  # pages live for seconds, so optimising costs more than it saves
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # Playwright's own blocking turns the cache off
    "--no-proxy-server",
]


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
        lacking = path is None and not Path(playwright.chromium.executable_path).exists()
        install = [sys.executable, "-m", "playwright", "install", "chromium"]
        if lacking and subprocess.run(install, capture_output=True).returncode:
            skip_outside_ci("No Chromium was found, and Playwright could not install one. Install chromium.")
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield browser
        browser.close()


@contextmanager
def served(folder, log, *options):
    port = free_port()
    with background([*RINGCODE, "dashboard", folder, "--port", port, "--no-browser", *options], log) as server:
        wait_for(lambda: listening(port))
        assert listening_addresses(server) == {"127.0.0.1"}
        yield f"http://127.0.0.1:{port}"
    assert "Traceback" not in Path(log).read_text()


def settled(page):
    page.wait_for_selector("h1")
    page.wait_for_selector("[data-test-script-state=notRunning]")


def downloaded(page, button):
    with page.expect_download() as download:
        button.click()
    download.value.save_as(path := Path(download.value.suggested_filename).resolve())
    return path


def choose(page, label, option):
    """Pick from a select box, once the page has caught up with the last choice."""
    settled(page)
    box = page.get_by_role("combobox", name=label).first
    box.scroll_into_view_if_needed()
    # An open list closes on a scroll, of which the page hears only with its next frame.
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    box.click()
    page.get_by_role("option", name=option, exact=True).click()


def open_page(page, name):
    settled(page)
    page.get_by_role("link", name=name, exact=True).click()


def contrast(element):
    """WCAG's ratio between the element's text and all that is painted behind it."""
    text, behind = element.evaluate("""element => {
      const canvas = new OffscreenCanvas(1, 1).getContext("2d"), layers = [];
      const paint = colour => {
        canvas.fillStyle = colour;
        canvas.fillRect(0, 0, 1, 1);
        return [...canvas.getImageData(0, 0, 1, 1).data].slice(0, 3);
      };
      for (let at = element; at; at = at.parentElement) layers.unshift(getComputedStyle(at).backgroundColor);
      const behind = ["white", ...layers].map(paint).at(-1);
      return [paint(getComputedStyle(element.querySelector("p") ?? element).color), behind];
    }""")
    darker, lighter = sorted(map(_luminance, (text, behind)))
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour):
    shares = (value / 255 for value in colour)
    red, green, blue = (share / 12.92 if share <= 0.04045 else ((share + 0.055) / 1.055) ** 2.4 for share in shares)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
