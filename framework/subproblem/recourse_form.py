"""The recourse of a two-stage model as scaled matrices, for any batch of scenarios.

In a scenario, with x the first stage and y the recourse, the constraints are W·y + T·[1, x] ≤ 0
or = 0, and the objectives are Q·y + C·[1, x].
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import ROUND_OFF, Floats, Indices, Mask, Sparse, matrix
from ..model.rows import AffineRows
from ..model.uncertain_model import UncertainModel
from ..reformulate.counterpart.derive import RobustCounterpart
from ..reformulate.scaling import Scaling
from ..solver.tolerances import SMALLEST_ENTRY
from ..uncertainty.fitted import FittedSet

_BATCH = 40_000  # coefficients, rows and variables; a smaller LP is mostly overhead


class Diagonal:
    """A matrix with a block for each scenario. Its vectors have a row for each scenario."""

    def __init__(self, blocks: Sparse) -> None:
        self._blocks = blocks

    def times(self, vectors: Floats) -> Floats:
        return np.asarray(self._blocks @ vectors.ravel()).reshape(len(vectors), -1)

    def combined(self, weights: Floats) -> Floats:
        """The weighted sum of each block's rows."""
        return np.asarray(self._transposed @ weights.ravel()).reshape(len(weights), -1)

    def terms(self, weights: Floats) -> Floats:
        """The sizes of the terms in `combined`."""
        return np.asarray(self._sizes @ np.abs(weights).ravel()).reshape(len(weights), -1)

    @cached_property
    def loadable(self) -> Sparse:
        return without_tiny_entries(self._blocks)

    @cached_property
    def _transposed(self) -> Sparse:
        return self._blocks.T

    @cached_property
    def _sizes(self) -> Sparse:
        return abs(self._transposed)


class Block:
    """Some columns of some rows, whose entries are affine in the parameters."""

    def __init__(self, rows: AffineRows, columns: Indices, factors: Floats, units: Floats) -> None:
        """`columns` are counted in [1, x], and each has its unit. Each row has its factor."""
        base, terms = rows.base[:, columns].tocoo(), rows.terms[:, columns].tocoo()
        self._shape = len(rows), len(columns)
        owners, places = (
            np.append(base.row, rows.term_row[terms.row]),
            np.append(base.col, terms.col),
        )
        values = np.append(base.data, terms.data) * factors[owners] * units[places]
        stride = max(len(columns), 1)
        pattern, entry = np.unique(owners.astype(np.int64) * stride + places, return_inverse=True)
        self._rows, self._columns = divmod(pattern, stride)
        sources = np.append(np.zeros(base.nnz, dtype=int), 1 + rows.term_parameter[terms.row])
        self._entries = matrix(values, entry, sources, (len(pattern), sources.max(initial=0) + 1))
        self.is_certain, self.size = not terms.nnz, len(pattern)
        self._shared: dict[int, Diagonal] = {}

    def at(self, scenarios: Floats) -> Diagonal:
        count, (height, width) = len(scenarios), self._shape
        if count in self._shared:
            return self._shared[count]
        data = np.column_stack([np.ones(count), scenarios[:, : self._entries.shape[1] - 1]]).T
        values = self._entries @ data
        values[np.abs(values) < ROUND_OFF * (abs(self._entries) @ np.abs(data))] = 0.0
        columns = (self._columns + width * np.arange(count)[:, None]).ravel()
        ends = np.cumsum(np.tile(np.bincount(self._rows, minlength=height), count))
        shape = count * height, count * width
        block = sparse.csr_array((values.T.ravel(), columns, np.append(0, ends)), shape)
        block.eliminate_zeros()
        diagonal = Diagonal(block)
        if self.is_certain:
            self._shared[count] = diagonal
        return diagonal


@dataclass(frozen=True)
class Matrices:
    """W, T, Q and C for a batch. W has only the rows that are not bounds, and T has those last."""

    recourse: Diagonal
    technology: Diagonal
    recourse_costs: Diagonal
    first_costs: Diagonal


