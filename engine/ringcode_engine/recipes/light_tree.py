"""The baseline `light-tree`: each sender broadcasts to its receivers, and grooms all that it sends."""

from ringcode_engine.bounds.cheap import scope_bound
from ringcode_engine.kit.builder import PlanBuilder
from ringcode_engine.kit.codes import data
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.bound import Scope
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Limits, Options, Topology


def plan(instance: Instance, options: Options) -> Plan:
    builder = PlanBuilder(instance, options)
    for group in instance.groups:
        for sender in group.senders:
            builder.send(sender, group.receivers, data(group, sender))
    return builder.build()


def floor(instance: Instance) -> int:
    """No plan of one hop has fewer ports."""
    return scope_bound(instance, Scope(Topology.UNHUBBED, limits=Limits(max_hops=1))).value
