"""A Pyomo model in rational numbers, with its uncertain rows written out at the set's vertices."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

import pyomo.environ as pyo
from pyomo.core import expr as nodes

Values: TypeAlias = Mapping[str, Fraction]
_CONSTANT = ""


@lru_cache(maxsize=4096)
def typed(number: float) -> Fraction:
    """The decimal that was typed: 0.1 is one tenth, and 3 * 0.1 is three tenths."""
    return Fraction(f"{number:.15g}")


@dataclass(frozen=True)
class Affine:
    terms: Values
    constant: Fraction

    def at(self, plan: Values) -> Fraction:
        return sum((a * plan[name] for name, a in self.terms.items()), self.constant)


@dataclass(frozen=True)
class Variable:
    lower: Fraction | None
    upper: Fraction | None
    integer: bool


@dataclass(frozen=True)
class Objective:
    """Minimise the largest of `pieces`, one for each vertex. The user sees `sign` times that."""

    name: str
    sign: int
    pieces: Sequence[Affine]

    def at(self, plan: Values) -> Fraction:
        return max(piece.at(plan) for piece in self.pieces)


@dataclass(frozen=True)
class RationalModel:
    """Each of `rows` is a name and a function that must be at most 0."""

    variables: Mapping[str, Variable]
    rows: Sequence[tuple[str, Affine]]
    objectives: Sequence[Objective]


def spread_of(samples: Sequence[float]) -> tuple[Fraction, Fraction]:
    """The samples' mean, and the largest distance of one from it."""
    values = [typed(sample) for sample in samples]
    mean = sum(values, Fraction()) / len(values)
    return mean, max(abs(value - mean) for value in values)


def vertices(
    spreads: Mapping[str, tuple[Fraction, Fraction]], gamma: float | None = None
) -> list[Values]:
    """The vertices of the budget set, or without `gamma` of the box, given centres and deviations.

    At a vertex the budget is spent in full: on whole deviations, and what is left on one more.
    """
    budget = Fraction(len(spreads)) if gamma is None else typed(gamma)
    shares = [min(Fraction(1), max(Fraction(), budget - k)) for k in range(len(spreads))]
    corners = {
        corner
        for order in itertools.permutations(shares)
        for corner in itertools.product(*[(-share, share) for share in order])
    }
    return [
        {
            name: centre + deviation * share
            for (name, (centre, deviation)), share in zip(spreads.items(), corner, strict=True)
        }
        for corner in sorted(corners)
    ]


def read(model: Any, scenarios: Sequence[Values] = ({},)) -> RationalModel:
    """Read a linear model, whose rows must hold at each of the given values of its Params."""
    variables = {
        var.name: Variable(
            None if var.lb is None else typed(var.lb),
            None if var.ub is None else typed(var.ub),
            var.is_integer(),
        )
        for var in model.component_data_objects(pyo.Var)
    }
    rows = []
    for row in model.component_data_objects(pyo.Constraint, active=True):
        lower, body, upper = row.to_bounded_expression()
        for small, large in [(lower, body), (body, upper)]:
            if small is not None and large is not None:
                rows += [(row.name, excess) for excess in _differences(small, large, scenarios)]
    objectives = []
    for objective in model.component_data_objects(pyo.Objective):
        left, right = (objective.expr, 0) if objective.is_minimizing() else (0, objective.expr)
        pieces = list(_differences(left, right, scenarios))
        objectives.append(Objective(objective.name, int(objective.sense), pieces))
    return RationalModel(variables, rows, objectives)


def _differences(left: Any, right: Any, scenarios: Sequence[Values]) -> Iterator[Affine]:
    """The distinct functions that left − right is in the scenarios."""
    used = [p.name for side in (left, right) for p in nodes.identify_mutable_parameters(side)]
    distinct = {tuple(scenario.get(name) for name in used): scenario for scenario in scenarios}
    for scenario in distinct.values():
        terms = _sum([_terms(left, scenario), _times(Fraction(-1), _terms(right, scenario))])
        constant = terms.pop(_CONSTANT, Fraction())
        yield Affine({name: a for name, a in terms.items() if a}, constant)


def _terms(node: Any, scenario: Values) -> Values:
    # Pyomo's own linear form would add b to M in floating point, and lose b's last digits.
    if isinstance(node, int | float):
        return {_CONSTANT: typed(node)}
    if node.is_variable_type():
        return {node.name: Fraction(1)}
    if not node.is_expression_type():
        return {_CONSTANT: scenario.get(node.name, typed(pyo.value(node)))}
    parts = [_terms(argument, scenario) for argument in node.args]
    if isinstance(node, nodes.SumExpression):
        return _sum(parts)
    if isinstance(node, nodes.NegationExpression):
        return _times(Fraction(-1), parts[0])
    if isinstance(node, nodes.ProductExpression):
        for factor, other in (parts, parts[::-1]):
            if set(factor) == {_CONSTANT}:
                return _times(factor[_CONSTANT], other)
    raise ValueError(f"The reference reads only linear sums and products, and not {node}.")


def _sum(parts: Sequence[Values]) -> dict[str, Fraction]:
    total: dict[str, Fraction] = {}
    for part in parts:
        for name, a in part.items():
            total[name] = total[name] + a if name in total else a
    return total


def _times(factor: Fraction, terms: Values) -> Values:
    return {name: factor * a for name, a in terms.items()}
