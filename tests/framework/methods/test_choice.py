"""Choosing a method, and what becomes of one that is wrong."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
import two_stage_models as models

from hedgerow.framework import (
    Method,
    MethodSession,
    OptionError,
    Result,
    SolverError,
    compile_model,
    solve,
)
from hedgerow.framework.io.pyomo import compile as reader
from hedgerow.framework.reformulate import extensive_form
from hedgerow.plugins.measures import Mean
from hedgerow.plugins.uncertainty import Box, Scenarios


@pytest.mark.parametrize(
    ("method", "measure", "ran", "profit"),
    [
        (None, Mean(), "extensive", 108_390),
        ("extensive", None, "extensive", 59_950),
        ("benders", Mean(), "benders", 108_390),
        ("ccg", None, "ccg", 59_950),
    ],
)
def test_the_result_says_which_method_ran(method, measure, ran, profit, tmp_path):
    result = solve(models.farmer(), Scenarios(), measure=measure, method=method)
    assert result.metrics["objective.profit"] == pytest.approx(profit, rel=1e-4)
    result.save(tmp_path)
    assert result.method == Result.open(tmp_path).method == ran


@pytest.mark.parametrize(
    ("problem", "uncertainty", "measure", "method", "words"),
    [
        (models.farmer, Box(), None, "extensive", "this set is not finite. Use method=ccg"),
        (models.farmer, Scenarios(), Mean(), "ccg", "every one counts"),
        (models.seats, Scenarios(), Mean(), "benders", "Use method=extensive"),
        (models.portfolio, Box(), None, "benders", "has none"),
        (models.farmer, Box(), None, "bender", "Did you mean benders"),
    ],
)
def test_a_method_that_cannot_take_a_model_says_why(problem, uncertainty, measure, method, words):
    with pytest.raises(OptionError, match=words):
        solve(problem(), uncertainty, measure=measure, method=method)


@dataclass(kw_only=True)
class Tampering(Method):
    change: object

    def refusal(self, task):
        return None

    def start(self, task):
        change = self.change

        class Session(MethodSession):
            def solve(self, levels, caps):
                return change(task, levels, task.solve_extensive(levels, caps))

        return Session()


def sells_more(task, levels, answer):
    plans = answer.point.recourse.plans.copy()
    plans[1, -1] += 1000
    return replace(answer, point=task.answer(levels, plans, -np.inf).point)


def knows_the_future(task, levels, answer):
    alone = [
        task.solve_extensive(levels, np.full(1, np.inf), scenarios=task.scenarios.take(at))
        for at in np.arange(3)[:, None]
    ]
    plans = np.array([each.point.plan for each in alone])
    return replace(answer, point=task.answer(levels, plans, -np.inf).point)


def overstates_its_bound(task, levels, answer):
    return replace(answer, bound=answer.bound + 1000)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (sells_more, r"breaks rows\[4\] in scenario 2"),
        (knows_the_future, "the stage of acres"),
        (overstates_its_bound, "bound is above its own plan"),
    ],
)
def test_a_wrong_answer_of_any_method_is_caught(change, words):
    with pytest.raises(SolverError, match=words):
        solve(models.farmer(), Scenarios(), measure=Mean(), method=Tampering(change=change))


def test_a_fault_in_the_extensive_form_is_caught(monkeypatch):
    copy = extensive_form._at_each

    def with_the_best_yields(rows, scenarios, columns, width):
        return copy(rows, np.broadcast_to(scenarios.max(axis=0), scenarios.shape), columns, width)

    monkeypatch.setattr(extensive_form, "_at_each", with_the_best_yields)
    with pytest.raises(SolverError, match="in scenario 1"):
        solve(models.farmer(), Scenarios(), measure=Mean())


def test_a_compiled_model_is_read_once_and_solved_many_times(monkeypatch):
    compiled = compile_model(models.farmer())
    monkeypatch.setattr(reader, "read_form", None)
    results = [solve(compiled, Scenarios(), measure=measure) for measure in (Mean(), None)]
    profits = [result.metrics["objective.profit"] for result in results]
    assert profits == pytest.approx([108_390, 59_950])
