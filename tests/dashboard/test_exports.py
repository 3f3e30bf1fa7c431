import re
import struct
from pathlib import Path
from xml.etree import ElementTree

import pytest

import ringcode
from commands import printed
from ringcode_dashboard.pages import widgets
from support import HOSTILE, cli, experiment, hostile


def svg_text(path):
    return " ".join(ElementTree.parse(path).getroot().itertext())


def test_an_exported_chart_stands_alone(paper_folder):
    ringcode.save_chart(ringcode.chart(paper_folder, "lines", study="III"), "chart.svg")
    text = svg_text("chart.svg")
    for words in (
        "Study III",
        "exact with coding against exact without",
        "Saving (% of downstream ports)",
        "Ring size (mean sites)",
        "g (units per wavelength)",
        "Published",
        "500 trials",
        "seed 1",
    ):
        assert words in text


def test_a_journals_width_and_font_without_the_title(paper_folder):
    chart = ringcode.chart(paper_folder, "heat-map", study="IV", scheme="relay", baseline="hsm")
    for name in ("chart.svg", "chart.png", "chart.pdf"):
        ringcode.save_chart(chart, name, width_mm=89, font_size=7, title=False)
    assert ElementTree.parse("chart.svg").getroot().get("width") == "252pt"
    assert set(re.findall(r'font-size="(\d+)px"', Path("chart.svg").read_text())) == {"7"}
    assert "Study IV" not in svg_text("chart.svg")
    assert struct.unpack(">I", Path("chart.png").read_bytes()[16:20])[0] == pytest.approx(89 / 25.4 * 300, abs=3)
    assert b"/MediaBox [0 0 252 " in Path("chart.pdf").read_bytes()


def test_charts_are_valid_altair(paper_folder):
    plan = ringcode.plan(hostile(), "hsm")
    charts = [ringcode.chart(paper_folder, kind) for kind in ("headline", "lines", "heat-map", "spread", "replication")]
    assert all(
        chart.to_dict()["title"]["text"]
        for chart in (*charts, ringcode.chart(plan), ringcode.chart(plan, "wavelengths"))
    )
    with pytest.raises(ringcode.InputError, match="Loosen the choice"):
        ringcode.chart(paper_folder, where={"g": 5})


def test_the_report_with_its_charts_and_tables(paper_folder):
    cli("report", paper_folder, "--charts", "charts", "--formats", "svg,csv", "--latex", "tables")
    page = Path("report.html").read_text()
    assert page.count("<svg") == len(list(Path("charts").glob("*.svg"))) == len(list(Path("charts").glob("*.csv"))) > 20
    figures = ringcode.replication(paper_folder)
    assert page.count("class=marked") == (~figures["agrees"]).sum() + (~figures["saving_agrees"]).sum() // 2
    assert "Table V&#39;s means replicate, but its savings do not." in page
    assert not re.search(r"<script|(src|href)=", page)
    assert Path("tables/table-iv-hsm.tex").read_text().count(r"\\") == 1 + 36


def test_a_studys_name_stays_text_and_one_trial_still_charts():
    results = ringcode.sweep(experiment(name=" ".join(HOSTILE), trials=1), "out", in_process=True, quiet=True)
    ringcode.report(results, charts="charts", formats=["csv", "svg"], latex="tables")
    assert "<script" not in Path("report.html").read_text()
    assert r"a\_b \& 50\% \textbackslash{}input\{x\}" in Path("tables/savings.tex").read_text()
    assert "\n'=A1" in Path("charts/coding-saving.csv").read_text()
    assert ",'=A1" in printed("summary", "out", "--csv").stdout


def test_a_plan_draws_itself_with_its_names_as_text():
    plan = ringcode.plan(hostile(), "hsm")
    Path("notebook.svg").write_text(plan._repr_svg_())
    assert "=A1" in svg_text("notebook.svg")
    ringcode.save(plan, "plan.html")
    page = Path("plan.html").read_text()
    assert "<script" not in page
    assert all(words in page for words in ("&lt;script&gt;", "unprotected", "transceivers", "code word"))


def test_the_offline_page_keeps_the_width_the_title_and_the_selected_point(visit, monkeypatch):
    def offline(page):
        with monkeypatch.context() as patch:
            patch.setattr(widgets.st, "session_state", {"widgets.view": page.session_state["widgets.view"]})
            return ElementTree.fromstring(re.search("<svg.*</svg>", widgets._offline_view(), re.DOTALL)[0])

    for title in ("yes", "no"):
        picture = offline(visit("compare", study="V", width_mm=89, title=title))
        assert (picture.get("width"), "Table V" in "".join(picture.itertext())) == ("252pt", title == "yes")
    plain, picked = (offline(visit("savings", study="III", **point)) for point in ({}, {"point": "40|8"}))
    assert len(picked.findall(".//{*}path")) == len(plain.findall(".//{*}path")) + 1
