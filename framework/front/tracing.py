"""Tracing one front: setting up the gateway, running the scalarizer, and choosing the plan."""

import os

import numpy as np

from ..compiler.model import CompiledModel
from ..counterpart.derive import derive
from ..evaluation.check import Checker
from ..solver.base import Solver, Status
from ..solver.engine import Engine
from ..solver.scaled import scale
from ..uncertainty.fitted import FittedSet
from .answers import Candidate, PayoffTable
from .base import ObjectiveScalarizer
from .budget import Budget, Halt
from .dominance import nondominated, tolerances
from .gateway import Gateway, NoFront
from .questions import Answerer
from .stages import StageSolver
from .steps import goal_steps


def cores(solver: Solver) -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return solver.threads or usable or 1


class Tracing:
    """One front under way. `points` and `choose` work at any moment, also after an interruption."""

    def __init__(
        self,
        model: CompiledModel,
        fitted: FittedSet,
        solver: Solver,
        budget: Budget,
        exact: bool = False,
    ) -> None:
        self.scaled = scale(derive(model, fitted))
        self.no_front: NoFront | None = None
        self._budget, self._exact = budget, exact
        self._preferred: list[Candidate] = []
        variables, steps = len(model.variables.names), goal_steps(self.scaled.counterpart)
        self._engine = Engine(self.scaled.program, solver, cores(solver), budget.interrupted.is_set)
        self._stages = StageSolver(
            self.scaled, self._engine, budget, 0.0 if exact else solver.gap, steps
        )
        checker = Checker(model, fitted, self.scaled.units[:variables])
        answerer = Answerer(self._stages, checker, budget, variables, len(model.objectives))
        self.gateway = Gateway(model.objectives, steps, answerer, budget)

    @property
    def solver_seconds(self) -> float:
        return self._engine.solver_seconds

    @property
    def solved_alone(self) -> list[bool]:
        """For each objective, whether its own optimum was proven."""
        done = [answer.status == Status.OPTIMAL for answer in self.gateway._anchors]
        return done + [False] * (len(self.gateway.objectives) - len(done))

    def run(self, scalarizer: ObjectiveScalarizer) -> None:
        try:
            scalarizer.check(self.gateway)
            self.gateway.payoff_table()
            self._preferred = list(scalarizer.preferred(self.gateway))
            self._budget.begin("front")
            scalarizer.trace(self.gateway)
        except NoFront as ending:
            self.no_front = ending
        except Halt:
            pass
        finally:
            self.close()

    def close(self) -> None:
        self._engine.close()

    def points(self) -> list[Candidate]:
        found = [point for point in self._stages.ledger.points if point.proven or not self._exact]
        if self.no_front or not found:
            return []
        return nondominated(found, tolerances(found, self.gateway.steps))

    def choose(self, points: list[Candidate], objective: int | None) -> int:
        """The best point in one objective, or else the most balanced of the preferred."""
        if objective is not None:
            return int(np.argmin([point.values[objective] for point in points]))
        # A preferred point may have been matched or beaten by a later one.
        slack = tolerances(points, self.gateway.steps)
        eligible = [
            point
            for point in points
            if any((point.values <= liked.values + slack).all() for liked in self._preferred)
        ]
        table = self.gateway._table or PayoffTable(tuple(points))
        return points.index(table.most_balanced(eligible or points))
