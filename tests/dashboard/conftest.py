"""What the tests of the pages share: two servers, a browser, and a way to run a page without either."""

import re

import pytest
from streamlit.testing.v1 import AppTest

from browser import chromium, served
from ringcode_dashboard.pages import folders
from ringcode_dashboard.server import FOLDER_VARIABLE

LAPTOP = {"width": 1366, "height": 768}
NO_MOTION = """{
  const sheet = new CSSStyleSheet();
  sheet.replaceSync("*, ::before, ::after { animation: none !important; transition: none !important }");
  document.adoptedStyleSheets = [sheet];
  // An expander opens by a script's animation, during which a button in it can slide away from a click.
  const animate = Element.prototype.animate;
  Element.prototype.animate = function (frames) { return animate.call(this, frames, 0) };
}"""


@pytest.fixture
def visit(paper_folder, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(paper_folder))
    monkeypatch.setattr(folders.st, "get_option", lambda name: "127.0.0.1")

    def visit(path, **query):
        page = AppTest.from_string(
            f"from ringcode_dashboard.pages.navigation import show\nshow({path!r})", default_timeout=200
        )
        page.query_params.update({name: str(value) for name, value in query.items()})
        assert not page.run().exception
        return page

    return visit


@pytest.fixture(scope="session")
def site(paper_folder, tmp_path_factory):
    with served(paper_folder, tmp_path_factory.mktemp("site") / "log") as url:
        yield url


@pytest.fixture(scope="session")
def shared_site(paper_folder, tmp_path_factory):
    with served(paper_folder, tmp_path_factory.mktemp("shared") / "log", "--read-only") as url:
        yield url


@pytest.fixture(scope="module")
def tab():
    """A laptop's window, and its faults. Tests share it, since it loads Streamlit much faster the second time.

    It ends with the module, because Playwright's event loop would upset a later test's Dask client.
    """
    with chromium() as browser:
        page, faults = browser.new_page(viewport=LAPTOP, reduced_motion="reduce"), []
        page.set_default_timeout(120_000)
        page.add_init_script(NO_MOTION)

        def logged(message):
            # Opened at a page's own address, Streamlit first looks for its server below that address.
            probe = re.search(r"/[\w-]+/_stcore/(health|host-config)$", message.location["url"])
            faults.extend([message.text] if message.type == "error" and not probe else [])

        page.on("console", logged)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: faults.extend(re.findall(r"^https?://(?!127\.0\.0\.1).*", request.url)))
        yield page, faults


@pytest.fixture
def page(tab, site):
    """A new visitor's page, which has no error in its console, and tries to reach nothing beyond this machine."""
    page, faults = tab
    faults.clear()
    yield page
    found = list(faults)
    page.context.set_offline(False)
    page.set_viewport_size(LAPTOP)
    page.goto(f"{site}/_stcore/health")  # a blank page would end the process that holds the compiled scripts
    page.context.clear_cookies()
    assert not found
