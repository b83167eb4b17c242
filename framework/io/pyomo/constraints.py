"""Which of the user's constraints each compiled row belongs to, and which side of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pyomo.core import Constraint, value
from pyomo.core.expr.numvalue import is_potentially_variable
from pyomo.core.expr.relational_expr import InequalityExpression
from pyomo.gdp import Disjunct

from ...arrays import Mask, Sparse, matrix
from .expansion.collector import LARGEST
from .names import index_text
from .pyomo_internals import stated_relation

_UPPER, _LOWER = 1.0, -1.0
_BOUNDS = {"upper bound of ": _UPPER, "lower bound of ": _LOWER}


@dataclass(frozen=True)
class RowKey:
    """Labels a compiled row with no Pyomo object, so that it can be found in any scenario.

    Attributes:
        side: Its entry in `Constraints.sides`, or 0 where it has no dual.
        occurrence: How many earlier rows have the same name, kind and side.
    """

    name: str
    is_equality: bool
    side: int
    occurrence: int

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, eq=False)
class Constraints:
    """The constraints that have a dual: all but those of disjunctions, logic and SOS.

    Attributes:
        names: As Pyomo gives them. An uncertain bound is named as in `upper bound of x`.
        sides: A row for each constraint, and a column for each compiled row. It has 1 where a
            larger right-hand side relaxes the compiled row, and −1 where it tightens it.
    """

    names: Sequence[str]
    sides: Sparse

    @classmethod
    def of(cls, labels: Sequence[Any], equality: Mask) -> "Constraints":
        """From the labels of the compiled rows. A range has two rows, with the upper side first."""
        names: list[str] = []
        sides, owners, rows = [], [], []
        component_names: dict[int, str | None] = {}
        keyed: dict[str, int] = {}
        for row, label in enumerate(labels):
            if isinstance(label, RowKey):
                if label.side:
                    if keyed.setdefault(label.name, len(names)) == len(names):
                        names.append(label.name)
                    sides.append(float(label.side))
                    owners.append(keyed[label.name])
                    rows.append(row)
                continue
            if isinstance(label, str):
                if (side := _BOUNDS.get(label[: len("upper bound of ")])) is None:
                    continue
                names.append(label)
            elif (name := _name(label, component_names)) is None:
                continue
            elif row and labels[row - 1] is label:
                side = _LOWER
            else:
                has_both = row + 1 < len(labels) and labels[row + 1] is label
                side = _UPPER if has_both or equality[row] else _only_side(label)
                names.append(name)
            sides.append(side)
            owners.append(len(names) - 1)
            rows.append(row)
        return cls(names, matrix(sides, owners, rows, (len(names), len(labels))))


def _name(label: Any, component_names: dict[int, str | None]) -> str | None:
    """None for what has no dual. Asking each entry for its name would be five times slower."""
    if getattr(label, "ctype", None) is not Constraint:
        return None
    component = label.parent_component()
    if id(component) not in component_names:
        component_names[id(component)] = None if _is_in_disjunct(component) else component.name
    name = component_names[id(component)]
    return name if name is None or label is component else f"{name}[{index_text(label.index())}]"


def _is_in_disjunct(component: Any) -> bool:
    block = component.parent_block()
    return block is not None and (block.ctype is Disjunct or _is_in_disjunct(block))


def _only_side(constraint: Any) -> float:
    """Pyomo reads a ≤ b with variables on both sides as a − b ≤ 0, however it was written."""
    relation = stated_relation(constraint)
    if relation.__class__ is InequalityExpression:
        lesser, greater = map(is_potentially_variable, relation.args)
        return _LOWER if greater and not lesser else _UPPER
    lower, _, upper = constraint.to_bounded_expression()
    if upper is None or lower is None:
        return _LOWER if upper is None else _UPPER
    return _LOWER if (value(upper, exception=False) or 0.0) >= LARGEST else _UPPER
