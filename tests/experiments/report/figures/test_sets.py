"""The outline of a set, against the area of its projection in closed form."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from hedgerow.experiments.report.figures.projection import projections
from hedgerow.experiments.report.figures.sets import set_figure
from hedgerow.framework import Problem, Region, UncertaintySet, solve
from hedgerow.plugins.uncertainty import Box, Budget, Ellipsoid

WIDTHS = [1e-6, 2.0, 3e6]


@dataclass(kw_only=True)
class CutBox(UncertaintySet):
    """The box without its corner beyond ξ₀ + ξ₁ = 1."""

    def region(self, evidence):
        return Region.box(1.0) & Region.halfspaces([[-1.0, -1.0, 0.0]], [1.0])


def result_of(uncertainty, widths=WIDTHS, weights=None, **stated):
    m = pyo.ConcreteModel()
    m.u = pyo.Param(range(len(widths)), initialize=lambda _, k: 5 * widths[k], mutable=True)
    m.x = pyo.Var()
    weights = weights or [1 / width for width in widths]
    m.row = pyo.Constraint(expr=m.x >= sum(w * m.u[k] for k, w in enumerate(weights)))
    m.cost = pyo.Objective(expr=m.x)
    return solve(Problem(m, [m.u], **(stated or {"deviation": 0.2})), uncertainty)


def area(ring):
    x, y = (ring - ring.mean(axis=0)).T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


@pytest.mark.parametrize(
    ("uncertainty", "areas"),
    [
        (Box(scale=2), [16, 16]),
        (Budget(gamma=1), [2, 2]),
        (Budget(gamma=1.5), [3.5, 3.5]),
        (Ellipsoid(radius=1), [math.pi, math.pi]),
        (CutBox(), [3.5, 4]),
    ],
)
def test_an_outline_has_the_area_of_the_projection(uncertainty, areas):
    pairs = [(0, 1), (1, 2)]
    rings = projections(result_of(uncertainty).uncertainty, pairs)
    found = [area(ring) / WIDTHS[a] / WIDTHS[b] for ring, (a, b) in zip(rings, pairs, strict=True)]
    assert found == pytest.approx(areas, rel=5e-3)


def test_a_plane_is_drawn_in_its_own_panel_and_in_the_users_units():
    (plane,) = [each for each in set_figure(result_of(CutBox())).data if each["name"] == "planes"]
    assert plane["xaxis"] == "x"
    sums = plane["x"][:2] / WIDTHS[0] - 5 + plane["y"][:2] / WIDTHS[1] - 5
    assert sums == pytest.approx([1, 1], abs=1e-3)


@pytest.mark.filterwarnings("ignore:.*used in no row")
def test_of_many_parameters_those_that_the_worst_case_moves_are_drawn():
    samples = pd.DataFrame(np.random.default_rng(0).normal(5, 1, (2500, 9))).add_prefix("u[")
    samples = samples.add_suffix("]")
    weights = [0, 0, 0, 0, 1, 1, 1, 1, 1]
    figure = set_figure(result_of(Box(), [1.0] * 9, weights, samples=samples))
    titles = {each["title"]["text"] for key, each in figure.layout.items() if "axis" in key}
    assert titles == {"", *(f"u\n[{k}]" for k in range(4, 9))}
    assert "5 of the 9" in figure.caption
    assert "2,500 samples are thinned" in figure.caption
