"""The oracle: its reference, its judge, and a quick seeded share of its study."""

import itertools
import math
import random
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pyomo.repn import generate_standard_repn
from scipy.optimize import linprog

from benchmarks import oracle
from benchmarks.oracle import rational, simplex, study
from benchmarks.oracle.cases import ALL_FAMILIES, Case, make_case
from benchmarks.oracle.draft import dot
from benchmarks.oracle.judge import Judge
from benchmarks.oracle.reference import Reference
from hedgerow.framework import Point, Problem, SolverError
from hedgerow.plugins.scalarizers import EpsilonConstraint, Exact
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Nominal


def blank(amounts, binaries=0, most=None):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(amounts), bounds=(0, most))
    m.y = pyo.Var(range(binaries), domain=pyo.Binary)
    m.rows = pyo.ConstraintList()
    return m, list(m.x.values()), list(m.y.values())


def if_then():
    m, x, y = blank(3, 3)
    for a, b, on in zip([[5, 1, 5], [7, 4, 3], [2, 6, 1]], [127, 96, 42], y, strict=True):
        m.rows.add(dot(a, x) >= b - 1e9 * (1 - on))
    m.rows.add(sum(y) >= 1)
    m.rows.add(sum(x) <= 98)
    m.cost = pyo.Objective(expr=dot([15, 2, 33], x))
    return m


def goals():
    m, x, y = blank(11, 5)
    level, under, over = x[:5], x[5:8], x[8:]
    for amount, on in zip(level, y, strict=True):
        m.rows.add(amount <= 1e7 * on)
    m.rows.add(sum(y) <= 2)
    for i, a in enumerate([[6, 9, 6, 3, 3], [9, 5, 7, 5, 5], [3, 1, 1, 4, 9]]):
        m.rows.add(dot(a, level) + under[i] - over[i] == [288, 381, 123][i])
    m.miss = pyo.Objective(expr=dot([1e6, 1e6, 1] * 2, under + over))
    return m


def second_objective():
    m, (*x, over), (*y, z) = blank(4, 4)
    for amount, on in zip(x, y, strict=True):
        m.rows.add(amount <= 1e8 * on)
    m.rows.add(dot([2, 1, 3], x) <= 834 + over)
    m.rows.add(dot([5, 9, 7], x) <= 243 + 1e8 * z)
    m.rows.add(dot([1, 8, 1], x) <= 191 + 1e8 * (1 - z))
    profit = dot([38, 37, 30], x) - dot([358, 750, 735], y) - 1e6 * over
    m.profit = pyo.Objective(expr=profit, sense=pyo.maximize)
    m.waste = pyo.Objective(expr=dot([5, 14, 5], x) + dot([1, 5, 8], y) + 18 * z)
    return m


def penalty_lp():
    m, x, _ = blank(3)
    m.rows.add(sum(x) >= 100)
    m.cost = pyo.Objective(expr=dot([1, 1.09, 1e6], x))
    m.co2 = pyo.Objective(expr=10 * x[0] + x[1])
    return m


def suppliers(least=(143, 101, 109), prices=(27, 34, 35), demand=226):
    m, x, y = blank(len(least), len(least))
    for amount, on, minimum in zip(x, y, least, strict=True):
        m.rows.add(amount <= 1e9 * on)
        m.rows.add(amount >= minimum - 1e9 * (1 - on))
    m.rows.add(sum(x) == demand)
    m.rows.add(sum(y) >= 2)
    m.cost = pyo.Objective(expr=dot(prices, x))
    return m


def minimum_orders():
    return suppliers([131, 103, 86, 55], [11, 12, 10, 15], 90)


def sunk_cost():
    m, x, _ = blank(2, most=100)
    m.rows.add(0.8 * x[0] + x[1] >= 50)
    m.f = pyo.Objective(expr=1e6 + x[0])
    m.g = pyo.Objective(expr=x[1])
    return m


