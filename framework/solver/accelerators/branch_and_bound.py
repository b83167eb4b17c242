"""A dive and a small branch-and-bound search, on an LP that stays warm.

Where few integers steer a large LP, each node takes only a few simplex steps, and the search ends
long before a MIP solver has left its root.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ..interface import Solution, Status
from ..search import Search
from ..tolerances import LOOSE_GAP

Relax = Callable[[Floats, Floats, float], Solution]
"""Solves the LP relaxation within the given bounds on the integers, up to a cutoff."""

_WHOLE = 1e-6
_TRIAL_NODES = 30
_LONGEST_DIVE = 40


class Pseudocosts:
    """For each integer, the mean rise of the bound for a unit of rounding down or up.

    They are shares of the objective's size, so one subproblem can learn from another
    (Achterberg, Koch and Martin 2005).
    """

    def __init__(self, count: int) -> None:
        self._total, self._seen = np.zeros((2, 2, count))

    def learn(self, up: bool, integer: int, rise: float) -> None:
        # Halving the past lets the present subproblem count most.
        self._total[int(up), integer] = self._total[int(up), integer] / 2 + rise
        self._seen[int(up), integer] = self._seen[int(up), integer] / 2 + 1

    def choose(self, fractions: Floats) -> tuple[int, bool]:
        """The integer with the largest product of expected rises, and whether up is the cheaper."""
        rates = self._total / np.maximum(self._seen, 1.0)
        rates = np.where(self._seen > 0, rates, rates.max(initial=0.0) or 1.0)  # try the untried
        down, up = np.maximum(rates * [fractions, 1 - fractions], 1e-7)
        integer = int(np.argmax(np.where(fractions > _WHOLE, down * up, -1.0)))
        return integer, bool(up[integer] <= down[integer])


@dataclass(frozen=True)
class _Node:
    """A solved node. Only one that is still worth branching on has `values`."""

    bound: float
    lower: Floats
    upper: Floats
    values: Floats | None = None
    share: float = 1.0  # of the whole tree


_Branch = tuple[_Node, int, bool]  # a parent, the integer to round, and whether up


class _Unproven(Exception):
    """A node's LP ended without a proof, so the search cannot go on."""


def _fractions(values: Floats) -> Floats:
    return np.asarray(values - np.floor(values + _WHOLE))


class BranchAndBound:
    """Depth first, so that each LP differs little from the one before."""

    def __init__(self, search: Search, relax: Relax, pseudocosts: Pseudocosts) -> None:
        self._search, self._relax, self._pseudocosts = search, relax, pseudocosts
        self._integer = search.program.integer

    def explore(self, root: Solution, most_nodes: int) -> None:
        """Dive from the root, and then branch until the gap closes or `most_nodes` are spent."""
        search, program = self._search, self._search.program
        search.bound = max(search.bound, root.bound)
        with suppress(_Unproven):
            node = self._node(root, program.lower[self._integer], program.upper[self._integer])
            self._dive(node)
            if search.polish and search.closed:  # no tree will follow to correct that dive
                self._dive(node, second=True)
            pending: list[_Branch] = []
            least_leaf, done = math.inf, 0.0
            for nodes in range(most_nodes):
                # The share of the tree that is done foretells its size (Kilby et al. 2006).
                if search.closed or nodes > _TRIAL_NODES + 2 * most_nodes * done:
                    return
                if node.values is None or search.prunes(node.bound):
                    least_leaf, done = min(least_leaf, node.bound), done + node.share
                else:
                    integer, up = self._pseudocosts.choose(_fractions(node.values))
                    pending += [(node, integer, not up), (node, integer, up)]
                while pending and search.prunes(pending[-1][0].bound):
                    parent = pending.pop()[0]
                    least_leaf, done = min(least_leaf, parent.bound), done + parent.share / 2
                least = min(least_leaf, search.value, *(parent.bound for parent, _, _ in pending))
                search.bound = max(search.bound, least)
                if not pending:
                    return
                # A bound at the incumbent costs little more, and spares the test of efficiency.
                cutoff = search.cutoff if search.terms.gap >= LOOSE_GAP else search.value
                node = self._child(*pending.pop(), cutoff)

    def _dive(self, node: _Node, second: bool = False) -> None:
        """Round up the integer nearest its ceiling, or down where that fails, and so on.

        A `second` dive seeks a better plan within the gap. It also tries down where the LP is
        nearer the floor.
        """
        search = self._search
        for _ in range(_LONGEST_DIVE):
            if node.values is None or node.bound >= search.value or (search.closed and not second):
                return
            integer = int(np.argmax(_fractions(node.values)))
            child = self._child(node, integer, True, search.value)
            # Where rounding up alone uses much of the gap, the other side is worth a look.
            allowed = search.terms.gap * search.denominator.size(node.bound)
            leans_down = second and _fractions(node.values)[integer] < 0.5
            if leans_down or child.bound - node.bound > allowed / 2:
                other = self._child(node, integer, False, min(search.value, child.bound))
                child = other if other.bound < child.bound else child
            node = child

    def _child(self, parent: _Node, integer: int, up: bool, cutoff: float) -> _Node:
        assert parent.values is not None
        lower, upper, value = parent.lower.copy(), parent.upper.copy(), parent.values[integer]
        if up:
            lower[integer] = end = math.ceil(value)
        else:
            upper[integer] = end = math.floor(value)
        child = self._node(self._relax(lower, upper, cutoff), lower, upper)
        if math.isfinite(rise := min(child.bound, self._search.value) - parent.bound):
            size = self._search.denominator.size(parent.bound)
            self._pseudocosts.learn(up, integer, max(rise, 0.0) / size / abs(end - value))
        return replace(child, share=parent.share / 2)

    def _node(self, solution: Solution, lower: Floats, upper: Floats) -> _Node:
        if solution.status in (Status.INFEASIBLE, Status.CUT_OFF):
            return _Node(
                solution.bound if solution.status == Status.CUT_OFF else math.inf, lower, upper
            )
        if solution.status != Status.OPTIMAL or solution.values is None:
            raise _Unproven
        values = np.clip(solution.values[self._integer], lower, upper)
        if _fractions(values).max() <= _WHOLE:
            self._search.update_incumbent(solution.values, solution.duals)
            return _Node(solution.bound, lower, upper)
        return _Node(solution.bound, lower, upper, values)
