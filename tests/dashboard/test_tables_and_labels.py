"""Greek letters, subscripts and marked values, in pictures and in LaTeX."""

import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree as ET

import pytest

import ringcode
from latex import compiled
from own_study import swept
from ringcode_dashboard.reports.latex import escaped
from ringcode_dashboard.wording.symbols import GREEK, typeset
from support import rows, skip_outside_ci


@pytest.mark.parametrize(
    ("typed", "latex"),
    [
        ("θ", r"$\theta$"),
        (r"\Delta t", r"$\Delta$ t"),
        (r"$\lambda_1$ = 5 µs", r"$\lambda$\textsubscript{1} = 5 $\mu$s"),
        ("r_max and x₂", r"r\textsubscript{max} and x\textsubscript{2}"),
        ("T_d, $w_{i,j}$", r"T\textsubscript{d}, w\textsubscript{i,j}"),
        (r"$\mu$s, $\tau_{\max}$, $\sigma^2$", r"$\mu$s, $\tau$\textsubscript{max}, $\sigma$\textsuperscript{2}"),
        (r"$\lambda_{\mathrm{in}} \le 0.6$", r"$\lambda$\textsubscript{in} $\leq$ 0.6"),
        ("\theta and \beta\x01", r"$\theta$ and $\beta$ "),
        (r"$\bar{\tau}$", r"\$\textbackslash{}bar\{\textbackslash{}tau\}\$"),
        ("my_study costs $5 or $6", r"my\_study costs \$5 or \$6"),
        (r"\input{x} x_{\input}", r"\textbackslash{}input\{x\} x\_\{\textbackslash{}input\}"),
    ],
)
def test_only_greek_letters_and_subscripts_are_typeset(typed, latex):
    assert escaped(typeset(typed)) == latex


def test_a_picture_sets_subscripts_low():
    ringcode.figure(swept(), "f.svg", x="theta", y="ports", x_label=r"$\theta_c$ <b>", labels={"Greedy": "G_1"})
    spans = [(span.text, span.get("font-size")) for span in ET.parse("f.svg").iter("{http://www.w3.org/2000/svg}tspan")]
    assert {("θ", None), ("c", "75%"), (" <b>", None), ("1", "75%")} <= set(spans)


def test_a_parameter_and_a_measure_can_be_relabelled_everywhere():
    results, labels = swept(g=[4, 8]), {"theta": r"\Theta", "fairness": "Jain's index"}
    for layout in ({"x": "theta"}, {"x": "g", "by": "theta"}, {"x": "g", "panels": "theta"}):
        picture, table = (
            ringcode.figure(results, name, y="fairness", labels=labels, **layout)[0].read_text()
            for name in ("f.svg", "f.tex")
        )
        assert not re.search(r">[^<]*(theta|fairness)", picture)
        assert all(words in table for words in (r"$\Theta$", "index"))
    table = ringcode.figure(results, "f.tex", y="ports", x="g", x_label="Slots", y_label="Cost")[0].read_text()
    assert all(words in table for words in ("Slots", r"\caption{Cost."))


def test_the_best_value_of_each_measure_is_bold_at_each_setting():
    results, stored = swept(coding=True, g=[4, 8]), rows("out")
    table = {"y": "ports,fairness", "x": "g", "where": {"theta": 0.45}, "schemes": "hsm,Greedy,lower_bound"}
    text = ringcode.figure(results, "t.tex", mark_best=True, higher_is_better="fairness", **table)[0].read_text()
    means = stored.query("theta != 0.1").groupby(["g", "scheme"])[["ports", "fairness"]].mean().groupby("g")
    expected = [value for pair in zip(means["ports"].min(), means["fairness"].max(), strict=True) for value in pair]
    bold = [float(cell) for cell in re.findall(r"\\selectfont ([\d.]+)", text)]
    assert sorted(bold) == pytest.approx(sorted(expected), rel=0.02)
    assert "Bold marks the lowest mean of ports, and the highest mean of fairness." in text
    with pytest.raises(ringcode.InputError, match="Only a table can mark"):
        ringcode.chart(results, y="ports", mark_best=True)


@pytest.mark.parametrize("packages", ["", r"\usepackage{booktabs}"])
def test_a_table_compiles_with_booktabs_and_without(packages):
    if not (shutil.which("kpsewhich") and subprocess.run(["kpsewhich", "booktabs.sty"], capture_output=True).stdout):
        skip_outside_ci("The package booktabs was not found. Install texlive-latex-recommended.")
    labels = {"Greedy": r"Greedy, \theta_b", "hsm": "λ₁ ≤ n_max"}
    caption = " ".join(GREEK.values())
    ringcode.figure(swept(), "t.tex", y="ports", x="theta", labels=labels, caption=caption, mark_best=True, width_mm=89)
    text = Path("t.tex").read_text()
    assert all(f"\n{rule}\n" in text for rule in (r"\toprule", r"\midrule", r"\bottomrule"))
    assert r"$\theta$\textsubscript{b}" in text
    assert not compiled(text, 89, packages)
