"""Models as people write them."""

import io
import math

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo.mpec import Complementarity, complements
from small_models import best, small_model, solved

from hedgerow.framework import DataError, ModelError
from hedgerow.framework.io.pyomo.names import active_constraints


def capped():
    return small_model(lambda m: m.a * m.x <= 6)


def indexed(index=(1, 2), **param):
    """Maximise Σx with aᵢxᵢ ≤ 6."""
    m = pyo.ConcreteModel()
    m.a = pyo.Param(index, mutable=True, **(param or {"initialize": 2}))
    m.da = pyo.Param(index, initialize=dict(zip(index, (1, 4), strict=True)))
    m.half = pyo.Param(initialize=1)
    m.x = pyo.Var(index, domain=pyo.NonNegativeReals)
    m.row = pyo.Constraint(index, rule=lambda m, *i: m.a[i] * m.x[i] <= 6)
    m.goal = pyo.Objective(expr=sum(m.x.values()), sense=pyo.maximize)
    return m


def test_an_abstract_model():
    m = pyo.AbstractModel()
    m.a, m.x = pyo.Param([1], default=2, mutable=True), pyo.Var()
    m.row = pyo.Constraint(rule=lambda m: m.a[1] * m.x <= 6)
    m.goal = pyo.Objective(rule=lambda m: m.x, sense=pyo.maximize)
    result = solved(m, [m.a], deviation=0.5)
    assert not m.is_constructed()
    result.load(instance := m.create_instance())
    assert instance.x.value == pytest.approx(2)


def test_an_inactive_block_counts_only_through_the_variables_that_are_used():
    m = capped()
    m.off = pyo.Block()
    m.off.row, m.off.goal = pyo.Constraint(expr=m.x <= 0), pyo.Objective(expr=m.x)
    m.off.unused, m.off.used = pyo.Var(bounds=(m.a, 0)), pyo.Var(bounds=(0, 1.5))
    m.off.deactivate()
    m.link = pyo.Constraint(expr=m.x <= m.off.used)
    result = solved(m)
    result.load(m)
    assert (best(result), m.off.used.value) == pytest.approx((1.5, 1.5))


def test_a_reference_is_another_name_for_the_same_entries():
    m = pyo.ConcreteModel()
    m.site = pyo.Block([1, 2])
    for at, site in m.site.items():
        site.a, site.x = pyo.Param(initialize=at, mutable=True), pyo.Var()
        site.row = pyo.Constraint(expr=site.a * site.x <= 6)
    m.x, m.a = pyo.Reference(m.site[:].x), pyo.Reference(m.site[:].a)
    m.sites = pyo.Reference(m.site[:])
    m.goal = pyo.Objective(expr=sum(m.x.values()), sense=pyo.maximize)
    m.goals = pyo.Reference(m.goal)
    result = solved(m, [m.a], deviation=0.5)
    assert result.plan().to_dict() == pytest.approx({"site[1].x": 4, "site[2].x": 2})
    assert result.values(m.x) == pytest.approx({1: 4, 2: 2})
    result.load(m)
    assert m.site[1].x.value == pytest.approx(4)
    with pytest.raises(ModelError, match="twice"):
        solved(m, [m.a, m.site[1].a], deviation=0.5)


@pytest.mark.parametrize(
    "step",
    [lambda e: e * 1.001, lambda e: 1.001 * e, lambda e: e / (1 / 1.001), lambda e: e + 0.001 * e],
)
def test_a_long_chain_of_named_expressions(step):
    m = small_model()
    m.e = pyo.Expression(range(1501))
    m.e[0] = m.a * m.x
    for t in range(1500):
        m.e[t + 1] = step(m.e[t])
    m.row = pyo.Constraint(expr=m.e[1500] <= 6)
    assert best(solved(m)) == pytest.approx(2 / 1.001**1500)


def test_a_branch_that_is_not_taken_may_be_nonlinear():
    m = small_model()
    m.square = pyo.Expression(expr=m.x**2)
    m.e = pyo.Expression(expr=pyo.Expr_if(m.b >= 5, m.a * m.x, m.square))
    m.row = pyo.Constraint(expr=m.e <= 6)
    assert best(solved(m)) == pytest.approx(2)
    m.b = 0
    with pytest.raises(ModelError, match="row is not linear in x"):
        solved(m)


