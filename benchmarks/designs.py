"""Priced designs on ordinary equipment: their time, their memory, and how near their bounds they come."""

import json
from pathlib import Path

import ringcode
from benchmarks import rings
from benchmarks.measure import command, report, seconds_to_stop
from ringcode import Instance

SIZES = ((12, 60, 10), (30, 300, 60), (100, 2000, 300))  # sites, services and the most seconds
HUB_EFFORT = 0.02
RELAY_SITE = 15_000


def run(scratch: Path) -> None:
    ring = scratch / "priced.json"
    for sites, services, seconds in SIZES:
        cases = {"two named relays": (0, ["--relays", f"S0,S{sites // 2}"]), "any relays": (RELAY_SITE, [])}
        for relays, (relay_site, flags) in cases.items():
            name, instance = (
                f"{sites} sites, {services:,} services, {relays}",
                rings.priced(services, sites, relay_site),
            )
            ringcode.save(instance, ring)
            made = command("plan", ring, *flags, "--json")
            plan = json.loads(made.output)
            report(f"{name}: time", made.seconds, "s", most=seconds)
            report(f"{name}: memory", made.megabytes, "MB", most=2000)
            report(f"{name}: cost", plan["cost"])
            report(f"{name}: cost over its bound", plan["cost"] / plan["cost_bound"])
            if not flags:
                report(f"{name}: cost over the best single hub", plan["cost"] / _best_hub(instance), most=1)
    report("The same with a time limit of 20 s: time", command("plan", ring, "--time-limit", 20).seconds, "s", most=40)
    report(
        "The same: time to stop after Ctrl-C",
        max(seconds_to_stop("plan", ring, after=at) for at in (5, 60)),
        "s",
        most=2,
    )


def _best_hub(instance: Instance) -> float:
    """Every site is tried as the only relay with little effort, and the best two again with the usual effort."""

    def cost(site: str, effort: float) -> float:
        return ringcode.plan(instance, relays=[site], effort=effort).objective

    likeliest = sorted(instance.ring, key=lambda site: cost(site, HUB_EFFORT))[:2]
    return min(cost(site, 1) for site in likeliest)
