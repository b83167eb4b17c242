from dataclasses import dataclass

import pandas as pd
import pyomo.environ as pyo

from hedgerow.framework import PlanView, Problem, ProblemSource, Result, check_number, option

HOURS = {"bread": 1.0, "buns": 0.8, "cake": 2.5}  # for a batch; all figures are made up
PROFIT = {"bread": 40, "buns": 25, "cake": 120}
MEALS = {"bread": 90, "buns": 80, "cake": 30}


@dataclass(kw_only=True)
class Bakery(ProblemSource):
    """What to bake, for profit and for meals, when a batch's time in the oven is uncertain."""

    hours: float = option(40.0, "The oven's hours in a week.")
    deviation: float = option(0.2, "The share by which a batch's time may be off.")

    def __post_init__(self) -> None:
        check_number("problem.hours", self.hours)

    def build(self) -> Problem:
        m = pyo.ConcreteModel()
        m.time = pyo.Param(list(HOURS), initialize=HOURS, mutable=True)
        m.batches = pyo.Var(list(HOURS), bounds=(0, 25), domain=pyo.Integers)
        m.oven = pyo.Constraint(expr=pyo.sum_product(m.time, m.batches) <= self.hours)
        m.profit = pyo.Objective(expr=pyo.sum_product(PROFIT, m.batches), sense=pyo.maximize)
        m.meals = pyo.Objective(expr=pyo.sum_product(MEALS, m.batches), sense=pyo.maximize)
        return Problem(m, uncertain=[m.time], deviation=self.deviation)

    def view(self, problem: Problem, result: Result) -> PlanView:
        batches = result.values(problem.model.batches)
        table = pd.DataFrame({"product": list(batches), "batches": list(batches.values())})
        return PlanView(f"Bake {table.batches.sum():.0f} batches.", {"batches": table})
