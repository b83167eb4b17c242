"""A candidate's duals are those of the first objective, in the user's units."""

from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo
import pytest
import two_stage_models as models

from hedgerow.framework import ObjectiveScalarizer, Problem, solve
from hedgerow.plugins.measures import Mean
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Box, Nominal, Scenarios


def first_point(problem, uncertainty, **options):
    found = []

    @dataclass(kw_only=True)
    class Keeping(ObjectiveScalarizer):
        def trace(self, gateway):
            found.append(gateway.payoff_table().points[0])

    solve(problem, uncertainty, Keeping(), Highs(gap=0, threads=1), **options)
    return found[0]


def test_a_dual_is_not_that_of_the_tie_break():
    m = pyo.ConcreteModel()
    m.p, m.a = pyo.Param(initialize=4, mutable=True), pyo.Param(initialize=2, mutable=True)
    m.x = models.amounts()
    models.rows(m, m.a * m.x <= 40)
    m.profit = pyo.Objective(expr=m.p * m.x, sense=pyo.maximize)
    point = first_point(Problem(m, ["p", "a"], deviation=0.25), Box())
    assert point.duals == pytest.approx([1.2])


def test_a_constraint_that_presolve_turns_into_a_bound_keeps_its_dual():
    m = pyo.ConcreteModel()
    m.x = models.amounts(2)
    models.rows(m, 1000 * m.x[0] <= 0, m.x[0] + m.x[1] <= 5)
    m.profit = pyo.Objective(expr=7 * m.x[0] + 3 * m.x[1], sense=pyo.maximize)
    duals = first_point(Problem(m), Nominal()).duals
    assert duals == pytest.approx([4 / 1000, 3])


def test_the_dual_of_a_first_stage_constraint_is_a_finite_difference():
    def profit(acres):
        problem = models.farmer()
        problem.model.rows[1].set_value(sum(problem.model.acres.values()) <= acres)
        return first_point(problem, Scenarios(), measure=Mean())

    point = profit(500)
    assert point.duals[0] == pytest.approx(point.values[0] - profit(501).values[0])
    assert point.recourse.duals.shape == (3, 5) and np.all(point.recourse.duals >= 0)
