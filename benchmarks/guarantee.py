"""How often each set's plan fails more than `risk` allows, over many draws of synthetic samples.

The guarantee is that this happens in at most 1 − `confidence` of the draws. Each plan is tried on
fresh samples by plain arithmetic, apart from Hedgerow's own evaluation.
"""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from joblib import Parallel, delayed
from scipy.stats import binom

from hedgerow.framework import Floats, HedgerowWarning, Problem, solve
from hedgerow.plugins.solvers import Highs

from .common import CONFIDENCE, RISK, calibrated, print_markdown, protecting_sets, selected

DRAWS, SAMPLES, FRESH = 200, 300, 20_000
_MIXING = np.linalg.cholesky(0.5 * np.eye(4) + 0.5)


def _normal(rng: np.random.Generator, count: int) -> Floats:
    return 1 + 0.2 * rng.standard_normal((count, 4)) @ _MIXING.T


def _skewed(rng: np.random.Generator, count: int) -> Floats:
    return np.exp(4 * (_normal(rng, count) - 1))


def _spikes(rng: np.random.Generator, count: int) -> Floats:
    """Each column is constant but for a spike, once in 30 samples."""
    return 1 + (rng.random((count, 4)) < 1 / 30) * rng.exponential(3, (count, 4))


def _collinear(rng: np.random.Generator, count: int) -> Floats:
    first, second = _normal(rng, count).T[:2]
    return np.column_stack([first, second, (first + second) / 2, 2 - first])


DISTRIBUTIONS: dict[str, Callable[[np.random.Generator, int], Floats]] = {
    "normal": _normal,
    "skewed": _skewed,
    "rare spikes": _spikes,
    "collinear": _collinear,
}


def trial(name: str, distribution: str, seed: int, fresh_count: int = FRESH) -> tuple[float, float]:
    """The share of fresh samples in which the plan fails, and the share outside the set."""
    rng = np.random.default_rng(seed)
    samples, fresh = (DISTRIBUTIONS[distribution](rng, count) for count in (SAMPLES, fresh_count))
    m = pyo.ConcreteModel()
    m.u = pyo.Param(range(4), initialize=1.0, mutable=True)
    m.x = pyo.Var(range(4), bounds=(0, 10))
    m.first = pyo.Constraint(expr=sum(m.u[i] * m.x[i] for i in range(3)) <= 1)
    m.second = pyo.Constraint(expr=m.u[2] * m.x[2] + m.u[3] * m.x[3] <= 1)
    m.gain = pyo.Objective(expr=m.x[0] + m.x[1] + 2 * m.x[2] + m.x[3], sense=pyo.maximize)
    # The deviation serves only a column that happens to be constant in the fitting samples.
    problem = Problem(m, [m.u], samples=pd.DataFrame(samples), deviation=1.0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HedgerowWarning)
        result = solve(problem, calibrated(name), solver=Highs(threads=1))
    loads = fresh * result.plan().to_numpy()
    broken = np.maximum(loads[:, :3].sum(axis=1), loads[:, 2:].sum(axis=1)) > 1 + 1e-6
    return float(broken.mean()), float(1 - result.uncertainty.contains(fresh).mean())


def most_misses(draws: int, comparisons: int) -> int:
    """The count that chance alone passes, in any of the comparisons, once in 100 studies."""
    return int(binom.ppf(1 - 0.01 / comparisons, draws, 1 - CONFIDENCE))


def main(words: list[str]) -> int:
    names = selected(protecting_sets(), words)
    allowed = most_misses(DRAWS, len(names) * len(DISTRIBUTIONS))
    counts = [0]

    def row(name: str) -> list[str]:
        cells = [name]
        for distribution in DISTRIBUTIONS:
            trials = Parallel(n_jobs=-1)(
                delayed(trial)(name, distribution, seed) for seed in range(DRAWS)
            )
            failing, outside = (np.array(trials) > RISK).sum(axis=0)
            cells.append(f"{failing} ({outside})")
            counts.extend([failing, outside])
        return cells

    print(
        f"Of {DRAWS} draws, those whose plan fails (whose set misses) more than {RISK:.0%} of "
        "fresh samples\n"
    )
    print_markdown(["set", *DISTRIBUTIONS], map(row, names))
    worst, expected = max(counts), DRAWS * (1 - CONFIDENCE)
    print(f"The guarantee allows {expected:.0f} on average, and sampling error up to {allowed}.")
    print("Every set keeps it." if worst <= allowed else "A set BREAKS it.")
    return int(worst > allowed)
