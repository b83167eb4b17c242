import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import highspy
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

_MODEL = highspy.HighsModelStatus
_STATUS = {
    _MODEL.kOptimal: Status.OPTIMAL,
    _MODEL.kInfeasible: Status.INFEASIBLE,
    _MODEL.kUnbounded: Status.UNBOUNDED,
    _MODEL.kUnboundedOrInfeasible: Status.UNBOUNDED,
    _MODEL.kTimeLimit: Status.TIME_LIMIT,
    _MODEL.kIterationLimit: Status.TIME_LIMIT,
    _MODEL.kSolutionLimit: Status.TIME_LIMIT,
    _MODEL.kObjectiveTarget: Status.TIME_LIMIT,
    _MODEL.kInterrupt: Status.TIME_LIMIT,
}
# HiGHS 1.15 does not, so there a pool of threads of the wrong size shows only as a failed run.
_TELLS_POOL_SIZE = hasattr(highspy.Highs, "getThreadSchedulerNumThreads")
# The defaults suit hard MIPs. On easy ones, most of the time goes to what these turn off.
# An older HiGHS ignores those that it does not have.
_FIRST_TRY = {
    "presolve_mode": 2,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 1,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}
_PRIMAL_OR_DUAL = 0  # whichever simplex method the basis is feasible for
_ROWS_PER_ITERATION = 10  # about where the simplex method has taken as long as interior points


@dataclass(kw_only=True)
class Highs(Solver):
    """HiGHS, which is open source and needs no licence."""

    cutoff_options = ("objective_bound",)
    option_aliases: ClassVar[Mapping[str, str]] = {"mip_rel_gap": "gap", "time_limit": "time_limit"}

    def load(self, program: Program) -> SolverSession:
        return _Session(program, self.options)


