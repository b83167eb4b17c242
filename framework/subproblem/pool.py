"""The solution pool: what earlier solves have shown, so that a later one may be spared."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Floats
from ..solver.interface import Status
from ..solver.tolerances import SAME_VALUE
from .answers import Answer, Candidate, Scalarization

_INFEASIBLE = b""  # the key of bounds that hold for all weights


@dataclass
class SolutionPool:
    """Verified plans, and proven bounds: by weights, each as its ε-bounds and then its value."""

    points: dict[int, Candidate] = field(default_factory=dict)  # by the identity of the solution
    bounds: dict[bytes, list[Floats]] = field(default_factory=dict)
    priced: dict[bytes, Candidate] = field(default_factory=dict)  # by subproblem, with its duals

    def add(self, level: Scalarization, epsilon: Floats, answer: Answer) -> None:
        if point := answer.point:  # its duals belong to this level alone
            bare = replace(point, duals=None, multipliers=None, fixed_by_reduced_cost=False)
            self.points.setdefault(id(point.solution), bare)
            if point.duals is not None:
                self.priced[_key(level, epsilon)] = point
        if answer.status == Status.INFEASIBLE:
            self.bounds.setdefault(_INFEASIBLE, []).append(np.append(epsilon, math.inf))
        elif level.reference is None and math.isfinite(answer.bound):
            proofs = self.bounds.setdefault(level.weights.tobytes(), [])
            proofs.append(np.append(epsilon, answer.bound))

    def best(self, level: Scalarization, epsilon: Floats) -> Candidate | None:
        """The best known plan that meets the ε-bounds."""
        points = list(self.points.values())
        values = np.array([point.verification.values for point in points]).reshape(-1, len(epsilon))
        fits = np.flatnonzero((values <= epsilon + 1e-12 * np.abs(epsilon)).all(axis=1))
        return points[fits[np.argmin(level.value(values[fits]))]] if len(fits) else None

    def with_duals(self, level: Scalarization, epsilon: Floats, point: Candidate) -> Candidate:
        """The earlier answer to just this subproblem, if it is as good; or else `point`."""
        known = self.priced.get(_key(level, epsilon))
        if known is None:
            return point
        loss = level.value(known.verification.values) - level.value(point.verification.values)
        return known if loss <= level.weights @ point.resolution else point

    def forget_plans(self) -> None:
        self.points.clear()
        self.priced.clear()

    def bound(self, level: Scalarization, epsilon: Floats) -> float:
        """The best bound that follows from those proven under ε-bounds that are no tighter."""
        if level.reference is not None:
            return -math.inf
        weights, axes = level.weights, np.eye(len(epsilon))
        apart = [
            weights[k] * self._proven(axes[k].tobytes(), epsilon) for k in weights.nonzero()[0]
        ]
        return max(self._proven(weights.tobytes(), epsilon), sum(apart) if apart else -math.inf)

    def rules_out(self, epsilon: Floats) -> bool:
        """Whether a proof shows that no plan meets the ε-bounds."""
        least = [self._proven(axis.tobytes(), epsilon) for axis in np.eye(len(epsilon))]
        beyond = least > epsilon + SAME_VALUE * np.abs(epsilon)
        return self._proven(_INFEASIBLE, epsilon) == math.inf or bool(beyond.any())

    def learn_from(self, other: "SolutionPool") -> None:
        self.points |= other.points
        for key, proofs in other.bounds.items():
            own = self.bounds.setdefault(key, [])
            known = set(map(id, own))
            own += [proof for proof in proofs if id(proof) not in known]

    def _proven(self, key: bytes, epsilon: Floats) -> float:
        known = np.array(self.bounds.get(key, [])).reshape(-1, len(epsilon) + 1)
        return float(known[(known[:, :-1] >= epsilon).all(axis=1), -1].max(initial=-math.inf))


def _key(level: Scalarization, epsilon: Floats) -> bytes:
    reference = () if level.reference is None else level.reference
    return np.concatenate([level.weights, epsilon, reference]).tobytes()
