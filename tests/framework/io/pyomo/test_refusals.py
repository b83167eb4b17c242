"""Numbers that are none, and sizes past the limits."""

import math
import tracemalloc

import pyomo.environ as pyo
import pytest
from small_models import best, small_model, solved

from hedgerow.framework import ModelError

USES = {
    "coefficient": lambda m: m.add_component("c", pyo.Constraint(expr=m.p * m.x <= 50)),
    "equality": lambda m: m.add_component("c", pyo.Constraint(expr=m.x == m.p)),
    "objective": lambda m: m.goal.set_value(m.x + m.p),
    "limit": lambda m: m.add_component("c", pyo.Constraint(expr=m.x <= m.p)),
    "bound": lambda m: m.x.setub(m.p),
    "condition": lambda m: m.goal.set_value(pyo.Expr_if(m.p >= 1, m.x, 2 * m.x)),
}


def using(use, number):
    m = small_model(lambda m: m.a * m.x <= 6)
    m.p = pyo.Param(initialize=number, mutable=True, within=pyo.Any)
    USES[use](m)
    return m


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("number", [math.nan, "n/a"])
def test_a_param_that_is_no_number_is_named(use, number):
    with pytest.raises(ModelError, match=f"uses p, which is {number!r}"):
        solved(using(use, number))


@pytest.mark.parametrize("use", ["coefficient", "equality", "objective"])
@pytest.mark.parametrize("number", [math.inf, -math.inf, 1e308])
def test_infinity_is_refused_with_its_place(use, number):
    with pytest.raises(ModelError, match=r"(Constraint c|Objective goal) has .* Give a finite"):
        solved(using(use, number))


@pytest.mark.parametrize("use", ["limit", "bound"])
def test_infinity_may_stand_for_no_limit_on_its_own_side(use):
    assert best(solved(using(use, math.inf))) == pytest.approx(2)
    with pytest.raises(ModelError, match="inf"):
        solved(using(use, -math.inf))


@pytest.mark.parametrize("number", [math.nan, math.inf])
def test_a_fixed_variable_and_an_uncertain_param_must_be_finite(number):
    m = small_model(lambda m: m.a * m.x <= 6)
    m.y = pyo.Var()
    m.y.fix(number)
    with pytest.raises(ModelError, match=f"y is fixed at {number}"):
        solved(m)
    m.y.fix(0)
    m.a = number
    with pytest.raises(ModelError, match=f"a is {number}"):
        solved(m)


def test_too_many_uncertain_parameters_are_refused_before_any_is_made():
    m = small_model()
    m.many = pyo.Param(pyo.RangeSet(10_000), pyo.RangeSet(10_000), default=1, mutable=True)
    tracemalloc.start()
    try:
        with pytest.raises(ModelError, match="100,000,000 entries, and the limit is 2,000,000"):
            solved(m, ["many"], deviation=0.1)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
