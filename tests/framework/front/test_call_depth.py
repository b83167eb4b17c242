"""The way from a scalarizer to the solver stays short enough to follow in a debugger."""

import traceback
from dataclasses import dataclass

import highspy
import pyomo.environ as pyo

from hedgerow.framework import ObjectiveScalarizer, Problem, solve
from hedgerow.plugins.uncertainty import Nominal


@dataclass(kw_only=True)
class OneWeightedSum(ObjectiveScalarizer):
    def preferred(self, gateway):
        return []

    def trace(self, gateway):
        gateway.weighted([1, 2])


def test_at_most_ten_frames_lie_between_a_scalarizer_and_highs_on_an_lp(monkeypatch):
    m = pyo.ConcreteModel()
    m.x = pyo.Var([0, 1], bounds=(0, 4))
    m.first = pyo.Constraint(expr=2 * m.x[0] + m.x[1] >= 4)
    m.second = pyo.Constraint(expr=m.x[0] + 3 * m.x[1] >= 4)
    m.f, m.g = pyo.Objective(expr=m.x[0]), pyo.Objective(expr=m.x[1])
    between, run = [], highspy.Highs.run

    def watched(highs):
        names = [frame.name for frame in traceback.extract_stack()[:-1]]
        if "weighted" in names:
            between.append(names[names.index("weighted") :])
        return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", watched)
    assert solve(Problem(m), Nominal(), OneWeightedSum()).status == "optimal"
    assert between
    assert max(map(len, between)) <= 10, between
