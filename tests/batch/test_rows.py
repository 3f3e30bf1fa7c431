"""A row says what the plan would say."""

import hashlib
import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ringcode
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.running.row_tasks import RowsTask
from ringcode_engine import bounds
from ringcode_engine.planning.schemes import SCHEMES
from ringcode_engine.samples.draw import Traffic

FIGURES = ["ports", "downstream", "hops", "lower_bound", "status"]


def computed(scenario, scheme, trials, seed=1):
    return pd.read_parquet(io.BytesIO(RowsTask(scenario, scheme, seed, trials, "")().content))


@pytest.mark.parametrize(
    ("scheme", "topology"), [(s.name, t) for s in SCHEMES.values() if s.plan for t in s.topologies]
)
@settings(max_examples=25)
@given(
    st.builds(
        Traffic, n_max=st.integers(2, 9), r_max=st.integers(1, 10), groups=st.integers(1, 16), overlap=st.booleans()
    ),
    st.sampled_from([1, 3, 4, 8, 16]),
    st.sampled_from([None, 2, 3]),
    st.integers(0, 10**6),
)
def test_the_plan_passes_the_checker_and_has_the_figures_of_its_row(scheme, topology, traffic, g, max_hops, trial):
    max_hops = None if scheme == "opaque" else max_hops  # which it would break
    scenario = Scenario("s", topology, g, traffic, max_hops, effort=0.02)
    for row in computed(scenario, scheme, range(trial, trial + 2), seed=trial).to_dict("records"):
        instance = traffic.instance(g, trial, row["trial"])
        plan = ringcode.plan(
            instance, scheme, topology=topology, coding=row["coding"], max_hops=max_hops, effort=0.02, seed=trial
        )
        checked = ringcode.check(plan.to_dict())
        assert [getattr(checked, name) for name in FIGURES] == [
            None if pd.isna(row[name]) else row[name] for name in FIGURES
        ]


def test_pairwise_has_no_status_or_hops():
    frame = computed(Scenario("s", "hub", 8, Traffic(6, 3, overlap=True)), "pairwise", range(5))
    assert frame[["status", "hops"]].isna().all().all()
    assert frame["downstream"].notna().all()


def digest(frames, columns):
    return hashlib.sha256(pd.concat(frames)[columns].to_csv().encode()).hexdigest()[:12]


def samples(scheme, trials=3):
    return [
        computed(
            Scenario("s", topology, g, Traffic(8, 5, groups, overlap=overlap), effort=0.05), scheme.name, range(trials)
        )
        for topology in scheme.topologies
        for g, groups, overlap in ((4, 10, False), (16, 10, True), (8, scheme.most_groups or 18, True))
    ]


GOLDEN = {
    "best": {"4": "1eb2de8be23b"},
    "ffd": {"1": "7874487bdeb6"},
    "exact": {"1": "fdbe837151eb"},
    "pairwise": {"1": "2338fe9572ad"},
    "multi-hub": {"1": "089955b112ad"},
    "one-hub": {"1": "a7cef574ebe6"},
    "hsm": {"1": "cb4c0d2c832e"},
    "hsm-printed": {"1": "04f2ea40e0aa"},
    "relay": {"1": "d7aeda346c63"},
    "star": {"1": "440c1f9c6614"},
    "unicast": {"1": "00c62b59db86"},
    "light-tree": {"1": "98f8349fe4d9"},
    "opaque": {"1": "cca1974f1346"},
}


@pytest.mark.parametrize("name", SCHEMES)
def test_a_scheme_keeps_its_numbers_or_gets_a_new_revision(name):
    assert GOLDEN[name] == {SCHEMES[name].revision: digest(samples(SCHEMES[name]), ["ports", "downstream", "hops"])}


def test_the_bound_keeps_its_numbers_or_gets_a_new_revision():
    frames = [frame for name in ("ffd", "relay") for frame in samples(SCHEMES[name], trials=50)]
    frames.append(
        computed(Scenario("s", "unhubbed", 16, Traffic(2, 3, 30, overlap=True, ring_size=8)), "relay", range(50))
    )
    assert {bounds.REVISION: digest(frames, ["lower_bound", "status"])} == {"2": "43b38c9391a8"}
