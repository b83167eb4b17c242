"""A Pyomo model as it is being written, with the habits that make models hard on a solver."""

from collections.abc import Collection, Iterable, Sequence
from random import Random
from typing import Any

import pyomo.environ as pyo


def tidy(number: float) -> float:
    """The number without the last digits that a product of decimals leaves."""
    return float(f"{number:.12g}")


def dot(numbers: Iterable[Any], variables: Iterable[Any]) -> Any:
    return sum(number * variable for number, variable in zip(numbers, variables, strict=True))


class Draft:
    """A family writes in plain units, where amounts are about 1 to 1,000. The draft converts them.

    Args:
        seed: Settles every number and hazard.
        uncertain: Which calls of `estimate`, counted from 0, give a Param in place of a number.
        residuals: Whether such a Param is an error around 0 that is added to the number.
    """

    def __init__(self, seed: str, uncertain: Collection[int] = (), residuals: bool = False) -> None:
        self.random = random = Random(seed)
        self.model = pyo.ConcreteModel()
        self.big_m = random.choice([1e6, 1e7, 1e8, 1e9, 1e9])
        self.penalty = random.choice([1e3, 1e6, 1e6])
        self.whole_objectives = False
        self.units: dict[str, float] = {}
        self.estimates = 0
        self.parameters: dict[str, float] = {}  # the estimate that each stands for
        self._uncertain, self._residuals = uncertain, residuals
        self._no_limit = random.choice([None, None, 1e9, 1e12])
        self._price_level = random.choice([1, 1, 1, 1e-3])
        self._decimals = random.choice([0, 0, 1, 2])
        self._mixed_variables, self._mixed_rows = self.chance(0.3), self.chance(0.3)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def number(self, low: float, high: float) -> float:
        return round(self.random.uniform(low, high), self._decimals)

    def numbers(self, count: int, low: float, high: float) -> list[float]:
        return [self.number(low, high) for _ in range(count)]

    def wholes(self, count: int, low: int, high: int) -> list[int]:
        return [self.random.randint(low, high) for _ in range(count)]

    def prices(self, count: int, low: float, high: float) -> list[float]:
        return [tidy(self._price_level * price) for price in self.numbers(count, low, high)]

    def estimate(self, number: float) -> Any:
        """A number that may be uncertain, so it must not stand in an equality."""
        self.estimates += 1
        if self.estimates - 1 not in self._uncertain:
            return number
        name = f"u{len(self.parameters)}"
        self.parameters[name] = number
        parameter = pyo.Param(initialize=0 if self._residuals else number, mutable=True)
        self.model.add_component(name, parameter)
        return number + parameter if self._residuals else parameter

    def estimated(self, numbers: Iterable[float]) -> list[Any]:
        return [self.estimate(number) for number in numbers]

    def amounts(
        self, name: str, count: int, most: Sequence[float] | None = None, signed: bool = False
    ) -> list[Any]:
        """Continuous variables, each in plain units whatever its own unit is."""
        variables = pyo.Var(range(count))
        self.model.add_component(name, variables)
        amounts = []
        for at, variable in variables.items():
            unit = self.random.choice([1e-6, 1e-3, 1, 1e3]) if self._mixed_variables else 1
            self.units[variable.name] = unit
            variable.setub(self._no_limit if most is None else tidy(most[at] / unit))
            lowest = None if variable.ub is None else -variable.ub
            variable.setlb(lowest if signed else 0)
            amounts.append(variable if unit == 1 else unit * variable)
        return amounts

    def integers(self, name: str, count: int, most: int = 1) -> list[Any]:
        domain = pyo.Binary if most == 1 else pyo.NonNegativeIntegers
        variables = pyo.Var(range(count), domain=domain, bounds=(0, most))
        self.model.add_component(name, variables)
        return list(variables.values())

    def at_most(self, name: str, left: Any, right: Any) -> None:
        unit = self._row_unit()
        self._add(name, unit * left <= unit * right)

    def at_least(self, name: str, left: Any, right: Any) -> None:
        unit = self._row_unit()
        self._add(name, unit * left >= unit * right)

    def equal(self, name: str, left: Any, right: Any) -> None:
        unit = self._row_unit()
        self._add(name, unit * left == unit * right)

    def shortfall(self, name: str, probability: float) -> Any:
        """With this probability a variable that softens a row, and otherwise 0."""
        return self.amounts(name, 1)[0] if self.chance(probability) else 0

    def _row_unit(self) -> float:
        return self.random.choice([1e-3, 1, 60, 1e3, 1e6]) if self._mixed_rows else 1

    def _add(self, name: str, row: Any) -> None:
        if self.model.component(name) is None:
            self.model.add_component(name, pyo.ConstraintList())
        self.model.component(name).add(row)
