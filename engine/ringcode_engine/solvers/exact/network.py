"""An instance as the exact models see it: nodes, and commodities that must flow between them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ringcode_engine.base.values import ceil_div
from ringcode_engine.bounds.cheap import site_ports
from ringcode_engine.model.bound import Scope
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance

HUB = 0  # the hub's node on a hub ring
MOST_RUNS = 8  # a sender's units are routed in at most this many runs, which keeps the programme small


class Node(NamedTuple):
    """A site, or on a hub ring several that need the same and so may as well tap the same lightpaths."""

    sites: tuple[str, ...]
    transmitters: int
    receivers: int
    """Like `transmitters`, the fewest that each of the sites has in any plan."""
    relays: bool


class Commodity(NamedTuple):
    """Units that one slot may combine: a whole group's with coding, and at most one sender's without."""

    group: Group
    senders: tuple[str, ...]
    supply: dict[int, int]
    need: dict[int, int]
    """Like `supply`, the units by node."""
    size: int = 1
    """The slots that one of its units takes, where a unit stands for a run that stays together."""
    first_unit: int | None = None
    """Where that run starts among its sender's units."""


class TapSet(NamedTuple):
    """A kind of lightpath. Those of one kind are alike, so a model needs only their number and their total load."""

    source: int
    taps: int
    """A bit for each node."""


class Cut(NamedTuple):
    """Lightpaths from a node of `inside` that a node of `outside` taps must carry this much of each commodity."""

    inside: int
    outside: int
    demand: dict[int, int]

    def crosses(self, kind: TapSet) -> bool:
        return bool(self.inside >> kind.source & 1 and kind.taps & self.outside)


@dataclass(frozen=True)
class Network:
    instance: Instance
    scope: Scope
    nodes: list[Node]

    @classmethod
    def of(cls, instance: Instance, scope: Scope) -> "Network":
        floors = dict(
            zip(
                instance.ring, zip(*(ports.tolist() for ports in site_ports(instance, scope)), strict=True), strict=True
            )
        )
        return cls(instance, scope, (_hub_nodes if scope.topology == "hub" else _site_nodes)(instance, scope, floors))

    @property
    def hubbed(self) -> bool:
        return self.scope.topology == "hub"

    def commodities(self) -> list[Commodity]:
        """Those whose flows every plan of the scope has."""
        groups = self.instance.groups
        if self.scope.coding:
            found = [self.commodity(group, dict(group.senders)) for group in groups]
        else:
            found = [self.commodity(group, {site: rate}) for group in groups for site, rate in group.senders.items()]
        return [commodity for commodity in found if commodity.need]

    def commodity_numbers(self) -> dict[tuple[str, str], int]:
        """By the name of a group and one of its senders."""
        return {
            (one.group.name, sender): index for index, one in enumerate(self.commodities()) for sender in one.senders
        }

    def pieces(self) -> list[Commodity]:
        """Without coding, each unit or whole client travels along a tree, which a sender's flows together need not.

        So these give a tighter bound. A sender with too many of them stays one commodity.
        """
        if self.scope.coding:
            return self.commodities()
        found = []
        for whole in self.commodities():
            runs = self.runs(whole.group, whole.senders[0])
            is_finest = self.scope.limits.whole_clients or len(runs[0]) == 1
            found += (
                [self.of_run(whole.group, whole.senders[0], run) for run in runs]
                if is_finest and len(runs) <= MOST_RUNS
                else [whole]
            )
        return found

    def runs(self, group: Group, sender: str) -> Sequence[range]:
        """The sender's units, in the runs that are routed together."""
        if self.scope.limits.whole_clients:
            return group.clients(sender, self.instance.g)
        units = range(group.senders[sender])
        step = ceil_div(len(units), MOST_RUNS)
        return [units[first : first + step] for first in units[::step]]

    def of_run(self, group: Group, sender: str, run: range) -> Commodity:
        return self.commodity(group, {sender: 1})._replace(size=len(run), first_unit=run.start)

    def commodity(self, group: Group, senders: dict[str, int]) -> Commodity:
        """On a hub ring only the way down is modelled, so the hub has all the units."""
        total, node = sum(senders.values()), self.node_of
        need = {node[site]: total - senders.get(site, 0) for site in group.receivers}
        need = {index: units for index, units in need.items() if units and not (self.hubbed and index == HUB)}
        supply = {HUB: total} if self.hubbed else {node[site]: units for site, units in senders.items()}
        return Commodity(group, tuple(senders), supply, need)

    @cached_property
    def node_of(self) -> dict[str, int]:
        return {site: index for index, node in enumerate(self.nodes) for site in node.sites}

    def sites(self, taps: int) -> list[str]:
        return [site for index, node in enumerate(self.nodes) if taps >> index & 1 for site in node.sites]

    def tap_sets(self) -> Iterator[TapSet]:
        """Every kind of lightpath that the topology and the limit on taps allow."""
        tapping = sum(1 << index for index, node in enumerate(self.nodes) if node.receivers or node.relays)
        for source in [HUB] if self.hubbed else range(len(self.nodes)):
            others = taps = tapping & ~(1 << source)
            while taps:
                if taps.bit_count() <= (self.scope.limits.max_taps or len(self.nodes)):
                    yield TapSet(source, taps)
                taps = (taps - 1) & others

    def cuts(self, commodities: Sequence[Commodity]) -> list[Cut]:
        """All that is produced among some nodes has to leave them, for a relay or for the receiver that needs it."""
        demands: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        relays = sum(1 << index for index, node in enumerate(self.nodes) if node.relays)
        for number, (_, _, supply, need, *_) in enumerate(commodities):
            if self.hubbed:
                for receiver, units in need.items():
                    demands[1 << HUB, 1 << receiver][number] = units
                continue
            for inside in range(1, 1 << len(self.nodes)):
                if units := sum(units for sender, units in supply.items() if inside >> sender & 1):
                    for receiver in (receiver for receiver in need if not inside >> receiver & 1):
                        demands[inside, relays & ~inside | 1 << receiver][number] = units
        return [Cut(*ends, demand) for ends, demand in demands.items()]


def _site_nodes(instance: Instance, scope: Scope, floors: dict[str, tuple[int, int]]) -> list[Node]:
    """A site in no group is left out, since any other that may relay can take over its ports at no more cost."""
    limits = scope.limits
    relays = () if limits.max_hops == 1 else instance.ring if limits.relays is None else limits.relays
    busy = [site for site in instance.ring if any(floors[site])]
    sites = busy if set(busy) & set(relays) else [*busy, *relays[:1]]
    return [Node((site,), *floors[site], site in relays) for site in sites]


def _hub_nodes(instance: Instance, scope: Scope, floors: dict[str, tuple[int, int]]) -> list[Node]:
    wants: dict[str, list[object]] = {site: [floor] for site, floor in floors.items() if any(floor)}
    for group in instance.groups:
        for site in wants.keys() & group.receivers:
            unique = site in group.senders and not scope.coding
            wants[site].append((group.name, site if unique else group.need_of(site)))
    alike: dict[object, list[str]] = defaultdict(list)
    for site, key in wants.items():
        alike[site if scope.limits.max_taps else tuple(key)].append(site)
    hub = Node((str(instance.hub),), 0, sum(transmitters for transmitters, _ in floors.values()), True)
    return [hub, *(Node(tuple(sites), *floors[sites[0]], False) for sites in alike.values())]
