"""The public functions for experiments. Each imports its heavy libraries only when it is called."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ringcode._keywords import takes
from ringcode_batch.experiments.figure_description import FIGURE_OPTIONS, Description
from ringcode_batch.experiments.sweep_options import SWEEP_OPTIONS, SweepOptions
from ringcode_dashboard.figures.style import STYLE_OPTIONS, Style
from ringcode_dashboard.reports.report_options import REPORT_OPTIONS, ReportOptions
from ringcode_engine.base.declarations import only
from ringcode_engine.base.disk import PathLike, write_whole
from ringcode_engine.base.values import as_list
from ringcode_engine.cases.case import Case
from ringcode_engine.kit.plan import Plan
from ringcode_engine.planning.smallest import SMALLEST_OPTIONS, Extent, Smallest, smallest_ring

if TYPE_CHECKING:
    import altair as alt
    import pandas as pd

    from ringcode_batch.analysis.results import Results


@takes(SWEEP_OPTIONS)
def sweep(
    experiment: PathLike | Mapping[str, Any] = "paper",
    out: PathLike | None = None,
    *,
    quiet: bool = False,
    **options: Any,
) -> Results:
    """Run what `out` still lacks of an experiment, and open the results.

    The experiment is a bundled one, such as `"paper"`, a TOML file, or a dict of what such a file would hold, in
    which schemes, measures and generators may be functions. `out` defaults to `results/NAME`. Raises `RunError` if
    the run cannot finish; nothing is lost. `trials` may be a range, or text such as `"500:1000"`.
    """
    from ringcode_batch.clusters.log import Log
    from ringcode_batch.running.sweep import Sweep

    return open_results(Sweep.of(experiment, SweepOptions(out, **options)).run(Log(quiet)))


def merge(folders: Sequence[PathLike | Results], out: PathLike, *, quiet: bool = False) -> Results:
    """Join results folders into a new one, which has each row once, and open it. The folders are only read.

    Raises `InputError` if they differ in their seed, or in the revision of anything that decides their rows.
    """
    from ringcode_batch.clusters.log import Log
    from ringcode_batch.store import merging

    merging.merge([Path(getattr(one, "folder", one)) for one in as_list(folders)], Path(out), Log(quiet).warn)
    return open_results(out)


@takes(SMALLEST_OPTIONS)
def smallest(**limits: Any) -> Smallest:
    """Search for the smallest un-hubbed ring on which coding provably saves a port.

    The result has the `verdict`, and as `plans` that ring's coded and uncoded plans.
    """
    return smallest_ring(Extent(**limits))


def open_results(folder: PathLike | Results) -> Results:
    """Open a results folder, finished or not. No code that it names is run."""
    from ringcode_batch.analysis.results import Results

    return folder if isinstance(folder, Results) else Results(folder)


def replication(results: PathLike | Results) -> pd.DataFrame:
    """The paper's figures beside ours, one a row, with whether each `agrees` and whether its `saving_agrees`."""
    from ringcode_batch.analysis import replication

    return replication.replication(open_results(results))


@takes(FIGURE_OPTIONS, checks_names=True)
def chart(source: Results | PathLike | Plan | Case, kind: str | None = None, **description: Any) -> alt.LayerChart:
    """An Altair chart that stands alone. An argument that the chart cannot use is an `InputError`.

    A case has one chart. Of a plan, the kind is `"ring"`, `"wavelengths"` or `"links"`. Of results, it is `"lines"`,
    `"bars"`, `"distribution"`, `"trade-off"`, `"profile"`, `"heat-map"`, `"spread"`, `"replication"` or, with no other
    argument, `"headline"`.

    The chart shows the measure `y` of the `schemes` in one `study`, along the setting `x`, with a series for each
    value of `by` and a panel for each of `panels`, in the scenarios that match `where`. A saving, which is drawn if
    no `schemes` are named, holds `scheme` against `baseline` and counts `measure`.
    """
    if isinstance(source, Case):
        from ringcode_dashboard.figures.plans.catalogue import case_chart

        return case_chart(source, {"kind": kind, **description}).titled()
    if isinstance(source, Plan):
        from ringcode_dashboard.figures.plans.catalogue import plan_figure

        return plan_figure(source, kind, description).titled()
    from ringcode_dashboard.figures.results.catalogue import draw

    results = open_results(source)
    return draw(results, Description.of({"kind": kind, **description}, results.manifest.own_measures)).titled()


@takes(STYLE_OPTIONS | FIGURE_OPTIONS, checks_names=True)
def figure(results: PathLike | Results, out: PathLike, kind: str | None = None, **options: Any) -> list[Path]:
    """Write what `chart` would draw, and return the files. The end of `out` chooses the format.

    It may be pdf, svg, png or html for the picture, csv for its data, or tex for the data as a LaTeX table. A
    picture that is not `titled` comes with its caption in a text file.
    """
    from ringcode_dashboard.reports.figure_files import described_files

    style = Style(**{name: options.pop(name) for name in STYLE_OPTIONS if name in options})
    opened = open_results(results)
    asked = Description.of({"kind": kind, **options}, opened.manifest.own_measures)
    return _written(described_files(opened, asked, Path(out), style))


@takes(STYLE_OPTIONS)
def save_chart(chart: alt.LayerChart, path: PathLike, *, title: bool = True, **style: Any) -> None:
    """Write a chart from `chart` as png, svg, pdf or offline html. `title` is another name for `titled`."""
    from ringcode_dashboard.figures.export import chart_files

    _written(chart_files(chart, Path(path), Style(**{"titled": title} | style)))


@takes(REPORT_OPTIONS | STYLE_OPTIONS)
def report(
    results: PathLike | Results, out: PathLike | None = None, *, title: bool = True, **options: Any
) -> list[Path]:
    """Write one offline HTML file, and return all that was written. `title` is another name for `titled`.

    It holds the figures and tables that the experiment lists, or else the usual ones. Without `out` it is
    `report.html`, unless a `site` takes its place.
    """
    from ringcode_dashboard.reports.report import report_files
    from ringcode_dashboard.reports.site import remove_outdated

    given, style = only(REPORT_OPTIONS, options), only(STYLE_OPTIONS, {"titled": title} | options)
    written = _written(report_files(open_results(results), out, ReportOptions(**given), Style(**style)))
    if given.get("site") is not None:
        remove_outdated(Path(given["site"]), written)
    return written


def _written(files: Mapping[Path, bytes]) -> list[Path]:
    for path, content in files.items():
        write_whole(path, content)
    return list(files)
