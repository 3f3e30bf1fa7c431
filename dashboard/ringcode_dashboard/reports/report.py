"""The report on a results folder: one offline page, and its figures and tables as files."""

import itertools
import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ringcode_batch.analysis import findings, replication
from ringcode_batch.analysis.disagreements import reasons
from ringcode_batch.analysis.results import Results
from ringcode_batch.experiments.figure_description import listed_descriptions
from ringcode_dashboard.figures.export import CHART_SUFFIXES, figure_files
from ringcode_dashboard.figures.figure import Figure
from ringcode_dashboard.figures.results import catalogue
from ringcode_dashboard.figures.results.studies import replication_figure
from ringcode_dashboard.figures.style import DEFAULT_WIDTH_MM, Style
from ringcode_dashboard.reports import tables
from ringcode_dashboard.reports.answers import answers
from ringcode_dashboard.reports.figure_tables import tabulate
from ringcode_dashboard.reports.html_page import Item, Section, html_page
from ringcode_dashboard.reports.latex import figure_float, to_latex
from ringcode_dashboard.reports.own_summary import own_summaries
from ringcode_dashboard.reports.report_options import ReportOptions
from ringcode_dashboard.reports.site import refuse_taken, site_files
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_dashboard.wording import words
from ringcode_engine.base.disk import PathLike, refuse_suffix
from ringcode_engine.base.errors import InputError, collecting, refuse
from ringcode_engine.base.messages import Named
from ringcode_engine.base.values import counted, in_a_sentence

USUAL_FORMATS = ("pdf", "svg", "png", "csv")
ALL_IN_ONE = "all"
"""The LaTeX file that includes every figure and table."""
USUAL_PAGE = "report.html"


def report_files(results: Results, out: PathLike | None, given: ReportOptions, style: Style) -> dict[Path, bytes]:
    """A site takes the place of the page, unless that is asked for too."""
    charts, formats, latex, site = given.charts, given.formats, given.latex, given.site
    if (out := USUAL_PAGE if out is None and site is None else out) is not None:
        refuse_suffix(Path(out).suffix, (".html", ".htm"))
    if site is not None:
        refuse_taken(Path(site))
    if formats and not charts:
        raise InputError.of("The formats are those of the charts' files. Name a folder for ", Named("charts"), " too.")
    names = formats.split(",") if isinstance(formats, str) else USUAL_FORMATS if formats is None else formats
    suffixes = [refuse_suffix(f".{name.strip()}", (*CHART_SUFFIXES, ".csv")) for name in names]
    listed = _listed(results)
    sections = _uniquely_named(listed or _usual(results))
    items = [item for _, own in sections for item in own]
    figures = [item for item in items if isinstance(item, Figure)]
    title, lead = f"Results of {results.name}", _lead(results)
    files = {} if out is None else {Path(out): html_page(title, lead, sections, style).encode()}
    if site is not None:
        whole = _uniquely_named([*sections, ("Findings", _findings(results))]) if listed else sections
        files |= {site / path: own for path, own in site_files(results, title, lead, whole, style).items()}
    for figure in figures if charts is not None else ():
        for suffix in suffixes:
            files |= figure_files(figure, Path(charts or "", figure.name + suffix), style)
    if latex is not None:
        texts = {item.name: to_latex(item, style) for item in items if isinstance(item, TitledTable)}
        if charts is not None and ".pdf" in suffixes:
            folder = Path(os.path.relpath(charts, Path(latex).parent))
            texts[ALL_IN_ONE] = "\n".join([*(_figure_float(one, folder, style) for one in figures), *texts.values()])
        files |= {Path(latex, f"{name}.tex"): text.encode() for name, text in texts.items()}
    return files


def _lead(results: Results) -> str:
    partial = f" These results are partial: {results.completeness:.0%} of the sweep." if results.partial else ""
    size = counted(len(results.manifest.wanted), "scenario")
    return " ".join([f"{size}, seed {results.seed}.{partial}", *words.left_out(results)])


