"""The commands and their options."""

import argparse
from collections.abc import Callable
from functools import partial

from ringcode.cli import case, planning, research
from ringcode.cli.parsing import add_flags
from ringcode_batch.experiments.figure_description import FIGURE_OPTIONS
from ringcode_batch.experiments.sweep_options import SWEEP_OPTIONS
from ringcode_dashboard.figures.style import STYLE_OPTIONS
from ringcode_dashboard.reports.report_options import REPORT_OPTIONS
from ringcode_dashboard.server import ServerOptions
from ringcode_engine import __version__
from ringcode_engine.base.declarations import options_of
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.planning.price import Price
from ringcode_engine.planning.request import PLAN_OPTIONS
from ringcode_engine.planning.schemes import SCHEMES
from ringcode_engine.planning.smallest import SMALLEST_OPTIONS
from ringcode_engine.samples.draw import TRIAL_OPTIONS
from ringcode_engine.samples.traffic_kinds import DRAW_OPTIONS

Parser = argparse.ArgumentParser
DEFAULT_RESULTS = "results/paper"
_ABOUT = "Plans an optical ring's traffic with few ports (transmitters and receivers), and checks every plan."
_TERMS = """terms:
  A lightpath is light from one site on one wavelength. Other sites tap it, which
  means that they receive it. It has g slots, each for one unit of traffic.
  A port is a transmitter or a receiver, and a plan costs its ports.
"""


def parser() -> Parser:
    top = Parser(prog="ringcode", description=_ABOUT, epilog="Start with: ringcode example")
    top.add_argument("--version", action="version", version=f"ringcode {__version__}")
    commands = top.add_subparsers(required=True, metavar="COMMAND")
    schemes = f"{_TERMS}\nschemes:\n" + "\n".join(
        f"  {name:11} {scheme.description} ({', '.join(scheme.topologies)})" for name, scheme in SCHEMES.items()
    )
    table: list[tuple[str, Callable[[argparse.Namespace], None], Callable[[Parser], None], str]] = [
        ("plan", planning.plan, _plan, "find a plan with few ports for one ring, and check it"),
        ("compare", planning.compare, _compare, "put every scheme side by side on one ring"),
        ("case", case.case, _case, "say what splitters and coding would save on one ring, design by design"),
        ("model", planning.model, _model, "write one ring's integer programme, for any solver"),
        ("read", planning.read, _read, "show how a file is understood, without planning it"),
        ("check", planning.check, _check, "verify a plan file, byte for byte"),
        ("example", planning.example, _example, "write example rings and an experiment to start from"),
        ("draw", planning.draw, _draw, "print a random ring and its traffic, as a sweep draws it"),
        ("sweep", research.sweep, _sweep, "run an experiment into a results folder, or finish it"),
        ("merge", research.merge, _merge, "join results folders into a new one"),
        ("summary", research.summary, _summary, "print a results folder's means, savings and intervals"),
        ("figure", research.figure, _figure, "draw any measure of any schemes from a results folder"),
        ("report", research.report, _report, "write a results folder's charts and tables as offline HTML"),
        ("smallest", research.smallest, _smallest, "find the smallest ring without a hub on which coding saves a port"),
        ("dashboard", research.dashboard, _dashboard, "open the charts and the live planner in a browser"),
    ]
    for name, run, add_options, purpose in table:
        command = commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            allow_abbrev=False,
            epilog=schemes if name in ("plan", "compare") else None,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        add_options(command)
        command.set_defaults(run=run)
    return top


def _read(command: Parser, as_json: str = "print the instance as JSON") -> None:
    add = command.add_argument
    add("file", metavar="FILE", help="JSON, CSV, TSV, xlsx, xls, ods, or SNDlib's text or XML; - for standard input")
    add("--json", action="store_true", help=as_json)
    add_flags(command, options_of(Overrides))


def _ring_options(command: Parser) -> None:
    _read(command, "print one JSON document")
    add_flags(command, PLAN_OPTIONS | options_of(Price))


def _plan(command: Parser) -> None:
    _ring_options(command)
    command.add_argument("--scheme", default="best", metavar="NAME", help="a scheme below, or my.py:function")
    _failures_option(command)
    command.add_argument(
        "--out",
        metavar="FILE",
        help="also write the plan (json), its order (xlsx, csv, html) or a picture (svg, png, pdf)",
    )
    command.add_argument("--gnpy", metavar="FOLDER", help="also write the ring and its links as input for GNPy")


