"""Building a model in each of some scenarios, and reading each build as plain numbers."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core import Objective, Var
from scipy import sparse

from ....arrays import Floats, stack
from ....cancellation import checkpoint
from ....errors import ModelError, note
from ....model.scenario_set import ScenarioSet
from ....model.uncertain_model import UncertainModel, Variables
from ..assemble import assemble
from ..constraints import Constraints, RowKey
from ..dependence import Unrepeatable
from ..expansion.linear_form import LinearForm, read_form
from ..names import as_list, few
from ..objectives import StatedObjective
from ..problem import Problem
from ..selection.entries import DataEntry
from ..selection.stages import expanded
from ..selection.variables import select_variables
from .merging import Merged, merge
from .numeric_model import NumericModel, row_keys
from .sources import Copied, Rebuilt, ScenarioSource

_MOST_TRIED = 10  # items of the uncertain data, each of which takes a build to see if it matters


class ScenarioReader:
    """Reads a problem's model at any values of its data. It builds each scenario only once.

    Args:
        problem: With a concrete model.
        outline: That model as arrays, for its objectives, stages and parameters.
        objectives: Those of `outline`, and then any tie-breaker.
    """

    def __init__(
        self,
        problem: Problem,
        source: ScenarioSource,
        outline: UncertainModel,
        entries: Sequence[DataEntry],
        objectives: Sequence[StatedObjective],
    ) -> None:
        self.source, self.outline = source, outline
        self._problem, self._entries, self._objectives = problem, entries, objectives
        self._models: dict[bytes, NumericModel] = {}
        self._latest: tuple[LinearForm, Sequence[str], Sequence[RowKey]] | None = None
        self._fixed_data = {
            entry.symbol.name: entry.value
            for entry in entries
            if entry.symbol is not None and entry.component.ctype is Var
        }

    @property
    def has_data(self) -> bool:
        """False where the parameters only number the scenarios, so that no other values exist."""
        return isinstance(self.source, Copied | Rebuilt)

    def models(self, scenarios: Floats) -> list[NumericModel]:
        """The model at each row of values."""
        found = []
        for done, values in enumerate(scenarios + 0.0):
            if (key := values.tobytes()) not in self._models:
                is_due = done % max(len(scenarios) // 20, 1) == 0
                activity = f"building the model in each scenario: {done:,} of {len(scenarios):,}"
                checkpoint(activity if is_due else None)
                self._models[key] = self._read(values)
            found.append(self._models[key])
        return found

    def merged(self, samples: Floats, tests: Floats, nominal: Floats | None = None) -> Merged:
        """One model for the samples, the tests and any nominal values, in that order.

        Further scenarios may follow those.
        """
        stated = [samples, tests] if nominal is None else [samples, tests, nominal]
        scenarios = np.vstack([*stated, *self._other_futures(samples, tests)])
        return merge(self.outline, scenarios, self.models(scenarios))

    def note_idle_data(self, samples: Floats) -> None:
        """Name the data whose values seem to make no difference, as a wrong name would cause."""
        owners = defaultdict(list)
        for at in np.flatnonzero(np.ptp(samples, axis=0)).tolist():
            owners[self._entries[at].owner].append(at)
        if not owners or self.outline.has_tree or not self.has_data:
            return
        models = self.models(samples)
        if all(model.checksum == models[0].checksum for model in models):
            idle = list(owners)
        else:
            tried = owners.items() if 1 < len(owners) <= _MOST_TRIED else ()
            idle = [owner for owner, columns in tried if not self._matters(samples, columns)]
        if idle:
            note(
                f"{few(idle)}: listed as uncertain, but no constraint or objective changed with it "
                "in the scenarios that were compared. If the model is built from another variable "
                "with the same numbers, name that one."
            )

    def _matters(self, samples: Floats, columns: list[int]) -> bool:
        """Whether the model changes where these columns alone go from one extreme to the other."""
        least = samples[samples[:, columns].sum(axis=1).argmin()]
        farthest = samples[np.abs(samples - least)[:, columns].sum(axis=1).argmax()]
        for start, other in [(least, farthest), (farthest, least)]:
            moved = start.copy()
            moved[columns] = other[columns]
            try:
                before, after = self.models(np.array([start, moved]))
            except ModelError:
                return True
            if before.checksum != after.checksum:
                return True
        return False

    def _other_futures(self, samples: Floats, tests: Floats) -> list[Floats]:
        """For each path off the tree and each stage, the same history with another future.

        A number that differs between the two is not known at that stage. Without them, a number
        of a later stage could pass for an early one, and a plan would see it in advance.
        """
        revealed, own = self.outline.revealed, {path.tobytes() for path in samples}
        if revealed is None:
            return []
        paths = tests[[path.tobytes() not in own for path in tests]]
        stages = range(1, self.outline.stage_count - 1)
        return [np.where(revealed <= stage, paths, samples[0]) for stage in stages]

    def _read(self, values: Floats) -> NumericModel:
        label = self.source.name_of(values)
        label = label or ScenarioSet.of_members(values[None]).describe(0, self._names)
        try:
            with PauseGC():  # until the model is dropped
                return self._as_numbers(label, self.source.problem_at(self._problem, values))
        except ModelError as error:
            kind = Unrepeatable if isinstance(error, Unrepeatable) else ModelError
            raise kind(f"In {label}: {error}") from error

    @property
    def _names(self) -> Sequence[str]:
        return self.outline.parameters.names

    def _as_numbers(self, label: str, problem: Problem) -> NumericModel:
        objectives = [_within(each, problem.model) for each in self._objectives]
        form = read_form(problem.model, objectives)
        named = objectives[: len(self.outline.objectives)]
        parts = form, form.rows.added_up(), self.outline.parameters, named
        try:
            model = assemble(problem, *parts)
        except ModelError:
            model = assemble(self._without_absent_variables(problem), *parts)
        names, constraints = self._shared_lists(form, model)
        variables = self._with_data_fixed(replace(model.variables, names=names))
        entries = sparse.coo_array(stack([model.rows.base, model.objective_rows.base]))
        objective_names = [objective.name for objective in model.objectives]
        return NumericModel(label, variables, constraints, objective_names, entries)

    def _shared_lists(
        self, form: LinearForm, model: UncertainModel
    ) -> tuple[Sequence[str], Sequence[RowKey]]:
        """The variables and the constraints, in the lists of the last scenario if they match."""
        sides = Constraints.of(model.row_names, model.equality).sides.sum(axis=0).astype(int)
        latest = self._latest
        if (
            not latest
            or form.difference(latest[0])
            or sides.tolist() != [k.side for k in latest[2]]
        ):
            latest = self._latest = form, model.variables.names, row_keys(model, sides)
        return latest[1], latest[2]

    def _without_absent_variables(self, problem: Problem) -> Problem:
        """The stages may name variables that this scenario lacks. `merge` judges that."""

        def kept(items: list[Any]) -> list[Any]:
            stated, own = self._problem.model, problem.model
            return [item for item in items if _selects(own, item) or not _selects(stated, item)]

        if problem.stages is not None:
            return replace(problem, stages=[kept(items) for items in expanded(problem.stages)])
        if problem.first_stage is not None:
            return replace(problem, first_stage=kept(as_list(problem.first_stage)))
        return problem

    def _with_data_fixed(self, variables: Variables) -> Variables:
        """An uncertain fixed Var is data. As a variable it keeps one value, and is in no row."""
        if not self._fixed_data:
            return variables
        own = np.array([self._fixed_data.get(name, np.nan) for name in variables.names])
        return variables.fixing(~np.isnan(own), own)


def _within(objective: StatedObjective, model: Any) -> StatedObjective:
    found = objective.within(model)
    first, own = objective.component, found.component
    if getattr(own, "ctype", None) is Objective and own.is_minimizing() != first.is_minimizing():
        raise ModelError(
            f"The objective {own.name} changes its sense. Give it one sense in all scenarios."
        )
    return found


def _selects(model: Any, item: Any) -> bool:
    with suppress(ModelError):
        return bool(select_variables(model, item, "stages"))
    return False
