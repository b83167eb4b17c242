"""Expanding Pyomo's expression trees into entries `value · parameter · variable`.

Pyomo's own representations replace each Param by its value, unless the model is rewritten first.
This walk keeps the uncertain ones as symbols, and leaves the model alone.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.numvalue import native_numeric_types, value

from ....arrays import ROUND_OFF
from ..pyomo_internals import apply_operation, is_fixed

NO_PARAMETER = -1
CONSTANT = 0  # the column of terms without a variable

Entry = tuple[float, int, int]  # value, column, parameter


class Unsupported(Exception):
    """An expression is not linear in the variables, or not affine in the parameters."""


@dataclass(frozen=True)
class Symbols:
    """The objects that stand for uncertain parameters in one model's expressions.

    Attributes:
        names: Of the parameters.
        parameter: Which parameter an object stands for, by its identity.
        definitions: The expression that a Param's entry was computed from, by its identity.
    """

    names: Sequence[str] = ()
    parameter: Mapping[int, int] = field(default_factory=dict)
    definitions: Mapping[int, Any] = field(default_factory=dict)


class Expander:
    """Numbers the variables, and expands expressions over them and the parameters.

    `constants` gathers the identities of the Params and fixed Vars that were read as numbers.
    """

    def __init__(self, variables: Sequence[Any], symbols: Symbols) -> None:
        self.variables = list(variables)
        self.constants: set[int] = set()
        self._symbols = symbols
        self._parameter = symbols.parameter
        self._column = {id(item): at for at, item in enumerate(variables, 1) if not is_fixed(item)}
        self._named: dict[int, list[Entry] | Unsupported] = {}

    def expand(self, expression: Any, factor: float = 1.0) -> list[Entry]:
        """The entries of `factor · expression`, not yet added up."""
        columns, parameters = self._column, self._parameter
        if column := columns.get(id(expression)):
            return [(factor, column, NO_PARAMETER)]
        found: list[Entry] = []
        pending = [(expression, factor)]
        while pending:
            node, factor = pending.pop()
            if node.__class__ in native_numeric_types:
                found.append((factor * node, CONSTANT, NO_PARAMETER))
            elif isinstance(node, nodes.SumExpression):
                for term in node.args:
                    # Nearly every term of a large model takes one of these short cuts.
                    if term.__class__ is nodes.MonomialTermExpression:
                        weight, variable = term.args
                        if column := columns.get(id(variable)):
                            if weight.__class__ in native_numeric_types:
                                found.append((factor * weight, column, NO_PARAMETER))
                                continue
                            if (parameter := parameters.get(id(weight))) is not None:
                                found.append((factor, column, parameter))
                                continue
                    elif term.__class__ in native_numeric_types:
                        found.append((factor * term, CONSTANT, NO_PARAMETER))
                        continue
                    elif column := columns.get(id(term)):
                        found.append((factor, column, NO_PARAMETER))
                        continue
                    pending.append((term, factor))
            elif isinstance(node, nodes.ProductExpression):
                left, right = node.args
                if left.__class__ in native_numeric_types:
                    number, expanded = factor * left, []
                else:
                    try:
                        number = _number(expanded := self.expand(left, factor))
                    except Unsupported:
                        if self._is_zero(right):
                            continue
                        raise
                if number is None:
                    found += self._product(expanded, self.expand(right))
                elif number == 0:
                    continue
                elif (parameter := parameters.get(id(right))) is not None:
                    found.append((number, CONSTANT, parameter))
                else:
                    pending.append((right, number))
            elif column := columns.get(id(node)):
                found.append((factor, column, NO_PARAMETER))
            elif (parameter := parameters.get(id(node))) is not None:
                found.append((factor, CONSTANT, parameter))
            elif not hasattr(node, "is_expression_type"):
                raise Unsupported(f"holds {node!r} where a number should be. Give a number")
            elif not node.is_expression_type():
                if id(node) in self._symbols.definitions:
                    pending.append((self._symbols.definitions[id(node)], factor))
                else:
                    found.append(self._leaf(node, factor))
            elif node.is_named_expression_type():
                found += [(factor * size, at, by) for size, at, by in self._expand_named(node)]
            elif isinstance(node, nodes.NegationExpression):
                pending.append((node.args[0], -factor))
            else:
                pending.append(self._simplified(node, factor))
        return found

    def column(self, variable: Any) -> int:
        """The column of a variable that is not fixed. One that is new gets the next."""
        if id(variable) not in self._column:
            self.variables.append(variable)
            self._column[id(variable)] = len(self.variables)
        return self._column[id(variable)]

    def _expand_named(self, root: Any) -> list[Entry]:
        """Expand each named expression once, the innermost first.

        A balance such as e[t] = e[t − 1] + rate · e[t − 1] would otherwise double the work in each
        period, and a long chain would exhaust Python's stack.
        """
        pending = [(root, False)]
        while pending:
            node, ready = pending.pop()
            if id(node) in self._named:
                continue
            if not ready:
                pending += [(node, True), *((inner, False) for inner in _named_in(node.expr))]
                continue
            try:
                self._named[id(node)] = _merged(self.expand(node.expr))
            except Unsupported as error:  # it may stand in a branch that is never taken
                self._named[id(node)] = error
        expanded = self._named[id(root)]
        if isinstance(expanded, Unsupported):
            raise expanded
        return expanded

    def _is_zero(self, expression: Any) -> bool:
        """A factor that is zero, and not uncertain, switches off a term of any form."""
        try:
            return _number(self.expand(expression)) == 0
        except Unsupported:
            return False

    def _leaf(self, node: Any, factor: float) -> Entry:
        if node.is_variable_type() and not node.fixed:  # it lives outside the model's blocks
            return factor, self.column(node), NO_PARAMETER
        self.constants.add(id(node))
        number = value(node, exception=False)
        if number is None:
            raise Unsupported(f"uses {node.name}, which has no value. Give it one")
        if not is_number(number):
            raise Unsupported(f"uses {node.name}, which is {number!r}. Give it a number")
        return factor * number, CONSTANT, NO_PARAMETER

    def _product(self, left: list[Entry], right: list[Entry]) -> list[Entry]:
        product = []
        for a, column_a, parameter_a in left:
            for b, column_b, parameter_b in right:
                if a == 0 or b == 0:
                    continue
                if min(parameter_a, parameter_b) >= 0:
                    raise self._refusal([(1, 0, parameter_a), (1, 0, parameter_b)])
                if column_a and column_b:
                    raise self._refusal([(1, column_a, -1), (1, column_b, -1)])
                product.append((a * b, column_a or column_b, max(parameter_a, parameter_b)))
        return product

    def _simplified(self, node: Any, factor: float) -> tuple[Any, float]:
        """Any other operation, which is affine only where enough of its arguments are numbers."""
        conditional = isinstance(node, nodes.Expr_ifExpression)
        if self._vanishes(node):
            return 0.0, factor
        arguments = [self.expand(argument) for argument in node.args[: 1 if conditional else None]]
        numbers = [_number(argument) for argument in arguments]
        try:
            if conditional and numbers[0] is not None:
                return node.args[1 if numbers[0] else 2], factor
            if None not in numbers:
                return float(apply_operation(node, numbers)), factor
            if isinstance(node, nodes.DivisionExpression) and numbers[1] is not None:
                return node.args[0], factor / numbers[1]
        except (ArithmeticError, ValueError, TypeError) as error:
            raise Unsupported(f"cannot be evaluated at {node} ({error}). Fix its data") from None
        if isinstance(node, nodes.PowExpression) and numbers[1] in (0, 1):
            return node.args[0] if numbers[1] else 1.0, factor
        if isinstance(node, nodes.DivisionExpression):
            arguments = arguments[1:]
        raise self._refusal([entry for argument in arguments for entry in argument])

    def _vanishes(self, node: Any) -> bool:
        """Whether it is zero divided by an expression of variables."""
        if not isinstance(node, nodes.DivisionExpression):
            return False
        numerator, divisor = node.args
        return hasattr(divisor, "is_fixed") and not divisor.is_fixed() and self._is_zero(numerator)

    def _refusal(self, culprits: list[Entry]) -> Unsupported:
        def listed(names: list[str]) -> str:
            return " and ".join(list(dict.fromkeys(names))[:3])

        if variables := [self.variables[column - 1].name for _, column, _ in culprits if column]:
            return Unsupported(
                f"is not linear in {listed(variables)}. Hedgerow takes linear and mixed-integer "
                "models: write that term in a linear form"
            )
        parameters = [self._symbols.names[index] for _, _, index in culprits if index >= 0]
        return Unsupported(
            f"is not affine in the uncertain {listed(parameters)}. Make the whole term, such as "
            "a product or 1/a, data of its own, and declare that uncertain"
        )


def is_number(item: Any) -> bool:
    """Infinity counts, since it may stand for no limit. NaN does not."""
    return (item.__class__ in native_numeric_types or isinstance(item, Real)) and item == item


def _named_in(expression: Any) -> Iterator[Any]:
    """The outermost named expressions within an expression."""
    pending = [expression]
    while pending:
        node = pending.pop()
        if not hasattr(node, "is_expression_type") or not node.is_expression_type():
            continue
        if node.is_named_expression_type():
            yield node
        elif not isinstance(node, nodes.LinearExpression):
            pending += node.args


def _merged(expanded: list[Entry]) -> list[Entry]:
    """Like terms added up, without those that cancel."""
    sums: dict[tuple[int, int], tuple[float, float]] = {}
    for amount, column, parameter in expanded:
        total, size = sums.get((column, parameter), (0.0, 0.0))
        sums[column, parameter] = total + amount, size + abs(amount)
    # Written so that NaN and infinity stay, and are reported with their row.
    return [
        (total, *place)
        for place, (total, size) in sums.items()
        if not abs(total) < ROUND_OFF * size
    ]


def _number(expanded: list[Entry]) -> float | None:
    """The value of an expansion that has neither variables nor parameters."""
    total = 0.0
    for amount, column, parameter in expanded:
        if amount != 0 and (column or parameter >= 0):
            return None
        total += amount
    return total
