"""How often `--prove` closes the gap, and the gain from coding between proved optima. Times are processor seconds."""

import itertools
import random
import time
from collections.abc import Iterable
from pathlib import Path

import ringcode
from benchmarks import rings
from benchmarks.measure import report, seconds_to_stop
from ringcode import Instance, Plan
from ringcode_batch.analysis.coding_worth import between_optima

SEED = 2026
SMALL_RINGS, GAIN_TRIALS = 30, 12
MOST_SECONDS = 30


def run(scratch: Path) -> None:
    for topology in ("hub", "unhubbed"):  # compile first
        ringcode.plan(
            ringcode.draw(g=8, n_max=4, r_max=3, overlap=True, ring_size=7), topology=topology, prove=True, effort=0.02
        )
    grid = itertools.product((8, 16), (3, 5), (2, 4, 6, 8, 10, 12))
    table = (
        ringcode.draw(g=g, r_max=r_max, n_max=n_max, overlap=True, seed=SEED, trial=trial)
        for trial, (g, r_max, n_max) in enumerate(grid)
    )
    _share_proved("Table III", table, "hub", 80)
    _share_proved("un-hubbed rings of up to 6 sites and 6 groups", map(_small_ring, range(SMALL_RINGS)), "unhubbed", 90)
    for groups, gap in ((12, 3), (60, 6)):
        one_ring(f"13 sites and {groups} groups", rings.dense(groups), gap)
    ringcode.save(rings.hard_to_prove(), ring := scratch / "hard.json")
    lasting = ("plan", ring, "--prove", "--effort", 4)  # at the default effort it may end before the last Ctrl-C
    slowest = max(seconds_to_stop(*lasting, after=after) for after in (2, 4, 6, 8))
    report("the slowest stop of --prove after Ctrl-C", slowest, "s", most=2)


def one_ring(name: str, instance: Instance | Path, most_gap: float | None = None) -> None:
    plan, seconds = _proved(instance, "hub")
    figures = f"{plan.ports} ports, bound {plan.lower_bound}, {seconds:.0f} s"
    report(f"{name}, hub, with --prove ({figures})", 100 * plan.gap, "% above the bound", most=most_gap)


def coding_gain(scratch: Path) -> None:
    small = {"g": 8, "n_max": 4, "r_max": 3, "groups": 4, "ring_size": 5}
    large = {"g": 8, "n_max": 6, "r_max": 3}
    for name, settings, topology in (
        ("small", small, "hub"),
        ("small", small, "unhubbed"),
        ("large", large, "unhubbed"),
    ):
        drawn = [ringcode.draw(**settings, overlap=True, seed=SEED, trial=trial) for trial in range(GAIN_TRIALS)]
        pairs = [
            [ringcode.plan(ring, topology=topology, coding=coding, prove=name == "small") for coding in (True, False)]
            for ring in drawn
        ]
        coded, least_coded = (sum(getattr(pair[0], key) for pair in pairs) for key in ("ports", "lower_bound"))
        uncoded, least_uncoded = (sum(getattr(pair[1], key) for pair in pairs) for key in ("ports", "uncoded_bound"))
        closed = sum(all(plan.ports == plan.limited_bound for plan in pair) for pair in pairs)
        totals = f"coded {least_coded} to {coded} ports, uncoded {least_uncoded} to {uncoded}"
        print(f"  {name} rings, {topology}: both optima proved on {closed} of {len(pairs)}; {totals}")
        report("  the gain between the plans", 100 * (1 - coded / uncoded), "%")
        report("  between the optima, at least", max(0, 100 * (1 - coded / least_uncoded)), "%")
        report("  and at most", 100 * (1 - least_coded / uncoded), "%")


def hub_gain(scratch: Path) -> None:
    """On the rings of the paper's Table III."""
    results = ringcode.sweep("optima", scratch / "optima", quiet=True)
    (found,) = between_optima(results).to_dict("records")
    report("rings with both optima proved", found["proved"], least=found["rings"])
    name = f"the range of the true gain ({found['least']:.2f}% to {found['most']:.2f}%)"
    report(name, found["most"] - found["least"], "points", most=1)


def _small_ring(trial: int) -> Instance:
    noise = random.Random(SEED + trial)
    sites = noise.randint(4, 6)
    return ringcode.draw(
        g=noise.choice((4, 8, 16)), r_max=noise.choice((3, 5)), n_max=noise.randint(3, sites),
        groups=noise.randint(2, 6), overlap=True, ring_size=sites, seed=SEED, trial=trial,
    )  # fmt: skip


def _proved(instance: Instance | Path, topology: str) -> tuple[Plan, float]:
    started = time.process_time()
    return ringcode.plan(instance, topology=topology, prove=True), time.process_time() - started


def _share_proved(name: str, instances: Iterable[Instance], topology: str, least: int) -> None:
    before, plans, seconds = [], [], []
    for instance in instances:
        plan, took = _proved(instance, topology)
        before.append(ringcode.plan(instance, topology=topology))
        plans.append(plan)
        seconds.append(took)
    shares = [100 * sum(plan.status == "optimal" for plan in some) / len(some) for some in (before, plans)]
    report(f"{name} ({len(plans)} rings), proved without --prove", shares[0], "%")
    report("  with --prove", shares[1], "%", least=least)
    report(
        "  given a cheaper plan", sum(new.ports < old.ports for old, new in zip(before, plans, strict=True)), "rings"
    )
    report("  the widest gap left", max(plan.ports - plan.lower_bound for plan in plans), "ports")
    report("  the mean time", sum(seconds) / len(seconds), "s")
    report("  the longest", max(seconds), "s", most=MOST_SECONDS)
