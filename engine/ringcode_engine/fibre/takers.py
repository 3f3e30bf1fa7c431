"""Which tap a site takes each slot from. A site can hear the same data on two, and is wired to only one of them."""

from collections.abc import Iterator, Sequence
from typing import Any

from ringcode_engine.fibre.changes import group_changes, origins
from ringcode_engine.model.plan import PlanData, Takers


def possible_takers(plan: PlanData) -> list[Takers]:
    """For each lightpath and slot, the receivers that may take it.

    That is the plan's record, if it has one. Otherwise only the groups that were in service before are bound.
    """
    takers = list(map(plan.takers_of, range(len(plan.lightpaths))))
    if not plan.takers:
        for number, bound in _as_in_service(plan, plan.kept) if plan.kept else _without_new_taps(plan):
            takers[number] = bound
    return takers


def _as_in_service(plan: PlanData, kept: PlanData) -> Iterator[tuple[int, Takers]]:
    unchanged = set(group_changes(kept.instance, plan.instance).unchanged)
    for number, old in origins(kept, plan).items():
        path, before = plan.lightpaths[number], dict(zip(kept.positions_of(old), kept.takers_of(old), strict=True))
        placed = zip(plan.positions_of(number), path.slots, strict=True)
        yield number, tuple(before.get(at, ()) if slot.group in unchanged else path.receivers for at, slot in placed)


def _without_new_taps(plan: PlanData) -> Iterator[tuple[int, Takers]]:
    """A grown plan of format 2 has no record, but its change order shows which taps the older groups cannot use."""
    older = older_groups(plan)
    connected = {
        (str(row.get("site")), str(row.get("port")))
        for row in _stated(plan, "port_changes")
        if isinstance(row, dict) and row.get("change") == "connect"
    }
    for number, path in enumerate(plan.lightpaths if connected else ()):
        old_taps = tuple(tap for tap in path.receivers if (tap, f"Rx {plan.label_of(number)}") not in connected)
        yield number, tuple(old_taps if slot.group in older else path.receivers for slot in path.slots)


def older_groups(plan: PlanData) -> set[str]:
    """Those that an earlier order may have connected. A plan's file has its change order, if it grew from another."""
    names, stated = {group.name for group in plan.instance.groups}, plan.stated
    if stated.get("change"):
        return names - {str(name) for kind in ("added", "resized", "changed") for name in _stated(plan, kind)}
    # `to_dict` writes neither the bill nor the change order, so any such plan of format 2 may have grown.
    return names if plan.predates_wiring_record and "transceivers" in stated and "bill" not in stated else set()


def _stated(plan: PlanData, key: str) -> Sequence[Any]:
    entries = (plan.stated.get("change") or {}).get(key)
    return entries if isinstance(entries, list) else ()
