"""The options of the commands for experiments and their results."""

from argparse import ArgumentParser as Parser

from ringcode.cli.flags import add_flags
from ringcode_batch.experiments.figure_description import COUNTS, KINDS, MEASURES
from ringcode_batch.experiments.sweep_options import SWEEP_OPTIONS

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
    add(
        "--no-coding",
        dest="coding",
        action="store_false",
        help="with --compare: take a plain NAME as NAME:uncoded",
    )
    add("--measure", choices=COUNTS, help="what to count; transceivers and wavelengths need --compare")
    add("--study", metavar="NAME", help="only this study")
    add("--csv", action="store_true", help="print CSV")


def figure(command: Parser) -> None:
    add = command.add_argument
    _folder(command)
    add("--out", required=True, metavar="FILE", help="pdf, svg, png or html; csv for the data; tex for a table")
    add("--kind", metavar="KIND", help=f"{', '.join(KINDS)} (default: lines)")
    add("--study", metavar="NAME", help="default: the first that has the schemes")
    add("--y", metavar="MEASURE", help=f"{', '.join(MEASURES)}; a table takes several, with commas")
    add("--x", metavar="SETTING", help="such as g, n_max or params.NAME; scheme for one bar each; or hops or seconds")
    add("--schemes", metavar="LIST", help="such as a,b:coded,lower_bound; a plain name is coded and uncoded")
    add("--where", action="append", default=[], metavar="SETTING=VALUE", help="such as g=16 or g=8,16; may be repeated")
    add("--by", metavar="SETTING", help="a series for each of its values; none pools them")
    add("--panels", metavar="SETTING", help="a panel for each of its values")
    add("--scheme", metavar="NAME", help="one scheme, in place of --schemes; a bare name is the coded one")
    add("--baseline", metavar="NAME", help="what a saving is against (default: the same scheme without coding)")
    add("--measure", metavar="MEASURE", help=f"what a saving counts: {', '.join(COUNTS)}")
    for axis in "xy":
        add(f"--log-{axis}", action="store_true", help=f"a logarithmic {axis} axis")
        add(f"--{axis}-label", metavar="TEXT", help=f"the label of the {axis} axis")
    add("--label", dest="labels", action="append", default=[], metavar="SCHEME=TEXT", help="a series' name")
    add("--title", metavar="TEXT", help="in place of the usual title")
    add("--caption", metavar="TEXT", help="in place of the usual caption")
    _print_options(command, "titled")


def report(command: Parser) -> None:
    add = command.add_argument
    _folder(command)
    add("--out", default="report.html", metavar="FILE.html", help="default: report.html")
    add("--charts", metavar="DIR", help="also write each figure as files")
    add("--formats", metavar="LIST", help="of those files: pdf,svg,png,csv (the default) and html")
    add("--latex", metavar="DIR", help="also write each table as LaTeX; with --charts, all.tex includes everything")
    _print_options(command, "title")


def _print_options(command: Parser, titled: str) -> None:
    add = command.add_argument
    add("--width-mm", type=float, metavar="MM", help="the printed width, such as 89 for one column")
    add("--font-size", type=float, metavar="PT", help="the font size in points")
    add("--no-title", dest=titled, action="store_false", help="put title and caption in NAME.caption.txt instead")


def dashboard(command: Parser) -> None:
    add = command.add_argument
    _folder(command)
    add("--port", type=int, metavar="N", help="default: 8501, or the next free one")
    add("--address", default="127.0.0.1", metavar="HOST", help="0.0.0.0 lets other computers in, read-only")
    add("--read-only", action="store_true", help="start no sweep and write nothing, as behind a reverse proxy")
    add("--allow-host", dest="hosts", action="append", default=[], metavar="NAME", help="a reverse proxy's host name")
    add("--no-browser", dest="browser", action="store_false", help="do not open a browser")
