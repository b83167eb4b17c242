"""Whether the solver's tolerances could have mattered to its answer. All is in scaled units."""

import numpy as np

from ..arrays import Floats, Mask, row_of_entries
from ..reformulate.deterministic import DeterministicModel
from ..solver.search import Search
from ..solver.tolerances import MARGIN, ROUND_OFF_IN_TERMS, SOLVER


def reduced_costs(search: Search) -> Floats:
    """Of the continuous variables at the incumbent, from the LP's duals. Round-off is 0."""
    program, reduced = search.program, np.zeros(len(search.costs))
    if search.duals is not None:
        duals = np.where(np.isinf(program.row_lower), np.minimum(search.duals, 0.0), search.duals)
        reduced = search.costs - duals @ program.matrix
        terms = np.abs(search.costs) + np.abs(duals) @ abs(program.matrix)
        reduced[program.integer | (np.abs(reduced) <= ROUND_OFF_IN_TERMS * terms)] = 0.0
    for cone in program.cones:  # the rows' duals say nothing of a cone's own
        reduced[cone] = 0.0
    return reduced


def safe_bound(model: DeterministicModel, search: Search, reduced: Floats) -> float:
    """The search's bound, less what the solver may have overlooked.

    A MIP solver drops a node that gains less than its tolerance. And a reduced cost of the wrong
    sign, however small, is a gain for as far as its variable can move (Neumaier and Shcherbina
    2004), which is taken to be at most `MARGIN` times the largest value of the plan.
    """
    program, bound = search.program, search.bound
    if program.integer.any() and not search.denominator.whole:
        bound -= SOLVER
    if (plan := search.incumbent) is not None:
        room = np.where(reduced < 0, program.upper - plan, plan - program.lower)
        farthest = MARGIN * np.abs(plan[~program.integer]).max(initial=1.0)
        bound -= np.abs(reduced) @ np.minimum(np.minimum(room, 2 * model.reach), farthest)
    return max(bound, box_bound(search))


def box_bound(search: Search) -> float:
    """The least value that the variables' own bounds allow."""
    program, used = search.program, search.costs != 0
    ends = np.where(search.costs > 0, program.lower, program.upper)
    return float(search.costs[used] @ ends[used])


def leverage(model: DeterministicModel) -> Floats:
    """For each integer that is not fixed, how far its tolerance can move a row.

    It is counted in the least amounts that matter: a hundredth of a unit in a constraint with
    continuous variables, and otherwise 1. Above 1, the integer has a big M that presolve left.
    """
    program = model.program
    rows, columns = row_of_entries(program.matrix), program.matrix.indices
    mixed = np.bincount(rows, ~program.integer[columns], len(program.row_upper)) > 0
    mixed &= model.source_row < len(model.source.rows)
    shifts = SOLVER * np.abs(program.matrix.data) * np.where(mixed, 100.0, 1.0)[rows]
    largest = np.zeros(model.width)
    np.maximum.at(largest, columns, shifts * np.isfinite(program.row_upper)[rows])
    return largest * _free_integers(model)


def is_badly_scaled(model: DeterministicModel, solution: Floats | None) -> bool:
    """Whether a big M, an ε-bound or the plan itself does not stand clear of the tolerances."""
    program = model.program
    sizes = np.abs(program.row_upper[model.epsilon_rows])
    if solution is not None:
        sizes = np.append(sizes, np.abs(solution[~program.integer]).max(initial=0.0))
        if sizes[-1] > 1 / SOLVER:
            return True
    tiny = (sizes > 0) & (sizes < MARGIN * SOLVER)
    return bool(tiny.any() or leverage(model).max() > 1)


def leaking_integer(model: DeterministicModel, unrounded: Floats | None) -> int | None:
    """The integer to branch on: the one that leaks most, or else the one with the largest big M."""
    weights = leverage(model)
    if unrounded is not None:
        leaks = np.abs(unrounded - np.round(unrounded)) * weights
        if leaks.max() > 1e-12:
            return int(np.argmax(leaks))
    return int(np.argmax(weights)) if weights.max() > 1 else None


def _free_integers(model: DeterministicModel) -> Mask:
    return np.asarray(model.program.integer & (model.program.lower < model.program.upper))
