"""The time of a business case, and how the Planner answers one visitor while others' searches run."""

import statistics
import time
from functools import partial
from pathlib import Path

import ringcode
from benchmarks import rings
from benchmarks.dashboard import page_of
from benchmarks.measure import command, report
from ringcode_dashboard.pages.planning.workers import Search
from ringcode_engine.samples.examples import metro_priced

MOST_SECONDS = 30


def run(scratch: Path) -> None:
    for name, instance in {"the example": metro_priced(), "8 sites and 25 services": rings.priced(25, 8)}.items():
        ringcode.save(instance, scratch / "case.xlsx")
        one_ring(name, scratch / "case.xlsx", scratch)
    page = page_of("planner")

    def seconds() -> float:
        times = []
        for _ in range(9):
            started = time.perf_counter()
            page.run()
            times.append(time.perf_counter() - started)
        return statistics.median(times)

    alone = seconds()
    searches = [Search(partial(ringcode.plan, rings.priced(300, 30), seed=seed)) for seed in (1, 2)]
    time.sleep(4)
    report(f"the Planner beside two other searches, over its {alone:.2f} s alone", seconds() / alone, most=2)
    started = time.perf_counter()
    for search in searches:
        search.abandon()
    for search in searches:
        search.future.exception()
    report("the time until a stopped search has ended", time.perf_counter() - started, "s", most=3)


def one_ring(name: str, file: Path, scratch: Path) -> None:
    made = command("case", file, "--out", scratch / "case.pdf")
    report(f"{name}: its case as PDF", made.seconds, "s", most=MOST_SECONDS)
