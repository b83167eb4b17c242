"""Whatever happens while a run is saved, its folder holds a whole result or none."""

import errno
import json
import os
import shutil
import signal
from pathlib import Path

import pandas as pd
import pytest
from command_line import ROOT, UNTRACKED, contents, result_json
from toy_problem import TOY

from hedgerow.experiments import report
from hedgerow.experiments.cli import main
from hedgerow.experiments.run_folder import read_run

pytestmark = pytest.mark.slow

RUN = (TOY, "uncertainty=box", UNTRACKED, "hydra.run.dir=out")
SWEEP = ("-m", *RUN[:-1], "hydra.sweep.dir=out", "hydra/launcher=basic")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_kill_at_any_step_of_overwriting_leaves_nothing_untrue(monkeypatch):
    def and_copy(step):
        def copying(*arguments, **named):
            step(*arguments, **named)
            moments.append(shutil.copytree("out", Path(str(len(moments))), copy_function=os.link))

        return copying

    moments = []
    assert main([*SWEEP, "problem.need=4"]) == 0
    old_report = Path("out/0/report.html").read_bytes()
    with monkeypatch.context() as patched:
        for name in ("replace", "unlink"):
            patched.setattr(os, name, and_copy(getattr(os, name)))
        assert main([*SWEEP, "problem.need=8"]) == 0

    costs = []
    for folder in moments:
        if not (folder / "0/result.json").exists():
            assert not any((folder / name).exists() for name in ("comparison.csv", "0/report.html"))
            continue
        job, outcome = read_run(folder / "0")
        costs.append(cost := outcome.metrics["objective.cost"])
        assert cost == job.config["problem"]["need"] / 0.8
        assert list(pd.read_csv(folder / "0/solution.csv").value) == [cost]
        if (folder / "comparison.csv").exists():
            assert list(pd.read_csv(folder / "comparison.csv")["objective.cost"]) == [cost]
        if (folder / "0/report.html").exists():
            assert ((folder / "0/report.html").read_bytes() == old_report) == (cost == 5)
    assert set(costs) == {5, 10}


@pytest.mark.parametrize("words", [RUN, SWEEP], ids=["run", "sweep"])
@pytest.mark.parametrize("room", [0, 6])
def test_a_full_disk_leaves_the_earlier_result(words, room, tmp_path, monkeypatch, capsys):
    def sync(_):
        if (synced := next(files)) >= room:
            raise OSError(errno.ENOSPC, "No space left on device", str(synced))

    assert main([*words, "problem.need=4"]) == 0
    earlier, files = contents(tmp_path), iter(range(1000))
    monkeypatch.setattr(os, "fsync", sync)
    assert main([*words, "problem.need=8"]) == 1
    assert capsys.readouterr().err.count("No space left on device") == 1
    assert contents(tmp_path) == earlier


def test_ctrl_c_while_saving_loses_nothing(monkeypatch):
    def sync(_):
        monkeypatch.setattr(os, "fsync", lambda _: None)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(os, "fsync", sync)
    assert main(RUN) == 0
    assert read_run(Path("out"))[1].metrics["objective.cost"] == pytest.approx(10)


def test_a_fault_in_the_report_costs_no_result(monkeypatch, capsys):
    assert main([*SWEEP, "problem.need=4"]) == 0
    assert "Report:     out/report.html" in capsys.readouterr().out
    monkeypatch.setattr(report, "write_report", lambda *_: 1 / 0)
    assert main(SWEEP) == 0
    assert "no report. ZeroDivisionError" in capsys.readouterr().out
    assert result_json(Path("out/0"))["metrics"]["objective.cost"] == pytest.approx(10)
    assert not list(Path("out").rglob("report.html"))


def test_the_same_inputs_and_seed_give_the_same_files():
    def files_of(*words):
        shutil.rmtree("out", ignore_errors=True)
        farm = ["problem=pyomo", "problem.file=plan.py", "problem.uncertain=[crop_yield]"]
        farm += ["problem.samples=history.csv", "problem.test_samples=recent.csv"]
        assert main([*farm, "uncertainty=decision_cuts", *RUN[2:], *words]) == 0
        files = {path.name: content for path, content in contents(Path("out")).items()}
        summary = json.loads(files["result.json"])
        del summary["metrics"]["seconds"], summary["metrics"]["solver_seconds"]
        del files["job.json"], files["report.html"]  # they too tell the time
        return files | {"result.json": summary}

    shutil.copytree(ROOT / "experiments/examples/farm", ".", dirs_exist_ok=True)
    first = files_of()
    assert files_of() == first
    assert files_of("uncertainty.seed=1")["front.csv"] != first["front.csv"]
