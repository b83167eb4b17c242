from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest
from knapsacks import feasible_values, found, knapsack, maximal, random_knapsack

from hedgerow.framework import OptionError, Problem, solve
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.solvers import Gurobi, Highs
from hedgerow.plugins.uncertainty import Nominal


def payoff_table(values):
    count = values.shape[1]
    orders = [[first, *(k for k in range(count) if k != first)] for first in range(count)]
    return np.array(
        [max(values.tolist(), key=lambda row: [row[k] for k in order]) for order in orders]
    )


@pytest.mark.parametrize("solver", [Highs, Gurobi])
@pytest.mark.parametrize(("seed", "count"), [(0, 2), (1, 2), (2, 3), (3, 3), (4, 4)])
def test_front_agrees_with_enumeration(seed, count, solver):
    data = random_knapsack(seed, count)
    values = feasible_values(*data)
    result = solve(Problem(knapsack(*data)), Nominal(), EpsilonConstraint(grid=3), solver())
    points, table = found(result), payoff_table(values)
    assert result.status == "optimal"
    assert set(map(tuple, table.tolist())) <= points <= maximal(values)

    ideal, spread = table.max(axis=0), np.ptp(table, axis=0)
    levels = [[-np.inf, *(ideal[k] - spread[k] * np.array([2, 1]) / 3)] for k in range(1, count)]
    front = np.array(list(points))
    for caps in product(*levels):
        best, reached = (
            v[(v[:, 1:] >= caps).all(axis=1), 0].max(initial=0) for v in (values, front)
        )
        assert reached == best

    shortfall = ((ideal - values) / np.where(spread > 0, spread, ideal)).max(axis=1)
    chosen = list(result.points[result.chosen].objectives.values())
    assert shortfall[(values == chosen).all(axis=1)][0] == pytest.approx(shortfall.min())


def line(second=lambda m: m.y):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 8)), pyo.Var(bounds=(0, 4))
    m.row = pyo.Constraint(expr=m.x + 2 * m.y >= 8)
    m.first, m.second = pyo.Objective(expr=m.x), pyo.Objective(rule=second)
    return Problem(m)


def test_caps_are_evenly_spaced_and_the_balanced_plan_is_in_the_middle():
    result = solve(line(), Nominal(), EpsilonConstraint(grid=4))
    assert found(result) == {(0, 4), (2, 3), (4, 2), (6, 1), (8, 0)}
    assert result.points[result.chosen].objectives == pytest.approx({"first": 4, "second": 2})


def test_choose_takes_an_objectives_best_point():
    assert solve(line(), Nominal(), choose="second").metrics["objective.first"] == pytest.approx(8)
    with pytest.raises(OptionError, match="balanced, first, second"):
        solve(line(), Nominal(), choose="third")


def test_a_constant_objective_gives_one_point():
    result = solve(line(lambda m: 7.5), Nominal())
    assert (result.status, found(result)) == ("optimal", {(0, 7.5)})


def test_cells_that_earlier_answers_settle_are_not_solved():
    data = random_knapsack(2, 3)
    result = solve(Problem(knapsack(*data)), Nominal(), EpsilonConstraint(grid=20), Highs(gap=0))
    assert result.metrics["solves"] < 60  # of 400 cells
