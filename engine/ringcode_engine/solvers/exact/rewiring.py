"""The steps of the local search for a design.

Each step moves slots between two commodities of a lightpath, or changes the ends of two lightpaths. A cut that stays
short of a commodity weighs ever more, which leads the search out of dead ends.
"""

import numpy as np
from numpy.typing import NDArray

from ringcode_engine.model.trials import Ints
from ringcode_engine.solvers.compiled.chance import Chance, below, seeded
from ringcode_engine.solvers.compiled.entries import entry
from ringcode_engine.solvers.compiled.records import Int, Record, Table

Narrow = NDArray[np.int32]

WEIGHT = 16  # of a cut at first, and what it gains each time that it is found short
STEPS_TO_WEIGH, WEIGHINGS_TO_FADE = 300, 64


class Demands(Record):
    units: Table[Int]
    """By commodity and cut."""
    inside: Table[int]
    outside: Table[int]
    most_slots: Table[int]
    least_ports: Table[int]
    """The transmitters and the receivers of each node."""
    sites: Table[int]
    """How many each node stands for."""
    most_taps: int
    hubbed: bool
    duplex: bool


class _Wiring(Chance):
    ends: Table[int]
    """Each lightpath's source, and its taps as a bit mask."""
    slots: Table[Int]
    """By lightpath and commodity."""
    short: Table[Int]
    weight: Table[Int]
    crosses: Table[Int]
    """By lightpath and cut."""
    change: Table[Int]
    ports: Table[int]
    new: Table[int]
    steps: int


def rewire(
    demands: Demands, ends: Ints, slots: Narrow, target: int, steps: int, seed: int, tolerance: int
) -> tuple[int, bool]:
    """Change each lightpath's source, taps and slots, within the target cost. Gives the steps taken, and success.

    A lightpath without taps is not lit. Every lightpath has all its slots given out.
    """
    units = demands.units.cells
    wiring = _Wiring(
        random=seeded(seed), ends=ends, slots=slots, short=units.copy(), weight=np.full(units.shape, WEIGHT),
        crosses=(len(ends), units.shape[1]), change=(2, units.shape[1]), ports=(2, len(demands.sites)), new=(2, 2),
    )  # fmt: skip
    found = _rewire(demands, wiring, target, steps, tolerance)
    return wiring.steps, found


