"""The loop on one of the ordinary families, timed from the Pyomo model on."""

import math
from typing import Any

import numpy as np
from pyomo.repn.plugins import standard_form

from .epsilon_loop import EpsilonLoop, Matrices
from .families import build
from .section import timed

_FORMATS = getattr(standard_form, "StandardFormFormat", None)  # Pyomo 6.9 has a flag instead
_MIXED = {"format": _FORMATS.MIXED_STANDARD_FORM} if _FORMATS else {"mixed_form": True}


def matrices(model: Any) -> Matrices:
    form = standard_form.LinearStandardFormCompiler().write(model, **_MIXED)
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
