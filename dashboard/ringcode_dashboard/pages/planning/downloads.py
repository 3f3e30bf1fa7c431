"""The ring and its plan as files, and the command that makes the plan or the case again."""

import io
import shlex
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import streamlit as st

from ringcode_dashboard.pages import widgets
from ringcode_dashboard.pages.planning.answer import was_cut_short
from ringcode_dashboard.pages.planning.messages import OPTIONS, WORDING
from ringcode_dashboard.pages.planning.saved_work import SavedWork
from ringcode_dashboard.reports.plan_files import case_file, plan_file
from ringcode_dashboard.wording.flags import arguments
from ringcode_engine.base.declarations import values_of
from ringcode_engine.cases.case import CODING, Case
from ringcode_engine.files.gnpy import gnpy_files, gnpy_warnings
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


class Asked(NamedTuple):
    """The ring as it was entered, and what was asked for it."""

    instance: Instance
    request: Request
    price: Price | None
    file: list[str] | None
    """The user's own file with the options that read it, if the ring is just that."""


def of_a_plan(work: SavedWork, asked: Asked, entry: Entry) -> None:
    plan, breaks = entry
    with _buttons(work, asked):
        for label, suffix in () if breaks else _ORDERS.items():
            content = partial(plan_file, Order(plan, asked.price, WORDING), suffix)
            widgets.download(label, content, f"plan{suffix}", f"plan{suffix}")
        if plan.links and plan.instance.km and not breaks:
            meaning = " ".join(
                ["GNPy computes each link's signal quality.", *map(WORDING.sentence, gnpy_warnings(plan))]
            )
            widgets.download("Input for GNPy", partial(_zipped, plan), "gnpy.zip", "gnpy", help=widgets.inert(meaning))
    promise = "makes the same search" if breaks else "gives the same plan"
    _repeat(asked, ["plan", "--scheme", plan.scheme], promise, was_cut_short(plan))


def of_a_case(work: SavedWork, asked: Asked, case: Case) -> None:
    with _buttons(work, asked):
        widgets.download("Case (JSON)", partial(case_file, case, ".json", WORDING), "case.json", "case.json")
    uncoded = [] if CODING in case.plans or asked.request.options.equipment == Equipment.CODING else ["--no-coding"]
    _repeat(asked, ["case", *uncoded], "gives the same case", any(map(was_cut_short, case.plans.values())))


@contextmanager
def _buttons(work: SavedWork, asked: Asked) -> Iterator[None]:
    st.subheader("Take it away", anchor=False)
    with st.container(horizontal=True, gap="xsmall"):
        yield
        for label, suffix in _RINGS.items():
            content = partial(instance_file, asked.instance, suffix)
            widgets.download(label, content, f"instance{suffix}", f"instance{suffix}")
        if asked.request.keep:
            widgets.download("Plan in service (JSON)", lambda: work.get("kept").content, "kept.json", "kept.json")


def _zipped(plan: Plan) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as folder:
        for name, text in gnpy_files(plan).items():
            folder.writestr(name, text)
    return content.getvalue()


def _repeat(asked: Asked, words: list[str], promise: str, is_cut_short: bool) -> None:
    _, request, price, file = asked
    needed = [*([] if file else ['"Ring (JSON)"']), *(['"Plan in service (JSON)"'] if request.keep else [])]
    where = f"With {' and '.join(needed)} downloaded" if needed else "In the folder of your file"
    told = f"{where}, this command {promise}:"
    if is_cut_short:
        told = f"The time limit cut this search short. {where}, this command searches to the end, so it "
        told += "may give another plan:"
    widgets.sentence(told, "small", recorded=False)
    command, *more = words
    widgets.code(shlex.join(["ringcode", command, *(file or ["instance.json"]), *more, *_flags(request, price)]))


def _flags(request: Request, price: Price | None) -> Iterator[str]:
    """There is no time limit, since only a search that runs to its end can be repeated."""
    usual, pricing = request.keep or Options(), values_of(price) if price else {}
    if pricing.get("price_per") == "port":
        del pricing["price_per"]
    always = ("topology", "minimise") if "price_per" in pricing else ("topology",)  # whose defaults follow from others
    values = {
        name: value
        for name, value in request.options.values.items()
        if name in always or not OPTIONS[name].inherited or value != getattr(usual, name)
    }
    if equipment := request.options.equipment:  # which implies these
        implied = ("whole_clients", "fibres", *(("coding",) if equipment != Equipment.CODING else ()))
        values = {name: value for name, value in values.items() if name not in implied}
    return arguments(OPTIONS, values | pricing | {"keep": request.keep and "kept.json"})
