"""An error put into any one step of the chain, on purpose, is never called optimal."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest

from hedgerow.framework import Problem, Region, SolverError, UncertaintySet, solve
from hedgerow.framework.reformulate import presolve, scaling
from hedgerow.framework.reformulate.counterpart import derive
from hedgerow.framework.subproblem import attempts as subproblem
from hedgerow.framework.uncertainty.ellipsoid import Ellipsoid as EllipsoidPiece
from hedgerow.framework.uncertainty.piecewise import PiecewiseSum
from hedgerow.plugins.uncertainty import Box, Budget, Ellipsoid, Polyhedral

# One factor makes the solver's model too loose, and the other too strict.
pytestmark = pytest.mark.parametrize("factor", [0.99, 1.01])


class Diamond(UncertaintySet):
    def region(self, evidence):
        return Region.ball(1, norm=1, transform=[[1, 0.5], [0, 1]])


def problem(rows=1, uncertain_objective=False):
    m = pyo.ConcreteModel()
    m.a = pyo.Param([0, 1], initialize={0: 10, 1: 20}, mutable=True)
    m.x = pyo.Var([0, 1], bounds=(0, 6))
    load = m.a[0] * m.x[0] + m.a[1] * m.x[1]
    if uncertain_objective:
        m.gain = pyo.Objective(expr=load, sense=pyo.maximize)
    else:
        m.room = pyo.Constraint(range(rows), rule=lambda m, i: load <= 140 + i)
        m.gain = pyo.Objective(expr=8 * m.x[0] + 12 * m.x[1], sense=pyo.maximize)
    return Problem(m, [m.a], deviation=0.2)


def assert_caught(stated, uncertainty, plant):
    assert solve(stated, uncertainty).status == "optimal"
    plant()
    try:
        result = solve(stated, uncertainty)
    except SolverError as error:
        assert "The solver failed" in str(error)
    else:  # the plan is feasible, and only its bound is wrong
        assert (result.status, result.points[0].proven) == ("partial", False)


@pytest.mark.parametrize(
    ("rule", "uncertainty", "stated"),
    [
        ("add_box_rows", Box(), problem()),
        ("add_box_rows", Box(), problem(uncertain_objective=True)),
        ("add_dual_rows", Budget(gamma=1.5), problem()),
        ("add_dual_rows", Budget(gamma=1.5), problem(uncertain_objective=True)),
        ("add_vertex_rows", Polyhedral(gamma=1), problem(rows=12)),
        ("add_ellipsoid_rows", Ellipsoid(), problem()),
    ],
)
def test_a_counterpart(monkeypatch, factor, rule, uncertainty, stated):
    right = getattr(derive, rule)

    def wrong(builder, rows, canonical):
        return right(builder, replace(rows, widths=factor * rows.widths), canonical)

    assert_caught(stated, uncertainty, lambda: monkeypatch.setattr(derive, rule, wrong))


@pytest.mark.parametrize(("part", "turn"), [("reach", 0.0), ("root", 0.3)])
def test_the_root_of_an_ellipsoid(monkeypatch, factor, part, turn):
    class Turned(UncertaintySet):
        def region(self, evidence):
            count = evidence.dimension
            return Region.ball(1, 2, np.eye(count) + turn * np.eye(count, k=1))

    right = getattr(EllipsoidPiece, part).fget
    wrong = property(lambda ellipsoid: factor * right(ellipsoid))
    assert_caught(problem(), Turned(), lambda: monkeypatch.setattr(EllipsoidPiece, part, wrong))


def test_the_lifting_of_a_piecewise_sum(monkeypatch, factor):
    right = PiecewiseSum.lifted

    def plant():
        monkeypatch.setattr(PiecewiseSum, "lifted", lambda total: right(total.scaled(factor)))

    assert_caught(problem(), Diamond(), plant)


@pytest.mark.parametrize("part", ["row_upper", "units", "costs"])
def test_the_scaling(monkeypatch, factor, part):
    right = scaling.in_units

    def wrong(model, units):
        model = right(model, units)
        if part == "row_upper":
            limits = factor * model.program.row_upper
            return replace(model, program=replace(model.program, row_upper=limits))
        return replace(model, **{part: factor * getattr(model, part)})

    def plant():
        monkeypatch.setattr(scaling, "in_units", wrong)
        monkeypatch.setattr(subproblem, "in_units", wrong)

    assert_caught(problem(), Box(), plant)


def test_the_presolve(monkeypatch, factor):
    right = presolve.presolved

    def wrong(model):
        model = right(model)
        rows = np.isfinite(model.program.row_upper)
        matrix = model.program.matrix.multiply(np.where(rows, factor, 1)[:, None]).tocsr()
        return replace(model, program=replace(model.program, matrix=matrix))

    assert_caught(problem(), Box(), lambda: monkeypatch.setattr(presolve, "presolved", wrong))
