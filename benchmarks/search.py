"""The search on any traffic, under limits, and against the first release's search."""

import json
from pathlib import Path

import ringcode
from benchmarks import rings
from benchmarks.measure import ROOT, checked_out, command, report, script

FIRST_RELEASE = "f7fd505"
SMALL_RINGS = 100
TABLE_V = """
import time, ringcode
grid = [(g, r, n, t) for g in (8, 16) for r in (3, 5) for n in range(2, 13, 2) for t in range(3)]
drawn = [ringcode.draw(g=g, r_max=r, n_max=n, overlap=True, trial=t) for g, r, n, t in grid]
ringcode.plan(drawn[-1], effort=0.01)
started = time.process_time()
print(sum(ringcode.plan(ring, effort={effort}).ports for ring in drawn), time.process_time() - started)
"""


def run(scratch: Path) -> None:
    _against_the_first_release(scratch)
    _any_traffic(scratch)
    _time_limit(scratch)
    _small_optima()


def _against_the_first_release(scratch: Path) -> None:
    if not (old := checked_out(FIRST_RELEASE, scratch)):
        return

    def table_v(root: Path, effort: float) -> list[float]:
        return list(map(float, script(TABLE_V.format(effort=effort), root).split()))

    (old_ports, old_seconds), (ports, seconds) = table_v(old, 1), table_v(ROOT, 0.3)
    report("Table V at effort 0.3, ports over the first release's at effort 1", ports / old_ports, most=1)
    report("and processor time over that release's", seconds / old_seconds, most=0.25)


def _any_traffic(scratch: Path) -> None:
    for name, instance, seconds, megabytes in (
        ("a full matrix of 15 sites", rings.matrix(15), 15, 300),
        ("80 mixed services on 16 sites", rings.mixed(80, 16), 15, 300),
        ("a full matrix of 50 sites", rings.matrix(50), 60, 1000),
    ):
        ringcode.save(instance, scratch / "ring.json")
        made = command("plan", scratch / "ring.json", "--json")
        plan, star = json.loads(made.output), ringcode.plan(instance, "star").ports
        report(
            f"{name} ({plan['ports']} ports, bound {plan['lower_bound']}, star {star})", made.seconds, "s", most=seconds
        )
        report("and its memory", made.megabytes, "MB", most=megabytes)


def _time_limit(scratch: Path) -> None:
    ringcode.save(rings.pairs(50_000, 10_000), scratch / "ring.json")
    star = command("plan", scratch / "ring.json", "--scheme", "star").seconds
    limited = command("plan", scratch / "ring.json", "--time-limit", 2).seconds
    report(
        f"50,000 pairs with --time-limit 2 ({limited:.1f} s), less 2 s, over star's time", (limited - 2) / star, most=2
    )


def _small_optima() -> None:
    optimal = unknown = 0
    for instance in map(rings.small_circuits, range(SMALL_RINGS)):
        ports, proved = ringcode.plan(instance, coding=False).ports, ringcode.plan(instance, coding=False, prove=True)
        bound = max(proved.lower_bound, proved.uncoded_bound or 0)
        optimal += ports == bound
        unknown += ports == proved.ports > bound
    report(
        f"small rings of circuits at their proved optimum ({unknown} unproved)",
        100 * optimal / SMALL_RINGS,
        "%",
        least=95,
    )