class RecourseForm:
    """An inequality with one recourse variable, such as a capacity, is given as its bound.

    Attributes:
        first, later: The variables of each stage.
        units, row_factors: The scaling of all the model's variables and rows. Only the recourse
            variables are scaled in the matrices.
        rows: The rows of the model that the matrices have, in their order.
        equality: Of the rows of W.
        bounded, coefficients: For each row that is a bound, its variable and that one's entry.
        size: The coefficients, rows and variables of one scenario.
    """

    def __init__(self, model: UncertainModel, scenarios: Floats) -> None:
        """The scaling is chosen for the typical one of `scenarios`."""
        self.model = model
        self.first = np.flatnonzero(model.first_stage)
        self.later = np.flatnonzero(~model.first_stage)
        self.units, self.row_factors = _scaling(model, scenarios)
        units = self.units[self.later]
        self.lower = model.variables.lower[self.later] / units
        self.upper = model.variables.upper[self.later] / units

        own = model.recourse_rows
        is_bound = _is_bound(model.rows.take(own), self.later) & ~model.equality[own]
        general, bounds = own[~is_bound], own[is_bound]
        self.rows, self.equality = np.append(general, bounds), model.equality[general]
        entries = model.rows.base[bounds][:, self.later + 1]
        self.bounded = entries.indices
        self.coefficients = entries.data * self.row_factors[bounds] * units[self.bounded]

        known, factors = np.append(0, self.first + 1), self.row_factors
        as_given, objectives = np.ones(len(known)), model.objective_rows
        self._blocks = (
            Block(model.rows.take(general), self.later + 1, factors[general], units),
            Block(model.rows.take(self.rows), known, factors[self.rows], as_given),
            Block(objectives, self.later + 1, np.ones(len(objectives)), units),
            Block(objectives, known, np.ones(len(objectives)), as_given),
        )
        self.size = self._blocks[0].size + self._blocks[1].size + len(own) + len(self.later) + 1

    @property
    def batch_size(self) -> int:
        """How many scenarios to solve as one LP."""
        return max(1, _BATCH // self.size)

    @property
    def is_fixed(self) -> bool:
        """Whether W and Q are the same in all scenarios."""
        return self._blocks[0].is_certain and self._blocks[2].is_certain

    def at(self, scenarios: Floats) -> Matrices:
        return Matrices(*(block.at(scenarios) for block in self._blocks))


def without_tiny_entries(rows: Sparse) -> Sparse:
    """A solver would drop them. Its duals are to be checked against the rows as they were."""
    is_tiny = np.abs(rows.data) < SMALLEST_ENTRY
    if is_tiny.any():
        rows = rows.copy()
        rows.data[is_tiny] = 0.0
        rows.eliminate_zeros()
    return rows


def _is_bound(rows: AffineRows, later: Indices) -> Mask:
    """Which rows have one recourse variable, with a coefficient that is certain."""
    is_bound = np.diff(rows.base[:, later + 1].indptr) == 1
    is_bound[rows.term_row[np.diff(rows.terms[:, later + 1].indptr) > 0]] = False
    return np.asarray(is_bound)


def _scaling(model: UncertainModel, scenarios: Floats) -> tuple[Floats, Floats]:
    """The units of the variables and the factors of the rows."""
    typical = np.copysign(np.abs(scenarios).mean(axis=0), scenarios.mean(axis=0))
    nothing = FittedSet.of_nothing()
    certain = replace(
        model.static(),
        rows=AffineRows.deterministic(model.rows.at(typical)),
        objective_rows=AffineRows.deterministic(model.objective_rows.at(typical)),
    )
    scaled = Scaling().apply(RobustCounterpart().apply(certain, nothing), nothing)
    return scaled.units[: model.width], scaled.row_factors[: model.height]
