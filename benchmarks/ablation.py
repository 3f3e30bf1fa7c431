"""What each move and each start of the search adds: the same rings are planned without it."""

import multiprocessing
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ringcode
from benchmarks import rings
from ringcode_engine.solvers.search import grooming, moves, nearby, stage, starts

RINGS = 48
Requests = list[tuple[ringcode.Instance, dict[str, Any]]]


def families() -> dict[str, Requests]:
    def drawn(**traffic: Any) -> Iterator[ringcode.Instance]:
        return (
            ringcode.draw(g=8 << trial % 2, r_max=3, overlap=True, seed=2026, trial=trial, **traffic)
            for trial in range(RINGS)
        )

    small = [make(seed) for seed in range(RINGS) for make in (rings.small_groups, rings.small_circuits)]
    limits: list[dict[str, Any]] = [{}, {"max_taps": 2}, {"minimise": "transceivers"}]
    return {
        "sparse": [(ring, {"effort": 0.1}) for ring in drawn(n_max=8)],
        "dense": [(ring, {"effort": 0.05}) for ring in drawn(n_max=8, ring_size=12)],
        "hub": [(ring, {"effort": 0.02, "topology": "hub"}) for ring in drawn(n_max=8, ring_size=12)],
        "mixed": [(rings.mixed(20, 10, seed), {"effort": 0.1}) for seed in range(RINGS)],
        "small": [(ring, {"effort": 0.1} | limits[number % 3]) for number, ring in enumerate(small)],
        "wavelengths": [
            (ring, {"effort": 0.05, "max_wavelengths": 1 + ringcode.wavelength_bound(ring, "unhubbed")})
            for ring in small[:RINGS]
        ],
    }


def run(_: Path) -> None:
    parts = [move.__name__ for move in (*moves.MOVES, *grooming.MOVES)]
    parts += [place.name for place in nearby.Nearby] + ["star", "direct", "cycle", "group_by_group", "_search_alone"]
    with multiprocessing.get_context("spawn").Pool(maxtasksperchild=1) as pool:
        costs = pool.imap(_costs_without, [None, "seed", *parts])
        whole = next(costs)
        print(f"  {'% more ports without':22}", *(f"{name:>13}" for name in whole), f"{'all':>13}")
        for part, without in zip(["(only another seed)", *parts], costs, strict=True):
            extra = {
                name: [100 * (b / a - 1) for a, b in zip(whole[name], without[name], strict=True)] for name in whole
            }
            extra["all"] = [one for own in extra.values() for one in own]
            print(f"  {part:22}", *map(_with_interval, extra.values()), flush=True)


def _with_interval(values: list[float]) -> str:
    return f"{statistics.mean(values):+6.2f} ± {2 * statistics.stdev(values) / len(values) ** 0.5:4.2f}"


def _costs_without(part: str | None) -> dict[str, list[float]]:
    """This changes the search for good, so each call has a process of its own."""
    moves.MOVES.update({move: 1e-9 for move in moves.MOVES if move.__name__ == part})
    grooming.MOVES.update({move: (0, 0, 0) for move in grooming.MOVES if move.__name__ == part})
    nearby.NEARBY_WEIGHTS.update({place: 0 for place in nearby.Nearby if place.name == part})
    for module in (starts, stage):
        if part and hasattr(module, part):
            setattr(module, part, lambda problem, *_: starts.fewest_hops(problem))
    seed = 2 if part == "seed" else 1
    return {
        name: [
            sum(ringcode.plan(ring, coding=coding, seed=seed, **options).objective for coding in (False, True))
            for ring, options in requests
        ]
        for name, requests in families().items()
    }
