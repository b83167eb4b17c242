"""Checks of a problem plugin. Pyomo itself verifies the plan, on the model as it was built."""

import math
from tempfile import TemporaryDirectory
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from .. import registry
from ..api import solve
from ..model.problem import Problem
from ..problem_source import ProblemSource
from ..result.result import Result
from ..result.view import PlanView


def builds_the_same_problem_each_time(source: ProblemSource) -> None:
    first, second = (_solved(_built(source), "nominal") for _ in range(2))
    assert first.front.equals(second.front), "Two builds differ. Make any seed an option."


def names_the_files_that_it_reads(source: ProblemSource) -> None:
    _built(source)
    for path in source.inputs():
        assert path.is_file(), f"`inputs` names {path}, which is not a file."


def solves_without_protection(source: ProblemSource) -> None:
    problem = _built(source)
    result = _solved(problem, "nominal")
    assert result.status == "optimal", f"The nominal model is {result.status}. {result.message}"
    model = problem.model.clone()
    result.load(model)
    for name, value in result.uncertainty.centre.items():
        model.find_component(name).set_value(value)
    for row in model.component_data_objects(pyo.Constraint, active=True):
        size = max(1.0, _size(row.body), abs(row.lb or 0), abs(row.ub or 0))
        assert row.slack() >= -1e-5 * size, f"The plan breaks {row.name} by {-row.slack():g}."
    for name, reported in result.points[result.chosen or 0].objectives.items():
        value = pyo.value(model.find_component(name))
        assert math.isclose(value, reported, rel_tol=1e-6, abs_tol=1e-6), (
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
        registry.load("uncertainty", uncertainty)(),
        registry.load("scalarizer", "epsilon_constraint")(grid=0),
        registry.load("solver", "highs")(gap=0.005, threads=1),
    )


def _size(expression: Any) -> float:
    """The largest term, since terms that cancel leave their round-off behind."""
    terms = generate_standard_repn(expression, quadratic=False)
    pairs = zip(terms.linear_coefs, terms.linear_vars, strict=True)
    return max((abs(factor * variable.value) for factor, variable in pairs), default=0.0)
