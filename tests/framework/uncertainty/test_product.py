"""A set for each group, disruptions, and uncertain prices with recourse."""

import shlex
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
import two_stage_models as models
from scipy.optimize import minimize_scalar
from suppliers import EXACT, PLANS, Suppliers, cvar, kl_value, value

from hedgerow.framework import OptionError, Problem, Result, solve
from hedgerow.framework.uncertainty.factors import corners
from hedgerow.plugins.measures import Cvar, Kl, Mean, Regret, WorstCase
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.uncertainty import (
    Box,
    Budget,
    DecisionCuts,
    Ellipsoid,
    Nominal,
    Product,
    Scenarios,
)

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
ONE_FAILS = [(1, 1), (0, 1), (1, 0)]


def two_rows(**stated):
    m = pyo.ConcreteModel()
    m.a, m.b = models.uncertain([4, 2]), models.uncertain([1, 1])
    m.x, m.y = models.amounts(most=1000), models.amounts(most=1500)
    models.rows(m, m.a[0] * m.x + m.a[1] * m.y <= 4800, m.b[0] * m.x + m.b[1] * m.y <= 1750)
    m.profit = pyo.Objective(expr=12 * m.x + 9 * m.y, sense=pyo.maximize)
    return Problem(m, ["a", "b"], **{"deviation": [0.1, 0.05]} | stated)


def test_two_sets_give_the_known_value_and_are_saved(tmp_path):
    result = solve(two_rows(), Product(parts={"a": Budget(gamma=1.5), "b": Ellipsoid(radius=1)}))
    assert value(result, "profit") == pytest.approx(16814.3803, rel=2e-6)
    result.save(tmp_path)
    points = np.array([[4.4, 2.1, 1.03, 1.04], [4.4, 2.2, 1, 1], [4, 2, 1.04, 1.04]])
    assert Result.open(tmp_path).uncertainty.contains(points).tolist() == [True, False, False]


def test_what_no_part_names_has_a_box():
    named, unnamed = (
        solve(two_rows(), Product(parts={"a": Budget(gamma=1)} | more))
        for more in ({"b": Box()}, {})
    )
    assert value(unnamed, "profit") == pytest.approx(value(named, "profit"))
    assert any("names no set for b" in note for note in unnamed.notes)


def test_the_risk_is_shared_so_that_it_holds_for_the_whole():
    def draw(seed, count):
        return np.random.default_rng(seed).normal([4, 2, 1, 1], 0.05, (count, 4))

    parts = {"a": Box(), "b": DecisionCuts()}
    whole = solve(two_rows(samples=draw(0, 600), deviation=None), Product(parts=parts, risk=0.1))
    assert 0.9 <= whole.uncertainty.contains(draw(1, 3000)).mean() < 0.99
    alone = replace(two_rows(samples=draw(0, 600)[:, :2], deviation=None), uncertain=["a"])
    half = solve(alone, Box(risk=0.05, confidence=0.975)).uncertainty
    assert np.array(whole.uncertainty.bounding_box())[:, :2] == pytest.approx(
        np.array(half.bounding_box())
    )


def two_sites(domain, **stated):
    m, both = pyo.ConcreteModel(), [0, 1]
    m.demand = pyo.Param(initialize=9, mutable=True)
    m.up = pyo.Param(both, initialize=1, mutable=True, domain=domain)
    m.open, m.sent, m.short = pyo.Var(both, domain=pyo.Binary), models.amounts(2), models.amounts()
    m.capacity = pyo.Constraint(both, rule=lambda m, i: m.sent[i] <= 10 * m.up[i] * m.open[i])
    m.meet = pyo.Constraint(expr=sum(m.sent.values()) + m.short >= m.demand)
    m.cost = pyo.Objective(expr=7 * sum(m.open.values()) + sum(m.sent.values()) + 100 * m.short)
    given = {"samples": pd.DataFrame({"demand": [8, 9, 10]}), "first_stage": ["open"]} | stated
    return Problem(m, ["demand", "up"], **given)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("domain", "gamma", "stated", "known"),
    [
        (pyo.UnitInterval, 1, {"deviation": [None, 1.0]}, 24),
        (pyo.UnitInterval, 1.5, {"deviation": [None, 1.0]}, 519),
        (pyo.Binary, 1.5, {"deviation": [None, 1.0]}, 24),
        (pyo.Binary, 1.5, {}, 24),
        (pyo.Binary, 0.9, {}, 17),
        (pyo.Binary, 2, {}, 1000),
    ],
)
def test_at_most_gamma_whole_sites_fail(domain, gamma, stated, known):
    parts = {"demand": Box(), "up": Budget(gamma=gamma)}
    result = solve(two_sites(domain, **stated), Product(parts=parts))
    assert value(result) == pytest.approx(known)
    assert not any("binary" in note for note in result.notes)


