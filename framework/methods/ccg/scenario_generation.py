"""Column-and-constraint generation (Zeng and Zhao 2013).

The master is the extensive form over the scenarios found so far. Each round looks for a scenario
in which its first stage has no recourse that is as good as the master claims.
"""

import math
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...arrays import ROUND_OFF, Floats, matrix
from ...cancellation import LimitReached
from ...errors import ModelError, SolverError
from ...model.primal_dual import ScenarioPlans
from ...model.scenario_set import ScenarioSet
from ...reformulate.decision_rules import DecisionRules, with_decision_rules
from ...reformulate.recession import recession_model
from ...solver.interface import Status
from ...solver.tolerances import FEASIBILITY, ROUND_OFF_IN_TERMS, ZERO
from ...subproblem.answers import Answer, Candidate, Scalarization
from ...subproblem.setup import Setup
from ...verify.in_scenarios import verify_in_scenarios
from ..decomposition import MOST_ROUNDS, Decomposition
from ..direct import Direct
from ..method import Method, needs_recourse
from ..task import Task
from .requirements import unmet_requirement
from .violated import violated_scenarios

_FEW_SLOPES = 1_000
_ACTIVITY = "adding scenarios"


@dataclass(kw_only=True)
class Ccg(Method):
    """Column-and-constraint generation, which adds a scenario wherever the plan fails in one.

    It is exact for the worst case over a finite or polyhedral set, and for a Wasserstein ball.
    """

    def for_task(self, task: Task) -> Method:
        return Direct() if task.moved_costs and not task.has_recourse else self

    def refusal(self, task: Task) -> str | None:
        if not task.has_recourse:
            return needs_recourse(self)
        if task.stage_count > 2:
            return "method=ccg takes two stages, and this model has more. Use method=extensive."
        if task.scenarios is not None and (coupling := task.coupling):
            return f"method=ccg cannot take {coupling} over these scenarios. Use method=extensive."
        if task.scenarios is not None and not task.worst_case.all():
            return (
                "method=ccg leaves out the scenarios that are not the worst, and under this "
                "measure every one counts. Use method=extensive or method=benders."
            )
        return unmet_requirement(task)

    def start(self, task: Task) -> "ScenarioGeneration":
        return ScenarioGeneration(task)


