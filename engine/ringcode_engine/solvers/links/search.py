"""The stages of a design: relay sites, the whole ring, a bound, parts of the ring, and room on the fullest link."""

import math
import random
from dataclasses import replace
from typing import NamedTuple

from ringcode_engine.base.progress import phase
from ringcode_engine.solvers.budget import WORK, Budget
from ringcode_engine.solvers.links.heuristic import Hubs, anneal, complete, improve, relay_trials
from ringcode_engine.solvers.links.network import Network
from ringcode_engine.solvers.links.problem import Client, Leg, Problem
from ringcode_engine.solvers.links.routing import pack
from ringcode_engine.solvers.links.solving import (
    Part,
    along_listed,
    has_every_path,
    solve,
    solve_flows,
    some_sites,
    whole_ring,
)

# At effort 1, a ring of 60 services gets so much work, and a larger one more, up to a limit.
USUAL_WORK, USUAL_SIZE, GROWTH = 4e9, 60, 1.47
LARGE_GROUP = 5  # services with more members than this, on average, count as several
LEAST_WORK, MOST_WORK = 1.5e9, 120e9
# The shares of that work which each stage may take.
RELAYS, SINGLE_HUBS, ANNEALING, WHOLE_RING, ROOM, BOUND = 0.2, 0.3, 0.1, 0.5, 0.15, 0.2
WITH_CHOICE = 0.75  # of the work, where many sites may relay, since each step then takes longer
MOST_AT_ONCE = 25e9  # a larger programme was measured to gain less than its parts do in the same time
PART_SIZES = (50, 80, 120, 160)  # in demands
MOST_HUBS_AT_ONCE = 3


class Found(NamedTuple):
    network: Network
    bound: float
    """No design buys less, in steps of money. It is infinite if no design meets all the needs."""


def work_for(problem: Problem) -> float:
    groups = {client.group.name: client.group for client in problem.clients}.values()
    size = max(len(groups), sum(len(group.members) for group in groups) / LARGE_GROUP)
    usual = max(LEAST_WORK, USUAL_WORK * float((size / USUAL_SIZE) ** GROWTH))
    usual *= WITH_CHOICE if len(problem.relays) > MOST_HUBS_AT_ONCE else 1
    return min(usual, MOST_WORK) + (WORK if problem.options.prove else 0)


def search(problem: Problem, floor: float) -> Found:
    """`floor` is a bound that is known already."""
    with phase("designing") as progress:
        return _Search(problem, floor, Budget(problem.options, progress, work=work_for(problem))).run()


