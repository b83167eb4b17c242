"""Implicit enumeration of a binary program with few rows, many partial plans at a time.

For rows A·x ≤ b, any multipliers y ≥ 0 and r = c + yᵀA, a plan's value is

    L + Σ |rⱼ| over the variables that differ from x° + y · (b − A·x),

where x° minimises r·x and L = r·x° − y·b. Every term is at least 0, so with the LP's duals for y
only a few changes to x° fit under the best known value (Balas and Zemel 1980). The bound holds for
any y, and so owes nothing to the solver's accuracy.
"""

import math
import time

import numpy as np

from ...arrays import Floats, Indices, Mask
from ..interface import Program, Solution
from ..search import Search

_MOST_ROWS, _MOST_VARIABLES = 10, 300
_WIDTHS = 100, 3_000, 60_000  # a narrow pass finds a good plan, which prunes the next pass


def suits(program: Program, costs: Floats) -> bool:
    """Whether few rows have a limit, and every variable that matters is binary or fixed."""
    limits = np.isfinite(program.row_lower).astype(int) + np.isfinite(program.row_upper)
    if program.cones or limits.sum() > _MOST_ROWS or len(costs) > _MOST_VARIABLES:
        return False
    matters = (costs != 0) | ((limits > 0) @ abs(program.matrix) > 0)
    return bool((_binary(program) | (program.lower == program.upper))[matters].all())


def _binary(program: Program) -> Mask:
    whole = program.lower == np.round(program.lower)
    return np.asarray(program.integer & whole & (program.upper - program.lower == 1))


class Enumeration:
    """Decides the variables in turn, the costliest change first."""

    def __init__(self, search: Search, root: Solution) -> None:
        assert root.values is not None and root.duals is not None
        self._search, program = search, search.program
        dense, duals = program.matrix.toarray(), root.duals[: len(program.row_upper)]
        limits = np.append(program.row_upper, -program.row_lower)
        kept = np.isfinite(limits)
        rows, limits = np.vstack([dense, -dense])[kept], limits[kept]
        limits += 1e-8 + 1e-13 * np.abs(rows).sum(axis=1)  # so that round-off cuts off no plan
        multipliers = np.maximum(np.append(-duals, duals)[kept], 0.0)
        reduced, binary = search.costs + multipliers @ rows, _binary(program)
        self._base = np.where(
            binary, np.where(reduced < 0, program.upper, program.lower), root.values
        )
        self._floor = float(reduced @ self._base - multipliers @ limits)
        self._columns = np.flatnonzero(binary)[np.argsort(-np.abs(reduced[binary]), kind="stable")]
        self._moves = np.where(reduced < 0, -1.0, 1.0)[self._columns]
        self._penalties = np.abs(reduced)[self._columns]
        # One more row, the weighted sum of them all, sees the cost of all the slack at once.
        rows, limits = (
            np.vstack([rows, multipliers @ rows]),
            np.append(limits, multipliers @ limits),
        )
        self._slack = limits - rows @ self._base
        self._changes = -rows[:, self._columns] * self._moves
        self._curves = [
            _completion_curves(self._penalties, *row)
            for row in zip(self._changes, self._slack, np.append(multipliers, 1.0), strict=True)
        ]

    def explore(self) -> None:
        """Widen the search until the gap closes. An infeasible program gets an infinite bound."""
        search = self._search
        for width in _WIDTHS:
            search.bound = max(search.bound, self._pass(width))
            if search.closed or search.bound == math.inf:
                return

    def _pass(self, width: int) -> float:
        """Keep the `width` most promising partial plans, and give the bound that this proves."""
        search = self._search
        room = search.cutoff - self._floor
        least_dropped = room
        penalty, slack = np.zeros(1), self._slack[:, None]
        first = int((self._penalties >= room).sum())
        history: list[tuple[Indices, int]] = []
        for level in range(first, len(self._columns)):
            if search.terms.should_stop() or time.monotonic() > search.deadline:
                return -math.inf
            count = len(penalty)
            penalty = np.append(penalty, penalty + self._penalties[level])
            slack = np.hstack([slack, slack + self._changes[:, [level]]])
            ahead = np.zeros(2 * count)
            for left, (knots, costs) in zip(slack, self._curves, strict=True):
                np.maximum(ahead, np.interp(left, knots[level], costs[level], math.inf), out=ahead)
            bounds = penalty + ahead
            alive = np.flatnonzero(bounds < room)
            if len(alive) > width:
                alive = alive[np.argpartition(bounds[alive], width)]
                least_dropped, alive = min(least_dropped, bounds[alive[width]]), alive[:width]
            if not len(alive):
                return self._floor + least_dropped
            penalty, slack = penalty[alive], slack[:, alive]
            history.append((alive, count))
        values = np.where((slack[:-1] >= 0).all(axis=0), penalty + slack[-1], math.inf)
        if math.isfinite(least := float(values.min())):
            search.update_incumbent(self._plan(int(np.argmin(values)), history, first))
        return self._floor + min(least, least_dropped)

    def _plan(self, state: int, history: list[tuple[Indices, int]], first: int) -> Floats:
        plan = self._base.copy()
        for level, (alive, count) in reversed(list(enumerate(history, first))):
            changed, state = divmod(int(alive[state]), count)
            plan[self._columns[level]] += changed * self._moves[level]
        return plan


def _completion_curves(
    penalties: Floats, changes: Floats, slack: float, dual: float
) -> tuple[Floats, Floats]:
    """For each level, the knots of the least further cost as a function of one row's slack.

    It is the bound of a fractional knapsack over the undecided variables: a deficit must be made
    good, and slack is either used up or paid for at the row's dual.
    """
    count = len(penalties)
    rates = penalties / np.where(changes != 0, np.abs(changes), 1.0)

    def side(useful: Mask) -> Floats:
        order = np.flatnonzero(useful)[np.argsort(rates[useful])]
        undecided = order > np.arange(count)[:, None]
        steps = np.array([-changes[order], penalties[order]])[:, None, :] * undecided
        return np.concatenate([np.zeros((2, count, 1)), steps], axis=2).cumsum(axis=2)

    deficit, surplus = side(changes > 0), side((changes < 0) & (rates < dual))
    farthest = abs(slack) + np.abs(changes).sum() + 1
    end = surplus[:, :, -1:] + farthest * np.array([1.0, dual])[:, None, None]
    knots, costs = np.concatenate([deficit[:, :, :0:-1], surplus, end], axis=2)
    return knots, costs
