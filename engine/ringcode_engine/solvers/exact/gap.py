"""Closes the gap between a known cost and the cheap bound, from both ends."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ringcode_engine.base import caps
from ringcode_engine.base.progress import Phase, phase
from ringcode_engine.bounds.cheap import scope_bound
from ringcode_engine.fibre.lay import lay
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.bound import Bound, Method, Scope
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Limits, Options
from ringcode_engine.solvers import best
from ringcode_engine.solvers.budget import Budget
from ringcode_engine.solvers.exact.branching import branch_and_price
from ringcode_engine.solvers.exact.filling import plans
from ringcode_engine.solvers.exact.network import Commodity, Network
from ringcode_engine.solvers.exact.relaxation import is_separable
from ringcode_engine.solvers.exact.repair import Repair
from ringcode_engine.solvers.exact.tap_sets import Design, cheapest, coefficients
from ringcode_engine.solvers.exact.uncoded_hub import bound_by_groups

FEW_HUB_NODES = 6  # up to here, a hub ring's programme can hold every kind of lightpath
# The largest models at effort 1. There is a demand for each commodity and cut.
MOST_HUB_SIZE, MOST_DEMANDS, MOST_COEFFICIENTS = 200_000, 12_000, 400_000
MOST_GROUPS = 16  # for the bound that counts whole groups
MOST_SENDERS_NEEDS = 200  # past this, an uncoded branch and price was measured to raise no bound
LONGER_SEARCH = 20  # times the effort
RETRIES = 6
QUICK_SEARCH, QUICK_PROOF, LONG_SEARCH, PIECES, BY_GROUPS = 0.02, 0.1, 0.2, 0.5, 0.4  # shares of the work
MOST_NODES = 62  # whose taps fit the bits of one number
# The local search finds designs, so the solver can spend all its work on the bound.
PROVING = {
    "mip_heuristic_effort": 0.0, "mip_heuristic_run_feasibility_jump": False, "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False, "mip_heuristic_run_root_reduced_cost": False, "mip_pscost_minreliable": 0,
}  # fmt: skip


class Closed(NamedTuple):
    bound: Bound
    plan: Plan | None
    """A checked plan below the ceiling and within the limits, before the fibre layer."""
    too_large: bool = False


def cost(plan: Plan, options: Options) -> int:
    return plan.ports if options.minimise == "ports" else plan.transceivers


def acceptable(plan: Plan, options: Options) -> bool:
    """Whether the checker passes the plan as an answer to these options."""
    findings = lay(replace(plan, coding=options.coding, limits=options.limits), options).findings
    return not findings.faults and not findings.broken_limits


def modelled(options: Options) -> Scope:
    """The plans that a proof holds for. The models know only some limits, and without those speak of all plans."""
    limits = options.limits
    known = limits.max_hops == 1 or limits.whole_clients or limits.max_taps or limits.relays is not None
    return Scope.of(options)._replace(limits=limits if known else Limits())


def close_gap(instance: Instance, options: Options, ceiling: int, known: int = 0, start: Plan | None = None) -> Closed:
    """Raise the bound towards the ceiling, or find a plan below it.

    `known` is a bound that is proved already, and `start` is a plan to search near.
    """
    cheap = scope_bound(instance, modelled(options))
    known = max(known, cheap.value)
    plan, too_large = None, False
    if known < ceiling:
        network = Network.of(instance, cheap.scope)
        with phase("proving") as progress:
            closing = _Closing(network, Budget(options, progress), ceiling, start)
            known, plan, too_large = max(known, closing.bound(known)), closing.plan, closing.too_large
    return Closed(Bound(cheap.scope, known, Method.SOLVER) if known > cheap.value else cheap, plan, too_large)


class _Closing:
    def __init__(self, network: Network, budget: Budget, ceiling: int, start: Plan | None) -> None:
        self._network, self._budget, self._start = network, budget, start
        self._known, self._ceiling = 0, ceiling
        self.plan: Plan | None = None
        commodities, nodes, effort = network.commodities(), len(network.nodes), max(budget.options.effort, 1)
        cuts = nodes if network.hubbed else 1 << nodes
        demands = len(commodities) * cuts
        searchable = commodities and nodes <= MOST_NODES and demands <= MOST_DEMANDS * effort
        self._repair = Repair(network, budget) if searchable else None
        if network.hubbed:
            self.too_large = len(commodities) * sum(len(one.need) for one in commodities) > MOST_HUB_SIZE * effort
        else:
            self.too_large = coefficients(network, len(commodities)) > MOST_COEFFICIENTS * effort

    def bound(self, known: int) -> int:
        network, budget = self._network, self._budget
        self._known = known
        self._descend(QUICK_SEARCH)
        is_large_hub = network.hubbed and sum(node.receivers > 0 for node in network.nodes) > FEW_HUB_NODES
        if is_large_hub and not network.scope.coding and not is_separable(network):
            self._close_by_groups()
            if sum(len(one.need) for one in network.commodities()) > MOST_SENDERS_NEEDS * budget.options.effort:
                return self._known
        if self._open() and is_large_hub:
            self._known = branch_and_price(network, self._known, self._ceiling, budget, self._offer)
        else:
            self._solve(QUICK_PROOF)
            self._descend(LONG_SEARCH)
            self._solve(1)
            self._solve_pieces()
        self._descend(1)
        return self._known

    def _open(self) -> bool:
        return self._known < self._ceiling and not self.too_large

    def _close_by_groups(self) -> None:
        """Both ends of an uncoded hub ring's gap, by the means that still work where its groups are large."""
        network, budget, options = self._network, self._budget, self._budget.options
        if len(network.instance.groups) > MOST_GROUPS * max(options.effort, 1):
            return
        if self._known < self._ceiling:
            own = Budget(options, budget.progress, work=BY_GROUPS * budget.work)
            self._known = bound_by_groups(network, self._known, self._ceiling, own)
        if self._known < self._ceiling:
            longer = replace(options, effort=min(LONGER_SEARCH * options.effort, caps.EFFORT), prove=False)
            self._take(best.plan(network.instance, longer))

    def _take(self, plan: Plan) -> bool:
        options = self._budget.options
        if is_better := cost(plan, options) < self._ceiling and acceptable(plan, options):
            self.plan, self._ceiling = plan, cost(plan, options)
        return is_better

    def _solve_pieces(self) -> None:
        """Without coding, the commodities' optimum may be one that no plan reaches."""
        network, effort = self._network, max(self._budget.options.effort, 1)
        pieces = network.pieces() if self._open() else []
        is_small = network.hubbed or coefficients(network, len(pieces)) <= MOST_COEFFICIENTS * effort
        if is_small and len(pieces) > len(network.commodities()):
            self._solve(PIECES, pieces)

    def _solve(self, share: float, pieces: Sequence[Commodity] = ()) -> None:
        if self._open():
            kinds, settings = list(self._network.tap_sets()), PROVING if self._repair else {}
            bound, designs = cheapest(self._network, kinds, self._ceiling, self._budget, share, pieces, **settings)
            self._known = max(self._known, bound)
            for design in designs:
                self._offer(design)

    def _descend(self, share: float) -> None:
        """One port less at a time. A design that gives no plan is followed by another of the same cost."""
        failures = 0
        while self._repair and self._known < (ceiling := self._ceiling) and failures < RETRIES:
            if not (design := self._repair.design(ceiling - 1, self.plan or self._start, share)):
                break
            failures = failures + 1 if self._offer(design) == ceiling else 0

    def _offer(self, design: Design | None) -> int:
        if design is None:
            self._descend(LONG_SEARCH)
            return self._ceiling
        options = self._budget.options
        if design.cost < self._ceiling:
            # Filling has work of its own, so that a design found at the last moment is not lost.
            own = Budget(options, Phase("filling"))
            for plan in plans(self._network, design, own):
                if self._take(plan):
                    break
            self._budget.spend(own.spent)
        return self._ceiling
