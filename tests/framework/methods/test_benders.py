"""Benders' method where only constants are uncertain, on models large enough to be given to it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.speed.contenders import extensive_depots
from benchmarks.speed.contenders.depots import Depots, pyomo_model
from hedgerow.framework import Problem, solve
from hedgerow.framework.methods.benders.l_shaped import BendersSession
from hedgerow.framework.methods.benders.master import Master
from hedgerow.plugins.measures import Cvar, Mean
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Scenarios

SIZE = {"depots": 5, "towns": 12, "samples": 151}  # two batches, of which the last is filled up
SOLVER = Highs(threads=1)


def depots(**size):
    data = Depots.drawn(**size)
    samples = pd.DataFrame(data.demands).rename(columns="demand[{}]".format)
    return Problem(pyomo_model(data), ["demand"], samples=samples, first_stage=["open", "size"])


def least_cost(problem, measure, method="benders"):
    result = solve(problem, Scenarios(), solver=SOLVER, measure=measure, method=method)
    assert result.status == "optimal"
    return result.metrics["objective.cost"]


@pytest.fixture
def integer_rounds(monkeypatch):
    """The master's bound in each. The extensive form may not take over."""
    bounds, solve_master = [], Master.solve

    def recorded(self, levels, epsilon, relaxed, setup):
        answer = solve_master(self, levels, epsilon, relaxed, setup)
        bounds.extend([] if relaxed else [answer.bound])
        return answer

    monkeypatch.setattr(Master, "solve", recorded)
    monkeypatch.delattr(BendersSession, "solve")
    return bounds


@pytest.mark.parametrize("seed", range(3))
def test_the_mean_is_that_of_an_extensive_form_written_apart(seed, integer_rounds):
    optimum = extensive_depots.run(SIZE | {"seed": seed})
    assert least_cost(depots(**SIZE, seed=seed), Mean()) == pytest.approx(optimum, rel=2e-4)
    assert 0 < max(integer_rounds) <= optimum * (1 + 1e-7)


@pytest.mark.parametrize("measure", [Mean(), Cvar(tail=0.2, weight=0.5)])
def test_samples_may_have_probabilities(measure, integer_rounds):
    problem = depots(**SIZE)
    totals = problem.samples.sum(axis=1)
    weights = np.where(totals < totals.median(), 1e-3, totals)
    samples = problem.samples.assign(p=weights / weights.sum())
    problem = replace(problem, samples=samples, probability="p")
    optimum = least_cost(problem, measure, "extensive")
    assert least_cost(problem, measure) == pytest.approx(optimum, rel=2e-4)
    assert integer_rounds


def test_the_master_needs_few_integer_rounds(integer_rounds):
    """Cuts alone take several dozen."""
    least_cost(depots(depots=8, towns=25, samples=300, seed=1), Mean())
    assert 0 < len(integer_rounds) <= 15
