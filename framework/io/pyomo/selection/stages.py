"""Reading when each variable is decided, and when each parameter becomes known."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
from pyomo.core import Param

from ....arrays import Indices
from ....errors import ModelError, OptionError, note
from ....model.uncertain_model import UncertainModel
from ...tables.entry_names import split_name
from ..expansion.collector import is_auxiliary
from ..expansion.linear_form import LinearForm
from ..names import as_list, few, look_up
from ..problem import Problem
from .entries import select
from .variables import select_variables

_UNLISTED = -1
_RANGE = re.compile(r"(?<=[\[,])\s*(-?\d+)\.\.(-?\d+)\s*(?=[\],])")
_EXAMPLE = '[["x[0]"],[a,"x[1]"],[b,"x[2]"]]'


def with_stated_stages(model: UncertainModel, problem: Problem, form: LinearForm) -> UncertainModel:
    """The model with the stages of `problem.first_stage` or `problem.stages`, if either is given.

    What is not listed belongs to the last stage.
    """
    if problem.first_stage is None and problem.stages is None:
        return model
    option = "first_stage" if problem.stages is None else "stages"
    if problem.first_stage is not None and problem.stages is not None:
        raise OptionError(
            "problem.first_stage and problem.stages are both given. Leave first_stage out: it is "
            "the first item of stages."
        )
    if model.dependence is not None:
        raise OptionError(
            f"problem.{option} and problem.adjustable are both given. Recourse can follow "
            "any affine rule, so leave adjustable out."
        )
    if problem.stages is None:
        stages = [as_list(problem.first_stage), []]
    else:
        stages = expanded(problem.stages)
    last = len(stages) - 1
    decided, revealed = _listed_stages(stages, problem, form, model.parameters.names, option)
    decided = _with_indicators(decided, form, last)
    if last > 1:
        _note_unlisted(model, decided, revealed)
    staged = model.with_stages(np.where(decided == _UNLISTED, last, decided), len(stages))
    return replace(staged, revealed=np.where(revealed == _UNLISTED, last, revealed))


def expanded(stated: Any) -> list[list[Any]]:
    """The stages, with one for each number of a range, as in `["d[1..12]", "x[*,1..12]"]`."""
    is_list = isinstance(stated, Sequence) and not isinstance(stated, str)
    stages = [stage for item in stated for stage in _repeated(as_list(item))] if is_list else []
    if len(stages) < 2:
        raise OptionError(
            "problem.stages needs at least two stages. Give a list for each, of the data that "
            f"becomes known and the variables that are decided then, as in {_EXAMPLE}."
        )
    return stages


def _repeated(items: list[Any]) -> Iterator[list[Any]]:
    texts = [item for item in items if isinstance(item, str)]
    lengths = {int(end) - int(start) + 1 for text in texts for start, end in _RANGE.findall(text)}
    if not lengths:
        yield items
        return
    if len(lengths) > 1 or min(lengths) < 1 or not all(map(_has_range, items)):
        raise OptionError(
            f"problem.stages has the item {texts}. It stands for one stage for each number, so "
            "give each of its names a rising range of the same length, such as 1..12."
        )
    for step in range(lengths.pop()):
        yield [_at_step(text, step) for text in texts]


def _has_range(item: Any) -> bool:
    return isinstance(item, str) and bool(_RANGE.search(item))


def _at_step(text: str, step: int) -> str:
    return _RANGE.sub(lambda found: str(int(found[1]) + step), text)


def _listed_stages(
    stages: list[list[Any]], problem: Problem, form: LinearForm, names: Sequence[str], option: str
) -> tuple[Indices, Indices]:
    """The stage of each variable and of each parameter."""
    column = {id(variable): at for at, variable in enumerate(form.variables)}
    number = {name: at for at, name in enumerate(names)}
    owners = {*names, *(split_name(name)[0] for name in names)}
    decided, revealed = np.full(len(form.variables), _UNLISTED), np.full(len(names), _UNLISTED)
    for stage, items in enumerate(stages):
        for item in items:
            if option == "stages" and _is_data(problem, item, owners):
                entries = select(problem.model, problem._origin, item, option)
                if not (chosen := [number[e.name] for e in entries if e.name in number]):
                    raise ModelError(
                        f"stages lists {getattr(item, 'name', item)}, which is not uncertain. "
                        "List it in uncertain, or leave it out of stages."
                    )
                _assign(revealed, chosen, stage, names)
            else:
                variables = select_variables(problem.model, item, option)
                chosen = [column[id(each)] for each in variables if id(each) in column]
                _assign(decided, chosen, stage, form.names)
    return decided, revealed


def _is_data(problem: Problem, item: Any, uncertain: set[str]) -> bool:
    name = item.strip() if isinstance(item, str) else getattr(item, "name", "")
    if not isinstance(name, str):  # a slice
        return False
    owner = split_name(name)[0]
    component = look_up(problem.model, owner) if isinstance(item, str) else item
    return name in uncertain or owner in uncertain or getattr(component, "ctype", None) is Param


def _assign(stages: Indices, chosen: list[int], stage: int, names: Sequence[str]) -> None:
    if twice := [at for at in chosen if stages[at] not in (_UNLISTED, stage)]:
        raise ModelError(
            f"stages lists {names[twice[0]]} in stage {stages[twice[0]] + 1} and in stage "
            f"{stage + 1}. List it once."
        )
    stages[chosen] = stage


def _with_indicators(decided: Indices, form: LinearForm, last: int) -> Indices:
    """The indicators of a disjunction, a logical constraint or an SOS follow its last variable."""
    stages = np.append(0, decided)
    is_settled = False
    while not is_settled:
        is_settled = True
        for serving, used in form.constructs:
            latest = np.where(stages[list(used)] == _UNLISTED, last, stages[list(used)])
            stage, own = latest.max(initial=0), stages[list(serving)]
            if stage < last and (late := (own == _UNLISTED) | (own > stage)).any():
                stages[np.array(list(serving))[late]] = stage
                is_settled = False
    return stages[1:]


def _note_unlisted(model: UncertainModel, decided: Indices, revealed: Indices) -> None:
    variables = model.variables
    is_open = (decided == _UNLISTED) & (variables.lower < variables.upper)
    names = [variables.names[at] for at in np.flatnonzero(is_open).tolist()]
    if names := [name for name in names if not is_auxiliary(name)]:
        note(f"stages does not list {few(names)}, so that is decided last, with all data known.")
    if names := list(compress(model.parameters.names, revealed == _UNLISTED)):
        note(f"stages does not list {few(names)}, so that becomes known in the last stage.")
