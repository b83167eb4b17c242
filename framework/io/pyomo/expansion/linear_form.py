"""One build of a Pyomo model as arrays, in a form in which two builds can be compared."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np
from pyomo import core as pyomo
from pyomo.core.base.var import VarData
from pyomo.core.expr.numvalue import native_numeric_types

from ....arrays import Floats, Indices, Mask
from ....errors import ModelError
from .. import pyomo_internals as internals
from ..names import BLOCKS, components, described, index_text
from ..objectives import StatedObjective
from .collector import LARGEST, AddedBinary, Collector
from .disjunctions import add_model
from .expressions import CONSTANT, NO_PARAMETER, Expander, Symbols, Unsupported
from .terms import Terms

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
        model: The Pyomo model. Its parts hold it only weakly, and need it for their names.
        variables: Pyomo's objects for the variables.
        declared: The Vars that the first of them belong to, each by its name and its indices.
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

    model: Any
    variables: list[Any]
    declared: list[tuple[str, list[Any]]]
    domains: Floats
    labels: list[object]
    equality: Mask
    indicators: Indices
    bounds: Indices
    rows: Terms
    constructs: list[tuple[set[int], set[int]]]
    constants: set[int]

    @cached_property
    def names(self) -> list[str]:
        """Of the variables. Asking each for its name would be five times slower."""
        names = [
            owner if index is None else f"{owner}[{index_text(index)}]"
            for owner, indices in self.declared
            for index in indices
        ]
        return names + self._further_names()

    def _further_names(self) -> list[str]:
        declared = sum(len(indices) for _, indices in self.declared)
        return [variable.name for variable in self.variables[declared:]]

    def label(self, row: int) -> object:
        if row < len(self.labels):
            return self.labels[row]
        variable, side = divmod(int(self.bounds[row - len(self.labels)]), 2)
        return f"{_SIDES[side]} bound of {self.names[variable]}"

    def difference(self, other: "LinearForm") -> str:
        """What is in only one of two forms, apart from their numbers; nothing if they match."""
        if self._outline == other._outline and np.array_equal(self.bounds, other.bounds):
            if not np.array_equal(self.domains, other.domains):
                changed = np.argmax((self.domains != other.domains).any(axis=1))
                return f"The domain of {self.names[changed]} changes"
            return ""
        for one, another, verb in [(self, other, "goes"), (other, self, "comes")]:
            if extra := set(one.names) - set(another.names):
                return f"The variable {min(extra)} {verb}"
            known = set(another._keys())
            for row, key in enumerate(one._keys()):
                if key not in known:
                    return f"{described(one.label(row))} {verb}"
        return "The order of the rows or of the variables changes"

    def equals(self, other: "LinearForm") -> bool:
        """Whether two forms without parameters are the same model."""
        if self.difference(other):
            return False
        return self.rows.first_difference(other.rows, np.zeros(0), 1e-12) is None

    @cached_property
    def _outline(self) -> tuple[Any, ...]:
        """What identifies the rows and the variables in any build."""
        owners, indices = internals.owners_and_indices(self.labels)
        identities = list(map(id, owners))
        distinct = dict(zip(identities, owners, strict=True))
        names = {identity: _owner_name(owner) for identity, owner in distinct.items()}
        return (
            list(map(names.get, identities)),
            indices,
            self.equality.tolist(),
            self.indicators.tolist(),
            self.declared,
            self._further_names(),
        )

    def _keys(self) -> list[object]:
        return [*zip_longest(*self._outline[:4]), *self.bounds.tolist()]


def _owner_name(owner: Any) -> str:
    return str(owner if isinstance(owner, str) else getattr(owner(), "name", "deleted"))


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
    internals.check_pyomo()
    kinds = {kind.__name__ for kind in model.collect_ctypes(active=True, descend_into=BLOCKS)}
    if unknown := kinds - _UNDERSTOOD:
        raise ModelError(
            f"The model has an active {' and '.join(sorted(unknown))}, which Hedgerow cannot read. "
            "Write it as linear constraints, or as a Disjunction."
        )
    # A variable of an inactive block joins these only if an active row uses it.
    owners = components(model, pyomo.Var, active=True)
    declared = [(owner.name, list(owner)) for owner in owners]
    variables: list[Any] = []
    for owner, (_, indices) in zip(owners, declared, strict=True):
        variables += internals.stored_entries(owner, indices)
    rows = Collector(expander := Expander(variables, symbols or Symbols()))
    add_model(rows, model)
    constraints = len(rows.rows)
    for each in objectives:
        sign, item = 1.0 if each.sense == "min" else -1.0, each.component
        rows.add(each.label, rows.expand(each.label, getattr(item, "expr", item), sign))
    if not (variables := expander.variables):
        raise ModelError("The model has no variables. Add the decisions to be made, as Vars.")
    bounds, bound_rows = _bounds(variables, rows)
    return LinearForm(
        model,
        variables,
        declared,
        _domains(variables),
        rows.labels,
        np.array(rows.equality[:constraints], dtype=bool),
        np.array(rows.indicators[:constraints], dtype=int),
        bounds,
        rows.finish().followed_by(bound_rows),
        rows.constructs,
        expander.constants,
    )


def _domains(variables: list[Any]) -> Floats:
    domains = internals.domains_of(variables)
    identities = np.fromiter(map(id, domains), np.uint64, len(domains))
    _, first, which = np.unique(identities, return_index=True, return_inverse=True)
    return np.array([_domain(variables[at]) for at in first.tolist()], dtype=float)[which]


def _domain(variable: Any) -> tuple[float, float, float]:
    if isinstance(variable, AddedBinary) or not variable.is_numeric_type():  # or a BooleanVar
        return 0, 1, 1
    low, high, step = variable.domain.get_interval()
    if step not in (0, 1) or (step == 1 and (low or 0) % 1):
        raise ModelError(
            f"Variable {variable.name} has the domain {variable.domain.name}, which is not a range "
            "of reals or of integers. Model its choices with binary variables."
        )
    return -math.inf if low is None else low, math.inf if high is None else high, step


def _bounds(variables: list[Any], rows: Collector) -> tuple[Indices, Terms]:
    """The public `lb` and `ub` would replace an uncertain Param by its value."""
    stated: dict[int, Any] = {}
    for at, variable in enumerate(variables):
        if isinstance(variable, VarData):
            if (lower := internals.stated_lower(variable)) is not None:
                stated[2 * at] = lower
            if (upper := internals.stated_upper(variable)) is not None:
                stated[2 * at + 1] = upper
    given, bounds = np.fromiter(stated, int, len(stated)), list(stated.values())
    signs = 1.0 - 2.0 * (given % 2)

    def label(at: int) -> str:
        return f"{_SIDES[given[at] % 2]} bound of {variables[given[at] // 2].name}"

    terms: list[tuple[float, int, int]] = []  # value, position among the bounds, parameter
    kinds = set(map(type, bounds)) - native_numeric_types
    for at in [at for at, bound in enumerate(bounds) if type(bound) in kinds] if kinds else ():
        try:
            expanded = rows.expander.expand(bounds[at])
        except Unsupported as error:
            raise ModelError(f"The {label(at)} {error}.") from None
        bounds[at] = sum(amount for amount, _, by in expanded if by == NO_PARAMETER)
        terms += [(signs[at] * amount, at, by) for amount, _, by in expanded if by >= 0]
    constants = signs * np.array(bounds, dtype=float)
    if len(faulty := np.flatnonzero(~(constants < math.inf))):
        raise ModelError(
            f"The {label(faulty[0])} is {bounds[faulty[0]]}. Give a number, or None for no bound."
        )
    finite = constants > -LARGEST
    row, count = np.cumsum(finite) - 1, np.count_nonzero(finite)
    values, owners, parameters = constants[finite], np.arange(count), np.full(count, NO_PARAMETER)
    if terms := [term for term in terms if finite[term[1]]]:
        amounts, places, by = zip(*terms, strict=True)
        values, parameters = np.append(values, amounts), np.append(parameters, by)
        owners = np.append(owners, row[list(places)])
    columns, shape = np.full(len(values), CONSTANT), (int(count), len(variables) + 1)
    return given[finite], Terms(values, owners, columns, parameters, shape)
