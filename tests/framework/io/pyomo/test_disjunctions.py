"""Disjunctions, logical constraints, SOS sets and Piecewise, against enumeration."""

import itertools
import math

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunct, Disjunction
from scipy.optimize import linprog
from small_models import best, solved

from hedgerow.framework import ModelError, Problem
from hedgerow.framework.io.pyomo.compile import compile_problem
from hedgerow.plugins.uncertainty import Nominal


def certain(m):
    return solved(m, [], Nominal(), deviation=None)


@pytest.mark.parametrize("seed", range(8))
def test_uncertain_disjuncts_against_every_choice_and_vertex(seed):
    rng = np.random.default_rng(seed)
    base, slope = rng.integers(-3, 4, (2, 3, 3)), rng.integers(-1, 2, (2, 3, 2, 3))
    costs = rng.integers(-3, 4, 2)
    m = pyo.ConcreteModel()
    m.u = pyo.Param([0, 1], initialize=1, mutable=True)
    m.x = pyo.Var([0, 1], bounds=(-4, 6))

    def row(i, j):
        terms = [base[i, j, k] + sum(slope[i, j, p, k] * m.u[p] for p in m.u) for k in range(3)]
        return terms[0] * m.x[0] + terms[1] * m.x[1] <= terms[2]

    m.either = Disjunction([0, 1], rule=lambda _, i: [[row(i, j)] for j in range(3)])
    m.goal = pyo.Objective(expr=costs[0] * m.x[0] + costs[1] * m.x[1])

    def least(choice):
        corners = list(itertools.product([0.5, 1.5], repeat=2))
        rows = np.array([base[at] + u @ slope[at] for at in enumerate(choice) for u in corners])
        found = linprog(costs, rows[:, :2], rows[:, 2], bounds=(-4, 6))
        return found.fun if found.success else math.inf

    known = min(map(least, itertools.product(range(3), repeat=2)))
    assert best(solved(m, ["u"], deviation=0.5)) == pytest.approx(known, abs=1e-6)


def two_jobs():
    """b follows a, which takes 4 ± 0.4 hours; or a follows b, which takes 7."""
    m = pyo.ConcreteModel()
    m.hours = pyo.Param(initialize=4, mutable=True)
    m.a, m.b = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, 10))
    m.first, m.second = Disjunct(), Disjunct()
    m.first.row = pyo.Constraint(expr=m.a + m.hours <= m.b)
    m.second.row = pyo.Constraint(expr=m.b + 7 <= m.a)
    m.order = Disjunction(expr=[m.first, m.second])
    m.goal = pyo.Objective(expr=m.a + m.b)
    return m


def ordered(m):
    return solved(m, ["hours"], deviation=0.1)


def test_the_plan_has_the_indicators_and_loads_them():
    result = ordered(m := two_jobs())
    assert best(result) == pytest.approx(4.4)
    assert result.plan()["first.binary_indicator_var"] == 1
    result.load(m)
    assert (m.first.indicator_var.value, m.second.indicator_var.value) == (True, False)


def test_a_row_that_is_switched_off_fails_on_no_sample():
    m = two_jobs()
    m.first.deactivate()
    assert best(ordered(m)) == pytest.approx(7)
    m.first.activate()
    m.choose = pyo.LogicalConstraint(expr=~m.first.indicator_var)
    assert ordered(m).evaluate(pd.DataFrame({"hours": [4, 1e6]})).violation_rate == 0


def test_a_bound_may_be_implied_or_uncertain_but_not_missing():
    m = two_jobs()
    m.a.setub(None)
    with pytest.raises(ModelError, match=r"first\.row .* only if a has a finite upper bound"):
        ordered(m)
    m.total = pyo.Constraint(expr=m.a + m.b <= 3 * m.hours)
    assert best(ordered(m)) == pytest.approx(4.4)
    m.choose = pyo.LogicalConstraint(expr=m.second.indicator_var)
    assert best(ordered(m)) == pytest.approx(7)


@pytest.mark.parametrize(("xor", "known"), [(True, 6), (False, 9)])
def test_nested_disjunctions(xor, known):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 10))
    m.low, m.high = Disjunct(), Disjunct()
    m.low.row = pyo.Constraint(expr=m.x <= 1)
    m.high.a, m.high.b = Disjunct(), Disjunct()
    m.high.a.row, m.high.b.row = pyo.Constraint(expr=m.x <= 5), pyo.Constraint(expr=m.x <= 3)
    m.high.inner = Disjunction(expr=[m.high.a, m.high.b], xor=xor)
    m.outer = Disjunction(expr=[m.low, m.high])
    bonus = m.high.a.binary_indicator_var + 3 * m.high.b.binary_indicator_var
    m.goal = pyo.Objective(expr=m.x + bonus + 2 * (not xor), sense=pyo.maximize)
    assert best(certain(m)) == pytest.approx(known)
    m.low.indicator_var.fix(True)
    assert best(certain(m)) == pytest.approx(1 + 2 * (not xor))


