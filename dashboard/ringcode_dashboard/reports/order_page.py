"""A plan as an offline HTML page: what to buy, pictures, and then each site's work."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ringcode_dashboard.figures.plans.links import links_figure
from ringcode_dashboard.figures.plans.ring import plan_title, ring_figure, wavelength_figure
from ringcode_dashboard.reports.html_page import MOST_ROWS, Section, html_page
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_engine.base.values import Rows
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.plan import Directions
from ringcode_engine.orders.bill import with_total
from ringcode_engine.orders.order import CHANGE_TABLES, Order, headline, plan_tables
from ringcode_engine.orders.titles import titles
from ringcode_engine.planning.price import Price, money

MOST_WAVELENGTHS_TOGETHER = 10
_IN_THE_LEAD = ("cost", "currency", "in service", "cards", "links", "channels", "needs", "worst loss", "status")
_SITE_TABLES = ("items", "ports", "cross-connects")


def plan_page(order: Order) -> str:
    plan, price, _ = order
    tables = plan_tables(order)
    warnings = [row["value"] for row in tables["summary"] if row["item"] == "warning"]
    told = ("warning", *(_IN_THE_LEAD if plan.equipment else ()))
    tables["summary"] = [row for row in tables["summary"] if row["item"] not in told]
    tables |= {name: with_total(tables[name]) for name in ("bill", "buy", "freed") if name in tables}
    tables["lightpaths"] = _without(tables.get("lightpaths", []), "carries", "wavelength", "ports", "thz")
    tables["slots"] = _without([row for row in tables.get("slots", ()) if row["coded"]], "coded")
    tables["links"] = _without(tables.get("links", []), "a_end", "z_end", "thz", "used_a_to_z", "used_z_to_a")
    drawn = (draw(plan, fibre=fibre) for draw in (ring_figure, wavelength_figure) for fibre in _fibres(plan))

    def shown(*names: str) -> list[Any]:
        return [titled(plan, name, tables[name], price) for name in names if tables.get(name)]

    sections: list[Section] = [
        ("Warnings", warnings),
        ("The plan" if warnings else "", shown("summary")),
        ("The change order", shown(*CHANGE_TABLES)),
        ("The equipment", shown("order", "bill")),
        ("The links", [links_figure(plan), *shown("links")]) if plan.links else ("The fibre", list(drawn)),
        *_by_site(plan, tables, price),
        ("The traffic", shown("services", "lightpaths")),
        ("Failures", shown("cuts", "site losses")),
        ("What the coders compute", shown("slots")),
    ]
    protected = "" if plan.protection == "none" else ", also with each span cut in turn"
    title, lead = f"A plan with {plan.ports} ports", f"It passed the checker{protected}."
    if plan.equipment:
        title, lead = f"A design with {plan_title(plan)}", " ".join([*headline(plan, price), "It passed the checker."])
    return html_page(title, lead, [section for section in sections if section[1]])


def _fibres(plan: Plan) -> list[str | None]:
    """Both fibres share a picture, unless that would make it too crowded to read."""
    if plan.fibres == 1 or plan.wavelengths <= MOST_WAVELENGTHS_TOGETHER:
        return [None]
    return [fibre for fibre in Directions._fields if any(getattr(own, fibre) for own in plan.directions)]


def _by_site(plan: Plan, tables: Mapping[str, Rows], price: Price | None) -> Iterator[Section]:
    names = [name for name in _SITE_TABLES if name in tables]
    if sum(len(tables[name]) for name in names) > MOST_ROWS:  # the page would cut each table short
        yield "The sites", [titled(plan, name, tables[name], price) for name in names]
        return
    rows: dict[tuple[str, str], Rows] = defaultdict(list)
    for name in names:
        for row in tables[name]:
            rows[row["site"], name].append(row)
    for index, site in enumerate(site for site in plan.instance.ring if rows[site, names[0]]):
        own = [titled(plan, name, _without(rows[site, name], "site"), price) for name in names if rows[site, name]]
        yield f"At {site}", [table._replace(remark="") if index else table for table in own]


def _without(rows: Rows, *columns: str) -> Rows:
    return [{name: value for name, value in row.items() if name not in columns} for row in rows]


def titled(plan: Plan, name: str, rows: Rows, price: Price | None) -> TitledTable:
    priced = plan.instance.prices or price

    def cell(row: Mapping[str, Any], column: str) -> Any:
        value = row[column]
        if (
            priced
            and value is not None
            and (row.get("item") if column == "value" else column) in ("cost", "unit_price")
        ):
            return money(value, None if name in ("summary", "order") else priced.currency)
        return f"{value:.10g}" if isinstance(value, float) else value

    title, remark = titles(plan)[name]
    cells = [{column: cell(row, column) for column in row} for row in rows]
    return TitledTable(name, title, pd.DataFrame(cells, dtype=object), remark)
