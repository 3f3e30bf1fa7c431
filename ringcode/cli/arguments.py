"""The commands and their options."""

import argparse
from collections.abc import Callable

from ringcode.cli import planning, research
from ringcode.cli import research_arguments as options
from ringcode_engine import __version__
from ringcode_engine.files.draft import UNITS
from ringcode_engine.model.names import site_name
from ringcode_engine.model.options import RELAY_MS, SPACINGS, TOPOLOGIES, Objective, Protection
from ringcode_engine.planning.price import PRICE_UNITS
from ringcode_engine.planning.schemes import SCHEMES

Parser = argparse.ArgumentParser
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
        ("check", planning.check, _check, "verify a plan file, byte for byte"),
        ("example", planning.example, _example, "write example rings and an experiment to start from"),
        ("draw", planning.draw, _draw, "print a random ring and its traffic, as a sweep draws it"),
        ("sweep", research.sweep, options.sweep, "run an experiment into a results folder, or finish it"),
        (
            "summary",
            research.summary,
            options.summary,
            "print a results folder's means, savings and intervals",
        ),
        ("figure", research.figure, options.figure, "draw any measure of any schemes from a results folder"),
        (
            "report",
            research.report,
            options.report,
            "write a results folder's charts and tables as offline HTML",
        ),
        (
            "dashboard",
            research.dashboard,
            options.dashboard,
            "open the charts and the live planner in a browser",
        ),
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


def _sites(text: str) -> list[str]:
    return [name for part in text.split(";" if ";" in text else ",") if (name := site_name(part))]


def _ring_options(command: Parser) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help="JSON, CSV, TSV, xlsx, xls, ods or SNDlib text; - for standard input")
    add("-g", type=int, metavar="N", help="the units that one wavelength carries")
    add(
        "--line",
        metavar="NAME",
        help="the signal on a wavelength, such as OTU4, in place of -g; allows rates such as 10GbE",
    )
    add("--sheet", action="append", metavar="NAME", help="plan only this sheet; may be repeated")
    add("--both-ways", action="store_true", help="each circuit of a table or a matrix runs in both directions")
    add("--one-way", action="store_true", help="each circuit runs only from its first site, or its row")
    add("--unit", choices=UNITS, help="what a table's bare numbers mean; they are rounded up to whole units")
    add("--km", metavar="12,8,30", help="the length of the span after each site of the ring")
    add("--topology", choices=TOPOLOGIES, help="whether all traffic passes a hub (default: if one is named)")
    add("--hub", metavar="SITE", help="the site through which all traffic passes")
    add("--ring", metavar="A,B,C", help="the sites in the direction of the light")
    add("--no-coding", dest="coding", action="store_false", help="never mix several sites' data in one slot")
    add("--max-hops", type=int, metavar="N", help="the most lightpaths that data may take in turn; 1 allows no relay")
    add("--max-wavelengths", type=int, metavar="N", help="the wavelengths that the fibre has")
    add("--whole-clients", action="store_true", help="never split a client signal between lightpaths")
    add("--max-taps", type=int, metavar="N", help="the most receivers that may tap one lightpath")
    add("--max-km", type=float, metavar="X", help="how far light may travel from its source to a tap")
    add("--relays", type=_sites, metavar="A,B", help="the only sites that may pass on others' data; '' for none")
    add("--fibres", "--fibers", type=int, choices=(1, 2), help="a second fibre runs the other way (default 1)")
    add(
        "--protection",
        choices=list(Protection),
        help="survive a cut span, on two fibres: by a switch at each tap, or with every port twice (default none)",
    )
    add("--spacing", type=int, choices=SPACINGS, help="the GHz between channels (default 100)")
    add("--relay-ms", type=float, metavar="X", help=f"the milliseconds that a relay adds (default {RELAY_MS})")
    add("--minimise", "--minimize", choices=list(Objective), help="what to use few of (default: as --price-per)")
    add("--prove", action="store_true", help="use a solver to prove the plan optimal, or to find a cheaper one")
    add("--keep", metavar="PLAN.json", help="plan around this plan in service, and give a change order")
    add("--effort", type=float, default=1, metavar="X", help="search X times as long (default 1)")
    add("--time-limit", type=float, metavar="SECONDS", help="cut each search short after this long")
    add("--seed", type=int, default=1, metavar="N", help="the search's seed (default 1)")
    add("--port-price", type=float, metavar="X", help="the price of one port, or of one transceiver with --price-per")
    add("--currency", metavar="NAME", help="the price's currency, such as EUR")
    add(
        "--price-per",
        choices=PRICE_UNITS,
        default="port",
        help="what --port-price buys; a transceiver is a transmitter with a receiver (default port)",
    )
    add("--json", action="store_true", help="print one JSON document")


def _plan(command: Parser) -> None:
    _ring_options(command)
    command.add_argument("--scheme", default="best", metavar="NAME", help="a scheme below, or my.py:function")
    _failures_option(command)
    command.add_argument(
        "--out",
        metavar="FILE",
        help="also write the plan (json), its order (xlsx, csv, html) or a picture (svg, png, pdf)",
    )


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
    add("-g", type=int, metavar="N", help="the units that one wavelength carries")
    add("--n-max", type=int, metavar="N", help="the most members of a group")
    add("--r-max", type=int, metavar="N", help="the highest rate")
    add("--n-min", type=int, metavar="N", help="the fewest members (default 2)")
    add("--r-min", type=int, metavar="N", help="the lowest rate (default 1)")
    add("--groups", type=int, metavar="N", help="the number of groups (default 10)")
    add("--overlap", action="store_true", default=None, help="let groups share sites")
    add("--ring-size", type=int, metavar="N", help="the sites that groups pick from (default: their sizes' sum)")
    add("-n", "--n", type=int, metavar="N", help="the members of every group, in place of --n-min and --n-max")
    add("--traffic", metavar="KIND", help="all-to-all (default), unequal, multicast or circuits")
    add("--inequality", type=float, metavar="X", help="unequal: the chance that a sender has its own rate (default 1)")
    add("--listeners", type=int, metavar="N", help="unequal: further sites of each group that only receive (default 0)")
    add("--senders", type=int, metavar="N", help="multicast: the members of each group that send (default 1)")
    add("--one-way", dest="two_way", action="store_false", default=None, help="circuits: only one end sends")
    add("--seed", type=int, metavar="N", help="decides the random rings (default 1)")
    add("--trial", type=int, default=0, metavar="N", help="which of the seed's rings, from 0 (the default)")
    add("--from", dest="folder", metavar="DIR", help="take the settings from a results folder")
    add("--scenario", metavar="ID", help="with --from: a scenario's id, as `summary` lists them")
    add("--json", action="store_true", help="the output is JSON either way")
