"""A plan goes back into the user's model: with its duals, and with a scenario's data."""

import warnings

import pandas as pd
import pyomo.environ as pyo
import pytest
import two_stage_models as models
from energy_models import DAYS, power_model, power_problem

from hedgerow.framework import HedgerowWarning, ModelError, ModelFile, Problem, Result, solve
from hedgerow.plugins.measures import Mean
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.uncertainty import Box, Nominal, Scenarios

SCRIPT = """\
import pandas as pd
import pyomo.environ as pyo
tables = {"need": pd.DataFrame({"north": [3.0, 4.0]}), "price": pd.Series([2.0, 5.0])}
model = pyo.ConcreteModel()
model.tables = tables
model.size, model.made = pyo.Var(), pyo.Var([0, 1])
model.meet = pyo.Constraint([0, 1], rule=lambda m, t: m.made[t] == tables["need"]["north"][t])
model.fit = pyo.Constraint([0, 1], rule=lambda m, t: m.made[t] <= m.size)
running = sum(tables["price"][t] * model.made[t] for t in (0, 1))
model.cost = pyo.Objective(expr=model.size + running)
"""


@pytest.fixture(scope="module")
def front():
    return solve(power_problem(), Scenarios(), EpsilonConstraint(grid=3), measure=Mean())


def with_suffixes(model):
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    model.priority = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.dual[model.balance[0]] = model.rc[model.solar] = model.priority[model.solar] = 123
    return model


def test_no_dual_of_an_earlier_solve_stays(front):
    front.load(m := with_suffixes(power_model()))
    assert [row.name for row in m.dual] == ["land"] and not m.rc and m.priority[m.solar] == 123
    with pytest.warns(HedgerowWarning, match="dual is left empty.*prices=all"):
        front.load(m, point=0)
    assert not m.dual


def test_a_constraint_with_an_infinite_limit_has_the_dual_0(front):
    m = with_suffixes(power_model())
    m.unlimited = pyo.Constraint(expr=m.solar <= float("inf"))
    front.load(m)
    assert m.dual[m.unlimited] == 0


def test_the_suffix_has_the_prices_of_the_scenario(front):
    m = front.instance(power_problem(with_suffixes(power_model())), at=front.scenarios().loc[2])
    duals = front.duals()
    own = duals[duals["scenario"].fillna(2) == 2]
    assert {row.name: m.dual[row] for row in m.dual} == dict(own[["row", "price"]].to_numpy())


def test_the_instances_of_the_scenarios_give_the_points_values(front, tmp_path):
    front.save(tmp_path)
    opened, problem = Result.open(tmp_path), power_problem()
    days = [opened.instance(problem, at=day) for _, day in opened.scenarios().iterrows()]
    for name, value in front.points[front.chosen].objectives.items():
        assert DAYS["p"] @ [pyo.value(m.component(name)) for m in days] == pytest.approx(value)
    assert [m.demand[2].value for m in days] == DAYS["demand[2]"].tolist()
    assert problem.model.demand[2].value == 80 and problem.model.solar.value is None


def test_load_warns_unless_the_model_has_the_scenarios_data():
    problem = models.shop()
    result = solve(problem, Scenarios(), measure=Mean())
    with pytest.warns(HedgerowWarning, match="demand = 200, but the model keeps its own data"):
        result.load(problem.model, at={"demand": 200})
    assert (problem.model.sold.value, problem.model.demand.value) == (200, 400)
    problem.model.demand = 200
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result.load(problem.model, at={"demand": 200})


@pytest.mark.slow
def test_an_instance_of_a_file_has_the_scenario_in_its_plain_data_too(tmp_path):
    (tmp_path / "plan.py").write_text(SCRIPT)
    problem = ModelFile(tmp_path / "plan.py").problem()
    problem.uncertain, problem.first_stage, problem.deviation = ["tables[need]"], ["size"], 0.5
    result = solve(problem, Box())
    m = result.instance(ModelFile(tmp_path / "plan.py").problem(), at={"tables[need,1,north]": 5})
    assert pyo.value(m.cost) == pytest.approx(6 + 2 * 3 + 5 * 5)
    assert m.meet[1].ub == 5 and m.tables["need"]["north"].tolist() == [3, 5]


def test_an_instance_of_a_function_leaves_the_users_data_alone():
    need = {"a": 3.0}

    def build():
        m = pyo.ConcreteModel()
        m.price, m.x = pyo.Param(initialize=2), pyo.Var()
        m.meet = pyo.Constraint(expr=m.x >= need["a"])
        m.cost = pyo.Objective(expr=m.price * m.x)
        return m

    result = solve(problem := Problem(build, ["need", "price"], deviation=0.5), Box())
    m = result.instance(problem, at={"need[a]": 4, "price": 2.5})
    assert (m.meet.lb, pyo.value(m.cost), need) == (4, 2.5 * 4.5, {"a": 3})
    with pytest.raises(ModelError, match="takes the Problem"):
        result.instance(m)


def test_pyomo_takes_the_solver_results(front):
    results = front.solver_results()
    assert pyo.check_optimal_termination(results) and "Solver" in results
    assert results.problem.upper_bound == front.metrics["objective.cost"]


def test_the_recourse_in_each_scenario_is_saved_on_request(tmp_path):
    result = solve(models.shop(), Scenarios(), measure=Mean())
    result.with_recourse().save(tmp_path)
    table = pd.read_csv(tmp_path / "recourse.csv").pivot(index="scenario", columns="variable")
    assert table["value"].to_dict("list") == {"returned": [0, 0, 200], "sold": [400, 400, 200]}
    result.save(tmp_path)
    assert not (tmp_path / "recourse.csv").exists()
    with pytest.raises(ModelError, match="no recourse"):
        solve(Problem(power_model(), objectives=["cost"]), Nominal()).recourse()


@pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
def test_a_scenario_without_recourse_has_no_values():
    m = power_model()
    m.bought.fix(0)
    result = solve(power_problem(m, objectives=["cost"]), Box(scale=0.1))
    missing = result.recourse().groupby("scenario")["value"].count() == 0
    assert missing[3] and not missing.all()
