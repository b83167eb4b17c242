import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from small_models import small_model, solved

from hedgerow.plugins.uncertainty import Box, Budget, Nominal


def squeezed(need, domain=pyo.NonNegativeReals):
    m = small_model(lambda m: m.a * m.x <= 7, domain=domain)
    m.need = pyo.Constraint(expr=m.x >= need)
    m.spare = pyo.Constraint(range(20), rule=lambda m, i: m.a * m.x <= 50 + i)
    return m


@pytest.mark.slow
@pytest.mark.parametrize("kind", [Box, Budget])
@pytest.mark.parametrize(("domain", "largest"), [(pyo.Reals, 7 / 2.2 - 2), (pyo.Integers, 1 / 3)])
def test_the_rows_that_conflict_and_the_largest_scale(kind, domain, largest):
    scale = 1.0 if domain is pyo.Integers else 2.0  # at 1, only the integers make it infeasible
    result = solved(squeezed(2.2, domain), uncertainty=kind(scale=scale))
    found = result.metrics["largest_feasible_scale"]
    assert result.status == "infeasible"
    assert 0.99 * largest <= found <= largest
    assert "bounds: row, need." in result.message
    assert f"uncertainty.scale={found:g} " in result.message
    assert solved(squeezed(2.2, domain), uncertainty=kind(scale=found)).status == "optimal"


def test_a_calibrated_set_is_not_told_to_state_a_scale():
    samples = pd.DataFrame({"a": np.random.default_rng(0).uniform(1, 3, 100)})
    message = solved(squeezed(3), uncertainty=Box(risk=0.05), samples=samples).message
    assert "Raise uncertainty.risk" in message
    assert "uncertainty.scale=" not in message


def test_protection_is_not_always_the_cause():
    result = solved(squeezed(4))
    assert "even with no protection" in result.message
    assert "largest_feasible_scale" not in result.metrics


def test_the_conflict_is_the_one_that_remains_without_protection():
    m = squeezed(3)
    m.y = pyo.Var()
    m.low, m.high = pyo.Constraint(expr=m.y >= 2), pyo.Constraint(expr=m.y <= 1)
    assert "bounds: low, high." in solved(m).message


@pytest.mark.parametrize("bounds", [(3, 1), (0.2, 0.8)])
def test_bounds_that_leave_no_value(bounds):
    m = squeezed(0, pyo.Integers)
    m.x.bounds = bounds
    assert "bounds of x leave no value" in solved(m).message


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
@pytest.mark.parametrize("uncertainty", [Nominal(), Box(), Budget()])
def test_an_unbounded_model(uncertainty, domain):
    result = solved(small_model(lambda m: m.a * m.x >= 6, domain=domain), uncertainty=uncertainty)
    assert (result.status, result.chosen) == ("unbounded", None)
    assert "objective goal can improve without limit" in result.message
