"""HiGHS alone on the extensive form, which is built from arrays with no modelling layer."""

from typing import Any

import numpy as np
from scipy import sparse

from .depots import UNMET_COST, Depots
from .plain_highs import loaded, optimum


def run(task: dict[str, Any]) -> float:
    data = Depots.drawn(**task)
    (depots, towns), count = data.shipping.shape, len(data.demands)
    each_depot, each_town = sparse.eye_array(depots), sparse.eye_array(towns)
    recourse = sparse.block_array(
        [
            [sparse.kron(each_depot, np.ones((1, towns))), None],
            [-sparse.kron(np.ones((1, depots)), each_town), -each_town],
        ]
    )
    sizes = sparse.kron(np.ones((count, 1)), -sparse.eye_array(depots + towns, depots))
    rows = sparse.block_array(
        [
            [-data.largest * each_depot, each_depot, None],
            [None, sizes, sparse.kron(sparse.eye_array(count), recourse)],
        ],
        format="csr",
    )
    rows.eliminate_zeros()
    limits = np.append(np.zeros(depots), np.pad(-data.demands, ((0, 0), (depots, 0))))
    running = np.append(data.shipping, np.full(towns, UNMET_COST)) / count
    costs = np.concatenate([data.opening, data.sizing, np.tile(running, count)])
    binary = np.arange(len(costs)) < depots
    bounds = np.zeros(len(costs)), np.where(binary, 1.0, np.inf)
    return optimum(loaded(costs, bounds, binary, rows, (limits - np.inf, limits)))[0]
