"""The kit passes every form of problem that `solve` takes."""

from dataclasses import dataclass

import pandas as pd
import pyomo.environ as pyo

from hedgerow.framework import Problem, ProblemSource
from hedgerow.framework.conformance import conformance_tests


def plant(demand=30.0):
    model = pyo.ConcreteModel()
    model.price = pyo.Param(initialize=3, mutable=True)
    model.build = pyo.Var(bounds=(0, 20))
    model.buy = pyo.Var(bounds=(0, None))
    model.enough = pyo.Constraint(expr=model.build + model.buy >= demand)
    model.cost = pyo.Objective(expr=model.build + model.price * model.buy)
    model.waste = pyo.Objective(expr=2 * model.build + model.buy)
    return model


@dataclass(kw_only=True)
class TwoStage(ProblemSource):
    def build(self):
        model = plant()
        model.demand = pyo.Param(initialize=30, mutable=True)
        model.enough.set_value(model.build + model.buy >= model.demand)
        samples = pd.DataFrame({"demand": [24, 30, 42], "chance": [0.5, 0.25, 0.25]})
        return Problem(
            model, [model.demand], samples=samples, probability="chance", first_stage=[model.build]
        )


@dataclass(kw_only=True)
class FromFunction(ProblemSource):
    first_stage: list[str] | None = None

    def build(self):
        samples = pd.DataFrame({"demand": [24, 30, 42]})
        return Problem(plant, ["demand"], samples=samples, first_stage=self.first_stage)


test_problem = conformance_tests(TwoStage(), FromFunction(), FromFunction(first_stage=["build"]))
