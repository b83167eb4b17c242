"""Rows that hold only where a binary y is 1, as ordinary rows that are exact for every u.

The row  a·x + c + Σⱼ uⱼ (tⱼ·x + dⱼ) ≤ 0  becomes

    a·x + c y + Σⱼ uⱼ (tⱼ·w + dⱼ y) ≤ M (1 − y),

where w = y x by McCormick's four inequalities, and M is the greatest a·x within the bounds of
x. With y = 0 the uncertain part vanishes, so M is valid whatever the set, and on samples outside
it. Where a bound is itself uncertain, M is affine in u.
"""

import math
from collections import defaultdict
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from scipy import sparse

from ....arrays import Indices, widen
from ....errors import ModelError
from ....model.rows import AffineRows
from ....model.uncertain_model import UncertainModel
from ..names import described
from .collector import ALWAYS, auxiliary, term, times
from .expressions import CONSTANT, NO_PARAMETER, Entry
from .terms import Terms

Limit: TypeAlias = dict[int, float]  # the coefficient of each parameter, and of NO_PARAMETER

_LONGEST_CHAIN = 100  # of rows through which one bound is implied


def without_indicators(model: UncertainModel, indicators: Indices) -> UncertainModel:
    """The model in which row i need hold only where the column `indicators[i]` is 1."""
    if not (conditional := np.flatnonzero(indicators != ALWAYS)).size:
        return model
    kept = np.flatnonzero(indicators == ALWAYS)
    relaxation = _Relaxation(model, kept)
    for at, row in zip(conditional.tolist(), _entries(model.rows.take(conditional)), strict=True):
        for sign in (1.0, -1.0) if model.equality[at] else (1.0,):
            relaxation.add(model.row_names[at], times(sign, row), int(indicators[at]))

    names, stage, pairs = model.variables.names, model.variables.stage, list(relaxation.products)
    variables = model.variables.with_free(
        [auxiliary(f"{names[x - 1]} times {names[y - 1]}") for x, y in pairs],
        np.array([max(stage[x - 1], stage[y - 1]) for x, y in pairs], dtype=int),
    )
    width = len(variables.names) + 1
    added = Terms.of(relaxation.rows, width).added_up()
    dependence = model.dependence
    if dependence is not None:
        static = sparse.csr_array((len(pairs), dependence.shape[1]))
        dependence = sparse.vstack([dependence, static], format="csr")
    objectives = model.objective_rows
    return replace(
        model.with_rows(kept).with_further_rows(added, relaxation.labels),
        variables=variables,
        objective_rows=replace(
            objectives, base=widen(objectives.base, width), terms=widen(objectives.terms, width)
        ),
        dependence=dependence,
    )


class _Relaxation:
    def __init__(self, model: UncertainModel, unconditional: Indices) -> None:
        self.rows: list[list[Entry]] = []
        self.labels: list[object] = []
        self.products: dict[tuple[int, int], int] = {}
        self._names = model.variables.names
        self._limits = _Limits(model, unconditional)

    def add(self, label: object, row: list[Entry], indicator: int) -> None:
        relaxed: list[Entry] = []
        for amount, column, parameter in row:
            if parameter != NO_PARAMETER:
                relaxed.append((amount, self._product(label, column, indicator), parameter))
            elif column in (CONSTANT, indicator):
                relaxed += term(indicator, amount)
            else:
                greatest = self._greatest(label, column, amount)
                relaxed += term(column, amount) + _at(greatest, CONSTANT, -1)
                relaxed += _at(greatest, indicator)
        self.rows.append(relaxed)
        self.labels.append(label)

    def _product(self, label: object, column: int, indicator: int) -> int:
        """The column of a variable that equals this one times the indicator."""
        if column in (CONSTANT, indicator):
            return indicator
        if (column, indicator) not in self.products:
            product = self.products[column, indicator] = len(self._names) + len(self.products) + 1
            for sign in (1.0, -1.0):
                greatest = self._greatest(label, column, sign)
                rest = term(column, sign) + term(product, -sign)
                self.rows.append(term(product, sign) + _at(greatest, indicator, -1))
                self.rows.append(rest + _at(greatest, CONSTANT, -1) + _at(greatest, indicator))
                self.labels += [label, label]
        return self.products[column, indicator]

    def _greatest(self, label: object, column: int, factor: float) -> Limit:
        if (limit := self._limits.greatest(column, math.copysign(1.0, factor))) is None:
            name, side = self._names[column - 1], "upper" if factor > 0 else "lower"
            raise ModelError(
                f"{described(label)} can be switched off only if {name} has a finite {side} "
                f"bound, and the model neither states nor implies one. Give {name} that bound."
            )
        return {parameter: abs(factor) * amount for parameter, amount in limit.items()}


