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

    def each_times(self, factors: Floats) -> "AffineRows":
        """Each row times its own factor. A factor of 0 leaves an empty row."""
        base = sparse.csr_array(sparse.diags_array(factors) @ self.base)
        base.eliminate_zeros()
        terms = sparse.csr_array(sparse.diags_array(factors[self.term_row]) @ self.terms)
        return replace(self, base=base, terms=terms).with_terms(factors[self.term_row] != 0)

    def with_terms(self, kept: Mask) -> "AffineRows":
        """These rows with only some of their terms."""
        at = np.flatnonzero(kept)
        return AffineRows(self.base, self.terms[at], self.term_row[at], self.term_parameter[at])

    def terms_in(self, parameters: Mask) -> "AffineRows":
        """The terms in these parameters, with no base."""
        nothing = sparse.csr_array(self.base.shape)
        return replace(self.with_terms(parameters[self.term_parameter]), base=nothing)

    def widened(self, width: int) -> "AffineRows":
        """These rows over `width` variables."""
        return replace(self, base=widen(self.base, width + 1), terms=widen(self.terms, width + 1))

    def substituting(self, variables: Indices, values: "AffineRows") -> "AffineRows":
        """These rows with each of `variables`, which no parameter multiplies, put as its row."""
        uses, own, terms = self.base[:, variables + 1], self.base.tocoo(), self.terms.tocoo()
        kept = ~np.isin(own.col, variables + 1)
        base, by_term = (uses @ values.base).tocoo(), uses[:, values.term_row].tocoo()
        added = (sparse.diags_array(by_term.data) @ values.terms[by_term.col]).tocoo()
        added_parameters = values.term_parameter[by_term.col[added.row]]
        parts = [
            (own.data[kept], own.row[kept], own.col[kept], np.full(kept.sum(), -1)),
            (base.data, base.row, base.col, np.full(base.nnz, -1)),
            (terms.data, self.term_row[terms.row], terms.col, self.term_parameter[terms.row]),
            (added.data, by_term.row[added.row], added.col, added_parameters),
        ]
        amounts, rows, columns, parameters = map(np.concatenate, zip(*parts, strict=True))
        return AffineRows.from_entries(
            amounts, rows.astype(int), columns, parameters, self.base.shape
        )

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
        held, renumbered = self.holding(fixed, parameters), np.cumsum(~fixed) - 1
        return replace(held, term_parameter=renumbered[held.term_parameter])

    def holding(self, held: Mask, parameters: Floats) -> "AffineRows":
        """Fold in the `held` parameters at their values. The others keep their numbers."""
        base = self.at(np.where(held, parameters, 0.0))
        return replace(self.with_terms(~held[self.term_parameter]), base=base)

    def slopes(self, plan: Floats, parameter_count: int) -> Sparse:
        """∂f/∂u at a plan: a row for each row, and a column for each parameter."""
        values = self.terms @ np.concatenate([[1.0], plan])
        return matrix(values, self.term_row, self.term_parameter, (len(self), parameter_count))
