"""The loop on one of the ordinary families, timed from the Pyomo model on."""

import math
from typing import Any

import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from .epsilon_loop import EpsilonLoop, Matrices
from .families import build
from .section import timed

_MIXED = StandardFormFormat.MIXED_STANDARD_FORM


def matrices(model: Any) -> Matrices:
    form = LinearStandardFormCompiler().write(model, format=_MIXED)
    sides = np.array([side for _, side in form.rows])  # −1 for ≥, 0 for = and 1 for ≤
    lower, upper = np.array([column.bounds for column in form.columns], dtype=float).T
    return Matrices(
        form.c.toarray(),
        np.array(form.c_offset, dtype=float),
        (np.where(np.isnan(lower), -math.inf, lower), np.where(np.isnan(upper), math.inf, upper)),
        np.array([column.is_integer() for column in form.columns]),
        form.A,
        (np.where(sides <= 0, form.rhs, -math.inf), np.where(sides >= 0, form.rhs, math.inf)),
    )


def run(task: dict[str, Any]) -> dict[str, Any]:
    model = build(task)
    answers, usage = timed(lambda: EpsilonLoop(matrices(model), task).run())
    return {"answers": answers, "usage": usage}
