"""What people do on the pages of results and on Run, in real Chromium against a real server."""

import re
import shutil
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from browser import choose, downloaded, open_page, settled
from support import ROOT, background, experiment, free_port, listening, rows, skip_outside_ci, wait_for

PAGES = {
    "Compare": "This command draws the same figure",
    "Replication": "Table II replicates, in its means",
    "Beyond the paper": "This question needs the results",
    "Planner": "Download the order",
    "How it works": "Check it by hand",
    "Run": "This dashboard is shared",
    "Savings": "Look at a single trial",
}
STARTS = {"PNG": b"\x89PNG", "SVG": b"<svg", "PDF": b"%PDF", "Data as CSV": b"", "Offline HTML": b"<!DOCTYPE"}


def drawn(page, kind="symbol"):
    return page.locator(f".stVegaLiteChart .mark-{kind}.role-mark path")


def button(page, name):
    return page.get_by_role("button", name=re.compile(rf"(^|\s){re.escape(name)}$"))


def on_first_screen(locator):
    expect(locator).to_be_in_viewport(ratio=0.95)


# This one journey is part of `make test`.
def test_every_page_has_its_answer_on_the_first_screen_and_draws_every_chart(page, site):
    page.goto(site)
    on_first_screen(page.locator(".card").last)
    on_first_screen(drawn(page).last)
    for view, caption in (("Heat map", "Darker blue is more"), ("Spread over trials", "trials in all")):
        page.get_by_role("radio", name=view).click()
        expect(page.get_by_text(caption)).to_be_visible()
        expect(drawn(page, "rect").first).to_be_attached()
    open_page(page, "Compare")
    on_first_screen(page.locator(".paper img"))
    assert abs(page.locator(".paper img").bounding_box()["width"] - 120 / 25.4 * 96) < 1
    open_page(page, "Replication")
    on_first_screen(page.get_by_text("Table II replicates, in its means"))
    expect(drawn(page)).to_have_count(66)
    page.get_by_role("button", name="Show Un-hubbed ring, overlapping").click()
    expect(page.get_by_text("Table V's means replicate")).to_be_visible()
    page.get_by_role("radio", name="The savings").click()
    expect(page.locator(".stVegaLiteChart").get_by_text("hsm-printed: disagrees")).to_be_visible()
    open_page(page, "Run")
    on_first_screen(page.get_by_text("120 scenarios of 500 trials"))


@pytest.mark.journey
def test_a_download_has_the_width_that_was_only_just_typed(page, site):
    page.goto(f"{site}/?study=IV&g=8")
    expect(drawn(page).first).to_be_attached()
    button(page, "Download this chart").or_(page.get_by_test_id("stPopoverButton")).first.click()
    page.get_by_label("Width (mm)").fill("89")
    assert ElementTree.parse(downloaded(page, button(page, "SVG"))).getroot().get("width") == "252pt"
    for label, start in STARTS.items():
        settled(page)
        path = downloaded(page, button(page, label))
        assert path.read_bytes().startswith(start)
    assert Path("iv-by-sites.csv").read_text().startswith("sites,")
    page.keyboard.press("Escape")
    page.get_by_text("Share this view").click()
    view = downloaded(page, button(page, "Offline HTML of this page")).read_text()
    assert view.count("<svg") == 1
    assert "Over 12 scenarios, Hub sharing (hsm) with coding" in view
    assert "Study IV, g = 8" in view
    assert 'width="252pt"' in view
    page.context.set_offline(True)
    page.goto(path.as_uri())
    expect(page.locator("svg").get_by_text("saving against ring size")).to_be_visible()


@pytest.mark.journey
def test_the_comparison_outlives_other_pages_and_a_reload_there(page, site):
    page.goto(f"{site}/compare")
    choose(page, "Measure", "Hops")
    page.wait_for_url("**y=hops**")
    open_page(page, "Savings")
    page.get_by_role("button", name="Show Un-hubbed ring, separate").click()
    page.wait_for_url("**study=IV**")
    choose(page, "Scheme", "Relay ring (relay), coded")
    expect(page.get_by_text("and Relay ring (relay) without coding needs")).to_be_visible()
    open_page(page, "Run")
    page.wait_for_url(lambda url: "/run?" in url and "source=bundled" in url)
    page.reload()
    settled(page)
    left_over = page.url.replace("/run?", "/?")
    open_page(page, "Savings")
    expect(page.get_by_text("and Relay ring (relay) without coding needs")).to_be_visible()
    page.goto(left_over)
    expect(page.get_by_text("and Relay ring (relay) without coding needs")).to_be_visible()
    open_page(page, "Compare")
    expect(page.get_by_text("--y hops")).to_be_visible()
    page.context.grant_permissions(["clipboard-read"])
    settled(page)
    button(page, "Copy").click()
    assert re.fullmatch(r"ringcode figure .* --y hops .*\.pdf", page.evaluate("navigator.clipboard.readText()"))
    page.get_by_role("spinbutton", name="Width (mm)").fill("89")
    assert b"/MediaBox [0 0 252 " in downloaded(page, button(page, "PDF")).read_bytes()
    settled(page)
    assert r"\begin{tabular}" in downloaded(page, button(page, "LaTeX table")).read_text()


