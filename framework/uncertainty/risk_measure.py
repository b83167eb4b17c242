"""The interface of risk measures, and the model whose objectives they judge."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import registry
from ..arrays import Floats
from ..errors import OptionError, PluginError
from ..model.measure import Measure
from ..model.scenario_set import ScenarioSet
from ..model.uncertain_model import UncertainModel
from ..options import check_given, check_number, option

WORST_CASE = "worst case"


@dataclass(kw_only=True)
class RiskMeasure(ABC):
    """Says how an objective is judged. A subclass is a dataclass whose fields are its options."""

    radius: float = option(
        0.0, "Judge by the worst distribution within this Wasserstein distance of the samples."
    )
    against: Any = option(
        None, "Adds a copy of the first objective, evaluated with this measure, such as mean."
    )
    values_of_information: bool = field(default=False, init=False)  # an option of the mean alone

    def __post_init__(self) -> None:
        check_given("measure", self)
        check_number("measure.radius", self.radius)
        if not isinstance(self.against, str | RiskMeasure | None):
            raise OptionError(f"measure.against is {self.against!r}. Give the name of a measure.")

    @abstractmethod
    def pieces(self) -> Sequence[tuple[float, float]] | None:
        """Pairs (aₖ, bₖ) with aₖ ≥ 0, so that a cost Z is worth min over τ of E[maxₖ (aₖZ + bₖτ)].

        None stands for the worst case over the uncertainty set. Hedgerow turns a maximised
        objective into a cost first.
        """


def name_of(measure: RiskMeasure) -> str:
    return registry.name_of("measure", type(measure))


def described(measure: Measure | None) -> str:
    """In a few words. Any measure with two pieces is a mix of the mean and a CVaR."""
    if measure is None:
        return WORST_CASE
    slopes = np.unique(measure.pieces[:, 0])
    text = "risk-adjusted mean"
    if 1.0 in (slopes[0], slopes[-1]):
        text = "mean"
    elif len(slopes) == 2:
        weight = 1 - slopes[0]
        text = f"CVaR of the worst {100 * weight / (slopes[1] - slopes[0]):.3g}%"
        if weight < 1:
            text = f"mix of {1 - weight:.3g} × mean and {weight:.3g} × {text}"
    return f"{text} within a Wasserstein radius of {measure.radius:g}" if measure.radius else text


def measures_in_words(model: UncertainModel) -> dict[str, str]:
    """How each objective is judged, unless by its worst case."""
    pairs = zip(model.objectives, model.measures, strict=False)
    return {objective.name: described(measure) for objective, measure in pairs if measure}


def with_measures(
    model: UncertainModel, measure: RiskMeasure, samples: Floats | None, weights: Floats | None
) -> UncertainModel:
    """The model with its samples, and each objective's measure. A tie-breaker's has no radius."""
    if samples is not None and not np.isnan(samples).any():
        model = replace(model, scenarios=model.in_tree(ScenarioSet.of_samples(samples, weights)))
    own = _measure(measure, model)
    measures = [own] * len(model.objectives)
    measures += [own and replace(own, radius=0.0)] * (len(model.objective_rows) - len(measures))
    if (other := measure.against) is None:
        return replace(model, measures=tuple(measures))
    measures.insert(1, _measure(other, model))
    first, rows = model.objectives[0], model.objective_rows
    twin = replace(first, name=f"{first.name}_{name_of(other)}")
    if any(objective.name == twin.name for objective in model.objectives):
        raise OptionError(f"measure.against needs the name {twin.name}. Rename that objective.")
    return replace(
        model,
        objectives=(first, twin, *model.objectives[1:]),
        objective_rows=rows.take(np.arange(1)).followed_by(rows),
        measures=tuple(measures),
    )


def checked_pieces(measure: RiskMeasure) -> Floats | None:
    """Its pieces as an array, if they make a measure under which a constant is worth itself."""
    if (given := measure.pieces()) is None:
        return None
    cause = "are not pairs of finite numbers"
    try:
        pieces = np.array(given, dtype=float).reshape(len(given), 2)
    except (TypeError, ValueError):
        pieces = np.zeros((0, 2))
    if len(pieces) and np.isfinite(pieces).all():
        if pieces[:, 0].min() < 0:
            cause = "have an a below 0"
        elif pieces[:, 1].min() > 0 or pieces[:, 1].max() < 0:
            cause = "fall without limit in τ"
        elif not np.allclose(pieces.sum(axis=1), 1):
            cause = "do not each have a + b = 1, so a constant would not be worth itself"
        else:
            return pieces
    raise PluginError(f"The pieces {given} of {type(measure).__name__} {cause}. Fix `pieces`.")


def _measure(measure: RiskMeasure, model: UncertainModel) -> Measure | None:
    pieces = checked_pieces(measure)
    if pieces is None or not model.parameters.names:
        return None
    if model.scenarios is None:
        raise OptionError(
            f"measure={name_of(measure)} is taken over samples of every uncertain parameter. Give "
            "them in problem.samples, or use measure=worst_case."
        )
    return Measure(pieces, measure.radius)
