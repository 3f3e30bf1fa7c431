"""The pictures of a plan, and the page that an installer gets."""

import itertools
import re
from pathlib import Path

import ringcode
from ringcode import Group, Instance
from ringcode_dashboard.figures import renderer
from ringcode_dashboard.figures.export import figure_file
from ringcode_dashboard.figures.plans.html_legend import take_key
from ringcode_dashboard.figures.plans.ring import ring_figure, wavelength_figure
from ringcode_dashboard.figures.style import Style
from support import chain

RING = Instance(1, [Group("x", list("ABCD"), 1), Group("tv", senders={"E": 3}, receivers=["A", "B"])])


def test_every_arc_has_its_number_and_the_legend_names_the_fibres():
    plan = ringcode.plan(RING, "star", protection="switched")
    texts = re.findall(r">([^<>]+)</text>", plan.draw())
    assert {"Forward fibre", "Backward fibre", "C13", "Tap (receiver)"} < set(texts)
    assert all(texts.count(str(number)) == 4 for number in range(len(plan.lightpaths)))  # two arcs, each with an edge


def test_neighbouring_wavelengths_differ_in_colour_across_the_two_fibres_too():
    eight = Instance(1, [Group("x", senders={"A": 8}, receivers=["B"])], list("ABC"))
    plan = ringcode.plan(eight, "unicast", protection="duplicated")
    for figure in (ring_figure(plan), wavelength_figure(plan)):
        chart = figure.chart.to_dict()
        fills = (layer.get("encoding", {}).get("fill", {}) for layer in chart["layer"])
        scale = next(fill["scale"] for fill in fills if fill.get("field") == "channel")
        colour = dict(zip(scale["domain"], scale["range"], strict=True))
        rows = chart["data"].get("values") or chart["datasets"][chart["data"]["name"]]
        lanes = dict(sorted((row["lane"], colour[row["channel"]]) for row in rows))
        assert len(lanes) == 16
        assert all(one != other for one, other in itertools.pairwise(lanes.values()))


def test_the_page_has_the_total_and_each_sites_work():
    plan = ringcode.plan(RING, "unicast", protection="duplicated")
    ringcode.save(plan, "order.html", port_price=1000, currency="<EUR>")
    page = Path("order.html").read_text()
    assert f"<td>{plan.ports * 1000:,} &lt;EUR&gt;</td>" in page
    assert re.findall("<h2>At (.*?)</h2>", page) == list(RING.ring)
    assert page.count("<h3>Cross-connects</h3>") == len(RING.ring)
    assert page.count("This is the backward fibre") >= 2
    assert "<h3>Slots</h3>" not in page


def test_the_legends_leave_the_picture_on_a_page_and_stay_in_its_files():
    figure = ring_figure(ringcode.plan(chain(), "star", protection="switched"))
    spec, key = take_key(figure.spec)
    on_page, in_file = renderer.svg(spec), figure_file(figure, ".svg", Style()).decode()
    for name in ("Tap (receiver)", "Backward fibre", "C13"):
        assert (f">{name}<" in key, f">{name}<" in on_page, f">{name}<" in in_file) == (True, False, True)
    for suffix, start in {".pdf": b"%PDF", ".csv": b"lightpath,"}.items():
        assert figure_file(figure, suffix, Style()).startswith(start)
