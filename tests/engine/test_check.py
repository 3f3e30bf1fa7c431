import pytest

import ringcode
from ringcode import CheckError, Group, Instance
from ringcode_engine.base.gf256 import Span, scale
from support import chain


def slot(*terms):
    return {"group": "video", "terms": [list(term) for term in terms]}


def sound():
    """Written out in full, so that the checker is not judged by the product's own plans."""
    up = [{"source": s, "receivers": ["H"], "wavelength": w, "slots": [slot((s, 0, 1))]} for w, s in enumerate("ABC")]
    code = [slot(("A", 0, 1), ("B", 0, 1)), slot(("B", 0, 1), ("C", 0, 1))]
    return {
        "format": 1, "instance": chain().to_dict(), "topology": "hub", "scheme": "exact", "coding": True, "ports": 10,
        "lower_bound": 10, "status": "optimal", "hops": 2, "wavelengths": 3,
        "lightpaths": [*up, {"source": "H", "receivers": ["A", "B", "C"], "wavelength": 2, "slots": code}],
    }  # fmt: skip


def test_a_sound_plan_passes():
    assert ringcode.check(sound()).ports == 10


def test_any_independent_coefficients_decode():
    plan = sound()
    plan["lightpaths"][3]["slots"] = [
        slot(("A", 0, 1), ("B", 0, 1), ("C", 0, 1)),
        slot(("A", 0, 1), ("B", 0, 2), ("C", 0, 200)),
    ]
    assert ringcode.check(plan).hops == 2


@pytest.mark.parametrize(
    ("number", "change", "fault"),
    [
        (0, {"slots": [slot(("A", 0, 1))] * 3}, r"Lightpath 0 .* 3 slots, but a wavelength holds 2"),
        (1, {"wavelength": 0}, r"Lightpath 0 .* lightpath 1 clash on wavelength 0, on the link that leaves 'B'"),
        (3, {"wavelength": 1}, r"Lightpath 3 .* clash on wavelength 1"),
        (0, {"receivers": ["H", "B"]}, r"Lightpath 0 .* bypasses the hub"),
        (0, {"receivers": []}, r"Lightpath 0 .* no receivers"),
        (3, {"receivers": ["A", "B", "C", "C"]}, r"Lightpath 3 .* 'C' 2 times"),
        (3, {"receivers": ["H", "A", "B", "C"]}, r"Lightpath 3 .* its source among"),
        (3, {"receivers": ["A", "B", "Z"]}, r"Lightpath 3 .* 'Z', which is not on the ring"),
        (3, {"receivers": ["A", "C"]}, r"Site 'B' cannot decode 2 units of group 'video'"),
        (0, {"slots": [slot(("B", 0, 1))]}, r"Lightpath 0 .* 'B\[0\]', which its source can never compute"),
        (0, {"slots": [slot(("A", 1, 1))]}, r"Lightpath 0 .* the unit 1"),
        (0, {"slots": [slot(("H", 0, 1))]}, r"'H', which is not in group 'video'"),
        (0, {"slots": [slot(("A", 0, 256))]}, r"the coefficient 256"),
        (0, {"slots": [slot()]}, r"no terms"),
        (0, {"slots": [{"group": "audio", "terms": []}]}, r"unknown group 'audio'"),
        (0, {"wavelength": -1}, r"the wavelength -1"),
        (3, {"slots": [slot(("A", 0, 1), ("B", 0, 1)), slot(("A", 0, 7), ("B", 0, 7))]}, r"Site 'C' cannot decode 2"),
        (3, {"slots": [slot(("A", 0, 1), ("B", 0, 1)), slot(("B", 0, 1), ("C", 0, 0))]}, r"Site 'A' cannot decode 1"),
        (None, {"coding": False}, r"Lightpath 3 .* coded slot"),
        (None, {"ports": 9}, r"states ports 9"),
        (None, {"hops": 1}, r"states hops 1"),
        (None, {"wavelengths": 4}, r"states wavelengths 4"),
        (None, {"downstream": 3}, r"states downstream 3"),
        (None, {"lower_bound": 11}, r"lower_bound 11, above"),
        (None, {"lower_bound": 9}, r"status optimal, but"),
        (None, {"status": "scheme-optimal", "scheme": "ffd"}, r"only exact can prove"),
        (None, {"bill": [{"site": "H", "transmitters": 1, "receivers": 2}]}, r"bill has"),
        (None, {"limits": {"max_hops": 1}}, r"2 hops, but max_hops is 1"),
        (None, {"limits": {"max_wavelengths": 2}}, r"3 wavelengths, but"),
    ],
)
def test_each_kind_of_damage_is_named(number, change, fault):
    plan = sound()
    (plan if number is None else plan["lightpaths"][number]).update(change)
    with pytest.raises(CheckError, match=fault):
        ringcode.check(plan)


def test_two_sites_cannot_vouch_for_each_other():
    plan = sound() | {"topology": "unhubbed"}
    plan["lightpaths"] = [
        {"source": source, "receivers": [other], "wavelength": 0, "slots": [slot(("C", 0, 1))]}
        for source, other in ("AB", "BA")
    ]
    with pytest.raises(CheckError, match=r"(?s)Lightpath 0 .* never compute.*Lightpath 1 .* never compute"):
        ringcode.check(plan)


def test_a_cut_client_breaks_the_limit():
    plan = ringcode.plan(Instance(4, [Group("g", ["A", "B", "C"], 3)]), "ffd", topology="hub", coding=False).to_dict()
    with pytest.raises(CheckError, match="cuts the client of 'B'"):
        ringcode.check(plan | {"limits": {"whole_clients": True}})


def test_a_stronger_bound_is_not_vouched_for():
    plan = ringcode.plan(chain(), "ffd", coding=False).to_dict()
    assert ringcode.unconfirmed(ringcode.check(plan)) == []
    assert "not confirmed" in ringcode.unconfirmed(ringcode.check(plan | {"lower_bound": 14, "status": "optimal"}))[0]


def test_the_field_is_that_of_0x11d():
    def long_multiplication(a, b):
        product = 0
        for bit in reversed(range(8)):
            product = (product << 1) ^ (0x11D if product & 0x80 else 0) ^ (a if b >> bit & 1 else 0)
        return product

    assert all(scale(a, b) == long_multiplication(a, b) for a in range(256) for b in range(256))


def test_a_span_decodes_only_what_it_can():
    span = Span(payload_bytes=1)
    assert span.learn(0x0302, scale(17, 2) ^ scale(99, 3))
    assert span.compute(0x0001) is None
    assert not span.learn(scale(0x0302, 9), 0)
    assert span.learn(0x0100, 99)
    assert span.compute(0x0001) == 17
