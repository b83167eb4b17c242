"""The form that a model has from its robust counterpart on."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Indices, Mask, Sparse, stack, widen
from ..model.uncertain_model import UncertainModel
from ..solver.interface import Program


@dataclass(frozen=True)
class Reductions:
    """What presolve did that the duals must be taken back over.

    Attributes:
        tightened: The rows whose big M or limit it shrank.
        forcing_rows: For each variable, the row that keeps it from falling below 0 and the row
            that keeps it from rising above 0, or −1.
    """

    tightened: Mask
    forcing_rows: Indices


@dataclass(frozen=True)
class DeterministicModel:
    """Minimise each row of `costs` · x over `program`, whose rows are all ≤ or =.

    Attributes:
        source: The model that it stands for, whose variables are its first.
        epsilon_rows: For each objective, a row of its costs that is open until given an ε-bound.
        source_row: The row of `source` that each row serves, with the objectives counted last.
        principal: Whether a row binds just where that row does. A mere definition does not.
        row_factors, units: Each row was multiplied by its factor, and x is counted in `units`.
        reach: How far from 0 each variable can be, as far as presolve has found.
        reductions: What the latest presolve did.
    """

    source: UncertainModel
    program: Program
    costs: Floats
    epsilon_rows: Indices
    source_row: Indices
    principal: Mask
    row_factors: Floats
    units: Floats
    reach: Floats
    reductions: Reductions | None = None

    @property
    def width(self) -> int:
        return len(self.units)

    @property
    def height(self) -> int:
        return len(self.source_row)

    def bounded(self, epsilon: Floats) -> "DeterministicModel":
        """The model with each objective at or below its ε-bound."""
        row_upper = self.program.row_upper.copy()
        row_upper[self.epsilon_rows] = epsilon * self.row_factors[self.epsilon_rows]
        return replace(self, program=replace(self.program, row_upper=row_upper))

    def within(self, lower: Floats, upper: Floats) -> "DeterministicModel":
        return replace(self, program=replace(self.program, lower=lower, upper=upper))

    def with_rows(
        self, rows: Sparse, upper: Floats, source_row: Indices, factors: Floats
    ) -> "DeterministicModel":
        """The model with `rows` · x ≤ `upper` added, each times its factor."""
        old = self.program
        program = replace(
            old,
            matrix=stack([old.matrix, rows.multiply(factors[:, None]).tocsr()]),
            row_lower=np.append(old.row_lower, np.full(len(upper), -math.inf)),
            row_upper=np.append(old.row_upper, factors * upper),
        )
        return replace(
            self,
            program=program,
            source_row=np.append(self.source_row, source_row),
            principal=np.append(self.principal, np.zeros(len(upper), dtype=bool)),
            row_factors=np.append(self.row_factors, factors),
        )

    def without_last_row(self) -> "DeterministicModel":
        old, reductions = self.program, self.reductions
        if reductions:
            forcing = reductions.forcing_rows
            forcing = np.where(forcing == self.height - 1, -1, forcing)
            reductions = Reductions(reductions.tightened[:-1], forcing)
        return replace(
            self,
            reductions=reductions,
            program=replace(
                old,
                matrix=old.matrix[:-1],
                row_lower=old.row_lower[:-1],
                row_upper=old.row_upper[:-1],
            ),
            source_row=self.source_row[:-1],
            principal=self.principal[:-1],
            row_factors=self.row_factors[:-1],
        )

    def with_free_column(self, unit: float) -> "DeterministicModel":
        """The model with one more continuous variable, which has no bounds and no cost."""
        old = self.program
        program = replace(
            old,
            matrix=widen(old.matrix, self.width + 1),
            lower=np.append(old.lower, -math.inf),
            upper=np.append(old.upper, math.inf),
            integer=np.append(old.integer, False),
        )
        return replace(
            self,
            program=program,
            costs=np.pad(self.costs, ((0, 0), (0, 1))),
            units=np.append(self.units, unit),
            reach=np.append(self.reach, math.inf),
        )
