"""Gathering a model's rows one by one, with the variables that reading it has to add."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import numpy as np
from pyomo.core.expr.numvalue import native_numeric_types, native_types
from pyomo.core.expr.relational_expr import InequalityExpression

from ....errors import ModelError
from ..names import described
from ..pyomo_internals import stated_relation
from .expressions import CONSTANT, NO_PARAMETER, Entry, Expander, Unsupported, is_number
from .terms import Terms

ALWAYS = 0  # the indicator of a row that has none
LARGEST = 1e100  # sums and products of anything smaller cannot overflow
_INTEGER_TOLERANCE = 1e-3  # within which Pyomo takes a Disjunct's binary for true or false
_amount = itemgetter(0)


@dataclass(frozen=True, eq=False)
class AddedBinary:
    """A binary variable that the model does not have as a Var."""

    name: str


def auxiliary(description: str) -> str:
    """The name of a variable that only serves the formulation. Pyomo would quote such a name."""
    return f"({description})"


def is_auxiliary(name: str) -> bool:
    return name.startswith("(")


class Collector:
    """Rows f ≤ 0 or f = 0, each of which holds always or where its indicator column is 1.

    Attributes:
        constructs: For each disjunction, logical constraint or SOS, the columns that serve it, and
            those that it constrains.
    """

    def __init__(self, expander: Expander) -> None:
        self.expander = expander
        self.labels: list[object] = []
        self.equality: list[bool] = []
        self.indicators: list[int] = []
        self.constructs: list[tuple[set[int], set[int]]] = []
        self.rows: list[list[Entry]] = []

    def expand(self, label: object, expression: Any, factor: float = 1.0) -> list[Entry]:
        try:
            return self.expander.expand(expression, factor)
        except Unsupported as error:
            raise ModelError(f"{described(label)} {error}.") from None

    def add(
        self, label: object, row: list[Entry], equality: bool = False, indicator: int = ALWAYS
    ) -> None:
        self.labels.append(label)
        self.equality.append(equality)
        self.indicators.append(indicator)
        self.rows.append(row)

    def add_binary(self, description: str) -> int:
        return self.expander.column(AddedBinary(auxiliary(description)))

    def truth(self, label: object, binary: Any) -> list[Entry]:
        """A binary Var that stands for true or false."""
        return term(CONSTANT, fixed_truth(binary)) if binary.fixed else self.expand(label, binary)

    def add_constraints(self, constraints: Iterable[Any], indicator: int = ALWAYS) -> None:
        for constraint in constraints:
            relation = stated_relation(constraint)
            try:
                if relation.__class__ is not InequalityExpression:
                    self._add_range(constraint, indicator)
                    continue
                lesser, greater = relation.args  # Pyomo would first build a tree for a − b
                if greater.__class__ in native_types or not greater.is_potentially_variable():
                    self._add_side(constraint, lesser, greater, 1.0, False, indicator)
                else:
                    self._add_side(constraint, greater, lesser, -1.0, False, indicator)
            except Unsupported as error:
                raise ModelError(f"{described(constraint)} {error}.") from None

    def _add_range(self, constraint: Any, indicator: int) -> None:
        """Add lower ≤ body ≤ upper, of which an equality is one case."""
        try:
            lower, body, upper = constraint.to_bounded_expression()
        except ValueError:
            raise Unsupported(
                "is a range with a variable at one end. Write it as two constraints"
            ) from None
        equality = upper is not None and constraint.equality
        if upper is not None:
            self._add_side(constraint, body, upper, 1.0, equality, indicator)
        if lower is not None and not equality:
            self._add_side(constraint, body, lower, -1.0, False, indicator)

    def _add_side(
        self, constraint: Any, body: Any, bound: Any, side: float, equality: bool, indicator: int
    ) -> None:
        """Add the row side · (body − bound), unless it sets no limit."""
        if bound.__class__ in native_numeric_types:
            limit = [(-side * bound, CONSTANT, NO_PARAMETER)]
        else:
            limit = self.expander.expand(bound, -side)
        try:
            row = self.expander.expand(body, side) + limit
        except Unsupported:
            if equality or not _is_unlimited(limit):
                raise
        else:
            if equality or not _is_unlimited(row):
                self.add(constraint, row, equality, indicator)

    def add_construct(self, serving: set[int], first_row: int) -> None:
        """Record that the rows from `first_row` on belong to one construct."""
        used = {column for row in self.rows[first_row:] for _, column, _ in row}
        self.constructs.append((serving, used - serving - {CONSTANT}))

    def finish(self) -> Terms:
        variables = self.expander.variables
        terms = Terms.of(self.rows, len(variables) + 1)
        if len(faulty := np.flatnonzero(~(np.abs(terms.values) < LARGEST))):
            at, column = faulty[0], int(terms.columns[faulty[0]])
            what = f"coefficient of {variables[column - 1].name}" if column else "constant"
            raise ModelError(
                f"{described(self.labels[terms.rows[at]])} has {abs(terms.values[at])} as its "
                f"{what}. Give a finite number, of a size below {LARGEST:g}."
            )
        return terms


def _is_unlimited(row: list[Entry]) -> bool:
    """Whether f ≤ 0 always holds, as the constant of f is −∞ or a number that stands for it."""
    if not row or min(map(_amount, row)) > -LARGEST:
        return False
    return all(
        abs(amount) < LARGEST or (amount < 0 and column == CONSTANT and parameter == NO_PARAMETER)
        for amount, column, parameter in row
    )


def fixed_truth(variable: Any) -> bool:
    """The value of a fixed binary or BooleanVar. One that a solver gave may have round-off."""
    number = variable.value
    if is_number(number) and min(abs(number), abs(number - 1)) <= _INTEGER_TOLERANCE:
        return bool(number > 0.5)
    raise ModelError(
        f"Variable {variable.name} is fixed at {number}, which is neither true nor false. "
        "Fix it at one of those, or unfix it."
    )


def term(column: int, factor: float = 1.0) -> list[Entry]:
    """`factor` times a variable; with the column `CONSTANT`, the number `factor`."""
    return [(factor, column, NO_PARAMETER)]


def times(factor: float, row: list[Entry]) -> list[Entry]:
    return [(factor * amount, column, parameter) for amount, column, parameter in row]
