import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from scipy.stats import binomtest
from small_models import small_model, solved

from hedgerow.plugins.uncertainty import Box, CuttingPlanes, Polyhedral

TESTS = pd.DataFrame(np.random.default_rng(0).normal([2, 10], [1, 2], (500, 2)), columns=["a", "b"])


@pytest.mark.parametrize("scale", [0.5, 1, 4.5])
def test_the_record_on_test_samples(scale):
    model = small_model(lambda m: m.a * m.x <= m.b)
    result = solved(model, ["a", "b"], Box(scale=scale), test_samples=TESTS)
    excess = TESTS.a * (10 - 2 * scale) / (2 + scale) - TESTS.b
    excess = excess[excess > 0]
    bound = binomtest(len(excess), 500, alternative="less").proportion_ci(0.95).high
    inside = (abs(TESTS.a - 2) <= scale) & (abs(TESTS.b - 10) <= 2 * scale)
    figures = [result.metrics[n] for n in ("violation_rate", "violation_rate_upper", "coverage")]
    assert figures == pytest.approx([len(excess) / 500, bound, inside.mean()])
    expected = [["row", len(excess) / 500, excess.mean(), excess.max()]] if len(excess) else []
    assert result.evaluation.failures.to_numpy().tolist() == [pytest.approx(r) for r in expected]


def test_an_objective_fails_where_it_does_worse_than_reported():
    result = solved(small_model(lambda m: m.x <= 4, lambda m: m.a * m.x))
    record = result.evaluate(TESTS[["a"]])
    assert record.violation_rate == (TESTS.a < 1).mean()
    assert record.failures.row.tolist() == ["objective goal"]
    assert result.evaluate(pd.DataFrame({"a": [0, 0]})).violation_rate_upper == 1


@pytest.mark.parametrize(
    ("uncertainty", "scenario"),
    [
        (Box(), [3, 8]),
        (Polyhedral(gamma=1), [3, 10]),
        (CuttingPlanes(base="box", planes=[[-1, 0, 0.5]]), [2.5, 8]),
    ],
)
def test_only_binding_rows_have_a_worst_scenario(uncertainty, scenario):
    model = small_model(lambda m: m.a * m.x <= m.b)
    model.loose = pyo.Constraint(expr=model.a * model.x <= 100)
    worst = solved(model, ["a", "b"], uncertainty).worst_scenarios()
    assert worst.index.tolist() == ["row"]
    assert worst.loc["row", ["a", "b"]].tolist() == pytest.approx(scenario)