FORMULAS = [
    lambda y: y[0].implies(y[1] & ~y[2]),
    lambda y: y[0].equivalent_to(y[1] | y[2]),
    lambda y: y[0].xor(y[1].xor(y[2])),
    lambda y: pyo.exactly(2, y[0], ~y[1], y[2]),
    lambda y: ~pyo.atmost(1, y[0], y[1], y[2]),
    lambda y: pyo.atleast(2, y[0] & y[1], y[2], True) | pyo.exactly(0, y[0], y[1]),
]


@pytest.mark.slow
@pytest.mark.parametrize("formula", FORMULAS)
def test_a_logical_constraint_allows_exactly_its_truth_table(formula):
    m = pyo.ConcreteModel()
    m.y, m.b = pyo.BooleanVar(range(3)), pyo.Var(range(3), domain=pyo.Binary)
    for at in range(3):
        m.y[at].associate_binary_var(m.b[at])
    m.holds = pyo.LogicalConstraint(expr=formula(m.y))
    m.goal = pyo.Objective(expr=m.b[0])
    for truth in itertools.product([False, True], repeat=3):
        for at, each in enumerate(truth):
            m.y[at].set_value(each)
            m.b[at].bounds = int(each), int(each)
        assert (certain(m).status == "optimal") == bool(pyo.value(m.holds.expr))


def test_a_boolean_without_a_binary_is_in_the_plan():
    m = two_jobs()
    m.rush = pyo.BooleanVar()
    m.holds = pyo.LogicalConstraint(expr=m.rush & m.rush.implies(m.second.indicator_var))
    result = ordered(m)
    result.load(m)
    assert (best(result), m.rush.value) == (pytest.approx(7), True)
    assert not [name for name in result.plan().index if "holds" in name]


@pytest.mark.parametrize("by_suffix", [False, True])
@pytest.mark.parametrize(("level", "known"), [(1, 4.5), (2, 6.3)])
def test_special_ordered_sets(by_suffix, level, known):
    m, order = pyo.ConcreteModel(), {0: 1, 1: 4, 2: 2, 3: 3}  # so the gains run 5, 1, 3, 4
    m.gain = pyo.Param(range(4), initialize=[5, 4, 1, 3], mutable=True)
    m.x = pyo.Var(range(4), bounds=(0, 1))
    m.goal = pyo.Objective(expr=pyo.sum_product(m.gain, m.x), sense=pyo.maximize)
    if by_suffix:
        m.sosno, m.ref = (pyo.Suffix(direction=pyo.Suffix.EXPORT) for _ in range(2))
        for at in m.x:
            m.sosno[m.x[at]], m.ref[m.x[at]] = 3 - 2 * level, order[at]
    else:
        m.set = pyo.SOSConstraint(var=m.x, sos=level, weights=order)
    result = solved(m, ["gain"], deviation=0.1)
    assert best(result) == pytest.approx(known)
    assert len(result.plan()) == 4


@pytest.mark.parametrize("form", ["SOS2", "DCC", "INC"])
def test_piecewise(form):
    m = pyo.ConcreteModel()
    m.need = pyo.Param(initialize=2, mutable=True)
    m.x, m.y = pyo.Var(bounds=(0, 4)), pyo.Var()
    points = {"pw_pts": [0, 1, 4], "f_rule": [0, 5, 8], "pw_constr_type": "EQ"}
    m.cost = pyo.Piecewise(m.y, m.x, pw_repn=form, **points)
    m.meet = pyo.Constraint(expr=m.x >= m.need)
    m.goal = pyo.Objective(expr=m.y)
    assert best(solved(m, ["need"], deviation=0.5)) == pytest.approx(7)


@pytest.mark.parametrize(("named", "first"), [(["a", "b"], 4), (["a"], 1), (None, 4)])
def test_indicators_are_first_stage_with_all_their_variables(named, first):
    mask = compile_problem(Problem(two_jobs(), first_stage=named)).first_stage
    assert first == mask.sum()


def test_an_unknown_first_stage_variable_is_named_with_those_there():
    with pytest.raises(ModelError, match=r"first_stage names zzz, .* It has: a, b, first"):
        compile_problem(Problem(two_jobs(), first_stage=["zzz"]))
