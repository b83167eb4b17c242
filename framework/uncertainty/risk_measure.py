"""The interface of risk measures, and the model whose objectives they judge."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import registry
from ..arrays import Floats
from ..errors import OptionError, PluginError
from ..io.pyomo.names import choices
from ..model.measure import Measure, PiecewiseMeasure, Reweighting, WorstRegret
from ..model.scenario_set import ScenarioSet
from ..model.uncertain_model import Objective, UncertainModel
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
    of: Mapping[str, "RiskMeasure"] = option(
        {},
        "Other measures for some objectives, as in measure.of.co2=cvar measure.of.co2.tail=0.2.",
    )
    values_of_information: bool = field(default=False, init=False)  # an option of the mean alone

    def __post_init__(self) -> None:
        check_given("measure", self)
        check_number("measure.radius", self.radius)
        if not isinstance(self.against, str | RiskMeasure | None):
            raise OptionError(f"measure.against is {self.against!r}. Give the name of a measure.")
        if not isinstance(self.of, Mapping):
            raise OptionError(f"measure.of is {self.of!r}. Give measures by the objectives' names.")
        self.of = {getattr(key, "name", key): own for key, own in self.of.items()}
        for name, own in self.of.items():
            if not isinstance(own, RiskMeasure) or own.of:
                raise OptionError(
                    f"The measure of {name} is {own!r}. Give one measure, such as Mean()."
                )
            self.values_of_information |= own.values_of_information

    @abstractmethod
    def pieces(self) -> Sequence[tuple[float, float]] | None:
        """Pairs (aₖ, bₖ) with aₖ ≥ 0, so that a cost Z is worth min over τ of E[maxₖ (aₖZ + bₖτ)].

        None stands for the worst case over the uncertainty set. Hedgerow turns a maximised
        objective into a cost first.
        """

    def _as_measure(self) -> Measure | None:
        pieces = checked_pieces(self)
        return None if pieces is None else PiecewiseMeasure(pieces, self.radius)


@dataclass(kw_only=True)
class ReweightingMeasure(RiskMeasure):
    """The worst mean over a convex set of reweightings of the scenarios.

    Every coherent measure has this form (Artzner, Delbaen, Eber and Heath 1999). A subclass is a
    dataclass whose fields are its options, with one method: `reweight`.
    """

    radius: float = field(default=0.0, init=False)  # it moves probability, and not the samples

    @abstractmethod
    def reweight(self, outcomes: Floats, probabilities: Floats) -> ArrayLike:
        """The allowed probabilities under which these costs have their greatest mean.

        What is allowed may depend on `probabilities`, and must not depend on `outcomes`.
        """

    def describe(self) -> str:
        """A few words for reports, which follow `cost is judged by the`."""
        return f"measure {name_of(self)}"

    def pieces(self) -> None:
        return None

    def _as_measure(self) -> Measure:
        return Reweighting(self.describe(), self._checked_weights)

    def _checked_weights(self, outcomes: Floats, probabilities: Floats) -> Floats:
        given = self.reweight(outcomes, probabilities)
        try:
            weights = np.asarray(given, dtype=float)
        except (TypeError, ValueError):
            weights = np.zeros(0)
        if weights.shape != outcomes.shape:
            cause = "are not one number for each outcome"
        elif not weights.min() >= -1e-12:
            cause = "are not all at least 0"
        elif not abs(weights.sum() - 1) <= 1e-8:
            cause = f"sum to {weights.sum():.9g}, and not to 1"
        else:
            return np.asarray(weights.clip(min=0.0) / weights.sum())
        raise PluginError(f"The weights of {type(self).__name__} {cause}. Fix `reweight`.")


@dataclass(kw_only=True)
class Regret(RiskMeasure):
    """The worst regret over the samples: how much better a plan with hindsight would have done.

    The objective's value is then that regret, which is minimised (Savage 1951).
    """

    radius: float = field(default=0.0, init=False)  # it has no distribution to move
    relative: bool = option(False, "Divide each sample's regret by the size of its own optimum.")

    def pieces(self) -> None:
        return None

    def _as_measure(self) -> Measure:
        return WorstRegret(bool(self.relative))


def name_of(measure: RiskMeasure) -> str:
    return registry.name_of("measure", type(measure))


def is_worst_case(measure: RiskMeasure) -> bool:
    """Whether it leaves every objective at its worst case, and adds none."""
    alone = measure._as_measure() is None and measure.against is None
    return alone and all(map(is_worst_case, measure.of.values()))


def described(measure: Measure | None) -> str:
    return WORST_CASE if measure is None else measure.description


def measures_in_words(model: UncertainModel) -> dict[str, str]:
    """How each objective is judged, unless by its worst case."""
    pairs = zip(model.objectives, model.measures, strict=False)
    return {objective.name: described(measure) for objective, measure in pairs if measure}


def with_measures(
    model: UncertainModel, measure: RiskMeasure, samples: Floats | None, weights: Floats | None
) -> UncertainModel:
    """The model with its samples, and each objective's measure. A tie-breaker's has no radius."""
    chosen = _for_each_objective(model, measure)
    tie_breakers = len(model.objective_rows) - len(chosen)
    if (other := _against(measure, chosen)) is not None:
        model = _with_first_objective_twice(model, name_of(other))
        chosen.insert(1, other)
    chosen += [replace(measure, radius=0.0) if measure.radius else measure] * tie_breakers
    measures = tuple(_measure(each, model, samples) for each in chosen)
    objectives = tuple(map(_as_reported, model.objectives, measures))
    model = replace(model, objectives=objectives, measures=measures)
    if samples is None:
        if model.chance:
            raise OptionError(
                "problem.chance counts the samples in which its constraints fail, and there are "
                "none. Give problem.samples, or leave problem.chance out."
            )
        return model
    unsampled = np.asarray(np.isnan(samples).any(axis=0))
    if unsampled.any() and not (any(measures) or model.chance):
        return model
    scenarios = ScenarioSet.of_samples(
        np.where(unsampled, model.parameters.values, samples), weights
    )
    return replace(model, scenarios=model.in_tree(scenarios), unsampled=unsampled)


def _for_each_objective(model: UncertainModel, measure: RiskMeasure) -> list[RiskMeasure]:
    names = [objective.name for objective in model.objectives]
    for name in measure.of:
        if name not in names:
            raise OptionError(
                f"A measure is given for {name}, but the run has no such objective."
                + choices(str(name), names)
            )
    return [measure.of.get(name, measure) for name in names]


def _against(measure: RiskMeasure, chosen: list[RiskMeasure]) -> RiskMeasure | None:
    """The second measure of the first objective, which that objective's own measure may name."""
    if any(each.against for each in chosen[1:] if each is not measure and each is not chosen[0]):
        raise OptionError(
            "against adds a copy of the first objective, and it is given in the measure of a later "
            "one. Give it as measure.against, or put that objective first."
        )
    other = chosen[0].against or measure.against
    found: RiskMeasure | None = (
        registry.load("measure", other)() if isinstance(other, str) else other
    )
    return found


def _with_first_objective_twice(model: UncertainModel, suffix: str) -> UncertainModel:
    first, rows = model.objectives[0], model.objective_rows
    twin = replace(first, name=f"{first.name}_{suffix}")
    if any(objective.name == twin.name for objective in model.objectives):
        raise OptionError(f"measure.against needs the name {twin.name}. Rename that objective.")
    return replace(
        model,
        objectives=(first, twin, *model.objectives[1:]),
        objective_rows=rows.take(np.arange(1)).followed_by(rows),
    )


def _as_reported(objective: Objective, measure: Measure | None) -> Objective:
    """A regret is minimised, also that of a profit."""
    if not isinstance(measure, WorstRegret):
        return objective
    return replace(objective, sense="min", unit="" if measure.relative else objective.unit)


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


def _measure(given: RiskMeasure, model: UncertainModel, samples: Floats | None) -> Measure | None:
    measure = given._as_measure()
    if measure is None or not (model.parameters.names or isinstance(measure, WorstRegret)):
        return None
    if samples is None:
        raise OptionError(
            f"measure={name_of(given)} is taken over samples, and there are none. Give them in "
            "problem.samples, or use measure=worst_case."
        )
    return measure
