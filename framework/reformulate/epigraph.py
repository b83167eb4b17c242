"""The objectives: their constants, their ties, and the epigraph form of uncertain ones."""

from dataclasses import replace

import numpy as np

from ..arrays import matrix
from ..model.measure import Measure
from ..model.rows import AffineRows
from ..model.uncertain_model import UncertainModel
from ..uncertainty.fitted import FittedSet
from .chain import Reformulation


def without_objective_constants(model: UncertainModel, fitted: FittedSet) -> UncertainModel:
    """Set aside each objective's constant at the centre, so that no tolerance is a share of it.

    A regret keeps it, since the same constant is in the optimum that it is measured from.
    """
    rows = model.objective_rows
    constants = rows.at(fitted.centre_values)[:, [0]].toarray().ravel() * ~model.is_regret
    shift = matrix(-constants, np.arange(len(rows)), 0, rows.base.shape)
    return replace(model, objective_rows=rows.plus(shift), constants=model.constants + constants)


def with_ties_at_centre(model: UncertainModel, fitted: FittedSet) -> UncertainModel:
    """Add each worst case's value at the centre as a last tie-breaker.

    Many plans share the best worst case, and some are needlessly dear elsewhere (Iancu and
    Trichakis 2014).
    """
    rows = model.objective_rows
    varying = rows.fixing(fitted.fixed, fitted.centre_values).uncertain
    tied = [k for k in range(len(model.objectives)) if varying[k] and model.measure(k) is None]
    if model.has_recourse or not tied:
        return model
    at_centre = AffineRows.deterministic(rows.at(fitted.centre_values)[tied])
    return replace(model, objective_rows=rows.followed_by(at_centre))


def with_ties_by_mean(model: UncertainModel, fitted: FittedSet) -> UncertainModel:
    """On a tree, add the mean of each objective as a last tie-breaker, where its measure needs one.

    A worst case or a CVaR leaves the decisions open at the nodes that do not count in it.
    """
    if not model.has_tree or model.scenarios is None:
        return model
    measures = [model.measure(k) for k in range(len(model.objective_rows))]
    varies = model.varying_objectives
    tied = [
        k
        for k, measure in enumerate(measures[: len(model.objectives)])
        if varies[k] and (measure is None or not measure.counts_every_scenario)
    ]
    rows = model.objective_rows.followed_by(model.objective_rows.take(np.array(tied, dtype=int)))
    return replace(model, objective_rows=rows, measures=(*measures, *[Measure.mean()] * len(tied)))


class Epigraph(Reformulation[UncertainModel, UncertainModel]):
    """min f(x, u) becomes min t with f(x, u) ≤ t, for each objective that is uncertain."""

    def apply(self, model: UncertainModel, fitted: FittedSet) -> UncertainModel:
        return in_epigraph_form(
            model, model.objective_rows.fixing(fitted.fixed, fitted.centre_values)
        )


def in_epigraph_form(model: UncertainModel, varying: AffineRows) -> UncertainModel:
    """`varying` has the objectives in the parameters that vary, and tells which are uncertain."""
    rows, uncertain = model.objective_rows, np.flatnonzero(varying.uncertain)
    names = [model.objective_name(index) for index in uncertain.tolist()]
    width = model.width + len(names) + 1
    levels = matrix(1.0, uncertain, np.arange(width - len(names), width), (len(rows), width))
    others = varying.base.multiply(~varying.uncertain[:, None]).tocsr()
    return replace(
        model.with_further_rows(rows.plus(-levels).take(uncertain), names),
        variables=model.variables.with_free(names),
        objective_rows=AffineRows.deterministic(others).plus(levels),
    )
