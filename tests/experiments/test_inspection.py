"""`hedgerow inspect`, and the blank table of samples that it suggests."""

import shlex
from pathlib import Path

import pandas as pd
import pytest
from command_line import UNTRACKED, result_json

from hedgerow.experiments.cli import main
from hedgerow.experiments.inspection import inspect_model

PLAN = """\
import pyomo.environ as pyo
need = {"a": 10, "b, c": 20, "idle": 5}
speed, periods, total, colour = 2.0, 2, 100, 7
def main():
    m = pyo.ConcreteModel()
    m.price = pyo.Param(initialize=3)
    m.x = pyo.Var(["a", "b, c"], bounds=(0, None))
    m.rest = pyo.Var(range(periods), domain=pyo.Integers)
    m.meet = pyo.Constraint(["a", "b, c"], rule=lambda m, i: m.x[i] >= need[i])
    m.time = pyo.Constraint(expr=m.x["a"] / speed <= 50)
    m.balance = pyo.Constraint(expr=m.rest[0] + m.rest[1] == total)
    m.cost = pyo.Objective(expr=m.price * sum(m.x.values()))
    pyo.SolverFactory("absent").solve(m)
if __name__ == "__main__":
    main()
"""
pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my plan.py").write_text(PLAN)


def commands(printed):
    lines = printed.replace("\\\n", "").splitlines()
    return [shlex.split(line)[1:] for line in lines if line.startswith("  hedgerow")]


def test_it_says_what_each_piece_of_data_touches(capsys):
    assert main(["inspect", "my plan.py"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    for part in [
        "variables 4, of which 2 integer rows 4, of which 1 with = objectives cost (min)",
        "price (Param, 1 number) cost",
        "need (data, 3 numbers, such as need[a]) meet (2)",
        "Constraint time is not affine in it",
        "It is in the equality balance, which needs recourse",
        "periods: The model cannot follow other values. my plan.py, line 8: TypeError",
        "In no row: colour",
    ]:
        assert part in text


def test_the_commands_that_it_suggests_work(capsys):
    main(["inspect", "my plan.py"])
    protect, template = commands(capsys.readouterr().out)
    assert main([*protect, UNTRACKED, "hydra.run.dir=box"]) == 0
    assert result_json(Path("box"))["metrics"]["objective.cost"] == pytest.approx(99)
    capsys.readouterr()

    assert main(template) == 0
    (solve,) = commands(capsys.readouterr().out)
    assert list(pd.read_csv("samples.csv")) == ["need[a]", "need['b, c']"]
    with Path("samples.csv").open("a") as table:
        table.write("8,20\n12,30\n")
    assert main([*solve, "uncertainty=box", UNTRACKED, "hydra.run.dir=seen"]) == 0
    assert result_json(Path("seen"))["metrics"]["objective.cost"] == pytest.approx(126)
    assert main(template) == 1
    assert "exists, so nothing was written" in capsys.readouterr().err


def test_a_template_may_be_a_workbook_and_needs_uncertain_data(capsys):
    words = ["template", "s.xlsx", 'problem.file="my plan.py"']
    assert main(words) == 1
    assert "Name the data" in capsys.readouterr().err
    assert main([*words, "problem.uncertain=[price]"]) == 0
    assert list(pd.read_excel("s.xlsx", "samples")) == ["price"]


def test_it_describes_the_model_with_its_params(tmp_path):
    (tmp_path / "plan.py").write_text(
        "import pyomo.environ as pyo\nn = 2\nneed = 5\nmodel = pyo.ConcreteModel()\n"
        "model.x = pyo.Var(range(n), bounds=(need, None))\n"
        "model.cost = pyo.Objective(expr=sum(model.x.values()))\n"
    )
    text = inspect_model(str(tmp_path / "plan.py"), ["problem.params.n=7"])
    assert "7, of which 0 integer" in text
    assert "problem.params.need=VALUE" in text