def _model(command: Parser) -> None:
    _read(command, "print its size as JSON")
    add_flags(command, PLAN_OPTIONS)
    command.add_argument("--out", required=True, metavar="FILE", help="its name ends in .lp or .mps")


def _case(command: Parser) -> None:
    _ring_options(command)
    repeated = partial(command.add_argument, action="append", default=[])
    repeated("--variant", metavar='"NAME: OPTIONS"', help=f"add a what-if, as in {case.EXAMPLE}; may be repeated")
    repeated("--plan", metavar="PLAN.json", help="add a saved plan; may be repeated")
    repeated("--scheme", metavar="NAME", help="add the design of another scheme; may be repeated")
    purpose = "also write one page (html, pdf), a workbook (xlsx), the data (json, csv) or the chart (svg, png)"
    command.add_argument("--out", metavar="FILE", help=purpose)


def _failures_option(command: Parser) -> None:
    purpose = "also print what a cut of each span, and the loss of each site, takes down"
    command.add_argument("--failures", action="store_true", help=purpose)


def _compare(command: Parser) -> None:
    _ring_options(command)
    add = command.add_argument
    add("--scheme", action="append", default=[], metavar="NAME", help="add my.py:function; may be repeated")
    add("--no-hop-limits", dest="hop_limits", action="store_false", help="skip running best at each hop limit")
    add("--out", metavar="FILE", help="also write json, csv or xlsx")


def _check(command: Parser) -> None:
    command.add_argument("file", metavar="PLAN.json", help="a plan file; - for standard input")
    command.add_argument("--keep", metavar="OLD.json", help="verify that the plan grew from this one, moving nothing")
    _failures_option(command)
    command.add_argument("--json", action="store_true", help="print the verdict as one JSON document")
    command.add_argument("--prove", action="store_true", help="run again the proof of a bound that rests on a solver")


def _example(command: Parser) -> None:
    command.add_argument("folder", nargs="?", default=".", metavar="DIR", help="where to write (default: here)")


def _draw(command: Parser) -> None:
    add = command.add_argument
    add_flags(command, DRAW_OPTIONS | TRIAL_OPTIONS)
    add("--from", dest="folder", metavar="DIR", help="take the settings from a results folder")
    add("--scenario", metavar="ID", help="with --from: a scenario's id, as `summary` lists them")
    add("--json", action="store_true", help="the output is JSON either way")


def _folder(command: Parser) -> None:
    purpose = f"a results folder (default: {DEFAULT_RESULTS})"
    command.add_argument("folder", nargs="?", default=DEFAULT_RESULTS, metavar="DIR", help=purpose)


def _sweep(command: Parser) -> None:
    add, kinds = command.add_argument, "paper (default), beyond, traffic, optima, break-even or a TOML file"
    add("experiment", nargs="?", default="paper", metavar="EXPERIMENT", help=kinds)
    add_flags(command, SWEEP_OPTIONS)
    add("--dry-run", action="store_true", help="print the scenarios, the work left and the job script")


def _merge(command: Parser) -> None:
    command.add_argument("folders", nargs="+", metavar="DIR", help="the results folders, which are only read")
    command.add_argument("--out", required=True, metavar="DIR", help="a new folder")


def _smallest(command: Parser) -> None:
    add_flags(command, SMALLEST_OPTIONS)
    command.add_argument("--out", metavar="FILE", help="also write its coded plan (json) or picture (svg, png, pdf)")


def _summary(command: Parser) -> None:
    add = command.add_argument
    _folder(command)
    add(
        "--compare",
        nargs=2,
        metavar=("A", "B"),
        help="the paired difference A - B; each is NAME, NAME:coded, NAME:uncoded or lower_bound",
    )
    add("--no-coding", dest="coding", action="store_false", help="with --compare: take a plain NAME as NAME:uncoded")
    add("--measure", metavar="NAME", help="what to count; all but ports and downstream need --compare")
    add("--study", metavar="NAME", help="only this study")
    add("--csv", action="store_true", help="print CSV")


def _figure(command: Parser) -> None:
    add = command.add_argument
    _folder(command)
    add("--out", required=True, metavar="FILE", help="pdf, svg, png or html; csv for the data; tex for a table")
    add_flags(command, FIGURE_OPTIONS | STYLE_OPTIONS)


def _report(command: Parser) -> None:
    add = command.add_argument
    _folder(command)
    add("--out", metavar="FILE.html", help="default: report.html, unless there is a site")
    add_flags(command, REPORT_OPTIONS | STYLE_OPTIONS)


def _dashboard(command: Parser) -> None:
    _folder(command)
    add_flags(command, options_of(ServerOptions))
