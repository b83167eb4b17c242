"""Reading a whole Pyomo model into a `UncertainModel`."""

import math
import warnings
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from pyomo import core as pyomo
from pyomo.core.expr.numvalue import native_numeric_types

from ..errors import HedgerowWarning, ModelError
from .adjustable import read_adjustable
from .expressions import CONSTANT, NO_PARAMETER, Entry, Expander, Unsupported, is_number
from .names import entries, find
from .parameters import as_list, read_parameters
from .problem import Problem
from .rows import AffineRows
from .uncertain_model import Objective, Parameters, UncertainModel, Variables

# Any other active component, such as an SOS or a disjunction, restricts the plan in a way that
# would be lost.
_UNDERSTOOD = {
    *("Block", "Var", "Param", "Constraint", "Objective", "Expression", "Suffix", "Port"),
    *("Set", "RangeSet", "SetOf", "BuildAction", "BuildCheck", "ExternalFunction", "BooleanVar"),
    "ContinuousSet",
}
_LARGEST = 1e100  # sums and products of anything smaller cannot overflow


def concrete(model: Any) -> Any:
    """The model itself, or an instance of it where it is abstract."""
    if getattr(model, "ctype", None) is not pyomo.Block:
        raise ModelError(f"The model is a {type(model).__name__}. Give a Pyomo model.")
    return model if model.is_constructed() else model.create_instance()


def with_first_objective(problem: Problem) -> Problem:
    """The problem with only the objective of highest priority."""
    model = concrete(problem.model)
    return replace(problem, model=model, objectives=_objectives(problem, model)[:1])


def compile_problem(problem: Problem) -> UncertainModel:
    """Turn the problem's model into arrays, without changing it."""
    model = concrete(problem.model)
    if unknown := {kind.__name__ for kind in model.collect_ctypes(active=True)} - _UNDERSTOOD:
        raise ModelError(
            f"The model has an active {' and '.join(sorted(unknown))}, which Hedgerow cannot read. "
            "Write it as linear constraints, for example with one of Pyomo's transformations."
        )
    parameters, symbols = read_parameters(problem, model)
    # A variable of an inactive block joins these only if an active row uses it.
    declared = [entry for var in _owned(model, pyomo.Var) for entry in entries(var)]
    expander = Expander([variable for _, _, variable in declared], symbols)

    rows, objective_rows = _Collector(expander), _Collector(expander)
    for constraint in model.component_data_objects(pyomo.Constraint, active=True):
        rows.add_constraint(constraint)
    chosen = _objectives(problem, model)
    objectives = tuple(
        Objective(
            item.name, "min" if item.is_minimizing() else "max", problem.units.get(item.name, "")
        )
        for item in chosen
    )
    if problem.tie_breaker is not None:
        tie_breaker = find(model, problem.tie_breaker, pyomo.Objective, "tie_breaker")
        chosen += [] if any(item is tie_breaker for item in chosen) else [tie_breaker]
    for item in chosen:
        objective_rows.add(
            item, objective_rows.expand(item, item.expr, 1.0 if item.is_minimizing() else -1.0)
        )

    names = [name for name, _, _ in declared]
    names += [variable.name for variable in expander.variables[len(names) :]]
    if not names:
        raise ModelError("The model has no variables. Add the decisions to be made, as Vars.")
    variables = _variables(names, expander.variables, rows)
    compiled = UncertainModel(
        variables,
        parameters,
        rows.finish(names),
        np.array(rows.equality, dtype=bool),
        rows.names,
        objectives,
        objective_rows.finish(names),
    )
    _warn_of_unused(parameters, compiled)
    dependence = read_adjustable(problem.adjustable, model, compiled, expander.variables, symbols)
    return replace(compiled, dependence=dependence)


class _Collector:
    """Gathers expanded rows, and names the row in any error."""

    def __init__(self, expander: Expander) -> None:
        self.names: list[object] = []
        self.equality: list[bool] = []
        self._expander = expander
        self._rows: list[list[Entry]] = []

    def expand(self, name: object, expression: Any, factor: float) -> list[Entry]:
        try:
            return self._expander.expand(expression, factor)
        except Unsupported as error:
            raise ModelError(f"{_described(name)} {error}.") from None

    def add(self, name: object, expanded: list[Entry], equality: bool = False) -> None:
        self.names.append(name)
        self.equality.append(equality)
        self._rows.append(expanded)

    def add_constraint(self, constraint: Any) -> None:
        try:
            lower, body, upper = constraint.to_bounded_expression()
        except ValueError:
            raise ModelError(
                f"{_described(constraint)} is a range with a variable at one end. "
                "Write it as two constraints."
            ) from None
        equality = upper is not None and constraint.equality
        for side, bound in [(1.0, upper), (-1.0, None if equality else lower)]:
            if bound is not None:
                limit = self.expand(constraint, bound, -side)
                if equality or limit != [(-math.inf, CONSTANT, NO_PARAMETER)]:
                    self.add(constraint, self.expand(constraint, body, side) + limit, equality)

    def finish(self, variable_names: list[str]) -> AffineRows:
        lengths = [len(row) for row in self._rows]
        flat = chain.from_iterable(chain.from_iterable(self._rows))
        values, columns, parameters = np.fromiter(flat, float, 3 * sum(lengths)).reshape(-1, 3).T
        rows = np.repeat(np.arange(len(lengths)), lengths)
        if len(faulty := np.flatnonzero(~(np.abs(values) < _LARGEST))):
            at, column = faulty[0], int(columns[faulty[0]])
            what = f"coefficient of {variable_names[column - 1]}" if column else "constant"
            raise ModelError(
                f"{_described(self.names[rows[at]])} has {abs(values[at])} as its {what}. "
                f"Give a finite number, of a size below {_LARGEST:g}."
            )
        shape = len(lengths), len(variable_names) + 1
        return AffineRows.from_entries(
            values, rows, columns.astype(int), parameters.astype(int), shape
        )


