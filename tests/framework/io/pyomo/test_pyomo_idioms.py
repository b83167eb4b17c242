"""Ordinary Pyomo that is easy to misread, each with its value worked out by hand."""

import math
import sys
import warnings

import pandas as pd
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunct, Disjunction
from small_models import best, small_model, solved

from hedgerow.framework import HedgerowWarning, ModelError, Problem
from hedgerow.framework.io.pyomo.compile import compile_problem
from hedgerow.framework.io.pyomo.survey import survey
from hedgerow.plugins.uncertainty import Nominal


def certain(m, **stated):
    return solved(m, [], Nominal(), deviation=None, **stated)


def with_default(mutable, default=2):
    def build():
        m = pyo.ConcreteModel()
        m.p = pyo.Param(default=default, mutable=mutable)
        m.unused = pyo.Param(default=5, mutable=mutable)
        m.unset = pyo.Param(mutable=mutable)
        m.x, m.y = pyo.Var(), pyo.Var()
        m.alone = pyo.Constraint(expr=m.x >= m.p)
        m.scaled = pyo.Constraint(expr=m.y >= 3 * m.p)
        m.goal = pyo.Objective(expr=m.x + m.y)
        return m

    return build


@pytest.mark.parametrize("mutable", [False, True])
@pytest.mark.parametrize("default", [2, lambda m: 2])
def test_a_scalar_param_with_only_a_default_can_be_uncertain(mutable, default):
    with warnings.catch_warnings():
        warnings.simplefilter("error", HedgerowWarning)
        result = solved(with_default(mutable, default), ["p"], deviation=0.1)
    assert best(result) == pytest.approx(8.8)


def test_a_default_that_was_never_evaluated_does_not_stop_the_check_at_other_data():
    def build():
        m = with_default(True)()
        m.q = pyo.Param([1, 2], default=10, mutable=True)
        m.frozen = pyo.Constraint(expr=m.x >= pyo.value(m.q[1]))
        return m

    with pytest.warns(HedgerowWarning, match=r"q\[2\]: listed as uncertain, but used in no row"):
        assert best(solved(build, ["p", "q"], deviation=0.1)) == pytest.approx(11 + 6.6)


@pytest.mark.parametrize("mutable", [False, True])
def test_a_scalar_param_with_only_a_default_is_surveyed(mutable):
    reached = {each.name: each.rows for each in survey(Problem(with_default(mutable))).data}
    assert (reached["p"], reached["unused"]) == ({"alone": 1, "scaled": 1}, {})


def test_a_scalar_param_without_a_value_is_refused_by_name():
    with pytest.raises(ModelError, match="unset, which has no value"):
        solved(with_default(False), ["unset"], deviation=0.1)


def with_fixed_boolean(formula, truth):
    m = pyo.ConcreteModel()
    m.on, m.other = pyo.BooleanVar(), pyo.BooleanVar()
    m.b, m.c = pyo.Var(domain=pyo.Binary), pyo.Var(domain=pyo.Binary)
    m.on.associate_binary_var(m.b)
    m.other.associate_binary_var(m.c)
    m.on.fix(truth)
    m.logic = pyo.LogicalConstraint(expr=formula(m))
    m.x = pyo.Var()
    m.row = pyo.Constraint(expr=m.x >= 5 * m.b + 7 * m.c)
    m.goal = pyo.Objective(expr=m.x)
    return m


@pytest.mark.parametrize("truth", [True, False])
@pytest.mark.parametrize("formula", [lambda m: m.on, lambda m: pyo.exactly(1, m.on, m.other)])
def test_a_fixed_boolean_with_a_free_binary_is_read_as_pyomo_reads_it(formula, truth):
    m = with_fixed_boolean(formula, truth)
    linear = pyo.TransformationFactory("core.logical_to_linear").create_using(m)
    for model in (m, linear):
        with pytest.warns(HedgerowWarning, match=r"on \(binary b\).*Fix the binary too"):
            assert best(certain(model)) == pytest.approx(5)


def test_a_fixed_boolean_with_a_fixed_binary_needs_no_warning():
    m = with_fixed_boolean(lambda m: m.on.implies(m.other), True)
    m.b.fix(1)
    with warnings.catch_warnings():
        warnings.simplefilter("error", HedgerowWarning)
        assert best(certain(m)) == pytest.approx(12)


def two_disjuncts(high, low):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 10))
    m.high, m.low = Disjunct(), Disjunct()
    m.high.row, m.low.row = pyo.Constraint(expr=m.x >= 8), pyo.Constraint(expr=m.x >= 3)
    m.either = Disjunction(expr=[m.high, m.low])
    m.goal = pyo.Objective(expr=m.x)
    for disjunct, number in [(m.high, high), (m.low, low)]:
        if number is not None:
            disjunct.binary_indicator_var.fix(number, skip_validation=True)
    return m


@pytest.mark.parametrize(
    ("high", "low", "known"),
    [(1e-12, None, 3), (-1e-7, None, 3), (1e-6, 1 + 3e-6, 3), (1 - 1e-6, None, 8)],
)
def test_an_indicator_may_be_fixed_with_round_off(high, low, known):
    assert best(certain(two_disjuncts(high, low))) == pytest.approx(known)


def test_an_indicator_fixed_at_a_fraction_is_refused():
    with pytest.raises(ModelError, match=r"high.binary_indicator_var is fixed at 0.5"):
        certain(two_disjuncts(0.5, None))


def with_row(row):
    """x is at most 8 where b is at its worst."""
    m = small_model(lambda m: m.x <= m.b)
    m.y, m.z = pyo.Var(bounds=(1, 2)), pyo.Var()
    m.z.fix(0)
    m.zero, m.endless = (pyo.Param(initialize=at, mutable=True) for at in (0, math.inf))
    m.square = pyo.Expression(expr=m.y**2)
    m.further = pyo.Constraint(expr=row(m))
    return m


