import math
from contextlib import closing

import numpy as np
import pytest
from knapsacks import plans
from scipy import sparse
from scipy.optimize import linprog

from hedgerow.framework import OptionError, Program, Request, Status
from hedgerow.framework.solver import engine
from hedgerow.framework.solver.accelerators import reduced_cost_fixing
from hedgerow.framework.solver.accelerators.reduced_cost_fixing import ReducedCostFixing
from hedgerow.framework.solver.engine import Engine
from hedgerow.framework.solver.persistent import PersistentModel
from hedgerow.framework.solver.search import Search
from hedgerow.plugins.solvers import Gurobi, Highs

pytestmark = pytest.mark.slow

COLUMNS = 14
ONLY_FIRST_TRY = ["enumeration", "tree"]


def covering(seed):
    """A program, its costs, and all its feasible plans. An equation makes some infeasible."""
    rng = np.random.default_rng(seed)
    rows = rng.integers(1, 30, (3, COLUMNS)) * (rng.random((3, COLUMNS)) < 0.8)
    least = rng.integers(15, 50, 3).astype(float)
    most = np.add(least, [rng.choice([0, math.inf]), rng.choice([5, math.inf]), math.inf])
    bounds = np.zeros(COLUMNS), np.ones(COLUMNS)
    program = Program(sparse.csr_array(rows * 1.0), least, most, *bounds, np.ones(COLUMNS, bool))
    activity = plans(COLUMNS) @ rows.T
    feasible = plans(COLUMNS)[((least <= activity) & (activity <= most)).all(axis=1)]
    return program, rng.uniform(-5, 60, COLUMNS), feasible


@pytest.fixture(autouse=True)
def small_cores(monkeypatch):
    """So small that they often miss the optimum."""
    monkeypatch.setattr(reduced_cost_fixing, "_LEAST_CORE", 2)
    monkeypatch.setattr(reduced_cost_fixing, "_CORE", 1)


@pytest.fixture
def mip_requests(monkeypatch):
    seen, solve = [], PersistentModel.solve

    def recording(self, program, costs, request):
        if program.integer.any():
            seen.append(request)
        return solve(self, program, costs, request)

    monkeypatch.setattr(PersistentModel, "solve", recording)
    return seen


@pytest.mark.parametrize("noise", [0, 1], ids=["duals", "any multipliers"])
def test_no_plan_that_is_left_out_beats_the_bound(noise):
    left_out = 0
    for seed in range(40):
        program, costs, feasible = covering(seed)
        if not len(feasible):
            continue
        relaxed = linprog(costs, -program.matrix, -program.row_lower, bounds=(0, 1))
        duals = noise * np.random.default_rng(seed).normal(size=3) - relaxed.ineqlin.marginals
        search = Search(program, costs, Request())
        search.update_incumbent(feasible[np.argsort(feasible @ costs)[:5][-1]])
        fixing = ReducedCostFixing(search, relaxed.x, duals)
        assert fixing.remainder()[1] >= search.value
        for part, bound in filter(None, [fixing.core(), fixing.remainder()]):
            outside = ((feasible < part.lower) | (feasible > part.upper)).any(axis=1)
            assert (feasible[outside] @ costs >= bound).all()
            left_out += outside.any()
    assert left_out > 15


@pytest.mark.parametrize("solver", [Highs, Gurobi])
@pytest.mark.parametrize("nodes", [0, 5000], ids=["cut short", "whole"])
@pytest.mark.parametrize("gap", [0, 0.2])
def test_optimum_and_bound_agree_with_a_list_of_all_plans(
    solver, nodes, gap, monkeypatch, mip_requests
):
    monkeypatch.setattr(engine, "_FIRST_TRY_NODES", nodes)
    endings = set()
    for seed in range(60):
        program, costs, feasible = covering(seed)
        best = (feasible @ costs).min(initial=math.inf)
        search = Search(program, costs, Request(gap))
        with closing(Engine(program, solver(without=ONLY_FIRST_TRY), series=True)) as solving:
            ending = solving.minimise(search)
        endings.add(ending.status)
        assert ending.status == (Status.OPTIMAL if len(feasible) else Status.INFEASIBLE)
        if len(feasible):
            assert min(search.bound, search.value) - 1e-6 <= best <= search.value + 1e-9
            assert search.value - search.bound <= gap * abs(search.value) + 1e-5
    assert endings == {Status.OPTIMAL, Status.INFEASIBLE}
    if solver is Highs:
        fell_back = any(request.node_limit is None for request in mip_requests)
        assert fell_back == (nodes == 0)


@pytest.mark.parametrize(
    ("options", "tries"),
    [
        ({"without": ONLY_FIRST_TRY}, True),
        ({"without": [*ONLY_FIRST_TRY, "first_try"]}, False),
        ({"accelerate": False}, False),
    ],
)
def test_the_first_try_can_be_turned_off(options, tries, mip_requests):
    program, costs, _ = covering(1)
    Engine(program, Highs(**options), series=True).minimise(Search(program, costs, Request()))
    assert (mip_requests[0].node_limit is not None) == tries


def test_an_unknown_accelerator_is_refused():
    with pytest.raises(OptionError, match=r"solver\.without.*first_try"):
        Highs(without=["firsttry"])
