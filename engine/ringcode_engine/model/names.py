"""The names of sites, groups and studies."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from pydantic_core import CoreSchema

from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, shown
from ringcode_engine.base.forms import Form, Passing
from ringcode_engine.base.values import plain


def clean(text: str) -> str:
    """Without padding or invisible marks, and with accents in one form."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", text).replace("\xa0", " ")).strip()


def site_name(value: Any) -> Any:
    """A name in the one form that is stored. The number 1 is the text `1`. Anything unfit is left for the checks."""
    value = plain(value) if type(value) is not str else value
    return clean(str(value)) if type(value) is int or isinstance(value, str) else value


def site_names(values: Iterable[str] | None) -> tuple[str, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{shown(values)} is not a list of sites. Write ['A', 'B', 'C'].")
    return tuple(map(site_name, values))


def name_problem(name: object) -> str | None:
    """Why this cannot name a site, a group or a study, if it cannot."""
    if not isinstance(name, str) or not name.strip():
        return f"{shown(name)} is not a name. Give some text."
    if len(name) > caps.NAME_LENGTH:
        return f"{shown(name)} is longer than {caps.NAME_LENGTH} characters. Shorten it."
    if not name.isprintable() and any(unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" for c in name):
        return f"{shown(name)} holds a control character or a line break. Remove it."
    return None


def is_name(value: object) -> bool:
    """A document may give the site `1` as a number."""
    return isinstance(value, str) or type(plain(value)) is int


@dataclass(frozen=True)
class Sites(Form):
    """Some of the ring's sites. Without a value, all of them count."""

    choosing: str
    """The label of the control that says that only some count."""
    wanted = "a list of sites, such as ['A', 'B']"

    def schema(self) -> CoreSchema:
        return Passing(accepts=lambda sites: isinstance(sites, Iterable) and not isinstance(sites, str)).schema()

    def tidy(self, value: Any) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(str, site_names(value))))
