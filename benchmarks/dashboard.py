"""How fast the pages answer. These are the server's times, without the browser's drawing."""

import os
import statistics
import time
from pathlib import Path

from streamlit.testing.v1 import AppTest

from benchmarks.measure import command, report
from ringcode_dashboard.server import FOLDER_VARIABLE


def run(scratch: Path) -> None:
    for name, trials in (("the paper's results", 500), ("10 million rows", 21_000)):
        os.environ[FOLDER_VARIABLE] = str(scratch / f"shown{trials}")
        command("sweep", "--trials", trials, "--out", os.environ[FOLDER_VARIABLE])
        page = _page("savings")
        changes = [
            ("g", "8"),
            ("rate", "2"),
            ("g", "all"),
            ("study", "V"),
            ("baseline", "relay:coded"),
            ("study", "III"),
        ]
        times = [_timed(page.selectbox(key=f"savings.{key}").set_value(value)) for key, value in changes]
        report(f"a filter on {name}, the slowest of {len(times)}", max(times), "s", most=0.5)
    page = _page("planner")
    page.segmented_control(key="planner.source").set_value("random").run()
    times = [_timed(next(box for box in page.number_input if box.label == "Trial").set_value(n)) for n in range(1, 9)]
    report(
        f"a change to a 10-group instance (median {statistics.median(times):.2f} s), the slowest",
        max(times),
        "s",
        most=1,
    )


def _page(path: str) -> AppTest:
    script = f"from ringcode_dashboard.views.navigation import show\nshow({path!r})"
    return AppTest.from_string(script, default_timeout=120).run()


def _timed(changed: object) -> float:
    started = time.perf_counter()
    if changed.run().exception:
        raise SystemExit("The page failed.")
    return time.perf_counter() - started