class _Search:
    def __init__(self, problem: Problem, floor: float, budget: Budget) -> None:
        self.problem, self.bound, self.budget = problem, floor, budget
        self.is_bounded = False
        """Whether the programme with every path has given its bound."""
        self.noise = random.Random(problem.options.seed)
        trials = relay_trials(problem, RELAYS, budget, self.noise)
        self.hubs, self.best = trials[0]
        self.likely_hubs: Hubs = tuple(dict.fromkeys(site for hubs, _ in trials for site in hubs))
        self.single_hubs = [hubs for hubs, _ in trials if len(hubs) == 1]

    def run(self) -> Found:
        if self.problem.in_service.listed and self.problem.options.seconds_left:
            self._solve_along_listed()
        # A search that went on from one hub would seldom pay for a second, so that design waits until the end.
        has_choice = self._is_worth_more and len(self.problem.relays) > MOST_HUBS_AT_ONCE
        with_one_hub = self._solve_single_hubs() if has_choice else []
        if self._is_worth_more:
            self._solve_whole_ring()
        if self._is_worth_more:
            self.best = anneal(self.best, self.hubs, self.budget.allows(ANNEALING), self.budget, self.noise)
        if self.problem.options.seconds_left and self.best.score.is_sound and not (self.is_bounded or self._is_settled):
            self._raise_bound()
        failures = 0
        while self._is_worth_more and self.budget.used < 1 - ROOM:
            failures = 0 if self._solve_parts(PART_SIZES[: 2 + failures // 2][-2:]) else failures + 1
        for network in with_one_hub:
            self._offer(network)
        if self.best.score.is_sound:
            self._make_room()
        return Found(self.best, self.bound)

    @property
    def _is_worth_more(self) -> bool:
        return bool(self.budget.left) and not self._is_settled

    @property
    def _is_settled(self) -> bool:
        is_proved = self.bound == math.inf or (self.best.score.is_sound and self.best.cost <= self.bound)
        return is_proved or not self.problem.clients

    def _raise_bound(self) -> None:
        """This has work of its own, so that it takes none from the search."""
        work = min(max(BOUND * self.budget.work, LEAST_WORK / 2), MOST_AT_ONCE) * self.problem.options.effort
        with phase("bounding the cost"):
            network, bound = solve_flows(self.best, work)
        self.bound = max(self.bound, bound)
        self._offer(network if network and network.cost < self.best.cost else None)

    def _offer(self, network: Network | None) -> None:
        if network and network.score.unrouted:
            complete(network, self.hubs, self.problem.relays, self.budget)
        if network and network.score <= self.best.score:
            self.best = network

    def _at_once(self, share: float) -> float:
        return min(self.budget.allows(share), MOST_AT_ONCE * self.problem.options.effort)

    def _solve_along_listed(self) -> None:
        """This has work of its own, since a design that needs no new link is not to be missed at any effort."""
        work = min(self.budget.work * max(1, self.problem.options.effort), MOST_AT_ONCE) / 2
        if part := along_listed(self.best, work):
            [(network, _)] = solve(Network(self.problem), [part], work, replace(self.budget))
            self._offer(network)

    def _solve_single_hubs(self) -> list[Network]:
        """The likeliest first, two at a time. The quick trials can misjudge a hub, and its programme is small."""
        problem, work = self.problem, self._at_once(SINGLE_HUBS)
        until, found = self.budget.spent + work / 2, dict[int, Network]()
        for first in range(0, len(self.single_hubs), 2):
            parts = [part for hubs in self.single_hubs[first : first + 2] if (part := whole_ring(problem, hubs, work))]
            if not parts or self.budget.spent >= until or not self.budget.left:
                break
            solved = zip(parts, solve(Network(problem), parts, work / 2, self.budget), strict=True)
            found |= {part.hubs[0]: network for part, (network, _) in solved if network}
        ranked = sorted(found, key=lambda site: found[site].score)
        self.likely_hubs = tuple(dict.fromkeys([*ranked[:2], *self.likely_hubs]))
        self.hubs = tuple(dict.fromkeys([*ranked[: len(self.hubs)], *self.hubs]))
        return [found[site] for site in ranked[:1]]

    def _solve_whole_ring(self) -> None:
        """Without every path it gives no bound, and so is worth less work."""
        problem, work = self.problem, self._at_once(WHOLE_RING)
        if not (part := whole_ring(problem, (), work)):
            work /= 4
            part = whole_ring(problem, self.likely_hubs[: max(MOST_HUBS_AT_ONCE, len(self.hubs))], work)
        if part and (has_every_path(problem, part) or len(part.hubs) > 1):
            [(network, bound)] = solve(self.best, [part], work, self.budget)
            self._offer(network)
            self.bound = max(self.bound, bound) if has_every_path(problem, part) else self.bound
        self.is_bounded = bool(part and has_every_path(problem, part))

    def _solve_parts(self, sizes: tuple[int, ...]) -> bool:
        """Two parts side by side, whatever the machine has, so that a seed repeats. Gives whether that gained."""
        before, budget = self.best, self.budget
        score, spent = before.score, budget.spent
        for network, _ in solve(before, [some_sites(before, self.hubs, size, self.noise) for size in sizes], 0, budget):
            if network and self.best.score < score and network.score < score:
                self._offer(_combined(before, self.best, network))
            self._offer(network)
        improve(self.best, self.hubs, self.problem.relays, (budget.spent - spent) / 8, budget, self.noise)
        return self.best.score < score

    def _make_room(self) -> None:
        """Halve the range in which the least fill of the fullest link lies. The first try is for just one slot less."""
        slot, too_low = 1 / self.problem.instance.g, 0.0
        share, until = self.best.fullest - slot, self.budget.spent + self.budget.allows(2 * ROOM)
        while share > too_low + slot / 2 and self.budget.left and self.budget.spent < until:
            if roomier := self._within(share):
                self.best = roomier
            else:
                too_low = share
            share = min(self.best.fullest - slot, (too_low + self.best.fullest + slot) / 2)

    def _within(self, share: float) -> Network | None:
        """A design that is as good, and fills no shared link past this share."""
        tight, budget, work = self.problem.filled_to(share), self.budget, self.budget.allows(ROOM / 3)

        def is_as_good(network: Network | None) -> bool:
            return bool(network and network.score <= self.best.score and network.fullest <= share)

        network: Network | None = complete(self.best.copy(problem=tight), self.hubs, tight.relays, budget)
        assert network is not None
        relays = self._relays_in_use()
        direct = None if self.best.relayed else Part(tight.clients, (), nodes=None)
        if not is_as_good(network) and (part := whole_ring(tight, relays, 3 * work) or direct):
            [(solved, bound)] = solve(network, [part], work, budget, ceiling=self.best.cost)
            if bound > self.best.cost and not solved:
                return None
            network = solved or network
        if not is_as_good(network):
            improve(network, self.hubs, tight.relays, work / 3, budget, self.noise)
        return network.copy(problem=self.problem) if is_as_good(network) else None

    def _relays_in_use(self) -> Hubs:
        return tuple(dict.fromkeys([*(site for site, _ in self.best.relayed.most_common()), *self.hubs]))


def _combined(before: Network, one: Network, other: Network) -> Network:
    """The first design, with the routes that the other has changed."""

    def legs(network: Network, client: Client) -> list[Leg]:
        return [leg for leg, _ in network.routes.get(client, ())]

    moved = {client: own for client in other.routes if (own := legs(other, client)) != legs(before, client)}
    both = one.copy(without=set(moved))
    pack(both, moved)
    return both
