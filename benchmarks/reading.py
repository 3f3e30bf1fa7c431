"""Reading a large workbook as its author sees it."""

import time
from collections.abc import Callable
from pathlib import Path

import ringcode
from benchmarks import rings
from benchmarks.measure import report


def run(scratch: Path) -> None:
    instance, path = rings.skewed(15_000, 1500), scratch / "reading.xlsx"
    ringcode.save(instance, path)
    ringcode.save(instance, path.with_suffix(".json"))
    workbook = _fastest(lambda: ringcode.load(path))
    report("15,000 groups from a workbook", workbook, "s")
    as_json = _fastest(lambda: ringcode.load(path.with_suffix(".json")))
    # Reading only a workbook's values took about 1.3 times as long as JSON. Seeing its formats may double that.
    report("the same, against JSON", workbook / as_json, "times", most=2.6)


def _fastest(work: Callable[[], object]) -> float:
    seconds = []
    for _ in range(3):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    return min(seconds)
