import math
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from hedgerow.framework import (
    Floats,
    Indices,
    Program,
    Request,
    Solution,
    Solver,
    SolverError,
    SolverSession,
    Sparse,
    Status,
    check_number,
    option,
)

from .gurobi_environments import borrow, give_back, solver_error, with_secrets_marked

_SIZE_LIMIT_EXCEEDED = 10010
_STATUS = {2: Status.OPTIMAL, 3: Status.INFEASIBLE, 4: Status.UNBOUNDED, 5: Status.UNBOUNDED}
_STATUS |= dict.fromkeys((7, 8, 9, 10, 11, 15, 16, 17), Status.TIME_LIMIT)  # Gurobi's limits


@dataclass(kw_only=True)
class Gurobi(Solver):
    """Gurobi. The licence in its pip package allows 2,000 variables and 2,000 rows."""

    supports_cones = True
    cutoff_options = ("cutoff",)
    option_aliases: ClassVar[Mapping[str, str]] = {"mipgap": "gap", "timelimit": "time_limit"}

    environments: int | None = option(
        None,
        "The most environments that one job holds at once, each of which takes a licence. "
        "By default, one for each worker, so at most one more than `solver.threads`.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("solver.environments", self.environments, 1, whole=True)
        self.options = with_secrets_marked(self.options)

    @property
    def max_workers(self) -> int | None:
        return self.environments

    def load(self, program: Program) -> SolverSession:
        try:
            import gurobipy
        except ImportError as error:
            raise SolverError(
                f"Gurobi cannot be imported ({error}). Install gurobipy, or use solver=highs."
            ) from None
        limit = self.environments or self.threads or os.cpu_count() or 1
        return _Session(gurobipy, program, self.options, limit)


class _Session(SolverSession):
    """Gurobi has no ranged rows, so each row keeps a sense that follows its bounds."""

    def __init__(self, gurobi: Any, program: Program, options: dict[str, Any], limit: int) -> None:
        self._gurobi, self._options = gurobi, options
        self._width = len(program.lower)
        self._is_integer, self._has_cones = bool(program.integer.any()), bool(program.cones)
        self._rows: list[Any] = []
        self._second_sides: dict[int, Any] = {}
        self._model: Any = None
        with self._explained():
            self._environment = borrow(gurobi, options, limit)
        self._is_open = True
        try:
            self._build(program)
        except BaseException:
            self.close()
            raise

    def _build(self, program: Program) -> None:
        with self._in_use():
            self._model = self._gurobi.Model(env=self._environment.env)
            kinds = np.where(program.integer, "I", "C")
            self._x = self._model.addMVar(len(kinds), program.lower, program.upper, vtype=kinds)
            self.add_rows(program.matrix, program.row_lower, program.row_upper)
            for cone in program.cones:
                length, vector = self._x[cone[:1]], self._x[cone[1:]]
                self._model.addConstr(vector @ vector <= length @ length)

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        with self._environment.in_use(), self._explained():
            yield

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
            raise solver_error(error, self._options) from None

    def set_costs(self, costs: Floats, offset: float) -> None:
        with self._in_use():
            self._x.Obj, self._model.ObjCon = costs, offset

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        with self._in_use():
            self._x[columns].LB, self._x[columns].UB = lower, upper

    def set_row_bounds(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        model, chosen = self._model, [self._rows[row] for row in rows.tolist()]
        only_lower = np.isinf(upper) & np.isfinite(lower)
        senses = np.where(lower == upper, "=", np.where(only_lower, ">", "<"))
        with self._in_use():
            model.setAttr("Sense", chosen, senses.tolist())
            model.setAttr("RHS", chosen, np.where(only_lower, lower, upper).tolist())
            for row in self._second_sides.keys() & set(rows.tolist()):
                model.remove(self._second_sides.pop(row))
            model.update()
            for at in np.flatnonzero((senses == "<") & np.isfinite(lower)).tolist():
                side = model.addConstr(model.getRow(chosen[at]) >= lower[at])
                self._second_sides[int(rows[at])] = side

    def add_rows(self, matrix: Sparse, lower: Floats, upper: Floats) -> None:
        first, count = len(self._rows), len(lower)
        if not count:
            return
        with self._in_use():
            self._rows += self._model.addMConstr(matrix, self._x, "<", np.zeros(count)).tolist()
            self._model.update()
            self.set_row_bounds(np.arange(first, first + count), lower, upper)

    def solve(self, request: Request) -> Solution:
        deadline = time.monotonic() + request.time_limit
        tight = request.precise or self._has_cones
        settings = {
            "mipgap": request.gap,
            "mipgapabs": request.absolute_gap,
            "threads": request.threads,
            "intfeastol": 1e-9 if request.precise else 1e-6,
            "feasibilitytol": 1e-9 if tight else 1e-7,
            "optimalitytol": 1e-9 if request.precise else 1e-6,
            "integralityfocus": int(request.precise),
            "barqcpconvtol": 1e-9,
        }

        def poll(model: Any, _: int) -> None:
            if request.should_stop():
                model.terminate()

        with self._in_use():
            # Another thread may have held the environment for a part of the time.
            settings["timelimit"] = max(0.0, deadline - time.monotonic())
            for name in settings.keys() - {name.lower() for name in self._options}:
                self._model.setParam(name, settings[name])
            if self._is_integer:
                self._x.Start = (
                    self._gurobi.GRB.UNDEFINED if request.start is None else request.start
                )
            self._model.optimize(poll)
            return replace(self._solution(), iterations=int(self._model.IterCount))

    def basis(self) -> object | None:
        """There is none after a barrier method without crossover."""
        with self._in_use(), suppress(self._gurobi.GurobiError, AttributeError):
            return self._x.VBasis, self._model.getAttr("CBasis", self._model.getConstrs())
        return None

    def set_basis(self, basis: Any) -> None:
        of_variables, of_rows = basis
        with self._in_use():
            self._model.update()
            if len(rows := self._model.getConstrs()) == len(of_rows):
                self._x.VBasis = of_variables
                self._model.setAttr("CBasis", rows, of_rows)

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
        if not self._is_open:
            return
        self._is_open = False
        try:
            if self._model is not None:
                with self._in_use():
                    self._model.dispose()
        finally:
            give_back(self._environment)
