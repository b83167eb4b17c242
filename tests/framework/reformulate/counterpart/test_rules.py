"""The size of each rule's counterpart, and the check that stands behind them all."""

from dataclasses import replace

import pyomo.environ as pyo
import pytest
from robust_milp import RobustMilp
from small_models import small_model, solved

from hedgerow.framework import Problem, SolverError
from hedgerow.framework.io.pyomo.compile import compile_problem
from hedgerow.framework.reformulate.counterpart import derive as rules
from hedgerow.framework.reformulate.epigraph import Epigraph
from hedgerow.framework.uncertainty.fit import fit
from hedgerow.plugins.uncertainty import Box, Budget, Polyhedral

pytestmark = pytest.mark.filterwarnings("ignore:.*used in no row")


def matrix_of(problem, uncertainty):
    model = compile_problem(problem)
    fitted = fit(uncertainty, model.parameters, None, print)
    counterpart = rules.RobustCounterpart().apply(Epigraph().apply(model, fitted), fitted)
    return counterpart.program.matrix[: counterpart.epsilon_rows[0]]


def one_row(parameters, used, domain=pyo.Reals, sharing=1):
    m = pyo.ConcreteModel()
    m.a = pyo.Param(range(parameters), initialize=2, mutable=True)
    m.x = pyo.Var(range(used), range(sharing), domain=domain)
    m.row = pyo.Constraint(expr=sum(m.a[i] * m.x[i, j] for i, j in m.x) <= 1)
    m.goal = pyo.Objective(expr=m.x[0, 0])
    return Problem(m, [m.a], deviation=0.1)


@pytest.mark.parametrize("uncertainty", [Box(), Polyhedral(gamma=2), Budget(gamma=2)])
def test_a_row_costs_only_its_own_parameters(uncertainty):
    few, many = (matrix_of(one_row(count, 5), uncertainty) for count in (5, 500))
    assert (few.shape, few.nnz) == (many.shape, many.nnz)
    assert matrix_of(one_row(500, 50), uncertainty).nnz <= 10 * few.nnz


def test_a_box_with_known_signs_adds_nothing():
    assert matrix_of(one_row(9, 5, pyo.NonNegativeReals), Box()).shape == (1, 5)


def test_a_long_term_is_summed_once():
    assert matrix_of(one_row(2, 2, sharing=100), Budget(gamma=1.5)).nnz < 230


def test_many_rows_in_few_parameters_take_the_vertices(monkeypatch):
    monkeypatch.delattr(rules, "add_dual_rows")
    assert matrix_of(RobustMilp(0, rows=12).problem(), Polyhedral(gamma=1)).shape[0] > 12


@pytest.mark.parametrize("share", [0.0, 0.99])
def test_a_wrong_counterpart_is_never_returned(monkeypatch, share):
    right = rules.add_box_rows
    monkeypatch.setattr(
        rules,
        "add_box_rows",
        lambda builder, rows, body: right(builder, replace(rows, widths=share * rows.widths), body),
    )
    with pytest.raises(SolverError, match="row"):
        solved(small_model(lambda m: m.a * m.x <= 6))
