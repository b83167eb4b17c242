"""Random robust MILPs agree with a scenario MILP over the set's vertices."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
import pytest
from polytopes import box, diamond, transformed
from robust_milp import RobustMilp

from hedgerow.framework import Region, UncertaintySet, solve
from hedgerow.plugins.solvers import Gurobi, Highs
from hedgerow.plugins.uncertainty import (
    Box,
    Budget,
    CuttingPlanes,
    DecisionCuts,
    Nominal,
    Pca,
    Polyhedral,
    Svc,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*used in no row")

PLANES = np.array([[1, 1, 1, 1.1], [-0.8, 0, 0.6, 0.55], [0, 0.6, -0.8, 0.6]])
OFF_CENTRE = np.array([[1, -1, 0.5, -0.1]])
TURN = np.array([[1, 0.5, 0], [-0.5, 1, 0.3], [0.2, 0, 1.5]])
BASES = {"box": box(3), "polyhedral": diamond(3, 1.5)}
BASES["budget"] = np.vstack(list(BASES.values()))


@dataclass(kw_only=True)
class Stated(UncertaintySet):
    stated: Region

    def region(self, evidence):
        return self.stated


def custom(region):
    return lambda scale: Stated(stated=region, scale=scale)


def trimmed(base, planes):
    return (
        lambda scale: CuttingPlanes(base=base, gamma=1.5, planes=planes.tolist(), scale=scale),
        np.vstack([BASES[base], planes]),
    )


# w ≥ ξ, w ≥ 0 and Σw ≤ 1: the positive parts share one budget.
RISES = Region.halfspaces(
    np.vstack([-np.eye(3), np.zeros((4, 3))]),
    [0, 0, 0, 0, 0, 0, 1],
    np.vstack([np.eye(3), np.eye(3), -np.ones(3)]),
)
SETS = {
    "nominal": (lambda scale: Nominal(scale=scale), box(3, 0.0)),
    "box": (lambda scale: Box(scale=scale), box(3)),
    "polyhedral": (lambda scale: Polyhedral(gamma=1.5, scale=scale), BASES["polyhedral"]),
    "budget": (lambda scale: Budget(gamma=1.5, scale=scale), BASES["budget"]),
    **{f"planes on {base}": trimmed(base, PLANES) for base in BASES},
    "centre shut out": trimmed("budget", OFF_CENTRE),
    "shifted bounds": (
        custom(Region.bounds([0.1, -1, -1], [1, 0.5, -0.2])),
        np.column_stack([box(3)[:, :3], [-0.1, 1, 1, 1, 0.5, -0.2]]),
    ),
    "auxiliary": (
        custom(Region.box() & RISES),
        np.vstack([box(3), np.column_stack([-1.0 * (diamond(3, 1)[:, :3] > 0), np.ones(8)])]),
    ),
    "turned 1-ball": (custom(Region.ball(1.2, 1, TURN)), transformed(diamond(3, 1.2), TURN)),
    "turned box": (custom(Region.ball(0.8, math.inf, TURN)), transformed(box(3, 0.8), TURN)),
}
SHAPES = [
    {},
    {},
    {"rows": 12, "density": 0.25},  # enough rows for the vertex rule
    {"variables": 12, "density": 0.95},  # terms long enough to be summed once
    {"rows": 12, "variables": 12, "density": 0.9},
]


def assert_agrees(result, expected):
    if expected is None:
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal", result.message
        assert result.metrics["objective.goal"] == pytest.approx(expected, rel=1e-6, abs=1e-5)
        assert result.points[0].worst_case_violation <= 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("draw", range(len(SHAPES)))
@pytest.mark.parametrize("name", SETS)
def test_a_stated_set(name, draw):
    make, planes = SETS[name]
    case = RobustMilp([draw, list(SETS).index(name)], **SHAPES[draw % len(SHAPES)])
    scale = [1.0, 0.5, 1.3][draw % 3]
    scenarios = case.scenarios(planes, scale)
    for solver in (Highs, Gurobi):
        arguments = {"uncertainty": make(scale), "solver": solver(gap=0, threads=1)}
        if len(scenarios):
            assert_agrees(solve(case.problem(), **arguments), case.optimum(scenarios))
        else:
            with pytest.raises(ValueError, match="is empty within the parameters' support"):
                solve(case.problem(), **arguments)


def sampled(case, seed, count=40):
    """Draw samples for a case, and give it their centre and deviations."""
    size = len(case.centre)
    noise = np.random.default_rng(seed).normal(size=(count, size)) @ TURN[:size, :size]
    values = np.clip(case.centre + 0.3 * noise * case.deviation, case.low, case.high)
    values[:, case.low == case.high] += noise[:, case.low == case.high] / 9
    case.low, case.high = np.minimum(case.low, values.min(0)), np.maximum(case.high, values.max(0))
    case.centre = values.mean(axis=0)
    case.deviation = np.abs(values - case.centre).max(axis=0)
    return values


@pytest.mark.slow
@pytest.mark.parametrize("draw", [0, 2, 3])
@pytest.mark.parametrize("base", BASES)
def test_fitted_planes(base, draw):
    case = RobustMilp([draw, 100 + len(base)], **SHAPES[draw])
    values = sampled(case, draw)
    ball = diamond(3, np.abs((values - case.centre) / case.deviation).sum(axis=1).max())
    outer = {"box": [box(3)], "polyhedral": [ball], "budget": [box(3), ball]}[base]
    for solver in (Highs, Gurobi):
        problem = case.problem(samples=pd.DataFrame(values), deviation=None)
        result = solve(problem, CuttingPlanes(base=base), solver=solver(gap=0, threads=1))
        shape = result.uncertainty.shape
        planes = np.vstack([*outer, np.column_stack([shape.normals.toarray(), shape.offsets])])
        assert result.uncertainty.contains(values).all()
        assert_agrees(result, case.optimum(case.scenarios(planes)))


def written_out(shape):
    """A fitted region as plain planes, with one for every choice of a sum's pieces."""
    sides = box(shape.dimension)
    sides[:, -1] = np.append(-shape.lower, shape.upper)
    planes = [*sides[np.isfinite(sides[:, -1])]]
    planes += [*np.column_stack([shape.normals.toarray(), shape.offsets])]
    for total in shape.sums:
        axes = np.arange(len(total.slopes))
        for picks in product(range(total.slopes.shape[1]), repeat=len(axes)):
            room = total.limit - total.intercepts[axes, picks].sum()
            planes.append(np.append(-total.slopes[axes, picks] @ total.transform, room))
    return np.array(planes)


@pytest.mark.slow
@pytest.mark.parametrize("draw", range(len(SHAPES)))
@pytest.mark.parametrize("kind", [DecisionCuts, Pca, Svc])
def test_a_learned_set(kind, draw):
    # Brute force cannot list the vertices of svc's hundreds of planes in three dimensions.
    size = 2 if kind is Svc else 3
    case = RobustMilp([draw, 200 + size], parameters=size, **SHAPES[draw])
    samples, scale = pd.DataFrame(sampled(case, draw)), [1.0, 0.5, 1.3][draw % 3]
    for solver in (Highs, Gurobi):
        problem = case.problem(samples=samples, deviation=None)
        result = solve(problem, kind(scale=scale), solver=solver(gap=0, threads=1))
        scenarios = case.scenarios(written_out(result.uncertainty.shape), scale)
        assert_agrees(result, case.optimum(scenarios))
