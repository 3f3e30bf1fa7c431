"""The Planner page: the ring and its equipment on one side, and the design or the case on the other."""

from functools import partial
from typing import Any, NamedTuple, NoReturn

import streamlit as st

from ringcode_batch.analysis.results import Results, Variant
from ringcode_dashboard.pages import folders, widgets
from ringcode_dashboard.pages.controls import states
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.pages.planning import (
    answer,
    business_case,
    details,
    downloads,
    editor,
    edits,
    in_service,
    messages,
    picture,
    reading,
    searching,
    settings,
    sources,
)
from ringcode_dashboard.pages.planning.saved_work import SavedWork
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_dashboard.wording import words
from ringcode_engine.base.errors import InputError, RingcodeError, collecting
from ringcode_engine.cases.designs import WhatIf
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance, added_notes
from ringcode_engine.planning.planner import Entry, checked_entry
from ringcode_engine.planning.request import PLAN_OPTIONS, Request
from ringcode_engine.planning.schemes import SCHEMES, Scheme, traffic_problem

SHARED_GROUPS, SHARED_SLOTS = 100, 20_000
_PURPOSE = "List your fibre ring's services and prices, and this page finds a cheap design to order."
_STEPS = {"design": "3. The design", "case": "4. The case for splitters and coding"}
_LINKS = (
    "List the links that you have. The design uses them, buys only what is missing, and names any that it can spare."
)
_BLANK = (
    "Type a service in the table: its name, its rate, such as 10GbE, and its members, such as Paris; Lyon; Nice. "
    'Members all send to each other. For a one-way circuit or a multicast, fill in "From" and "To" instead.'
)
_NO_PRICES = (
    "There is no price list yet, so this plan only counts transmitters and receivers, and it may need splitters. "
    'For a design on ordinary equipment, enter prices under "2. Equipment and prices", or choose the "Equipment" there.'
)
_NOT_YET = "This cannot be planned yet. Nothing that you entered is lost."
_NO_FILE = "Upload a file with your services. It can then be edited here as a table."
_OMITTED = {
    "ring": "This ring is too large for a link, so send its file too.",
    "kept": "A link does not hold the plan in service, so send its file too.",
}


def open_trial(link: Link, results: Results, name: str, number: int, variant: Variant, rows: TitledTable) -> NoReturn:
    """Go to the Planner with a sweep's trial, the settings that it was planned with, and its stored rows."""
    instance = results.instance(name, number)
    options = results.scenarios[name].request(instance, variant.coding, results.seed).options
    trial = link.shared[sources.TRIAL] = sources.Trial(
        f"trial {number} of scenario {results.scenarios[name].id}", instance, rows
    )
    controls = states(PLAN_OPTIONS, {name: value for name, value in options.values.items() if name != "coding"})
    link.go("planner", controls | {"plan": variant, "trial": trial.name})


class _Entered(NamedTuple):
    start: sources.Start | None
    ring: editor.Ring | None
    instance: Instance | None
    kept: Plan | None
    settings: settings.Settings


def show(link: Link) -> None:
    with st.container(key="planner-heading", gap=None):
        widgets.heading("Planner", _PURPOSE)
        widgets.sentence("The tables and the settings are further down.", "small phone", recorded=False)
    work, problems = SavedWork(link), list[str]()
    with st.container(key="answer-first"):
        left, right = st.columns([1.08, 1], gap="medium")
    # What varies in length has a container, or all below it would move, and show twice while the page runs.
    right, below = right.container(key="answer", gap="xsmall"), st.container(key="below")
    with right:
        widgets.skip_target("answer")
        step = link.choice("Step", "step", _STEPS, buttons=True, label_visibility="collapsed")
        of_the_file = st.container(key="reading", gap="xsmall")
        verdict, pickers, account = (of_the_file.container(gap="xsmall", key=f"reading-{n}") for n in range(3))
    with left, st.container(key="controls", gap="xsmall"):
        entered = start, ring, instance, kept, _ = _enter(work, problems, pickers)
    omitted = _keep_in_link(link, ring, instance, kept)

    with right:
        if problems:
            with verdict, st.container(key="mistakes"):
                messages.problems(InputError(*problems), _NOT_YET)
        if start and start.given:
            reading.show(start, instance, verdict, account)
        if start and ring and instance and not problems:
            try:
                _answer(work, entered, reading.file_arguments(start, ring, instance), below, is_case=step == "case")
            except RingcodeError as error:
                messages.problems(error, "This cannot be planned with these settings.")
        elif not problems:
            widgets.told(" ".join(ring.prompts() if ring else ()) or (_BLANK if start else _NO_FILE))
    widgets.share(link, name="planner.html", remark=" ".join(_OMITTED[what] for what in omitted))


