"""How cheap the plans are, and how long they take."""

import json
import time
from collections import Counter
from pathlib import Path

import pandas as pd

import ringcode
from benchmarks import rings
from benchmarks.measure import command, experiment_file, paper_study, report
from ringcode_batch.experiments.experiment import load_experiment
from ringcode_engine.kit.wavelengths import link_loads

TRIALS = 10


def run(scratch: Path) -> None:
    _paper_scenarios(scratch)
    ten = ringcode.draw(g=8, n_max=12, r_max=5, overlap=True)
    for name, instance, seconds in (
        ("10 groups", ten, 1), ("60 groups", rings.dense(60), 10), ("1,500 groups", rings.skewed(1500, 150), 60),
    ):  # fmt: skip
        ringcode.save(instance, scratch / "ring.json")
        one_ring(name, scratch / "ring.json", scratch, seconds)
    ringcode.plan(ten, effort=0.01)
    started = time.perf_counter()
    ringcode.plan(ten)
    report("10 groups, from Python", time.perf_counter() - started, "s", most=1)
    _bin_packing()
    _colouring()


def one_ring(name: str, file: Path, scratch: Path, seconds: float | None = None) -> None:
    for topology, paper in (("unhubbed", "hsm"), ("hub", "exact")):
        made = command("plan", file, "--topology", topology, "--json")
        plan, theirs = json.loads(made.output), ringcode.plan(file, paper, topology=topology)
        figures = f"{plan['ports']} ports in {plan['hops']} hops, bound {plan['lower_bound']}, {paper} {theirs.ports}"
        report(f"{name}, {topology} ({figures}; {made.megabytes:.0f} MB)", made.seconds, "s", most=seconds)


def _paper_scenarios(scratch: Path) -> None:
    studies = (paper_study("V", "unhubbed", "hsm", "best"), paper_study("III", "hub", "exact", "best"))
    command(
        "sweep", experiment_file(scratch / "quality.toml", *studies), "--trials", TRIALS, "--out", scratch / "quality"
    )
    rows = pd.read_parquet(scratch / "quality" / "trials").query("coding")
    totals = rows.groupby(["study", "scheme"])[["ports", "lower_bound"]].sum()
    for study, paper, saving, ratio in (("V", "hsm", 19, 1.16), ("III", "exact", 17, 1.025)):
        best = totals.loc[study, "best"]
        fewer = 100 * (1 - best["ports"] / totals.loc[study, paper]["ports"])
        report(f"Table {study}, best against coded {paper}", fewer, "% fewer ports", least=saving)
        report(f"Table {study}, best over the bound", best["ports"] / best["lower_bound"], most=ratio)


def _bin_packing() -> None:
    times, proved = [], 0
    for instance in (make(seed) for make in (rings.uniform_sizes, rings.triplets) for seed in range(5)):
        started = time.perf_counter()
        proved += ringcode.plan(instance, "exact", topology="hub").status != "feasible"
        times.append(time.perf_counter() - started)
    report("exact on 10 bin packings of 60 and 250 sizes, proved", proved, least=10)
    report("the slowest of those", max(times), "s", most=10)


def _colouring() -> None:
    excess = {"hub": Counter(), "unhubbed": Counter()}
    for scenario, schemes in load_experiment("paper").scenarios.items():
        for trial in range(5):
            instance = scenario.traffic.instance(scenario.g, 1, trial)
            plan = ringcode.plan(instance, schemes[0].name, topology=scenario.topology)
            ring = plan.instance
            arcs = [(ring.position[path.source], ring.span(path.source, path.receivers)) for path in plan.lightpaths]
            excess[scenario.topology][plan.wavelengths - link_loads(arcs, len(ring.ring)).max()] += 1
    for topology, tally in excess.items():
        share = 100 * (tally[0] + tally[1]) / tally.total()
        report(f"wavelengths within one of the busiest link, {topology} (worst +{max(tally)})", share, "% of plans")
