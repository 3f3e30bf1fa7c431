"""The Planner's rule: a new ring starts afresh, an edited one says so, and no edit is lost without a question."""

import json

import pytest

import ringcode
from pages import as_link, buttons, control, from_file, link_of, ring_of, text, uploaded
from ringcode_dashboard.pages.link import packed
from support import chain

FIRST = "group,members,rate\nvideo,A;B;C,1"
SECOND = "group,members,rate\nbank,X;Y,1"
MATRIX = ",A,B,C\nA,,2,1\nB,,,1\nC,,,\n"
QUESTION = "Do you want them back?"


def press(page, label):
    return control(page, label).click().run()


@pytest.fixture
def with_hub(visit):
    page = control(from_file(visit, "first.csv", FIRST), "g").set_value(8).run()
    control(page, "Hub").set_value("Depot").run()
    assert ring_of(page)["hub"] == "Depot"
    assert 'Edited: this is first.csv, with your changes to "g" and "Hub".' in text(page)
    assert "The table comes from" not in text(page)
    return page


@pytest.mark.parametrize(("name", "content"), [("second.csv", SECOND), ("first.csv", FIRST)])
def test_a_new_upload_starts_afresh_and_the_edits_can_be_brought_back(with_hub, name, content):
    before, page = ring_of(with_hub), uploaded(with_hub, name, content)
    assert (control(page, "Hub").value, control(page, "g").value) == ("", None)
    assert f"The table comes from {name}." in text(page)
    assert f'Your changes to "g" and "Hub" for first.csv are not used now. {QUESTION}' in text(page)
    assert "Depot" not in ring_of(control(page, "g").set_value(8).run())["ring"]
    assert ring_of(press(page, "Bring them back")) == before
    assert QUESTION not in text(page)


def test_fields_go_to_another_file_only_when_asked(with_hub):
    page = press(uploaded(with_hub, "second.csv", SECOND), 'Use "g" and "Hub" here')
    assert (ring_of(page)["hub"], ring_of(page)["groups"][0]["name"]) == ("Depot", "bank")
    assert QUESTION not in text(control(page, "Hub").set_value("").run())


@pytest.mark.parametrize(
    ("action", "expected"),
    [
        (lambda page: page.file_uploader[0].clear().run(), "Upload a file with your services"),
        (lambda page: uploaded(page, "broken.json", "{"), "broken.json"),
        (lambda page: press(page, "Reset"), "The table comes from first.csv."),
    ],
    ids=["removed", "unreadable", "reset"],
)
def test_whatever_drops_edits_asks_first(with_hub, action, expected):
    before, page = ring_of(with_hub), action(with_hub)
    assert expected in text(page)
    assert "Download the order" not in buttons(page)
    assert ring_of(press(page, "Bring them back")) == before
    assert QUESTION not in text(press(press(page, "Reset"), "Discard them"))


def test_the_kind_of_ring_does_not_give_the_next_file_a_hub(with_hub):
    page = uploaded(control(with_hub, "Kind of ring").set_value("hub").run(), "second.csv", SECOND)
    assert "2 transmitters, 2 receivers" in text(control(page, "g").set_value(8).run())
    assert 'Your changes to "Hub" and "Kind of ring" for first.csv' in text(page)
    assert control(press(page, "Bring them back"), "Kind of ring").value == "hub"


def test_a_hub_that_is_not_in_the_file_is_named(visit):
    page = control(from_file(visit, "ring.csv", "group,members,rate\nvideo,Leeds;York,1"), "g").set_value(8).run()
    assert "is added as a new one. Did you mean 'Leeds'?" in text(control(page, "Hub").set_value("Lees").run())
    assert "Did you mean" not in text(control(page, "Hub").set_value("Depot").run())
    assert "The hub 'Depot' is not among the file's sites" in text(page)


def test_how_a_file_is_read_holds_for_that_file_alone(visit):
    page = control(from_file(visit, "matrix.csv", MATRIX), "g").set_value(8).run()
    control(page, "Circuits run").set_value("One way").run()
    control(page, "Circuits run").set_value("Both ways").run()
    assert (ring_of(page)["g"], ring_of(page)["groups"][0]["members"]) == (8, ["A", "B"])
    assert QUESTION not in text(page)
    uploaded(page, "other.csv", MATRIX)
    assert control(page, "Circuits run").value == "As in the file"
    assert 'Your changes to "g" and "Circuits run" for matrix.csv' in text(page)


