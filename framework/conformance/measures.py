"""Checks of a risk measure, on a newsvendor whose orders are few enough to try them all."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from ..api import load_plugin, solve
from ..arrays import Floats
from ..io.pyomo.problem import Problem
from ..result.result import Result
from ..uncertainty.risk_measure import Regret, ReweightingMeasure, RiskMeasure, checked_pieces

_DEMANDS = np.array([3.0, 5.0, 6.0, 9.0, 10.0, 14.0, 15.0, 19.0])
_COST, _PRICE, _MOST = 2.0, 5.0, 20


def has_valid_pieces(measure: RiskMeasure) -> None:
    checked_pieces(measure)


def gives_the_worst_reweighting(measure: RiskMeasure) -> None:
    """The weights that it gives for some outcomes make no greater mean of any others."""
    if not isinstance(measure, ReweightingMeasure):
        pytest.skip("It is not defined by a reweighting.")
    rng, valued = np.random.default_rng(0), measure._as_measure()
    probabilities, outcomes = rng.dirichlet(np.ones(6)), rng.normal(size=(40, 6))
    outcomes = np.vstack([outcomes, outcomes.round(), np.zeros(6)])
    weights = np.array([valued.worst_weights(each, probabilities) for each in outcomes])
    means = outcomes @ weights.T
    excess = (means.max(axis=1) - means.diagonal()).max()
    assert excess <= 1e-7, f"Weights that it gave for other outcomes are worse, by {excess:g}."


def finds_the_best_order(measure: RiskMeasure) -> None:
    """Its optimum is that of trying every order, with the measure computed apart."""
    measure = _on_the_samples(measure)
    best = min(_value(measure, _losses(order)) for order in range(_MOST + 1))
    found = _solved(measure).metrics["objective.loss"]
    assert np.isclose(found, best, rtol=1e-6, atol=1e-9), f"It finds {found}, and not {best}."


def lies_between_the_mean_and_the_worst(measure: RiskMeasure) -> None:
    if isinstance(measure, Regret):
        pytest.skip("A regret is measured from each sample's optimum.")
    losses = _losses(12)
    value = _value(measure, losses)
    assert losses.mean() - 1e-9 <= value <= losses.max() + 1e-9, (
        f"It values losses with a mean of {losses.mean()} and a worst of {losses.max()} at {value}."
    )


def judges_a_profit_as_a_negative_loss(measure: RiskMeasure) -> None:
    measure = _on_the_samples(measure)
    loss, profit = (_solved(measure, sign).metrics["objective.loss"] for sign in (1, -1))
    negated = profit if isinstance(measure, Regret) else -profit
    assert np.isclose(loss, negated, rtol=1e-6), f"The loss is {loss}, and the profit {profit}."


def grows_with_its_radius(measure: RiskMeasure) -> None:
    if measure.pieces() is None:
        pytest.skip("Only a measure with pieces has a radius.")
    plain = _on_the_samples(measure)
    values = [_solved(replace(plain, radius=r)).metrics["objective.loss"] for r in (0, 0.5, 2)]
    assert values == sorted(values), f"With radii of 0, 0.5 and 2 it is worth {values}."


CHECKS = (
    has_valid_pieces,
    gives_the_worst_reweighting,
    finds_the_best_order,
    lies_between_the_mean_and_the_worst,
    judges_a_profit_as_a_negative_loss,
    grows_with_its_radius,
)


def _on_the_samples(measure: RiskMeasure) -> RiskMeasure:
    alone = replace(measure, against=None, of={})
    return replace(alone, radius=0.0) if measure.radius else alone


def _losses(order: int) -> Floats:
    return np.asarray(_COST * order - _PRICE * np.minimum(order, _DEMANDS))


def _value(measure: RiskMeasure, losses: Floats) -> float:
    """Every piece has a + b = 1, so the best τ is one of the losses."""
    if isinstance(measure, ReweightingMeasure):
        return float(
            np.dot(measure.reweight(losses, np.full(len(losses), 1 / len(losses))), losses)
        )
    if isinstance(measure, Regret):
        optima = (_COST - _PRICE) * _DEMANDS
        return float(((losses - optima) / (np.abs(optima) if measure.relative else 1)).max())
    if (pieces := measure.pieces()) is None:
        return float(losses.max())
    means = [np.max([a * losses + b * tau for a, b in pieces], axis=0).mean() for tau in losses]
    return float(min(means))


def _solved(measure: RiskMeasure, sign: int = 1) -> Result:
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(initialize=10.0, mutable=True)
    m.order = pyo.Var(domain=pyo.Integers, bounds=(0, _MOST))
    m.sold = pyo.Var(bounds=(0, None))
    m.stock, m.market = (
        pyo.Constraint(expr=m.sold <= m.order),
        pyo.Constraint(expr=m.sold <= m.demand),
    )
    m.loss = pyo.Objective(expr=sign * (_COST * m.order - _PRICE * m.sold), sense=sign)
    samples = pd.DataFrame({"demand": _DEMANDS})
    problem = Problem(m, [m.demand], samples=samples, support=(0, _MOST), first_stage=[m.order])
    scenarios = load_plugin("uncertainty", "scenarios")
    highs = load_plugin("solver", "highs", gap=0, threads=1)
    result = solve(problem, scenarios, solver=highs, measure=measure)
    assert result.status == "optimal", f"The model is {result.status}. {result.message}"
    return result
