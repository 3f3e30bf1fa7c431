"""The checker finds each way in which a design's file can be wrong."""

import json
from functools import cache

import pytest

import ringcode
from designs import circuit, square
from ringcode import Group
from ringcode_engine.orders.order import Order, plan_document


@cache
def written():
    """Its links are 1: A to B on 400G, switched; 2 and 3: B to C, by both ways; and 4: C to D."""
    ring = square(
        circuit("safe", "AB", 2, "100GbE", protection="switched"),
        circuit("main", "BC", max_delay_ms=0.04),
        circuit("spare", "BC", 10, diverse_from="main"),
        Group("feed", senders={"C": 8}, receivers=["D"], client="10GbE"),
    )
    return json.dumps(plan_document(Order(ringcode.plan(ring))))


def document():
    return json.loads(written())


def carrying(plan, name):
    return [path for path in plan["lightpaths"] if any(slot["group"] == name for slot in path["slots"])]


def service(plan, name):
    return next(group for group in plan["instance"]["groups"] if group["name"] == name)


def idle(plan):
    return next(path for path in plan["lightpaths"] if not path["slots"])


def turn_round(paths, wavelength=20):
    for path in paths:
        path.update(forward=path["backward"], backward=path["forward"], wavelength=wavelength)


def unprotect(plan):
    for path, fibre in zip(carrying(plan, "safe"), ("forward", "backward"), strict=True):
        path.update({fibre: [], "protection": "none"})


def swap_returns(plan):
    one, other = (carrying(plan, name)[1] for name in ("main", "spare"))
    one["slots"], other["slots"] = other["slots"], one["slots"]


def share_a_link(plan):
    for main, spare in zip(carrying(plan, "main"), carrying(plan, "spare"), strict=True):
        main.update(slots=main["slots"] + spare["slots"])
        spare.update(slots=[])


FAULTS = {
    "half a link": (lambda plan: plan["lightpaths"].remove(idle(plan)), "faces no card on its line and channel"),
    "two channels": (lambda plan: idle(plan).update(wavelength=30), "faces no card"),
    "two lines": (lambda plan: idle(plan).update(line="400G"), "faces no card"),
    "two routes": (lambda plan: turn_round([idle(plan)], idle(plan)["wavelength"]), "faces no card"),
    "a wrong link number": (lambda plan: idle(plan).update(link=99), "does not share a link's number"),
    "a line that is not sold": (lambda plan: idle(plan).update(line="800G"), "the line '800G'"),
    "a line that is too slow": (
        lambda plan: [path.update(line="100G") for path in carrying(plan, "safe")],
        "has 160 slots",
    ),
    "out of reach": (lambda plan: plan["instance"]["prices"]["lines"][1].update(reach_km=58), "runs 59 km on 400G"),
    "two ways home": (swap_returns, "in one direction only"),
    "no protection": (unprotect, "'safe' must have switched protection, but a cut between"),
    "too little protection": (lambda plan: service(plan, "safe").update(protection="duplicated"), "a failed card at"),
    "late": (lambda plan: turn_round(carrying(plan, "main")), "'main' may take at most 0.04 ms, but takes 0.3087 ms"),
    "one span": (lambda plan: turn_round(carrying(plan, "spare")), "but a cut between 'B' and 'C' takes down both"),
    "one link": (share_a_link, "'spare' must be diverse from 'main'"),
    "an open span": (
        lambda plan: (plan["instance"]["km"].__setitem__(2, None), service(plan, "safe").pop("protection")),
        "crosses the open span after 'C'",
    ),
    "no headroom": (lambda plan: plan["limits"].update(headroom=60), "160 of its 320 slots in use"),
    "cost": (lambda plan: plan.update(cost=1), "states cost 1, but"),
    "cards": (lambda plan: plan.update(cards=1), "states cards 1, but"),
    "a high bound": (lambda plan: plan.update(cost_bound=plan["cost"] + 1), "above its own cost"),
    "optimal without a bound": (lambda plan: plan.update(cost_bound=1), "states cost_status optimal, but"),
    "a site's cost": (lambda plan: plan["bill"][0].update(cost=5), "bill has cost 5 for 'A'"),
    "a site's client ports": (lambda plan: plan["bill"][0].update(client_ports=0), "bill has client_ports 0"),
    "no equipment": (lambda plan: plan.update(equipment=None), "states no equipment"),
}


def test_the_file_is_valid_as_written():
    plan = ringcode.check(document())
    assert (plan.format, plan.cost, plan.cost_status) == (3, 24_000 + 3 * 12_000 + 4 * 1200 + 24 * 300, "optimal")


@pytest.mark.parametrize(("damage", "fault"), FAULTS.values(), ids=FAULTS)
def test_a_fault_is_found(damage, fault):
    damage(plan := document())
    with pytest.raises(ringcode.CheckError, match=fault):
        ringcode.check(plan)


def test_services_that_pass_one_relay_site_are_not_diverse():
    ring = square(circuit("one", "AC", protection="duplicated"), circuit("other", "AC", protection="duplicated"))
    plan = plan_document(Order(ringcode.plan(ringcode.load(ring, hub="B"))))
    ringcode.check(plan)
    service(plan, "other")["diverse_from"] = "one"
    with pytest.raises(ringcode.CheckError, match="but the loss of 'B' takes down both"):
        ringcode.check(plan)


def test_a_solvers_bound_is_unconfirmed_until_it_is_proved_again():
    assert "It rests on a solver" in ringcode.unconfirmed(ringcode.check(document()))[0]
    assert not ringcode.unconfirmed(ringcode.check(document(), prove=True))


def test_proving_again_refutes_a_false_claim_of_the_optimum():
    mesh = square(*(circuit(ends, ends) for ends in ("AB", "AC", "BC")), relay_site=0)
    plan = plan_document(Order(ringcode.plan(mesh, "unicast")))
    assert plan["cost_status"] == "feasible"
    with pytest.raises(ringcode.CheckError, match="the solver found a valid plan that costs 25800"):
        ringcode.check(plan | {"cost_bound": plan["cost"], "cost_status": "optimal"}, prove=True)
