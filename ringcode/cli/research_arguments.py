"""The options of the commands for experiments and their results."""

from argparse import ArgumentParser as Parser

from ringcode.cli.flags import add_flags
from ringcode_batch.experiments.figure_description import FIGURE_OPTIONS
from ringcode_batch.experiments.measures import SAVABLE
from ringcode_batch.experiments.sweep_options import SWEEP_OPTIONS
from ringcode_dashboard.figures.style import STYLE_OPTIONS

DEFAULT_RESULTS = "results/paper"


def _folder(command: Parser) -> None:
    purpose = f"a results folder (default: {DEFAULT_RESULTS})"
    command.add_argument("folder", nargs="?", default=DEFAULT_RESULTS, metavar="DIR", help=purpose)


def sweep(command: Parser) -> None:
    add = command.add_argument
    add(
        "experiment",
        nargs="?",
        default="paper",
        metavar="EXPERIMENT",
        help="paper (default), beyond, traffic or a TOML file",
    )
    add_flags(command, SWEEP_OPTIONS)
    add("--dry-run", action="store_true", help="print the scenarios, the work left and the job script")


def summary(command: Parser) -> None:
    add = command.add_argument
    _folder(command)
    add(
        "--compare",
        nargs=2,
        metavar=("A", "B"),
        help="the paired difference A - B; each is NAME, NAME:coded, NAME:uncoded or lower_bound",
    )
    add("--no-coding", dest="coding", action="store_false", help="with --compare: take a plain NAME as NAME:uncoded")
    add("--measure", choices=SAVABLE, help="what to count; all but ports and downstream need --compare")
    add("--study", metavar="NAME", help="only this study")
    add("--csv", action="store_true", help="print CSV")


def figure(command: Parser) -> None:
    add = command.add_argument
    _folder(command)
    add("--out", required=True, metavar="FILE", help="pdf, svg, png or html; csv for the data; tex for a table")
    add_flags(command, FIGURE_OPTIONS | STYLE_OPTIONS)


def report(command: Parser) -> None:
    add = command.add_argument
    _folder(command)
    add("--out", default="report.html", metavar="FILE.html", help="default: report.html")
    add("--charts", metavar="DIR", help="also write each figure as files")
    add("--formats", metavar="LIST", help="of those files: pdf,svg,png,csv (the default) and html")
    add("--latex", metavar="DIR", help="also write each table as LaTeX; with --charts, all.tex includes everything")
    add_flags(command, STYLE_OPTIONS)


def dashboard(command: Parser) -> None:
    add = command.add_argument
    _folder(command)
    add("--port", type=int, metavar="N", help="default: 8501, or the next free one")
    add("--address", default="127.0.0.1", metavar="HOST", help="0.0.0.0 lets other computers in, read-only")
    add("--read-only", action="store_true", help="start no sweep and write nothing, as behind a reverse proxy")
    add("--allow-host", dest="hosts", action="append", default=[], metavar="NAME", help="a reverse proxy's host name")
    add("--no-browser", dest="browser", action="store_false", help="do not open a browser")
