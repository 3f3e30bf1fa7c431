"""Two fibres without protection: which fibre each tap listens to."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ringcode_engine.fibre.distances import Distances
from ringcode_engine.kit.wavelengths import first_fit, fit_within, link_loads, regroup
from ringcode_engine.model.options import Limits, Protection
from ringcode_engine.model.plan import Directions, Lightpath

DETOUR = 1.5  # how much longer than its shorter way a tap's light may travel, to save a wavelength
BALANCING_VISITS, MOST_PASSES = 20_000, 4


class Routed(NamedTuple):
    directions: list[Directions]
    wavelengths: list[int]

    @property
    def used(self) -> int:
        return len(set(self.wavelengths))


def shorter_ways(distances: Distances, source: str, taps: Sequence[str]) -> Directions:
    ahead = {tap for tap in taps if distances.forward(source, tap) <= distances.backward(source, tap)}
    return Directions(tuple(tap for tap in taps if tap in ahead), tuple(tap for tap in taps if tap not in ahead))


def protected(taps: tuple[str, ...], protection: Protection) -> list[Directions]:
    """The directions of each copy of a protected lightpath."""
    if protection == Protection.SWITCHED:
        return [Directions(taps, taps)]
    return [Directions(taps, ()), Directions((), taps)]


def route(distances: Distances, lightpaths: Sequence[Lightpath], limits: Limits) -> Routed:
    """Each tap takes its shorter way, unless a short detour saves a wavelength or a long one meets their limit."""
    shortest = [shorter_ways(distances, path.source, path.receivers) for path in lightpaths]
    best = _coloured(distances, lightpaths, shortest)
    longest = max(
        min(distances.forward(path.source, tap), distances.backward(path.source, tap))
        for path in lightpaths
        for tap in path.receivers
    )
    for stretch, most_km in ((DETOUR, longest), (math.inf, math.inf)):
        directions = _balanced(distances, lightpaths, shortest, stretch, min(most_km, limits.max_km or math.inf))
        if directions != shortest and (other := _coloured(distances, lightpaths, directions)).used < best.used:
            best = _without_needless_detours(distances, lightpaths, other, shortest)
        if best.used <= (limits.max_wavelengths or math.inf):
            return best
    choices = [all_ways(distances, path, limits) for path in lightpaths]
    fitting = fitted(distances, lightpaths, choices, dict.fromkeys(range(limits.max_wavelengths or 0), 0))
    return _without_needless_detours(distances, lightpaths, fitting, shortest) if fitting else best


def all_ways(distances: Distances, path: Lightpath, limits: Limits) -> list[Directions]:
    """Every way to divide the taps between two fibres that is within reach, the shortest first."""
    shortest = shorter_ways(distances, path.source, path.receivers)
    return [shortest, *choices_within(distances, path, math.inf, limits.max_km or math.inf)]


def fitted(
    distances: Distances,
    lightpaths: Sequence[Lightpath],
    choices: Sequence[Sequence[Directions]],
    taken: Mapping[int, int],
) -> Routed | None:
    """Choose directions and wavelengths together. `taken` has the spans in use on each wavelength that is allowed."""
    masks = [
        [distances.mask(path.source, sides) for sides in own] for path, own in zip(lightpaths, choices, strict=True)
    ]
    if (found := fit_within(masks, list(taken.values()))) is None:
        return None
    allowed = list(taken)
    return Routed([own[way] for own, (way, _) in zip(choices, found, strict=True)], [allowed[at] for _, at in found])


def _coloured(distances: Distances, lightpaths: Sequence[Lightpath], directions: list[Directions]) -> Routed:
    """Starting from the one fibre's wavelengths, the shorter ways never need more than it did."""
    masks = [distances.mask(path.source, sides) for path, sides in zip(lightpaths, directions, strict=True)]
    numbers = range(len(masks))
    orders = (
        sorted(numbers, key=lambda number: lightpaths[number].wavelength),
        sorted(numbers, key=lambda number: -masks[number].bit_count()),
    )
    colours = min((first_fit(masks, order) for order in orders), key=max)
    return Routed(directions, regroup(colours, masks, int(_loads(distances, lightpaths, directions).max())))


def _loads(distances: Distances, lightpaths: Sequence[Lightpath], directions: Sequence[Directions]) -> np.ndarray:
    """The lightpaths on each span, by fibre."""
    arcs = [distances.arcs(path.source, sides) for path, sides in zip(lightpaths, directions, strict=True)]
    return np.array([link_loads(on_fibre, distances.sites) for on_fibre in zip(*arcs, strict=True)])


def choices_within(distances: Distances, path: Lightpath, stretch: float, most_km: float) -> list[Directions]:
    """The nearest few taps go forward and the others backward. These are the divisions that are not too long."""

    def allowed(way: float, other: float) -> bool:
        return way <= other or (way <= most_km and way / stretch <= other)

    taps = sorted(path.receivers, key=lambda tap: distances.spans(path.source, tap))
    lengths = [(distances.forward(path.source, tap), distances.backward(path.source, tap)) for tap in taps]
    fewest = sum(not allowed(backward, forward) for forward, backward in lengths)
    most = sum(allowed(forward, backward) for forward, backward in lengths)
    return [Directions(tuple(taps[:ahead]), tuple(taps[ahead:])) for ahead in range(fewest, most + 1)]


def _balanced(
    distances: Distances, lightpaths: Sequence[Lightpath], shortest: list[Directions], stretch: float, most_km: float
) -> list[Directions]:
    """Move lightpaths off the busiest spans, one at a time."""
    directions, loads = list(shortest), _loads(distances, lightpaths, shortest).ravel()
    choices = ((number, choices_within(distances, path, stretch, most_km)) for number, path in enumerate(lightpaths))
    movable = [(number, [shortest[number], *ways_round]) for number, ways_round in choices if len(ways_round) > 1]

    def cells(source: str, sides: Directions) -> np.ndarray:
        forward, backward = (
            (first + np.arange(spans)) % distances.sites for first, spans in distances.arcs(source, sides)
        )
        return np.concatenate([forward, backward + distances.sites])

    for _ in range(min(MOST_PASSES, BALANCING_VISITS // max(1, len(movable)))):
        before = list(directions)
        for number, options in movable:
            source = lightpaths[number].source
            loads[cells(source, directions[number])] -= 1
            crowding = 2 ** np.maximum(loads - loads.max() + 40, 0)  # whole numbers, the same on any machine
            directions[number] = min(
                [shortest[number], *options], key=lambda sides: crowding[cells(source, sides)].sum()
            )
            loads[cells(source, directions[number])] += 1
        if directions == before:
            break
    return directions


def _without_needless_detours(
    distances: Distances, lightpaths: Sequence[Lightpath], routed: Routed, shortest: list[Directions]
) -> Routed:
    directions, wavelengths = routed
    taken = [0] * (max(wavelengths) + 1)
    for path, sides, wavelength in zip(lightpaths, directions, wavelengths, strict=True):
        taken[wavelength] |= distances.mask(path.source, sides)
    for number, path in enumerate(lightpaths):
        if directions[number] != shortest[number]:
            taken[wavelengths[number]] ^= distances.mask(path.source, directions[number])
            mask = distances.mask(path.source, shortest[number])
            if (free := next((own for own, spans in enumerate(taken) if not spans & mask), None)) is not None:
                directions[number], wavelengths[number] = shortest[number], free
            taken[wavelengths[number]] |= distances.mask(path.source, directions[number])
    return routed
