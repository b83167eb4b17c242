"""Following queued jobs, with a made-up queue. tests/cluster has a real one."""

import pickle
import shutil
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from command_line import UNTRACKED
from toy_problem import TOY

from hedgerow.experiments.cli import main
from hedgerow.experiments.execute import execute
from hedgerow.experiments.job import Outcome
from hedgerow.experiments.sweep import queued
from hedgerow.experiments.sweep.slurm import Slurm

pytestmark = pytest.mark.slow

SWEEP = ["-m", TOY, "uncertainty=box", "hydra.sweep.dir=out", UNTRACKED]
SWEEP += ["hydra/launcher=submitit_slurm"]


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """Answers each query with the next state from `script(worker, job)`, for each job."""
    cluster = SimpleNamespace(script=None, config="MaxArraySize = 1001", arrays=[], jobs={})

    def submit_array(submissions):
        handles = []
        for submission in submissions:
            worker, _ = pickle.loads(submission.job)
            (job,) = worker.jobs.values()
            cluster.jobs[str(job.number)] = cluster.script(worker, job)
            handles.append(
                SimpleNamespace(job_id=str(job.number), paths=SimpleNamespace(stderr="log"))
            )
        cluster.arrays.append(len(submissions))
        return handles

    def ask(_slurm, program, *_):
        if program == "scontrol":
            return cluster.config
        states = {job: next(script, None) for job, script in cluster.jobs.items()}
        if "no answer" in states.values():
            return None
        return "".join(f"{job}|{state}|node\n" for job, state in states.items() if state)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Slurm, "_ask", ask)
    monkeypatch.setattr(queued, "_executor", lambda *_: SimpleNamespace(submit_array=submit_array))
    monkeypatch.setattr(queued, "_MOST_SECONDS_BETWEEN_QUERIES", 0)
    monkeypatch.setattr(queued, "_SECONDS_BETWEEN_LOOKS", 0.01)
    return cluster


def solved(job):
    return execute(job, lambda _: None)


def statuses():
    return list(pd.read_csv("out/comparison.csv").status)


@pytest.mark.parametrize("state", ["SUSPENDED", "CONFIGURING", "REQUEUE_HOLD", "no answer"])
def test_a_job_is_waited_for_until_slurm_says_that_it_has_ended(state, cluster, monkeypatch):
    def script(worker, job):
        yield from [state] * 5
        worker.state.post_attempt(job, solved(job))

    cluster.script = script
    monkeypatch.setenv("HEDGEROW_FILE_WAIT", "0")
    assert main(SWEEP) == 0


def test_a_finished_job_whose_files_show_late_has_not_crashed(cluster):
    def script(worker, job):
        yield from ["COMPLETED"] * 5
        outcome = solved(job)
        shutil.move(job.folder, "on its way")
        worker.state.post_attempt(job, outcome)
        yield from [None] * 5
        shutil.move("on its way", job.folder)

    cluster.script = script
    assert main(SWEEP) == 0
    assert statuses() == ["optimal"]
    assert Path("out/report.html").exists()


def test_a_job_that_is_requeued_counts_by_its_last_attempt(cluster):
    def script(worker, job):
        worker.state.post_attempt(job, Outcome.stopped())
        yield from ["COMPLETING", "PENDING", "RUNNING"]
        worker.state.post_attempt(job, solved(job))

    cluster.script = script
    assert main(SWEEP) == 0


@pytest.mark.parametrize(
    ("config", "arrays"),
    [
        ("MaxArraySize = 2", [2, 2, 1]),
        ("MaxArraySize = 1001\nSchedulerParameters = max_array_tasks=3", [3, 2]),
        ("MaxArraySize = 0", [1] * 5),
    ],
)
def test_arrays_keep_to_the_limit_and_to_array_parallelism(config, arrays, cluster):
    active, most = set(), []

    def script(worker, job):
        active.add(job.number)
        most.append(len(active))
        yield "RUNNING"
        active.remove(job.number)
        worker.state.post_attempt(job, Outcome("failed", f"Job {job.number} says so."))

    cluster.script, cluster.config = script, config
    assert main([*SWEEP, "problem.need=1,2,3,4,5", "hydra.launcher.array_parallelism=3"]) == 1
    assert cluster.arrays == arrays
    assert (len(most), max(most)) == (5, 3)
