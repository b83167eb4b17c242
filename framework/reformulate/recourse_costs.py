"""Uncertain costs of recourse, as recourse whose costs are certain.

For a convex set C of costs and continuous recourse y, max over c of min over y of c · y equals min
over y of max over c (von Neumann 1928; Sion 1958). So the recourse loses nothing by not seeing c.
With several objectives that holds as long as no factor of the set moves two of them.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask, Sparse, matrix, row_of_entries
from ..model.definitions import WorstCost
from ..model.rows import AffineRows
from ..model.substitution import without_sums
from ..model.uncertain_model import UncertainModel, Variables
from ..uncertainty.factors import Factors
from ..uncertainty.fitted import FittedSet
from .counterpart.derive import RobustCounterpart
from .counterpart.program_builder import ProgramBuilder


def multiplying_recourse(model: UncertainModel, rows: AffineRows) -> Mask:
    """The parameters that multiply a recourse variable in these rows."""
    used = rows.term_parameter[model.latest_stage(rows.terms) > 0]
    return np.isin(np.arange(len(model.parameters.names)), used)


def with_costs_in_objectives(model: UncertainModel, lower: Floats, upper: Floats) -> UncertainModel:
    """Substitute out the recourse that only adds up costs.

    A bound of such a sum is left out if it holds wherever the parameters are within these ends.
    """
    if not multiplying_recourse(model, model.rows).any():
        return model
    reduced = without_sums(model, ~model.first_stage)
    if reduced.sums is None:
        return model
    bounds = np.arange(model.height - len(reduced.sums.variables), reduced.height)
    always = _largest(reduced.rows.take(bounds), reduced.variables, lower, upper) <= 0
    return reduced.with_rows(np.setdiff1d(np.arange(reduced.height), bounds[always]))


def with_worst_ends(model: UncertainModel, factors: Factors, among: Mask) -> Factors:
    """Hold each interval at the end that is worse for every row and objective, for any plan."""
    rows = model.rows.followed_by(model.objective_rows)
    signs = ProgramBuilder(model).signs(rows.terms)
    signs[np.isin(rows.term_row, np.flatnonzero(model.equality))] = 0.0
    may_fall, may_rise = (
        np.isin(np.arange(len(among)), rows.term_parameter[signs != sign]) for sign in (1, -1)
    )
    held = among & factors.in_intervals & ~(may_fall & may_rise)
    return factors.holding(held, np.where(may_fall, factors.lower, factors.upper))


def with_worst_costs(model: UncertainModel, costs: FittedSet) -> UncertainModel:
    """Put a recourse variable in place of each objective's terms in a polyhedral set of `costs`.

    The robust counterpart keeps it at or above their worst value, by further recourse variables.
    """
    uncertain = model.objective_rows.terms_in(costs.varying)
    others = model.objective_rows.with_terms(~costs.varying[model.objective_rows.term_parameter])
    model = replace(model, objective_rows=others)
    for k in np.flatnonzero(uncertain.uncertain).tolist():
        cost, variable = uncertain.take(np.array([k])), model.width
        name = f"the worst cost in {model.objective_name(k)}"
        model = model.with_variables(model.variables.with_free([name], 1))
        own = matrix(1.0, k, variable + 1, model.objective_rows.base.shape)
        model = replace(
            model,
            objective_rows=model.objective_rows.plus(own),
            worst_costs=(*model.worst_costs, WorstCost(variable, cost, partial(_worst, costs))),
        )
        model = _with_counterpart(model, cost.plus(-own[[k]]), name, costs)
    return model


def _with_counterpart(
    model: UncertainModel, row: AffineRows, name: str, costs: FittedSet
) -> UncertainModel:
    alone = model.with_rows(np.zeros(0, dtype=int)).with_further_rows(row, [name])
    program = RobustCounterpart().apply(alone.static().without_objectives(), costs).program
    lower, upper = program.lower[model.width :], program.upper[model.width :]
    count = len(lower)
    added = Variables([name] * count, lower, upper, np.zeros(count, bool), np.ones(count, int))
    # The program's last row is that of its objective.
    rows = sparse.hstack([-program.row_upper[:-1, None], program.matrix[:-1]], format="csr")
    return model.with_variables(model.variables.followed_by(added)).with_further_rows(
        AffineRows.deterministic(sparse.csr_array(rows)),
        [name] * rows.shape[0],
        np.isfinite(program.row_lower[:-1]),
    )


def _worst(costs: FittedSet, slopes: Sparse) -> Floats:
    return np.asarray(slopes @ costs.centre_values + costs.worst_values(slopes))


def _largest(rows: AffineRows, variables: Variables, lower: Floats, upper: Floats) -> Floats:
    """A bound on each row over the variables' bounds, for parameters between these ends."""
    owner = row_of_entries(rows.terms)
    parameter, places = rows.term_parameter[owner], (rows.term_row[owner], rows.terms.indices)
    at_ends = rows.terms.data * np.array([lower[parameter], upper[parameter]])
    least, most = (
        sparse.csr_array(rows.base + matrix(amounts, *places, rows.base.shape))
        for amounts in (at_ends.min(axis=0), at_ends.max(axis=0))
    )
    low, high = np.append(1.0, variables.lower), np.append(1.0, variables.upper)
    parts = [
        (most.maximum(0), high.clip(min=0)),
        (least.minimum(0), low.clip(max=0)),
        (most.minimum(0), low.clip(min=0)),
        (least.maximum(0), high.clip(max=0)),
    ]
    for block, _ in parts:
        block.eliminate_zeros()
    return np.asarray(sum(block @ ends for block, ends in parts))
