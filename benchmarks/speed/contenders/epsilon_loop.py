"""The ε-constraint loop that a user writes, on one loaded HiGHS model whose bounds move.

It sets the gap, the time limit and one thread, and leaves every other option at its default. It
solves the payoff table level by level, and then Hedgerow's grid from the loosest cell on. It skips
a cell that holds the point of a looser one, and a cell within an infeasible one.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from .plain_highs import loaded

_REWARD = 1e-3  # for slack, as in `epsilon_constraint`
_ROUND_OFF = 1e-9
_LOOSE_GAP = 1e-3  # from here on, Hedgerow breaks ties with integers fixed, and so does the loop


@dataclass
class Matrices:
    """Minimise `objectives` · x + `constants`. `bounds` and `limits` are each a pair of arrays."""

    objectives: Any
    constants: Any
    bounds: Any
    integer: Any
    rows: Any
    limits: Any
    cost_scale: Any = 1.0  # the factor of each objective where it is minimised,
    row_scale: Any = 1.0  # and where it is bounded


class EpsilonLoop:
    """`answers` has, for each subproblem, its weights and caps in Hedgerow and the loop's plan."""

    def __init__(self, model: Matrices, task: dict[str, Any]) -> None:
        self.answers: list[dict[str, Any]] = []
        self._model, self._task, self._count = model, task, len(model.objectives)
        self._scale = model.row_scale * np.ones(self._count)
        rows = sparse.vstack([model.rows, self._scale[:, None] * model.objectives])
        lower, upper = (
            np.append(limits, np.full(self._count, side))
            for limits, side in zip(model.limits, (-math.inf, math.inf), strict=True)
        )
        costs = model.objectives[0]
        self._highs = loaded(costs, model.bounds, model.integer, rows, (lower, upper))
        self._highs.setOptionValue("mip_rel_gap", task["gap"])
        self._highs.setOptionValue("time_limit", task["time_limit"])
        self._columns = np.arange(len(costs), dtype=np.int32)
        self._epsilon_rows = np.arange(len(lower) - self._count, len(lower), dtype=np.int32)

    def run(self) -> list[dict[str, Any]]:
        table = np.array(self._task["payoff_table"])
        anchors = [self._anchor(first, table[first]) for first in range(self._count)]
        decided = [(np.full(self._count, math.inf), anchors[0])]
        for cell, weights, caps in _cells(table, self._task["grid"]):
            looser = (values for earlier, values in decided if (caps <= earlier).all())
            if any(values is None or (values <= caps).all() for values in looser):
                continue
            plan = self._minimise(f"cell {cell}", weights, caps, caps)
            if not self.answers[-1]["timed_out"]:
                decided.append((caps, None if plan is None else self._values(plan)))
        return self.answers

    def _anchor(self, first: int, ours: Any) -> Any:
        model, axes, plan = self._model, np.eye(self._count), None
        held, our_caps = np.full((2, self._count), math.inf)
        heuristic = self._task["gap"] >= _LOOSE_GAP and not model.integer.all()
        for k in [first, *(k for k in range(self._count) if k != first)]:
            name = f"the best of objective {first + 1}" + (f", then {k + 1}" if k != first else "")
            found = self._minimise(name, axes[k], held, our_caps)
            plan = plan if found is None else found
            if plan is None:
                raise RuntimeError(f"The loop has no plan for {name}.")
            value = self._values(plan)[k]
            held[k], our_caps[k] = value + _ROUND_OFF * abs(value), ours[k]
            if heuristic:
                seen = self._columns[model.integer & (model.objectives[k] != 0)]
                self._highs.changeColsBounds(len(seen), seen, *[np.round(plan[seen])] * 2)
        self._highs.changeColsBounds(len(self._columns), self._columns, *model.bounds)
        return self._values(plan)

    def _minimise(self, name: str, weights: Any, caps: Any, our_caps: Any) -> Any:
        highs, model, started = self._highs, self._model, time.process_time()
        factor = (model.cost_scale * np.ones(self._count))[np.flatnonzero(weights)[0]]
        highs.changeColsCost(len(self._columns), self._columns, factor * weights @ model.objectives)
        highs.changeObjectiveOffset(factor * weights @ model.constants)
        limits = np.full(self._count, -math.inf), self._scale * (caps - model.constants)
        highs.changeRowsBounds(self._count, self._epsilon_rows, *limits)
        highs.run()
        found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        plan = np.array(highs.getSolution().col_value) if found else None
        self.answers.append(
            {
                "name": name,
                "weights": [*weights],
                "caps": [*our_caps],
                "values": [*self._values(plan)] if found else None,
                "timed_out": highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit,
                "seconds": time.process_time() - started,
            }
        )
        print(self.answers[-1], flush=True)
        return plan

    def _values(self, plan: Any) -> Any:
        return self._model.objectives @ plan + self._model.constants


def _cells(table: Any, grid: int) -> Iterator[tuple[tuple[int, ...], Any, Any]]:
    worst, ranges = table.max(axis=0), np.ptp(table, axis=0)
    scales = np.where(ranges > 0, ranges, np.maximum(np.abs(worst), 1.0))
    weights = np.append(1.0, _REWARD * scales[0] / scales[1:])
    for cell in product(*(range(grid if spread else 1) for spread in ranges[1:])):
        shares = np.array([0, *cell]) / grid
        yield cell, weights, np.where(shares > 0, worst - shares * ranges, math.inf)
