"""Logical constraints as linear rows over binary variables.

Each operation is written with gates z ⇔ Σ aᵢ ≥ k over its n operands, which is Σ aᵢ ≥ k z and
Σ aᵢ ≤ k − 1 + (n − k + 1) z. A gate for each node keeps the rows linear in the formula's size, as
in Tseitin's transformation.
"""

import math
import warnings
from typing import Any

from pyomo.core import BooleanVar
from pyomo.core.expr import logical_expr as nodes
from pyomo.core.expr.numvalue import value

from ....errors import HedgerowWarning, ModelError
from ..names import components, described, few
from ..pyomo_internals import associated_binary
from .collector import Collector, fixed_truth, term, times
from .expressions import CONSTANT, NO_PARAMETER, Entry

_COUNTING = nodes.AtLeastExpression, nodes.AtMostExpression, nodes.ExactlyExpression
_CONNECTIVES = (
    *(nodes.NotExpression, nodes.AndExpression, nodes.OrExpression),
    *(nodes.ImplicationExpression, nodes.XorExpression, nodes.EquivalenceExpression),
)


def add_logical_constraint(rows: Collector, constraint: Any, indicator: int) -> None:
    """Require the constraint to be true, where the indicator is 1."""
    first_row, formula = len(rows.rows), _Formula(rows, constraint)
    truth = formula.truth(constraint.expr)
    rows.add(constraint, term(indicator) + times(-1, truth))
    rows.add_construct(formula.gates, first_row)


def warn_of_free_binaries(model: Any) -> None:
    """Fixing a BooleanVar does not fix a binary that the user associated with it."""
    names = [
        f"{boolean.name} (binary {binary.name})"
        for owner in components(model, BooleanVar, active=True)
        for boolean in owner.values()
        if boolean.fixed and (binary := associated_binary(boolean)) is not None and not binary.fixed
    ]
    if names:
        warnings.warn(
            f"{few(names)}: the BooleanVar is fixed, but its binary is not. As in Pyomo, the "
            "constraints use the binary, which may take the other value. Fix the binary too.",
            HedgerowWarning,
            stacklevel=2,
        )


class _Formula:
    def __init__(self, rows: Collector, constraint: Any) -> None:
        self.gates: set[int] = set()
        self._rows, self._constraint = rows, constraint

    def truth(self, node: Any) -> list[Entry]:
        """An expression that is 1 where the node is true, and 0 where it is false."""
        if not hasattr(node, "is_expression_type"):
            return term(CONSTANT, float(bool(node)))
        if not node.is_expression_type():
            return self._leaf(node)
        if isinstance(node, _COUNTING):
            return self._counted(node)
        operands = [self.truth(argument) for argument in self._operands(node)]
        if isinstance(node, nodes.NotExpression):
            return _negated(operands[0])
        if isinstance(node, nodes.AndExpression):
            return self._at_least(len(operands), operands)
        if isinstance(node, nodes.OrExpression):
            return self._at_least(1, operands)
        if isinstance(node, nodes.ImplicationExpression):
            return self._at_least(1, [_negated(operands[0]), operands[1]])
        differ = self._at_least(1, operands) + times(-1, self._at_least(2, operands))
        return differ if isinstance(node, nodes.XorExpression) else _negated(differ)

    def _operands(self, node: Any) -> Any:
        if not isinstance(node, _CONNECTIVES):
            raise self._refusal(node)
        return node.args

    def _leaf(self, node: Any) -> list[Entry]:
        if not node.is_logical_type():
            raise self._refusal(node)
        if not node.is_variable_type():
            return term(CONSTANT, float(bool(value(node))))
        # As in `core.logical_to_linear`, the binary stands for a BooleanVar even if that is fixed.
        if (binary := associated_binary(node)) is not None:
            return self._rows.truth(self._constraint, binary)
        if node.fixed:
            return term(CONSTANT, fixed_truth(node))
        return term(self._rows.expander.column(node))

    def _counted(self, node: Any) -> list[Entry]:
        stated = self._rows.expand(self._constraint, node.args[0])
        if any(column != CONSTANT or by != NO_PARAMETER for _, column, by in stated):
            raise ModelError(
                f"{described(self._constraint)} counts up to {node.args[0]}, which is not a known "
                "number. Write it as a Constraint on the sum of binary variables."
            )
        count = sum(amount for amount, _, _ in stated)
        operands = [self.truth(argument) for argument in node.args[1:]]
        if isinstance(node, nodes.AtLeastExpression):
            return self._at_least(math.ceil(count), operands)
        too_many = self._at_least(math.floor(count) + 1, operands)
        if isinstance(node, nodes.AtMostExpression):
            return _negated(too_many)
        return self._at_least(math.ceil(count), operands) + times(-1, too_many)

    def _at_least(self, count: int, operands: list[list[Entry]]) -> list[Entry]:
        if not 0 < count <= len(operands):
            return term(CONSTANT, float(count <= 0))
        rows, label = self._rows, self._constraint
        gate = rows.add_binary(f"part {len(self.gates) + 1} of {label.name}")
        self.gates.add(gate)
        total = [entry for operand in operands for entry in operand]
        rows.add(label, term(gate, count) + times(-1, total))
        rows.add(label, total + term(CONSTANT, 1 - count) + term(gate, count - 1 - len(operands)))
        return term(gate)

    def _refusal(self, node: Any) -> ModelError:
        return ModelError(
            f"{described(self._constraint)} holds {node}, which is not a formula of BooleanVars. "
            "Put a comparison of numbers in a Disjunct, and use its indicator_var."
        )


def _negated(truth: list[Entry]) -> list[Entry]:
    return term(CONSTANT) + times(-1, truth)
