"""Integer programmes, in PuLP on HiGHS, that look for a packing cheaper than a known one.

Each is told to beat the known packing, so a proof that it cannot is a proof that the known one is cheapest.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import highspy
import pulp

from ringcode_engine.kit.highs import Solution, loaded, run, solutions
from ringcode_engine.kit.packing.streams import Packing, Stream, fewest_lightpaths, lightpath_ports, numbered_receivers
from ringcode_engine.model.options import Options

# At effort 1. Nodes do not bound the work at the root, so a model's size is bounded too.
NODES = 500
MOST_ARCS = 40_000
MOST_PATTERNS = 30_000
MOST_ASSIGNMENTS = 300

Formulation = tuple[Any, Callable[[Solution], list[list[int]]]]
"""The ports as an expression, and a reader of a solution."""


def beat(streams: Sequence[Stream], g: int, known: Packing, bound: int, options: Options) -> Packing:
    """The cheapest packing that the first formulation to fit the effort can find, or else the known one."""
    for formulate in (arc_flow, patterns, assignment):
        problem = pulp.LpProblem("packing", pulp.LpMinimize)
        if options.seconds_left and (formulation := formulate(problem, streams, g, options.effort)):
            return solve(problem, formulation, streams, g, known, bound, options)
    return known


def solve(
    problem: Any, formulation: Formulation, streams: Sequence[Stream], g: int, known: Packing, bound: int,
    options: Options,
) -> Packing:  # fmt: skip
    ports, read = formulation
    problem.setObjective(ports)
    problem += ports <= known.ports - 1
    problem += ports >= bound
    limits = {"time_limit": max(options.seconds_left, 0.01), "mip_max_nodes": math.ceil(NODES * options.effort)}
    run(highs := loaded(problem, mip_rel_gap=0.0, mip_abs_gap=0.99, **limits))
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kInfeasible:
        return known._replace(proved=True)
    if not (solved := solutions(problem)):
        return known
    found = Packing.of(streams, read(solved[0]))
    carried = sorted(itertools.chain(*found.lightpaths)) == list(range(len(streams)))
    fits = all(sum(streams[index].size for index in shared) <= g for shared in found.lightpaths)
    if not (carried and fits and found.ports < known.ports):
        return known
    return found._replace(proved=found.ports <= bound or status == highspy.HighsModelStatus.kOptimal)


def arc_flow(problem: Any, streams: Sequence[Stream], g: int, effort: float) -> Formulation | None:
    """Bin packing, for disjoint receivers: a lightpath is a path through the loads 0 to g, largest stream first."""
    taps = sum(len(stream.receivers) for stream in streams)
    if taps != lightpath_ports(streams, range(len(streams))) - 1:
        return None
    demand = Counter(stream.size for stream in streams)
    arcs, loads = set(), {0}
    for size in sorted(demand, reverse=True):
        starts = loads
        for _ in range(min(demand[size], g // size)):
            starts = {load for load in starts if load + size <= g}
            arcs |= {(load, size) for load in starts}
            starts = {load + size for load in starts}
            loads = loads | starts
        if len(arcs) > MOST_ARCS * effort:
            return None
    flow = {arc: problem.add_variable(f"f_{arc[0]}_{arc[1]}", 0, demand[arc[1]], "Integer") for arc in sorted(arcs)}
    leaving, arriving, of_size = defaultdict(list), defaultdict(list), defaultdict(list)
    for (load, size), variable in flow.items():
        leaving[load].append(variable)
        arriving[load + size].append(variable)
        of_size[size].append(variable)
    for load in sorted(leaving.keys() - {0}):
        problem += pulp.lpSum(leaving[load]) <= pulp.lpSum(arriving[load])
    for size, variables in of_size.items():
        problem += pulp.lpSum(variables) >= demand[size]

    def read(solution: Solution) -> list[list[int]]:
        waiting = {size: [i for i, stream in enumerate(streams) if stream.size == size] for size in demand}
        ending_at: dict[int, list[list[int]]] = defaultdict(list)
        for (load, size), variable in flow.items():
            for _ in range(round(solution[variable.name])):
                shared = ending_at[load].pop() if ending_at[load] else []
                ending_at[load + size].append(shared + ([waiting[size].pop()] if waiting[size] else []))
        return list(itertools.chain(*ending_at.values()))

    return pulp.lpSum(leaving[0]) + taps, read


def patterns(problem: Any, streams: Sequence[Stream], g: int, effort: float) -> Formulation | None:
    """Set partitioning over every subset that fits a lightpath. Tight, where there are few enough."""
    subsets: list[tuple[int, tuple[int, ...]]] = [(0, ())]
    for index, stream in enumerate(streams):
        subsets += [(load + stream.size, (*shared, index)) for load, shared in subsets if load + stream.size <= g]
        if len(subsets) > MOST_PATTERNS * effort:
            return None
    chosen = {shared: problem.add_variable(f"p_{i}", 0, 1, "Integer") for i, (_, shared) in enumerate(subsets[1:])}
    carrying = defaultdict(list)
    for shared, variable in chosen.items():
        for index in shared:
            carrying[index].append(variable)
    for variables in carrying.values():
        problem += pulp.lpSum(variables) == 1
    problem += pulp.lpSum(chosen.values()) >= fewest_lightpaths([stream.size for stream in streams], g)
    ports = pulp.lpSum(lightpath_ports(streams, shared) * variable for shared, variable in chosen.items())
    return ports, lambda solution: [list(shared) for shared, one in chosen.items() if solution[one.name] > 0.5]


def assignment(problem: Any, streams: Sequence[Stream], g: int, effort: float) -> Formulation | None:
    """Streams choose lightpaths, and lightpaths choose taps. Compact, for many small streams."""
    sizes = [stream.size for stream in streams]
    # Merging two lightpaths that fit together saves a port, so at most one is half full or less.
    lightpaths = range(min(len(streams), 2 * sum(sizes) // g + 1))
    if len(streams) * len(lightpaths) > MOST_ASSIGNMENTS * effort:
        return None
    rides = {
        (index, path): problem.add_variable(f"x_{index}_{path}", 0, 1, "Integer")
        for index in range(len(streams))
        for path in lightpaths[: index + 1]
    }
    for index in range(len(streams)):
        problem += pulp.lpSum(rides[index, path] for path in lightpaths[: index + 1]) == 1
    users: dict[int, list[int]] = defaultdict(list)  # the source is one more site, which every stream uses
    for index, sites in enumerate(numbered_receivers(streams)):
        for site in (0, *(site + 1 for site in sites)):
            users[site].append(index)
    ports = []
    for site, indices in users.items():
        own = [problem.add_variable(f"y_{site}_{path}", 0, 1, "Integer") for path in lightpaths]
        for path, port in zip(lightpaths, own, strict=True):
            riders = [index for index in indices if index >= path]
            problem += pulp.lpSum(sizes[index] * rides[index, path] for index in riders) <= g * port
            for index in riders:
                problem += rides[index, path] <= port
        problem += pulp.lpSum(own) >= fewest_lightpaths([sizes[index] for index in indices], g)
        ports += own
    return pulp.lpSum(ports), lambda solution: [
        [index for (index, on), ride in rides.items() if on == path and solution[ride.name] > 0.5]
        for path in lightpaths
    ]
