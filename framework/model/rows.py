"""Expressions that are linear in the variables and affine in the parameters."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import (
    Floats,
    Indices,
    Mask,
    Sparse,
    combine,
    matrix,
    matrix_without_residue,
    stack,
    widen,
)


@dataclass(frozen=True)
class AffineRows:
    """The rows fᵢ(x, u) = (baseᵢ + Σⱼ uⱼ · termᵢⱼ) · [1, x].

    Column 0 holds the constants. Only the terms that occur are stored: row k of `terms` belongs
    to row `term_row[k]` and parameter `term_parameter[k]`.
    """

    base: Sparse
    terms: Sparse
    term_row: Indices
    term_parameter: Indices

    @classmethod
    def from_entries(
        cls,
        values: Floats,
        rows: Indices,
        columns: Indices,
        parameters: Indices,
        shape: tuple[int, int],
    ) -> "AffineRows":
        """Add up entries `value · u[parameter] · [1, x][column]`; parameter −1 stands for none."""

        def total(chosen: Mask, at: Indices, height: int) -> Sparse:
            return matrix_without_residue(values[chosen], at, columns[chosen], (height, shape[1]))

        deterministic = parameters < 0
        stride = int(parameters.max(initial=0)) + 1
        pairs, pair = np.unique(
            rows[~deterministic] * stride + parameters[~deterministic], return_inverse=True
        )
        terms = total(~deterministic, pair, len(pairs))
        left = np.flatnonzero(np.diff(terms.indptr))
        return cls(
            total(deterministic, rows[deterministic], shape[0]),
            terms[left],
            *divmod(pairs[left], stride),
        )

    @classmethod
    def deterministic(cls, base: Sparse) -> "AffineRows":
        nobody = np.zeros(0, dtype=int)
        return cls(base, sparse.csr_array((0, base.shape[1])), nobody, nobody)

    def __len__(self) -> int:
        return int(self.base.shape[0])

    @cached_property
    def uncertain(self) -> Mask:
        """Which rows have a term in some parameter."""
        return np.bincount(self.term_row, minlength=len(self)) > 0

    def take(self, rows: Indices) -> "AffineRows":
        """The given rows, each of which may be named once."""
        position = np.full(len(self), -1)
        position[rows] = np.arange(len(rows))
        kept = np.flatnonzero(position[self.term_row] >= 0)
        return AffineRows(
            self.base[rows],
            self.terms[kept],
            position[self.term_row[kept]],
            self.term_parameter[kept],
        )

    def followed_by(self, other: "AffineRows") -> "AffineRows":
        return AffineRows(
            stack([self.base, other.base]),
            stack([self.terms, other.terms]),
            np.concatenate([self.term_row, other.term_row + len(self)]),
            np.concatenate([self.term_parameter, other.term_parameter]),
        )

    def __neg__(self) -> "AffineRows":
        return AffineRows(-self.base, -self.terms, self.term_row, self.term_parameter)

    def times(self, factor: float) -> "AffineRows":
        if not factor:
            return AffineRows.deterministic(sparse.csr_array(self.base.shape))
        return replace(self, base=factor * self.base, terms=factor * self.terms)

    def with_further_terms(self, terms: Sparse, rows: Indices, parameters: Indices) -> "AffineRows":
        """These rows, with terms in parameters that they do not have yet."""
        return AffineRows(
            self.base,
            stack([self.terms, terms]),
            np.append(self.term_row, rows),
            np.append(self.term_parameter, parameters),
        )

    def plus(self, deterministic: Sparse) -> "AffineRows":
        """These rows with deterministic terms added, perhaps in further columns."""
        width = deterministic.shape[1]
        base = widen(self.base, width) + deterministic
        return AffineRows(base, widen(self.terms, width), self.term_row, self.term_parameter)

    def weighted(self, term_weights: Floats) -> Sparse:
        """Each row's base, plus each of its terms times that term's weight."""
        if not len(term_weights):
            return self.base
        owners = np.concatenate([np.arange(len(self)), self.term_row])
        weights = np.concatenate([np.ones(len(self)), term_weights])
        gather = matrix(weights, owners, np.arange(len(owners)), (len(self), len(owners)))
        return combine(gather, stack([self.base, self.terms]))

    def at(self, parameters: Floats) -> Sparse:
        """The deterministic rows that these become for one value of u."""
        return self.weighted(parameters[self.term_parameter])

    def fixing(self, fixed: Mask, parameters: Floats) -> "AffineRows":
        """Fold in the `fixed` parameters at their values, and renumber the rest."""
        if not fixed.any():
            return self
        kept = np.flatnonzero(~fixed[self.term_parameter])
        renumbered = np.cumsum(~fixed) - 1
        return AffineRows(
            self.at(np.where(fixed, parameters, 0.0)),
            self.terms[kept],
            self.term_row[kept],
            renumbered[self.term_parameter[kept]],
        )

    def slopes(self, plan: Floats, parameter_count: int) -> Sparse:
        """∂f/∂u at a plan: a row for each row, and a column for each parameter."""
        values = self.terms @ np.concatenate([[1.0], plan])
        return matrix(values, self.term_row, self.term_parameter, (len(self), parameter_count))
