import json

import numpy as np
import pyomo.environ as pyo
import pytest
from knapsacks import feasible_values, found, knapsack, maximal, plans, random_knapsack

from hedgerow.framework import OptionError, Problem, solve
from hedgerow.plugins.scalarizers import Exact
from hedgerow.plugins.solvers import Gurobi, Highs
from hedgerow.plugins.uncertainty import Box, Budget, Nominal

SMALL = ["2kp50", "2kp100", "voptlib_2KP50-11", "voptlib_2KP50-92", "kirlik_3kp10", "kirlik_3kp20"]


def front(model, solver=None):
    result = solve(Problem(model), Nominal(), Exact(), solver)
    assert result.status == "optimal", result.message
    return found(result)


def pair(first, second, *rows, sense=pyo.minimize):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(domain=pyo.NonNegativeIntegers), pyo.Var(domain=pyo.NonNegativeIntegers)
    m.rows = pyo.Constraint(range(len(rows)), rule=lambda m, at: rows[at](m))
    m.first, m.second = pyo.Objective(rule=first, sense=sense), pyo.Objective(rule=second)
    return m


@pytest.mark.slow
@pytest.mark.parametrize("name", SMALL)
def test_published_fronts(name, reference_dir):
    case = json.loads((reference_dir / "cases" / "knapsack" / f"{name}.json").read_text())
    model = knapsack(case["objectives"], case["weights"], case["capacities"])
    assert front(model) == set(map(tuple, case["front"]))


@pytest.mark.slow
@pytest.mark.parametrize("solver", [Highs, Gurobi])
@pytest.mark.parametrize("largest", [4, 60])  # small profits make many ties
@pytest.mark.parametrize("count", [1, 2, 3, 4, 5])
def test_random_fronts_agree_with_enumeration(count, largest, solver):
    data = random_knapsack(count, count, items=9, largest=largest)
    assert front(knapsack(*data), solver()) == maximal(feasible_values(*data))


@pytest.mark.parametrize("seed", range(6))
def test_general_integers_and_mixed_senses_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    costs, rows = rng.integers(-9, 10, (3, 3)) * [[1], [3], [1]], rng.integers(-4, 9, (2, 3))
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), domain=pyo.Integers, bounds=(-1, 2))
    m.rows = pyo.Constraint(range(2), rule=lambda m, r: rows[r] @ list(m.x.values()) <= 7.5)
    signs = np.array([1, -1, 1])
    m.f = pyo.Objective(
        range(3),
        rule=lambda m, k: costs[k] @ list(m.x.values()) + 0.5,
        sense=lambda m, k: pyo.maximize if signs[k] > 0 else pyo.minimize,
    )
    every = np.array(list(np.ndindex(4, 4, 4))) - 1
    values = every[(every @ rows.T <= 7.5).all(axis=1)] @ costs.T + 0.5
    assert front(m) == {tuple(signs * point) for point in maximal(signs * values)}


@pytest.mark.parametrize("gamma", [1, 2.5])
def test_a_robust_front_agrees_with_enumeration(gamma):
    profits, weights, capacities = data = random_knapsack(7, 3, items=8)
    model, every = knapsack(*data), plans(8)
    shifts = -np.sort(-0.3 * every * weights[0], axis=1) @ np.clip(gamma - np.arange(8), 0, 1)
    robust = every[every @ weights[0] + shifts <= capacities[0] + 1e-9]
    result = solve(Problem(model, ["w"], deviation=0.3), Budget(gamma=gamma), Exact())
    assert found(result) == maximal(robust @ profits.T)


def test_no_bounded_worst_value_is_needed():
    model = pair(lambda m: m.x, lambda m: m.y, lambda m: m.x + m.y >= 4)
    assert front(model) == {(x, 4 - x) for x in range(5)}


def test_constants_and_senses_are_kept():
    rows = (lambda m: m.x <= m.y), (lambda m: m.y <= 2)
    model = pair(lambda m: m.x + 100, lambda m: m.y - 7, *rows, sense=pyo.maximize)
    assert front(model) == {(100, -7), (101, -6), (102, -5)}


@pytest.mark.parametrize("solver", [Highs, Gurobi])
@pytest.mark.parametrize("size", [10**6, 10**8])
def test_large_values_one_apart_are_all_found(size, solver):
    rows = (lambda m: m.x + m.y >= 2 * size + 6), (lambda m: m.x >= size), (lambda m: m.y >= size)
    model = pair(lambda m: m.x, lambda m: m.y, *rows)
    assert front(model, solver()) == {(size + x, size + 6 - x) for x in range(7)}


