"""What the command, the report and MLflow show of two-stage plans and their measures."""

import io
import shutil
from contextlib import chdir, redirect_stdout

import pandas as pd
import pytest
from browser import figures_of, text_of, traces
from command_line import copy_empty_store, tracked_runs

from hedgerow.experiments.cli import main

# Order at 1, sell at 4, and throw away at most 60. With demands of 10, 20 … 100, the best mean is
# at an order of 70, which is the most that has a recourse, and the best worst case at 10.
MODEL = """\
import pyomo.environ as pyo
model = m = pyo.ConcreteModel()
m.demand = pyo.Param(initialize=55, mutable=True)
m.order, m.sold, m.waste = (pyo.Var(bounds=(0, most)) for most in (None, None, 60))
m.stock = pyo.Constraint(expr=m.sold + m.waste == m.order)
m.market = pyo.Constraint(expr=m.sold <= m.demand)
m.profit = pyo.Objective(expr=4 * m.sold - m.order, sense=pyo.maximize)
"""
PROBLEM = [
    "problem=pyomo",
    "problem.file=shop.py",
    "problem.uncertain=[demand]",
    "problem.first_stage=[order]",
    "problem.samples=past.csv",
    "problem.test_samples=new.csv",
    "uncertainty=scenarios",
]


def printed(folder, *words):
    with chdir(folder), redirect_stdout(io.StringIO()) as out:
        assert main(words) == 0
    return " ".join(out.getvalue().split())


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shop")
    (folder / "shop.py").write_text(MODEL)
    pd.DataFrame({"demand": range(10, 101, 10)}).to_csv(folder / "past.csv", index=False)
    (folder / "new.csv").write_text("demand\n5\n20\n50\n80\n")
    copy_empty_store(folder)
    words = "-m", "measure=mean,worst_case", "hydra/launcher=basic", "hydra.sweep.dir=out"
    return folder, printed(folder, *words, *PROBLEM)


@pytest.mark.slow
def test_the_summary_names_the_measure_and_what_it_leaves_out(sweep):
    _, text = sweep
    assert "mean worst_case" in text and "profit 126 30" in text
    assert "violation rate 25.0% 25.0%" in text and "no recourse 25.0% 0.0%" in text
    assert "profit, mean 116.667 25 profit, worst tenth 10 10 profit, worst 10 10" in text
    assert "mean: Over the samples, profit is judged by the mean." in text
    assert "A sample with no recourse has no value" in text and "coverage" not in text


def test_the_comparison_and_mlflow_hold_the_same_figures(sweep):
    folder, _ = sweep
    table = pd.read_csv(folder / "out/comparison.csv").set_index("measure")
    assert table["test_mean.profit"].tolist() == pytest.approx([350 / 3, 25])
    jobs = [run.data for run in tracked_runs(folder)[1] if "objective.profit" in run.data.metrics]
    assert len(jobs) == 2
    for job in jobs:
        for key in (
            "test_mean.profit",
            "test_tail.profit",
            "test_worst.profit",
            "no_recourse_rate",
        ):
            assert job.metrics[key] == pytest.approx(table.loc[job.params["measure"], key])


def test_a_run_is_evaluated_from_its_folder_alone(sweep, tmp_path):
    shutil.copytree(sweep[0] / "out/0", tmp_path / "run")
    (tmp_path / "later.csv").write_text("demand\n30\n90\n")
    text = printed(tmp_path, "evaluate", "run", "later.csv")
    assert "judged by the mean" in text and "coverage" not in text
    assert "no recourse 0.0%" in text and text.endswith("profit 130 50 50")


def test_the_report_of_a_mean_promises_no_worst_case(sweep):
    report = sweep[0] / "out/0/report.html"
    text, spread = text_of(report), figures_of(report)["The spread of outcomes"]
    assert "A plan for the mean" in text and "averages 116.7" in text
    assert "worst case" not in text and "worse than" not in text and "every value" not in text
    ((curve,), (reported,)) = traces(spread, "test samples"), traces(spread, "reported")
    assert curve["x"][::50] == pytest.approx([10, 130, 210])
    assert reported["x"] == pytest.approx([126, 126])


def test_the_report_of_a_sweep_sets_the_mean_against_the_tail(sweep):
    report = sweep[0] / "out/report.html"
    figures = figures_of(report)
    (mark,) = traces(figures["The mean against the tail"], "scenarios, mean")
    assert mark["x"] + mark["y"] == pytest.approx([350 / 3, 10])
    assert "What protection costs, and how often it fails" not in figures
    # The plan with the better mean has no recourse in one sample, so it is not put first.
    assert "“scenarios, worst case” has the best mean profit" in text_of(report)
