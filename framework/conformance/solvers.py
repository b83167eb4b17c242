"""Checks of a solver, against optima that are known in closed form or by enumeration."""

import math
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace

import numpy as np
import pytest
from numpy.typing import ArrayLike
from scipy import sparse

from ..arrays import Floats
from ..solver.interface import Program, Request, Solution, Solver, SolverSession, Status
from .knapsack import Knapsack, binary_plans

_INF = math.inf
_MOST_SECONDS = 20.0  # for a solve whose limit is 0.05


def solves_a_linear_program(solver: Solver) -> None:
    """It has a ranged row, an equality, a free variable, an open row and an offset."""
    rows = [[1, 1, 0], [1, -1, 0], [1, 0, 1], [1, 2, 3]]
    program = _program_of(rows, [2, -_INF, -1, -_INF], [8, 2, -1, _INF], [0, 0, -_INF], _INF)
    with _loaded(solver, program, [-3, -2, 0], offset=7) as session:
        found = session.solve(Request())
    _expect(found, -14, [5, 3, -6])
    assert found.duals is None or np.allclose(found.duals, [-2.5, -0.5, 0, 0], atol=1e-6), (
        f"The duals are {found.duals}, and the optimum moves at the rates -2.5, -0.5, 0 and 0."
    )
    with _loaded(solver, _program_of(np.zeros((0, 2)), [], [], -1, 4), [1, -1]) as session:
        _expect(session.solve(Request()), -5, [-1, 4])


def solves_integer_programs(solver: Solver) -> None:
    for seed in range(4):
        program, costs = _packing(seed)
        best = _enumerated(program, costs) + 50
        with _loaded(solver, program, costs, offset=50) as session:
            found = session.solve(Request(start=np.ones(len(costs))))  # a start may be infeasible
        _expect(found, best)
        value = _assert_sound(found, program, costs, 50, best)
        assert math.isclose(value, best, rel_tol=1e-6), f"The plan is worth {value}, not {best}."


def proves_its_bound_within_a_gap(solver: Solver) -> None:
    for seed in range(6):
        program, costs = _packing(seed)
        with _loaded(solver, program, costs) as session:
            found = session.solve(Request(gap=0.3))
        assert found.status == Status.OPTIMAL, f"The status is {found.status}, and not optimal."
        value = _assert_sound(found, program, costs, 0, _enumerated(program, costs))
        assert value - found.bound <= 0.3 * abs(value) + 1e-6, "The gap is wider than was asked."


def tells_infeasible_from_unbounded(solver: Solver) -> None:
    """`UNBOUNDED` may stand for either, but never where every variable is bounded."""
    cases = [
        (_program_of([[1, 1]], [3], [_INF], 0, 1), Status.INFEASIBLE),
        (_program_of([[2, 2]], [3], [3], 0, 5, integer=True), Status.INFEASIBLE),
        (_program_of([[1, -1]], [-_INF], [1], 0, _INF), Status.UNBOUNDED),
        (_program_of([[1, -1]], [-_INF], [1], 0, _INF, integer=True), Status.UNBOUNDED),
    ]
    for program, wanted in cases:
        with _loaded(solver, program, [-1, -1]) as session:
            found = session.solve(Request())
        assert found.status == wanted, f"An {wanted} program is called {found.status}."


def takes_warm_changes(solver: Solver) -> None:
    """Each change holds until the next, in a linear program and in an integer one."""
    for integer in (False, True):
        program, one = _program_of([[1, 1]], [-_INF], [6], 0, 4, integer), np.array([0])
        with _loaded(solver, program, [-2, -1]) as session:
            _expect(session.solve(Request()), -10, [4, 2], "At first")
            session.set_costs(np.array([-1.0, -3.0]), 1.0)
            _expect(session.solve(Request()), -13, [2, 4], "After set_costs")
            session.set_bounds(one + 1, np.array([0.0]), np.array([3.0]))
            _expect(session.solve(Request()), -11, [3, 3], "After set_bounds")
            session.set_row_bounds(one, np.array([4.0]), np.array([4.0]))
            _expect(session.solve(Request()), -9, [1, 3], "After set_row_bounds")
            session.add_rows(sparse.csr_array([[1.0, -1.0]]), np.array([0.0]), np.array([_INF]))
            _expect(session.solve(Request()), -7, [2, 2], "After add_rows")
            session.set_row_bounds(one + 1, np.array([5.0]), np.array([_INF]))
            status = session.solve(Request()).status
            assert status == Status.INFEASIBLE, f"Bounds that no plan meets give {status}."
            session.set_row_bounds(np.arange(2), np.full(2, -_INF), np.full(2, _INF))
            _expect(session.solve(Request()), -12, [4, 3], "After opening every row")
        untouched = program.upper.tolist() == [4, 4] and program.row_upper.tolist() == [6]
        assert untouched, "The session changed the program that it was given. Copy its arrays."