@pytest.mark.slow
def test_binary_parameters_switch_in_a_budget_set_of_their_own(tmp_path):
    history = pd.DataFrame({"up[0]": [1, 1, 1, 0, 1], "up[1]": [1, 0, 1, 1, 1]})
    for samples in (None, history):
        problem = replace(two_sites(pyo.Binary, samples=samples), uncertain=["up"])
        result = solve(problem, Budget(gamma=1.5))
        assert value(result) == pytest.approx(23)
        assert not any("binary" in note or "deviation" in note for note in result.notes)
    result.save(tmp_path)
    assert '"format": 3' in (tmp_path / "result.json").read_text()
    inside = Result.open(tmp_path).uncertainty.contains(np.array([[0, 1], [0, 0.5]]))
    assert inside.tolist() == [True, False]


@pytest.mark.slow
def test_a_note_tells_of_fractions_and_of_failures_without_limit():
    mixed = solve(two_sites(pyo.Binary, samples=None, deviation=0.1), Budget(gamma=1.5))
    assert any("values between 0 and 1" in note for note in mixed.notes)
    partly = solve(two_sites(pyo.Binary), Budget(gamma=1))
    assert any("all may switch at once" in note for note in partly.notes)


def everything(case, whole_recourse=False, **stated):
    """Sampled demand, prices within 40%, and suppliers that fail."""
    given = {"samples": case.samples[["demand", "p"]], "probability": "p", "objectives": ["cost"]}
    given |= {"deviation": [None, 0.4, None], "first_stage": ["units"]} | stated
    return Problem(case.model(whole_recourse), ["demand", "price", "up"], **given)


def parts(price=None, demand=None):
    given = {"demand": demand or Scenarios(), "price": price or Box(), "up": Budget(gamma=1)}
    return Product(parts=given)


