"""A point's policy gives the point's values. Those are recomputed here from the model's arrays."""

import os

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from random_two_stage import FIRST, draw, draw_samples

from hedgerow.framework import HedgerowWarning, Problem, Result, solve
from hedgerow.plugins.measures import Cvar, Mean
from hedgerow.plugins.scalarizers import Chebyshev, EpsilonConstraint
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Scenarios

EXACT = Highs(gap=0, threads=1)
SEEDS = range(int(os.environ.get("HEDGEROW_SEEDS", 2)))
NAMES = ["u[0]", "u[1]", "u[2]"]
MEASURES = {"mean": (Mean(), 0.0), "cvar": (Cvar(tail=0.4), 1.0)}
MEASURES["mix"] = Cvar(tail=0.4, weight=0.5), 0.5


def dispatch(domain=pyo.NonNegativeReals, demands=(80, 120)):
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(initialize=100, mutable=True)
    m.capacity = pyo.Var(domain=pyo.NonNegativeReals)
    m.coal, m.gas = pyo.Var(domain=domain), pyo.Var(domain=domain)
    m.room = pyo.Constraint(expr=m.coal + m.gas <= m.capacity)
    m.served = pyo.Constraint(expr=m.coal + m.gas >= m.demand)
    m.cost = pyo.Objective(expr=10 * m.capacity + 20 * m.coal + 40 * m.gas)
    m.emissions = pyo.Objective(expr=m.coal + 0.4 * m.gas)
    samples = pd.DataFrame({"demand": demands})
    return Problem(m, ["demand"], samples=samples, first_stage=["capacity"])


def means(evaluation):
    return [evaluation.metrics["test_mean.cost"], evaluation.metrics["test_mean.emissions"]]


def test_the_chosen_dispatch_is_the_chosen_point(tmp_path):
    problem = dispatch()
    solve(problem, Scenarios(), measure=Mean()).save(tmp_path)
    result = Result.open(tmp_path)
    assert list(result.points[result.chosen].objectives.values()) == pytest.approx([4200, 70])
    assert means(result.evaluate(problem.samples)) == pytest.approx([4200, 70])
    plans = [result.plan(at={"demand": demand}) for demand in (80, 120)]
    assert np.mean([plan["coal"] + 0.4 * plan["gas"] for plan in plans]) == pytest.approx(70)
    nearby = pd.DataFrame({"demand": [81, 119]})
    assert means(result.evaluate(nearby)) == pytest.approx([4200, 70], rel=1e-5)


def test_a_rule_that_cannot_mix_whole_units_gives_both_figures():
    problem = dispatch(pyo.NonNegativeIntegers)
    result = solve(problem, Scenarios(), EpsilonConstraint(grid=0), measure=Mean())
    assert means(result.evaluate(problem.samples)) == pytest.approx([4200, 70])
    with pytest.warns(HedgerowWarning, match=r"cannot be mixed.*cost = \d+ instead of 4200"):
        result.evaluate(pd.DataFrame({"demand": [81, 119]}))


def test_no_recourse_is_wasteful_below_the_tail():
    problem = dispatch(demands=(10, 20, 30, 120))
    result = solve(problem, Scenarios(), EpsilonConstraint(grid=2), measure=Cvar(tail=0.25))
    for point in range(len(result.points)):
        for demand in (10, 15):
            plan = result.plan(point, at={"demand": demand})
            assert plan["coal"] + plan["gas"] == pytest.approx(demand)


def solved_front(rng, name, *, only_constants=False, integer=False):
    """A random model whose front has a point between its ends."""
    while True:
        model, samples = draw(rng, 2, integer_recourse=integer), draw_samples(rng, 5)
        if only_constants:
            model.rows[:, 1:, 1:] = model.costs[:, 1:, 1:] = 0.0
            model.upper[FIRST:] = 40.0
        problem = Problem(model.pyomo(), ["u"], samples=samples, first_stage=["x"])
        scalarizer = (EpsilonConstraint(grid=3), Chebyshev())[rng.integers(2)]
        result = solve(problem, Scenarios(), scalarizer, EXACT, measure=MEASURES[name][0])
        if len(result.points) > 2 and model.costs[:, 0, 1 + FIRST :].any(axis=1).all():
            return model, samples, result


def valued(outcomes, name):
    """A row for each of five samples, of which the tail has two."""
    weight = MEASURES[name][1]
    return weight * np.sort(outcomes, axis=0)[-2:].mean(axis=0) + (1 - weight) * outcomes.mean(0)


def assert_reproduced(model, samples, result, name, tolerance):
    for point, reported in enumerate(result.points):
        reported = model.signs * list(reported.objectives.values())
        outcomes = []
        for sample in samples:
            plan = result.plan(point, at=dict(zip(NAMES, sample, strict=True)))
            data, plan = np.append(1, sample), np.append(1, plan)
            assert (data @ model.rows @ plan <= 1e-5).all()
            outcomes.append(data @ model.costs @ plan)
        assert valued(np.array(outcomes), name) == pytest.approx(reported, abs=tolerance)
        evaluated = model.signs * result.evaluate(samples, point).outcomes[["f0", "f1"]].to_numpy()
        assert valued(evaluated, name) == pytest.approx(reported, abs=tolerance)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", MEASURES)
@pytest.mark.parametrize("integer", [False, True])
def test_every_point_is_reproduced_at_its_own_samples(seed, name, integer):
    rng = np.random.default_rng([seed, len(name), integer])
    assert_reproduced(*solved_front(rng, name, integer=integer), name, 1e-4)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::hedgerow.framework.HedgerowWarning")
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", MEASURES)
def test_every_point_is_reproduced_at_slightly_different_samples(seed, name):
    rng = np.random.default_rng([seed, *name.encode()])
    model, samples, result = solved_front(rng, name, only_constants=True)
    # Towards the mean, so that each still has a recourse.
    nearby = samples + 1e-5 * (samples.mean(axis=0) - samples)
    assert_reproduced(model, nearby, result, name, 2e-3)
