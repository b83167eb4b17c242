"""Building the Pyomo model, and then `solve` up to the moment when it loads a solver."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn

import pyomo.environ as pyo

from hedgerow.framework import Problem, Program, Solver, UncertaintySet, solve
from hedgerow.plugins.uncertainty import Budget

from .network import robust_network, tables
from .section import usage_of


class _Loaded(BaseException):
    """Carries the number of entries in the matrix out of `solve`."""


@dataclass(kw_only=True)
class _Stop(Solver):
    def load(self, program: Program) -> NoReturn:
        raise _Loaded(program.matrix.nnz)


def run(task: dict[str, Any]) -> dict[str, Any]:
    build: Callable[[], tuple[Problem, UncertaintySet]]
    if "packing" in task:
        build = partial(_packing, task["packing"])
    else:
        build = partial(robust_network, tables(task["network"]))
    answer: dict[str, Any] = {}

    def to_matrices() -> None:
        try:
            solve(*build(), solver=_Stop(threads=1))
        except _Loaded as loaded:
            answer["entries"] = loaded.args[0]

    answer["usage"] = usage_of(to_matrices, task.get("traced", False))
    if task.get("solve"):
        answer["optimum"] = solve(*build()).points[0].objectives["profit"]
    return answer


def _packing(data: dict[str, Any]) -> tuple[Problem, UncertaintySet]:
    m, items = pyo.ConcreteModel(), range(len(data["profits"]))
    m.x = pyo.Var(items, bounds=(0, 1))
    m.u = pyo.Param(items, initialize=1.0, mutable=True)

    def room(m: Any, i: int) -> Any:
        terms = zip(data["coefficients"][i], data["columns"][i], strict=True)
        return sum(a * m.u[j] * m.x[j] for a, j in terms) <= data["limits"][i]

    m.room = pyo.Constraint(range(len(data["limits"])), rule=room)
    m.profit = pyo.Objective(expr=sum(data["profits"][j] * m.x[j] for j in items), sense=-1)
    return Problem(m, [m.u], deviation=data["deviation"]), Budget(gamma=data["gamma"])
