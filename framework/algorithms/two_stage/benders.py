"""Benders' method, or the L-shaped method (Van Slyke and Wets 1969), for many scenarios.

The outcome Zₛ(x) of a scenario is convex in the first stage, and the recourse LP's duals give its
slope. The master holds, for each of a few groups of scenarios, a variable θ above the cuts

    θ ≥ Σₛ pₛ · (aₛ · (Zₛ(x̄) + gₛ · (x − x̄)) + bₛ · τ),

where (aₛ, bₛ) is the piece of the measure that is in force. It is an accelerator: whatever does not
hold here is left to the extensive form.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...arrays import Floats, Sparse, matrix, stack, widen, without_residue
from ...errors import ModelError
from ...model.rows import AffineRows
from ...model.uncertain_model import UncertainModel
from ...reformulate.epigraph import without_objective_constants
from ...reformulate.extensive_form import MOST_ENTRIES, check_size, has_recourse, second_stage_rows
from ...solver.base import Status
from ...solver.tolerances import FEASIBILITY, resolution
from ...uncertainty.fitted import FittedSet
from ..answers import Answer, Candidate, Scalarization
from ..limits import LimitReached
from ..recourse import violations
from ..scalar import ScalarSolver, Setup
from .decomposition import MOST_ROUNDS, Decomposition
from .recourse_lps import Evaluated, RecourseLps, Unreliable

FEWEST_SCENARIOS, FEWEST_ENTRIES = 50, 20_000
_GROUPS = 10
_RELAXED_GAP = 1e-3
_MOST_BOXES = 20


class Benders(Decomposition):
    @staticmethod
    def pays(model: UncertainModel, fitted: FittedSet, setup: Setup) -> bool:
        """Whether many samples, which are the whole set, judge one outcome of an LP."""
        assert model.first_stage is not None
        judged, rows = _judged(model), model.objective_rows
        measures = [model.measure(k) for k in judged]
        if not (judged and measures[0] and all(measures) and setup.solver.accelerate):
            return False
        probe = np.random.default_rng(0).random(len(fitted.names))
        one_outcome = not (rows.at(probe)[judged] - rows.at(probe)[judged[:1] * len(judged)]).nnz
        count = len(measures[0].samples)
        large = count >= FEWEST_SCENARIOS and count * model.rows.base.nnz >= FEWEST_ENTRIES
        continuous = not (model.variables.integer & ~model.first_stage).any()
        whole_set = fitted.lists_samples and fitted.scale == 1
        return one_outcome and large and continuous and whole_set

    def __init__(self, model: UncertainModel, fitted: FittedSet, setup: Setup) -> None:
        assert model.first_stage is not None
        self._model = model = without_objective_constants(model, fitted)
        self._fitted, self._first = fitted, np.flatnonzero(np.asarray(model.first_stage))
        self._measures = {k: measure for k in _judged(model) if (measure := model.measure(k))}
        judged = min(self._measures)
        self._samples = self._measures[judged].samples
        check_size(model, len(self._samples), 5 * MOST_ENTRIES)
        self._lps = RecourseLps(model, judged, self._samples, fitted, setup)
        self._groups = np.arange(len(self._samples)) * _GROUPS // len(self._samples)
        # After the model's own variables, each measure has its τ and then a θ for each group.
        self._offsets = {k: model.width + at * (1 + _GROUPS) for at, k in enumerate(self._measures)}
        self._width = 1 + model.width + len(self._measures) * (1 + _GROUPS)
        self._cuts: Sparse = sparse.csr_array((0, self._width))
        self._extensive: ScalarSolver | None = None
        self._last: Floats | None = None
        super().__init__(self._master(), fitted, setup)

    def close(self) -> None:
        self._lps.close()
        if self._extensive:
            self._extensive.close()

    def solve(self, levels: Sequence[Scalarization], epsilon: Floats | None = None) -> Answer:
        if self._extensive is None:
            try:
                return super().solve(levels, epsilon)
            except (Unreliable, ModelError):
                self._lps.close()
                (self._extensive,) = self._setup.scalar_solvers(self._model, self._fitted)
        return self._extensive.solve(levels, epsilon)

    def _rounds(self, levels: Sequence[Scalarization], epsilon: Floats, setup: Setup) -> Answer:
        masters = replace(setup, solver=replace(setup.solver, gap=self.gap / 4))
        if self._last is None:
            self._start(masters)
        self._cut_relaxation(levels[0], epsilon, masters)
        for _ in range(MOST_ROUNDS):
            answer = self._bounded_answer(self._master(), levels, epsilon, masters)
            if answer.status != Status.OPTIMAL or (claimed := answer.point) is None:
                return answer
            found = self._evaluate(claimed.plan, masters)
            point = found and self._true_point(claimed, found)
            if found and point and not self.instance.flaw(point, epsilon):
                self._keep(point, found, levels[0])
            self._report("Benders' method", levels[0], answer.bound)
            known = self._incumbent
            if known and self.instance.gap(levels[0], known, self._bound) <= self.gap:
                # Later levels must hold too, and those are known only for the master's own plan.
                allowed = np.maximum(self.gap * np.abs(known.verification.values), known.resolution)
                if (
                    len(epsilon) == 1
                    or (known.verification.values <= claimed.verification.values + allowed).all()
                ):
                    return replace(answer, point=known, bound=self._bound)
        raise Unreliable

    def _start(self, setup: Setup) -> None:
        """The first cuts are at the best first stage for the mean of the samples, or at any."""
        nominal, centre = self._model.nominal().relaxed(), replace(self._fitted, scale=0.0)
        answer = setup.minimise(
            nominal, centre, np.eye(len(nominal.objective_rows))[min(self._measures)]
        )
        if answer.status == Status.TIME_LIMIT:
            raise LimitReached
        if answer.point is None:
            raise Unreliable
        self._evaluate(np.pad(answer.point.plan, (0, self._width - 1 - nominal.width)), setup)

    def _cut_relaxation(self, level: Scalarization, epsilon: Floats, setup: Setup) -> None:
        """Cut on the master's LP, halfway to the best plan so far (Ben-Ameur and Neto 2007).

        That damps the swings of the plain method, and its cuts are as valid.
        """
        best, least, bound = None, math.inf, -math.inf
        for _ in range(MOST_ROUNDS):
            answer = self._bounded_answer(self._master().relaxed(), [level], epsilon, setup)
            if answer.status != Status.OPTIMAL or (claimed := answer.point) is None:
                return
            self._report("Benders' method", level, answer.bound)
            if best is not None and least - answer.bound <= _RELAXED_GAP * max(
                abs(least), level.least_size
            ):
                return
            stalled, bound = answer.bound <= bound, answer.bound
            plan = claimed.plan if best is None or stalled else (claimed.plan + best) / 2
            if found := self._evaluate(plan, setup):
                point = self._true_point(replace(claimed, plan=plan), found)
                values = point.verification.values
                if (values <= epsilon + _RELAXED_GAP * np.abs(values)).all() and level.value(
                    values
                ) < least:
                    best, least = plan, float(level.value(values))
                elif (
                    stalled
                    and plan is claimed.plan
                    and np.allclose(values, claimed.verification.values)
                ):
                    return

    def _bounded_answer(
        self, master: UncertainModel, levels: Sequence[Scalarization], epsilon: Floats, setup: Setup
    ) -> Answer:
        """While the cuts leave the master unbounded, add more within a growing box."""
        relaxed = not master.variables.integer.any()
        for boxes in range(_MOST_BOXES):
            answer = self._solve_master(master, self._fitted, levels, epsilon, setup)
            if answer.status == Status.FAILED:
                raise Unreliable
            if answer.status != Status.UNBOUNDED:
                return answer
            assert self._last is not None
            middle, variables = self._last, master.variables
            reach = 2.0**boxes * np.maximum(np.abs(middle), 1.0)
            lower, upper = (
                np.maximum(variables.lower, middle - reach),
                np.minimum(variables.upper, middle + reach),
            )
            free = np.arange(master.width) >= self._model.width
            box = replace(
                variables, lower=np.where(free, -np.inf, lower), upper=np.where(free, np.inf, upper)
            )
            boxed = replace(master, variables=box).relaxed()
            anything = np.full(len(epsilon), math.inf)
            within = self._solve_master(boxed, self._fitted, levels[:1], anything, setup).point
            self._evaluate(self._any_plan(boxed, setup) if within is None else within.plan, setup)
            master = self._master().relaxed() if relaxed else self._master()
        raise Unreliable

    def _any_plan(self, master: UncertainModel, setup: Setup) -> Floats:
        """With only feasibility cuts so far, nothing bounds θ."""
        point = setup.minimise(master.without_objectives(), self._fitted, np.zeros(1)).point
        if point is None:
            raise Unreliable
        return point.plan

    def _evaluate(self, plan: Floats, setup: Setup) -> Evaluated | None:
        """Add the cuts at a plan of the master. It gives None where a scenario has no recourse."""
        self._last = plan
        found = self._lps.evaluate(plan[self._first], setup.limits)
        columns = np.append(0, self._first + 1)
        if found.plans is None:
            cuts = sparse.coo_array(found.tangents)
            self._add(matrix(cuts.data, cuts.row, columns[cuts.col], (cuts.shape[0], self._width)))
            return None
        for k, measure in self._measures.items():
            gains, rates = found.outcomes[:, None] * measure.pieces[:, 0], measure.pieces[:, 1]
            thresholds = {measure.least_over_threshold(gains)[1], plan[self._offsets[k]]}
            choices = [(gains + rates * threshold).argmax(axis=1) for threshold in thresholds]
            if not self._cuts[:, [1 + self._offsets[k]]].nnz:  # these bound τ
                choices += [np.full(len(gains), piece) for piece in range(len(rates))]
            for active in np.unique(choices, axis=0):
                weights, shares = measure.probabilities * measure.pieces[active].T
                groups = matrix(
                    weights, self._groups, np.arange(len(active)), (_GROUPS, len(active))
                )
                sums = without_residue(
                    sparse.csr_array(groups @ found.tangents),
                    sparse.csr_array(groups @ np.abs(found.tangents)),
                ).tocoo()
                each, shape = np.arange(_GROUPS), (_GROUPS, self._width)
                rate = np.bincount(self._groups, shares, _GROUPS)
                rate[np.abs(rate) < 1e-12] = 0.0
                self._add(
                    matrix(sums.data, sums.row, columns[sums.col], shape)
                    + matrix(rate, each, 1 + self._offsets[k], shape)
                    - matrix(1.0, each, 2 + self._offsets[k] + each, shape)
                )
        return found

    def _add(self, cuts: Sparse) -> None:
        self._cuts = stack([self._cuts, cuts])

    def _master(self) -> UncertainModel:
        model = self._model.with_rows(np.flatnonzero(~second_stage_rows(self._model)))
        first, old, count = np.asarray(model.first_stage), model.variables, self._cuts.shape[0]
        own = replace(
            old, lower=np.where(first, old.lower, 0.0), upper=np.where(first, old.upper, 0.0)
        )
        objectives = widen(model.objective_rows.base, self._width).tolil()
        for k, offset in self._offsets.items():
            objectives[[k]] = 0.0
            objectives[k, 2 + offset : 2 + offset + _GROUPS] = 1.0
        return replace(
            model,
            variables=own.with_free(["a bound on the recourse"] * (self._width - 1 - model.width)),
            rows=model.rows.followed_by(AffineRows.deterministic(self._cuts)),
            equality=np.pad(model.equality, (0, count)),
            row_names=[*model.row_names, *["a Benders cut"] * count],
            objective_rows=AffineRows.deterministic(objectives.tocsr()),
            first_stage=None,
            measures=(),
        )

    def _true_point(self, claimed: Candidate, found: Evaluated) -> Candidate:
        """The master's point, with the values that its recourse really has."""
        rows = self._model.objective_rows.base
        values, terms = (
            rows @ np.append(1.0, claimed.plan[: self._model.width]),
            claimed.verification.terms.copy(),
        )
        for k, measure in self._measures.items():
            values[k], terms[k] = (
                measure.value(found.outcomes),
                measure.value(np.abs(found.outcomes)),
            )
        return replace(
            claimed,
            values=(values + self.instance.constants)[: len(claimed.values)],
            resolution=np.maximum(claimed.resolution, resolution(values, terms)),
            verification=replace(claimed.verification, values=values, terms=terms),
        )

    def _keep(self, point: Candidate, found: Evaluated, level: Scalarization) -> None:
        """Verify a plan that is as good as the incumbent, on the model's own rows, and keep it."""
        known, value = self._incumbent, float(level.value(point.verification.values))
        slack = (
            0.0
            if len(point.resolution) == 1
            else max(self.gap * abs(value) / 2, self.instance.resolution(level, point))
        )
        if known and level.value(known.verification.values) < value - slack:
            return
        assert found.plans is not None
        excess, sizes = violations(self._model, found.plans, self._samples)
        violation = max(float((excess / sizes).max(initial=0.0)), point.verification.violation)
        if not violation <= FEASIBILITY:
            raise Unreliable
        self._incumbent = replace(
            point, verification=replace(point.verification, violation=violation)
        )


def _judged(model: UncertainModel) -> list[int]:
    """The objective rows whose value differs between scenarios."""
    rows = model.objective_rows
    return list(np.flatnonzero(rows.uncertain | has_recourse(model, rows.base)).tolist())