def _enter(work: SavedWork, problems: list[str], for_pickers: Any) -> _Entered:
    start, ring, instance, kept = None, None, None, None
    widgets.skip_link("answer", "Skip to the design")
    st.subheader("1. The ring and its services", anchor=False)
    with st.container(gap="xsmall"), collecting(problems):
        drawer = sources.choose(work)
        start = sources.start(drawer, for_pickers)
    table, remarks = st.container(gap="xsmall"), st.container(gap="xsmall")
    with_sites = st.expander(messages.SITES, icon=":material/trip_origin:")
    st.subheader("2. Equipment and prices", anchor=False)
    beside_line = st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="usual")
    prices = st.container(gap="xsmall")
    links = st.expander(messages.LABELS["links"], icon=":material/cable:", expanded=bool(start and start.draft.links))
    links.html(widgets.PARTS.sentence(_LINKS, "small"))
    with st.expander("Plan in service", icon=":material/push_pin:"), collecting(problems):
        kept = in_service.ask(work)
    if start:
        line = beside_line.container(horizontal=True, width="content", key="line")
        ring = editor.edit(drawer, start, editor.Places(table, with_sites.container(), line, prices, links))
        with remarks:
            edits.tell(drawer, start.title)
    if start and ring and not ring.is_blank and not ring.prompts():
        with collecting(problems), remarks:
            instance = ring.instance()
            messages.notes(() if start.given else instance.messages)
    asked = settings.ask(work.link, beside_line, with_sites, counts_ports=bool(ring and not ring.is_a_design))
    return _Entered(start, ring, instance, kept, asked)


def _answer(work: SavedWork, entered: _Entered, file: list[str] | None, below: Any, *, is_case: bool) -> None:
    (start, _, instance, kept, asked), link = entered, work.link
    assert start and instance
    price = asked.price
    with st.container(gap="xsmall"):
        _trial(start.trial, instance)
        request, scheme = _request(instance, asked, kept)
        for change in added_notes(instance, request.instance):  # such as a hub that is not in the table
            widgets.notice(messages.WORDING.sentence(change))
    if is_case:
        base = WhatIf(instance, asked.keywords | {"keep": kept}, price)
        if case := business_case.summary(link, base):
            business_case.details(case)
            with below:
                downloads.of_a_case(work, downloads.Asked(instance, base.request(), price, file), case)
    elif entry := _planned(link, request, scheme):
        with st.container(gap="xsmall"):
            if entry.breaks:
                answer.refusal(entry, request)
            else:
                answer.show(work, entry.plan, request, price)
            if work.get("source") in ("blank", "upload") and not (entry.plan.equipment or price or kept):
                widgets.small(_NO_PRICES)
        numbers = picture.show(link, entry.plan)
        if not entry.breaks:
            answer.remarks(entry.plan)
        with below:
            try:
                details.show(details.Shown(link, request, entry, price, numbers))
            except RingcodeError as error:
                messages.problems(error, "This view cannot be shown.")
            downloads.of_a_plan(work, downloads.Asked(instance, request, price, file), entry)


def _keep_in_link(link: Link, ring: editor.Ring | None, instance: Instance | None, kept: Plan | None) -> list[str]:
    """Returns what the link has to go without."""
    held = ring.for_link(instance) if ring else {}
    omitted = [name for name, is_omitted in (("ring", ring and not held), ("kept", kept)) if is_omitted]
    for name, value in (held | ({"omitted": ",".join(omitted)} if omitted else {})).items():
        link.keep(name, value)
    return omitted


def _trial(trial: sources.Trial | None, instance: Instance) -> None:
    if trial and trial.instance != instance:
        widgets.small(f"This ring began as {trial.name}, and has been changed.")
    elif trial:
        widgets.sentence(f"This is {trial.name}. The sweep stored these two rows for it.", "strong")
        widgets.plain_table(trial.rows)
        widgets.small("Below is a plan that can be built for this ring. It may be that of another scheme.")


def _request(instance: Instance, asked: settings.Settings, kept: Plan | None) -> tuple[Request, Scheme]:
    if folders.read_only():
        for ring in (instance, *([kept.instance] if kept else [])):
            if len(ring.groups) > SHARED_GROUPS or sum(len(g.members) * g.need for g in ring.groups) > SHARED_SLOTS:
                raise InputError(
                    f"This dashboard is shared, so it plans up to {SHARED_GROUPS} groups and {SHARED_SLOTS:,} slots. "
                    "Plan a larger ring with ringcode on your own computer."
                )
    topology = asked.keywords["topology"] or ("unhubbed" if instance.hub is None else "hub")
    name, _, coding = asked.scheme.partition(":")
    scheme, keywords = SCHEMES.get(name, SCHEMES["best"]), dict(asked.keywords)
    keywords["topology"] = topology
    if unfit := _unfit(scheme, coding == "coded", instance, keywords):
        widgets.notice(f"The scheme {words.scheme_name(name)} {unfit}, so the cheapest plan found is shown instead.")
        scheme = SCHEMES["best"]
    elif coding:
        keywords["coding"] = coding == "coded"
    return Request.of(instance, keep=kept, **keywords), scheme


def _unfit(scheme: Scheme, coded: bool, instance: Instance, keywords: dict[str, object]) -> str | None:
    if keywords["topology"] not in scheme.topologies:
        return f"is for a ring {'without' if keywords['topology'] == 'hub' else 'with'} a hub"
    if traffic_problem(scheme, instance):
        return "needs services whose members all send at one rate and all receive"
    return 'is chosen with coding, but "Allow coding" is off' if coded and not keywords["coding"] else None


def _planned(link: Link, request: Request, scheme: Scheme) -> Entry | None:
    doing = "Searching, and trying to prove that no plan is cheaper." if request.options.prove else "Searching."
    return searching.found(link, scheme.name, request, partial(checked_entry, request, scheme), doing)
