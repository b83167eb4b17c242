"""The principal axes of samples whose mean is 0, however few or collinear they are."""

import numpy as np

from ..arrays import Floats
from ..cancellation import checkpoint

_THINNEST = 1e-3  # an axis's spread, as a share of the widest
_FOLDS = 10
_WIDE = 500  # from this many columns on, decomposing a covariance for each fold takes seconds


def principal_axes(samples: Floats, cross_validate: bool) -> tuple[Floats, Floats]:
    """The axes, a row each with the widest first, and the standard deviation along each.

    Few samples understate the thin axes, down to 0 for those that they never reach. To
    `cross_validate` is to measure the k-th spread on samples that had no part in the k-th axis.
    Of many columns, the axes that no sample reaches are left out. They share the last spread.
    """
    count, dimension = samples.shape
    # A column with no spread here does vary elsewhere: count one sample at its deviation.
    unseen = np.flatnonzero(~samples.any(axis=0))
    extra = np.zeros((len(unseen), dimension))
    extra[np.arange(len(unseen)), unseen] = count**-0.5

    def factor(deviations: Floats, freedom: int) -> Floats:
        """F, where the covariance is FᵀF."""
        return np.vstack([deviations / max(freedom, 1) ** 0.5, extra])

    wide = dimension >= _WIDE and count + len(unseen) < dimension
    decompose = _spanned_axes if wide else _all_axes
    variances, vectors = decompose(factor(samples, count - 1))
    if cross_validate:
        from scipy.optimize import isotonic_regression

        variances = np.zeros(dimension)
        for fold in np.array_split(np.arange(count), min(_FOLDS, count)):
            checkpoint()
            rest = np.delete(samples, fold, axis=0)
            centre = rest.mean(axis=0)
            axes = decompose(factor(rest - centre, len(rest) - 1))[1]
            variances += _along(factor(samples[fold] - centre, len(fold)), axes) * len(fold) / count
        variances = isotonic_regression(variances).x
    variances = np.pad(variances, (dimension - len(variances), 0))
    return vectors.T[::-1], np.sqrt(np.maximum(variances, _THINNEST**2 * variances[-1]))[::-1]


def completed(axes: Floats) -> Floats:
    """The axes, and after them any that span the rest of the space."""
    if len(axes) == axes.shape[1]:
        return axes
    return np.asarray(np.linalg.qr(axes.T, mode="complete")[0].T)


def _all_axes(factor: Floats) -> tuple[Floats, Floats]:
    """The variances of FᵀF in rising order, and their axes, a column each."""
    return np.linalg.eigh(factor.T @ factor)


def _spanned_axes(factor: Floats) -> tuple[Floats, Floats]:
    """As `_all_axes`, but only those with a variance. They follow from the smaller FFᵀ."""
    variances, mixtures = np.linalg.eigh(factor @ factor.T)
    kept = variances > 1e-10 * variances[-1]
    return variances[kept], factor.T @ (mixtures[:, kept] / np.sqrt(variances[kept]))


def _along(factor: Floats, axes: Floats) -> Floats:
    """The variance of FᵀF along each axis. Those that are left out come first, and share alike."""
    variances = np.square(factor @ axes).sum(axis=0)
    missing = len(axes) - len(variances)
    rest = max(np.square(factor).sum() - variances.sum(), 0.0)
    return np.append(np.full(missing, rest / max(missing, 1)), variances)


def tidy(mapping: Floats) -> Floats:
    """Round-off must not reach the solver as a tiny coefficient."""
    return np.where(np.abs(mapping) > 1e-9 * np.abs(mapping).max(), mapping, 0.0)
