"""SIGTERM, like Ctrl-C, keeps the points that were found."""

import os
import signal
import threading
from pathlib import Path

import pandas as pd
import pytest
from command_line import UNTRACKED, result_json, started, wait_until
from toy_problem import STALLING, TOY_PATH, stalling

from hedgerow.experiments import stopping
from hedgerow.experiments.cli import main

pytestmark = pytest.mark.slow

RUN = (*STALLING, "uncertainty=box", UNTRACKED)


def costs(folder):
    return [point["objectives"]["cost"] for point in result_json(folder)["points"]]


def test_sigterm_saves_the_points_of_a_run(tmp_path):
    with started(tmp_path, *RUN, "hydra.run.dir=out", **TOY_PATH) as process:
        wait_until(lambda: stalling(tmp_path))
        process.terminate()
        assert process.wait(120) == 143
    assert result_json(tmp_path / "out")["status"] == "partial"
    assert {10, 100} <= {round(cost) for cost in costs(tmp_path / "out")}


@pytest.mark.parametrize(
    ("launcher", "send", "statuses"),
    [
        ("hydra.launcher.n_jobs=2", os.killpg, ["partial", "partial", "not_started"]),
        ("hydra/launcher=basic", os.kill, ["partial", "not_started", "not_started"]),
    ],
)
def test_a_sweep_saves_at_sigterm_and_resumes(launcher, send, statuses, tmp_path, monkeypatch):
    sweep = ["-m", *RUN, "problem.need=4,8,12", "hydra.sweep.dir=out"]
    with started(tmp_path, *sweep, launcher, **TOY_PATH) as process:
        wait_until(lambda: len(stalling(tmp_path)) == statuses.count("partial"))
        send(process.pid, signal.SIGTERM)
        assert process.wait(120) == 143
    assert list(pd.read_csv(tmp_path / "out/comparison.csv").status) == statuses
    assert min(costs(tmp_path / "out/0")) == pytest.approx(5)

    monkeypatch.chdir(tmp_path)
    Path("go on").touch()
    assert main([*sweep, "hydra/launcher=basic"]) == 0
    assert list(pd.read_csv("out/comparison.csv").status) == ["optimal"] * 3


def test_only_the_first_request_and_a_second_ctrl_c_interrupt():
    before = signal.getsignal(signal.SIGTERM)
    with stopping.listening(), stopping.interruptible():
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGTERM)
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.raise_signal(number)
        with stopping.deferred(), pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        assert stopping.exit_status() == 143
    assert signal.getsignal(signal.SIGTERM) is before


def test_a_deferred_request_is_passed_on_and_stops_the_next_job():
    requests, idle = [], threading.Event()
    with stopping.listening(), stopping.deferred(lambda: requests.append("stop"), until=idle):
        stopping.request()
        stopping.request()
        assert requests == ["stop"]
        with pytest.raises(KeyboardInterrupt), stopping.interruptible():
            pytest.fail("The job began.")
        idle.set()
        with pytest.raises(KeyboardInterrupt):
            stopping.request()
