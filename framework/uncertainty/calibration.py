"""Sizing a set so that it keeps a stated risk (Hong, Huang and Lam 2021).

The shape is fitted on one part of the samples. Each of the n others is scored by its gauge, the
least scale that holds it. The r-th smallest score lies above the scores' 1 − ε quantile with
probability BinomialCDF(r − 1; n, 1 − ε), whatever their distribution.
"""

import math
import warnings
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..errors import DataError, HedgerowWarning
from .base import UncertaintySet

_FEWEST_TO_FIT = 2


def order_statistic(count: int, risk: float, confidence: float) -> int:
    """The least r with BinomialCDF(r − 1; count, 1 − risk) ≥ confidence."""
    from scipy.special import bdtr

    # Where the two are equal, round-off must not ask for a sample more than `split` keeps.
    cdf = bdtr(np.arange(count), count, 1 - risk)
    return int(np.searchsorted(cdf, confidence * (1 - 1e-12))) + 1


def split(samples: Floats, uncertainty: UncertaintySet, risk: float) -> tuple[Floats, Floats]:
    """A third of the samples to fit on, and the rest to calibrate, or more where that needs it."""
    needed = math.ceil(math.log1p(-uncertainty.confidence) / math.log1p(-risk) - 1e-13)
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


def warn_of_autocorrelation(samples: Floats, names: Sequence[str]) -> None:
    """Warn where a column clearly follows its previous value: 4 standard errors, and above 0.2."""
    centred = samples - samples.mean(axis=0)
    spread = (centred**2).sum(axis=0)
    lagged = (centred[1:] * centred[:-1]).sum(axis=0) / np.where(spread > 0, spread, 1.0)
    worst = int(np.argmax(np.abs(lagged)))
    if abs(lagged[worst]) > max(0.2, 4 / math.sqrt(len(samples))):
        warnings.warn(
            f"The samples of {names[worst]} are autocorrelated ({lagged[worst]:.2f} at lag 1), and "
            "the guarantee assumes independent ones. Thin them, or evaluate the plan on later "
            "test samples.",
            HedgerowWarning,
            stacklevel=2,
        )