@pytest.mark.parametrize("solver", [Highs, Gurobi])
def test_large_profits_one_apart_are_all_found(solver):
    profits, weights, capacities = random_knapsack(3, 2, largest=9)
    data = profits + 200_000, weights, capacities
    assert front(knapsack(*data), solver()) == maximal(feasible_values(*data))


def test_a_constant_objective_gives_one_point():
    assert front(pair(lambda m: m.x, lambda m: 7.5, lambda m: m.x >= 2)) == {(2, 7.5)}


def test_an_objective_stated_through_a_continuous_variable_is_whole():
    model = pair(lambda m: m.x, lambda m: m.y, lambda m: m.x + m.y >= 2)
    model.total = pyo.Var()
    model.defined = pyo.Constraint(expr=model.total == 3 * model.y + 1)
    model.second.expr = model.total
    assert front(model) == {(0, 7), (1, 4), (2, 1)}


def with_total(total):
    model = pair(lambda m: m.x, lambda m: m.y, lambda m: m.x + m.y >= 2)
    model.total = pyo.Var()
    model.defined = pyo.Constraint(expr=model.total == total(model.y))
    model.second.expr = model.total
    return model


def test_a_variable_tied_with_a_fractional_constant_keeps_it():
    points = solve(Problem(with_total(lambda y: y + 0.25)), Nominal(), Exact()).points
    values = {tuple(point.objectives.values()) for point in points}
    assert values == {(0, 2.25), (1, 1.25), (2, 0.25)}


def test_variables_tied_by_fractional_coefficients_are_not_taken_for_whole():
    with pytest.raises(OptionError, match="second is not"):
        front(with_total(lambda y: 0.25 * y))


@pytest.mark.parametrize("fault", ["coefficient", "variable", "worst case"])
def test_other_objectives_are_refused(fault):
    model = pair(lambda m: m.x, lambda m: m.y, lambda m: m.x + m.y >= 4)
    model.a = pyo.Param(initialize=0.5 if fault == "coefficient" else 3, mutable=True)
    model.second.expr = model.a * model.y
    if fault == "variable":
        model.y.domain = pyo.NonNegativeReals
    problem = Problem(model, ["a"], deviation=0.1 if fault == "worst case" else 1.0 / 3)
    with pytest.raises(OptionError, match=r"second is not.*epsilon_constraint"):
        solve(problem, Box(), Exact())


def test_a_whole_worst_case_is_taken():
    model = pair(lambda m: m.x, lambda m: m.y, lambda m: m.x + m.y >= 2)
    model.a = pyo.Param(initialize=4, mutable=True)
    model.second.expr = model.a * model.y
    result = solve(Problem(model, ["a"], deviation=0.25), Box(), Exact())
    assert found(result) == {(0, 10), (1, 5), (2, 0)}


@pytest.mark.parametrize("seed", range(4))
def test_totals_that_run_to_millions_are_exact(seed):
    data = random_knapsack(seed, 3, items=5, largest=10**7)
    model = knapsack(*data)
    model.total = pyo.Var(range(3))
    model.defined = pyo.ConstraintList()
    for k in range(3):
        model.defined.add(model.total[k] == model.f[k].expr)
        model.f[k].expr = model.total[k]
    assert front(model) == maximal(feasible_values(*data))


def test_coefficients_that_would_hide_a_step_are_refused():
    model = pair(lambda m: m.x, lambda m: 10**8 * m.y + m.x, lambda m: m.x + m.y >= 2)
    with pytest.raises(OptionError, match=r"second has a term of about 1e\+08 times the step"):
        front(model)


def test_coefficients_of_1e8_that_differ_by_a_few_steps(monkeypatch):
    """The simplex method cannot meet its tolerance on such a row, and the solve is repaired."""
    monkeypatch.setattr("hedgerow.framework.front.tracing._MOST_STEPS", 1e9)
    profits, *room = random_knapsack(21, 3, items=7, largest=10**8)
    data = profits % 9 + 10**8 * (1 + profits % 2), *room
    result = solve(Problem(knapsack(*data)), Nominal(), Exact())
    assert (result.status, found(result)) == ("optimal", maximal(feasible_values(*data)))
