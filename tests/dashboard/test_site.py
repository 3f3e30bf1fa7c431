"""The static site, and its promise that its folder alone gives the rows again."""

import http.server
import json
import re
import shutil
import threading
import tomllib
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import ringcode
from commands import command
from own_study import CODE, GREEDY, OWN_TRAFFIC, document, edit, every_row, swept
from ringcode_batch.experiments.experiment import BUNDLED, load_experiment
from ringcode_batch.store.manifest import Manifest
from ringcode_batch.store.parts import Part, slug
from ringcode_batch.store.repeating import repetition
from support import HOSTILE, ROOT, chain, cli

ONE_FIGURE = {"figure": [{"name": "fair", "y": "fairness", "x": "theta", "x_label": r"$\theta_c$"}]}


def published(**changes):
    results = ringcode.sweep(document(**changes) | ONE_FIGURE, "out", in_process=True, quiet=True)
    ringcode.report(results, site="site")


def repeated(results):
    """The rows that the experiment of a site gives, far from the user's own files."""
    experiment, files = repetition(results.folder, results.manifest, results.parts)
    for path, stored in files.items():
        Path("far", path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(stored, Path("far", path))
    Path("far").mkdir(exist_ok=True)
    Path("far/experiment.toml").write_text(experiment)
    for path in (*Path().glob("*.py"), *Path().glob("*.jsonl")):
        path.unlink()
    return every_row(ringcode.sweep("far/experiment.toml", "again", in_process=True, quiet=True).folder)


def test_the_command_on_the_page_gives_the_rows_from_the_folder_alone(tmp_path_factory):
    Path("my.py").write_text(f"{CODE}\nopen({str(Path('ran').resolve())!r}, 'w').close()\n")
    ringcode.sweep(document() | ONE_FIGURE, "out", in_process=True, quiet=True)
    for path in ("my.py", "ran"):
        Path(path).unlink()
    assert cli("report", "out", "--site", "site").stdout == "site/index.html\n"
    assert not [*Path().glob("ran"), *Path().glob("report.html")]
    far = Path(shutil.move("site", tmp_path_factory.mktemp("far")))
    page = (far / "index.html").read_text()
    assert all(words in page for words in ("In study mine, Greedy", "def greedy(", "highspy", ringcode.__version__))
    links = re.findall(r'(?:href|src)="(?!#|data:)([^"]*)"', page)
    assert {"figures/fair.csv", "figures/fair.pdf", "code/my.py", "experiment.toml"} <= set(links)
    assert all((far / link).is_file() for link in links)
    cli(*re.search("<pre>ringcode (.*)</pre>", page)[1].split(), "--in-process", cwd=far)
    pd.testing.assert_frame_equal(every_row(far / "rows"), every_row("out"))
    ringcode.report(far / "rows", site="again")
    assert Path("again/means.csv").read_text() == (far / "means.csv").read_text()
    means = every_row("out").groupby(["scheme", "theta", "coding"], dropna=False)["fairness"].mean()
    assert sorted(pd.read_csv(far / "means.csv")["fairness"]) == pytest.approx(sorted(means))
    assert ringcode.merge(["out", far / "rows"], "both").summary["trials"].max() == 6


def test_a_folder_of_many_runs_is_repeated_whole():
    Path("lib").mkdir()
    Path("lib/my.py").write_text(f"{CODE}# another file of the same name\n")
    Path("rings.jsonl").write_text("\n".join([json.dumps(chain().to_dict())] * 3))
    swept(trials=3, g=[4, 8])
    swept(trials="5:7", g=[8, 16], schemes=[GREEDY | {"theta": [0.45, 0.6], "last": [True, False]}, "star"])
    swept(trials=2, name="limits", schemes=[{"use": "relay", "name": "Ring"}], measures=None, max_taps=["none", 3])
    swept(trials=2, name="relays", schemes="star", relays=["any", [], ["S1", "S2"]], coding=False, span_km=2.5)
    generated = {"generator": f"{Path.cwd()}/lib/my.py:drawn", "params": {"sites": [5, 7]}, **OWN_TRAFFIC}
    swept(
        trials=2, name="drawn", schemes=["lib/my.py:greedy", GREEDY | {"name": "Plain", "coding": False}], **generated
    )
    results = swept(trials=2, name="read", instances="rings.jsonl", schemes="hsm", g=None, **OWN_TRAFFIC)
    shutil.rmtree("lib")
    pd.testing.assert_frame_equal(repeated(results), every_row("out"))


def test_functions_that_were_given_in_python_are_repeated():
    def direct(instance, options, method):
        return ringcode.plan(instance, method)

    def longest(plan):
        return max(len(path.slots) for path in plan.lightpaths)

    schemes = [partial(direct, method=name) for name in ("star", "unicast")]
    traffic = {"generator": lambda rng: [ringcode.Group("g", range(rng.integers(2, 5)), 1)]}
    results = swept(trials=3, schemes=schemes, measures=[longest], **traffic, **OWN_TRAFFIC)
    pd.testing.assert_frame_equal(repeated(results), every_row("out"))


@pytest.mark.parametrize("name", BUNDLED)
def test_each_bundled_experiment_is_worked_out_again_from_its_rows(name):
    bundled = load_experiment(name)
    manifest = Manifest(bundled.seed, wanted=bundled.wanted, recording=bundled.recording)
    parts = {
        (key := (scenario.id, slug(label))): [Part(key, 0, len(trials), 0)]
        for scenario, labels in bundled.wanted.items()
        for label, trials in labels.items()
    }
    again = load_experiment(tomllib.loads(repetition(Path(), manifest, parts).experiment))
    assert again.wanted == bundled.wanted
    assert len(again.studies) <= len(bundled.studies)


def test_a_released_folder_without_its_files_says_how_to_get_them():
    shutil.copytree(ROOT / "tests/fixtures/v1", "old")
    assert "has no copy of the version of rings.jsonl" in command("report", "old/results", "--site", "site", status=2)
    assert not Path("site").exists()
    results = ringcode.sweep("old/experiment.toml", "old/results", in_process=True, quiet=True)
    shutil.move("old/results", "out")
    shutil.rmtree("old")
    pd.testing.assert_frame_equal(repeated(ringcode.open_results("out")), every_row("out"))
    assert not results.partial


def test_only_an_earlier_site_is_written_over():
    published()
    ringcode.report(swept("plain", 2, schemes="star", measures=None, g=8), site="site")
    assert not [*Path("site").glob("code/*"), *Path("site").glob("figures/fair.*")]
    Path("experiment.toml").write_text("mine")
    for folder in (".", "out", "my.py"):
        assert "already holds something that is no site" in command("report", "out", "--site", folder, status=2)
    assert Path("experiment.toml").read_text() == "mine"


@pytest.mark.journey
def test_the_site_works_from_disk_and_from_any_path_of_a_web_host(page):
    document()
    edit("def fairness", f"# {HOSTILE[1]}\ndef fairness")
    published(name=HOSTILE[1], schemes=["hsm", GREEDY | {"name": HOSTILE[1]}])
    handler = partial(http.server.SimpleHTTPRequestHandler, directory=Path.cwd())
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        for folder in (Path("site").resolve().as_uri(), f"http://127.0.0.1:{server.server_port}/site"):
            asked = []
            page.on("request", lambda request, asked=asked: asked.append(request.url))
            page.goto(f"{folder}/index.html")
            page.locator(".vega-embed .mark-symbol.role-mark path").last.hover(force=True)
            page.locator("#vg-tooltip-element.visible").wait_for()
            assert "95% interval" in page.locator("#vg-tooltip-element").inner_text()
            assert page.evaluate("window.hacked") is None
            assert HOSTILE[1] in page.locator("body").inner_text()
            assert all(url.startswith(folder) for url in asked)
        server.shutdown()