def test_fixed_sparse_and_empty_components():
    m = small_model()
    m.k, m.none = pyo.Var(), pyo.Var([])
    m.y = pyo.Var(range(100), dense=False, bounds=(1, 2))
    m.skipped = pyo.Objective(rule=lambda _: pyo.Objective.Skip)
    m.k.fix(2)
    m.row = pyo.Constraint(expr=m.k * m.a * m.x + m.k**2 + m.y[7] <= 11)
    m.open = pyo.Constraint(expr=m.x <= math.inf)
    assert solved(m).plan().to_dict() == pytest.approx({"x": 1, "k": 2, "y[7]": 1})


@pytest.mark.parametrize(
    "relation",
    [
        lambda m: m.a * m.x <= 6,
        lambda m: -m.a * m.x >= -6,
        lambda m: m.a * m.x <= 6 * m.y,
        lambda m: m.x <= 5 * m.y - m.a,
        lambda m: m.a <= 5 - m.x,
        lambda m: m.x <= 5 - m.a,
        lambda m: (None, m.a * m.x, 6),
        lambda m: (-6, -m.a * m.x, None),
        lambda m: (-math.inf, m.a * m.x, 6),
        lambda m: pyo.inequality(m.a - 5, -m.x, 9),
    ],
)
def test_an_inequality_may_have_its_variables_and_its_data_on_either_side(relation):
    """Each says x ≤ 2 where a is at its worst, 3."""
    m = small_model()
    m.y = pyo.Var(bounds=(0, 1))
    m.row = pyo.Constraint(rule=relation)
    assert best(solved(m)) == pytest.approx(2)


@pytest.mark.parametrize("relation", [lambda x: x**2 <= math.inf, lambda x: x**2 >= -math.inf])
def test_a_row_without_a_limit_may_be_nonlinear(relation):
    m = capped()
    m.open = pyo.Constraint(expr=relation(m.x))
    assert best(solved(m)) == pytest.approx(2)


@pytest.mark.parametrize("with_reference", [False, True])
def test_the_rows_are_those_of_pyomos_own_walk_in_its_order(with_reference):
    m = capped()
    m.skipped = pyo.Constraint(rule=lambda _: pyo.Constraint.Skip)
    m.dense, m.sparse, m.any = (
        pyo.Constraint([1, 2]),
        pyo.Constraint(range(9)),
        pyo.Constraint(pyo.Any),
    )
    for rows in (m.dense, m.sparse, m.any):
        rows[2], rows[1] = m.x <= 7, m.x <= 8
    m.part = pyo.Block([1, 2])
    for part in m.part.values():
        part.rows = pyo.ConstraintList()
        for limit in (7, 8, 9):
            part.rows.add(m.x <= limit)
    m.part[1].deactivate()
    m.part[2].rows[2].deactivate()
    if with_reference:
        m.again = pyo.Reference(m.part[:].rows[:])
    expected = [row.name for row in m.component_data_objects(pyo.Constraint, active=True)]
    assert len(expected) == (12 if with_reference else 9)
    assert [row.name for row in active_constraints(m)] == expected


def test_a_sample_past_the_support_by_round_off_is_shown_with_every_digit():
    samples = pd.DataFrame({"a": [0.1, 0.2, 0.1 + 0.2]})
    with pytest.raises(DataError, match=r"is 0\.30000000000000004, .* support \[0, 0\.3\]"):
        solved(capped(), samples=samples, support=(0, 0.3))


def test_units():
    m, kg = small_model(), pyo.units.kg
    m.y = pyo.Var(units=kg, bounds=(0, 6))
    m.row = pyo.Constraint(expr=m.a * m.x * kg <= m.y)
    assert best(solved(m)) == pytest.approx(2)


@pytest.mark.parametrize("index", [(1, 2), ("a b", "c,d"), (("n", 1), ("s", 2)), ("1", "x[2]")])
def test_indices_of_every_kind(index):
    m = indexed(index, default=2)
    names = [entry.name for entry in m.a.values()]
    result = solved(m, names, deviation=["da", "da"])
    assert result.plan().to_dict() == pytest.approx({m.x[index[0]].name: 2, m.x[index[1]].name: 1})
    plain = [",".join(map(str, i)) if isinstance(i, tuple) else i for i in index]
    for columns in (names, plain):
        samples = pd.DataFrame([[1, 2], [3, 6]], columns=columns).iloc[:, ::-1]
        assert best(solved(m, samples=samples)) == pytest.approx(3)


