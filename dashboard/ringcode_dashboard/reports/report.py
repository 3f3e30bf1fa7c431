"""The report on a results folder: one offline page, and its figures and tables as files."""

import itertools
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from ringcode_batch.analysis import findings, replication
from ringcode_batch.analysis.disagreements import reasons
from ringcode_batch.analysis.results import Results
from ringcode_batch.experiments.figure_description import listed_descriptions
from ringcode_dashboard.figures.export import CHART_SUFFIXES, figure_files
from ringcode_dashboard.figures.figure import Figure
from ringcode_dashboard.figures.results import catalogue
from ringcode_dashboard.figures.results.selection import own_schemes
from ringcode_dashboard.figures.results.studies import replication_figure
from ringcode_dashboard.figures.style import DEFAULT_WIDTH_MM, Style
from ringcode_dashboard.reports import tables
from ringcode_dashboard.reports.answers import answers
from ringcode_dashboard.reports.figure_tables import tabulate
from ringcode_dashboard.reports.html_page import Item, Section, html_page
from ringcode_dashboard.reports.latex import figure_float, to_latex
from ringcode_dashboard.reports.report_options import ReportOptions
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_dashboard.wording import words
from ringcode_engine.base.disk import PathLike, refuse_suffix
from ringcode_engine.base.errors import InputError, collecting, refuse
from ringcode_engine.base.messages import Named
from ringcode_engine.base.values import counted, in_a_sentence

USUAL_FORMATS = ("pdf", "svg", "png", "csv")
ALL_IN_ONE = "all"
"""The LaTeX file that includes every figure and table."""
Listed = TypeVar("Listed", Figure, TitledTable)


def report_files(results: Results, out: PathLike, given: ReportOptions, style: Style) -> dict[Path, bytes]:
    charts, formats, latex = given.charts, given.formats, given.latex
    refuse_suffix(Path(out).suffix, (".html", ".htm"))
    if formats and not charts:
        raise InputError.of("The formats are those of the charts' files. Name a folder for ", Named("charts"), " too.")
    names = formats.split(",") if isinstance(formats, str) else USUAL_FORMATS if formats is None else formats
    suffixes = [refuse_suffix(f".{name.strip()}", (*CHART_SUFFIXES, ".csv")) for name in names]
    sections = _listed(results) or _usual(results)
    items = [item for _, own in sections for item in own]
    figures = dict(_uniquely_named(item for item in items if isinstance(item, Figure)))
    files = {Path(out): _page(results, sections, style).encode()}
    for name, figure in figures.items() if charts is not None else ():
        for suffix in suffixes:
            files |= figure_files(figure, Path(charts or "", name + suffix), style)
    if latex is not None:
        listed = dict(_uniquely_named(item for item in items if isinstance(item, TitledTable)))
        texts = {name: to_latex(table._replace(name=name), style) for name, table in listed.items()}
        if charts is not None and ".pdf" in suffixes:
            folder = Path(os.path.relpath(charts, Path(latex).parent))
            floats = (_figure_float(name, figure, folder, style) for name, figure in figures.items())
            texts[ALL_IN_ONE] = "\n".join([*floats, *texts.values()])
        files |= {Path(latex, f"{name}.tex"): text.encode() for name, text in texts.items()}
    return files


def _page(results: Results, sections: Sequence[Section], style: Style | None = None) -> str:
    partial = f" These results are partial: {results.completeness:.0%} of the sweep." if results.partial else ""
    lead = " ".join(
        [f"{counted(len(results.scenarios), 'scenario')}, seed {results.seed}.{partial}", *words.left_out(results)]
    )
    return html_page(f"Results of {results.name}", lead, sections, style)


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
        for number, asked in enumerate(listed_descriptions(results.manifest.experiment, key), start=1):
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
        if own := own_schemes(results, study):
            figures = (catalogue.draw(results, asked) for asked in catalogue.own_figures(results, study))
            table = tabulate(results, catalogue.own_table(results, study))
            sections.append((f"{in_a_sentence(own)} in study {study}", [table, *figures]))
    savings = (catalogue.draw(results, asked) for asked in catalogue.savings_figures(results))
    sections.append(("Savings", [tables.savings_table(results), *savings]))
    if published := list(replication.agreement(results)["table"].unique()):
        overview = tables.agreement_table(results)._replace(remark=replication.AGREEMENT_RULE)
        details = (item for table in published for item in _replication_items(results, table))
        sections.append(("Replication", [overview, replication.FORMULA, *details]))
    beyond: list[Item] = []
    for answer in answers(results).values():
        beyond += [answer.lead, answer.terms]
        for sentence, chart in answer.charts:
            beyond += [sentence, chart] if sentence else [chart]
        beyond += answer.tables
    sections.append(("Beyond the paper", beyond))
    filled = [(title, [i for i in own if not isinstance(i, TitledTable) or len(i.frame)]) for title, own in sections]
    return [section for section in filled if section[1]]


def _figure_float(name: str, figure: Figure, folder: Path, style: Style) -> str:
    """The path starts beside the folder of tables, where the paper's own file would be."""
    caption = figure.title if style.titled else figure.full_caption
    return figure_float(folder / f"{name}.pdf", name, caption, style.width_mm or DEFAULT_WIDTH_MM)


def _uniquely_named(items: Iterable[Listed]) -> Iterator[tuple[str, Listed]]:
    taken = {ALL_IN_ONE}
    for item in items:
        names = itertools.chain([item.name], (f"{item.name}-{number}" for number in itertools.count(2)))
        taken.add(name := next(name for name in names if name not in taken))
        yield name, item
