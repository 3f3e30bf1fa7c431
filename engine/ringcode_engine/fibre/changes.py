"""How a plan and its instance differ from those in service."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ringcode_engine.base import caps
from ringcode_engine.base.errors import shown
from ringcode_engine.base.messages import Drop, Give, Message, Named
from ringcode_engine.base.values import first_few
from ringcode_engine.fibre.distances import Distances
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.lines import has_priced_slots
from ringcode_engine.model.options import Equipment, Options, Protection
from ringcode_engine.model.plan import PlanData, Slot
from ringcode_engine.model.prices import LineCard
from ringcode_engine.model.signals import other_signal


class GroupChanges(NamedTuple):
    """The names of the groups, by what became of them."""

    unchanged: list[str]
    added: list[str]
    resized: list[str]
    """The same senders and receivers, at other rates."""
    changed: list[str]
    """Other senders or receivers, or another signal or other needs at the same rates."""
    removed: list[str]


def group_changes(before: Instance, after: Instance) -> GroupChanges:
    earlier = {group.name: group for group in before.groups}
    changes = GroupChanges([], [], [], [], [])
    for group in after.groups:
        if (old := earlier.pop(group.name, None)) is None:
            changes.added.append(group.name)
        elif not same_ends(old, group):
            changes.changed.append(group.name)
        elif old.senders != group.senders:
            changes.resized.append(group.name)
        else:
            differs = other_signal(old, group) or old.needs != group.needs
            (changes.changed if differs else changes.unchanged).append(group.name)
    changes.removed.extend(earlier)
    return changes


def same_ends(one: Group, other: Group) -> bool:
    return one.senders.keys() == other.senders.keys() and set(one.receivers) == set(other.receivers)


def _traffic(group: Group) -> object:
    return frozenset(group.senders.items()), frozenset(group.receivers)


def successors(before: Instance, after: Instance) -> dict[str, Group]:
    """By the name of a group that has gone, a new one with the same ends and rates."""
    old_names, new_names = ({group.name for group in one.groups} for one in (before, after))
    gone = defaultdict(list)
    for group in before.groups:
        if group.name not in new_names:
            gone[_traffic(group)].append(group)
    found = {}
    for group in after.groups:
        if group.name not in old_names and (alike := gone[_traffic(group)]):
            alike.remove(old := next((one for one in alike if not other_signal(one, group)), alike[0]))
            found[old.name] = group
    return found


def renamings(before: Instance, after: Instance) -> dict[str, str]:
    """The new name of each group whose name a reader made up or numbered, since that shifts as rows come and go.

    A name that the user gave tells one service from another, so a new one is never taken for an old service.
    """
    now, names = {group.name: group for group in after.groups}, dict[str, str]()
    waiting, settled = defaultdict(list), set()
    for old in before.groups:
        if (new := now.get(old.name)) and _traffic(old) == _traffic(new) and not other_signal(old, new):
            settled.add(old.name)
        else:
            waiting[_traffic(old)].append(old)

    def is_same(old: Group, new: Group) -> bool:
        nameless = _is_unnamed(new) and (_is_unnamed(old) or old.name not in now)
        return (nameless or _stem(old.name) == _stem(new.name)) and not other_signal(old, new)

    for new in (group for group in after.groups if group.name not in settled):
        if same := next((old for old in waiting[_traffic(new)] if is_same(old, new)), None):
            waiting[_traffic(new)].remove(same)
            names[same.name] = new.name
    taken = set(names.values())
    displaced = (old.name for alike in waiting.values() for old in alike if old.name in taken)
    return names | {name: f"{name[: caps.NAME_LENGTH - 10]} (earlier)" for name in displaced}


def _stem(name: str) -> str:
    return re.sub(r" \(\d+\)$", "", name)


def _is_unnamed(group: Group) -> bool:
    """Whether it has the kind of name that the readers make up, from its row or its sites."""
    site = f"({'|'.join(map(re.escape, group.members))})"
    return bool(re.fullmatch(rf"row \d+|{site}(( - | > |, ){site})+( \(\d+\))?", group.name))


def renamed(plan: Plan, names: Mapping[str, str]) -> Plan:
    if not names:
        return plan
    groups = tuple(
        replace(group, name=names.get(group.name, group.name), diverse_from=rival and names.get(rival, rival))
        for group in plan.instance.groups
        for rival in [group.diverse_from]
    )

    def renamed_slot(slot: Slot) -> Slot:
        return slot._replace(group=names[slot.group]) if slot.group in names else slot

    lightpaths = tuple(path._replace(slots=tuple(map(renamed_slot, path.slots))) for path in plan.lightpaths)
    return replace(plan, instance=replace(plan.instance, groups=groups), lightpaths=lightpaths, stated={}, kept=None)


def copies(plan: PlanData) -> list[tuple[int, ...]]:
    """The numbers of the lightpaths, with the two copies of a duplicated one together, the forward one first."""
    bundles: list[tuple[int, ...]] = []
    alike: dict[object, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for number, path in enumerate(plan.lightpaths):
        if plan.protection_of(number) != Protection.DUPLICATED:
            bundles.append((number,))
            continue
        content = (path.source, frozenset(path.receivers), path.slots, tuple(plan.positions_of(number)))
        forward, backward = alike[content]
        (forward if plan.directions[number].forward else backward).append(number)
    return sorted([*bundles, *(pair for both in alike.values() for pair in zip(*both, strict=True))])


def origins(kept: PlanData, plan: PlanData) -> dict[int, int]:
    """For each lightpath that was lit before, its number then. It has the same source, wavelength and a fibre."""

    def transmitters(of: PlanData) -> Iterator[tuple[tuple[str, int, int], int]]:
        for number, path in enumerate(of.lightpaths):
            fibres = (fibre for fibre, taps in enumerate(of.directions_of(number)) if taps)
            yield from (((path.source, path.wavelength, fibre), number) for fibre in fibres)

    before = dict(transmitters(kept))
    pairs = [(before[transmitter], number) for transmitter, number in transmitters(plan) if transmitter in before]
    # Light that feeds both fibres can match two lightpaths, and is then the one with its label.
    now = dict(sorted(pairs, key=lambda pair: kept.label_of(pair[0]) == plan.label_of(pair[1])))
    by_label = sorted(now, key=lambda old: kept.label_of(old) == plan.label_of(now[old]))
    return {now[old]: old for old in by_label}


def same_line(line: LineCard, instance: Instance) -> LineCard | None:
    """The instance's line with these slots and this name, or else its cheapest with these slots."""
    alike = (other for other in instance.price_list.lines if other.slots == line.slots)
    return min(alike, key=lambda other: (other.name != line.name, other.price), default=None)


