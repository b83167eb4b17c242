"""Over a finite set, a model is built in each scenario, and may depend on its data in any way."""

import inspect
import json
import math
import pickle
import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from hedgerow.experiments.cli import main
from hedgerow.framework import ModelError, Problem, Result, compile_model, solve
from hedgerow.framework.io.pyomo import dependence
from hedgerow.plugins.measures import Cvar, Mean
from hedgerow.plugins.uncertainty import Box, Scenarios

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
HEAT = pd.DataFrame({"heat": [10.0, 25.0, 35.0]})


def kiosk(heat=20.0, price=5.0):
    """Demand is 10 up to 20 degrees, and 2 more for each further one. Above 30, ice sells too."""
    m = pyo.ConcreteModel()
    m.order = pyo.Var(domain=pyo.NonNegativeReals)
    m.sold = pyo.Var(bounds=(0, 10 + 2 * max(heat - 20, 0)))
    m.stock = pyo.Constraint(expr=m.sold <= m.order)
    income = price * m.sold
    if heat > 30:
        m.ice = pyo.Var(domain=pyo.NonNegativeIntegers)
        m.freezer = pyo.Constraint(expr=m.ice <= heat / 10)
        income += m.ice
    m.profit = pyo.Objective(expr=income - 2 * m.order, sense=pyo.maximize)
    return m


