"""`roll`: playing paths of observations under three ways to plan."""

import math
import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ...algorithms.limits import Budget, Progress
from ...api import interruptible, plugin_or_default
from ...arrays import Floats
from ...data.observations import sample_values
from ...errors import HedgerowWarning, ModelError, OptionError, SolverError, collected_notes
from ...model.compile import compile_problem, with_first_objective
from ...model.parameters import as_list
from ...model.problem import Problem, Samples, Timeline
from ...options import check_number
from ...result.rolling import RollingResult
from ...solver.base import Solver
from ...uncertainty.base import UncertaintySet
from .paths import cut_paths, named_paths
from .planner import Decision, Planner
from .schedule import Schedule, read_schedule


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
        HedgerowError: For an error in the model, the data or the options, and where there is no
            plan to start from.
    """
    started = time.perf_counter()
    uncertainty = plugin_or_default(uncertainty, UncertaintySet, "uncertainty", "cutting_planes")
    solver = plugin_or_default(solver, Solver, "solver", "highs")
    timeline = _timeline(problem, window)
    stated = list(problem.notes)
    if paths is None and timeline.paths:
        paths, stated = timeline.paths, [*stated, *timeline.notes]
    # Each plan is a front of one point, whose stages would hide the period.
    budget = Budget(progress=progress and (lambda now: progress(replace(now, stage=play.stage))))
    play = _Play(Planner(uncertainty, solver, budget), window)
    with collected_notes(warn_afterwards=True) as notes:
        budget.report()
        problem = with_first_objective(problem)
        model = compile_problem(problem)
        schedule = read_schedule(timeline, problem.model, model)
        shape = model.parameters, len(schedule.periods)
        if paths is None or isinstance(paths, int | np.integer):
            played = cut_paths(problem.test_samples, paths, *shape, problem.read_options)
        else:
            played = named_paths(paths, *shape, problem.read_options)
        samples = problem.samples
        history = (
            None
            if samples is None
            else sample_values(samples, model.parameters, "samples", problem.read_options)
        )
        finished = interruptible(partial(play.run, schedule, history, played), budget)
    if not (tables := dict(play.tables)):
        raise KeyboardInterrupt
    setbacks = _setbacks(budget) if finished else ["The run was interrupted."]
    return RollingResult(
        status="partial" if setbacks else "optimal",
        message=" ".join(setbacks),
        interrupted=not finished,
        notes=list(dict.fromkeys([*stated, *notes])),
        objective=model.objectives[0],
        periods=pd.concat(tables.values(), ignore_index=True),
        observations=pd.DataFrame(
            [
                [name, period, *values]
                for name in tables
                for period, values in zip(schedule.periods, played[name].tolist(), strict=True)
            ],
            columns=["path", "period", *model.parameters.names],
        ),
        _effort={"solves": budget.solves, "seconds": time.perf_counter() - started},
    )


def _timeline(problem: Problem, window: int | None) -> Timeline:
    check_number("window", window, 2, whole=True)
    if not isinstance(problem.timeline, Timeline):
        raise ModelError(
            "A rolling horizon needs to know what belongs to which period. Give problem.timeline: "
            "in Python, a Timeline of the Vars whose last index is the period."
        )
    if as_list(problem.adjustable):
        raise ModelError(
            "A rolling horizon decides each period anew, so it has no use for affine rules. "
            "Leave problem.adjustable out."
        )
    if window is not None and problem.samples is None:
        raise OptionError(
            "window is given, but there are no samples, so the set is never fitted again. Give "
            "problem.samples, or leave window out."
        )
    return problem.timeline


def _setbacks(budget: Budget) -> list[str]:
    failures = [f"The solver failed: {error}. Try another solver." for error in budget.failures[:1]]
    return [*dict.fromkeys(budget.setbacks), *failures]


class _Play:
    """`tables` gains each path's record as it is finished."""

    def __init__(self, planner: Planner, window: int | None) -> None:
        self.stage = "compiling"
        self.tables: dict[str, pd.DataFrame] = {}
        self._planner, self._latest = planner, slice(-(window or 0), None)

    def run(self, schedule: Schedule, history: Floats | None, paths: dict[str, Floats]) -> None:
        self.stage = "the first plan"
        fitted = self._planner.fit(
            schedule.model, None if history is None else history[self._latest]
        )
        if not (first := self._planner.safest(schedule.model, fitted)):
            if cause := self._planner.explain(schedule.model, fitted):
                raise ModelError(f"There is no plan to start from. {cause}")
            raise SolverError(
                "The solver found no plan to start from. Raise solver.time_limit or solver.gap, "
                "or try another solver."
            )
        for name, path in paths.items():
            rolling = [first]
            for now, label in list(enumerate(schedule.periods))[1:]:
                self.stage = f"path {name}, period {label}"
                rolling.append(self._replan(schedule, history, path[:now], rolling[-1].plan))
            self.stage = f"path {name}, with hindsight"
            hindsight = self._planner.best(schedule.knowing(path), replace(fitted, scale=0.0))
            if not hindsight:
                warnings.warn(
                    f"On the path {name}, no best plan was found even with hindsight.",
                    HedgerowWarning,
                    stacklevel=1,
                )
            policies = {
                "rolling": rolling,
                "once": [first] * len(path),
                "hindsight": [replace(hindsight, scale=math.nan)] * len(path) if hindsight else [],
            }
            self.tables[name] = pd.concat(
                _record(schedule, name, path, *policy) for policy in policies.items()
            )

    def _replan(
        self, schedule: Schedule, history: Floats | None, past: Floats, plan: Floats
    ) -> Decision:
        """Where not even the set's centre has a plan, the last plan stands."""
        model = schedule.remaining(past, plan)
        seen = None if history is None else np.vstack([history, past])[self._latest]
        found = self._planner.safest(model, self._planner.fit(model, seen))
        return found or Decision(plan, math.nan, fallback=True)


def _record(
    schedule: Schedule, name: str, path: Floats, policy: str, decisions: list[Decision]
) -> pd.DataFrame:
    """`decisions` has the one in force in each period. The last holds all that was carried out."""
    table = pd.DataFrame({"path": name, "policy": policy, "period": schedule.periods})
    if not decisions:
        unknown = dict.fromkeys(("objective", "shortfall", "broken_rows", "scale"), math.nan)
        return table.assign(**unknown, fallback=False)
    return table.assign(
        **schedule.record(decisions[-1].plan, path),
        scale=[decision.scale for decision in decisions],
        fallback=[decision.fallback for decision in decisions],
    )
