"""The worked examples. The engine plans each one, and every number in the text is counted from that plan."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import pandas as pd
import streamlit as st

from ringcode_dashboard.figures.plans.lessons import RATES, SIZES, multicast_figure, saving_map_figure
from ringcode_dashboard.pages import widgets
from ringcode_dashboard.pages.lessons import stepping
from ringcode_dashboard.pages.lessons.decoding import shown_bytes
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_engine.base.values import ceil_div, counted, in_a_sentence
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.instance import Instance
from ringcode_engine.planning.optimality import optimality_text
from ringcode_engine.planning.planner import make_plan
from ringcode_engine.planning.request import Request
from ringcode_engine.planning.schemes import SCHEMES
from ringcode_engine.samples.examples import hub_sharing, one_group
from ringcode_engine.samples.multicast import Multicast, cheapest_multicast

PAPER = (
    'The paper is L. Long and A. E. Kamal, "Reducing Network Cost of Many-to-Many Communication in Unidirectional WDM '
    'Rings with Network Coding", 2009.'
)
_PURPOSE = "Four small examples show how mixing data (network coding) and sharing light save equipment."
_EXAMPLES = {"chain": "Chain code", "multicast": "Multicast", "sharing": "Hub sharing", "relay": "Relay ring"}
_STORIES = {
    "chain": "The paper's Fig. 2. Every member sends its data to the hub, and the hub sends data back to all. Each "
    "member has its own data already, so the hub can send the XOR of each two neighbours' data: one sum fewer than "
    "there are members.",
    "multicast": "The paper's Fig. 1, which is a small mesh and not a ring. A source has two flows, a and b, of one "
    "wavelength each. Three sinks need both, and each hears two of three splitters. Without coding, one splitter must "
    "be fed both flows. With coding it is fed a + b, because any two of a, b and a + b give both flows.",
    "sharing": "The paper's Fig. 3. Each group collects its data at one member, which sends it on to the others. A "
    "site that is in several groups can collect for them all, and send one lightpath in place of several.",
    "relay": "This scheme is not in the paper. Data that fills a whole wavelength goes straight to all the members. "
    "The rest goes to the next few members, who pass it on. That needs fewer receivers, but can take more hops.",
}
_PORT = "A port is one transmitter or one receiver."


def show(link: Link) -> None:
    widgets.heading("How it works", _PURPOSE)
    example = link.choice("Example", "example", _EXAMPLES, buttons=True, label_visibility="collapsed")
    with st.container(key=f"lesson-{example}"):
        left, right = st.columns([1.1, 1], gap="large")
        text, picture = left.container(gap="xsmall"), right.container(gap="xsmall")
        if example == "multicast":
            _multicast(link, text, picture)
        elif example == "sharing":
            _sharing(link, text, picture)
        else:
            _one_group(link, example, text, picture)
    widgets.share(link, name=f"{example}.html")


def _tell(example: str, result: str) -> None:
    widgets.sentence(result, "lead strong")
    widgets.sentence(_STORIES[example])
    widgets.small(PAPER)


@lru_cache(maxsize=16)
def _plan(instance: Instance, scheme: str, coding: bool) -> Plan:
    return make_plan(Request.of(instance, coding=coding), SCHEMES[scheme])


def _step_through(link: Link, example: str, picture: Any, plans: tuple[Plan, Plan], label: str, name: str) -> Plan:
    """The plans are without and with what the checkbox offers."""
    with picture:
        with st.container(horizontal=True, vertical_alignment="center"):
            plan = plans[link.flag(label, name, True)]
            story = stepping.story_of(plan)
            hop = stepping.step(link, stepping.hop_names(story), example)
        stepping.picture(plan, story, hop)
    stepping.tables(plan, story, hop)
    return plan


def _sharing(link: Link, text: Any, picture: Any) -> None:
    instance = hub_sharing()
    apart, shared = (_plan(instance, scheme, False) for scheme in ("multi-hub", "hsm"))
    groups = pd.DataFrame(
        {"Group": group.name, "Members": in_a_sentence(group.members), "Each sends": counted(group.rate, "unit")}
        for group in instance.groups
    )
    with text:
        _tell("sharing", f"Sharing collectors takes {apart.ports} ports down to {shared.ports}.")
        widgets.plain_table(TitledTable("groups", "The groups", groups))
        widgets.small(
            f"Each member needs the data of the others in its group. A wavelength carries g = {instance.g} units. "
            f"{_PORT} Nothing is coded here: the saving comes from sharing alone."
        )
    _step_through(link, "sharing", picture, (apart, shared), "Share collectors", "share")


def _one_group(link: Link, example: str, text: Any, picture: Any) -> None:
    chain = example == "chain"
    scheme, start = ("exact", (3, 1, 2)) if chain else ("relay", (6, 3, 8))
    told, sliders, worked = (text.container(gap="xsmall") for _ in range(3))
    asked = (
        ("Members, n", "n", SIZES),
        ("Rate of each, r", "r", RATES),
        ("Units per wavelength, g", "g", range(1, 17)),
    )
    with sliders, st.container(horizontal=True, gap="medium", key="sliders"):
        n, r, g = (
            link.number(label, f"{example}_{name}", usual, span[0], span[-1], slider=True)
            for (label, name, span), usual in zip(asked, start, strict=True)
        )
    instance = one_group(n, r, g, hub=chain)
    uncoded, coded = (_plan(instance, scheme, coding) for coding in (False, True))
    before, after = (plan.downstream or plan.ports for plan in (uncoded, coded))
    ports = "downstream ports" if chain else "ports"
    saved = f"Coding takes {before} {ports} down to {after}."
    with told:
        _tell(example, saved if after < before else f"Here coding saves nothing: {before} {ports} either way.")
        widgets.sentence(
            f"The one group has the members {in_a_sentence(instance.groups[0].members)}. Each sends "
            f"{counted(r, 'unit')} to all the others, and a wavelength carries {counted(g, 'unit')}. {_PORT} "
            + ("Downstream ports are those of the lightpaths that leave the hub." if chain else optimality_text(coded))
        )
    plan = _step_through(link, example, picture, (uncoded, coded), "With coding", "coding")
    with worked:
        stepping.decoding(plan, stepping.story_of(plan))
    st.subheader("Where coding saves, and where it does not", anchor=False)
    why = _hubs_load(uncoded, coded) if chain else _members_load(uncoded, coded, (n - 1) * r)
    widgets.sentence(f"Ports come whole, so sending less saves a port only when a lightpath or a tap can go. {why}")
    widgets.show_figure(saving_map_figure(scheme, g, n, r))


def _hubs_load(uncoded: Plan, coded: Plan) -> str:
    def load(plan: Plan) -> str:
        own = [path for path in plan.lightpaths if path.source == plan.instance.hub]
        return f"{counted(sum(len(path.slots) for path in own), 'unit')} on {counted(len(own), 'lightpath')}"

    return f"Here the hub sends {load(uncoded)} without coding, and {load(coded)} with it."


def _members_load(uncoded: Plan, coded: Plan, need: int) -> str:
    without, with_coding = (plan.bill[0].receivers for plan in (uncoded, coded))
    return (
        f"Here each member needs {counted(need, 'unit')}, so it must have at least "
        f"{counted(ceil_div(need, coded.instance.g), 'receiver')}. It has {without} without coding, and {with_coding} "
        "with it."
    )


def _multicast(link: Link, text: Any, picture: Any) -> None:
    routed, coded = cheapest_multicast(coding=False), cheapest_multicast(coding=True)
    with text:
        _tell("multicast", f"Coding takes {routed.transmitters} transmitters down to {coded.transmitters}.")
    with picture:
        with st.container(horizontal=True, vertical_alignment="center"):
            run = coded if link.flag("With coding", "coding", True) else routed
            step = stepping.step(link, ["Start", "To the splitters", "To the sinks"], "multicast")
        widgets.show_figure(multicast_figure(run, step))
        widgets.plain_table(TitledTable("bytes", "The first two bytes of each flow", _multicast_bytes(run, step)))
    with text:
        widgets.sentence("A splitter copies light for free. Each sink has 2 receivers either way.")
        if not (sinks := [sink for sink, taps in enumerate(run.taps) if any("+" in word for _, word in taps)]):
            widgets.told("Nothing is coded in this plan: each sink hears a and b as they were sent.")
            return
        taps = run.taps[sinks[0]]
        [flow] = {"a", "b"} - {word for _, word in taps}
        lines = [(f"From splitter {splitter + 1}", word, shown_bytes(run.payloads[word])) for splitter, word in taps]
        result = ("It gets", flow, shown_bytes(run.decoded[sinks[0]][flow] or 0))
        stepping.worked_sum(f"Check it by hand: how sink {sinks[0] + 1} decodes {flow}", [*lines, result])


def _multicast_bytes(run: Multicast, step: int) -> pd.DataFrame:
    def listed(payloads: Iterable[tuple[str, int | None]]) -> str:
        return "; ".join(f"{word} = {shown_bytes(payload or 0)}" for word, payload in payloads)

    def held(names: Iterable[str]) -> str:
        return listed((word, run.payloads[word]) for word in names)

    rows = [("Source", held("ab"), "")]
    if step >= 1:
        rows += [(f"Splitter {number}", held(feed), "") for number, feed in enumerate(run.feeds, start=1)]
    if step == 2:
        rows += [
            (f"Sink {number}", held(word for _, word in taps), listed(decoded.items()))
            for number, (taps, decoded) in enumerate(zip(run.taps, run.decoded, strict=True), start=1)
        ]
    return pd.DataFrame(rows, columns=["At", "Has", "Decodes"])
