"""Two fibres, protection, distances and their limits, held against slow and obvious ways to work them out."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ringcode
from ringcode import CheckError, Group, InputError, Instance, LimitError, Limits, PlanBuilder
from ringcode_engine.fibre import directions, lay
from ringcode_engine.fibre.distances import Distances
from ringcode_engine.model.options import Options
from ringcode_engine.model.plan import Directions
from ringcode_engine.orders.bill import warnings
from ringcode_engine.planning.obstacles import obstacles
from ringcode_engine.verify.delivery import deliver
from ringcode_engine.verify.failures import lost_to_cuts, lost_to_ports, lost_to_sites
from ringcode_engine.verify.limits import broken_limits
from support import ROOT, chain, instances, mixed_instances

PROTECTIONS = ["none", "switched", "duplicated"]
NEIGHBOURS = Instance(4, [Group("x", ["A", "B"], 1)], list("ABCD"), km=[8, 200, 144, 200])
RING = Instance(4, [Group("x", list("ABCD"), 1), Group("y", list("ACE"), 3)], list("ABCDE"), km=[10, 20, 30, 40, 50])


def walked(plan, number, fibre):
    """Each tap on this fibre with the spans on the way to it, found by walking round the ring."""
    ring, step = plan.instance.ring, -1 if fibre else 1
    place, spans = ring.index(plan.lightpaths[number].source), []
    for _ in ring[1:]:
        spans.append((place - fibre) % len(ring))
        place = (place + step) % len(ring)
        if ring[place] in plan.directions_of(number)[fibre]:
            yield ring[place], list(spans)


def lost_without(plan, is_lit, excused=None):
    paths = [
        path._replace(receivers={tap for fibre in (0, 1) for tap, way in walked(plan, n, fibre) if is_lit(n, tap, way)})
        for n, path in enumerate(plan.lightpaths)
    ]
    return {group for site, group, unit in deliver(plan.instance, paths).missing if excused not in (site, unit[0])}


@st.composite
def planned(draw):
    if draw(st.booleans()):
        instance, schemes = draw(instances(3)), [("relay", "unhubbed"), ("hsm", "unhubbed")]
    else:
        instance, schemes = draw(mixed_instances(3)), [("ffd", "hub"), ("star", "unhubbed"), ("unicast", "unhubbed")]
    km = draw(
        st.lists(st.sampled_from([0, 0.1, 8, 55.5, 300]), min_size=len(instance.ring), max_size=len(instance.ring))
    )
    scheme, topology = draw(st.sampled_from(schemes))
    return ringcode.plan(replace(instance, km=km), scheme, topology=topology)


def again(plan, **options):
    return ringcode.plan(plan.instance, plan.scheme, topology=plan.topology, **options)


@settings(max_examples=40)
@given(planned(), st.sampled_from(PROTECTIONS))
def test_any_plan_can_be_laid_on_two_fibres(one, protection):
    plan, times = again(one, fibres=2, protection=protection), 1 + (protection == "duplicated")
    assert (plan.ports, plan.lower_bound, plan.hops) == (times * one.ports, times * one.lower_bound, one.hops)
    ways = {(n, fibre): dict(walked(plan, n, fibre)) for n in range(len(plan.lightpaths)) for fibre in (0, 1)}
    used = [
        (plan.lightpaths[n].wavelength, fibre, span)
        for (n, fibre), taps in ways.items()
        for span in max(taps.values(), key=len, default=())
    ]
    assert len(used) == len(set(used))
    km = plan.instance.km
    longest = max(sum(km[span] for span in way) for taps in ways.values() for way in taps.values())
    assert plan.longest_km == pytest.approx(longest)
    if protection == "none":
        assert plan.wavelengths <= one.wavelengths
        assert longest <= sum(km) / 2 + 1e-6
    else:
        assert not any(lost_without(plan, lambda n, tap, way, cut=cut: cut not in way) for cut in range(len(km)))
    read = ringcode.check(json.loads(json.dumps(plan.to_dict())))
    assert read == plan
    assert not ringcode.unconfirmed(read)


@settings(max_examples=30)
@given(planned(), st.sampled_from([1, 2]))
def test_failures_are_those_of_decoding_again_under_each(one, fibres):
    plan = again(one, fibres=fibres)
    for cut, loss in enumerate(lost_to_cuts(plan)):
        assert set(loss.names) == lost_without(plan, lambda n, tap, way, cut=cut: cut not in way)
    for down, loss in zip(plan.instance.ring, lost_to_sites(plan), strict=True):
        lost = lost_without(plan, lambda n, tap, way, down=down: down not in (tap, plan.lightpaths[n].source), down)
        assert set(loss.names) == lost
    for (number, site), loss in list(lost_to_ports(plan).items())[:4]:
        ends = (site, plan.lightpaths[number].source == site)
        assert set(loss.names) == lost_without(
            plan, lambda n, tap, _, at=number, e=ends: n != at or not (e[1] or tap == e[0])
        )


def test_neighbours_are_joined_the_short_way_on_one_wavelength():
    one, two, switched = (
        ringcode.plan(NEIGHBOURS, "unicast", **o) for o in ({}, {"fibres": 2}, {"protection": "switched"})
    )
    assert [(plan.longest_km, plan.wavelengths) for plan in (one, two, switched)] == [(544, 1), (8, 1), (544, 1)]
    assert (one.delay_ms, two.delay_ms, switched.delay_ms) == (2.6656, 0.0392, 0.0392)
    assert ringcode.tables(switched)["services"]["most_ms_after_a_cut"].tolist() == [2.6656]


@pytest.mark.parametrize("coding", [False, True])
def test_a_delay_adds_the_relays_time_and_waits_for_what_a_sum_needs(coding):
    plan = ringcode.plan(replace(chain(), km=[100, 100, 100, 100]), "exact", coding=coding, relay_ms=1)
    assert plan.delay_ms == pytest.approx(300 * 0.0049 + 1 + 300 * 0.0049)  # A to H, and H to C
    assert ringcode.plan(plan.instance, "exact", coding=coding, relay_ms=0, fibres=2).delay_ms == pytest.approx(
        (400 if coding else 300) * 0.0049  # uncoded, nobody waits for B's data to come back to B
    )


def test_a_detour_is_taken_to_save_a_wavelength_or_to_meet_their_limit():
    square = Instance(1, [Group("x", senders={"A": 2}, receivers=["C"])], list("ABCD"), km=[5, 5, 5, 5])
    assert ringcode.plan(square, "unicast", fibres=2).wavelengths == 1
    lopsided = replace(square, km=[5, 5, 50, 50])
    assert ringcode.plan(lopsided, "unicast", fibres=2).longest_km == 10
    assert ringcode.plan(lopsided, "unicast", fibres=2, max_wavelengths=1).longest_km == 100
    with pytest.raises(LimitError, match="uses 2 wavelengths"):
        ringcode.plan(lopsided, "unicast", fibres=2, max_wavelengths=1, max_km=99)


def test_a_scheme_of_your_own_is_protected_too():
    def direct(instance, options):
        builder = PlanBuilder(instance, options)
        for group in instance.groups:
            for sender in group.senders:
                builder.send(sender, group.receivers, ringcode.data(group, sender))
        return builder.build()

    assert ringcode.plan(RING, direct, protection="duplicated").ports == 2 * ringcode.plan(RING, direct).ports


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_taps": 2}, "has 3 taps, but max_taps is 2"),
        ({"max_km": 100}, "km forward to .*, but max_km is 100"),
        ({"max_km": 100, "protection": "switched"}, "but max_km is 100"),
        ({"relays": []}, "passes on others' data but is not among relays"),
    ],
)
def test_a_broken_limit_is_named(options, message):
    with pytest.raises(LimitError, match=message):
        ringcode.plan(RING, "one-hub", **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_km": 100}, "max_km=100 is in the way: no lightpaths that short lead from 'B' to 'A'.*fibres=2"),
        ({"max_km": 250, "protection": "switched"}, "max_km=250 is in the way.*the long way round"),
        ({"hub": "C", "relays": ["D"]}, "relays is in the way: the hub passes on"),
    ],
)
def test_the_limit_in_the_way_is_named(options, message):
    with pytest.raises(LimitError, match=message):
        ringcode.plan(replace(NEIGHBOURS, hub=options.pop("hub", None)), effort=0.01, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"relays": ["Hh"]}, "'Hh', which is not on the ring. Did you mean 'H'"),
        ({"max_km": 10}, "needs the length of each span"),
        ({"fibres": 1, "protection": "switched"}, "needs two fibres"),
        ({"fibres": 0}, "must be 1 or 2"),
        ({"protection": "swiched"}, "Did you mean 'switched'"),
        ({"spacing": 75}, "100 or 50"),
        ({"relay_ms": -1}, "relay_ms is -1"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        ringcode.plan(chain(), "exact", **options)


def test_a_plan_past_the_c_band_is_warned_of():
    many = Instance(1, [Group("x", senders={"A": 49}, receivers=["B"])])
    assert "needs 49 channels, but the C band holds 48" in warnings(ringcode.plan(many, "unicast"))[0]
    close = ringcode.plan(many, "unicast", spacing=50)
    assert not warnings(close)
    assert ringcode.tables(close)["lightpaths"].set_index("channel")["thz"][["C13", "C13.5", "C31"]].tolist() == [
        191.3, 191.35, 193.1,
    ]  # fmt: skip


def _one_way(taps, protection):
    return [Directions(taps, ())] * protection.copies


FAULTS = {
    "a switch with one input": ("switched", lay, "protected", _one_way, "A cut between 'A' and 'B' takes down"),
    "both copies on one fibre": ("duplicated", lay, "protected", _one_way, "A cut between 'A' and 'B' takes down"),
    "switched lightpaths that share": ("switched", lay, "_switched_wavelengths", lambda p: [0] * len(p), "clash"),
    "a backward fibre that is ignored": ("none", Distances, "mask", lambda *given: 0, "backward fibre's link"),
    "copies on one wavelength": ("duplicated", lay, "colour", lambda arcs, sites: [0] * len(arcs), "clash"),
    "a tap on no fibre": ("none", directions, "shorter_ways", lambda w, s, taps: Directions(taps[1:], ()), "must list"),
    "a tap on both": ("none", directions, "shorter_ways", lambda w, s, taps: Directions(taps, taps), "has no switch"),
}  # fmt: skip


@pytest.mark.parametrize("name", FAULTS)
def test_the_checker_catches_a_fault_planted_in_the_fibre_layer(monkeypatch, name):
    protection, owner, attribute, spoilt, fault = FAULTS[name]
    assert ringcode.plan(RING, "hsm", fibres=2, protection=protection)
    monkeypatch.setattr(owner, attribute, spoilt)
    monkeypatch.setattr(directions, "MOST_PASSES", 0)
    with pytest.raises(CheckError, match=fault):
        ringcode.plan(RING, "hsm", fibres=2, protection=protection)


def test_the_checker_measures_distances_for_itself(monkeypatch):
    monkeypatch.setattr(Distances, "forward", lambda *given: 1)
    with pytest.raises(LimitError, match="runs 544 km forward"):
        ringcode.plan(NEIGHBOURS, "unicast", fibres=2, max_km=10)


def _drop_a_copy(plan):
    copy = plan["lightpaths"].pop(1)
    plan["lightpaths"][0]["backward"] = copy["backward"]


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (_drop_a_copy, "A failure of the port of lightpath 0 at"),
        (lambda plan: plan["lightpaths"].pop(), "has no copy on the other fibre"),
        (lambda plan: plan.update(protection="switched"), "on one fibre only"),
        (lambda plan: plan.update(fibres=1), "has one fibre"),
        (lambda plan: plan.update(longest_km=1), "longest_km 1, but"),
        (lambda plan: plan.update(delay_ms=0.01), "delay_ms 0.01, but"),
        (lambda plan: plan.update(relay_ms=5), "delay_ms"),
        (lambda plan: plan.update(transceivers=1), "transceivers 1, but"),
        (lambda plan: plan["delays_ms"].update(x=9), "for group 'x' the delay 9"),
        (lambda plan: plan["lightpaths"][2].update(km=1), "for lightpath 2 km 1"),
        (lambda plan: plan["lightpaths"][2].update(thz=190), "for lightpath 2 thz 190"),
        (lambda plan: plan["lightpaths"][0].update(positions=[9]), "one position for each slot"),
        (lambda plan: plan["limits"].update(max_km=50), "max_km is 50"),
        (lambda plan: plan["limits"].update(relays=[]), "not among relays"),
        (lambda plan: plan.update(assumptions=["Two fibres, unprotected."]), "but has fibres 2 and protection dup"),
        (lambda plan: plan.update(cuts=[]), "states cuts"),
    ],
)
def test_a_false_statement_about_the_fibre_is_a_fault(damage, fault):
    ringcode.save(ringcode.plan(RING, "star", protection="duplicated"), "plan.json")
    plan = json.loads(Path("plan.json").read_text())
    damage(plan)
    with pytest.raises(CheckError, match=fault):
        ringcode.check(plan)


def test_a_plan_file_stays_in_format_1_unless_it_needs_more():
    released = json.loads((ROOT / "tests/fixtures/v1/plan.json").read_text())
    ringcode.save(ringcode.plan(chain(), "exact"), "plan.json", port_price=1)
    plain = json.loads(Path("plan.json").read_text())
    assert plain["format"] == 1
    assert plain.keys() - {"price"} == released.keys() - {"price"}
    assert plain["lightpaths"][0].keys() == released["lightpaths"][0].keys()
    for options in ({"fibres": 2}, {"max_taps": 9}, {"spacing": 50}, {"minimise": "transceivers"}):
        assert ringcode.plan(chain(), "exact", **options).to_dict()["format"] == 2


def test_only_the_limit_that_no_plan_can_meet_is_blamed():
    circuits = [("D", 1, "A"), ("A", 1, "D"), ("B", 3, "D"), ("D", 1, "B"), ("D", 4, "AC")]
    groups = [Group(site + to, senders={site: rate}, receivers=list(to)) for site, rate, to in circuits]
    instance = Instance(4, groups, list("ABCD"), km=[24, 30, 40, 8])
    limits = Limits(max_hops=1, max_km=69, relays=("D",))
    star = ringcode.plan(instance, "star")
    broken = broken_limits(star, limits)
    assert {"max_hops", "max_km"} <= broken.keys()
    (reason,) = obstacles(star, Options(limits=limits), broken)
    assert reason.startswith("max_km=69 is in the way: no lightpaths that short")


@pytest.mark.parametrize(("line", "g", "fits"), [("OTU4", 80, True), ("OTUC4", 80, False), ("OTUC8", 160, False)])
def test_channels_of_50_ghz_are_advised_only_for_a_line_that_fits_them(line, g, fits):
    many = Instance(g, [Group("bulk", senders={"A": 50 * g}, receivers=["B"])], line=line)
    [warning] = warnings(ringcode.plan(many, "unicast"))
    assert ("spacing=50" in warning, "a faster line" in warning) == (fits, line != "OTUC8")
    assert ("too wide for channels of 50 GHz" in "".join(warnings(ringcode.plan(many, "unicast", spacing=50)))) != fits
