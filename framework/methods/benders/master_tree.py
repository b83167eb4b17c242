"""One best-first search over the master's integers, which goes on as cuts are added.

A MIP solver would begin again after each round of cuts. It takes over only where the tree grows
large, since its own cuts and heuristics then pay.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from ...arrays import Floats
from ...solver.tolerances import ZERO
from .cuts import Cuts
from .master import Master, Step

MOST_OPEN_NODES = 1500


@dataclass(order=True)
class _Node:
    """`step` is its LP's solution at the time when there were so many `cuts`."""

    bound: float
    order: int
    lower: Floats = field(compare=False)
    upper: Floats = field(compare=False)
    step: Step = field(compare=False, default=Step.none(-math.inf))
    cuts: int = field(compare=False, default=-1)


class MasterTree:
    def __init__(self, master: Master, cuts: Cuts, gap: float) -> None:
        """`gap` is for the MIP solver."""
        self._master, self._cuts, self._gap = master, cuts, gap
        self._orders = count(0, -1)  # of equal bounds, the latest node is first
        self._open = [_Node(-math.inf, next(self._orders), master.lower, master.upper)]

    def least(self, is_enough: Callable[[float], bool]) -> Step:
        """The solution with whole integers that has the least bound, which holds for the master.

        It has no point where there is none, or once `is_enough` accepts the bound.
        """
        master = self._master
        while self._open:
            node = self._open[0]
            if is_enough(node.bound):
                return replace(Step.none(math.inf), bound=node.bound)
            if len(self._open) > MOST_OPEN_NODES:
                return master.solve_with_integers(0.0 if master.precise else self._gap)
            if node.cuts < len(self._cuts):
                self._solve(heapq.heappop(self._open))
                continue
            if node.step.value == -math.inf:
                return node.step
            point = np.clip(node.step.point, node.lower, node.upper)
            fractions = np.where(master.integer, np.abs(point - np.round(point)), 0.0)
            if fractions.max(initial=0.0) <= ZERO:
                return replace(node.step, bound=node.bound)
            self._branch(heapq.heappop(self._open), int(np.argmax(fractions)))
        return Step.none(math.inf)

    def _solve(self, node: _Node) -> None:
        step = self._master.solve(node.lower, node.upper)
        if step.value < math.inf:
            bound = max(node.bound, step.bound)
            heapq.heappush(self._open, replace(node, bound=bound, step=step, cuts=len(self._cuts)))

    def _branch(self, node: _Node, column: int) -> None:
        upper, lower = node.upper.copy(), node.lower.copy()
        upper[column] = math.floor(node.step.point[column])
        lower[column] = upper[column] + 1
        for ends in ((node.lower, upper), (lower, node.upper)):
            heapq.heappush(self._open, _Node(node.bound, next(self._orders), *ends))
