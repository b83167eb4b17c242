"""Benders' method, or the L-shaped method (Van Slyke and Wets 1969), for many scenarios.

The outcome of a scenario is convex in the first stage, and its recourse LP's duals give a tangent.
The master collects those as cuts. This is an accelerator: whatever does not hold here is left to
the extensive form.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...cancellation import LimitReached
from ...errors import ModelError
from ...model.uncertain_model import UncertainModel
from ...reformulate.extensive_form import MOST_ENTRIES, check_size
from ...solver.interface import Status
from ...solver.tolerances import FEASIBILITY
from ...subproblem.answers import Answer, Candidate, Scalarization
from ...subproblem.setup import Setup
from ..decomposition import MOST_ROUNDS, Decomposition
from ..extensive import Extensive
from ..method import Method, MethodSession, needs_recourse
from ..task import Task
from .master import Master
from .recourse_lps import Evaluated, RecourseLps, Unreliable

FEWEST_SCENARIOS, FEWEST_ENTRIES = 50, 20_000
_ROUGH_GAP = 1e-3
_MOST_BOXES = 20
_NAME = "Benders' method"


@dataclass(kw_only=True)
class Benders(Method):
    """Benders' method, which solves each scenario apart and gathers cuts on the first stage."""

    def refusal(self, task: Task) -> str | None:
        if not task.has_recourse:
            return needs_recourse(self)
        model, scenarios, varying = task.model, task.scenarios, _varying(task.model)
        if scenarios is None:
            return "method=benders needs a list of all the scenarios. Use method=ccg."
        anywhere = model.objective_rows.at(np.random.default_rng(0).random(len(task.fitted.names)))
        if not varying or task.worst_case[varying].any() or not scenarios.in_set.all():
            need = "uncertainty=scenarios, and an objective under a measure such as the mean"
        elif (anywhere[varying] - anywhere[varying[:1] * len(varying)]).nnz:
            need = "only one objective that differs between the scenarios"
        elif model.integer_recourse.any():
            need = "continuous recourse"
        else:
            return None
        return f"method=benders needs {need}. Use method=extensive."

    def is_worthwhile(self, task: Task) -> bool:
        count = len(task.scenarios or ())
        is_large = count >= FEWEST_SCENARIOS and count * task.model.rows.base.nnz >= FEWEST_ENTRIES
        return is_large and task.solver.accelerate and self.accepts(task)

    def start(self, task: Task) -> MethodSession:
        return BendersSession(task)


