"""What a report writes beside its page."""

from collections.abc import Sequence
from dataclasses import dataclass

from ringcode_engine.base.declarations import option, options_of
from ringcode_engine.base.disk import PathLike
from ringcode_engine.base.forms import Typed


@dataclass(frozen=True)
class ReportOptions:
    charts: PathLike | None = option(None, Typed(example="DIR"), "Charts", "A folder for each figure as files.")
    formats: Sequence[str] | None = option(
        None, Typed(example="LIST"), "Formats", "Of those files: pdf, svg, png and csv, as by default, and html."
    )
    latex: PathLike | None = option(
        None, Typed(example="DIR"), "LaTeX", "A folder for each table. With charts, all.tex there includes everything."
    )
    site: PathLike | None = option(
        None, Typed(example="FOLDER"), "Site",
        "A folder for a static site, with live charts, their data, and all that it takes to get the rows again.",
    )  # fmt: skip


REPORT_OPTIONS = options_of(ReportOptions)
