"""What the command line says of a user's own model, with the shipped examples."""

import runpy
import shutil
from pathlib import Path

import pandas as pd
import pytest
from command_line import ROOT, UNTRACKED, contents, result_json

from hedgerow.experiments.cli import main

pytestmark = pytest.mark.slow

EXAMPLES = ROOT / "experiments" / "examples"
FARM = ("problem=pyomo", "problem.file=plan.py", "problem.uncertain=[crop_yield]", UNTRACKED)
SWEEP = ("-m", "hydra/launcher=basic", "hydra.sweep.dir=out", UNTRACKED)
TWO_GROUPS = """\
# @package _global_
groups:
  stated: {overrides: ["uncertainty=nominal,box"]}
  fair: {overrides: ["uncertainty=box,budget", uncertainty.risk=0.05, front=false]}
"""


@pytest.fixture(autouse=True)
def on_the_farm(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES / "farm", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    Path("experiment").mkdir()
    Path("experiment/two.yaml").write_text(TWO_GROUPS)


def test_the_harvests_are_those_of_their_script(tmp_path):
    runpy.run_path("harvests.py")
    for name in ("history.csv", "recent.csv"):
        assert (tmp_path / name).read_text() == (EXAMPLES / "farm" / name).read_text()


@pytest.mark.parametrize(
    ("name", "metric", "known"),
    [
        ("drug", "ideal.profit", [8819.657745, 8294.566839]),
        ("portfolio", "ideal.wealth", [1.2, 1.179050, 1.170890, 1.160109, 1.147281, 1.126685]),
    ],
)
def test_the_examples_give_their_known_values(name, metric, known):
    assert main([*SWEEP, f"+experiment={name}"]) == 0
    assert list(pd.read_csv("out/comparison.csv")[metric]) == pytest.approx(known, rel=1e-6)


def test_evaluate_counts_the_missed_contracts_and_changes_nothing(tmp_path, capsys):
    words = ["problem.samples=history.csv", "uncertainty=nominal", "hydra.run.dir=out"]
    assert main([*FARM, *words]) == 0
    area = pd.read_csv("out/solution.csv", index_col="variable").value
    recent = pd.read_csv("recent.csv")
    short = 1500 - sum(recent[crop] * area.get(f"area[{crop}]", 0) for crop in recent)
    before = contents(tmp_path)
    Path("plan.py").rename("gone.py")
    capsys.readouterr()

    assert main(["evaluate", "out", "recent.csv"]) == 0
    row = next(line for line in capsys.readouterr().out.splitlines() if "contract" in line).split()
    assert row[1] == f"{(short > 0).mean():.1%}"
    assert list(map(float, row[2:])) == pytest.approx([short[short > 0].mean(), short.max()], 1e-3)
    assert main(["evaluate", "out", "recent.csv", "--point", "99"]) == 1
    assert "no point 99" in capsys.readouterr().err
    Path("gone.py").rename("plan.py")
    assert contents(tmp_path) == before


def test_too_much_protection_is_explained(capsys):
    assert main([*FARM, "problem.deviation=0.8", "uncertainty=box"]) == 1
    errors = " ".join(capsys.readouterr().err.split())
    assert "bounds: contract." in errors  # even all 450 hectares would yield only 630 tonnes
    # The best 400 hectares yield 2,900 tonnes, so the scale is (1 − 1500/2900) / 0.8 = 0.6034.
    assert "uncertainty.scale=0.603 or less" in errors


def test_a_calibrated_group_shows_its_guarantee_and_one_objective(capsys):
    assert main([*SWEEP, *FARM, "-cd", ".", "+experiment=two", "problem.samples=history.csv"]) == 0
    fair = capsys.readouterr().out.partition("\nfair\n")[2]
    assert "risk at most 5.0% 5.0%" in " ".join(fair.split())
    assert "least cost" not in fair
    assert result_json(Path("out/2"))["objectives"] == [{"name": "cost", "sense": "min"}]


def test_a_calibrated_group_is_skipped_without_samples(capsys):
    words = [*SWEEP, *FARM, "-cd", ".", "+experiment=two", "problem.deviation=0.1"]
    assert main(words) == 0
    assert capsys.readouterr().out.count("Give problem.samples") == 1
    assert list(pd.read_csv("out/comparison.csv").status) == ["optimal"] * 2 + ["skipped"] * 2
    assert main([*words, "uncertainty.risk=0.1"]) == 1


def test_a_path_that_looks_like_a_number_stays_as_typed():
    words = ["problem.objectives=[cost]", "uncertainty=nominal", UNTRACKED]
    for name in ("2024", "2024.10"):
        shutil.copytree(EXAMPLES / "small_network", name)
    assert main([*words, "problem.data=2024", "hydra.run.dir=1.10"]) == 0
    assert result_json(Path("1.10"))["status"] == "optimal"
    assert main([*SWEEP, *words, "problem.data=2024,2024.10"]) == 0
