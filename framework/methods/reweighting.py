"""Measures that are known by their worst reweighting, solved by cutting planes (Kelley 1960).

Such a measure is ρ(Z) = max of q · Z over a convex set of distributions q. The master has a
variable t for it, and a cut t ≥ q · Z for each q found so far. So it is a relaxation, and its bound
holds. Each round adds the worst q at the master's plan, until t is that plan's true value.
"""

import math
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Floats, Indices, Mask, Sparse, matrix, widen
from ..errors import PluginError
from ..model.measure import Measure
from ..model.rows import AffineRows
from ..model.uncertain_model import UncertainModel
from ..reformulate.integrality import objective_steps
from ..reformulate.recession import recession_model
from ..solver.interface import Status
from ..solver.tolerances import FEASIBILITY, ZERO
from ..subproblem.answers import Answer, Candidate, Scalarization
from ..subproblem.scalar_solver import ScalarSolver
from ..subproblem.setup import Setup
from ..uncertainty.fitted import FittedSet
from ..verify.verification import Verifier

_MOST_ROUNDS = 1000
_PATIENCE = 40  # rounds on an LP in which more than the gap is sought
_NEGLIGIBLE = 1e-11  # a weight
_STALLED = 8  # times a value's resolution, which a solver's own tolerance may keep it from


@dataclass
class _Cuts:
    """One objective in the master: the columns of its outcomes and of t, and its weights so far."""

    objective: int
    measure: Measure
    outcomes: Indices
    value: int
    weights: list[Floats] = field(default_factory=list)
    recent: Floats | None = None  # a running mean of the outcomes of the master's plans

    def row(self, weights: Floats, width: int) -> Sparse:
        columns = 1 + np.append(self.outcomes, self.value)
        return matrix(np.append(weights, -1.0), 0, columns, (1, width + 1))


