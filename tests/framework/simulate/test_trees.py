"""Scenario trees, against a published value and against extensive forms that are built here."""

import os
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from scipy.optimize import linprog

from hedgerow.framework import DataError, ModelError, OptionError, Problem, Result, solve
from hedgerow.plugins.measures import Cvar, Mean, WorstCase
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Box, Scenarios

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
EXACT = Highs(gap=0, threads=1)
GOOD, BAD = (1.25, 1.14), (1.06, 1.12)


def financial_planning(**stated):
    """Birge and Louveaux, Introduction to Stochastic Programming."""
    m, assets = pyo.ConcreteModel(), ["stocks", "bonds"]
    m.growth = pyo.Param([1, 2, 3], assets, initialize=1.1, mutable=True)
    m.held = pyo.Var([0, 1, 2], assets, bounds=(0, None))
    m.above, m.below = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    wealth = {t: sum(m.growth[t, a] * m.held[t - 1, a] for a in assets) for t in (1, 2, 3)}
    wealth[0] = 55
    m.split = pyo.Constraint([0, 1, 2], rule=lambda m, t: sum(m.held[t, :]) == wealth[t])
    m.end = pyo.Constraint(expr=wealth[3] - m.above + m.below == 80)
    m.utility = pyo.Objective(expr=m.above - 4 * m.below, sense=pyo.maximize)
    stages = [["held[0]"], ["growth[1..2]", "held[1..2]"], ["growth[3]", m.above, m.below]]
    paths = np.array(list(product([GOOD, BAD], repeat=3)))
    return Problem(m, ["growth"], **{"samples": paths, "stages": stages} | stated)


@pytest.mark.parametrize("stated", [{}, {"samples": np.array([GOOD * 3, BAD * 3]), "branching": 2}])
def test_financial_planning_has_its_published_optimum(stated, tmp_path):
    solve(financial_planning(**stated), Scenarios(), measure=Mean()).save(tmp_path)
    result = Result.open(tmp_path)
    assert result.metrics["objective.utility"] == pytest.approx(-1.514085, abs=1e-6)
    assert result.plan().tolist() == pytest.approx([41.479, 13.521], abs=1e-3)
    nodes = result.tree().drop_duplicates("node")
    assert nodes.groupby("stage").size().tolist() == [1, 2, 4, 8]
    assert nodes.groupby("stage")["probability"].sum().tolist() == pytest.approx([1] * 4)
    assert nodes["parent"].tolist()[:7] == [-1, 0, 0, 1, 1, 2, 2]
    assert len(pd.read_csv(tmp_path / "tree.csv")) == len(result.tree())
    evaluation = result.evaluate(financial_planning().samples)
    assert evaluation.metrics["test_mean.utility"] == pytest.approx(-1.514085, abs=1e-6)


def test_a_path_off_the_tree_is_played_without_hindsight():
    result = solve(financial_planning(), Scenarios(), measure=Mean())
    names = list(result.uncertainty.names)
    plans = [
        result.plan(at=dict(zip(names, [1.2, 1.13, *second, *third], strict=True)))
        for second, third in product([(1.3, 1.1), (0.5, 1.1)], [(2.0, 1.0), (0.5, 1.0)])
    ]
    held = np.array([plan.filter(like="held").to_numpy() for plan in plans]).reshape(4, 3, 2)
    assert np.ptp(held[:, :2], axis=0).max() == 0
    assert held[0, 2].tolist() == held[1, 2].tolist() and held[2, 2].tolist() == held[3, 2].tolist()
    assert held[0, 1].sum() == pytest.approx(held[0, 0] @ [1.2, 1.13])
    assert held[2, 2].sum() == pytest.approx(held[2, 1] @ [0.5, 1.1])


def test_replanning_next_to_the_tree_gives_the_trees_value():
    problem = financial_planning()
    result = solve(problem, Scenarios(), measure=Mean())
    evaluation = result.evaluate(problem.samples + 1e-8)
    assert evaluation.metrics["test_mean.utility"] == pytest.approx(-1.514085, abs=1e-4)
    assert evaluation.violation_rate == 0


def inventory(costs, samples, probabilities):
    """Order before each demand is known. A shortfall is bought at the end of its period."""
    m, periods = pyo.ConcreteModel(), range(1, 4)
    m.d = pyo.Param(periods, initialize=5, mutable=True)
    m.order, m.short = pyo.Var(range(3), bounds=(0, 8)), pyo.Var(periods, bounds=(0, None))
    m.stock = pyo.Constraint(
        periods,
        rule=lambda m, t: sum(m.order[s] + m.short[s + 1] - m.d[s + 1] for s in range(t)) >= 0,
    )
    variables = [*m.order.values(), *m.short.values()]
    for k, row in enumerate(costs.tolist()):
        total = sum(cost * variable for cost, variable in zip(row, variables, strict=True))
        m.add_component(f"f{k}", pyo.Objective(expr=total))
    table = pd.DataFrame(samples, columns=["d[1]", "d[2]", "d[3]"]).assign(p=probabilities)
    stages = [["order[0]"], ["d[1..2]", "short[1..2]", "order[1..2]"], ["d[3]", "short[3]"]]
    return Problem(m, ["d"], samples=table, probability="p", stages=stages)


