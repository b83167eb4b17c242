"""`problem.sampler` and folds on the command line. The plan orders the largest sample."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command_line import UNTRACKED

from hedgerow.experiments.cli import main
from hedgerow.framework import Result

SAMPLER = """
def draw(rng, count):
    demand = rng.uniform(0, 10, count)
    return {"demand": demand}
"""
MODEL = """
import pyomo.environ as pyo
from hedgerow.framework import Problem
def build_model():
    demand = 5.0
    m = pyo.ConcreteModel()
    m.order = pyo.Var()
    m.enough = pyo.Constraint(expr=m.order >= demand)
    m.cost = pyo.Objective(expr=m.order)
    return m
"""
STATED = "problem = Problem(build_model, ['demand'], sampler=draw, draws=7, seed=4)\n"
SCIPY = "from scipy import stats\nlaw = stats.uniform(0, 10)\n"
RUN = ("problem=pyomo", "problem.file=sub/plan.py", "uncertainty=scenarios", UNTRACKED)
DRAWS = ("problem.uncertain=[demand]", "problem.draws=7", "problem.seed=4")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sub").mkdir()
    Path("sub/laws.py").write_text(SAMPLER)


def run(text, *words):
    Path("sub/plan.py").write_text(text)
    return main([*RUN, "hydra.run.dir=out", *words])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MODEL + SAMPLER, (*DRAWS, "problem.sampler=draw")),
        (MODEL, (*DRAWS, "problem.sampler=sub/laws.py:draw")),
        (MODEL, (*DRAWS, "problem.sampler=laws.py:draw")),
        (MODEL + SCIPY, (*DRAWS, "problem.sampler=law")),
        (MODEL + SAMPLER + STATED, ()),
    ],
)
def test_the_sampler_is_found(text, words):
    assert run(text, *words) == 0
    result = Result.open("out")
    largest = np.random.default_rng([1, 4]).uniform(0, 10, 7).max()
    assert result.points[0].objectives["cost"] == pytest.approx(largest)
    assert any("drawn with seed 4" in note for note in result.notes)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (MODEL + SAMPLER, "drew", "Did you mean draw?"),
        (MODEL, "none.py:draw", "names no function in a file"),
        (SAMPLER.replace("uniform", "unifrm") + MODEL, "draw", "plan.py, line 3: AttributeError"),
    ],
)
def test_mistakes_are_explained(text, name, message, capsys):
    assert run(text, *DRAWS, f"problem.sampler={name}") != 0
    assert message in " ".join(capsys.readouterr().err.split())


@pytest.mark.slow
def test_a_sweep_runs_every_fold():
    Path("seen.csv").write_text("demand\n1\n2\n3\n")
    table = ("problem.uncertain=[demand]", "problem.samples=seen.csv", "problem.folds=3")
    assert run(MODEL, *table, "hydra/launcher=basic", "hydra.sweep.dir=all", "-m") == 0
    assert pd.read_csv("all/comparison.csv")["problem.fold"].tolist() == [0, 1, 2]
    costs = [Result.open(f"all/{fold}").points[0].objectives["cost"] for fold in range(3)]
    assert sorted(costs) == pytest.approx([2, 3, 3])
