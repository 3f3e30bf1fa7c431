"""A plan or a case in any of its file formats. Only the pictures need Altair, so only they import it."""

from ringcode_engine.base.disk import refuse_suffix
from ringcode_engine.base.messages import PYTHON, Wording
from ringcode_engine.cases.case import Case
from ringcode_engine.files.writers import TABLE_SUFFIXES, case_data_file, plan_data_file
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


def case_file(case: Case, suffix: str, wording: Wording = PYTHON) -> bytes:
    """HTML and PDF are the whole page, and SVG and PNG its chart."""
    suffix = refuse_suffix(suffix, PLAN_SUFFIXES)
    if suffix in TABLE_SUFFIXES:
        return case_data_file(case, suffix, wording)
    from ringcode_dashboard.figures.export import render
    from ringcode_dashboard.figures.plans.case import case_figure
    from ringcode_dashboard.figures.style import Style
    from ringcode_dashboard.reports.case_page import case_html, case_pdf

    if suffix == ".html":
        return case_html(case, wording).encode()
    return case_pdf(case, wording) if suffix == ".pdf" else render(case_figure(case).titled(), suffix, Style())


def plan_svg(plan: Plan) -> str:
    """What `Plan.draw` returns, and a notebook shows."""
    return plan_file(Order(plan), ".svg").decode()
