"""A plan in any of its file formats. Only the pictures need Altair, so only they import it."""

from ringcode_engine.base.disk import refuse_suffix
from ringcode_engine.files.writers import TABLE_SUFFIXES, plan_data_file
from ringcode_engine.kit.plan import Plan
from ringcode_engine.orders.order import Order

PLAN_SUFFIXES = (*TABLE_SUFFIXES, ".html", ".svg", ".png", ".pdf")


def plan_file(order: Order, suffix: str) -> bytes:
    suffix = refuse_suffix(suffix, PLAN_SUFFIXES)
    if suffix in TABLE_SUFFIXES:
        return plan_data_file(order, suffix)
    from ringcode_dashboard.figures.export import render
    from ringcode_dashboard.figures.plans.catalogue import plan_figure
    from ringcode_dashboard.figures.style import Style
    from ringcode_dashboard.reports.order_page import plan_page

    return (
        plan_page(order).encode()
        if suffix == ".html"
        else render(plan_figure(order.plan, None, {}).titled(), suffix, Style())
    )


def plan_svg(plan: Plan) -> str:
    """What `Plan.draw` returns, and a notebook shows."""
    return plan_file(Order(plan), ".svg").decode()
