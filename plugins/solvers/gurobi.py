import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from hedgerow.framework import (
    Floats,
    Indices,
    OptionError,
    Program,
    Request,
    Solution,
    Solver,
    SolverError,
    SolverSession,
    Sparse,
    Status,
)

_SIZE_LIMIT_EXCEEDED = 10010
_STATUS = {2: Status.OPTIMAL, 3: Status.INFEASIBLE, 4: Status.UNBOUNDED, 5: Status.UNBOUNDED}
_STATUS |= dict.fromkeys((7, 8, 9, 10, 11, 15, 16, 17), Status.TIME_LIMIT)  # Gurobi's limits


@dataclass(kw_only=True)
class Gurobi(Solver):
    """Gurobi. The licence in its pip package allows 2,000 variables and 2,000 rows."""

    supports_cones = True

    def load(self, program: Program) -> SolverSession:
        try:
            import gurobipy
        except ImportError as error:
            raise SolverError(
                f"Gurobi cannot be imported ({error}). Install gurobipy, or use solver=highs."
            ) from None
        return _Session(gurobipy, program, self.options)


class _Session(SolverSession):
    """Gurobi has no ranged rows, so each row keeps a sense that follows its bounds."""

    def __init__(self, gurobi: Any, program: Program, options: dict[str, Any]) -> None:
        self._gurobi, self._options = (
            gurobi,
            {name.lower(): value for name, value in options.items()},
        )
        self._width = len(program.lower)
        self._is_integer, self._has_cones = bool(program.integer.any()), bool(program.cones)
        self._rows: list[Any] = []
        self._second_sides: dict[int, Any] = {}
        with self._explained():
            # An environment serves one thread at a time, and sessions may run side by side.
            self._environment = gurobi.Env(params={"OutputFlag": 0})
            self._model = gurobi.Model(env=self._environment)
            self._set_options(options)
            kinds = np.where(program.integer, "I", "C")
            self._x = self._model.addMVar(len(kinds), program.lower, program.upper, vtype=kinds)
            self.add_rows(program.matrix, program.row_lower, program.row_upper)
            for cone in program.cones:
                length, vector = self._x[cone[:1]], self._x[cone[1:]]
                self._model.addConstr(vector @ vector <= length @ length)

    def _set_options(self, options: dict[str, Any]) -> None:
        known = {name.lower() for name in dir(self._gurobi.GRB.Param)}
        for name, value in options.items():
            try:
                if name.lower() not in known:
                    raise ValueError
                self._model.setParam(name, value)
            except (self._gurobi.GurobiError, ValueError, TypeError):
                raise OptionError(
                    f"solver.options has {name}={value}, which Gurobi refuses. Look up the name "
                    "and its values in Gurobi's list of parameters."
                ) from None

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except self._gurobi.GurobiError as error:
            if error.errno == _SIZE_LIMIT_EXCEEDED:
                raise SolverError(
                    f"The model, with {self._width:,} variables and {len(self._rows):,} rows, "
                    "is too large for this Gurobi licence. Use solver=highs, or get a full licence."
                ) from None
            raise SolverError(
                f"Gurobi stopped: {error}. Check its licence, or use solver=highs."
            ) from None

    def set_costs(self, costs: Floats, offset: float) -> None:
        self._x.Obj, self._model.ObjCon = costs, offset

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._x[columns].LB, self._x[columns].UB = lower, upper

    def set_row_bounds(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        model, chosen = self._model, [self._rows[row] for row in rows.tolist()]
        only_lower = np.isinf(upper) & np.isfinite(lower)
        senses = np.where(lower == upper, "=", np.where(only_lower, ">", "<"))
        model.setAttr("Sense", chosen, senses.tolist())
        model.setAttr("RHS", chosen, np.where(only_lower, lower, upper).tolist())
        for row in self._second_sides.keys() & set(rows.tolist()):
            model.remove(self._second_sides.pop(row))
        model.update()
        for at in np.flatnonzero((senses == "<") & np.isfinite(lower)).tolist():
            self._second_sides[int(rows[at])] = model.addConstr(
                model.getRow(chosen[at]) >= lower[at]
            )

    def add_rows(self, matrix: Sparse, lower: Floats, upper: Floats) -> None:
        if count := len(lower):
            self._rows += self._model.addMConstr(matrix, self._x, "<", np.zeros(count)).tolist()
            self._model.update()
            self.set_row_bounds(np.arange(len(self._rows) - count, len(self._rows)), lower, upper)

    def solve(self, request: Request) -> Solution:
        tight = request.precise or self._has_cones
        settings = {
            "timelimit": request.time_limit,
            "mipgap": request.gap,
            "mipgapabs": request.absolute_gap,
            "threads": request.threads,
            "intfeastol": 1e-9 if request.precise else 1e-6,
            "feasibilitytol": 1e-9 if tight else 1e-7,
            "barqcpconvtol": 1e-9,
        }

        def poll(model: Any, _: int) -> None:
            if request.should_stop():
                model.terminate()

        with self._explained():
            for name in settings.keys() - self._options.keys():
                self._model.setParam(name, settings[name])
            if self._is_integer:
                self._x.Start = (
                    self._gurobi.GRB.UNDEFINED if request.start is None else request.start
                )
            self._model.optimize(poll)
            return self._solution()

    def _solution(self) -> Solution:
        model = self._model
        status = _STATUS.get(model.Status, Status.FAILED)
        if status not in (Status.OPTIMAL, Status.TIME_LIMIT):
            return Solution(status, message=f"Gurobi reports status {model.Status}")
        if self._is_integer:
            bound = getattr(model, "ObjBound", -math.inf)
            return Solution(
                status,
                self._x.X if model.SolCount else None,
                bound if abs(bound) < 1e100 else -math.inf,
            )
        if status != Status.OPTIMAL:
            return Solution(status)
        duals = None
        if not self._has_cones:
            duals = np.array(model.getAttr("Pi", self._rows) if self._rows else [])
            for row, side in self._second_sides.items():
                duals[row] += side.Pi
        return Solution(status, self._x.X, model.ObjVal, duals)

    def close(self) -> None:
        self._model.dispose()
        self._environment.dispose()
