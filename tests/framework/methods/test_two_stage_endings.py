"""Two-stage runs that are refused, have no plan, or are cut short."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
import two_stage_models as models

from hedgerow.framework import DataError, HedgerowError, ModelError, OptionError, Problem, solve
from hedgerow.framework.methods import auto
from hedgerow.framework.methods.ccg import scenario_generation
from hedgerow.framework.reformulate import extensive_form
from hedgerow.framework.subproblem.limits import Limits
from hedgerow.plugins.measures import Cvar, Mean
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Box, Budget, Ellipsoid, Scenarios

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
EXACT = Highs(gap=0, threads=1)
STORES = 2320.855952


@pytest.fixture
def with_benders(monkeypatch):
    monkeypatch.setattr(auto, "WORTH_TRYING", ((0, 0),))


def plant(**stated):
    """It can make 10 at most."""
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(initialize=8, mutable=True)
    m.size, m.made = models.amounts(most=10), models.amounts()
    m.capacity = pyo.Constraint(expr=m.made <= m.size)
    m.served = pyo.Constraint(expr=m.made >= m.demand)
    m.spare = pyo.Constraint(expr=m.made <= 100)
    m.cost = pyo.Objective(expr=2 * m.size + m.made)
    return Problem(m, ["demand"], first_stage=["size"], **stated)


@pytest.mark.slow
@pytest.mark.parametrize("measure", [None, Mean(), Cvar()])
def test_a_sample_with_no_recourse_is_named_with_its_rows(measure, with_benders):
    problem = plant(samples=pd.DataFrame({"demand": [4, 12, 6]}))
    result = solve(problem, Scenarios(), measure=measure)
    assert result.status == "infeasible"
    assert ": capacity in scenario 2, served in scenario 2." in result.message


def test_a_corner_with_no_recourse_is_named_with_its_rows():
    result = solve(plant(deviation=0.5), Box())
    assert result.status == "infeasible"
    assert "capacity in the scenario (demand = 12), served in the scenario" in result.message
    assert result.metrics["largest_feasible_scale"] == pytest.approx(0.5, abs=0.002)


def with_two_objectives(problem):
    problem.model.other = pyo.Objective(expr=problem.model.x[0])
    return problem


BALL = Mean(radius=1)
REFUSED = [
    (lambda: models.shop((0.8, -0.1, 0.3)), Scenarios(), Mean(), DataError, r"'p': -0\.1 is too"),
    (lambda: models.shop((0.1, 0.6, 0.2)), Scenarios(), Mean(), DataError, r"sum to 0\.9\."),
    (lambda: replace(models.shop(), probability="q"), Scenarios(), Mean(), DataError, r"\bq\b"),
    (lambda: replace(models.shop(), first_stage=["ordr"]), Box(), None, ModelError, "ordr.*order"),
    (models.seats, Box(), None, OptionError, r"sold\[0\] is an integer.*=scenarios"),
    (models.production, Box(), None, OptionError, r"z\[0\] multiplies a recourse.*=scenarios"),
    (models.farmer, Ellipsoid(), None, OptionError, "needs a polyhedral set"),
    (models.seats, Scenarios(), BALL, OptionError, "measure.radius needs continuous recourse"),
    (models.production, Scenarios(), BALL, OptionError, "measure.radius needs recourse with"),
    (models.farmer, Scenarios(), BALL, OptionError, r"bounded support, and u\[0\]"),
    (
        lambda: with_two_objectives(models.newsvendor()[0]),
        Scenarios(),
        BALL,
        OptionError,
        "takes one objective",
    ),
    (lambda: models.farmer(adjustable=[("buy", "u")]), Box(), None, OptionError, "both given"),
    (models.stores, Box(), Mean(), OptionError, "measure=mean is taken over samples"),
    (models.stores, Scenarios(), None, OptionError, "Give problem.samples"),
    (
        lambda: plant(deviation=0.1, probability="p"),
        Box(),
        None,
        OptionError,
        "problem.probability names a column",
    ),
]


@pytest.mark.parametrize(("problem", "uncertainty", "measure", "error", "message"), REFUSED)
def test_what_is_wrong_or_unsupported_is_named(problem, uncertainty, measure, error, message):
    with pytest.raises(error, match=message):
        solve(problem(), uncertainty, measure=measure)


def test_too_large_an_extensive_form_is_refused_before_it_is_built(monkeypatch):
    monkeypatch.setattr(extensive_form, "MOST_ENTRIES", 5_000)
    monkeypatch.setattr(extensive_form, "_at_each", None)
    with pytest.raises(ModelError, match=r"1,000 scenarios .* limit is 5,000\. Give at most \d+ "):
        solve(models.production(), Scenarios(), method="extensive")


def bounds_shown(stages):
    ends = [stage.partition(": ")[2].split(" ≤ ")[::2] for stage in stages if " ≤ " in stage]
    return np.array(
        [[end.replace(",", "").replace("∞", "inf") for end in two] for two in ends], float
    )


@pytest.fixture(params=["scenario generation", "without the affine bound", "benders"])
def decomposed(request, monkeypatch, with_benders):
    """The arguments of a solve that takes several rounds, its optimum, and a plan's true value."""
    if request.param == "benders":
        problem = replace(models.stores(4), deviation=None)
        problem.samples = np.random.default_rng(1).uniform(0, 20, (30, 4))
        problem.model.stock.setub(None)
        terms = {"problem": problem, "uncertainty": Scenarios(), "measure": Cvar(tail=0.1)}
        plain = solve(**terms, solver=replace(EXACT, accelerate=False))
        return terms, plain.metrics["objective.cost"], (problem.samples, "test_tail.cost")
    if request.param != "scenario generation":
        monkeypatch.setattr(scenario_generation, "_FEW_SLOPES", 0)
    # More demand never costs less, so only the corners with three full demands can be worst.
    corners = 10 + 10 * np.array([c for c in np.ndindex((2,) * 8) if sum(c) == 3])
    terms = {"problem": models.stores(), "uncertainty": Budget(gamma=3)}
    return terms, STORES, (corners, "test_worst.cost")


