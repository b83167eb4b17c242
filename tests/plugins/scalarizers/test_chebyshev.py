import numpy as np
import pytest
from knapsacks import feasible_values, found, knapsack, maximal, random_knapsack

from hedgerow.framework import OptionError, Problem, solve
from hedgerow.plugins.scalarizers import Chebyshev
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Nominal


def solved(data, **options):
    return solve(Problem(knapsack(*data)), Nominal(), Chebyshev(**options), Highs(gap=0))


@pytest.mark.parametrize("seed", range(3))
def test_each_point_of_the_front_is_chosen_when_it_is_hoped_for(seed):
    data = random_knapsack(seed, 2)
    for point in maximal(feasible_values(*data)):
        result = solved(data, reference=list(point))
        assert tuple(result.points[result.chosen].objectives.values()) == point


@pytest.mark.parametrize("reference", [[0, 0], [900, 400], [250, 250]])
def test_the_largest_weighted_shortfall_is_least(reference):
    data = random_knapsack(1, 2, items=12)
    front = np.array(list(maximal(feasible_values(*data))))
    rates = np.array([1, 3]) / np.ptp(front, axis=0)
    result = solved(data, reference=reference, weights=[1, 3])
    chosen = np.array(list(result.points[result.chosen].objectives.values()))
    least = ((reference - front) * rates).max(axis=1).min()
    assert ((reference - chosen) * rates).max() == pytest.approx(least)
    assert found(result) <= set(map(tuple, front.tolist()))


@pytest.mark.parametrize(
    "options", [{"reference": [1]}, {"reference": ["a", 2]}, {"weights": [1, 0]}, {"weights": 2}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(OptionError, match=f"scalarizer.{next(iter(options))} is"):
        solved(random_knapsack(0, 2), **options)
