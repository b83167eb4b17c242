from dataclasses import dataclass

import pytest
from knapsacks import found, knapsack, random_knapsack

from hedgerow.framework import Problem, solve
from hedgerow.plugins.scalarizers import EpsilonConstraint, Exact, WeightedSum
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Nominal


@pytest.mark.parametrize(
    ("scalarizer", "count"), [(Exact, 2), (Exact, 3), (EpsilonConstraint, 3), (WeightedSum, 2)]
)
def test_the_points_do_not_depend_on_the_number_of_workers(scalarizer, count):
    workers = []

    @dataclass(kw_only=True)
    class Watched(scalarizer):
        def check(self, gateway):
            workers.append(gateway.workers)

    profits, weights, capacities = random_knapsack(4, count, items=30, largest=999)
    problem = Problem(knapsack(profits, weights, capacities // 3))
    fronts = [found(solve(problem, Nominal(), Watched(), Highs(gap=0, threads=n))) for n in (1, 3)]
    assert workers == [1, 3]
    assert fronts[0] == fronts[1]
    assert len(fronts[0]) > count
