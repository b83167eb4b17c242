"""What the report of a run says and draws, against closed forms."""

import json
import subprocess
import sys

import pyomo.environ as pyo
import pytest
from browser import figures_of, text_of, traces
from small_models import small_model, solved

from hedgerow.experiments.report import write_report
from hedgerow.framework import DataError, Problem, solve
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.uncertainty import Nominal

SET = "What the plan is protected against"


@pytest.mark.slow
def test_it_opens_with_the_plan_its_price_and_its_failures(hedgerow_on_shares):
    report = write_report(hedgerow_on_shares("uncertainty=box", "uncertainty.scale=0.5"))
    text = text_of(report)
    assert "It comes to 10.67 EUR in cost, in the worst case" in text
    assert "raises the lowest possible cost by 33.3%, from 8 to 10.67 EUR" in text
    assert "tried on 10 test samples, and failed in 3 of them (30.0%)" in text
    assert "sized to fail" not in text
    figure = figures_of(report)[SET]
    assert set(traces(figure, "the set")[0]["x"]) == {0.75, 1.25}
    assert traces(figure, "worst scenarios")[0]["x"] == [0.75]
    assert not report.with_name("plan.xlsx").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["uncertainty=nominal"], "this plan is not protected"),
        (["uncertainty=box", "uncertainty.risk=0.1"], "sized to fail at most 10% of the time"),
        (["uncertainty=decision_cuts"], "sized to fail at most 5% of the time"),
        (["uncertainty=box", "uncertainty.scale=1.9"], "No plan meets every constraint."),
    ],
)
def test_it_claims_only_what_the_run_has(hedgerow_on_shares, words, said):
    assert said in text_of(write_report(hedgerow_on_shares(*words)))


def test_an_adjustable_decision_is_shown_with_its_rule(tmp_path):
    m = small_model(lambda m: m.x == 3 * m.a)
    solved(m, adjustable=[(m.x, [m.a])]).save(tmp_path)
    text = text_of(write_report(tmp_path))
    assert "x a 3" in text.partition("variable parameter coefficient")[2]
    assert "variable value x 6" in text


def test_a_front_that_ended_early_says_so(tmp_path):
    report, _ = simplex_front(tmp_path, 2, max_solves=4)
    assert "better plans may exist" in text_of(report)


def simplex_front(folder, count, **options):
    """Objective k is the k-th of `count` numbers that add up to 1. The first is maximised."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(count), bounds=(0, 1))
    m.whole = pyo.Constraint(expr=sum(m.x.values()) == 1)
    m.gain = pyo.Objective(expr=-m.x[0], sense=pyo.maximize)
    m.loss = pyo.Objective(range(1, count), rule=lambda m, k: m.x[k])
    result = solve(Problem(m), Nominal(), EpsilonConstraint(grid=2, **options))
    result.save(folder)
    return write_report(folder), result


@pytest.mark.parametrize("count", [2, 3])
def test_the_front_shows_every_point_and_marks_the_chosen(tmp_path, count):
    report, result = simplex_front(tmp_path, count)
    figure = figures_of(report)["The front"]
    (plans,), (chosen,) = traces(figure, "plans"), traces(figure, "the chosen plan")
    assert figure["layout"]["xaxis"]["title"]["text"] == "gain, higher is better"
    up = figure["layout"]["yaxis"]["title"]["text"].removesuffix(", lower is better")
    assert (plans["x"], plans["y"]) == (list(result.front["gain"]), list(result.front[up]))
    assert chosen["x"] + chosen["y"] == list(result.front.loc[result.chosen, ["gain", up]])
    if count == 3:
        (other,) = {"loss[1]", "loss[2]"} - {up}
        assert plans["marker"]["color"] == list(result.front[other])


def test_four_objectives_get_parallel_axes_with_the_best_on_top(tmp_path):
    report, result = simplex_front(tmp_path, 4)
    figure = figures_of(report)["The front"]
    assert len(figure["data"]) == len(result.points)
    x = result.front.iloc[:, :4].abs()  # each is 0 at its best
    heights = 1 - x.loc[result.chosen] / x.max()
    assert traces(figure, "the chosen plan")[0]["y"] == pytest.approx(list(heights), abs=1e-3)


@pytest.mark.slow
def test_a_solvers_own_options_and_the_store_stay_out_of_the_page(hedgerow_on_shares):
    words = "+solver.options.random_seed=918273", "tracking.experiment=private-name"
    text = text_of(write_report(hedgerow_on_shares("uncertainty=box", *words)))
    assert "solver.gap" in text
    assert "918273" not in text
    assert "private-name" not in text


@pytest.mark.slow
def test_building_it_imports_neither_plotly_nor_hydra(tmp_path):
    solved(small_model(lambda m: m.a * m.x <= 6)).save(tmp_path)
    code = (
        "import sys, pathlib; from hedgerow.experiments.report import write_report; "
        f"write_report(pathlib.Path({str(tmp_path)!r})); "
        "print(sorted({'plotly', 'hydra', 'mlflow', 'openpyxl'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


@pytest.mark.parametrize(
    ("name", "cause"),
    [("", "has no result.json"), ("nowhere", "does not exist"), ("notes.txt", "is not a folder")],
)
def test_a_place_with_no_results_is_named(tmp_path, name, cause):
    (tmp_path / "notes.txt").touch()
    with pytest.raises(DataError, match=cause) as caught:
        write_report(tmp_path / name)
    assert str(tmp_path / name) in str(caught.value)


@pytest.mark.slow
def test_a_damaged_file_is_named_and_the_old_report_is_kept(hedgerow_on_shares):
    folder = hedgerow_on_shares("uncertainty=box")
    before = write_report(folder).read_bytes()
    summary = json.loads((folder / "result.json").read_text())
    points = [summary["points"][0] | {"gap": "small"}]
    edits = [{"metrics": {"gap": "small"}}, {"notes": 3}, {"objectives": [{"name": "other"}]}]
    edits.append({"points": points})
    names = "result.json", "set.json", "plans.npz", "view.json", "job.json", "provenance.json"
    damages = [(name, content) for name in names for content in (b"", b"{[\xff")]
    damages += [("result.json", json.dumps(summary | edit).encode()) for edit in edits]
    for name, content in damages:
        whole = (folder / name).read_bytes()
        (folder / name).write_bytes(content)
        with pytest.raises(DataError, match=f"{name} is damaged: .*Restore it"):
            write_report(folder)
        (folder / name).write_bytes(whole)
    assert (folder / "report.html").read_bytes() == before
