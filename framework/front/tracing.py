"""Tracing one front: setting up the gateway, running the scalarizer, and choosing the plan."""

import numpy as np

from ..algorithms.limits import Budget, LimitReached
from ..errors import OptionError
from ..model.uncertain_model import UncertainModel
from ..solver.base import Solver
from ..uncertainty.fitted import FittedSet
from .answers import Candidate, PayoffTable
from .base import ObjectiveScalarizer
from .dominance import nondominated, tolerances
from .gateway import Gateway, NoFront
from .parallel import Workshop

_MOST_STEPS = 1e7


class Tracing:
    """One front under way. `points` and `choose` work at any moment, also after an interruption."""

    def __init__(
        self,
        model: UncertainModel,
        fitted: FittedSet,
        solver: Solver,
        budget: Budget,
        exact: bool = False,
    ) -> None:
        self._workshop = Workshop(model, fitted, solver, budget, 0.0 if exact else solver.gap)
        self.gateway = Gateway(self._workshop, self._workshop.answerers[0])
        self.solved_alone = self._workshop.solved_alone
        self.no_front: NoFront | None = None
        self._stages = [answerer.stages for answerer in self._workshop.answerers]
        self._budget, self._exact = budget, exact
        self._preferred: list[Candidate] = []

    @property
    def solver_seconds(self) -> float:
        return sum(stages.engine.solver_seconds for stages in self._stages)

    def run(self, scalarizer: ObjectiveScalarizer) -> None:
        try:
            scalarizer.check(self.gateway)
            self._check_resolution()
            self.gateway.payoff_table()
            self._preferred = list(scalarizer.preferred(self.gateway))
            self._budget.begin("front")
            scalarizer.trace(self.gateway)
        except NoFront as ending:
            self.no_front = ending
        except LimitReached:
            pass
        finally:
            for stages in self._stages:
                stages.engine.close()

    def _check_resolution(self) -> None:
        """Refuse an exact front whose points a solver could not tell apart."""
        objectives = self.gateway.objectives
        for objective, steps in zip(objectives, self._stages[0].coarseness, strict=False):
            if self._exact and len(objectives) > 1 and steps > _MOST_STEPS:
                raise OptionError(
                    f"{objective.name} has a term of about {steps:.0e} times the step between its "
                    f"values, and past {_MOST_STEPS:.0e} a solver may miss a point of an exact "
                    "front. Round its coefficients to fewer digits, or use epsilon_constraint."
                )

    def points(self) -> list[Candidate]:
        found = [point for stages in self._stages for point in stages.pool.points]
        found = [point for point in found if point.proven or not self._exact]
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
        table = self._workshop.table or PayoffTable(tuple(points))
        return points.index(table.most_balanced(eligible or points))
