"""One affine model that equals the model of each scenario, at that scenario's parameters.

It has every variable and every constraint of any scenario, by name. A number that differs between
the scenarios becomes a multiple of a derived parameter. In a scenario that lacks it, a constraint
is 0 ≤ 0, and a variable has no coefficient.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ....arrays import Floats, Indices, Mask
from ....cancellation import checkpoint
from ....errors import ModelError
from ....model.rows import AffineRows
from ....model.scenario_set import ScenarioSet
from ....model.substitution import without_sums
from ....model.uncertain_model import Parameters, UncertainModel, Variables
from ..expansion.collector import auxiliary, is_auxiliary
from ..expansion.expressions import CONSTANT, NO_PARAMETER
from .numeric_model import NumericModel

Key = TypeVar("Key", bound=Hashable)

_DIGITS = 48  # binary ones, in which two numbers must agree to count as equal


@dataclass(frozen=True)
class Merged:
    """The models of several scenarios as one.

    Attributes:
        model: Its parameters are the user's own, and then the derived ones.
        values: Of those parameters, with a row for each scenario.
        present: Which variables each scenario has.
    """

    model: UncertainModel
    values: Floats
    present: Mask


@dataclass(frozen=True)
class _Numbers:
    """Entries of the merged rows. `values` has a row for each scenario, or one for them all."""

    rows: Indices
    columns: Indices
    values: Floats


def merge(outline: UncertainModel, data: Floats, models: Sequence[NumericModel]) -> Merged:
    """`outline` gives the objectives, the stages and the parameters, whose values are `data`."""
    table = _VariableTable(models, outline.stage_count)
    keys, row_places = _union([model.constraints for model in models])
    objectives = len(keys) + np.arange(len(outline.objective_rows))
    row_places = [np.append(places, objectives) for places in row_places]
    shared, differing = _coefficients(models, row_places, table)
    first_bound = len(keys) + len(objectives)
    bound_names, bounds = table.bound_rows(first_bound)

    parts = _without_common(shared, [differing, bounds])
    derived, parameter, factor = _derived_parameters(data, parts[1].values)
    every = AffineRows.from_entries(
        np.append(parts[0].values, factor),
        np.concatenate([part.rows for part in parts]),
        np.concatenate([part.columns for part in parts]),
        np.append(np.full(len(parts[0].rows), NO_PARAMETER), parameter),
        (first_bound + len(bound_names), len(table.variables.names) + 1),
    )
    model = replace(
        outline,
        variables=table.variables,
        parameters=with_derived(outline.parameters, derived.shape[1]),
        rows=every.take(np.setdiff1d(np.arange(len(every)), objectives)),
        equality=np.array([key.is_equality for key in keys] + [False] * len(bound_names), bool),
        row_names=[*keys, *bound_names],
        objective_rows=every.take(objectives),
        revealed=_revealed(outline, data, derived),
        sums=None,
    )
    if outline.sums:
        sums = [outline.variables.names[at] for at in outline.sums.variables.tolist()]
        model = without_sums(model, np.isin(model.variables.names, sums))
    return Merged(model, np.hstack([data, derived]), table.present)


def with_derived(own: Parameters, count: int) -> Parameters:
    """The user's parameters, and then so many derived ones."""
    unstated, unlimited = np.full(count, np.nan), np.full(count, np.inf)
    return Parameters(
        [*own.names, *(auxiliary(f"derived {at + 1}") for at in range(count))],
        [*own.aliases, *[()] * count],
        np.append(own.values, unstated),
        np.append(own.deviation, unstated),
        np.append(own.lower, -unlimited),
        np.append(own.upper, unlimited),
    )


