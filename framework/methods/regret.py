"""Solving each sample with hindsight, so that a regret has the optima that it is measured from."""

from dataclasses import replace

import numpy as np

from ..errors import ModelError, OptionError, SolverError
from ..model.measure import WorstRegret
from ..model.uncertain_model import UncertainModel
from ..subproblem.known_optima import known_optima
from ..subproblem.recourse import RecourseSolver
from ..subproblem.setup import Setup


def with_optima(model: UncertainModel, setup: Setup) -> UncertainModel:
    """The model with the samples' own optima in each measure that is a regret."""
    if not model.is_regret.any():
        return model
    if model.chance:
        raise OptionError(
            "measure=regret compares each sample with its own optimum, which is not defined where "
            "constraints may fail. Leave problem.chance out, or use another measure."
        )
    measures = [
        _with_own_optima(model, k, measure, setup) if isinstance(measure, WorstRegret) else measure
        for k, measure in enumerate(model.measures)
    ]
    return replace(model, measures=tuple(measures))


def _with_own_optima(
    model: UncertainModel, objective: int, regret: WorstRegret, setup: Setup
) -> WorstRegret:
    samples, solver = model.scenarios, RecourseSolver(setup.solver, setup.limits)
    assert samples is not None
    name = model.objective_name(objective)
    needs = f"measure=regret needs the optimum of {name} in each sample"
    try:
        optima = known_optima(model, objective, samples.values, solver, "each sample's optimum")
    except SolverError as error:
        raise ModelError(f"{needs}. {error} Or use another measure.") from None
    if len(lacking := np.flatnonzero(np.isnan(optima))):
        raise ModelError(
            f"{needs}, and {samples.names[lacking[0]]} has no feasible plan. Leave that sample "
            "out, or add a variable for the shortfall, with a cost."
        )
    if regret.relative and not optima.all():
        raise ModelError(
            f"The optimum of {name} is 0 in {samples.names[int(np.argmin(optima != 0))]}, so no "
            "regret can be relative to it. Give measure.relative=false."
        )
    return replace(regret, optima=optima)
