import math

import numpy as np
import pytest
from knapsacks import plans
from scipy import sparse

from hedgerow.framework import Program, Request, Status
from hedgerow.framework.solver.accelerators import enumeration
from hedgerow.framework.solver.engine import Engine
from hedgerow.framework.solver.search import Search
from hedgerow.plugins.solvers import Highs


def binary_program(seed):
    """Rows of every sign and sense, on variables that lie between any two neighbouring integers."""
    rng = np.random.default_rng(seed)
    rows = rng.integers(-9, 10, (4, 12)) * rng.choice([1, 0.1], (4, 1))
    lower = rng.integers(-1, 2, 12).astype(float)
    middle = rows @ (lower + rng.integers(0, 2, 12)) + rng.choice([0, 0, 0, 3], 4)
    below, above = rng.choice([0, 2, math.inf], (2, 4))
    limits = middle - below, middle + above, lower, lower + (rng.random(12) > 0.1)
    return Program(sparse.csr_array(rows), *limits, np.ones(12, bool)), rng.normal(size=12)


@pytest.mark.slow
@pytest.mark.parametrize("widths", [(2,), (2, 5000)], ids=["cut short", "whole"])
@pytest.mark.parametrize("gap", [0, 0.2])
def test_optimum_and_bound_agree_with_a_list_of_all_plans(gap, widths, monkeypatch):
    monkeypatch.setattr(enumeration, "_WIDTHS", widths)
    if len(widths) > 1:
        monkeypatch.delattr(Engine, "_solve_mip")  # the MIP solver must not be needed
    endings = set()
    for seed in range(80):
        program, costs = binary_program(seed)
        every = np.minimum(program.lower + plans(12), program.upper)
        activity = every @ program.matrix.T
        fits = (activity <= program.row_upper + 1e-9) & (activity >= program.row_lower - 1e-9)
        best = (every[fits.all(axis=1)] @ costs).min(initial=math.inf)
        search = Search(program, costs, Request(gap))
        outcome = Engine(program, Highs()).minimise(search)
        endings.add(outcome.status)
        assert (outcome.status == Status.INFEASIBLE) == math.isinf(best)
        if outcome.status == Status.OPTIMAL:
            value = costs @ search.incumbent
            assert min(search.bound, value) - 1e-9 <= best <= value + 1e-9
            assert value - search.bound <= gap * abs(value) + 1e-6
    assert endings == {Status.OPTIMAL, Status.INFEASIBLE}