def residuals():
    m, x, _ = blank(2, most=10)
    m.e = pyo.Param([0, 1], initialize=0, mutable=True)
    m.rows.add(dot(m.e.values(), x) <= 5)
    m.gain = pyo.Objective(expr=sum(x), sense=pyo.maximize)
    return m


def unbounded():
    m, x, _ = blank(2)
    m.rows.add(x[0] <= x[1])
    m.gain = pyo.Objective(expr=2 * x[0] - x[1], sense=pyo.maximize)
    return m


def tie():
    """x[1] costs nothing in the first objective, so only its second tells plans apart."""
    m, x, _ = blank(3)
    m.rows.add(x[0] + x[2] >= 0.3)
    m.f = pyo.Objective(expr=x[0])
    m.g = pyo.Objective(expr=x[1] + x[2])
    return m


def pick_one():
    m, _, y = blank(0, 4)
    m.rows.add(sum(y) == 1)
    m.f = pyo.Objective(expr=dot([1, 4, 5, 6], y))
    m.g = pyo.Objective(expr=dot([6, 5, 1, 6], y))
    return m


def reference_of(model, scenarios=({},)):
    return Reference(rational.read(model, scenarios))


@pytest.mark.parametrize(
    ("model", "ideal"),
    [
        (if_then, [14]),
        (goals, [0]),
        (second_objective, [-6900, 0]),
        (penalty_lp, [100, 0]),
        (minimum_orders, [math.inf]),
        (suppliers, [7793]),
        (sunk_cost, [10**6, 0]),
        (unbounded, [-math.inf]),
    ],
)
def test_the_reference_finds_known_optima(model, ideal):
    assert reference_of(model()).ideal == ideal


def test_the_reference_follows_a_known_front():
    reference = reference_of(sunk_cost())
    for cap in map(Fraction, (0, 7, 50)):
        assert reference.least(0, {1: cap}) == 10**6 + (50 - cap) * Fraction(5, 4)
    assert reference.least(0, {1: Fraction(-1, 10**30)}) == math.inf
    assert reference_of(pick_one()).integer_front() == [(1, 6), (4, 5), (5, 1)]


@pytest.mark.parametrize(("gamma", "gain"), [(1.5, 20), (None, Fraction(50, 3))])
def test_the_reference_takes_samples_of_mean_zero(gamma, gain):
    samples = {"e[0]": [0.1, 0.2, -0.3], "e[1]": [0.3, -0.1, -0.2]}
    spreads = {name: rational.spread_of(column) for name, column in samples.items()}
    assert set(spreads.values()) == {(0, Fraction(3, 10))}
    assert reference_of(residuals(), rational.vertices(spreads, gamma)).ideal == [-gain]


@pytest.mark.parametrize("gamma", [0.5, 1, 1.5, 2, 3, 7])
def test_an_uncertain_objective_counts_at_its_worst(gamma):
    m, x, _ = blank(3)
    m.price = pyo.Param(range(3), initialize=1, mutable=True)
    m.rows.add(sum(x) >= 30)
    m.cost = pyo.Objective(expr=dot(m.price.values(), x))
    spreads = {price.name: (Fraction(1), Fraction(1, 2)) for price in m.price.values()}
    spread_evenly = 30 + 5 * Fraction(min(gamma, 3))
    assert reference_of(m, rational.vertices(spreads, gamma)).ideal == [spread_evenly]


def test_the_reference_reads_decimals_as_typed_and_variables_of_any_sign():
    m, x, y = blank(2, 1)
    x[0].setlb(None)
    x[1].setlb(-1e12)
    m.rows.add(x[0] >= -0.3 - 1e9 * (1 - y[0]))
    m.rows.add(pyo.inequality(0.1, x[1] - x[0], 0.2))
    m.rows.add(0.1 * y[0] + 0.2 * y[0] == 0.3)
    m.cost = pyo.Objective(expr=x[1])
    assert reference_of(m).ideal == [Fraction(-1, 5)]


