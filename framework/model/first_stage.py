"""Reading which variables are decided before the uncertain data is seen."""

from typing import Any

import numpy as np
from pyomo.core import BooleanVar, Var

from ..arrays import Mask
from .linear_form import LinearForm
from .names import as_list, entries, find, look_up


def read_first_stage(stated: Any, source: Any, form: LinearForm) -> Mask | None:
    """Which variables of `form`, read from the model `source`, are first stage. None for no list.

    The indicators of a disjunction, a logical constraint or an SOS are, if all its variables are.
    """
    if stated is None:
        return None
    named = {id(variable) for item in as_list(stated) for variable in _variables(source, item)}
    first = np.array([False, *(id(variable) in named for variable in form.variables)])
    pending = form.constructs
    while ready := [serving for serving, used in pending if first[list(used)].all()]:
        pending = [(serving, used) for serving, used in pending if not first[list(used)].all()]
        first[[column for serving in ready for column in serving]] = True
    return first[1:]


def _variables(source: Any, item: Any) -> list[Any]:
    kind = getattr(look_up(source, item) if isinstance(item, str) else item, "ctype", None)
    found = find(source, item, BooleanVar if kind is BooleanVar else Var, "first_stage")
    variables = [entry for _, _, entry in entries(found)]
    if kind is BooleanVar:
        variables += [entry.get_associated_binary() for entry in variables]
    return variables
