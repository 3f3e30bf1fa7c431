"""What each move and each start of the search adds: the same rings are planned without it."""

import itertools
import multiprocessing
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import ringcode
from benchmarks import rings
from ringcode_engine.solvers.search import grooming, moves, nearby, stage, starts

RINGS = 48
SEEDS_OF_THE_WHOLE = (2, 3, 4, 5)  # every row is held against their mean, so that no one seed's luck shifts them all
STAND_INS = [("move_leg", "move_stream"), ("swap_legs", "swap_streams"), ("reroute_tap", "rebuild_tap")]
"""Moves that can do each other's work, so that their worth shows only when both are left out."""
Requests = list[tuple[ringcode.Instance, dict[str, Any]]]


def families() -> dict[str, Requests]:
    def drawn(**traffic: Any) -> Iterator[ringcode.Instance]:
        return (
            ringcode.draw(g=8 << trial % 2, r_max=3, overlap=True, seed=2026, trial=trial, **traffic)
            for trial in range(RINGS)
        )

    small = [make(seed) for seed in range(RINGS) for make in (rings.small_groups, rings.small_circuits)]
    limits: list[dict[str, Any]] = [{}, {"max_taps": 2}, {"minimise": "transceivers"}]
    tight: list[dict[str, Any]] = [{"max_taps": 1}, {"relays": ["S0", "S5"]}, {"whole_clients": True, "max_taps": 2}]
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
        "few hops": [(ring, {"effort": 0.07, "max_hops": hops}) for ring in drawn(n_max=8) for hops in (2, 3)],
        "one hop": [(rings.dense(200, 20, seed), {"effort": 0.02, "max_hops": 1}) for seed in range(RINGS // 2)],
        "limits": [(rings.mixed(20, 10, seed), {"effort": 0.1} | tight[seed % 3]) for seed in range(RINGS)],
        "matrix": [(rings.matrix(16, seed), {"effort": 0.05}) for seed in range(RINGS // 2)],
        "crowded": [(rings.skewed(150, 25, seed), {"effort": 0.05}) for seed in range(RINGS // 2)],
        "large hub": [(rings.dense(80, 20, seed), {"effort": 0.05, "topology": "hub"}) for seed in range(RINGS // 2)],
    }


def run(_: Path) -> None:
    parts = [move.__name__ for move in (*moves.MOVES, *grooming.MOVES)]
    parts += [place.name for place in nearby.Nearby] + ["star", "direct", "cycle", "group_by_group", "_search_alone"]
    rows = [(), *((part,) for part in parts), *STAND_INS]
    with multiprocessing.get_context("spawn").Pool(maxtasksperchild=1) as pool:
        seeds = pool.starmap(_costs_without, [((), seed) for seed in SEEDS_OF_THE_WHOLE], chunksize=1)
        whole = {name: np.mean([costs[name] for costs in seeds], axis=0) for name in seeds[0]}
        print(f"  {'% more ports without':24}", *(f"{name:>13}" for name in [*whole, "all"]))
        for row, without in zip(rows, pool.imap(_costs_without, rows), strict=True):
            extra = [100 * (without[name] / whole[name] - 1) for name in whole]
            figures = map(_with_interval, [*extra, np.concatenate(extra)])
            print(f"  {', '.join(row) or '(only another seed)':24}", *figures, flush=True)


def _with_interval(values: np.ndarray) -> str:
    return f"{values.mean():+6.2f} ± {2 * values.std(ddof=1) / len(values) ** 0.5:4.2f}"


def _costs_without(parts: Collection[str], seed: int = 1) -> dict[str, list[float]]:
    """This changes the search for good, so each call has a process of its own."""
    moves.MOVES.update({move: 1e-9 for move in moves.MOVES if move.__name__ in parts})
    grooming.MOVES.update({move: (0, 0, 0) for move in grooming.MOVES if move.__name__ in parts})
    nearby.NEARBY_WEIGHTS.update({place: 0 for place in nearby.Nearby if place.name in parts})
    for module, part in itertools.product((starts, stage), parts):
        if hasattr(module, part):
            setattr(module, part, lambda problem, *_: starts.fewest_hops(problem))
    return {
        name: [
            sum(ringcode.plan(ring, coding=coding, seed=seed, **options).objective for coding in (False, True))
            for ring, options in requests
        ]
        for name, requests in families().items()
    }
