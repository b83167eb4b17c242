"""Notes on a set that may not be the one that the user had in mind."""

import warnings

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..errors import HedgerowWarning
from ..model.names import few
from .fitted import FittedSet


def note_doubts(fitted: FittedSet, samples: Floats | None, *, forecast: bool = False) -> None:
    """Say where a set that was fitted to samples disagrees with the model or with the samples."""
    if samples is None or fitted.canonical.is_point:
        return
    # Around a forecast, the model's own data is that of no period in particular.
    for note in ("" if forecast else _own_value_outside(fitted), _unseen_sign(fitted, samples)):
        if note:
            warnings.warn(note, HedgerowWarning, stacklevel=2)


def _own_value_outside(fitted: FittedSet) -> str:
    stated = fitted.parameters.values
    own = np.where(np.isfinite(stated), stated, fitted.centre_values)
    if fitted.scenarios is not None or fitted.contains(own[None])[0]:
        return ""
    with np.errstate(divide="ignore", invalid="ignore"):
        at = int(np.nanargmax(np.abs(own - fitted.centre_values) / fitted.widths))
    return (
        f"The model's own data lies outside the set that was fitted to the samples: "
        f"{fitted.names[at]} is {own[at]:.6g} in the model, and {fitted.centre_values[at]:.6g} at "
        "the set's centre. The plan follows the samples. Check their units and their columns."
    )


def _unseen_sign(fitted: FittedSet, samples: Floats) -> str:
    """A demand that goes below 0 can make a model infeasible for no reason in the data."""
    canonical, varying = fitted.canonical, np.flatnonzero(fitted.varying)
    centre, widths = fitted.centre_values[varying], fitted.widths[varying]
    sign = np.sign(centre)
    one_sided = (sign * samples[:, varying] >= 0).all(axis=0) & (sign != 0)
    farthest = widths * np.where(sign > 0, -canonical.lower, canonical.upper)
    distance = np.abs(centre) * (1 + 1e-9)
    if not (suspects := np.flatnonzero(one_sided & (farthest > distance))).size:
        return ""
    axes = sparse.eye_array(len(fitted.names), format="csr")[varying[suspects]]
    reach = fitted.worst_values(sparse.diags_array(-sign[suspects]) @ axes)
    if not (crossing := np.flatnonzero(reach > distance[suspects])).size:
        return ""
    first, names = suspects[crossing[0]], [fitted.names[at] for at in varying[suspects[crossing]]]
    end = centre[first] - sign[first] * reach[crossing[0]]
    support = "[0,null]" if sign[first] > 0 else "[null,0]"
    return (
        f"The set reaches a sign that no sample has, in {few(names)}: {names[0]} goes to "
        f"{end:.6g}. If that cannot happen, give 'problem.support={support}'."
    )
