"""A problem plugin with a closed form, which misbehaves on request.

The least x with share · x ≥ need, for a share of 1 ± 0.2, is need / (1 − 0.2 · scale) under a box.
It hangs until there is a file `go on`, and adds a line to the file $TOY_LOG each time it is built.
"""

import os
import time
import warnings
from dataclasses import dataclass
from pathlib import Path

import pyomo.environ as pyo

from hedgerow.framework import (
    DataError,
    HedgerowWarning,
    ObjectiveScalarizer,
    Problem,
    ProblemSource,
    option,
)

TOY = "problem._target_=toy_problem.Toy"
# A front whose two ends are found at once, and whose tracing then waits for the file `go on`.
STALLING = ("problem._target_=toy_problem.TwoSided", "scalarizer._target_=toy_problem.Stalling")
TOY_PATH = {"PYTHONPATH": str(Path(__file__).parent)}


@dataclass(kw_only=True)
class Toy(ProblemSource):
    need: float = option(8.0, "What must arrive. Beyond 100 there is no plan.")
    fault: str = option("none", "none, data, bug, crash, hang, note or view.")

    def build(self):
        if log := os.environ.get("TOY_LOG"):
            with Path(log).open("a") as file:
                print(self.need, self.fault, file=file)
        if self.fault == "data":
            raise DataError("The toy's table is missing.")
        if self.fault == "bug":
            raise KeyError("oops")
        if self.fault == "crash":
            os._exit(9)
        if self.fault.startswith("hang"):
            Path("hanging").write_text(str(os.getpid()))
            wait_for_file(Path("go on"))
        if self.fault == "note":
            for _ in range(2):
                warnings.warn("A column is ignored.", HedgerowWarning, stacklevel=1)
        model = pyo.ConcreteModel()
        model.share = pyo.Param(initialize=1.0, mutable=True)
        model.x = pyo.Var(bounds=(0, 100))
        model.enough = pyo.Constraint(expr=model.share * model.x >= self.need)
        model.cost = pyo.Objective(expr=model.x)
        return Problem(model, [model.share], deviation=0.2)

    def view(self, problem, result):
        if self.fault == "view":
            raise KeyError("oops")
        return super().view(problem, result)


@dataclass(kw_only=True)
class TwoSided(Toy):
    def build(self):
        problem = super().build()
        problem.model.stock = pyo.Objective(expr=problem.model.x, sense=pyo.maximize)
        return problem


@dataclass(kw_only=True)
class Stalling(ObjectiveScalarizer):
    def trace(self, gateway):
        Path(f"stalling {os.getpid()}").touch()
        wait_for_file(Path("go on").absolute())


def stalling(folder):
    """The processes that have found their first points."""
    return [int(path.name.split()[1]) for path in folder.glob("stalling *")]


def wait_for_file(path):
    for _ in range(1800):
        if path.exists():
            return
        time.sleep(0.1)