def stops_at_the_time_limit(solver: Solver) -> None:
    """A market split (Cornuéjols and Dawande 1999) is small, and takes a solver very long."""
    rng = np.random.default_rng(0)
    rows, planted = rng.integers(0, 100, (4, 34)), rng.integers(0, 2, 34).astype(float)
    program = _program_of(rows, rows @ planted, rows @ planted, 0, 1, integer=True)
    costs = rng.integers(1, 100, 34).astype(float)
    with _loaded(solver, program, costs) as session:
        started = time.monotonic()
        found = session.solve(Request(time_limit=0.05))
        assert time.monotonic() - started < _MOST_SECONDS, "It does not keep Request.time_limit."
        assert found.status == Status.TIME_LIMIT, f"A time-out is called {found.status}."
        _assert_sound(found, program, costs, 0, float(costs @ planted))
        session.set_bounds(np.arange(34), planted, planted)
        _expect(session.solve(Request()), costs @ planted, planted, "After a time-out")


def cuts_off_only_what_it_may(solver: Solver) -> None:
    with _loaded(solver, _program_of([[1, 2], [2, 1]], [3, 3], _INF, 0, 9), [1, 1], 10) as session:
        found = session.solve(Request(cutoff=11.0))
        if found.status != Status.CUT_OFF:
            _expect(found, 12, [1, 1], "With a cutoff below the optimum")
        _expect(session.solve(Request(cutoff=13.0)), 12, [1, 1], "With a cutoff above the optimum")


def solves_cones_if_it_says_so(solver: Solver) -> None:
    """The most of 3x + 4y in the disc of radius 2 is 10."""
    if not solver.supports_cones:
        pytest.skip("The solver does not declare cones.")
    program = _program_of([[1, 0, 0]], [-_INF], [2], [0, -_INF, -_INF], _INF)
    with _loaded(solver, replace(program, cones=(np.arange(3),)), [0, -3, -4]) as session:
        _expect(session.solve(Request()), -10, [2, 1.2, 1.6])


def traces_a_robust_front(solver: Solver) -> None:
    knapsack = Knapsack.drawn(0, objectives=2)
    result = knapsack.solved(None, replace(solver, gap=0))
    assert result.status == "optimal", f"The front is {result.status}. {result.message}"
    knapsack.verify(result)


CHECKS = (
    solves_a_linear_program,
    solves_integer_programs,
    proves_its_bound_within_a_gap,
    tells_infeasible_from_unbounded,
    takes_warm_changes,
    stops_at_the_time_limit,
    cuts_off_only_what_it_may,
    solves_cones_if_it_says_so,
    traces_a_robust_front,
)


def _program_of(
    rows: ArrayLike,
    row_lower: ArrayLike,
    row_upper: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike,
    integer: bool = False,
) -> Program:
    matrix = sparse.csr_array(np.asarray(rows, dtype=float))
    height, width = matrix.shape
    return Program(
        matrix,
        np.full(height, row_lower, dtype=float),
        np.full(height, row_upper, dtype=float),
        np.full(width, lower, dtype=float),
        np.full(width, upper, dtype=float),
        np.full(width, integer),
    )


def _packing(seed: int) -> tuple[Program, Floats]:
    rng = np.random.default_rng(seed)
    rows = rng.integers(10, 60, (3, 12))
    costs = -(rows.sum(axis=0) + rng.uniform(0, 20, 12))
    return _program_of(rows, -math.inf, rows.sum(axis=1) // 2, 0, 1, integer=True), costs


def _enumerated(program: Program, costs: Floats) -> float:
    plans = binary_plans(len(costs))
    fits = (plans @ program.matrix.toarray().T <= program.row_upper).all(axis=1)
    return float((plans[fits] @ costs).min())


@contextmanager
def _loaded(
    solver: Solver, program: Program, costs: ArrayLike, offset: float = 0.0
) -> Iterator[SolverSession]:
    with closing(solver.load(program)) as session:
        session.set_costs(np.asarray(costs, dtype=float), float(offset))
        yield session


def _expect(
    found: Solution, optimum: float, values: ArrayLike | None = None, when: str = "Here"
) -> None:
    assert found.status == Status.OPTIMAL and found.values is not None, (
        f"{when}, the status is {found.status}, and not optimal with values. {found.message}"
    )
    assert math.isclose(found.bound, optimum, rel_tol=1e-6, abs_tol=1e-5), (
        f"{when}, the bound is {found.bound}, and the optimum, with its offset, is {optimum}."
    )
    assert values is None or np.allclose(found.values, values, atol=1e-3), (
        f"{when}, the values are {found.values}, and not {values}."
    )


def _assert_sound(
    found: Solution, program: Program, costs: Floats, offset: float, reachable: float
) -> float:
    """The bound is below a value that can be reached, and any plan is feasible. Gives its value."""
    assert found.bound <= reachable + 1e-5, (
        f"The bound is {found.bound}, but a plan reaches {reachable}. A bound must be proven."
    )
    if found.values is None:
        return math.inf
    plan, activity = found.values, program.matrix @ found.values
    excess = max(
        np.abs(plan - plan.round()).max(),
        np.maximum(program.lower - plan, plan - program.upper).max(),
        np.maximum(program.row_lower - activity, activity - program.row_upper).max(),
    )
    assert excess <= 1e-4, f"The plan {plan} is not feasible, or not integer."
    return float(costs @ plan + offset)
