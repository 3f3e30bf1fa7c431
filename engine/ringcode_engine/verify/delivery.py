"""Send a plan's slots round by round, and see who gets what. Coded slots carry random bytes, to be decoded."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ringcode_engine.base.components import components
from ringcode_engine.base.gf256 import PAYLOAD_BYTES, Span, scale
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.plan import Lightpath, PlanData, Slot, Takers

UNITS_AT_ONCE = 1024  # of uncoded ones, which keeps their bit masks short

Unit = tuple[str, int]
Placed = tuple[int, int, Lightpath, Slot]
"""A slot, after the numbers of its lightpath and of its place in that lightpath.

The lightpath has only those receivers that take the slot.
"""


class Sent(NamedTuple):
    hop: int
    lightpath: int
    slot: int
    payload: int


class Decoded(NamedTuple):
    """A member learns a unit. At hop 0 these are its own."""

    hop: int
    site: str
    group: str
    member: str
    unit: int
    payload: int


@dataclass
class Delivery:
    hops: int = 0
    unsent: list[tuple[int, int]] = field(default_factory=list)
    """The lightpath and place of each slot that its source can never compute."""
    missing: list[tuple[str, str, Unit]] = field(default_factory=list)
    """The site, group and unit wherever a member did not end up with the right bytes."""
    story: list[Sent | Decoded] | None = None


def delivered(plan: PlanData) -> Delivery:
    """Of a well-formed plan."""
    return plan.once(_run, of_slots=True)


def _run(plan: PlanData) -> Delivery:
    return deliver(plan.instance, plan.lightpaths, plan.takers)


def deliver(
    instance: Instance, lightpaths: Sequence[Lightpath], takers: Sequence[Takers] = (), *, narrate: bool = False
) -> Delivery:
    """Run the plan. With `narrate`, keep the story of every slot sent and every unit decoded."""
    slots_of = slots_by_group(lightpaths, takers)
    delivery = Delivery(story=[] if narrate else None)
    noise = random.Random(0)
    for group in instance.groups:
        slots = slots_of[group.name]
        if not narrate and group.total <= UNITS_AT_ONCE and all(is_plain(placed[3]) for placed in slots):
            _run_plain(
                group,
                [(sender, unit) for sender, rate in group.senders.items() for unit in range(rate)],
                slots,
                delivery,
            )
            continue
        plain: list[tuple[list[Unit], list[Placed]]] = []
        for units, own in blocks(group, slots):
            if narrate or not all(is_plain(placed[3]) for placed in own):
                _run_coded(group, {unit: noise.getrandbits(8 * PAYLOAD_BYTES) for unit in units}, own, delivery)
            else:
                plain.append((units, own))
        for some in (plain[first : first + UNITS_AT_ONCE] for first in range(0, len(plain), UNITS_AT_ONCE)):
            _run_plain(group, [units[0] for units, _ in some], [placed for _, own in some for placed in own], delivery)
    return delivery


def slots_by_group(lightpaths: Sequence[Lightpath], takers: Sequence[Takers]) -> dict[str, list[Placed]]:
    slots_of: dict[str, list[Placed]] = defaultdict(list)
    for number, lightpath in enumerate(lightpaths):
        for place, slot in enumerate(lightpath.slots):
            taken = lightpath._replace(receivers=takers[number][place]) if takers else lightpath
            slots_of[slot.group].append((number, place, taken, slot))
    return slots_of


def is_plain(slot: Slot) -> bool:
    """Whether the slot holds a single unit as it was produced."""
    return len(slot.terms) == 1 and slot.terms[0][2] == 1


def blocks(group: Group, slots: list[Placed]) -> Iterator[tuple[list[Unit], list[Placed]]]:
    """Units that no slot mixes with others can be followed on their own, which keeps matrices small."""
    slots_led_by: dict[Unit, list[Placed]] = {
        (sender, unit): [] for sender, rate in group.senders.items() for unit in range(rate)
    }
    mixtures = []
    for placed in slots:
        terms = placed[3].terms
        slots_led_by[terms[0][:2]].append(placed)
        if len(terms) > 1:
            mixtures.append([term[:2] for term in terms])
    for linked in components(mixtures):
        units = list(dict.fromkeys(unit for index in linked for unit in mixtures[index]))
        yield sorted(units), [placed for unit in units for placed in slots_led_by.pop(unit)]
    for unit, own_slots in slots_led_by.items():
        yield [unit], own_slots


def _run_plain(group: Group, units: list[Unit], slots: list[Placed], delivery: Delivery) -> None:
    """Uncoded units arrive as they were sent, so it is enough to follow who holds which, with one bit for each."""
    bit = {unit: 1 << place for place, unit in enumerate(units)}
    held: dict[str, int] = defaultdict(int)
    for unit, own in bit.items():
        held[unit[0]] |= own
    sent: dict[str, dict[tuple[str, ...], int]] = defaultdict(lambda: defaultdict(int))  # by source and receivers
    for _, _, lightpath, slot in slots:
        sent[lightpath.source][tuple(lightpath.receivers)] |= bit[slot.terms[0][:2]]
    members, news, hop = set(group.receivers), dict(held), 0
    while news:
        hop += 1
        arriving: dict[str, int] = defaultdict(int)
        for source, learnt in news.items():
            for receivers, carried in sent[source].items():
                for site in receivers if (passed := carried & learnt) else ():
                    if new := passed & ~held[site]:
                        held[site] |= new
                        arriving[site] |= new
        if hop > delivery.hops and not members.isdisjoint(arriving):
            delivery.hops = hop
        news = arriving
    if any(carried & ~held[source] for source, own in sent.items() for carried in own.values()):
        delivery.unsent += [placed[:2] for placed in slots if not bit[placed[3].terms[0][:2]] & held[placed[2].source]]
    if lacking := [member for member in group.receivers if held[member].bit_count() < len(units)]:
        delivery.missing += [
            (site, group.name, unit) for unit in units for site in lacking if not bit[unit] & held[site]
        ]


def _run_coded(group: Group, data: dict[Unit, int], slots: list[Placed], delivery: Delivery) -> None:
    vector = {unit: 1 << 8 * column for column, unit in enumerate(data)}
    knows: dict[str, Span] = defaultdict(lambda: Span(PAYLOAD_BYTES))
    for unit, payload in data.items():
        knows[unit[0]].learn(vector[unit], payload)
    waiting: dict[str, list[tuple[Placed, int]]] = defaultdict(list)
    for placed in slots:
        word = 0
        for member, index, factor in placed[3].terms:
            word ^= scale(vector[member, index], factor)
        waiting[placed[2].source].append((placed, word))

    members = set(group.receivers)
    told: set[tuple[str, Unit]] = set()
    wiser, hop = dict.fromkeys([*knows, *waiting]), 0
    while wiser:
        if not members.isdisjoint(wiser):
            delivery.hops = max(delivery.hops, hop)
        if delivery.story is not None:
            for site, unit in ((site, unit) for site in wiser if site in members for unit in data):
                if (site, unit) not in told and (found := knows[site].compute(vector[unit])) is not None:
                    told.add((site, unit))
                    delivery.story.append(Decoded(hop, site, group.name, *unit, found))
        hop += 1
        in_flight = []
        for source in wiser:
            for placed, word in waiting.pop(source, ()):
                if (computed := knows[source].compute(word)) is None:
                    waiting[source].append((placed, word))
                else:
                    in_flight.append((placed, word, computed))
        wiser = {}
        for placed, word, payload in in_flight:
            if delivery.story is not None:
                delivery.story.append(Sent(hop, placed[0], placed[1], payload))
            for site in placed[2].receivers:
                if (site in members or site in waiting) and knows[site].learn(word, payload):
                    wiser[site] = None

    delivery.unsent += [placed[:2] for stuck in waiting.values() for placed, _ in stuck]
    delivery.missing += [
        (member, group.name, unit)
        for member in group.receivers
        for unit, payload in data.items()
        if knows[member].compute(vector[unit]) != payload
    ]