def _described(name: Any) -> str:
    return f"{name.ctype.__name__} {name.name}" if hasattr(name, "ctype") else f"The {name}"


def _owned(model: Any, kind: Any) -> list[Any]:
    """The components of the active blocks. A Reference only repeats the entries of others."""
    return [
        item
        for block in model.block_data_objects(active=True)
        for item in block.component_objects(kind, descend_into=False)
        if not item.is_reference() and len(item)
    ]


def _objectives(problem: Problem, model: Any) -> list[Any]:
    if problem.objectives is None:
        listed = _owned(model, pyomo.Objective)
    else:
        listed = [
            find(model, item, pyomo.Objective, "objectives") for item in as_list(problem.objectives)
        ]
    chosen = [entry for item in listed for _, _, entry in entries(item)]
    if not chosen:
        raise ModelError("There is no objective. Add an Objective to the model, or name one.")
    if len(set(map(id, chosen))) < len(chosen):
        raise ModelError("objectives lists an objective twice. List each one once.")
    return chosen


def _variables(names: list[str], objects: list[Any], rows: _Collector) -> Variables:
    """Read domains and bounds. A bound that is uncertain becomes a row."""
    domains: dict[int, tuple[float, float, bool]] = {}
    read = []
    for column, (name, variable) in enumerate(zip(names, objects, strict=True), 1):
        if id(variable.domain) not in domains:
            domains[id(variable.domain)] = _domain(name, variable)
        low, high, integer = domains[id(variable.domain)]
        # The public `lb` and `ub` would replace an uncertain Param by its value.
        if variable._lb is not None:
            low = max(low, -_bound(f"lower bound of {name}", variable._lb, column, -1.0, rows))
        if variable._ub is not None:
            high = min(high, _bound(f"upper bound of {name}", variable._ub, column, 1.0, rows))
        if variable.fixed:
            finite = is_number(variable.value) and math.isfinite(variable.value)
            if not (finite and low - 1e-8 <= variable.value <= high + 1e-8):
                raise ModelError(
                    f"Variable {name} is fixed at {variable.value}, and its bounds are {low} and "
                    f"{high}. Fix it at a finite value between them."
                )
            low, high, integer = variable.value, variable.value, False
        read.append((low, high, integer))
    lower, upper, integer_flags = np.array(read, dtype=float).T
    whole = integer_flags > 0
    lower, upper = (
        np.where(whole, np.ceil(lower - 1e-9), lower),
        np.where(whole, np.floor(upper + 1e-9), upper),
    )
    return Variables(names, lower, upper, whole)


def _domain(name: str, variable: Any) -> tuple[float, float, bool]:
    low, high, step = variable.domain.get_interval()
    if step not in (0, 1) or (step == 1 and (low or 0) % 1):
        raise ModelError(
            f"Variable {name} has the domain {variable.domain.name}, which is not a range of reals "
            "or of integers. Model its choices with binary variables."
        )
    return -math.inf if low is None else low, math.inf if high is None else high, step == 1


def _bound(name: str, bound: Any, column: int, side: float, rows: _Collector) -> float:
    """The limit on `side` times the variable; infinite where a row holds it instead."""
    if bound.__class__ in native_numeric_types:
        limit = side * bound
    else:
        expanded = rows.expand(name, bound, -side)
        if any(parameter != NO_PARAMETER for _, _, parameter in expanded):
            rows.add(name, [(side, column, NO_PARAMETER), *expanded])
            return math.inf
        limit = -sum(amount for amount, _, _ in expanded)
    if not limit > -math.inf:
        raise ModelError(f"The {name} is {side * limit}. Give a number, or None for no bound.")
    return float(limit)


def _warn_of_unused(parameters: Parameters, model: UncertainModel) -> None:
    used = {*model.rows.term_parameter.tolist(), *model.objective_rows.term_parameter.tolist()}
    if unused := [name for index, name in enumerate(parameters.names) if index not in used]:
        more = f" and {len(unused) - 5} more" if len(unused) > 5 else ""
        warnings.warn(
            f"{', '.join(unused[:5])}{more}: listed as uncertain, but used in no row or objective. "
            "If the model takes value() of it, use the Param itself.",
            HedgerowWarning,
            stacklevel=2,
        )
