"""Equalities that only add up costs, against the same models written without them."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from suppliers import EXACT, value

from hedgerow.framework import ModelError, Problem, Result, solve
from hedgerow.plugins.measures import Cvar
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.uncertainty import Box, Budget, Ellipsoid, Nominal, Scenarios

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")


def fuel(bounds=(None, None), **stated):
    m = pyo.ConcreteModel()
    m.p = pyo.Param(initialize=20, mutable=True)
    m.c, m.g = pyo.Var(bounds=bounds), pyo.Var(bounds=(100, None))
    m.bill, m.cost = pyo.Constraint(expr=m.c == m.p * m.g), pyo.Objective(expr=m.c)
    return Problem(m, ["p"], deviation=0.3, **stated)


def test_the_sum_follows_the_data_and_is_reported_at_the_centre(tmp_path):
    result = solve(fuel(), Box())
    assert value(result) == pytest.approx(2600)
    assert any(note.startswith("c: defined by an equality") for note in result.notes)
    result.save(tmp_path)
    for each in (result, Result.open(tmp_path)):
        assert each.plan().to_dict() == pytest.approx({"c": 2000, "g": 100})
        assert each.plan(at={"p": 25})["c"] == pytest.approx(2500)


def test_its_bounds_stay_as_constraints():
    assert solve(fuel((None, 2500)), Box()).status == "infeasible"
    assert value(solve(fuel((2100, None)), Box())) == pytest.approx(26 * 150)
    nominal = solve(fuel((None, 2500), test_samples=pd.DataFrame({"p": [21, 26]})), Nominal())
    assert nominal.evaluation.outcomes.cost.tolist() == pytest.approx([2100, 2600])
    assert "upper bound of c" in nominal.evaluation.failures.row.tolist()


@pytest.mark.slow
def test_a_variable_in_a_stage_stays_there():
    assert solve(fuel(first_stage=["c", "g"]), Box()).status == "infeasible"
    assert value(solve(fuel(first_stage=["g"]), Box())) == pytest.approx(2600)
    assert value(solve(fuel((0, None), first_stage=[]), Box())) == pytest.approx(2600)


def test_neither_of_two_decisions_is_given_hindsight():
    problem = fuel()
    m = problem.model
    m.bill.set_value(m.c + m.g == 10 * m.p)
    m.c.setlb(0)
    with pytest.raises(ModelError, match="is an equality with the uncertain p"):
        solve(problem, Box())


def plant(seed, with_sums, **stated):
    rng, m, units = np.random.default_rng(seed), pyo.ConcreteModel(), range(3)
    prices, dirt = rng.uniform(5, 20, (8, 3)), rng.uniform(1, 5, 3)
    m.p = pyo.Param(units, initialize=10, mutable=True)
    m.g, m.hire = pyo.Var(units, bounds=(0, 6)), pyo.Var(bounds=(0, None))
    m.meet = pyo.Constraint(expr=sum(m.g.values()) + m.hire >= 10 + 0.1 * m.p[0])
    total = sum(m.p[i] * m.g[i] for i in units) + 16 * m.hire + 5
    if with_sums:
        m.fuel, m.total = pyo.Var(units, bounds=(0, None)), pyo.Var(bounds=(0, None))
        m.report = pyo.Var()
        m.bills = pyo.Constraint(units, rule=lambda m, i: 2 * m.fuel[i] == 2 * m.p[i] * m.g[i])
        m.adds = pyo.Constraint(expr=m.total == sum(m.fuel.values()) + 16 * m.hire + 5)
        m.tells = pyo.Constraint(expr=m.report == m.total / 1000)
        total = m.total
    m.cost = pyo.Objective(expr=total)
    m.co2 = pyo.Objective(expr=sum(dirt[i] * m.g[i] for i in units))
    return Problem(m, ["p"], samples=prices, support=(0, None), **stated)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("uncertainty", "measure", "stated"),
    [
        (Budget(gamma=1.5), None, {}),
        (Ellipsoid(), None, {}),
        (Scenarios(), None, {}),
        (Nominal(), Cvar(tail=0.25), {}),
        (Box(), None, {"adjustable": [("hire", "p[0]")]}),
    ],
)
def test_nested_sums_give_the_front_of_the_plain_model(uncertainty, measure, stated):
    plain, summed = (
        solve(
            plant(1, sums, **stated), uncertainty, EpsilonConstraint(grid=2), EXACT, measure=measure
        )
        for sums in (False, True)
    )
    names = ["cost", "co2"]
    assert summed.front[names].to_numpy() == pytest.approx(plain.front[names].to_numpy(), abs=1e-3)
    prices = np.array([7.0, 9, 18])
    plan = summed.plan(at={f"p[{i}]": price for i, price in enumerate(prices)})
    total = prices @ plan[["g[0]", "g[1]", "g[2]"]] + 16 * plan["hire"] + 5
    assert (plan["total"], plan["report"]) == pytest.approx((total, total / 1000))


def test_a_model_that_is_built_in_each_scenario_keeps_its_sums():
    def build(p=2.0):
        m = pyo.ConcreteModel()
        m.p = pyo.Param(initialize=p, mutable=True)
        m.c, m.g = pyo.Var(), pyo.Var(bounds=(0, None))
        m.meet = pyo.Constraint(expr=m.g >= pyo.value(m.p) ** 2)
        m.bill, m.cost = pyo.Constraint(expr=m.c == m.p * m.g), pyo.Objective(expr=m.c)
        return m

    result = solve(Problem(build, ["p"], samples=pd.DataFrame({"p": [1, 2, 4]})), Scenarios())
    assert value(result) == pytest.approx(64)
    assert result.plan(at={"p": 2})["c"] == pytest.approx(32)
