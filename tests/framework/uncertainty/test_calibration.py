import numpy as np
import pandas as pd
import pytest
from small_models import best, small_model, solved

from hedgerow.framework import DataError, HedgerowWarning, OptionError
from hedgerow.framework.uncertainty.calibration import order_statistic, split
from hedgerow.plugins.uncertainty import Box, Budget, CuttingPlanes, Nominal, Polyhedral

DRAWS = np.random.default_rng(0).uniform(1, 3, 300)


def calibrated(values, uncertainty, **stated):
    model = small_model(lambda m: m.a * m.x <= 6)
    return solved(model, uncertainty=uncertainty, samples=pd.DataFrame({"a": values}), **stated)


@pytest.mark.parametrize(("count", "rank"), [(59, 59), (100, 99), (200, 196), (1000, 962)])
def test_the_order_statistic(count, rank):
    assert order_statistic(count, 0.05, 0.95) == rank


@pytest.mark.parametrize("risk", [0.01, 0.05, 0.1, 0.2, 0.3, 0.5, 0.9])
def test_the_fewest_samples_are_enough_where_the_confidence_is_met_exactly(risk):
    for count in range(1, 6):
        confidence = 1 - (1 - risk) ** count
        held_out = split(np.zeros((count + 3, 1)), Box(confidence=confidence), risk)[1]
        assert order_statistic(len(held_out), risk, confidence) <= len(held_out)


@pytest.mark.parametrize("kind", [Box, Polyhedral, Budget])
def test_the_set_reaches_the_ranked_sample(kind):
    centre = DRAWS[:100].mean()
    reach = np.sort(np.abs(DRAWS[100:] - centre))[195]
    result = calibrated(DRAWS, kind(risk=0.05, split="ordered"))
    assert best(result) == pytest.approx(6 / (centre + reach))


@pytest.mark.parametrize("kind", [Box, Polyhedral, Budget, CuttingPlanes])
def test_the_set_holds_exactly_the_ranked_share(kind):
    values = np.random.default_rng(1).gamma(3, size=(300, 2)) + np.array([1, 9])
    model = small_model(lambda m: m.a * m.x <= m.b)
    samples = pd.DataFrame(values, columns=["a", "b"])
    result = solved(model, ["a", "b"], kind(risk=0.05, split="ordered"), samples=samples)
    assert result.uncertainty.contains(values[100:]).sum() == 196


def test_too_few_samples():
    assert calibrated(DRAWS[:61], Box(risk=0.05)).status == "optimal"
    with pytest.raises(DataError, match=r"at least 61 samples: 59 to calibrate.*There are 60"):
        calibrated(DRAWS[:60], Box(risk=0.05))
    with pytest.raises(OptionError, match="needs samples"):
        solved(small_model(lambda m: m.a * m.x <= 6), uncertainty=Box(risk=0.05))


@pytest.mark.filterwarnings("ignore:.*skipped")
@pytest.mark.parametrize("kind", [Box, Polyhedral, Budget, CuttingPlanes])
def test_a_column_that_is_constant_only_in_the_fitting_part(kind):
    values, uncertainty = np.append([2.0] * 100, DRAWS[100:]), kind(risk=0.05, split="ordered")
    with pytest.raises(DataError, match="a varies in the samples, but not in the 100"):
        calibrated(values, uncertainty)
    reach = np.sort(np.abs(DRAWS[100:] - 2))[195]
    assert best(calibrated(values, uncertainty, deviation=0.1)) == pytest.approx(6 / (2 + reach))


def test_risk_and_scale_exclude_each_other_unless_both_are_ignored():
    with pytest.raises(OptionError, match="Give one of them"):
        Box(risk=0.05, scale=1)
    result = calibrated(DRAWS[:5], Nominal(risk=0.05, scale=1))
    assert best(result) == pytest.approx(6 / DRAWS[:5].mean())


@pytest.mark.parametrize("offset", [0, -0.2])
def test_risk_needs_the_centre_inside(offset):
    with pytest.raises(OptionError, match="offset d above 0"):
        calibrated(DRAWS, CuttingPlanes(risk=0.05, planes=[[1, offset]]))


def test_autocorrelation():
    assert not calibrated(DRAWS, Box(risk=0.05)).notes
    with pytest.warns(HedgerowWarning, match="a are autocorrelated.*forecast=ridge.*backtest"):
        result = calibrated(np.repeat(DRAWS[:100], 3), Box(risk=0.05))
    assert not result.independent
