"""The truth about a file: edit its numbers, run it plainly at each vertex of the box, and solve.

The robust problem is one LP that holds the constraints of every vertex, and minimises the largest
of their objectives. That is exact, because each constraint of these files is tightest at a vertex.
"""

import contextlib
import io
import itertools
import sys
import warnings
from collections.abc import Mapping
from types import ModuleType
from typing import Any
from unittest import mock

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.repn import generate_standard_repn
from scipy.optimize import linprog

from .recipes import Recipe

Linear = dict[str, float]  # coefficients by variable, and the constant under ""


def run_plainly(modules: Mapping[str, str]) -> Any:
    """The model that the last of these modules makes, or gives to a solver."""
    solved: list[Any] = []
    solver = mock.Mock(solve=solved.append)
    with (
        mock.patch.object(pyo, "SolverFactory", lambda _: solver),
        contextlib.redirect_stdout(io.StringIO()),
        LoggingIntercept(io.StringIO(), "pyomo"),
        warnings.catch_warnings(action="ignore"),
        contextlib.ExitStack() as imported,
    ):
        for name, text in modules.items():
            module = sys.modules[name] = ModuleType("__main__")
            imported.callback(sys.modules.pop, name)
            exec(compile(text, f"{name}.py", "exec"), vars(module))
        if solved:
            return solved[0]
        return module.model if hasattr(module, "model") else module.build_model()


class Truth:
    """A file's constraints, each as an expression that is at most 0, and its robust optimum."""

    def __init__(self, recipe: Recipe) -> None:
        self._constraints: list[Linear] = []
        self._objectives: list[Linear] = []
        for vertex in itertools.product(*recipe.ranges()):
            self._read(run_plainly(recipe.modules(vertex)))
        self.optimum = self._solve()

    def violation(self, plan: Mapping[str, float]) -> float:
        """The most by which the plan breaks a constraint, as a share of its constant."""
        return max(_at(each, plan) / max(1, abs(each[""])) for each in self._constraints)

    def cost(self, plan: Mapping[str, float]) -> float:
        return max(_at(objective, plan) for objective in self._objectives)

    def _read(self, model: Any) -> None:
        self._objectives.append(_linear(model.cost.expr))
        limited = [(var, var) for var in model.component_data_objects(pyo.Var)]
        limited += [(each, each.body) for each in model.component_data_objects(pyo.Constraint)]
        for limits, body in limited:
            if limits.lb is not None:
                self._constraints.append(_linear(limits.lb - body))
            if limits.ub is not None:
                self._constraints.append(_linear(body - limits.ub))

    def _solve(self) -> float:
        rows = self._constraints + [each | {"worst": -1.0} for each in self._objectives]
        names = sorted({name for row in rows for name in row if name})
        matrix = np.array([[row.get(name, 0.0) for name in names] for row in rows])
        cost = [float(name == "worst") for name in names]
        answer = linprog(cost, matrix, [-row[""] for row in rows], bounds=(None, None))
        if answer.status != 0:
            raise ArithmeticError(f"The reference found no optimum: {answer.message}")
        return float(answer.fun)


def _linear(expression: Any) -> Linear:
    form = generate_standard_repn(expression)
    names = (variable.name for variable in form.linear_vars)
    return dict(zip(names, map(float, form.linear_coefs), strict=True)) | {"": float(form.constant)}


def _at(linear: Linear, plan: Mapping[str, float]) -> float:
    return sum(factor * (plan[name] if name else 1) for name, factor in linear.items())
