"""Work that does not pay is not done."""

import pyomo.environ as pyo
import pytest

from benchmarks.speed.contenders import storage_lp
from hedgerow.framework import Problem, solve
from hedgerow.framework.solver.accelerators.lazy_rows import LazyRows
from hedgerow.framework.solver.engine import Engine
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Nominal


def recorded(monkeypatch, owner, name):
    calls, method = [], getattr(owner, name)

    def recording(self, *given):
        calls.append(self)
        return method(self, *given)

    monkeypatch.setattr(owner, name, recording)
    return calls


def test_a_start_up_after_a_forced_hour_is_solved_once(monkeypatch):
    """Presolve once shrank the coefficient of `on[1]` to round-off, which looked like a big M."""
    m = pyo.ConcreteModel()
    m.on, m.start = pyo.Var([0, 1], domain=pyo.Binary), pyo.Var(bounds=(0, 1))
    m.rows = pyo.ConstraintList()
    for row in (m.on[0] >= 1, m.start >= m.on[1] - m.on[0], m.start <= m.on[1]):
        m.rows.add(row)
    m.cost = pyo.Objective(expr=3.5 * m.on[0] - 1.5 * m.on[1] + m.start)
    searches = recorded(monkeypatch, Engine, "minimise")
    result = solve(Problem(m), Nominal(), prices="none")
    assert result.metrics["objective.cost"] == pytest.approx(2)
    assert len(searches) == 1


def test_lazy_rows_stand_down_where_many_of_them_bind(monkeypatch):
    m, loads = (
        storage_lp.build(hours=1100, storage_cost=50),
        recorded(monkeypatch, LazyRows, "_load"),
    )
    alone = solve(Problem(m), Nominal(), solver=Highs(threads=1))
    assert not loads
    m.built = pyo.Objective(expr=m.size["gas"])
    result = solve(Problem(m), Nominal(), EpsilonConstraint(max_solves=1), Highs(threads=1))
    assert result.points[0].objectives["cost"] == pytest.approx(alone.metrics["objective.cost"])
    assert len(loads) == 2 and not loads[0]._is_worthwhile
