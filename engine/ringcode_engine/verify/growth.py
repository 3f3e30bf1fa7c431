"""Whether a well-formed plan has left in place all that carried an unchanged group in the plan in service."""

from collections import defaultdict
from collections.abc import Iterator

from ringcode_engine.base.errors import shown
from ringcode_engine.model.group import Group
from ringcode_engine.model.plan import PlanData
from ringcode_engine.model.signals import other_signal
from ringcode_engine.verify.form import named


def moved(plan: PlanData, kept: PlanData) -> Iterator[str]:
    groups = {group.name: group for group in plan.instance.groups}
    unchanged = {old.name for old in kept.instance.groups if old.name in groups and _same(old, groups[old.name])}
    lit = defaultdict(list)
    for number, path in enumerate(plan.lightpaths):
        lit[path.source, path.wavelength].append(number)
    for old, path in enumerate(kept.lightpaths):
        slots = {
            at: slot for at, slot in zip(kept.positions_of(old), path.slots, strict=True) if slot.group in unchanged
        }
        if not slots:
            continue
        forward, backward = map(set, kept.directions_of(old))
        same_taps = (
            number
            for number in lit[path.source, path.wavelength]
            if forward.issubset(plan.directions_of(number).forward)
            and backward.issubset(plan.directions_of(number).backward)
        )
        if (same := next(same_taps, None)) is None:
            yield f"{named(kept, old)} of the kept plan has lost its wavelength, a tap or a direction."
            continue
        is_renumbered = kept.links and plan.links and kept.links[old] != plan.links[same]
        if is_renumbered or (kept.lines and kept.line_of(old).name != plan.line_of(same).name):
            yield f"{named(kept, old)} of the kept plan has another line or link number."
        now = dict(zip(plan.positions_of(same), plan.lightpaths[same].slots, strict=True))
        if gone := [(at, slot.group) for at, slot in slots.items() if now.get(at) != slot]:
            yield f"{named(kept, old)} of the kept plan has lost slot {gone[0][0]}, of group {shown(gone[0][1])}."
        elif plan.takers:
            before = dict(zip(kept.positions_of(old), kept.takers_of(old), strict=True))
            for at, takers in zip(plan.positions_of(same), plan.takers[same], strict=True):
                if at in slots and (site := next((site for site in takers if site not in before[at]), None)):
                    yield (
                        f"Site {shown(site)} takes group {shown(slots[at].group)} from slot {at} of lightpath "
                        f"{plan.label_of(same)}, but in the kept plan it does not."
                    )
                    break


def _same(old: Group, new: Group) -> bool:
    alike = (old.senders, set(old.receivers), old.needs) == (new.senders, set(new.receivers), new.needs)
    return alike and not other_signal(old, new)