class ScenarioGeneration(Decomposition):
    def __init__(self, task: Task) -> None:
        super().__init__(task)
        fitted = task.fitted
        if task.scenarios is not None:
            self._members = task.scenarios.values[:1]
        elif fitted.members is not None:
            self._members = fitted.members
        else:
            shift = fitted.worst_case(sparse.csr_array(np.ones((1, len(fitted.names)))))[1]
            self._members = fitted.centre_values + shift.toarray()

    @property
    def scenarios(self) -> ScenarioSet:
        """Those of the master."""
        return self._task.samples_and(self._members)

    def _rounds(self, levels: Sequence[Scalarization], epsilon: Floats, setup: Setup) -> Answer:
        task = replace(self._task, setup=setup)
        self._incumbent = safe = self._affine_plan(levels, epsilon, setup)
        for _ in range(MOST_ROUNDS):
            answer = task.solve_extensive(levels, epsilon, scenarios=self.scenarios)
            self._report(_ACTIVITY, levels[0], answer.bound)
            if answer.status == Status.UNBOUNDED:
                ending, found = self._unbounded(levels, epsilon, task)
                if ending:
                    return ending
            elif answer.status != Status.OPTIMAL or answer.point is None:
                return answer
            elif safe and _as_good(safe, answer.point) and (ruled := self._following_rules(safe)):
                return replace(answer, point=ruled)
            else:
                try:
                    found, point = violated_scenarios(task, answer.point)
                except SolverError as error:
                    return Answer(Status.FAILED, message=str(error))
                if not len(found):
                    self._incumbent = point
                    self._report(_ACTIVITY, levels[0], answer.bound)
                    return replace(answer, point=point)
            if not self._add(found):
                cause = "a scenario that the master already has seems to be missing from it"
                return Answer(Status.FAILED, message=cause)
        return Answer(Status.FAILED, message=f"{MOST_ROUNDS} rounds of scenarios did not suffice")

    def _unbounded(
        self, levels: Sequence[Scalarization], epsilon: Floats, task: Task
    ) -> tuple[Answer | None, Floats]:
        """The answer where the model itself is unbounded, or else the scenarios that bound it."""
        rays = ScenarioGeneration(replace(task, model=recession_model(task.model)))
        linear = [Scalarization(level.weights) for level in levels]
        answer = rays.solve(linear, np.where(np.isfinite(epsilon), 0.0, math.inf))
        if answer.status != Status.OPTIMAL or answer.point is None:
            return Answer(answer.status, message=answer.message), rays._members
        found = answer.point.verification
        noise = FEASIBILITY * found.terms + ZERO * self._space.largest_costs
        if all(level.value(found.values + noise) >= 0 for level in linear):
            return None, rays._members
        bare = ScenarioGeneration(replace(task, model=task.model.without_objectives()))
        answer = bare.solve([Scalarization(np.zeros(1))], np.full(1, math.inf))
        status = Status.UNBOUNDED if answer.point else answer.status
        return Answer(status, message=answer.message), bare._members

    def _affine_plan(
        self, levels: Sequence[Scalarization], epsilon: Floats, setup: Setup
    ) -> Candidate | None:
        """The best first stage under affine rules, which is safe and gives an upper bound.

        It is worth its solve where that is small, or where a limit may cut the rounds short.
        """
        model, fitted, seconds = self._model, self._fitted, setup.limits.max_seconds
        free = ~model.first_stage & (model.variables.lower < model.variables.upper)
        is_small = free.sum() * np.count_nonzero(fitted.varying) <= _FEW_SLOPES
        if self._task.scenarios or any(model.measures) or not (is_small or math.isfinite(seconds)):
            return None
        dependence = sparse.csr_array(np.outer(free, fitted.varying))
        ruled = replace(model.static(), dependence=dependence)
        self._rules = DecisionRules.of(ruled, ~fitted.fixed)
        with suppress(ModelError, LimitReached):  # an equality that no rule can meet, or too many
            halved = replace(setup, limits=setup.limits.aside(seconds / 2))
            (solver,) = halved.scalar_solvers(with_decision_rules(ruled, fitted), fitted)
            with closing(solver):
                point = solver.solve(levels, epsilon).point
                return point and self._following_rules(point)
        return None

    def _following_rules(self, point: Candidate) -> Candidate | None:
        """The affine plan, with the recourse that its rules give in the master's scenarios.

        It is None where round-off in the rules is all that some constraint has there.
        """
        model, rules, scenarios = self._model, self._rules, self.scenarios
        shape = len(self._fitted.names), model.width
        slopes = matrix(point.plan[model.width :], rules.parameter, rules.variable, shape)
        shifts, at_centre = scenarios.values - self._fitted.centre_values, point.plan[: model.width]
        plans = at_centre + shifts @ slopes
        # A rule that reaches a bound of 0 misses it by the round-off of its terms.
        within = np.clip(plans, model.variables.lower, model.variables.upper)
        terms = np.abs(at_centre) + np.abs(shifts) @ abs(slopes)
        plans = np.where(np.abs(plans - within) <= ROUND_OFF_IN_TERMS * terms, within, plans)
        solved = ScenarioPlans(scenarios, np.where(np.abs(plans) > ROUND_OFF * terms, plans, 0.0))
        holds = verify_in_scenarios(model, solved).violation <= FEASIBILITY
        return replace(point, duals=None, recourse=solved) if holds else None

    def _add(self, found: Floats) -> bool:
        """Say whether any scenario was new."""
        known = len(self._members)
        for scenario in found:
            if not np.isclose(self._members, scenario, rtol=1e-11, atol=0).all(axis=1).any():
                self._members = np.vstack([self._members, scenario])
        return len(self._members) > known


def _as_good(safe: Candidate, relaxed: Candidate) -> bool:
    return bool(
        (safe.verification.values <= relaxed.verification.values + relaxed.resolution).all()
    )
