r"""Greek letters and simple subscripts in a user's labels, for pictures and for LaTeX.

>>> typeset(r"$\theta_1$ against n_max, in my_study")
'θ₁ against nₘₐₓ, in my_study'
"""

import re
import unicodedata
from collections.abc import Callable

_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau upsilon phi chi "
    "psi omega"
)
GREEK = {
    spelt: unicodedata.lookup(f"GREEK {size} LETTER {name.replace('lambda', 'lamda')}")
    for name in _NAMES.split()
    for spelt, size in ((name, "SMALL"), (name.capitalize(), "CAPITAL"))
}
"""Each letter, by its name in LaTeX."""
_LOWERED = {
    unicodedata.normalize("NFKC", sign).replace("\N{MINUS SIGN}", "-"): sign
    for sign in map(chr, (*range(0x2080, 0x208F), *range(0x2090, 0x209D), *range(0x1D62, 0x1D66), 0x2C7C))
    if sign != "\N{LATIN SUBSCRIPT SMALL LETTER SCHWA}"
}
_RAISED = str.maketrans({sign: plain for plain, sign in _LOWERED.items()})
_MARK = "\N{INVISIBLE SEPARATOR}"
"""It encloses a subscript that Unicode has no letters for. A live chart shows that as it was typed."""
_SUBSCRIPT = re.compile(f"([{''.join(_LOWERED.values())}]+|{_MARK}_[^{_MARK}]*{_MARK})")
_LETTER = f"[A-Za-z{''.join(GREEK.values())}]"
_COMMANDS = GREEK | {"le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "pm": "±", "max": "max", "min": "min"}
POWERS = {unicodedata.normalize("NFKC", sign): sign for sign in "⁰¹²³⁴⁵⁶⁷⁸⁹"}
_SWALLOWED = {"\theta": "θ", "\tau": "τ", "\beta": "β", "\rho": "ρ", "\alpha": "α", "\nu": "ν"}  # noqa: RUF001
"""In double quotes, TOML and Python read the first letter of these commands as a control character."""


def typeset(text: str) -> str:
    """A subscript follows a single letter, so a name such as `my_study` stays as it is."""
    text = re.sub(f"({'|'.join(_SWALLOWED)})(?![A-Za-z])", lambda found: _SWALLOWED[found[1]], text)
    text = re.sub(r"[\x00-\x09\x0b-\x1f]", " ", text)  # which no picture can hold
    pieces = re.split(r"(\$(?:[A-Za-z]|[^$\s][^$]*[\\_^][^$]*|\\[^$]*)\$)", text)
    return "".join(_formula(piece) if place % 2 else _symbols(piece) for place, piece in enumerate(pieces))


def _formula(typed: str) -> str:
    """One that holds more than this module knows stays as it was typed."""
    text = re.sub(r"\\(?:mathrm|text)\{([\w ]*)\}", r"\1", typed[1:-1])
    text = re.sub(
        r"\^([0-9]|\{[0-9]+\})", lambda found: "".join(POWERS[one] for one in found[1].strip("{}")), _symbols(text)
    )
    return typed if re.search(r"[\\^{}]", text) else text


def _symbols(text: str) -> str:
    text = re.sub(r"\\([A-Za-z]+)", lambda found: _COMMANDS.get(found[1], found[0]), text)
    return re.sub(rf"(?<![\w.]){_LETTER}_(?:\{{([\w,+-]+)\}}|([^\W_]+)(?!\w))", _lowered, text)


def _lowered(found: re.Match[str]) -> str:
    signs = found[1] or found[2]
    return found[0][0] + (
        "".join(_LOWERED[one] for one in signs) if {*signs} <= {*_LOWERED} else f"{_MARK}_{signs}{_MARK}"
    )


def with_subscripts(text: str, subscript: Callable[[str], str], other: Callable[[str], str]) -> str:
    """Write each subscript, in ordinary letters, with the first function, and all else with the second."""
    return "".join(
        subscript(piece.strip(_MARK).removeprefix("_").translate(_RAISED))
        if place % 2
        else other(piece.replace(_MARK, ""))
        for place, piece in enumerate(_SUBSCRIPT.split(text))
    )


def has_subscripts(text: str) -> bool:
    return bool(_SUBSCRIPT.search(text))
