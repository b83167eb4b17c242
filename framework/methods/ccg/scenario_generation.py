"""Column-and-constraint generation (Zeng and Zhao 2013).

The master is the extensive form over the scenarios found so far. Each round looks for a scenario
in which its first stage has no recourse that is as good as the master claims.
"""

import math
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...arrays import Floats
from ...cancellation import LimitReached
from ...errors import ModelError, SolverError
from ...model.uncertain_model import UncertainModel
from ...reformulate.epigraph import with_ties_at_centre, without_objective_constants
from ...reformulate.extensive_form import copy_columns
from ...solver.interface import Status
from ...subproblem.answers import Answer, Candidate, Scalarization
from ...subproblem.scalar_solver import Setup
from ...uncertainty.fitted import FittedSet
from ..decomposition import MOST_ROUNDS, Decomposition
from .separation import Separation

_FEW_SLOPES = 1_000


class ScenarioGeneration(Decomposition):
    def __init__(self, model: UncertainModel, fitted: FittedSet, setup: Setup) -> None:
        self._model, self._fitted = without_objective_constants(model, fitted), fitted
        everything = np.ones((1, len(fitted.names)))
        self._scenarios = (
            self._extremes(everything) if fitted.scenarios is None else fitted.scenarios
        )
        super().__init__(self._model, fitted.finite(self._scenarios), setup)

    def _rounds(self, levels: Sequence[Scalarization], epsilon: Floats, setup: Setup) -> Answer:
        self._incumbent = safe = self._affine_plan(levels, epsilon, setup)
        for _ in range(MOST_ROUNDS):
            finite = self._fitted.finite(self._scenarios)
            (master,) = setup.scalar_solvers(self._model, finite)
            with closing(master):
                self.instance, answer = master.instance, master.solve(levels, epsilon)
            self._report("adding scenarios", levels[0], answer.bound)
            if answer.status == Status.UNBOUNDED:  # the scenario that bounds it may be missing
                axes = np.eye(len(self._fitted.names))
                found = self._extremes(np.vstack([axes, -axes]))
                cause = "it is unbounded over the scenarios found. Bound the first stage"
            elif answer.status != Status.OPTIMAL or answer.point is None:
                return answer
            elif safe and _as_good(safe, answer.point):
                tried = replace(safe.verification, scenarios=self._scenarios)
                return replace(answer, point=replace(safe, verification=tried))
            else:
                try:
                    found = self._violated(answer.point, setup)
                except SolverError as error:
                    return Answer(Status.FAILED, message=str(error))
                cause = "a scenario that the master already has seems to be violated"
                if not len(found):
                    self._incumbent = answer.point
                    self._report("adding scenarios", levels[0], answer.bound)
                    return answer
            if not self._add(found):
                return Answer(Status.FAILED, message=cause)
        return Answer(Status.FAILED, message=f"{MOST_ROUNDS} rounds of scenarios did not suffice")

    def _violated(self, point: Candidate, setup: Setup) -> Floats:
        model, count = self._model, len(self._model.objective_rows)
        second = int(np.count_nonzero(~np.asarray(model.first_stage)))
        plans = point.plan[
            copy_columns(model, 1 + (len(point.plan) - model.width) // max(second, 1))
        ]
        measure = model.measure(0)
        claimed = point.verification.values + point.resolution / 2
        claimed = np.where([model.measure(k) is None for k in range(count)], claimed, math.inf)
        if self._fitted.scenarios is None:
            with closing(Separation(model, self._fitted, plans, claimed, setup)) as separation:
                if len(found := separation.over_set(self._scenarios)):
                    return found
        if not (measure and measure.radius and 0 in self.instance.stated.outcomes):
            return self._scenarios[:0]
        # The master's value stands if no sample's bound sᵢ is passed at its τ and λ.
        outcomes, ends = (
            self.instance.stated.outcomes[0],
            (model.parameters.lower, model.parameters.upper),
        )
        values = outcomes.rows @ np.append(1.0, point.plan)
        gains, *prices = measure.gains_by_scenarios(values, outcomes.scenarios, *ends)
        price = measure.least_over_price(gains, *prices)[1]
        weights, rates = measure.pieces[measure.pieces[:, 0] > 0].T
        threshold = measure.least_over_threshold(gains(price))[1]
        bounds = (gains(price) + measure.pieces[:, 1] * threshold).max(axis=1) + point.resolution[
            0
        ] / 2
        with closing(Separation(model, self._fitted, plans, np.zeros(1), setup)) as separation:
            moved = [
                separation.around(sample, (bound - rate * threshold) / weight, price / weight)
                for sample, bound in zip(measure.samples, bounds, strict=True)
                for weight, rate in zip(weights, rates, strict=True)
            ]
        return np.vstack(moved)

    def _affine_plan(
        self, levels: Sequence[Scalarization], epsilon: Floats, setup: Setup
    ) -> Candidate | None:
        """The best first stage under affine rules, which is safe and gives an upper bound.

        It is worth its solve where that is small, or where a limit may cut the rounds short.
        """
        model, seconds = self._model, setup.limits.max_seconds
        free = ~np.asarray(model.first_stage) & (model.variables.lower < model.variables.upper)
        slopes = free.sum() * np.count_nonzero(self._fitted.varying)
        if any(model.measures) or (slopes > _FEW_SLOPES and math.isinf(seconds)):
            return None
        dependence = sparse.csr_array(np.outer(free, self._fitted.varying))
        ruled = replace(model, first_stage=None, dependence=dependence)
        with suppress(ModelError, LimitReached):  # an equality that no rule can meet, or too many
            # Ties at the centre would add levels that the master does not have.
            kept = tuple(
                step for step in setup.chain.substitutions if step is not with_ties_at_centre
            )
            chain, limits = (
                replace(setup.chain, substitutions=kept),
                setup.limits.aside(seconds / 2),
            )
            (solver,) = Setup(chain, setup.solver, limits).scalar_solvers(ruled, self._fitted)
            with closing(solver):
                return solver.solve(levels, epsilon).point
        return None

    def _extremes(self, directions: Floats) -> Floats:
        shifts = self._fitted.worst_case(sparse.csr_array(directions))[1]
        return np.asarray(self._fitted.centre_values + shifts.toarray())

    def _add(self, found: Floats) -> bool:
        """Say whether any scenario was new."""
        known = len(self._scenarios)
        for scenario in found:
            if not np.isclose(self._scenarios, scenario, rtol=1e-11, atol=0).all(axis=1).any():
                self._scenarios = np.vstack([self._scenarios, scenario])
        return len(self._scenarios) > known


def _as_good(safe: Candidate, relaxed: Candidate) -> bool:
    return bool(
        (safe.verification.values <= relaxed.verification.values + relaxed.resolution).all()
    )
