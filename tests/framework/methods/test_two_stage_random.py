"""Seeded two-stage models and measures against an extensive form that is written apart.

HEDGEROW_SEEDS=100 tries that many models of each kind.
"""

import os
from dataclasses import replace

import numpy as np
import pandas as pd
import polytopes
import pytest
from random_two_stage import CENTRE, SUPPORT, ExtensiveForm, Judged, draw, draw_samples

from hedgerow.framework import Problem, solve
from hedgerow.framework.methods.ccg import scenario_generation
from hedgerow.plugins.measures import Cvar, Mean, WorstCase
from hedgerow.plugins.scalarizers import Chebyshev, EpsilonConstraint, Exact, WeightedSum
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Box, Budget, CuttingPlanes, Polyhedral, Scenarios

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")

SCALARIZERS = EpsilonConstraint(grid=3), WeightedSum(grid=3), Chebyshev()
BOX, PLANE = polytopes.box(3), [-1.0, -1.0, 0.5, 0.8]
SETS = {
    "box": (Box(), BOX),
    "whole budget": (Budget(gamma=2), np.vstack([BOX, polytopes.diamond(3, 2)])),
    "fractional budget": (Budget(gamma=1.4), np.vstack([BOX, polytopes.diamond(3, 1.4)])),
    "polyhedral": (Polyhedral(gamma=1.3), polytopes.diamond(3, 1.3)),
    "cutting planes": (CuttingPlanes(base="box", planes=[PLANE]), np.vstack([BOX, PLANE])),
}


@pytest.fixture(params=range(int(os.environ.get("HEDGEROW_SEEDS", 1))))
def rng(request):
    """Each test has models of its own."""
    return np.random.default_rng(list(request.node.name.encode()))


@pytest.fixture
def count(rng):
    """Of the objectives."""
    return int(rng.integers(1, 3))


def close(value):
    return pytest.approx(value, rel=2e-5, abs=2e-5)


def solved(model, uncertainty, measure, rng, accelerate=True, scalarizer=None, **stated):
    if "adjustable" not in stated:
        stated["first_stage"] = ["x"]
    problem = Problem(model.pyomo(), ["u"], **stated)
    scalarizer = scalarizer or SCALARIZERS[rng.integers(3)]
    solver = Highs(gap=0, threads=1, accelerate=accelerate)
    return solve(problem, uncertainty, scalarizer, solver, measure=measure)


def assert_matches(result, reference):
    """The same ideal values, and each point is on the front and reached by its own first stage."""
    if reference.least(0) is None:
        assert result.status == "infeasible"
        return
    assert result.status == "optimal", result.message
    signs = np.array([objective.sign for objective in result.objectives])
    front = np.array([list(point.objectives.values()) for point in result.points]) * signs
    assert front.min(axis=0) == close([reference.least(k) for k in range(len(signs))])
    for at, values in enumerate(front):
        room = 2e-6 * (1 + np.abs(values))
        plan = list(result.values("x", at).values())
        assert reference.least(0, values + room, plan) is not None
        for k in range(len(values)):
            better = np.where(np.arange(len(values)) == k, np.inf, values - room)
            least = reference.least(k, better)
            assert least is None or least >= values[k] - 10 * room[k]
            # A clear gain in one objective, at no loss in the other, is a missed tie-break.
            least = reference.least(k, np.where(np.isinf(better), np.inf, values))
            assert least is None or least >= values[k] - 1e-2 * (1 + abs(values[k]))


def weighted_samples(rng, count):
    samples, weights = draw_samples(rng, count), rng.dirichlet(np.full(count, 2.0))
    table = pd.DataFrame(samples, columns=["u[0]", "u[1]", "u[2]"])
    if rng.random() < 0.5:
        return Judged(samples, np.full(count, 1 / count)), {"samples": table}
    return Judged(samples, weights), {"samples": table.assign(p=weights), "probability": "p"}


def measures(name, judged, rng, radius=0.0):
    """Hedgerow's, and the same for the reference."""
    if name == "worst case":
        return WorstCase(), None
    if name == "mean":
        return Mean(radius=radius), replace(judged, radius=radius)
    terms = {"tail": rng.choice([0.15, 0.4]), "weight": rng.choice([1, 0.6]), "radius": radius}
    terms = {key: float(value) for key, value in terms.items()}
    return Cvar(**terms), replace(judged, **terms)


def corners(result, planes, support=None):
    centre, widths = result.uncertainty.centre.to_numpy(), result.uncertainty.deviation.to_numpy()
    if support:
        ends = np.append((centre - support[0]) / widths, (support[1] - centre) / widths)
        planes = np.vstack([planes, np.column_stack([BOX[:, :-1], ends])])
    return centre + widths * polytopes.vertices(planes)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["worst case", "mean", "cvar"])
