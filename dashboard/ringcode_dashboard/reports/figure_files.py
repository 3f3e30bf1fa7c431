"""A described figure in any of its file formats."""

from pathlib import Path

from ringcode_batch.analysis.results import Results
from ringcode_batch.experiments.figure_description import Description
from ringcode_dashboard.figures.export import CHART_SUFFIXES, figure_files
from ringcode_dashboard.figures.results.catalogue import draw
from ringcode_dashboard.figures.style import Style
from ringcode_dashboard.reports.figure_tables import table_data, tabulate
from ringcode_dashboard.reports.latex import to_latex
from ringcode_engine.base.disk import refuse_suffix
from ringcode_engine.files.spreadsheets import frame_rows, to_csv

FIGURE_SUFFIXES = (*CHART_SUFFIXES, ".csv", ".tex")


def described_files(results: Results, asked: Description, path: Path, style: Style) -> dict[Path, bytes]:
    """The CSV holds the data of the picture that the same arguments would draw."""
    suffix = refuse_suffix(path.suffix, FIGURE_SUFFIXES)
    if suffix == ".tex":
        return {path: to_latex(tabulate(results, asked), style).encode()}
    if suffix == ".csv":
        return {path: to_csv(frame_rows(table_data(results, asked))).encode()}
    return figure_files(draw(results, asked), path, style)
