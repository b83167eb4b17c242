"""Column-and-constraint generation as a plain loop, with the MILP of the worst demand each round.

The MILP has the duals π ≤ 1 of the stores' rows and π₀ ≤ 1 of the bound on the moving cost. That
row is divided by the longest distance, so that the bounds on π are tight. Only demands that rise
get a binary.
"""

from typing import Any

import numpy as np
from scipy import sparse

from .plain_highs import loaded, optimum
from .stores import DEMAND, PRICE, ROOM, distances


def run(task: dict[str, Any]) -> float:
    count, distance = task["stores"], distances(task["stores"])
    same, ones = np.eye(count), np.ones((1, count))
    inflow = sparse.csr_array(np.kron(ones, same) - np.kron(same, ones))
    demands = [np.full(count, DEMAND)]
    while True:
        value, plan = _master(inflow, distance.ravel(), demands)
        violation, demand = _worst(
            inflow, distance.ravel(), plan[:count], plan[count], task["gamma"]
        )
        if violation <= 1e-6 * DEMAND:
            return value
        demands.append(demand)


def _master(inflow: Any, distance: Any, demands: list[Any]) -> tuple[float, Any]:
    count, copies = inflow.shape[0], len(demands)
    each = sparse.vstack([-inflow, distance[None]])
    first = np.tile(-np.eye(count + 1), (copies, 1))
    rows = sparse.hstack([first, sparse.block_diag([each] * copies)], format="csr")
    rows.eliminate_zeros()
    limits = np.concatenate([np.append(-demand, 0.0) for demand in demands])
    costs = np.concatenate([np.full(count, PRICE), [1.0], np.zeros(copies * len(distance))])
    bounds = np.zeros(len(costs)), np.where(np.arange(len(costs)) < count, ROOM, np.inf)
    return optimum(loaded(costs, bounds, np.zeros(len(costs)), rows, (limits - np.inf, limits)))


def _worst(inflow: Any, distance: Any, stock: Any, bound: float, gamma: int) -> tuple[float, Any]:
    """Over π, π₀, the products v = z · π, and the binaries z."""
    count, longest, same = len(stock), distance.max(), sparse.eye_array(len(stock))
    rows = sparse.block_array(
        [
            [inflow.T, -distance[:, None] / longest, None, None],
            [-same, None, same, None],
            [None, None, same, -same],
            [None, None, None, np.ones((1, count))],
        ],
        format="csr",
    )
    rows.eliminate_zeros()
    limits = np.append(np.zeros(rows.shape[0] - 1), gamma)
    gains = np.concatenate([DEMAND - stock, [-bound / longest], [DEMAND] * count, np.zeros(count)])
    binary = np.arange(len(gains)) > 2 * count
    bounds = np.zeros(len(gains)), np.ones(len(gains))
    value, found = optimum(loaded(-gains, bounds, binary, rows, (limits - np.inf, limits)))
    return -value, DEMAND * (1 + found[binary].round())
