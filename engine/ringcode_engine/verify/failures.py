"""What is lost when a span is cut, a port or a card fails or a site goes down, with no site changing what it sends.

A set of failures is an integer with one bit for each, so that one pass decodes under all of them.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ringcode_engine.base.gf256 import Span
from ringcode_engine.model.group import Group
from ringcode_engine.model.plan import PlanData
from ringcode_engine.verify.cards import Card, cards
from ringcode_engine.verify.light import beams
from ringcode_engine.verify.shapes import Shape, shapes

Dark = list[dict[str, int]]
"""For each lightpath and tap, the failures that keep the light from it."""
Fatal = dict[str, int]
"""For each group that any of them touches, the failures that take it down."""
MOST_NAMES = 300


class Loss(NamedTuple):
    """How many groups a failure takes down, and the names of the first."""

    groups: int
    names: list[str]


class Port(NamedTuple):
    lightpath: int
    site: str


def fatal_cuts(plan: PlanData) -> Fatal:
    """A cut takes a span out of both fibres."""
    sites = len(plan.instance.ring)
    every = (1 << sites) - 1
    dark: Dark = [{} for _ in plan.lightpaths]
    for beam in beams(plan):
        taps = dark[beam.lightpath]
        taps[beam.tap] = taps.get(beam.tap, every) & beam.crossed(sites)
    return _fatal(plan, dark, sites)


def fatal_cards(plan: PlanData, failing: Sequence[Card] | None = None) -> Fatal:
    """By default the bits are those of the plan's `cards`. Both halves of a card fail together."""
    failing = plan.once(cards) if failing is None else failing
    dark = [dict.fromkeys(path.receivers, 0) for path in plan.lightpaths]
    for index, (site, sends, hears) in enumerate(failing):
        if sends is not None:
            dark[sends] = {tap: failures | 1 << index for tap, failures in dark[sends].items()}
        if hears is not None:
            dark[hears][site] |= 1 << index
    return _fatal(plan, dark, len(failing))


def fatal_sites(plan: PlanData) -> Fatal:
    """A site is fatal if the other members no longer get each other's data without it. Light still passes it."""
    down = {site: 1 << place for place, site in enumerate(plan.instance.ring)}
    dark = [{tap: down[path.source] | down[tap] for tap in path.receivers} for path in plan.lightpaths]
    return _fatal(plan, dark, len(down), down)


def lost_to_cuts(plan: PlanData) -> list[Loss]:
    """For each span, the groups that its cut takes down."""
    return _losses(plan.once(fatal_cuts), len(plan.instance.ring))


def lost_to_ports(plan: PlanData) -> dict[Port, Loss]:
    """For each transmitter and each receiver, the groups that its failure takes down."""
    paths = plan.lightpaths
    ports = [Port(number, site) for number, path in enumerate(paths) for site in (path.source, *path.receivers)]
    halves = [Card(site, *((at, None) if site == paths[at].source else (None, at))) for at, site in ports]
    return dict(zip(ports, _losses(fatal_cards(plan, halves), len(ports)), strict=True))


def lost_to_sites(plan: PlanData) -> list[Loss]:
    """For each site, the groups that depend on it as a relay."""
    return _losses(plan.once(fatal_sites), len(plan.instance.ring))


def _fatal(plan: PlanData, dark: Dark, failures: int, down: Mapping[str, int] | None = None) -> Fatal:
    """`down` has, for a site, the failures under which its own data and its own needs do not count."""
    excused, fatal = defaultdict(int, down or {}), dict[str, int]()
    touched = _groups_that_lose_a_slot(plan, dark)
    for group, found in shapes(plan, touched) if touched else ():
        own = 0
        for shape in found:
            decode = _fatal_to_one_unit if len(shape.senders) == 1 else _fatal_to_mixed_units
            own |= decode(plan, group, shape, dark, (1 << failures) - 1 & ~own, excused)
        fatal[group.name] = own
    return fatal


