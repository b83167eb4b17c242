"""Forecasts and backtests from the command line."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command_line import ROOT, UNTRACKED, copy_empty_store, tracked_runs

from hedgerow.experiments.cli import main
from hedgerow.framework import BacktestResult

CAFE = ROOT / "experiments/examples/cafe"
WORDS = ["problem=pyomo", f"problem.file='{CAFE / 'kitchen.py'}'", "problem.uncertain=[demand]"]
WORDS += ["problem.samples=days.csv", "problem.date=date", "uncertainty=decision_cuts"]
BACKTEST = ["backtest.enabled=true", "backtest.window=120"]


@pytest.fixture
def days(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = pd.read_csv(CAFE / "demand.csv")[:150].drop(columns="temperature")
    table.to_csv("days.csv", index=False)
    return table


@pytest.mark.slow
def test_a_backtest_is_swept_tracked_reported_and_resumed(days, tmp_path, capsys):
    copy_empty_store(tmp_path)
    words = ["-m", *WORDS, *BACKTEST, "forecast=none,ridge", "forecast.penalty=2"]
    words += ["hydra.sweep.dir=out", "hydra/launcher=basic"]
    assert main(words) == 0
    comparison = pd.read_csv("out/comparison.csv").set_index("forecast")
    record, plans = (pd.read_csv(f"out/1/{name}.csv") for name in ("backtest", "backtest_plans"))
    made = plans.pivot(index="date", columns="variable", values="value").to_numpy()
    short = (days[["salad", "sandwich", "soup"]][120:].to_numpy() > made).any(axis=1)
    assert record["date"].iloc[[0, -1]].tolist() == ["2023-05-01", "2023-05-30"]
    assert record["failed"].tolist() == short.astype(int).tolist()
    assert np.allclose(record["cost"], made @ [2.0, 1.6, 1.2])
    assert comparison["test_mean.cost"]["ridge"] == pytest.approx(record["cost"].mean())

    client, runs = tracked_runs(tmp_path)
    (run,) = (run for run in runs if run.data.params.get("forecast") == "ridge")
    assert run.data.metrics["test_worst.cost"] == pytest.approx(record["cost"].max())
    assert "backtest.csv" in [each.path for each in client.list_artifacts(run.info.run_id)]
    assert "Each backtest" in Path("out/report.html").read_text(encoding="utf-8")
    assert "demand[soup] over time" in Path("out/1/report.html").read_text(encoding="utf-8")

    Path("out/0/backtest.csv").unlink()
    assert main([*words, UNTRACKED]) == 0
    assert "Kept from an earlier run: 1" in capsys.readouterr().out
    assert Path("out/0/backtest.csv").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "shuffled", "claimed"),
    [
        ([], True, True),
        ([], False, False),
        (["forecast=ridge"], True, False),
        (BACKTEST, True, False),
    ],
)
def test_only_independent_samples_get_the_guarantee(days, capsys, words, shuffled, claimed):
    if shuffled:
        days.sample(frac=1, random_state=0).assign(date=days["date"].array).to_csv(
            "days.csv", index=False
        )
    assert main([*WORDS, *words, UNTRACKED, "hydra.run.dir=out"]) == 0
    assert bool(json.loads(Path("out/job.json").read_text())["outcome"]["guarantee"]) == claimed
    assert ("with confidence" in capsys.readouterr().out) == claimed
    assert ("95% confidence" in Path("out/report.html").read_text(encoding="utf-8")) == claimed


def test_a_backtest_names_its_measure_and_opens_without_it(days, capsys):
    assert main([*WORDS, *BACKTEST, "measure=mean", UNTRACKED, "hydra.run.dir=out"]) == 0
    assert "cost is judged by the mean" in capsys.readouterr().out
    assert "cost is judged by the mean" in Path("out/report.html").read_text(encoding="utf-8")
    stored = json.loads((file := Path("out/backtest.json")).read_bytes())
    assert stored.pop("measures") == BacktestResult.open("out").measures == {"cost": "mean"}
    file.write_text(json.dumps(stored))
    assert BacktestResult.open("out").measures == {}


@pytest.mark.slow
def test_a_plan_replaces_a_backtest_in_its_folder(days, capsys):
    words = [*WORDS, "forecast=ridge", UNTRACKED, "hydra.run.dir=out"]
    assert main([*words, *BACKTEST]) == 0
    assert main(["evaluate", "out", "days.csv"]) != 0
    assert "holds a backtest" in capsys.readouterr().err
    assert main(words) == 0
    assert "For 2023-05-31" in capsys.readouterr().out
    assert not Path("out/backtest.json").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["backtest.window=100"], "backtest.enabled=true"),
        (["forecast=ridge", "rolling.enabled=true"], "neither a forecast nor a backtest"),
        (["forecast.window=100"], "no option forecast.window for none"),
        (["forecast=regressor", "forecast.estimator=no.Such"], "cannot be built"),
    ],
)
def test_options_that_do_not_fit(days, capsys, words, message):
    assert main([*WORDS, *words, UNTRACKED]) != 0
    assert message in " ".join(capsys.readouterr().err.split())
