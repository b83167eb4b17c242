"""`compile_model`, `solve`, `roll` and `backtest`: each step from a problem to its result."""

import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace
from datetime import date
from typing import Any, TypeVar, cast

from . import registry
from .cancellation import LimitReached, checkpoint, listening
from .data.forecast import Forecast
from .errors import OptionError, collected_notes, memory_errors_explained, note
from .front.nominal import Cache
from .front.preference import ByObjective, Preference
from .front.scalarizer import ObjectiveScalarizer
from .io.pyomo.compile import ModelReader, NotAffine, with_first_objective
from .io.pyomo.compiled import CompiledProblem
from .io.pyomo.problem import Problem, Samples
from .methods.method import Method
from .planning.one_decision import decide_once
from .planning.planner import Planner, Plugins
from .planning.repeated import RepeatedPlanner
from .planning.tree_sampling import with_draws
from .reformulate.chain import Chain
from .reformulate.chance_constraints import ChanceConstraints
from .reformulate.counterpart.derive import RobustCounterpart
from .reformulate.decision_rules import with_decision_rules
from .reformulate.epigraph import (
    Epigraph,
    with_ties_at_centre,
    with_ties_by_mean,
    without_objective_constants,
)
from .reformulate.equalities import SplitEqualities
from .reformulate.integrality import with_integer_objectives
from .reformulate.presolve import Presolve
from .reformulate.risk_measures import RiskMeasures
from .reformulate.scaling import Scaling
from .result.backtest import BacktestResult
from .result.from_front import result_of, without_front
from .result.from_walk import backtest_result
from .result.result import Result
from .result.rolling import RollingResult
from .simulate.assessment import assess
from .simulate.backtest.walk import Walk
from .simulate.out_of_sample import TAIL, check_tail
from .simulate.pricing.pricer import check_prices
from .simulate.rolling.horizon import Horizon, checked_timeline
from .solver.interface import Solver
from .subproblem.limits import Limits, Progress
from .subproblem.setup import Setup
from .uncertainty.fit import risk_of
from .uncertainty.risk_measure import RiskMeasure
from .uncertainty.uncertainty_set import UncertaintySet

Plugin = TypeVar("Plugin")

CHAIN = Chain(
    substitutions=(
        with_decision_rules,
        with_integer_objectives,
        with_ties_at_centre,
        with_ties_by_mean,
        without_objective_constants,
    ),
    uncertain=(ChanceConstraints(), RiskMeasures(), Epigraph(), SplitEqualities()),
    counterpart=RobustCounterpart(),
    deterministic=(Presolve(), Scaling()),
)

DEFAULT_PLUGINS = {
    "uncertainty": "cutting_planes",
    "scalarizer": "epsilon_constraint",
    "solver": "highs",
    "measure": "worst_case",
    "method": "auto",
    "forecast": "ridge",
}


@memory_errors_explained()
def compile_model(problem: Problem) -> CompiledProblem:
    """Read a problem's model once, to solve it under several sets, measures or methods.

    Raises:
        HedgerowError: For anything wrong in the model.
    """
    with collected_notes() as notes:
        compiled = _compiled(problem, probes=False)
        # With samples, a model that is not affine can still be solved over a finite set.
        with suppress(NotAffine) if compiled._problem.has_samples else nullcontext():
            compiled._reader.probe()
    return replace(compiled, _notes=tuple(notes))


