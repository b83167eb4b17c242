"""Robust models with published or closed-form answers, and the usual traps."""

import math

import pyomo.environ as pyo
import pytest
from small_models import best, small_model, solved

from hedgerow.framework import HedgerowWarning, ModelError, OptionError
from hedgerow.plugins.uncertainty import Box, Budget, CuttingPlanes, Nominal, Polyhedral


def maximising(values, count, goal, rows, domain=pyo.NonNegativeReals):
    m = pyo.ConcreteModel()
    m.a = pyo.Param(range(len(values)), initialize=dict(enumerate(values)), mutable=True)
    m.x = pyo.Var(range(count), domain=domain)
    a, x = list(m.a.values()), list(m.x.values())
    m.rows = pyo.ConstraintList()
    for row in rows(a, x):
        m.rows.add(row)
    m.goal = pyo.Objective(expr=goal(a, x), sense=pyo.maximize)
    return m


def dot(weights, x):
    return sum(weight * item for weight, item in zip(weights, x, strict=True))


@pytest.mark.parametrize(
    ("uncertainty", "value"),
    [
        (Nominal(), 100),
        (Box(), 90.909091),
        (Polyhedral(gamma=1), 94.181818),
        (Polyhedral(gamma=1.5), 91.652174),
        (Polyhedral(gamma=2), 89.333333),
        (Budget(gamma=1.5), 92.467532),
    ],
)
def test_two_products(uncertainty, value):
    m = maximising(
        [10, 20, 6, 8],
        2,
        lambda a, x: dot([8, 12], x),
        lambda a, x: [dot(a[:2], x) <= 140, dot(a[2:], x) <= 72],
    )
    assert best(solved(m, uncertainty=uncertainty, deviation=0.1)) == pytest.approx(value)


def test_drug_production():
    """Ben-Tal, El Ghaoui and Nemirovski (2009), example 1.1.1."""
    m = maximising(
        [0.01, 0.02],
        4,
        lambda a, x: dot([-100, -199.9, 5500, 6100], x),
        lambda a, x: [
            x[0] + x[1] <= 1000,
            dot([90, 100], x[2:]) <= 2000,
            dot([40, 50], x[2:]) <= 800,
            dot([100, 199.9, 700, 800], x) <= 100000,
            dot([*a, -0.5, -0.6], x) >= 0,
        ],
    )
    result = solved(m, ["a[0]", "a[1]"], deviation=[0.005, 0.02])
    assert best(result) == pytest.approx(8294.566839)
    assert result.metrics["nominal.goal"] == pytest.approx(8819.657745)
    assert result.metrics["price_of_robustness.goal"] == pytest.approx(
        1 - 8294.566839 / 8819.657745
    )


@pytest.mark.parametrize(
    ("gamma", "value"),
    [(0, 1.2), (2.5, 1.179050), (5, 1.170890), (10, 1.160109), (20, 1.147281), (45, 1.126685)],
)
def test_portfolio(gamma, value):
    """Bertsimas and Sim (2004)."""
    returns = [1.15 + 0.05 * i / 150 for i in range(1, 151)]
    m = maximising(returns, 150, dot, lambda a, x: [sum(x) == 1])
    m.da = pyo.Param(
        range(150), initialize=lambda _, i: 0.05 / 450 * math.sqrt(2 * (i + 1) * 150 * 151)
    )
    assert best(solved(m, uncertainty=Budget(gamma=gamma))) == pytest.approx(value)


@pytest.mark.parametrize(
    ("uncertainty", "value"),
    [
        *((Budget(gamma=g), v) for g, v in [(0, 484), (1, 466), (2.5, 438), (5, 415)]),
        (Box(), 387),
        (Polyhedral(gamma=5), 401),
    ],
)
def test_knapsack(uncertainty, value):
    items = range(1, 16)
    m = maximising(
        [20 + 7 * i % 10 for i in items],
        15,
        lambda a, x: dot([16 + 23 * i % 62 for i in items], x),
        lambda a, x: [dot(a, x) <= 200],
        pyo.Binary,
    )
    result = solved(m, uncertainty=uncertainty, deviation=0.3)
    assert best(result) == pytest.approx(value)
    assert set(result.plan()) == {0, 1}


def capped(m):
    return m.a * m.x <= 6


@pytest.mark.parametrize(
    ("model", "stated", "value"),
    [
        (small_model(lambda m: m.a * m.x >= -6, lambda m: -m.x, pyo.Reals), {}, 2),
        (
            small_model(lambda m: m.a * m.x + 3 * m.a <= m.b, lambda m: m.x + 5, pyo.Reals),
            {"uncertain": ["a", "b"]},
            14 / 3,
        ),
        (small_model(lambda m: 2 * m.a * m.x <= 6 + m.a * m.x), {}, 2),
        (small_model(lambda m: (1, m.a * m.x, 6)), {}, 2),
        (small_model(capped), {"support": [0, 2.5]}, 2.4),
        (small_model(lambda m: m.x <= 4, lambda m: m.a * m.x - m.b), {"uncertain": ["a", "b"]}, -8),
        (small_model(lambda m: (m.a, m.x, m.b), lambda m: -m.x), {"uncertain": ["a", "b"]}, -3),
    ],
)
def test_a_trap_with_a_value(model, stated, value):
    assert best(solved(model, **stated)) == pytest.approx(value)


@pytest.mark.parametrize(
    ("row", "uncertain"),
    [(lambda m: m.a * m.x + 3 * m.a <= m.b, ["a", "b"]), (lambda m: (3, m.a * m.x, 6), ["a"])],
)
def test_a_trap_with_no_plan(row, uncertain):
    result = solved(small_model(row), uncertain)
    assert (result.status, result.points) == ("infeasible", [])
    assert "bounds: row." in result.message


def test_no_deviation_is_the_nominal_model():
    with pytest.warns(HedgerowWarning, match="nominal model"):
        assert best(solved(small_model(capped), deviation=0)) == pytest.approx(3)


def test_an_uncertain_bound():
    m = small_model()
    m.x.setub(m.b)
    assert best(solved(m, ["b"])) == pytest.approx(8)


def test_an_empty_set():
    with pytest.raises(OptionError, match="is empty"):
        solved(small_model(capped), uncertainty=CuttingPlanes(planes=[[1, -2]]))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (lambda m: m.a * m.x == 6, "Constraint row is an equality.*inequality.*affine rule"),
        (lambda m: m.a**2 * m.x <= 6, "Constraint row is not affine in the uncertain a"),
        (lambda m: m.x / m.a <= 6, "Constraint row is not affine in the uncertain a"),
        (lambda m: m.a * m.x * m.a <= 6, "Constraint row is not affine in the uncertain a"),
        (lambda m: pyo.exp(m.a) * m.x <= 6, "Constraint row is not affine in the uncertain a"),
        (lambda m: m.a * m.x * m.x <= 6, "Constraint row is not linear in x"),
    ],
)
def test_a_row_that_cannot_be_made_robust(row, message):
    with pytest.raises(ModelError, match=message):
        solved(small_model(row))


def test_a_param_that_is_not_mutable():
    m = small_model(lambda m: m.da * m.x <= 6)
    m.c = pyo.Param([1], initialize=2)
    for item in (m.da, "da", m.c, "c[1]", m.c[1]):
        with pytest.raises(ModelError, match="mutable=True"):
            solved(m, [item], deviation=0.5)


def test_an_unused_parameter():
    with pytest.warns(HedgerowWarning, match="b: listed as uncertain"):
        assert "b: listed" in solved(small_model(capped), ["a", "b"]).notes[0]
