"""Options as the command line spells them. The pages need this too, to show the command for what they display."""

import re
import shlex
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, cast

from ringcode_engine.base.declarations import Declared, Option, options_of
from ringcode_engine.base.forms import Form, Typed
from ringcode_engine.base.messages import Kind, Message, Named, Wording
from ringcode_engine.base.values import as_list
from ringcode_engine.files.cells import join_sites
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.model.names import Sites
from ringcode_engine.model.options import Options
from ringcode_engine.samples.traffic_kinds import TRAFFIC_OPTIONS

_ON_BY_DEFAULT = {name: own for name, own in (TRAFFIC_OPTIONS | options_of(Options)).items() if own.default is True}


_FOR_READING = options_of(Overrides)


class _Flags(Wording):
    advice: ClassVar = {
        Kind.NO_TRAFFIC: "`ringcode example` writes a file to start from.",
        Kind.NOT_A_PLAN: "Make its plan with `ringcode plan --out plan.json`.",
    }

    def named(self, option: str, value: Any) -> str:
        if value in (None, False) and option in _ON_BY_DEFAULT:
            return flags_of(_ON_BY_DEFAULT[option])[0]
        if isinstance(value, bool):
            return flag(option if value else f"no_{option}")
        if value is None:
            return flag(option)
        if option in _FOR_READING:  # these quote a file's own words, and are meant to be copied
            return " ".join(map(_quoted, arguments(_FOR_READING, {option: value})))
        return f"{flag(option)} {value}"


FLAGS = _Flags()


def with_command(message: Message, file: str, options: Mapping[str, Any]) -> Message:
    """A guess at a file's columns becomes a command on a line of its own, with the options that were given."""
    if message.kind is not Kind.GUESSED_COLUMNS:
        return message
    *start, guess, _ = message.parts
    words = ["ringcode", "read", file, *arguments(_FOR_READING, {**options, "column": cast(Named, guess).value})]
    text = FLAGS.joined(start, "").rstrip(". ")
    return Message(f"{text}:\n  {' '.join(map(_quoted, words))}", place=message.place)


def flag(name: str) -> str:
    return "-g" if name == "g" else f"--{name.replace('_', '-')}"


def flags_of(option: Option) -> list[str]:
    """The usual spelling comes first. A flag that is on by default is spelt as turning it off."""
    if option.default is True:
        return [flag(option.opposite or f"no_{option.name}")]
    return [flag(name) for name in (option.name, *option.also)]


def arguments(options: Declared, values: Mapping[str, Any]) -> Iterator[str]:
    """The words of a command that give these values. One that is `None` is left to its default."""
    for name, value in values.items():
        spelt = flags_of(options[name])[0]
        if isinstance(value, bool):
            if value != options[name].default:
                yield spelt
        elif value is not None:
            for text in _texts(options[name].form, value):
                yield from [f"{spelt}={text}"] if text.startswith("-") else [spelt, text]


def _texts(form: Form, value: Any) -> list[str]:
    if isinstance(form, Sites):  # a comma separates sites only where no semicolon does
        return [f"{value[0]};" if len(value) == 1 and "," in value[0] else ";".join(value)]
    if isinstance(value, Mapping):
        return [f"{name}={_with_commas(entry)}" for name, entry in value.items()]
    if isinstance(form, Typed) and form.repeats:
        return list(map(str, as_list(value)))
    return [_with_commas(value)]


def _with_commas(value: Any) -> str:
    texts = list(map(str, as_list(value)))
    return join_sites(texts) if isinstance(value, list) and re.search('[,;|"]', "".join(texts)) else ",".join(texts)


def _quoted(text: str) -> str:
    """Double quotes work in every shell, where the text has nothing that they leave live."""
    return (
        text
        if re.fullmatch(r"[\w./=,+-]+", text)
        else shlex.quote(text)
        if re.search(r'["$`\\!]', text)
        else f'"{text}"'
    )
