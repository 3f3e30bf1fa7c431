"""The search for the lightpath that the hub's relaxation values most.

A lightpath's value is a sum over buyers. A buyer has rows, each of which pays its price for every slot of some
commodities, up to a cap. A node is a buyer that taps only if its rows pay for the tap. The hub's own rows always count.
"""

import math

import numpy as np

from ringcode_engine.model.trials import Ints
from ringcode_engine.solvers.compiled.entries import entry
from ringcode_engine.solvers.compiled.records import Record, Short, Table
from ringcode_engine.solvers.exact.programme import Floats

SLACK = 1e-9  # a smaller gain is taken for rounding
MOST_FOUND = 16


class Prices(Record):
    counts: Table[int]
    """By commodity and row, 1 where the row counts the commodity's slots."""
    cap: Table[int]
    price: Table[float]
    starts: Table[int]
    """Each buyer's first row, and then the number of rows."""
    tap_cost: Table[float]
    floor: Table[float]
    """By buyer, the value of not tapping: 0, or minus infinity where there is no choice."""
    most: Table[int]
    """By commodity, the most slots that are of use on one lightpath."""
    g: int


class _Climb(Record):
    slots: Table[int]
    """By start and commodity."""
    forced: Table[int]
    values: Table[float]
    load: Table[int]


def climb(prices: Prices, starts: Ints, forced: Ints) -> tuple[Ints, Floats, int]:
    """Improve each row of `starts` by moving slots between commodities. Gives the new rows, their values and the work.

    A start's `forced` buyer, unless it is -1, taps at any cost until no move helps, and is then released.
    """
    state = _Climb(slots=starts.copy(), forced=forced, values=len(starts), load=len(prices.cap))
    work = _climb(prices, state)
    return state.slots.cells, state.values.cells, work


@entry
def _climb(prices: Prices, state: _Climb) -> int:
    counts, cap, price, first_row, tap_cost = prices.counts, prices.cap, prices.price, prices.starts, prices.tap_cost
    commodities, rows, slots, load, work = len(counts), len(cap), state.slots, state.load, 0
    for start in range(len(slots)):
        spare, held = prices.g, state.forced[start]
        for row in range(rows):
            load[row] = 0
        for commodity in range(commodities):
            spare -= slots[start, commodity]
            for row in range(rows):
                load[row] += counts[commodity, row] * slots[start, commodity]
        best, moving = -math.inf, True
        while moving:
            moving = False
            for source in range(-1, commodities):  # -1 stands for the spare slots
                giver = max(source, 0)
                for taker in range(commodities):
                    room = min(spare if source < 0 else slots[start, giver], prices.most[taker] - slots[start, taker])
                    step = room if source != taker else 0
                    while step > 0 or best == -math.inf:
                        value, taken = 0.0, step * (source >= 0)
                        for buyer in range(len(tap_cost)):
                            paid = -tap_cost[buyer]
                            for row in range(first_row[buyer], first_row[buyer + 1]):
                                moved = load[row] + step * counts[taker, row] - taken * counts[giver, row]
                                paid += price[row] * min(moved, cap[row])
                            value += paid if buyer == held else max(paid, prices.floor[buyer])
                        work += rows + len(tap_cost)
                        if value > best + SLACK:
                            for row in range(rows):
                                load[row] += step * counts[taker, row] - taken * counts[giver, row]
                            slots[start, taker] += step
                            slots[start, giver] -= taken
                            best, moving, spare = value, True, spare - step + taken
                            break
                        step = step - 1 if step <= 4 else step * 2 // 3
            if held >= 0 and not moving:
                best, moving, held = -math.inf, True, -1
        state.values[start] = best
    return work


class _Tree(Record):
    later: Table[int]
    """By commodity and row: the most that the commodities from here on add to the row."""
    first: Table[int]
    """By buyer: the first commodity that it wants."""
    solved: Table[float]
    """By commodity and slots left: the best value of the buyers that want none before it."""
    load: Table[int]
    slots: Table[int]
    left: Table[int]
    found: Table[int]
    count: int
    work: int


def exhaust(prices: Prices, enough: float, most_work: float) -> tuple[Ints, float, int]:
    """The best lightpaths that are worth more than `enough`, a ceiling on any lightpath's value, and the work done.

    The ceiling is infinite if the work ran out. The slots are chosen commodity by commodity. The buyers that want
    only later commodities are solved first, for each number of slots left, and bound the search for the earlier ones.
    """
    depths, rows = len(prices.counts) + 1, len(prices.cap)
    tree = _Tree(
        later=(depths, rows), first=np.full(len(prices.tap_cost), depths - 1), solved=(depths, prices.g + 1),
        load=(depths, rows), slots=depths - 1, left=depths, found=(MOST_FOUND, depths - 1),
    )  # fmt: skip
    ceiling = _exhaust(prices, tree, enough, most_work)
    return tree.found.cells[: tree.count], ceiling, tree.work


