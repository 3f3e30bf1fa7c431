"""What the plan is asked to be: its limits, protection, price and search."""

from typing import Any, NamedTuple

import streamlit as st

from ringcode_dashboard import words
from ringcode_dashboard.pages import folders
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.pages.planning.messages import LABELS
from ringcode_engine.base import caps
from ringcode_engine.files.cells import join_sites, split_sites
from ringcode_engine.model.options import RELAY_MS, SPACINGS, Limits
from ringcode_engine.planning.price import Price
from ringcode_engine.planning.schemes import SCHEMES

SHARED_SECONDS = 3
CHEAPEST = "cheapest"
_TOPOLOGIES = {"auto": "With a hub if one is named", "hub": "With a hub", "unhubbed": "Without a hub"}
_PROTECTIONS = {
    "none": "None", "switched": "Switched: light goes both ways", "duplicated": "Duplicated: every port twice",
}  # fmt: skip
_OBJECTIVES = {"auto": "What the price is for", "ports": "Ports", "transceivers": "Duplex transceivers"}
_NUMBERS = {
    "max_wavelengths": (1, 10**6, "The wavelengths that the fibre has."),
    "max_hops": (1, caps.SITES, "1 means that data goes straight to its receivers. Each further hop is one relay."),
    "max_taps": (1, caps.SITES, "A tap is a receiver that splits light off a lightpath. Each one weakens the light."),
    "max_km": (0.001, 1e9, "How far light may travel from its source to a tap. It needs the span lengths."),
}


class Settings(NamedTuple):
    keywords: dict[str, Any]
    """Those of `Request.of`, but for the plan in service."""
    scheme: str
    """`CHEAPEST`, or a scheme with its coding, as in `hsm:coded`."""
    amount: float | None
    unit: Any
    currency: str

    @property
    def price(self) -> Price | None:
        return None if self.amount is None else Price(self.amount, self.unit, self.currency.strip() or None)


def ask(link: Link, beside_line: Any, with_sites: Any) -> Settings:
    """The usual controls go beside the line's, and the rarer ones are folded away here."""
    with beside_line:
        amount = link.number(
            LABELS["port_price"], "price", None, 0.01, 1e12, placeholder="None", step=1000.0, width=110, format="%.10g",
            help='What one port costs. Its unit and currency are under "Price and aim".',
        )  # fmt: skip
        keywords = {"max_wavelengths": _limit(link, "max_wavelengths", width=145)}
        keywords["coding"] = link.flag(
            LABELS["coding"], "coding", True,
            help="With network coding, a site may send the XOR of several sites' data. Most equipment cannot do that.",
        )  # fmt: skip
    with with_sites:
        topology = link.choice(LABELS["topology"], "topology", _TOPOLOGIES)
        keywords["topology"] = None if topology == "auto" else topology
    with st.expander("Protection and fibres", icon=":material/shield:"):
        keywords |= _fibres(link)
    with st.expander("Limits of the equipment", icon=":material/tune:"):
        keywords |= _limits(link)
    with st.expander("Price and aim", icon=":material/payments:"), st.container(horizontal=True):
        unit = link.choice("The price is for", "price_per", {"port": "One port", "transceiver": "One transceiver"})
        currency = link.text(LABELS["currency"], "currency", placeholder="Such as EUR", max_chars=20)
        aim = link.choice(
            LABELS["minimise"], "minimise", _OBJECTIVES,
            help="A duplex transceiver is one transmitter and one receiver that are bought as a unit.",
        )  # fmt: skip
        keywords["minimise"] = f"{unit}s" if aim == "auto" else aim
    with st.expander("Scheme, search and proof", icon=":material/search:"):
        scheme = link.choice(
            "Scheme",
            "plan",
            _schemes(),
            help="A scheme is a way of making a plan. The search tries all the others too.",
        )
        keywords |= _search(link)
    return Settings(keywords, scheme, amount, unit, currency)


def _limit(link: Link, name: str, **keywords: Any) -> Any:
    least, most, meaning = _NUMBERS[name]
    keywords |= {"format": "%.10g", "step": 10.0} if isinstance(least, float) else {}
    return link.number(LABELS[name], name, None, least, most, placeholder="No limit", help=meaning, **keywords)


def _limits(link: Link) -> dict[str, Any]:
    with st.container(horizontal=True):
        limits = {name: _limit(link, name) for name in ("max_hops", "max_taps", "max_km")}
    limits["whole_clients"] = link.flag(
        LABELS["whole_clients"], "whole_clients", False,
        help="A client is one signal, such as a 10GbE. This forbids cutting it between two lightpaths.",
    )  # fmt: skip
    relay = "A relay receives others' data and sends it on."
    if link.flag("Only some sites may relay", "limit_relays", False, help=relay):
        limits["relays"] = split_sites(link.text(LABELS["relays"], "relays", placeholder="None. Put ; between sites"))
    return limits


def _fibres(link: Link) -> dict[str, Any]:
    protection = link.choice(
        LABELS["protection"], "protection", _PROTECTIONS,
        help="Both kinds survive any one cut, and use two fibres. Switched needs an optical switch at each tap. "
        "Duplicated doubles the ports, and survives a failed port too.",
    )  # fmt: skip
    with st.container(horizontal=True):
        fibres = "2"
        if protection == "none":
            fibres = link.choice(LABELS["fibres"], "fibres", {"1": "One", "2": "Two, one each way"})
        spacing = link.choice(LABELS["spacing"], "spacing", {str(ghz): f"{ghz} GHz" for ghz in SPACINGS})
        relay_ms = link.number(LABELS["relay_ms"], "relay_ms", RELAY_MS, 0.0, 1000.0, format="%.10g")
    return {"protection": protection, "fibres": int(fibres), "spacing": int(spacing), "relay_ms": relay_ms}


def _schemes() -> dict[str, str]:
    """The list is always the same, so that a choice is never dropped."""
    return {CHEAPEST: "The cheapest plan that the search finds"} | {
        f"{name}:{word}": f"{words.scheme_name(name)}, {word}"
        for name, scheme in SCHEMES.items()
        for coding, word in ((True, "coded"), (False, "uncoded"))
        if scheme.plan and coding in scheme.codings
    }


def _search(link: Link) -> dict[str, Any]:
    shared = folders.read_only()
    with st.container(horizontal=True):
        search = {
            "effort": link.number(
                LABELS["effort"], "effort", 1.0, 0.01, 1.0 if shared else 100.0, step=1.0, format="%.10g",
                help="Twice the effort is twice the work, and may find a cheaper plan.",
            ),
            "seed": link.number(LABELS["seed"], "seed", 1, 0, 2**53 - 1, help="The same seed gives the same plan."),
            "time_limit": SHARED_SECONDS if shared else link.number(
                LABELS["time_limit"], "time_limit", None, 0.001, 1e6, placeholder="None", step=1.0, format="%.10g"
            ),
        }  # fmt: skip
    proof = "A solver tries to prove that no plan is cheaper, or to find one that is. It can take a minute."
    return search | {"prove": link.flag(LABELS["prove"], "prove", False, help=proof)}


def limit_controls(limits: Limits) -> dict[str, Any]:
    """The value of each limit's control."""
    relays = {"limit_relays": limits.relays is not None, "relays": join_sites(list(limits.relays or ()))}
    return vars(limits) | relays | {"max_km": limits.max_km and float(limits.max_km)}
