"""HiGHS alone on the extensive form of a two-stage program, timed from its matrices on.

Hedgerow reads the model and draws the samples, so both contenders have the same scenarios. With two
objectives, it is the ε-constraint loop on one loaded model. It stops at the task's `time_limit`.
"""

import time
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import sparse

from hedgerow.framework import compile_model
from hedgerow.framework.data.next_period import next_period

from .epsilon_loop import EpsilonLoop, Matrices
from .plain_highs import loaded
from .programs import two_stage_problem
from .section import timed


class _OutOfTime(Exception):
    pass


class _LimitedLoop(EpsilonLoop):
    """Its time limit is on the CPU time of all its solves together."""

    def run(self) -> list[dict[str, Any]]:
        self._deadline = time.process_time() + self._task["time_limit"]
        with suppress(_OutOfTime):
            super().run()
        return self.answers

    def _minimise(self, name: str, weights: Any, caps: Any, our_caps: Any) -> Any:
        self._highs.setOptionValue("time_limit", max(self._deadline - time.process_time(), 0.0))
        plan = super()._minimise(name, weights, caps, our_caps)
        if self.answers[-1]["timed_out"]:
            raise _OutOfTime
        return plan


def extensive_form(task: dict[str, Any]) -> Matrices:
    compiled = compile_model(two_stage_problem(task))
    model = compiled._reader.model
    period = next_period(compiled._problem, model.parameters, None, 1)
    samples, weights = period.samples, period.probabilities
    assert samples is not None
    count, variables = len(samples), model.variables
    weights = np.full(count, 1 / count) if weights is None else weights
    known, later = np.flatnonzero(np.append(True, model.first_stage)), ~model.first_stage
    copied = model.recourse_rows
    once = np.setdiff1d(np.arange(model.height), copied)

    rows = model.rows.take(copied)
    blocks = [rows.at(sample) for sample in samples]
    links = sparse.vstack([model.rows.base[once][:, known], *(each[:, known] for each in blocks)])
    recourse = sparse.block_diag([each[:, 1:][:, later] for each in blocks])
    recourse = sparse.vstack([sparse.csr_array((len(once), recourse.shape[1])), recourse])
    links = sparse.csr_array(links)
    upper = -links[:, [0]].toarray().ravel()
    equality = np.append(model.equality[once], np.tile(model.equality[copied], count))

    costs = [
        p * model.objective_rows.at(u).toarray() for p, u in zip(weights, samples, strict=True)
    ]
    first = np.sum([each[:, known] for each in costs], axis=0)

    def spread(values: Any) -> Any:
        return np.append(values[~later], np.tile(values[later], count))

    return Matrices(
        np.hstack([first[:, 1:], *(each[:, 1:][:, later] for each in costs)]),
        first[:, 0],
        (spread(variables.lower), spread(variables.upper)),
        spread(variables.integer),
        sparse.hstack([links[:, 1:], recourse], format="csr"),
        (np.where(equality, upper, -np.inf), upper),
    )


def _least(form: Matrices, seconds: float) -> list[dict[str, Any]]:
    highs = loaded(form.objectives[0], form.bounds, form.integer, form.rows, form.limits)
    highs.setOptionValue("time_limit", seconds)
    highs.run()
    ending, info = highs.modelStatusToString(highs.getModelStatus()), highs.getInfo()
    if ending not in ("Optimal", "Time limit reached"):
        raise RuntimeError(f"HiGHS reports {ending}")
    has_plan = ending == "Optimal" or (form.integer.any() and info.primal_solution_status == 2)
    values = [info.objective_function_value + form.constants[0]] if has_plan else None
    answer = {"name": "the optimum", "weights": [1.0], "caps": [np.inf], "values": values}
    return [answer | {"timed_out": ending != "Optimal"}]


def run(task: dict[str, Any]) -> dict[str, Any]:
    form = extensive_form(task)
    if len(form.objectives) > 1:
        answers, usage = timed(lambda: _LimitedLoop(form, task).run())
    else:
        answers, usage = timed(lambda: _least(form, task["time_limit"]))
    return {"answers": answers, "usage": usage}
