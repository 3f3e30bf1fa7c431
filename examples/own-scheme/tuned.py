"""A heuristic with a parameter."""

from ringcode import Instance, Options, Plan, PlanBuilder, data


def greedy(instance: Instance, options: Options, theta: float = 0.5) -> Plan:
    """A member that fills more than the share `theta` of a wavelength broadcasts. The others use a collector."""
    builder = PlanBuilder(instance, options)
    for group in instance.groups:
        collector = group.members[0]
        for member in group.members:
            if group.rate / instance.g > theta:
                builder.send(member, group.members, data(group, member))
            else:
                builder.send(member, [collector], data(group, member))
                builder.send(collector, group.members, data(group, member))
    return builder.build()
