"""What is in service while a design grows around it: what stays of a plan, or the links that the instance lists."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ringcode_engine.fibre.assembly import Sides, all_placed, in_order, link_copies, listed_sides
from ringcode_engine.fibre.changes import group_changes, same_ends
from ringcode_engine.fibre.distances import Distances
from ringcode_engine.fibre.growth import in_service
from ringcode_engine.fibre.occupancy import Placed
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Options, Topology
from ringcode_engine.verify.limits import is_groomed, relaying_sites
from ringcode_engine.verify.needs import Exposure, exposures, unmet_needs


class KeptLink(NamedTuple):
    """A link in service, with only the slots that stay."""

    sides: Sides
    clients: tuple[int, ...]
    """On each side: 0, 1, or 2 for several."""

    @property
    def services(self) -> set[str]:
        return {slot.group for side in self.sides for slot in side[0].slots.values()}


@dataclass(frozen=True)
class InService:
    links: Sequence[KeptLink] = ()
    others: Sequence[Placed] = ()
    """The lightpaths that are no part of a link, and still carry something. They take no more."""
    carried: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    """For each group that stays, the units of each sender that do."""
    exposures: Mapping[str, Exposure] = field(default_factory=dict)
    switched_sites: Sequence[str] = ()
    """Those that have an electrical switch, whether it is still needed or not."""
    last_link: int = 0
    listed: Sequence[Placed] = ()
    """The light of listed links. It holds its channels whether the design uses it or not."""

    @classmethod
    def of_list(cls, instance: Instance, options: Options) -> "InService":
        """A link that passes the hub by, or is longer than the limit, is not used."""
        every, most_km = listed_sides(instance, options.spacing), options.limits.max_km
        links = [
            KeptLink(sides, (0, 0))
            for link, sides in zip(instance.links, every, strict=True)
            if options.topology != Topology.HUB or instance.hub in link.ends
            if most_km is None or max(instance.fibre.lit_ways(link)).km <= most_km
        ]
        last = sum(link.protection.copies for link in instance.links)
        return cls(links, last_link=last, listed=all_placed(every))

    @classmethod
    def of(cls, kept: Plan, instance: Instance, options: Options) -> "InService":
        """A group that has changed keeps the clients that it has, unless their routes do not meet its new needs."""
        old, new = ({group.name: group for group in one.groups} for one in (kept.instance, instance))
        unchanged = set(group_changes(kept.instance, instance).unchanged)
        coded = {slot.group for path in kept.lightpaths for slot in path.slots if slot.coded}
        alike = {
            name: replace(new[name], members=group.members, rate=group.rate, roles=group.roles)
            for name, group in old.items()
            if name in unchanged or (name in new and name not in coded and _has_same_clients(group, new[name]))
        }
        as_they_are = _with_only(kept, instance, options, alike)
        for name, need, _ in unmet_needs(as_they_are) if as_they_are else ():
            rival = alike[name].diverse_from if need == "diverse_from" and name in alike else None
            if movable := [one for one in (name, rival) if one and one not in unchanged]:
                alike.pop(movable[0], None)
        carried = {
            name: {site: min(rate, new[name].senders[site]) for site, rate in old[name].senders.items()}
            for name in alike
        }
        placed = [in_service(kept, number, carried, unchanged) for number in range(len(kept.lightpaths))]
        links, linked = [], set[int]()
        distances = Distances(instance)
        for copies in (own for own in link_copies(kept) if not any(distances.is_cut(kept, out) for out, _ in own)):
            out, back = ([placed[number] for number in numbers] for numbers in zip(*copies, strict=True))
            clients = (bool(side[0].slots) + is_groomed(side[0].lightpath(), new) for side in (out, back))
            links.append(KeptLink((out, back), tuple(clients)))
            linked.update(*copies)
        others = [one for number, one in enumerate(placed) if number not in linked and one.slots]
        exposed = as_they_are.once(exposures) if as_they_are and instance.has_needs else {}
        staying = {name: own for name, own in exposed.items() if name in alike}
        return cls(links, others, carried, staying, relaying_sites(kept), max(kept.links, default=0))


def _has_same_clients(old: Group, new: Group) -> bool:
    """Whether it has only more or fewer of them, if it differs in its traffic at all."""
    rates = [*old.senders.values(), *new.senders.values()]
    in_step = old.client_size == new.client_size and not any(rate % old.client_size for rate in rates)
    return same_ends(old, new) and old.is_two_way == new.is_two_way and (old.senders == new.senders or in_step)


def _with_only(kept: Plan, instance: Instance, options: Options, groups: Mapping[str, Group]) -> Plan | None:
    """The plan in service with just these groups, on the new ring."""
    if not groups:
        return None
    own = [group if group.diverse_from in groups else replace(group, diverse_from=None) for group in groups.values()]
    placed = [in_service(kept, number, {}, set(groups)) for number in range(len(kept.lightpaths))]
    return in_order(replace(instance, groups=tuple(own)), options, placed)
