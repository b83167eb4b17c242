from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hedgerow.framework import (
    Evidence,
    Floats,
    OptionError,
    PilotPlan,
    Region,
    UncertaintySet,
    check_number,
    option,
)

from .tails import Tails

_DEFAULT_RISK = 0.05
_NEAR, _FAR = 1.5, 10.0  # the box's sides, in deviations
_LEAST_SIZE = 0.1  # with rare spikes a quantile can lie below the mean, which must stay inside
_CORRELATIONS = (0.999, 0.98, 0.9, 0.5)  # above which planes may merge


@dataclass(kw_only=True)
class DecisionCuts(UncertaintySet):
    """Cutting planes that face the binding rows, sized for `risk` (0.05 unless `scale` is given).

    A pilot plan, protected in CVaR on the fitting samples, shows the directions y in which its
    binding rows get worse. U is a wide box cut by a plane y · ξ ≤ CVaR(y · ξ) for each, after the
    reconstruction step of Hong, Huang and Lam (2021). Each plane spends part of the risk, so
    similar directions are merged as far as that makes the pilot cheaper.

    Around a forecast, the set is fitted anew in each period and must be steady. Every row then
    gets a plane at the same multiple of its standard deviation, and all the errors calibrate it.
    """

    default_risk = _DEFAULT_RISK
    reuses_errors = True

    max_planes: int = option(64, "The most planes; the rows with the largest duals come first.")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("uncertainty.max_planes", self.max_planes, 1, whole=True)

    def region(self, evidence: Evidence) -> Region:
        samples, risk = evidence.samples, evidence.risk or _DEFAULT_RISK
        if not len(samples):
            raise OptionError(
                "decision_cuts learns its planes from samples, and there are none. "
                "Give problem.samples, or choose uncertainty=budget."
            )
        tails = Tails(samples, 2 * risk)
        plans = evidence.pilot(tails.scenarios) or evidence.pilot(None)
        normals, weights = _row_directions(plans, tails)
        if not len(weights):
            return Region.box()
        lower, upper = _box(samples, normals, risk)

        def cut(planes: Floats, size_of: Callable[[Floats], float]) -> Region:
            """The box and the planes, sized by the fitting samples' scores."""
            offsets = tails.normal_heights(planes) if evidence.forecast else tails.heights(planes)
            ratios = np.hstack([samples @ planes.T / offsets, samples / lower, samples / upper])
            size = max(size_of(ratios.max(axis=1)), _LEAST_SIZE)
            box = Region.bounds(size * lower, size * upper)
            return box & Region.halfspaces(-planes, size * offsets)

        def quantile(scores: Floats) -> float:
            return float(np.quantile(scores, 1 - risk))

        if evidence.forecast:
            planes = _merged(normals, weights, tails, _CORRELATIONS[0], self.max_planes + 1)
            if len(planes) > self.max_planes:
                planes = _merged(normals, weights, tails, _CORRELATIONS[1], self.max_planes)
            return cut(planes, quantile)

        binding = weights > 0 if weights.any() else np.ones(len(weights), dtype=bool)
        trials = [(binding, correlation) for correlation in _CORRELATIONS]
        trials.append((np.ones_like(binding), _CORRELATIONS[1]))
        merged = [
            _merged(
                normals[np.flatnonzero(rows)], weights[rows], tails, correlation, self.max_planes
            )
            for rows, correlation in trials
        ]
        choices = list({planes.round(6).tobytes(): planes for planes in merged}.values())
        best = 0
        if len(choices) > 1:
            # A mean of the tail is steadier than a quantile, so it compares the choices better.
            best = _cheapest([evidence.pilot(cut(planes, tails.of_scores)) for planes in choices])
        return cut(choices[best], quantile)


def _row_directions(plans: list[PilotPlan], tails: Tails) -> tuple[sparse.csr_array, Floats]:
    """Each row's direction, of standard deviation 1, and its share of the price of robustness."""
    normals, weights = [sparse.csr_array((0, tails.dimension))], [np.zeros(0)]
    for plan in plans:
        spreads = tails.spreads(plan.sparse_directions)
        uncertain = spreads > max(1e-12 * spreads.max(initial=0.0), 1e-100)
        duals = (plan.prices * spreads)[uncertain]
        shares = duals / (duals.sum() or 1.0)
        directions = plan.sparse_directions[np.flatnonzero(uncertain)]
        directions.data = directions.data / spreads[uncertain].repeat(np.diff(directions.indptr))
        normals.append(directions)
        weights.append(np.where(shares > 1e-9, shares, 0.0))
    return sparse.vstack(normals, format="csr"), np.concatenate(weights)


def _box(samples: Floats, normals: sparse.csr_array, risk: float) -> tuple[Floats, Floats]:
    """Sides that spend next to none of the risk, and lie far out where every row gains."""
    # A new sample exceeds the box about as far as the outermost one exceeds the next.
    sizes = np.sort(np.abs(samples), axis=0)
    overshoot = (np.abs(samples) / np.maximum(sizes[-2], 1 / _FAR)).max(axis=1)
    near = max(_NEAR, float(np.quantile(overshoot, 1 - risk / 10)))
    rises, falls = (normals > 0).sum(axis=0) > 0, (normals < 0).sum(axis=0) > 0
    return -np.where(rises & ~falls, _FAR, near), np.where(falls & ~rises, _FAR, near)


def _merged(
    normals: sparse.csr_array, weights: Floats, tails: Tails, correlation: float, most: int
) -> Floats:
    """Merge the heaviest direction left with those that correlate with it, until none is left."""
    planes: list[Floats] = []
    left = np.argsort(-weights, kind="stable")
    while len(left) and len(planes) < most:
        heaviest = normals[left[:1]].toarray()[0]
        alike = (normals @ tails.covariances(heaviest))[left] >= correlation
        mean = (weights[left[alike]] + 1e-12) @ normals[left[alike]]
        planes.append(mean / np.linalg.norm(mean))
        left = left[~alike]
    return np.where(np.abs(planes) > 1e-9, planes, 0.0)


def _cheapest(pilots: list[list[PilotPlan]]) -> int:
    """The choice whose objectives are, in sum, the least share above the best of any choice."""
    count = max(map(len, pilots))
    if not count:
        return 0
    values = np.array(
        [[p.value for p in plans] if len(plans) == count else [np.inf] * count for plans in pilots]
    )
    best = values.min(axis=0)
    return int(np.argmin(((values - best) / np.where(best != 0, np.abs(best), 1.0)).sum(axis=1)))