def test_progress_shows_bounds_that_close_on_the_optimum(decomposed):
    (terms, optimum, _), seen = decomposed, []
    solve(**terms, solver=EXACT, progress=lambda progress: seen.append(progress.stage))
    lower, upper = bounds_shown(seen).T
    assert (lower <= optimum * (1 + 1e-6)).all() and (upper >= optimum * (1 - 1e-6)).all()
    assert lower[0] < 0.99 * optimum
    assert (lower[-1], upper[-1]) == pytest.approx((optimum, optimum), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("cause", ["ctrl-c", "time"])
@pytest.mark.parametrize("rounds", [1, 3])
def test_a_run_cut_short_has_a_safe_plan_and_a_true_gap_or_none(
    decomposed, cause, rounds, monkeypatch
):
    (terms, optimum, (samples, metric)), seen = decomposed, []

    def report(limits, activity):
        seen.append(activity)
        if cause == "ctrl-c" and len(bounds_shown(seen)) >= rounds:
            limits.interrupted.set()

    def out_of_time(limits):
        has_deadline = limits.max_seconds < np.inf
        return "The time ran out." if has_deadline and len(bounds_shown(seen)) >= rounds else ""

    monkeypatch.setattr(Limits, "begin", report)
    if cause == "time":
        monkeypatch.setattr(Limits, "_exhausted", out_of_time)
    scalarizer = EpsilonConstraint(max_seconds=1e4 if cause == "time" else None)
    result = solve(**terms, scalarizer=scalarizer, solver=EXACT)
    monkeypatch.undo()
    assert result.message and result.interrupted == (cause == "ctrl-c")
    if not result.points:
        assert result.status == "time_limit" and np.isinf(bounds_shown(seen)[:, 1]).all()
        with pytest.raises(HedgerowError, match="There is no plan"):
            result.plan()
        return
    (point,), record = result.points, result.evaluate(samples)
    value = point.objectives["cost"]
    assert result.status == "partial" and not point.proven and "ideal.cost" not in result.metrics
    assert record.violation_rate == 0 and record.metrics[metric] <= value * (1 + 1e-6)
    assert value * (1 - point.gap) <= optimum * (1 + 1e-6) <= value * (1 + 2e-6)
