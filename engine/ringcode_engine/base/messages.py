"""A message as data: its place, its kind, and the options that it mentions.

Each way into ringcode has a `Wording`, which names an option as its users know it. A message is also text, in
Python's wording.

>>> message = Message("Protection needs two fibres. ", Drop("fibres", 1), ".", place="ring.json")
>>> message, message.options
('ring.json: Protection needs two fibres. Drop fibres=1.', ('fibres',))
>>> KEYS(message)
'ring.json: Protection needs two fibres. Drop fibres = 1.'
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, ClassVar


class Kind(Enum):
    PLAIN = auto()
    WARNING = auto()
    """Something that may make the result differ from what was meant."""
    SUMMARY = auto()
    """A note of what a file holds, or of what was not used. A full reading has tables in its place."""
    UNCONFIRMED = auto()
    """A statement of a plan file that is no fault, but that the file alone cannot prove."""
    CAPACITY = auto()
    """Its first part gives the line's `g`, which a design calls its slots."""
    NO_TRAFFIC = auto()
    """The file holds nothing to plan, so its author may want one to start from."""
    GUESSED_COLUMNS = auto()
    """It ends with a guess at what a table's columns mean, which a command line gives as a whole command."""
    NOT_A_PLAN = auto()
    """An instance was given in place of a plan."""


@dataclass(frozen=True)
class Named:
    """An option, with a value unless that is `None`."""

    option: str
    value: Any = None
    is_key: bool = False
    """Whether the user wrote it in a file, which is then the place to change it."""


class Give(Named):
    """The advice to set an option."""


class Drop(Named):
    """The advice to go without an option."""


class Message(str):
    parts: tuple[str | Named, ...]
    place: str
    """Such as `ring.xlsx, sheet 'Groups', row 7`. It is empty if the message has none."""
    kind: Kind

    def __new__(cls, *parts: str | Named, place: str = "", kind: Kind = Kind.PLAIN) -> Message:
        """A part may itself be a message."""
        flat = tuple(_flattened(parts))
        message = super().__new__(cls, _marked(PYTHON.joined(flat, place), kind))
        message.parts, message.place, message.kind = flat, place, kind
        return message

    @classmethod
    def of(cls, text: object) -> Message:
        return text if isinstance(text, Message) else cls(str(text))

    @property
    def options(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(part.option for part in self.parts if isinstance(part, Named)))

    def at(self, place: str) -> Message:
        """The same message, within this place."""
        places = filter(None, (place, self.place))
        return Message(*self.parts, place=": ".join(places), kind=self.kind)

    def with_keys(self) -> Message:
        """The same message for one who gave the options as the keys of a file."""
        parts = (replace(part, is_key=True) if isinstance(part, Named) else part for part in self.parts)
        return Message(*parts, place=self.place, kind=self.kind)


def warning(*parts: str | Named, place: str = "") -> Message:
    return Message(*parts, place=place, kind=Kind.WARNING)


def either(first: Named, purpose: str, second: Named, other_purpose: str = "to confirm this") -> Message:
    """Two pieces of advice, as in `Give x to plan it, or give y to confirm this.`"""
    return Message(first, f" {purpose}, or ", second, f" {other_purpose}.")


def all_named(*options: str) -> Message:
    """As in `x, by and panels`."""
    *others, last = map(Named, options)
    return Message(joined(", ", others), " and ", last)


def kind_of(text: str) -> Kind:
    return Message.of(text).kind


def warnings_first(texts: Iterable[str]) -> tuple[list[str], list[str]]:
    """The warnings, and the other messages."""
    listed = list(texts)
    warnings = [text for text in listed if kind_of(text) is Kind.WARNING]
    return warnings, [text for text in listed if kind_of(text) is not Kind.WARNING]


def joined(separator: str, parts: Iterable[str | Named]) -> Message:
    """What `str.join` is for text."""
    return Message(*[piece for part in parts for piece in (separator, part)][1:])


class Wording:
    """How Python names options. The other ways into ringcode override what differs."""

    advice: ClassVar[Mapping[Kind, str]] = {
        Kind.NO_TRAFFIC: "`ringcode.save` writes any instance as a file to start from.",
        Kind.NOT_A_PLAN: "Make its plan with `ringcode.plan`, and write that with `ringcode.save`.",
    }
    """The sentence that ends each message of a kind."""

    def __call__(self, text: str) -> str:
        """The whole message. A warning says that it is one."""
        return _marked(self.sentence(text), kind_of(text))

    def sentence(self, text: str) -> str:
        message = Message.of(text)
        return " ".join(filter(None, [self.joined(message.parts, message.place), self.advice.get(message.kind)]))

    def joined(self, parts: Iterable[str | Named], place: str) -> str:
        text = ""
        for part in parts:
            if isinstance(part, str):
                text += part
                continue
            wording = self.for_keys() if part.is_key else self
            say = {Named: wording.named, Give: wording.give, Drop: wording.drop}[type(part)]
            words = say(part.option, part.value)
            starts_sentence = type(part) is not Named and (not text or text.endswith(". "))
            text += words[0].upper() + words[1:] if starts_sentence else words
        return f"{place}: {text}" if place else text

    def for_keys(self) -> Wording:
        return KEYS

    def named(self, option: str, value: Any) -> str:
        return option if value is None else f"{option}={value!r}"

    def give(self, option: str, value: Any) -> str:
        return f"give {self.named(option, value)}"

    def drop(self, option: str, value: Any) -> str:
        return f"drop {self.named(option, value)}"


class _Keys(Wording):
    """How a file, such as an experiment, names options."""

    def named(self, option: str, value: Any) -> str:
        return option if value is None else f"{option} = {json.dumps(value, ensure_ascii=False)}"

    def give(self, option: str, value: Any) -> str:
        return f"set {self.named(option, value)}"


PYTHON, KEYS = Wording(), _Keys()


def _flattened(parts: Iterable[str | Named]) -> Iterator[str | Named]:
    for part in parts:
        if isinstance(part, Message):
            yield from (f"{part.place}: ", *part.parts) if part.place else part.parts
        else:
            yield part


def _marked(text: str, kind: Kind) -> str:
    return f"warning: {text}" if kind is Kind.WARNING else text
