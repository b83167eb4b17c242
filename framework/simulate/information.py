"""The values of the stochastic solution and of perfect information (Birge and Louveaux 2011)."""

import math
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..cancellation import checkpoint
from ..errors import SolverError, note
from ..methods.auto import Auto
from ..methods.task import Task
from ..methods.verified import solve_once
from ..model.scenario_set import ScenarioSet
from ..model.uncertain_model import UncertainModel
from ..solver.interface import Status
from ..subproblem.known_optima import known_optima
from ..subproblem.recourse import RecourseSolver, second_stage
from ..subproblem.setup import Setup
from ..uncertainty.fitted import FittedSet
from ..verify.violations import values_of, violations


def values_of_information(
    model: UncertainModel, fitted: FittedSet, least: float, setup: Setup
) -> dict[str, float]:
    """For the first objective, whose best mean is `least`.

    The stochastic solution is worth what it gains on the first stage that is best for the mean of
    the samples. Perfect information is worth what knowing each sample beforehand would gain.
    """
    measure, first, samples = model.measure(0), model.objectives[0], model.scenarios
    if measure is None or measure.radius or samples is None or not model.has_recourse:
        note("measure.values_of_information needs problem.first_stage, and no radius.")
        return {}
    is_nested = any(part.lists_samples for part in fitted.parts)
    if len(measure.pieces) != 1 or model.chance or is_nested:
        note(
            "measure.values_of_information needs the plain mean of the first objective, with no "
            "chance constraints and no product of scenarios and other sets."
        )
        return {}
    checkpoint("values of information")
    model = replace(model, objectives=(first,), measures=(measure,)).without_tie_breaker()
    setup = setup.aside()

    solver = RecourseSolver(setup.solver, setup.limits)
    optima = known_optima(model, 0, samples.values, solver, "values of information")
    wait_and_see = float(optima @ samples.probabilities)
    metrics = {f"value_of_perfect_information.{first.name}": least - wait_and_see}

    # The centre of a model that was built per scenario is its build at the mean of the data.
    is_centred = fitted.lists_samples and fitted.scale == 1
    mean_data = fitted.centre_values if is_centred else samples.probabilities @ samples.values
    for_the_mean = setup.with_known_data(model, fitted, mean_data, 0)
    setup.limits.checkpoint()
    point = for_the_mean.point
    mean = _mean_with_first_stage(model, fitted, point.plan, setup) if point else math.inf
    if math.isfinite(mean):
        return metrics | {f"value_of_stochastic_solution.{first.name}": mean - least}
    note(
        "The plan for the mean of the samples has no recourse in some of them, or elsewhere in the "
        "set. So the value of the stochastic solution is infinite, and is left out."
    )
    return metrics


def _mean_with_first_stage(
    model: UncertainModel, fitted: FittedSet, plan: Floats, setup: Setup
) -> float:
    """It is infinite unless the first stage has a recourse wherever the solved plan must."""
    assert model.scenarios is not None
    if model.stage_count == 2 and fitted.lists_samples and fitted.scale == 1:
        return _mean_of_best(second_stage(model, plan), model.scenarios, setup)
    variables = model.variables.fixing(model.first_stage, plan[: model.width])
    task = Task.of(replace(model, variables=variables), fitted, setup)
    answer = solve_once(Auto(), task, np.ones(1))
    setup.limits.checkpoint()
    if answer.status == Status.INFEASIBLE:
        return math.inf
    if answer.status != Status.OPTIMAL or answer.point is None:
        raise SolverError(f"The solve for the plan of the mean ended as {answer.status}.")
    return float(answer.point.values[0])


def _mean_of_best(model: UncertainModel, samples: ScenarioSet, setup: Setup) -> float:
    solver = RecourseSolver(setup.solver, setup.limits)
    plans = solver.solve(model, np.ones(1), samples.values, "values of information")
    if violations(model, plans, samples.values).any():
        return math.inf
    return float(values_of(model.objective_rows, plans, samples.values)[0] @ samples.probabilities)