class _VariableTable:
    """The variables of all the scenarios.

    One that is integer in some scenarios and continuous in others has a column for each case.

    Attributes:
        columns: For each scenario, where its own variables stand.
    """

    def __init__(self, models: Sequence[NumericModel], stage_count: int) -> None:
        self._labels = [model.label for model in models]
        self._names, self.columns = _union([model.variables.names for model in models])
        own = [model.variables for model in models]
        stages = self._spread([each.stage for each in own], -1)
        stage = self._agreed_stages(stages)

        is_continuous = [_is_continuous(each) for each in own]
        integer = self._spread([each.integer for each in own], False)
        continuous = self._spread(is_continuous, False)
        mixed = np.flatnonzero(integer.any(axis=0) & continuous.any(axis=0))
        if len(early := mixed[stage[mixed] < max(stage_count - 1, 1)]):
            one, other = integer[:, early[0]].argmax(), continuous[:, early[0]].argmax()
            raise self._disagreement(early[0], "is integer", one, "continuous", other)
        self._add_continuous_copies(mixed, is_continuous)

        self.present = self._spread([True] * len(own), False)
        lowers = self._spread([each.lower for each in own], np.inf)
        uppers = self._spread([each.upper for each in own], -np.inf)
        lower, upper = lowers.min(axis=0), uppers.max(axis=0)
        # Bounds that cross must not make the scenarios without the variable infeasible.
        lower = np.where(self.present.all(axis=0), lower, np.minimum(lower, upper))
        self._lowers = np.where(self.present, lowers, lower)
        self._uppers = np.where(self.present, uppers, upper)
        # A bound that differs becomes a constraint. Its dual must not go to the variable's own.
        lower = np.where(_varies(self._lowers), lower - 1 - np.abs(lower), lower)
        upper = np.where(_varies(self._uppers), upper + 1 + np.abs(upper), upper)
        is_integer = np.append(integer.any(axis=0), np.zeros(len(mixed), dtype=bool))
        stage = np.append(stage, stage[mixed])
        self.variables = Variables(self._names, lower, upper, is_integer, stage)

    def bound_rows(self, first_row: int) -> tuple[list[str], _Numbers]:
        """Each bound that differs between the scenarios, as a constraint ±x + c ≤ 0."""
        names, columns, signs, limits = [], [], [], []
        for side, sign, stated in [("lower", -1.0, self._lowers), ("upper", 1.0, self._uppers)]:
            differing = np.flatnonzero(_varies(stated))
            names += [f"{side} bound of {self._names[at]}" for at in differing.tolist()]
            holds = np.isfinite(stated[:, differing]) & self.present[:, differing]
            columns.append(differing + 1)
            signs.append(sign * holds)
            limits.append(np.where(holds, -sign * stated[:, differing], 0.0))
        rows = np.tile(first_row + np.arange(len(names)), 2)
        places = np.concatenate([*columns, np.full(len(names), CONSTANT)])
        return names, _Numbers(rows, places, np.hstack([*signs, *limits]))

    def _spread(self, items: Sequence[object], absent: float) -> np.ndarray:
        """A row for each scenario, with its items in the columns of its variables."""
        table = np.full((len(items), len(self._names)), absent)
        for row, columns, item in zip(table, self.columns, items, strict=True):
            row[columns] = item
        return table

    def _agreed_stages(self, stages: Indices) -> Indices:
        """`stages` is −1 where a scenario lacks a variable."""
        latest = stages.max(axis=0)
        is_users = np.array([not is_auxiliary(name) for name in self._names])
        has_moved = (stages >= 0) & (stages != latest)
        if len(moved := np.flatnonzero(has_moved.any(axis=0) & is_users)):
            at = moved[0]
            one, other = has_moved[:, at].argmax(), stages[:, at].argmax()
            first, second = f"is in stage {stages[one, at] + 1}", f"in stage {latest[at] + 1}"
            raise self._disagreement(at, first, one, second, other)
        if len(missing := np.flatnonzero((latest == 0) & (stages < 0).any(axis=0) & is_users)):
            one, other = stages[:, missing[0]].argmax(), stages[:, missing[0]].argmin()
            raise self._disagreement(missing[0], "exists", one, "not", other)
        return np.asarray(latest)

    def _disagreement(
        self, variable: int, first: str, one: np.intp, second: str, other: np.intp
    ) -> ModelError:
        return ModelError(
            f"The variable {self._names[variable]} {first} in {self._labels[one]}, but {second} in "
            f"{self._labels[other]}. It is decided before the scenario is known, so it must be the "
            "same in all of them. Declare it whatever the data, or make it recourse."
        )

    def _add_continuous_copies(self, mixed: Indices, is_continuous: list[Mask]) -> None:
        copy = np.arange(len(self._names))
        copy[mixed] = len(self._names) + np.arange(len(mixed))
        pairs = zip(self.columns, is_continuous, strict=True)
        self.columns = [np.where(moves, copy[columns], columns) for columns, moves in pairs]
        self._names += [self._names[at] for at in mixed.tolist()]


def _varies(table: Floats) -> Mask:
    return np.asarray((table != table[0]).any(axis=0))


