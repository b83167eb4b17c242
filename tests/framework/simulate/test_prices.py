"""Duals and rates of trade, against finite differences and against Pyomo's own Suffix."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
import two_stage_models as models
from energy_models import DAYS, HOURS, power_model, power_problem
from pyomo.gdp import Disjunction

from hedgerow.framework import HedgerowError, OptionError, Problem, Result, solve
from hedgerow.framework.reformulate import extensive_form
from hedgerow.framework.simulate.pricing import pricer
from hedgerow.plugins.measures import Cvar, Mean, WorstCase
from hedgerow.plugins.scalarizers import Chebyshev, EpsilonConstraint, WeightedSum
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Box, Budget, Ellipsoid, Nominal, Scenarios

EXACT = Highs(gap=0, threads=1)
STEP = 0.01
pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")


def totals(result, point=None):
    return result.duals(point).groupby("row")["value"].sum()


def assert_is_a_slope(dual, optimum, step=STEP):
    """`optimum(shift)` is infinite where there is no plan."""
    middle = optimum(0)
    low, high = sorted([(middle - optimum(-step)) / step, (optimum(step) - middle) / step])
    room = 1e-3 * max(1, abs(dual))
    assert low - room <= dual <= high + room


def least_cost(cap, shifts=None, days=DAYS):
    """The least mean cost within a cap on mean CO₂, from an extensive form written in Pyomo."""
    whole = pyo.ConcreteModel()
    whole.same, parts = pyo.ConstraintList(), []
    for at, day in enumerate(days.to_numpy()):
        parts.append(part := power_model(shifts))
        part.demand.store_values(dict(enumerate(day[:3])))
        part.cost.deactivate()
        part.co2.deactivate()
        whole.add_component(f"day{at}", part)
        if at:
            whole.same.add(part.solar == parts[0].solar)
            whole.same.add(part.turbines == parts[0].turbines)
    pairs = list(zip(days["p"], parts, strict=True))
    whole.cap = pyo.Constraint(expr=sum(p * part.co2.expr for p, part in pairs) <= cap + 1e-8)
    whole.cost = pyo.Objective(expr=sum(p * part.cost.expr for p, part in pairs))
    found = pyo.SolverFactory("appsi_highs").solve(whole, load_solutions=False)
    return found.problem.upper_bound if pyo.check_optimal_termination(found) else np.inf


def every_kind_of_constraint(sense):
    m = pyo.ConcreteModel()
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.x, m.p = pyo.Var(range(11)), pyo.Param(initialize=3, mutable=True)
    x = m.x
    models.rows(
        m,
        *(2 * x[0] + 1 <= 9, x[1] >= 2, -x[2] >= -m.p, m.p * 2 == x[3], x[4] == x[0] + 1),
        *(x[5] >= x[1] + 4, x[6] <= x[0], (1, x[7], 5), (1, x[8], m.p)),
        *((2, x[9], float("inf")), (None, x[10], 7)),
    )
    cost = 100 + models.dot([-9, 3, -2, 5, 1, 7, -4, 6, -8, 11, -12], x)
    m.objective = pyo.Objective(expr=cost if sense == pyo.minimize else -cost, sense=sense)
    return m


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_the_signs_are_pyomos(sense):
    m = every_kind_of_constraint(sense)
    duals = solve(Problem(m), Nominal()).duals()
    pyo.SolverFactory("appsi_highs").solve(m)
    assert list(duals) == ["row", "value"] and duals["value"].all()
    assert dict(duals.to_numpy()) == pytest.approx({row.name: m.dual[row] for row in m.dual})


@pytest.mark.parametrize("scalarizer", [EpsilonConstraint(grid=3), WeightedSum(), Chebyshev()])
def test_each_rate_of_trade_is_a_slope_of_the_front(scalarizer):
    result = solve(power_problem(), Scenarios(), scalarizer, EXACT, measure=Mean(), prices="all")
    last = len(result.points) - 1
    for at in {0, 1, result.chosen, last}:
        co2, rate = result.points[at].objectives["co2"], result.rates_of_trade(at)["co2"]
        assert_is_a_slope(-rate, lambda shift, co2=co2: least_cost(co2 + shift))
    assert result.rates_of_trade(0) == {"co2": 0}
    co2 = result.points[last].objectives["co2"]
    last_edge = (least_cost(co2) - least_cost(co2 + STEP)) / STEP
    assert result.rates_of_trade(last)["co2"] == pytest.approx(last_edge, rel=1e-3)
    assert result.metrics["rate_of_trade.co2"] == result.rates_of_trade()["co2"] > 0


@pytest.mark.parametrize("choose", ["balanced", "co2"])
def test_the_duals_of_a_point_keep_the_other_objective_fixed(choose):
    result = solve(power_problem(), Scenarios(), solver=EXACT, measure=Mean(), choose=choose)
    co2, duals = result.points[result.chosen].objectives["co2"], totals(result)
    for name in ["land", "balance[2]", "sun[1]", "capacity[2]", "band[0]"]:
        assert_is_a_slope(duals[name], lambda shift, name=name: least_cost(co2, {name: shift}))
    prices = result.duals().set_index(["row", "scenario"])["price"]
    for day in range(3):

        def with_more_demand(shift, day=day):
            days = DAYS.astype(float)
            days.loc[day, "demand[1]"] += shift
            return least_cost(co2, days=days) / DAYS["p"][day]

        assert_is_a_slope(prices["balance[1]", day + 1], with_more_demand)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("uncertainty", "measure", "method"),
    [
        (Scenarios(), Cvar(tail=0.3), "extensive"),
        (Scenarios(), Cvar(tail=0.3), "benders"),
        (Scenarios(), WorstCase(), "extensive"),
        (Scenarios(), WorstCase(), "ccg"),
        (Box(), WorstCase(), "ccg"),
        (Box(), Mean(), "ccg"),
    ],
)
def test_the_duals_are_those_of_the_measure(uncertainty, measure, method):
    def solved(shifts=None):
        problem = power_problem(power_model(shifts, sense=pyo.maximize), objectives=["cost"])
        return solve(problem, uncertainty, solver=EXACT, measure=measure, method=method)

    result = solved()
    assert_is_a_slope(
        totals(result)["balance[2]"], lambda s: solved({"balance[2]": s}).metrics["objective.cost"]
    )
    later = result.duals().dropna(subset="scenario")
    assert set(later["scenario"]) <= set(result.scenarios().index)
    assert later["price"].notna().any() == isinstance(measure, Mean)


@pytest.mark.slow
@pytest.mark.parametrize("uncertainty", [Box(), Budget(gamma=1.5), Ellipsoid()])
@pytest.mark.parametrize("adjustable", [(), [("y", ["b"])]])
def test_the_duals_of_a_robust_counterpart(uncertainty, adjustable):
    def solved(name="", shift=0):
        m = pyo.ConcreteModel()
        m.a, m.b = models.uncertain([2, 3]), models.uncertain([40, 4])
        m.x = pyo.Var(bounds=(0, m.b[1] + shift * (name == "upper bound of x")))
        m.y, m.z = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
        used = m.a[0] * m.x + m.y + m.a[1] * m.z - shift * (name == "stock")
        m.stock = pyo.Constraint(expr=(m.b[1], used, m.b[0]))
        m.least = pyo.Constraint(expr=m.z >= 2 + shift * (name == "least"))
        m.profit = pyo.Objective(expr=9 * m.x + m.y + m.z, sense=pyo.maximize)
        problem = Problem(m, ["a", "b"], deviation=0.1, adjustable=adjustable)
        return solve(problem, uncertainty, solver=EXACT)

    duals = totals(solved())
    assert len(duals) == 3 and duals.all()
    for name, dual in duals.items():
        assert_is_a_slope(dual, lambda s, n=name: solved(n, s).metrics["objective.profit"], 0.1)


def test_integers_are_fixed_and_a_note_says_so():
    problem = power_problem(power_model(whole_units=True))
    result = solve(problem, Scenarios(), EpsilonConstraint(grid=3), EXACT, measure=Mean())
    assert "integer variables fixed" in result.notes[-1]
    co2 = result.points[result.chosen].objectives["co2"]
    fixed = power_model()
    fixed.turbines.fix(result.plan()["turbines"])
    relaxed = solve(power_problem(fixed), Scenarios(), WeightedSum(), measure=Mean()).front

    def on_its_front(shift):
        return np.interp(co2 + shift, relaxed["co2"][::-1], relaxed["cost"][::-1])

    assert_is_a_slope(-result.rates_of_trade()["co2"], on_its_front)


def test_an_equality_that_ties_a_cost_to_integers_keeps_its_dual():
    m = pyo.ConcreteModel()
    m.units, m.size, m.made = models.amounts(domain=pyo.Integers), pyo.Var(), models.amounts()
    models.rows(m, m.size == 10 * m.units, m.made <= m.size, m.made >= 25)
    m.cost = pyo.Objective(expr=3 * m.size + 2 * m.made)
    assert solve(Problem(m), Nominal()).duals()["value"].tolist() == pytest.approx([3, 0, 2])


def test_integer_recourse_is_fixed_in_each_scenario():
    m = pyo.ConcreteModel()
    m.need = pyo.Param(initialize=1, mutable=True)
    m.on, m.made, m.bought, m.x = pyo.Var(domain=pyo.Binary), *(models.amounts() for _ in "abc")
    models.rows(m, m.made + m.bought >= m.need, m.made <= 100 * m.on)
    m.cost = pyo.Objective(expr=50 * m.on + 2 * m.made + 9 * m.bought + m.x)
    problem = Problem(m, ["need"], samples=np.array([[3.0], [40.0]]), first_stage=["x"])
    duals = solve(problem, Scenarios(), measure=Mean()).duals()
    assert duals[duals["row"] == "rows[1]"]["price"].tolist() == pytest.approx([9, 2])


def test_equal_samples_share_their_dual_and_have_one_price():
    twice = pd.concat([DAYS, DAYS[2:]], ignore_index=True).assign(p=[0.5, 0.3, 0.05, 0.15])
    one, other = (
        solve(power_problem(days=days, objectives=["cost"]), Scenarios(), measure=Mean())
        for days in (DAYS, twice)
    )
    prices = other.duals().set_index(["scenario", "row"])["price"]
    assert prices[3].tolist() == pytest.approx(prices[4].tolist())
    assert totals(other).to_dict() == pytest.approx(totals(one).to_dict())


def test_the_paths_through_a_node_of_a_tree_have_its_price():
    m = pyo.ConcreteModel()
    m.d, m.buy, m.held = models.uncertain([1, 1]), models.amounts(3), models.amounts()
    m.early = pyo.Constraint(expr=m.buy[0] + m.buy[1] - m.held == m.d[0])
    m.late = pyo.Constraint(expr=m.held + m.buy[2] >= m.d[1])
    m.cost = pyo.Objective(expr=models.dot([9, 4, 5], m.buy) + 2 * m.held)
    paths = np.array([[1.0, 2], [1, 0.5], [3, 4], [3, -1]])
    stages = [["buy[0]"], ["d[0]", "buy[1]", "held"], ["d[1]", "buy[2]"]]
    result = solve(Problem(m, ["d"], samples=paths, stages=stages), Scenarios(), measure=Mean())
    prices = result.duals().pivot(index="scenario", columns="row", values="price")
    assert prices["early"].tolist() == pytest.approx([4] * 4)
    assert prices["late"].tolist() == pytest.approx([5, 5, 5, 0])
    with pytest.raises(HedgerowError, match="only along its own paths"):
        result.duals(at={"d[0]": 2, "d[1]": 2})


def test_a_new_scenario_is_priced_with_the_first_stage_fixed():
    result = solve(power_problem(), Scenarios(), EpsilonConstraint(grid=3), measure=Mean())
    rate = result.rates_of_trade()["co2"]
    prices = dict(result.duals(at={f"demand[{t}]": 400 for t in HOURS}).to_numpy())
    assert prices["balance[0]"] == pytest.approx(170 + 0.55 * rate)


def test_the_constraints_of_a_disjunction_have_no_duals():
    m = pyo.ConcreteModel()
    m.x = models.amounts(2, most=10)
    m.either = Disjunction(expr=[[m.x[0] == 0], [m.x[1] <= 1]])
    m.need = pyo.Constraint(expr=m.x[0] + m.x[1] >= 4)
    m.cost = pyo.Objective(expr=3 * m.x[0] + 2 * m.x[1])
    assert solve(Problem(m), Nominal()).duals().to_numpy().tolist() == [["need", pytest.approx(2)]]


def test_a_large_decomposition_is_priced_only_on_request(monkeypatch):
    def solved(prices, limit=None):
        def lower_the_limit(progress):
            if progress.stage == "prices" and limit:
                monkeypatch.setattr(extensive_form, "MOST_ENTRIES", limit)

        options = {"method": "benders", "prices": prices, "progress": lower_the_limit}
        return solve(models.farmer(), Scenarios(), measure=Mean(), **options)

    monkeypatch.setattr(pricer, "_MOST_ENTRIES_UNASKED", 10)
    assert "give prices=chosen" in solved("auto").notes[-1]
    assert totals(solved("chosen"))["rows[1]"] == pytest.approx(275)
    result = solved("chosen", limit=10)
    assert result.status == "optimal" and "The table of duals is left out" in result.notes[-1]


def test_what_was_not_priced_says_how_to_get_it():
    result = solve(power_problem(), Scenarios(), EpsilonConstraint(grid=3), measure=Mean())
    other = result.choose("co2")
    assert "rate_of_trade.co2" not in other.metrics
    with pytest.raises(HedgerowError, match="prices=all"):
        other.duals()
    with pytest.raises(HedgerowError, match="prices=chosen"):
        solve(models.farmer(), Scenarios(), prices="none").duals()
    with pytest.raises(OptionError, match="prices is True"):
        solve(models.farmer(), prices=True)


def test_prices_are_saved_and_leave_with_their_result(tmp_path):
    options = {"scalarizer": EpsilonConstraint(grid=3), "measure": Mean()}
    result = solve(power_problem(), Scenarios(), **options, prices="all")
    result.save(tmp_path)
    opened, written = Result.open(tmp_path), pd.read_csv(tmp_path / "duals.csv")
    for point in range(len(result.points)):
        pd.testing.assert_frame_equal(opened.duals(point), result.duals(point))
    assert opened.choose("co2").metrics["rate_of_trade.co2"] == result.rates_of_trade(point)["co2"]
    assert list(written) == ["row", "scenario", "value", "price"]
    assert written["value"].tolist() == pytest.approx(result.duals()["value"].tolist())
    solve(power_problem(), Scenarios(), **options, prices="none").save(tmp_path)
    assert not {"duals.csv", "prices.npz"} & {path.name for path in tmp_path.iterdir()}
