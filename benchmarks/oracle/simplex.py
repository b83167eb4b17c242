"""The simplex method without round-off.

The dictionary holds integers over one common denominator, and each pivot divides exactly (Edmonds
1967). Both phases follow the least-index rule (Bland 1977), so neither cycles.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

Value: TypeAlias = Fraction | float  # a float only where it is infinite
Inequality: TypeAlias = tuple[Sequence[int], Fraction]


def minimise(cost: Sequence[int], rows: Sequence[Inequality]) -> Value:
    """min cost·x over x ≥ 0 with a·x ≤ b for each row: +∞ if infeasible, and −∞ if unbounded."""
    scale = math.lcm(*(limit.denominator for _, limit in rows))
    table = [[*a, limit.numerator * (scale // limit.denominator)] for a, limit in rows]
    dictionary = _Dictionary([*table, [*cost, 0]])
    if not dictionary.make_feasible():
        return math.inf
    if not dictionary.make_optimal():
        return -math.inf
    return Fraction(-dictionary.table[-1][-1], dictionary.denominator * scale)


class _Dictionary:
    """Row i says: denominator · basic[i] + Σⱼ table[i][j] · nonbasic[j] = table[i][−1]."""

    def __init__(self, table: list[list[int]]) -> None:
        width = len(table[0]) - 1
        self.table, self.denominator = table, 1
        self.nonbasic = list(range(width))
        self.basic = list(range(width, width + len(table) - 1))

    def make_feasible(self) -> bool:
        while broken := [(name, i) for i, name in enumerate(self.basic) if self.table[i][-1] < 0]:
            _, row = min(broken)
            if (column := self._entering(row)) is None:
                return False
            self._pivot(row, column)
        return True

    def make_optimal(self) -> bool:
        while (column := self._entering(-1)) is not None:
            ratios = [
                (Fraction(self.table[i][-1], self.table[i][column]), name, i)
                for i, name in enumerate(self.basic)
                if self.table[i][column] > 0
            ]
            if not ratios:
                return False
            self._pivot(min(ratios)[-1], column)
        return True

    def _entering(self, row: int) -> int | None:
        negative = [(name, j) for j, name in enumerate(self.nonbasic) if self.table[row][j] < 0]
        return min(negative)[1] if negative else None

    def _pivot(self, row: int, column: int) -> None:
        old = self.denominator
        sign = 1 if self.table[row][column] > 0 else -1
        leading = [sign * entry for entry in self.table[row]]
        new = leading[column]
        for i, entries in enumerate(self.table):
            factor = entries[column]
            if i != row and (factor or new != old):
                pairs = zip(entries, leading, strict=True)
                self.table[i] = [(entry * new - factor * lead) // old for entry, lead in pairs]
                self.table[i][column] = -sign * factor
        leading[column] = sign * old
        self.table[row], self.denominator = leading, new
        self.basic[row], self.nonbasic[column] = self.nonbasic[column], self.basic[row]
