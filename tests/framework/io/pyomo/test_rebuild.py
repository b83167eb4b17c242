"""Data of every kind in a function that builds a model, and the numbers that Pyomo freezes."""

import math
import random
from functools import partial

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction
from small_models import best, solved

from hedgerow.framework import ModelError, Problem, Timeline, roll, solve
from hedgerow.framework.io.pyomo import dependence
from hedgerow.plugins.uncertainty import Box, Budget

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")


def covering(*needs, m=None):
    """Minimise Σx with x[i] ≥ needs[i]."""
    m = pyo.ConcreteModel() if m is None else m
    m.x = pyo.Var(range(len(needs)))
    m.meet = pyo.Constraint(range(len(needs)), rule=lambda m, i: m.x[i] >= needs[i])
    m.goal = pyo.Objective(expr=sum(m.x.values()))
    return m


def protected(build, *names, **stated):
    return solved(build, names, **{"deviation": 0.1} | stated)


FRAME = pd.DataFrame({"need": [10, 20], "other": [1, 2], "unit": "kg"}, index=["a", "b c"])


@pytest.mark.parametrize("number", [lambda each: each, float])
@pytest.mark.parametrize(
    ("data", "read", "name", "names"),
    [
        ({"a": 10, (1, 2): 20}, dict.values, "d", ["d[a]", "d[1,2]"]),
        ([10, 20], list, "d", ["d[0]", "d[1]"]),
        (np.array([[10], [20]]), np.ravel, "d", ["d[0,0]", "d[1,0]"]),
        (np.float32([10, 20]), list, "d[*]", ["d[0]", "d[1]"]),
        (FRAME.need, list, "d", ["d[a]", "d[b c]"]),
        (FRAME, lambda d: d.need, "d[*,need]", ["d[a,need]", "d[b c,need]"]),
        ({"n": (10, 20), "o": 5}, lambda d: d["n"], "d['n']", ["d[n,0]", "d[n,1]"]),
        (15, lambda d: [d - 5, d + 5], "d", ["d"]),
    ],
)
def test_each_kind_of_plain_data(data, read, name, names, number):
    before = repr(data)
    result = protected(lambda d=data: covering(*map(number, read(d))), name)
    assert best(result) == pytest.approx(33)
    assert list(result.uncertainty.names) == names
    assert repr(data) == before


NEEDS = {"a": 10, "b": 20}


def test_the_data_of_a_notebook_and_of_a_partial():
    result = protected(lambda: covering(*NEEDS.values()), "NEEDS[b]")
    assert (best(result), NEEDS) == (pytest.approx(32), {"a": 10, "b": 20})
    assert "NEEDS is defined outside" in result.notes[0]
    build = partial(lambda needs, spread: covering(*needs), [10, 20], spread=[3, 4])
    assert best(protected(build, "needs", deviation=["spread"])) == pytest.approx(37)


def with_reserve(kind, mutable=True):
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(initialize=100, mutable=mutable, within=pyo.PositiveIntegers)
    stated = {
        "expression": {"initialize": 0.2 * m.demand},
        "rule": {"initialize": lambda m, _: 0.2 * m.demand, "mutable": True},
        "value": {"initialize": lambda m, _: 0.2 * pyo.value(m.demand)},
        "default": {"default": lambda m, _: 0.2 * pyo.value(m.demand), "mutable": True},
    }
    m.reserve = pyo.Param([1], **stated[kind])
    return covering(m.demand, m.reserve[1], m=m)


@pytest.mark.parametrize("kind", ["expression", "rule", "value", "default"])
def test_a_derived_param_is_taken_in_or_refused(kind):
    for mutable in (True, False):
        assert best(protected(partial(with_reserve, kind, mutable), "demand")) == pytest.approx(132)
    m = with_reserve(kind)
    with pytest.raises(ModelError, match=r"reserve\[1\] was computed from the uncertain demand"):
        protected(m, "demand")
    assert m.demand.value == 100
    both = protected(partial(with_reserve, kind), "demand", "reserve", deviation=[0.1, 0.5])
    assert best(both) == pytest.approx(140)


def test_half_widths_may_be_computed_from_the_data():
    m = pyo.ConcreteModel()
    m.a = pyo.Param(initialize=10, mutable=True)
    m.da = pyo.Param(initialize=lambda m: 0.3 * m.a)
    assert best(solved(covering(m.a, m=m))) == pytest.approx(13)


