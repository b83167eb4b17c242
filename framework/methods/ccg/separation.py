"""Looking for a scenario in which a fixed first stage has no recourse, or too dear a one.

Write the recourse rows, and each objective's claimed value, as W·y + r + H·ξ ≤ 0, each divided by
its size. The least total violation is convex in ξ, and by duality

    V(ξ) = max  π · (r + H·ξ) + min over y's bounds of π · W·y,   with 0 ≤ π ≤ 1.

The first stage holds over a set exactly if V is 0 on it. A local search comes first. The proof is
by every corner where those are few, and otherwise by the MILPs of `worst_scenario.py`.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, islice, product

import numpy as np
from scipy import sparse

from ...arrays import Floats, Sparse, matrix, row_extremes
from ...cancellation import LimitReached
from ...model.primal_dual import ScenarioPlans
from ...model.uncertain_model import UncertainModel
from ...solver.interface import Program, Request, Status
from ...solver.persistent import PersistentModel
from ...solver.tolerances import SAME_VALUE, SMALLEST_ENTRY
from ...subproblem.recourse import second_stage
from ...subproblem.setup import Setup
from ...uncertainty.fitted import FittedSet
from ...verify.violations import excess_and_sizes
from .worst_scenario import ViolationDual

MOST_CORNERS, _MOST_CORNERS_OF_A_SAMPLE = 20_000, 300
_RANDOM_STARTS, _MOST_STEPS, MOST_FOUND = 20, 10, 3
_VISIBLE_SHARE, _LEAST_FACTOR = 1e-3, 1e-4


class Separation:
    """`solved` is the master's plan. `claimed` is infinite for an objective with no claim."""

    def __init__(
        self,
        model: UncertainModel,
        fitted: FittedSet,
        solved: ScenarioPlans,
        claimed: Floats,
        setup: Setup,
    ) -> None:
        self._fitted, self._setup, plans = fitted, setup, solved.plans
        second, capped = second_stage(model, plans[0]), np.flatnonzero(np.isfinite(claimed))
        rows = second.rows.followed_by(second.objective_rows.take(capped))
        self._claims = np.arange(len(second.rows), len(rows))
        at_centre, columns = (
            rows.at(fitted.centre_values),
            np.flatnonzero(~model.first_stage),
        )
        block, constants = at_centre[:, columns + 1], at_centre[:, [0]].toarray().ravel()
        slopes = rows.slopes(np.zeros(model.width), len(fitted.names))
        sizes = abs(block) @ np.abs(plans[:, columns]).max(axis=0) + np.abs(constants)
        swings = abs(slopes) @ (fitted.scale * fitted.widths)
        sizes += swings
        # A row that is 0 in every plan so far takes its size from what its variables could be.
        shares = sparse.diags_array(1 / np.where(sizes > 0, sizes, np.inf)) @ block
        units = 1 / row_extremes(_without_zeros(shares.T))[1]
        smallest = row_extremes(sparse.csr_array(block @ sparse.diags_array(units)))[0]
        sizes = np.where(sizes > 0, sizes, smallest)
        origin, factor = np.zeros(len(columns)), _size_factor(second, solved, sizes, swings)
        if factor < 1:  # measure from the master's recourse, so that the large terms cancel
            origin = plans[0, columns]
        self._sizes, units, constants = factor * sizes, factor * units, constants + block @ origin
        constants[self._claims] -= claimed[capped]
        shrink = sparse.diags_array(1 / self._sizes)
        self._constants, self._slopes = constants / self._sizes, sparse.csr_array(shrink @ slopes)
        self._dual = ViolationDual(
            sparse.csr_array(shrink @ block @ sparse.diags_array(units)),
            np.append(second.equality, np.zeros(len(capped), dtype=bool)),
            (model.variables.lower[columns] - origin) / units,
            (model.variables.upper[columns] - origin) / units,
            second,
            fitted,
            setup,
        )
        self._program, self._costs = _elastic(self._dual)
        self._lp = PersistentModel(setup.solver)

    def over_set(self, known: Floats) -> Floats:
        """Scenarios of the set that are violated, a row each. None is a proof."""
        fitted = self._fitted
        if len(found := self._local_search(known)):
            return found
        if (corners := self._corners()) is None:
            return self._worst_for(self._dual.over_polytope(self._constants, self._slopes))
        moves, steps, whole, part = corners
        listed = list(islice(_budget_corners(steps, whole, part), MOST_CORNERS + 1))
        if len(listed) <= MOST_CORNERS and self._setup.solver.accelerate:
            shifts = self._most_violated(
                np.array(listed), lambda shift: self._constants + self._slopes @ shift
            )
            return np.asarray(fitted.centre_values + shifts)
        return self._worst_for(
            self._dual.over_corners(self._constants, self._slopes @ moves, moves, whole, part)[0]
        )

    def around(self, sample: Floats, bound: float, price: float) -> Floats:
        """A scenario whose objective passes bound + price · ‖u − sample‖₁, if there is one."""
        parameters, claim = self._fitted.parameters, np.zeros(len(self._sizes))
        claim[self._claims] = 1 / self._sizes[self._claims]
        constants = (
            self._constants + self._slopes @ (sample - self._fitted.centre_values) - bound * claim
        )
        steps = self._useful(parameters.lower - sample, parameters.upper - sample)
        listed = list(
            islice(product(*({0.0, *each} for each in steps)), _MOST_CORNERS_OF_A_SAMPLE + 1)
        )
        if len(listed) <= _MOST_CORNERS_OF_A_SAMPLE and self._setup.solver.accelerate:

            def moved(shift: Floats) -> Floats:
                return np.asarray(
                    constants + self._slopes @ shift - price * np.abs(shift).sum() * claim
                )

            return np.asarray(sample + self._most_violated(np.array(listed), moved)[:1])
        moves = _moves(steps)
        changes = self._slopes @ moves - sparse.csr_array(
            price * np.outer(claim, abs(moves).sum(axis=0))
        )
        duals, shift = self._dual.over_corners(constants, changes, moves, len(steps), 0.0)
        return np.zeros((0, len(sample))) if duals is None else (sample + shift)[None]

    def close(self) -> None:
        self._lp.close()

    def _local_search(self, known: Floats) -> Floats:
        """Alternate between the duals at a scenario and the worst scenario for those duals."""
        if not self._setup.solver.accelerate:
            return known[:0]
        centre, widths = self._fitted.centre_values, self._fitted.widths
        directions = np.random.default_rng(len(known)).normal(size=(_RANDOM_STARTS, len(centre)))
        starts = self._fitted.worst_case(
            sparse.csr_array(directions / np.where(widths > 0, widths, 1))
        )[1]
        # V is flat where the plan holds. With claims that are far too low, it has the cost's slope.
        lowered = self._constants.copy()
        lowered[self._claims] += 0.5
        ends = []
        for shift in np.vstack([known[-_RANDOM_STARTS:] - centre, starts.toarray()]):
            for _ in range(_MOST_STEPS):
                duals = self._violation(lowered + self._slopes @ shift)[1]
                if not duals.any() or np.allclose(
                    following := self._worst_for(duals)[0] - centre, shift
                ):
                    break
                shift = following
            ends.append(shift)
        shifts = np.unique(ends, axis=0)
        return np.asarray(
            centre
            + self._most_violated(shifts, lambda shift: self._constants + self._slopes @ shift)
        )

    def _most_violated(self, shifts: Floats, constants: Callable[[Floats], Floats]) -> Floats:
        amounts = np.array([self._violation(constants(shift))[0] for shift in shifts])
        worst = np.argsort(-amounts, kind="stable")[:MOST_FOUND]
        return shifts[worst[amounts[worst] > SAME_VALUE]]

    def _violation(self, constants: Floats) -> tuple[float, Floats]:
        """The total violation of the best recourse, measured on that recourse itself; and π."""
        dual, limits = self._dual, self._setup.limits
        request = Request(
            time_limit=limits.spend(), precise=True, should_stop=limits.interrupted.is_set
        )
        lower = np.where(dual.equality, -constants, -np.inf)
        program = replace(self._program, row_lower=lower, row_upper=-constants)
        found = self._lp.solve(program, self._costs, request)
        if found.status == Status.TIME_LIMIT:
            raise LimitReached
        if found.values is None:
            return np.inf, np.zeros(len(constants))
        excess = (
            dual.block @ np.clip(found.values[: len(dual.lower)], dual.lower, dual.upper)
            + constants
        )
        total = np.where(dual.equality, np.abs(excess), np.maximum(excess, 0.0)).sum()
        return float(total), np.zeros(len(constants)) if found.duals is None else -found.duals

    def _worst_for(self, duals: Floats | None) -> Floats:
        if duals is None:
            return np.zeros((0, len(self._fitted.names)))
        shift = self._fitted.worst_case(sparse.csr_array((duals @ self._slopes)[None]))[1]
        return np.asarray(self._fitted.centre_values + shift.toarray())

    def _useful(self, down: Floats, up: Floats) -> list[list[float]]:
        """For each parameter, those of its two moves that can make some row worse."""
        least, most = self._dual.ranges(self._slopes)
        return [
            [step for step, useful in ((low, falls), (high, rises)) if useful]
            for low, high, falls, rises in zip(down, up, least < 0, most > 0, strict=True)
        ]

    def _corners(self) -> tuple[Sparse, list[list[float]], int, float] | None:
        """Where a corner moves `whole` parameters all the way and one by a `part`: those moves."""
        fitted, canonical = self._fitted, self._fitted.canonical
        if not canonical.is_separable:
            return None
        ends = np.zeros((2, len(fitted.names)))
        ends[:, fitted.varying] = np.clip(
            [canonical.lower, canonical.upper], -canonical.budget, canonical.budget
        )
        useful = [
            each if varies else []
            for each, varies in zip(self._useful(*ends), fitted.varying, strict=True)
        ]
        lengths = np.abs([step for each in useful for step in each])
        steps = [
            [step * width for step in each]
            for each, width in zip(useful, fitted.widths, strict=True)
        ]
        if sum(max(map(abs, each), default=0.0) for each in useful) <= canonical.budget:
            return _moves(steps), steps, sum(map(bool, steps)), 0.0
        if np.ptp(lengths) > 1e-12 * lengths.max():  # the support cuts the budget set
            return None
        whole, part = divmod(canonical.budget / lengths.max() + 1e-12, 1)
        return _moves(steps), steps, int(whole), part if part > 1e-9 else 0.0


