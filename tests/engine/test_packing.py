import random

import numpy as np
import pulp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ringcode
from printed_programme import printed_minimum
from ringcode import Options, Packing, Stream
from ringcode_engine.kit.packing import programmes, subsets
from ringcode_engine.kit.packing.streams import packing_bound, receiver_sets
from support import pairs

G = 10
STREAMS = st.lists(
    st.builds(Stream, st.integers(1, G), st.frozensets(st.integers(0, 6), min_size=1)), min_size=1, max_size=7
)


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [[items[0]], *rest]
        yield from ([*rest[:i], [items[0], *rest[i]], *rest[i + 1 :]] for i in range(len(rest)))


def brute_force(streams):
    return min(
        sum(1 + len(set().union(*(stream.receivers for stream in shared))) for shared in partition)
        for partition in partitions(streams)
        if all(sum(stream.size for stream in shared) <= G for shared in partition)
    )


def assert_valid(packing, streams, g=G):
    assert sorted(index for shared in packing.lightpaths for index in shared) == list(range(len(streams)))
    assert all(sum(streams[index].size for index in shared) <= g for shared in packing.lightpaths)


def by_programme(formulate, streams):
    apart, problem = (Packing.of(streams, [[i] for i in range(len(streams))]), pulp.LpProblem("test", pulp.LpMinimize))
    return programmes.solve(problem, formulate(problem, streams, G, 1), streams, G, apart, 0, Options())


@settings(max_examples=60)
@given(STREAMS)
def test_subsets_programmes_and_brute_force_agree(streams):
    fewest = brute_force(streams)
    for packing in (
        ringcode.pack_exact(streams, G),
        *(by_programme(f, streams) for f in (programmes.patterns, programmes.assignment)),
    ):
        assert_valid(packing, streams)
        assert (packing.ports, packing.proved) == (fewest, True)
    assert packing_bound(streams, G) <= fewest <= ringcode.pack_first_fit(streams, G).ports


@settings(max_examples=60)
@given(st.lists(st.integers(1, G), min_size=1, max_size=8))
def test_arc_flow_agrees_with_brute_force(sizes):
    streams = [Stream(size, frozenset([index])) for index, size in enumerate(sizes)]
    packing = by_programme(programmes.arc_flow, streams)
    assert_valid(packing, streams)
    assert (packing.ports, packing.proved) == (brute_force(streams), True)


@settings(max_examples=25)
@given(STREAMS)
def test_pairwise_is_the_minimum_of_the_printed_programme(streams):
    sizes = np.array([[stream.size for stream in streams]])
    assert subsets.fewest_ports(sizes, receiver_sets(streams), G, subsets.pairwise_taps)[0] == printed_minimum(
        streams, G
    )


def test_the_printed_programme_undercounts():
    streams = [Stream(1, frozenset("AB"))] * 5
    assert (printed_minimum(streams, G), ringcode.pack_exact(streams, G).ports) == (-9, 3)


def overlapping(count, seed, sites=9, largest=9):
    noise = random.Random(seed)
    return [
        Stream(noise.randint(1, largest), frozenset(noise.sample(range(sites), noise.randint(2, 5))))
        for _ in range(count)
    ]


@pytest.mark.parametrize("seed", range(4))
def test_past_the_subsets_the_programme_takes_over(seed, monkeypatch):
    streams = overlapping(14, seed)
    fewest = ringcode.pack_exact(streams, 16).ports
    monkeypatch.setattr(subsets, "MOST_STREAMS", 3)
    packing = ringcode.pack_exact(streams, 16)
    assert_valid(packing, streams, 16)
    assert (packing.ports, packing.proved) == (fewest, True)


def test_a_programme_stopped_by_its_nodes_claims_no_proof():
    streams, problem = overlapping(26, 1, sites=12), pulp.LpProblem("test", pulp.LpMinimize)
    known = ringcode.pack_quickly(streams, 40)
    packing = programmes.solve(
        problem, programmes.assignment(problem, streams, 40, 1), streams, 40, known, 0, Options(effort=0.001)
    )
    assert_valid(packing, streams, 40)
    assert not packing.proved


@pytest.mark.parametrize(
    ("sizes", "g", "scheme", "lightpaths"),
    [
        ([44, 6, 24, 6, 24, 8, 22, 8, 17, 21], 60, "exact", 3),
        ([5, 4, 4, 3, 2, 2], 10, "exact", 2),
        ([5, 4, 4, 3, 2, 2], 10, "ffd", 3),
    ],
)
def test_known_bin_packings(sizes, g, scheme, lightpaths):
    assert ringcode.plan(pairs(sizes, g), scheme, topology="hub").ports == 6 * len(sizes) + lightpaths


def triplets():
    noise = random.Random(3)
    thirds = [(noise.randint(380, 490), noise.randint(250, 255)) for _ in range(15)]
    return pairs([size for a, b in thirds for size in (a, b, 1000 - a - b)], 1000)


def test_a_large_bin_packing_is_solved():
    assert ringcode.plan(triplets(), "ffd", topology="hub").ports > 6 * 45 + 15
    plan = ringcode.plan(triplets(), "exact", topology="hub")
    assert (plan.ports, plan.status, plan.cut_short) == (6 * 45 + 15, "optimal", False)


def test_a_search_cut_short_is_only_feasible():
    plan = ringcode.check(ringcode.plan(triplets(), "exact", topology="hub", time_limit=1e-6).to_dict())
    assert (plan.status, plan.cut_short, plan.lower_bound) == ("feasible", True, 6 * 45 + 15)


def test_a_stream_must_fit_a_wavelength():
    with pytest.raises(ringcode.InputError, match="size is 11"):
        ringcode.pack_quickly([Stream(11, frozenset("A"))], G)