class ReweightingSolver:
    """As a `ScalarSolver`, for a model with `outcomes` under measures that need cuts."""

    def __init__(self, model: UncertainModel, fitted: FittedSet, setup: Setup) -> None:
        assert model.scenarios is not None
        self._model, self._fitted, self._setup = model, fitted, setup
        self._probabilities = model.scenarios.probabilities
        self._cuts: list[_Cuts] = []
        master = model
        for k in needing_cuts(model):
            master = self._with_variable(master, k)
        (self._master,) = setup.aside().scalar_solvers(master, fitted)
        self._width, self._verifier = master.width, Verifier(model, fitted)
        self._space = replace(self._master.instance.space, steps=objective_steps(model, fitted))

    def solve(self, levels: Sequence[Scalarization], caps: Floats) -> Answer:
        limits, limit = self._setup.limits, self._setup.solver.time_limit
        deadline = time.monotonic() + min(limits.spend(), math.inf if limit is None else limit)
        best, bound = None, -math.inf
        for done in range(_MOST_ROUNDS):
            answer = self._master.solve(levels, caps)
            bound = max(bound, answer.bound)
            if answer.status == Status.UNBOUNDED:
                if ending := self._unbounded(levels, caps):
                    return ending
                continue
            if answer.point is None:
                if answer.status == Status.INFEASIBLE and best is None:
                    return answer
                break
            point = self._true_point(answer.point)
            if not self._space.flaw(point, caps):
                known = point, best or point
                best = min(known, key=lambda each: float(levels[0].value(each.verification.values)))
            errors = self._errors(levels, caps, point, answer.point)
            if answer.status != Status.OPTIMAL:
                break
            is_done = errors.max() <= 1 or self._within_gap(
                levels, caps, point, errors, bound, done
            )
            if is_done or not self._separate(point, errors > 1):
                if is_done or errors.max() <= _STALLED:
                    gap = self._space.gap(levels[0], point, bound)
                    return Answer(Status.OPTIMAL, replace(point, gap=gap), bound)
                break
            if time.monotonic() > deadline or not limits.seconds_left:
                answer = Answer(Status.TIME_LIMIT)
                break
        if best:
            best = replace(best, gap=self._space.gap(levels[0], best, bound), proven=False)
        if answer.status == Status.TIME_LIMIT:
            return Answer(Status.TIME_LIMIT, best, bound)
        cause = answer.message or "the cuts of the measure did not close the gap"
        return Answer(Status.FAILED, best, bound, cause)

    def close(self) -> None:
        self._master.close()

    def _with_variable(self, master: UncertainModel, k: int) -> UncertainModel:
        """The master with a variable above each outcome of objective k, and t in its place."""
        measure, count, name = master.measure(k), len(self._probabilities), master.objective_name(k)
        assert measure is not None
        cuts = _Cuts(k, measure, master.width + np.arange(count), master.width + count)
        cuts.weights.append(self._worst_weights(cuts, np.zeros(count)))
        self._cuts.append(cuts)
        master = master.with_variables(master.variables.with_free([name] * (count + 1)))
        width, objectives = master.width + 1, master.objective_rows
        above = matrix(1.0, np.arange(count), cuts.outcomes + 1, (count, width))
        for rows in (
            widen(master.outcomes[k], width) - above,
            cuts.row(cuts.weights[0], width - 1),
        ):
            master = master.with_further_rows(
                AffineRows.deterministic(rows), [name] * rows.shape[0]
            )
        value = master.beyond_scenarios(k).plus(matrix(1.0, 0, cuts.value + 1, (1, width)))
        order = np.arange(len(objectives))
        order[k] = len(objectives)
        return replace(
            master,
            objective_rows=objectives.followed_by(value).take(order),
            measures=tuple(None if at == k else each for at, each in enumerate(master.measures)),
            outcomes={at: rows for at, rows in master.outcomes.items() if at != k},
        )

    def _true_point(self, found: Candidate) -> Candidate:
        """The master's plan, verified on the model with its true measures."""
        model, plan = self._model, found.plan[: self._model.width]
        for cuts in self._cuts:
            self._check_convex(cuts, model.outcomes[cuts.objective] @ np.append(1.0, plan))
        is_conic = bool(self._master.instance.model.program.cones)
        point = self._space.candidate(self._verifier.verify(plan), plan, found.solution, is_conic)
        duals = None if found.duals is None else found.duals[: model.height]
        return replace(point, proven=found.proven, duals=duals, multipliers=found.multipliers)

    def _errors(
        self, levels: Sequence[Scalarization], caps: Floats, point: Candidate, found: Candidate
    ) -> Floats:
        """By how many times its resolution each value is above what the subproblem relies on."""
        counts = np.any([level.weights > 0 for level in levels], axis=0)
        counts[len(self._model.objectives) :] = True
        claimed = np.where(counts, found.verification.values, caps)
        return np.asarray((point.verification.values - claimed) / point.resolution)

    def _within_gap(
        self,
        levels: Sequence[Scalarization],
        caps: Floats,
        point: Candidate,
        errors: Floats,
        bound: float,
        rounds: int,
    ) -> bool:
        """Whether to settle for the gap. On an LP, the first rounds are cheap enough to go on."""
        gap, values = self._setup.solver.gap, point.verification.values
        if rounds < _PATIENCE and not self._model.variables.integer.any():
            return False
        sizes = np.minimum(np.abs(values), np.abs(values + self._space.constants))
        is_close = (errors * point.resolution <= np.maximum(gap * sizes, point.resolution)).all()
        is_proven = self._space.gap(levels[0], point, bound) <= gap
        return bool(is_close and is_proven and not self._space.flaw(point, caps))

    def _separate(self, point: Candidate, understated: Mask) -> bool:
        """Add the cuts that the plan violates. Say whether any of them was new."""
        is_new = False
        for cuts in (each for each in self._cuts if understated[each.objective]):
            outcomes = self._model.outcomes[cuts.objective] @ np.append(1.0, point.plan)
            is_new |= self._add(cuts, self._worst_weights(cuts, outcomes))
            # The plans jump about the optimum, so a cut between them is nearer to it.
            cuts.recent = outcomes if cuts.recent is None else (cuts.recent + outcomes) / 2
            self._add(cuts, self._worst_weights(cuts, cuts.recent))
        return is_new

    def _worst_weights(self, cuts: _Cuts, outcomes: Floats) -> Floats:
        weights = cuts.measure.worst_weights(outcomes, self._probabilities)
        weights = np.where(weights > _NEGLIGIBLE, weights, 0.0)
        return np.asarray(weights / weights.sum())

    def _check_convex(self, cuts: _Cuts, outcomes: Floats) -> None:
        """A cut from a measure that is no maximum over one set would make a wrong optimum."""
        weights, room = self._worst_weights(cuts, outcomes), FEASIBILITY * np.abs(outcomes).max()
        if (np.array(cuts.weights) @ outcomes).max() > weights @ outcomes + room:
            raise PluginError(
                f"For the {cuts.measure.description}, `reweight` gave weights that are not the "
                "worst: some that it gave earlier make a greater mean. It must maximise the mean "
                "over one set of weights, which does not depend on the outcomes."
            )

    def _add(self, cuts: _Cuts, weights: Floats) -> bool:
        if np.abs(np.array(cuts.weights) - weights).max(axis=1).min() <= _NEGLIGIBLE:
            return False
        cuts.weights.append(weights)
        loaded = self._master.instance.model
        place = loaded.source_row[loaded.epsilon_rows[[cuts.objective]]]
        self._master.add_cuts(cuts.row(weights, self._width), place)
        return True

    def _unbounded(self, levels: Sequence[Scalarization], caps: Floats) -> Answer | None:
        """The answer, or None where the cuts on the model's rays may have bounded the master."""
        model = self._model
        failure = Answer(
            Status.FAILED, message="the cuts of the measure leave it unbounded. Bound the variables"
        )
        if model.chance or model.has_radius:
            return failure
        linear = [Scalarization(level.weights) for level in levels]
        rays = ReweightingSolver(recession_model(model), self._fitted, self._setup.aside())
        with closing(rays):
            answer = rays.solve(linear, np.where(np.isfinite(caps), 0.0, math.inf))
        if answer.status != Status.OPTIMAL or answer.point is None:
            return answer if answer.status == Status.TIME_LIMIT and not answer.point else failure
        found = answer.point.verification
        noise = FEASIBILITY * found.terms + ZERO * self._space.largest_costs
        if any(level.value(found.values + noise) < 0 for level in linear):
            return Answer(Status.UNBOUNDED)
        pairs = zip(self._cuts, rays._cuts, strict=True)
        added = [self._add(own, weights) for own, theirs in pairs for weights in theirs.weights]
        return None if any(added) else failure


def needing_cuts(model: UncertainModel) -> list[int]:
    return [k for k in model.outcomes if (measure := model.measure(k)) and measure.needs_cuts]


def program_solvers(
    model: UncertainModel, fitted: FittedSet, setup: Setup, most: int = 1, spare: bool = False
) -> Sequence[ScalarSolver | ReweightingSolver]:
    """For a model with no recourse left, a solver for each worker."""
    if needing_cuts(model):
        return [ReweightingSolver(model, fitted, setup)]
    return setup.scalar_solvers(model, fitted, most, spare)
