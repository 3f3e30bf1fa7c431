"""The memory that a plan takes to build and check, so that one which cannot fit is refused at once."""

from ringcode_engine.base.memory import refuse_unless_it_fits
from ringcode_engine.model.instance import Instance
from ringcode_engine.recipes.point_to_point import opaque_slots

# Bytes, a little below what was measured, so that nothing which would fit is refused.
PER_UNIT, PER_SLOT, PER_LIGHTPATH = 320, 70, 400
PLANS_HELD = {"best": 2}
SLOT_FOR_EACH_RECEIVER = ("star", "unicast")


def least_bytes(instance: Instance, scheme: str) -> float:
    units = sum(group.total for group in instance.groups)
    slots = units
    if scheme in SLOT_FOR_EACH_RECEIVER:
        slots = sum(group.need_of(site) for group in instance.groups for site in group.receivers)
    elif scheme == "opaque":
        slots = opaque_slots(instance)
    return PLANS_HELD.get(scheme, 1) * (PER_UNIT * units + (PER_SLOT + PER_LIGHTPATH / instance.g) * slots)


def refuse_too_large(instance: Instance, scheme: str) -> None:
    fix = "Give rates and g in a coarser unit, split the instance, or use a machine with more."
    refuse_unless_it_fits(f"Planning this instance with {scheme}", least_bytes(instance, scheme), fix)