def test_the_simplex_agrees_with_another_on_degenerate_programs():
    draw, endings = random.Random(0), set()
    for _ in range(200):
        cost, *matrix = [[draw.randint(-3, 4) for _ in range(4)] for _ in range(6)]
        limits = [Fraction(draw.choice([0, 0, -1, 5, 8]), 3) for _ in matrix]
        found = simplex.minimise(cost, list(zip(matrix, limits, strict=True)))
        other = linprog(cost, matrix, np.array(limits, float), options={"presolve": False})
        assert found == pytest.approx({0: other.fun, 2: math.inf, 3: -math.inf}[other.status])
        endings.add(other.status)
    assert endings == {0, 2, 3}


def by_floats(case):
    """The first objective's best value and plan, from Pyomo's own rows and an LP in floats.

    The integers are fixed first and the units are plain, so that the LP is an easy one.
    """
    model = case.problem.model
    variables = list(model.component_data_objects(pyo.Var))
    integers = [v for v in variables if v.is_integer()]
    amounts = [v for v in variables if not v.is_integer()]
    units = np.array([case.units.get(v.name, 1) for v in amounts])
    objective = next(model.component_data_objects(pyo.Objective))

    def linear(expression):
        form = generate_standard_repn(expression)
        terms = dict(zip(map(id, form.linear_vars), form.linear_coefs, strict=True))
        return [*(terms.get(id(v), 0) for v in amounts + integers), form.constant]

    rows, pieces = [], []
    for scenario in case.scenarios:
        for name, value in scenario.items():
            model.component(name).set_value(float(value))
        pieces.append(linear(int(objective.sense) * objective.expr))
        for row in model.component_data_objects(pyo.Constraint):
            small, large = row.expr.args
            rows += [linear(small - large), *[linear(large - small)] * row.equality]
    rows, pieces, n = np.array(rows, float), np.array(pieces, float), len(amounts)
    rows[:, :n] /= units
    pieces[:, :n] /= units
    sizes = np.abs(rows[:, :n]).max(axis=1, keepdims=True)
    rows /= np.where(sizes, sizes, 1)
    unit = np.abs(pieces[:, :-1][pieces[:, :-1] != 0]).min()
    pieces[:, -1] -= (constant := pieces[0, -1])
    table = np.vstack([rows, pieces / unit])
    worst = np.append(np.zeros(len(rows)), -np.ones(len(pieces)))
    bounds = [
        [None if bound is None or abs(bound) >= 1e9 else bound * u for bound in v.bounds]
        for v, u in zip(amounts, units, strict=True)
    ]
    best, plan = math.inf, None
    for whole in itertools.product(*[range(v.ub + 1) for v in integers]):
        matrix, limits = np.column_stack([table[:, :n], worst]), -table[:, n:] @ [*whole, 1]
        lp = linprog([0] * n + [1], matrix, limits, bounds=[*bounds, (None, None)])
        if lp.status == 3:
            return -math.inf, None
        if lp.status == 0 and lp.fun < best:
            best, values = lp.fun, [*lp.x[:n] / units, *whole]
            plan = {v.name: float(x) for v, x in zip(amounts + integers, values, strict=True)}
    return best * unit + constant, plan


def disagreement(case):
    reference = reference_of(case.problem.model, case.scenarios)
    best, plan = by_floats(case)
    if plan is None:
        return reference.ideal != [best]
    (objective,) = reference.model.objectives
    point = Point({objective.name: objective.sign * best}, 0.0, 0.0)
    closed = replace(case, solver=Highs(gap=0))
    return Judge(closed, reference).faults(Claim("optimal", [plan], [point]))


@pytest.mark.parametrize("family", ALL_FAMILIES)
def test_reference_and_judge_agree_with_enumeration_in_floats(family):
    for seed in range(6):
        assert not disagreement(make_case("model", seed, family))


@dataclass
class Claim:
    """What the judge reads of a result."""

    status: str
    plans: list
    points: list
    metrics: dict = field(default_factory=dict)
    message: str = ""

    def plan(self, at):
        return pd.Series(self.plans[at])


