"""A researcher's file with a scheme that has parameters, a measure and a generator, and a study that uses them."""

from pathlib import Path

import pandas as pd

import ringcode

CODE = """
from collections import Counter

from ringcode import Group, PlanBuilder, chain_code, data


def greedy(instance, options, theta=0.5, last=False):
    builder = PlanBuilder(instance, options)
    for group in instance.groups:
        collector, is_direct = group.members[-1 if last else 0], len(group.members) < 10 * theta
        for member in group.members:
            builder.send(member, group.members if is_direct else [collector], data(group, member))
        if not is_direct:
            plain = [slot for member in group.members for slot in data(group, member)]
            builder.send(collector, group.members, chain_code(group) if options.coding else plain)
    return builder.build()


def fairness(plan):
    ports = [site.transmitters + site.receivers for site in plan.bill]
    return sum(ports) ** 2 / len(ports) / sum(count**2 for count in ports)


def drawn(rng, sites):
    return [Group(f"G{n}", rng.choice(sites, 3, replace=False), rng.integers(1, 4)) for n in range(3)]
"""
GREEDY = {"use": "my.py:greedy", "name": "Greedy", "theta": [0.1, 0.45]}
STUDY = {
    "name": "mine", "topology": "unhubbed", "schemes": ["hsm", GREEDY], "measures": ["my.py:fairness"], "groups": 4,
    "g": 8, "r_max": 3, "n_max": 6, "overlap": True,
}  # fmt: skip
OWN_TRAFFIC = dict.fromkeys(["groups", "r_max", "n_max", "overlap"])


def document(trials=6, **changes):
    if not Path("my.py").exists():
        Path("my.py").write_text(CODE)
    return {"trials": trials, "study": [{key: value for key, value in (STUDY | changes).items() if value is not None}]}


def swept(out="out", trials=6, seed=None, **changes):
    return ringcode.sweep(document(trials, **changes), out, in_process=True, seed=seed)


def edit(old, new):
    assert old in Path("my.py").read_text()
    Path("my.py").write_text(Path("my.py").read_text().replace(old, new))


def every_row(folder):
    """With the columns in one order too."""
    frame = pd.read_parquet(Path(folder, "trials")).sort_index(axis="columns")
    return frame.sort_values(list(frame.columns), ignore_index=True)
