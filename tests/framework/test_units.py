"""The reference problems give the same plans in any units."""

import runpy
from functools import cache

import numpy as np
import pyomo.environ as pyo
import pytest
from command_line import ROOT
from facility_location import facility_location
from pyomo.core.expr import replace_expressions

from hedgerow.framework import ModelError, Problem, solve
from hedgerow.plugins.problems import Vaccine
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Box, Budget, CuttingPlanes, Nominal, Polyhedral

EXAMPLES = ROOT / "experiments/examples"


def example(name):
    return runpy.run_path(str(EXAMPLES / f"{name}.py"))


def one_row(weights, gains, limit, domain):
    m = pyo.ConcreteModel()
    m.weight = pyo.Param(range(len(weights)), initialize=dict(enumerate(weights)), mutable=True)
    m.x = pyo.Var(m.weight.index_set(), domain=domain)
    m.row = pyo.Constraint(expr=sum(m.weight[i] * m.x[i] for i in m.x) <= limit)
    m.gain = pyo.Objective(expr=sum(gains[i] * m.x[i] for i in m.x), sense=pyo.maximize)
    return Problem(m, ["weight"], deviation=0.3)


def knapsack():
    items = range(1, 16)
    weights, gains = [20 + 7 * i % 10 for i in items], [16 + 23 * i % 62 for i in items]
    return one_row(weights, gains, 200, pyo.Binary)


PLANES = [[1, 1, 1, 1.1], [0.8, 0, 0.6, 0.55], [0, 0.6, 0.8, 0.6]]
# Each has its problem, its set, and whether its best plans are unique.
CASES = {
    "products": (
        lambda: one_row([10, 20], [8, 15], 140, pyo.NonNegativeReals),
        Polyhedral(gamma=1.5),
        True,
    ),
    "drug": (lambda: example("drug")["problem"], Box(), True),
    "portfolio": (
        lambda: Problem(example("portfolio")["build_model"](), ["gain"], deviation=["spread"]),
        Budget(gamma=5),
        True,
    ),
    "knapsack": (knapsack, Budget(gamma=2.5), True),
    "facilities": (lambda: Problem(facility_location(0, sites=5, clients=8)), Box(), False),
    "inventory": (lambda: example("inventory")["problem"], Box(), False),
    "network": (
        lambda: Vaccine(data=EXAMPLES / "small_network", objectives=["cost"]).build(),
        CuttingPlanes(gamma=1.5, planes=PLANES),
        False,
    ),
}


def rescale(model, seed):
    """Give each row, continuous variable and objective a factor from 1e-6 to 1e9, by name."""
    rng, factors, old_values = np.random.default_rng(seed), {}, {}

    def factor(item):
        factors[item.name] = float(10 ** rng.uniform(-6, 9))
        return factors[item.name]

    for variable in model.component_data_objects(pyo.Var):
        if variable.is_continuous():
            size = factor(variable)
            old_values[id(variable)] = variable / size
            variable.bounds = tuple(end and end * size for end in variable.bounds)

    def rewritten(expression, size):
        return size * replace_expressions(expression, old_values, remove_named_expressions=True)

    for row in model.component_data_objects(pyo.Constraint):
        size = factor(row)
        parts = [None if p is None else rewritten(p, size) for p in row.to_bounded_expression()]
        row.set_value(parts[1] == parts[2] if row.equality else tuple(parts))
    for objective in model.component_data_objects(pyo.Objective):
        objective.set_value(rewritten(objective.expr, factor(objective)))
    return factors


def solved(case, seed=None):
    build, uncertainty, _ = CASES[case]
    problem = build()
    factors = {} if seed is None else rescale(problem.model, seed)
    result = solve(problem, uncertainty, EpsilonConstraint(grid=3), Highs(gap=0, threads=1))
    assert result.status == "optimal", result.message
    front = [[v / factors.get(k, 1) for k, v in p.objectives.items()] for p in result.points]
    plan = result.plan()
    return np.array(front), plan / [factors.get(name, 1) for name in plan.index]