def judged(build, *plans, status="optimal", gap=0.0, exact=False, scenarios=({},), **planted):
    """The kinds of fault in a result with these plans, each given as its x and then its y."""
    model, named, points = build(), [], []
    for plan in plans:
        for variable, value in zip([*model.x.values(), *model.y.values()], plan, strict=True):
            variable.set_value(value, skip_validation=True)
        named.append({v.name: float(v.value) for v in model.component_data_objects(pyo.Var)})
        values = {o.name: pyo.value(o) for o in model.component_data_objects(pyo.Objective)}
        points.append(Point(values | planted.get("values", {}), planted.get("reached", 0.0), 0.0))
    scalarizer = Exact() if exact else EpsilonConstraint()
    case = Case(Problem(model), Nominal(), scalarizer, Highs(gap=gap), scenarios)
    claim = Claim(status, named, points, planted.get("metrics", {}))
    return {fault.kind for fault in Judge(case, reference_of(model, scenarios)).faults(claim)}


BEST = [0, 117, 109, 0, 1, 1]
NEARLY_BEST = [0, 116.5, 109.5, 0, 1, 1]


def test_the_judge_accepts_what_is_right():
    assert not judged(suppliers, BEST, metrics={"ideal.cost": 7793})
    assert not judged(suppliers, [1e-12, 117 - 1e-11, 109, 0, 1, 1])
    assert not judged(suppliers, NEARLY_BEST, gap=1e-4, reached=7e-5)
    assert not judged(suppliers, NEARLY_BEST, status="partial", reached=0.5)
    assert not judged(minimum_orders, status="infeasible")
    assert not judged(unbounded, status="unbounded")
    assert not judged(goals, [39, 6, 0, 0, 0, 1e-13, *[0] * 5, 1, 1, 0, 0, 0])
    assert not judged(penalty_lp, [100, 0, 0], [0, 100, 0], [0, 0, 100])


def test_the_judge_catches_a_wrong_optimum_or_status():
    assert judged(suppliers, NEARLY_BEST) == {"wrong optimum"}
    assert judged(suppliers, [0, 116, 110, 0, 1, 1], gap=1e-4) == {"wrong optimum"}
    assert judged(suppliers, BEST, metrics={"ideal.cost": 7792}, gap=1e-4) == {"wrong optimum"}
    assert judged(goals, [39, 6, 0, 0, 0, 0, 0, 0.01, 0, 0, 0.01, 1, 1, 0, 0, 0]) == {
        "wrong optimum"
    }
    assert judged(suppliers, status="infeasible") == {"wrong infeasible"}
    assert judged(suppliers, status="unbounded") == {"wrong unbounded"}
    assert judged(unbounded, status="infeasible") == {"wrong infeasible"}
    assert judged(unbounded, [1, 1]) == {"wrong optimal"}
    assert judged(suppliers) == {"wrong optimal"}
    assert judged(minimum_orders, [0, 0, 90, 0, 0, 0, 1, 1]) == {"wrong optimal", "infeasible plan"}


@pytest.mark.parametrize(
    "plan",
    [
        [0, 117.01, 108.99, 0, 1, 1],  # below a minimum, by 1e-11 of its M
        [0.001, 116.999, 109, 0, 1, 1],  # bought from a supplier who is switched off
        [0, 117, 109, 1e-6, 1, 1],
        [-1, 118, 109, 0, 1, 1],
    ],
)
def test_the_judge_catches_an_infeasible_plan_under_any_status(plan):
    assert judged(suppliers, plan, status="partial") == {"infeasible plan"}


def test_the_judge_tries_a_plan_over_the_whole_set():
    box = rational.vertices(dict.fromkeys(["e[0]", "e[1]"], (Fraction(0), Fraction(3, 10))))
    assert not judged(residuals, [10, 20 / 3], scenarios=box)
    assert judged(residuals, [10, 10], scenarios=box) == {"infeasible plan", "wrong optimum"}


