"""Student's confidence interval for a mean."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ..arrays import Floats

CONFIDENCE = 0.95
ONE_SIDE = (1 - CONFIDENCE) / 2


@dataclass(frozen=True)
class Interval:
    """A mean ± `error`. The error is NaN for fewer than two values, and the mean for none."""

    count: int
    mean: float
    error: float

    @property
    def low(self) -> float:
        return self.mean - self.error

    @property
    def high(self) -> float:
        return self.mean + self.error

    def text(self, *, percent: bool = False) -> str:
        """Such as `1,204 ± 31`: the error has two digits, and the mean ends where it does."""
        if not self.count:
            return "-"
        factor, unit = (100, "%") if percent else (1, "")
        mean, error = factor * self.mean, factor * self.error
        if math.isnan(error):
            return f"{figure(mean)}{unit}"
        if error <= 1e-9 * abs(mean):
            return f"{figure(mean)}{unit} ± 0{unit}"
        decimals = max(0, 1 - math.floor(math.log10(error)))
        if decimals > 6 or abs(mean) >= 1e15:
            return f"{mean:z.6g}{unit} ± {error:.2g}{unit}"
        return f"{mean:z,.{decimals}f}{unit} ± {error:,.{decimals}f}{unit}"


def student_interval(values: Floats, miss: float = ONE_SIDE) -> Interval:
    """x̄ ± t s / √n, over the finite values. Each end is wrong with probability `miss`."""
    known = values[np.isfinite(values)]
    count = len(known)
    if count < 2:
        return Interval(count, float(known[0]) if count else math.nan, math.nan)
    if known.min() == known.max():
        return Interval(count, float(known[0]), 0.0)
    error = stdtrit(count - 1, 1 - miss) * known.std(ddof=1) / math.sqrt(count)
    return Interval(count, float(known.mean()), float(error))


def figure(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e15 else f"{value:z.4g}"
