"""How often the intervals and the bounds of a sweep hold, for a newsvendor with a known optimum.

The demand is synthetic, and exponential with mean μ. An order q then has the expected profit
p μ (1 − exp(−q / μ)) − c q, which is greatest at q = μ ln(p / c).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from hedgerow.framework import Problem, sweep
from hedgerow.plugins.measures import Mean
from hedgerow.plugins.uncertainty import Scenarios

from .common import print_markdown, selected

PRICE, COST, MEAN_DEMAND = 10.0, 4.0, 100.0
STUDIES, REPLICATIONS, TEST_SAMPLES = 100, 5, 300
SIZES = {"small": 10, "large": 300}  # the draws of each replication


def expected_profit(order: float) -> float:
    return PRICE * MEAN_DEMAND * (1 - math.exp(-order / MEAN_DEMAND)) - COST * order


OPTIMUM = expected_profit(MEAN_DEMAND * math.log(PRICE / COST))


def demands(rng: np.random.Generator, count: int) -> pd.DataFrame:
    return pd.DataFrame({"demand": rng.exponential(MEAN_DEMAND, count)})


def newsvendor(draws: int, test_samples: pd.DataFrame) -> Problem:
    model = pyo.ConcreteModel()
    model.demand = pyo.Param(initialize=MEAN_DEMAND, mutable=True)
    model.order = pyo.Var(bounds=(0, None))
    model.sold = pyo.Var(bounds=(0, None))
    model.market = pyo.Constraint(expr=model.sold <= model.demand)
    model.stock = pyo.Constraint(expr=model.sold <= model.order)
    model.profit = pyo.Objective(expr=PRICE * model.sold - COST * model.order, sense=pyo.maximize)
    return Problem(
        model,
        ["demand"],
        first_stage=["order"],
        sampler=demands,
        draws=draws,
        test_samples=test_samples,
    )


@dataclass
class Study:
    covers_optimum: bool
    gaps: list[float]  # of each replication's plan, in truth
    bounds: list[float]

    @property
    def bounds_hold(self) -> bool:
        return all(gap <= bound for gap, bound in zip(self.gaps, self.bounds, strict=True))


def study(number: int, draws: int) -> Study:
    """One sweep, with seeds and test samples that no other number has."""
    problem = newsvendor(draws, demands(np.random.default_rng([1, number]), TEST_SAMPLES))
    seeds = range(number * REPLICATIONS, (number + 1) * REPLICATIONS)
    found = sweep(problem, {"problem.seed": seeds}, uncertainty=Scenarios(), measure=Mean())
    objective = found.summary.set_index("metric").loc["objective.profit"]
    orders = [result.plan()["order"] for result in found.results if result]
    return Study(
        objective["low"] <= OPTIMUM <= objective["high"],
        [OPTIMUM - expected_profit(order) for order in orders],
        list(found.optimality_gaps["bound"]),
    )


def main(parts: Sequence[str]) -> int:
    print(f"{STUDIES} studies of {REPLICATIONS} replications. The optimum is {OPTIMUM:.1f}.\n")
    header = ["draws", "interval holds the optimum", "every bound holds", "mean gap", "mean bound"]
    print_markdown(header, (_row(SIZES[name]) for name in selected(SIZES, parts)))
    return 0


def _row(draws: int) -> list[str]:
    studies = [study(number, draws) for number in range(STUDIES)]
    return [
        str(draws),
        f"{np.mean([each.covers_optimum for each in studies]):.1%}",
        f"{np.mean([each.bounds_hold for each in studies]):.1%}",
        f"{np.mean([each.gaps for each in studies]):.1f}",
        f"{np.mean([each.bounds for each in studies]):.1f}",
    ]