@pytest.mark.parametrize(
    "term",
    [
        lambda m: m.y**2 * m.zero,
        lambda m: m.x * m.y * m.z,
        lambda m: m.x * m.y * m.z * m.y,
        lambda m: pyo.exp(m.y) * (m.zero * m.x + m.z),
        lambda m: m.square * m.zero,
        lambda m: m.b * m.b * m.zero,
        lambda m: m.zero * m.x / m.y**2,
    ],
)
def test_a_factor_of_zero_switches_off_a_nonlinear_term(term):
    assert best(solved(with_row(lambda m: m.x + term(m) <= 7), ["b"])) == pytest.approx(7)


def test_an_uncertain_factor_of_zero_does_not():
    m = with_row(lambda m: m.x + m.y**2 * m.zero <= 7)
    with pytest.raises(ModelError, match="further is not linear in y"):
        solved(m, ["zero"], deviation=["da"])


@pytest.mark.parametrize(
    "row",
    [
        lambda m: m.x <= m.endless + 1,
        lambda m: m.x <= sys.float_info.max,
        lambda m: m.x >= -sys.float_info.max,
        lambda m: m.x - m.endless <= 1,
        lambda m: m.x <= m.y + 2 * m.endless - m.b,
        lambda m: m.x**2 <= m.endless + 1,
        lambda m: (1 - m.endless, m.x, m.endless / 2),
    ],
)
def test_an_infinite_limit_is_no_limit(row):
    assert best(solved(with_row(row), ["b"])) == pytest.approx(8)


@pytest.mark.parametrize(
    "row",
    [
        lambda m: m.x >= m.endless + 1,
        lambda m: m.x == m.endless + 1,
        lambda m: m.x + m.endless <= m.endless,
        lambda m: m.x <= m.endless * m.y + m.endless,
    ],
)
def test_any_other_infinity_is_refused(row):
    with pytest.raises(ModelError, match="further has inf"):
        solved(with_row(row), ["b"])


def with_bare_expressions():
    m = pyo.ConcreteModel()
    m.price = pyo.Param(initialize=10)
    m.x = pyo.Var([1, 2], bounds=(1, 3))
    m.f1 = sum(m.price * m.x[i] for i in m.x)
    m.part = pyo.Block()
    m.part.f2 = m.price * m.x[1] + 1
    return m


@pytest.mark.parametrize(("name", "known"), [("min:f1", 22), ("max:f1", 54), ("max:part.f2", 28)])
def test_a_bare_expression_can_be_an_objective(name, known):
    result = solved(with_bare_expressions, ["price"], deviation=0.1, objectives=[name])
    assert result.metrics[f"objective.{name[4:]}"] == pytest.approx(known)


def test_a_bare_expression_needs_a_name_and_is_listed_once():
    m = with_bare_expressions()
    with pytest.warns(HedgerowWarning, match="f1 has no sense"):
        assert certain(m, objectives=[m.f1]).metrics["objective.f1"] == pytest.approx(20)
    with pytest.raises(ModelError, match="has no name"):
        certain(m, objectives=[m.x[1] + 1])
    with pytest.raises(ModelError, match="twice"):
        certain(m, objectives=["min:f1", "max:f1"])


def expansion():
    m = pyo.ConcreteModel()
    m.d = pyo.Param(initialize=10, mutable=True)
    m.new = pyo.Var(["gas", "coal"], [1, 2], bounds=(0, None))
    m.site = pyo.Block(["a", "b"], [1])
    for site in m.site.values():
        site.size, site.inner = pyo.Var(), pyo.Block()
        site.inner.spare = pyo.Var()
    m.empty = pyo.Block()
    m.row = pyo.Constraint(expr=m.new["gas", 1] >= m.d)
    m.goal = pyo.Objective(expr=m.new["gas", 1])
    return m


@pytest.mark.parametrize(
    ("item", "names"),
    [
        ("new[gas]", {"new[gas,1]", "new[gas,2]"}),
        ("new[*,2]", {"new[gas,2]", "new[coal,2]"}),
        (lambda m: m.new["gas", :], {"new[gas,1]", "new[gas,2]"}),
        ("site[a,1]", {"site[a,1].size", "site[a,1].inner.spare"}),
        ("site[a]", {"site[a,1].size", "site[a,1].inner.spare"}),
        ("site[*].size", {"site[a,1].size", "site[b,1].size"}),
        (lambda m: m.site["b", 1].inner, {"site[b,1].inner.spare"}),
        ("site", {f"site[{at},1].{name}" for at in "ab" for name in ("size", "inner.spare")}),
    ],
)
def test_variables_are_selected_by_pattern_or_by_block(item, names):
    m = expansion()
    item = item(m) if callable(item) else item
    staged = compile_problem(Problem(m, ["d"], deviation=0.1, first_stage=[item]))
    ruled = compile_problem(Problem(m, ["d"], deviation=0.1, adjustable=[[item, "d"]]))
    every = pd.Index(staged.variables.names)
    assert set(every[staged.first_stage]) == set(every[ruled.dependence.nonzero()[0]]) == names


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ("new[oil]", r"no such Var. It has: new\[gas,1\]"),
        ("new[gas,1,1]", "no such Var"),
        ("new[*,3]", "no such Var"),
        ("site[*].sise", "no such Var"),
        ("d", "no such Var"),
        ("", "no such Var"),
        ("empty", "Block empty, which has no variables"),
    ],
)
def test_a_pattern_that_selects_nothing_is_refused(item, cause):
    with pytest.raises(ModelError, match=cause):
        compile_problem(Problem(expansion(), ["d"], deviation=0.1, first_stage=[item]))
