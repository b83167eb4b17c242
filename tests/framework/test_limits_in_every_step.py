"""The time limit, Ctrl-C and progress work before the first solve too. No test here is timed."""

import signal
import threading
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from hedgerow.framework import Problem, Result, solve
from hedgerow.framework.subproblem import limits
from hedgerow.plugins.forecasts import Ridge
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.uncertainty import Box


def shop(d=100.0):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, None))
    m.cover = pyo.Constraint(expr=m.x >= float(d))
    m.cost = pyo.Objective(expr=m.x)
    return m


def dated_problem():
    days = pd.date_range("2024-01-01", periods=90)
    history = pd.DataFrame({"day": days, "d": np.random.default_rng(0).uniform(90, 110, 90)})
    return Problem(shop, ["d"], samples=history, date="day")


@pytest.fixture
def clock(monkeypatch):
    """The time that the limits see, which a test can put forward."""
    real, clock = limits.time.monotonic, SimpleNamespace(ahead=0.0)
    monkeypatch.setattr(limits, "time", SimpleNamespace(monotonic=lambda: real() + clock.ahead))
    return clock


@pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
@pytest.mark.parametrize(
    "step", ["compiling", "forecasting", "fitting the set", "checking the model at other data"]
)
def test_the_time_limit_ends_any_step(step, clock, tmp_path):
    seen = []

    def progress(now):
        seen.append(now.stage)
        if now.stage.startswith(step):
            clock.ahead = 2000

    scalarizer = EpsilonConstraint(max_seconds=1000)
    result = solve(dated_problem(), Box(), scalarizer, forecast=Ridge(), progress=progress)
    assert (result.status, result.points) == ("time_limit", [])
    assert step in result.message and "scalarizer.max_seconds" in result.message
    assert "payoff table" not in seen
    result.save(tmp_path)
    assert Result.open(tmp_path).message == result.message


@dataclass(kw_only=True)
class Stuck(Box):
    """A set whose fit hears nothing until it is released."""

    on_start: object = None
    released: object = None

    def region(self, evidence):
        self.on_start()
        self.released.wait(60)
        return super().region(evidence)


def test_a_fit_that_has_no_checkpoint_is_left_behind_at_the_time_limit(clock):
    stuck = Stuck(on_start=lambda: setattr(clock, "ahead", 2000), released=threading.Event())
    result = solve(Problem(shop, ["d"], deviation=0.1), stuck, EpsilonConstraint(max_seconds=1000))
    stuck.released.set()
    assert result.status == "time_limit" and "fitting the set" in result.message


@pytest.mark.slow
def test_ctrl_c_ends_a_fit_that_has_no_checkpoint():
    stuck = Stuck(on_start=lambda: signal.raise_signal(signal.SIGINT), released=threading.Event())
    with pytest.raises(KeyboardInterrupt):
        solve(Problem(shop, ["d"], deviation=0.1), stuck)
    stuck.released.set()
