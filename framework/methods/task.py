"""What a method is given: a model, its uncertainty, and the means to solve parts of it."""

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Mask
from ..errors import OptionError, PluginError
from ..model.measure import PiecewiseMeasure, WorstInGroups
from ..model.primal_dual import PrimalDual, ScenarioPlans
from ..model.scenario_set import ScenarioSet
from ..model.uncertain_model import Objective, UncertainModel
from ..reformulate.chance_constraints import with_chance_constraints
from ..reformulate.epigraph import without_objective_constants
from ..reformulate.extensive_form import ExtensiveForm, outcomes_of_one_plan
from ..reformulate.integrality import objective_steps
from ..reformulate.over_samples import with_worst_over
from ..reformulate.recourse_sets import for_recourse
from ..solver.interface import Program, Solver, Status
from ..subproblem.answers import Answer, Candidate, Scalarization
from ..subproblem.objective_space import ObjectiveSpace
from ..subproblem.setup import Setup
from ..uncertainty.fitted import FittedSet
from ..verify.in_scenarios import verify_in_scenarios
from .regret import with_optima
from .reweighting import program_solvers


@dataclass(frozen=True)
class Task:
    """A model to be solved by a `Method`. Hedgerow makes it.

    Every objective is turned to be minimised, and its constant is set aside. Any tie-breaker counts
    as a further objective. `objectives`, `has_recourse`, `stage_count`, `first_stage`,
    `worst_case`, `coupling`, `scenarios`, `solver`, `seconds_left`, `scenario`, `solve_extensive`
    and `answer` are public.
    """

    model: UncertainModel
    fitted: FittedSet
    setup: Setup
    moved_costs: bool = False  # whether uncertain costs of the recourse changed its rows or stages

    @classmethod
    def of(cls, model: UncertainModel, fitted: FittedSet, setup: Setup) -> "Task":
        """The chain's substitutions are made once, here, so that all methods solve one model."""
        if model.has_tree and (fitted.members is None or model.has_radius):
            raise OptionError(
                f"problem.stages has {model.stage_count} stages, which need a scenario tree. Give "
                "uncertainty=scenarios and no measure.radius, or replace the stages by affine "
                "rules in problem.adjustable."
            )
        _check_chance(model, fitted)
        stated = with_optima(with_worst_over(model, fitted), setup)
        model, fitted = for_recourse(stated, fitted)
        moved_costs = stated.has_recourse and bool(
            model.sums or model.worst_costs or not model.has_recourse
        )
        model = setup.chain.substitute(model, fitted)
        later = replace(setup.chain, substitutions=(without_objective_constants,))
        return cls(model, fitted, replace(setup, chain=later), moved_costs)

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return self.model.objectives

    @property
    def has_recourse(self) -> bool:
        return self.model.has_recourse

    @property
    def stage_count(self) -> int:
        """1 for a static model, 2 for one with recourse, and more for a scenario tree."""
        return self.model.stage_count

    @property
    def first_stage(self) -> Mask:
        """Which variables are decided before the data is seen."""
        return self.model.first_stage

    @property
    def worst_case(self) -> Mask:
        """Which objectives are valued by their worst case, and not by a measure."""
        return np.array([not self.model.measure(k) for k in range(len(self.model.objective_rows))])

    @property
    def solver(self) -> Solver:
        return self.setup.solver

    @property
    def seconds_left(self) -> float:
        """Until the run's time limit. It is 0 once the user has interrupted the run."""
        return self.setup.limits.seconds_left

    @property
    def has_radius(self) -> bool:
        return self.model.has_radius

    @property
    def coupling(self) -> str | None:
        """What ties its scenarios together other than by a measure's pieces, in a few words.

        A method that solves the scenarios apart must refuse such a task.
        """
        if self.model.chance:
            return "problem.chance"
        for measure in filter(None, self.model.measures):
            if isinstance(measure, WorstInGroups):
                return "a measure of the worst case over the other parts of a product"
            if not isinstance(measure, PiecewiseMeasure):
                return f"the {measure.description}"
        return None

    @cached_property
    def scenarios(self) -> ScenarioSet | None:
        """All the scenarios that need a recourse, or None where they cannot be listed."""
        samples, fitted = self.model.scenarios, self.fitted
        if fitted.members is None or self.has_radius:
            return None
        if samples is not None and fitted.lists_samples and fitted.scale == 1:
            return replace(samples, in_set=np.ones(len(samples), dtype=bool))
        return self.samples_and(fitted.members)

    def samples_and(self, members: Floats) -> ScenarioSet:
        """The samples, where a measure needs them, and these members of the set."""
        if self.model.scenarios is not None and any(self.model.measures):
            return self.model.in_tree(self.model.scenarios.with_members(members))
        return self.model.in_tree(ScenarioSet.of_members(members))

    @cached_property
    def space(self) -> ObjectiveSpace:
        model, rows = self.model, self.model.objective_rows
        if model.has_recourse and self.scenarios is not None:  # whole in each scenario will do
            worst = np.flatnonzero(rows.uncertain & self.worst_case).tolist()
            outcomes = {k: outcomes_of_one_plan(model, k, self.scenarios.values) for k in worst}
            model = replace(model, outcomes=outcomes)
        costs = rows.at(self.fitted.centre_values)[:, 1:].toarray()
        steps = objective_steps(model, self.fitted)
        return ObjectiveSpace.of(model.objectives, model.constants, steps, costs)

    def scenario(self, values: ArrayLike) -> tuple[Program, Floats]:
        """The model at these values of the parameters, and its objectives as rows over [1, x]."""
        model, variables, point = self.model, self.model.variables, np.asarray(values, dtype=float)
        rows = model.rows.at(point)
        upper = -rows[:, [0]].toarray().ravel()
        lower = np.where(model.equality, upper, -math.inf)
        program = Program(
            rows[:, 1:], lower, upper, variables.lower, variables.upper, variables.integer
        )
        return program, model.objective_rows.at(point).toarray()

    def solve_extensive(
        self,
        levels: Sequence[Scalarization],
        caps: Floats,
        *,
        scenarios: ScenarioSet | None = None,
        first_stage: Floats | None = None,
    ) -> Answer:
        """Solve a subproblem as one program.

        Args:
            levels, caps: As for `MethodSession.solve`.
            scenarios: Use only these, such as `task.scenarios.take(…)`.
            first_stage: Fix the first stage as in this plan.
        """
        model, scenarios = self.model, self.scenarios if scenarios is None else scenarios
        assert scenarios is not None, "The scenarios of this task cannot be listed."
        if (coupling := self.coupling) and model.scenarios is not None:
            samples = model.scenarios.values
            if not np.array_equal(scenarios.values[: len(samples)], samples):
                raise PluginError(
                    f"The method left out some scenarios, and {coupling} needs them all. Let it "
                    "refuse a task that has a `coupling`."
                )
        if first_stage is not None:
            model = replace(model, variables=model.variables.fixing(model.first_stage, first_stage))
        form = ExtensiveForm(model, scenarios)
        (solver,) = program_solvers(with_chance_constraints(form, model), self.fitted, self.setup)
        with closing(solver):
            return in_scenarios(solver.solve(levels, caps), form)

    def answer(self, levels: Sequence[Scalarization], plans: Floats, bound: float) -> Answer:
        """The answer of a method that has found its own plans. It is optimal if its gap is closed.

        Args:
            levels: Those that were asked for.
            plans: A row of all the variables for each of `scenarios`.
            bound: A proven lower bound on the first level.
        """
        point = self.candidate(np.asarray(plans, dtype=float))
        gap = self.space.gap(levels[0], point, bound)
        is_closed = gap <= self.solver.gap
        status = Status.OPTIMAL if is_closed else Status.TIME_LIMIT
        return Answer(status, replace(point, gap=gap, proven=is_closed), bound)

    def candidate(self, plans: Floats) -> Candidate:
        """The point of these plans, a row for each of `scenarios`, with its verification."""
        assert self.scenarios is not None
        solved = ScenarioPlans(self.scenarios, plans)
        point = self.space.candidate(verify_in_scenarios(self.model, solved), plans[0], plans[0])
        return replace(point, recourse=solved)


def _check_chance(model: UncertainModel, fitted: FittedSet) -> None:
    if model.chance and model.has_tree:
        raise OptionError(
            "problem.chance takes at most two stages. Leave it out, and give each of its "
            "constraints a variable for the shortfall, with a cost."
        )
    is_plain = fitted.lists_samples and not model.has_radius
    if model.chance and model.has_recourse and not is_plain:
        raise OptionError(
            "With recourse, problem.chance needs the samples as the only scenarios. Give "
            "uncertainty=scenarios, with samples of all the uncertain data and no measure.radius."
        )


def in_scenarios(answer: Answer, form: ExtensiveForm) -> Answer:
    """An answer of the extensive form as one of the model that it was made from."""
    if (point := answer.point) is None:
        return answer
    solved = form.invert(PrimalDual(point.plan, point.duals))
    duals = None if solved.duals is None else solved.duals.sum(axis=0)
    return replace(answer, point=replace(point, plan=solved.plans[0], duals=duals, recourse=solved))
