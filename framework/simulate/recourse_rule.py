"""The rule by which a point of a front chooses its recourse in a new scenario.

Weights alone do not fix it. On a linear front, a point's weights are normal to a whole edge, and a
weighted LP may return either end. So the rule solves under weights on each side of the tie, and
mixes the plans in the proportion that gives the point's values on its own scenarios. The weights
and the proportion are found by column generation (Dantzig and Wolfe 1960).
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..cancellation import checkpoint
from ..model.scenario_set import ScenarioSet
from ..solver.tolerances import SAME_VALUE
from ..subproblem.recourse import RecourseSolver
from .second_stage import SecondStage

_TIE_WEIGHT = 1e-5  # of the weighted total, for an objective that would otherwise not count
_TILT = 1e-4  # of a weight: enough for a solver to see, and too little to pass another vertex
_MOST_ROUNDS, _MOST_INTEGER_ROUNDS = 30, 8
_CLOSE_ENOUGH = 10 * SAME_VALUE


@dataclass(frozen=True)
class RecourseRule:
    """Solve under each row of `weights`, and mix the plans in the proportions `shares`.

    `values` are the objectives that this gives on the scenarios of the point, where it was fitted.
    """

    weights: Floats
    shares: Floats
    values: Floats | None = None

    def plans(self, second: SecondStage, scenarios: Floats, solver: RecourseSolver) -> Floats:
        plans = [second.best(weights, scenarios, solver) for weights in self.weights]
        return np.tensordot(self.shares, plans, axes=1)


def with_tie_weights(weights: Floats, sizes: Floats) -> Floats:
    """The weights with none quite 0, so that no recourse is dominated."""
    return np.asarray(np.maximum(weights, _TIE_WEIGHT * (weights @ sizes or 1.0) / sizes))


def fit_rule(
    second: SecondStage,
    own: ScenarioSet,
    target: Floats,
    weights: Floats,
    sizes: Floats,
    solver: RecourseSolver,
) -> RecourseRule:
    """The rule whose mean g(Z) over `own` comes nearest to `target`, from the point's `weights`.

    A guaranteed objective is held by its constraint, and needs no weight. Each other one counts by
    its size. Integer recourse cannot be mixed, so it gets the best single weights that were tried.
    """
    measured = np.flatnonzero(np.isinf(second.guarantees))
    is_integer = second.model.integer_recourse.any()
    asked: list[Floats] = []
    means: list[Floats] = []
    for _ in range(_MOST_INTEGER_ROUNDS if is_integer else _MOST_ROUNDS):
        checkpoint("fitting the recourse to its point")
        for k in measured.tolist():
            tilted = weights * np.where(np.arange(len(weights)) == k, 1 + _TILT, 1.0)
            asked.append(tilted)
            plans = second.best(tilted, own.values, solver)
            means.append(second.values(plans, own.values) @ own.probabilities)
        misses = ((np.array(means) - target) / sizes)[:, measured]
        earlier = misses[: -len(measured)]
        shares, miss, prices = _best_mix(misses)
        has_stalled = len(earlier) and _best_mix(earlier)[1] <= miss + SAME_VALUE
        if miss <= _CLOSE_ENOUGH or has_stalled:
            break
        weights = np.zeros(len(weights))
        weights[measured] = prices / sizes[measured]
        weights = with_tie_weights(weights, sizes)
    if is_integer:
        shares = np.eye(len(misses))[np.argmin(misses.max(axis=1))]
    used = np.flatnonzero(shares > SAME_VALUE / 100)
    shares = shares[used] / shares[used].sum()
    return RecourseRule(np.array(asked)[used], shares, shares @ np.array(means)[used])


def _best_mix(misses: Floats) -> tuple[Floats, float, Floats]:
    """The shares of the rows whose largest entry is least, that entry, and the columns' duals."""
    from scipy.optimize import linprog

    count, width = misses.shape
    found = linprog(
        np.append(np.zeros(count), 1.0),
        A_ub=np.hstack([misses.T, -np.ones((width, 1))]),
        b_ub=np.zeros(width),
        A_eq=[np.append(np.ones(count), 0.0)],
        b_eq=[1.0],
        bounds=[(0, None)] * count + [(None, None)],
    )
    if not found.success:  # a size near 0 has made some entry too large for the solver
        best = int(np.argmin(misses.max(axis=1)))
        return np.eye(count)[best], float(misses[best].max()), np.ones(width)
    return found.x[:-1], float(found.fun), -found.ineqlin.marginals
