"""A results folder as a static site: live charts with their data, and all that it takes to get the rows again."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from ringcode_batch.analysis.results import Results
from ringcode_batch.store import own_files
from ringcode_batch.store.repeating import repetition
from ringcode_dashboard.figures.export import figure_file, printed_spec, scripts
from ringcode_dashboard.figures.figure import Figure
from ringcode_dashboard.figures.style import Style
from ringcode_dashboard.reports.html_page import Section, html_page, table_cells
from ringcode_dashboard.reports.latex import to_latex
from ringcode_dashboard.reports.tables import TitledTable
from ringcode_engine.base.errors import InputError
from ringcode_engine.base.messages import Named
from ringcode_engine.files.spreadsheets import frame_rows, to_csv
from ringcode_engine.planning.user_code import PICKLED

EXPERIMENT = "experiment.toml"
COMMAND = f"ringcode sweep {EXPERIMENT} --out rows"
_HEAD = f"# This gives the rows of the site in this folder again: {COMMAND}\n"
_OWN_FOLDERS = (own_files.FOLDER, "figures", "tables")
MOST_SHOWN_BYTES = 200_000


def refuse_taken(folder: Path) -> None:
    """Only an earlier site is written over, since any other folder may hold the user's own experiment."""
    earlier = folder / EXPERIMENT
    if earlier.is_file() and earlier.read_bytes().startswith(_HEAD.encode()):
        return
    if folder.is_file() or any(not path.name.startswith(".") for path in folder.glob("*")):
        fault = "already holds something that is no site. Choose a new folder for "
        raise InputError.of(fault, Named("site"), ".", place=str(folder))


def remove_outdated(folder: Path, written: Collection[Path]) -> None:
    """An earlier site's code or figures must not be published with this one."""
    kept = {path.resolve() for path in written}
    for path in (path for inner in _OWN_FOLDERS for path in folder.glob(f"{inner}/**/*")):
        if path.is_file() and path.resolve() not in kept:
            path.unlink()


def site_files(results: Results, title: str, lead: str, sections: Sequence[Section], style: Style) -> dict[Path, bytes]:
    """By their paths within the site. The figures have names of their own, and so have the tables."""
    experiment, own = repetition(results.folder, results.manifest, results.parts)
    files = {Path(EXPERIMENT): (_HEAD + experiment).encode()} | {Path(path): own[path].read_bytes() for path in own}
    specs = {}
    for item in (item for _, items in sections for item in items):
        if isinstance(item, Figure):
            specs[item.name] = printed_spec(item, style)
            files |= {Path("figures", item.name + end): figure_file(item, end, style) for end in (".csv", ".pdf")}
        elif isinstance(item, TitledTable):
            files[Path("tables", f"{item.name}.csv")] = to_csv(frame_rows(item.frame)).encode()
            files[Path("tables", f"{item.name}.tex")] = to_latex(item, style).encode()
    page = html_page(
        title, lead, sections, style, "site.html", specs=specs, command=COMMAND, experiment=experiment,
        files=[_shown(path, files[Path(path)]) for path in own], versions=table_cells(_versions(results)),
    )  # fmt: skip
    texts = {"means.csv": to_csv(frame_rows(results.means)), "charts.js": scripts(), "index.html": page}
    return files | {Path(name): text.encode() for name, text in texts.items()}


def _shown(path: PurePosixPath, content: bytes) -> dict[str, Any]:
    about = {
        PICKLED: "This function was given in Python, so it is kept compiled, and needs the same version of Python.",
        ".jsonl": "These are the rings, one on each line.",
    }.get(path.suffix, "This file is too long to show here.")
    is_shown = path.suffix == ".py" and len(content) <= MOST_SHOWN_BYTES
    return {"path": str(path), "about": about, "text": content.decode(errors="replace") if is_shown else ""}


def _versions(results: Results) -> TitledTable:
    frame = pd.DataFrame(_version_rows(results), columns=["part", "version"])
    return TitledTable("versions", "Versions", frame)


def _version_rows(results: Results) -> Iterator[tuple[str, str]]:
    manifest = results.manifest
    for name in dict.fromkeys(name for run in manifest.runs for name in run):
        yield name, ", ".join(dict.fromkeys(run[name] for run in manifest.runs if name in run))
    labels = dict.fromkeys(label for labels in manifest.wanted.values() for label in labels)
    revisions = {manifest.usage(label).name: manifest.revisions.get(label, "")[:8] for label in labels}
    yield from ((f"the scheme {name}", f"revision {revision}") for name, revision in revisions.items())
    yield "the lower bound", f"revision {manifest.bounds[-1]}"