def _is_continuous(variables: Variables) -> Mask:
    """A variable that is fixed at a whole number counts as neither kind."""
    is_whole = (variables.lower == variables.upper) & (variables.lower == np.rint(variables.lower))
    return np.asarray(~variables.integer & ~is_whole)


def _union(lists: Sequence[Sequence[Key]]) -> tuple[list[Key], list[Indices]]:
    """The distinct keys in order of appearance, and where those of each list stand among them."""
    numbers: dict[Key, int] = {}
    places: dict[int, Indices] = {}
    for keys in lists:
        if id(keys) not in places:
            found = [numbers.setdefault(key, len(numbers)) for key in keys]
            places[id(keys)] = np.array(found, dtype=int)
    return list(numbers), [places[id(keys)] for keys in lists]


def _coefficients(
    models: Sequence[NumericModel], rows: Sequence[Indices], table: _VariableTable
) -> tuple[_Numbers, _Numbers]:
    """Those that are the same in every scenario, and the others. Only the others are tabulated."""
    width = len(table.variables.names) + 1

    def places(at: int) -> Indices:
        checkpoint()
        entries, columns = models[at].entries, np.append(CONSTANT, table.columns[at] + 1)
        return np.asarray(rows[at][entries.row].astype(np.int64) * width + columns[entries.col])

    def values(at: int) -> Floats:
        dense = np.zeros(len(union))
        dense[np.searchsorted(union, places(at))] = models[at].entries.data
        return dense

    scenarios, union = range(len(models)), np.unique(places(0))
    for at in scenarios:
        if not np.array_equal(own := np.sort(places(at)), union):
            union = np.union1d(union, own)
    first, differs = values(0), np.zeros(len(union), dtype=bool)
    for at in scenarios:
        differs |= _differ(values(at), first)
    row, column = np.divmod(union, width)
    return (
        _Numbers(row[~differs], column[~differs], first[~differs]),
        _Numbers(row[differs], column[differs], np.array([values(s)[differs] for s in scenarios])),
    )


def _differ(values: Floats, first: Floats) -> Mask:
    return np.asarray(np.abs(values - first) > 2.0**-_DIGITS * np.abs(first))


def _without_common(shared: _Numbers, parts: Sequence[_Numbers]) -> tuple[_Numbers, _Numbers]:
    """Move what is the same in every scenario from the `parts` to the `shared` numbers."""
    rows = np.concatenate([part.rows for part in parts])
    columns = np.concatenate([part.columns for part in parts])
    values = np.hstack([part.values for part in parts])
    differs = _differ(values, values[0]).any(axis=0)
    common = _Numbers(
        np.append(shared.rows, rows[~differs]),
        np.append(shared.columns, columns[~differs]),
        np.append(shared.values, values[0, ~differs]),
    )
    return common, _Numbers(rows[differs], columns[differs], values[:, differs])


def _derived_parameters(data: Floats, numbers: Floats) -> tuple[Floats, Indices, Floats]:
    """Their values; and for each column of `numbers`, its parameter and its multiple of that.

    A column that is proportional to an earlier one, or to one of the `data`, needs no new one.
    """
    columns, own = np.hstack([data, numbers]).T, data.shape[1]
    largest = columns[np.arange(len(columns)), np.abs(columns).argmax(axis=1)]
    mantissas, exponents = np.frexp(columns / np.where(largest, largest, 1.0)[:, None])
    shapes = np.ldexp(np.rint(np.ldexp(mantissas, _DIGITS)), exponents) + 0.0
    first_with: dict[bytes, int] = {}
    firsts = [first_with.setdefault(shape.tobytes(), at) for at, shape in enumerate(shapes)]
    sources = np.array(firsts[own:], dtype=int)
    kept = np.union1d(np.arange(own), sources)
    return columns[kept[own:]].T, np.searchsorted(kept, sources), largest[own:] / largest[sources]


def _revealed(outline: UncertainModel, data: Floats, derived: Floats) -> Indices | None:
    """A derived parameter is known at the first stage at which it agrees within every node."""
    if outline.revealed is None:
        return None
    stages = np.full(derived.shape[1], outline.stage_count - 1)
    tree = outline.in_tree(ScenarioSet.of_members(data))
    for stage in range(outline.stage_count - 2, 0, -1):
        stages[(derived == derived[tree.first_in_node(stage)]).all(axis=0)] = stage
    return np.append(outline.revealed, stages)
