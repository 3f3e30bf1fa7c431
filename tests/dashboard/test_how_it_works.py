"""The worked examples say only what their plans bear out."""

import re
from functools import reduce
from operator import xor

import pytest

import ringcode
from pages import link_of, said
from ringcode_dashboard.pages.lessons.decoding import simplest_decoding
from ringcode_engine.samples.examples import one_group
from ringcode_engine.verify.delivery import deliver

BYTES = r"\b[0-9a-f]{2} [0-9a-f]{2}\b"


def text(visit, **query):
    return " ".join(said(visit("how-it-works", **query)).split())


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({"example": "chain"}, ["takes 8 downstream ports down to 4", "A, B and C. Each sends 1 unit"]),
        ({"example": "chain", "chain_g": 3}, ["coding saves nothing"]),
        ({"example": "multicast"}, ["takes 4 transmitters down to 3"]),
        ({"example": "sharing"}, ["takes 23 ports down to 19", "3 B, C and G 1 unit 4 D and F 2 units"]),
        ({"example": "relay"}, ["takes 24 ports down to 18", "It has 3 without coding, and 2 with it"]),
    ],
)
def test_the_worked_examples(visit, query, expected):
    page = visit("how-it-works", step=1, **query)
    for words in (*expected, "L. Long and A. E. Kamal"):
        assert words in " ".join(said(page).split())
    assert link_of(page)["step"] == "1"


@pytest.mark.parametrize("example", ["chain", "multicast"])
def test_the_decoding_on_the_page_adds_up(visit, example):
    [worked] = re.findall(r"Check it by hand(.*)Here \+ is XOR", text(visit, example=example))
    *parts, result = (int(found.replace(" ", ""), 16) for found in re.findall(BYTES, worked))
    assert len(parts) == 2
    assert reduce(xor, parts) == result


@pytest.mark.parametrize(("scheme", "n", "r", "g"), [("exact", 5, 2, 4), ("relay", 6, 3, 8), ("relay", 9, 3, 8)])
def test_a_decoding_gives_the_senders_own_bytes(scheme, n, r, g):
    plan = ringcode.plan(one_group(n, r, g, hub=scheme == "exact"), scheme)
    story = deliver(plan.instance, plan.lightpaths, narrate=True).story
    found, parts = simplest_decoding(plan, story)
    assert any(part.slot.coded for part in parts)
    assert found._replace(hop=0, site=found.member, payload=reduce(xor, (part.product for part in parts))) in story


def test_a_unit_is_named_with_its_group_where_there_are_several(visit):
    sent = text(visit, example="sharing", step=1).split("What each member has")[0]
    rows = re.findall(rf"(\d) C\[0\] ({BYTES})", sent)
    assert len(dict(rows)) == len(set(rows)) == 2


def test_relays_text_holds_where_nothing_is_relayed(visit):
    found = text(visit, example="relay", relay_n=2, relay_r=8, relay_g=1)
    assert "Here coding saves nothing: 32 ports either way" in found
    assert "Nothing is coded in this plan" in found
    assert "at least 8 receivers. It has 8 without coding, and 8 with it" in found