def least(costs, samples, probabilities, tail, caps):
    """The least CVaR of the first row of costs, with that of each row at most its cap."""
    count, objectives = len(samples), len(costs)
    width = 6 * count + objectives * (1 + count)
    rows, limits, ties = [], [], []
    unit = np.eye(width)
    for s, path in enumerate(samples):
        own = unit[6 * s : 6 * s + 6]
        for t in range(1, 4):
            rows.append(-own[:t].sum(axis=0) - own[3 : 3 + t].sum(axis=0))
            limits.append(-path[:t].sum())
        for column, seen in enumerate([0, 1, 2, 1, 2, 3]):
            first = next(r for r in range(count) if (samples[r, :seen] == path[:seen]).all())
            ties.append(own[column] - unit[6 * first + column])
    values = []
    for k in range(objectives):
        threshold, *excess = unit[6 * count + k * (1 + count) :][: 1 + count]
        rows += [costs[k] @ unit[6 * s : 6 * s + 6] - threshold - excess[s] for s in range(count)]
        limits += [0] * count
        values.append(threshold + probabilities @ np.array(excess) / tail)
    bounds = ([(0, 8)] * 3 + [(0, None)] * 3) * count + [(0, None)] * objectives * (1 + count)
    rows, limits = [*rows, *values[1:]], [*limits, *caps]
    return linprog(values[0], rows, limits, ties, np.zeros(len(ties)), bounds).fun


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("HEDGEROW_SEEDS", 2))))
@pytest.mark.parametrize(
    ("measure", "tail"), [(Mean(), 1), (Cvar(tail=0.3), 0.3), (WorstCase(), 1e-6)]
)
def test_the_front_of_a_random_tree_is_that_of_its_extensive_form(seed, measure, tail):
    rng = np.random.default_rng([seed, int(10 * tail)])
    samples = rng.choice([2.0, 5.0, 9.0], (9, 3))
    probabilities, costs = rng.dirichlet(np.full(9, 3.0)), rng.uniform(1, 6, (2, 6))
    problem = inventory(costs, samples, probabilities)
    result = solve(problem, Scenarios(), EpsilonConstraint(grid=2), EXACT, measure=measure)
    assert result.status == "optimal"
    for at, point in enumerate(result.points):
        first, second = point.objectives.values()
        reference = least(costs, samples, probabilities, tail, [second + 1e-7])
        assert first == pytest.approx(reference, rel=1e-4)
        metric = {1: "test_mean", 1e-6: "test_worst"}.get(tail)
        if metric:
            found = result.evaluate(problem.samples, at).metrics
            assert [found[f"{metric}.f0"], found[f"{metric}.f1"]] == pytest.approx([first, second])
    off_the_tree = result.evaluate(rng.uniform(2, 5, (3, 3)))
    assert off_the_tree.metrics["no_recourse_rate"] == 0


def test_paths_that_never_branch_again_get_a_warning():
    paths = np.random.default_rng(0).uniform(1.0, 1.3, (5, 6))
    fan = solve(financial_planning(samples=paths), Scenarios(), measure=Mean())
    assert any("never branch" in note for note in fan.notes)
    tree = solve(financial_planning(), Scenarios(), measure=Mean())
    assert not any("never branch" in note for note in tree.notes)


def test_a_tree_is_drawn_from_a_sampler_by_its_seed():
    def sampler(rng, count):
        return rng.uniform(1.0, 1.3, (count, 6))

    problem = financial_planning(samples=None, sampler=sampler, branching=[4, 3, 2])
    trees = [solve(replace(problem, seed=s), Scenarios(), measure=Mean()).tree() for s in (1, 1, 2)]
    assert trees[0].groupby("stage")["node"].nunique().tolist() == [1, 4, 12, 24]
    assert trees[0].equals(trees[1]) and not trees[0].equals(trees[2])


@pytest.mark.parametrize(
    ("stated", "options", "error", "words"),
    [
        ({}, {"uncertainty": Box()}, OptionError, "4 stages, which need a scenario tree"),
        ({}, {"method": "ccg"}, OptionError, "takes two stages"),
        ({"stages": [["held"]]}, {}, OptionError, "at least two stages"),
        ({"stages": [["held"], ["held[1]"]]}, {}, ModelError, "in stage 1 and in stage 2"),
        ({"stages": [["growth[1]"], ["held"]]}, {}, DataError, "differs between the samples"),
        ({"stages": [[], ["growth[1..3]", "held[1..2]"]]}, {}, OptionError, "the same length"),
        ({"first_stage": ["held"]}, {}, OptionError, "both given"),
        ({"branching": [2, 2]}, {}, OptionError, "each of the 3 stages"),
    ],
)
def test_bad_input_is_named(stated, options, error, words):
    with pytest.raises(error, match=words):
        solve(financial_planning(**stated), **{"uncertainty": Scenarios()} | options)
