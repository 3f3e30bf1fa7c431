"""Lightpaths on the fibre while a plan grows: which slots, spans and wavelengths are still free."""

import bisect
import itertools
import math
import sys
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ringcode_engine.fibre.directions import DETOUR, all_ways, fitted, protected, shorter_ways
from ringcode_engine.fibre.distances import Distances
from ringcode_engine.kit.wavelengths import arc_mask
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Options, Protection
from ringcode_engine.model.plan import Directions, Lightpath, PlanData, Slot

MOST_FITS = 500_000  # past this much work, a new lightpath tries only the newest wavelengths


@dataclass
class Placed:
    """One lightpath with its place on the fibre, and its slots by their positions."""

    source: str
    taps: tuple[str, ...]
    directions: Directions
    wavelength: int
    slots: dict[int, Slot]
    label: int | None = None
    """The number on its ports, once it has one."""
    protection: Protection | None = None
    """`None` if it has the plan's."""
    line: str = ""
    link: int | None = None

    @classmethod
    def of(cls, plan: PlanData, number: int) -> "Placed":
        source, taps, wavelength, slots = plan.lightpaths[number]
        return cls(
            source, tuple(taps), plan.directions_of(number), wavelength,
            dict(zip(plan.positions_of(number), slots, strict=True)), plan.label_of(number),
            plan.protection_of(number), plan.line_of(number).name, plan.links[number] if plan.links else None,
        )  # fmt: skip

    def lightpath(self) -> Lightpath:
        return Lightpath(self.source, self.taps, self.wavelength, tuple(self.slots[at] for at in sorted(self.slots)))

    def fill(self, slots: Iterable[Slot], g: int) -> None:
        """Put each sender's new slots side by side in the first gap that holds them, or else wherever is free."""
        for _, alike in itertools.groupby(slots, key=lambda slot: (slot.group, slot.terms[0][0])):
            run = list(alike)
            self.slots.update(zip(gap(self.slots, g, len(run)), run, strict=True))


def gap(taken: Container[int], g: int, size: int) -> list[int]:
    """So many free positions, side by side if there are such. Any past the end are left for the checker to find."""
    free = [at for at in range(g) if at not in taken] + list(range(g + 1, g + 1 + size))
    starts = range(len(free) - 2 * size + 1)
    first = next((start for start in starts if free[start + size - 1] - free[start] < size), 0)
    return free[first : first + size]


class Reach(NamedTuple):
    """The sites that could tap a lightpath on its wavelength, by fibre, with one bit for each place on the ring."""

    forward: int
    backward: int