@entry
def _rewire(demands: Demands, wiring: _Wiring, target: int, steps: int, tolerance: int) -> bool:
    inside, outside, least, sites = demands.inside, demands.outside, demands.least_ports, demands.sites
    ends, slots, short, weight = wiring.ends, wiring.slots, wiring.short, wiring.weight
    crosses, change, ports, new = wiring.crosses, wiring.change, wiring.ports, wiring.new
    commodities, cuts = len(short), short.columns
    for path in range(len(ends)):
        _count(ports, ends[path, 0], ends[path, 1], 1)
        for cut in range(cuts):
            crosses[path, cut] = (inside[cut] >> ends[path, 0] & 1) & (ends[path, 1] & outside[cut] != 0)
            for commodity in range(commodities):
                short[commodity, cut] -= crosses[path, cut] * slots[path, commodity]
    for step in range(steps):
        wiring.steps += 1
        if step % STEPS_TO_WEIGH == 0 and _weigh(short, weight, step // STEPS_TO_WEIGH % WEIGHINGS_TO_FADE == 0):
            return True
        one, other = below(wiring, len(ends)), below(wiring, len(ends))
        if step % 2:
            giver, taker = below(wiring, commodities), below(wiring, commodities)
            while not slots[one, giver]:
                giver = below(wiring, commodities)
            if giver == taker or slots[one, taker] >= demands.most_slots[taker]:
                continue
            moved, harm = 1 if below(wiring, 2) else 1 + below(wiring, slots[one, giver]), 0
            for cut in range(cuts):
                harm += _harm(weight[giver, cut], short[giver, cut], moved * crosses[one, cut])
                harm += _harm(weight[taker, cut], short[taker, cut], -moved * crosses[one, cut])
            if harm <= 0 or harm < below(wiring, tolerance):
                slots[one, giver] -= moved
                slots[one, taker] += moved
                for cut in range(cuts):
                    short[giver, cut] += moved * crosses[one, cut]
                    short[taker, cut] -= moved * crosses[one, cut]
            continue
        new[0, 0], new[0, 1], new[1, 0], new[1, 1] = _rewired(
            wiring, ends[one, 0], ends[one, 1], ends[other, 0], ends[other, 1], len(sites), demands.hubbed
        )
        if one == other or (new[0, 0] == ends[one, 0] and new[0, 1] == ends[one, 1]):
            continue
        if new[0, 1] >> new[0, 0] & 1 or new[1, 1] >> new[1, 0] & 1:
            continue
        cost = taps = other_taps = 0
        for node in range(len(sites)):
            sending, tapping = ports[0, node], ports[1, node]
            for side, path in ((0, one), (1, other)):
                sending += (new[side, 0] == node and new[side, 1] != 0) - (ends[path, 0] == node and ends[path, 1] != 0)
                tapping += (new[side, 1] >> node & 1) - (ends[path, 1] >> node & 1)
            sending, tapping = max(sending, least[0, node]), max(tapping, least[1, node])
            cost += sites[node] * (max(sending, tapping) if demands.duplex else sending + tapping)
            taps, other_taps = taps + (new[0, 1] >> node & 1), other_taps + (new[1, 1] >> node & 1)
        if cost > target or max(taps, other_taps) > demands.most_taps:
            continue
        for side, path in ((0, one), (1, other)):
            source, taps = new[side, 0], new[side, 1]
            for cut in range(cuts):
                change[side, cut] = crosses[path, cut] - ((inside[cut] >> source & 1) & (taps & outside[cut] != 0))
        harm = 0
        for commodity in range(commodities):
            first, second = slots[one, commodity], slots[other, commodity]
            for cut in range(cuts if first or second else 0):
                lost = first * change[0, cut] + second * change[1, cut]
                harm += _harm(weight[commodity, cut], short[commodity, cut], lost)
        if harm <= 0 or harm < below(wiring, tolerance):
            for side, path in ((0, one), (1, other)):
                _count(ports, ends[path, 0], ends[path, 1], -1)
                _count(ports, new[side, 0], new[side, 1], 1)
                ends[path, 0], ends[path, 1] = new[side, 0], new[side, 1]
                for cut in range(cuts):
                    crosses[path, cut] -= change[side, cut]
                for commodity in range(commodities):
                    for cut in range(cuts):
                        short[commodity, cut] += slots[path, commodity] * change[side, cut]
    return False


def _count(ports: Table[int], source: int, taps: int, times: int) -> None:
    ports[0, source] += times * (taps != 0)
    for node in range(ports.columns):
        ports[1, node] += times * (taps >> node & 1)


def _rewired(
    wiring: _Wiring, source: int, taps: int, other_source: int, other_taps: int, nodes: int, hubbed: bool
) -> tuple[int, int, int, int]:
    """A random change to the ends of two lightpaths."""
    node, move = below(wiring, nodes), below(wiring, 8 if hubbed else 10)
    bit, other_bit = 1 << node, 1 << below(wiring, nodes)
    if move < 4:  # a tap, or now and then two, changes lightpath
        moved = (taps ^ other_taps) & (bit if move else bit | other_bit)
        return source, taps ^ moved, other_source, other_taps ^ moved
    if move < 7:  # a tap comes or goes, mostly with another
        return source, taps ^ bit, other_source, other_taps ^ (other_bit if move < 6 else 0)
    if move == 7:
        return source, other_taps, other_source, taps
    if move == 8:  # a new source, whose tap goes to the old one
        return node, taps ^ (bit | 1 << source if taps & bit else 0), other_source, other_taps
    both = 1 << source | 1 << other_source  # the two sources change places
    taps ^= both if taps >> other_source & 1 else 0
    return other_source, taps, source, other_taps ^ (both if other_taps >> source & 1 else 0)


def _harm(weight: int, short: int, lost: int) -> int:
    """Narrow numbers let the processor take many cuts in one instruction."""
    zero = np.int32(0)
    return np.int32(weight * np.int32(max(np.int32(short + lost), zero) - max(short, zero)))  # type: ignore


def _weigh(short: Table[Int], weight: Table[Int], fade: bool) -> bool:
    """Add weight to the cuts that are short, and say whether none is."""
    unmet = 0
    for commodity in range(len(short)):
        for cut in range(short.columns):
            unmet += short[commodity, cut] > 0
            weight[commodity, cut] += WEIGHT * (short[commodity, cut] > 0)
            if fade:
                weight[commodity, cut] -= (weight[commodity, cut] - 1) // WEIGHT
    return unmet == 0
