"""The plans that have been solved, and the best mix of them for a subproblem.

Plans with the same integers can be mixed. The mix is feasible, and since each measure is convex,
its objectives are at most the mix of theirs. So a small LP gives a plan that meets ε-bounds which
no single one does (Dantzig and Wolfe 1960).
"""

import math
from contextlib import closing
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...arrays import Floats, Mask
from ...solver.interface import Program, Request, Solver, Status
from ...solver.persistent import PersistentModel
from ...solver.tolerances import SMALLEST_ENTRY
from ...subproblem.answers import Candidate, Scalarization
from .endings import Unreliable
from .master import SIZE

_MOST_NUMBERS = 100_000_000  # in the plans that are kept


@dataclass(frozen=True, eq=False)
class Trial:
    """A first stage with its thresholds, and its objectives. That of a relaxation has no `plan`."""

    point: Floats
    values: Floats
    resolution: Floats
    plan: Candidate | None


@dataclass(frozen=True)
class Mix:
    """Some trials, in the proportions `shares`.

    Attributes:
        value: Of the subproblem, or ∞ where no mix meets the ε-bounds. This one then comes nearest.
        weights: Of the objectives. Only a plan that is better under them can improve the mix.
    """

    trials: list[Trial]
    shares: Floats
    value: float
    weights: Floats

    @property
    def point(self) -> Floats:
        return np.asarray(self.shares @ [trial.point for trial in self.trials])

    @property
    def values(self) -> Floats:
        return np.asarray(self.shares @ [trial.values for trial in self.trials])


class Trials:
    def __init__(self, integer: Mask, solver: Solver) -> None:
        self._integer, self._solver = integer, solver
        self._trials: list[Trial] = []  # the one that was last used is last

    def add(self, trial: Trial) -> None:
        """Plans that it dominates go, and so do those longest unused, where memory is short."""

        def is_needless(other: Trial) -> bool:
            return (
                bool(other.plan) == bool(trial.plan)
                and self._has(other, trial.point)
                and bool((trial.values <= other.values).all())
            )

        self._trials = [other for other in self._trials if not is_needless(other)] + [trial]
        if trial.plan and trial.plan.recourse:
            most = max(_MOST_NUMBERS // trial.plan.recourse.plans.size, 2 * len(trial.values) + 2)
            unused = [other for other in self._trials if other.plan][:-most]
            self._trials = [other for other in self._trials if other not in unused]

    def choices(self) -> list[Floats]:
        """A first stage for each choice of the integers that has a plan."""
        points = [trial.point for trial in self._trials if trial.plan]
        return list({(point[self._integer] + 0.0).tobytes(): point for point in points}.values())

    def best_mix(
        self, like: Floats | None, level: Scalarization, caps: Floats, sizes: Floats
    ) -> Mix | None:
        """Of the plans with the integers of `like`; with None, of all trials, as a relaxation."""
        trials = [
            trial
            for trial in self._trials
            if like is None or (trial.plan and self._has(trial, like))
        ]
        if not trials:
            return None
        shares, is_feasible, weights = self._shares(trials, level, caps, sizes / SIZE)
        used = np.flatnonzero(shares > 0)
        trials, shares = [trials[at] for at in used.tolist()], shares[used] / shares[used].sum()
        self._trials = [trial for trial in self._trials if trial not in trials] + trials
        value = float(level.value(shares @ [trial.values for trial in trials]))
        return Mix(trials, shares, value if is_feasible else math.inf, weights)

    def _has(self, trial: Trial, point: Floats) -> bool:
        return bool((trial.point == point)[self._integer].all())

    def _shares(
        self, trials: list[Trial], level: Scalarization, caps: Floats, units: Floats
    ) -> tuple[Floats, bool, Floats]:
        """The best shares, whether they meet the ε-bounds, and the objectives' weights there."""
        values, axes = np.array([trial.values for trial in trials]), np.eye(len(caps))
        if level.reference is None and np.isinf(caps).all():
            return np.eye(len(trials))[np.argmin(level.value(values))], True, level.weights
        capped = np.isfinite(caps)
        excess = (values - caps)[:, capped]
        room = np.array([trial.resolution[capped] for trial in trials]) / 2
        excess = np.where((excess > 0) & (excess <= room), 0.0, excess) / units[capped]
        rates = axes[capped] / units[capped, None]

        unit = float(level.weights @ units) or 1.0
        if level.reference is None:
            terms, origin = level.weights[None] / unit, values[np.argmin(level.value(values))]
        else:
            terms, origin = (axes * level.weights)[level.weights > 0] / unit, level.reference
        if found := self._least_largest((values - origin) @ terms.T, excess):
            return found[0], True, unit * found[1] @ np.vstack([terms, rates])
        if found := self._least_largest(excess, excess[:, :0]):
            return found[0], False, found[1] @ rates
        raise Unreliable("its plans could not be mixed")

    def _least_largest(self, terms: Floats, excess: Floats) -> tuple[Floats, Floats] | None:
        """The shares of the rows with the least largest term and no excess, and the duals."""
        count, height = len(terms), terms.shape[1] + excess.shape[1]
        rows = np.zeros((height + 1, count + 1))
        rows[:height, :count], rows[height, :count] = np.hstack([terms, excess]).T, 1.0
        rows[: terms.shape[1], count] = -1.0
        rows[np.abs(rows) < SMALLEST_ENTRY] = 0.0
        program = Program(
            sparse.csr_array(rows),
            np.append(np.full(height, -np.inf), 1.0),
            np.append(np.zeros(height), 1.0),
            np.append(np.zeros(count), -np.inf),
            np.full(count + 1, np.inf),
            np.zeros(count + 1, dtype=bool),
        )
        with closing(PersistentModel(self._solver)) as model:
            found = model.solve(program, np.eye(count + 1)[count], Request(precise=True))
        if found.status != Status.OPTIMAL or found.values is None or found.duals is None:
            return None
        return found.values[:count], np.maximum(-found.duals[:height], 0.0)
