import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from hedgerow.framework import (
    Candidate,
    Floats,
    Gateway,
    HedgerowWarning,
    ObjectiveScalarizer,
    OptionError,
    Status,
    check_choice,
    check_number,
    option,
)

from .grids import check_cells, coarse_to_fine

_REWARD = 1e-3


@dataclass(kw_only=True)
class EpsilonConstraint(ObjectiveScalarizer):
    """The ε-constraint method: the first objective, under a grid of ε-bounds on the others.

    Each cell minimises f₁ + 10⁻³ · range₁ · Σ fₖ / rangeₖ subject to fₖ ≤ εₖ, which rewards slack
    as AUGMECON2 does (Mavrotas and Florios 2013). The ε-bounds run evenly from an objective's
    worst value in the payoff table towards its ideal, which is left out; the loosest stays open.
    The gateway skips each cell that an earlier solve has already decided.

    With `bounds`, the cells are instead all combinations of the user's own ε-bounds. Each minimises
    the objectives that have none, in their order, and then the others.
    """

    overlaps = True

    grid: int = option(
        4, "ε-bounds on each objective; 0 gives only the payoff table and the balanced plan."
    )
    bounds: dict[str, Any] = option(
        {}, "Your own ε-bounds in place of the grid, as in scalarizer.bounds.emissions=[8,20]."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("scalarizer.grid", self.grid, whole=True)
        if not isinstance(self.bounds, Mapping):
            raise OptionError(
                f"scalarizer.bounds is {self.bounds!r}. Give them by the objective's name, as in "
                "scalarizer.bounds.emissions=[8,20]."
            )
        for name, bounds in self._own_bounds().items():
            for bound in bounds or [""]:
                check_number(f"A bound in scalarizer.bounds.{name}", bound, -math.inf)

    def check(self, gateway: Gateway) -> None:
        if not self.bounds:
            check_cells(self.grid ** (len(gateway.objectives) - 1))
            return
        names = [objective.name for objective in gateway.objectives]
        for name in self.bounds:
            check_choice("A name in scalarizer.bounds", name, names)
        if len(self.bounds) == len(names):
            raise OptionError(
                "scalarizer.bounds names every objective. Leave out the one to optimise."
            )
        check_cells(math.prod(map(len, self._own_bounds().values())))

    def preferred(self, gateway: Gateway) -> list[Candidate]:
        return [] if self.bounds else super().preferred(gateway)

    def trace(self, gateway: Gateway) -> None:
        if self.bounds:
            self._trace_own_bounds(gateway)
        else:
            self._trace_grid(gateway)

    def _own_bounds(self) -> dict[str, list[Any]]:
        return {
            name: list(given) if np.ndim(given) else [given] for name, given in self.bounds.items()
        }

    def _trace_own_bounds(self, gateway: Gateway) -> None:
        objectives, own = gateway.objectives, self._own_bounds()
        order = sorted(range(len(objectives)), key=lambda k: objectives[k].name in own)
        cells = [dict(zip(own, cell, strict=True)) for cell in product(*own.values())]

        def solve_cell(gateway: Gateway, cell: dict[str, float]) -> Status:
            caps = [o.sign * cell[o.name] if o.name in cell else math.inf for o in objectives]
            return gateway.lexicographic(order, caps).status

        for cell, status in zip(cells, gateway.side_by_side(solve_cell, cells), strict=True):
            if status == Status.INFEASIBLE:
                wanted = " and ".join(f"{name} = {bound:g}" for name, bound in cell.items())
                text = f"No plan reaches {wanted}, so the front has no point there."
                warnings.warn(text, HedgerowWarning, stacklevel=1)

    def _trace_grid(self, gateway: Gateway) -> None:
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