def test_an_entry_that_follows_from_another_of_its_param():
    def build():
        m = pyo.ConcreteModel()
        m.p = pyo.Param([0, 1], initialize=lambda m, t: 2 * m.p[0] if t else 10)
        return covering(m.p[0], m.p[1], m=m)

    assert best(protected(build, "p[0]")) == pytest.approx(33)


def test_params_of_blocks_that_are_filled_before_they_are_added():
    def build():
        m = pyo.ConcreteModel()
        for name in "ab":
            block = pyo.Block(concrete=True)
            block.p = pyo.Param(initialize=10)
            m.add_component(name, block)
        return covering(m.a.p, 2 * m.b.p, m=m)

    assert best(protected(build, "b.p")) == pytest.approx(32)


def test_a_fixed_variable():
    def build(frozen):
        m = pyo.ConcreteModel()
        m.level = pyo.Var(bounds=(0, 10.5))
        m.level.fix(10)
        return covering(m.level, pyo.value(m.level) if frozen else m.level, m=m)

    assert best(protected(build(False), "level")) == pytest.approx(21)
    assert best(protected(partial(build, True), "level")) == pytest.approx(21)


def two_jobs(transformation, **options):
    m = pyo.ConcreteModel()
    m.hours = pyo.Param(initialize=4, mutable=True)
    m.a, m.b = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, 10))
    m.order = Disjunction(expr=[[m.a + m.hours <= m.b], [m.b + 7 <= m.a]])
    m.goal = pyo.Objective(expr=m.a + m.b)
    pyo.TransformationFactory(transformation).apply_to(m, **options)
    return m


@pytest.mark.parametrize("transformation", ["gdp.hull", "gdp.bigm"])
def test_a_transformed_disjunction_is_taken_in_or_refused(transformation):
    assert best(protected(partial(two_jobs, transformation), "hours")) == pytest.approx(4.4)
    with pytest.raises(ModelError, match=r"was transformed at the model's own value of .* hours"):
        protected(two_jobs(transformation), "hours")


def test_multiple_big_ms_are_taken_in():
    build = partial(two_jobs, "gdp.mbigm", solver=pyo.SolverFactory("gurobi_direct"))
    assert best(protected(build, "hours")) == pytest.approx(4.4)


def test_a_big_m_that_the_user_gave_is_not_frozen():
    assert best(protected(two_jobs("gdp.bigm", bigM=50), "hours")) == pytest.approx(4.4)


def test_piecewise_values_are_taken_in_or_refused():
    def build():
        m = pyo.ConcreteModel()
        m.p = pyo.Param(initialize=5, mutable=True)
        m.x, m.y = pyo.Var(bounds=(2, 4)), pyo.Var()
        heights = {0: 0, 1: 1, 4: 1.6}
        rule = {"f_rule": lambda m, x: heights[x] * pyo.value(m.p), "pw_constr_type": "LB"}
        m.cost = pyo.Piecewise(m.y, m.x, pw_pts=list(heights), **rule)
        m.goal = pyo.Objective(expr=m.y)
        return m

    assert best(protected(build, "p")) == pytest.approx(6.6)
    with pytest.raises(ModelError, match="Piecewise cost was computed from the uncertain p"):
        protected(build(), "p")


@pytest.mark.parametrize(
    ("need", "message"),
    [
        (lambda d: 1 / d[0], r"meet\[0\] is not affine in the uncertain d\[0\]"),
        (max, r"meet\[0\] is not affine in the uncertain d\["),
        (lambda d: math.ceil(d[1]), r"meet\[0\] is not affine in the uncertain d\[1\]"),
        (lambda d: float(d[0]) * float(d[1]), r"meet\[0\] is not affine"),
        (lambda d: d[1] + (d[0] < 9.5), r"not affine in the uncertain d\[0\]"),
        (lambda d: len(range(d[0])), r"cannot be run where d\[0\] is .*, line \d+: TypeError"),
    ],
)
def test_a_dependence_that_is_not_affine_is_refused_by_name(need, message):
    with pytest.raises(ModelError, match=message):
        protected(lambda d=(10, 10.5): covering(need(d)), "d")


def test_a_row_that_comes_and_goes_is_refused():
    with pytest.raises(ModelError, match=r"x\[1\] comes where d is"):
        protected(lambda d=10: covering(*[d] * (1 + (d > 10.5))), "d")