@pytest.mark.parametrize(
    ("uncertain", "stated", "value"),
    [
        ("a", {"deviation": 0.5}, 4),
        (["a"], {"deviation": [0.5]}, 4),
        (["a"], {"deviation": "da"}, 3),
        (["a"], {"deviation": ["half"]}, 4),
        (["a[2]"], {"deviation": ["da"]}, 4),
        (["a[1]", "a[2]"], {"deviation": ["da[2]", 0.5]}, 3),
        (["a[1]", "a[2]"], {"deviation": [None, 0.5]}, 5),
        (["a"], {"deviation": "da", "support": (None, 4)}, 3.5),
        (["a"], {"deviation": "da", "support": np.array([0, 4])}, 3.5),
        (["a[1]", "a[2]"], {"deviation": 2, "support": [(0, 3), None]}, 3),
    ],
)
def test_each_form_of_deviation_and_support(uncertain, stated, value):
    assert best(solved(indexed(), uncertain, **stated)) == pytest.approx(value)


def test_the_domain_is_a_support():
    m = indexed(initialize=0.75, within=pyo.UnitInterval)
    assert best(solved(m, deviation=1.0)) == pytest.approx(12)


@pytest.mark.parametrize(
    ("uncertain", "stated", "message"),
    [
        (["aa"], {}, "Did you mean a?"),
        (["a[3]"], {}, r"names a\[3\]"),
        (["a[["], {}, "no such Param"),
        (["x"], {}, "no such Param"),
        (["a", "a[1]"], {}, "twice"),
        (["a"], {"deviation": None}, "nothing says by how much"),
        (["a"], {"deviation": -1}, "deviation of a"),
        (["a"], {"deviation": math.nan}, "deviation of a"),
        (["a"], {"deviation": [1, 2]}, "has 2 items"),
        (["a"], {"deviation": {"a": 0.1}}, "is a mapping"),
        (["a"], {"deviation": ["da[9]"]}, r"names da\[9\]"),
        (["a"], {"support": (3, 1)}, "empty"),
        (["a"], {"support": (3, 4)}, "within its support"),
        (["a"], {"support": (2.0000001, 4)}, r"is 2, .* support \[2\.0000001, 4\]"),
    ],
)
def test_a_faulty_statement(uncertain, stated, message):
    with pytest.raises(ModelError, match=message):
        solved(indexed(), uncertain, **{"deviation": 0.1} | stated)


def test_samples_from_a_file_stand_in_for_values(tmp_path):
    m = indexed(within=pyo.NonNegativeReals)
    (path := tmp_path / "history.csv").write_text("a[1],a[2]\n1,2\n3,6\n")
    assert best(solved(m, samples=path)) == pytest.approx(3)
    path.write_text("a[1],a[2]\n1,2\n3,-6\n")
    with pytest.raises(DataError, match=r"observation 2: a\[2\] is -6, outside"):
        solved(m, samples=path)


def test_components_that_cannot_be_read():
    m = indexed()
    m.either = Complementarity(expr=complements(m.x[1] >= 0, m.x[2] >= 0))
    with pytest.raises(ModelError, match="active Complementarity"):
        solved(m)
    m.either.deactivate()
    assert best(solved(m)) == pytest.approx(3)


def test_a_kernel_model_is_refused_by_that_name():
    m = pmo.block()
    m.x = pmo.variable()
    with pytest.raises(ModelError, match=r"pyomo\.kernel"):
        solved(m)


@pytest.mark.parametrize("number", [math.nan, math.inf])
@pytest.mark.parametrize("named", [False, True])
def test_a_coefficient_that_is_not_finite(number, named):
    m = capped()
    m.e = pyo.Expression(expr=m.b * m.x)
    m.other = pyo.Constraint(expr=(m.e if named else m.e.expr) <= 1)
    m.b = number
    cause = "uses b, which is nan" if math.isnan(number) else "has inf as its coefficient of x"
    with pytest.raises(ModelError, match=f"Constraint other {cause}"):
        solved(m)


def test_the_model_changes_only_when_a_plan_is_loaded():
    def printed():
        m.pprint(ostream=(stream := io.StringIO()))
        return stream.getvalue()

    m = indexed(default=2)
    before, result = printed(), solved(m)
    assert printed() == before
    result.load(m)
    assert [x.value for x in m.x.values()] == pytest.approx([2, 1])
    with pytest.raises(ModelError, match=r"no variable x\[1\]"):
        result.load(capped())
