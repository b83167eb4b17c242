"""The uncertain rows, as each rule of the counterpart receives them."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Indices
from ...model.rows import AffineRows


@dataclass(frozen=True)
class UncertainRows:
    """Rows fᵢ(x, u) ≤ 0 that must hold for every u = centre + widths ∘ z, with z in a set."""

    rows: AffineRows
    source_row: Indices  # the model's row behind each
    signs: Floats  # of each term, where the variables' bounds settle it; otherwise 0
    centre: Floats
    widths: Floats

    def take(self, chosen: Indices) -> "UncertainRows":
        signs = self.signs[np.isin(self.rows.term_row, chosen)]
        return UncertainRows(
            self.rows.take(chosen), self.source_row[chosen], signs, self.centre, self.widths
        )

    def values(self, points: Floats, parameters: Indices | slice = slice(None)) -> Floats:
        """Points z as values of u. One that the support stops at 0 is exactly 0."""
        centre = self.centre[parameters]
        values = centre + self.widths[parameters] * points
        return np.where(np.abs(values) > 1e-12 * np.abs(centre), values, 0.0)
