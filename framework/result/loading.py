"""Putting a plan and its duals into a Pyomo model, as a solver's interface would."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pyomo.core import BooleanVar, Constraint, Param, Suffix, Var, value

from ..arrays import Floats
from ..errors import HedgerowError, ModelError, note
from ..io.pyomo.expansion.collector import LARGEST
from ..io.pyomo.names import BLOCKS, components, entries, look_up
from ..model.uncertain_model import Parameters

_SAME_DATA = 1e-9


def load_plan(model: Any, plan: Mapping[str, float]) -> None:
    known = {
        name: entry
        for var in model.component_objects((Var, BooleanVar), descend_into=BLOCKS)
        for name, _, entry in entries(var)
    }
    if missing := [name for name in plan if name not in known]:
        raise ModelError(
            f"The model has no variable {missing[0]}, so the plan does not fit it. Use the "
            "model that was solved, or an instance of it if it is abstract."
        )
    for name, number in plan.items():
        if not (variable := known[name]).fixed:
            logical = variable.ctype is BooleanVar
            variable.set_value(number > 0.5 if logical else number, skip_validation=True)


def load_duals(model: Any, duals: Callable[[], pd.DataFrame]) -> None:
    """Empty each Suffix that a solver fills, and fill the one called `dual` if there is one."""
    imported = [suffix for suffix in model.component_objects(Suffix) if suffix.import_enabled()]
    for suffix in imported:
        suffix.clear_all_values()
    dual = model.component("dual")
    if not any(suffix is dual for suffix in imported):
        return
    try:
        table = duals()
    except HedgerowError as error:
        note(f"The Suffix dual is left empty. {error}")
        return
    values = dict(zip(table["row"], table["value"].tolist(), strict=True))
    for constraint in components(model, Constraint):
        for name, _, entry in entries(constraint):
            if name in values:
                dual[entry] = values[name]
            elif entry.active and _sets_no_limit(entry):
                dual[entry] = 0.0


def _sets_no_limit(constraint: Any) -> bool:
    """Such a constraint is not compiled. A framework writes one for a limit that is infinite."""
    lower, _, upper = constraint.to_bounded_expression()
    ends = (value(end, exception=False) for end in (lower, upper) if end is not None)
    return all(end is not None and abs(end) >= LARGEST for end in ends)


def warn_of_other_data(model: Any, parameters: Parameters, scenario: Floats) -> None:
    """Only a Param or a fixed Var can be read. Other data is taken to be as it was compiled."""
    is_moved = ~np.isclose(scenario, parameters.values, rtol=_SAME_DATA, atol=0.0)
    for at in np.flatnonzero(is_moved).tolist():
        name = parameters.names[at]
        entry = look_up(model, name)
        is_data = getattr(entry, "ctype", None) in (Param, Var) and not entry.is_indexed()
        held = value(entry, exception=False) if is_data else None
        if held is None or not np.isclose(held, scenario[at], rtol=_SAME_DATA, atol=0.0):
            note(
                f"The variables are set for {name} = {scenario[at]:g}, but the model keeps its own "
                "data, so its objectives and constraints do not have that scenario's values. For a "
                "model with both the data and the plan, use result.instance(problem, at=...)."
            )
            return
