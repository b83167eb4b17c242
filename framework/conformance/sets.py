"""Checks of an uncertainty set, on synthetic samples that are skewed and correlated."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from scipy import sparse

from .. import registry
from ..api import load_plugin, solve
from ..arrays import Floats
from ..errors import DataError, OptionError
from ..io.pyomo.problem import Problem
from ..result.result import Result
from ..uncertainty.fitted import FittedSet
from ..uncertainty.uncertainty_set import UncertaintySet

_MEANS, _PROFITS = np.array([10.0, 14.0, 8.0]), np.array([10.0, 13.5, 8.2])
_CAPACITY, _LEAST, _MOST = 60.0, -2, 5  # amounts may be negative, so both sides of the set count
_DIRECTIONS = np.vstack([np.eye(3), -np.eye(3), np.random.default_rng(0).normal(size=(14, 3))])


def worst_case_agrees_with_membership(uncertainty: UncertaintySet) -> None:
    fitted = _solved(uncertainty, _samples(0)).uncertainty
    centre, others = fitted.centre.to_numpy(), _samples(1, 100)
    support, shifts = fitted.worst_case(_DIRECTIONS)
    shifts = shifts.toarray()
    step = 1e-4 if fitted.members is None else 0.0  # a finite set has nothing in between
    inward = shifts + step * (shifts.mean(axis=0) - shifts)
    assert fitted.contains(centre + inward).all(), "A worst case lies outside the set."
    members = np.vstack([shifts, others[fitted.contains(others)] - centre])
    beyond = (members @ _DIRECTIONS.T - support).max()
    assert beyond <= 1e-5, f"A member of the set is worse than the worst case, by {beyond:g}."


def counterpart_agrees_with_worst_case(uncertainty: UncertaintySet) -> None:
    """The integer optimum is that of enumeration, and the continuous one just fills its row."""
    result = _solved(uncertainty, _samples(0), integer=True)
    amounts = np.arange(_LEAST, _MOST + 1.0)
    plans = np.stack(np.meshgrid(amounts, amounts, amounts), axis=-1).reshape(-1, 3)
    reported = result.points[0].objectives["profit"]
    better = plans[plans @ _PROFITS > reported + 1e-6]
    fitting = better[_worst_load(result.uncertainty, better) < _CAPACITY * (1 - 1e-6)]
    assert not len(fitting), f"The plan {fitting[0]} is robust, and beats the optimum {reported}."
    _assert_fills_its_row(_solved(uncertainty, _samples(0)))


def grows_with_scale(uncertainty: UncertaintySet) -> None:
    """Its support function, in any direction, is in proportion to `scale`."""
    _require_protection(uncertainty)
    support = {scale: _support_function(_at_scale(uncertainty, scale)) for scale in (0.5, 1.0, 2.0)}
    assert support[1.0].min() >= -1e-7, (
        "The centre is outside the set, so a larger one is no safer."
    )
    assert support[1.0].max() > 1e-7, "The set is its centre alone."
    for scale, found in support.items():
        assert np.allclose(found, scale * support[1.0], rtol=1e-5, atol=1e-7), (
            f"At scale {scale:g} it is not {scale:g} times as large. Hedgerow applies the scale, "
            "so `region` must not."
        )


def keeps_its_risk(uncertainty: UncertaintySet) -> None:
    """At this confidence, a sound set fails by chance less than once in a thousand."""
    _require_protection(uncertainty)
    if not _takes_risk(uncertainty):
        pytest.skip("The set has no option `risk`.")
    risk, fresh = 0.1, _samples(99, 1000)
    for seed in range(3):
        sized = replace(uncertainty, scale=None, risk=risk, confidence=0.9999)
        result = _solved(sized, _samples(seed, 360))
        outside = 1 - result.uncertainty.contains(fresh[:400]).mean()
        failing = (fresh @ _plan(result) > _CAPACITY * (1 + 1e-6)).mean()
        assert max(outside, failing) <= risk + 0.02, (
            f"At a risk of {risk:.0%}, {outside:.0%} of new samples lie outside the set, and the "
            f"plan fails in {failing:.0%}."
        )


def repeats_its_region(uncertainty: UncertaintySet) -> None:
    first, second = _support_function(uncertainty), _support_function(uncertainty)
    assert np.allclose(first, second), "Two fits differ. Draw random numbers from `self.seed`."


def takes_or_refuses_awkward_samples(uncertainty: UncertaintySet) -> None:
    """A refusal is an `OptionError` or a `DataError`, which tells the user what to do."""
    samples, sized = _samples(0, 60), _at_scale(uncertainty, 1.0)
    awkward = {
        "no samples, but stated deviations": None,
        "two samples": samples[:2],
        "a constant column": np.where([True, True, False], samples, _MEANS),
        "one parameter that varies": np.where([True, False, False], samples, _MEANS),
        "collinear columns": samples[:, [0, 0, 2]] * [1, 1.4, 1],
    }
    for case, values in awkward.items():
        try:
            _assert_fills_its_row(_solved(sized, values))
        except (OptionError, DataError):
            continue
        except Exception as error:
            error.add_note(f"The set was given {case}.")
            raise


CHECKS = (
    worst_case_agrees_with_membership,
    counterpart_agrees_with_worst_case,
    grows_with_scale,
    keeps_its_risk,
    repeats_its_region,
    takes_or_refuses_awkward_samples,
)


def _samples(seed: int, count: int = 150) -> Floats:
    rng = np.random.default_rng(seed)
    shocks = rng.normal(size=(count, 1)) * [0.08, -0.06, 0.1] + 0.05 * rng.normal(size=(count, 3))
    return np.asarray(_MEANS * np.exp(shocks))


def _solved(uncertainty: UncertaintySet, samples: Floats | None, integer: bool = False) -> Result:
    """Maximise profits · x, subject to u · x ≤ capacity."""
    m, items = pyo.ConcreteModel(), range(3)
    m.u = pyo.Param(items, initialize=dict(enumerate(_MEANS.tolist())), mutable=True)
    m.x = pyo.Var(items, bounds=(_LEAST, _MOST), domain=pyo.Integers if integer else pyo.Reals)
    m.room = pyo.Constraint(expr=sum(m.u[i] * m.x[i] for i in items) <= _CAPACITY)
    m.profit = pyo.Objective(expr=sum(float(_PROFITS[i]) * m.x[i] for i in items), sense=-1)
    if samples is None:
        problem = Problem(m, [m.u], deviation=0.2)
    else:
        problem = Problem(m, [m.u], samples=pd.DataFrame(samples, columns=["u[0]", "u[1]", "u[2]"]))
    result = solve(problem, uncertainty, solver=load_plugin("solver", "highs", gap=0, threads=1))
    assert result.status == "optimal", f"The model is {result.status}. {result.message}"
    load = _worst_load(result.uncertainty, _plan(result)[None])[0]
    assert load <= _CAPACITY * (1 + 1e-5), f"The plan's worst load is {load}, of {_CAPACITY}."
    return result


def _plan(result: Result) -> Floats:
    return np.asarray(result.plan()[["x[0]", "x[1]", "x[2]"]])


def _worst_load(fitted: FittedSet, plans: Floats) -> Floats:
    shifts = fitted.worst_case(sparse.csr_array(plans))[0]
    return np.asarray(plans @ fitted.centre.to_numpy() + shifts)


def _support_function(uncertainty: UncertaintySet) -> Floats:
    return _solved(uncertainty, _samples(0)).uncertainty.worst_case(_DIRECTIONS)[0]


def _assert_fills_its_row(result: Result) -> None:
    plan = _plan(result)
    load = _worst_load(result.uncertainty, plan[None])[0]
    assert np.isclose(load, _CAPACITY, rtol=1e-5) or np.allclose(plan, _MOST), (
        f"The best plan's worst load is only {load}, of {_CAPACITY}: the counterpart is too tight."
    )


def _takes_risk(uncertainty: UncertaintySet) -> bool:
    return any(option.name == "risk" for option in registry.options(type(uncertainty)))


def _at_scale(uncertainty: UncertaintySet, scale: float) -> UncertaintySet:
    unsized = replace(uncertainty, risk=None) if _takes_risk(uncertainty) else uncertainty
    return replace(unsized, scale=scale)


def _require_protection(uncertainty: UncertaintySet) -> None:
    if not uncertainty.protects:
        pytest.skip("The set declares that it does not protect.")
