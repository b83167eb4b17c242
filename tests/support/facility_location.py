"""Facility location with a shared fleet: a few integers that steer a large LP."""

import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler
from scipy.optimize import Bounds, LinearConstraint, milp


def facility_location(seed, sites=8, clients=15, opening=40.0):
    """A larger `opening` cost widens the gap of the LP relaxation."""
    rng = np.random.default_rng(seed)
    demand = rng.uniform(1, 5, clients)
    distance = np.linalg.norm(rng.random((sites, 1, 2)) - rng.random((1, clients, 2)), axis=2)
    fixed, size = (
        opening * rng.uniform(0.5, 1.5, sites),
        demand.sum() * rng.uniform(0.3, 0.9, sites),
    )
    m = pyo.ConcreteModel()
    m.S, m.C = pyo.RangeSet(0, sites - 1), pyo.RangeSet(0, clients - 1)
    m.open, m.fleet = pyo.Var(m.S, domain=pyo.Binary), pyo.Var(domain=pyo.NonNegativeIntegers)
    m.flow = pyo.Var(m.S, m.C, domain=pyo.NonNegativeReals)
    m.serve = pyo.Constraint(m.C, rule=lambda m, c: sum(m.flow[:, c]) >= demand[c])
    m.size = pyo.Constraint(m.S, rule=lambda m, s: sum(m.flow[s, :]) <= size[s] * m.open[s])
    m.carry = pyo.Constraint(m.S, m.C, rule=lambda m, s, c: m.flow[s, c] <= 0.3 * m.fleet)
    moved = sum(distance[s, c] * m.flow[s, c] for s in m.S for c in m.C)
    m.cost = pyo.Objective(expr=10 * moved + 0.5 * m.fleet + sum(fixed[s] * m.open[s] for s in m.S))
    m.distance = pyo.Objective(expr=moved)
    m.distance.deactivate()
    return m


def least_cost(m):
    """By SciPy, from Pyomo's own matrices."""
    form = LinearStandardFormCompiler().write(m)
    bounds = np.array([(v.lb, np.inf if v.ub is None else v.ub) for v in form.columns]).T
    found = milp(
        form.c.toarray()[0],
        constraints=LinearConstraint(form.A, ub=form.rhs),
        integrality=[v.is_integer() for v in form.columns],
        bounds=Bounds(*bounds),
        options={"mip_rel_gap": 0},
    )
    assert found.status in (0, 2), found.message  # optimal, or infeasible
    return found.fun
