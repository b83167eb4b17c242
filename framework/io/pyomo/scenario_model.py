"""A new copy of the user's model, with other values of its uncertain data."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...arrays import Floats
from ...errors import ModelError
from ..tables.entry_names import split_name
from .building.builder import BuildFailed, Origin
from .building.plain_data import Contents, Editor
from .building.watch import Substitution
from .compile import built
from .compiled import CompiledProblem
from .names import look_up
from .new_data import NewData
from .per_scenario.sources import ScenarioSource
from .problem import Problem
from .pyomo_internals import store_value
from .selection.entries import DataEntry, select


def model_at(problem: Problem | CompiledProblem, names: Sequence[str], values: Floats) -> Any:
    """The model in which the data of these names has these values. The problem is not changed."""
    stated = problem._problem if isinstance(problem, CompiledProblem) else problem
    if not isinstance(stated, Problem):
        raise ModelError(
            f"instance takes the Problem that was solved, and not a {type(stated).__name__}. "
            "Give that, or Problem(model)."
        )
    if stated._origin and isinstance(source := stated._origin.builder, ScenarioSource):
        return source.problem_at(stated, values).model.clone()
    owners = list(dict.fromkeys(split_name(name)[0] for name in names))
    stated = built(replace(stated, uncertain=owners))
    entries, origin = _entries(stated, owners, names), stated._origin
    folded = [entry for entry in entries if entry.symbol is None]
    if origin is None:
        if folded:
            raise ModelError(
                f"The Param {folded[0].owner} is not mutable, so the built model holds only its "
                "numbers. Give Problem the function that builds the model."
            )
        return _copy_with(stated.model, entries, values)
    try:
        model, watch = NewData(origin, entries).build_at(values)
    except BuildFailed:
        if folded:
            raise
        return _copy_with(stated.model, entries, values)  # as it was solved, with a note
    _keep_plain_data(origin, watch, entries, values)
    labels = origin.trace.labels
    is_unmoved = any(e.component is not None and not labels.of(e.component) for e in entries)
    return _copy_with(model, entries, values) if is_unmoved or model is stated.model else model


def _entries(problem: Problem, owners: Sequence[str], names: Sequence[str]) -> list[DataEntry]:
    model, origin = problem.model, problem._origin
    found = {e.name: e for owner in owners for e in select(model, origin, owner, "The result")}
    if missing := [name for name in names if name not in found]:
        raise ModelError(f"The model has no data {missing[0]}. Give the Problem that was solved.")
    return [found[name] for name in names]


def _copy_with(model: Any, entries: Sequence[DataEntry], values: Floats) -> Any:
    copied = model.clone()
    components: dict[int, Any] = {}
    for entry, number in zip(entries, values.tolist(), strict=True):
        if entry.symbol is not None:
            if id(entry.component) not in components:
                components[id(entry.component)] = look_up(copied, entry.component.name)
            store_value(components[id(entry.component)][entry.own_index], number)
    return copied


def _keep_plain_data(
    origin: Origin, watch: Substitution, entries: Sequence[DataEntry], values: Floats
) -> None:
    """A run's edits are undone at its end, but a framework's reports read its tables afterwards.

    So the values go back into the data that this run made, and not into any that other runs share.
    """
    pairs = list(zip(entries, values.tolist(), strict=True))
    for owner in dict.fromkeys(entry.owner for entry in entries if entry.component is None):
        first = origin.trace.final(owner)
        data = watch.last.get((owner, first.scope))
        shared, cells = set(Contents(first.data).cells.values()), Contents(data).cells
        new = {e.key: number for e, number in pairs if e.owner == owner and e.key in cells}
        if shared.isdisjoint(cells[key] for key in new):
            Editor([]).put(data, new)
