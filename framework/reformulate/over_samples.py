"""Which parameters a measure or a chance constraint takes from the samples."""

from dataclasses import replace

import numpy as np

from ..arrays import Mask
from ..errors import OptionError
from ..model.uncertain_model import UncertainModel
from ..uncertainty.fitted import FittedSet
from ..uncertainty.product import product_remedy


def with_worst_over(model: UncertainModel, fitted: FittedSet) -> UncertainModel:
    """Under a product with a part `scenarios`, the other parts count at their worst in each one.

    Raises:
        OptionError: That has no exact method here, or a parameter lacks the samples that it needs.
    """
    if model.scenarios is None or not (any(model.measures) or model.chance):
        return model
    listed = [part for part in fitted.parts if part.lists_samples]
    if not listed:
        _refuse_unsampled(model, fitted)
        return model
    if len(listed) > 1:
        raise OptionError(
            "A measure or a chance constraint is taken over one list of scenarios, and this "
            "product has several. Put their data in one part, as in "
            "uncertainty.parts.both=scenarios 'uncertainty.parts.both.data=[a,b]'."
        )
    is_listed = listed[0].varying
    worst_over = fitted.varying & ~is_listed
    values = np.where(is_listed, model.scenarios.values, fitted.centre_values)
    scenarios = replace(model.scenarios, values=values)
    if worst_over.any():
        _refuse_beside_regions(model, worst_over)
    return replace(model, scenarios=scenarios, worst_over=worst_over)


def _refuse_unsampled(model: UncertainModel, fitted: FittedSet) -> None:
    if model.unsampled is None:
        return
    is_measured = np.array([bool(model.measure(k)) for k in range(len(model.objective_rows))])
    in_measures = model.objective_rows.term_parameter[is_measured[model.objective_rows.term_row]]
    is_used = np.isin(np.arange(len(fitted.names)), in_measures)
    # Recourse, a rule, or hindsight can carry any parameter into an objective.
    is_used |= model.has_recourse or model.dependence is not None or model.is_regret.any()
    lacking = model.unsampled & ~fitted.fixed
    if len(in_chance := np.flatnonzero(lacking & _in_chance_constraints(model))):
        raise OptionError(
            f"problem.chance counts samples, and {fitted.names[in_chance[0]]} has none. Give it a "
            "column, or leave its constraints out of problem.chance."
        )
    if not any(model.measures) or not len(missing := np.flatnonzero(lacking & is_used)):
        return
    remedy = "use measure=worst_case"
    if not _needs_plain_samples(model):
        remedy = f"for its worst case in each sample, {product_remedy(model.parameters, lacking)}"
    raise OptionError(
        f"The measure is taken over samples, and {fitted.names[missing[0]]} has none. Give it a "
        f"column, or {remedy}."
    )


def _refuse_beside_regions(model: UncertainModel, worst_over: Mask) -> None:
    names = model.parameters.names
    if feature := _needs_plain_samples(model):
        raise OptionError(
            f"{feature} needs scenarios of every parameter, and the product gives "
            f"{names[int(np.argmax(worst_over))]} another set. Use measure=mean or measure=cvar "
            "with no radius, or give samples of all the data and uncertainty=scenarios."
        )
    if len(in_chance := np.flatnonzero(worst_over & _in_chance_constraints(model))):
        raise OptionError(
            f"problem.chance counts scenarios, and the product gives {names[in_chance[0]]} another "
            "set. Give it samples and put it in the part scenarios, or leave its constraints out "
            "of problem.chance."
        )


def _needs_plain_samples(model: UncertainModel) -> str:
    if model.is_regret.any():
        return "measure=regret"
    return "measure.radius" if any(each and each.radius for each in model.measures) else ""


def _in_chance_constraints(model: UncertainModel) -> Mask:
    """The parameters that their rows hold, or that an affine rule brings into them."""
    rows = model.rows.take(np.flatnonzero(model.may_fail))
    used = rows.term_parameter
    if model.dependence is not None:
        columns = np.setdiff1d(rows.base.indices, 0) - 1
        used = np.append(used, model.dependence[columns].indices)
    return np.isin(np.arange(len(model.parameters.names)), used)
