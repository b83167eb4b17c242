import numpy as np
import pyomo.environ as pyo
import pytest
from command_line import ROOT

from hedgerow.framework import roll, solve
from hedgerow.plugins.problems import Vaccine
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Box, Nominal

NETWORK = ROOT / "experiments/examples/small_network"


@pytest.fixture(scope="module")
def problem():
    return Vaccine(data=NETWORK, objectives=["cost"]).build()


def test_only_the_openings_and_the_fleet_are_decided_at_the_start(problem):
    variables = set(problem.model.component_map(pyo.Var))
    assert variables - set(problem.timeline.components) == {"open", "fleet"}


@pytest.mark.slow
def test_a_set_that_never_changes_gains_nothing_from_planning_again(problem):
    result = roll(problem, Box(), Highs(gap=0))
    metrics = result.metrics
    for path in ("steady", "drift"):
        for policy in ("rolling", "once"):
            assert metrics[f"objective.{path}.{policy}"] == pytest.approx(70271528.69)
    assert metrics["shortfall.steady.once"] == metrics["shortfall.steady.hindsight"] == 0
    assert metrics["objective.steady.hindsight"] < metrics["objective.drift.hindsight"]
    assert any("paths are synthetic" in note for note in result.notes)


@pytest.mark.slow
def test_the_shortfall_is_the_doses_missed(problem):
    path, network = problem.timeline.paths["drift"], problem.model.network
    share = {
        name: np.full(len(path), each.accessibility) for name, each in network.vaccines.items()
    }
    share |= {name: path[name].to_numpy() for name in path}
    missed = dict(network.demand)
    shipped = solve(problem, Nominal(), solver=Highs(gap=0)).values(problem.model.shipment)
    for (_, site, _, vaccine, t), doses in shipped.items():
        if (site, t) in missed:
            missed[site, t] -= share[vaccine][t - 1] * doses
    expected = sum(max(doses, 0) for doses in missed.values())
    assert expected > 0
    result = roll(problem, Nominal(), Highs(gap=0), paths={"drift": path})
    assert result.metrics["shortfall.drift.once"] == pytest.approx(expected)
