"""A seed's case: a model, what is uncertain in it, and how Hedgerow is asked to solve it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from random import Random
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from hedgerow.framework import (
    ObjectiveScalarizer,
    Problem,
    Result,
    Solver,
    UncertaintySet,
    registry,
    solve,
)
from hedgerow.plugins.scalarizers import Chebyshev, EpsilonConstraint, Exact, WeightedSum
from hedgerow.plugins.uncertainty import Box, Budget, Nominal

from .draft import Draft, tidy
from .families import FAMILIES, Objectives
from .held_out import held_out
from .rational import Values, spread_of, typed, vertices

ALL_FAMILIES = FAMILIES | {"held_out": held_out}
KINDS = ("model", "front")
Spreads = dict[str, tuple[Fraction, Fraction]]


@dataclass(frozen=True)
class Case:
    """The four arguments of `solve`, and what the reference needs beside the model.

    Attributes:
        scenarios: The parameters' exact values at each vertex of the set.
        units: What 1 of a variable is in plain units, in which amounts are about 1 to 1,000.
    """

    problem: Problem
    uncertainty: UncertaintySet
    scalarizer: ObjectiveScalarizer
    solver: Solver
    scenarios: Sequence[Values] = ({},)
    units: Mapping[str, float] = field(default_factory=dict)
    family: str = ""

    def solve(self) -> Result:
        return solve(self.problem, self.uncertainty, self.scalarizer, self.solver)


def make_case(
    kind: str, seed: int, family: str | None = None, solver: str = "highs", accelerate: bool = True
) -> Case:
    """A `model` has one objective, and a `front` two or three. The usual families take turns."""
    family = family or list(FAMILIES)[seed % len(FAMILIES)]
    label = f"{family} {kind} {seed}"
    random = Random(f"settings of {label}")
    source = random.choice(["certain"] * 4 + ["stated", "stated", "samples", "residuals"])
    draft = Draft(label)
    objectives = ALL_FAMILIES[family](draft)
    if source != "certain":  # write it again, now that its estimates are counted
        count = min(draft.estimates, random.randint(1, 3))
        draft = Draft(label, random.sample(range(draft.estimates), count), source == "residuals")
        objectives = ALL_FAMILIES[family](draft)
    count = 1 if kind == "model" else random.choice([2, 2, 3])
    _set_objectives(draft, objectives, count, random)

    uncertainty: UncertaintySet = Nominal()
    problem, spreads, gamma = Problem(draft.model), Spreads(), None
    if draft.parameters:
        if source == "stated":
            problem, spreads = _stated(draft, random)
        else:
            problem, spreads = _sampled(draft, random, mean_zero=source == "residuals")
        gamma = random.choice([None, None, None, 0.5, 1, 1.5, 2])
        uncertainty = Box() if gamma is None else Budget(gamma=gamma)

    options: dict[str, Any] = {"gap": random.choice([0.0, 1e-4]), "threads": 1, "time_limit": 30}
    if not accelerate:
        options["accelerate"] = False
    return Case(
        problem,
        uncertainty,
        _scalarizer(count, draft.whole_objectives, random),
        registry.load("solver", solver)(**options),
        vertices(spreads, gamma),
        draft.units,
        family,
    )


def _set_objectives(draft: Draft, objectives: Objectives, count: int, random: Random) -> None:
    names = list(objectives)
    if random.random() < 0.25:
        random.shuffle(names)
    if random.random() < 0.015 and not draft.whole_objectives:
        # Sales that only purchases limit, at a profit: unbounded, if there is a plan at all.
        draft.model.trade = trade = pyo.Var(["bought", "sold"], domain=pyo.NonNegativeReals)
        draft.at_most("resale", trade["sold"], trade["bought"])
        objectives[names[0]] += 2 * trade["bought"] - 2.5 * trade["sold"]
    units = [1, 1, 1, 1000, 10**6] if draft.whole_objectives else [1] * 7 + [1e-6, 1e-3, 1e3]
    for name in names[:count]:
        constant = random.choice([0] * 7 + [250, 10**6, -(10**6), 10**9])
        sense = random.choice([pyo.minimize, pyo.minimize, pyo.maximize])
        expression = int(sense) * random.choice(units) * (objectives[name] + constant)
        draft.model.add_component(name, pyo.Objective(expr=expression, sense=sense))


def _stated(draft: Draft, random: Random) -> tuple[Problem, Spreads]:
    deviations, spreads = [], {}
    for name, value in draft.parameters.items():
        share = random.choice([0.02, 0.05, 0.1, 0.25])
        width = tidy(share * abs(value))
        spreads[name] = typed(value), typed(width)
        if random.random() < 0.3:
            draft.model.add_component(f"{name}_width", pyo.Param(initialize=width, mutable=True))
            deviations.append(draft.model.component(f"{name}_width"))
        else:
            deviations.append(share)
    return Problem(draft.model, list(spreads), deviation=deviations), spreads


def _sampled(draft: Draft, random: Random, mean_zero: bool) -> tuple[Problem, Spreads]:
    count, columns = random.randint(3, 8), {}
    for name, value in draft.parameters.items():
        percents = [random.choice([-1, 1]) * random.randint(1, 12) for _ in range(count)]
        if mean_zero:  # as decimals, that is: their floats' mean is often about 1e-17
            percents[-1] = -sum(percents[:-1])
        else:
            percents = [100 + percent for percent in percents]
        columns[name] = [tidy(value * percent / 100) for percent in percents]
    spreads = {name: spread_of(column) for name, column in columns.items()}
    return Problem(draft.model, list(columns), samples=pd.DataFrame(columns)), spreads


def _scalarizer(objectives: int, whole: bool, random: Random) -> ObjectiveScalarizer:
    if objectives == 1:
        return EpsilonConstraint()
    if whole and random.random() < 0.8:
        return Exact()
    grid = EpsilonConstraint(grid=4 if objectives == 2 else random.choice([2, 3]))
    return random.choice([grid, grid, grid, grid, WeightedSum(), Chebyshev()])
