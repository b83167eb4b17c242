"""Planning on a model that was built in each scenario of a finite set."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..data.next_period import NextPeriod
from ..errors import ModelError
from ..io.pyomo.per_scenario.merging import Merged
from ..io.pyomo.per_scenario.reader import ScenarioReader
from ..model.uncertain_model import Parameters, UncertainModel
from ..subproblem.setup import Setup
from ..uncertainty.canonical import CanonicalSet
from ..uncertainty.fitted import FittedSet
from .planner import Planner, Plugins


@dataclass(frozen=True)
class _ExactModel:
    """A reader whose model needs no check."""

    model: UncertainModel
    rebuilds: bool = False
    is_proven_affine: bool = True

    def checked(self, centre: Floats, lower: Floats, upper: Floats) -> UncertainModel:
        return self.model

    def confirm(self, scenarios: Floats) -> None:
        pass


class ScenarioPlanner(Planner):
    """Decides on the merged model, whose parameters are the user's and then the derived ones.

    Attributes:
        stated_set: The set in the user's own parameters.
        merged: Its scenarios are the samples, the test samples, and then any others.
        period: With the values of the derived parameters too.
        names: Of the merged scenarios, or "".
    """

    def __init__(
        self, scenarios: ScenarioReader, period: NextPeriod, plugins: Plugins, setup: Setup
    ) -> None:
        super().__init__(_ExactModel(scenarios.outline), plugins, setup)
        self.scenarios, samples = scenarios, period.samples
        assert samples is not None
        self.stated_set = super().fit(scenarios.outline, period)
        tests = samples[:0] if period.test_samples is None else period.test_samples
        count, built = len(samples), len(samples) + len(tests)

        self.merged, has_centre = _merged(scenarios, samples, tests, self.stated_set.centre_values)
        scenarios.note_idle_data(samples)
        values, own = self.merged.values, samples.shape[1]
        centre = values[built] if has_centre else _mean(values[:count], period.probabilities)
        self._fitted = set_of(self.merged.model.parameters, centre, values[:count])
        self.names = [scenarios.source.name_of(row) for row in values[:, :own]]
        self.period = replace(
            period, samples=values[:count], test_samples=values[count:built] if len(tests) else None
        )
        super().__init__(_ExactModel(self.merged.model), plugins, setup)

    def fit(self, model: UncertainModel, period: NextPeriod) -> FittedSet:
        return self._fitted

    def measured(self, model: UncertainModel, period: NextPeriod) -> UncertainModel:
        model = super().measured(model, period)
        if model.scenarios is None or not all(self.names):
            return model
        names = self.names[: len(model.scenarios)]
        return replace(model, scenarios=replace(model.scenarios, names=names))


def set_of(parameters: Parameters, centre: Floats, samples: Floats) -> FittedSet:
    """The finite set of these samples, about a centre that need not be their mean."""
    point = FittedSet(parameters, centre, np.zeros(len(centre)), CanonicalSet.origin(0), 0.0)
    if (samples == centre).all():
        return point
    return replace(point.finite(samples), lists_samples=True)


def _merged(
    scenarios: ScenarioReader, samples: Floats, tests: Floats, centre: Floats
) -> tuple[Merged, bool]:
    """The model at the mean of the data is the nominal one, so it is built too if it can be."""
    scenarios.models(np.vstack([samples, tests]))
    if scenarios.has_data:
        with suppress(ModelError):  # a count or an index has no mean
            return scenarios.merged(samples, tests, nominal=centre), True
    return scenarios.merged(samples, tests), False


def _mean(samples: Floats, probabilities: Floats | None) -> Floats:
    mean = np.average(samples, axis=0, weights=probabilities)
    return np.where(np.ptp(samples, axis=0) == 0, samples[0], mean)
