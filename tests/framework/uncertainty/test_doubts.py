"""The note on a sign that no sample has is given only where that side can harm the plan."""

import numpy as np
import pyomo.environ as pyo
import pytest

from hedgerow.framework import Problem, solve
from hedgerow.plugins.uncertainty import Box, DecisionCuts

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")

ROWS = {
    "a demand to meet": (lambda m: m.x >= m.u, False),
    "a use of capacity": (lambda m: m.u * m.x <= 100, False),
    "a supply to stay within": (lambda m: m.x <= m.u + 100, True),
    "a yield": (lambda m: m.u * m.x >= -100, True),
    "a coefficient of a free variable": (lambda m: m.u * m.free <= 100, True),
}


def is_noted(row, uncertainty, price=lambda m: 1, **stated):
    m = pyo.ConcreteModel()
    m.u = pyo.Param(initialize=5.0, mutable=True)
    m.x, m.free = pyo.Var(bounds=(0, 1000)), pyo.Var()
    m.row = pyo.Constraint(expr=row(m))
    m.cost = pyo.Objective(expr=price(m) * m.x)
    samples = np.random.default_rng(0).exponential(5, (200, 1))
    result = solve(Problem(m, [m.u], samples=samples, **stated), uncertainty)
    return any("reaches a sign that no sample has" in note for note in result.notes)


@pytest.mark.parametrize("kind", ROWS)
def test_a_row_is_harmed_by_one_side(kind):
    row, harmed = ROWS[kind]
    assert is_noted(row, Box()) == harmed


def test_the_far_side_of_decision_cuts_is_harmless():
    assert not is_noted(lambda m: m.x >= m.u, DecisionCuts())


@pytest.mark.parametrize(("sign", "harmed"), [(1, False), (-1, True)])
def test_an_objective_counts(sign, harmed):
    assert is_noted(lambda m: m.x >= 1, Box(), lambda m: sign * m.u) == harmed


def test_an_equality_and_a_rule_are_harmed_by_both_sides():
    assert is_noted(lambda m: m.free == m.u, Box(), first_stage=["x"])
    assert is_noted(lambda m: m.x >= m.u, Box(), adjustable=[("x", "u")])
