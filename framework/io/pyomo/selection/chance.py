"""Reading which constraints may fail together, and how often."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from pyomo.core import Constraint

from ....arrays import Indices, Mask
from ....errors import ModelError, OptionError
from ....model.chance import ChanceConstraint
from ....model.uncertain_model import UncertainModel
from ....options import check_choice, check_number
from ...tables.entry_names import split_name
from ..expansion.collector import ALWAYS
from ..names import absence, as_list, entries, find, look_up, starts_with
from ..problem import Problem

_EXAMPLE = "[[[first,second],0.2]]"


def with_stated_chance(
    model: UncertainModel, problem: Problem, indicators: Indices
) -> UncertainModel:
    """The model with the groups of `problem.chance`. An equality in one becomes two rows."""
    check_choice("problem.chance_form", problem.chance_form, ("exact", "cvar"))
    if not (pairs := _pairs(problem)):
        if problem.chance_level is not None:
            raise OptionError(
                "problem.chance_level is given, but no constraint may fail. Give problem.chance, "
                f"as in {_EXAMPLE}."
            )
        return model
    labels = np.array([id(label) for label in model.row_names])
    varies, taken, groups = _varying_rows(model), np.zeros(model.height, dtype=bool), []
    for items, level in pairs:
        name = "_and_".join(str(getattr(item, "name", item)) for item in items)
        named = [id(entry) for item in items for entry in _constraints(problem.model, item)]
        rows = np.flatnonzero(np.isin(labels, named) & varies)
        if not len(rows):
            raise ModelError(
                f"chance lists {name}, but that is not active or is the same in every sample, so "
                "it cannot fail in some of them only. Leave it out, or list its data in uncertain."
            )
        if len(twice := rows[taken[rows]]):
            raise ModelError(f"chance lists {model.place(twice[0])} twice. List it once.")
        if len(switched := rows[indicators[rows] != ALWAYS]):
            raise ModelError(
                f"chance lists {model.place(switched[0])}, which belongs to a Disjunct. Write it "
                "as an ordinary constraint with a binary variable, or leave it out."
            )
        taken[rows] = True
        model, sides = _as_inequalities(model, rows)
        groups.append(ChanceConstraint(name, sides, level, problem.chance_form == "cvar"))
    return replace(model, chance=tuple(groups))


def _pairs(problem: Problem) -> list[tuple[list[Any], float]]:
    pairs = []
    for pair in as_list(problem.chance):
        is_pair = isinstance(pair, Sequence) and not isinstance(pair, str) and len(pair) == 2
        if not (is_pair and isinstance(pair[1], Real) and as_list(pair[0])):
            raise OptionError(
                "problem.chance needs pairs of constraints and the probability with which they "
                f"may fail together, as in {_EXAMPLE}."
            )
        level, option = float(pair[1]), "The probability in problem.chance"
        if problem.chance_level is not None:
            level, option = problem.chance_level, "problem.chance_level"
        check_number(option, level, 0, 1)
        if level == 1:
            raise OptionError(f"{option} is 1, so nothing would have to hold. Give a smaller one.")
        pairs.append((as_list(pair[0]), float(level)))
    return pairs


def _constraints(source: Any, item: Any) -> list[Any]:
    """The entries of a Constraint, or those that fit a pattern such as `meet[north,*]`."""
    if isinstance(item, str) and getattr(look_up(source, item), "ctype", None) is not Constraint:
        owner, pattern = split_name(item)
        whole = entries(find(source, owner, Constraint, "chance"))
        if not (found := [entry for _, index, entry in whole if starts_with(index, pattern)]):
            raise absence(source, item, Constraint, "chance")
        return found
    return [entry for _, _, entry in entries(find(source, item, Constraint, "chance"))]


def _varying_rows(model: UncertainModel) -> Mask:
    """The rows that hold a parameter, or a variable that waits for one."""
    varies = model.stages_of(model.rows) > 0
    if model.dependence is not None:
        is_adjustable = np.append(False, np.diff(model.dependence.indptr) > 0)
        varies |= abs(model.rows.base) @ is_adjustable > 0
    return np.asarray(varies)


def _as_inequalities(model: UncertainModel, rows: Indices) -> tuple[UncertainModel, Indices]:
    split, equality = rows[model.equality[rows]], model.equality.copy()
    equality[split] = False
    names = [model.row_names[row] for row in split.tolist()]
    both_sides = replace(model, equality=equality).with_further_rows(-model.rows.take(split), names)
    return both_sides, np.append(rows, np.arange(model.height, both_sides.height))
