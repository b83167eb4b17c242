import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from hedgerow.framework import Floats, Gateway, ObjectiveScalarizer, Status, check_number, option

from .grids import check_cells, coarse_to_fine

_REWARD = 1e-3


@dataclass(kw_only=True)
class EpsilonConstraint(ObjectiveScalarizer):
    """The ε-constraint method: the first objective, under a grid of ε-bounds on the others.

    Each cell minimises f₁ + 10⁻³ · range₁ · Σ fₖ / rangeₖ subject to fₖ ≤ εₖ, which rewards slack
    as AUGMECON2 does (Mavrotas and Florios 2013). The ε-bounds run evenly from an objective's
    worst value in the payoff table towards its ideal, which is left out; the loosest stays open.
    The gateway skips each cell that an earlier solve has already decided.
    """

    overlaps = True

    grid: int = option(
        4, "ε-bounds on each objective; 0 gives only the payoff table and the balanced plan."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("scalarizer.grid", self.grid, whole=True)

    def check(self, gateway: Gateway) -> None:
        check_cells(self.grid ** (len(gateway.objectives) - 1))

    def trace(self, gateway: Gateway) -> None:
        table = gateway.payoff_table()
        if self.grid < 2 or not table.ranges[1:].any():
            return
        weights = np.append(1.0, _REWARD * table.scales[0] / table.scales[1:])
        # A cell is each ε-bound's share of the way from the worst value to the ideal.
        shares = [np.arange(self.grid if spread else 1) / self.grid for spread in table.ranges[1:]]

        def solve_cell(gateway: Gateway, cell: Floats) -> Status:
            bounds = np.where(cell > 0, table.worst[1:] - cell * table.ranges[1:], math.inf)
            if np.isinf(bounds).all():
                return Status.OPTIMAL  # the payoff table has this point
            return gateway.weighted(weights, np.append(math.inf, bounds)).status

        def solve_line(gateway: Gateway, outer: tuple[float, ...]) -> None:
            for inner in shares[0]:
                if solve_cell(gateway, np.array([inner, *outer])) == Status.INFEASIBLE:
                    return

        if self.has_budget:
            cells = np.array(list(product(*shares)))
            visited = ((table.worst - table.values) / table.scales)[:, 1:]
            for index in coarse_to_fine(cells, visited):
                solve_cell(gateway, cells[index])
        elif len(shares) == 1:
            gateway.side_by_side(solve_cell, list(shares[0][:, None]))
        else:
            gateway.side_by_side(solve_line, list(product(*shares[1:])))
