"""Objectives that are stated through variables which equalities tie to integers."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest

from hedgerow.framework import Problem, solve
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Nominal

ITEMS = 8
PLANS = np.array(list(itertools.product((0, 1), repeat=ITEMS)))


def selection(prices, budget, penalty):
    """Choose at least three items, spend nearly all of the budget, and prefer the early ones."""
    m = pyo.ConcreteModel()
    m.take = pyo.Var(range(ITEMS), domain=pyo.Binary)
    m.spent, m.left, m.total = pyo.Var(), pyo.Var(bounds=(0, None)), pyo.Var()
    m.enough = pyo.Constraint(expr=sum(m.take.values()) >= 3)
    m.spending = pyo.Constraint(expr=m.spent == sum(p * m.take[i] for i, p in enumerate(prices)))
    m.balance = pyo.Constraint(expr=m.left == budget - m.spent)
    lateness = sum(0.37 * i * m.take[i] for i in range(ITEMS))
    m.definition = pyo.Constraint(expr=m.total == penalty * m.left + lateness)
    m.cost = pyo.Objective(expr=m.total)
    return Problem(m)


@pytest.mark.parametrize("penalty", [0.01, 1.0, 1e4])
@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_is_that_of_enumeration(seed, penalty):
    rng = np.random.default_rng(seed)
    cents = rng.integers(100, 10 ** rng.integers(3, 8), ITEMS)
    budget = cents[rng.permutation(ITEMS)[:4]].sum() + rng.choice([0, 50])
    left = budget - PLANS @ cents
    values = penalty * left / 100 + 0.37 * PLANS @ np.arange(ITEMS)
    least = values[(left >= 0) & (PLANS.sum(axis=1) >= 3)].min()

    problem = selection((cents / 100).tolist(), float(budget / 100), penalty)
    result = solve(problem, Nominal(), solver=Highs(gap=0))
    assert result.status == "optimal"
    assert result.metrics["objective.cost"] == pytest.approx(least, rel=1e-6)


def test_the_solver_sees_the_costs_of_the_integers():
    """It could not find the objective's steps from a variable whose unit is the whole total."""
    priced = []

    class Watched(Highs):
        def load(self, program):
            session = super().load(program)
            set_costs = session.set_costs

            def recorded(costs, offset):
                priced.append(np.count_nonzero(costs))
                set_costs(costs, offset)

            session.set_costs = recorded
            return session

    solve(
        selection([1.25 + i for i in range(ITEMS)], 17.1, 2.0),
        Nominal(),
        solver=Watched(),
        prices="none",
    )
    assert set(priced) == {ITEMS}
