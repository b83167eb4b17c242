"""Choosing the units of the continuous variables, from the model's limits or from a plan."""

import numpy as np
from scipy import sparse

from ..arrays import ROUND_OFF, Floats, matrix, row_of_entries, stack
from .deterministic import DeterministicModel

_FAINT = 0.01  # the weight of evidence that may be far from the plan's own sizes


def units_from_limits(model: DeterministicModel) -> Floats:
    """Before any plan is known, the limits tell its size.

    One that forces the plan away from 0, such as a demand, is good evidence. One that only leaves
    room, such as a capacity or a big M, may be generous and counts faintly.
    """
    program = model.program
    switches = program.matrix.multiply(program.integer).tocsr()
    rows, entries = row_of_entries(switches), switches.data
    nearest = np.clip(0.0, program.lower, program.upper)
    low, high = np.maximum(program.lower, nearest - 1), np.minimum(program.upper, nearest + 1)
    ends = entries * low[switches.indices], entries * high[switches.indices]
    limits, count = program.row_upper, len(program.row_upper)
    least_room = limits - np.bincount(rows, np.maximum(*ends), count)
    most_room = limits - np.bincount(rows, np.minimum(*ends), count)
    forcing = (least_room < 0) | np.isfinite(program.row_lower)
    row_sizes = np.abs(np.where(least_room != 0, least_room, most_room))
    column_sizes = np.where(nearest != 0, np.abs(nearest), model.reach)
    weights = np.where(np.append(forcing, nearest != 0), 1.0, _FAINT)
    return _fitted_units(model, np.append(row_sizes, column_sizes), weights, model.reach)


def units_from_plan(model: DeterministicModel, solution: Floats, costs: Floats) -> Floats:
    """The plan's values and its active rows tell its size.

    No unit may cost more than the whole plan does, in `costs` or in an objective with an ε-bound.
    The solver's tolerance on a penalty's variable is then small beside that objective.
    """
    program = model.program
    amounts = np.abs(solution) * ~program.integer
    terms = abs(program.matrix) @ amounts
    room = program.row_upper - program.matrix @ (solution * program.integer)
    room[np.abs(room) < ROUND_OFF * np.abs(program.row_upper)] = 0.0
    row_sizes = terms + np.abs(room)
    slack = np.isinf(program.row_lower) & (room > 2 * terms)
    anchors = np.append(np.where(slack, 0.0, row_sizes), amounts)

    bounded = model.source_row >= len(model.source.rows)
    bounded &= np.isfinite(program.row_upper)
    rows = stack([program.matrix[np.flatnonzero(bounded)], sparse.csr_array(costs[None])])
    sizes = abs(rows) @ np.abs(solution)
    largest = np.where(model.reach > 0, model.reach, np.inf)
    shares = np.where(sizes > 0, sizes, np.inf)[row_of_entries(rows)] / np.abs(rows.data)
    np.minimum.at(largest, rows.indices, shares)
    return _fitted_units(model, anchors, np.ones(len(anchors)), largest)


def _fitted_units(
    model: DeterministicModel, sizes: Floats, weights: Floats, largest: Floats
) -> Floats:
    """Powers of two c ≤ `largest`, which with some r bring each rᵢ · aᵢⱼ · cⱼ close to 1.

    They minimise the sum of the squared logarithms (Curtis and Reid 1972), so they do not depend
    on the user's units. `sizes` has a size for each row and then each variable, or 0 for none,
    towards which `weights` pull 1 / r and c. The columns of a cone share one unit.
    """
    from scipy.sparse.linalg import cg

    program = model.program
    height, count = len(program.row_upper), len(sizes)
    node = np.arange(count)
    for cone in program.cones:
        node[height + cone] = height + cone[0]
    entries = program.matrix.multiply(~program.integer).tocsr()
    entries.eliminate_zeros()
    rows, columns = row_of_entries(entries), node[height + entries.indices]
    say = np.where(np.isin(rows, model.epsilon_rows), _FAINT, 1.0)
    known = np.isfinite(sizes) & (sizes > 0)
    targets = np.log2(np.where(known, sizes, 1.0)) * np.where(np.arange(count) < height, -1, 1)

    def at_both_ends(amounts: Floats) -> Floats:
        return np.bincount(np.append(rows, columns), np.tile(amounts, 2), count).astype(float)

    links = matrix(say, rows, columns, (count, count))
    degree = at_both_ends(say) + np.bincount(node, weights * known, count)
    degree = degree * (1 + 1e-12) + (degree == 0)
    pull = np.bincount(node, weights * targets, count).astype(float)
    pull -= at_both_ends(say * np.log2(np.abs(entries.data)))
    normal = links + links.T + sparse.diags_array(degree)
    logs, _ = cg(normal, pull, rtol=1e-7, maxiter=1000, M=sparse.diags_array(1 / degree))
    np.minimum.at(logs, node[height:], np.log2(np.where(largest > 0, largest, np.inf)))
    return np.where(program.integer, 1.0, np.exp2(np.round(logs[node[height:]])))
