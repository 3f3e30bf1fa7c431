"""The Planner's last step: what splitters and coding would save, with its chart and its downloads."""

from functools import partial

import streamlit as st

from ringcode_dashboard.figures.plans.case import case_figure
from ringcode_dashboard.pages import widgets
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.pages.planning import searching
from ringcode_dashboard.pages.planning.messages import WORDING
from ringcode_dashboard.reports.case_page import case_table
from ringcode_dashboard.reports.plan_files import case_file
from ringcode_engine.cases.case import Case, case_for
from ringcode_engine.cases.designs import WhatIf
from ringcode_engine.cases.telling import told

_FILES = {"Download the case": ".pdf", "As a web page": ".html", "As a workbook": ".xlsx"}
_DOING = "Designing the ring at each level of equipment."


def summary(link: Link, base: WhatIf) -> Case | None:
    """`None` if its search has been stopped."""
    what = "case" if base.options["coding"] else "uncoded-case"
    if not (found := searching.found(link, what, base.request(), partial(case_for, base._replace(price=None)), _DOING)):
        return None
    case = Case(tuple(design._replace(price=base.price) for design in found.designs))
    words = told(case, WORDING)
    widgets.told(words.answer)
    for text in words.warnings:
        widgets.notice(text)
    with st.container(horizontal=True, gap="xsmall"):
        for label, suffix in _FILES.items():
            kind = "primary" if suffix == ".pdf" else "secondary"
            content = partial(case_file, case, suffix, WORDING)
            widgets.download(label, content, f"case{suffix}", f"case{suffix}", type=kind)
    widgets.show_figure(case_figure(case))
    for text in words.findings:
        widgets.sentence(text)
    return case


def details(case: Case) -> None:
    words = told(case, WORDING)
    widgets.sentence((table := case_table(words)).title, "strong", recorded=False)
    with st.container(key="whole-table"):
        widgets.plain_table(table)
    widgets.sentence("What this assumes", "strong")
    with st.container(gap="xsmall"):
        for text in words.assumptions:
            widgets.small(text)
