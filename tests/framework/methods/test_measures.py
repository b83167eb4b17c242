"""A measure for each objective, reweightings and regret, against known values and enumeration."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
import two_stage_models as models
from scipy.optimize import minimize
from suppliers import EXACT, PLANS, Suppliers, cvar, kl_value, semideviation, value

from hedgerow.framework import (
    ModelError,
    OptionError,
    PluginError,
    Problem,
    Result,
    ReweightingMeasure,
    backtest,
    solve,
)
from hedgerow.framework.model.measure import Measure
from hedgerow.plugins.measures import Cvar, Kl, Mean, Regret, Semideviation, WorstCase
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.uncertainty import Box, Nominal, Scenarios

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
FEW = EpsilonConstraint(grid=2)


def shop():
    problem = models.shop()
    problem.model.order.domain = pyo.Reals
    return problem


@pytest.mark.parametrize(
    ("measure", "known"),
    [
        (Kl(divergence=0.1), 7288.819),
        (Kl(divergence=0.4), 5618.957),
        (Kl(divergence=0.5), 5600),
        (Kl(divergence=0), 8920),
        (Regret(), 3315.7895),
    ],
)
def test_the_shop_has_its_known_values(measure, known):
    result = solve(shop(), Scenarios(), measure=measure)
    assert value(result, "profit") == pytest.approx(known, abs=1e-3)


def test_a_regret_is_minimised_and_tested_against_each_optimum(tmp_path):
    result = solve(shop(), Scenarios(), measure=Regret())
    assert result.plan()["order"] == pytest.approx(531.5789, abs=1e-4)
    assert result.objectives[0].sense == "min" and result.measures == {"profit": "worst regret"}
    assert not [key for key in result.metrics if key.startswith(("price", "nominal"))]
    assert result.metrics["test_worst.profit"] == pytest.approx(3315.7895)
    result.save(tmp_path)
    new = Result.open(tmp_path).evaluate(pd.DataFrame({"demand": [100, 1000]}))
    assert new.outcomes.profit.tolist() == pytest.approx([10 * 431.5789, 28 * 468.4211])
    relative = solve(shop(), Scenarios(), measure=Regret(relative=True))
    assert value(relative, "profit") == pytest.approx(0.3719, abs=5e-5)
    assert relative.metrics["test_worst.profit"] == pytest.approx(value(relative, "profit"))


def measures_of(case):
    p, best = case.probabilities, np.min([case.costs(plan) for plan in PLANS], axis=0)
    return [
        (Semideviation(weight=0.8), lambda z: semideviation(z, p, 0.8)),
        (Kl(divergence=0.2), lambda z: kl_value(z, p, 0.2)),
        (Regret(), lambda z: (z - best).max()),
        (Regret(relative=True), lambda z: (z / best - 1).max()),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "uncertainty"), [(0, Scenarios()), (1, Scenarios()), (2, Box()), (3, Nominal())]
)
def test_each_measure_matches_enumeration(seed, uncertainty):
    case = Suppliers.random(seed)
    for measure, known in measures_of(case):
        result = solve(case.sampled(), uncertainty, solver=EXACT, measure=measure)
        assert value(result) == pytest.approx(min(known(case.costs(x)) for x in PLANS), rel=1e-6)
        assert result.method == ("ccg" if isinstance(uncertainty, Box) else "extensive")


def knapsack(seed):
    """Take three of six items. The cost has a constant, and only the size is certain."""
    rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
    costs, sizes = rng.uniform(1, 20, (7, 6)), rng.uniform(1, 9, 6)
    m.u, m.x = models.uncertain(costs[0]), models.amounts(6, most=1, domain=pyo.Integers)
    m.three = pyo.Constraint(expr=sum(m.x.values()) == 3)
    m.cost = pyo.Objective(expr=50 + sum(m.u[i] * m.x[i] for i in range(6)))
    m.size = pyo.Objective(expr=models.dot(sizes, m.x))
    plans = np.array([plan for plan in product((0, 1), repeat=6) if sum(plan) == 3])
    return Problem(m, ["u"], samples=costs), 50 + plans @ costs.T, plans @ sizes


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_static_fronts_hold_only_efficient_points(seed, tmp_path):
    (problem, outcomes, sizes), p = knapsack(seed), np.full(7, 1 / 7)
    for measure, known in [
        (Kl(divergence=0.3), [kl_value(z, p, 0.3) for z in outcomes]),
        (Semideviation(weight=1), [semideviation(z, p, 1) for z in outcomes]),
        (Regret(relative=True), (outcomes / outcomes.min(axis=0) - 1).max(axis=1)),
    ]:
        result = solve(problem, Box(), EpsilonConstraint(grid=4), EXACT, measure={"cost": measure})
        every = np.column_stack([known, sizes])
        assert result.status == "optimal"
        assert result.front.cost.min() == pytest.approx(min(known), rel=1e-6)
        for point in result.front[["cost", "size"]].to_numpy():
            assert np.isclose(every, point, rtol=1e-6).all(axis=1).any()
            assert not (
                (every <= point + 1e-6).all(axis=1) & (every < point - 1e-4).any(axis=1)
            ).any()
    result.save(tmp_path)
    assert '"format": 3' in (tmp_path / "result.json").read_text()
    again = Result.open(tmp_path).evaluate(problem.samples, 0)
    assert again.statistics["test_worst.cost"] == pytest.approx(min(known))


def test_a_certain_cost_has_a_regret_where_a_constraint_is_uncertain():
    m = pyo.ConcreteModel()
    m.u, m.x = models.uncertain([1]), models.amounts(1)
    m.meet, m.cost = pyo.Constraint(expr=m.x[0] >= m.u[0]), pyo.Objective(expr=3 * m.x[0] + 7)
    problem = Problem(m, ["u"], samples=np.array([[2.0], [6.0]]), test_samples=np.array([[5.0]]))
    result = solve(problem, Scenarios(), measure=Regret())
    assert (value(result), result.metrics["test_mean.cost"]) == pytest.approx((12, 3))


def test_a_continuous_portfolio_matches_a_direct_search():
    returns = np.random.default_rng(0).normal(
        [1.1, 1.06, 1.04, 1.08], [0.3, 0.1, 0.08, 0.2], (30, 4)
    )
    m, p = pyo.ConcreteModel(), np.full(30, 1 / 30)
    m.u, m.x = models.uncertain(returns[0]), models.amounts(4)
    m.whole = pyo.Constraint(expr=sum(m.x.values()) == 1)
    m.cost = pyo.Objective(expr=-sum(m.u[i] * m.x[i] for i in range(4)))
    result = solve(Problem(m, ["u"], samples=returns), Scenarios(), solver=EXACT, measure=Kl())
    search = minimize(
        lambda x: kl_value(-returns @ x, p, 0.1),
        np.full(4, 0.25),
        bounds=[(0, 1)] * 4,
        constraints={"type": "eq", "fun": lambda x: x.sum() - 1},
        tol=1e-11,
    )
    assert value(result) == pytest.approx(search.fun, rel=2e-6)


@pytest.mark.parametrize(("divergence", "status"), [(0.5, "optimal"), (0.001, "unbounded")])
def test_a_bet_with_no_limit_is_bounded_only_by_enough_aversion(divergence, status):
    m = pyo.ConcreteModel()
    m.u, m.x = models.uncertain([0]), models.amounts(1)
    m.cost = pyo.Objective(expr=m.u[0] * m.x[0])
    problem = Problem(m, ["u"], samples=np.array([[-2.0], [1.0]]))
    assert solve(problem, Scenarios(), measure=Kl(divergence=divergence)).status == status


@pytest.mark.slow
@pytest.mark.parametrize(
    ("measure", "of_cost", "of_co2"),
    [
        ({"cost": Mean(), "co2": WorstCase()}, np.dot, lambda z, p: z.max()),
        (Mean(of={"cost": Cvar(tail=0.3)}), lambda z, p: cvar(z, p, 0.3), np.dot),
        (Mean(of={"cost": Kl()}), lambda z, p: kl_value(z, p, 0.1), np.dot),
        (Semideviation(), *[lambda z, p: semideviation(z, p, 0.5)] * 2),
        (Mean(of={"cost": Regret()}), lambda z, p: z.max(), np.dot),
    ],
)
def test_each_point_of_a_front_is_what_its_saved_policy_does(measure, of_cost, of_co2, tmp_path):
    case = Suppliers.random(4, count=4)
    problem = case.sampled(objectives=["cost", "co2"], test_samples=case.samples)
    result = solve(problem, Scenarios(), FEW, EXACT, measure=measure)
    assert result.status == "optimal" and len(result.points) > 2
    assert result.test_front["test_value.cost"].tolist() == pytest.approx(
        result.front.cost.tolist()
    )
    result.save(tmp_path)
    saved = Result.open(tmp_path)
    for at, point in enumerate(result.points):
        outcomes = saved.evaluate(case.samples, at).outcomes
        found = [
            of_cost(outcomes.cost.to_numpy(), case.probabilities),
            of_co2(outcomes.co2.to_numpy(), case.probabilities),
        ]
        assert found == pytest.approx(list(point.objectives.values()), rel=2e-6, abs=1e-5)
    new = {"demand": 9.5}
    assert saved.plan(1, at=new).tolist() == pytest.approx(result.plan(1, at=new).tolist())


def test_against_works_on_top_of_a_measure_for_each_objective():
    case = Suppliers.random(0)
    measure = {"cost": Cvar(tail=0.2, against="mean"), "co2": WorstCase()}
    result = solve(
        case.sampled(objectives=["cost", "co2"]), Scenarios(), FEW, EXACT, measure=measure
    )
    assert result.measures == {"cost": "CVaR of the worst 20%", "cost_mean": "mean"}
    least = min(case.costs(plan) @ case.probabilities for plan in PLANS)
    assert result.metrics["ideal.cost_mean"] == pytest.approx(least)


@dataclass(kw_only=True)
class Tail(ReweightingMeasure):
    def reweight(self, outcomes, probabilities):
        return Measure.cvar(0.4).worst_weights(outcomes, probabilities)


def tree():
    m = pyo.ConcreteModel()
    m.u, m.x, m.short = models.uncertain([1, 1]), models.amounts(2), models.amounts(2)
    models.rows(
        m, m.x[0] + m.short[0] >= m.u[0], sum(m.x.values()) + m.short[1] >= sum(m.u.values())
    )
    m.cost = pyo.Objective(expr=m.x[0] + 1.5 * m.x[1] + 3 * sum(m.short.values()))
    paths = np.array(list(product([1.0, 4.0], [0.0, 2.0, 7.0])))
    stages = [["x[0]"], ["u[0]", "x[1]", "short[0]"], ["u[1]", "short[1]"]]
    return Problem(m, ["u"], samples=paths, test_samples=paths, stages=stages)


def test_a_tree_takes_reweightings_and_regret():
    by_cuts, by_pieces = (solve(tree(), Scenarios(), measure=m) for m in (Tail(), Cvar(tail=0.4)))
    assert value(by_cuts) == pytest.approx(value(by_pieces))
    paths, best = tree().samples, np.inf
    for first, low, high in product(*[np.arange(0, 9, 1 / 3)] * 3):
        second = np.where(paths[:, 0] == 1, low, high)
        short = (paths[:, 0] - first).clip(0) + (paths.sum(axis=1) - first - second).clip(0)
        best = min(best, (first + 1.5 * second + 3 * short - paths.sum(axis=1)).max())
    result = solve(tree(), Scenarios(), measure=Regret())
    assert value(result) == pytest.approx(best)
    assert result.metrics["test_worst.cost"] == pytest.approx(best)


@dataclass(kw_only=True)
class Faulty(ReweightingMeasure):
    rule: object = None

    def reweight(self, outcomes, probabilities):
        return self.rule(outcomes, probabilities)


def on_the_best(outcomes, probabilities):
    return np.eye(len(outcomes))[np.argmin(outcomes)] if outcomes.any() else probabilities


@pytest.mark.parametrize(
    ("measure", "options", "error", "message"),
    [
        (Faulty(rule=lambda z, p: 2 * p), {}, PluginError, "sum to 2"),
        (Faulty(rule=lambda z, p: p[1:]), {}, PluginError, "one number for each"),
        (Faulty(rule=on_the_best), {}, PluginError, "not the worst"),
        ({"profi": Mean()}, {}, OptionError, "profi.*no such objective.*profit"),
        ({"profit": "mean"}, {}, OptionError, "such as Mean"),
        (Kl(), {"method": "benders"}, OptionError, "Use method=extensive"),
        (Regret(), {"method": "benders"}, OptionError, "Use method=extensive"),
        (Regret(), {"method": "ccg"}, OptionError, "worst regret.*Use method=extensive"),
    ],
)
def test_what_cannot_be_solved_exactly_is_refused(measure, options, error, message):
    with pytest.raises(error, match=message):
        solve(shop(), Scenarios(), measure=measure, **options)


def test_a_regret_needs_an_optimum_to_be_measured_from():
    problem = replace(shop(), samples=pd.DataFrame({"demand": [5, 0], "p": 0.5}))
    with pytest.raises(ModelError, match=r"0 in scenario 2.*measure\.relative=false"):
        solve(problem, Scenarios(), measure=Regret(relative=True))
    with pytest.raises(ModelError, match="scenario 2 has no feasible plan"):
        solve(replace(problem, samples=problem.samples.assign(demand=[5, -1])), measure=Regret())
    dated = pd.DataFrame({"day": pd.date_range("2024-01-01", periods=9), "demand": range(1, 10)})
    history = replace(shop(), samples=dated, date="day", probability=None, test_samples=None)
    with pytest.raises(OptionError, match="backtest takes no measure=regret"):
        backtest(history, Scenarios(), measure=Regret(), window=4)
