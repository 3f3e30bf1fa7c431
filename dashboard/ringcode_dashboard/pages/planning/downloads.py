"""The ring and its plan as files, and the command that makes the plan again."""

import shlex
from functools import partial
from typing import Any

import streamlit as st

from ringcode_dashboard.pages import widgets
from ringcode_dashboard.pages.planning.answer import was_cut_short
from ringcode_dashboard.pages.planning.saved_work import SavedWork
from ringcode_dashboard.plan_files import plan_file
from ringcode_engine.files.instance_files import instance_file
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Options
from ringcode_engine.planning.planner import Entry, Request
from ringcode_engine.planning.price import Price

_ORDERS = {"Order (printable page)": ".html", "Order (CSV)": ".csv", "Plan (JSON)": ".json"}
_RINGS = {"Ring (workbook)": ".xlsx", "Ring (JSON)": ".json"}


def show(work: SavedWork, instance: Instance, request: Request, entry: Entry, price: Price | None) -> None:
    plan, breaks = entry
    st.subheader("Take it away", anchor=False)
    with st.container(horizontal=True, gap="xsmall"):
        for label, suffix in () if breaks else _ORDERS.items():
            widgets.download(label, partial(plan_file, plan, suffix, price), f"plan{suffix}", f"plan{suffix}")
        for label, suffix in _RINGS.items():
            widgets.download(label, partial(instance_file, instance, suffix), f"instance{suffix}", f"instance{suffix}")
        if request.keep:
            widgets.download("Plan in service (JSON)", lambda: work.get("kept").content, "kept.json", "kept.json")
    files = '"Ring (JSON)"' + ' and "Plan in service (JSON)"' * bool(request.keep)
    if was_cut_short(plan):
        promise = "The time limit cut this search short. With {} downloaded, this command searches to the end, so it "
        promise += "may give another plan:"
    else:
        promise = "With {} downloaded, this command " + ("makes the same search:" if breaks else "gives the same plan:")
    widgets.sentence(promise.format(files), "small", recorded=False)
    widgets.code(command(request, plan, price))


def command(request: Request, plan: Plan, price: Price | None) -> str:
    """It has no time limit, since only a search that runs to its end can be repeated."""
    options, usual = request.options, request.keep or Options()
    flags: dict[str, Any] = {"topology": options.topology, "scheme": plan.scheme, "no_coding": not options.coding}
    flags |= vars(options.limits) | {"effort": options.effort, "seed": options.seed, "prove": options.prove}
    if (relays := options.limits.relays) is not None:
        flags["relays"] = ";".join(relays) + ";" * (len(relays) == 1 and "," in relays[0])
    for name in ("fibres", "protection", "spacing", "relay_ms", "minimise"):
        if getattr(options, name) != getattr(usual, name) or (name == "minimise" and price and price.unit != "port"):
            flags[name] = getattr(options, name)
    if price:
        flags |= {"port_price": price.amount, "price_per": price.unit != "port" and price.unit}
        flags["currency"] = price.currency
    flags["keep"] = request.keep and "kept.json"
    words = ["ringcode", "plan", "instance.json"]
    for name, value in flags.items():
        flag = f"--{name.replace('_', '-')}"
        if value is not None and value is not False:
            words += [flag] if value is True else [f"{flag}={value}"] if str(value)[:1] == "-" else [flag, str(value)]
    return shlex.join(words)