as_stated = cache(solved)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:No parameter varies")
@pytest.mark.parametrize(
    ("case", "seed"),
    [
        (case, seed)
        for case in CASES
        for seed in range(2 if case in ("inventory", "network") else 5)
    ],
)
def test_the_plan_does_not_depend_on_units(case, seed):
    (front, plan), (expected_front, expected_plan) = solved(case, seed), as_stated(case)
    assert front == pytest.approx(expected_front, rel=1e-6)
    if not CASES[case][2]:
        plan, expected_plan = (each.filter(like="open[") for each in (plan, expected_plan))
    assert plan.tolist() == pytest.approx(expected_plan.tolist(), rel=1e-5, abs=1e-7)


def test_a_coefficient_that_no_units_can_mend_is_named():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], bounds=(0, None))
    m.one = pyo.Constraint(expr=m.x[1] + m.x[2] >= 1)
    m.other = pyo.Constraint(expr=1e-40 * m.x[1] + m.x[2] >= 0.5)
    m.cost = pyo.Objective(expr=m.x[1] + m.x[2])
    with pytest.raises(ModelError, match=r"In other, the coefficient of x\[1\], of size 1e-40"):
        solve(Problem(m), Nominal())


@pytest.mark.parametrize("size", [1e6, 1e10, 1e20, 1e30])
@pytest.mark.parametrize("count", [1, 20])
@pytest.mark.parametrize("idle", ["cap", "floor", "switch"])
@pytest.mark.parametrize("binding", ["cap", "bound", "demand"])
def test_limits_that_stand_for_infinity_or_zero_change_nothing(binding, idle, count, size):
    m = pyo.ConcreteModel()
    m.x, m.y, m.on = (
        pyo.Var(bounds=(0, None)),
        pyo.Var(bounds=(0, None)),
        pyo.Var(domain=pyo.Binary),
    )
    m.rows = pyo.ConstraintList()
    m.rows.add(m.x <= m.y)
    if binding == "bound":
        m.y.setub(1 / 3)
    else:
        m.rows.add(m.x + 2 * m.y <= 1 if binding == "cap" else 2 * m.x - m.y >= 1 / 3)
    for weight in range(1, count + 1):
        total = m.x + weight * m.y
        m.rows.add(
            {"cap": total <= size, "floor": total >= 1 / size, "switch": total <= size * m.on}[idle]
        )
    m.goal = pyo.Objective(expr=m.x, sense=pyo.minimize if binding == "demand" else pyo.maximize)
    try:
        found = solve(Problem(m), Nominal()).metrics["objective.goal"]
    except ModelError as refusal:  # nothing bounds the total there, so its M cannot shrink
        assert (binding, idle, size > 1e10) == ("demand", "switch", True)
        assert "the coefficient of on" in str(refusal)
    else:
        assert found == pytest.approx(1 / 3)


@pytest.mark.parametrize("size", [1e6, 1e7, 1e8, 1e9, 1e10])
def test_a_big_m_that_is_also_each_bound_changes_nothing(size):
    m = pyo.ConcreteModel()
    m.x, m.on = pyo.Var([0, 1], bounds=(0, size)), pyo.Var([0, 1], domain=pyo.Binary)
    m.need = pyo.Constraint(expr=5 * m.x[0] + m.x[1] >= 22)
    m.room = pyo.Constraint(expr=m.x[0] + m.x[1] <= 20)
    m.switch = pyo.Constraint([0, 1], rule=lambda m, k: m.x[k] <= size * m.on[k])
    m.goal = pyo.Objective(expr=2 * m.x[1] - 6 * m.x[0] - 19 * m.on[0], sense=pyo.maximize)
    assert solve(Problem(m), Nominal()).metrics["objective.goal"] == pytest.approx(17)