@memory_errors_explained()
def solve(
    problem: Problem | CompiledProblem,
    uncertainty: UncertaintySet | None = None,
    scalarizer: ObjectiveScalarizer | None = None,
    solver: Solver | None = None,
    *,
    measure: RiskMeasure | Mapping[Any, RiskMeasure] | None = None,
    method: Method | str | None = None,
    forecast: Any = None,
    choose: str = "balanced",
    weights: ByObjective = None,
    goals: ByObjective = None,
    test_tail: float = TAIL,
    test_front: bool = True,
    prices: str = "auto",
    progress: Callable[[Progress], None] | None = None,
    cache: Cache | None = None,
) -> Result:
    """Find the robust Pareto front of a problem, and choose a plan on it.

    It writes no file and leaves the model as it was. Ctrl-C returns the points found so far.

    Args:
        problem: The model and its uncertainty, or what `compile_model` has made of them.
        uncertainty: The set to protect against; `cutting_planes` by default.
        scalarizer: How to trace the front; `epsilon_constraint` by default.
        solver: `highs` by default.
        measure: How objectives are judged; `worst_case` by default. A mapping gives each objective
            that it names its own measure.
        method: How a model with recourse is solved: `auto` by default, or `extensive`, `benders`
            or `ccg`. It may be a name or a `Method`.
        forecast: A `Forecast`, or a regressor with `fit` and `predict`. The set is then centred on
            its forecast for the period after the last sample.
        choose: `balanced`, `weights`, `goals`, `topsis`, or the name of the objective whose best
            point to take.
        weights: For `weights`, `goals` and `topsis`: a number for each objective, in a list or by
            name. Each objective is first scaled, so the units do not matter.
        goals: For `goals`: the value wanted of each objective, likewise.
        test_tail: The worst share of the test samples whose mean is reported as their tail.
        test_front: Whether to evaluate every point on the test samples, and not only the chosen.
        prices: Which points get duals: the `chosen` one, `all` or `none`. `auto` is `chosen`,
            except after the decomposition of a large model.
        progress: Called as the work goes on, perhaps from another thread.
        cache: Lets several calls share the nominal optima: `cache(key, compute)` returns the array
            stored under `key`, and calls `compute()` for it if there is none.

    Raises:
        HedgerowError: For anything wrong in the model, the data or the options. A model that is
            infeasible or unbounded is not an error: its result has that status, and a message.
    """
    started = time.perf_counter()
    plugins = _plugins(uncertainty, scalarizer, measure, method, Preference(choose, weights, goals))
    check_tail(test_tail)
    check_prices(prices)
    forecast = _forecast(forecast)
    limits = Limits(plugins.scalarizer.max_seconds, plugins.scalarizer.max_solves, progress)
    setup = _setup(solver, plugins, limits)
    with collected_notes(warn_afterwards=True) as notes:
        compiled = None
        try:
            with listening(limits.checkpoint):
                probes = not plugins.uncertainty.lists_samples
                compiled = _compiled(problem, forecast, probes=probes)
                planned = decide_once(compiled._problem, compiled._reader, plugins, setup, forecast)
        except LimitReached:
            if limits.interrupted.is_set():
                raise KeyboardInterrupt from None  # there is nothing to keep yet
            objectives = compiled._reader.model.objectives if compiled else ()
            result = without_front(objectives, limits.out_of_time_message())
        else:
            planner, period, decision = planned.planner, planned.period, planned.decision
            assessment = assess(planner, decision, period, cache, test_tail, test_front, prices)
            result = result_of(planned, assessment, compiled._problem.probability)
    result.metrics["seconds"] = time.perf_counter() - started
    own_notes = compiled._problem.notes if compiled else ()
    return replace(result, notes=list(dict.fromkeys([*own_notes, *notes, *result.notes])))


@memory_errors_explained()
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
    plugins, limits = _plugins(uncertainty), Limits(progress=progress)
    setup = _setup(solver, plugins, limits)
    with collected_notes(warn_afterwards=True) as notes, listening(limits.checkpoint):
        checked_timeline(problem, window)
        compiled = _compiled(with_first_objective(problem))
        planner = Planner(compiled._reader, plugins, setup)
        horizon = Horizon(compiled._problem, planner, paths, window)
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


