"""Text, JSON and TOML as people save them, and the checks that every document shares."""

import json
import math
import re
import tomllib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ringcode_engine import __version__
from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, refuse, shown
from ringcode_engine.base.forms import Whole
from ringcode_engine.base.memory import refuse_unless_it_fits
from ringcode_engine.base.messages import Message
from ringcode_engine.base.values import plain

JSON_GROWTH = 8  # the least bytes of memory for each character of a plan file
_ENCODINGS = ["utf_8", "cp1252", "utf_16", "utf_32"]  # with more, small files are misread
_UNMARKED = ["utf_16_le", "utf_16_be"]  # nearly any bytes can be read as these, so they need the zeros of Latin text
_MISREAD_MARK = "\ufeff".encode().decode("cp1252")
_STRINGS = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"')


def decode(content: bytes, name: str, notes: list[str] | None = None) -> str:
    """The text, with plain line ends. A guess at the encoding is added to the notes."""
    import charset_normalizer  # a workbook is read without it

    # Names may look like noise, so no text is ruled out for that, and what can be UTF-8 is taken to be.
    encodings = _ENCODINGS + _UNMARKED if 4 * content.count(0) > len(content) else _ENCODINGS
    matches = charset_normalizer.from_bytes(
        content, cp_isolation=encodings, threshold=math.inf, preemptive_behaviour=False
    )
    found = min(
        matches,
        key=lambda match: ("\0" in str(match), match.encoding != "utf_8", match.encoding != "cp1252"),
        default=None,
    )
    if found is None or "\0" in (text := str(found)) or text.startswith(_MISREAD_MARK):
        raise InputError.of("is not text in UTF-8, UTF-16 or Windows-1252. Save it again as UTF-8.", place=name)
    if found.encoding == "cp1252" and notes is not None:
        notes.append(f"{name} is not UTF-8, so it was read as Windows-1252. Check any names with accents.")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def parse_json(text: str, name: str, *, one_line: bool = False) -> Any:
    """With `one_line`, the text is a line of a file, and the name says which."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(table := dict(pairs)) < len(pairs):
            twice = next(key for key, _ in pairs if table.pop(key, table) is table)
            raise InputError.of(f"the key {shown(twice)} appears twice in one object. Keep one.", place=name)
        return table

    refuse_unless_it_fits("reading it", JSON_GROWTH * len(text), "Use a machine with more.", name)
    _refuse_deep(text, name)
    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        line, fix = ("", " Each line holds one whole object.") if one_line else (f", line {error.lineno}", "")
        raise InputError.of(
            f"this is not JSON ({error.msg}). Look for a missing or extra comma, quote or bracket, or a comment.{fix}",
            place=f"{name}{line}, column {error.colno}",
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError.of("holds a number too long to read. Shorten it.", place=name) from None


def parse_toml(content: bytes, name: str) -> dict[str, Any]:
    if len(content) > 10**6:
        raise InputError.of("holds more than the limit of 1 MB. Use lists to span scenarios.", place=name)
    text = decode(content, name)
    _refuse_deep(re.sub(r"(?m)^\s*#.*", "", text), name)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError.of(
            f"this is not TOML: {error}. Text needs quotes, and a list needs [ ].", place=name
        ) from None


def _refuse_deep(text: str, name: str) -> None:
    signs = np.frombuffer(_STRINGS.sub("", text).encode(errors="replace"), np.uint8) | 0x20  # "[" becomes "{"
    steps = (signs == ord("{")).view(np.int8) - (signs == ord("}")).view(np.int8)
    if steps[steps != 0].cumsum(dtype=np.int32).max(initial=0) > caps.NESTING:
        raise InputError.of(f"is nested deeper than the limit of {caps.NESTING}. Is it the right file?", place=name)


def refuse_newer(document: object, name: str, newest: int) -> None:
    """Comes before any other check, because a newer format may have keys that this release does not know."""
    version = plain(document.get("format", 1)) if isinstance(document, Mapping) else 1
    refuse(Message(problem, place=name) for problem in Whole(1).problems("format", version))
    if version > newest:
        raise InputError.of(
            f"has format {shown(version)}, which is newer than the {newest} that ringcode {__version__} "
            "reads. Upgrade ringcode.",
            place=name,
        )


def to_json(document: Mapping[str, Any], indent: str = "") -> str:
    """JSON with a line for each key, and for each entry of a list of objects."""

    def spread(key: str, value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"{indent}  {json.dumps(entry)}" for entry in value) + f"\n{indent} ]"
        return to_json(value, indent + " ") if key == "instance" else json.dumps(value)

    lines = (f"{indent} {json.dumps(key)}: {spread(key, value)}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}" + ("\n" if not indent else "")
