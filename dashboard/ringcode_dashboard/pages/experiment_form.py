"""A form for an experiment with one study."""

import re
from typing import Any

import streamlit as st

from ringcode_dashboard import words
from ringcode_dashboard.pages.link import Link
from ringcode_engine.planning.schemes import SCHEMES

CONTROLS = {
    "g": "Units on a wavelength (g)",
    "n_max": "Largest group (sites)",
    "n_min": "Smallest group (sites)",
    "r_max": "Highest rate (units)",
    "groups": "Groups",
    "ring_size": "Sites on the ring",
    "max_hops": "Most hops",
    "effort": "Search effort",
    "inequality": "Inequality",
    "listeners": "Listeners",
    "senders": "Senders",
    "schemes": "Schemes",
}
_HELP = {
    "g": "How many units of traffic one wavelength carries.",
    "n_max": "A group is a set of sites that exchange data. Each has a random size up to this.",
    "r_max": "Each group has a random rate from 1 to this: the units that each member sends.",
    "ring_size": "By default, as many as the groups have members in all.",
    "max_hops": "The most lightpaths that any data may cross in turn. Write none for no limit.",
    "effort": "How much work the search does. 1 is the usual amount.",
    "inequality": "The chance, from 0 to 1, that a sender has a rate of its own.",
    "listeners": "The further sites in each group that only receive.",
    "senders": "The sites in each group that send. The others only receive.",
}
_TRAFFIC = {
    "all-to-all": "Every member to every other",
    "unequal": "Unequal rates, and listeners",
    "multicast": "A few senders to the rest",
    "circuits": "Circuits between two sites",
}
_LISTS = {
    "all-to-all": {"g": "8, 16", "n_max": "4, 8, 12", "r_max": "3", "groups": "10"},
    "unequal": {"g": "8", "n_max": "6", "r_max": "3", "groups": "10", "inequality": "0, 0.5, 1", "listeners": "0"},
    "multicast": {"g": "8", "n_max": "4, 8", "r_max": "3", "groups": "10", "senders": "1"},
    "circuits": {"g": "8", "r_max": "3", "groups": "10, 20", "ring_size": "8"},
}


def study(link: Link, name: str) -> dict[str, Any]:
    """The study as an experiment file would hold it. Its values are checked by the reader of such files."""
    left, right = st.columns(2)
    with left:
        rings = {"unhubbed": "Without a hub", "hub": "With a hub"}
        topology = link.choice("Ring", "topology", rings, help="A hub is a site through which all data passes.")
    with right:
        traffic = link.choice("Traffic", "traffic", _TRAFFIC)
    usual = traffic == "all-to-all"
    fitting = {
        key: words.scheme_name(key)
        for key, scheme in SCHEMES.items()
        if topology in scheme.topologies and (usual or scheme.any_traffic)
    }
    explanation = "\n\n".join(f"**{title}**: {SCHEMES[key].description}." for key, title in fitting.items())
    default = ["hsm", "relay", "exact"] if usual else ["best", "star"]
    schemes = link.several("Schemes", "schemes", fitting, default, scope=(topology, usual), help=explanation)
    found: dict[str, Any] = {
        "name": name,
        "topology": topology,
        "schemes": schemes,
        "traffic": None if usual else traffic,
    }
    st.caption("Give several values with commas between them. Every combination is a scenario.")
    found |= _lists(link, _LISTS[traffic], traffic)
    with st.expander("More settings"):
        rare = ["n_min"] * (traffic != "circuits") + ["ring_size", "max_hops", "effort"]
        found |= _lists(link, {key: "" for key in rare if key not in _LISTS[traffic]}, traffic)
        found["overlap"] = link.flag("Groups may share sites", "overlap", True)
        codings = {"both": "With and without", "coded": "Only with", "uncoded": "Only without"}
        found["coding"] = {"coded": True, "uncoded": False}.get(
            link.choice("Network coding", "coding", codings, buttons=True)
        )
        explanation = "This builds every plan, which is much slower for the paper's schemes."
        if link.flag("Also measure transceivers, wavelengths and run time", "measures", False, help=explanation):
            found["measures"] = ["transceivers", "wavelengths", "seconds"]
    return {key: value for key, value in found.items() if value is not None}


def _lists(link: Link, defaults: dict[str, str], traffic: str) -> dict[str, Any]:
    found, columns = {}, st.columns(2)
    for place, (key, default) in enumerate(defaults.items()):
        with columns[place % 2]:
            text = link.text(CONTROLS[key], key, default, scope=traffic, help=_HELP.get(key))
        values = [_value(word) for word in re.split(r"[\s,;]+", text) if word]
        found[key] = (values if values[1:] else values[0]) if values else None
    return found


def _value(word: str) -> object:
    if re.fullmatch(r"-?[0-9]{1,18}", word):
        return int(word)
    return float(word) if re.fullmatch(r"-?[0-9]{0,18}\.[0-9]+", word) else word
