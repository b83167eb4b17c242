"""Notes on a set that may not be the one that the user had in mind."""

import numpy as np

from ..arrays import Floats, Mask, row_of_entries
from ..errors import note
from ..io.pyomo.names import few
from ..model.uncertain_model import UncertainModel
from .fitted import FittedSet


def warn_about_set(
    model: UncertainModel, fitted: FittedSet, samples: Floats | None, *, forecast: bool = False
) -> None:
    """Say where a set that was fitted to samples disagrees with the model or with the samples."""
    if samples is None or fitted.canonical.is_point:
        return
    # Around a forecast, the model's own data is that of no period in particular.
    outside = "" if forecast else _own_value_outside(fitted)
    for text in filter(None, (outside, _unseen_sign(model, fitted, samples))):
        note(text)


def _own_value_outside(fitted: FittedSet) -> str:
    stated = fitted.parameters.values
    own = np.where(np.isfinite(stated), stated, fitted.centre_values)
    if fitted.members is not None or fitted.contains(own[None])[0]:
        return ""
    with np.errstate(divide="ignore", invalid="ignore"):
        at = int(np.nanargmax(np.abs(own - fitted.centre_values) / fitted.widths))
    return (
        f"The model's own data lies outside the set that was fitted to the samples: "
        f"{fitted.names[at]} is {own[at]:.6g} in the model, and {fitted.centre_values[at]:.6g} at "
        "the set's centre. The plan follows the samples. Check their units and their columns."
    )


def _unseen_sign(model: UncertainModel, fitted: FittedSet, samples: Floats) -> str:
    """A demand that goes below 0 can make a model infeasible for no reason in the data."""
    canonical, varying = fitted.canonical, np.flatnonzero(fitted.varying)
    centre, widths = fitted.centre_values[varying], fitted.widths[varying]
    sign = np.sign(centre)
    one_sided = (sign * samples[:, varying] >= 0).all(axis=0) & (sign != 0)
    farthest = widths * np.where(sign > 0, -canonical.lower, canonical.upper)
    distance = np.abs(centre) * (1 + 1e-9)
    harmful = _may_harm(model, -np.sign(fitted.centre_values))[varying]
    if not (suspects := np.flatnonzero(one_sided & harmful & (farthest > distance))).size:
        return ""
    sides = (sign[suspects] > 0).astype(int), suspects
    reach, exact = widths[suspects] * fitted.reach[0][sides], fitted.reach[1][sides]
    if not (crossing := np.flatnonzero(reach > distance[suspects])).size:
        return ""
    first, names = suspects[crossing[0]], [fitted.names[at] for at in varying[suspects[crossing]]]
    end = centre[first] - sign[first] * reach[crossing[0]]
    support = "[0,null]" if sign[first] > 0 else "[null,0]"
    reaches, goes = ("reaches", "goes") if exact[crossing].all() else ("may reach", "may go")
    return (
        f"The set {reaches} a sign that no sample has, in {few(names)}: {names[0]} {goes} to "
        f"{end:.6g}. If that cannot happen, give 'problem.support={support}'."
    )


def _may_harm(model: UncertainModel, directions: Floats) -> Mask:
    """Which parameters, moved in their directions, can make a row or an objective worse."""
    rows = model.rows.followed_by(model.objective_rows)
    terms, owners = rows.terms, row_of_entries(rows.terms)
    rates = terms.data * directions[rows.term_parameter[owners]]
    lower, upper = (np.append(1.0, ends) for ends in (model.variables.lower, model.variables.upper))
    ends = np.where(rates > 0, upper[terms.indices], np.where(rates < 0, lower[terms.indices], 0))
    worse = np.bincount(owners, rates * ends, terms.shape[0]) > 0
    worse |= np.isin(rows.term_row, np.flatnonzero(model.equality))
    harmful = np.isin(np.arange(len(directions)), rows.term_parameter[worse])
    if model.dependence is not None:  # a rule must keep its variable's bounds on both sides
        harmful[model.dependence.indices] = True
    return harmful
