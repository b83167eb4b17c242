"""What every solve of a run shares."""

from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Floats
from ..model.uncertain_model import UncertainModel
from ..reformulate.chain import Chain
from ..reformulate.counterpart.derive import RobustCounterpart
from ..reformulate.epigraph import without_objective_constants
from ..reformulate.presolve import Presolve
from ..reformulate.scaling import Scaling
from ..solver.interface import Program, Solver
from ..uncertainty.fitted import FittedSet
from .answers import Answer, Scalarization
from .instance import Instance
from .limits import Limits
from .parallel import share_of_cores
from .scalar_solver import ScalarSolver

DETERMINISTIC = Chain(
    (without_objective_constants,), (), RobustCounterpart(), (Presolve(), Scaling())
)
"""The chain for a model with nothing uncertain left in it."""

_LARGE_RULES = 50_000  # entries in the matrix


@dataclass(frozen=True)
class Setup:
    """The one place that makes scalar solvers. They take models that have no recourse left."""

    chain: Chain
    solver: Solver
    limits: Limits

    def aside(self, **options: Any) -> "Setup":
        """For solves that are no part of the front, perhaps with other options of the solver."""
        return replace(self, solver=replace(self.solver, **options), limits=self.limits.aside())

    def scalar_solvers(
        self,
        model: UncertainModel,
        fitted: FittedSet,
        most: int = 1,
        spare: bool = False,
    ) -> list[ScalarSolver]:
        """One for each worker that is worthwhile, up to `most`. Each has its own session."""
        assert not model.has_recourse
        reformulated = self.chain.apply(model, fitted)
        program = reformulated.scaled.program
        size = program.matrix.nnz, int(program.integer.sum())
        workers, threads = share_of_cores(self.solver, *size, most, spare)
        instances = (
            Instance(reformulated, fitted, self.solver, self.limits) for _ in range(workers)
        )
        interior_points = _suits_interior_points(reformulated.stated, program)
        return [ScalarSolver(instance, threads, interior_points) for instance in instances]

    def minimise(
        self, model: UncertainModel, fitted: FittedSet, weights: Floats, least_size: float = 0.0
    ) -> Answer:
        """One solve, for which nothing stays loaded. Any tie-breakers follow it."""
        (solver,) = self.scalar_solvers(model, fitted)
        with closing(solver):
            padded = np.pad(weights, (0, len(solver.instance.space.steps) - len(weights)))
            return solver.solve([Scalarization(padded, least_size)])

    def with_known_data(
        self, model: UncertainModel, fitted: FittedSet, values: Floats, objective: int
    ) -> Answer:
        """One objective's optimum where the parameters are known beforehand to have `values`."""
        weights = np.eye(len(model.objectives))[objective]
        return self.minimise(model.nominal(), fitted.only(values), weights)


def _suits_interior_points(model: UncertainModel, program: Program) -> bool:
    """The LP of affine rules is so degenerate that the simplex method stalls on a large one."""
    is_lp = not (program.integer.any() or program.cones)
    return model.has_rules and is_lp and program.matrix.nnz >= _LARGE_RULES
