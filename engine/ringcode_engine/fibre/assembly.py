"""Plans whose lightpaths each have a line and a protection of their own, and may be paired into links."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ringcode_engine.fibre.directions import protected, shorter_ways
from ringcode_engine.fibre.distances import Distances
from ringcode_engine.fibre.occupancy import Placed
from ringcode_engine.kit.plan import Plan
from ringcode_engine.kit.wavelengths import longest_first, regroup
from ringcode_engine.model.channels import FIRST_GHZ
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Equipment, Options, Protection
from ringcode_engine.model.plan import Directions, Lightpath, PlanData
from ringcode_engine.verify.cards import facing

Sides = tuple[list[Placed], list[Placed]]
"""A link's light from its first site, and from its second. A duplicated link has two copies of each."""


def link_copies(plan: PlanData) -> list[list[tuple[int, int]]]:
    """The numbers of each link's lightpaths, that from the earlier site first. Duplicates are together."""
    paths, found = plan.lightpaths, list[list[tuple[int, int]]]()
    waiting: dict[object, list[list[tuple[int, int]]]] = defaultdict(list)
    for out, back in plan.once(facing):
        if plan.protection_of(out) != Protection.DUPLICATED:
            found.append([(out, back)])
            continue
        content = plan.line_of(out), *((paths[one].source, paths[one].slots) for one in (out, back))
        is_forward = bool(plan.directions[out].forward)
        if others := waiting[content, not is_forward]:
            found.append([*others.pop(), (out, back)])
        else:
            waiting[content, is_forward].append([(out, back)])
    return found


def new_link(ends: tuple[str, str], protection: Protection, line: str, *, is_forward: bool) -> Sides:
    """`is_forward` is the way round the ring of its working light from the first site."""
    first, second = ends
    ways = [Directions((second,), ()), Directions((), (second,))][:: 1 if is_forward else -1]
    ways = protected((second,), protection) if protection == Protection.SWITCHED else ways[: protection.copies]
    back = [Directions(*((first,) if taps else () for taps in reversed(way))) for way in ways]
    return (
        [Placed(first, (second,), way, 0, {}, None, protection, line) for way in ways],
        [Placed(second, (first,), way, 0, {}, None, protection, line) for way in back],
    )


def listed_sides(instance: Instance, spacing: int) -> list[Sides]:
    """The instance's links in service, carrying nothing. One whose channel is not known gets the first that is free."""
    links = [
        new_link(link.ends, link.protection, link.line, is_forward=not instance.fibre.lit_ways(link)[0].is_backward)
        for link in instance.links
    ]
    number_links(links)
    bundles = [(link.ghz, [*out, *back]) for link, (out, back) in zip(instance.links, links, strict=True)]
    known = [(one, ghz) for ghz, bundle in bundles if ghz for one in bundle]
    for one, ghz in known:
        one.wavelength = (ghz - FIRST_GHZ) // spacing
    tune(instance, [bundle for ghz, bundle in bundles if not ghz], [one for one, _ in known])
    return links


def all_placed(links: Iterable[Sides]) -> list[Placed]:
    return [one for sides in links for side in sides for one in side]


def number_links(links: Iterable[Sides], first: int = 1) -> None:
    """Those that have no number get the next."""
    numbers = itertools.count(first)
    for out, back in (pair for sides in links for pair in zip(*sides, strict=True)):
        out.link = back.link = out.link or next(numbers)


def tune(instance: Instance, bundles: Sequence[Sequence[Placed]], lit: Iterable[Placed] = ()) -> None:
    """Give each bundle of lightpaths one wavelength, around those that are lit."""
    distances = Distances(instance)
    masks = [sum(distances.mask(one.source, one.directions) for one in bundle) for bundle in bundles]
    in_use = spans_in_use(instance, lit)
    wavelengths = longest_first(masks, in_use)
    if masks and not in_use:
        wavelengths = regroup(wavelengths, masks, enough=1, effort=0.2)
    for bundle, wavelength in zip(bundles, wavelengths, strict=True):
        for one in bundle:
            one.wavelength = wavelength


def spans_in_use(instance: Instance, lit: Iterable[Placed]) -> dict[int, int]:
    distances, in_use = Distances(instance), defaultdict[int, int](int)
    for one in lit:
        in_use[one.wavelength] |= distances.mask(one.source, one.directions)
    return in_use


def assembled(instance: Instance, options: Options, placed: Sequence[Placed]) -> Plan:
    return Plan(instance, options.topology, **_laid(options, *_numbered(placed)))


