"""A config names its plugins so that they may move, and may lack what later releases add."""

import json
import shutil
from pathlib import Path

import pytest
import yaml
from command_line import ROOT, UNTRACKED, contents

from hedgerow.experiments import provenance
from hedgerow.experiments.cli import main
from hedgerow.experiments.config.composer import Composer
from hedgerow.experiments.config.study import plan_study
from hedgerow.experiments.dependencies import are_unchanged
from hedgerow.framework import OptionError

RELEASE_1 = ROOT / "tests/experiments/stored/release_1"


def job_of(folder, *lines):
    (job,) = plan_study(Composer(first=folder), lines, multirun=False).jobs
    return job


def test_a_plugin_is_saved_under_its_registered_name():
    job = job_of(None, "uncertainty=decision_cuts", "problem._target_=toy_problem.Toy")
    saved = yaml.safe_load(job.yaml())
    assert saved["uncertainty"]["_target_"] == "decision_cuts"
    assert saved["problem"]["_target_"] == "toy_problem.Toy"  # which has no such name


def test_a_built_in_plugin_is_found_after_its_module_has_moved(tmp_path):
    (tmp_path / "config.yaml").write_text(
        "uncertainty: {_target_: hedgerow.plugins.uncertainty.long.gone.DecisionCuts}"
    )
    job = job_of(tmp_path)
    assert job.plugins["uncertainty"] == job.config["uncertainty"]["_target_"] == "decision_cuts"


@pytest.mark.slow
def test_a_config_takes_the_default_of_each_kind_section_and_option_that_it_lacks(tmp_path):
    (tmp_path / "config.yaml").write_text("problem: {_target_: pyomo, file: plan.py}")
    assert job_of(tmp_path).config == job_of(None, "problem=pyomo", "problem.file=plan.py").config
    assert job_of(tmp_path, "scalarizer.grid=2").config["scalarizer"]["grid"] == 2
    assert job_of(tmp_path, "solver=gurobi").plugins["solver"] == "gurobi"


def test_a_misspelt_name_gets_a_hint(tmp_path):
    (tmp_path / "config.yaml").write_text("uncertainty: {_target_: boks}")
    with pytest.raises(OptionError, match="Did you mean box"):
        job_of(tmp_path)


@pytest.mark.slow
def test_a_sweep_of_release_1_is_resumed_as_its_own_jobs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(RELEASE_1, tmp_path / "work"))
    stored = json.loads(Path("sweep/0/provenance.json").read_text())
    monkeypatch.setattr(provenance, "_versions", lambda _: stored["versions"])
    earlier = json.loads(Path("sweep/sweep.json").read_text())
    sets = ",".join(entry["job"]["plugins"]["uncertainty"] for entry in earlier["jobs"])
    words = ["-m", *stored["overrides"], f"uncertainty={sets}", UNTRACKED]
    results = contents(Path("sweep/0"))
    monkeypatch.setattr(provenance, "are_unchanged", lambda _: True)
    for _ in range(2):
        assert main(words) == 0
        assert "Kept from an earlier run: 2" in capsys.readouterr().out
    assert results.items() <= contents(Path("sweep/0")).items()
    assert json.loads(Path("sweep/sweep.json").read_text())["id"] == earlier["id"]

    monkeypatch.setattr(provenance, "are_unchanged", are_unchanged)
    assert main(words) == 0  # it has no record of its code, which was another release's
    assert "Kept" not in capsys.readouterr().out

    assert main([*words, "solver.gap=0.01"]) == 0
    assert "Kept" not in capsys.readouterr().out
