"""What releases wrote must open whole, and run again. Never change the files under stored/.

stored/release_1 has what release 1 made of shop.py: a run with affine rules, a sweep, a rolling
run, a dump of the store that tracked them, and the four plugins of its `new-plugin`. The reports
and the store's artifacts are left out for their size, and the working folder's path is replaced.
"""

import json
import runpy
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from command_line import ROOT, UNTRACKED, contents, copy_empty_store, tracked_runs

from hedgerow.experiments.cli import main
from hedgerow.framework import Result, RollingResult
from hedgerow.framework.conformance import conformance_tests

STORED = Path(__file__).parent / "stored"
RELEASE_1 = STORED / "release_1"
FRONTS = ["rules", "sweep/0", "sweep/1"]
SAVED = ["rules", "sweep", "rolling"]
PLUGINS = {"octagon": "Octagon", "rays": "Rays", "scipy_milp": "ScipyMilp", "bakery": "Bakery"}

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A copy of release 1's working folder, as the current folder."""
    copy = shutil.copytree(RELEASE_1, tmp_path / "work")
    monkeypatch.chdir(copy)
    return copy


def stored_metrics(run):
    return json.loads((RELEASE_1 / run / "result.json").read_text())["metrics"]


def restore_store(folder):
    dump = (folder / "mlflow.sql").read_text(encoding="utf-8")
    with closing(sqlite3.connect(folder / "mlflow.db")) as database:
        database.executescript(dump.replace("{folder}", folder.as_posix()))


def by_name(runs):
    return {run.info.run_name: run for run in runs}


def test_a_run_of_format_1_opens_and_is_judged_and_reported(tmp_path):
    folder = shutil.copytree(STORED / "format_1", tmp_path / "run")
    result = Result.open(folder)
    assert (result.status, len(result.points), result.chosen) == ("optimal", 6, 3)
    assert result.metrics["objective.cost"] == pytest.approx(163397.005)
    plan = pd.read_csv(folder / "solution.csv", index_col="variable")["value"]
    assert dict(result.plan()) == pytest.approx(dict(plan))
    assert result.evaluate(ROOT / "experiments/examples/farm/recent.csv").coverage == 0.968
    assert main(["report", str(folder)]) == 0
    assert "163,397" in (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("run", FRONTS)
def test_a_front_opens_and_is_evaluated_as_it_was(folder, run, capsys):
    result, metrics = Result.open(folder / run), stored_metrics(run)
    assert result.status == "optimal" and metrics.items() <= result.metrics.items()
    plan = pd.read_csv(folder / run / "solution.csv", index_col="variable")["value"]
    assert dict(result.plan()) == pytest.approx(dict(plan))
    assert result.evaluate("recent.csv").violation_rate == metrics["violation_rate"] == 2 / 6
    assert main(["evaluate", run, "recent.csv"]) == 0
    assert "33.3%" in capsys.readouterr().out


def test_affine_rules_open_and_apply(folder):
    result = Result.open(folder / "rules")
    pd.testing.assert_frame_equal(result.rules(), pd.read_csv("rules/rules.csv"), check_dtype=False)
    plan = result.plan(at={"demand": 33})
    assert plan["early"] + plan["late[2]"] == pytest.approx(33)


def test_a_rolling_run_opens(folder):
    result = RollingResult.open(folder / "rolling")
    for table, file in ((result.summary, "rolling.csv"), (result.periods, "rolling_periods.csv")):
        stored = pd.read_csv(folder / "rolling" / file)
        assert list(table["objective"]) == pytest.approx(list(stored["objective"]))
        assert list(table["shortfall"]) == pytest.approx(list(stored["shortfall"]))


@pytest.mark.parametrize(
    ("saved", "figure"), [("rules", "late[1]"), ("sweep", "41.4"), ("rolling", "37.14")]
)
def test_it_is_reported_and_stays_unchanged(folder, saved, figure):
    before = contents(folder)
    assert main(["report", saved]) == 0
    page = (folder / saved / "report.html").read_text(encoding="utf-8")
    assert figure in page[page.index("<main") : page.index("</main>")]
    assert before.items() <= contents(folder).items()


@pytest.mark.slow
@pytest.mark.parametrize("run", FRONTS)
def test_a_front_runs_again_from_its_config(folder, run):
    assert main(["--config-path", run, "hydra.run.dir=again", UNTRACKED]) == 0
    again, stored = Result.open(folder / "again"), Result.open(folder / run)
    for new, old in zip(again.points, stored.points, strict=True):
        assert new.objectives == pytest.approx(old.objectives, abs=1e-6)
    assert again.chosen == stored.chosen


@pytest.mark.slow
def test_a_rolling_run_runs_again_from_its_config(folder):
    assert main(["--config-path", "rolling", "hydra.run.dir=again", UNTRACKED]) == 0
    stored = pd.read_csv("rolling/rolling.csv")
    again = pd.read_csv("again/rolling.csv")[stored.columns]
    pd.testing.assert_frame_equal(again, stored, check_dtype=False, atol=1e-6)


@pytest.mark.slow
def test_the_store_opens_and_knows_its_runs(folder, capsys):
    restore_store(folder)
    _, before = tracked_runs(folder)
    assert [main(["log", saved]) for saved in SAVED] == [0, 0, 0]
    assert capsys.readouterr().out.count("Logged 0 jobs") == 3
    _, after = tracked_runs(folder)
    assert len(after) == 5 and {run.info.status for run in after} == {"FINISHED"}
    for name, run in by_name(before).items():
        assert by_name(after)[name].info.run_id == run.info.run_id
        assert run.data.metrics.items() <= by_name(after)[name].data.metrics.items()


@pytest.mark.slow
def test_a_new_store_gets_what_release_1_logged(folder, tmp_path):
    restore_store(folder)
    copy_empty_store(tmp_path)
    for saved in SAVED:
        assert main(["log", saved, f"tracking.uri='{tmp_path / 'mlflow.db'}'"]) == 0
    old, new = (by_name(tracked_runs(place)[1]) for place in (folder, tmp_path))
    assert new.keys() == old.keys()
    for name, run in old.items():
        assert run.data.params.items() <= new[name].data.params.items()
        assert run.data.metrics.items() <= new[name].data.metrics.items()


def scaffolded(name):
    return runpy.run_path(str(RELEASE_1 / f"plugins/hedgerow_{name}.py"))[PLUGINS[name]]()


test_scaffolded_plugins_conform = conformance_tests(*map(scaffolded, PLUGINS))
