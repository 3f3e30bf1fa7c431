"""The Planner's answer: what the plan costs, how near the optimum it is, and its order."""

from collections.abc import Iterator
from functools import partial

import streamlit as st

from ringcode_dashboard.pages import widgets
from ringcode_dashboard.pages.planning import in_service, messages, searching
from ringcode_dashboard.pages.planning.messages import LABELS
from ringcode_dashboard.pages.planning.saved_work import SavedWork
from ringcode_dashboard.reports.plan_files import plan_file
from ringcode_dashboard.wording import words
from ringcode_engine.base.errors import InputError
from ringcode_engine.base.values import counted, in_a_sentence, plural
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import added_notes
from ringcode_engine.model.options import Equipment
from ringcode_engine.orders.bill import NEEDS_NO_CODING, warnings
from ringcode_engine.orders.change import equipment_sentences, new_coding
from ringcode_engine.orders.equipment import Costing, cards_by_line
from ringcode_engine.orders.failures import worst_site_sentence
from ringcode_engine.orders.listed import listed_sentences
from ringcode_engine.orders.order import Order
from ringcode_engine.orders.services import has_needs_on_record, needs_sentence
from ringcode_engine.planning.obstacles import nothing_found, obstacles
from ringcode_engine.planning.optimality import buys_only_client_ports, optimality_text
from ringcode_engine.planning.planner import Entry
from ringcode_engine.planning.price import Price, money, unused_price
from ringcode_engine.planning.request import PLAN_OPTIONS, Request
from ringcode_engine.verify.cards import cost_of, summed


def was_cut_short(plan: Plan) -> bool:
    return plan.cut_short or bool(plan.from_scratch and plan.from_scratch.cut_short)


def refusal(entry: Entry, request: Request) -> None:
    plan, breaks = entry
    if plan.scheme == "best":
        heading = nothing_found(breaks)
        reasons = obstacles(plan, request.options, breaks)
    else:
        heading = "This scheme's plan breaks a limit"
        reasons = [*breaks.values(), 'Set "Scheme" to the cheapest plan, which is searched for within the limits.']
    messages.problems(InputError(*reasons), f"{heading}, so there is nothing to order.")
    widgets.record(f"{heading}. {' '.join(map(messages.WORDING, reasons))}")
    size = counted(plan.cards, "card") if plan.equipment else f"{plan.ports} ports"
    widgets.small(
        f"The plan below breaks the limits. It has {size}, {counted(plan.wavelengths, 'wavelength')} and "
        f"{counted(plan.hops, 'hop')}."
    )


def show(work: SavedWork, plan: Plan, request: Request, price: Price | None) -> None:
    """A design leaves its `remarks` until after the picture."""
    for sentence in new_coding(plan):
        widgets.notice(sentence)
    tiles = list((_design_tiles if plan.equipment else _tiles)(plan, price))
    st.html(widgets.PARTS.tiles(tiles))
    widgets.record(" ".join(f"{figure} {unit}: {meaning}." for figure, unit, meaning in tiles if figure[0].isdigit()))
    if plan.kept and plan.kept.instance == plan.instance:
        widgets.told("This plan is in service. Change the table, to see what you would have to buy.")
    elif plan.kept:
        widgets.told(" ".join(equipment_sentences(plan, price)))
    if plan.equipment:
        if plan.instance.links:
            widgets.told(" ".join(listed_sentences(plan, Costing(plan, price))))
        widgets.sentence(needs_sentence(plan))
    else:
        needs = [needs_sentence(plan)] if has_needs_on_record(plan) else []
        widgets.sentence(" ".join([*needs, optimality_text(plan), _coding(plan)]))
    if asked := list(_asked(plan)):
        widgets.small(f"Planned with: {'; '.join(asked)}.")
    messages.notes([*warnings(plan), *unused_price(plan, price), *added_notes(request.instance, plan.instance)])
    order, name = Order(plan, price, messages.WORDING), "change order" if plan.kept else "order"
    with st.container(horizontal=True, gap="xsmall"):
        widgets.download(
            f"Download the {name}", partial(plan_file, order, ".xlsx"), "plan.xlsx", "order", type="primary",
            help="A workbook with what to buy, and what to connect at each site.",
        )  # fmt: skip
        if not request.options.prove and not _is_proved(plan):
            st.button(
                LABELS["prove"], on_click=work.link.set, args=("prove", True), icon=":material/verified:",
                help=PLAN_OPTIONS["prove"].help,
            )  # fmt: skip
        if was_cut_short(plan):
            st.button("Search again", on_click=searching.again, args=(work.link,), icon=":material/refresh:")
        as_kept = order._replace(price=None)
        work.button(
            in_service.PUT, "put",
            lambda: in_service.put(work, plan_file(as_kept, ".json")), icon=":material/push_pin:",
            help="Keeps this plan as it is. Then change the table, to see what the change would cost.",
        )  # fmt: skip
        if plan.kept:
            in_service.offer_undo(work, "undo-beside-plan")