def _size_factor(
    second: UncertainModel, solved: ScenarioPlans, sizes: Floats, swings: Floats
) -> float:
    """What to multiply all sizes by, so that no row's uncertain part is lost beside its size.

    The master's own plans must still count as feasible.
    """
    sizes, swings = sizes[: second.height], swings[: second.height]
    share = (swings / sizes)[swings > 0].min(initial=1.0)
    if share >= _VISIBLE_SHARE:
        return 1.0
    excess, _ = excess_and_sizes(second, solved.plans, solved.scenarios.values)
    noise = (np.maximum(excess, 0.0) / sizes[:, None]).sum(axis=0).max()
    return float(min(1.0, max(share / _VISIBLE_SHARE, _LEAST_FACTOR, 100 * noise / SAME_VALUE)))


def _budget_corners(steps: list[list[float]], whole: int, part: float) -> Iterator[Floats]:
    movable = [at for at, each in enumerate(steps) if each]
    for chosen in combinations(movable, whole):
        for last in [at for at in movable if at not in chosen] if part else [None]:
            moved = [*chosen] if last is None else [*chosen, last]
            for choice in product(*(steps[at] for at in moved)):
                shift = np.zeros(len(steps))
                shift[moved] = np.array(choice) * np.where(np.arange(len(moved)) < whole, 1.0, part)
                yield shift


