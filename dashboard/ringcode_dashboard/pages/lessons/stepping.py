"""A small plan hop by hop, with the real bytes that the checker sends through it."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
import streamlit as st

from ringcode_dashboard.figures.plans.comparisons import ring_for_page
from ringcode_dashboard.figures.plans.ring import ring_figure
from ringcode_dashboard.pages import widgets
from ringcode_dashboard.pages.lessons.decoding import shown_bytes, simplest_decoding
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_engine.base.values import in_a_sentence
from ringcode_engine.kit.plan import Plan
from ringcode_engine.verify.delivery import Decoded, Sent, deliver

Story = Sequence[Sent | Decoded]
XOR = "Here + is XOR, bit by bit, on bytes that are written in hex: 0c + 0a = 06. Adding anything twice cancels it."


def story_of(plan: Plan) -> Story:
    return deliver(plan.instance, plan.lightpaths, narrate=True).story or []


def worked_sum(title: str, lines: Sequence[tuple[str, str, str]]) -> None:
    """Each line has what it is, its name and its bytes. The last is the sum of the others."""
    signs = ["", *["+"] * (len(lines) - 2), "="]
    st.html(widgets.PARTS.worked_sum(title, zip(signs, lines, strict=True)))
    widgets.record(TitledTable("decoding", title, pd.DataFrame(lines, columns=["What", "Name", "Bytes"])))
    widgets.small(XOR)


def decoding(plan: Plan, story: Story) -> None:
    one = simplest_decoding(plan, story)
    if one is None:
        widgets.told("Nothing is coded in this plan: every unit arrives just as its member sent it.")
        return
    site, unit = one.found.site, f"{one.found.member}[{one.found.unit}]"
    lines = [
        (
            f"From {part.source}" if part.source else "Its own",
            part.slot.code_word if part.factor == 1 else f"{part.factor}*({part.slot.code_word})",
            (f"{part.factor}*({shown_bytes(part.payload)}) = " if part.factor != 1 else "") + shown_bytes(part.product),
        )
        for part in one.parts
    ]
    worked_sum(
        f"Check it by hand: how {site} decodes {unit}", [*lines, ("It gets", unit, shown_bytes(one.found.payload))]
    )
    note = f"{unit} is unit {one.found.unit} of member {one.found.member}, shown as its first two bytes."
    if any("*" in name for _, name, _ in lines):
        note += " A factor such as 29* multiplies each byte in GF(256), an arithmetic whose results are bytes again."
    widgets.small(note)


def step(link: Link, names: Sequence[str], scope: object) -> int:
    """It starts at the end, where everything is in view."""
    options = {str(number): name for number, name in enumerate(names)}
    chosen = link.choice(
        "Step", "step", options, str(len(names) - 1), buttons=True, scope=(scope, len(names)),
        label_visibility="collapsed",
    )  # fmt: skip
    return int(chosen)


def hop_names(story: Story) -> list[str]:
    return ["Start", *(f"Hop {hop + 1}" for hop in range(max(event.hop for event in story)))]


def picture(plan: Plan, story: Story, hop: int) -> None:
    lit = {event.lightpath for event in story if isinstance(event, Sent) and event.hop == hop}
    strong = f" The lightpaths that send in hop {hop} are drawn strong." if hop else ""
    figure = ring_for_page(ring_figure(plan, lit=lit if hop else None), plan, strong)
    downstream = f", of which {plan.downstream} are downstream" if plan.downstream else ""
    widgets.show_figure(replace(figure, title=figure.title + downstream))


def tables(plan: Plan, story: Story, hop: int) -> None:
    st.subheader(f"The bytes in hop {hop}" if hop else "The bytes at the start", anchor=False)
    left, right = st.columns(2, gap="large")
    with left, st.container(gap="xsmall"):
        widgets.sentence("What is sent", "strong")
        widgets.small("A hop is one round of sending. Each row is one slot, the room for one unit in a lightpath.")
        if sent := sorted(event for event in story if isinstance(event, Sent) and event.hop == hop):
            widgets.plain_table(TitledTable("sent", "Sent", pd.DataFrame(_slot_row(plan, event) for event in sent)))
        else:
            widgets.told("Nothing yet. Each member has only its own data. Go on to Hop 1.")
    with right, st.container(gap="xsmall"):
        widgets.sentence("What each member has", "strong")
        widgets.small("A[0] is unit 0 of member A, shown as its first two bytes. What is new in this hop is marked.")
        _knowledge(plan, [event for event in story if isinstance(event, Decoded) and event.hop <= hop], hop)


def _group_cell(plan: Plan, group: str) -> dict[str, str]:
    """A member has other data for each of its groups."""
    return {"Group": group} if len(plan.instance.groups) > 1 else {}


def _slot_row(plan: Plan, event: Sent) -> dict[str, object]:
    path = plan.lightpaths[event.lightpath]
    slot = path.slots[event.slot]
    ends = {"Lightpath": event.lightpath, "From": path.source, "To": in_a_sentence(path.receivers)}
    return ends | _group_cell(plan, slot.group) | {"Slot": slot.code_word, "Bytes": shown_bytes(event.payload)}


def _knowledge(plan: Plan, learnt: list[Decoded], hop: int) -> None:
    groups = plan.instance.groups
    members = plan.instance.in_ring_order({site for group in groups for site in group.members})
    known = {(one.group, one.member, one.unit, one.site): one for one in learnt}
    rows, marked = [], []
    for group, member, unit in (
        (g.name, member, unit) for g in groups for member in g.members for unit in range(g.rate)
    ):
        events = {f"At {site}": known.get((group, member, unit, site)) for site in members}
        cells = {column: shown_bytes(event.payload) if event else "" for column, event in events.items()}
        rows.append(_group_cell(plan, group) | {"Unit": f"{member}[{unit}]"} | cells)
        marked.append({column for column, event in events.items() if event and event.hop == hop > 0})
    cells_marked = [[(cell, name in new) for name, cell in row.items()] for row, new in zip(rows, marked, strict=True)]
    st.html(widgets.PARTS.table(list(rows[0]), cells_marked, "table bytes", "new"))
    widgets.record(TitledTable("known", "Known", pd.DataFrame(rows)))
