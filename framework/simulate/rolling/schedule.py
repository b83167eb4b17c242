"""The period of each variable, row and parameter, and what a model becomes as periods pass."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
from pyomo import core as pyomo

from ...arrays import Floats, Indices, row_of_entries
from ...errors import ModelError
from ...io.pyomo.names import as_list, entries, find, look_up
from ...io.pyomo.problem import Timeline
from ...model.rows import AffineRows
from ...model.uncertain_model import UncertainModel
from ...verify.violations import violations

UNDATED = -1
_KINDS = pyomo.Var, pyomo.Constraint, pyomo.Block, pyomo.Param


@dataclass(frozen=True)
class Schedule:
    """A compiled model laid out in time. Periods are counted from 0.

    A term takes the value that its parameter has in the parameter's own period, or failing that in
    its variable's, or failing that in its row's.

    Attributes:
        periods: Their labels, in order.
        columns: The period of each column of [1, x], or `UNDATED`.
        parameters: The period of each parameter, or `UNDATED`.
        rows: The period of each row.
        due: The period after which nothing in a row is open.
    """

    model: UncertainModel
    periods: list[Any]
    columns: Indices
    parameters: Indices
    rows: Indices
    due: Indices

    def knowing(self, path: Floats) -> UncertainModel:
        """The model with the parameters' values in the first periods filled in, a row each."""
        model = self.model
        if not len(path):
            return model
        return replace(
            model,
            rows=self._filled(model.rows, self.rows, path),
            objective_rows=self._filled(
                model.objective_rows, np.zeros(len(model.objective_rows), dtype=int), path
            ),
        )

    def remaining(self, past: Floats, plan: Floats) -> UncertainModel:
        """What is left to decide after the periods of `past`, which were run as in `plan`."""
        model, ahead = self.knowing(past), np.flatnonzero(self.due >= len(past))
        variables = model.variables.fixing(self.columns[1:] < len(past), plan)
        return replace(model.with_rows(ahead), variables=variables)

    def record(self, plan: Floats, path: Floats) -> dict[str, Floats | Indices]:
        """For each period: its part of the objective, and by how much and how many rows broke."""
        model, extended, count = self.knowing(path), np.append(1.0, plan), len(self.periods)
        amounts = (
            model.objectives[0].sign * model.objective_rows.base[[0]].toarray().ravel() * extended
        )
        excess = violations(model, plan[None], np.zeros((1, 0)))[:, 0]
        broken = self.model.rows.uncertain & (excess > 0)
        return {
            "objective": np.bincount(np.maximum(self.columns, 0), amounts, count),
            "shortfall": np.bincount(self.due, np.where(broken, excess, 0.0), count),
            "broken_rows": np.bincount(self.due[broken], minlength=count),
        }

    def _filled(self, rows: AffineRows, row_periods: Indices, path: Floats) -> AffineRows:
        base, terms = rows.base.tocoo(), rows.terms.tocoo()
        row, parameter = rows.term_row[terms.row], rows.term_parameter[terms.row]
        period = self.parameters[parameter]
        for next_best in (self.columns[terms.col], row_periods[row]):
            period = np.where(period == UNDATED, next_best, period)
        known = period < len(path)
        values = terms.data.copy()
        values[known] *= path[period[known], parameter[known]]
        return AffineRows.from_entries(
            np.append(base.data, values),
            np.append(base.row, row),
            np.append(base.col, terms.col),
            np.append(np.full(base.nnz, -1), np.where(known, -1, parameter)),
            base.shape,
        )


def read_schedule(timeline: Timeline, source: Any, model: UncertainModel) -> Schedule:
    """Date the parts of `model`, which was compiled from the Pyomo model `source`."""
    labels: dict[object, Any] = {}
    for item in as_list(timeline.components):
        labels |= _dated(_component(source, item))
    periods = list(dict.fromkeys(labels.values()))
    if all(isinstance(label, Real) for label in periods):
        periods.sort()
    position = {label: at for at, label in enumerate(periods)}

    def dates(keys: Any) -> Indices:
        return np.array([position[labels[k]] if k in labels else UNDATED for k in keys], dtype=int)

    columns = np.append(UNDATED, dates(model.variables.names))
    if columns.max() == UNDATED:
        raise ModelError(
            "The timeline has no variable, so there is nothing to decide again. List the Vars "
            "whose last index is the period."
        )
    parameters, stated = dates(model.parameters.names), dates(map(id, model.row_names))
    rows, due = model.rows, np.maximum(stated, 0)
    np.maximum.at(due, row_of_entries(rows.base), columns[rows.base.indices])
    np.maximum.at(due, rows.term_row[row_of_entries(rows.terms)], columns[rows.terms.indices])
    np.maximum.at(due, rows.term_row, parameters[rows.term_parameter])
    return Schedule(
        model, periods, columns, parameters, np.where(stated == UNDATED, due, stated), due
    )


def _component(model: Any, item: Any) -> Any:
    kind = getattr(look_up(model, item) if isinstance(item, str) else item, "ctype", None)
    found = find(model, item, kind if kind in _KINDS else pyomo.Var, "timeline")
    if found.parent_component().is_indexed():
        return found
    raise ModelError(
        f"timeline lists {found.name}, which has no index. List only what has the period as its "
        "last index: anything else is decided at the start."
    )


def _dated(component: Any) -> Iterator[tuple[object, Any]]:
    """The period of each entry: of a row by its identity, and of anything else by its name."""
    for name, index, entry in entries(component):
        label = index[-1] if isinstance(index, tuple) else index
        if component.ctype is pyomo.Block:
            yield from ((part.name, label) for part in entry.component_data_objects(pyomo.Var))
            yield from ((id(row), label) for row in entry.component_data_objects(pyomo.Constraint))
        else:
            yield id(entry) if component.ctype is pyomo.Constraint else name, label
