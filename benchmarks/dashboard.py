"""How fast the pages answer. These are the server's times, without the browser's drawing."""

import os
import statistics
import time
from collections.abc import Sequence
from pathlib import Path

from streamlit.testing.v1 import AppTest

from benchmarks.measure import command, experiment_file, paper_study, report
from ringcode_batch.analysis import cache
from ringcode_dashboard.server import FOLDER_VARIABLE

FILTERS = [("g (units per wavelength)", "8"), ("Mean rate (units)", "2"), ("g (units per wavelength)", "all")]
FIGURES = (
    "--y ports --x n_max --schemes hsm,relay,lower_bound",
    "--y saving --x sites",
    "--y gap --panels g",
    "--y optimal --kind bars --x g",
    "--y seconds --log-y",
    "--y ports --x hops",
    "--y ports --x seconds",
    "--kind distribution --y gap",
    "--kind distribution --y seconds --x g",
    "--kind profile",
    "--kind profile --y seconds",
)


def figures(folder: Path) -> None:
    times = {
        options: command("figure", folder, *options.split(), "--out", folder / "f.pdf").seconds for options in FIGURES
    }
    slowest = max(times, key=times.__getitem__)
    name = f"a figure of 10 million rows as a command (median {statistics.median(times.values()):.2f} s)"
    report(f"{name}, the slowest of {len(times)} ({slowest})", times[slowest], "s", most=2)


def site(folder: Path) -> None:
    """Without the kept sums, so that it reads every row."""
    (folder / cache.FILE).unlink()
    written = command("report", folder, "--site", folder.with_name("site"))
    report("a site for 10 million rows", written.seconds, "s", most=60)
    report("  its peak memory", written.megabytes, "MB", most=1000)


def filters(name: str, folder: Path, changes: Sequence[tuple[str, str]]) -> None:
    os.environ[FOLDER_VARIABLE] = str(folder)
    for path in ("savings", "compare"):
        page = page_of(path)
        boxes = ((box, value) for label, value in changes for box in page.selectbox if box.label == label)
        times = [_timed(box.set_value(value)) for box, value in boxes]
        report(f"a filter of {path} on {name}, the slowest of {len(times)}", max(times), "s", most=0.25)


def run(scratch: Path) -> None:
    study = paper_study("V", "unhubbed", "hsm", "relay")
    command("sweep", experiment_file(scratch / "one.toml", study), "--trials", 105_000, "--out", scratch / "one")
    figures(scratch / "one")
    site(scratch / "one")
    command("sweep", "--out", scratch / "shown")
    filters("10 million rows", scratch / "one", FILTERS)
    filters("the paper's results", scratch / "shown", [*FILTERS, ("Study", "V"), ("Against", "relay:coded")])
    page = page_of("planner")
    next(one for one in page.segmented_control if one.label == "Start from").set_value("random").run()
    times = [_timed(next(box for box in page.number_input if box.label == "Trial").set_value(n)) for n in range(1, 9)]
    report(
        f"a change to a 10-group instance (median {statistics.median(times):.2f} s), the slowest",
        max(times),
        "s",
        most=1,
    )


def page_of(path: str) -> AppTest:
    script = f"from ringcode_dashboard.pages.navigation import show\nshow({path!r})"
    return AppTest.from_string(script, default_timeout=120).run()


def _timed(changed: object) -> float:
    started = time.perf_counter()
    if changed.run().exception:
        raise SystemExit("The page failed.")
    return time.perf_counter() - started
