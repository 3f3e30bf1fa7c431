"""What the plan is asked to be: its limits, protection, price and search."""

from typing import Any, NamedTuple

import streamlit as st

from ringcode_dashboard.pages import folders, widgets
from ringcode_dashboard.pages.controls import control
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.pages.planning.messages import OPTIONS
from ringcode_dashboard.wording import words
from ringcode_engine.base.declarations import Declared, only, options_of
from ringcode_engine.base.forms import Number
from ringcode_engine.model.options import Limits, Protection
from ringcode_engine.planning.price import Price
from ringcode_engine.planning.request import PLAN_OPTIONS
from ringcode_engine.planning.schemes import SCHEMES

SHARED_SECONDS = 3
CHEAPEST = "cheapest"
_PLANNERS_LIMITS = ("headroom", "max_hops", "max_km", "relays")
_PORTS = "With no price list and no equipment chosen, a plan counts ports: its transmitters and its receivers."


class Settings(NamedTuple):
    keywords: dict[str, Any]
    """Those of `Request.of`, but for the plan in service."""
    scheme: str
    """`CHEAPEST`, or a scheme with its coding, as in `hsm:coded`."""
    pricing: dict[str, Any]
    """Those of `Price.of`."""

    @property
    def price(self) -> Price | None:
        return None if self.pricing["port_price"] is None else Price.of(**self.pricing)


def ask(link: Link, beside_line: Any, with_sites: Any, *, counts_ports: bool) -> Settings:
    """A planner's controls come first. Those of the paper are folded away, unless the ring has no prices."""
    values: dict[str, Any] = {}

    def show(option: str, /, **keywords: Any) -> None:
        values[option] = control(link, OPTIONS[option], **keywords)

    def show_the_rest(options: Declared, **keywords: Any) -> None:
        rest = [name for name in options if name not in (*values, "keep")]
        with st.container(horizontal=True):
            for name in (name for name in rest if isinstance(options[name].form, Number)):
                show(name, **keywords)
        for name in (name for name in rest if name not in values):
            show(name)

    with beside_line:
        show("equipment", automatic="Ordinary, if there are prices", width=230)
        show("max_wavelengths", width=145, placeholder="No limit")
    with with_sites:
        show("topology", automatic="With a hub if one is named")
    with st.expander("Protection and limits", icon=":material/shield:"):
        show("protection")
        show_the_rest(only(_PLANNERS_LIMITS, OPTIONS), placeholder="No limit")
        with st.container(horizontal=True):
            show("spacing")
            show("relay_ms")
    search = st.expander("Search and proof", icon=":material/search:")
    with st.expander("The paper's ports and schemes", icon=":material/science:", expanded=counts_ports):
        widgets.sentence(_PORTS, "small", recorded=False)
        meaning = "A scheme is a way of making a plan. The search tries all the others too."
        scheme = link.choice("Scheme", "plan", _schemes(), help=meaning)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            show("port_price", name="price", step=1000.0, help="What one port costs, where there is no price list.")
            show("price_per")
            show("currency", placeholder="Such as EUR", max_chars=20)
        with st.container(horizontal=True):
            show("minimise", automatic="What the price is for")
            values["minimise"] = values["minimise"] or f"{values['price_per']}s"
            values["fibres"] = None  # protection brings its own
            if values["protection"] == Protection.NONE:
                show("fibres")
                values["fibres"] = 2 if values["fibres"] == 2 else None  # a design, too, brings its own
        show_the_rest(options_of(Limits), placeholder="No limit")
        show("coding")
        link.flag("Compare the schemes on a design too", "schemes", False)
    with search:
        if folders.read_only():
            show("effort", most=1.0)
            values["time_limit"] = SHARED_SECONDS
        show_the_rest(PLAN_OPTIONS)
    return Settings(only(PLAN_OPTIONS, values), scheme, only(options_of(Price), values))


def _schemes() -> dict[str, str]:
    """The list is always the same, so that a choice is never dropped."""
    return {CHEAPEST: "The cheapest plan that the search finds"} | {
        f"{name}:{word}": f"{words.scheme_name(name)}, {word}"
        for name, scheme in SCHEMES.items()
        for coding, word in ((True, "coded"), (False, "uncoded"))
        if scheme.plan and coding in scheme.codings
    }
