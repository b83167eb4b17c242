import shutil
import subprocess

import pytest

from hedgerow.framework.comparison.latex import escaped, latex_tables

NAMES = [
    "R&D 50% $x_1^2$ #{a}~\\input",
    "[north] <a|b>",
    "*CO₂ (€) μ Δ",
    "Zürich Łódź ą",
    "تهران 北",
]


def test_names_are_escaped():
    assert escaped("a_b & 5%\n\n\\x") == r"a\_b \& 5\% \textbackslash{}x"
    assert escaped("CO₂ é γ 北") == r"CO2 \'{e} $\gamma$ (U+5317)"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on the PATH")
def test_the_tables_compile_with_no_package(tmp_path):
    rows = [[name, "3 of 3", *["-1.0% ± 0.2%"] * len(NAMES)] for name in NAMES]
    tables = latex_tables(["configuration", "solved", *NAMES], rows, " ".join(NAMES))
    (tmp_path / "paper.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}\n{tables}\n\\end{{document}}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-1000:]