@entry
def _exhaust(prices: Prices, tree: _Tree, enough: float, most_work: float) -> float:
    counts, cap, price, first_row, tap_cost = prices.counts, prices.cap, prices.price, prices.starts, prices.tap_cost
    floor, most, g, commodities, rows = prices.floor, prices.most, prices.g, len(counts), len(cap)
    later, first, solved, load, slots, left = tree.later, tree.first, tree.solved, tree.load, tree.slots, tree.left
    for commodity in range(commodities - 1, -1, -1):
        for buyer in range(len(tap_cost)):
            for row in range(first_row[buyer], first_row[buyer + 1]):
                gain = counts[commodity, row] * most[commodity] * (price[row] > 0)
                later[commodity, row] = later[commodity + 1, row] + gain
                if counts[commodity, row]:
                    first[buyer] = commodity
    for buyer in range(len(tap_cost)):
        if first[buyer] == commodities:
            for room in range(g + 1):
                solved[commodities, room] += max(-tap_cost[buyer], floor[buyer])
    for top in range(commodities - 1, -1, -1):
        for room in range(0 if top else g, g + 1):
            best = enough if not top else solved[top, room - 1] if room else -math.inf
            depth, left[top], slots[top] = top, room, -1
            for row in range(rows):
                load[top, row] = 0
            while depth >= top:
                if slots[depth] < 0:
                    slots[depth] = 0
                    for row in range(rows):
                        if counts[depth, row] and price[row] > 0:
                            slots[depth] = max(slots[depth], cap[row] - load[depth, row])
                    slots[depth] = min(slots[depth], most[depth], left[depth])
                elif slots[depth] == 0:
                    depth -= 1
                    continue
                else:
                    slots[depth] -= 1
                rest = left[depth] - slots[depth]
                ceiling = solved[depth + 1, rest]
                for buyer in range(len(tap_cost)):
                    if top <= first[buyer] <= depth:
                        paid = -tap_cost[buyer]
                        for row in range(first_row[buyer], first_row[buyer + 1]):
                            so_far = load[depth, row] + counts[depth, row] * slots[depth]
                            paid += price[row] * min(so_far + min(rest, later[depth + 1, row]), cap[row])
                        ceiling += max(paid, floor[buyer])
                tree.work += rows + len(tap_cost)
                if tree.work > most_work:
                    return math.inf
                if ceiling <= best + SLACK:
                    continue
                if depth == commodities - 1:
                    best = ceiling
                    if not top:
                        for commodity in range(commodities):
                            tree.found[tree.count % MOST_FOUND, commodity] = slots[commodity]
                        tree.count += 1
                    continue
                for row in range(rows):
                    load[depth + 1, row] = load[depth, row] + counts[depth, row] * slots[depth]
                depth += 1
                left[depth], slots[depth] = rest, -1
            solved[top, room] = best
    return solved[0, g]


class _TapSets(Record):
    worth: Table[float]
    length: Table[int]
    tap_cost: Table[float]
    values: Table[float]
    taken: Table[Short]
    total: Table[float]
    order: Table[int]


def fill_every_tap_set(worth: Floats, length: Ints, tap_cost: Floats, g: int) -> tuple[Floats, Ints]:
    """For each set of nodes, as a bit mask, the value of its `g` dearest slots, and how many it takes of each stretch.

    `worth` is by node and stretch. Each set differs from the one before in a single node, so the stretches are
    nearly in order already.
    """
    nodes, stretches = worth.shape
    sets = _TapSets(
        worth=worth, length=length, tap_cost=tap_cost, values=1 << nodes, taken=(1 << nodes, stretches),
        total=stretches, order=np.arange(stretches),
    )  # fmt: skip
    _fill_every_tap_set(sets, g)
    return sets.values.cells, sets.taken.cells


@entry
def _fill_every_tap_set(sets: _TapSets, g: int) -> None:
    worth, values, taken, total, order = sets.worth, sets.values, sets.taken, sets.total, sets.order
    nodes, stretches, cost, taps = len(worth), len(order), 0.0, 0
    for step in range(1, 1 << nodes):
        node = 0
        while not step >> node & 1:
            node += 1
        taps ^= 1 << node
        sign = 1 if taps >> node & 1 else -1
        cost += sign * sets.tap_cost[node]
        for stretch in range(stretches):
            total[stretch] += sign * worth[node, stretch]
        for place in range(1, stretches):
            stretch = order[place]
            while place and total[order[place - 1]] < total[stretch]:
                order[place] = order[place - 1]
                place -= 1
            order[place] = stretch
        room, values[taps] = g, -cost
        for place in range(stretches):
            stretch = order[place]
            if not room or total[stretch] <= SLACK:
                break
            taken[taps, stretch] = min(room, sets.length[stretch])
            values[taps] += taken[taps, stretch] * total[stretch]
            room -= taken[taps, stretch]
