"""The paper's integer programme as printed: the reference for `pairwise`, and the speed baseline."""

import itertools
from collections.abc import Sequence
from typing import Any

import pulp

from ringcode_engine.kit.packing.streams import Stream


def printed_minimum(streams: Sequence[Stream], g: int, solver: Any = None) -> int:
    """Its minimum. It subtracts shared sites pair by pair, so it can count too few ports."""
    if not streams:
        return 0
    problem = pulp.LpProblem("printed", pulp.LpMinimize)
    every = range(len(streams))
    pairs = list(itertools.combinations(every, 2))

    def binary(*name: object) -> Any:
        return problem.add_variable("_".join(map(str, name)), 0, 1, "Integer")

    lit = [binary("h", w) for w in every]
    rides = {(i, w): binary("x", i, w) for i in every for w in every}
    both = {(i, j, w): binary("s", i, j, w) for i, j in pairs for w in every}
    ports = (
        pulp.lpSum(lit)
        + pulp.lpSum(len(streams[i].receivers) * ride for (i, _), ride in rides.items())
        - pulp.lpSum(len(streams[i].receivers & streams[j].receivers) * s for (i, j, _), s in both.items())
    )
    problem.setObjective(ports)
    for w in every:
        problem += len(streams) * lit[w] >= pulp.lpSum(rides[i, w] for i in every)
        problem += pulp.lpSum(streams[i].size * rides[i, w] for i in every) <= g
    for i in every:
        problem += pulp.lpSum(rides[i, w] for w in every) == 1
    for (i, j, w), s in both.items():
        problem += s >= rides[i, w] + rides[j, w] - 1
        problem += 2 * s <= rides[i, w] + rides[j, w]
    problem.solve(solver or pulp.HiGHS(msg=False, gapRel=0))
    return round(float(pulp.value(ports)))
