"""Objectives that are named without changing the model: sums, and functions of the model."""

from pathlib import Path

import pyomo.environ as pyo
import pytest

from hedgerow.framework import ModelError, ModelFile, solve
from hedgerow.plugins.uncertainty import Box

MODEL = """\
import pyomo.environ as pyo
need, factor = {1: 4.0, 2: 6.0}, {"coal": 1.0, "gas": 0.5}
model = m = pyo.ConcreteModel()
m.unit = pyo.Block()
m.unit.flow = flow = pyo.Var(list(factor), [1, 2], bounds=(0, None))
m.emitted = pyo.Expression(list(factor), [1, 2], rule=lambda m, f, t: factor[f] * flow[f, t])
m.meet = pyo.Constraint([1, 2], rule=lambda m, t: flow["coal", t] + flow["gas", t] == 10)
m.some_gas = pyo.Constraint([1, 2], rule=lambda m, t: flow["gas", t] >= need[t])
m.cost = pyo.Objective(expr=sum(m.emitted["coal", t] + 3 * flow["gas", t] for t in (1, 2)))
"""
EXTRA = """\
from shares import SHARE
def co2(model):
    return SHARE * sum(model.emitted.values())
def nothing(model):
    return 3
def broken(model):
    return model.absent
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study").mkdir()
    for name, text in {"plan": MODEL, "extra": EXTRA, "shares": "SHARE = 2"}.items():
        Path(f"study/{name}.py").write_text(text)


def at_least_cost(objective):
    problem = ModelFile("study/plan.py").problem()
    problem.uncertain, problem.deviation = ["need", "factor"], 0.1
    problem.objectives = ["cost", objective]
    result = solve(problem, Box())
    second = result.objectives[1]
    return second.name, second.sense, pytest.approx(result.points[0].objectives[second.name])


def gas(model):
    return pyo.quicksum(model.unit.flow["gas", :])


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        ("sum(emitted)", ("sum(emitted)", "min", 1.1 * (9 + 5.5))),
        ("min:coal=sum(unit.flow[coal])", ("coal", "min", 9)),
        ("max:late=sum(unit.flow[*,2])", ("late", "max", 10)),
        ("min:extra.py:co2", ("co2", "min", 2.2 * 14.5)),
        ("carbon=study/extra.py:co2", ("carbon", "min", 2.2 * 14.5)),
        (("max", gas), ("gas", "max", 11)),
    ],
)
def test_it_follows_the_uncertain_data(objective, expected):
    assert at_least_cost(objective) == expected


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        ("min:emitted[gas,*]", r"name it as min:sum\(emitted\[gas,\*\]\)"),
        ("sum(emitted[oil,*])", r"no such Expression. It has: emitted\[coal,1\]"),
        ("absent.py:co2", "no such file"),
        ("extra.py:co", "Did you mean co2"),
        ("extra.py:nothing", "returns int"),
        ("extra.py:broken", "extra.py, line 7: AttributeError"),
    ],
)
def test_a_wrong_one_is_explained(objective, message):
    with pytest.raises(ModelError, match=message):
        at_least_cost(objective)
