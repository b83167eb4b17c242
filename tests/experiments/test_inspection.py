"""`hedgerow inspect`, and the blank table of samples that it suggests."""

import shlex
from pathlib import Path

import pandas as pd
import pytest
from command_line import UNTRACKED, result_json

from hedgerow.experiments.cli import main
from hedgerow.experiments.inspection import inspect_model
from hedgerow.framework.io.pyomo import survey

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


@pytest.mark.slow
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


BOOK = """\
import pandas as pd
import pyomo.environ as pyo
open("runs.txt", "a").write("x")
hours, fee = range(24), 3.0
data = {
    "demand": pd.DataFrame({"north": [50.5 + t for t in hours]}),
    "wind": pd.Series([0.25 + t for t in hours]),
    "settings": pd.Series({"units": 2.0}),
}
model = m = pyo.ConcreteModel()
m.size = pyo.Var(range(int(data["settings"]["units"])), bounds=(0, None))
m.made = pyo.Var(hours)
need, wind = data["demand"]["north"].to_dict(), data["wind"].to_dict()
m.meet = pyo.Constraint(hours, rule=lambda m, t: m.made[t] == need[t] - wind[t])
m.fit = pyo.Constraint(hours, rule=lambda m, t: m.made[t] <= m.size[0])
m.cost = pyo.Objective(expr=fee * m.size[0])
"""


@pytest.mark.slow
def test_it_offers_one_table_of_a_dict_with_recourse_and_shows_progress(capsys):
    Path("book.py").write_text(BOOK)
    main(["inspect", "book.py"])
    printed = capsys.readouterr()
    assert "trying the data: " in printed.err
    assert "data[settings]: The model cannot follow" in printed.out
    template, solve = commands(printed.out)
    assert main(template) == 0 and 'problem.uncertain=["data[demand]"]' in solve
    with Path("samples.csv").open("a") as table:
        table.write(",".join(["60.25"] * 24) + "\n" + ",".join(["70.25"] * 24) + "\n")
    assert main([*solve, UNTRACKED, "hydra.run.dir=out"]) == 0
    assert result_json(Path("out"))["metrics"]["objective.cost"] == pytest.approx(210)


def test_a_slow_model_has_its_series_tried_together_and_the_rest_on_request(monkeypatch):
    monkeypatch.setattr(survey, "_LEAST_SECONDS", 0)
    monkeypatch.setattr(survey, "_MOST_BUILDS", 0)
    monkeypatch.setattr(survey, "_SERIES", 24)
    aliases = 'need, wind = data["demand"]["north"].to_dict(), data["wind"].to_dict()\n'
    direct = BOOK.replace(aliases, "").replace("need[t]", 'data["demand"]["north"][t]')
    Path("book.py").write_text(direct.replace("wind[t]", 'data["wind"][t]'))
    text = " ".join(inspect_model("book.py", []).split())
    assert len(Path("runs.txt").read_text()) <= 3
    assert "such as data[wind,0]) meet (24)" in text
    assert "two more builds: fee, data[settings]." in text
    text = " ".join(inspect_model("book.py", ["problem.uncertain=[fee]"]).split())
    assert "fee (data, 1 number) cost" in text
