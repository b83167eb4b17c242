"""Hydra's own settings work as it documents them, or are refused with the reason."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from command_line import ROOT, UNTRACKED, hedgerow, result_json
from toy_problem import TOY

from hedgerow.experiments.cli import main
from hedgerow.experiments.config.composer import Composer
from hedgerow.experiments.config.study import plan_study
from hedgerow.framework import HedgerowWarning, OptionError

pytestmark = pytest.mark.slow

MODEL = """\
import os
import pyomo.environ as pyo
open("written by the model", "w").close()
model = pyo.ConcreteModel()
model.need = pyo.Param(initialize=1, mutable=True)
model.x = pyo.Var()
model.enough = pyo.Constraint(expr=model.x >= model.need)
model.cost = pyo.Objective(expr=float(os.environ.get("PRICE", 1)) * model.x)
"""
RECORDER = """\
from hydra.experimental.callback import Callback

class Recorder(Callback):
    pass

def note(event):
    def hook(self, config, **_):
        with open("events", "a") as file:
            print(event, file=file)
    setattr(Recorder, f"on_{event}", hook)

for scope in ("run", "multirun", "job"):
    note(f"{scope}_start"), note(f"{scope}_end")
"""
OWN = ["problem=pyomo", "problem.file=plan.py:model", "problem.uncertain=[need]", "uncertainty=box"]
OWN += ["problem.samples=history.csv", UNTRACKED]
SWEEP = ["-m", "uncertainty.scale=1,2", "hydra.sweep.dir=out"]
IN_TURN = "hydra/launcher=basic"


@pytest.fixture(autouse=True)
def in_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plan.py").write_text(MODEL)
    Path("history.csv").write_text("need\n8\n12\n")


def experiment(name, text):
    Path("experiment").mkdir(exist_ok=True)
    Path(f"experiment/{name}.yaml").write_text(f"# @package _global_\n{text}")


def plan(*lines):
    return plan_study(Composer(last=Path()), lines, multirun=True)


def costs():
    return list(pd.read_csv("out/comparison.csv")["objective.cost"])


def test_an_experiment_chooses_the_launcher_unless_the_command_does():
    def launcher(*lines):
        return plan(*lines).config.hydra.launcher

    experiment(
        "cluster",
        "defaults: [override /hydra/launcher: submitit_slurm]\nhydra: {launcher: {mem_gb: 4}}",
    )
    experiment("in_turn", "defaults: [override /hydra/launcher: basic]")
    assert launcher()._target_.endswith(".JoblibLauncher")
    assert launcher("+experiment=cluster")._target_.endswith(".SlurmLauncher")
    assert launcher("+experiment=cluster").mem_gb == 4
    chosen = launcher("+experiment=in_turn", "hydra/launcher=submitit_local")
    assert chosen._target_.endswith(".LocalLauncher")
    with pytest.warns(HedgerowWarning, match="submitit_slurm only for a sweep"):
        plan_study(Composer(last=Path()), ["+experiment=cluster"], multirun=False)
    with pytest.raises(OptionError, match=r"differ in hydra\.launcher"):
        plan("+experiment=cluster,in_turn")


def test_a_group_cannot_have_its_own_launcher():
    experiment("mixed", "groups: {a: {overrides: [hydra/launcher=basic]}}")
    with pytest.raises(OptionError, match=r"differ in hydra\.launcher"):
        plan("+experiment=mixed")


def test_env_set_holds_in_a_single_run_and_ends_with_it(monkeypatch):
    words = ["+hydra.job.env_set.PRICE=3", "uncertainty.scale='${oc.decode:${oc.env:PRICE}}'"]
    assert main([*OWN, *words, "hydra.run.dir=out"]) == 0
    assert result_json(Path("out"))["metrics"]["objective.cost"] == pytest.approx(3 * 16)
    assert main([*OWN, "hydra.run.dir=out"]) == 0
    assert result_json(Path("out"))["metrics"]["objective.cost"] == pytest.approx(12)


def test_added_hydra_keys_reach_the_jobs_of_a_sweep_once():
    assert main([*OWN, *SWEEP, IN_TURN, "+hydra.job.env_set.PRICE=3"]) == 0
    assert costs() == pytest.approx([36, 42])


@pytest.mark.parametrize(
    ("words", "events"),
    [
        (["hydra.run.dir=out"], "run_start job_start job_end run_end"),
        ([*SWEEP, IN_TURN], "multirun_start job_start job_end job_start job_end multirun_end"),
    ],
)
def test_callbacks_are_called(words, events):
    Path("recorder.py").write_text(RECORDER)
    assert main([*OWN, *words, "+hydra.callbacks.own._target_=recorder.Recorder"]) == 0
    assert Path("events").read_text().split() == events.split()


def test_chdir_runs_a_single_job_in_its_folder(tmp_path):
    experiment("inside", "hydra: {job: {chdir: true}}")
    assert main([*OWN, "-cd", ".", "+experiment=inside", "hydra.run.dir=out"]) == 0
    assert list(Path().rglob("written*")) == [Path("out/written by the model")]
    assert Path.cwd() == tmp_path
    provenance = json.loads(Path("out/provenance.json").read_text())
    assert list(provenance["inputs"]) == ["plan.py", "history.csv"]
    assert "samples: history.csv" in Path("out/config.yaml").read_text()


def test_chdir_keeps_a_sweeps_relative_paths(tmp_path, capsys):
    words = [*OWN, *SWEEP, "hydra.job.chdir=true"]
    done = hedgerow(tmp_path, *words, "hydra.launcher.n_jobs=2")
    assert done.returncode == 0, done.stderr
    assert costs() == pytest.approx([12, 14])
    assert sorted(path.parent.name for path in Path().rglob("written*")) == ["0", "1"]
    assert main([*words, IN_TURN]) == 0
    assert "Kept from an earlier run: 2" in capsys.readouterr().out


def test_chdir_finds_a_folder_of_tables_and_a_plugin_beside_it():
    shutil.copytree(ROOT / "experiments/examples/small_network", "network")
    Path("box").mkdir()  # not what `uncertainty.base=box` means
    Path("own_set.py").write_text(
        "from hedgerow.plugins.uncertainty import CuttingPlanes\nclass Own(CuttingPlanes): pass"
    )
    words = ["problem.data=network", "problem.objectives=[cost]", UNTRACKED, "hydra.run.dir=out"]
    words += ["uncertainty._target_=own_set.Own", "uncertainty.base=box", "uncertainty.planes=[]"]
    assert main([*words, "hydra.job.chdir=true"]) == 0


def test_a_failed_run_leaves_no_folder():
    assert main([TOY, "problem.fault=data", UNTRACKED, "hydra.job.chdir=true"]) == 1
    assert not Path("outputs").exists()


def test_experiments_are_swept_with_their_own_groups():
    experiment("small", "uncertainty: {scale: 0.5}")
    experiment("large", "uncertainty: {scale: 2}")
    study = plan("+experiment=small,large")
    assert [job.name for job in study.jobs] == ["experiment=small", "experiment=large"]
    assert [job.config["uncertainty"]["scale"] for job in study.jobs] == [0.5, 2]

    study = plan("+experiment=drug,compare,small", "uncertainty=box")
    assert [(job.group, job.plugins["problem"]) for job in study.jobs] == [
        ("drug", "pyomo"),
        ("compare.every_sample", "vaccine"),
        ("compare.same_guarantee", "vaccine"),
        ("small", "vaccine"),
    ]


def test_two_experiments_run_as_one_sweep(capsys):
    words = ["-m", "+experiment=drug,portfolio", "uncertainty.gamma=5", "hydra.sweep.dir=out"]
    assert main([*words, IN_TURN, UNTRACKED]) == 0
    assert "portfolio: The worst wealth" in capsys.readouterr().out
    assert list(pd.read_csv("out/comparison.csv").group) == ["drug", "drug", "portfolio"]
    assert Path("out/report.html").exists()
