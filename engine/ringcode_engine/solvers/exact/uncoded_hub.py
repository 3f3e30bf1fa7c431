"""A bound for a hub ring's uncoded plans that counts whole groups, and so is as quick as that for coded plans.

With a commodity for each sender, the relaxation of a ring of large groups is not solved within any useful work.
docs/proofs.md proves the rows here.
"""

from ringcode_engine.base.values import ceil_div
from ringcode_engine.solvers.budget import Budget
from ringcode_engine.solvers.exact.network import HUB, Commodity, Network
from ringcode_engine.solvers.exact.relaxation import Relaxation, Row


def bound_by_groups(uncoded: Network, known: int, ceiling: int, budget: Budget) -> int:
    """From `known` up to the ceiling. Its rows count averages over a node's sites, so no branch may round them."""
    network = Network.of(uncoded.instance, uncoded.scope._replace(coding=True))
    g, hub = network.instance.g, network.instance.hub

    def sent(commodity: Commodity) -> int:
        group = commodity.group
        return sum(rate for site, rate in group.senders.items() if {*group.receivers} - {site, hub})

    relaxation = Relaxation(network, budget, sent)
    for number, commodity in enumerate(relaxation.commodities):
        rest = (sent(commodity) - 1) % g + 1
        whole = {Row(HUB, (number,), rest): rest * ceil_div(sent(commodity), g)}
        relaxation.add_rows({Row(HUB, (number,), g): sent(commodity)} | whole)
        if commodity.group.all_to_all and hub not in commodity.group.members:
            _limit_thrifty_members(relaxation, number, g)
    return relaxation.solve({}, known, ceiling)[0]


def _limit_thrifty_members(relaxation: Relaxation, number: int, g: int) -> None:
    """A thrifty member taps too few lightpaths to get all of its group's units, its own included.

    There are no more of those than lightpaths that hold so much of the group as each of theirs must.
    """
    commodity = relaxation.commodities[number]
    need = commodity.group.total - commodity.group.rate
    if (fewest := ceil_div(need, g)) * g < commodity.group.total:
        full = Row(HUB, (number,), need - (fewest - 1) * g, "thrifty")
        taps = {node: Row(node, (number,), 1, "thrifty") for node in commodity.need}
        relaxation.add_rows({full: 0} | dict.fromkeys(taps.values(), fewest + 1))
        for node, row in taps.items():
            relaxation.add_share({row: 1, full: -full.cap * relaxation.weights[node]})
