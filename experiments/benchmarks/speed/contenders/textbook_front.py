"""The textbook loop: each subproblem is a new HiGHS MIP, on the model as Hedgerow scales it.

It sets the gap, the time limit and one thread, and leaves every other option at its default. It
solves the payoff table stage by stage, and then each cell of Hedgerow's grid.
"""

import math
import time
from collections.abc import Iterator
from itertools import product
from typing import Any, NoReturn

import highspy
import numpy as np

from hedgerow.framework import Floats
from hedgerow.framework.api import CHAIN
from hedgerow.framework.data.observations import sample_values
from hedgerow.framework.model.compile import compile_problem
from hedgerow.framework.reformulate.chain import Reformulated
from hedgerow.framework.reformulate.scaling import loadable
from hedgerow.framework.solver.engine import cost_factor
from hedgerow.framework.uncertainty.fit import fit

from .network import robust_network, tables

_REWARD = 1e-3  # for slack, as in `epsilon_constraint`
_ROUND_OFF = 1e-9


def run(task: dict[str, Any]) -> list[dict[str, Any]]:
    """For each subproblem: the weights and caps that it had in Hedgerow, and the loop's answer."""
    model, table = _scaled_model(task["network"]), np.array(task["payoff_table"])
    count = len(table)
    names = [objective.name for objective in model.stated.objectives]
    answers = []

    def ask(name: str, weights: Floats, caps: Floats, our_caps: Floats) -> Any:
        answer = _minimise(model, weights, caps, task)
        answers.append(answer | {"name": name, "weights": [*weights], "caps": [*our_caps]})
        print(answers[-1], flush=True)
        return answer["values"]

    for first in range(count):
        held, ours, values = np.full(count, math.inf), np.full(count, math.inf), None
        for k in [first, *(k for k in range(count) if k != first)]:
            name = f"the best {names[first]}" + (f", then {names[k]}" if k != first else "")
            values = ask(name, np.eye(count)[k], held, ours) or values
            if values is not None:
                held[k] = values[k] + _ROUND_OFF * abs(values[k])
            ours[k] = table[first, k]
    for cell, weights, caps in _cells(table, task["grid"]):
        ask(f"cell {cell}", weights, caps, caps)
    return answers


def _cells(table: Floats, grid: int) -> Iterator[tuple[tuple[int, ...], Floats, Floats]]:
    worst, ranges = table.max(axis=0), np.ptp(table, axis=0)
    scales = np.where(ranges > 0, ranges, np.maximum(np.abs(worst), 1.0))
    weights = np.append(1.0, _REWARD * scales[0] / scales[1:])
    for cell in product(*(range(grid if spread else 1) for spread in ranges[1:])):
        shares = np.array([0, *cell]) / grid
        yield cell, weights, np.where(shares > 0, worst - shares * ranges, math.inf)


def _scaled_model(network: dict[str, Any]) -> Reformulated:
    def no_pilot(*_: object) -> NoReturn:
        raise NotImplementedError("The loop takes only sets that need no pilot plan.")

    problem, uncertainty = robust_network(tables(network))
    model, samples = compile_problem(problem), None
    if problem.samples is not None:
        samples = sample_values(problem.samples, model.parameters, "samples")
    return CHAIN.apply(model, fit(uncertainty, model.parameters, samples, no_pilot))


def _minimise(
    model: Reformulated, weights: Floats, caps: Floats, task: dict[str, Any]
) -> dict[str, Any]:
    started, count = time.process_time(), len(weights)
    scaled, constants = model.scaled, np.asarray(model.stated.constants)
    epsilon = np.append(caps, np.full(len(constants) - count, math.inf)) - constants
    program = loadable(scaled.bounded(epsilon))
    matrix, costs = program.matrix, weights @ scaled.costs[:count]
    factor, columns = cost_factor(costs), np.arange(len(costs), dtype=np.int32)

    highs = highspy.Highs()
    arrays = matrix.nnz, matrix.indptr, matrix.indices, matrix.data
    statuses = [
        highs.setOptionValue("output_flag", False),
        highs.setOptionValue("threads", 1),
        highs.setOptionValue("mip_rel_gap", task["gap"]),
        highs.setOptionValue("time_limit", task["time_limit"]),
        highs.addVars(len(costs), program.lower, program.upper),
        highs.addRows(matrix.shape[0], program.row_lower, program.row_upper, *arrays),
        highs.changeColsIntegrality(len(costs), columns, program.integer.astype(np.uint8)),
        highs.changeColsCost(len(costs), columns, factor * costs),
        highs.changeObjectiveOffset(factor * weights @ constants[:count]),
    ]
    if any(status != highspy.HighsStatus.kOk for status in statuses):
        raise RuntimeError(f"HiGHS did not take the model as given: {statuses}")
    highs.run()
    values = None
    if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        values = (scaled.costs @ highs.getSolution().col_value + constants)[:count].tolist()
    return {
        "values": values,
        "status": highs.modelStatusToString(highs.getModelStatus()),
        "timed_out": highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit,
        "seconds": time.process_time() - started,
    }
