"""The decisions at the nodes of a scenario tree, and those on a path that leaves the tree."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Floats, Indices, Mask
from ..cancellation import checkpoint
from ..errors import SolverError
from ..model.primal_dual import ScenarioPlans
from ..model.rows import AffineRows
from ..model.scenario_set import ScenarioSet
from ..model.uncertain_model import UncertainModel
from ..reformulate.elastic import elastic
from ..reformulate.extensive_form import ExtensiveForm
from ..solver.interface import Status
from ..subproblem.recourse import RecourseSolver
from ..subproblem.setup import DETERMINISTIC, Setup
from ..uncertainty.fitted import FittedSet
from .recourse_policy import SAME_SCENARIO, RecoursePolicy

_MOST_REMEMBERED = 10_000


@dataclass(frozen=True, kw_only=True)
class TreePolicy(RecoursePolicy):
    """It never sees data before its stage.

    On the tree it repeats the decisions of each node. Once a path has left the tree, it plans again
    at each stage, with the earlier decisions fixed. The future is then that below the node whose
    history is nearest, and the plan minimises the mean of `weights` · g(Z), as in `SecondStage`.
    """

    _replanned: dict[bytes, Floats] = field(default_factory=dict, init=False, repr=False)

    @property
    def scenarios_at_once(self) -> int:
        return 20

    def decisions(self, scenarios: Floats, solver: RecourseSolver) -> Floats:
        return np.array([self._along(path, solver) for path in scenarios])

    def node_table(self, shown: Mask) -> pd.DataFrame:
        """A row for each datum that becomes known at a node, and each `shown` decision there."""
        model, scenarios = self.model, self._tree.scenarios
        parts, numbered = [], 0
        parents: Indices = np.full(len(scenarios), -1)
        for stage in range(model.stage_count):
            first, node = np.unique(scenarios.first_in_node(stage), return_inverse=True)
            data = np.flatnonzero(self._revealed == stage)
            decided = np.flatnonzero(shown & (model.variables.stage == stage))
            names = [model.parameters.names[at] for at in data.tolist()]
            names += [model.variables.names[at] for at in decided.tolist()]
            kinds = ["data"] * len(data) + ["decision"] * len(decided)
            values = [scenarios.values[first][:, data], self._tree.plans[first][:, decided]]
            probabilities = np.bincount(node, scenarios.probabilities)
            columns = {
                "node": np.repeat(numbered + np.arange(len(first)), len(names)),
                "parent": np.repeat(parents[first], len(names)),
                "stage": stage + 1,
                "probability": np.repeat(probabilities, len(names)),
                "kind": kinds * len(first),
                "name": names * len(first),
                "value": np.hstack(values).ravel() + 0.0,
            }
            parts += [pd.DataFrame(columns)] if names else []
            parents, numbered = numbered + node, numbered + len(first)
        return pd.concat(parts, ignore_index=True)

    @property
    def _tree(self) -> ScenarioPlans:
        assert self.solved is not None
        return self.solved

    @property
    def _revealed(self) -> Indices:
        assert self.model.revealed is not None
        return self.model.revealed

    @cached_property
    def _spread(self) -> Floats:
        spread = self._tree.scenarios.values.std(axis=0)
        return np.where(spread > 0, spread, np.inf)

    def _along(self, path: Floats, solver: RecourseSolver) -> Floats:
        tree, plan = self._tree, self.plan
        values = tree.scenarios.values
        is_same = np.abs(values - path) <= SAME_SCENARIO * np.abs(values).max(axis=0)
        for stage in range(1, self.model.stage_count):
            known = self._revealed <= stage
            if len(matching := np.flatnonzero(is_same[:, known].all(axis=1))):
                whole = tree.plans[matching[0]]
            else:
                key = np.append(stage, path[known]).tobytes()
                if (remembered := self._replanned.get(key)) is None:
                    remembered = self._replan(stage, np.where(known, path, np.nan), plan, solver)
                if len(self._replanned) < _MOST_REMEMBERED and not known.all():
                    self._replanned[key] = remembered
                whole = remembered
            plan = np.where(self.model.variables.stage == stage, whole, plan)
        return plan

    def _replan(self, stage: int, history: Floats, plan: Floats, solver: RecourseSolver) -> Floats:
        """It keeps the guarantees if it can, and violates the constraints least if it must."""
        checkpoint()
        future = self._future(stage, history)
        exact = replace(solver.solver, gap=0.0, time_limit=None, threads=1)
        setup, certain = Setup(DETERMINISTIC, exact, solver.limits.aside()), FittedSet.of_nothing()
        whole = replace(self._second, model=self.model)
        for model in [whole.guarded] * int(self.guaranteed.any()) + [whole.model]:
            program = self._remaining(whole.valued(model), stage, plan, future)
            answer = setup.minimise(program, certain, np.ones(1))
            if answer.status == Status.OPTIMAL:
                break
        if answer.status in (Status.INFEASIBLE, Status.FAILED):
            relaxed = elastic(program, np.arange(program.height), future.values[0])[0]
            answer = setup.minimise(relaxed, certain, np.ones(1))
        if answer.status != Status.OPTIMAL or answer.point is None:
            solver.limits.checkpoint()
            raise SolverError(
                f"No plan was found for stage {stage + 1} of a path that leaves the tree: "
                f"{answer.message or f'it is {answer.status}'}. Look for a path far from the "
                "others, and bound the variables."
            )
        return answer.point.plan[: self.model.width]

    def _future(self, stage: int, history: Floats) -> ScenarioSet:
        """The paths through the nearest node, with the true `history`, which is NaN later."""
        scenarios = self._tree.scenarios
        distances = np.nansum(((scenarios.values - history) / self._spread) ** 2, axis=1)
        node = scenarios.nodes[:, stage]
        below = scenarios.take(np.flatnonzero(node == node[np.argmin(distances)]))
        return replace(below, values=np.where(np.isnan(history), below.values, history))

    def _remaining(
        self, model: UncertainModel, stage: int, plan: Floats, future: ScenarioSet
    ) -> UncertainModel:
        padded = np.pad(plan, (0, model.width - len(plan)))
        variables = model.variables.fixing(model.variables.stage < stage, padded)
        ahead = model.with_rows(np.flatnonzero(model.stages_of(model.rows) >= stage))
        form = ExtensiveForm(replace(ahead, variables=variables), future, named=False)
        total = sum(w * future.probabilities @ form.outcomes(k) for k, w in enumerate(self.weights))
        costs = AffineRows.deterministic(sparse.csr_array(np.atleast_2d(total)))
        return replace(form.model.without_objectives(), objective_rows=costs)