def profit(order, heat):
    return 5 * min(order, 10 + 2 * max(heat - 20, 0)) + (heat > 30) * (heat // 10) - 2 * order


def kiosk_problem(**stated):
    return Problem(kiosk, ["heat"], **{"samples": HEAT, "first_stage": ["order"], **stated})


def value(result):
    return next(iter(result.points[result.chosen].objectives.values()))


@pytest.fixture(scope="module")
def solved():
    return solve(kiosk_problem(), Scenarios(), measure=Mean(values_of_information=True))


@pytest.fixture
def saved(solved, tmp_path):
    solved.save(tmp_path / "run")
    return Result.open(tmp_path / "run")


def test_the_optimum_and_its_figures_come_from_the_model_itself(solved):
    assert value(solved) == pytest.approx(np.mean([profit(20, heat) for heat in HEAT["heat"]]))
    for_the_mean = 10 + 2 * (70 / 3 - 20)  # and not the mean of the three demands
    gain = value(solved) - np.mean([profit(for_the_mean, heat) for heat in HEAT["heat"]])
    assert solved.metrics["value_of_stochastic_solution.profit"] == pytest.approx(gain)
    assert solved.metrics["value_of_perfect_information.profit"] == pytest.approx(71 - 133 / 3)


def test_a_result_shows_only_the_users_names(saved):
    assert list(saved.uncertainty.names) == ["heat"]
    pd.testing.assert_frame_equal(saved.samples, HEAT)
    assert saved.plan().to_dict() == pytest.approx({"order": 20})
    assert saved.plan(at={"heat": 10}).to_dict() == pytest.approx({"order": 20, "sold": 10})
    assert saved.values("ice", at={"heat": 35}) == {None: 3}
    worst = solve(kiosk_problem(), Scenarios(), measure=Mean(against="worst_case"))
    assert worst.worst_scenarios(0).to_dict("list") == {"heat": [10.0]}
    outcomes = worst.evaluate(pd.DataFrame({"heat": [42]}), 0).outcomes
    assert outcomes["profit_worst_case"].tolist() == pytest.approx([profit(20, 42)])


def test_duals_recourse_and_instances_follow_each_scenarios_model(saved):
    stock = saved.duals().query("row == 'stock'").set_index("scenario")["price"]
    assert stock.to_dict() == pytest.approx({1: 0, 2: 1, 3: 5})
    assert saved.duals(at={"heat": 35}).set_index("row")["value"]["stock"] == pytest.approx(5)
    assert saved.scenarios()["heat"].tolist() == [10, 25, 35]
    assert saved.recourse()["variable"].tolist() == ["sold", "sold", "sold", "ice"]
    assert pyo.value(saved.instance(kiosk_problem(), at={"heat": 51}).profit) == profit(20, 51)


def test_a_saved_result_needs_the_model_only_for_a_new_scenario(solved, saved):
    assert saved.evaluate(HEAT).statistics["test_mean.profit"] == pytest.approx(value(solved))
    new = pd.DataFrame({"heat": [10, 22, 51]})
    with pytest.raises(ModelError, match=r"\(heat = 22\) is not one of them.*problem=\.\.\."):
        saved.evaluate(new)
    expected = pytest.approx([profit(20, heat) for heat in new["heat"]])
    assert saved.evaluate(new, problem=kiosk_problem()).outcomes["profit"].tolist() == expected
    assert solved.evaluate(new).outcomes["profit"].tolist() == expected
    assert saved.with_problem(kiosk_problem()).plan(at={"heat": 51})["ice"] == 5
    assert pickle.loads(pickle.dumps(solved)).plan(at={"heat": 35})["ice"] == 3


def test_another_model_is_refused_for_a_saved_result(saved):
    with pytest.raises(ModelError, match="not the one that was solved"):
        saved.with_problem(kiosk_problem(params={"price": 5.001}))
    with pytest.raises(
        ModelError, match="uncertain data is heat, and that of the problem is price"
    ):
        saved.with_problem(replace(kiosk_problem(), uncertain=["price"]))


def test_test_samples_are_built_too_and_leave_the_plan_as_it_is(tmp_path):
    cool, tests = HEAT[:2], pd.DataFrame({"heat": [21.0, 44.0]})
    result = solve(kiosk_problem(samples=cool, test_samples=tests), Scenarios(), measure=Mean())
    assert result.plan().to_dict() == pytest.approx({"order": 20})
    assert result.evaluation.outcomes["profit"].tolist() == pytest.approx([20, 64])
    result.save(tmp_path)
    assert Result.open(tmp_path).plan(at={"heat": 44})["ice"] == 4


def test_a_static_plan_meets_the_constraints_of_every_scenario(tmp_path):
    def beam(load=2.0):
        m = pyo.ConcreteModel()
        m.width = pyo.Var(bounds=(0, 100))
        m.holds = pyo.Constraint(expr=m.width >= load**2)
        if load > 4:
            m.code = pyo.Constraint(expr=m.width >= 40)
        m.cost = pyo.Objective(expr=m.width * math.sqrt(load))
        return m

    problem = Problem(beam, ["load"], samples=np.array([1.0, 4.0]))
    solve(problem, Scenarios(), measure=Mean()).save(tmp_path)
    assert json.loads((tmp_path / "result.json").read_text())["format"] == 3
    result = Result.open(tmp_path)
    assert value(result) == pytest.approx(24)
    assert result.worst_scenarios().to_dict() == {"load": {"holds": 4.0}}
    tried = result.evaluate(np.array([2.25, 6.25]), problem=problem)
    assert tried.outcomes["cost"].tolist() == pytest.approx([24, 40])
    excess = tried.failures.set_index("row")["max_excess"].to_dict()
    assert excess == pytest.approx({"code": 24, "holds": 6.25**2 - 16})


def squared(own=2.0):
    m = pyo.ConcreteModel()
    m.a = pyo.Param(mutable=True, **({} if own is None else {"initialize": own}))
    m.b = pyo.Var(initialize=6)
    m.b.fix()
    m.x = pyo.Var()
    m.c = pyo.Constraint(expr=m.a**2 * m.x <= m.b)
    m.gain = pyo.Objective(expr=m.x, sense=pyo.maximize)
    return m


@pytest.mark.parametrize("model", [squared, squared(), squared(None), lambda: squared(None)])
def test_mutable_data_may_be_multiplied(model):
    samples = pd.DataFrame({"a": [1.0, 3.0], "b": [2.0, 9.0]})
    compiled = compile_model(Problem(model, ["a", "b"], samples=samples))
    assert value(solve(compiled, Scenarios())) == pytest.approx(1)
    with pytest.raises(ModelError, match=r"not affine in the uncertain a.*uncertainty=scenarios"):
        solve(compiled, Box())
    assert callable(model) or model.b.value == 6


@pytest.mark.parametrize(
    ("chosen", "words"),
    [
        ({"uncertainty": Box()}, "uncertainty=scenarios"),
        ({"uncertainty": Scenarios(scale=0.5)}, "Leave out uncertainty.scale"),
        ({"uncertainty": Scenarios(), "measure": Mean(radius=1)}, "measure.radius"),
    ],
)
def test_values_between_the_samples_need_an_affine_model(chosen, words):
    with pytest.raises(ModelError, match=words):
        solve(kiosk_problem(support=(0, 50)), **chosen)


@pytest.mark.parametrize(
    ("first_stage", "words"),
    [
        (None, r"ice exists in the scenario \(heat = 35\), but not in the scenario \(heat = 10\)"),
        (["order", "ice"], "ice exists in"),
    ],
)
def test_the_first_stage_must_agree(first_stage, words):
    with pytest.raises(ModelError, match=words):
        solve(kiosk_problem(first_stage=first_stage, params={"heat": 32}), Scenarios())


def test_the_first_stage_keeps_its_integrality():
    def model(heat=20.0):
        m = kiosk(heat)
        m.order.domain = pyo.Integers if heat > 30 else pyo.Reals
        return m

    with pytest.raises(ModelError, match=r"order is integer in .* = 35\), but continuous in"):
        solve(replace(kiosk_problem(), model=model), Scenarios())


def test_an_infeasible_model_names_the_scenario_and_no_scale():
    def model(heat=20.0):
        m = kiosk(heat)
        m.order.setub(30)
        m.promise = pyo.Constraint(expr=m.sold >= m.sold.ub)
        return m

    result = solve(replace(kiosk_problem(), model=model), Scenarios(), measure=Mean())
    assert result.status == "infeasible"
    assert "promise in scenario 3" in result.message
    assert "scale" not in result.message


def test_a_failure_names_its_scenario():
    def model(heat=20.0):
        return kiosk(heat, 100 / (float(heat) - 25))

    with pytest.raises(ModelError, match=r"In the scenario \(heat = 25\): .*ZeroDivisionError"):
        solve(replace(kiosk_problem(), model=model), Scenarios())


def test_code_that_draws_without_a_seed_is_refused():
    def model(heat=20.0):
        return kiosk(heat, 5 + random.random())

    with pytest.raises(ModelError, match="a different model each time"):
        solve(replace(kiosk_problem(), model=model), Scenarios())


def test_data_that_changes_nothing_is_noted():
    def model(heat=20.0, rain=1.0):
        return kiosk(heat)

    problem = Problem(model, ["heat", "rain"], samples=HEAT.assign(rain=[1, 2, 3]))
    notes = solve(replace(problem, first_stage=["order"]), Scenarios()).notes
    assert [note.split(":")[0] for note in notes if "listed as uncertain" in note] == ["rain"]


def test_data_may_be_a_count():
    def rota(days=2):
        m = pyo.ConcreteModel()
        m.staff = pyo.Var(domain=pyo.NonNegativeReals)
        m.hired = pyo.Var(range(days), domain=pyo.NonNegativeReals)
        m.cover = pyo.Constraint(range(days), rule=lambda m, t: m.staff + m.hired[t] >= t + 1)
        m.cost = pyo.Objective(expr=1.2 * m.staff + sum(m.hired.values()))
        return m

    problem = Problem(rota, ["days"], samples=np.array([1, 4]), first_stage=["staff"])
    result = solve(problem, Scenarios(), measure=Mean())
    assert value(result) == pytest.approx(1.2 * 2 + (1 + 2) / 2)
    assert list(result.plan(at={"days": 1}).index) == ["staff", "hired[0]"]


def counted(convert, entries, scenarios, mutable=False):
    """The number of builds, and the result, of covering the sum of some converted numbers."""
    builds, need = [], [1.0 + at for at in range(entries)]

    def model(need=need):
        builds.append(1)
        m = pyo.ConcreteModel()
        if mutable:
            m.need = need = pyo.Param(
                range(entries), initialize=dict(enumerate(need)), mutable=True
            )
        m.x = pyo.Var()
        m.cover = pyo.Constraint(expr=m.x >= sum(convert(need[at]) for at in range(entries)))
        m.cost = pyo.Objective(expr=m.x)
        return m

    samples = np.random.default_rng(0).uniform(1, 9, (scenarios, entries))
    result = solve(Problem(model, ["need"], samples=samples), Scenarios())
    assert value(result) == pytest.approx(max(sum(map(convert, row)) for row in samples))
    return len(builds), result


def test_few_scenarios_are_built_without_probing():
    assert counted(float, 24, 3)[0] <= 3 + 4
    assert counted(lambda a: a, 24, 3, mutable=True)[0] <= 3 + 5


@pytest.mark.parametrize(
    ("convert", "scenarios", "mutable"),
    [(float, 200, False), (lambda a: a, 3, False), (lambda a: a, 3, True)],
)
def test_an_affine_model_still_needs_no_code_for_new_samples(convert, scenarios, mutable, tmp_path):
    builds, result = counted(convert, 4, scenarios, mutable)
    assert builds < 40
    result.save(tmp_path)
    assert Result.open(tmp_path).evaluate(np.array([[50.0] * 4])).violation_rate == 1


def test_many_scenarios_are_built_where_the_check_fails():
    assert counted(lambda a: max(float(a), 5), 2, 40)[0] > 40


def test_the_limit_on_builds_for_differences_does_not_apply(monkeypatch):
    monkeypatch.setattr(dependence, "MOST_BUILDS", 4)
    counted(float, 6, 40)


def test_each_point_of_a_front_does_what_was_reported():
    def model(heat=20.0):
        m = kiosk(min(heat, 30))
        m.waste = pyo.Objective(expr=m.order + m.sold * heat**2 / 400)
        return m

    result = solve(replace(kiosk_problem(), model=model), Scenarios(), measure=Mean())
    assert len(result.points) > 2
    tests = pd.concat([HEAT, pd.DataFrame({"heat": [27.0]})])
    for at, point in enumerate(result.points):
        outcomes = result.evaluate(tests, at).outcomes[:3]
        assert outcomes[["profit", "waste"]].mean().to_dict() == pytest.approx(point.objectives)


@pytest.mark.parametrize("method", ["extensive", "benders"])
def test_methods_agree(method):
    samples = pd.DataFrame({"heat": [10.0, 22.0, 25.0, 29.0]})
    result = solve(
        kiosk_problem(samples=samples), Scenarios(), measure=Cvar(tail=0.5), method=method
    )
    assert value(result) == pytest.approx((profit(14, 10) + profit(14, 22)) / 2)


def reservoir(rain=(1.0, 1.0)):
    """Buying ahead pays only before a storm, which shows in no number of the first period."""
    m = pyo.ConcreteModel()
    m.buy = pyo.Var([0, 1, 2], domain=pyo.NonNegativeReals)
    need = 10 * max(rain[1] - 5, 0)
    m.first = pyo.Constraint(expr=m.buy[1] >= rain[0] ** 2)
    m.cover = pyo.Constraint(expr=sum(m.buy.values()) >= rain[0] ** 2 + need)
    if rain[1] > 1:
        m.spill = pyo.Var(bounds=(1, 1))
    m.cost = pyo.Objective(expr=2 * m.buy[0] + m.buy[1] + 3 * m.buy[2])
    return m


def test_a_path_off_the_tree_has_no_hindsight():
    stages = [["buy[0]"], ["rain[0]", "buy[1]"], ["rain[1]", "buy[2]"]]
    samples, storm = np.array([[1, 1], [1, 2], [2, 1], [2, 2]]), np.array([[3, 9]])
    problem = Problem(reservoir, ["rain"], samples=samples, test_samples=storm, stages=stages)
    result = solve(problem, Scenarios(), measure=Mean())
    assert result.evaluation.outcomes["cost"].tolist() == pytest.approx([9 + 3 * 40])
    assert result.plan(at={"rain[0]": 4, "rain[1]": 8})["buy[1]"] == pytest.approx(16)
    tree = result.tree()
    assert set(tree.loc[tree["kind"] == "data", "name"]) == {"rain[0]", "rain[1]"}
    assert (tree["name"] == "spill").sum() == 2


@pytest.mark.slow
def test_the_command_takes_the_models_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    source = f"import pyomo.environ as pyo\n\n{inspect.getsource(kiosk)}"
    (tmp_path / "kiosk.py").write_text(source)
    HEAT.to_csv("heat.csv", index=False)
    (tmp_path / "new.csv").write_text("heat\n22\n51\n")
    stated = ["file=kiosk.py:kiosk", "uncertain=heat", "samples=heat.csv", "first_stage=order"]
    chosen = ["problem=pyomo", "uncertainty=scenarios", "measure=mean", "tracking.enabled=false"]
    assert not main([*chosen, *(f"problem.{each}" for each in stated), "hydra.run.dir=run"])
    assert main(["evaluate", "run", "new.csv"])
    assert "--model FILE" in " ".join(capsys.readouterr().err.split())
    assert not main(["evaluate", "run", "new.csv", "--model", "kiosk.py"])
    assert f"{(profit(20, 22) + profit(20, 51)) / 2:g}" in capsys.readouterr().out