def _moves(steps: list[list[float]]) -> Sparse:
    """A column for each move, with its step in its parameter's row."""
    pairs = [(step, at) for at, each in enumerate(steps) for step in each if step]
    values, rows = np.array(pairs).reshape(-1, 2).T
    return matrix(values, rows, np.arange(len(pairs)), (len(steps), len(pairs)))


def _without_zeros(block: Sparse) -> Sparse:
    block = sparse.csr_array(block)
    block.eliminate_zeros()
    return block


def _elastic(dual: ViolationDual) -> tuple[Program, Floats]:
    """The LP of the least total violation, and its costs. Its rows' limits are still to be set."""
    height, width = dual.block.shape
    same = sparse.eye_array(height, format="csr")
    block = dual.block.multiply(abs(dual.block) > SMALLEST_ENTRY)
    block = _without_zeros(sparse.hstack([block, -same, same[:, np.flatnonzero(dual.equality)]]))
    slacks = block.shape[1] - width
    lower, upper = np.pad(dual.lower, (0, slacks)), np.append(dual.upper, np.full(slacks, np.inf))
    unset, continuous = np.zeros(height), np.zeros(len(lower), dtype=bool)
    return Program(block, unset, unset, lower, upper, continuous), np.append(
        np.zeros(width), np.ones(slacks)
    )
