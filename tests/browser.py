"""Real Chromium: the system's, or else one that Playwright installs."""

import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

from support import skip_outside_ci


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
        lacking = path is None and not Path(playwright.chromium.executable_path).exists()
        install = [sys.executable, "-m", "playwright", "install", "chromium"]
        if lacking and subprocess.run(install, capture_output=True).returncode:
            skip_outside_ci("No Chromium was found, and Playwright could not install one. Install chromium.")
        browser = playwright.chromium.launch(executable_path=path)
        yield browser
        browser.close()
