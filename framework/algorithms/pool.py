"""What earlier solves have shown, so that a later question need not be solved again."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..front.answers import Candidate


@dataclass
class SolutionPool:
    """Solutions with their goal values, proven bounds, and the points kept for the front."""

    solutions: list[Floats] = field(default_factory=list)
    values: list[Floats] = field(default_factory=list)
    bounds: dict[bytes, list[Floats]] = field(default_factory=dict)  # by weights: caps, then bound
    infeasible: list[Floats] = field(default_factory=list)
    points: list[Candidate] = field(default_factory=list)

    def add_solution(self, solution: Floats, values: Floats) -> None:
        if not any(known is solution for known in self.solutions[-8:]):
            self.solutions.append(solution)
            self.values.append(values)

    def forget_solutions(self) -> None:
        """Drop them all, where one has failed the check and others may share its error."""
        self.solutions, self.values = [], []

    def add_bound(self, weights: Floats, caps: Floats, bound: float) -> None:
        self.bounds.setdefault(weights.tobytes(), []).append(np.append(caps, bound))

    def bound(self, weights: Floats, caps: Floats) -> float:
        """The best bound that follows from those proven under caps that are no tighter."""
        axes = np.eye(len(caps))
        apart = sum(weights[at] * self._proven(axes[at], caps) for at in np.flatnonzero(weights))
        return max(self._proven(weights, caps), float(apart))

    def _proven(self, weights: Floats, caps: Floats) -> float:
        known = np.array(self.bounds.get(weights.tobytes(), [])).reshape(-1, len(caps) + 1)
        return float(known[(known[:, :-1] >= caps).all(axis=1), -1].max(initial=-math.inf))

    def rules_out(self, caps: Floats) -> bool:
        """Whether a proof shows that no plan meets the caps."""
        if (np.array(self.infeasible).reshape(-1, len(caps)) >= caps).all(axis=1).any():
            return True
        for axis, cap in zip(np.eye(len(caps)), caps, strict=True):
            if math.isfinite(cap) and self._proven(axis, caps) > cap + 1e-7 * abs(cap):
                return True
        return False

    def meeting(self, caps: Floats) -> tuple[list[Floats], Floats]:
        """The known solutions that meet the caps, and their values."""
        values = np.array(self.values).reshape(-1, len(caps))
        fits = np.flatnonzero((values <= caps + 1e-12 * np.abs(caps)).all(axis=1))
        return [self.solutions[at] for at in fits.tolist()], values[fits]

    def learn_from(self, other: "SolutionPool") -> None:
        """Take in what another has shown. Its points stay its own."""
        known = set(map(id, self.solutions))
        for solution, values in zip(other.solutions, other.values, strict=True):
            if id(solution) not in known:
                self.solutions.append(solution)
                self.values.append(values)
        lists = [(self.bounds.setdefault(key, []), proofs) for key, proofs in other.bounds.items()]
        for own, proofs in [*lists, (self.infeasible, other.infeasible)]:
            known = set(map(id, own))
            own += [proof for proof in proofs if id(proof) not in known]
