"""Compiling LaTeX."""

import re
import shutil
import subprocess
from pathlib import Path

from support import skip_outside_ci


def compiled(body, width_mm, packages=""):
    """LaTeX's complaints about what does not fit, in a document whose text has this width."""
    if not shutil.which("pdflatex"):
        skip_outside_ci("No pdflatex was found. Install texlive-latex-base.")
    start = rf"\documentclass{{article}}{packages}\setlength{{\textwidth}}{{{width_mm}mm}}\begin{{document}}\sloppy"
    Path("paper.tex").write_text(f"{start}\n{body}\n\\end{{document}}\n")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper.tex"], capture_output=True, timeout=120)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-2000:]
    return re.findall(r"Overfull \\hbox.*|Float too large.*", Path("paper.log").read_text(errors="replace"))
