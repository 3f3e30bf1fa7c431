"""Reading a large workbook, with every cell accounted for."""

import os
import random
from collections.abc import Callable
from pathlib import Path

import ringcode
from benchmarks import rings
from benchmarks.measure import report
from ringcode_engine.files.spreadsheets import to_workbook

SERVICES = 15_000


def run(scratch: Path) -> None:
    instance, saved, register = rings.skewed(SERVICES, 1500), scratch / "saved.xlsx", scratch / "register.xlsx"
    ringcode.save(instance, saved)
    ringcode.save(instance, saved.with_suffix(".json"))
    register.write_bytes(_register())
    workbook = _fastest(lambda: ringcode.load(saved))
    report("15,000 groups from a workbook, processor time", workbook, "s", most=2)
    as_json = _fastest(lambda: ringcode.load(saved.with_suffix(".json")))
    # Reading only a workbook's values took about 1.3 times as long as JSON. Seeing its formats may double that.
    report("the same, against JSON", workbook / as_json, "times", most=2.6)
    seconds = _fastest(lambda: ringcode.load(register, line="OTU4"))
    report("a register of 15,000 circuits with a total and unused columns, processor time", seconds, "s", most=2)


def _register() -> bytes:
    draw, sites = random.Random(1), [f"Site {number}" for number in range(100)]
    rows: list[dict[str, object]] = [
        {"Circuit ID": f"C{number}", "Customer": f"Customer {draw.randrange(500)}"}
        | dict(zip(("A end", "Z end"), draw.sample(sites, 2), strict=True))
        | {"Rate (Gbit/s)": draw.choice((1, 2.5, 10, 100)), "Status": draw.choice(("Live", "Ordered"))}
        for number in range(SERVICES)
    ]
    return to_workbook({"circuits": [*rows, {"Rate (Gbit/s)": sum(row["Rate (Gbit/s)"] for row in rows)}]})


def _fastest(work: Callable[[], object]) -> float:
    """In processor seconds, with those of the process that parses a workbook."""
    seconds = []
    for _ in range(3):
        started = sum(os.times()[:4])
        work()
        seconds.append(sum(os.times()[:4]) - started)
    return min(seconds)
