"""The price of robustness of each set at an equal guarantee, averaged over draws of samples."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from joblib import Parallel, delayed

from hedgerow.framework import (
    Floats,
    HedgerowWarning,
    Problem,
    Result,
    UncertaintySet,
    solve,
)
from hedgerow.framework.uncertainty.calibration import order_statistic
from hedgerow.framework.uncertainty.gauge import gauge
from hedgerow.plugins.problems.vaccine import Vaccine, draw_accessibility
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import DecisionCuts

from .common import (
    CONFIDENCE,
    RISK,
    calibrated,
    print_markdown,
    protecting_sets,
    reference_file,
    selected,
)

DRAWS, SAMPLES = 20, 600
_POPULATION = 20_000
_WIND = "data/irish_wind_daily.csv"
LIMIT = "best shape"

Case = Callable[[int], Problem]
"""From a seed, a problem with SAMPLES samples, whose test samples stand for their population."""


def small_network(seed: int) -> Problem:
    """The example network at 70% of its demand, with the Iran case's accessibility."""
    folder = Path(str(files("hedgerow.experiments")), "examples", "small_network")
    tables = {path.stem: pd.read_csv(path) for path in folder.glob("*.csv")}
    tables["demand"]["doses"] *= 0.7
    names = ["sputnik", "sinopharm", "astrazeneca"]
    tables["accessibility"] = draw_accessibility(SAMPLES, seed).set_axis(names, axis=1)
    tables["accessibility_test"] = draw_accessibility(_POPULATION, 10**6).set_axis(names, axis=1)
    return Vaccine(data=tables, objectives=["cost"]).build()


def one_row(population: Floats, seed: int) -> Problem:
    """Maximise Σ meanᵢ · xᵢ with Σ uᵢ · xᵢ ≤ 1, from independent draws of the population."""
    model = pyo.ConcreteModel()
    means = dict(enumerate(population.mean(axis=0).tolist()))
    model.u = pyo.Param(list(means), initialize=means, mutable=True)
    model.x = pyo.Var(list(means), domain=pyo.NonNegativeReals)
    model.row = pyo.Constraint(expr=sum(model.u[i] * model.x[i] for i in means) <= 1)
    model.gain = pyo.Objective(expr=sum(means[i] * model.x[i] for i in means), sense=pyo.maximize)
    samples = np.random.default_rng(seed).choice(population, SAMPLES)
    return Problem(
        model, [model.u], samples=pd.DataFrame(samples), test_samples=pd.DataFrame(population)
    )


def irish_wind(seed: int) -> Problem:
    return one_row(pd.read_csv(reference_file(_WIND), index_col="date").to_numpy(), seed)


def hundred_correlated(seed: int) -> Problem:
    """Synthetic: lognormal parameters whose logarithms share five factors."""
    rng = np.random.default_rng(10**6)
    loadings = np.column_stack([rng.uniform(0.05, 0.2, 100), rng.normal(0, 0.08, (100, 4))])
    own = rng.uniform(0.05, 0.2, 100) * rng.standard_normal((_POPULATION, 100))
    return one_row(np.exp(rng.standard_normal((_POPULATION, 5)) @ loadings.T + own), seed)


CASES: dict[str, Case] = {
    "small network": small_network,
    "Irish wind": irish_wind,
    "100 correlated": hundred_correlated,
}


def price(case: Case, name: str, seed: int) -> tuple[float, float]:
    """The price of robustness and the violation rate. A draw with no plan has neither."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HedgerowWarning)
        problem = case(seed)
        result = _solved(problem, calibrated("box" if name == LIMIT else name))
        protected = _best_shape(problem) if name == LIMIT else result
    objective = result.objectives[0]
    # The limit is priced against the same nominal plan as the sets, that of the draw's centre.
    nominal = result.metrics.get(f"nominal.{objective.name}", np.nan)
    ideal = protected.metrics.get(f"ideal.{objective.name}", np.nan)
    return objective.sign * (ideal - nominal) / abs(nominal), protected.metrics.get(
        "violation_rate", np.nan
    )


def _solved(problem: Problem, uncertainty: UncertaintySet) -> Result:
    return solve(problem, uncertainty, solver=Highs(threads=1))


def _best_shape(problem: Problem) -> Result:
    """The limit: decision_cuts' shape from the whole population, calibrated on every sample."""
    informed = replace(problem, samples=problem.test_samples)
    fitted = _solved(replace(informed, test_samples=None), DecisionCuts(scale=1.0)).uncertainty
    drawn = pd.DataFrame(problem.samples).to_numpy()
    ranked = np.sort(gauge(fitted.shape, fitted.standardised(drawn)))
    scale = ranked[order_statistic(len(drawn), RISK, CONFIDENCE) - 1]
    return _solved(informed, DecisionCuts(scale=float(scale)))


def _cell(case: Case, name: str) -> str:
    draws = Parallel(n_jobs=-1)(delayed(price)(case, name, seed) for seed in range(DRAWS))
    prices, rates = np.array([draw for draw in draws if np.isfinite(draw[0])]).reshape(-1, 2).T
    lost = f", {DRAWS - len(prices)} with no plan" if len(prices) < DRAWS else ""
    if len(prices) < 2:
        return f"-{lost}"
    error = prices.std(ddof=1) / len(prices) ** 0.5
    return f"{prices.mean():.3f} ± {error:.3f} ({rates.mean():.1%}){lost}"


def main(words: list[str]) -> int:
    cases = [
        name for name in selected(CASES, words) if name != "Irish wind" or reference_file(_WIND)
    ]
    print(f"Mean price of robustness ± its standard error (violation rate), over {DRAWS} draws\n")
    rows = (
        [name, *(_cell(CASES[case], name) for case in cases)]
        for name in [*protecting_sets(), LIMIT]
    )
    print_markdown(["set", *cases], rows)
    return 0
