"""Reading a large workbook, with every cell accounted for."""

import os
import random
from collections.abc import Callable
from pathlib import Path

import xlsxwriter

import ringcode
from benchmarks import rings
from benchmarks.measure import report

SERVICES = 15_000


def run(scratch: Path) -> None:
    instance, saved, register = rings.skewed(SERVICES, 1500), scratch / "saved.xlsx", scratch / "register.xlsx"
    ringcode.save(instance, saved)
    ringcode.save(instance, saved.with_suffix(".json"))
    _write_register(register)
    workbook = _fastest(lambda: ringcode.load(saved))
    report("15,000 groups from a workbook, processor time", workbook, "s", most=2)
    as_json = _fastest(lambda: ringcode.load(saved.with_suffix(".json")))
    # Reading only a workbook's values took about 1.3 times as long as JSON. Seeing its formats may double that.
    report("the same, against JSON", workbook / as_json, "times", most=2.6)
    seconds = _fastest(lambda: ringcode.load(register, line="OTU4"))
    report(
        "a register of 15,000 circuits with formats, a total and unused columns, processor time", seconds, "s", most=2
    )


def _write_register(path: Path) -> None:
    """Its merged title, number format and formula leave the reader no short cut."""
    draw, sites = random.Random(1), [f"Site {number}" for number in range(100)]
    with xlsxwriter.Workbook(path) as book:
        sheet, decimals, total = book.add_worksheet("Circuits"), book.add_format({"num_format": "0.0"}), 0.0
        sheet.merge_range("A1:F1", "Register")
        sheet.write_row(1, 0, ["Circuit ID", "Customer", "A end", "Z end", "Status", "Rate (Gbit/s)"])
        for row in range(2, SERVICES + 2):
            customer, status = f"Customer {draw.randrange(500)}", draw.choice(("Live", "Ordered"))
            sheet.write_row(row, 0, [f"C{row}", customer, *draw.sample(sites, 2), status])
            sheet.write(row, 5, rate := draw.choice((1, 2.5, 10, 100)), decimals)
            total += rate
        sheet.write_formula(SERVICES + 2, 5, f"=SUM(F3:F{SERVICES + 2})", decimals, total)


def _fastest(work: Callable[[], object]) -> float:
    """In processor seconds, with those of the process that parses a workbook."""
    seconds = []
    for _ in range(3):
        started = sum(os.times()[:4])
        work()
        seconds.append(sum(os.times()[:4]) - started)
    return min(seconds)