@pytest.mark.parametrize(("source", "label", "value"), [("random", "Seed", 2), ("example", "Example", None)])
def test_another_draw_or_example_starts_afresh_too(visit, source, label, value):
    page = control(visit("planner", effort=0.05), "Start from").set_value(source).run()
    before = link_of(control(page, "Hub").set_value("Elsewhere").run())
    control(page, label).set_value(value or control(page, label).options[-1]).run()
    assert "Elsewhere" not in ring_of(page)["ring"]
    press(page, "Bring them back")
    assert (control(page, "Hub").value, link_of(page)) == ("Elsewhere", before)


def test_put_in_service_can_be_undone(visit):
    page = press(visit("planner", instance=as_link(chain()), effort=0.05), "Put in service")
    assert "This plan is in service" in text(page)
    press(page, 'Undo "Put in service"')
    assert "Download the order" in buttons(page)
    assert not [label for label in buttons(page) if label.startswith("Undo")]


def test_the_table_can_start_from_the_ring_in_service(visit):
    kept = json.dumps(ringcode.plan(chain(), "star").to_dict())
    page = press(uploaded(visit("planner", effort=0.05), "kept.json", kept, -1), "Start from its ring")
    assert ring_of(page) == chain().to_dict()


def test_undoing_an_upload_gives_back_the_plan_in_service_and_the_settings(visit):
    page = press(visit("planner", instance=as_link(chain()), effort=0.05, max_wavelengths=7), "Put in service")
    uploaded(page, "kept.json", json.dumps(ringcode.plan(chain(), protection="switched").to_dict()), -1)
    assert (control(page, "Protection").value, control(page, "Most wavelengths").value) == ("switched", None)
    page.file_uploader[-1].clear().run()
    assert "Download the order" in buttons(page)
    assert "kept.json has" in text(press(page, "Undo the plan's removal"))
    assert "The plan in service has" in text(press(page, "Undo the plan's upload"))
    assert (control(page, "Protection").value, control(page, "Most wavelengths").value) == ("none", 7)


@pytest.mark.parametrize(
    ("row", "needed"),
    [
        ({"group": "video"}, 'a "Rate" and its "Members" (or "From" and "To").'),
        ({"group": "video", "rate": "10GbE"}, 'its "Members" (or "From" and "To").'),
        ({"members": "A; B"}, 'a "Rate".'),
        ({"rate": "10GbE", "from": "A"}, 'a site under "To".'),
        ({"rate": "10GbE", "to": "A"}, 'a site under "From".'),
    ],
)
def test_a_half_typed_row_gets_a_prompt_and_no_order(visit, row, needed):
    rows = [{"group": "whole", "members": "A; B", "rate": "10GbE"}, {}, row]
    typed = {"rows": rows, "line": "OTU4", "g": None, "hub": "", "ring": "", "km": ""}
    page = visit("planner", unfinished=packed(json.dumps(typed)))
    assert f"Row 3 of the table still needs {needed}" in text(page)
    assert not page.error
    assert "Download the order" not in buttons(page)


def test_a_gap_in_a_file_is_reported_with_its_place_in_the_file(visit):
    page = from_file(visit, "gap.csv", f"{FIRST}\nbank,A;B,")
    assert "gap.csv, row 3" in text(page)
    assert "still needs" not in text(page)


def test_a_change_that_brings_in_coding_says_so_first(visit):
    ring = ringcode.Instance(2, [ringcode.Group("old", ["X", "Y"], 2)], ["X", "Y", "H", "A", "B"], "H")
    grown = ringcode.Instance(2, [*ring.groups, ringcode.Group("new", ["A", "B"], 2)], ring.ring, "H")
    kept = ringcode.plan(ring, "star", coding=False).to_dict()
    page = uploaded(visit("planner", instance=as_link(grown), effort=0.05), "kept.json", json.dumps(kept), -1)
    assert "brings in coding" not in text(page)
    said = text(control(page, "Allow coding").set_value(True).run())
    assert said.index("This change brings in coding") < said.index("15 ports")
    assert "Without coding, the ring would have 16 ports in place of 15." in said