def _losses(fatal: Fatal, failures: int) -> list[Loss]:
    counts = np.zeros(failures, np.int64)
    names: list[list[str]] = [[] for _ in range(failures)]
    for name, own in fatal.items():
        bits = np.unpackbits(np.frombuffer(own.to_bytes(failures // 8 + 1, "little"), np.uint8), bitorder="little")
        counts += bits[:failures]
        for failure in np.flatnonzero(bits[:failures] & (counts <= MOST_NAMES)).tolist():
            names[failure].append(name)
    return list(map(Loss, counts.tolist(), names))


def _groups_that_lose_a_slot(plan: PlanData, dark: Dark) -> set[str]:
    """Where every site still gets every slot from the same source, decoding again would give the same."""
    copies: dict[object, list[int]] = defaultdict(list)
    for number, path in enumerate(plan.lightpaths):
        if any(dark[number].values()):
            copies[path.source, path.slots].append(number)
    touched: set[str] = set()
    for numbers in copies.values():
        missed: dict[str, int] = {}
        for tap, failures in (item for number in numbers for item in dark[number].items()):
            missed[tap] = missed.get(tap, failures) & failures
        if any(missed.values()):
            touched.update(slot.group for slot in plan.lightpaths[numbers[0]].slots)
    return touched


def _fatal_to_one_unit(
    plan: PlanData, group: Group, shape: Shape, dark: Dark, tried: int, excused: Mapping[str, int]
) -> int:
    [sender] = shape.senders
    leaving = defaultdict(list)
    for number, takers, _ in shape.slots:
        leaving[plan.lightpaths[number].source].append((number, takers))
    held = defaultdict(int, {sender: tried})
    wiser = [sender]
    for source in wiser:
        for tap, failures in ((tap, dark[number][tap]) for number, takers in leaving[source] for tap in takers):
            if gained := held[source] & ~failures & ~held[tap]:
                held[tap] |= gained
                wiser.append(tap)
    fatal = 0
    for site in group.receivers:
        fatal |= tried & ~held[site] & ~excused[site]
    return fatal & ~excused[sender]


def _fatal_to_mixed_units(
    plan: PlanData, group: Group, shape: Shape, dark: Dark, tried: int, excused: Mapping[str, int]
) -> int:
    """Failures that darken the same taps are decoded together."""
    numbers = {number for number, _, _ in shape.slots}
    involved = {*group.members, *(plan.lightpaths[number].source for number in numbers)}
    taps = {number: {tap: own for tap, own in dark[number].items() if tap in involved} for number in numbers}
    alike = [tried] if tried else []
    for failures in {*(own for of in taps.values() for own in of.values()), *(excused[site] for site in involved)}:
        alike = [part for whole in alike for part in (whole & failures, whole & ~failures) if part]
    fatal = 0
    for failures in alike:
        lit = {number: {tap for tap, own in of.items() if not own & failures} for number, of in taps.items()}
        wanted = [1 << 8 * column for column, site in enumerate(shape.senders) if not excused[site] & failures]
        sites = _decoded(plan, shape, lit, [site for site in group.receivers if not excused[site] & failures])
        if any(known.compute(unit) is None for known in sites if known.rank < len(shape.senders) for unit in wanted):
            fatal |= failures
    return fatal


def _decoded(plan: PlanData, shape: Shape, lit: Mapping[int, set[str]], receivers: list[str]) -> Iterator[Span]:
    """What each receiver ends up knowing. A site solves only when it must, since one that fails settles the matter."""
    unread: dict[str, list[list[int]]] = defaultdict(list)
    for column, sender in enumerate(shape.senders):
        unread[sender].append([1 << 8 * column])
    waiting: dict[str, dict[tuple[int, tuple[str, ...]], list[int]]] = defaultdict(lambda: defaultdict(list))
    for number, takers, word in shape.slots:
        waiting[plan.lightpaths[number].source][number, takers].append(word)
    knows: dict[str, Span] = defaultdict(Span)

    def knowledge(site: str) -> Span:
        for word in itertools.chain.from_iterable(unread.pop(site, ())):
            knows[site].learn(word)
        return knows[site]

    while sources := {site: knowledge(site) for site in waiting if site in unread}:
        for source, known in sources.items():
            for (number, takers), words in waiting.pop(source).items():
                sent: list[int] = []
                for word in words:
                    (waiting[source][number, takers] if known.compute(word) is None else sent).append(word)
                for tap in lit[number].intersection(takers) if sent else ():
                    unread[tap].append(sent)
    return map(knowledge, receivers)
