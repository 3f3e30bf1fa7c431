"""The failures that reach users as a message, never as a traceback."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Self

from ringcode_engine.base.messages import PYTHON, Kind, Message, Named, Wording

MOST_PROBLEMS_SHOWN = 50


class RingcodeError(Exception):
    """The base of ringcode's errors. Each argument is one problem, with its place and its fix."""

    exit_status = 1

    @classmethod
    def of(cls, *parts: str | Named, place: str = "", kind: Kind = Kind.PLAIN) -> Self:
        """An error with one problem, from the parts of its `Message`."""
        return cls(Message(*parts, place=place, kind=kind))

    @property
    def problems(self) -> tuple[str, ...]:
        """Every problem found, as plain text."""
        return tuple(map(PYTHON, self.messages))

    @property
    def messages(self) -> tuple[Message, ...]:
        """The same as data. Each has its `place`, its `kind` and the `options` that it mentions."""
        return tuple(map(Message.of, self.args))

    def worded(self, wording: Wording) -> str:
        lines = list(map(wording, self.messages[:MOST_PROBLEMS_SHOWN]))
        if len(self.args) > len(lines):
            lines.append(f"... and {len(self.args) - len(lines):,} more")
        return "\n".join(lines)

    def __str__(self) -> str:
        return self.worded(PYTHON)


class InputError(RingcodeError, ValueError):
    """A file, an option or an argument cannot be used."""

    exit_status = 2


class CheckError(RingcodeError):
    """A plan failed the checker, or a user's own code raised an exception."""


class RunError(RingcodeError):
    """A run could not finish. What it had written stays valid."""


def refuse(problems: Iterable[str]) -> None:
    """Raise all the problems at once, if there are any."""
    if found := tuple(dict.fromkeys(problems)):
        raise InputError(*found)


@contextmanager
def collecting(problems: list[str], place: str = "", *, as_keys: bool = False) -> Iterator[None]:
    """Add a refusal to the list and carry on, so that the user hears of every problem at once.

    With `as_keys`, the options that it mentions were given in a file.
    """
    try:
        yield
    except InputError as error:
        problems.extend((problem.with_keys() if as_keys else problem).at(place) for problem in error.messages)


def shown(value: object) -> str:
    """A user's value, quoted and short enough for a message."""
    try:
        text = repr(value)
    except ValueError:  # Python refuses to print integers of thousands of digits
        return "a huge number"
    return text if len(text) <= 60 else f"{text[:57]}..."


def suggestion(word: object, known: Iterable[str]) -> str:
    """The nearest known words as a question, or else a list of what is known."""
    by_folded = {name.casefold(): name for name in known}
    if near := difflib.get_close_matches(str(word).casefold()[:100], by_folded, n=2):
        return "Did you mean " + " or ".join(shown(by_folded[name]) for name in near) + "?"
    names = list(by_folded.values())
    return "Choose from " + ", ".join(names[:20]) + (", ..." if len(names) > 20 else ".")
