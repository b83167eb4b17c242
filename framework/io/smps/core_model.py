"""The core as a Pyomo model, with a mutable Param entry for each random element."""

import math
from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo

from .core_file import Core
from .elements import Element, Kind


def build_model(
    core: Core, random: Mapping[Element, float], constants: Mapping[Element, float]
) -> tuple[Any, list[Any]]:
    """The model, and the Param entry of each `random` element, which starts at the given value.

    The variables are `x[COLUMN]`, and the constraints are `row[ROW]`.
    """
    model = pyo.ConcreteModel()
    parameters = _add_parameters(model, random)
    data: dict[Element, Any] = {**constants, **parameters}
    _add_variables(model, core, data)
    variables, terms = list(model.x.values()), _terms(core, data)

    def body(row: int) -> Any:
        return sum(factor * variables[column] for column, factor in terms[row].items())

    constraints = {name: row for name, row in core.rows.items() if core.row_types[row] != "N"}
    model.row = pyo.Constraint(list(constraints))
    for name, row in constraints.items():
        rhs = data.get(Element("rhs", (name,)), float(core.rhs[row]))
        stated_range = data.get(Element("range", (name,)), float(core.ranges[row]))
        lower, upper = _limits(core.row_types[row], rhs, stated_range)
        # Pyomo refuses a constraint that has no variable.
        expression = body(row) if terms[row] else 0 * variables[0]
        if lower is upper:
            model.row[name] = expression == lower
        else:
            model.row[name] = (lower, expression, upper)

    name = list(core.rows)[core.objective]
    constant = -data.get(Element("rhs", (name,)), float(core.rhs[core.objective]))
    sense = pyo.maximize if core.maximise else pyo.minimize
    is_usable = name.isidentifier() and not hasattr(model, name)
    objective = pyo.Objective(expr=body(core.objective) + constant, sense=sense)
    model.add_component(name if is_usable else "objective", objective)
    return model, list(parameters.values())


def _add_parameters(model: Any, random: Mapping[Element, float]) -> dict[Element, Any]:
    by_kind: dict[Kind, dict[Any, float]] = {}
    for element, value in random.items():
        by_kind.setdefault(element.kind, {})[parameter_index(element)] = value
    for kind, values in by_kind.items():
        parameter = pyo.Param(list(values), initialize=values, mutable=True, within=pyo.Reals)
        model.add_component(kind, parameter)
    return {element: model.component(element.kind)[parameter_index(element)] for element in random}


def parameter_index(element: Element) -> Any:
    return element.names if len(element.names) > 1 else element.names[0]


def _add_variables(model: Any, core: Core, data: Mapping[Element, Any]) -> None:
    model.x = pyo.Var(list(core.columns))
    for name, column in core.columns.items():
        variable = model.x[name]
        variable.setlb(data.get(Element("lower", (name,)), float(core.lower[column])))
        variable.setub(data.get(Element("upper", (name,)), float(core.upper[column])))
        if core.integer[column]:
            variable.domain = pyo.Integers


def _terms(core: Core, data: Mapping[Element, Any]) -> list[dict[int, Any]]:
    """For each row, the coefficient of each of its columns."""
    matrix = core.matrix.tolil()
    terms = [dict(zip(*row, strict=True)) for row in zip(matrix.rows, matrix.data, strict=True)]
    for (kind, names), value in data.items():
        if kind in ("cost", "coefficient"):
            row = core.objective if kind == "cost" else core.rows[names[1]]
            terms[row][core.columns[names[0]]] = value
    return terms


def _limits(row_type: str, rhs: Any, stated_range: Any) -> tuple[Any, Any]:
    """A row's limits by the rules of MPS. A random range has the sign of its starting value."""
    if math.isnan(value := pyo.value(stated_range)):
        return (None if row_type == "L" else rhs), (None if row_type == "G" else rhs)
    width = -stated_range if value < 0 else stated_range
    if row_type == "L" or (row_type == "E" and value < 0):
        return rhs - width, rhs
    return rhs, rhs + width
