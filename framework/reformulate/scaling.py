"""A model in the units that the solver sees. All factors are powers of two, so nothing is lost."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Sparse, row_extremes, row_of_entries
from ..errors import ModelError
from ..model.primal_dual import PrimalDual
from ..solver.interface import Program
from ..solver.tolerances import LARGEST_ENTRY, SMALLEST_ENTRY
from ..uncertainty.fitted import FittedSet
from .chain import Reformulation
from .deterministic import DeterministicModel
from .equilibrate import units_from_limits
from .integrality import whole_steps

_CEILING = 1e4  # no row is scaled up beyond this largest entry
_FLOOR = 1e-7  # and within that, none has an entry below this


class Scaling(Reformulation[DeterministicModel, DeterministicModel]):
    def apply(self, model: DeterministicModel, fitted: FittedSet) -> DeterministicModel:
        return in_units(model, units_from_limits(model))

    def invert(
        self, solution: PrimalDual, source: DeterministicModel, target: DeterministicModel
    ) -> PrimalDual:
        primal = solution.primal * target.units / source.units
        if solution.dual is None:
            return PrimalDual(primal)
        return PrimalDual(primal, solution.dual * target.row_factors / source.row_factors)


def in_units(model: DeterministicModel, units: Floats) -> DeterministicModel:
    """The model over x / `units`, with the entries of each row near 1."""
    program = model.program
    entries = sparse.csr_array(program.matrix @ sparse.diags_array(units))
    # Beside continuous variables an integer's coefficient is a limit, and may be a big M.
    continuous = sparse.csr_array(entries @ sparse.diags_array(1.0 - program.integer))
    mixed = np.diff(continuous.indptr) > 0
    mixed[model.epsilon_rows] = False
    factors = np.where(mixed, row_factors(continuous), row_factors(entries))
    # In a row of whole numbers, the solver's tolerance must stay well below one step.
    unscaled = sparse.csr_array(sparse.diags_array(1 / model.row_factors) @ entries)
    steps = whole_steps(unscaled, program.integer)
    whole = (steps > 0) & (row_extremes(unscaled)[1] <= 1e9 * steps)
    factors[whole] = 1 / (steps * model.row_factors)[whole]
    scaled = replace(
        program,
        matrix=sparse.csr_array(sparse.diags_array(factors) @ entries),
        row_lower=program.row_lower * factors,
        row_upper=program.row_upper * factors,
        lower=program.lower / units,
        upper=program.upper / units,
    )
    return replace(
        model,
        program=scaled,
        costs=model.costs * units,
        row_factors=model.row_factors * factors,
        units=model.units * units,
        reach=model.reach / units,
    )


def row_factors(rows: Sparse) -> Floats:
    """Bring the geometric mean of each row to 1, or higher where its smallest would be lost."""
    smallest, largest = row_extremes(rows)
    logs = np.bincount(row_of_entries(rows), np.log2(np.abs(rows.data)), rows.shape[0])
    means = np.exp2(logs / np.maximum(np.diff(rows.indptr), 1))
    factors = np.minimum(np.maximum(1 / means, _FLOOR / smallest), _CEILING / largest)
    return np.asarray(np.exp2(np.round(np.log2(factors))))


def loadable(model: DeterministicModel) -> Program:
    """The program without the entries that a solver would drop, where they cannot matter.

    Raises:
        ModelError: An entry that matters is beyond a solver in these units.
    """
    rows = model.program.matrix.copy()
    sizes, owner = np.abs(rows.data), row_of_entries(rows)
    # An ε-bound is verified against the true costs after each solve.
    harmless = model.source_row[owner] >= len(model.source.rows)
    harmless |= sizes * model.reach[rows.indices] < SMALLEST_ENTRY
    tiny = sizes < SMALLEST_ENTRY
    if len(extreme := np.flatnonzero((tiny & ~harmless) | (sizes > LARGEST_ENTRY))):
        raise _out_of_range(model, int(owner[extreme[0]]))
    forcing = np.maximum(-model.program.row_upper, model.program.row_lower)
    if forcing.max() > LARGEST_ENTRY:
        raise _out_of_range(model, int(np.argmax(forcing)))
    rows.data[tiny] = 0.0
    rows.eliminate_zeros()
    return replace(model.program, matrix=rows)


def _out_of_range(model: DeterministicModel, row: int) -> ModelError:
    """Scaling may push a misfit onto a neighbour, so blame the most extreme number around it."""
    block = model.program.matrix
    owners, columns = row_of_entries(block), block.indices
    around = np.flatnonzero(np.isin(columns, block[[row]].indices))
    sizes = np.abs(block.data) / model.row_factors[owners] / model.units[columns]
    at = around[np.argmax(np.abs(np.log(sizes[around])))]
    names, column = model.source.variables.names, columns[at]
    size, what = sizes[at], f"coefficient of {names[column] if column < len(names) else 'the set'}"
    limit = abs(model.program.row_upper[row]) / model.row_factors[row]
    if 0 < limit < math.inf and abs(math.log(limit)) > abs(math.log(size)):
        size, what = limit, "constant"
    else:
        row = owners[at]
    return ModelError(
        f"In {model.source.place(int(model.source_row[row]))}, the {what}, of size {size:.3g}, is "
        "too far from those around it for a solver, in any units. If it stands for zero or for "
        "infinity, remove it or bring it closer."
    )