def test_a_threshold_outside_the_set_does_no_harm():
    def build(d=10):
        return covering(min(d, 10.2))

    assert best(solved(build, ["d"], samples=np.array([9.9, 10.1]))) == pytest.approx(10.1)
    assert best(solved(build, ["d"], samples=np.array([12.0, 14.0]))) == pytest.approx(10.2)


def test_a_threshold_at_the_worst_scenario_is_caught_after_solving():
    def build(d=(10, 10)):
        return covering(2 * d[0] + d[1] + 5 * (d[0] > 10.99 and abs(d[1] - 10.5) < 0.01))

    assert best(protected(build, "d")) == pytest.approx(33)
    with pytest.raises(ModelError, match="not affine"):
        solved(build, ["d"], Budget(gamma=1.5), deviation=0.1)


@pytest.mark.slow
def test_frozen_numbers_that_cancel_at_the_corners_are_found():
    def build():
        m = pyo.ConcreteModel()
        m.d = pyo.Param(range(300), initialize=10, mutable=True)
        return covering(pyo.value(m.d[0] - m.d[1]), m=m)

    assert best(protected(build, "d")) == pytest.approx(2)


@pytest.mark.parametrize(("need", "most"), [(lambda d: d, 25), (lambda d: map(float, d), 40)])
def test_the_builds_do_not_grow_with_the_entries(need, most):
    builds = []

    def build(d=tuple(range(1, 301))):
        builds.append(None)
        return covering(*need(d))

    assert best(protected(build, "d")) == pytest.approx(1.1 * 300 * 301 / 2)
    assert len(builds) < most


def test_a_build_for_each_entry_shows_progress_and_has_a_limit(monkeypatch):
    problem = Problem(lambda d=(1, 2, 3, 4, 5): covering(math.fsum(d)), ["d"], deviation=0.1)
    stages = []
    assert best(solve(problem, Box(), progress=lambda now: stages.append(now.stage))) == 16.5
    assert "building the model for each uncertain entry: 0 of 5" in stages
    monkeypatch.setattr(dependence, "MOST_BUILDS", 4)
    with pytest.raises(ModelError, match="each of 5 entries, and the limit is 4"):
        solve(problem, Box())


def test_a_model_that_is_different_each_time():
    def build(d=10):
        m = pyo.ConcreteModel()
        m.p = pyo.Param(initialize=10, mutable=True)
        return covering(d, m.p, 1 + random.random(), m=m)

    with pytest.raises(ModelError, match=r"different model each time.* depends on d"):
        protected(build, "d")
    assert "was not checked at other data" in protected(build, "p").notes[0]


def test_a_function_hands_its_model_to_a_solver_and_prints_once(capsys):
    def main(d=10):
        print("building")
        pyo.SolverFactory("not_installed").solve(covering(d))
        raise AssertionError("The function goes on after its solve.")

    assert best(protected(main, "d")) == pytest.approx(11)
    assert capsys.readouterr().out == "building\n"


def test_pyomo_is_as_it_was_afterwards():
    patched = pyo.Param, pyo.Var, pyo.Param([1])._ComponentDataClass, type(pyo.SolverFactory)
    before = [dict(vars(kind)) for kind in patched]
    with pytest.raises(ModelError):
        protected(lambda d=2: covering(1 / d), "d")
    assert [dict(vars(kind)) for kind in patched] == before


def test_data_that_reaches_no_row_is_refused():
    with pytest.raises(ModelError, match="names d, but no row or objective changes with it"):
        protected(lambda d=10, copy=10: covering(copy), "d")


def test_a_rolling_horizon_checks_its_paths():
    def rolled(need):
        problem = Problem(
            lambda d=10: covering(need(d), need(d)), ["d"], deviation=0.1, timeline=Timeline(["x"])
        )
        return roll(problem, Box(), paths={"high": pd.DataFrame({"d": [10, 13]})})

    periods = rolled(lambda d: 2 * d).periods
    assert list(periods[periods.policy == "once"].shortfall) == pytest.approx([0, 4])
    with pytest.raises(ModelError, match="not affine"):
        rolled(lambda d: min(d, 12))


def test_an_expression_as_an_objective():
    m = covering(1)
    m.x.setub(5)
    m.gain = pyo.Expression(expr=2 * m.x[0])
    least, most = (solve(Problem(m, objectives=[name])) for name in ("gain", "max:gain"))
    assert (least.points[0].objectives, most.points[0].objectives) == ({"gain": 2}, {"gain": 10})
    assert [any("minimised" in note for note in r.notes) for r in (least, most)] == [True, False]