def _have_priced_slots(*both: Instance) -> bool:
    return any(one.prices for one in both) and all(has_priced_slots(one.line) for one in both)


def has_its_lines(plan: PlanData, instance: Instance) -> bool:
    """Whether the instance has a line like each of the plan's."""
    old = plan.instance
    if _have_priced_slots(old, instance):
        return all(same_line(line, instance) for line in set(map(plan.line_of, range(len(plan.lightpaths)))))
    return not (instance.prices or old.prices) and old.g == instance.g and len({old.line, instance.line} - {None}) < 2


def _across_open_span(kept: PlanData, instance: Instance) -> str | None:
    """A group that stays, and whose light has no fibre on the instance's ring."""
    distances, names = Distances(instance), {group.name for group in instance.groups}
    cut = (path for number, path in enumerate(kept.lightpaths) if distances.is_cut(kept, number))
    return next((slot.group for path in cut for slot in path.slots if slot.group in names), None)


def keep_problems(kept: PlanData, instance: Instance, options: Options) -> Iterator[str]:
    """Why the plan in service cannot be the start of a plan for this instance."""
    old, or_afresh = kept.instance, Message(", or ", Drop("keep"), " to plan afresh.")
    if _have_priced_slots(old, instance):
        for line in dict.fromkeys(map(kept.line_of, range(len(kept.lightpaths)))):
            if not same_line(line, instance):
                fault = f"it has cards of {line.name}, with {line.slots} slots, and the instance has no such line. "
                yield Message(fault, "Add that to its prices", or_afresh)
    elif not has_its_lines(kept, instance):
        was, now = (f"g = {one.g} ({one.line})" if one.line else f"g = {one.g}" for one in (old, instance))
        yield Message(f"its line has {was}, but the instance's has {now}. Use the same line", or_afresh)
    if missing := [site for site in old.ring if site not in instance.position]:
        yield Message(
            f"it is for another ring: the instance has no site {', '.join(map(shown, missing[:5]))}. "
            "Sites may be added, but all of the kept ones must stay. List them in ",
            Named("ring"),
            or_afresh,
        )
    elif (order := instance.in_ring_order(old.ring)) != (
        *old.ring[old.position[order[0]] :],
        *old.ring[: old.position[order[0]]],
    ):
        listed = ",".join(first_few(old.ring, 20))
        yield f"its sites lie in another order, {listed}. Give the ring in that order, with any new sites in between."
    elif instance.open_span is not None and (cut_off := _across_open_span(kept, instance)):
        fault = (
            f"{shown(cut_off)} crosses the span after {shown(instance.ring[instance.open_span])}, which is now open. "
        )
        yield Message(fault, "Give that span its length", or_afresh)
    if kept.topology != options.topology:
        yield Message(
            f"its topology is {kept.topology}, not {options.topology}. ",
            Give("topology", str(kept.topology)),
            or_afresh,
        )
    elif kept.topology == "hub" and old.hub != instance.hub:
        yield Message(
            f"its hub is {shown(old.hub)}, not {shown(instance.hub)}. Name that site with ", Named("hub"), "."
        )
    for name in ("protection", "spacing", "fibres"):
        was, now = getattr(kept, name), getattr(options, name)
        if was != now and (name != "fibres" or now < was):
            yield Message(f"it has {name} {was}, and {now} would move its lightpaths. ", Drop(name), or_afresh)
    if options.equipment == Equipment.ORDINARY and kept.equipment != Equipment.ORDINARY:
        yield Message(
            "it was not made of links. ", Give("equipment", "coding" if kept.coding else "splitters"), or_afresh
        )
    if not options.coding:
        staying = set(group_changes(old, instance).unchanged)
        coded = (slot.group for path in kept.lightpaths for slot in path.slots if slot.coded and slot.group in staying)
        if group := next(coded, None):
            yield Message(f"it codes group {shown(group)}, which stays as it is. ", options.to_allow_coding, or_afresh)
