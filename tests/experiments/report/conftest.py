import random
from pathlib import Path

import pytest
from command_line import UNTRACKED

from hedgerow.experiments.cli import main

# The least x with share · x ≥ 8. The samples give a box of 1 ± scale / 2.
MODEL = """\
import pyomo.environ as pyo
from hedgerow.framework import Problem
model = pyo.ConcreteModel()
model.share = pyo.Param(initialize=1.0, mutable=True)
model.x = pyo.Var(bounds=(0, 100))
model.enough = pyo.Constraint(expr=model.share * model.x >= 8)
model.cost = pyo.Objective(expr=model.x)
problem = Problem(model, [model.share], units={"cost": "EUR"})
"""


@pytest.fixture
def hedgerow_on_shares(tmp_path, monkeypatch):
    """Runs the command on MODEL, with ten test samples, and returns the folder of its results."""
    monkeypatch.chdir(tmp_path)
    Path("plan.py").write_text(MODEL)
    shares = random.Random(0).sample(
        ["0.5\n", "1.5\n"] * 100, 200
    )  # in turn, they would be dependent
    Path("past.csv").write_text("share\n" + "".join(shares))
    Path("new.csv").write_text("share\n0.4\n0.6\n0.7\n0.9\n" + "1.1\n" * 6)
    problem = ["problem=pyomo", "problem.file=plan.py", "problem.samples=past.csv"]
    places = ["hydra.run.dir=out", "hydra.sweep.dir=out", "hydra/launcher=basic"]

    def run(*words, tracked=False):
        tracking = [] if tracked else [UNTRACKED]
        main([*words, *problem, "problem.test_samples=new.csv", *places, *tracking])
        return tmp_path / "out"

    return run
