"""Bounds such as 1e12: they stand for no limit, unless the optimum lies on one."""

import pyomo.environ as pyo
import pytest

from hedgerow.framework import Problem, solve
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Nominal

FAR = 1e12
YIELDS = [(6, 2, 7, 6), (9, 2, 3, 8), (4, 6, 5, 4)]
GOALS, HOURS = (363, 251, 386), (4.16, 3, 2.22, 3)


def least(m, **terms):
    result = solve(Problem(m), Nominal(), solver=Highs(gap=0, threads=1, **terms))
    assert result.status == "optimal", result.message
    return result.metrics["objective.cost"]


@pytest.mark.parametrize("accelerate", [True, False])
def test_they_hide_no_optimum(accelerate):
    """The last two activities, at 521/7 and 97/28, meet both goals that count in 176 hours."""
    m, activities, goals = pyo.ConcreteModel(), range(4), range(3)
    m.level, m.used = pyo.Var(activities, bounds=(0, FAR)), pyo.Var(activities, domain=pyo.Binary)
    m.under, m.over = pyo.Var(goals, bounds=(0, FAR)), pyo.Var(goals, bounds=(0, 1000 * FAR))
    m.under[0].setub(1000 * FAR)
    m.link = pyo.Constraint(activities, rule=lambda m, j: m.level[j] <= 1e6 * m.used[j])
    m.few = pyo.Constraint(expr=sum(m.used.values()) <= 2)
    m.goal = pyo.ConstraintList()
    for i in goals:
        made = sum(YIELDS[i][j] * m.level[j] for j in activities)
        m.goal.add(made + m.under[i] - m.over[i] == GOALS[i])
    m.hours = pyo.Constraint(expr=sum(HOURS[j] * m.level[j] for j in activities) <= 211)
    m.cost = pyo.Objective(expr=1000 * (m.under[1] + m.under[2] + m.over[2]))
    assert least(m, accelerate=accelerate) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("domain", [pyo.Binary, pyo.UnitInterval])
def test_an_optimum_may_lie_on_one(sign, domain):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(-FAR, FAR)), pyo.Var(bounds=(-FAR, FAR))
    m.switch = pyo.Var(domain=domain)
    m.near = pyo.Constraint(expr=m.x - m.y == 3 + m.switch)
    m.cost = pyo.Objective(expr=sign * m.x)
    assert least(m) == pytest.approx(-FAR, rel=1e-7)
