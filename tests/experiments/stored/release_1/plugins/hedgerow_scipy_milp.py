import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse

from hedgerow.framework import Program, Request, Solution, Solver, SolverSession, Status, option

STATUS = {0: Status.OPTIMAL, 1: Status.TIME_LIMIT, 2: Status.INFEASIBLE, 3: Status.UNBOUNDED}


@dataclass(kw_only=True)
class ScipyMilp(Solver):
    """SciPy's `milp`, which starts anew at each solve."""

    presolve: bool = option(True, "Whether to simplify each program first.")

    def load(self, program: Program) -> SolverSession:
        return Session(program, {"presolve": self.presolve, **self.options})


class Session(SolverSession):
    def __init__(self, program, options):
        self.matrix, self.integer, self.options = program.matrix, program.integer, options
        self.bounds = np.array([program.lower, program.upper])
        self.row_bounds = np.array([program.row_lower, program.row_upper])
        self.costs, self.offset = np.zeros(len(program.lower)), 0.0

    def set_costs(self, costs, offset):
        self.costs, self.offset = costs, offset

    def set_bounds(self, columns, lower, upper):
        self.bounds[:, columns] = lower, upper

    def set_row_bounds(self, rows, lower, upper):
        self.row_bounds[:, rows] = lower, upper

    def add_rows(self, matrix, lower, upper):
        self.matrix = sparse.vstack([self.matrix, matrix], format="csr")
        self.row_bounds = np.hstack([self.row_bounds, [lower, upper]])

    def solve(self, request: Request) -> Solution:
        # The offset is the cost of one more variable, fixed at 1, so that the gap counts it.
        rows = sparse.hstack([self.matrix, sparse.csr_array((self.matrix.shape[0], 1))])
        found = optimize.milp(
            np.append(self.costs, self.offset),
            integrality=np.append(self.integer, False),
            bounds=optimize.Bounds(*np.hstack([self.bounds, [[1], [1]]])),
            constraints=optimize.LinearConstraint(rows, *self.row_bounds),
            options={"mip_rel_gap": request.gap, "time_limit": request.time_limit, **self.options},
        )
        either = "unbounded or infeasible" in found.message
        status = Status.UNBOUNDED if either else STATUS.get(found.status, Status.FAILED)
        if found.x is None:
            return Solution(status, message=found.message)
        if self.integer.any():
            return Solution(status, found.x[:-1], found.mip_dual_bound)
        return Solution(status, found.x[:-1], found.fun if found.success else -math.inf)
