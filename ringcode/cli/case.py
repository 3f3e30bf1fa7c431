"""The command `case`."""

import shlex
import sys
from argparse import SUPPRESS, ArgumentParser, Namespace
from typing import Any, NoReturn

from ringcode._case import CASE_OPTIONS, case_of
from ringcode.cli.parsing import add_flags, given
from ringcode.cli.status import busy
from ringcode.cli.streams import files_named, reader_of, refuse_out, tell, written_first
from ringcode.cli.text import case_text, note
from ringcode_dashboard.reports.plan_files import PLAN_SUFFIXES, case_file
from ringcode_dashboard.wording.flags import FLAGS
from ringcode_engine.base.errors import InputError, collecting, refuse, shown
from ringcode_engine.base.messages import Message, warnings_first
from ringcode_engine.cases.case import Case
from ringcode_engine.cases.telling import told
from ringcode_engine.model.instance import Instance
from ringcode_engine.orders.bill import warnings
from ringcode_engine.planning.price import unused_price
from ringcode_engine.planning.request import in_slots

EXAMPLE = '"200G only: --prices other.xlsx"'
MANY_SERVICES = 40


class _VariantParser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. A variant takes the options of `ringcode plan` that change a design.")


def case(arguments: Namespace) -> None:
    variants = _variants(arguments.variant) + [(name, {"scheme": name}) for name in arguments.scheme]
    inputs = [file for options in (vars(arguments), *(own for _, own in variants)) for file in files_named(options)]
    refuse_out(arguments.out, PLAN_SUFFIXES, [*inputs, *arguments.plan])
    reader, readings = reader_of(arguments.file), list[Instance]()

    def read(**options: Any) -> Instance:
        """Doubts about the file are told before the searches."""
        readings.append(instance := reader(**options).instance)
        if not readings[1:]:
            tell(in_slots(instance).messages)
        return instance

    def progress(name: str) -> None:
        if len(readings[0].groups) > MANY_SERVICES and not sys.stderr.isatty():
            note(f"Designing: {name}")

    with busy("Making the case"):
        found = case_of(read, given(arguments, CASE_OPTIONS), variants, arguments.plan, progress)
    tell(_doubts(found, readings[0]))
    with written_first(arguments.out, lambda suffix: case_file(found, suffix, FLAGS)):
        text = case_file(found, ".json", FLAGS).decode().rstrip() if arguments.json else case_text(told(found, FLAGS))
        print(text, flush=True)


def _variants(texts: list[str]) -> list[tuple[str, dict[str, Any]]]:
    parser, variants, problems = _VariantParser(add_help=False, allow_abbrev=False), [], list[str]()
    add_flags(parser, CASE_OPTIONS)
    parser.add_argument("--scheme", default=SUPPRESS)
    for text in texts:
        with collecting(problems, f"--variant {shown(text)}"):
            name, words = _split(text)
            variants.append((name, vars(parser.parse_args(words))))
    refuse(problems)
    return variants


def _split(text: str) -> tuple[str, list[str]]:
    """The name ends at the last colon before the first flag, so either part may hold one."""
    colon = next((at for at, sign in enumerate(text) if sign == ":" and text[at + 1 :].lstrip()[:1] == "-"), 0)
    if not text[:colon].strip():
        raise InputError(f"it needs a name, a colon and options, as in {EXAMPLE}.")
    words = shlex.shlex(text[colon + 1 :], posix=True)
    words.whitespace_split, words.escape, words.commenters = True, "", ""  # a path may hold \ and #
    try:
        return text[:colon].strip(), list(words)
    except ValueError:
        raise InputError("a quote in it is never closed. Close it, or put the value in double quotes.") from None


def _doubts(found: Case, loaded: Instance) -> list[str]:
    """The warnings that were not told with the file, each under the first design that has it."""
    doubts: dict[str, str] = {}
    for name, plan, _, price, *_ in found.designs:
        for text in (*warnings_first(plan.instance.messages)[0], *warnings(plan), *unused_price(plan, price)):
            if text not in loaded.messages:
                doubts.setdefault(text, Message.of(text).at(name))
    return list(doubts.values())
