"""One build of a Pyomo model as arrays, in a form in which two builds can be compared."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pyomo import core as pyomo
from pyomo.core.expr.numvalue import native_numeric_types

from ..arrays import Floats, Indices, Mask
from ..errors import ModelError
from .collector import LARGEST, AddedBinary, Collector
from .disjunctions import add_model
from .expressions import CONSTANT, NO_PARAMETER, Expander, Symbols
from .names import BLOCKS, components, described, entries
from .objectives import StatedObjective
from .rows import AffineRows

# Any other active component, such as a Complementarity, restricts the plan in a way that would be
# lost.
_UNDERSTOOD = {
    *("Block", "Var", "Param", "Constraint", "Objective", "Expression", "Suffix", "Port"),
    *("Set", "RangeSet", "SetOf", "BuildAction", "BuildCheck", "ExternalFunction", "BooleanVar"),
    *("ContinuousSet", "Disjunct", "Disjunction", "LogicalConstraint", "SOSConstraint"),
}
_SIDES = "lower", "upper"


@dataclass(frozen=True)
class LinearForm:
    """Every number of a model is in `rows`, where it may depend on the parameters.

    Attributes:
        names: Of the variables.
        variables: Pyomo's objects for them.
        domains: For each: the least and the greatest value of its domain, and 1 for an integer.
        labels: Of the constraints' rows, and then of the objectives.
        equality: For each constraint's row.
        indicators: For each constraint's row, the column that switches it on, or 0.
        bounds: Which of the variables' stated bounds are finite, as 2 · variable + (1 if upper).
        rows: The constraints, the objectives to minimise, and then the constant of each bound's
            row ±x + constant ≤ 0.
        constructs: See `Collector`.
        constants: See `Expander`.
    """

    names: list[str]
    variables: list[Any]
    domains: Floats
    labels: list[object]
    equality: Mask
    indicators: Indices
    bounds: Indices
    rows: AffineRows
    constructs: list[tuple[set[int], set[int]]]
    constants: set[int]

    def label(self, row: int) -> object:
        if row < len(self.labels):
            return self.labels[row]
        variable, side = divmod(int(self.bounds[row - len(self.labels)]), 2)
        return f"{_SIDES[side]} bound of {self.names[variable]}"

    def difference(self, other: "LinearForm") -> str:
        """What is in only one of two forms, apart from their numbers; nothing if they match."""
        if self._keys == other._keys and self.names == other.names:
            if not np.array_equal(self.domains, other.domains):
                changed = np.argmax((self.domains != other.domains).any(axis=1))
                return f"The domain of {self.names[changed]} changes"
            return ""
        for one, another, verb in [(self, other, "goes"), (other, self, "comes")]:
            if extra := set(one.names) - set(another.names):
                return f"The variable {min(extra)} {verb}"
            known = set(another._keys)
            for row, key in enumerate(one._keys):
                if key not in known:
                    return f"{described(one.label(row))} {verb}"
        return "The order of the rows or of the variables changes"

    def equals(self, other: "LinearForm") -> bool:
        return not self.difference(other) and not (self.rows.base != other.rows.base).nnz

    @cached_property
    def _keys(self) -> list[object]:
        """What identifies each row in any build. Asking each for its name would be slow."""
        owners: dict[int, str] = {}
        keys: list[object] = []
        kinds = [*zip(self.equality.tolist(), self.indicators.tolist(), strict=True)]
        for row, label in enumerate(self.labels):
            key: Any = label
            if not isinstance(label, str):
                if id(owner := key.parent_component()) not in owners:
                    owners[id(owner)] = owner.name
                key = owners[id(owner)], key.index()
            keys.append((key, kinds[row] if row < len(kinds) else None))
        return [*keys, *self.bounds.tolist()]


def require_pyomo_model(model: Any) -> None:
    if type(model).__module__.startswith("pyomo.core.kernel") or hasattr(model, "child_ctypes"):
        raise ModelError(
            "The model is written with pyomo.kernel, which Hedgerow does not read. Write it with "
            "pyomo.environ, as a ConcreteModel."
        )
    if getattr(model, "ctype", None) is not pyomo.Block:
        raise ModelError(f"The model is a {type(model).__name__}. Give a Pyomo model.")


def read_form(
    model: Any, objectives: Sequence[StatedObjective], symbols: Symbols | None = None
) -> LinearForm:
    """Read a concrete model, without changing it."""
    kinds = {kind.__name__ for kind in model.collect_ctypes(active=True, descend_into=BLOCKS)}
    if unknown := kinds - _UNDERSTOOD:
        raise ModelError(
            f"The model has an active {' and '.join(sorted(unknown))}, which Hedgerow cannot read. "
            "Write it as linear constraints, or as a Disjunction."
        )
    # A variable of an inactive block joins these only if an active row uses it.
    declared = [each for var in components(model, pyomo.Var, active=True) for each in entries(var)]
    expander = Expander([variable for _, _, variable in declared], symbols or Symbols())
    rows = Collector(expander)
    add_model(rows, model)
    constraints = len(rows.rows)
    for each in objectives:
        sign = 1.0 if each.sense == "min" else -1.0
        rows.add(each.component, rows.expand(each.component, each.component, sign))

    names = [name for name, _, _ in declared]
    names += [variable.name for variable in expander.variables[len(names) :]]
    if not names:
        raise ModelError("The model has no variables. Add the decisions to be made, as Vars.")
    variables = expander.variables[: len(names)]
    bounds, bound_rows = _bounds(names, variables, rows)
    return LinearForm(
        names,
        variables,
        _domains(names, variables),
        rows.labels,
        np.array(rows.equality[:constraints], dtype=bool),
        np.array(rows.indicators[:constraints], dtype=int),
        bounds,
        rows.finish(names).followed_by(bound_rows),
        rows.constructs,
        expander.constants,
    )


def is_var(variable: Any) -> bool:
    """False for a BooleanVar, and for a variable that reading has added."""
    return not isinstance(variable, AddedBinary) and variable.is_numeric_type()


def _domains(names: list[str], variables: list[Any]) -> Floats:
    known: dict[int, int] = {}
    domains, chosen = [(0.0, 1.0, 1.0)], []
    for name, variable in zip(names, variables, strict=True):
        domain = getattr(variable, "_domain", None)
        if id(domain) not in known:
            known[id(domain)] = len(domains) if is_var(variable) else 0
            domains += [_domain(name, domain)] if is_var(variable) else []
        chosen.append(known[id(domain)])
    return np.array(domains)[chosen]


def _domain(name: str, domain: Any) -> tuple[float, float, float]:
    low, high, step = domain.get_interval()
    if step not in (0, 1) or (step == 1 and (low or 0) % 1):
        raise ModelError(
            f"Variable {name} has the domain {domain.name}, which is not a range of reals "
            "or of integers. Model its choices with binary variables."
        )
    return -math.inf if low is None else low, math.inf if high is None else high, step


def _bounds(names: list[str], variables: list[Any], rows: Collector) -> tuple[Indices, AffineRows]:
    slots: list[int] = []
    constants: list[float] = []
    terms: list[tuple[float, int, int]] = []  # value, row, parameter
    for at, variable in enumerate(variables):
        # The public `lb` and `ub` would replace an uncertain Param by its value.
        for side, sign, attribute in ((0, 1.0, "_lb"), (1, -1.0, "_ub")):
            if (bound := getattr(variable, attribute, None)) is None:
                continue
            if bound.__class__ in native_numeric_types:
                constant = sign * bound
            else:
                expanded = rows.expand(f"{_SIDES[side]} bound of {names[at]}", bound, sign)
                constant = sum(amount for amount, _, by in expanded if by == NO_PARAMETER)
                if constant > -LARGEST:
                    terms += [(amount, len(slots), by) for amount, _, by in expanded if by >= 0]
            if not constant < math.inf:
                raise ModelError(
                    f"The {_SIDES[side]} bound of {names[at]} is {sign * constant}. Give a number, "
                    "or None for no bound."
                )
            if constant > -LARGEST:
                slots.append(2 * at + side)
                constants.append(constant)
    values, owners, parameters = np.array(terms).reshape(-1, 3).T
    count = len(slots)
    return np.array(slots, dtype=int), AffineRows.from_entries(
        np.append(constants, values),
        np.append(np.arange(count), owners).astype(int),
        np.full(count + len(values), CONSTANT),
        np.append(np.full(count, NO_PARAMETER), parameters).astype(int),
        (count, len(names) + 1),
    )
