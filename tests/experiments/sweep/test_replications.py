"""A sweep with replications, in its files, the terminal, the report and MLflow."""

import io
import shutil
from contextlib import chdir, redirect_stdout
from pathlib import Path

import pandas as pd
import pytest
from browser import figures_of, text_of, traces
from command_line import UNTRACKED, copy_empty_store, tracked_runs
from scipy import stats

from hedgerow.experiments.cli import main
from hedgerow.experiments.notebook import compare

pytestmark = pytest.mark.slow

# The box of the samples asks for need / (1 − their largest deviation), which may pass the limit.
MODEL = """\
import pandas as pd
import pyomo.environ as pyo
need = 8
model = pyo.ConcreteModel()
model.share = pyo.Param(initialize=1.0, mutable=True)
model.x = pyo.Var(bounds=(0, 100))
model.enough = pyo.Constraint(expr=model.share * model.x >= need)
model.cost = pyo.Objective(expr=model.x)
def shares(rng, count):
    return pd.DataFrame({"share": rng.uniform(0.5, 1.5, count)})
"""
SWEEP = ["-m", "problem=pyomo", "problem.file=plan.py", "problem.uncertain=[share]"]
SWEEP += ["problem.sampler=shares", "problem.draws=5", "problem.test_draws=200"]
SWEEP += ["hydra/launcher=basic", "hydra.sweep.dir=out"]
GRID = ["uncertainty=nominal,box", "problem.params.need=8,60", "problem.seed=0,1,2,3"]
NEED = "problem.params.need"


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    folder = tmp_path_factory.mktemp("replicated")
    (folder / "plan.py").write_text(MODEL)
    copy_empty_store(folder)
    with chdir(folder), redirect_stdout(io.StringIO()) as printed:
        assert main([*SWEEP, *GRID]) == 1
    return folder, " ".join(printed.getvalue().split())


def costs(folder, need):
    jobs = pd.read_csv(folder / "out/comparison.csv")
    return jobs[(jobs.uncertainty == "box") & (jobs[NEED] == need)]["objective.cost"]


def test_the_summary_has_students_interval_and_counts_failures(swept):
    folder, printed = swept
    summary = pd.read_csv(folder / "out/summary.csv")
    assert list(summary)[-5:] == ["metric", "count", "mean", "low", "high"]
    assert set(summary.columns[:-5]) < set(pd.read_csv(folder / "out/comparison.csv"))
    rows = summary.set_index(["uncertainty", NEED, "metric"]).iloc[:, -4:]
    cheap, solved = costs(folder, 8), costs(folder, 60).count()
    interval = stats.ttest_1samp(cheap, 0).confidence_interval()
    assert list(rows.loc["box", 8, "objective.cost"]) == pytest.approx([4, cheap.mean(), *interval])
    assert 0 < solved < 4
    assert rows.loc["box", 60, "objective.cost"]["count"] == solved
    assert rows.loc["box", 60, "failed"]["mean"] == 1 - solved / 4
    for text in (printed, text_of(folder / "out/report.html")):
        assert f"box need=60 {solved} of 4" in text
        assert "With need=8, in the violation rate, the best is box need=8" in text
        assert "conditional on the shared test samples" in text
    assert f"box need=60 & {solved} of 4" in (folder / "out/summary.tex").read_text()


def test_the_report_plots_the_intervals_against_the_swept_number(swept):
    figure = figures_of(swept[0] / "out/report.html")["The results, by need"]
    cheap, box = costs(swept[0], 8), traces(figure, "box")[0]
    assert (box["x"], box["y"][0]) == ([8, 60], pytest.approx(cheap.mean()))
    assert box["error_y"]["array"][0] == pytest.approx(stats.t.ppf(0.975, 3) * cheap.sem())


def test_the_parent_run_has_the_summary(swept):
    client, runs = tracked_runs(swept[0])
    (parent,) = [run for run in runs if "mlflow.parentRunId" not in run.data.tags]
    metrics = parent.data.metrics
    assert metrics["box need_8.objective.cost.mean"] == pytest.approx(costs(swept[0], 8).mean())
    assert metrics["box need_60.failed"] == costs(swept[0], 60).isna().sum()
    assert "box need=8 4 of 4" in " ".join(parent.data.tags["mlflow.note.content"].split())
    (job,) = [run for run in runs if run.info.run_name == "box need=8 seed=0"]
    assert job.data.params["configuration"] == "box need=8"
    assert {"summary.csv", "summary.tex"} < {
        f.path for f in client.list_artifacts(parent.info.run_id)
    }


def test_python_gets_the_same_summary_from_the_folder(swept):
    saved = pd.read_csv(swept[0] / "out/summary.csv")
    pd.testing.assert_frame_equal(
        compare(swept[0] / "out").summary[saved.columns[-5:]], saved.iloc[:, -5:]
    )


def test_a_sweep_without_replications_leaves_no_summary_and_ranks_no_problems(swept, tmp_path):
    with chdir(shutil.copytree(swept[0], tmp_path / "copy")):
        assert main([*SWEEP, "uncertainty=box", f"{NEED}=8,9", UNTRACKED]) == 0
        assert not [*Path("out").glob("summary.*"), *Path("out").glob("differences.*")]
        assert "different problems, and are not ranked" in text_of(Path("out/report.html"))
        assert "Each objective at its best, by need" in figures_of(Path("out/report.html"))


def test_naming_replications_later_solves_nothing_again(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("plan.py").write_text(MODEL)
    Path("out").mkdir()
    Path("out/summary.csv").write_text("mine")
    words = [*SWEEP, "uncertainty=box", f"{NEED}=8,9", UNTRACKED]
    assert main(words) == 0
    assert Path("out/summary.csv").read_text() == "mine"
    assert main([*words, "replicate_over=[problem.params.nead]"]) == 1
    assert f"Did you mean {NEED}?" in capsys.readouterr().err
    assert main([*words, f"replicate_over=[{NEED}]"]) == 0
    assert "Kept from an earlier run: 2" in capsys.readouterr().out
    assert set(pd.read_csv("out/summary.csv")["count"]) == {2}
    assert "box 2 of 2" in text_of(Path("out/report.html"))