@pytest.mark.parametrize("method", ["extensive", "plain", "integer recourse"])
def test_recourse_over_the_samples(rng, count, name, method):
    model = draw(rng, count, integer_recourse=method == "integer recourse")
    judged, stated = weighted_samples(rng, 4)
    measure, own = measures(name, judged, rng)
    result = solved(model, Scenarios(), measure, rng, method != "plain", **stated)
    assert_matches(result, ExtensiveForm(model, judged.samples, [own] * count))
    if result.points:
        record = result.evaluate(stated["samples"])
        assert record.violation_rate == 0
        if name == "mean" and count == 1:
            assert record.metrics["test_mean.f0"] == close(result.metrics["objective.f0"])


@pytest.mark.slow
@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize("method", ["accelerated", "no affine bound", "plain"])
def test_recourse_over_all_corners(rng, count, name, method, monkeypatch):
    if method != "accelerated":
        monkeypatch.setattr(scenario_generation, "_FEW_SLOPES", 0)
    model, (uncertainty, planes) = draw(rng, count, fixed_matrix=True), SETS[name]
    support = (3.2, 7.5) if rng.random() < 0.4 else None
    stated = {"deviation": 0.4, "support": support}
    result = solved(model, uncertainty, WorstCase(), rng, method != "plain", **stated)
    assert result.uncertainty.deviation.tolist() == close(0.4 * CENTRE)
    every = corners(result, planes, support)
    assert_matches(result, ExtensiveForm(model, every, [None] * count))
    inside = np.vstack([every, rng.dirichlet(np.full(len(every), 0.2), 10) @ every])
    inside = inside.clip(*support) if support else inside
    for point in range(len(result.points)):
        assert result.evaluate(inside, point).violation_rate == 0


@pytest.mark.parametrize("name", ["mean", "cvar"])
def test_a_measure_with_recourse_on_all_of_a_set(rng, count, name):
    model, (judged, stated) = draw(rng, count, fixed_matrix=True), weighted_samples(rng, 5)
    measure, own = measures(name, judged, rng)
    uncertainty, planes = SETS["fractional budget"]
    result = solved(model, uncertainty, measure, rng, **stated)
    assert_matches(result, ExtensiveForm(model, corners(result, planes), [own] * count))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["mean", "cvar"])
@pytest.mark.parametrize("accelerate", [True, False])
def test_recourse_under_a_wasserstein_ball(rng, name, accelerate):
    model, (judged, stated) = draw(rng, fixed_matrix=True), weighted_samples(rng, 3)
    model.upper[3:] = 40.0
    measure, own = measures(name, judged, rng, rng.choice([0.1, 1.0, 4.0]))
    result = solved(model, Scenarios(), measure, rng, accelerate, support=SUPPORT, **stated)
    assert_matches(result, ExtensiveForm(model, judged.samples, [own]))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["mean", "cvar"])
@pytest.mark.parametrize("reaction", ["static", "affine"])
@pytest.mark.parametrize("radius", [0.0, 0.7])
def test_static_plans_and_affine_rules_under_a_measure(rng, count, name, reaction, radius):
    affine = reaction == "affine"
    model = draw(rng, count, fixed_matrix=affine, equalities=affine)
    judged, stated = weighted_samples(rng, 5)
    measure, own = measures(name, judged, rng, radius)
    stated |= {"adjustable": [("y", "u")] if affine else (), "support": SUPPORT}
    result = solved(model, Box(), measure, rng, **stated)
    reference = ExtensiveForm(model, corners(result, BOX, SUPPORT), [own] * count, reaction)
    assert_matches(result, reference)
    if result.points and name == "mean" and not radius:
        found = result.evaluate(stated["samples"]).metrics
        assert found["test_mean.f0"] == close(result.metrics["objective.f0"])


@pytest.mark.parametrize("against", ["mean", "worst_case"])
def test_one_objective_under_two_measures(rng, against):
    model, (judged, stated) = draw(rng), weighted_samples(rng, 12)
    measure, own = measures("cvar", judged, rng)
    result = solved(model, Scenarios(), replace(measure, against=against), rng, **stated)
    assert [objective.name for objective in result.objectives] == ["f0", f"f0_{against}"]
    twice = replace(model, costs=model.costs[[0, 0]])
    other = judged if against == "mean" else None
    assert_matches(result, ExtensiveForm(twice, judged.samples, [own, other]))


def test_the_exact_front_of_whole_worst_cases(rng):
    model, samples = draw(rng, 2, equalities=False), draw_samples(rng, 3)
    model.integer[:], model.costs[:, 1:] = True, 0.0
    model.costs = model.costs.round()
    result = solved(model, Scenarios(), WorstCase(), rng, scalarizer=Exact(), samples=samples)
    reference, front, bound = ExtensiveForm(model, samples, [None] * 2), [], np.inf
    while (first := reference.least(0, [np.inf, bound])) is not None:
        front.append([round(first), round(reference.least(1, [first + 0.5, bound]))])
        bound = front[-1][1] - 0.5
    found = [(model.signs * list(point.objectives.values())).tolist() for point in result.points]
    assert np.round(found).tolist() == front
