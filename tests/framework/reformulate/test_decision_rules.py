"""Affine rules, against published values, closed forms and a model written out at the vertices."""

import runpy
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from command_line import ROOT
from scipy.optimize import linprog

from hedgerow.framework import DataError, ModelError, Problem, Result, registry, solve
from hedgerow.framework.io.pyomo.selection import adjustable
from hedgerow.framework.reformulate import decision_rules as rules
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Box, Nominal, Polyhedral


@pytest.fixture(scope="module")
def inventory():
    return runpy.run_path(str(ROOT / "experiments/examples/inventory.py"))["problem"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:No parameter varies")
@pytest.mark.parametrize(
    ("deviation", "reacts", "cost"),
    [
        (0, True, 33822.4621),
        (0.025, True, 35104.6692),
        (0.05, True, 36389.4696),
        (0.2, True, 44272.8275),
        (0.025, False, 35279.1018),
    ],
)
def test_the_inventory_has_its_known_costs(inventory, deviation, reacts, cost):
    stated = {"deviation": deviation} | ({} if reacts else {"adjustable": ()})
    result = solve(replace(inventory, **stated), Box())
    assert result.status == "optimal"
    assert result.metrics["objective.cost"] == pytest.approx(cost, abs=1e-3)
    assert result.metrics["nominal.cost"] == pytest.approx(33822.4621, abs=1e-3)
    slopes = result.rules().query("parameter != '(constant)'")
    for variable, parameter in zip(slopes.variable, slopes.parameter, strict=True):
        assert int(parameter[7:-1]) < int(variable[7:-1])


def test_the_inventory_needs_its_rules_at_five_percent(inventory):
    assert solve(replace(inventory, deviation=0.05, adjustable=()), Box()).status == "infeasible"


def shop(**stated):
    """Order early at 1, and top up at 3 once the demand a + b is known; a = 10 ± 2, b = 20 ± 4."""
    m = pyo.ConcreteModel()
    m.a, m.b, m.c = (pyo.Param(initialize=value, mutable=True) for value in (10, 20, 1))
    m.early = pyo.Var(domain=pyo.NonNegativeIntegers)
    m.late = pyo.Var(bounds=(0, 100))
    m.balance = pyo.Constraint(expr=m.early + m.late == m.a + m.b)
    m.cost = pyo.Objective(expr=m.c * m.early + 3 * m.late)
    stated = {"uncertain": ["a", "b"], "adjustable": [(m.late, [m.a, m.b])]} | stated
    return Problem(m, **{"deviation": 0.2} | stated)


def test_an_equality_gives_its_variable_the_rule_that_meets_it(tmp_path):
    problem = shop()
    solve(problem, Box()).save(tmp_path)
    result = Result.open(tmp_path)
    assert result.metrics["objective.cost"] == pytest.approx(24 + 3 * 12)
    for table in (result.rules(), pd.read_csv(tmp_path / "rules.csv")):
        assert table.variable.tolist() == ["late"] * 3
        assert table.parameter.tolist() == ["(constant)", "a", "b"]
        assert table.coefficient.tolist() == pytest.approx([-24, 1, 1])
    assert result.plan().to_dict() == pytest.approx({"early": 24, "late": 6})
    assert pd.read_csv(tmp_path / "solution.csv").variable.tolist() == ["early", "late"]
    assert result.values(problem.model.late, at={"a": 11}) == pytest.approx({None: 7})
    result.load(problem.model, at=pd.Series({"a": 8.0, "b": 17.0}))
    assert problem.model.late.value == pytest.approx(1)

    tried = result.evaluate(pd.DataFrame({"a": [10, 5, 15, 14], "b": [20, 17, 25, 17]}))
    assert (tried.violation_rate, tried.coverage) == (0.5, 0.25)
    excess = dict(zip(tried.failures.row, tried.failures.max_excess, strict=True))
    assert excess == pytest.approx({"objective cost": 12, "lower bound of late": 2})
    for observed, words in [
        ({"aa": 1}, "Did you mean a"),
        ({"a": np.nan}, "no finite"),
        (3, "is 3"),
    ]:
        with pytest.raises(DataError, match=words):
            result.plan(at=observed)


def test_a_set_of_one_point_and_a_certain_parameter_give_no_slopes():
    assert solve(shop(), Nominal()).rules().empty
    result = solve(shop(deviation=[0.2, 0]), Box())
    assert result.rules().parameter.tolist() == ["(constant)", "a"]
    assert result.metrics["objective.cost"] == pytest.approx(28 + 3 * 4)


@pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
@pytest.mark.parametrize(
    "name", sorted(set(registry.names("uncertainty")) - {"nominal", "scenarios"})
)
def test_rules_work_under_every_set(name):
    draws = np.random.default_rng(0).normal([10, 20], [1, 2], (200, 2))
    problem = shop(samples=pd.DataFrame(draws, columns=["a", "b"]))
    result = solve(problem, registry.load("uncertainty", name)(risk=0.1), solver=Highs(gap=0))
    fitted = result.uncertainty
    up, down = fitted.worst_case(np.array([[1.0, 1.0], [-1.0, -1.0]]))[0]
    early = np.floor(fitted.centre.sum() - down)
    expected = early + 3 * (fitted.centre.sum() + up - early)
    assert result.metrics["objective.cost"] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_random_models_agree_with_rules_written_out_at_each_vertex(seed):
    rng = np.random.default_rng(seed)
    static, recourse, pull = (
        rng.normal(size=(5, 3)),
        rng.normal(size=(5, 2)),
        rng.normal(size=(5, 3)),
    )
    prices, waits, centre = rng.normal(size=2), [[0], [0, 2]], np.array([1.0, -2.0, 3.0])
    m = pyo.ConcreteModel()
    m.u = pyo.Param(range(3), initialize=dict(enumerate(centre)), mutable=True)
    m.x, m.y = pyo.Var(bounds=(-3, 3)), pyo.Var(range(2), bounds=(-20, 30))
    m.rows = pyo.ConstraintList()
    for s, r, p in zip(static.tolist(), recourse.tolist(), pull.tolist(), strict=True):
        moving = sum((s[j] * m.x + p[j]) * m.u[j] for j in range(3))
        m.rows.add(moving + r[0] * m.y[0] + r[1] * m.y[1] <= 12)
    m.gain = pyo.Objective(expr=m.x + sum(prices[k] * m.y[k] for k in m.y), sense=pyo.maximize)
    pairs = [(f"y[{k}]", [f"u[{j}]" for j in waits[k]]) for k in m.y]
    box = seed % 2 == 0
    result = solve(
        Problem(m, [m.u], deviation=0.5, adjustable=pairs), Box() if box else Polyhedral(gamma=1)
    )

    rows, limits = [], []  # over the gain, x, and the coefficients of both rules
    for corner in product((-1, 1), repeat=3) if box else [*np.eye(3), *-np.eye(3)]:
        u = centre + 0.5 * np.abs(centre) * corner
        y = np.array([[0, 0, 1, u[0], 0, 0, 0], [0, 0, 0, 0, 1, u[0], u[2]]])
        gain, x = np.eye(7)[:2]
        rows += [*(np.outer(static @ u, x) + recourse @ y), *y, *-y, gain - x - prices @ y]
        limits += [*(12 - pull @ u), 30, 30, 20, 20, 0]
    bounds = [(None, None), (-3, 3), *[(None, None)] * 5]
    best = linprog(-np.eye(7)[0], rows, limits, bounds=bounds)
    assert result.metrics["objective.gain"] == pytest.approx(-best.fun)


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        ({"adjustable": [("early", "a")]}, "early, which is an integer"),
        ({"adjustable": [("late", "c")]}, "c, which is not uncertain"),
        ({"adjustable": [("late", "a")]}, "balance is an equality.*none .* may depend on b"),
        ({"adjustable": [("lat", "a")]}, "Did you mean late"),
        ({"adjustable": [("a", "late")]}, "no such Var"),
        ({"adjustable": ["late", "a"]}, "late, which is not a pair"),
    ],
)
def test_a_rule_that_cannot_be_is_refused_by_name(stated, words):
    with pytest.raises(ModelError, match=words):
        solve(shop(**stated), Box())


def test_an_uncertain_coefficient_on_an_adjustable_variable_is_refused():
    problem = shop(uncertain=["a", "b", "c"], adjustable={"early": "a"})
    problem.model.early.domain = pyo.Reals
    with pytest.raises(ModelError, match=r"In objective cost, the adjustable early .* uncertain c"):
        solve(problem, Box())


@pytest.mark.parametrize(
    ("module", "limit"), [(adjustable, "MOST_COEFFICIENTS"), (rules, "MOST_ENTRIES")]
)
def test_rules_past_a_limit_are_refused(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(ModelError, match="depend on fewer parameters"):
        solve(shop(), Box())
