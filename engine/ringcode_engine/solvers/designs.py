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
from ringcode_engine.verify.limits import fullest_groomed, relaying_sites

MOST_LINES_SEARCHED = 3


def is_design(instance: Instance, options: Options) -> bool:
    """Whether more is asked than the search for few ports knows of."""
    return bool(options.equipment or options.limits.headroom or instance.is_demanding(options.protection))


def plan(instance: Instance, options: Options) -> Plan:
    if not is_design(instance, options):
        return best.plan(instance, options)
    if options.fibres == 1:  # only headroom leads here, and links need two fibres
        return _timed(_with_room(instance, options), options)
    links = _links(instance, _for_links(options))
    if options.equipment == Equipment.ORDINARY:
        return _timed(links, options)
    plans = [*_unpaired(links, options), *_with_splitters(links, replace(options, coding=False))]
    uncoded = _best(plans, options)
    chosen = _best([uncoded, *_with_splitters(links, options)], options) if options.coding else uncoded
    is_stated = chosen.codes and not uncoded.findings.broken_limits
    return _timed(replace(chosen, uncoded_ports=uncoded.ports if is_stated else None), options)


def grown(
    kept: Plan, instance: Instance, options: Options, by_search: Callable[[Plan, Instance, Options], Plan]
) -> Plan:
    """`by_search` grows a plan that has one line and one protection, and no needs."""
    is_uniform = not kept.protections and len(instance.price_list.lines) == 1
    plans = []
    if options.fibres == 2:
        links = _designed(Problem(instance, _for_links(options), InService.of(kept, instance, options)))
        plans = [links] if options.equipment == Equipment.ORDINARY else list(_unpaired(links, options))
    if options.equipment != Equipment.ORDINARY and is_uniform:
        before, after = (_plain(one, one.groups, instance.g) for one in (kept.instance, instance))
        found = by_search(replace(kept, instance=before, equipment=None, lines=()), after, _for_search(options))
        lines = (instance.price_list.lines[0].name,) * len(found.lightpaths) if options.equipment else ()
        plans.append(replace(found, instance=instance, equipment=options.equipment, lines=lines))
    return _timed(_best([replace(one, kept=kept) for one in plans], options), options)


def _timed(found: Plan, options: Options) -> Plan:
    return replace(found, cut_short=not options.seconds_left and found.cost_status != "optimal")


def _best(plans: Sequence[Plan], options: Options) -> Plan:
    def rank(found: Plan) -> tuple[float, ...]:
        faults, broken, _, _, unmet = found.findings
        return len(faults), len(broken), len(unmet), found.objective, found.cards, found.codes, fullest_groomed(found)

    judged = [
        replace(one, limits=options.limits, relay_ms=options.relay_ms, minimise=options.minimise) for one in plans
    ]
    return min(judged, key=rank) if judged[1:] else judged[0]


def _for_links(options: Options) -> Options:
    return replace(options, equipment=Equipment.ORDINARY, minimise=Objective.PORTS)


def _for_search(options: Options) -> Options:
    minimise = Objective.TRANSCEIVERS if options.equipment else options.minimise
    limits = replace(options.limits, headroom=None)
    return replace(options, equipment=None, minimise=minimise, limits=limits, prove=False)


@lru_cache(maxsize=4)  # each level of equipment starts from it
def _links(instance: Instance, options: Options) -> Plan:
    return _designed(Problem(instance, options))


def _designed(problem: Problem) -> Plan:
    from ringcode_engine.solvers.links.plans import designed  # HiGHS is slow to import

    return designed(problem)


def _placed(links: Plan) -> list[Placed]:
    return [Placed.of(links, number) for number in range(len(links.lightpaths))]


def _unpaired(links: Plan, options: Options) -> Iterator[Plan]:
    """Without the idle halves of cards, and with them, since a card that serves two lightpaths can fail them both."""
    placed = _placed(links)
    yield assembled(
        links.instance,
        options,
        [replace(one, label=one.label if links.labels else None) for one in placed if one.slots],
    )
    if options.equipment and not all(one.slots for one in placed):
        yield assembled(links.instance, options, placed)


def _with_splitters(links: Plan, options: Options) -> Iterator[Plan]:
    """The search for few ports carries some services on one line, and links carry the others."""
    instance, used = links.instance, Counter(links.lines)
    diverse = rivals(instance.groups)
    free = [group for group in instance.groups if group.name not in diverse and group.max_delay_ms is None]
    shareable = [instance.groups, free, [group for group in free if len(group.members) > 2]]
    for line in sorted(instance.price_list.lines, key=lambda line: (-used[line.name], line.price))[
        :MOST_LINES_SEARCHED
    ]:
        room = options.limits.room(line.slots)
        is_whole = options.limits.whole_clients
        fitting = (
            tuple(group for group in groups if room and (not is_whole or min(group.client_size, instance.g) <= room))
            for groups in shareable
        )
        for shared in filter(None, dict.fromkeys(fitting)):
            if not options.seconds_left:
                return
            if (rest := _rest(instance, shared)) is not None:
                beside = _placed(_links(replace(instance, groups=rest), _for_links(options))) if rest else []
                searched = best.plan(_plain(instance, shared, room), _on_line(links, shared, line, options))
                yield lay_each(replace(searched, instance=instance), options, [one for one in beside if one.slots])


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


def _with_room(instance: Instance, options: Options) -> Plan:
    room = max(1, options.limits.room(instance.g))
    return replace(best.plan(_plain(instance, instance.groups, room), _for_search(options)), instance=instance)


def _plain(instance: Instance, groups: Iterable[Group], g: int) -> Instance:
    """As the search for few ports knows rings. To that, an open span is one that is too long to take."""
    km = instance.km and [sum(filter(None, instance.km)) + 1 if own is None else own for own in instance.km]
    bare = [replace(group, protection=None, max_delay_ms=None, diverse_from=None) for group in groups]
    return Instance(g, bare, instance.ring, instance.hub, km=km and [min(own, LONGEST_SPAN_KM) for own in km])
