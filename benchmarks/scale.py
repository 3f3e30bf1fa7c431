"""Rings ten times the usual size, and input past the limits."""

import json
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl

import ringcode
from benchmarks import rings
from benchmarks.measure import command, report


def run(scratch: Path) -> None:
    for name, groups in (("usual", 1500), ("large", 15_000)):
        ringcode.save(rings.skewed(groups, groups // 10), scratch / f"{name}.xlsx")
    for scheme in ("hsm", "relay", "star", "best"):
        usual, large = (
            command("plan", scratch / f"{name}.xlsx", "--scheme", scheme, "--out", scratch / f"{name}.json")
            for name in ("usual", "large")
        )
        ports = json.loads((scratch / "large.json").read_text())["ports"]
        name = f"{scheme}, 1,500 to 15,000 groups"
        report(f"{name}, time ({large.seconds:.1f} s, {ports:,} ports)", large.seconds / usual.seconds, "times")
        report(f"{name}, memory ({large.megabytes:.0f} MB)", large.megabytes / usual.megabytes, "times")
    for scheme in ("star", "best"):
        _keeping(scratch, scheme)
    slowest = max(command(*arguments, status=2).seconds for arguments in _too_large(scratch))
    report("the slowest refusal of input past a limit", slowest, "s", most=2)


def _keeping(scratch: Path, scheme: str) -> None:
    """A year in which one group in twenty ceases, as many are new, and one takes the place of another."""
    afresh, keeping = [], []
    for groups in (1500, 15_000):
        ring, changes = rings.skewed(groups + groups // 20, groups // 10), groups // 20
        ringcode.save(replace(ring, groups=ring.groups[:-changes]), scratch / "before.json")
        ringcode.save(
            replace(ring, groups=[replace(ring.groups[0], name="heir"), *ring.groups[changes:]]), scratch / "after.json"
        )
        afresh.append(command("plan", scratch / "before.json", "--scheme", scheme, "--out", scratch / "kept.json"))
        options = ["--scheme", scheme, "--keep", scratch / "kept.json", "--out", scratch / "grown.json"]
        keeping.append(command("plan", scratch / "after.json", *options))
    name = f"{scheme} with --keep, 1,500 to 15,000 groups, time ({keeping[1].seconds:.1f} s)"
    report(name, keeping[1].seconds / keeping[0].seconds, "times", most=10)
    report(f"the same rings without --keep ({afresh[1].seconds:.1f} s)", afresh[1].seconds / afresh[0].seconds, "times")


def _too_large(scratch: Path) -> list[list[object]]:
    texts = {
        "groups.csv": "group,members,rate\n" + "".join(f"g{i},A;B,1\n" for i in range(60_000)),
        "sites.csv": "group,site,rate\n" + "".join(f"g{i // 2},s{i},1\n" for i in range(20_000)),
        "slots.csv": "group,members,rate\ng,A;B,1000000000\n",
        "deep.json": "[" * 10**6,
        "bytes.csv": "x" * 60_000_000,
    }
    for name, text in texts.items():
        (scratch / name).write_text(text)
    with zipfile.ZipFile(scratch / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("xl/worksheets/sheet1.xml", " " * 10**8)
    workbook = openpyxl.Workbook()
    workbook.active["A1"], workbook.active["XFD1048576"] = "group", "stray"
    workbook.save(scratch / "corner.xlsx")
    many = list(range(2, 200))
    (scratch / "many.toml").write_text(
        f'[[study]]\nname="a"\ntopology="hub"\nschemes=["ffd"]\ng={many}\nr_max={many}\nn_max={many}'
    )
    plans = [["plan", scratch / name, "-g", 8] for name in (*texts, "packed.xlsx", "corner.xlsx")]
    return [*plans, ["sweep", scratch / "many.toml"]]
