"""Assembling a deterministic program, a block of columns or rows at a time."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ...arrays import Floats, Indices, Sparse, matrix, stack, widen
from ...cancellation import checkpoint
from ...model.uncertain_model import UncertainModel
from ...solver.interface import Program
from ..deterministic import DeterministicModel


class ProgramBuilder:
    """Its expressions are sparse rows over [1, x], so column k is the program's variable k − 1."""

    def __init__(self, model: UncertainModel) -> None:
        self._model, variables = model, model.variables
        self.width = len(variables.lower) + 1
        self._variables = variables
        self._lower, self._upper = [variables.lower], [variables.upper]
        self._rows: list[Sparse] = [sparse.csr_array((0, 1))]
        self._equality = [np.zeros(0, dtype=bool)]
        self._source_row = [np.zeros(0, dtype=int)]
        self._principal = [np.zeros(0, dtype=bool)]
        self._cones: list[Indices] = []

    def add_columns(self, count: int, lower: float = 0.0, upper: float = math.inf) -> Indices:
        """New continuous variables."""
        self._lower.append(np.full(count, lower))
        self._upper.append(np.full(count, upper))
        self.width += count
        return np.arange(self.width - count, self.width)

    def add_rows(
        self, expressions: Sparse, source_row: Indices, equality: ArrayLike = False
    ) -> None:
        """Require expressions ≤ 0, or = 0, on behalf of the model's rows `source_row`."""
        self._add(expressions, source_row, equality, principal=True)

    def define(self, expressions: Sparse, source_row: Indices, equality: bool = False) -> None:
        """As `add_rows`, for rows that only give added variables their meaning."""
        self._add(expressions, source_row, equality, principal=False)

    def _add(
        self, expressions: Sparse, source_row: Indices, equality: ArrayLike, principal: bool
    ) -> None:
        checkpoint()
        self._principal.append(np.full(len(source_row), principal))
        self._rows.append(expressions)
        self._source_row.append(source_row)
        self._equality.append(np.broadcast_to(np.asarray(equality, dtype=bool), len(source_row)))

    def add_cone(self, columns: Indices) -> None:
        self._cones.append(columns - 1)

    def place(self, values: ArrayLike, rows: ArrayLike, columns: ArrayLike, height: int) -> Sparse:
        """Expressions from their entries, as wide as the program now is."""
        return matrix(values, rows, columns, (height, self.width))

    def total(self, *parts: Sparse) -> Sparse:
        """The sum of expressions that were made when the program had fewer columns."""
        return sum((widen(part, self.width) for part in parts[1:]), widen(parts[0], self.width))

    def named(self, expressions: Sparse, source_row: Indices, longest: int) -> Sparse:
        """Give each expression of more than `longest` entries a variable that stands for it."""
        long = np.diff(expressions.indptr) > longest
        chosen = np.flatnonzero(long)
        names = self.place(1.0, chosen, self.add_columns(len(chosen), -math.inf), len(long))
        self.define(self.total(expressions, -names)[chosen], source_row[chosen], equality=True)
        return self.total(sparse.diags_array(1.0 - long, format="csr") @ expressions, names)

    def signs(self, expressions: Sparse) -> Floats:
        """+1 or −1 where the bounds of the model's variables settle the sign, and otherwise 0."""
        lower = np.append(1.0, self._variables.lower)
        upper = np.append(1.0, self._variables.upper)
        rising, falling = expressions.copy(), expressions.copy()
        rising.data, falling.data = np.maximum(rising.data, 0), np.minimum(falling.data, 0)
        rising.eliminate_zeros()
        falling.eliminate_zeros()
        least, most = rising @ lower + falling @ upper, rising @ upper + falling @ lower
        return np.where(least >= 0, 1.0, np.where(most <= 0, -1.0, 0.0))

    def added(self) -> tuple[Sparse, Indices, Floats, Floats]:
        """The rows so far with their sources, and the bounds of all variables."""
        rows = widen(stack(self._rows), self.width)
        rows.eliminate_zeros()
        bounds = np.concatenate(self._lower), np.concatenate(self._upper)
        return rows, np.concatenate(self._source_row), *bounds

    def build(self) -> DeterministicModel:
        """The rows so far, and then an open one for each objective."""
        objectives = widen(self._model.objective_rows.base, self.width)
        self.define(objectives, len(self._model.rows) + np.arange(objectives.shape[0]))
        rows, source_row, lower, upper = self.added()
        height = rows.shape[0]
        epsilon_rows = np.arange(height - objectives.shape[0], height)
        limit = -rows[:, [0]].toarray().ravel()
        limit[epsilon_rows] = math.inf
        program = Program(
            rows[:, 1:],
            np.where(np.concatenate(self._equality), limit, -math.inf),
            limit,
            lower,
            upper,
            np.pad(self._variables.integer, (0, len(lower) - self._model.width)),
            tuple(self._cones),
        )
        return DeterministicModel(
            self._model,
            program,
            costs=objectives[:, 1:].toarray(),
            epsilon_rows=epsilon_rows,
            source_row=source_row,
            principal=np.concatenate(self._principal),
            row_factors=np.ones(height),
            units=np.ones(len(lower)),
            reach=np.maximum(np.abs(lower), np.abs(upper)),
        )
