"""The robust counterpart of a compiled model under a fitted set."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Indices, Mask, Sparse, widen
from ...errors import ModelError
from ...model.uncertain_model import UncertainModel
from ...solver.base import Program
from ...uncertainty.fitted import FittedSet
from .box import add_box_rows
from .builder import ProgramBuilder
from .dual import add_dual_rows
from .ellipsoid import add_ellipsoid_rows
from .uncertain_rows import UncertainRows
from .vertices import add_vertex_rows


@dataclass(frozen=True)
class Counterpart:
    """A deterministic program whose first variables are the model's own.

    Attributes:
        model: The model that it stands for, with deterministic goals.
        program: Its constraints.
        goals: The worst case of each goal, as a row over [1, x].
        source_row: The model's row that each row serves.
        principal: False for the rows that only define added variables.
    """

    model: UncertainModel
    program: Program
    objective_rows: Sparse
    source_row: Indices
    principal: Mask


def derive(model: UncertainModel, fitted: FittedSet) -> Counterpart:
    """Choose the smallest rule that fits the set, and apply it to every uncertain row."""
    canonical = fitted.canonical
    fixed = fitted.fixed
    model = model.fixing(fixed, fitted.centre_values).in_epigraph_form()
    _refuse_uncertain_equalities(
        model, [fitted.names[at] for at in np.flatnonzero(~fixed).tolist()]
    )

    builder, rows = ProgramBuilder(model.variables), model.rows
    deterministic, uncertain = np.flatnonzero(~rows.uncertain), np.flatnonzero(rows.uncertain)
    builder.add_rows(rows.base[deterministic], deterministic, model.equality[deterministic])
    if len(uncertain):
        rows = rows.take(uncertain)
        signs = builder.signs(rows.terms)
        robust = UncertainRows(
            rows, uncertain, signs, fitted.centre_values[~fixed], fitted.widths[~fixed]
        )
        if canonical.is_separable and math.isinf(canonical.budget):
            add_box_rows(builder, robust, canonical)
        elif canonical.is_ellipsoid:
            add_ellipsoid_rows(builder, robust, canonical)
        elif len(left := add_vertex_rows(builder, robust, canonical)):
            add_dual_rows(builder, robust.take(left), canonical.lifted())
    program, source_row, principal = builder.build()
    return Counterpart(
        model, program, widen(model.objective_rows.base, builder.width), source_row, principal
    )


def _refuse_uncertain_equalities(model: UncertainModel, names: list[str]) -> None:
    rows = model.rows
    if len(faulty := np.flatnonzero(model.equality[rows.term_row])):
        row, parameter = rows.term_row[faulty[0]], rows.term_parameter[faulty[0]]
        raise ModelError(
            f"Constraint {model.row_names[row]} is an equality with the uncertain "
            f"{names[parameter]}, so no fixed plan can meet it for every value. Write it as an "
            "inequality, or give one of its variables an affine rule with `adjustable`."
        )
