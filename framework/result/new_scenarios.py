"""Following a plan in scenarios for which the user's model has to be built first."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Mask, matrix
from ..errors import ModelError
from ..io.pyomo.compile import ModelReader, built
from ..io.pyomo.expansion.collector import is_auxiliary
from ..io.pyomo.names import few
from ..io.pyomo.objectives import read_objectives
from ..io.pyomo.per_scenario.merging import Merged
from ..io.pyomo.per_scenario.reader import ScenarioReader
from ..io.pyomo.problem import Problem
from ..model.primal_dual import ScenarioPlans
from ..model.uncertain_model import Objective, UncertainModel
from ..planning.finite_set import set_of
from ..simulate.affine_policy import AffinePolicy
from ..simulate.policy import Policy
from ..simulate.recourse_policy import RecoursePolicy, find_rows
from ..uncertainty.fitted import FittedSet
from ..verify.verification import Verifier

_SAME_CHECKSUM = 1e-11
_REMEDY = "Give the model and the options that the plan was solved with."


@dataclass(frozen=True)
class Followed:
    """A policy, and some scenarios in the terms of its model.

    Attributes:
        scenarios: A row of that model's parameters for each.
        variables: Their names.
        present: Which of them each scenario has; or one row, for all scenarios.
    """

    policy: Policy
    scenarios: Floats
    variables: Sequence[str]
    present: Mask


def reader_for(
    problem: Problem,
    objectives: Sequence[Objective],
    parameters: Sequence[str],
    samples: Floats,
    checksums: Floats | None,
) -> ScenarioReader:
    """The reader of a problem that is given for a result, if it is the one that was solved."""
    if not isinstance(problem, Problem):
        raise ModelError(f"problem is a {type(problem).__name__}. Give a Problem.")
    problem, names = built(problem), [objective.name for objective in objectives]
    stated = {each.component.name: each for each in read_objectives(problem, problem.model)}
    if names[0] not in stated:
        raise ModelError(f"The model has no objective {names[0]}. {_REMEDY}")
    kept = [stated[name] for name in names if name in stated]
    problem = replace(problem, objectives=kept, tie_breaker=None, samples=samples)
    reader = ModelReader(problem, probes=False).per_scenario()
    if list(own := reader.outline.parameters.names) != list(parameters):
        raise ModelError(
            f"The plan's uncertain data is {few(parameters)}, and that of the problem is "
            f"{few(own) or 'nothing'}. {_REMEDY}"
        )
    if checksums is None:
        return reader
    for model, checksum in zip(reader.models(samples), checksums, strict=True):
        if not np.isclose(model.checksum, checksum, rtol=_SAME_CHECKSUM, atol=1e-9):
            raise ModelError(
                f"In {model.label}, the model is not the one that was solved. {_REMEDY}"
            )
    return reader


def followed_after_building(
    policy: Policy,
    variables: Sequence[str],
    present: Mask | None,
    reader: ScenarioReader,
    samples: Floats,
    new: Floats,
) -> Followed:
    """Restate the policy on one model for its own `samples` and the `new` scenarios.

    Those may bring further variables, constraints and derived parameters. `present` says which of
    the policy's `variables` each sample has, unless all have all.
    """
    merged, count = reader.merged(samples, new), len(samples)
    model = _with_objectives(merged.model.without_tie_breaker(), policy.objectives)
    fitted = set_of(model.parameters, merged.values[0], merged.values[:count])
    first, known = np.array(model.variables.names)[model.first_stage], set(variables)
    if unknown := [name for name in first if name not in known and not is_auxiliary(name)]:
        raise ModelError(f"The plan has no value for the variable {unknown[0]}. {_REMEDY}")
    plan = np.where(model.first_stage, _by_name(policy.plan[None], variables, model)[0], 0.0)
    restated: Policy
    if isinstance(policy, RecoursePolicy) and model.stage_count == policy.model.stage_count:
        solved = policy.solved and _solved_in(merged, count, policy.solved, variables, present)
        model = replace(model, measures=policy.model.measures)
        restated = replace(policy, fitted=fitted, plan=plan, model=model, solved=solved)
    elif isinstance(policy, AffinePolicy) and not model.has_recourse:
        restated = _static_policy(policy, model, fitted, plan)
    else:
        raise ModelError(f"The problem has other stages than the plan. {_REMEDY}")
    chosen = slice(count, count + len(new))
    return Followed(restated, merged.values[chosen], model.variables.names, merged.present[chosen])


def _with_objectives(model: UncertainModel, objectives: tuple[Objective, ...]) -> UncertainModel:
    """`measure.against` puts a copy of the first objective in the second place."""
    rows = model.objective_rows
    if len(objectives) == len(rows) + 1 and objectives[1].name.startswith(objectives[0].name):
        rows = rows.take(np.arange(1)).followed_by(rows)
    if len(objectives) != len(rows):
        raise ModelError(f"The problem has other objectives than the plan. {_REMEDY}")
    return replace(model, objectives=objectives, objective_rows=rows)


def _by_name(plans: Floats, variables: Sequence[str], model: UncertainModel) -> Floats:
    """Plans over other `variables` as plans of the model. Values of the same name add up."""
    numbers: dict[str, int] = {}
    old, new = (
        np.array([numbers.setdefault(name, len(numbers)) for name in names])
        for names in (variables, model.variables.names)
    )
    totals = plans @ matrix(1.0, np.arange(len(old)), old, (len(old), len(numbers)))
    return np.asarray(totals[:, new])


def _solved_in(
    merged: Merged,
    count: int,
    solved: ScenarioPlans,
    variables: Sequence[str],
    present: Mask | None,
) -> ScenarioPlans:
    """The plans of the samples. A variable that a sample lacks takes any value in its bounds."""
    bounds = merged.model.variables
    own = sum(not is_auxiliary(name) for name in merged.model.parameters.names)
    rows = find_rows(merged.values[:count, :own], solved.scenarios.values[:, :own])
    plans = solved.plans
    if present is not None:  # of two columns with one name, a sample has one
        counts = Counter(variables)
        is_twice = np.array([counts[name] > 1 for name in variables])
        plans = np.where(is_twice & ~present[rows], 0.0, plans)
    plans = np.clip(_by_name(plans, variables, merged.model), bounds.lower, bounds.upper)
    plans = np.where(bounds.integer & ~merged.present[rows], np.rint(plans), plans)
    return ScenarioPlans(replace(solved.scenarios, values=merged.values[rows]), plans)


def _static_policy(
    policy: AffinePolicy, model: UncertainModel, fitted: FittedSet, plan: Floats
) -> AffinePolicy:
    """An objective's residual is counted from the value that was reported."""
    verification = Verifier(model, fitted).verify(plan)
    residuals = verification.residuals
    shifts = {
        model.objective_name(k): value - policy.reported[k]
        for k, value in enumerate(verification.values.tolist())
    }
    at_centre = residuals.at_centre + [shifts.get(name, 0.0) for name in residuals.names]
    residuals = replace(residuals, at_centre=at_centre)
    return replace(policy, fitted=fitted, plan=plan, residuals=residuals)
