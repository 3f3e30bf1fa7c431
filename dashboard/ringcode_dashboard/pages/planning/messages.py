"""The engine's messages name command-line flags. Here they name the Planner's controls instead."""

import re
from collections.abc import Iterable

from ringcode_dashboard.pages import widgets
from ringcode_engine.base.errors import InputError, RingcodeError

LABELS = {
    "line": "Line", "hub": "Hub", "ring": "Sites in ring order", "km": "Span lengths (km)", "sheet": "Sheets",
    "unit": "Bare numbers are", "topology": "Kind of ring", "coding": "Allow coding", "max_hops": "Most hops",
    "max_wavelengths": "Most wavelengths", "whole_clients": "Keep clients whole", "max_taps": "Most taps",
    "max_km": "Longest reach (km)", "relays": "Sites that may relay", "fibres": "Fibres", "protection": "Protection",
    "spacing": "Channel spacing", "relay_ms": "Delay of a relay (ms)", "minimise": "Minimise", "prove": "Prove it",
    "keep": "Plan around it", "effort": "Effort", "seed": "Search seed", "time_limit": "Time limit (s)",
    "port_price": "Price", "currency": "Currency", "g": "g", "direction": "Circuits run",
}  # fmt: skip
"""Each control by the keyword that it stands for."""

_PHRASES = {
    r"Give the units of a wavelength with -g, or a line such as --line OTU4": 'Choose a "Line", or type "g"',
    r"Name the line in place of g, as in --line OTU4": 'Choose a "Line", such as OTU4, or give the rate in units',
    r"give --line and --unit Gbit/s": 'choose a "Line" and write it as 2.5G, or for a file set --unit to Gbit/s',
    r"give --unit units": "for a file set --unit to units",
    r"Give --line": "Choose a --line",
    r"Give only one of them": 'Choose the right one under "Line"',
    r"--both-ways, --one-way and --unit are": '"Circuits run" and --unit are',
    r"--both-ways and --one-way change": '"Circuits run" changes',
    r"Give --both-ways": 'Set "Circuits run" to "Both ways"',
    r"Drop --both-ways": 'Set "Circuits run" to "One way"',
    r"or --one-way": 'or to "One way"',
    r"--both-ways": '"Both ways"',
    r"Choose one with --sheet, or repeat --sheet for each sheet to plan": "Name those to plan under --sheet",
    r"Drop --no-coding": "Tick --coding",
    r"--no-coding": "--coding off",
    r"--keep: that plan": "The plan in service",
    r"plan without --keep": "untick --keep",
    r"Drop --(topology|protection|spacing|fibres)(?: 1)?": r"Change --\1",
    r"use --fibres 2": "set --fibres to two",
    r"Use --spacing 50": "Set --spacing to 50 GHz",
    r"Give that again": "Set that again",
    r"Add km to the instance, or a km column to its Ring sheet": "Fill in --km",
    r"so it needs the ring's order\. Add ring": "so it needs the ring's order. Fill in --ring",
    r"\bkm (has|gives)\b": r"--km \1",
    r"--max-(wavelengths|taps|km) ([\d.e+]+)": r"--max-\1 = \2",
    r"`ringcode example` writes a file to start from": 'Choose "Blank" or "Example" to start without a file',
    r"Make its plan with `ringcode plan --out plan.json`": 'Upload a file that "Plan (JSON)" gave you',
}
_FLAGS = {f"--{name.replace('_', '-')}": label for name, label in LABELS.items()}


def in_page_words(message: str) -> str:
    for phrase, plain in _PHRASES.items():
        message = re.sub(rf"(?<!'){phrase}", plain, message)
    return widgets.in_page_words(message, _FLAGS)


def problems(error: RingcodeError, heading: str) -> None:
    widgets.problems(InputError(*map(in_page_words, error.problems)), heading)


def notes(texts: Iterable[str]) -> None:
    """Warnings stand out, and the rest make one paragraph."""
    told = list(map(in_page_words, texts))
    for warning in (text.removeprefix("warning: ") for text in told if text.startswith("warning: ")):
        widgets.notice(warning)
    if others := [text for text in told if not text.startswith("warning: ")]:
        widgets.small(" ".join(others))
