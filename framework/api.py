"""`solve`: every step from a problem to its result, in order."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd
from scipy import sparse

from . import registry
from .algorithms.diagnosis import explain_no_front
from .algorithms.limits import Budget, LimitReached, Progress
from .algorithms.nominal import Cache, nominal_optima
from .algorithms.pilot import solve_pilots
from .data.observations import sample_values
from .errors import OptionError, SolverError, collected_notes
from .evaluation.out_of_sample import evaluate
from .front.answers import Candidate
from .front.base import ObjectiveScalarizer
from .front.metrics import front_metrics
from .front.tracing import Tracing
from .model.compile import compile_problem
from .model.problem import Problem
from .options import check_choice
from .reformulate.decision_rules import DecisionRules, with_rules
from .result.plans import Plans
from .result.result import Point, Result
from .solver.base import Solver
from .uncertainty.base import UncertaintySet
from .uncertainty.evidence import PilotPlan, WorstScenarios
from .uncertainty.fit import fit, risk_of
from .uncertainty.fitted import FittedSet
from .uncertainty.region import Region

Plugin = TypeVar("Plugin")
_SECONDS_TO_STOP = 1.0


def solve(
    problem: Problem,
    uncertainty: UncertaintySet | None = None,
    scalarizer: ObjectiveScalarizer | None = None,
    solver: Solver | None = None,
    *,
    choose: str = "balanced",
    progress: Callable[[Progress], None] | None = None,
    cache: Cache | None = None,
) -> Result:
    """Find the robust front of a problem, and choose a plan on it.

    It writes no file and leaves the model as it was. Ctrl-C returns the points found so far.

    Args:
        problem: The model and its uncertainty.
        uncertainty: The set to protect against; `cutting_planes` by default.
        scalarizer: How to trace the front; `epsilon_constraint` by default.
        solver: `highs` by default.
        choose: `balanced`, or the name of the objective whose best point to take.
        progress: Called as the work goes on, perhaps from another thread.
        cache: Lets several calls share the nominal optima: `cache(key, compute)` returns the array
            stored under `key`, and calls `compute()` for it if there is none.

    Raises:
        HedgerowError: For an error in the model, the data or the options. A model that is
            infeasible or unbounded is no error: its result has that status, and a message.
    """
    uncertainty = plugin_or_default(uncertainty, UncertaintySet, "uncertainty", "cutting_planes")
    scalarizer = plugin_or_default(
        scalarizer, ObjectiveScalarizer, "scalarizer", "epsilon_constraint"
    )
    solver = plugin_or_default(solver, Solver, "solver", "highs")
    budget = Budget(scalarizer.max_seconds, scalarizer.max_solves, progress)
    with collected_notes(warn_afterwards=True) as notes:
        result = _Run(problem, uncertainty, solver, budget).solve(scalarizer, choose, cache)
    return replace(result, notes=list(dict.fromkeys([*problem.notes, *notes])))


def plugin_or_default(given: Plugin | None, interface: type, kind: Any, default: str) -> Plugin:
    plugin: Any = registry.load(kind, default)() if given is None else given
    if not isinstance(plugin, interface):
        raise OptionError(
            f"{kind} is {plugin!r}. Give an instance of a subclass of {interface.__name__}, "
            f"such as {registry.load(kind, default).__name__}()."
        )
    return cast("Plugin", plugin)


class _Run:
    def __init__(
        self, problem: Problem, uncertainty: UncertaintySet, solver: Solver, budget: Budget
    ) -> None:
        self._started = time.perf_counter()
        self._uncertainty, self._solver, self._budget = uncertainty, solver, budget
        budget.begin("compiling")
        self._model = compile_problem(problem)
        self._samples, self._test_samples = (
            None
            if source is None
            else sample_values(source, self._model.parameters, label, problem.read_options)
            for source, label in [
                (problem.samples, "samples"),
                (problem.test_samples, "test samples"),
            ]
        )
        self._nominal = np.full(len(self._model.objectives), math.nan)
        self._diagnosis = "", dict[str, float]()

    def solve(self, scalarizer: ObjectiveScalarizer, choose: str, cache: Cache | None) -> Result:
        model, budget = self._model, self._budget
        names = [objective.name for objective in model.objectives]
        check_choice("choose", choose, ["balanced", *names])
        budget.begin("fitting the set")
        if not interruptible(self._fit, budget):
            raise KeyboardInterrupt  # there is nothing to keep yet
        tracing = Tracing(self._ruled, self._fitted, self._solver, budget, scalarizer.exact)
        interruptible(lambda: self._trace(tracing, scalarizer, cache), budget)
        return self._result(tracing, names.index(choose) if choose in names else None)

    def _fit(self) -> None:
        model = self._model
        self._fitted = fitted = fit(self._uncertainty, model.parameters, self._samples, self._pilot)
        varying = ~fitted.fixed
        self._rules = DecisionRules.of(model, varying)
        self._ruled = with_rules(model, fitted.centre_values, varying)

    def _pilot(
        self, placed: FittedSet, protection: Region | WorstScenarios | None
    ) -> list[PilotPlan]:
        # Without protection nothing would settle the slopes, so that pilot has no rules.
        model = with_rules(
            self._model, placed.centre_values, placed.varying & (protection is not None)
        )
        return solve_pilots(
            model, self._solver, self._budget.interrupted.is_set, placed, protection
        )

    def _trace(
        self, tracing: Tracing, scalarizer: ObjectiveScalarizer, cache: Cache | None
    ) -> None:
        model, fitted, budget = self._model, self._fitted, self._budget
        tracing.run(scalarizer)
        if budget.interrupted.is_set():
            return
        if tracing.no_front:
            budget.begin("looking for the cause")
            calibrated = risk_of(self._uncertainty) is not None
            self._diagnosis = explain_no_front(
                tracing.no_front, self._ruled, fitted, self._solver, budget, calibrated
            )
        elif not fitted.canonical.is_point and any(tracing.solved_alone):
            budget.begin("nominal optima")
            solver = replace(self._solver, gap=tracing.gateway.gap)
            self._nominal = nominal_optima(model, fitted, solver, budget, cache)

    def _result(self, tracing: Tracing, best_in: int | None) -> Result:
        model, fitted, budget = self._model, self._fitted, self._budget
        found = tracing.points()
        status, message = self._ending(tracing, bool(found))
        metrics = {
            "scale": fitted.scale,
            "points": len(found),
            "solves": budget.solves,
        } | self._diagnosis[1]
        chosen = evaluation = None
        if found:
            chosen, values = (
                tracing.choose(found, best_in),
                np.array([point.values for point in found]),
            )
            nominal = self._nominal
            if fitted.canonical.is_point:
                nominal = np.where(tracing.solved_alone, values.min(axis=0), math.nan)
            metrics |= front_metrics(
                model.objectives, values, chosen, tracing.solved_alone, nominal
            )
            if math.isfinite(gap := max(point.gap for point in found)):
                metrics["gap"] = gap
            if self._test_samples is not None:
                evaluation = evaluate(
                    found[chosen].verification.residuals, fitted, self._test_samples
                )
                metrics |= evaluation.metrics
        metrics["solver_seconds"] = budget.solver_seconds + tracing.solver_seconds
        metrics["seconds"] = time.perf_counter() - self._started
        plans = np.array([point.plan for point in found]).reshape(
            -1, len(self._ruled.variables.names)
        )
        return Result(
            status=status,
            message=message,
            objectives=model.objectives,
            points=[self._point(point) for point in found],
            chosen=chosen,
            metrics=metrics,
            interrupted=budget.interrupted.is_set(),
            uncertainty=fitted,
            samples=None
            if self._samples is None
            else pd.DataFrame(self._samples, columns=fitted.names),
            evaluation=evaluation,
            _plans=Plans(
                model.variables.names,
                self._rules,
                sparse.csr_array(plans),
                [point.verification.residuals for point in found],
            ),
        )

    def _point(self, found: Candidate) -> Point:
        values = zip(self._model.objectives, found.values.tolist(), strict=True)
        return Point(
            {objective.name: objective.sign * value + 0.0 for objective, value in values},
            found.gap if math.isfinite(found.gap) else None,
            found.verification.violation,
            found.proven,
        )

    def _ending(self, tracing: Tracing, has_points: bool) -> tuple[str, str]:
        budget = self._budget
        if tracing.no_front:
            return str(tracing.no_front.status), self._diagnosis[0]
        setbacks = (
            ["The run was interrupted."] if budget.interrupted.is_set() else budget.setbacks[:]
        )
        setbacks += [
            f"The solver failed: {error}. Try another solver, or look for very large or small "
            "coefficients in the model."
            for error in budget.failures[:1]
        ]
        if budget.failures and not has_points:
            raise SolverError(setbacks[-1])
        message = " ".join(dict.fromkeys(setbacks))
        return ("partial" if setbacks else "optimal") if has_points else "time_limit", message


def interruptible(work: Callable[[], None], budget: Budget) -> bool:
    """Do the work in a thread, so that Ctrl-C is heard even while a solver is deaf to it.

    Says whether the work ran to its end.
    """
    raised: list[BaseException] = []
    ended = threading.Event()

    def guarded() -> None:
        try:
            work()
        except LimitReached:
            pass
        except KeyboardInterrupt:
            budget.interrupted.set()
        except BaseException as error:
            raised.append(error)
        finally:
            ended.set()

    try:
        threading.Thread(target=guarded, name="hedgerow-solve", daemon=True).start()
        while not ended.wait(0.2):
            pass
    except KeyboardInterrupt:
        budget.interrupted.set()
        ended.wait(_SECONDS_TO_STOP)
    if raised:
        raise raised[0]
    return not budget.interrupted.is_set()
