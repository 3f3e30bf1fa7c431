"""A form for an experiment with one study."""

import re
from typing import Any

import streamlit as st

from ringcode_batch.experiments.measures import MEASURES, ON_REQUEST, TIMED
from ringcode_batch.experiments.settings import STUDY_OPTIONS
from ringcode_dashboard.pages.controls import control
from ringcode_dashboard.pages.link import Link
from ringcode_dashboard.wording import words
from ringcode_dashboard.wording.control_names import ControlNames
from ringcode_engine.base.values import in_a_sentence
from ringcode_engine.planning.schemes import SCHEMES

WORDING = ControlNames(STUDY_OPTIONS, writes_keys=True)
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
        topology = control(link, STUDY_OPTIONS["topology"])
    with right:
        traffic = control(link, STUDY_OPTIONS["traffic"])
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
        "topology": str(topology),
        "schemes": schemes,
        "traffic": None if usual else traffic,
    }
    st.caption("Give several values with commas between them. Every combination is a scenario.")
    found |= _lists(link, _LISTS[traffic], traffic)
    with st.expander("More settings"):
        rare = ["max_hops", "effort"] if traffic == "circuits" else ["n_min", "ring_size", "max_hops", "effort"]
        found |= _lists(link, dict.fromkeys([*rare, "span_km"], ""), traffic)
        st.caption("Among the values of a limit, none stands for no limit.")
        found["overlap"] = control(link, STUDY_OPTIONS["overlap"], default=True)
        equipment = control(link, STUDY_OPTIONS["equipment"], automatic="As in the paper, which counts ports")
        found["equipment"] = equipment and str(equipment)
        codings = {"both": "With and without", "coded": "Only with", "uncoded": "Only without"}
        found["coding"] = {"coded": True, "uncoded": False}.get(
            link.choice("Network coding", "coding", codings, buttons=True)
        )
        explanation = "This builds every plan, which is much slower for the paper's schemes."
        lacking = ["cost"] if found["span_km"] else ["cost", "delay_ms"]  # a cost comes with the equipment
        further = [name for name in (*ON_REQUEST, *TIMED) if name not in lacking]
        explanation = f"They are {in_a_sentence(MEASURES[name].noun for name in further)}. {explanation}"
        if link.flag("Also record every other measure", "measures", False, help=explanation):
            found["measures"] = further
    return {key: value for key, value in found.items() if value is not None}


def _lists(link: Link, defaults: dict[str, str], traffic: str) -> dict[str, Any]:
    found, columns = {}, st.columns(2)
    for place, (key, default) in enumerate(defaults.items()):
        with columns[place % 2]:
            text = link.text(STUDY_OPTIONS[key].label, key, default, scope=traffic, help=STUDY_OPTIONS[key].help)
        values = [_value(word) for word in re.split(r"[\s,;]+", text) if word]
        found[key] = (values if values[1:] else values[0]) if values else None
    return found


def _value(word: str) -> object:
    if re.fullmatch(r"-?[0-9]{1,18}", word):
        return int(word)
    return float(word) if re.fullmatch(r"-?[0-9]{0,18}\.[0-9]+", word) else word
