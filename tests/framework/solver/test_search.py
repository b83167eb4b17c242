import numpy as np
import pytest
from scipy import sparse

from hedgerow.framework import Program, Request
from hedgerow.framework.solver.search import Search
from hedgerow.framework.solver.tolerances import SOLVER


@pytest.mark.parametrize("gap", [1e-6, 2.5e-5, 5e-3])
def test_a_bound_at_the_cutoff_is_within_the_gap_less_the_solvers_tolerance(gap):
    """Otherwise each tree that ends at its cutoff fails the audit, and is searched again."""
    one = np.ones(1)
    program = Program(sparse.csr_array(np.eye(1)), 0 * one, one, 0 * one, one, one > 0)
    search = Search(program, 30 * one, Request(gap=gap))
    assert search.update_incumbent(one)
    assert search.prunes(search.cutoff)
    assert 30 * (1 - gap) <= search.cutoff - SOLVER < 30 * (1 - 0.9 * gap)