class _Session(SolverSession):
    def __init__(self, program: Program, options: dict[str, Any]) -> None:
        self._highs = highs = highspy.Highs()
        self._options = options
        self._is_integer = bool(program.integer.any())
        self._columns = np.arange(len(program.lower), dtype=np.int32)
        self._should_stop: Callable[[], bool] = bool
        self._is_polling = False
        highs.setOptionValue("output_flag", False)
        self._defaults = {
            name: highs.getOptionValue(name)[1] for name in (*_FIRST_TRY, "mip_max_nodes")
        }
        for name, value in options.items():
            text = str(value).lower() if isinstance(value, bool) else str(value)
            if highs.setOptionValue(name, text) == highspy.HighsStatus.kError:
                raise OptionError(
                    f"solver.options has {name}={value}, which HiGHS refuses. Look up the name and "
                    "its values in HiGHS's list of options."
                )
        _require(highs.addVars(len(self._columns), program.lower, program.upper), "the bounds")
        self.add_rows(program.matrix, program.row_lower, program.row_upper)
        if self._is_integer:
            kinds = program.integer.astype(np.uint8)
            _require(highs.changeColsIntegrality(len(kinds), self._columns, kinds), "the integers")

    def _listen(self, should_stop: Callable[[], bool]) -> None:
        """A poll takes Python's lock in each iteration, so none is made until one is asked for."""
        highs = self._highs
        if should_stop is not bool and not self._is_polling:
            for event in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
                event.subscribe(self._poll)
            self._is_polling = True
        self._should_stop = should_stop

    def _poll(self, event: Any) -> None:
        if self._should_stop():
            event.interrupt()

    def set_costs(self, costs: Floats, offset: float) -> None:
        _require(self._highs.changeColsCost(len(costs), self._columns, costs), "the costs")
        _require(self._highs.changeObjectiveOffset(offset), "the objective's constant")

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        _require(self._highs.changeColsBounds(len(columns), columns, lower, upper), "the bounds")

    def set_row_bounds(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        _require(self._highs.changeRowsBounds(len(rows), rows, lower, upper), "the rows' bounds")

    def add_rows(self, matrix: Sparse, lower: Floats, upper: Floats) -> None:
        arrays = matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        _require(self._highs.addRows(len(lower), lower, upper, *arrays), "the rows")

    def solve(self, request: Request) -> Solution:
        highs = self._highs
        self._listen(request.should_stop)
        self._set(self._settings(request))
        if self._is_integer and request.start is not None:
            highs.setSolution(len(self._columns), self._columns, request.start)
        for method in self._methods(request):
            if "solver" in method:
                highs.clearSolver()
            self._set(method)
            self._resize_thread_pool()
            if highs.run() == highspy.HighsStatus.kError and not _TELLS_POOL_SIZE:
                highs.resetGlobalScheduler(True)
                highs.run()
            if highs.getModelStatus() != _MODEL.kIterationLimit:
                break
        if highs.getModelStatus() == _MODEL.kObjectiveBound:
            return Solution(Status.CUT_OFF, bound=request.cutoff)
        info = highs.getInfo()
        return replace(self._solution(info), iterations=max(info.simplex_iteration_count, 0))

    def basis(self) -> object | None:
        basis = self._highs.getBasis()
        return basis if basis.valid else None

    def set_basis(self, basis: Any) -> None:
        self._highs.setBasis(basis)  # one that is refused costs only time

    def _resize_thread_pool(self) -> None:
        """The pool of threads outlives a solve, and HiGHS refuses to run on one of another size."""
        highs = self._highs
        wanted = highs.getOptionValue("threads")[1]
        if _TELLS_POOL_SIZE and highs.getThreadSchedulerNumThreads() != wanted:
            highs.resetThreadScheduler(True)

    def _methods(self, request: Request) -> list[dict[str, Any]]:
        """Interior points cannot start from a basis, so the simplex method gets a short try."""
        if not request.interior_points or "solver" in self._options:
            return [{}]
        interior = {"solver": "ipm", "simplex_iteration_limit": highspy.kHighsIInf}
        iterations = self._highs.getNumRow() // _ROWS_PER_ITERATION
        warm = {"simplex_iteration_limit": iterations, "simplex_strategy": _PRIMAL_OR_DUAL}
        return [warm, interior] if self._highs.getBasis().valid else [interior]

    def _set(self, settings: Mapping[str, Any]) -> None:
        """The user's own options stand."""
        for name, value in settings.items():
            if name not in self._options:
                self._highs.setOptionValue(name, value)

    def _settings(self, request: Request) -> dict[str, Any]:
        # The clock of an LP runs on over its re-solves; that of a MIP starts anew.
        spent = 0.0 if self._is_integer else self._highs.getRunTime()
        first_try = _FIRST_TRY | {"mip_max_nodes": request.node_limit}
        return (self._defaults if request.node_limit is None else first_try) | {
            "time_limit": spent + request.time_limit,
            "solver": "choose",
            "simplex_iteration_limit": highspy.kHighsIInf,
            "objective_bound": request.cutoff,
            "threads": request.threads,
            "mip_rel_gap": float(request.gap),
            "mip_abs_gap": float(request.absolute_gap),
            "mip_feasibility_tolerance": 1e-9 if request.precise else 1e-6,
            "primal_feasibility_tolerance": 1e-9 if request.precise else 1e-7,
            "dual_feasibility_tolerance": 1e-9 if request.precise else 1e-7,
        }

    def _solution(self, info: Any) -> Solution:
        highs = self._highs
        ending = highs.getModelStatus()
        status = _STATUS.get(ending, Status.FAILED)
        if status not in (Status.OPTIMAL, Status.TIME_LIMIT):
            return Solution(status, message=f"HiGHS reports '{highs.modelStatusToString(ending)}'")
        found = highs.getSolution()
        if self._is_integer:
            feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
            has_bound = info.mip_node_count >= 0 and info.mip_dual_bound < math.inf
            bound = info.mip_dual_bound if has_bound else -math.inf
            return Solution(status, np.array(found.col_value) if feasible else None, bound)
        if status != Status.OPTIMAL:
            return Solution(status)
        return Solution(
            status,
            np.array(found.col_value),
            info.objective_function_value,
            np.array(found.row_dual),
        )

    def close(self) -> None:
        self._highs.clearCallbacks()
        self._highs.clear()


def _require(status: highspy.HighsStatus, what: str) -> None:
    """HiGHS goes on without what it refuses or drops, and would then solve another model."""
    if status != highspy.HighsStatus.kOk:
        raise SolverError(
            f"HiGHS did not take {what} as given. Look for numbers in the model that are extremely "
            "large or small beside the others."
        )
