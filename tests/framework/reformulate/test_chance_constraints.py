"""Chance constraints, against known values and against every choice of the samples that fail."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
import two_stage_models as models
from scipy.optimize import linprog
from suppliers import EXACT, PLANS, SIZE, Suppliers, value

from hedgerow.framework import ModelError, OptionError, Problem, Result, backtest, solve
from hedgerow.framework.io.pyomo.compile import compile_problem
from hedgerow.framework.uncertainty.risk_measure import with_measures
from hedgerow.framework.verify.verification import Verifier
from hedgerow.plugins.measures import Kl, Mean, Regret, WorstCase
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.uncertainty import Box, DecisionCuts, Nominal, Scenarios

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
NEEDS = pd.DataFrame(
    {"a": [12, 18, 25, 9, 30, 21, 15, 27, 11, 20], "b": [30, 22, 14, 35, 19, 27, 16, 31, 24, 12]}
)
BOTH = ["first", "second"]


def diet(chance, **stated):
    m = pyo.ConcreteModel()
    m.a, m.b = (pyo.Param(initialize=20, mutable=True) for _ in range(2))
    m.x, m.y = models.amounts(), models.amounts()
    m.first, m.second = (
        pyo.Constraint(expr=2 * m.x + m.y >= m.a),
        pyo.Constraint(expr=m.x + 3 * m.y >= m.b),
    )
    m.cost = pyo.Objective(expr=5 * m.x + 6 * m.y)
    return Problem(m, ["a", "b"], **{"samples": NEEDS, "chance": chance} | stated)


def excused(probabilities, level):
    choices = np.array(list(product((False, True), repeat=len(probabilities))))
    return choices[choices @ probabilities <= level + 1e-12]


@pytest.mark.parametrize(
    ("chance", "known"),
    [
        ([(BOTH, 0)], 103),
        ([(BOTH, 0.1)], 97.4),
        ([(BOTH, 0.2)], 92),
        ([(BOTH, 0.3)], 86.8),
        ([("first", 0.2), ("second", 0.2)], 87),
    ],
)
def test_the_known_values_hold_under_any_set(chance, known):
    for uncertainty in (Scenarios(), Nominal(), None):
        assert value(solve(diet(chance), uncertainty)) == pytest.approx(known)


def test_the_rate_on_new_samples_stands_beside_the_promise(tmp_path):
    result = solve(diet([(BOTH, 0.1)], chance_level=0.2, test_samples=NEEDS), Scenarios())
    rates = {"chance_level.first_and_second": 0.2, "chance_violation_rate.first_and_second": 0.2}
    assert {key: result.metrics[key] for key in rates} == pytest.approx(rates)
    assert result.worst_scenarios().empty
    result.save(tmp_path)
    saved = Result.open(tmp_path)
    assert '"format": 3' in (tmp_path / "result.json").read_text()
    assert saved.evaluation.statistics == result.evaluation.statistics
    again = saved.evaluate(pd.DataFrame({"a": [1, 99, 1, 1], "b": [1, 1, 99, 99]}))
    assert again.statistics["chance_violation_rate.first_and_second"] == 0.75


def test_the_verification_counts_the_samples_itself():
    model = with_measures(
        compile_problem(diet([(BOTH, 0.2)])), WorstCase(), NEEDS.to_numpy(float), None
    )
    fitted = solve(diet([]), Scenarios()).uncertainty
    holds, fails = (Verifier(model, fitted).verify(np.array([0, y])) for y in (25.0, 24.0))
    assert holds.violation <= 0 < fails.violation
    assert fails.worst_row == "the chance constraint first_and_second"


def packing(seed, **stated):
    """Uncertain coefficients, with no bounds on the variables but 0."""
    rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
    uses, gains, p = rng.uniform(1, 6, (6, 2, 3)), rng.uniform(2, 5, (2, 3)), rng.dirichlet([4] * 6)
    m.u, m.x = models.uncertain(uses[0].ravel()), models.amounts(3)
    m.room = pyo.Constraint(
        [0, 1], rule=lambda m, r: sum(m.u[3 * r + i] * m.x[i] for i in range(3)) <= 20
    )
    m.cost, m.other = (pyo.Objective(expr=-models.dot(each, m.x)) for each in gains)
    samples = pd.DataFrame(uses.reshape(6, 6), columns=[f"u[{i}]" for i in range(6)]).assign(p=p)
    return Problem(m, ["u"], samples=samples, probability="p", **stated), uses, gains, p


@pytest.mark.parametrize("seed", range(3))
def test_a_front_matches_every_choice_of_failing_samples(seed):
    problem, uses, gains, p = packing(seed, chance=[("room", 0.35)])
    result = solve(problem, Scenarios(), EpsilonConstraint(grid=2), EXACT)
    assert result.status == "optimal"
    for cost, other in result.front[["cost", "other"]].to_numpy():
        found = []
        for failing in excused(p, 0.35):
            rows = uses[~failing].reshape(-1, 3)
            limits = [*[20] * len(rows), other + 1e-9]
            found.append(linprog(-gains[0], np.vstack([rows, -gains[1]]), limits).fun or np.inf)
        assert cost == pytest.approx(min(found), rel=1e-6)


def test_the_convex_form_is_the_cvar_of_the_largest_excess():
    problem, uses, gains, p = packing(0, chance=[("room", 0.35)], objectives=["cost"])
    result = solve(replace(problem, chance_form="cvar"), Scenarios(), solver=EXACT)
    rows = np.hstack([uses.reshape(12, 3), -np.eye(6).repeat(2, axis=0), -np.ones((12, 1))])
    total, bounds = np.r_[0, 0, 0, p / 0.35, 1], [(0, None)] * 9 + [(None, None)]
    known = linprog(
        np.r_[-gains[0], [0] * 7], np.vstack([rows, total]), [20] * 12 + [0], bounds=bounds
    )
    assert value(result) == pytest.approx(known.fun)
    assert value(result) > value(solve(problem, Scenarios(), solver=EXACT))


def test_other_constraints_can_supply_the_big_m_and_its_lack_is_named():
    m = pyo.ConcreteModel()
    m.u, m.x = models.uncertain([0, 0]), models.amounts(2)
    m.loss = pyo.Constraint(expr=m.u[0] * m.x[0] + m.u[1] * m.x[1] <= 1)
    m.cost = pyo.Objective(expr=-m.x[0] - m.x[1])
    samples = np.array([[1.0, -1], [-1, 1], [0.25, 0.25], [-1, -1]])
    problem = Problem(m, ["u"], samples=samples, chance=[("loss", 0.25)])
    with pytest.raises(ModelError, match=r"nothing in the model limits.*x\[0\].*chance_form=cvar"):
        solve(problem, Scenarios())
    assert value(solve(replace(problem, chance_form="cvar"), Scenarios())) == pytest.approx(-4)
    m.most = pyo.Constraint(expr=m.x[0] + m.x[1] <= 50)
    assert value(solve(problem, Scenarios())) == pytest.approx(-50)


def served(case, **stated):
    problem = case.sampled(chance=[("served", 0.3)], **stated)
    problem.model.served = pyo.Constraint(expr=problem.model.short == 0)
    return problem


@pytest.mark.parametrize("seed", range(3))
def test_recourse_matches_enumeration_and_its_saved_policy_repeats_it(seed, tmp_path):
    case = Suppliers.random(seed)
    case.build *= 6  # so that it would pay to fall short more often
    p = case.probabilities
    allowed = [x for x in PLANS if p @ (case.demands > SIZE * x.sum()) <= 0.3]
    result = solve(served(case), Scenarios(), solver=EXACT, measure=Mean())
    assert value(result) == pytest.approx(min(p @ case.costs(x) for x in allowed))
    assert value(result) > min(p @ case.costs(x) for x in PLANS)
    worst = solve(served(case), Scenarios(), solver=EXACT)
    assert value(worst) == pytest.approx(min(case.costs(x).max() for x in allowed))
    result.save(tmp_path)
    saved, capacity = Result.open(tmp_path), SIZE * result.plan().sum()
    own = saved.evaluate(case.samples).statistics
    assert own["test_mean.cost"] == pytest.approx(value(result))
    assert own["chance_violation_rate.served"] == pytest.approx(p @ (case.demands > capacity))
    assert own["no_recourse_rate"] == 0
    assert saved.plan(at={"demand": capacity + 2})["short"] == pytest.approx(2)
    assert saved.plan(at={"demand": capacity - 0.5})["short"] == pytest.approx(0)


def test_it_combines_with_rules_reweighting_pilots_and_a_backtest():
    ruled = diet([("first", 0.2)], adjustable=[("y", "b")])
    assert value(solve(ruled, Scenarios())) <= value(solve(diet([("first", 0.2)]), Scenarios()))
    assert value(solve(diet([(BOTH, 0.2)]), DecisionCuts(scale=1))) == pytest.approx(92)
    case = Suppliers.random(0)
    plain, by_cuts = (
        solve(served(case), Scenarios(), measure=m) for m in (Mean(), Kl(divergence=0))
    )
    assert value(by_cuts) == pytest.approx(value(plain))
    days = pd.concat([NEEDS, NEEDS[:1]]).assign(day=pd.date_range("2024-01-01", periods=11))
    walked = backtest(diet([(BOTH, 0.2)], samples=days, date="day"), Box(), window=10)
    plan = walked.plans.set_index("variable").value
    assert 5 * plan["x"] + 6 * plan["y"] == pytest.approx(92)


def test_an_infeasible_level_is_explained():
    problem = diet([(BOTH, 0.1)])
    problem.model.budget = pyo.Constraint(expr=5 * problem.model.x + 6 * problem.model.y <= 95)
    result = solve(problem, Scenarios())
    assert result.status == "infeasible" and "budget" in result.message
    assert "raise the probability in problem.chance" in result.message
    assert solve(replace(problem, chance_level=0.2), Scenarios()).status == "optimal"


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (lambda: diet([BOTH]), {}, "needs pairs"),
        (lambda: diet([("frist", 0.1)]), {}, "frist.*first"),
        (lambda: diet([(BOTH, 1.5)]), {}, "at most 1"),
        (lambda: diet([(BOTH, 0.1), ("first", 0.2)]), {}, "first twice"),
        (lambda: diet([], chance_level=0.1), {}, "no constraint may fail"),
        (lambda: diet([(BOTH, 0.1)], samples=None, deviation=0.1), {}, "Give problem.samples"),
        (lambda: diet([(BOTH, 0.1)], samples=NEEDS[["a"]], deviation=0.1), {}, "b has none"),
        (lambda: diet([(BOTH, 0.1)]), {"measure": Regret()}, "regret.*problem.chance"),
        (lambda: served(Suppliers.random(0)), {}, "Give uncertainty=scenarios"),
    ],
)
def test_what_is_wrong_or_unsupported_is_named(problem, options, message):
    with pytest.raises((ModelError, OptionError), match=message):
        solve(problem(), Box(), **options)


@pytest.mark.parametrize("method", ["benders", "ccg"])
def test_decomposition_refuses_them(method):
    with pytest.raises(OptionError, match=r"problem\.chance.*Use method=extensive"):
        solve(served(Suppliers.random(0)), Scenarios(), measure=Mean(), method=method)
