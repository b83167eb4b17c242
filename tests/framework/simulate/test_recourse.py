"""Judging two-stage plans, and plans under a measure, against values worked out by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
import two_stage_models as models

from hedgerow.framework import ModelError, Problem, Result, solve
from hedgerow.framework.io.pyomo.compile import ModelReader
from hedgerow.framework.methods.ccg import scenario_generation
from hedgerow.plugins.measures import Cvar, Mean
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.uncertainty import Box, Budget, Scenarios

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")


def power():
    """Capacity costs 3. Demand is met by coal, at 1 and with smoke, or by gas, at 2."""
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(initialize=10, mutable=True)
    m.size, m.coal, m.gas = models.amounts(), models.amounts(), models.amounts()
    m.capacity = pyo.Constraint(expr=m.coal + m.gas <= m.size)
    m.served = pyo.Constraint(expr=m.coal + m.gas == m.demand)
    m.cost = pyo.Objective(expr=3 * m.size + m.coal + 2 * m.gas)
    m.smoke = pyo.Objective(expr=m.coal)
    return Problem(m, ["demand"], deviation=0.2, first_stage=["size"], objectives=["cost"])


def demands(*values):
    return pd.DataFrame({"demand": values})


def test_a_saved_plan_solves_for_its_recourse_without_the_model(tmp_path):
    solve(power(), Box()).save(tmp_path)
    result = Result.open(tmp_path)
    assert result.has_recourse and result.plan().to_dict() == pytest.approx({"size": 12})
    assert result.plan(at={"demand": 9}).tolist() == pytest.approx([12, 9, 0])
    record = result.evaluate(demands(8, 9, 10, 13))
    assert record.statistics == pytest.approx(
        {
            "no_recourse_rate": 0.25,
            "test_mean.cost": 45,
            "test_tail.cost": 46,
            "test_worst.cost": 46,
        }
    )
    assert (record.violation_rate, record.failures.row.tolist()) == (0.25, ["served"])
    assert record.percentiles.cost[[0, 50, 100]].tolist() == pytest.approx([44, 45, 46])
    assert result.worst_scenarios().demand.to_dict() == pytest.approx({"objective cost": 12})


def test_recourse_is_given_only_where_the_data_is():
    result = solve(power(), Box())
    with pytest.raises(ModelError, match="coal is recourse"):
        result.values("coal")
    with pytest.raises(ModelError, match="no recourse there: served"):
        result.plan(at={"demand": 13})


def test_one_recourse_keeps_both_worst_cases():
    """The cheapest recourse is all coal, which would break every point's smoke but the first's."""
    result = solve(replace(power(), objectives=None), Box(), EpsilonConstraint(grid=4))
    assert len(result.points) > 2
    for at, point in enumerate(result.points):
        record = result.evaluate(demands(*np.linspace(8, 12, 9)), at)
        assert record.violation_rate == 0
        worst = [record.metrics[f"test_worst.{name}"] for name in point.objectives]
        assert worst == pytest.approx(list(point.objectives.values()), abs=1e-3)


def test_doing_worse_than_reported_fails_only_a_worst_case():
    problem = replace(models.farmer(), test_samples=np.outer([0.7, 0.9], [2.5, 3, 20]))
    assert solve(problem, Scenarios()).metrics["violation_rate"] == 0.5
    result = solve(problem, Scenarios(), measure=Mean())
    assert result.metrics["violation_rate"] == 0 and "coverage" not in result.metrics
    assert result.worst_scenarios().empty


def test_the_tail_of_a_profit_is_its_low_end_and_is_weighed_by_probability():
    result = solve(models.shop(), Scenarios(), measure=Mean())
    record = result.evaluate(demands(100, 200, 400).assign(p=[0.05, 0.15, 0.8]))
    profits = 38 * np.array([100, 200, 400]) - 4000
    assert record.metrics["test_mean.profit"] == pytest.approx(profits @ [0.05, 0.15, 0.8])
    assert record.metrics["test_tail.profit"] == pytest.approx(profits[:2].mean())


@pytest.mark.parametrize("affine_bound", [True, False])
def test_the_worst_scenario_attains_the_worst_case(affine_bound, monkeypatch):
    if not affine_bound:
        monkeypatch.setattr(scenario_generation, "_FEW_SLOPES", 0)
    result = solve(models.stores(5), Budget(gamma=2))
    worst = result.worst_scenarios()
    assert result.uncertainty.contains(worst.to_numpy()).tolist() == [True]
    found = result.evaluate(worst).metrics["test_worst.cost"]
    assert found == pytest.approx(result.metrics["objective.cost"], rel=1e-4)


def test_the_farmer_is_worst_off_in_the_poor_year():
    worst = solve(models.farmer(), Scenarios()).worst_scenarios()
    assert worst.loc["objective profit"].tolist() == pytest.approx([2, 2.4, 16])


@pytest.mark.parametrize(
    ("measure", "words"),
    [
        (None, {}),
        (Mean(radius=0.5), {"loss": "mean within a Wasserstein radius of 0.5"}),
        (Cvar(tail=1), {"loss": "mean"}),
        (Cvar(tail=0.2, against="mean"), {"loss": "CVaR of the worst 20%", "loss_mean": "mean"}),
        (Cvar(weight=0.75), {"loss": "mix of 0.25 × mean and 0.75 × CVaR of the worst 10%"}),
    ],
)
def test_a_saved_result_names_its_measures(measure, words, tmp_path):
    solve(models.portfolio(), Box(), EpsilonConstraint(grid=2), measure=measure).save(tmp_path)
    result = Result.open(tmp_path)
    assert result.measures == words
    assert len(result.worst_scenarios()) == (not words)


def test_a_model_is_built_again_at_the_scenarios_that_were_generated(monkeypatch):
    def build(demand=10.0):
        m = pyo.ConcreteModel()
        m.size, m.made = models.amounts(), models.amounts()
        models.rows(m, m.made <= m.size, m.made >= demand)
        m.cost = pyo.Objective(expr=3 * m.size + m.made)
        return m

    confirmed = []
    monkeypatch.setattr(scenario_generation, "_FEW_SLOPES", 0)
    monkeypatch.setattr(ModelReader, "confirm", lambda _, rows: confirmed.extend(rows.ravel()))
    solve(Problem(build, ["demand"], deviation=0.2, first_stage=["size"]), Box())
    assert confirmed == pytest.approx([12])


def test_a_sample_with_no_recourse_does_not_spoil_the_others():
    """They are solved as one program, which that sample makes infeasible."""
    problem = models.stores(4)
    result = solve(problem, Budget(gamma=1))
    samples = np.random.default_rng(0).uniform(0, 22, (30, 4))
    served = samples.sum(axis=1) <= result.plan().sum()
    mixed, alone = result.evaluate(samples).metrics, result.evaluate(samples[served]).metrics
    assert 0 < mixed["no_recourse_rate"] == pytest.approx(1 - served.mean())
    assert mixed["test_mean.cost"] == pytest.approx(alone["test_mean.cost"])
