"""The commands for experiments and their results."""

from __future__ import annotations

import gc
import textwrap
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

import ringcode
from ringcode.cli.parsing import given
from ringcode.cli.status import busy
from ringcode.cli.streams import refuse_out
from ringcode.cli.text import note, table
from ringcode_batch.experiments.figure_description import FIGURE_OPTIONS
from ringcode_batch.experiments.sweep_options import SWEEP_OPTIONS, SweepOptions
from ringcode_batch.running.signals import resumable
from ringcode_dashboard.figures.style import STYLE_OPTIONS
from ringcode_dashboard.reports.plan_files import PLAN_SUFFIXES
from ringcode_dashboard.reports.report_options import REPORT_OPTIONS
from ringcode_dashboard.server import ServerOptions, serve
from ringcode_dashboard.wording.flags import FLAGS
from ringcode_engine.base.declarations import options_of
from ringcode_engine.base.errors import InputError
from ringcode_engine.base.forms import assignments
from ringcode_engine.files.spreadsheets import frame_rows, to_csv
from ringcode_engine.planning.smallest import SMALLEST_OPTIONS

if TYPE_CHECKING:
    from ringcode_batch.analysis.results import Results


def sweep(arguments: Namespace) -> None:
    with resumable():
        from ringcode_batch.clusters.log import Log
        from ringcode_batch.running.sweep import Sweep

        job = Sweep.of(arguments.experiment, SweepOptions(**given(arguments, SWEEP_OPTIONS)))
        if arguments.dry_run:
            print("\n".join(job.describe()))
            return
        results = ringcode.open_results(job.run(Log(wording=FLAGS)))
    _own_schemes(results)
    _findings(results)
    note(f"The results are in {results.folder}. `ringcode dashboard {results.folder}` charts them.")


def merge(arguments: Namespace) -> None:
    from ringcode_batch.experiments.trial_sets import all_trials

    results = ringcode.merge(arguments.folders, arguments.out)
    _own_schemes(_opened(results))
    _findings(results)
    asked = {all_trials(own).written for own in results.manifest.wanted.values()}
    if gaps := sorted(trials for trials in asked if isinstance(trials, str)):
        note(f"note: The trials are {gaps[0]}, so some before them or between them were not run.")
    note(f"The results are in {results.folder}.")


def smallest(arguments: Namespace) -> None:
    refuse_out(arguments.out, PLAN_SUFFIXES, [])
    with busy("Trying every small ring"):
        found = ringcode.smallest(**given(arguments, SMALLEST_OPTIONS))
    if arguments.out and found.plans:
        ringcode.save(found.plans[0], arguments.out)
    print(textwrap.fill(found.verdict, 100), textwrap.fill(found.method, 100), sep="\n\n")


def summary(arguments: Namespace) -> None:
    from ringcode.cli.verdict import verdict_text
    from ringcode_batch.analysis import findings

    if not arguments.coding and not arguments.compare:
        raise InputError("--no-coding belongs to --compare. Add that, or drop it.")
    results = _opened(arguments.folder)
    if arguments.compare:
        a, b = arguments.compare
        frame = findings.verdict(results, a, b, arguments.coding, arguments.measure, arguments.study)
    else:
        frame = findings.summary(results, arguments.measure, arguments.study)
    if arguments.csv:
        print(to_csv(frame_rows(frame)), end="")
    elif arguments.compare:
        print(*verdict_text(frame, results.setting_names), sep="\n")
    else:
        _own_schemes(results, arguments.study)
        print(table(frame_rows(findings.without_constants(results, frame))), end="\n\n")
        _findings(results, arguments.study, arguments.measure)


def figure(arguments: Namespace) -> None:
    from ringcode_dashboard.figures import renderer

    gc.set_threshold(0)  # this command is mostly imports, and searching them for cycles adds a tenth to its time
    options = given(arguments, FIGURE_OPTIONS | STYLE_OPTIONS)
    options |= {name: assignments(name, options[name]) for name in ("where", "labels") if name in options}
    if not arguments.out.lower().endswith((".csv", ".tex")):
        renderer.start()
    print(*ringcode.figure(_opened(arguments.folder), arguments.out, **options), sep="\n")


def report(arguments: Namespace) -> None:
    options = given(arguments, REPORT_OPTIONS | STYLE_OPTIONS)
    written = ringcode.report(_opened(arguments.folder), arguments.out, **options)
    site = Path(options["site"]) if "site" in options else None  # its first page stands for all its files
    print(*(path for path in written if site not in path.parents or path.name == "index.html"), sep="\n")


def dashboard(arguments: Namespace) -> None:
    serve(arguments.folder, ServerOptions(**given(arguments, options_of(ServerOptions))))


def _opened(folder: str | Results) -> Results:
    from ringcode_dashboard.wording.words import left_out

    results = ringcode.open_results(folder)
    for name in results.damaged:
        note(f"warning: {name} is damaged, and is left out. Run the sweep again to mend it.")
    for warning in left_out(results):
        note(f"warning: {warning}")
    if results.partial:
        note(f"warning: These results are partial: {results.completeness:.0%} of the rows are there.")
    return results


def _own_schemes(results: Results, study: str | None = None) -> None:
    from ringcode_dashboard.reports.own_summary import own_summaries

    for lead, means in own_summaries(results, study):
        print(textwrap.fill(lead, 100), table(frame_rows(means.frame)), sep="\n\n", end="\n\n")


def _findings(results: Results, study: str | None = None, measure: str | None = None) -> None:
    from ringcode_batch.analysis import findings, replication
    from ringcode_batch.analysis.disagreements import reasons
    from ringcode_batch.experiments.measures import MEASURES
    from ringcode_dashboard.reports import tables

    def show(found: tables.TitledTable) -> None:
        own = tables.rows_with(found, study=study, table=study, counting=measure and MEASURES[measure].noun)
        if len(own.frame):
            print(f"{own.title}\n{table(frame_rows(own.frame))}", end="\n\n")

    show(tables.savings_table(results))
    show(tables.agreement_table(results))
    if explained := [str(one) for one in reasons(results) if study in (None, one.table)]:
        print(*(textwrap.fill(text, 100) for text in (*explained, replication.AGREEMENT_RULE)), sep="\n\n", end="\n\n")
    if len((scatter := tables.rows_with(tables.scatter_table(results), table=study)).frame):
        show(scatter)
        print(textwrap.fill(scatter.remark, 100), end="\n\n")
    for found in tables.beyond_tables(results) if findings.has_best(results) else ():
        show(found)
    show(tables.optima_table(results))
    show(tables.break_even_table(results))