class Spectrum:
    """The spans of each fibre on which each wavelength is in use."""

    def __init__(self, instance: Instance, options: Options, placed: Iterable[Placed]) -> None:
        self._instance, self._options, self._distances = instance, options, Distances(instance)
        self._taken: dict[int, int] = defaultdict(int)
        self._sources: dict[int, int] = defaultdict(int)
        for one in placed:
            self._taken[one.wavelength] |= self._distances.mask(one.source, one.directions)
            self._sources[one.wavelength] |= 1 << instance.position[one.source]

    def reach(self, placed: Placed) -> Reach:
        sites, start = self._distances.sites, self._instance.position[placed.source]
        ahead, behind = (self._free_run(placed, step) for step in (1, -1))
        forward, backward = (
            arc_mask(((start + 1) % sites, ahead), sites),
            arc_mask(((start - behind) % sites, behind), sites),
        )
        if self._options.fibres == 2 and self._options.protection == Protection.NONE:
            return Reach(forward, backward)
        # Here a new tap listens to just the fibres that the others do.
        if all(placed.directions):
            return Reach(forward & backward, forward & backward)
        return Reach(forward, 0) if placed.directions.forward else Reach(0, backward)

    def way_to(self, placed: Placed, reach: Reach, site: str) -> Directions:
        """The fibres that a new tap within that reach listens to."""
        forward, backward = ((site,) if sites >> self._instance.position[site] & 1 else () for sites in reach)
        if forward and backward and self._options.protection == Protection.NONE:
            return shorter_ways(self._distances, placed.source, [site])
        return Directions(forward, backward)

    def light(self, paths: Sequence[Lightpath]) -> list[Placed]:
        """New lightpaths, with their copies. Each takes the first free wavelength, unless that breaks their limit."""
        most = self._options.limits.max_wavelengths
        copies = [(path, choices) for path in paths for choices in self._choices(path)]
        taken = dict(sorted(self._taken.items()))
        unused = (wavelength for wavelength in itertools.count() if wavelength not in taken)
        window = sys.maxsize if most else 1 + MOST_FITS // max(1, len(copies))
        placed = [self._first_free(path, choices, taken, window, unused) for path, choices in copies]
        if most and len(self._taken) <= most < len(taken):
            allowed = {own: self._taken.get(own, 0) for own in list(taken)[:most]}
            if found := fitted(self._distances, [path for path, _ in copies], [own for _, own in copies], allowed):
                for one, directions, wavelength in zip(placed, *found, strict=True):
                    one.directions, one.wavelength = directions, wavelength
        return placed

    def _choices(self, path: Lightpath) -> list[list[Directions]]:
        """For each copy of a lightpath, the directions that it may take, the shortest first."""
        options = self._options
        if options.protection != Protection.NONE:
            return [[sides] for sides in protected(path.receivers, options.protection)]
        if options.fibres == 1:
            return [[Directions(path.receivers, ())]]
        if options.limits.max_wavelengths:
            return [all_ways(self._distances, path, options.limits)]
        return [[shorter_ways(self._distances, path.source, path.receivers)]]

    def _first_free(
        self, path: Lightpath, choices: Sequence[Directions], taken: dict[int, int], window: int, unused: Iterator[int]
    ) -> Placed:
        at_limit = len(taken) >= (self._options.limits.max_wavelengths or math.inf)
        masks = {sides: self._distances.mask(path.source, sides) for sides in (choices if at_limit else choices[:1])}
        newest = list(itertools.islice(reversed(taken.items()), window))[::-1]
        fitting = ((sides, own) for sides, mask in masks.items() for own, spans in newest if not spans & mask)
        sides, wavelength = next(fitting, None) or (choices[0], next(unused))
        taken[wavelength] = taken.get(wavelength, 0) | masks[sides]
        return Placed(path.source, path.receivers, sides, wavelength, dict(enumerate(path.slots)))

    def _free_run(self, placed: Placed, step: int) -> int:
        """How many sites its light could pass one way. It stops at another source, whose light may lengthen too."""
        distances, options, ring = self._distances, self._options, self._instance.ring
        start = self._instance.position[placed.source]
        others = self._taken[placed.wavelength] ^ distances.mask(placed.source, placed.directions)
        spans = others >> distances.sites if step < 0 else others & (1 << distances.sites) - 1
        run = min(distances.sites - 1, _clear_bits(spans, start if step > 0 else start - 1, step, distances.sites))
        if options.protection != Protection.NONE:
            return run
        run = min(run, 1 + _clear_bits(self._sources[placed.wavelength], start + step, step, distances.sites))
        if options.fibres == 1:
            return run

        def too_far(distance: int) -> bool:
            site = ring[(start + step * distance) % distances.sites]
            way, other = (distances.forward(placed.source, site), distances.backward(placed.source, site))[::step]
            return way > min(DETOUR * min(way, other), options.limits.max_km or math.inf)

        return bisect.bisect_left(range(1, run + 1), True, key=too_far)


def _clear_bits(bits: int, first: int, step: int, size: int) -> int:
    """How many bits in a row are clear, from this one and in this direction round a ring of bits."""
    first, twice = first % size, bits | bits << size
    if not bits:
        return size
    if step > 0:
        ahead = twice >> first
        return (ahead & -ahead).bit_length() - 1
    return first + size + 1 - (twice & (1 << first + size + 1) - 1).bit_length()
