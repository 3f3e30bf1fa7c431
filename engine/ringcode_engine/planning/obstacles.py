"""Why no plan within the limits was found: which limit is in the way, and what would help."""

from collections.abc import Callable

from ringcode_engine.base.errors import shown
from ringcode_engine.base.messages import Drop, Give, Message, Named, joined
from ringcode_engine.base.values import ceil_div
from ringcode_engine.bounds.sites import site_bounds, wavelength_bound
from ringcode_engine.fibre.distances import Distances
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.options import Limits, Options, Protection
from ringcode_engine.model.trials import Trials
from ringcode_engine.planning.unmet import out_of_reach, unmet_reasons
from ringcode_engine.verify.limits import broken_limits


def nothing_found(broken: dict[str, str]) -> str:
    return f"No plan {'that meets every need' if 'needs' in broken else 'within the limits'} was found"


def obstacles(plan: Plan, options: Options, broken: dict[str, str]) -> list[str]:
    """One sentence for each limit that no plan can meet, or else for each that the nearest plan breaks.

    Where one limit cannot be met, the nearest plan may break others that are not in the way at all.
    """
    limits = options.limits
    is_too_short = plan.instance.km and any(line.reach_km for line in plan.instance.price_list.lines)
    if is_too_short and (stranded := list(out_of_reach(plan.instance, options))):
        return stranded
    beyond = [broken["equipment"]] if "equipment" in broken else []
    beyond += unmet_reasons(plan, options, _advice(plan, limits, "")) if "needs" in broken else ()
    broken = {name: fault for name, fault in broken.items() if name in limits.in_force}
    in_service = broken_limits(plan.kept, limits) if plan.kept else {}
    reasons: dict[str, str] = {}
    for name in broken:
        if name in in_service:
            reasons[name] = Message(
                "the kept plan breaks it already. ", in_service[name], " Relax it, or ", Drop("keep"), "."
            )
        elif name in _PROOFS and (why := _PROOFS[name](plan, limits)):
            reasons[name] = why
    reasons = reasons or {name: _not_reached(plan, limits, name, fault) for name, fault in broken.items()}
    return [*beyond, *(Message(_limit(limits, name), " is in the way: ", why) for name, why in reasons.items())]


def _limit(limits: Limits, name: str) -> Named:
    value = getattr(limits, name)
    return Named(name, value if type(value) in (int, float) else None)


def _advice(plan: Plan, limits: Limits, name: str) -> str:
    fixes = [Message("raise ", Named("time_limit" if plan.cut_short else "effort"))]
    fixed = (name, "whole_clients") if plan.equipment else (name,)
    if others := [Named(other) for other in limits.in_force if other not in fixed]:
        fixes.append(Message("relax ", joined(" or ", others)))
    return joined(", or ", [*fixes, Drop("keep")] if plan.kept else fixes)


def _not_reached(plan: Plan, limits: Limits, name: str, fault: str) -> str:
    advice = _advice(plan, limits, name)
    if name == "max_wavelengths":
        before = "the time limit ran out, and " if plan.cut_short else ""
        return Message(f"{before}no fewer than {plan.wavelengths} were reached. Allow that many, or ", advice, ".")
    return Message("the time limit ran out. " if plan.cut_short else "", fault, " Allow that, or ", advice, ".")


def _hops(plan: Plan, limits: Limits) -> str:
    through_hub = plan.topology == "hub" and limits.max_hops == 1
    return "data that passes the hub takes 2 hops. Allow 2, or drop the hub." if through_hub else ""


def _wavelengths(plan: Plan, limits: Limits) -> str:
    floor = wavelength_bound(plan.instance, plan.topology)
    if plan.fibres == 2 and plan.protection == Protection.NONE:  # a site sends, and receives, on two fibres
        floor = ceil_div(max(int(ports.max()) for ports in site_bounds(Trials.of(plan.instance, plan.topology))), 2)
    if floor <= (limits.max_wavelengths or 0):
        return ""
    return f"every plan needs at least {floor} wavelengths. Allow more, or raise g."


def _relays(plan: Plan, limits: Limits) -> str:
    hub = plan.instance.hub
    if plan.topology != "hub" or hub in (limits.relays or ()):
        return ""
    fault = f"the hub passes on the members' data. Add {shown(hub)} to "
    return Message(fault, Named("relays"), ", or drop the hub.")


def _distance(plan: Plan, limits: Limits) -> str:
    """Look for a receiver that no chain of short lightpaths through the allowed relays can reach."""
    instance, distances = plan.instance, Distances(plan.instance)
    options = Options(fibres=plan.fibres, protection=plan.protection)
    relays = set(instance.ring if limits.relays is None else limits.relays)
    hub = instance.hub if plan.topology == "hub" else None
    wanted: dict[str, set[str]] = {}
    for group in instance.groups:
        for sender in group.senders:
            wanted.setdefault(sender, set()).update(group.receivers)
    for sender in list(wanted)[: 1 + _MOST_PAIRS // len(instance.ring) ** 2]:
        unreached, sources = set(instance.ring) - {sender}, [sender]
        for source in sources:
            ends = unreached if hub in (None, source) else unreached & {hub}
            near = {site for site in ends if distances.reach(source, site, options) <= (limits.max_km or 0)}
            unreached -= near
            sources += near & relays
        if far := instance.in_ring_order(unreached & wanted[sender]):
            return _out_of_reach(plan, limits, sender, far[0])
    return ""


def _out_of_reach(plan: Plan, limits: Limits, sender: str, receiver: str) -> str:
    fault = f"no lightpaths that short lead from {shown(sender)} to {shown(receiver)}. "
    if plan.protection != Protection.NONE:
        fault += "Protected light must also arrive the long way round. "
    fixes: list[str | Named] = ["Allow more km"]
    if plan.fibres == 1:
        fixes.append(Give("fibres", 2))
    if limits.relays is not None:
        fixes.append(Message("allow more ", Named("relays")))
    return Message(fault, joined(", or ", fixes), ".")


_MOST_PAIRS = 5_000_000
_PROOFS: dict[str, Callable[[Plan, Limits], str]] = {
    "max_hops": _hops, "max_wavelengths": _wavelengths, "relays": _relays, "max_km": _distance,
}  # fmt: skip
"""Each gives the reason why no plan at all meets that limit, or nothing if it finds none."""
