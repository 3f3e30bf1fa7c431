"""How fast a sweep is, and how it scales."""

import itertools
import time
from functools import partial
from pathlib import Path

import pulp

from benchmarks import feeding
from benchmarks.measure import Run, command, experiment_file, paper_study, report
from ringcode_batch.experiments.experiment import load_experiment
from ringcode_engine.recipes.hub import remainders
from tests.printed_programme import printed_minimum


def run(scratch: Path) -> None:
    folders = (scratch / f"sweep{number}" for number in itertools.count())

    def sweep(experiment: object, trials: int, workers: int = 2) -> Run:
        return command("sweep", experiment, "--trials", trials, "--workers", workers, "--out", next(folders))

    runs = {trials: sweep("paper", trials) for trials in (500, 5000, 50_000)}
    report("the paper experiment, cold", runs[500].seconds, "s", most=20)
    again = command("sweep", "--out", scratch / "sweep0")
    report(f"the same again ({'a' if 'Running' in again.log else 'no'} cluster started)", again.seconds, "s", most=2)
    for few, many in itertools.pairwise(runs):
        name = f"{few:,} to {many:,} trials"
        report(f"{name}, time ({runs[many].seconds:.1f} s)", runs[many].seconds / runs[few].seconds, "times", most=10)
        ratio = runs[many].megabytes / runs[few].megabytes
        report(f"{name}, peak memory ({runs[many].megabytes:.0f} MB)", ratio, "times", most=1.3)

    table = experiment_file(scratch / "III.toml", paper_study("III", "hub", "exact"))
    small, trials = sweep(table, 500, workers=1), 200_000
    one, two = sweep(table, trials, workers=1), sweep(table, trials)
    report(f"two workers against one ({one.seconds:.0f} s)", one.seconds / two.seconds, "times", least=1.8)
    row = (one.seconds - small.seconds) / ((trials - 500) * 24 * 2)
    report("one more exact row of Table III, on one worker", 1e6 * row, "microseconds")
    report("against one PuLP model a trial", _fastest_solver(table) / row, "times faster", least=10_000)
    plan = command("sweep", table, "--trials", 100_000_000 // 24 + 1, "--dry-run", "--out", next(folders)).output
    report(
        "parts for 100 million trials of exact", int(plan.split(" parts.")[0].split()[-1].replace(",", "")), most=2000
    )
    feeding.run(scratch)


def _fastest_solver(table: Path) -> float:
    """Seconds for one row, over one trial of every scenario with and without coding."""
    problems = [
        (remainders(scenario.traffic.draw(scenario.g, 1, range(1)), scenario.options(coding, 1)), scenario.g)
        for scenario in load_experiment(table).scenarios
        for coding in (False, True)
    ]
    solvers = {"HiGHS": partial(pulp.HiGHS, msg=False, gapRel=0)}
    if hasattr(pulp, "PULP_CBC_CMD"):  # PuLP 4 has no CBC of its own
        solvers["CBC"] = partial(pulp.PULP_CBC_CMD, msg=False, threads=1)
    times = []
    for name, solver in solvers.items():
        started = time.perf_counter()
        for streams, g in problems:
            printed_minimum(streams, g, solver())
        times.append((time.perf_counter() - started) / len(problems))
        report(f"the printed programme on {name}", times[-1], "s a row")
    return min(times)
