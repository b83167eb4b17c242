"""The principal axes of samples whose mean is 0, however few or collinear they are."""

import numpy as np

from ..arrays import Floats

_THINNEST = 1e-3  # an axis's spread, as a share of the widest
_FOLDS = 10


def principal_axes(samples: Floats, cross_validate: bool) -> tuple[Floats, Floats]:
    """The axes, a row each with the widest first, and the standard deviation along each.

    Few samples understate the thin axes, down to 0 for those that they never reach. To
    `cross_validate` is to measure the k-th spread on samples that had no part in the k-th axis.
    """
    count = len(samples)
    # A column with no spread here does vary elsewhere: count one sample at its deviation.
    unseen = np.diag(~samples.any(axis=0) / count)

    def covariance(deviations: Floats, freedom: int) -> Floats:
        return np.asarray(deviations.T @ deviations / max(freedom, 1) + unseen)

    variances, vectors = np.linalg.eigh(covariance(samples, count - 1))
    if cross_validate:
        from scipy.optimize import isotonic_regression

        variances = np.zeros_like(variances)
        for fold in np.array_split(np.arange(count), min(_FOLDS, count)):
            rest = np.delete(samples, fold, axis=0)
            centre = rest.mean(axis=0)
            axes = np.linalg.eigh(covariance(rest - centre, len(rest) - 1))[1]
            apart = covariance(samples[fold] - centre, len(fold))
            variances += (apart @ axes * axes).sum(axis=0) * len(fold) / count
        variances = isotonic_regression(variances).x
    return vectors.T[::-1], np.sqrt(np.maximum(variances, _THINNEST**2 * variances[-1]))[::-1]


def tidy(mapping: Floats) -> Floats:
    """Round-off must not reach the solver as a tiny coefficient."""
    return np.where(np.abs(mapping) > 1e-9 * np.abs(mapping).max(), mapping, 0.0)
