"""From a design to a plan: what each slot holds."""

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from ringcode_engine.kit.builder import PlanBuilder
from ringcode_engine.kit.codes import chain_code, data
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.group import Group
from ringcode_engine.model.plan import Slot
from ringcode_engine.solvers.budget import Budget
from ringcode_engine.solvers.exact.mixing import Mixing, Passage, Route
from ringcode_engine.solvers.exact.network import Commodity, Network
from ringcode_engine.solvers.exact.tap_sets import Design, allot

ORDERS = 8  # tried for the slots of one group
MIXING_WORK = 2000

Contents = list[list[Slot]]
"""The slots of each kind of lightpath in a design."""


def plans(network: Network, design: Design, budget: Budget, *, keeps_slots: bool = False) -> Iterator[Plan]:
    """Unchecked plans on the design's lightpaths, the uncoded one first. A design need not have any.

    The uncoded one shares out the slots anew, unless it `keeps_slots`.
    """
    if (
        network.scope.limits.whole_clients and design.slots is None
    ):  # a client has to fit one lightpath, not just the sum of several
        kinds = [kind for kind, count in zip(design.kinds, design.counts, strict=True) for _ in range(count)]
        design = Design(design.cost, kinds, [1] * len(kinds))
    uncoded = partial(_uncoded, keeps_slots=keeps_slots)
    for fill in (uncoded, _coded) if network.scope.coding else (uncoded,):
        if (contents := fill(network, design, budget)) is not None:
            yield _built(network, design, contents, budget)


def _uncoded(network: Network, design: Design, budget: Budget, keeps_slots: bool) -> Contents | None:
    """Each run of a sender's units is a commodity of one unit, whose flows together are a tree."""
    if network.scope.coding and network.hubbed:  # the nodes have merged sites that send different units
        return None
    runs = [
        (network.of_run(group, sender, run), sender, run)
        for group in network.instance.groups
        for sender in group.senders
        for run in network.runs(group, sender)
    ]
    runs = [run for run in runs if run[0].need]
    if (slots := allot(network, [run[0] for run in runs], design, budget, keeps_slots=keeps_slots)) is None:
        return None
    contents: Contents = [[] for _ in design.kinds]
    for (commodity, sender, run), offered in zip(runs, slots, strict=True):
        holders, tree = list(commodity.supply), []
        for holder in holders:
            for kind, (source, taps) in enumerate(design.kinds):
                if offered[kind] and source == holder:
                    reached = [node for node in range(len(network.nodes)) if taps >> node & 1 and node not in holders]
                    holders += reached
                    tree.append((kind, source, reached))
        wanted = set(commodity.need)
        for kind, source, reached in reversed(tree):
            if wanted.intersection(reached):
                wanted.add(source)
                contents[kind] += data(commodity.group, sender, run)
    return contents


def _coded(network: Network, design: Design, budget: Budget) -> Contents | None:
    commodities = network.commodities()
    if (slots := allot(network, commodities, design, budget) if design.slots is None else design.slots) is None:
        return None
    contents: Contents = [[] for _ in design.kinds]
    noise, hub = random.Random(budget.options.seed), network.instance.hub if network.hubbed else None
    ends = [(network.nodes[source], network.sites(taps)) for source, taps in design.kinds]
    for commodity, offered in zip(commodities, slots.tolist(), strict=True):
        group = commodity.group
        receivers = network.sites(sum(1 << node for node in commodity.need))
        routes = [
            Route(node.sites[0], taps, node.relays, count) for (node, taps), count in zip(ends, offered, strict=True)
        ]
        filled = _chained(group, receivers, routes) if network.hubbed else None
        passages = _passages(network, commodity, design)
        for _ in range(ORDERS):
            if filled is None and budget.left > (work := MIXING_WORK * group.total**2 * len(passages)):
                budget.spend(work)
                filled = Mixing(group, routes, passages, hub).slots(receivers, noise)
        if filled is None:
            return None
        for content, own in zip(contents, filled, strict=True):
            content += own
    return contents


def _passages(network: Network, commodity: Commodity, design: Design) -> list[Passage]:
    passages = []
    for cut in network.cuts([commodity]):
        crossing = {index for index, kind in enumerate(design.kinds) if cut.crosses(kind)}
        if network.hubbed:
            passages += [
                Passage(commodity.group.senders.keys() - {site}, crossing) for site in network.sites(cut.outside)
            ]
        else:
            passages.append(Passage(network.sites(cut.inside), crossing))
    return passages


def _chained(group: Group, receivers: list[str], routes: Sequence[Route]) -> Contents | None:
    """The chain code, which needs only XOR, where all the receivers tap enough of the same lightpaths."""
    code, contents = chain_code(group, receivers=receivers), []
    for route in routes:
        taken = route.slots * set(route.taps).issuperset(receivers)
        contents.append(code[:taken])
        code = code[taken:]
    return None if code else contents


def _built(network: Network, design: Design, contents: Contents, budget: Budget) -> Plan:
    instance = network.instance
    builder = PlanBuilder(instance, budget.options)
    receivers = {group.name: group.receivers for group in instance.groups}
    if network.hubbed:
        _send_upstream(network, builder)
    for (source, taps), slots in zip(design.kinds, contents, strict=True):
        sites = network.sites(taps)
        if network.hubbed:  # a design may have taps that cost no transceiver, and bring nothing
            served = {site for name in {slot.group for slot in slots} for site in receivers[name]}
            sites = [site for site in sites if site in served]
        builder.light(network.nodes[source].sites[0], sites, slots)
    return builder.build()


def _send_upstream(network: Network, builder: PlanBuilder) -> None:
    instance = network.instance
    produced: dict[str, list[list[Slot]]] = defaultdict(list)
    for group in instance.groups:
        for sender in group.senders:
            produced[sender] += [data(group, sender, client) for client in group.clients(sender, instance.g)]
    for sender, clients in produced.items():
        whole = network.scope.limits.whole_clients
        for stream in clients if whole else [[slot for client in clients for slot in client]]:
            builder.send(sender, [str(instance.hub)], stream)
