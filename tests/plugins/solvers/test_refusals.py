import pytest
from facility_location import facility_location

from hedgerow.framework import OptionError, Problem, SolverError, solve
from hedgerow.plugins.solvers import Gurobi, Highs
from hedgerow.plugins.uncertainty import Nominal


def solved(solver, **size):
    return solve(
        Problem(facility_location(0, **size), objectives=["cost"]), Nominal(), solver=solver
    )


def test_a_model_past_gurobis_licence_names_highs():
    import gurobipy

    with (
        gurobipy.Env(params={"OutputFlag": 0}) as environment,
        gurobipy.Model(env=environment) as model,
    ):
        model.addVars(2500)
        try:
            model.optimize()
            pytest.skip("this Gurobi has a full licence")
        except gurobipy.GurobiError:
            pass
    with pytest.raises(SolverError, match=r"too large for this Gurobi licence.*solver=highs"):
        solved(Gurobi(), sites=30, clients=80)


@pytest.mark.parametrize("solver", [Highs, Gurobi])
def test_an_unknown_option_is_refused_by_name(solver):
    with pytest.raises(OptionError, match="no_such_thing=1"):
        solved(solver(options={"no_such_thing": 1}))


@pytest.mark.parametrize(
    "solver",
    [Highs(options={"time_limit": 0}), Gurobi(options={"TimeLimit": 0}), Highs(time_limit=0)],
)
def test_running_out_of_time_is_never_read_as_infeasible(solver):
    result = solved(solver)
    assert (result.status, result.chosen) == ("time_limit", None)
    assert "solver.time_limit" in result.message
