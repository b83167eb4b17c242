"""What release 2 wrote must open whole, and run again. Never change the files under stored/.

stored/release_2 has a static front, a backtest and a rolling run of shop.py, and a two-stage front
and a sweep of plant.py. The fronts have format 2. The reports are left out for their size, and the
working folder's path is replaced. Each provenance.json has its command.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from command_line import UNTRACKED, contents

from hedgerow.experiments.cli import main
from hedgerow.experiments.run_folder import read_whole_run
from hedgerow.experiments.sweep_folder import Sweep
from hedgerow.framework import BacktestResult, Result, RollingResult

RELEASE_2 = Path(__file__).parent / "stored" / "release_2"
TWO_STAGE = ["two_stage", "sweep/0", "sweep/1"]
FRONTS = ["static", *TWO_STAGE]

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A copy of release 2's working folder, as the current folder."""
    copy = shutil.copytree(RELEASE_2, tmp_path / "work")
    monkeypatch.chdir(copy)
    return copy


def summary_of(run, name="result.json"):
    return json.loads(Path(run, name).read_text(encoding="utf-8"))


def assert_has_table(table, file, columns=None):
    stored = pd.read_csv(file)
    for column in columns or stored.select_dtypes("number").columns:
        assert list(table[column]) == pytest.approx(list(stored[column]), nan_ok=True), column


@pytest.mark.parametrize("run", FRONTS)
def test_a_front_opens_whole(run):
    result, stored = Result.open(run), summary_of(run)
    assert stored["format"] == 2
    assert (result.status, result.chosen) == ("optimal", stored["chosen"])
    assert [point.objectives for point in result.points] == [
        point["objectives"] for point in stored["points"]
    ]
    assert stored["metrics"].items() <= result.metrics.items()
    assert list(result.samples["demand"]) == [24, 27, 30, 33, 36]
    assert result.evaluation.samples == 6
    assert_has_table(result.evaluation.failures, f"{run}/failures.csv")
    plan = result.plan()
    solution = pd.read_csv(f"{run}/solution.csv", index_col="variable")["value"]
    assert dict(plan[plan != 0]) == pytest.approx(dict(solution))


def test_the_measures_and_the_worst_scenarios_are_kept():
    assert Result.open("static").measures == {"cost": "mean", "waste": "mean"}
    assert Result.open("two_stage").measures == dict.fromkeys(
        ["cost", "waste"], "CVaR of the worst 10%"
    )
    for run in ("static", "sweep/0", "sweep/1"):
        assert set(Result.open(run).worst_scenarios()["demand"]) == {36}


def test_a_static_plan_covers_36_whatever_happens(capsys):
    result = Result.open("static")
    plan = result.plan(at={"demand": 25})
    assert plan["early"] + plan["late[2]"] == pytest.approx(36)
    assert result.evaluate("recent.csv").violation_rate == 2 / 6  # 38 and 40
    assert main(["evaluate", "static", "recent.csv"]) == 0
    assert "33.3%" in capsys.readouterr().out


@pytest.mark.parametrize("run", TWO_STAGE)
def test_a_two_stage_plan_builds_18_and_buys_the_rest(run):
    Path("plant.py").unlink()
    result = Result.open(run)
    assert dict(result.plan()) == pytest.approx({"build": 18})
    assert dict(result.plan(at={"demand": 30})) == pytest.approx({"build": 18, "buy": 12})
    assert dict(result.plan(2, at={"demand": 30})) == pytest.approx({"build": 0, "buy": 30})
    evaluation = result.evaluate("recent.csv")  # whose mean is 33
    assert evaluation.statistics["test_mean.cost"] == pytest.approx(18 + 3 * 15)
    assert evaluation.statistics["test_mean.waste"] == pytest.approx(2 * 18 + 15)
    assert evaluation.violation_rate == summary_of(run)["metrics"]["violation_rate"]
    assert main(["evaluate", run, "recent.csv"]) == 0


def test_a_backtest_opens_whole():
    result = BacktestResult.open("backtest")
    assert (result.status, result.window, result.refit) == ("optimal", 10, 3)
    assert summary_of("backtest", "backtest.json")["metrics"].items() <= result.metrics.items()
    assert list(result.periods["date"]) == list(pd.date_range("2024-01-11", "2024-01-16"))
    assert_has_table(result.periods, "backtest/backtest.csv", ["failed", "cost", "hindsight.cost"])
    assert_has_table(result.plans, "backtest/backtest_plans.csv")
    assert_has_table(result.forecasts, "backtest/backtest_forecasts.csv")
    assert_has_table(result.summary, "backtest/backtest_summary.csv")


def test_a_rolling_run_opens_whole():
    result = RollingResult.open("rolling")
    assert summary_of("rolling", "rolling.json")["metrics"].items() <= result.metrics.items()
    assert_has_table(result.summary, "rolling/rolling.csv", ["objective", "shortfall"])
    assert_has_table(result.periods, "rolling/rolling_periods.csv", ["objective", "shortfall"])
    assert list(result.observations["demand"]) == [25, 31, 38, 29, 35, 40]


def test_the_jobs_and_the_sweep_open(folder):
    for run in (*FRONTS, "backtest", "rolling"):
        job, outcome = read_whole_run(folder / run)
        assert job.plugins["problem"] == "pyomo" and outcome.has_plan
    sweep = Sweep.open(folder / "sweep")
    assert [job.name for job in sweep.jobs] == ["scenarios", "box"]
    assert [len(outcome.points) for outcome in sweep.outcomes()] == [3, 3]


@pytest.mark.parametrize(
    ("saved", "figure"),
    [
        ("static", "33.3%"),
        ("two_stage", "CVaR"),
        ("sweep", "scenarios"),
        ("backtest", "16.7%"),
        ("rolling", "37.14"),
    ],
)
def test_it_is_reported_and_stays_unchanged(folder, saved, figure):
    before = contents(folder)
    assert main(["report", saved]) == 0
    page = (folder / saved / "report.html").read_text(encoding="utf-8")
    assert figure in page[page.index("<main") : page.index("</main>")]
    assert before.items() <= contents(folder).items()


@pytest.mark.slow
@pytest.mark.parametrize("run", ["static", "two_stage"])
def test_a_front_runs_again_from_its_config(run):
    assert main(["--config-path", run, "hydra.run.dir=again", UNTRACKED]) == 0
    for new, old in zip(Result.open("again").points, Result.open(run).points, strict=True):
        assert new.objectives == pytest.approx(old.objectives, abs=1e-6)
