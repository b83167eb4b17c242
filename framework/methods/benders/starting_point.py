"""The first stage to start from: the best one for a few of the scenarios."""

from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...model.primal_dual import PrimalDual
from ...reformulate.extensive_form import ExtensiveForm
from ...reformulate.scaling import loadable
from ...solver.engine import cost_factor
from ...solver.interface import Request
from ...solver.persistent import PersistentModel
from ...solver.tolerances import ZERO
from ...subproblem.recourse_form import RecourseForm
from ...subproblem.setup import Setup
from ...subproblem.work import counted_solve
from ..task import Task

_MOST_SCENARIOS, _MOST_INTEGER_SCENARIOS, _ONE_IN = 50, 5, 5
_MOST_SIZE, _LARGE_SCENARIO = 200_000, 50_000
_GAP, _MOST_NODES = 0.01, 200


@dataclass(frozen=True)
class Start:
    """A first stage, the number of scenarios that it was solved for, and the work of that."""

    point: Floats
    scenarios: int
    work: float


def starting_point(task: Task, weights: Floats, form: RecourseForm, setup: Setup) -> Start:
    """Where one scenario is large already, each variable starts at the unit that scaling gave it.

    It is only a guess: a plan at it is verified like any other.
    """
    assert task.scenarios is not None
    model, scenarios, first = task.model, task.scenarios, task.first_stage
    variables = model.variables
    guess = np.clip(form.units[: model.width], variables.lower, variables.upper)[first]
    if form.size > _LARGE_SCENARIO:
        return Start(guess, 0, 0.0)
    integer = variables.integer & first
    most = _MOST_INTEGER_SCENARIOS if integer.any() else _MOST_SCENARIOS
    count = max(1, min(most, len(scenarios) // _ONE_IN, _MOST_SIZE // form.size))
    chosen = np.random.default_rng(0).permutation(len(scenarios))[:count]
    chosen = np.union1d(chosen[1:], np.argmax(scenarios.in_set))

    relaxed = replace(model, variables=replace(variables, integer=integer))
    reformulated = setup.chain.apply(
        ExtensiveForm(relaxed, scenarios.take(chosen), False).model, task.fitted
    )
    costs = weights @ reformulated.scaled.costs
    request = Request(_GAP, should_stop=setup.limits.interrupted.is_set)
    if integer.any():
        request = replace(request, node_limit=_MOST_NODES)
    with closing(PersistentModel(setup.solver)) as loaded:
        program = loadable(reformulated.scaled)
        found, work = counted_solve(
            loaded, program, cost_factor(costs) * costs, request, setup.limits
        )
    if found.values is None:
        return Start(guess, len(chosen), work)
    values = np.where(np.abs(found.values) > ZERO, found.values, 0.0)
    plan = reformulated.invert(PrimalDual(values)).primal[: model.width]
    plan = np.clip(np.where(integer, np.round(plan), plan), variables.lower, variables.upper)
    return Start(plan[first], len(chosen), work)
