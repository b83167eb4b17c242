"""Playing paths of observations under three ways to plan."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...data.next_period import NextPeriod, next_period
from ...data.sample_format import SampleFormat
from ...errors import ModelError, OptionError, note
from ...io.pyomo.names import as_list
from ...io.pyomo.problem import Problem, Samples, Timeline
from ...options import check_number
from ...planning.planner import Planner
from .fallback import PlanInForce, first_plan, safest_plan
from .paths import cut_paths, named_paths
from .schedule import Schedule, read_schedule


class Horizon:
    """`finished` gains each path's record as it is played."""

    def __init__(
        self,
        problem: Problem,
        planner: Planner,
        paths: Mapping[str, Samples] | int | None,
        window: int | None,
    ) -> None:
        timeline, self.notes = checked_timeline(problem, window), list(problem.notes)
        if paths is None and timeline.paths:
            paths = timeline.paths
            self.notes += timeline.notes
        self._dated = partial(read_schedule, timeline, problem.model)
        self._schedule = self._dated(model := planner.reader.model)
        shape = model.parameters, len(self._schedule.periods)
        reading = problem.read_options, SampleFormat.of(problem)
        if paths is None or isinstance(paths, int | np.integer):
            self._paths = cut_paths(problem.test_samples, paths, *shape, *reading)
        else:
            self._paths = named_paths(paths, *shape, *reading)
        untested = replace(problem, test_samples=None)
        self._history = next_period(untested, model.parameters, None, 0).samples
        self.objective = model.objectives[0]
        self.finished: dict[str, pd.DataFrame] = {}
        self._planner, self._limits = planner, planner.setup.limits
        self._latest = slice(-(window or 0), None)

    def tables(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The records of the finished paths, and their observations."""
        finished, schedule = dict(self.finished), self._schedule
        observations = [
            [name, period, *values]
            for name in finished
            for period, values in zip(schedule.periods, self._paths[name].tolist(), strict=True)
        ]
        columns = ["path", "period", *schedule.model.parameters.names]
        records = pd.concat(finished.values(), ignore_index=True)
        return records, pd.DataFrame(observations, columns=columns)

    def play(self) -> None:
        self._limits.begin("the first plan")
        seen = None if self._history is None else self._history[self._latest]
        planner = self._planner
        fitted = planner.fit(self._schedule.model, NextPeriod(seen))
        model = planner.check.over(self._schedule.model, fitted, *self._paths.values())
        if model is not self._schedule.model:
            self._schedule = self._dated(model)
        schedule = self._schedule
        first = first_plan(planner, schedule.model, fitted)
        for name, path in self._paths.items():
            rolling = [first]
            for now, label in list(enumerate(schedule.periods))[1:]:
                self._limits.begin(f"path {name}, period {label}")
                rolling.append(self._replan(path[:now], rolling[-1].plan))
            self._limits.begin(f"path {name}, with hindsight")
            (best,) = planner.hindsight(schedule.knowing(path), fitted, fitted.centre_values)
            if not best:
                note(f"On the path {name}, no best plan was found even with hindsight.")
            policies = {
                "rolling": rolling,
                "once": [first] * len(path),
                "hindsight": [PlanInForce(best.plan, math.nan)] * len(path) if best else [],
            }
            self.finished[name] = pd.concat(
                _record(schedule, name, path, *policy) for policy in policies.items()
            )

    def _replan(self, past: Floats, plan: Floats) -> PlanInForce:
        """Where not even the set's centre has a plan, the last plan stands."""
        model, history = self._schedule.remaining(past, plan), self._history
        seen = None if history is None else np.vstack([history, past])[self._latest]
        fitted = self._planner.fit(model, NextPeriod(seen))
        found, _ = safest_plan(self._planner, model, fitted)
        return found or PlanInForce(plan, math.nan, fallback=True)


def checked_timeline(problem: Problem, window: int | None) -> Timeline:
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
    if problem.has_stages or problem.probability:
        raise ModelError(
            "A rolling horizon has its own stages, and its samples are a history. Leave "
            "problem.first_stage, problem.stages and problem.probability out."
        )
    if problem.chance:
        raise ModelError("A rolling horizon plans for the worst case. Leave problem.chance out.")
    if window is not None and problem.samples is None:
        raise OptionError(
            "window is given, but there are no samples, so the set is never fitted again. Give "
            "problem.samples, or leave window out."
        )
    return problem.timeline


def _record(
    schedule: Schedule, name: str, path: Floats, policy: str, decisions: list[PlanInForce]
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