def worst_over_prices(case, units, demand, up, curved=False):
    """The cost is concave in the prices, and rises with them, so search the set's upper edge."""

    def cost(t):
        shift = np.array([np.cos(t * np.pi / 2), np.sin(t * np.pi / 2)] if curved else [t, 1 - t])
        return case.cost(units, demand, case.price * (1 + 0.4 * shift), up)

    found = minimize_scalar(lambda t: -cost(t), bounds=(0, 1), options={"xatol": 1e-9})
    return max(-found.fun, cost(0), cost(1))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_measure_is_taken_over_the_worst_case_in_each_scenario(seed):
    case = Suppliers.random(seed, count=3)
    p = case.probabilities

    def outcomes(cost):
        worst = [[max(cost(x, d, up) for up in ONE_FAILS) for d in case.demands] for x in PLANS]
        return np.array(worst)

    in_a_box = outcomes(lambda x, d, up: case.cost(x, d, 1.4 * case.price, up))
    in_a_budget = outcomes(lambda x, d, up: worst_over_prices(case, x, d, up))
    whole = outcomes(lambda x, d, up: case.cost(x, d, 1.4 * case.price, up, True))
    for measure, known in [
        (WorstCase(), max),
        (Mean(), lambda z: p @ z),
        (Cvar(tail=0.5), lambda z: cvar(z, p, 0.5)),
        (Kl(), lambda z: kl_value(z, p, 0.1)),
    ][:: 1 if seed == 0 else 2 * seed - 1]:
        for problem, price, table in [
            (everything(case), Box(), in_a_box),
            (everything(case), Budget(gamma=1), in_a_budget),
            (everything(case, whole_recourse=True), Box(), whole),
        ]:
            result = solve(problem, parts(price), solver=EXACT, measure=measure)
            assert value(result) == pytest.approx(min(map(known, table)), rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_prices_alone_match_a_search_over_the_set(seed):
    case = Suppliers.random(seed)
    case.price[1] = 1.05 * case.price[0]  # so that the worst prices are at no vertex
    case.build /= 20
    problem = replace(
        everything(case, samples=None, probability=None, deviation=0.4), uncertain=["price"]
    )
    for uncertainty, curved in [(Budget(gamma=1), False), (Ellipsoid(radius=1), True)]:
        known = min(worst_over_prices(case, x, 10, (1, 1), curved) for x in PLANS)
        result = solve(problem, uncertainty, solver=EXACT, method="ccg")
        assert value(result) == pytest.approx(known, rel=1e-5)
        assert result.has_recourse and result.plan().index.tolist() == ["units[0]", "units[1]"]
        prices = case.price * (1 + 0.4 * np.array([[1, 0], [0, 1], [0.5, 0.5], [-1, 0]]))
        assert result.evaluate(prices).violation_rate == 0


@pytest.mark.parametrize("method", ["auto", "extensive", "ccg"])
def test_a_band_on_a_recourse_price_gives_the_known_value(method):
    m = pyo.ConcreteModel()
    m.price = pyo.Param(initialize=20, mutable=True)
    m.built, m.run, m.shed = models.amounts(), models.amounts(), models.amounts()
    models.rows(m, m.run <= m.built, m.run + m.shed == 100)
    m.cost = pyo.Objective(expr=10 * m.built + m.price * m.run + 100 * m.shed)
    result = solve(Problem(m, ["price"], deviation=0.3, first_stage=["built"]), method=method)
    assert value(result) == pytest.approx(3600)
    assert result.worst_scenarios().price.tolist() == pytest.approx([26])
    assert result.plan(at={"price": 200})["shed"] == pytest.approx(100)


@pytest.mark.slow
def test_every_point_of_a_front_keeps_its_guarantees_over_the_product(tmp_path):
    case = Suppliers.random(1, count=3)
    problem = everything(case, objectives=["cost", "co2"])
    result = solve(problem, parts(Budget(gamma=1), Box()), EpsilonConstraint(grid=2), EXACT)
    assert result.status == "optimal" and len(result.points) > 2
    most = result.uncertainty.bounding_box()[1][0]
    known = min(max(worst_over_prices(case, x, most, up) for up in ONE_FAILS) for x in PLANS)
    assert result.metrics["ideal.cost"] == pytest.approx(known, rel=1e-6)
    result.save(tmp_path)
    prices = [case.price * (1 + 0.4 * np.array([t, 1 - t])) for t in np.linspace(0, 1, 5)]
    inside = np.array([[most, *price, *up] for price, up in product(prices, ONE_FAILS)])
    for at in range(len(result.points)):
        assert Result.open(tmp_path).evaluate(inside, at).violation_rate == 0


def test_competing_means_of_worst_cases_are_what_the_policy_gives():
    case = Suppliers.random(2, count=3)
    problem = everything(case, objectives=["cost", "co2"])
    result = solve(problem, parts(), EpsilonConstraint(grid=2), EXACT, measure=Mean())
    vertices = np.array([[d, *1.4 * case.price, *up] for d in case.demands for up in ONE_FAILS])
    for at, point in enumerate(result.points):
        outcomes = result.evaluate(vertices, at).outcomes[["cost", "co2"]].to_numpy()
        found = case.probabilities @ outcomes.reshape(3, 3, 2).max(axis=1)
        assert found == pytest.approx(list(point.objectives.values()), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("measure", [Cvar(tail=0.4), Kl()])
def test_a_static_plan_adds_the_worst_of_the_other_parts(measure):
    rng, m = np.random.default_rng(0), pyo.ConcreteModel()
    samples, fees, p = rng.uniform(1, 9, (5, 4)), rng.uniform(2, 6, 4), np.full(5, 0.2)
    m.u, m.fee = models.uncertain(samples[0]), models.uncertain(fees)
    m.x = models.amounts(4, most=1, domain=pyo.Integers)
    m.enough = pyo.Constraint(expr=sum((m.u[i] + m.fee[i]) * m.x[i] for i in range(4)) >= 11)
    m.cost = pyo.Objective(expr=sum((m.u[i] + m.fee[i]) * m.x[i] for i in range(4)))
    table = pd.DataFrame(samples, columns=[f"u[{i}]" for i in range(4)])
    problem = Problem(m, ["u", "fee"], samples=table, deviation=[None, 0.5])
    uncertainty = Product(parts={"u": Scenarios(), "fee": Budget(gamma=1)})
    known = []
    for x in map(np.array, product((0, 1), repeat=4)):
        totals, swing = (samples + fees) @ x, (0.5 * fees * x).max()
        if totals.min() - swing >= 11:
            of = cvar(totals, p, 0.4) if isinstance(measure, Cvar) else kl_value(totals, p, 0.1)
            known.append(of + swing)
    result = solve(problem, uncertainty, solver=EXACT, measure=measure)
    assert value(result) == pytest.approx(min(known), rel=1e-6)


@pytest.mark.parametrize(
    ("gamma", "support"), [(1.5, None), (2, (0.5, None)), (0.4, None), (2.6, (1, 9))]
)
def test_the_listed_verticesattain_the_worst_case(gamma, support):
    problem = two_rows(deviation=0.8, support=support)
    fitted = solve(problem, Budget(gamma=gamma)).uncertainty
    points, directions = corners(fitted, 1000), np.random.default_rng(0).normal(size=(200, 4))
    assert fitted.contains(points).all()
    rises = (directions @ (points - fitted.centre_values).T).max(axis=1)
    assert rises == pytest.approx(fitted.worst_case(directions)[0])


def test_an_infeasible_product_is_explained():
    problem = everything(Suppliers.random(0, count=2))
    problem.model.short.setub(0)
    problem.model.units[1].setub(0)
    result = solve(problem, parts(Budget(gamma=1)), measure=Mean())
    assert result.status == "infeasible" and "meet" in result.message


@pytest.mark.parametrize(("uncertainty", "measure"), [(Scenarios(), None), (Box(), Mean())])
def test_the_remedy_for_data_without_samples_is_a_product_that_works(uncertainty, measure):
    problem = everything(Suppliers.random(0))
    with pytest.raises(OptionError, match="uncertainty=product") as refusal:
        solve(problem, uncertainty, measure=measure)
    words = shlex.split(str(refusal.value).rpartition("uncertainty=product")[2].rstrip("."))
    sets = {"scenarios": Scenarios(), "box": Box()}
    pairs = (word.removeprefix("uncertainty.parts.").split("=") for word in words)
    remedy = Product(parts={name: sets[kind] for name, kind in pairs})
    assert solve(problem, remedy, measure=measure).status == "optimal"


def with_a_tax(problem):
    problem.model.co2.set_value(problem.model.price[0] * problem.model.buy[0])
    return replace(problem, objectives=["cost", "co2"])


@pytest.mark.parametrize(
    ("change", "uncertainty", "measure", "message"),
    [
        (None, Product(parts={"demnd": Box()}), None, "demnd.*demand"),
        (None, Product(parts={"up": Box(), "up[0]": Box()}), None, r"up\[0\] two sets"),
        (None, replace(parts(), risk=0.1), None, "part demand.*cannot grow"),
        (None, parts(Scenarios()), None, "In the part price.*needs the scenarios"),
        (None, parts(Ellipsoid()), None, "ellipsoid for price.*such as budget"),
        (None, parts(), Regret(), "regret needs scenarios of every parameter"),
        (None, parts(), Mean(radius=1), "radius needs scenarios of every parameter"),
        (with_a_tax, parts(Budget(gamma=1)), None, "both objective cost and objective co2"),
        (
            lambda problem: replace(problem, samples=None, probability=None, deviation=0.3),
            Product(parts={("demand", "price"): Budget(gamma=1), "up": Nominal()}),
            None,
            "ties it to demand in meet",
        ),
        (
            lambda _: everything(Suppliers.random(0), whole_recourse=True),
            parts(Budget(gamma=1)),
            Mean(),
            r"buy\[0\] is an integer",
        ),
    ],
)
def test_what_is_wrong_or_has_no_exact_method_is_named(change, uncertainty, measure, message):
    problem = everything(Suppliers.random(0))
    with pytest.raises(OptionError, match=message):
        solve(change(problem) if change else problem, uncertainty, measure=measure)
