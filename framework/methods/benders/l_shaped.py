"""Benders' method, or the L-shaped method (Van Slyke and Wets 1969).

The best outcome of a scenario is convex in the first stage, and the duals of its recourse LP give
a tangent. A master problem collects those as cuts, and its optimum is a lower bound. Each first
stage that is tried gives a plan, which is verified. Whatever does not hold here is left to the
extensive form.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...cancellation import LimitReached
from ...errors import ModelError, SolverError
from ...reformulate import extensive_form
from ...solver.interface import Status
from ...subproblem.answers import Answer, Scalarization
from ...subproblem.setup import Setup
from ..decomposition import Decomposition
from ..extensive import Extensive
from ..method import Method, MethodSession, needs_recourse
from ..task import Task
from .budget import Budget
from .endings import NotPaying, Unreliable
from .knowledge import Knowledge
from .later_levels import caps_that_keep, efficiency_test
from .level_search import LevelSearch
from .scenario_solves import ScenarioSolves, is_linking
from .split import Split, has_one_outcome
from .starting_point import starting_point

_MOST_EFFICIENCY_TESTS = 3
_NAME = "Benders' method"


@dataclass(kw_only=True)
class Benders(Method):
    """Benders' method, which solves each scenario apart and gathers cuts on the first stage."""

    def refusal(self, task: Task) -> str | None:
        if not task.has_recourse:
            return needs_recourse(self)
        if task.stage_count > 2:
            return "method=benders takes two stages, and this model has more. Use method=extensive."
        if task.has_radius:
            return "method=benders takes no measure.radius. Use method=ccg."
        if task.scenarios is None:
            return "method=benders needs a list of all the scenarios. Use method=ccg."
        if task.coupling:
            return f"method=benders cannot take {task.coupling}. Use method=extensive."
        model, variables = task.model, task.model.variables
        is_binary = variables.integer & (variables.lower >= 0) & (variables.upper <= 1)
        others = np.flatnonzero(is_linking(model) & ~is_binary)
        if model.first_stage.all():
            need = "a variable in the second stage"
        elif model.integer_recourse.any() and len(others):
            name = variables.names[others[0]]
            need = f"a binary first stage where the recourse has integers, and {name} is not binary"
        elif model.integer_recourse.any() and not has_one_outcome(model):
            need = "continuous recourse where several objectives compete for it"
        else:
            return None
        return f"method=benders needs {need}. Use method=extensive."

    def start(self, task: Task) -> MethodSession:
        return BendersSession(task)


class BendersSession(Decomposition):
    """With a `budget`, it hands over to the extensive form once that is used up."""

    def __init__(self, task: Task, budget: Budget | None = None) -> None:
        super().__init__(task)
        self._budget, self._split = budget, Split(task)
        self._solves = ScenarioSolves(self._split, task.solver)
        self._known: Knowledge | None = None
        self._extensive: MethodSession | None = None

    def close(self) -> None:
        self._solves.close()
        if self._known:
            self._known.master.close()
        if self._extensive:
            self._extensive.close()

    def fallback(self) -> Method | None:
        return Extensive() if self._extensive else None

    def solve(self, levels: Sequence[Scalarization], caps: Floats) -> Answer:
        if self._extensive:
            return self._extensive.solve(levels, caps)
        try:
            return super().solve(levels, caps)
        except NotPaying:
            pass
        except (Unreliable, ModelError, SolverError) as doubt:
            self._bound = -math.inf
            if not extensive_form_fits(self._task):
                cause = f"in {_NAME}, {doubt}, and the extensive form is too large to take over"
                return self._with_own_plan(Answer(Status.FAILED, message=cause), levels[0])
        self.close()
        self._known, self._extensive = None, Extensive().start(self._task)
        try:
            answer = self._extensive.solve(levels, caps)
        except LimitReached:
            answer = Answer(Status.TIME_LIMIT)
        return self._with_own_plan(answer, levels[0])

    def _with_own_plan(self, answer: Answer, level: Scalarization) -> Answer:
        """An answer that was cut short, with the better of the two methods' plans and bounds."""
        points = [point for point in (answer.point, self._incumbent) if point]
        if answer.status not in (Status.TIME_LIMIT, Status.FAILED) or not points:
            return answer
        best = min(points, key=lambda point: float(level.value(point.verification.values)))
        bound = max(answer.bound, self._bound)
        point = replace(best, gap=self._space.gap(level, best, bound), proven=False)
        return replace(answer, point=point, bound=bound)

    def _rounds(self, levels: Sequence[Scalarization], epsilon: Floats, setup: Setup) -> Answer:
        known = self._known or self._begin(levels[0], setup)

        def searched(level: Scalarization, caps: Floats) -> LevelSearch:
            def report(search: LevelSearch) -> None:
                self._incumbent = search.incumbent or self._incumbent
                self._report(_NAME, levels[0], search.bound if level is levels[0] else -math.inf)
                if self._budget:
                    self._budget.check(known.work, search.gap)

            if self._budget:
                self._budget.add_level()
            search = LevelSearch(self._task, known, level, caps, setup, report)
            try:
                search.run()
            finally:
                self._incumbent = search.incumbent or self._incumbent
            if search.incumbent:
                known.keep(search.incumbent)
            return search

        level, given, tests = levels[0], list(levels[1:]), 0
        search = searched(level, epsilon)
        if search.incumbent is None:
            return Answer(Status.INFEASIBLE)
        multipliers = search.multipliers()
        while point := search.incumbent:
            test = efficiency_test(self._space, level, point, search.bound, self._gap)
            following = given.pop(0) if given else test
            tests += following is test
            if following is None or tests > _MOST_EFFICIENCY_TESTS:
                value = float(levels[0].value(point.verification.values))
                point = replace(point, proven=following is None, multipliers=multipliers)
                return Answer(Status.OPTIMAL, point, min(self._bound, value))
            level, epsilon = following, caps_that_keep(level, point, epsilon)
            search = searched(level, epsilon)
        raise Unreliable("a later level has lost its plan")

    def _begin(self, level: Scalarization, setup: Setup) -> Knowledge:
        self._report(_NAME, level, -math.inf)
        start = starting_point(self._task, level.weights, self._solves.form, setup)
        known = self._known = Knowledge(self._task, self._split, self._solves, start, setup)
        if self._budget:
            self._budget.estimate(start, len(self._split.values), self._solves.work / known.rounds)
        return known


def extensive_form_fits(task: Task) -> bool:
    entries = len(task.scenarios or ()) * extensive_form.size_per_scenario(task.model)
    return entries <= extensive_form.MOST_ENTRIES
