"""The cuts of Benders' method. Each holds at every point of a front, so all subproblems share them.

The scenarios are put into groups. For each objective k that varies and each group g, a variable
θ[k, g] stands for the group's part of that objective's sum. A recourse that was solved at the
weights w, and whose scenarios have the tangents tₛ, gives the cuts

    Σₖ wₖ · θ[k, g] ≥ Σₛ tₛ(x).

With one outcome, it gives each objective cuts of its own, with a piece (aₛ, bₛ) for each scenario:

    θ[k, g] ≥ Σₛ qₛ · (aₛ · tₛ(x) + bₛ · τ).
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ...arrays import ROUND_OFF, Floats, Sparse, matrix, stack, widen
from .scenario_solves import Round
from .split import Split

_MOST_FEASIBILITY_CUTS = 20  # in one round


class Cuts:
    """`rows` · [1, first stage, θ] ≤ 0, where θ has the groups of each objective in turn."""

    def __init__(self, split: Split, outcomes: Floats, count: int) -> None:
        """A group has scenarios of like `outcomes`. Groups that are alike would get like cuts."""
        self._split, self.count = split, count
        self.group = np.argsort(np.argsort(outcomes, kind="stable")) * count // len(outcomes)
        self._members = matrix(1.0, self.group, np.arange(len(outcomes)), (count, len(outcomes)))
        self.width = 1 + len(split.first) + len(split.varying) * count
        self.rows: Sparse = sparse.csr_array((0, self.width))

    def __len__(self) -> int:
        return int(self.rows.shape[0])

    def add(self, point: Floats, weights: Floats, found: Round) -> None:
        """`weights` are those of the objectives that vary, at which the recourse was solved."""
        if self._split.has_one_outcome:
            blocks = [
                self._cuts(terms, axis)
                for at, axis in enumerate(np.eye(len(weights)))
                for terms in self._with_pieces(at, point, found.tangents)
            ]
        else:
            blocks = [self._cuts(found.tangents, weights)]
        violations = np.unique(found.violations, axis=0)
        order = np.argsort(-violations @ np.append(1.0, point), kind="stable")
        deepest = sparse.csr_array(violations[order[:_MOST_FEASIBILITY_CUTS]])
        self.rows = stack([self.rows, *blocks, widen(deepest, self.width)])

    def _cuts(self, terms: Floats, weights: Floats) -> Sparse:
        sums = self._members @ terms
        sums[np.abs(sums) < ROUND_OFF * (self._members @ np.abs(terms))] = 0.0
        bounds = sparse.kron(-weights[None], sparse.eye_array(self.count), format="csr")
        cuts = sparse.hstack([sparse.csr_array(sums), bounds], format="csr")
        cuts.eliminate_zeros()
        return cuts

    def _with_pieces(self, at: int, point: Floats, tangents: Floats) -> Iterator[Floats]:
        """Each scenario's term, for each choice of pieces that is worth a cut."""
        split = self._split
        pieces, weights = split.pieces[at], split.weights[at][:, None]
        if at not in split.thresholds:
            yield weights * tangents
            return
        outcomes, place = tangents @ np.append(1.0, point), split.thresholds[at]
        choices = [
            (outcomes[:, None] * pieces[:, 0] + threshold * pieces[:, 1]).argmax(axis=1)
            for threshold in (point[place], split.best_threshold(at, outcomes))
        ]
        if not len(self):  # these bound τ
            choices += [np.full(len(outcomes), piece) for piece in range(len(pieces))]
        if split.is_worst_case[at]:  # τ is above the worst scenario of each group
            counted = np.where(split.weights[at] > 0, outcomes, -np.inf)
            worst = np.full(self.count, -np.inf)
            np.maximum.at(worst, self.group, counted)
            choices.append((counted == worst[self.group]).astype(int))
        for choice in {choice.tobytes(): choice for choice in choices}.values():
            terms = pieces[choice, :1] * tangents
            terms[:, 1 + place] = pieces[choice, 1]
            yield weights * terms
