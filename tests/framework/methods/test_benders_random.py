"""Benders' method on seeded models, against an extensive form that is written apart.

HEDGEROW_SEEDS=100 tries that many models of each kind.
"""

import os
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from random_two_stage import FIRST, ExtensiveForm, Judged, draw, draw_samples

from hedgerow.framework import Problem, solve
from hedgerow.framework.methods.benders import knowledge, master_tree
from hedgerow.framework.subproblem import recourse_form, recourse_lps
from hedgerow.plugins.measures import Cvar, Mean, WorstCase
from hedgerow.plugins.scalarizers import Chebyshev, EpsilonConstraint, WeightedSum
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Scenarios

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
SCALARIZERS = EpsilonConstraint(grid=3), WeightedSum(grid=3), Chebyshev()
MEASURES = "worst case", "mean", "cvar"


@pytest.fixture(params=range(int(os.environ.get("HEDGEROW_SEEDS", 1))))
def rng(request, monkeypatch):
    """Each test has models of its own, and takes the paths of a large model at random."""
    rng = np.random.default_rng(list(request.node.name.encode()))
    for module, name, small in (
        (recourse_form, "_BATCH", 100),
        (recourse_lps, "_MOST_LOADED", 200),
        (knowledge, "_MOST_GROUPS", 3),
        (knowledge, "_MOST_GROUPS_WITH_INTEGERS", 3),
        (master_tree, "MOST_OPEN_NODES", 1),
    ):
        if rng.random() < 0.3:
            monkeypatch.setattr(module, name, small)
    return rng


def in_units(model, units):
    """The same model, with each variable counted in its unit."""
    columns = np.append(1.0, np.resize(units, len(model.lower)))
    scaled = {"rows": model.rows * columns, "costs": model.costs * columns}
    return replace(model, **scaled, lower=model.lower / units, upper=model.upper / units)


def check(model, name, rng, gap=0.0, against=None, units=1.0):
    """The ideal values are right, and each point is reached by its first stage and on the front."""
    samples, weights = draw_samples(rng, 12), rng.dirichlet(np.full(12, 2.0))
    samples[-1] = samples[0]
    table = pd.DataFrame(samples, columns=["u[0]", "u[1]", "u[2]"]).assign(p=weights)
    judged, terms = Judged(samples, weights), {"tail": 0.3, "weight": float(rng.choice([1, 0.6]))}
    measure, own = {
        "worst case": (WorstCase(), None),
        "mean": (Mean(), judged),
        "cvar": (Cvar(**terms), replace(judged, **terms)),
    }[name]
    problem = Problem(
        in_units(model, units).pyomo(), ["u"], samples=table, probability="p", first_stage=["x"]
    )
    measures = [own] * len(model.costs)
    if against:
        measure, model = (
            replace(measure, against=against),
            replace(model, costs=model.costs[[0, 0]]),
        )
        measures.append(judged if against == "mean" else None)
    scalarizer, solver = SCALARIZERS[rng.integers(3)], Highs(gap=gap, threads=1)
    result = solve(problem, Scenarios(), scalarizer, solver, measure=measure, method="benders")
    reference = ExtensiveForm(model, samples, measures)
    assert result.method == "benders"
    if reference.least(0) is None:
        assert result.status == "infeasible"
        return
    assert result.status == "optimal", result.message
    signs = np.array([objective.sign for objective in result.objectives])
    front = np.array([list(point.objectives.values()) for point in result.points]) * signs
    ideal = [reference.least(k) for k in range(len(signs))]
    assert front.min(axis=0) == pytest.approx(ideal, rel=2e-5 + gap, abs=2e-5)
    for at, values in enumerate(front):
        room = 2e-6 * (1 + np.abs(values))
        plan = np.array(list(result.values("x", at).values())) * np.resize(units, FIRST)
        assert reference.least(0, values + room, plan) is not None
        assert reference.least(0, values - 10 * room - 10 * gap * np.abs(values).max()) is None
        for k in range(len(values) * (not gap)):  # a clear gain at no loss is a missed tie-break
            least = reference.least(k, np.where(np.arange(len(values)) == k, np.inf, values))
            assert least is None or least >= values[k] - 1e-2 * (1 + abs(values[k]))


@pytest.mark.slow
@pytest.mark.parametrize("name", MEASURES)
@pytest.mark.parametrize("objectives", [1, 2, 3])
@pytest.mark.parametrize("gap", [0.0, 1e-4])
def test_continuous_recourse(rng, name, objectives, gap):
    model = draw(rng, objectives, fixed_matrix=rng.random() < 0.5)
    if rng.random() < 0.3:
        model.integer[:] = False
    check(model, name, rng, gap)


@pytest.mark.slow
@pytest.mark.parametrize("name", MEASURES)
@pytest.mark.parametrize("objectives", [1, 2])
def test_integer_recourse_after_a_binary_first_stage(rng, name, objectives):
    model = draw(rng, objectives, integer_recourse=True)
    model.integer[:FIRST], model.lower[:FIRST], model.upper[:FIRST] = True, 0.0, 1.0
    model.rows[:4, :, 1 : 1 + FIRST] *= 3
    model.costs[1:, 1:], model.costs[1:, 0, 1 + FIRST :] = 0.0, 0.0
    check(model, name, rng)


@pytest.mark.parametrize("against", ["mean", "worst_case"])
def test_one_outcome_under_two_measures(rng, against):
    check(draw(rng), "cvar", rng, against=against)


@pytest.mark.parametrize("name", MEASURES)
def test_units_that_are_far_apart(rng, name):
    model = draw(rng, int(rng.integers(1, 3)))
    model.rows *= 10.0 ** rng.integers(-4, 5, (len(model.rows), 1, 1))
    units = np.where(model.integer, 1.0, 10.0 ** rng.integers(-4, 5, len(model.integer)))
    check(model, name, rng, units=units)
