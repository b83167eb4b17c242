"""A counterpart in the units that the solver sees, and the way back."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Sparse, row_extremes, row_of_entries, stack, widen
from ..errors import ModelError
from ..solver.base import Program
from .counterpart.derive import Counterpart
from .equilibrate import equilibrate, whole_steps

_SMALLEST, _LARGEST = 2e-9, 1e12  # solvers drop or refuse coefficients beyond these


@dataclass(frozen=True)
class ScaledModel:
    """The counterpart, with one open row for each goal, for caps, and one spare free column.

    Attributes:
        program: Rows times `row_factors`, over x̂ = x / `units`.
        costs, constants: Goal k is costs[k] · x̂ + constants[k], in the user's units.
    """

    counterpart: Counterpart
    program: Program
    row_factors: Floats
    units: Floats
    costs: Floats
    constants: Floats

    @property
    def cap_rows(self) -> Indices:
        return len(self.counterpart.source_row) + np.arange(len(self.constants))

    def objective_values(self, solution: Floats) -> Floats:
        return self.costs @ solution + self.constants

    def cap_limits(self, caps: Floats) -> dict[int, float]:
        """The rows' upper bounds that keep each goal at or below its cap."""
        limits = (caps - self.constants) * self.row_factors[self.cap_rows]
        return dict(zip(self.cap_rows.tolist(), limits.tolist(), strict=True))


def scale(counterpart: Counterpart) -> ScaledModel:
    source, goals = counterpart.program, counterpart.objective_rows[:, 1:]
    no_limit = np.full(goals.shape[0], math.inf)
    program = Program(
        widen(stack([source.matrix, goals]), len(source.lower) + 1),
        np.append(source.row_lower, -no_limit),
        np.append(source.row_upper, no_limit),
        np.append(source.lower, -math.inf),
        np.append(source.upper, math.inf),
        np.append(source.integer, False),
        source.cones,
    )
    is_goal = np.arange(program.matrix.shape[0]) >= source.matrix.shape[0]
    factors, units = equilibrate(program, is_goal)
    in_units = sparse.csr_array(program.matrix @ sparse.diags_array(units))
    factors[is_goal] = dense_row_factors(in_units[np.flatnonzero(is_goal)])
    # In a row of whole numbers, the solver's tolerance must stay well below one step.
    steps = whole_steps(program.matrix, program.integer)
    whole = (steps > 0) & (row_extremes(program.matrix)[1] <= 1e9 * steps)
    factors[whole] = 1 / steps[whole]
    scaled = replace(
        program,
        matrix=sparse.csr_array(sparse.diags_array(factors) @ in_units),
        row_lower=program.row_lower * factors,
        row_upper=program.row_upper * factors,
        lower=program.lower / units,
        upper=program.upper / units,
    )
    constants = counterpart.objective_rows[:, [0]].toarray().ravel()
    costs = in_units[np.flatnonzero(is_goal)].toarray()
    model = ScaledModel(counterpart, scaled, factors, units, costs, constants)
    _settle_extremes(model)
    return model


def dense_row_factors(rows: Sparse) -> Floats:
    """Bring a row's largest entry to 1, or higher where the solver would lose its smallest."""
    smallest, largest = row_extremes(rows)
    factors = np.clip(1e-7 / smallest, 1 / largest, 1e4 / largest)
    return np.asarray(np.exp2(np.round(np.log2(factors))))


def _settle_extremes(model: ScaledModel) -> None:
    """Drop tiny coefficients that cannot matter, and refuse others that no scaling can fix."""
    program, rows = model.program, model.program.matrix
    sizes, owner = np.abs(rows.data), row_of_entries(rows)
    reach = np.maximum(-program.lower, program.upper)[rows.indices]
    # A cap's row is checked against the true costs after each solve, so it may lose tiny entries.
    harmless = (sizes < _SMALLEST) & ((sizes * reach < _SMALLEST) | (owner >= model.cap_rows[0]))
    if len(faulty := np.flatnonzero(((sizes < _SMALLEST) & ~harmless) | (sizes > _LARGEST))):
        raise _out_of_range(model, int(faulty[0]))
    rows.data[harmless] = 0.0
    rows.eliminate_zeros()


def _out_of_range(model: ScaledModel, entry: int) -> ModelError:
    """Scaling may push a misfit onto a neighbour, so blame the most extreme number around it."""
    source, program = model.counterpart, model.program
    owners, columns = row_of_entries(program.matrix), program.matrix.indices
    near = np.flatnonzero((owners == owners[entry]) | (columns == columns[entry]))
    around = np.flatnonzero(np.isin(owners, owners[near]))
    sizes = np.abs(program.matrix.data) / model.row_factors[owners] / model.units[columns]
    names = source.model.variables.names
    at = around[np.argmax(np.abs(np.log(sizes[around])))]
    row, size = owners[at], sizes[at]
    what = f"coefficient of {names[columns[at]] if columns[at] < len(names) else 'the set'}"
    for other in np.unique(owners[near]):
        limit = abs(program.row_upper[other]) / model.row_factors[other]
        if 0 < limit < math.inf and abs(math.log(limit)) > abs(math.log(size)):
            row, size, what = other, limit, "constant"
    goal = row - len(source.source_row)
    place = (
        source.model.objective_name(goal)
        if goal >= 0
        else source.model.row_names[source.source_row[row]]
    )
    return ModelError(
        f"In {place}, the {what}, of size {size:.3g}, is too far from those around it for a "
        "solver, in any units. If it stands for zero or for infinity, remove it or bring it closer."
    )
