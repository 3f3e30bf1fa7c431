"""A well-formed plan's figures, counted from its lightpaths by the checker's own means."""

from collections.abc import Mapping
from typing import NamedTuple

from ringcode_engine.model.plan import PlanData
from ringcode_engine.verify.delivery import Delivery, is_plain
from ringcode_engine.verify.light import beams


class Figures(NamedTuple):
    ports: int
    downstream: int | None
    transceivers: int
    wavelengths: int
    hops: int
    codes: bool
    bill: Mapping[str, tuple[int, int]]
    """Each site's transmitters and receivers."""
    km: tuple[float, ...] | None
    """For each lightpath, the farthest that its light travels to a tap. `None` without lengths."""


def count_figures(plan: PlanData, delivery: Delivery) -> Figures:
    transmitters, receivers = dict.fromkeys(plan.instance.ring, 0), dict.fromkeys(plan.instance.ring, 0)
    downstream = 0
    for source, taps, _, _ in plan.lightpaths:
        transmitters[source] += 1
        for site in taps:
            receivers[site] += 1
        downstream += 1 + len(taps) if source == plan.instance.hub else 0
    bill = {site: (transmitters[site], receivers[site]) for site in plan.instance.ring}
    km = [0.0] * len(plan.lightpaths)
    for beam in beams(plan) if plan.instance.km else ():
        km[beam.lightpath] = max(km[beam.lightpath], beam.km or 0)
    return Figures(
        ports=sum(map(sum, bill.values())),
        downstream=downstream if plan.topology == "hub" else None,
        transceivers=sum(map(max, bill.values())),
        wavelengths=len({lightpath.wavelength for lightpath in plan.lightpaths}),
        hops=delivery.hops,
        codes=not all(is_plain(slot) for lightpath in plan.lightpaths for slot in lightpath.slots),
        bill=bill,
        km=tuple(km) if plan.instance.km else None,
    )
