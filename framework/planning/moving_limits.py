"""An LP that stays loaded while the set moves, where only its rows' limits are uncertain.

The robust counterpart of a · x + b + y · u ≤ 0 is the same row with y · u at its largest over the
set, so a new set changes nothing but the limits. Each plan is verified in the user's units, and
its optimality by weak duality. Whatever does not hold is left to the scalar solver.
"""

import math
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import SolverError
from ..model.uncertain_model import UncertainModel
from ..solver import tolerances
from ..solver.interface import Program, Request, Status
from ..solver.persistent import PersistentModel
from ..subproblem.answers import Candidate
from ..subproblem.setup import Setup
from ..verify.verification import Residuals, Verification


def has_fixed_directions(model: UncertainModel) -> bool:
    """Whether the direction in which each row gets worse is the same for every plan."""
    static = model.dependence is None or not model.dependence.nnz
    in_limits = not (model.rows.terms.indices.any() or model.objective_rows.terms.indices.any())
    return static and in_limits and not model.has_recourse


class MovingLimits:
    """`slopes` has y for each uncertain row, and then for the objective if it is uncertain."""

    def __init__(self, model: UncertainModel, setup: Setup) -> None:
        rows = model.rows.followed_by(model.objective_rows)
        self._model, self._limits = model, setup.limits
        self._uncertain = np.flatnonzero(rows.uncertain)
        self._names = [model.place(row) for row in self._uncertain.tolist()]
        count = len(model.parameters.names)
        self.slopes = rows.slopes(np.zeros(model.width), count)[self._uncertain]
        self._constants, self._matrix = rows.base[:, [0]].toarray().ravel(), rows.base[:, 1:]
        self._magnitudes = abs(self._matrix)
        self._transposed, self._transposed_magnitudes = self._matrix.T, self._magnitudes.T
        self._costs = self._matrix[[-1]].toarray().ravel()
        variables, unset = model.variables, np.zeros(len(model.rows))
        self._program = Program(
            self._matrix[:-1], unset, unset, variables.lower, variables.upper, variables.integer
        )
        self._loaded, self._refused = PersistentModel(setup.solver), False
        limit, stop = setup.solver.time_limit, setup.limits.interrupted.is_set
        self._request = Request(time_limit=math.inf if limit is None else limit, should_stop=stop)

    @staticmethod
    def suits(model: UncertainModel, setup: Setup) -> bool:
        """Whether the model is an LP with one objective, and uncertain limits on inequalities."""
        return (
            setup.solver.accelerate
            and has_fixed_directions(model)
            and not any(model.measures)
            and not model.chance
            and len(model.objective_rows) == 1
            and not model.variables.integer.any()
            and not (model.equality & model.rows.uncertain).any()
        )

    def solve(self, centre: Floats, rise: Floats | float = 0.0) -> Candidate | None:
        """The optimum where each y · u may exceed y · centre by `rise`; None if it is unproven."""
        if self._refused:
            return None
        at_centre = self._constants.copy()
        at_centre[self._uncertain] += self.slopes @ centre
        constants = at_centre.copy()
        constants[self._uncertain] += rise
        upper = -constants[:-1]
        lower = np.where(self._model.equality, upper, -math.inf)
        program = replace(self._program, row_lower=lower, row_upper=upper)
        self._limits.spend()
        try:
            found = self._loaded.solve(program, self._costs, self._request)
        except SolverError:  # it takes the model only once that is scaled
            self._refused = True
            return None
        if found.status != Status.OPTIMAL or found.values is None or found.duals is None:
            return None
        plan = np.clip(found.values, program.lower, program.upper)
        return self._verified(plan, found.duals, at_centre, constants)

    def close(self) -> None:
        self._loaded.close()

    def _verified(
        self, plan: Floats, duals: Floats, at_centre: Floats, constants: Floats
    ) -> Candidate | None:
        products, terms = self._matrix @ plan, self._magnitudes @ np.abs(plan)
        sizes = terms + np.abs(at_centre) + np.abs(constants - at_centre) + np.finfo(float).tiny
        worst = products + constants
        excess = np.where(self._model.equality, np.abs(worst[:-1]), worst[:-1]) / sizes[:-1]
        violation = float(excess.max(initial=0.0))
        resolution = tolerances.resolution(products[-1:], terms[-1:])
        gap = products[-1] - self._bound(duals, constants[:-1])
        if not (violation <= tolerances.ROUND_OFF_IN_TERMS and abs(gap) <= resolution[0]):
            return None
        off = products + at_centre
        off[-1] -= worst[-1]
        judged = self._uncertain
        residuals = Residuals(self._names, off[judged], self.slopes, sizes[judged])
        slack = np.maximum(-worst - tolerances.FEASIBILITY * sizes, 0.0)[:-1]
        verification = Verification(products[-1:], terms[-1:], violation, "", slack, residuals)
        return Candidate(worst[-1:], 0.0, True, resolution, plan, verification, plan)

    def _bound(self, duals: Floats, constants: Floats) -> float:
        """The least of the Lagrangian over the variables' bounds, which no plan can beat."""
        multipliers = np.where(self._model.equality, -duals, np.maximum(-duals, 0.0))
        weights = np.append(multipliers, 1.0)
        reduced = self._transposed @ weights
        terms = self._transposed_magnitudes @ np.abs(weights)
        used = np.abs(reduced) > tolerances.ROUND_OFF_IN_TERMS * terms
        ends = np.where(reduced > 0, self._program.lower, self._program.upper)
        return float(multipliers @ constants + reduced[used] @ ends[used])
