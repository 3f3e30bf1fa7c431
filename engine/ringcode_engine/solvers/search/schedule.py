"""What the two annealers share: their pace, their prices, and the test for accepting a move.

Costs are in ports. A lightpath may overflow for a while, at a price that rises for as long as it does.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ringcode_engine.model.options import Options
from ringcode_engine.solvers.compiled.chance import Chance, below
from ringcode_engine.solvers.compiled.entries import inline
from ringcode_engine.solvers.compiled.records import Int, Record

USUAL_STEPS = 40
LEAST_STEP, MOST_STEP = 10_000, 5_000_000  # in work. The clock gets a look at least once in the longest step
PRICE_RISE, PRICE_FALL, PRICE_CEILING = 1.04, 0.985, 1e3


class Tuning(NamedTuple):
    """Prices are for a whole wavelength."""

    hot: float
    cold: float
    slot_price: float
    load_price: float
    """On the square of the load, which spreads the spare room."""
    overflow_price: float
    overflow_charge: float
    """The overflow, as a share of a wavelength, that is added for overflowing at all."""
    tightening: float
    """How many times dearer overflow gets over a run."""
    overflow_curve: float = 0
    """On the square of the overflow, since a large one can rarely be removed again."""
    patience: float = 1
    """Scales the moves that pass before an overflow that persists gets dearer."""
    probes: int = 0
    """For how many of a tap's pieces a move looks for another route, before it cuts any."""
    focus: int = 1
    """How many times more often a move starts from a tap at which a site has more ports than its bound."""
    opening: float = 1
    """Scales the weight of the move that adds a tap."""
    chaining: float = 1
    """Scales the weight of the move that hands a tap on, by which the sites of a star come to relay for each other."""


class Annealer(Chance):
    """The totals and prices of one run."""

    g: int
    bound: int
    """The run stops at this cost, because nothing cheaper exists."""
    work: int
    moves: int
    """Since overflow last got dearer."""
    ports: int
    overflow: int
    """The slots beyond `g`, over all lightpaths."""
    written: int
    """The entries in the journal of the current move."""
    tuning: Tuning
    first_work: int
    step_work: float
    steps: int
    step: int
    step_end: int
    """The work at which the prices change next."""
    progress: float
    """From 0 in the first step to 1 in the last."""
    temperature: float
    slot_price: float
    load_price: float
    overflow_price: float
    overflow_charge: float
    overflow_curve: float


class Loaded(Record):
    """What both annealers know of a lightpath."""

    load: Int
    taps: Int
    surcharge: float
    """Multiplies the price of this lightpath's overflow."""


def stretches(run: Annealer, tuning: Tuning, work: float, options: Options, by_step: bool = False) -> Iterator[int]:
    """Begin a run of this much work, and give the counted work at each pause in it, which may be after every step."""
    steps, before = max(2, min(USUAL_STEPS, int(work / LEAST_STEP)), math.ceil(work / MOST_STEP)), run.work
    run.fill(tuning=tuning, first_work=before, step_work=work / steps, steps=steps, step=0, step_end=before)
    pauses = steps if by_step else max(1, math.ceil(work / MOST_STEP))
    for pause in range(pauses):
        yield before + int(work * (pause + 1) / pauses) if options.seconds_left else 0
        if not options.seconds_left:
            return


def next_step(run: Annealer) -> None:
    """Cool the run, and make overflow dearer."""
    tuning, g = run.tuning, run.g
    run.progress = progress = min(1.0, run.step / (run.steps - 1))
    run.step += 1
    run.step_end = run.first_work + int(run.step_work * run.step)
    run.temperature = tuning.hot + (tuning.cold - tuning.hot) * progress
    run.slot_price, run.load_price = tuning.slot_price / g, tuning.load_price / (g * g)
    run.overflow_charge, run.overflow_curve = tuning.overflow_charge * g, tuning.overflow_curve / g
    ending = max(0.0, 10 * progress - 9)  # the last tenth removes what overflow is left
    dearer = (1 + (tuning.tightening - 1) * progress * progress) * (1 + 30 * ending * ending)
    run.overflow_price = tuning.overflow_price / g * dearer


@inline
def allowance(run: Annealer) -> float:
    """How much dearer the next move may be (Metropolis' rule)."""
    return -run.temperature * math.log((1 + below(run, 1 << 30)) / (1 << 30))


@inline
def excess(run: Annealer, load: int) -> int:
    """The slots of this load that overflow a lightpath."""
    return max(0, load - run.g)


@inline
def load_cost(run: Annealer, lightpath: Loaded, change: int) -> float:
    cost = (run.slot_price + run.load_price * (2 * lightpath.load + change)) * change
    before, after = excess(run, lightpath.load), excess(run, lightpath.load + change)
    if before == after:
        return cost
    overflow = (after - before) * (1 + run.overflow_curve * (after + before))
    overflow += run.overflow_charge * (int(after > 0) - int(before > 0))
    return cost + run.overflow_price * lightpath.surcharge * overflow


@inline
def adjust_surcharge(run: Annealer, lightpath: Loaded) -> None:
    """Overflow gets dearer where it persists."""
    change = PRICE_RISE if lightpath.load > run.g else PRICE_FALL
    lightpath.surcharge = min(PRICE_CEILING, max(1.0, lightpath.surcharge * change))
