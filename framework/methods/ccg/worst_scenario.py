"""The largest violation V over a set, as a MILP. `separation.py` defines V.

Since π lies in [0, 1], or in [−1, 1] for an equality, every constant follows from the data. None
is a guess.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...arrays import Floats, Mask, Sparse, stack
from ...cancellation import LimitReached
from ...errors import ModelError, SolverError
from ...model.rows import AffineRows
from ...model.uncertain_model import UncertainModel, Variables
from ...solver.interface import Status
from ...solver.tolerances import FEASIBILITY, SAME_VALUE
from ...subproblem.setup import DETERMINISTIC, Setup
from ...uncertainty.fitted import FittedSet
from ...uncertainty.small_programs import SmallLp
from ...uncertainty.support_function import linear_part

_GAP = 0.1  # any violated scenario will do, so only a maximum near 0 must be known well


@dataclass(frozen=True)
class ViolationDual:
    """The rows `block` · y + constants ≤ 0, or = 0, over `lower` ≤ y ≤ `upper`.

    Each search gives the π of a violation, or None where it has proven that there is none.
    """

    block: Sparse
    equality: Mask
    lower: Floats
    upper: Floats
    model: UncertainModel
    fitted: FittedSet
    setup: Setup

    def ranges(self, changes: Sparse) -> tuple[Floats, Floats]:
        """The least and the most of π · d, for each column d of `changes`."""
        rising, falling = changes.maximum(0), changes.minimum(0)
        ones, either = np.ones(len(self.equality)), self.equality.astype(float)
        return ones @ falling - either @ rising, ones @ rising - either @ falling

    def over_corners(
        self, constants: Floats, changes: Sparse, moves: Sparse, whole: int, part: float
    ) -> tuple[Floats | None, Floats]:
        """A binary takes each move, which adds its column of `changes` to the constants.

        A parameter makes one move at most, `whole` of them are made in full, and one by its
        `part`. A variable v stands for the product of a binary z and π · d (McCormick 1976). It
        also gives the parameters' shift.
        """
        budget = np.ones((1, moves.shape[1]))
        if part:
            changes, moves = (sparse.hstack([m, part * m], format="csr") for m in (changes, moves))
            budget = np.kron(np.eye(2), budget)
        count, (least, most) = moves.shape[1], self.ranges(changes)
        same, diagonal = sparse.eye_array(count), sparse.diags_array
        rows = [
            [None, same, -diagonal(most)],
            [-changes.T, same, -diagonal(least)],
            [None, None, sparse.csr_array(moves != 0, dtype=float)],
            [None, None, sparse.csr_array(budget)],
        ]
        limits = [
            np.zeros(count),
            -least,
            np.ones(moves.shape[0]),
            np.array([whole, 1])[: len(budget)],
        ]
        gains = np.concatenate([constants, np.ones(count), np.zeros(count)])
        found = self._maximise(gains, rows, np.concatenate(limits), 0, np.minimum(least, 0), count)
        if found is None:
            return None, np.zeros(0)
        return found[: len(constants)], moves @ found[len(gains) - count : len(gains)]

    def over_polytope(self, constants: Floats, slopes: Sparse) -> Floats | None:
        """Over {v : G·v + g ≥ 0}, by the optimality conditions of max (Hᵀπ) · ξ.

        That maximum is g · μ, where Hᵀπ + Gᵀμ = 0 and a multiplier μₖ or its slack is 0. At a point
        inside the set with slacks s, Σ μₖ · sₖ is at most the range of (Hᵀπ) · ξ, which bounds μ.
        """
        fitted, (sides, offsets, lower, upper) = self.fitted, linear_part(self.fitted.canonical)
        geometry, same = (
            SmallLp(sides, offsets, lower, upper),
            sparse.eye_array(len(lower), format="csr"),
        )
        offsets = np.concatenate([offsets, -lower, upper])
        sides, offsets = (
            stack([sides, same, -same])[np.flatnonzero(np.isfinite(offsets))],
            offsets[np.isfinite(offsets)],
        )
        farthest = [geometry.maximise(side) for side in sides.toarray()]
        slacks = np.array([reach for reach, _ in farthest]) + offsets
        if not np.isfinite(slacks).all():
            raise ModelError(
                "problem.first_stage needs a set whose auxiliary variables are bounded. Bound "
                "them in its region, or choose another set."
            )
        inside = sides @ np.mean([point for _, point in farthest], axis=0) + offsets
        stretch = sparse.diags_array(fitted.widths, format="csr")[:, np.flatnonzero(fitted.varying)]
        changes = slopes @ stretch
        axes = same[: changes.shape[1]].toarray()
        spans = np.array(
            [geometry.maximise(axis)[0] + geometry.maximise(-axis)[0] for axis in axes]
        )
        total = np.abs(self.ranges(changes)).max(axis=0) @ spans
        loose = np.flatnonzero(slacks > 1e-9)  # the others hold with equality all over the set
        picks, diagonal = sparse.eye_array(len(offsets), format="csr")[loose], sparse.diags_array
        tilt = sparse.vstack(
            [changes.T, sparse.csr_array((len(lower) - len(axes), len(constants)))]
        )
        rows = [
            [tilt, None, sides.T, None],
            [None, -sides, None, None],
            [None, None, picks, -diagonal(total / inside[loose])],
            [None, sides[loose], None, diagonal(slacks[loose])],
        ]
        limits = [np.zeros(len(lower)), offsets, np.zeros(len(loose)), (slacks - offsets)[loose]]
        gains = np.concatenate([constants, np.zeros(len(lower)), offsets, np.zeros(len(loose))])
        floors = np.append(np.full(len(lower), -math.inf), np.zeros(len(offsets)))
        found = self._maximise(gains, rows, np.concatenate(limits), len(lower), floors, len(loose))
        return None if found is None else found[: len(constants)]

    def _maximise(
        self,
        gains: Floats,
        blocks: list[list[Sparse]],
        limits: Floats,
        equalities: int,
        floors: Floats,
        binaries: int,
    ) -> Floats | None:
        """Maximise over π, variables above `floors`, and binaries. The equalities come first.

        Multipliers α and β for y's bounds are added here, with Wᵀπ = α − β.
        """
        height, width = self.block.shape
        same = sparse.eye_array(width, format="csr")
        bounds = np.append(self.lower, -self.upper)
        finite = np.flatnonzero(np.isfinite(bounds))
        skipped = sparse.csr_array((width, len(gains) - height))
        balance = sparse.hstack(
            [self.block.T, skipped, sparse.hstack([-same, same], format="csr")[:, finite]],
            format="csr",
        )
        block = stack([balance, sparse.block_array(blocks, format="csr")])
        block = sparse.hstack([np.append(np.zeros(width), -limits)[:, None], block], format="csr")
        block.eliminate_zeros()
        lower = np.concatenate([-1.0 * self.equality, floors, np.zeros(binaries + len(finite))])
        integer = np.zeros(len(lower), dtype=bool)
        integer[len(gains) - binaries : len(gains)] = True
        upper = np.where(integer | (np.arange(len(lower)) < height), 1.0, math.inf)
        costs = -np.concatenate([[0.0], gains, bounds[finite]])
        milp = UncertainModel(
            Variables.static(["a multiplier"] * len(lower), lower, upper, integer),
            self.model.parameters,
            AffineRows.deterministic(block),
            np.arange(block.shape[0]) < width + equalities,
            ["the search for the worst scenario"] * block.shape[0],
            self.model.objectives[:1],
            AffineRows.deterministic(sparse.csr_array(costs[None])),
        )
        setup = Setup(DETERMINISTIC, replace(self.setup.solver, gap=_GAP), self.setup.limits)
        answer = setup.minimise(milp, self.fitted, np.ones(1), least_size=FEASIBILITY / 2 / _GAP)
        if answer.point and answer.point.values[0] < -SAME_VALUE:
            return answer.point.plan
        if answer.status == Status.TIME_LIMIT:
            raise LimitReached
        if answer.status != Status.OPTIMAL:
            raise SolverError(
                f"the search for the worst scenario: {answer.message or answer.status}"
            )
        return None
