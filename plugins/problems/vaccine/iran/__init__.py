"""The Iran case: its tables, samples and notes. See docs/explanations/iran-case.md."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

TABLES = Path(__file__).parent / "tables"
UNITS = {"cost": "USD", "emissions": "kg CO2e", "social": "points"}
DRAWS = 600  # as many as the shipped samples

# The samples are synthetic, since no usable series has been published.
# Assumed: the mean and standard deviation of each vaccine's share.
MOMENTS = {"Sputnik V": (0.60, 0.10), "Sinopharm": (0.80, 0.08), "AstraZeneca": (0.68, 0.12)}
# Derived from the changes in Argentina's deliveries of the same three vaccines.
CORRELATION = [[1.0, 0.14, 0.40], [0.14, 1.0, -0.04], [0.40, -0.04, 1.0]]


def notes(synthetic: Sequence[str]) -> list[str]:
    """What a reader of a result must know, given which of the shipped samples it rests on."""
    assumed = (
        "Populations, places, vaccine prices and freight emission factors are from published "
        "figures. Capacities, the pace of demand, and other costs and rates are assumed."
    )
    if not synthetic:
        return [assumed]
    return [f"The accessibility {' and '.join(synthetic)} are synthetic, not observed.", assumed]


def synthetic_accessibility(rng: np.random.Generator, count: int) -> pd.DataFrame:
    """The case's sampler. It rounds as the shipped tables do, which are its draws for seed 0."""
    return draw_accessibility(count, rng).round(4)


def draw_accessibility(n: int, seed: int | np.random.Generator) -> pd.DataFrame:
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
