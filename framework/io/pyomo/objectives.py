"""Reading which objectives are wanted."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from pyomo import core as pyomo
from pyomo.core.expr.numeric_expr import NumericExpression

from ...errors import HedgerowWarning, ModelError
from .derived_objectives import derived
from .names import as_list, components, entries, few, find, look_up
from .problem import Problem

_SENSES = "min", "max"


@dataclass(frozen=True, eq=False)
class BareExpression:
    """An expression that is no component. `read` gives the same one in any build of the model.

    It may be a block's plain attribute, as after `m.cost = sum(...)`, or a derived objective.
    """

    name: str
    expr: Any
    read: Callable[[Any], Any]

    def within(self, model: Any) -> "BareExpression":
        if (expression := self.read(model)) is None:
            raise ModelError(f"The expression {self.name} goes.")
        return replace(self, expr=expression)


@dataclass(frozen=True)
class StatedObjective:
    """One entry of an Objective, an Expression or a Var, or a bare expression; and its sense."""

    component: Any
    sense: str

    @property
    def label(self) -> object:
        """Of its row."""
        is_bare = isinstance(self.component, BareExpression)
        return f"expression {self.component.name}" if is_bare else self.component

    def within(self, model: Any) -> "StatedObjective":
        """The same objective in another build of the model."""
        if isinstance(self.component, BareExpression):
            return StatedObjective(self.component.within(model), self.sense)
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
        chosen = [
            each for item in as_list(problem.objectives) for each in _named(problem, model, item)
        ]
    if not chosen:
        raise ModelError("There is no objective. Add an Objective to the model, or name one.")
    if len({each.component.name for each in chosen}) < len(chosen):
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


def _named(problem: Problem, model: Any, item: Any) -> list[StatedObjective]:
    if isinstance(item, StatedObjective):
        return [item.within(model)]
    sense = None
    if isinstance(item, str) and item.partition(":")[0] in _SENSES and ":" in item:
        sense, _, item = item.partition(":")
    elif isinstance(item, tuple) and len(item) == 2 and item[0] in _SENSES:
        sense, item = item
    if objective := derived(item, problem._origin.builder.name if problem._origin else None):
        name, read = objective
        return [StatedObjective(BareExpression(name, read(model), read), sense or "min")]
    target = look_up(model, item) if isinstance(item, str) else item
    if isinstance(item, str) and "*" in item and not hasattr(target, "expr"):
        raise ModelError(
            f"objectives names {item}, which selects several entries. To add them up, name it as "
            f"{sense or 'min'}:sum({item})."
        )
    if isinstance(target, NumericExpression):
        name = item if isinstance(item, str) else _attribute(model, item)
        found = BareExpression(name, target, lambda build: look_up(build, name))
        parts = [found]
    elif (kind := getattr(target, "ctype", None)) in (pyomo.Expression, pyomo.Var):
        found = find(model, item, kind, "objectives")
        parts = [entry for _, _, entry in entries(found)]
    else:
        own = _own(find(model, item, pyomo.Objective, "objectives"))
        return [StatedObjective(each.component, sense or each.sense) for each in own]
    if sense is None:
        warnings.warn(
            f"{found.name} has no sense of its own, so it is minimised. To say which you mean, "
            f"name it as min:{found.name} or max:{found.name}.",
            HedgerowWarning,
            stacklevel=2,
        )
    return [StatedObjective(part, sense or "min") for part in parts]


def _attribute(model: Any, expression: Any) -> str:
    for name, held in vars(model).items():
        if held is expression:
            return str(name)
    raise ModelError(
        "objectives lists an expression that has no name. Assign it to the model, as in "
        'm.cost = ..., and list it as "min:cost" or "max:cost".'
    )
