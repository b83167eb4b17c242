"""Synthetic accessibilities, since no usable series has been published."""

import numpy as np
import pandas as pd

# Assumed: the mean and standard deviation of each vaccine's share.
MOMENTS = {"Sputnik V": (0.60, 0.10), "Sinopharm": (0.80, 0.08), "AstraZeneca": (0.68, 0.12)}
# Derived from the changes in Argentina's deliveries of the same three vaccines.
CORRELATION = [[1.0, 0.14, 0.40], [0.14, 1.0, -0.04], [0.40, -0.04, 1.0]]


def draw_accessibility(n: int, seed: int) -> pd.DataFrame:
    """`n` independent synthetic samples from the Iran case's distribution, a column per vaccine.

    The marginals are Beta distributions with the given moments, joined by a Gaussian copula:
    A = F⁻¹(Φ(z)) with z ~ N(0, CORRELATION). The shipped samples use the seeds 1 and 2.
    """
    from scipy.special import betaincinv, ndtr  # a run reads the shipped samples, and needs neither

    mean, deviation = np.array(list(MOMENTS.values())).T
    concentration = mean * (1 - mean) / deviation**2 - 1
    independent = np.random.default_rng(seed).standard_normal((n, len(MOMENTS)))
    uniform = ndtr(independent @ np.linalg.cholesky(CORRELATION).T)
    shares = betaincinv(mean * concentration, (1 - mean) * concentration, uniform)
    return pd.DataFrame(shares, columns=list(MOMENTS))