class BendersSession(Decomposition):
    def __init__(self, task: Task) -> None:
        super().__init__(task)
        assert task.scenarios is not None
        model, self._scenarios = task.model, task.scenarios
        self._first = np.flatnonzero(model.first_stage)
        self._measures = {k: measure for k in _varying(model) if (measure := model.measure(k))}
        check_size(model, len(self._scenarios), 5 * MOST_ENTRIES)
        outcome, values = min(self._measures), self._scenarios.values
        self._lps = RecourseLps(model, outcome, values, task.fitted, task.setup)
        self._master = Master(task, self._measures, self._lps.shares_tangents)
        self._extensive: MethodSession | None = None
        self._last: Floats | None = None  # the plan at which the latest cuts were made

    def close(self) -> None:
        self._lps.close()
        self._master.unload()
        if self._extensive:
            self._extensive.close()

    def fallback(self) -> Method | None:
        return Extensive() if self._extensive else None

    def solve(self, levels: Sequence[Scalarization], caps: Floats) -> Answer:
        if self._extensive is None:
            try:
                return super().solve(levels, caps)
            except (Unreliable, ModelError):
                self.close()
                self._extensive = Extensive().start(self._task)
        return self._extensive.solve(levels, caps)

    def _rounds(self, levels: Sequence[Scalarization], epsilon: Floats, setup: Setup) -> Answer:
        setup = replace(setup, solver=replace(setup.solver, gap=self._gap / 4))
        if self._last is None:
            self._start(setup)
        self._master.unload()
        self._cut_lp(None, levels[0], epsilon, setup)
        self._master.unload()
        integer = np.flatnonzero(self._model.variables.integer)
        explored: dict[bytes, float] = {}  # for each choice of integers, the least value met
        exact_at: Floats = np.zeros(0)
        repeats = 0
        for _ in range(MOST_ROUNDS):
            answer = self._solve_bounded(levels, epsilon, False, setup)
            if answer.status != Status.OPTIMAL or (claimed := answer.point) is None:
                return answer
            self._report(_NAME, levels[0], answer.bound)
            if not self._has_converged(claimed, levels[0]) and self._cuts_roughly(claimed, setup):
                # The master would return to these integers many times, and its LP is cheaper.
                if len(integer) and (key := claimed.plan[integer].tobytes()) not in explored:
                    cutoff = min(explored.values(), default=math.inf)
                    explored[key] = self._cut_lp(claimed.plan, levels[0], epsilon, setup, cutoff)
                continue
            if not self._has_converged(claimed, levels[0]):
                self._try(claimed, levels[0], epsilon, setup)
            if self._has_converged(claimed, levels[0]):
                self._report(_NAME, levels[0], answer.bound)
                return replace(answer, point=self._incumbent, bound=self._bound)
            # The same plan again: the new cuts were within the tolerance of the loaded master.
            repeats = repeats + 1 if np.array_equal(exact_at, claimed.plan) else 0
            if repeats > 1:
                break
            if repeats:
                self._master.unload()
            exact_at = claimed.plan
        raise Unreliable

    def _has_converged(self, claimed: Candidate, level: Scalarization) -> bool:
        if (known := self._incumbent) is None or self._space.gap(
            level, known, self._bound
        ) > self._gap:
            return False
        # The later levels must hold too, and only the master's own values bound those.
        values = known.verification.values
        allowed = np.maximum(self._gap * np.abs(values), known.resolution)
        return len(values) == 1 or bool((values <= claimed.verification.values + allowed).all())

    def _start(self, setup: Setup) -> None:
        """The first cuts are at the best first stage for the centre."""
        model, fitted = self._model.relaxed(), self._fitted
        objective = min(*self._measures, len(model.objectives) - 1)
        answer = setup.with_known_data(model, fitted, fitted.centre_values, objective)
        if answer.status == Status.TIME_LIMIT:
            raise LimitReached
        if answer.point is None:
            raise Unreliable
        self._cut(np.pad(answer.point.plan, (0, self._master.width - model.width)), False, setup)

    def _cut_lp(
        self,
        integers: Floats | None,
        level: Scalarization,
        epsilon: Floats,
        setup: Setup,
        cutoff: float = math.inf,
    ) -> float:
        """Cut on the master's LP, halfway to the best plan so far (Ben-Ameur and Neto 2007).

        That damps the swings of the plain method, and its cuts are as valid. The LP has the
        integers of the plan `integers`, or relaxes them. The least value that was met is returned.
        """
        self._master.relax(integers)
        gap = _ROUGH_GAP if integers is None else max(self._gap, FEASIBILITY)
        best, least, bound = None, math.inf, -math.inf
        for _ in range(MOST_ROUNDS):
            answer = self._solve_bounded([level], epsilon, True, setup)
            if answer.status != Status.OPTIMAL or (claimed := answer.point) is None:
                break
            if integers is None:  # with fixed integers it is no bound on the optimum
                self._report(_NAME, level, answer.bound)
            if min(least, cutoff) - answer.bound <= gap * abs(answer.bound):
                break
            stalled, bound = answer.bound <= bound, answer.bound
            plan = claimed.plan if best is None or stalled else (claimed.plan + best) / 2
            if (found := self._cut(plan, False, setup)) is None:
                continue
            values = self._values(plan, found)
            room = gap * np.abs(values)
            if (values <= epsilon + room).all() and level.value(values) < least:
                best, least = plan, float(level.value(values))
            if (
                stalled
                and (values <= claimed.verification.values + room + claimed.resolution).all()
            ):
                break
        return least

    def _cuts_roughly(self, claimed: Candidate, setup: Setup) -> bool:
        """Whether tangents that are known already show the master's claim to be too low."""
        if not self._lps.shares_tangents:
            return False
        if (found := self._cut(claimed.plan, False, setup)) is None:
            return True
        values = self._values(claimed.plan, found)
        room = max(self._gap, FEASIBILITY) * np.abs(values) + claimed.resolution
        return bool((values > claimed.verification.values + room).any())

    def _try(self, claimed: Candidate, level: Scalarization, epsilon: Floats, setup: Setup) -> None:
        """Solve every recourse of the master's plan, verify it, and keep it if it is the best."""
        found = self._cut(claimed.plan, True, setup)
        if found is None or found.plans is None:
            return
        plans = np.where(self._model.first_stage, claimed.plan[: self._model.width], found.plans)
        point = self._task.candidate(plans[self._scenarios.first_in_node(1)])
        if not point.verification.violation <= FEASIBILITY:
            raise Unreliable
        resolution = np.maximum(claimed.resolution, point.resolution)
        point = replace(
            point, proven=claimed.proven, resolution=resolution, multipliers=claimed.multipliers
        )
        values = point.verification.values
        # Among several objectives, a plan that ties in the first level may be better in the next.
        known, tie = self._incumbent, 0.0
        if len(values) > 1:
            tie = max(
                self._gap * abs(float(level.value(values))), self._space.resolution(level, point)
            )
        worse = known and level.value(values) > level.value(known.verification.values) + tie
        if not worse and not self._space.flaw(point, epsilon):
            self._incumbent = point

    def _solve_bounded(
        self, levels: Sequence[Scalarization], epsilon: Floats, relaxed: bool, setup: Setup
    ) -> Answer:
        """While the cuts leave the master unbounded, add more from within a growing box."""
        for doublings in range(_MOST_BOXES):
            answer = self._master.solve(levels, epsilon, relaxed, setup)
            assert self._last is not None
            if answer.status == Status.FAILED:
                break
            if answer.status != Status.UNBOUNDED:
                return answer
            master = self._master.model(relaxed=True)
            reach = np.full(master.width, math.inf)
            reach[self._first] = 2.0**doublings * np.maximum(np.abs(self._last[self._first]), 1.0)
            lower = np.maximum(master.variables.lower, self._last - reach)
            upper = np.minimum(master.variables.upper, self._last + reach)
            boxed = replace(master, variables=replace(master.variables, lower=lower, upper=upper))
            point = setup.minimise(boxed, self._fitted, levels[0].weights).point
            # With only feasibility cuts so far, nothing bounds θ.
            point = (
                point
                or setup.minimise(master.without_objectives(), self._fitted, np.zeros(1)).point
            )
            if point is None:
                break
            self._cut(point.plan, False, setup)
        raise Unreliable

    def _cut(self, plan: Floats, exactly: bool, setup: Setup) -> Evaluated | None:
        """Add the cuts at a plan of the master. It gives None where a scenario has no recourse."""
        self._last, evaluate = plan, self._lps.evaluate if exactly else self._lps.estimate
        found = evaluate(plan[self._first], setup.limits)
        if not found.feasible:
            self._master.add_feasibility_cuts(found.tangents)
            return None
        self._master.add_optimality_cuts(found.outcomes, found.tangents, plan)
        return found

    def _values(self, plan: Floats, found: Evaluated) -> Floats:
        values = self._model.objective_rows.base @ np.append(1.0, plan[: self._model.width])
        for k, measure in self._measures.items():
            values[k] = measure.value(found.outcomes, self._scenarios.probabilities)
        return np.asarray(values)


def _varying(model: UncertainModel) -> list[int]:
    """The objective rows whose value differs between scenarios."""
    return list(np.flatnonzero(model.stages_of(model.objective_rows)).tolist())
