"""Reading which objectives are wanted."""

import warnings
from dataclasses import dataclass
from typing import Any

from pyomo import core as pyomo

from ..errors import HedgerowWarning, ModelError
from .names import as_list, components, entries, few, find, look_up
from .problem import Problem

_SENSES = "min", "max"


@dataclass(frozen=True)
class StatedObjective:
    """One entry of an Objective, an Expression or a Var, and its sense."""

    component: Any
    sense: str

    def within(self, model: Any) -> "StatedObjective":
        """The same objective in another build of the model."""
        kind = self.component.ctype
        return StatedObjective(find(model, self.component, kind, "objectives"), self.sense)


def all_objectives(model: Any) -> list[StatedObjective]:
    """Every Objective of the active blocks, whether it is active or not."""
    return [each for item in components(model, pyomo.Objective, active=True) for each in _own(item)]


def read_objectives(problem: Problem, model: Any) -> list[StatedObjective]:
    """The objectives in order of priority."""
    if problem.objectives is None:
        chosen = all_objectives(model)
    else:
        chosen = [each for item in as_list(problem.objectives) for each in _named(model, item)]
    if not chosen:
        raise ModelError("There is no objective. Add an Objective to the model, or name one.")
    if len({id(each.component) for each in chosen}) < len(chosen):
        raise ModelError("objectives lists an objective twice. List each one once.")
    return chosen


def read_tie_breaker(problem: Problem, chosen: list[StatedObjective]) -> list[StatedObjective]:
    """The tie-breaker alone, unless there is none or it is among the objectives."""
    if problem.tie_breaker is None:
        return []
    found = find(problem.model, problem.tie_breaker, pyomo.Objective, "tie_breaker")
    return [] if any(each.component is found for each in chosen) else _own(found)


def warn_of_inactive(chosen: list[StatedObjective]) -> None:
    """A script may have switched off an objective that it no longer wants."""
    inactive = [each.component.name for each in chosen if not each.component.active]
    if inactive and len(chosen) > 1:
        warnings.warn(
            f"{few(inactive)}: deactivated in the model, but among the objectives of the front. "
            "To choose them yourself, give problem.objectives.",
            HedgerowWarning,
            stacklevel=2,
        )


def _own(objective: Any) -> list[StatedObjective]:
    return [
        StatedObjective(entry, "min" if entry.is_minimizing() else "max")
        for _, _, entry in entries(objective)
    ]


def _named(model: Any, item: Any) -> list[StatedObjective]:
    if isinstance(item, StatedObjective):
        return [item.within(model)]
    sense = None
    if isinstance(item, str) and item.partition(":")[0] in _SENSES and ":" in item:
        sense, _, item = item.partition(":")
    kind = getattr(look_up(model, item) if isinstance(item, str) else item, "ctype", None)
    if kind not in (pyomo.Expression, pyomo.Var):
        own = _own(find(model, item, pyomo.Objective, "objectives"))
        return [StatedObjective(each.component, sense or each.sense) for each in own]
    found = find(model, item, kind, "objectives")
    if sense is None:
        warnings.warn(
            f"{found.name} has no sense of its own, so it is minimised. To say which you mean, "
            f"name it as min:{found.name} or max:{found.name}.",
            HedgerowWarning,
            stacklevel=2,
        )
    return [StatedObjective(entry, sense or "min") for _, _, entry in entries(found)]
