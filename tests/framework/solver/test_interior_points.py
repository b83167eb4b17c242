import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from benchmarks.speed.contenders.hedgerow_stores import least_cost, problem
from hedgerow.framework import Program, Request, Status
from hedgerow.framework.subproblem import setup
from hedgerow.plugins.solvers import Highs


@pytest.mark.parametrize("options", [{}, {"solver": "simplex"}])
def test_cold_and_warm_solves_give_the_optimum_and_its_duals(options):
    rng = np.random.default_rng(0)
    rows, least = rng.random((60, 90)), rng.uniform(1, 2, 60)
    limits = least, np.full(60, np.inf), np.zeros(90), np.full(90, np.inf)
    session = Highs(options=options).load(
        Program(sparse.csr_array(rows), *limits, np.zeros(90, bool))
    )
    first, far = rng.uniform(1, 2, (2, 90))
    for costs, cold in ((first, True), (first * 1.001, False), (far**8, True)):
        session.set_costs(costs, 0.0)
        found = session.solve(Request(interior_points=True))
        assert found.status == Status.OPTIMAL
        assert found.bound == pytest.approx(linprog(costs, -rows, -least).fun)
        assert found.duals @ least == pytest.approx(found.bound)
        assert (session._highs.getInfo().ipm_iteration_count > 0) == (cold and not options)


def test_affine_rules_cost_the_same_by_either_method(monkeypatch):
    def cost():
        return least_cost(problem(5, adjustable=[("move", "demand")]), gamma=2)

    by_simplex = cost()
    monkeypatch.setattr(setup, "_suits_interior_points", lambda *_: True)
    assert cost() == pytest.approx(by_simplex)
