"""`solve`, `roll` and `backtest`: every step from a problem to its result, in order."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar, cast

from . import registry
from .cancellation import LimitReached, checkpoint, listening
from .data.drawing import draw_samples
from .data.forecast import Forecast
from .data.next_period import next_period
from .data.probabilities import read_probabilities
from .errors import OptionError, collected_notes
from .front.nominal import Cache
from .front.scalarizer import ObjectiveScalarizer
from .front.tracing import Front
from .io.pyomo.compile import ModelReader
from .io.pyomo.problem import Problem, Samples
from .methods import decomposition
from .options import check_choice
from .planning.pilot import solve_pilots
from .planning.rebuild_check import confirm_plans, range_in_use
from .reformulate.chain import Chain
from .reformulate.counterpart.derive import RobustCounterpart
from .reformulate.decision_rules import with_decision_rules
from .reformulate.epigraph import Epigraph, with_ties_at_centre, without_objective_constants
from .reformulate.extensive_form import over_scenarios
from .reformulate.integrality import with_integer_objectives
from .reformulate.presolve import Presolve
from .reformulate.risk_measures import RiskMeasures
from .reformulate.scaling import Scaling
from .result.backtest import BacktestResult
from .result.from_front import result_of, with_checked_range, with_evaluation, without_front
from .result.from_walk import backtest_result
from .result.result import Result
from .result.rolling import RollingResult
from .simulate.backtest.walk import Walk
from .simulate.chosen_plan import judge, worst_outcomes
from .simulate.rolling.horizon import Horizon
from .solver.interface import Solver
from .subproblem.limits import Limits, Progress
from .subproblem.scalar_solver import Setup
from .uncertainty.fit import fewest_samples, fit, risk_of, with_probabilities
from .uncertainty.risk_measure import RiskMeasure, with_measures
from .uncertainty.set_warnings import note_doubts
from .uncertainty.uncertainty_set import UncertaintySet

Plugin = TypeVar("Plugin")

CHAIN = Chain(
    substitutions=(
        with_decision_rules,
        with_integer_objectives,
        with_ties_at_centre,
        without_objective_constants,
        over_scenarios,
    ),
    reformulations=(RiskMeasures(), Epigraph(), RobustCounterpart(), Presolve(), Scaling()),
)


def solve(
    problem: Problem,
    uncertainty: UncertaintySet | None = None,
    scalarizer: ObjectiveScalarizer | None = None,
    solver: Solver | None = None,
    *,
    measure: RiskMeasure | None = None,
    forecast: Any = None,
    choose: str = "balanced",
    progress: Callable[[Progress], None] | None = None,
    cache: Cache | None = None,
) -> Result:
    """Find the robust Pareto front of a problem, and choose a plan on it.

    It writes no file and leaves the model as it was. Ctrl-C returns the points found so far.

    Args:
        problem: The model and its uncertainty.
        uncertainty: The set to protect against; `cutting_planes` by default.
        scalarizer: How to trace the front; `epsilon_constraint` by default.
        solver: `highs` by default.
        measure: How objectives are judged; `worst_case` by default.
        forecast: A `Forecast`, or a regressor with `fit` and `predict`. The set is then centred on
            its forecast for the period after the last sample.
        choose: `balanced`, or the name of the objective whose best point to take.
        progress: Called as the work goes on, perhaps from another thread.
        cache: Lets several calls share the nominal optima: `cache(key, compute)` returns the array
            stored under `key`, and calls `compute()` for it if there is none.

    Raises:
        HedgerowError: For anything wrong in the model, the data or the options. A model that is
            infeasible or unbounded is not an error: its result has that status, and a message.
    """
    started = time.perf_counter()
    uncertainty = _plugin("uncertainty", uncertainty, "cutting_planes")
    scalarizer = _plugin("scalarizer", scalarizer, "epsilon_constraint")
    measure, forecast = _plugin("measure", measure, "worst_case"), _forecast(forecast)
    limits = Limits(scalarizer.max_seconds, scalarizer.max_solves, progress)
    setup = _setup(solver, scalarizer, limits)
    with collected_notes(warn_afterwards=True) as notes:
        model = None
        try:
            with listening(limits.checkpoint):
                limits.begin("compiling")
                problem = draw_samples(problem, forecast=bool(forecast))
                reader = ModelReader(problem, checkpoint)
                model = reader.model
                needed = fewest_samples(uncertainty)
                period = limits.run(
                    partial(next_period, problem, model.parameters, forecast, needed)
                )
                samples, test_samples = period.samples, period.test_samples
                weights = read_probabilities(problem, model.parameters)
                judged = partial(with_measures, measure=measure, samples=samples, weights=weights)
                model = judged(model)
                names = [each.name for each in model.objectives]
                check_choice("choose", choose, ["balanced", *names])

                checkpoint("fitting the set")
                pilot = partial(solve_pilots, reader.model, setup)
                fitting = uncertainty, model.parameters, samples, pilot
                fitted = limits.run(partial(fit, *fitting, forecast=bool(forecast)))
                limits.run(
                    partial(note_doubts, reader.model, fitted, samples, forecast=bool(forecast))
                )
                fitted = with_probabilities(uncertainty, fitted, samples, weights)

                used = limits.run(partial(range_in_use, reader, model, fitted, test_samples))
                model = judged(reader.checked(fitted.centre_values, *used))
                checkpoint("reformulating")
                front = limits.run(partial(Front, model, fitted, scalarizer, setup))
        except LimitReached:
            if limits.interrupted.is_set():
                raise KeyboardInterrupt from None  # there is nothing to keep yet
            result = without_front(model, limits.out_of_time_message())
        else:
            limits.run_solves(front.trace)
            confirm_plans(reader, fitted, front.points())
            evaluation = worst = None
            limits.allow_overtime()
            with _left_out_if_late("The price of robustness", limits, notes):
                limits.run(partial(front.explain, risk_of(uncertainty) is not None, cache))
            limits.allow_overtime()
            with _left_out_if_late("The evaluation of the plan", limits, notes):
                evaluation = limits.run(
                    partial(judge, front, choose, measure, problem, test_samples)
                )
                worst = limits.run(partial(worst_outcomes, front))
            result = result_of(front, choose, samples, problem.probability, worst)
            result = with_evaluation(with_checked_range(result, reader, used), evaluation)
            result = replace(result, forecast=period.forecast)
    result.metrics["seconds"] = time.perf_counter() - started
    notes = list(dict.fromkeys([*problem.notes, *notes]))
    return replace(result, notes=notes)


def roll(
    problem: Problem,
    uncertainty: UncertaintySet | None = None,
    solver: Solver | None = None,
    *,
    paths: Mapping[str, Samples] | int | None = None,
    window: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> RollingResult:
    """Plan again before each period, beside the plan made once and the plan that knew the path.

    Before period t, the set is fitted on the samples and on the path so far. All that was decided
    at the start or in earlier periods is fixed, and the first objective is optimised over the
    periods left. Period t is then carried out, and its parameters are revealed (Gilani and Sahebi
    2022, section 4.2). Ctrl-C returns the paths that are finished.

    Args:
        problem: The model and its uncertainty, with a `timeline`.
        uncertainty: The set to protect against; `cutting_planes` by default.
        solver: `highs` by default.
        paths: Tables by name, each with a row for each period; or how many paths to cut from the
            test samples. By default the timeline's own, or else up to five cut ones.
        window: Fit on only this many of the latest observations.
        progress: Called as the work goes on, perhaps from another thread.

    Raises:
        HedgerowError: For anything wrong in the model, the data or the options, and where there
            is no plan to start from.
    """
    started = time.perf_counter()
    uncertainty = _plugin("uncertainty", uncertainty, "cutting_planes")
    limits = Limits(progress=progress)
    setup = Setup(CHAIN, _plugin("solver", solver, "highs"), limits)
    with collected_notes(warn_afterwards=True) as notes:
        limits.begin("compiling")
        problem = draw_samples(problem)
        horizon = Horizon(problem, paths, window, uncertainty, setup)
        limits.run_solves(horizon.play)
    if not horizon.finished:
        raise KeyboardInterrupt
    status, message = limits.status(has_plan=True)
    periods, observations = horizon.tables()
    return RollingResult(
        status=status,
        message=message,
        interrupted=limits.interrupted.is_set(),
        notes=list(dict.fromkeys([*horizon.notes, *notes])),
        objective=horizon.objective,
        periods=periods,
        observations=observations,
        _effort={"solves": limits.solves, "seconds": time.perf_counter() - started},
    )


def backtest(
    problem: Problem,
    uncertainty: UncertaintySet | None = None,
    scalarizer: ObjectiveScalarizer | None = None,
    solver: Solver | None = None,
    *,
    measure: RiskMeasure | None = None,
    forecast: Any = None,
    window: int | None = None,
    refit: int | None = None,
    choose: str = "balanced",
    progress: Callable[[Progress], None] | None = None,
) -> BacktestResult:
    """Walk forward through dated samples: plan each row from the earlier ones, and score the plan.

    Each decision is the one that `solve` makes from the rows before it and its own covariates. A
    row that has no plan counts as failed. Ctrl-C returns the decisions made so far.

    Args:
        problem: The model and its history, with a `date`.
        uncertainty, scalarizer, solver, measure, forecast, choose, progress: As for `solve`.
        window: The rows before the first decision, and how many of the latest make each set. By
            default the forecast's own, or else 365.
        refit: Fit the forecast again after this many rows. Without one, fit the set that often,
            and keep the plan in between. By default the forecast's own, or else 28.

    Raises:
        HedgerowError: For anything wrong in the model, the data or the options.
    """
    started = time.perf_counter()
    uncertainty = _plugin("uncertainty", uncertainty, "cutting_planes")
    scalarizer = _plugin("scalarizer", scalarizer, "epsilon_constraint")
    measure, limits = _plugin("measure", measure, "worst_case"), Limits(progress=progress)
    setup = _setup(solver, scalarizer, limits)
    with collected_notes(warn_afterwards=True) as notes:
        limits.begin("compiling")
        problem = draw_samples(problem, forecast=bool(_forecast(forecast)))
        walk = Walk(problem, uncertainty, measure, _forecast(forecast), window, refit, setup)
        limits.run_solves(partial(walk.play, scalarizer, choose))
    if not walk.periods:
        raise KeyboardInterrupt
    notes, seconds = [*problem.notes, *notes], time.perf_counter() - started
    return backtest_result(walk, limits, risk_of(uncertainty), notes, seconds)


@contextmanager
def _left_out_if_late(what: str, limits: Limits, notes: list[str]) -> Iterator[None]:
    try:
        yield
    except LimitReached:
        if not limits.interrupted.is_set():
            notes.append(f"{what} is left out. {limits.out_of_time_message()}")


def _setup(solver: Solver | None, scalarizer: ObjectiveScalarizer, limits: Limits) -> Setup:
    solver = _plugin("solver", solver, "highs")
    return Setup(
        CHAIN, replace(solver, gap=0.0) if scalarizer.exact else solver, limits, decomposition
    )


def _forecast(given: Any) -> Forecast | None:
    """None where the samples stay as they are."""
    if given is None:
        return None
    if hasattr(given, "fit") and not isinstance(given, Forecast):
        given = registry.load("forecast", "regressor")(estimator=given)
    forecast: Forecast = _plugin("forecast", given, "ridge")
    return forecast if forecast.forecasts else None


def _plugin(kind: str, given: Plugin | None, default: str) -> Plugin:
    interface = registry.interface(kind)
    plugin: Any = registry.load(kind, default)() if given is None else given
    if not isinstance(plugin, interface):
        raise OptionError(
            f"{kind} is {plugin!r}. Give an instance of a subclass of {interface.__name__}, "
            f"such as {registry.load(kind, default).__name__}()."
        )
    return cast("Plugin", plugin)
