"""`best` for a request with equipment, prices or needs. docs/design-method.md explains it.

Each level of equipment chooses among its own plans and all those of the level before, so it is never dearer.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from ringcode_engine.fibre.assembly import assembled, lay_each
from ringcode_engine.fibre.occupancy import Placed
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import LONGEST_SPAN_KM, Instance
from ringcode_engine.model.needs import rivals
from ringcode_engine.model.options import Equipment, Objective, Options
from ringcode_engine.model.prices import LineCard
from ringcode_engine.solvers import best
from ringcode_engine.solvers.links.in_service import InService
from ringcode_engine.solvers.links.problem import Problem
from ringcode_engine.verify.cards import listed_lightpaths
from ringcode_engine.verify.limits import fullest_groomed, relaying_sites

MOST_LINES_SEARCHED = 3
_JUDGED_BY = ("limits", "relay_ms", "minimise", "spacing")


def is_design(instance: Instance, options: Options) -> bool:
    """Whether more is asked than the search for few ports knows of."""
    return bool(options.equipment or options.limits.headroom or instance.is_demanding(options.protection))


def plan(instance: Instance, options: Options) -> Plan:
    return _chosen(instance, options, None, []) if is_design(instance, options) else best.plan(instance, options)


def grown(
    kept: Plan, instance: Instance, options: Options, by_search: Callable[[Plan, Instance, Options], Plan]
) -> Plan:
    """`by_search` adds to the lightpaths in service, but only of a plan that has one line and one protection."""
    others, line = [], kept.line_of(0)
    fits = all(min(group.client_size, instance.g) <= line.slots for group in instance.groups)
    if options.equipment != Equipment.ORDINARY and fits and not kept.protections and len(set(kept.lines)) <= 1:
        before, after = (_plain(one, one.groups, line.slots) for one in (kept.instance, instance))
        found = by_search(replace(kept, instance=before, equipment=None, lines=()), after, _for_search(options))
        names = (line.name,) * len(found.lightpaths) if options.equipment else ()
        others.append(replace(found, instance=instance, equipment=options.equipment, lines=names))
    return _chosen(instance, options, kept, others)


def _chosen(instance: Instance, options: Options, kept: Plan | None, others: list[Plan]) -> Plan:
    links = _links(instance, _for_links(options), kept)
    if options.equipment == Equipment.ORDINARY:
        return _timed(replace(links, kept=kept), options)
    plans = [*_unpaired(links, options, kept), *_with_splitters(links, replace(options, coding=False), kept)]
    uncoded = _best([*plans, *(one for one in others if not one.codes)], options, kept)
    coded = [*others, *(_with_splitters(links, options, kept) if options.coding else ())]
    chosen = _best([uncoded, *coded], options, kept)
    is_stated = chosen.codes and not uncoded.codes and not uncoded.findings.broken_limits
    return _timed(replace(chosen, uncoded_ports=uncoded.ports if is_stated else None), options)


def _timed(found: Plan, options: Options) -> Plan:
    return replace(found, cut_short=not options.seconds_left and found.cost_status != "optimal")


def _best(plans: Sequence[Plan], options: Options, kept: Plan | None) -> Plan:
    def rank(found: Plan) -> tuple[float, ...]:
        faults, broken, _, _, unmet = found.findings
        cost = (found.cost_to_buy or 0 if found.instance.links else 0), found.objective
        return len(faults), len(broken), len(unmet), *cost, found.cards, found.codes, fullest_groomed(found)

    judged = [replace(one, kept=kept, **{name: getattr(options, name) for name in _JUDGED_BY}) for one in plans]
    return min(judged, key=rank) if judged[1:] else judged[0]


def _for_links(options: Options) -> Options:
    return replace(options, equipment=Equipment.ORDINARY, minimise=Objective.PORTS)


def _for_search(options: Options) -> Options:
    minimise = Objective.TRANSCEIVERS if options.equipment else options.minimise
    limits = replace(options.limits, headroom=None)
    return replace(options, equipment=None, minimise=minimise, limits=limits, prove=False)


def _links(instance: Instance, options: Options, kept: Plan | None) -> Plan:
    if kept is None:
        return _new_links(instance, options)
    return _designed(Problem(instance, options, InService.of(kept, instance, options)))


@lru_cache(maxsize=4)  # each level of equipment starts from it
def _new_links(instance: Instance, options: Options) -> Plan:
    return _designed(Problem(instance, options, InService.of_list(instance, options)))


def _designed(problem: Problem) -> Plan:
    from ringcode_engine.solvers.links.plans import designed  # HiGHS is slow to import

    return designed(problem)


def _placed(links: Plan, kept: Plan | None, *, idle_too: bool = False) -> list[Placed]:
    """What is in service keeps its number, and stays lit even where it is the idle half of a link."""
    lit = {(kept.label_of(number), *path[:3]) for number, path in enumerate(kept.lightpaths)} if kept else set()
    every = (Placed.of(links, number) for number in range(len(links.lightpaths)))
    marked = ((one, (one.label, one.source, one.taps, one.wavelength) in lit) for one in every)
    listed = {number for own in links.once(listed_lightpaths) for number in own}
    return [
        one if is_old else replace(one, label=None)
        for number, (one, is_old) in enumerate(marked)
        if one.slots or is_old or idle_too or number in listed
    ]


def _unpaired(links: Plan, options: Options, kept: Plan | None) -> Iterator[Plan]:
    """Without the idle halves of cards, and with them, since a card that serves two lightpaths can fail them both."""
    yield assembled(links.instance, options, _placed(links, kept))
    if options.equipment and not all(path.slots for path in links.lightpaths):
        yield assembled(links.instance, options, _placed(links, kept, idle_too=True))


def _with_splitters(links: Plan, options: Options, kept: Plan | None) -> Iterator[Plan]:
    """The search for few ports carries some of the new services on one line, and links carry all the others."""
    instance, used, diverse = links.instance, Counter(links.lines), rivals(links.instance.groups)
    carried = {group.name for group in kept.instance.groups} if kept else set()
    new = [group for group in instance.groups if group.name not in carried]
    free = [group for group in new if group.name not in diverse and group.max_delay_ms is None]
    shareable = [new, free, [group for group in free if len(group.members) > 2]]
    lines = sorted(instance.price_list.lines, key=lambda line: (-used[line.name], line.price))
    for line in lines[:MOST_LINES_SEARCHED]:
        room, is_whole = options.limits.room(line.slots), options.limits.whole_clients
        fitting = (
            tuple(group for group in groups if room and (not is_whole or min(group.client_size, instance.g) <= room))
            for groups in shareable
        )
        for shared in filter(None, dict.fromkeys(fitting)):
            if options.seconds_left and (rest := _rest(instance, shared)) is not None:
                beside = (
                    _placed(_links(replace(instance, groups=rest), _for_links(options), kept), kept) if rest else []
                )
                searched = best.plan(_plain(instance, shared, room), _on_line(links, shared, line, options))
                yield lay_each(replace(searched, instance=instance), options, beside)


def _rest(instance: Instance, shared: Sequence[Group]) -> tuple[Group, ...] | None:
    """The other groups, unless one of them must be diverse from one of these."""
    names = {group.name for group in shared}
    rest = tuple(group for group in instance.groups if group.name not in names)
    return None if any(group.diverse_from in names for group in rest) else rest


def _on_line(links: Plan, shared: Iterable[Group], line: LineCard, options: Options) -> Options:
    """Where a relay's switch has a price, only the sites that the links relay at may have one."""
    instance, limits = links.instance, options.limits
    reaches = [km for km in (limits.max_km, line.reach_km) if km and instance.km]
    limits = replace(limits, max_km=min(reaches, default=None))
    if instance.price_list.relay_site:
        relays = instance.in_ring_order(relaying_sites(links))
        limits = replace(limits, relays=relays) if relays else replace(limits, max_hops=1)
    protection = max((group.protection or options.protection for group in shared), key=lambda own: own.strength)
    return _for_search(replace(options, limits=limits, protection=protection))


def _plain(instance: Instance, groups: Iterable[Group], g: int) -> Instance:
    """As the search for few ports knows rings. To that, an open span is one that is too long to take."""
    km = instance.km and [sum(filter(None, instance.km)) + 1 if own is None else own for own in instance.km]
    bare = [replace(group, protection=None, max_delay_ms=None, diverse_from=None) for group in groups]
    return Instance(g, bare, instance.ring, instance.hub, km=km and [min(own, LONGEST_SPAN_KM) for own in km])
