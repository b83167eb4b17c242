"""The robust counterpart of a compiled model under a fitted set."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Indices, Mask, Sparse, widen
from ..compiler.model import CompiledModel
from ..errors import ModelError
from ..solver.base import Program
from ..uncertainty.fitted import FittedSet
from .box import add_box_rows
from .builder import ProgramBuilder
from .dual import add_dual_rows
from .ellipsoid import add_ellipsoid_rows
from .exposed import ExposedRows
from .vertices import add_vertex_rows


@dataclass(frozen=True)
class Counterpart:
    """A certain program whose first variables are the model's own.

    Attributes:
        model: The model that it stands for, with certain goals.
        program: Its constraints.
        goals: The worst case of each goal, as a row over [1, x].
        origin: The model's row that each row serves.
        principal: False for the rows that only define added variables.
    """

    model: CompiledModel
    program: Program
    goals: Sparse
    origin: Indices
    principal: Mask


def derive(model: CompiledModel, fitted: FittedSet) -> Counterpart:
    """Choose the smallest rule that fits the set, and apply it to every uncertain row."""
    body = fitted.body
    held = fitted.held
    model = model.holding(held, fitted.origin).with_certain_goals()
    _refuse_uncertain_equalities(model, [fitted.names[at] for at in np.flatnonzero(~held).tolist()])

    builder, rows = ProgramBuilder(model.variables), model.rows
    certain, uncertain = np.flatnonzero(~rows.uncertain), np.flatnonzero(rows.uncertain)
    builder.add_rows(rows.base[certain], certain, model.equality[certain])
    if len(uncertain):
        rows = rows.take(uncertain)
        signs = builder.signs(rows.terms)
        exposed = ExposedRows(rows, uncertain, signs, fitted.origin[~held], fitted.widths[~held])
        if body.is_separable and math.isinf(body.budget):
            add_box_rows(builder, exposed, body)
        elif body.is_ellipsoid:
            add_ellipsoid_rows(builder, exposed, body)
        elif len(left := add_vertex_rows(builder, exposed, body)):
            add_dual_rows(builder, exposed.take(left), body.lifted())
    program, origin, principal = builder.build()
    return Counterpart(model, program, widen(model.goals.base, builder.width), origin, principal)


def _refuse_uncertain_equalities(model: CompiledModel, names: list[str]) -> None:
    rows = model.rows
    if len(faulty := np.flatnonzero(model.equality[rows.term_row])):
        row, parameter = rows.term_row[faulty[0]], rows.term_parameter[faulty[0]]
        raise ModelError(
            f"Constraint {model.row_names[row]} is an equality with the uncertain "
            f"{names[parameter]}, so no fixed plan can meet it for every value. Write it as an "
            "inequality, or give one of its variables an affine rule with `adjustable`."
        )
