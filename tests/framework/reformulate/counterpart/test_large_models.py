import re
import tracemalloc
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import sparse

from hedgerow.framework import Evidence, ModelError, PilotPlan, Problem, solve
from hedgerow.framework.cancellation import LimitReached, listening
from hedgerow.framework.reformulate import extensive_form
from hedgerow.framework.reformulate.counterpart import derive, dual, size
from hedgerow.framework.uncertainty import support_function
from hedgerow.plugins.uncertainty import CuttingPlanes, DecisionCuts, Ellipsoid, Pca, Scenarios, Svc

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")

CONSTRAINTS = {
    "demand": lambda x, d, i, j: x[i] >= d[i] - 0.2 * d[j],
    "yield": lambda x, d, i, j: d[i] * x[i] >= 100,
    "blend": lambda x, d, i, j: d[i] * x[i] + d[j] * x[j] >= 100,
}


def sparse_problem(count, kinds, samples=150, **stated):
    """A constraint for each parameter, of each kind in turn, and synthetic samples."""
    rng, m = np.random.default_rng(0), pyo.ConcreteModel()
    m.d = pyo.Param(range(count), initialize=100, mutable=True)
    m.x = pyo.Var(range(count), bounds=(0, None))
    m.need = pyo.Constraint(
        range(count),
        rule=lambda m, i: CONSTRAINTS[kinds[i % len(kinds)]](m.x, m.d, i, (i + 1) % count),
    )
    m.cost = pyo.Objective(expr=sum((1 + i % 7 / 9) * m.x[i] for i in range(count)))
    drawn = 100 + rng.uniform(-2, 2, (samples, count)) + rng.uniform(-1, 1, (samples, 1))
    return Problem(m, ["d"], samples=drawn, **stated)


def cost(problem, uncertainty):
    result = solve(problem, uncertainty)
    assert result.status == "optimal", result.message
    return result.metrics["objective.cost"]


@pytest.mark.parametrize("support", [None, (97, 103)])
@pytest.mark.parametrize(
    "uncertainty",
    [Pca(), Svc(), Ellipsoid(), Scenarios(), CuttingPlanes(max_planes=2)],
    ids=lambda each: type(each).__name__,
)
def test_the_rules_for_large_models_agree_with_the_dual(uncertainty, support, monkeypatch):
    problem = sparse_problem(7, list(CONSTRAINTS), 30, support=support)
    expected = cost(problem, uncertainty)
    monkeypatch.setattr(derive, "_SMALL", 0)
    monkeypatch.setattr(dual, "_LONGEST_SLOPE", 2)
    monkeypatch.setattr(support_function, "_FEWEST_UNUSED", 1)
    monkeypatch.setattr(support_function, "_MOST_REPEATED", 0)
    monkeypatch.setattr(support_function, "_BATCH", 20)
    assert cost(problem, uncertainty) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    "uncertainty", [Pca(), Svc(), Ellipsoid()], ids=lambda each: type(each).__name__
)
def test_a_refusal_names_a_size_that_is_solved(uncertainty, monkeypatch):
    monkeypatch.setattr(derive, "_SMALL", 0)
    monkeypatch.setattr(size, "MOST_SIZE", 20_000)
    with pytest.raises(ModelError, match="counterpart of 60 constraints") as refusal:
        solve(sparse_problem(60, ["blend"], support=(97, 103)), uncertainty)
    named = re.search(r"at most (\d+) uncertain parameters in at most \1 ", str(refusal.value))
    assert cost(sparse_problem(int(named[1]), ["blend"], support=(97, 103)), uncertainty) > 0


@pytest.mark.parametrize("uncertainty", [Pca(), Svc()], ids=lambda each: type(each).__name__)
def test_a_counterpart_too_large_is_refused_before_it_is_built(uncertainty, monkeypatch):
    monkeypatch.setattr(derive, "add_dual_rows", None)
    with pytest.raises(ModelError, match=r"limit is 10,000,000\. Give at most \d+ uncertain"):
        solve(sparse_problem(250, ["blend"], 40), uncertainty)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("uncertainty", "count"),
    [(Pca(), 1000), (Svc(), 1000), (CuttingPlanes(), 5000), (DecisionCuts(), 5000)],
)
def test_a_large_sparse_model_needs_little_memory(uncertainty, count):
    """One dense array of 5,000 constraints by as many parameters would take 200 MB."""
    problem = sparse_problem(count, ["demand"])
    tracemalloc.start()
    try:
        assert cost(problem, uncertainty) > 80 * count
        assert tracemalloc.get_traced_memory()[1] < 200e6
    finally:
        tracemalloc.stop()


@pytest.mark.slow
@pytest.mark.parametrize(("uncertainty", "others"), [(Pca(), 112), (Svc(), 250)])
def test_a_few_duals_that_would_take_2_gb_are_refused(uncertainty, others, monkeypatch):
    """Only 9 or 4 of the 1,000 constraints need a dual, but each dual is dense."""
    monkeypatch.setattr(derive, "add_dual_rows", None)
    with pytest.raises(ModelError, match=r"Give at most \d+ uncertain"):
        solve(sparse_problem(1000, ["blend", *["demand"] * others], 400), uncertainty)


def test_the_advice_for_an_extensive_form_counts_its_constraints_and_variables(monkeypatch):
    """Each scenario has 40 coefficients, and 10 constraints, 10 variables and an objective."""
    monkeypatch.setattr(extensive_form, "MOST_ENTRIES", 5_000)
    with pytest.raises(ModelError, match=r"6,000 coefficients.* at most 18 samples"):
        solve(sparse_problem(10, ["demand"], first_stage=[]), Scenarios(), method="extensive")


@pytest.mark.parametrize(
    "uncertainty", [Pca(), Svc(), CuttingPlanes()], ids=lambda each: type(each).__name__
)
def test_a_set_can_be_stopped_while_it_chooses_its_shape(uncertainty):
    def stop(activity):
        raise LimitReached

    samples = np.random.default_rng(0).uniform(-1, 1, (40, 5))
    evidence = Evidence(list("abcde"), samples, 0.1, np.ones(5, dtype=bool), pilot=None)
    with listening(stop), pytest.raises(LimitReached):
        uncertainty.region(evidence)


def test_a_pilot_plan_gives_its_directions_dense_or_sparse():
    plan = PilotPlan(1.0, sparse.eye_array(2, format="csr"), np.ones(2))
    assert plan.directions.tolist() == [[1, 0], [0, 1]]
    assert replace(plan, directions=2 * plan.directions).sparse_directions.data.tolist() == [2, 2]
