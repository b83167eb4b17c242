"""Pilot solves of the LP relaxation, for the sets that face the plan."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, row_extremes, widen
from ..model.uncertain_model import UncertainModel
from ..reformulate.counterpart.derive import derive
from ..reformulate.scaling import scale
from ..solver.base import Solver, Status
from ..solver.engine import Engine, Subproblem
from ..uncertainty.canonical import CanonicalSet
from ..uncertainty.evidence import PilotPlan, WorstScenarios
from ..uncertainty.fitted import FittedSet
from ..uncertainty.region import Region

_MOST_ROUNDS = 500
_CLOSE_ENOUGH = 0.003  # of a row's protection; a pilot only has to show directions


def solve_pilots(
    model: UncertainModel,
    solver: Solver,
    should_stop: Callable[[], bool],
    placed: FittedSet,
    protection: Region | WorstScenarios | None,
) -> list[PilotPlan]:
    """The best plan of the relaxation for each objective that has one."""
    model = model.in_epigraph_form()
    if isinstance(protection, Region):
        placed = replace(placed, shape=CanonicalSet.of(protection, placed.shape.dimension))
    pilot = _Pilot(model, solver, should_stop, placed)
    try:
        worst = None if isinstance(protection, Region) else protection
        plans = [pilot.solve(objective, worst) for objective in range(len(model.objectives))]
    finally:
        pilot.engine.close()
    return [plan for plan in plans if plan]


class _Pilot:
    def __init__(
        self,
        model: UncertainModel,
        solver: Solver,
        should_stop: Callable[[], bool],
        placed: FittedSet,
    ) -> None:
        self._placed, self._variables, self._height = (
            placed,
            len(model.variables.names),
            len(model.rows),
        )
        self._scaled = scaled = scale(derive(model, placed))
        relaxed = replace(scaled.program, integer=np.zeros_like(scaled.program.integer))
        self.engine = Engine(relaxed, solver, should_stop=should_stop)
        rows = model.rows.fixing(~placed.varying, placed.centre_values)
        self._exposed = np.flatnonzero(rows.uncertain)
        self._rows = rows.take(self._exposed)
        # Rows of the engine, the model's row behind each, and what turns its dual into a price.
        principal = np.flatnonzero(scaled.counterpart.principal)
        self._priced: list[tuple[Indices, Indices, Floats]] = [
            (principal, scaled.counterpart.source_row[principal], scaled.row_factors[principal])
        ]

    def solve(self, objective: int, worst: WorstScenarios | None) -> PilotPlan | None:
        """Add each row's worst scenario until none is violated."""
        scaled, widths = self._scaled, self._placed.widths[self._placed.varying]
        subproblem = Subproblem(scaled.costs[objective], float(scaled.constants[objective]))
        for _ in range(_MOST_ROUNDS):
            solution = self.engine.minimise(subproblem)
            if solution.status != Status.OPTIMAL or solution.values is None:
                return None
            plan = (solution.values * scaled.units)[: self._variables]
            directions = self._rows.slopes(plan, len(widths)).toarray() * widths
            duals, prices = solution.duals, np.zeros(self._height)
            for rows, source_row, factors in self._priced:
                np.add.at(
                    prices, source_row, 1.0 if duals is None else np.abs(duals[rows]) * factors
                )
            if worst is None or not self._add_violated(plan, directions, worst(directions)):
                break
        return PilotPlan(solution.bound, directions, prices[self._exposed])

    def _add_violated(self, plan: Floats, directions: Floats, scenarios: Floats) -> bool:
        placed, rows, units = self._placed, self._rows, self._scaled.units
        values = placed.centre_values[placed.varying] + placed.widths[placed.varying] * scenarios
        cuts = rows.weighted(values[rows.term_row, rows.term_parameter])
        extended = np.append(1.0, plan)
        allowed = _CLOSE_ENOUGH * np.abs((directions * scenarios).sum(axis=1))
        violated = np.flatnonzero(
            cuts @ extended > allowed + 1e-6 * (abs(cuts) @ np.abs(extended)) + 1e-12
        )
        if not len(violated):
            return False
        in_units = sparse.csr_array(
            widen(cuts[violated][:, 1:], len(units)) @ sparse.diags_array(units)
        )
        factors = 1 / row_extremes(in_units)[1]
        added = sparse.csr_array(sparse.diags_array(factors) @ in_units)
        added.data[np.abs(added.data) < 2e-9] = 0.0
        added.eliminate_zeros()
        limits = -cuts[violated][:, [0]].toarray().ravel() * factors
        self._priced.append((self.engine.add_rows(added, limits), self._exposed[violated], factors))
        return True