def remarks(plan: Plan) -> None:
    if plan.equipment:
        widgets.sentence(f"{worst_site_sentence(plan)} {optimality_text(plan)}")


def _is_proved(plan: Plan) -> bool:
    if plan.instance.links:
        return buys_only_client_ports(plan)
    if plan.equipment:
        return plan.cost_status == "optimal"
    if plan.minimise == "transceivers":
        return plan.transceivers == plan.transceiver_bound
    return plan.ports == plan.limited_bound


def _tile(count: int, noun: str, meaning: str) -> tuple[str, str, str]:
    return f"{count:,}", plural(noun, count), meaning


def _design_tiles(plan: Plan, price: Price | None) -> Iterator[tuple[str, str, str]]:
    if (costing := Costing(plan, price)).is_priced:
        meaning = "cards, ports and switches" if plan.instance.prices else "for the cards"
        yield money(cost_of(costing.total)), costing.currency or "in all", meaning
        if plan.instance.links:
            yield money(cost_of(summed(costing.changes()[0]))), "to buy", "beyond what is in service"
    yield _tile(plan.cards, "card", cards_by_line(plan))
    if plan.links and not plan.instance.links:
        yield _tile(len(plan.links) // 2, "link", "of two cards each")
    yield _tile(plan.wavelengths, "channel", "on two fibres")


def _tiles(plan: Plan, price: Price | None) -> Iterator[tuple[str, str, str]]:
    sent = len(plan.lightpaths)
    yield _tile(plan.ports, "port", f"{counted(sent, 'transmitter')}, {counted(plan.ports - sent, 'receiver')}")
    if plan.downstream is not None:
        yield f"{plan.downstream:,}", "downstream", "ports fed by the hub"
    if plan.minimise == "transceivers" or (price and price.unit == "transceiver"):
        yield _tile(plan.transceivers, "transceiver", "each sends and receives")
    if price:
        figure = price.money(price.of_plan(plan)).removesuffix(f" {price.currency}")
        yield figure, price.currency or "in all", f"at {price.money(price.amount)} a {price.unit}"
    else:
        yield "\N{EN DASH}", "cost", "no prices yet"
    yield _tile(plan.wavelengths, "wavelength", f"of {counted(plan.instance.g, 'unit')} each")
    delay = f"up to {plan.delay_ms:.2f} ms" if plan.delay_ms is not None else ""
    relayed = f"passed on up to {counted(plan.hops - 1, 'time')}" if plan.hops > 1 else "sent directly"
    yield _tile(plan.hops, "hop", delay or relayed)


def _coding(plan: Plan) -> str:
    if not plan.codes:
        return NEEDS_NO_CODING
    without = f" Without coding, the best found has {plan.uncoded_ports} ports." if plan.uncoded_ports else ""
    return f"This plan needs equipment that can code.{without}"


def _asked(plan: Plan) -> Iterator[str]:
    """The settings that are folded away, and that make this plan differ from the usual one."""
    if plan.scheme != "best":
        yield f"the scheme {words.scheme_name(plan.scheme)}"
    if plan.topology == "hub":
        yield f"hub {plan.instance.hub}"
    if plan.equipment not in (None, Equipment.ORDINARY):
        yield messages.WORDING.named("equipment", plan.equipment)
    if plan.fibres == 2 and not (plan.equipment and plan.protection == "none"):
        yield "two fibres" if plan.protection == "none" else f"{plan.protection} protection on two fibres"
    for name, value in plan.chosen_limits.items():
        if name == "relays":
            yield f"relays only at {in_a_sentence(value)}" if value else "no relays"
        elif name != "max_wavelengths":  # whose control is always in sight
            yield messages.WORDING.named(name, value)
