"""The best mean of a program that was read from SMPS files."""

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from hedgerow.framework import solve
from hedgerow.plugins.measures import Mean
from hedgerow.plugins.uncertainty import Scenarios


def best_mean(program):
    if len(program.stages()) > 2:
        return extensive_form_optimum(program)
    result = solve(program.problem(), Scenarios(), measure=Mean())
    assert result.status == "optimal", result.message
    (value,) = result.points[result.chosen].objectives.values()
    return value


def extensive_form_optimum(program):
    """For linear programs of any number of stages. Scenarios that agree so far share a node."""
    model, parameters, stages = program._model()
    objective = next(model.component_data_objects(pyo.Objective))
    copies, costs, bounds, entries, limits, constant = {}, [], [], [], [], 0.0
    for *values, probability in program.scenarios().to_numpy().tolist():
        for parameter, value in zip(parameters, values, strict=True):
            parameter.value = value
        known, own = (), {}
        for stage in stages:
            known += tuple(item.value for item in stage if item.ctype is pyo.Param)
            for variable in (item for item in stage if item.ctype is pyo.Var):
                own[id(variable)] = copies.setdefault((id(variable), known), len(copies))
                if len(costs) < len(copies):
                    costs.append(0.0)
                    bounds.append(_limits(variable))
        for row in model.row.values():
            terms = generate_standard_repn(row.body)
            for variable, factor in zip(terms.linear_vars, terms.linear_coefs, strict=True):
                entries.append((factor, len(limits), own[id(variable)]))
            limits.append(_limits(row) - terms.constant)
        terms = generate_standard_repn(objective.expr)
        constant += probability * terms.constant
        for variable, factor in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            costs[own[id(variable)]] += probability * factor
    factors, rows, columns = zip(*entries, strict=True)
    matrix = sparse.csr_array((factors, (rows, columns)), shape=(len(limits), len(costs)))
    sign = int(objective.sense)
    found = milp(
        sign * np.array(costs),
        constraints=LinearConstraint(matrix, *np.transpose(limits)),
        bounds=Bounds(*np.transpose(bounds)),
    )
    assert found.success, found.message
    return sign * found.fun + constant


def _limits(item):
    return np.array(
        [-np.inf if item.lb is None else item.lb, np.inf if item.ub is None else item.ub]
    )
