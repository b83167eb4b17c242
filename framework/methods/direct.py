"""A static model is solved directly, as its robust counterpart."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..arrays import Floats
from ..reformulate.extensive_form import with_outcomes
from ..subproblem.answers import Answer, Scalarization
from ..subproblem.scalar_solver import ScalarSolver
from .method import Method, MethodSession
from .reweighting import ReweightingSolver, program_solvers
from .task import Task


class DirectSession(MethodSession):
    def __init__(self, solver: ScalarSolver | ReweightingSolver) -> None:
        self._solver = solver

    def solve(self, levels: Sequence[Scalarization], caps: Floats) -> Answer:
        return self._solver.solve(levels, caps)

    def learn_from(self, other: MethodSession) -> None:
        assert isinstance(other, DirectSession)
        if isinstance(self._solver, ScalarSolver) and isinstance(other._solver, ScalarSolver):
            self._solver.pool.learn_from(other._solver.pool)

    def close(self) -> None:
        self._solver.close()


@dataclass(kw_only=True)
class Direct(Method):
    @property
    def name(self) -> str:
        return "direct"

    def refusal(self, task: Task) -> str | None:
        return "The model has recourse. Leave method out." if task.has_recourse else None

    def start(self, task: Task) -> MethodSession:
        return self.start_workers(task, most=1, spare=False)[0]

    def start_workers(self, task: Task, most: int, spare: bool) -> list[MethodSession]:
        solvers = program_solvers(with_outcomes(task.model), task.fitted, task.setup, most, spare)
        return [DirectSession(solver) for solver in solvers]
