"""A point as the object that Pyomo's solvers return, which some frameworks read."""

from pyomo.core import maximize, minimize
from pyomo.opt import SolverResults, SolverStatus, TerminationCondition

from .record import Record


def solver_results(result: Record, point: int) -> SolverResults:
    """The status and the first objective's value. Like Pyomo's after a load, it has no solution."""
    first, own = result.objectives[0], result.points[point]
    is_optimal = result.status == "optimal" or own.proven
    results = SolverResults()
    results.solver.name = "hedgerow"
    results.solver.status = SolverStatus.ok if is_optimal else SolverStatus.aborted
    results.solver.termination_condition = (
        TerminationCondition.optimal if is_optimal else TerminationCondition.feasible
    )
    results.solver.termination_message = result.message
    results.solver.wallclock_time = result.metrics.get("seconds")
    results.problem.sense = minimize if first.sense == "min" else maximize
    results.problem.number_of_objectives = len(result.objectives)
    results.problem.number_of_variables = len(result._plans.variables)
    # A point's gap is that of its subproblem, so only a closed one bounds the first objective.
    value = own.objectives[first.name]
    if first.sense == "min" or own.gap == 0:
        results.problem.upper_bound = value
    if first.sense == "max" or own.gap == 0:
        results.problem.lower_bound = value
    return results
