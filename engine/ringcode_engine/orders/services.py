"""Each service's route, and what it required beside what it got."""

from typing import Any

from ringcode_engine.base.values import Rows, counted, first_few, in_a_sentence
from ringcode_engine.fibre.cross_connects import Copies
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.needs import rivals
from ringcode_engine.model.options import Protection
from ringcode_engine.model.signals import signal_of
from ringcode_engine.orders.cell_text import listed
from ringcode_engine.orders.links import client_table, link_routes
from ringcode_engine.orders.wiring import Wiring
from ringcode_engine.verify.delay import delays, delays_after_cuts
from ringcode_engine.verify.failures import fatal_cuts
from ringcode_engine.verify.needs import exposures


def cross_connect_table(plan: Plan) -> Rows:
    return client_table(plan) if plan.links else plan.once(Wiring).cross_connects()


def has_needs_on_record(plan: Plan) -> bool:
    return bool(plan.equipment) or plan.instance.is_demanding(plan.protection)


def service_table(plan: Plan) -> Rows:
    groups, routes = plan.instance.groups, link_routes(plan) if plan.links else _lightpath_routes(plan)
    signal, more = any(group.client for group in groups), (_needs if has_needs_on_record(plan) else _delays)(plan)
    return [
        {
            "service": group.name,
            **({"signal": group.client and signal_of(group)} if signal else {}),
            "senders": listed([f"{site} ({rate})" for site, rate in group.senders.items()]),
            "receivers": listed(group.receivers),
            "route": routes.get(group.name, ""),
            **more.get(group.name, {}),
        }
        for group in groups
    ]


def needs_sentence(plan: Plan) -> str:
    """Whether every need is met."""
    groups = plan.instance.groups
    if missed := list(dict.fromkeys(one.service for one in plan.findings.unmet)):
        return f"Not every need is met. It fails {counted(len(missed), 'service')}: {', '.join(first_few(missed, 5))}."
    counts = {
        "protected service": sum(plan.required_of(group) != Protection.NONE for group in groups),
        "delay limit": sum(group.max_delay_ms is not None for group in groups),
        "diverse pair": sum(map(len, rivals(groups).values())) // 2,
    }
    if stated := [counted(count, noun) for noun, count in counts.items() if count]:
        return f"Every need is met: {in_a_sentence(stated)}."
    return "Every need is met: no service asks for protection, a delay or diversity."


def _lightpath_routes(plan: Plan) -> dict[str, str]:
    def leg(bundle: Copies, taps: list[str]) -> str:
        numbers = " and ".join(str(plan.label_of(number)) for number in bundle)
        return f"{plan.lightpaths[bundle[0]].source} to {', '.join(taps)} on {numbers}"

    return {name: listed([leg(*entry) for entry in legs.items()]) for name, legs in plan.once(Wiring).routes().items()}


def _delays(plan: Plan) -> dict[str, dict[str, Any]]:
    worst = delays(plan, longer_way=True) if plan.instance.km and plan.protection != "none" else {}
    return {
        name: {"delay_ms": ms} | ({"most_ms_after_a_cut": worst[name]} if worst else {})
        for name, ms in plan.delays_ms.items()
    }


def _needs(plan: Plan) -> dict[str, dict[str, Any]]:
    instance, unmet = plan.instance, {one.service for one in plan.findings.unmet}
    fatal = plan.once(fatal_cuts)
    surviving = {group.name for group in instance.groups if not fatal.get(group.name)}
    after_cuts = delays_after_cuts(plan, fatal, surviving) if instance.km else {}
    diverse, rows = rivals(instance.groups), {}
    for group in instance.groups:
        achieved = plan.once(exposures)[group.name].protection
        row: dict[str, Any] = {
            "protection_required": str(plan.required_of(group)),
            "protection_achieved": str(achieved),
        }
        if instance.km:
            row |= {"max_delay_ms": group.max_delay_ms, "delay_ms": plan.delays_ms[group.name]}
            row["ms_after_worst_cut"] = after_cuts.get(group.name)
        if diverse:
            row["diverse_from"] = listed(diverse.get(group.name, [])) or None
        rows[group.name] = row | {"needs_met": "no" if group.name in unmet else "yes"}
    return rows