def _findings(results: Results) -> list[Item]:
    """Without their figures, for beside those that the experiment lists."""
    items: list[Item] = [item for summary in own_summaries(results) for item in summary]
    items += [tables.savings_table(results), *map(str, reasons(results))]
    return _filled([*items, *(answer.lead for answer in answers(results).values())])


def _filled(items: Sequence[Item]) -> list[Item]:
    return [item for item in items if not isinstance(item, TitledTable) or len(item.frame)]


def _replication_items(results: Results, table: str) -> list[Item]:
    """The reasons for one of the paper's tables, its two figures, and its numbers."""
    explained = [str(one) for one in reasons(results) if one.table == table]
    figures = [replication_figure(results, table, savings=savings) for savings in (False, True)]
    return [*explained, *figures, *tables.replication_tables(results, table)]


def _listed(results: Results) -> list[Section]:
    """The experiment's own figures and tables, if it lists any."""
    sections: list[Section] = []
    problems: list[str] = []
    for key, make in (("figure", catalogue.draw), ("table", tabulate)):
        items: list[Item] = []
        for number, asked in enumerate(
            listed_descriptions(results.manifest.experiment, key, results.manifest.own_measures), start=1
        ):
            with collecting(problems, f"{results.folder}, {key} {number} of its experiment", as_keys=True):
                items.append(make(results, asked))
        if items:
            sections.append((f"{key.capitalize()}s", items))
    if problems:
        refuse([*problems, "Mend the experiment file, and run its sweep again, which computes nothing anew."])
    return sections


def _usual(results: Results) -> list[Section]:
    sections: list[Section] = []
    for study in findings.studies(results):
        if own := findings.own_schemes(results, study):
            figures = (catalogue.draw(results, asked) for asked in catalogue.own_figures(results, study))
            table = tabulate(results, catalogue.own_table(results, study))
            lead, by_parameters = next(own_summaries(results, study))
            means = [by_parameters, table] if results.manifest.parameters else [table]
            sections.append((f"{in_a_sentence(own)} in study {study}", [lead, *means, *figures]))
    savings = (catalogue.draw(results, asked) for asked in catalogue.savings_figures(results))
    sections.append(("Savings", [tables.savings_table(results), *savings]))
    if published := list(replication.agreement(results)["table"].unique()):
        overview = tables.agreement_table(results)._replace(remark=replication.AGREEMENT_RULE)
        details = (item for table in published for item in _replication_items(results, table))
        sections.append(("Replication", [overview, replication.FORMULA, tables.scatter_table(results), *details]))
    beyond: list[Item] = []
    for answer in answers(results).values():
        beyond += [answer.lead, answer.terms]
        for sentence, chart in answer.charts:
            beyond += [sentence, chart] if sentence else [chart]
        beyond += answer.tables
    sections.append(("Beyond the paper", beyond))
    return [(title, _filled(items)) for title, items in sections]


def _figure_float(figure: Figure, folder: Path, style: Style) -> str:
    """The path starts beside the folder of tables, where the paper's own file would be."""
    caption = figure.title if style.titled else figure.full_caption
    return figure_float(folder / f"{figure.name}.pdf", figure.name, caption, style.width_mm or DEFAULT_WIDTH_MM)


def _uniquely_named(sections: Sequence[Section]) -> list[Section]:
    """No two figures have one name, and no two tables."""
    taken: dict[type, set[str]] = defaultdict(lambda: {ALL_IN_ONE})

    def named(item: Item) -> Item:
        if not isinstance(item, Figure | TitledTable):
            return item
        names = itertools.chain([item.name], (f"{item.name}-{number}" for number in itertools.count(2)))
        taken[type(item)].add(name := next(name for name in names if name not in taken[type(item)]))
        if name == item.name:
            return item
        return replace(item, name=name) if isinstance(item, Figure) else item._replace(name=name)

    return [(heading, list(map(named, items))) for heading, items in sections if items]
