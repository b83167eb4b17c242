"""The decision of `solve`: on the model's affine form, or on its build in each scenario."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..arrays import ROUND_OFF, Floats
from ..data.forecast import Forecast
from ..data.next_period import NextPeriod, next_period
from ..errors import DataError
from ..io.pyomo.compile import ModelReader, NotAffine
from ..io.pyomo.dependence import Unrepeatable
from ..io.pyomo.problem import Problem
from ..subproblem.setup import Setup
from ..uncertainty.fit import fewest_samples
from ..uncertainty.risk_measure import RiskMeasure
from .decision import Decision
from .finite_set import ScenarioPlanner
from .planner import Planner, Plugins
from .tree_sampling import branched

_BUILDS_TO_CHECK = 20  # about so many test an affine form, and two more for each doubling of data


@dataclass(frozen=True)
class Planned:
    """A decision, with what made it. `period` is in the parameters of the planner's model."""

    planner: Planner
    period: NextPeriod
    decision: Decision


def _allows_any_dependence(problem: Problem, plugins: Plugins) -> bool:
    """Whether the model is used at its samples and nowhere else."""
    uncertainty, own = plugins.uncertainty, plugins.measure
    measures = own, own.against, *own.of.values()
    return (
        uncertainty.lists_samples
        and uncertainty.scale in (None, 1)
        and not any(isinstance(each, RiskMeasure) and each.radius for each in measures)
        and problem.has_samples
        and not problem.adjustable
        and not problem.chance
    )


def decide_once(
    problem: Problem, reader: ModelReader, plugins: Plugins, setup: Setup, forecast: Forecast | None
) -> Planned:
    """Over a finite set, take the way with fewer builds, and the affine form only if it holds."""

    def read_period() -> NextPeriod:
        parameters, needed = reader.model.parameters, fewest_samples(plugins.uncertainty)
        period = setup.limits.run(lambda: next_period(problem, parameters, forecast, needed))
        return branched(period, reader.model, problem)

    if not _allows_any_dependence(problem, plugins):
        try:
            reader.probe()
            return _on_affine_form(reader, read_period(), plugins, setup)
        except NotAffine as refusal:
            if not (plugins.uncertainty.lists_samples and problem.has_samples):
                raise
            raise NotAffine(
                f"{refusal} Leave out uncertainty.scale, measure.radius, problem.adjustable and "
                "problem.chance."
            ) from None
    try:
        period = read_period()
    except DataError:  # probing may show that the data which has no column is never used
        with suppress(NotAffine):
            reader.probe()
        period = read_period()
    return _over_finite_set(reader, period, plugins, setup)


def _over_finite_set(
    reader: ModelReader, period: NextPeriod, plugins: Plugins, setup: Setup
) -> Planned:
    tables = [each for each in (period.samples, period.test_samples) if each is not None]
    scenarios = np.unique(np.vstack(tables), axis=0)
    if reader.is_known_affine or np.isnan(scenarios).any():
        return _on_affine_form(reader, period, plugins, setup)
    if len(scenarios) > _BUILDS_TO_CHECK + 2 * scenarios.shape[1].bit_length():
        with suppress(NotAffine):
            reader.probe(most_builds=len(scenarios))
            return _on_affine_form(reader, period, plugins, setup)
    else:
        ends = np.array([scenarios.min(axis=0), scenarios.max(axis=0)])
        within = np.clip(np.random.default_rng(0).uniform(*ends), *ends)
        if reader.holds_at(np.unique(np.vstack([scenarios, ends, within]), axis=0)):
            room = ROUND_OFF * np.abs(ends).max(axis=0)  # for the set's own idea of its ends
            return _on_affine_form(reader, period, plugins, setup, ends + np.array([-room, room]))

    scenario_reader = reader.per_scenario()
    if reader.is_known_affine:  # its code cannot be run again, so only its symbols can move
        return _on_affine_form(reader, period, plugins, setup)
    try:
        planner = ScenarioPlanner(scenario_reader, period, plugins, setup)
    except Unrepeatable:
        if not reader.has_symbols:
            raise
        with suppress(NotAffine):  # which then relies on the symbols, with a note
            return _on_affine_form(reader, period, plugins, setup)
        raise
    return Planned(planner, planner.period, planner.decide(planner.period))


def _on_affine_form(
    reader: ModelReader,
    period: NextPeriod,
    plugins: Plugins,
    setup: Setup,
    checked: Floats | None = None,
) -> Planned:
    """`checked` is a range of the parameters in which the form has been tested already."""
    if checked is None:
        reader.probe()
    planner = Planner(reader, plugins, setup)
    planner.check.range = checked
    return Planned(planner, period, planner.decide(period))