@pytest.mark.journey
def test_back_from_a_trial_returns_to_the_same_chart_and_point(page, site):
    page.goto(f"{site}/?study=V&view=heat-map&trial=best")
    settled(page)
    drawn(page, "rect").first.click(position={"x": 6, "y": 6})
    trial = page.get_by_text("Of the trials of the point at ring size = 20, mean rate = 2, it has the largest")
    expect(trial).to_be_visible()
    sentence = trial.inner_text()
    settled(page)
    button(page, "Open this ring in the Planner").click()
    page.wait_for_url("**/planner**")
    expect(page.locator("h1")).not_to_have_text("What network coding saves")
    expect(page.get_by_text(re.search(r"trial \d+ of scenario \w+", sentence)[0]).first).to_be_visible()
    page.go_back()
    expect(trial).to_have_text(sentence)
    expect(page.get_by_text("Darker blue is more")).to_be_visible()


def upload(page, path):
    settled(page)
    page.locator("input[type=file]").set_input_files(path)


@pytest.mark.journey
def test_an_uploaded_experiment_runs_is_found_after_a_reload_and_stops_quietly(page, site, tmp_path):
    Path("mine.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    page.goto(f"{site}/run?source=file")
    upload(page, experiment("code.toml", schemes=[f"{tmp_path / 'mine.py'}:f"]))
    expect(page.get_by_text("may not open files or run code")).to_be_visible()
    assert not Path("ran").exists()
    upload(page, experiment("long.toml", trials=9_000_000))
    expect(page.get_by_text("2 scenarios of 9,000,000 trials")).to_be_visible()
    settled(page)
    page.get_by_role("textbox", name="Results folder").fill(str(tmp_path / "out"))
    button(page, "Run it here").click()
    expect(page.get_by_role("progressbar").first).to_be_visible()
    page.reload()
    expect(page.get_by_text("which you uploaded earlier")).to_be_visible()
    progress = page.get_by_text(re.compile(r"Running into .*: [1-9].* of 18,000,000 trials"))
    expect(progress).not_to_have_text(progress.inner_text())
    button(page, "Stop").click()
    expect(page.get_by_text("You stopped the sweep")).to_be_visible()
    expect(page.get_by_test_id("stAlert")).to_have_count(0)
    button(page, "Show its results").click()
    expect(page.get_by_text("Partial results:").first).to_be_visible()
    assert len(rows("out"))


@contextmanager
def reverse_proxy(upstream, folder):
    """nginx as the manual sets it up, on loopback."""
    if not (nginx := shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")):
        skip_outside_ci("No nginx was found. Install nginx-light.")
    port = free_port()
    manual = (ROOT / "docs/dashboard.md").read_text()
    location = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1].replace("http://127.0.0.1:8501", upstream)
    scratch = "".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}}\n"
        f"http {{ access_log off; {scratch} server {{ listen 127.0.0.1:{port}; {location} }} }}"
    )
    with background([nginx, "-e", "stderr", "-c", folder / "nginx.conf"], folder / "nginx.log"):
        wait_for(lambda: listening(port))
        yield f"http://127.0.0.1:{port}"


@pytest.mark.journey
def test_read_only_behind_a_reverse_proxy(page, shared_site, paper_folder, tmp_path):
    before = {path: path.stat().st_mtime_ns for path in paper_folder.rglob("*")}
    with reverse_proxy(shared_site, tmp_path) as site:
        page.goto(f"{site}/?study=III")
        expect(drawn(page).first).to_be_attached()
        expect(page.get_by_text("Results folder")).to_have_count(0)
        for name, text in PAGES.items():
            open_page(page, name)
            expect(page.get_by_text(text).first).to_be_visible()
            expect(page.locator("h1")).to_have_count(1)
            expect(page.get_by_role("link", name=name, exact=True)).to_have_attribute("aria-current", "page")
            settled(page)
            expect(page.get_by_role("button", name=re.compile("^Run "))).to_have_count(0)
        page.wait_for_url("**study=III**")
        page.get_by_text("Share this view").click()
        expect(page.locator(".code")).to_contain_text(site)
        assert "Study III" in downloaded(page, button(page, "Offline HTML of this page")).read_text()
        page.goto("about:blank")
    assert before == {path: path.stat().st_mtime_ns for path in paper_folder.rglob("*")}


@pytest.mark.journey
def test_with_no_results_a_button_runs_the_paper(page, site, tmp_path):
    page.goto(f"{site}/?folder={tmp_path / 'fresh'}")
    expect(page.get_by_text("does not exist")).to_be_visible()
    button(page, "Run the paper experiment").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.locator(".card").first).to_contain_text("12.5%")