class _Limits:
    """The bounds of the variables. One that is missing may follow from a row and other bounds."""

    def __init__(self, model: UncertainModel, unconditional: Indices) -> None:
        self._variables = model.variables
        self._known: dict[tuple[int, float], Limit | None] = {}
        self._rows, self._equality = model.rows.take(unconditional), model.equality[unconditional]
        self._base, self._columns = self._rows.base, self._rows.base.tocsc()
        self._constants: dict[int, Limit] = defaultdict(dict)
        self._unusable = set()  # the rows with an uncertain coefficient
        terms = self._rows.terms.tocoo()
        for amount, at, column in zip(terms.data, terms.row, terms.col, strict=True):
            row = int(self._rows.term_row[at])
            if column == CONSTANT:
                self._constants[row][int(self._rows.term_parameter[at])] = float(amount)
            else:
                self._unusable.add(row)

    def greatest(self, column: int, sign: float, depth: int = 0) -> Limit | None:
        """The greatest value of `sign` times a variable."""
        stated = sign * (self._variables.upper if sign > 0 else self._variables.lower)[column - 1]
        if math.isfinite(stated):
            return {NO_PARAMETER: float(stated)}
        key = column, sign
        if depth == 0 and key in self._known and self._known[key] is None:
            self._known = {k: limit for k, limit in self._known.items() if limit is not None}
        if key not in self._known and depth < _LONGEST_CHAIN:
            self._known[key] = None  # so that no bound is derived from itself
            self._known[key] = self._implied(column, sign, depth)
        return self._known.get(key)

    def _implied(self, column: int, sign: float, depth: int) -> Limit | None:
        span = slice(*self._columns.indptr[column : column + 2])
        lengths = np.diff(self._base.indptr)
        users = zip(self._columns.indices[span].tolist(), self._columns.data[span], strict=True)
        for row, own in sorted(users, key=lambda user: lengths[user[0]]):
            if row in self._unusable or not (sign * own > 0 or self._equality[row]):
                continue
            if (limit := self._from_row(row, column, -sign / own, depth)) is not None:
                return limit
        return None

    def _from_row(self, row: int, column: int, factor: float, depth: int) -> Limit | None:
        """The greatest value of `factor` times the rest of a row."""
        total: Limit = defaultdict(float)
        for parameter, amount in self._constants.get(row, {}).items():
            total[parameter] = factor * amount
        span = slice(*self._base.indptr[row : row + 2])
        amounts = (factor * self._base.data[span]).tolist()
        for other, amount in zip(self._base.indices[span].tolist(), amounts, strict=True):
            if other == CONSTANT:
                total[NO_PARAMETER] += amount
            elif other != column:
                if (limit := self.greatest(other, math.copysign(1.0, amount), depth + 1)) is None:
                    return None
                for parameter, part in limit.items():
                    total[parameter] += abs(amount) * part
        return total


def _at(limit: Limit, column: int, factor: float = 1.0) -> list[Entry]:
    """A limit times a column."""
    return [(factor * amount, column, parameter) for parameter, amount in limit.items()]


def _entries(rows: AffineRows) -> list[list[Entry]]:
    found: list[list[Entry]] = [[] for _ in range(len(rows))]
    base, terms = rows.base.tocoo(), rows.terms.tocoo()
    for amount, row, column in zip(base.data.tolist(), base.row, base.col.tolist(), strict=True):
        found[row].append((amount, column, NO_PARAMETER))
    for amount, at, column in zip(terms.data.tolist(), terms.row, terms.col.tolist(), strict=True):
        found[rows.term_row[at]].append((amount, column, int(rows.term_parameter[at])))
    return found
