"""Gurobi's environments and licences. No test lets it reach a licence or compute server."""

import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import gurobipy
import numpy as np
import pytest
from facility_location import facility_location, least_cost
from scipy import sparse

from hedgerow.framework import OptionError, Problem, Program, Request, SolverError, solve
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.solvers import Gurobi
from hedgerow.plugins.uncertainty import Nominal

SECRET = "Zq7hunter"
SITES = {
    "WLS": {"WLSAccessID": "a1-b2", "WLSSecret": SECRET, "LicenseID": 7},
    "token server": {"TokenServer": "127.0.0.1", "TSPort": 1, "ServerPassword": SECRET},
    "Compute Server": {"ComputeServer": "127.0.0.1:1", "CSAPISecret": SECRET},
}
ONE = np.ones(1)
AT_LEAST_2 = Program(sparse.csr_array([[1.0]]), 2 * ONE, 9 * ONE, 0 * ONE, 9 * ONE, ONE > 0)


@pytest.fixture
def seats(monkeypatch):
    """Counts started environments, and keeps a site's parameters from the real ones."""
    site_parameters = {name for options in SITES.values() for name in options}

    class Env(gurobipy.Env):
        taken, most, at_start, refusal = 0, 0, None, None

        def __init__(self, empty=False):
            assert empty, "It would start before its parameters are set."
            super().__init__(empty=True)
            self._given, self._has_seat = {}, False

        def setParam(self, name, value):
            self._given[name] = value
            if name not in site_parameters:
                super().setParam(name, value)

        def start(self):
            if Env.refusal:
                raise gurobipy.GurobiError(10009, Env.refusal)
            Env.at_start, self._has_seat = dict(self._given), True
            Env.taken += 1
            Env.most = max(Env.most, Env.taken)
            return super().start()

        def dispose(self):
            Env.taken -= self._has_seat
            self._has_seat = False
            super().dispose()

    monkeypatch.setattr(gurobipy, "Env", Env)
    return Env


def least(session, request=None):
    session.set_costs(ONE, 0.0)
    return session.solve(request or Request()).values[0]


@pytest.mark.parametrize("site", SITES)
def test_a_sites_settings_are_given_before_the_environment_starts(site, seats):
    with closing(Gurobi(options=SITES[site] | {"OutputFlag": 1}).load(AT_LEAST_2)) as session:
        assert least(session) == 2
    assert seats.at_start == SITES[site] | {"OutputFlag": 0}


def test_a_compute_server_that_is_down_is_reported_without_its_password():
    with socket.socket() as ours:  # bound, so that nobody else can answer there
        ours.bind(("127.0.0.1", 0))
        options = {"ComputeServer": f"127.0.0.1:{ours.getsockname()[1]}", "ServerTimeout": 1}
        with pytest.raises(SolverError, match=r"127\.0\.0\.1.*solver=highs") as raised:
            Gurobi(options=options | {"ServerPassword": SECRET}).load(AT_LEAST_2)
    assert SECRET not in str(raised.value)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "most"),
    [
        ({"threads": 1}, 1),
        ({"threads": 4, "environments": 1}, 1),
        ({"threads": 4, "environments": 2}, 2),
    ],
)
def test_a_front_holds_no_more_environments_than_allowed(options, most, seats):
    model = facility_location(0, sites=32, clients=6)
    problem = Problem(model, objectives=["cost", "distance"])
    result = solve(problem, Nominal(), EpsilonConstraint(grid=4), Gurobi(gap=0, **options))
    assert (seats.most, seats.taken) == (most, 0)
    assert result.status == "optimal"
    assert result.metrics["ideal.cost"] == pytest.approx(least_cost(model))


def test_threads_take_turns_at_an_environment_that_they_share(seats):
    inside, together = set(), []

    def note_company():
        inside.add(threading.get_ident())
        time.sleep(0.001)
        together.append(len(inside))
        inside.discard(threading.get_ident())
        return False

    def solve_and_close(session):
        with closing(session):
            return least(session, Request(should_stop=note_company))

    sessions = [Gurobi().load(AT_LEAST_2) for _ in range(3)]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(solve_and_close, sessions)) == [2, 2, 2]
    assert (max(together), seats.most, seats.taken) == (1, 1, 0)


def test_no_secret_is_shown(seats, capfd):
    solver = Gurobi(options=SITES["WLS"])
    assert SECRET not in f"{solver} {solver!r} {solver.options} {replace(solver, gap=0)}"
    assert solver.options["WLSSecret"] == SECRET

    with pytest.raises(OptionError, match=r"WLSScret=\*\*\*"):
        Gurobi(options={"WLSScret": SECRET}).load(AT_LEAST_2)
    logged = Gurobi(options={"WorkerPassword": SECRET, "OutputFlag": 1})
    with closing(logged.load(AT_LEAST_2)) as session:
        least(session)
    log = capfd.readouterr().out
    assert "Optimal solution" in log and SECRET not in log

    seats.refusal = f"The key {SECRET} is not valid"
    with pytest.raises(SolverError, match=r"The key \*\*\* is not valid"):
        solver.load(AT_LEAST_2)
    assert seats.taken == 0


def test_a_password_may_be_all_digits():
    with closing(Gurobi(options={"WorkerPassword": 1234}).load(AT_LEAST_2)) as session:
        assert least(session) == 2


def test_an_expired_licence_has_a_remedy(seats):
    seats.refusal = "License expired 2026-11-23"
    with pytest.raises(SolverError, match="pip install --upgrade gurobipy"):
        Gurobi().load(AT_LEAST_2)


def test_a_precise_request_tightens_every_tolerance():
    with closing(Gurobi().load(AT_LEAST_2)) as session:
        params = session._model.Params
        least(session, Request(precise=True))
        assert {params.OptimalityTol, params.FeasibilityTol, params.IntFeasTol} == {1e-9}
        assert params.IntegralityFocus == 1
        least(session)
        assert (params.OptimalityTol, params.IntegralityFocus) == (1e-6, 0)
