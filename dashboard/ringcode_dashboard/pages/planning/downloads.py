"""The ring and its plan as files, and the command that makes the plan again."""

import shlex
from functools import partial

import streamlit as st

from ringcode_dashboard.pages import widgets
from ringcode_dashboard.pages.planning.answer import was_cut_short
from ringcode_dashboard.pages.planning.messages import OPTIONS, WORDING
from ringcode_dashboard.pages.planning.saved_work import SavedWork
from ringcode_dashboard.reports.plan_files import plan_file
from ringcode_dashboard.wording.flags import arguments
from ringcode_engine.base.declarations import values_of
from ringcode_engine.files.instance_files import instance_file
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Equipment, Options
from ringcode_engine.orders.order import Order
from ringcode_engine.planning.planner import Entry
from ringcode_engine.planning.price import Price
from ringcode_engine.planning.request import Request

_ORDERS = {"Order (printable page)": ".html", "Order (CSV)": ".csv", "Plan (JSON)": ".json"}
_RINGS = {"Ring (workbook)": ".xlsx", "Ring (JSON)": ".json"}


def show(
    work: SavedWork, instance: Instance, request: Request, entry: Entry, price: Price | None, file: list[str] | None
) -> None:
    """`file` is the user's own file with the options that read it, if the ring is just that."""
    plan, breaks = entry
    st.subheader("Take it away", anchor=False)
    with st.container(horizontal=True, gap="xsmall"):
        for label, suffix in () if breaks else _ORDERS.items():
            widgets.download(
                label, partial(plan_file, Order(plan, price, WORDING), suffix), f"plan{suffix}", f"plan{suffix}"
            )
        for label, suffix in _RINGS.items():
            widgets.download(label, partial(instance_file, instance, suffix), f"instance{suffix}", f"instance{suffix}")
        if request.keep:
            widgets.download("Plan in service (JSON)", lambda: work.get("kept").content, "kept.json", "kept.json")
    needed = [*([] if file else ['"Ring (JSON)"']), *(['"Plan in service (JSON)"'] if request.keep else [])]
    where = f"With {' and '.join(needed)} downloaded" if needed else "In the folder of your file"
    if was_cut_short(plan):
        promise = f"The time limit cut this search short. {where}, this command searches to the end, so it "
        promise += "may give another plan:"
    else:
        promise = f"{where}, this command " + ("makes the same search:" if breaks else "gives the same plan:")
    widgets.sentence(promise, "small", recorded=False)
    widgets.code(command(request, plan, price, file or ["instance.json"]))


def command(request: Request, plan: Plan, price: Price | None, file: list[str]) -> str:
    """It has no time limit, since only a search that runs to its end can be repeated."""
    usual, pricing = request.keep or Options(), values_of(price) if price else {}
    if pricing.get("price_per") == "port":
        del pricing["price_per"]
    always = ("topology", "minimise") if "price_per" in pricing else ("topology",)  # whose defaults follow from others
    values = {
        name: value
        for name, value in request.options.values.items()
        if name in always or not OPTIONS[name].inherited or value != getattr(usual, name)
    }
    if plan.equipment:  # which implies these
        implied = ("whole_clients", "fibres", *(("coding",) if plan.equipment != Equipment.CODING else ()))
        values = {name: value for name, value in values.items() if name not in implied}
    given = arguments(OPTIONS, values | pricing | {"keep": request.keep and "kept.json"})
    return shlex.join(["ringcode", "plan", *file, "--scheme", plan.scheme, *given])