def test_the_judge_catches_wrong_reports():
    assert judged(suppliers, BEST, values={"cost": 7793.1}) == {"wrong value"}
    assert judged(suppliers, BEST, values={"cost": math.nan}) == {"wrong value"}
    assert judged(suppliers, BEST, gap=1e-4, reached=2e-4) == {"open gap"}
    assert judged(suppliers, BEST, reached=None) == {"open gap"}
    assert judged(penalty_lp, [0, 100, 0], [0, 0, 100]) == {"wrong ideal"}
    assert judged(sunk_cost, [0.01, 49.992], [62.5, 0]) == {"wrong ideal"}


def test_the_judge_catches_a_dominated_point():
    ends = [0, 50], [62.5, 0]
    assert not judged(sunk_cost, *ends, [25, 30])
    assert judged(sunk_cost, *ends, [25, 30.01]) == {"dominated point"}
    assert judged(tie, [0, 0, 0.3], [0.3, 0, 0], [0, 1, 0.3]) == {"dominated point"}
    ends = [0, 0, 0.3], [0.3, 0, 0]
    assert not judged(tie, *ends, [0.1, 1e-5, 0.2], gap=1e-4)
    assert judged(tie, *ends, [0.1, 1e-3, 0.2], gap=1e-4) == {"dominated point"}


def test_round_off_on_a_steep_trade_off_is_no_dominance():
    ends = [100, 0, 0], [0, 0, 100]
    assert not judged(penalty_lp, *ends, [1e-11, 100, 0], [0, 100 - 1e-7, 1e-7 + 1e-14])


def test_the_judge_catches_a_point_that_exact_missed():
    first, second, third, _ = np.eye(4)
    assert not judged(pick_one, first, second, third, exact=True)
    assert judged(pick_one, first, third, exact=True) == {"missing point"}


def test_only_an_error_of_hedgerows_own_is_no_answer():
    case = make_case("model", 0)
    judge = Judge(case, reference_of(case.problem.model, case.scenarios))
    assert study.verdict_on(SolverError("why"), judge) == ("no answer", "SolverError: why")
    assert study.verdict_on(Claim("time_limit", [], []), judge)[0] == "no answer"
    assert study.verdict_on(KeyError("x"), judge)[0] == "wrong"


@pytest.mark.parametrize(
    ("kind", "verdict", "most"),
    [("model", "wrong", 0), ("model", "no answer", 1), ("front", "no answer", 3)],
)
def test_a_run_of_200_passes_with_few_cases_unanswered(kind, verdict, most):
    def outcomes(count):
        verdicts = [verdict] * count + ["right"] * (200 - count)
        return [study.Outcome(kind, 0, "", "optimal", each, "", 0.0) for each in verdicts]

    assert study.passed(outcomes(most))
    assert not study.passed(outcomes(most + 1))


def test_a_seed_settles_its_model():
    for family, kind in itertools.product(ALL_FAMILIES, ["model", "front"]):
        cases = [make_case(kind, seed, family) for seed in (5, 5, 6)]
        first, again, other = (rational.read(c.problem.model, c.scenarios) for c in cases)
        assert first == again != other


def test_the_command_tallies_and_replays(capsys):
    assert oracle.main(["--models", "2", "--fronts", "0", "--family", "blending"]) == 0
    assert "| blending | 2 |" in capsys.readouterr().out
    assert oracle.main(["--show", "model:1", "--family", "blending"]) == 0
    assert "Verdict: right" in capsys.readouterr().out


@pytest.mark.slow
def test_hedgerow_is_right_on_a_seeded_share():
    outcomes = oracle.run(models=240, fronts=72)
    assert study.passed(outcomes), "\n".join(str(o) for o in outcomes if o.verdict != "right")


def test_a_big_m_that_hides_every_plan_from_highs_gives_no_wrong_infeasible():
    outcome = study.run_case("model", 30115, "held_out")
    assert outcome.verdict == "right", outcome
