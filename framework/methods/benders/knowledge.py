"""What Benders' method has learnt of a model: its cuts and its plans. All subproblems share it."""

import numpy as np

from ...arrays import Floats
from ...solver.tolerances import FEASIBILITY
from ...subproblem.answers import Candidate
from ...subproblem.limits import Limits
from ...subproblem.setup import Setup
from ...verify.violations import violations
from ..task import Task
from .cuts import Cuts
from .master import Master
from .scenario_solves import Round, ScenarioSolves
from .split import Split
from .starting_point import Start
from .trials import Mix, Trial, Trials
from .trust_region import TrustRegion

_MOST_GROUPS, _MOST_GROUPS_WITH_INTEGERS = 200, 12
_RADIUS, _RADIUS_AT_ZERO = 0.1, 1.0


class Knowledge:
    def __init__(
        self, task: Task, split: Split, solves: ScenarioSolves, start: Start, setup: Setup
    ) -> None:
        """The first cuts are those of each outcome alone at the `start`. They bound θ."""
        self._task, self._split, self.solves, self._start = task, split, solves, start
        integer = split.model.variables.integer[split.first]
        self.trials = Trials(integer, setup.solver)
        self._terms: list[Floats] = []
        self.rounds = 0
        self.start = np.append(start.point, np.zeros(len(split.thresholds)))
        axes = np.eye(len(split.varying))[: len(split.model.objective_rows)]
        for at, axis in enumerate(axes):
            found = self._solve(self.start, axis, setup.limits)
            if not at:
                most = _MOST_GROUPS_WITH_INTEGERS if integer.any() else _MOST_GROUPS
                outcomes = found.tangents @ np.append(1.0, self.start)
                self.cuts = Cuts(split, outcomes, min(most, len(outcomes)))
            self._learn(self.start, axis, found)
        self.master = Master(split, solves.form, self.cuts, setup)

    @property
    def work(self) -> float:
        return self._start.work + self.solves.work + self.master.work

    @property
    def sizes(self) -> Floats:
        """The size that each objective usually has. One poor first stage does not distort it."""
        typical = abs(self._task.model.objective_rows.at(self._split.values[0])[:, 1:])
        typical = typical @ self.solves.form.units[: self._task.model.width]
        return np.array(
            [
                np.quantile(terms[terms > 0], 0.5, method="higher") if terms.any() else size or 1.0
                for terms, size in zip(np.transpose(self._terms), typical, strict=True)
            ]
        )

    def try_point(
        self, point: Floats, weights: Floats, limits: Limits, exactly: bool = False
    ) -> Trial | None:
        """Solve each scenario, and keep the cuts and the plan. It is None if one has no recourse.

        `weights` are those of the objectives. Integer recourse is relaxed unless solved `exactly`.
        """
        weights = weights[self._split.varying]
        if not weights.any():
            weights = 1 / self.sizes[self._split.varying]
        found = self._solve(point, weights, limits)
        if exactly and not len(found.violations):
            found = self.solves.with_integers(point, found, limits)
        return self._learn(point, weights, found)

    def plan_of(self, mix: Mix) -> Candidate | None:
        """The verified plan of a mix of plans, unless it fails."""
        if len(mix.trials) == 1:
            return mix.trials[0].plan
        parts = [t.plan.recourse.plans for t in mix.trials if t.plan and t.plan.recourse]
        plans = parts[0].copy()
        for share, part in zip(mix.shares[1:], parts[1:], strict=True):
            plans += share * (part - parts[0])  # what the parts agree in stays exact
        variables = self._task.model.variables
        plan = self._task.candidate(np.clip(plans, variables.lower, variables.upper))
        return plan if plan.verification.violation <= FEASIBILITY else None

    def keep(self, plan: Candidate) -> None:
        assert plan.recourse is not None
        distinct = np.unique(self._split.node, return_index=True)[1]
        point = self._split.point(plan.recourse.plans[distinct])
        self.trials.add(Trial(point, plan.verification.values, plan.resolution, plan))

    def trust_region(self, centre: Floats) -> TrustRegion:
        """A threshold is free in it where the cuts have all its pieces."""
        split, decisions = self._split, len(self._start.point)
        units = self.solves.form.units[split.first]
        amounts = np.abs(centre / units)[:decisions][~self.master.integer[:decisions]]
        scales = units * (amounts[amounts > 0].mean() if amounts.any() else 1.0)
        for at, place in split.thresholds.items():
            scales[place] = np.inf if split.has_one_outcome else self.sizes[split.varying[at]]
        return TrustRegion(scales, _RADIUS if amounts.any() else _RADIUS_AT_ZERO)

    def _solve(self, point: Floats, weights: Floats, limits: Limits) -> Round:
        split = self._split
        self.rounds += 1
        if split.has_one_outcome:
            return self.solves.solve(point, np.ones((len(split.values), 1)), limits)
        return self.solves.solve(point, split.weights.T * weights, limits)

    def _learn(self, point: Floats, weights: Floats, found: Round) -> Trial | None:
        self.cuts.add(point, weights, found)
        plan = self._task.candidate(found.plans[self._split.node, : self._task.model.width])
        self._terms.append(plan.verification.terms)
        holds = plan.verification.violation <= FEASIBILITY
        if not holds and (len(found.violations) or not self._meets_first_stage(point)):
            return None
        values, best = plan.verification.values, self._split.point(found.plans)
        trial = Trial(best, values, plan.resolution, plan if holds else None)
        self.trials.add(trial)
        return trial

    def _meets_first_stage(self, point: Floats) -> bool:
        """Only the start may break its constraints, since every other point is the master's."""
        if point is not self.start:
            return True
        model = self._split.model
        own = model.with_rows(np.flatnonzero(model.stages_of(model.rows) == 0))
        plan = np.zeros((1, model.width))
        plan[0, self._split.first] = point
        return not violations(own, plan, self._split.values[:1]).any()
