"""Stating the model in RSOME, and then `do_math`, which gives the solver's matrices.

A row sees only the budget set's projection on its own parameters, which is a budget set again.
A user who knows that can give RSOME small sets, and gets the same optimum.
"""

from importlib import import_module
from typing import Any

import numpy as np

from .section import usage_of


def run(task: dict[str, Any]) -> dict[str, Any]:
    data: dict[str, Any] = {
        key: np.array(value) if isinstance(value, list) else value for key, value in task.items()
    }
    model: Any = None

    def to_matrices() -> None:
        nonlocal model
        model = _model(**data)
        model.do_math()

    usage = usage_of(to_matrices)
    model.solve(display=False)
    return {"usage": usage, "optimum": model.get(), "entries": model.do_math().linear.nnz}


def _model(
    columns: Any,
    coefficients: Any,
    limits: Any,
    profits: Any,
    deviation: float,
    gamma: float,
    form: str,
) -> Any:
    rsome = import_module("rsome")
    model = import_module("rsome.ro").Model()
    x = model.dvar(len(profits))
    z = model.rvar(len(profits) if form == "same_set" else columns.shape[1])
    budget = (rsome.norm(z, np.inf) <= 1, rsome.norm(z, 1) <= gamma)
    u = 1 + deviation * z
    model.st(x >= 0, x <= 1)
    rows = zip(coefficients, columns, limits, strict=True)
    if form == "same_set":
        # As the model's default set, and row by row: one array of rows is several times slower.
        model.maxmin(profits @ x, budget)
        model.st([u[used] @ (row * x[used]) <= limit for row, used, limit in rows])
        return model
    model.max(profits @ x)
    if form == "set_for_each_row":
        model.st([(u @ (row * x[used]) <= limit).forall(budget) for row, used, limit in rows])
    else:
        model.st(((coefficients * x[columns]) @ u <= limits).forall(budget))
    return model
