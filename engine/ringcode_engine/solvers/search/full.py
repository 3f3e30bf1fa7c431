"""A sender's whole wavelengths seldom gain from sharing, so they are lit before the search starts."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ringcode_engine.kit.codes import data
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Options
from ringcode_engine.model.plan import Slot
from ringcode_engine.solvers.search.parts import is_small_ring

FEW_WAVELENGTHS = 100  # of traffic in all


class Unlit(NamedTuple):
    """A lightpath that has no wavelength yet."""

    source: str
    receivers: Sequence[str]
    slots: Sequence[Slot]


def full_units(group: Group, g: int, options: Options) -> dict[str, int]:
    """How many of each sender's first units fill whole wavelengths, without cutting a client where that is barred.

    Under a limit on reach there are none, since a receiver may need a relay.
    """
    size = group.client_rate if options.limits.whole_clients else None
    if options.limits.max_km or (size and g % size and size % g):
        return dict.fromkeys(group.senders, 0)
    return {sender: rate - rate % g for sender, rate in group.senders.items()}


def full_lightpaths(group: Group, g: int, hub: str | None, options: Options) -> Iterator[Unlit]:
    full, most_taps = full_units(group, g, options), options.limits.max_taps or len(group.receivers)
    receivers = [site for site in group.receivers if site != hub]
    # Where every receiver sends a whole wavelength through the hub, the chain code saves one of its transmitters.
    coded = (
        min(full.get(site, 0) for site in receivers)
        if hub and options.coding and 1 < len(receivers) <= most_taps
        else 0
    )
    for first in range(0, coded, g):
        for one, other in itertools.pairwise(receivers):
            chained = [Slot(group.name, ((one, unit, 1), (other, unit, 1))) for unit in range(first, first + g)]
            yield Unlit(str(hub), receivers, chained)
    for sender, units in full.items():
        takers = [site for site in receivers if site != sender]
        for first in range(0, units, g):
            slots = data(group, sender, range(first, first + g))
            if hub not in (None, sender):
                yield Unlit(sender, [str(hub)], slots)
            if first >= coded or sender not in receivers:
                for start in range(0, len(takers), most_taps):
                    yield Unlit(hub or sender, takers[start : start + most_taps], slots)


def full_may_be_dearer(instance: Instance, options: Options) -> bool:
    """Whether a second search is worth its time, in which whole wavelengths may be relayed or shared too.

    It is on a small ring, and wherever the limit on taps makes a sender light a whole wavelength twice.
    """
    light = sum(group.total for group in instance.groups) <= FEW_WAVELENGTHS * instance.g
    small = light and is_small_ring(instance, options)
    most = 0 if small else options.limits.max_taps
    return most is not None and any(
        units and len(set(group.receivers) - {sender}) > most
        for group in instance.groups
        for sender, units in full_units(group, instance.g, options).items()
    )