@memory_errors_explained()
def backtest(
    problem: Problem | CompiledProblem,
    uncertainty: UncertaintySet | None = None,
    scalarizer: ObjectiveScalarizer | None = None,
    solver: Solver | None = None,
    *,
    measure: RiskMeasure | Mapping[Any, RiskMeasure] | None = None,
    method: Method | str | None = None,
    forecast: Any = None,
    window: int | None = None,
    refit: int | None = None,
    start: str | date | None = None,
    choose: str = "balanced",
    weights: ByObjective = None,
    goals: ByObjective = None,
    progress: Callable[[Progress], None] | None = None,
) -> BacktestResult:
    """Walk forward through dated samples: plan each row from the earlier ones, and score the plan.

    Each decision is the one that `solve` makes from the rows before it and its own covariates. A
    row that has no plan counts as failed. Ctrl-C returns the decisions made so far.

    Args:
        problem: The model and its history, with a `date`.
        uncertainty, scalarizer, solver, measure, method, forecast, choose, weights, goals,
            progress: As for `solve`.
        window: The rows before the first decision, and how many of the latest make each set. By
            default the forecast's own, or else 365.
        refit: Fit the forecast again after this many rows. Without one, fit the set that often,
            and keep the plan in between. By default the forecast's own, or else 28.
        start: The date of the first decision. By default, it follows the first window.

    Raises:
        HedgerowError: For anything wrong in the model, the data or the options.
    """
    started = time.perf_counter()
    plugins = _plugins(uncertainty, scalarizer, measure, method, Preference(choose, weights, goals))
    forecast, limits = _forecast(forecast), Limits(progress=progress)
    setup = _setup(solver, plugins, limits)
    with collected_notes(warn_afterwards=True) as notes, listening(limits.checkpoint):
        compiled = _compiled(problem, forecast)
        if compiled._problem.branching is not None:
            raise OptionError("A backtest takes its paths from the history. Leave branching out.")
        planner = RepeatedPlanner(compiled._reader, plugins, setup)
        walk = Walk(compiled._problem, planner, forecast, window, refit, start)
        limits.run_solves(walk.play)
    if not walk.periods:
        raise KeyboardInterrupt
    notes, seconds = [*compiled._problem.notes, *notes], time.perf_counter() - started
    return backtest_result(walk, limits, risk_of(plugins.uncertainty), notes, seconds)


def load_plugin(kind: str, name: str | None = None, **options: Any) -> Any:
    """The one place where the framework loads a plugin by its name. By default it is the usual."""
    return registry.load(kind, name or DEFAULT_PLUGINS[kind])(**options)


Result._solver_by_default = staticmethod(lambda: load_plugin("solver"))


def _compiled(
    problem: Problem | CompiledProblem, forecast: Forecast | None = None, *, probes: bool = True
) -> CompiledProblem:
    if isinstance(problem, CompiledProblem):
        for text in problem._notes:
            note(text)
        if probes:
            problem._reader.probe()
        return problem
    checkpoint("compiling")
    problem = with_draws(problem, forecast is not None)
    return CompiledProblem(problem, ModelReader(problem, checkpoint, probes=probes))


def _plugins(
    uncertainty: UncertaintySet | None,
    scalarizer: ObjectiveScalarizer | None = None,
    measure: RiskMeasure | Mapping[Any, RiskMeasure] | None = None,
    method: Method | str | None = None,
    preference: Preference | None = None,
) -> Plugins:
    if isinstance(measure, Mapping):
        measure = load_plugin("measure", of=measure)
    if isinstance(method, str):
        method = load_plugin("method", method)
    return Plugins(
        uncertainty=_plugin("uncertainty", uncertainty),
        scalarizer=_plugin("scalarizer", scalarizer),
        measure=_plugin("measure", cast("RiskMeasure | None", measure)),
        method=_plugin("method", cast("Method | None", method)),
        preference=preference or Preference(),
    )


def _setup(solver: Solver | None, plugins: Plugins, limits: Limits) -> Setup:
    solver = _plugin("solver", solver)
    return Setup(CHAIN, replace(solver, gap=0.0) if plugins.scalarizer.exact else solver, limits)


def _forecast(given: Any) -> Forecast | None:
    """None where the samples stay as they are."""
    if given is None:
        return None
    if hasattr(given, "fit") and not isinstance(given, Forecast):
        given = load_plugin("forecast", "regressor", estimator=given)
    forecast: Forecast = _plugin("forecast", given)
    return forecast if forecast.forecasts else None


def _plugin(kind: str, given: Plugin | None) -> Plugin:
    interface = registry.interface(kind)
    plugin: Any = load_plugin(kind) if given is None else given
    if not isinstance(plugin, interface):
        raise OptionError(
            f"{kind} is {plugin!r}. Give an instance of a subclass of {interface.__name__}, "
            f"such as {type(load_plugin(kind)).__name__}()."
        )
    return cast("Plugin", plugin)
