"""Reading which variables are decided before the uncertain data is seen."""

from typing import Any

import numpy as np

from ....arrays import Mask
from ..expansion.linear_form import LinearForm
from ..names import as_list
from .variables import select_variables


def read_first_stage(stated: Any, source: Any, form: LinearForm) -> Mask:
    """Which variables of `form`, read from the model `source`, are first stage.

    The indicators of a disjunction, a logical constraint or an SOS are, if all its variables are.
    """
    chosen = [select_variables(source, item, "first_stage") for item in as_list(stated)]
    named = {id(variable) for variables in chosen for variable in variables}
    first = np.array([False, *(id(variable) in named for variable in form.variables)])
    pending = form.constructs
    while ready := [serving for serving, used in pending if first[list(used)].all()]:
        pending = [(serving, used) for serving, used in pending if not first[list(used)].all()]
        first[[column for serving in ready for column in serving]] = True
    return first[1:]
