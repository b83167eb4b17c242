"""Checks of a problem plugin. Pyomo itself verifies the plan, on the model as it was built."""

import math
from dataclasses import replace
from tempfile import TemporaryDirectory
from typing import Any, cast

import pandas as pd
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from ..api import load_plugin, solve
from ..data.drawing import draw_samples
from ..io.pyomo.compile import built, with_first_objective
from ..io.pyomo.per_scenario.sources import ScenarioSource
from ..io.pyomo.problem import Problem
from ..problem_source import ProblemSource
from ..result.result import Result
from ..result.view import PlanView

_GAP = 0.005


def builds_the_same_problem_each_time(source: ProblemSource) -> None:
    first, second = (_solved(_built(source), "nominal") for _ in range(2))
    assert first.front.equals(second.front), "Two builds differ. Make any seed an option."


def names_the_files_that_it_reads(source: ProblemSource) -> None:
    _built(source)
    for path in source.inputs():
        assert path.is_file(), f"`inputs` names {path}, which is not a file."


def solves_without_protection(source: ProblemSource) -> None:
    problem = built(draw_samples(_built(source)))
    tolerance = 1e-6
    if _has_separate_models(problem):  # its model is that of the first scenario
        samples = cast("pd.DataFrame", problem.samples).drop(columns=problem.probability)
        problem = replace(problem, samples=samples[:1], test_samples=None, probability=None)
    if problem.has_stages:
        # The recourse is solved for again, which settles only one objective, and that to the gap.
        problem, tolerance = with_first_objective(problem), _GAP
    result = _solved(problem, "nominal")
    if not all(_is_settable(problem.model, name) for name in result.uncertainty.centre.index):
        # Plain data cannot be set in a built model, so the plan is made for the model's own.
        undated = replace(problem, date=None, covariates=(), probability=None)
        result = _solved(replace(undated, samples=None, test_samples=None, deviation=0), "nominal")
    assert result.status == "optimal", f"The nominal model is {result.status}. {result.message}"
    model, centre = problem.model.clone(), result.uncertainty.centre
    result.load(model, at=centre.to_dict() if problem.has_stages else None)
    for name, value in centre.items():
        if _is_settable(model, str(name)):
            model.find_component(name).set_value(value)
    for row in model.component_data_objects(pyo.Constraint, active=True):
        size = max(1.0, _size(row.body), abs(row.lb or 0), abs(row.ub or 0))
        assert row.slack() >= -1e-5 * size, f"The plan breaks {row.name} by {-row.slack():g}."
    for name, reported in result.points[result.chosen or 0].objectives.items():
        value = pyo.value(model.find_component(name))
        assert math.isclose(value, reported, rel_tol=tolerance, abs_tol=1e-6), (
            f"{name} is reported as {reported}, and Pyomo gives {value}."
        )


def can_be_made_robust(source: ProblemSource) -> None:
    """Its uncertain parameters have samples or deviations, and stand in no equality."""
    result = _solved(_built(source), "box")
    assert result.status in ("optimal", "infeasible"), f"It is {result.status}. {result.message}"


def shows_a_plan_that_can_be_saved(source: ProblemSource) -> None:
    problem = _built(source)
    result = _solved(problem, "nominal")
    view = source.view(problem, result)
    assert isinstance(view, PlanView), f"`view` gave a {type(view).__name__}, not a PlanView."
    with TemporaryDirectory() as folder:
        result.with_view(view).save(folder)
        assert Result.open(folder).view.tables.keys() == view.tables.keys(), "A table was lost."


CHECKS = (
    builds_the_same_problem_each_time,
    names_the_files_that_it_reads,
    solves_without_protection,
    can_be_made_robust,
    shows_a_plan_that_can_be_saved,
)


def _built(source: ProblemSource) -> Problem:
    problem = source.build()
    assert isinstance(problem, Problem), f"`build` gave a {type(problem).__name__}, not a Problem."
    return problem


def _solved(problem: Problem, uncertainty: str) -> Result:
    """The payoff table and the balanced plan, which use every objective."""
    return solve(
        problem,
        load_plugin("uncertainty", "scenarios" if _has_separate_models(problem) else uncertainty),
        load_plugin("scalarizer", "epsilon_constraint", grid=0),
        load_plugin("solver", "highs", gap=_GAP, threads=1),
    )


def _has_separate_models(problem: Problem) -> bool:
    """Such a problem takes no set but its own scenarios."""
    return problem._origin is not None and isinstance(problem._origin.builder, ScenarioSource)


def _is_settable(model: Any, name: str) -> bool:
    component = model.find_component(name)
    return hasattr(component, "set_value") and not component.is_constant()


def _size(expression: Any) -> float:
    """The largest term, since terms that cancel leave their round-off behind."""
    terms = generate_standard_repn(expression, quadratic=False)
    pairs = zip(terms.linear_coefs, terms.linear_vars, strict=True)
    return max((abs(factor * variable.value) for factor, variable in pairs), default=0.0)
