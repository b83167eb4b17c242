"""Small programs to give a solver, and ways to verify what it returns."""

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..arrays import Floats
from ..solver.base import Program, Solution, Solver, SolverSession, Status
from .knapsack import binary_plans


def program_of(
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


def packing(seed: int) -> tuple[Program, Floats]:
    rng = np.random.default_rng(seed)
    rows = rng.integers(10, 60, (3, 12))
    costs = -(rows.sum(axis=0) + rng.uniform(0, 20, 12))
    return program_of(rows, -math.inf, rows.sum(axis=1) // 2, 0, 1, integer=True), costs


def enumerated(program: Program, costs: Floats) -> float:
    plans = binary_plans(len(costs))
    fits = (plans @ program.matrix.toarray().T <= program.row_upper).all(axis=1)
    return float((plans[fits] @ costs).min())


@contextmanager
def loaded(
    solver: Solver, program: Program, costs: ArrayLike, offset: float = 0.0
) -> Iterator[SolverSession]:
    with closing(solver.load(program)) as session:
        session.set_costs(np.asarray(costs, dtype=float), float(offset))
        yield session


def expect(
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


def assert_sound(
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
