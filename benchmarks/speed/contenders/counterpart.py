"""Hedgerow's scaled counterpart of a problem, for a contender that calls HiGHS itself."""

from typing import NoReturn

import numpy as np

from hedgerow.framework import Problem, UncertaintySet
from hedgerow.framework.api import CHAIN
from hedgerow.framework.data.observations import sample_values
from hedgerow.framework.io.pyomo.compile import compile_problem
from hedgerow.framework.reformulate.scaling import loadable
from hedgerow.framework.solver.engine import cost_factor
from hedgerow.framework.uncertainty.fit import fit

from .epsilon_loop import Matrices


def counterpart(problem: Problem, uncertainty: UncertaintySet) -> Matrices:
    def no_pilot(*_: object) -> NoReturn:
        raise NotImplementedError("This takes only sets that need no pilot plan.")

    model, samples = compile_problem(problem), None
    if problem.samples is not None:
        samples = sample_values(problem.samples, model.parameters, "samples")
    reformulated = CHAIN.apply(model, fit(uncertainty, model.parameters, samples, no_pilot))
    program, count = loadable(reformulated.scaled), len(model.objectives)
    objectives = reformulated.scaled.costs[:count]
    rows = np.flatnonzero(np.isfinite(program.row_upper))  # without the open ε-bounds
    return Matrices(
        objectives,
        np.asarray(reformulated.stated.constants)[:count],
        (program.lower, program.upper),
        program.integer,
        program.matrix[rows],
        (program.row_lower[rows], program.row_upper[rows]),
        cost_scale=np.array([cost_factor(costs) for costs in objectives]),
        row_scale=reformulated.scaled.row_factors[reformulated.scaled.epsilon_rows[:count]],
    )
