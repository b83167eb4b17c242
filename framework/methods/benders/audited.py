"""A program in arrays, solved by the scalar solver with all its checks."""

import numpy as np
from scipy import sparse

from ...arrays import Floats, Mask, Sparse
from ...model.rows import AffineRows
from ...model.uncertain_model import Objective, Parameters, UncertainModel, Variables
from ...subproblem.answers import Answer
from ...subproblem.setup import DETERMINISTIC, Setup
from ...uncertainty.fitted import FittedSet


def solve_audited(
    rows: Sparse, equality: Mask, domains: tuple[Floats, Floats, Mask], costs: Floats, setup: Setup
) -> Answer:
    """Minimise costs · x with `rows` · [1, x] ≤ 0, or = 0. `domains` are bounds and integrality."""
    nothing = np.zeros(0)
    model = UncertainModel(
        variables=Variables.static(["a variable of the master problem"] * len(costs), *domains),
        parameters=Parameters([], [], nothing, nothing, nothing, nothing),
        rows=AffineRows.deterministic(rows),
        equality=equality,
        row_names=["a constraint of the master problem"] * len(equality),
        objectives=(Objective("of the master problem", "min"),),
        objective_rows=AffineRows.deterministic(sparse.csr_array(np.append(0.0, costs)[None])),
    )
    deterministic = Setup(DETERMINISTIC, setup.solver, setup.limits)
    return deterministic.minimise(model, FittedSet.of_nothing(), np.ones(1))
