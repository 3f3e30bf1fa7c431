"""A heuristic and a traffic model of one's own."""

from collections import Counter

import numpy as np

from ringcode import Group, Instance, Options, Plan, PlanBuilder, chain_code, data


def busiest(instance: Instance, options: Options) -> Plan:
    """Collect each group at its member that is in the most groups, so that lightpaths can be shared."""
    memberships = Counter(site for group in instance.groups for site in group.members)
    builder = PlanBuilder(instance, options)
    for group in instance.groups:
        collector = instance.hub if options.topology == "hub" else max(group.members, key=memberships.get)
        for member in group.members:
            builder.send(member, [collector], data(group, member))
        plain = [slot for member in group.members for slot in data(group, member)]
        builder.send(collector, group.members, chain_code(group) if options.coding else plain)
    return builder.build()


def skewed(rng: np.random.Generator, skew: float, sites: int = 16) -> list[Group]:
    """Ten groups, mostly small. The higher the skew, the rarer a large one."""
    groups = []
    for number in range(10):
        members = rng.choice(sites, size=min(1 + rng.zipf(skew), sites), replace=False)
        groups.append(Group(f"G{number}", [f"S{site}" for site in members], rate=rng.integers(1, 4)))
    return groups
