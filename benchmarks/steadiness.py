"""How often a looser request gets a dearer plan than a tighter one, which a perfect search would never give."""

import math
import multiprocessing
import random
from dataclasses import replace
from pathlib import Path

import ringcode
from benchmarks import rings
from benchmarks.measure import report

RINGS = 300  # for each objective
BY_SEED_ALONE = "than that plan with no limit added"  # has no target: it shows how much of the miss is luck
KINDS = (rings.small_groups, rings.small_circuits, rings.small_multicasts)


def run(_: Path) -> None:
    with multiprocessing.get_context("spawn").Pool() as pool:
        for objective in ("ports", "transceivers"):
            extra = pool.starmap(_extra_cost, [(seed, objective) for seed in range(RINGS)], chunksize=1)
            for name in extra[0]:
                dearer = [own[name] for own in extra if own[name] > 0]
                count = f"{len(dearer)} of {RINGS}" + (f", by at most {max(dearer)}" if dearer else "")
                most = None if name == BY_SEED_ALONE else 1
                report(f"more {objective} {name} ({count})", 100 * len(dearer) / RINGS, "%", most=most)


def _extra_cost(seed: int, objective: str) -> dict[str, float]:
    """The rings take turns in their kind, in whether they may code, and in having a limit of two taps throughout."""
    noise, ring = random.Random(seed), KINDS[seed % 3](seed)
    ring = replace(ring, km=[noise.choice([5, 10, 20, 40]) for _ in ring.ring])
    request = {"minimise": objective, "coding": bool(seed % 2), "max_taps": 2 if seed // 6 % 2 else None}

    def cost(**more: object) -> float:
        try:
            return ringcode.plan(ring, **request | more).objective
        except ringcode.LimitError:
            return math.inf

    # A plan from another seed is known to fit its own wavelengths, so that limit should cost nothing over it.
    known = ringcode.plan(ring, **request, seed=2)
    limits = {
        "max_hops": noise.choice([2, 3, 4]),
        "max_taps": 1 if request["max_taps"] else noise.choice([2, 3]),
        "max_km": sum(ring.km) * noise.choice([0.7, 0.85, 1]),
        "relays": noise.sample(ring.ring, len(ring.ring) - noise.randint(1, 2)),
        "whole_clients": True,
        "max_wavelengths": known.wavelengths,
    }
    free, tight = cost(), {name: cost(**{name: value}) for name, value in limits.items()}
    extra = {f"without {name} than with it": free - own for name, own in tight.items()}
    return extra | {
        "with max_wavelengths than a known plan within it": tight["max_wavelengths"] - known.objective,
        BY_SEED_ALONE: free - known.objective,
    }
