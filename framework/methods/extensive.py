"""The extensive form: all scenarios in one program."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..arrays import Floats
from ..reformulate.chance_constraints import with_chance_constraints
from ..reformulate.extensive_form import ExtensiveForm
from ..subproblem.answers import Answer, Scalarization
from ..subproblem.scalar_solver import ScalarSolver
from .direct import Direct, DirectSession
from .method import Method, MethodSession
from .reweighting import ReweightingSolver, program_solvers
from .task import Task, in_scenarios


class ExtensiveSession(DirectSession):
    def __init__(self, solver: ScalarSolver | ReweightingSolver, form: ExtensiveForm) -> None:
        super().__init__(solver)
        self._form = form

    def solve(self, levels: Sequence[Scalarization], caps: Floats) -> Answer:
        return in_scenarios(super().solve(levels, caps), self._form)


@dataclass(kw_only=True)
class Extensive(Method):
    """One program with a copy of the recourse for each scenario. It needs a finite set."""

    def for_task(self, task: Task) -> Method:
        return self if task.has_recourse else Direct()  # a static model is its own extensive form

    def refusal(self, task: Task) -> str | None:
        if task.scenarios is not None:
            return None
        cause = "measure.radius moves the samples" if task.has_radius else "this set is not finite"
        remedy = "leave the radius out" if task.has_radius else "uncertainty=scenarios"
        return (
            f"method=extensive needs a list of all the scenarios, and {cause}. Use method=ccg, "
            f"or {remedy}."
        )

    def start(self, task: Task) -> MethodSession:
        return self.start_workers(task, most=1, spare=False)[0]

    def start_workers(self, task: Task, most: int, spare: bool) -> list[MethodSession]:
        assert task.scenarios is not None
        form = ExtensiveForm(task.model, task.scenarios)
        model = with_chance_constraints(form, task.model)
        solvers = program_solvers(model, task.fitted, task.setup, most, spare)
        return [ExtensiveSession(solver, form) for solver in solvers]
