"""Sweeps on a real Slurm. `make test-slurm` runs these, and `make test` leaves them out."""

import signal
import time
from pathlib import Path

import pandas as pd
import pytest
from command_line import UNTRACKED, contents, hedgerow, result_json, started, wait_until
from slurm_cluster import ARRAY_LIMIT, cancel_all, running_cluster, slurm
from toy_problem import STALLING, TOY, TOY_PATH, stalling

from hedgerow.experiments.cli import main

pytestmark = pytest.mark.slurm
SWEEP = ("-m", "uncertainty=box", "hydra.sweep.dir=out", UNTRACKED)
ON_SLURM = (*SWEEP, "hydra/launcher=submitit_slurm")


@pytest.fixture(scope="module")
def cluster():
    with running_cluster():
        yield


@pytest.fixture(autouse=True)
def with_an_empty_queue(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    cancel_all()


def comparison():
    return pd.read_csv("out/comparison.csv")


def queued(state):
    return sorted(
        slurm("squeue", "--noheader", "--array", f"--states={state}", "--format=%i").split()
    )


def test_a_sweep_beyond_the_array_limit_with_sbatch_options_and_a_crash(tmp_path):
    words = [TOY, "problem.fault=none,crash,note", "+hydra.job.env_set.API_TOKEN=Zq7hunter"]
    words += ["+hydra.launcher.additional_parameters.comment=spring", "hydra.job.chdir=true"]
    done = hedgerow(tmp_path, *ON_SLURM, *words, **TOY_PATH, HEDGEROW_FILE_WAIT="1")
    assert done.returncode == 1, done.stderr
    table = comparison()
    assert len(table) > ARRAY_LIMIT
    assert list(table.status) == ["optimal", "crashed", "optimal"], done.stdout
    assert table["objective.cost"][2] == pytest.approx(10)
    assert "Slurm reports FAILED" in table.message[1]
    comments = slurm("squeue", "--noheader", "--array", "--states=all", "--format=%k").split()
    assert comments.count("spring") == 3
    assert not [path for path, data in contents(tmp_path).items() if b"Zq7hunter" in data]


def test_a_refused_submission_is_one_error(tmp_path):
    done = hedgerow(tmp_path, *ON_SLURM, TOY, "hydra.launcher.partition=nowhere", **TOY_PATH)
    assert done.returncode == 1
    (error,) = (line for line in done.stderr.splitlines() if line.startswith("Error:"))
    assert "Invalid partition name" in error


def test_jobs_are_cancelled_and_suspended(tmp_path):
    words = [*ON_SLURM, *STALLING, "problem.need=4,8,12,16"]
    with started(tmp_path, *words, **TOY_PATH, HEDGEROW_FILE_WAIT="0") as process:
        wait_until(lambda: len(stalling(tmp_path)) == 2)
        first, second = queued("RUNNING")
        for waiting in queued("PENDING"):
            slurm("scancel", waiting)
        slurm("scontrol", "suspend", second)
        assert queued("SUSPENDED") == [second]
        slurm("scancel", first)
        # The command has heard of the cancellation, and so has seen the other job suspended.
        wait_until(lambda: list(Path("out").glob(".running-*/0.outcome")))
        slurm("scontrol", "resume", second)
        Path("go on").touch()
        assert process.wait(120) == 1
    assert list(comparison().status) == ["partial", "optimal", "not_started", "not_started"]
    assert comparison()["ideal.cost"][0] == pytest.approx(5)


def test_ctrl_c_saves_the_running_jobs_and_cancels_the_rest(tmp_path):
    words = [*ON_SLURM, *STALLING, "problem.need=4,8", "hydra.launcher.cpus_per_task=2"]
    with started(tmp_path, *words, **TOY_PATH) as process:
        wait_until(lambda: stalling(tmp_path))
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
    assert list(comparison().status) == ["partial", "not_started"]
    assert queued("PENDING") == []


def test_a_time_limit_keeps_the_points_and_the_job_is_tried_again(tmp_path):
    words = [*ON_SLURM, *STALLING, "hydra.launcher.timeout_min=10"]
    with started(tmp_path, *words, **TOY_PATH) as process:
        wait_until(lambda: stalling(tmp_path))
        # Set only now, so that a slow machine has its points in time. Slurm checks every 30 s.
        (job,) = queued("RUNNING")
        slurm("scontrol", "update", f"JobId={job}", "TimeLimit=2")
        assert process.wait(180) == 1
    assert list(comparison().status) == ["partial"]
    assert "hydra.launcher.timeout_min" in comparison().message[0]
    assert len(result_json(Path("out/0"))["points"]) >= 2

    Path("go on").touch()
    assert main([*SWEEP, *STALLING, "hydra/launcher=basic"]) == 0
    assert list(comparison().status) == ["optimal"]


def test_a_job_that_may_time_out_is_requeued_and_waited_for(tmp_path):
    words = [*ON_SLURM, *STALLING, "hydra.launcher.max_num_timeout=1"]
    with started(tmp_path, *words, **TOY_PATH) as process:
        wait_until(lambda: stalling(tmp_path))
        (job,) = queued("RUNNING")
        slurm("scancel", "--signal=USR2", job)  # the warning that comes before a time limit
        wait_until(lambda: queued("PENDING") == [job])
        assert result_json(Path("out/0"))["status"] == "partial"
        Path("go on").touch()
        time.sleep(1)  # for the node to clear up after the first run
        slurm("scontrol", "update", f"JobId={job}", "StartTime=now")
        assert process.wait(180) == 0
    assert list(comparison().status) == ["optimal"]
