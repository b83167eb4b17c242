"""Sizing a set so that it keeps a stated risk (Hong, Huang and Lam 2021).

The shape is fitted on one part of the samples. Each of the n others is scored by its gauge, the
least scale that holds it. The r-th smallest score lies above the scores' 1 − ε quantile with
probability BinomialCDF(r − 1; n, 1 − ε), whatever their distribution.
"""

import math
from functools import lru_cache

import numpy as np

from ..arrays import Floats
from ..errors import DataError
from .independence_tests import effective_size
from .uncertainty_set import UncertaintySet

_FEWEST_TO_FIT = 2
_ERRORS_PER_PARAMETER = 10


@lru_cache(maxsize=1024)
def order_statistic(count: int, risk: float, confidence: float) -> int:
    """The least r with BinomialCDF(r − 1; count, 1 − risk) ≥ confidence."""
    from scipy.special import bdtr

    # Where the two are equal, round-off must not ask for a sample more than `split` keeps.
    cdf = bdtr(np.arange(count), count, 1 - risk)
    return int(np.searchsorted(cdf, confidence * (1 - 1e-12))) + 1


def fewest_samples(risk: float | None, confidence: float) -> int:
    """To fit a set, and to calibrate it where there is a risk."""
    if risk is None:
        return _FEWEST_TO_FIT
    return _FEWEST_TO_FIT + math.ceil(math.log1p(-confidence) / math.log1p(-risk) - 1e-13)


def split(samples: Floats, uncertainty: UncertaintySet, risk: float) -> tuple[Floats, Floats]:
    """A third of the samples to fit on, and the rest to calibrate, or more where that needs it."""
    needed = fewest_samples(risk, uncertainty.confidence) - _FEWEST_TO_FIT
    fitting = min(max(len(samples) // 3, _FEWEST_TO_FIT), len(samples) - needed)
    if fitting < _FEWEST_TO_FIT:
        raise DataError(
            f"A risk of {risk:g} at confidence {uncertainty.confidence:g} needs at least "
            f"{needed + _FEWEST_TO_FIT} samples: {needed} to calibrate the set and "
            f"{_FEWEST_TO_FIT} to fit it. There are {len(samples)}. Give more samples, raise "
            "uncertainty.risk, or give uncertainty.scale instead."
        )
    if uncertainty.split == "random":
        samples = np.random.default_rng(uncertainty.seed).permutation(samples)
    return samples[:fitting], samples[fitting:]


def split_errors(errors: Floats, uncertainty: UncertaintySet, risk: float) -> tuple[Floats, Floats]:
    """As `split`, for the errors of a forecast. The part that calibrates stays in order of time.

    There is no guarantee to lose, so a shape that cannot overfit takes every error for both.
    """
    fitting, held_out = split(np.arange(float(len(errors))), uncertainty, risk)
    if uncertainty.reuses_errors and len(errors) >= _ERRORS_PER_PARAMETER * errors.shape[1]:
        return errors, errors
    return errors[fitting.astype(int)], errors[np.sort(held_out).astype(int)]


def dependent_order_statistic(scores: Floats, risk: float, confidence: float) -> int:
    """As `order_statistic`, for scores in order of time, which count as their effective size."""
    # Twice the risk leaves enough scores in the tail to see whether they come in clusters.
    count, effective = len(scores), effective_size(scores, min(2 * risk, 0.5))
    level = order_statistic(effective, risk, confidence) / (effective + 1)
    return min(count, math.ceil(level * (count + 1) - 1e-9))
