from dataclasses import dataclass

import numpy as np

from hedgerow.framework import Candidate, Floats, Gateway, ObjectiveScalarizer, OptionError, option


@dataclass(kw_only=True)
class Chebyshev(ObjectiveScalarizer):
    """Chebyshev scalarization: the plan that comes nearest to a reference point.

    It minimises the largest wₖ · (fₖ − rₖ) / rangeₖ for the reference point r, and breaks ties by
    the sum (Wierzbicki 1980). Where r can be reached, the plan beats it as evenly as it can. It
    finds unsupported points too, which a weighted sum cannot.
    """

    reference: list[float] | None = option(
        None, "The value hoped for in each objective, in its own units; the ideal by default."
    )
    weights: list[float] | None = option(
        None, "How much a shortfall in each objective counts; equally by default."
    )

    def check(self, gateway: Gateway) -> None:
        _numbers("reference", self.reference, gateway)
        if self.weights is not None and min(_numbers("weights", self.weights, gateway)) <= 0:
            raise OptionError(f"scalarizer.weights is {self.weights}. Give weights above 0.")

    def preferred(self, gateway: Gateway) -> list[Candidate]:
        table = gateway.payoff_table()
        signs = np.array([objective.sign for objective in gateway.objectives])
        reference = table.ideal if self.reference is None else signs * self.reference
        weights = _numbers("weights", self.weights, gateway)
        point = gateway.min_max(reference, weights / table.scales).point
        return [point] if point else []

    def trace(self, gateway: Gateway) -> None:
        """The front is the payoff table and the preferred point."""


def _numbers(name: str, given: list[float] | None, gateway: Gateway) -> Floats:
    """One number for each objective: those given, or else ones."""
    names = [objective.name for objective in gateway.objectives]
    try:
        numbers = np.ones(len(names)) if given is None else np.array(given, dtype=float)
    except (TypeError, ValueError):
        numbers = np.zeros(0)
    if numbers.shape != (len(names),) or not np.isfinite(numbers).all():
        raise OptionError(
            f"scalarizer.{name} is {given}. Give a list with one finite number for each of "
            f"{', '.join(names)}."
        )
    return numbers
