"""The relay ring: each member sends one lightpath, which the next few members tap and pass on."""

from functools import lru_cache

from ringcode_engine.base.values import ceil_div
from ringcode_engine.kit.builder import PlanBuilder
from ringcode_engine.kit.codes import coefficients, data, mixtures
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Options
from ringcode_engine.model.plan import Slot
from ringcode_engine.model.trials import Counts, Trials
from ringcode_engine.recipes.layouts import light_full_wavelengths

Behind = tuple[int, int]
"""How many places behind a member lies, and one of its units."""


def taps(n: int, r: int, g: int, coding: bool, max_hops: int | None = None) -> int:
    """How many members tap each lightpath, for `0 < r < g`."""
    fewest = ceil_div((n - 1) * r, g) if coding else ceil_div(n - 1, g // r)
    return int(max(fewest, ceil_div(n - 1, max_hops or n)))


def last_stage_shares(n: int, r: int, width: int) -> list[list[Behind]]:
    """The units that a member still lacks after the plain stages, by the tap that brings them, nearest first.

    The farthest data goes to the farthest sender, which is sure to have it.
    """
    lacking = [(behind, unit) for behind in range(n - 1, (n - 1) // width * width, -1) for unit in range(r)]
    share = ceil_div(len(lacking), width)
    return [lacking[tap * share : (tap + 1) * share] for tap in reversed(range(width))]


def count(trials: Trials, options: Options) -> Counts:
    def figures(n: int, r: int) -> tuple[int, int]:
        whole, left = divmod(r, trials.g)
        if not left:
            return whole * n * n, 1
        width = taps(n, left, trials.g, options.coding, options.limits.max_hops)
        return whole * n * n + n * (1 + width), ceil_div(n - 1, width)

    ports, hops = trials.per_group(figures)
    return Counts(ports.sum(axis=1), hops.max(axis=1))


def plan(instance: Instance, options: Options) -> Plan:
    builder = PlanBuilder(instance, options)
    for group in instance.groups:
        if units := light_full_wavelengths(builder, group, instance.g):
            light_ring(builder, instance, group, units, options)
    return builder.build()


def light_ring(builder: PlanBuilder, instance: Instance, group: Group, units: range, options: Options) -> None:
    """Relay these units of each member, which are fewer than `g`."""
    members = instance.in_ring_order(group.members)
    n, r = len(members), len(units)
    width = taps(n, r, instance.g, options.coding, options.limits.max_hops)
    stages = ceil_div(n - 1, width)
    code = _last_stage(n, r, width) if stages * r > instance.g else []
    plain = [data(group, member, units) for member in members]
    for place, member in enumerate(members):
        slots = [slot for stage in range(stages - bool(code)) for slot in plain[place - stage * width]]
        slots += [
            Slot(group.name, tuple((members[place - back], units[unit], c) for (back, unit), c in word.items()))
            for word in code
        ]
        builder.light(member, [members[(place + step) % n] for step in range(1, width + 1)], slots)


@lru_cache(maxsize=256)
def _last_stage(n: int, r: int, width: int) -> list[dict[Behind, int]]:
    """The coded slots, as seen from their sender. One matrix serves every member."""
    shares = list(enumerate(last_stage_shares(n, r, width), start=1))
    mixed = mixtures([(behind - tap, unit) for behind, unit in share] for tap, share in shares)
    lacking = {unit for _, share in shares for unit in share}
    view = [
        (slot, {(back, unit): (back + tap, unit) for back, unit in mixed[slot] if (back + tap, unit) in lacking})
        for tap, share in shares
        for slot in range(len(share))
    ]
    return coefficients(mixed, [view])
