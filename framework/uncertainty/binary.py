"""Notes on binary parameters that a set does not treat as the user may expect."""

import numpy as np

from ..arrays import Floats, Mask
from ..errors import note
from ..io.pyomo.names import few
from ..io.tables.entry_names import split_name
from ..model.uncertain_model import Parameters
from .fitted import FittedSet


def note_fractions(fitted: FittedSet) -> None:
    """Say so where a worst case may put a binary parameter between 0 and 1."""
    binary = fitted.parameters.is_binary & fitted.varying
    if binary.any() and not _has_whole_vertices(fitted, binary):
        note(
            f"{_names(fitted.parameters, binary)}: binary, but this set also holds values between "
            f"0 and 1, and the plan withstands those too. {_remedy(fitted.parameters, binary)}"
        )


def note_unlimited_failures(parameters: Parameters, unsampled: Mask) -> None:
    binary = parameters.is_binary & unsampled & (parameters.deviation > 0)
    if np.count_nonzero(binary) > 1:
        note(
            f"{_names(parameters, binary)}: binary with no samples, so all may switch at once. "
            + _remedy(parameters, binary)
        )


def _has_whole_vertices(fitted: FittedSet, binary: Mask) -> bool:
    canonical = fitted.canonical
    if canonical.points is not None or canonical.is_point:
        return True
    if not canonical.is_separable:
        return False
    if not canonical.spends_budget:
        return _are_whole(np.array(fitted.bounding_box())[:, binary])
    steps = np.minimum([canonical.upper, -canonical.lower], canonical.budget)
    return bool(fitted.switches[binary].all()) and _are_whole(np.append(steps, canonical.budget))


def _are_whole(numbers: Floats) -> bool:
    return bool(np.allclose(numbers, numbers.round(), rtol=0, atol=1e-9))


def _names(parameters: Parameters, chosen: Mask) -> str:
    return few([parameters.names[at] for at in np.flatnonzero(chosen).tolist()])


def _remedy(parameters: Parameters, binary: Mask) -> str:
    name = split_name(parameters.names[int(np.argmax(binary))])[0]
    return (
        "To let at most one switch, give them a budget set of their own: uncertainty=product "
        f"uncertainty.parts.{name}=budget uncertainty.parts.{name}.gamma=1, and the other parts."
    )
