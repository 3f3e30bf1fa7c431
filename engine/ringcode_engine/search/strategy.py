"""How a problem's work is spent: a short run from each promising start, then a long one from the winner."""

from collections.abc import Iterator
from functools import lru_cache

from ringcode_engine.draw import stream_key
from ringcode_engine.options import Options
from ringcode_engine.search import starts
from ringcode_engine.search.anneal import Found, anneal
from ringcode_engine.search.problem import Problem, Routing

WORK_PER_DELIVERY = 100_000  # more than this gains nothing on a small problem
HOPELESS = 1.6  # a start with this many times the ports of the cheapest is not run
PROBE_SHARE = 0.1
P = dict(heat=1, hub_heat=0.4, hub_share=0.6, share=0.1, star_heat=1)


@lru_cache(maxsize=64)  # disjoint groups of one size and rate recur
def search(problem: Problem, work: float, options: Options) -> Found:
    work = min(work, WORK_PER_DELIVERY * options.effort * problem.deliveries)
    seed = stream_key(options.seed) % 2**63
    # Where one source does all the choosing, the annealer made for that gets most of the work.
    simple = problem.single_source
    if problem.too_large:
        routing = next(_starts(problem, work, seed, options))
        return Found(0, _ports(routing), routing)
    grooming = P["hub_share"] if simple else P["share"]
    routings = list(_starts(problem, work * grooming, seed, options))
    fewest = min(map(_ports, routings))
    promising = [start for start in routings if problem.link_load or _ports(start) <= HOPELESS * fewest]
    probe = PROBE_SHARE if len(promising) > 1 else 0
    probes = [anneal(problem, start, work * probe, seed, options, P["star_heat"]) for start in promising]
    leader = min(filter(None, probes), key=lambda found: found[:2], default=None)
    left = work * (1 - grooming - probe * len(promising))
    found = anneal(
        problem,
        leader.routing if leader else routings[0],
        left,
        seed + 1,
        options,
        P["hub_heat"] if simple else P["heat"],
    )
    assert found is not None, "the first start never overflows"
    return found


def _starts(problem: Problem, work: float, seed: int, options: Options) -> Iterator[Routing]:
    if problem.hub is not None:
        yield starts.star(problem, problem.hub, work, seed, options)
        return
    if problem.max_hops == 1:
        yield starts.direct(problem, work, seed, options)
        return
    needs = list(map(sum, zip(*problem.site_bounds, strict=True)))
    yield starts.star(problem, needs.index(max(needs)), work, seed, options)
    if all(rate < problem.g for _, rate in problem.groups):
        yield starts.relays(problem, options.coding and problem.grain is not None)
    # One cycle needs every lightpath at every site, so it suits only light traffic or scarce wavelengths.
    light = sum((len(members) - 1) * rate for members, rate in problem.groups) <= 2 * problem.g
    if (light or problem.link_load) and (problem.max_hops or problem.sites) >= problem.sites - 1:
        yield starts.cycle(problem)


def _ports(routing: Routing) -> int:
    return len({delivery[1:3] for delivery in routing}) + len({delivery[1:] for delivery in routing})
