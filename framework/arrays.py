"""The array types that pass between the steps, and a few operations on sparse matrices."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats: TypeAlias = NDArray[np.floating[Any]]
Indices: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = Any  # a scipy.sparse.csr_array; SciPy ships no types

ROUND_OFF = 1e-13


def matrix(values: Any, rows: Any, columns: Any, shape: tuple[int, int]) -> Sparse:
    """A sparse matrix from its entries. Entries at one place add up, and zeros are left out."""
    built = _summed(values, rows, columns, shape)
    built.eliminate_zeros()
    return built


def matrix_without_residue(
    values: Floats, rows: Any, columns: Any, shape: tuple[int, int]
) -> Sparse:
    """`matrix`, less the sums that are round-off beside the size of their terms.

    0.1 + 0.2 − 0.3 would otherwise stand in the model as a coefficient of 6e-17.
    """
    built, sizes = (_summed(each, rows, columns, shape) for each in (values, np.abs(values)))
    built.data[np.abs(built.data) < ROUND_OFF * sizes.data] = 0.0
    built.eliminate_zeros()
    return built


def _summed(values: Any, rows: Any, columns: Any, shape: tuple[int, int]) -> Sparse:
    """It keeps the sums that are 0, so the places alone decide what is stored."""
    rows, columns, values = np.broadcast_arrays(rows, columns, np.asarray(values, dtype=float))
    places = rows.ravel().astype(np.int64), columns.ravel().astype(np.int64)
    return sparse.csr_array((values.ravel(), places), shape=shape)


def widen(block: Sparse, width: int) -> Sparse:
    """The same rows, with empty columns added up to `width`."""
    return sparse.csr_array((block.data, block.indices, block.indptr), (block.shape[0], width))


def stack(blocks: list[Sparse]) -> Sparse:
    """The blocks' rows one under another, as wide as the widest."""
    width = max(block.shape[1] for block in blocks)
    return sparse.vstack([widen(block, width) for block in blocks], format="csr")


def row_of_entries(block: Sparse) -> Indices:
    """The row of each stored entry."""
    return np.repeat(np.arange(block.shape[0]), np.diff(block.indptr))


def combine(weights: Sparse, rows: Sparse) -> Sparse:
    """`weights @ rows`, where terms that cancel but for round-off leave no entry."""
    total, sizes = weights @ rows, abs(weights) @ abs(rows)
    return sparse.csr_array(total.multiply(abs(total) > ROUND_OFF * sizes))


def row_extremes(block: Sparse) -> tuple[Floats, Floats]:
    """The smallest and largest size of the entries in each row; 1 for an empty row."""
    smallest, largest = np.ones(block.shape[0]), np.ones(block.shape[0])
    filled = np.diff(block.indptr) > 0
    starts = block.indptr[:-1][filled]
    if len(starts):
        smallest[filled] = np.minimum.reduceat(np.abs(block.data), starts)
        largest[filled] = np.maximum.reduceat(np.abs(block.data), starts)
    return smallest, largest
