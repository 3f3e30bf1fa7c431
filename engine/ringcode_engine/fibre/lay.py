"""From any scheme's plan for one fibre to the plan for the fibres and the protection that were asked for."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ringcode_engine.fibre.assembly import lay_each
from ringcode_engine.fibre.directions import protected, route
from ringcode_engine.fibre.distances import Distances
from ringcode_engine.kit.plan import Plan
from ringcode_engine.kit.wavelengths import colour
from ringcode_engine.model.options import Options, Protection
from ringcode_engine.model.plan import Directions, Lightpath


def lay(plan: Plan, options: Options) -> Plan:
    """Give each tap a direction and each lightpath a wavelength. A plan that has its fibres stays as it is."""
    if options.fibres == plan.fibres or not plan.lightpaths:
        return plan
    if options.equipment or plan.instance.is_demanding(options.protection):
        return lay_each(plan, options)
    distances, lightpaths = Distances(plan.instance), plan.lightpaths
    if options.protection == Protection.NONE:
        directions, wavelengths = route(distances, lightpaths, options.limits)
    else:
        directions = [sides for path in lightpaths for sides in protected(path.receivers, options.protection)]
        if options.protection == Protection.SWITCHED:
            wavelengths = _switched_wavelengths(lightpaths)
        else:
            wavelengths = _duplicated_wavelengths(distances, lightpaths)
            lightpaths = tuple(path for path in lightpaths for _ in range(2))
    return replace(
        plan,
        lightpaths=tuple(path._replace(wavelength=own) for path, own in zip(lightpaths, wavelengths, strict=True)),
        directions=tuple(directions),
        fibres=2,
        protection=options.protection,
        uncoded_ports=plan.uncoded_ports and plan.uncoded_ports * options.protection.copies,
    )


def _switched_wavelengths(lightpaths: Sequence[Lightpath]) -> list[int]:
    """A lightpath that feeds both fibres takes every span on at least one of them.

    So only two with one tap each, from A to B and from B to A, can share a wavelength. Pairing them gives the fewest.
    """
    unpaired: dict[tuple[str, ...], list[int]] = defaultdict(list)
    wavelengths, used = [], 0
    for source, taps, _, _ in lightpaths:
        if len(taps) == 1 and unpaired[taps[0], source]:
            wavelengths.append(unpaired[taps[0], source].pop(0))
        else:
            unpaired[source, *taps].append(used)
            wavelengths.append(used)
            used += 1
    return wavelengths


def _duplicated_wavelengths(distances: Distances, lightpaths: Sequence[Lightpath]) -> list[int]:
    """The copies on one fibre never meet those on the other, so each fibre is coloured alone."""
    arcs = [distances.arcs(path.source, Directions(path.receivers, path.receivers)) for path in lightpaths]
    forward, backward = (colour(on_fibre, distances.sites) for on_fibre in zip(*arcs, strict=True))
    return [wavelength for copies in zip(forward, backward, strict=True) for wavelength in copies]
