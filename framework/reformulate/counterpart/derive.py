"""The robust counterpart of a compiled model under a fitted set."""

import math
from itertools import compress

import numpy as np

from ...errors import ModelError
from ...io.pyomo.names import few
from ...io.tables.entry_names import split_name
from ...model.primal_dual import PrimalDual
from ...model.uncertain_model import UncertainModel
from ...uncertainty.canonical import CanonicalSet
from ...uncertainty.fitted import FittedSet
from ..chain import Reformulation
from ..deterministic import DeterministicModel
from .box import add_box_rows
from .conic import add_ellipsoid_rows
from .dual import add_dual_rows
from .fixed_directions import add_worst_rows, fixed_directions
from .program_builder import ProgramBuilder
from .size import CounterpartSize
from .uncertain_rows import UncertainRows
from .vertices import add_scenario_rows, add_vertex_rows, may_list_vertices

# Up to this size no row takes its worst case from the support function, which verifies the plan.
_SMALL = 500_000


class RobustCounterpart(Reformulation[UncertainModel, DeterministicModel]):
    """Each row that must hold over the whole set becomes deterministic rows and cones.

    It takes the smallest rule that fits the set. The objectives must be deterministic already.
    """

    def apply(self, model: UncertainModel, fitted: FittedSet) -> DeterministicModel:
        canonical, varying = fitted.canonical, ~fitted.fixed
        model = model.fixing(fitted.fixed, fitted.centre_values)
        _refuse_uncertain_equalities(model, list(compress(fitted.names, varying)))

        builder, rows = ProgramBuilder(model), model.rows
        deterministic, uncertain = np.flatnonzero(~rows.uncertain), np.flatnonzero(rows.uncertain)
        builder.add_rows(rows.base[deterministic], deterministic, model.equality[deterministic])
        if len(uncertain):
            rows = rows.take(uncertain)
            centre, widths = fitted.centre_values[varying], fitted.widths[varying]
            robust = UncertainRows(rows, uncertain, builder.signs(rows.terms), centre, widths)
            _add_robust_rows(builder, robust, canonical)
        return builder.build()

    def invert(
        self, solution: PrimalDual, source: UncertainModel, target: DeterministicModel
    ) -> PrimalDual:
        """A row's dual is the sum of those of the rows that enforce it."""
        primal = solution.primal[: source.width]
        if solution.dual is None:
            return PrimalDual(primal)
        totals = np.bincount(target.source_row, solution.dual * target.principal, source.height)
        return PrimalDual(primal, totals[: source.height].astype(float))


def _add_robust_rows(
    builder: ProgramBuilder, robust: UncertainRows, canonical: CanonicalSet
) -> None:
    if canonical.is_separable:
        add_rows = add_box_rows if math.isinf(canonical.budget) else _add_polytope_rows
        add_rows(builder, robust, canonical)
        return
    size = CounterpartSize(robust, canonical)
    if size.of_rows().sum() > _SMALL:
        rows, (plain, free) = robust.rows, canonical.beside_planes()
        touching = np.unique(rows.term_row[~free[rows.term_parameter]])
        fixed = touching[fixed_directions(robust.take(touching), canonical)]
        others = np.setdiff1d(touching, fixed)
        if not may_list_vertices(canonical):
            size.check(others)
        if len(apart := np.setdiff1d(np.arange(len(rows)), touching)):
            _add_robust_rows(builder, robust.take(apart), plain)
        if len(fixed):
            add_worst_rows(builder, robust.take(fixed), canonical)
        if not len(others):
            return
        robust = robust.take(others)
    if canonical.points is not None:
        add_scenario_rows(builder, robust, canonical.points)
    elif canonical.is_ellipsoid:
        add_ellipsoid_rows(builder, robust, canonical)
    else:
        _add_polytope_rows(builder, robust, canonical)


def _add_polytope_rows(
    builder: ProgramBuilder, robust: UncertainRows, canonical: CanonicalSet
) -> None:
    if len(left := add_vertex_rows(builder, robust, canonical)):
        robust = robust.take(left)
        if not canonical.is_separable:
            CounterpartSize(robust, canonical).check(np.arange(len(left)))
        add_dual_rows(builder, robust, canonical.lifted())


def _refuse_uncertain_equalities(model: UncertainModel, names: list[str]) -> None:
    rows = model.rows
    if len(faulty := np.flatnonzero(model.equality[rows.term_row])):
        row, parameter = rows.term_row[faulty[0]], rows.term_parameter[faulty[0]]
        raise ModelError(
            f"Constraint {model.row_names[row]} is an equality with the uncertain "
            f"{names[parameter]}, so no fixed plan can meet it for every value. Write it as an "
            f"inequality, or {_recourse(model, int(row), names[parameter])}"
        )


def _recourse(model: UncertainModel, row: int, parameter: str) -> str:
    """How the variables of an equality could balance it."""
    variables, own = model.variables, model.rows.take(np.array([row]))
    multiplied = set((own.terms.indices - 1).tolist())
    columns = [at for at in sorted({*(own.base.indices - 1).tolist(), *multiplied}) if at >= 0]
    free = [at for at in columns if variables.lower[at] < variables.upper[at]]
    if not free:
        return "leave that parameter out of uncertain: the row has no variable to balance it."
    text = (
        f"let one of its variables balance it once the data is seen: "
        f"{few([variables.names[at] for at in free])}. For recourse, list the variables that are "
        "decided beforehand in problem.first_stage, and leave that one out."
    )
    if not (ruled := [at for at in free if not variables.integer[at] and at not in multiplied]):
        return (
            f"{text} An affine rule, by problem.adjustable, needs a continuous variable with a "
            "known coefficient, and the row has none."
        )
    pair = ",".join(split_name(name)[0] for name in (variables.names[ruled[-1]], parameter))
    return f"{text} For an affine rule, give problem.adjustable, as in [[{pair}]]."