def _numbered(placed: Sequence[Placed]) -> tuple[list[Placed], tuple[int, ...]]:
    """A lightpath that has no number yet takes the lowest that is free."""
    taken = {one.label for one in placed}
    free = (label for label in itertools.count() if label not in taken)
    by_label = {next(free) if one.label is None else one.label: one for one in placed}
    labels = tuple(sorted(by_label))
    return [by_label[label] for label in labels], labels


def in_order(instance: Instance, options: Options, placed: Sequence[Placed]) -> Plan:
    """Whatever their numbers are."""
    return Plan(instance, options.topology, **_laid(options, placed))


def _laid(options: Options, placed: Sequence[Placed], labels: tuple[int, ...] = ()) -> dict[str, Any]:
    """The fields of a plan that say where its light goes."""
    positions = tuple(tuple(sorted(one.slots)) for one in placed)
    protections = tuple(one.protection or options.protection for one in placed)
    has_links = options.equipment == Equipment.ORDINARY and all(one.link for one in placed)
    return {
        "lightpaths": tuple(one.lightpath() for one in placed),
        "fibres": options.fibres,
        "spacing": options.spacing,
        "protection": options.protection,
        "directions": tuple(one.directions for one in placed) if options.fibres == 2 else (),
        "positions": positions if any(own and own[-1] >= len(own) for own in positions) else (),
        "labels": labels if labels and labels[-1] >= len(labels) else (),
        "protections": protections if {*protections} != {options.protection} else (),
        "equipment": options.equipment,
        "lines": tuple(one.line for one in placed) if options.equipment else (),
        "links": tuple(one.link for one in placed) if has_links else (),
    }


def lay_each(plan: Plan, options: Options, beside: Sequence[Placed] = ()) -> Plan:
    """Each lightpath gets the protection that its services need, and the cheapest line that holds it and reaches.

    On ordinary equipment, the lightpaths between two sites are paired into links as far as they can be.
    """
    instance, distances = plan.instance, Distances(plan.instance)
    required = {group.name: group.protection or options.protection for group in instance.groups}
    bundles, links = list[list[Placed]](), list[Sides]()
    for paths in _paired(plan) if options.equipment == Equipment.ORDINARY else ([path] for path in plan.lightpaths):
        needed = (required[slot.group] for path in paths for slot in path.slots)
        protection = max(needed, key=lambda own: own.strength, default=Protection.NONE)
        source, taps, _, _ = paths[0]
        km = max(distances.reach(source, tap, replace(options, protection=protection)) for tap in taps)
        line = _cheapest_line(instance, options, max(len(path.slots) for path in paths), km if instance.km else 0)
        ways = [shorter_ways(distances, source, taps)]
        if len(paths) == 2:
            links.append(sides := new_link((source, taps[0]), protection, line, is_forward=bool(ways[0].forward)))
            copies = list(sides)
        else:
            ways = ways if protection == Protection.NONE else protected(taps, protection)
            copies = [[Placed(source, taps, way, 0, {}, None, protection, line) for way in ways]]
        for path, own in zip(paths, copies, strict=True):
            for one in own:
                one.slots = dict(enumerate(path.slots))
        bundles.append([one for own in copies for one in own])
    number_links(links)
    tune(instance, bundles, [*beside, *all_placed(listed_sides(instance, options.spacing))])
    return replace(plan, uncoded_ports=None, **_laid(options, *_numbered([*beside, *itertools.chain(*bundles)])))


def _paired(plan: Plan) -> Iterator[list[Lightpath]]:
    """Each lightpath with one tap, and one that runs back, which may have to be an empty one."""
    between: dict[tuple[str, ...], list[Lightpath]] = defaultdict(list)
    for path in plan.lightpaths:
        between[path.source, *path.receivers].append(path)
    for ends, paths in between.items():
        while paths:
            back = between.get(ends[::-1]) or [Lightpath(ends[1], ends[:1], 0, ())]
            yield [paths.pop(0), back.pop(0)] if len(ends) == 2 else [paths.pop(0)]


def _cheapest_line(instance: Instance, options: Options, load: int, km: float) -> str:
    """Where no line will do, the checker says why the nearest does not."""
    return min(
        instance.price_list.lines,
        key=lambda line: (
            line.slots < load,
            (line.reach_km or km) < km,
            load != line.slots and options.limits.room(line.slots) < load,
            line.price,
        ),
    ).name
