"""The figures of a scenario tree, and of a front on its test samples."""

from pathlib import Path

import pytest
from browser import figures_of, text_of, traces
from command_line import UNTRACKED

from hedgerow.experiments.cli import main

MODEL = """
import pyomo.environ as pyo

model = m = pyo.ConcreteModel()
m.d = pyo.Param([1, 2], initialize=5, mutable=True)
m.clean, m.dirty = pyo.Var([0, 1], bounds=(0, 9)), pyo.Var([1, 2], bounds=(0, None))
m.cover = pyo.Constraint([1, 2], rule=lambda m, t: m.clean[t - 1] + m.dirty[t] >= m.d[t])
m.cost = pyo.Objective(expr=3 * sum(m.clean.values()) + sum(m.dirty.values()))
m.emissions = pyo.Objective(expr=sum(m.dirty.values()))
"""


def test_the_report_draws_both(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("model.py").write_text(MODEL)
    Path("paths.csv").write_text("d[1],d[2]\n2,2\n2,4\n6,4\n6,8\n")
    Path("later.csv").write_text("d[1],d[2]\n3,3\n7,9\n")
    words = ["problem=pyomo", "problem.file=model.py", "problem.uncertain=[d]", "measure=mean"]
    words += ['problem.stages=[["clean[0]"],["d[1]","dirty[1]","clean[1]"],["d[2]","dirty[2]"]]']
    words += ["problem.samples=paths.csv", "problem.test_samples=later.csv", "test_tail=0.5"]
    words += ["uncertainty=scenarios", "scalarizer.grid=0", "hydra.run.dir=out", UNTRACKED]
    assert main(words) == 0
    assert "worst 50%" in capsys.readouterr().out and "worst 50%" in text_of(
        Path("out/report.html")
    )
    figures = figures_of(Path("out/report.html"))
    assert figures["The scenario tree"]["data"][1]["x"] == [1, 2, 2, 3, 3, 3, 3]
    (tested,) = traces(figures["The front"], "on the test samples")
    assert (tested["x"][0], tested["y"][0]) == pytest.approx((11, 11))  # all is met by `dirty`
