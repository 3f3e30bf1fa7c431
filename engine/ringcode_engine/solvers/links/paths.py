"""The routes that the integer programme may choose from."""

import math
from collections.abc import Callable, Iterator, Sequence

from ringcode_engine.solvers.links.network import Route
from ringcode_engine.solvers.links.problem import Demand, Leg, Pair, Problem

Path = tuple[Leg, ...]


def paths(
    problem: Problem, demand: Demand, sink: int, hubs: Sequence[int], most_relays: int, may_join: Callable[[Pair], bool]
) -> Iterator[Path]:
    """Every chain of legs from the source to this sink through so many of the hubs, within the demand's delay."""
    choices, is_timed = problem.choices(demand), demand.max_ms < math.inf
    most_legs = min(most_relays + 1, problem.most_hops)

    def onward(legs: Path, ms: float) -> Iterator[Path]:
        here, visited = legs[-1].end if legs else demand.source, {demand.source, sink, *(leg.end for leg in legs)}
        for site in (sink, *(hub for hub in hubs if hub not in visited and len(legs) + 1 < most_legs)):
            if not may_join(Leg(here, site, 0).pair):
                continue
            between = problem.between(here, site)
            for ways in choices:
                arrival = ms + between.ms(ways) if is_timed else 0
                if between.cheapest(ways, demand.size) and arrival <= demand.max_ms:
                    longer = (*legs, Leg(here, site, ways))
                    yield from [longer] if site == sink else onward(longer, arrival + problem.options.relay_ms)

    return onward((), 0)


def path_to(sink: int, route: Route) -> Path:
    """The part of a client's route that leads to one of its sinks."""
    into, legs = {leg.end: leg for leg, _ in route}, []
    while sink in into:
        legs.append(into[sink])
        sink = legs[-1].start
    return tuple(reversed(legs))
