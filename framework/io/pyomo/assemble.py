"""From a `LinearForm` to the `UncertainModel` that the later steps work on."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Indices, matrix
from ...errors import ModelError, note
from ...model.rows import AffineRows
from ...model.substitution import without_sums
from ...model.uncertain_model import Objective, Parameters, UncertainModel, Variables
from .expansion.expressions import is_number
from .expansion.indicators import without_indicators
from .expansion.linear_form import LinearForm
from .expansion.logic import warn_of_free_binaries
from .names import few
from .objectives import StatedObjective
from .problem import Problem
from .selection.adjustable import read_adjustable
from .selection.chance import with_stated_chance
from .selection.stages import with_stated_stages

_SLACK = 1e-5  # by which a value that a solver gave, and the user then fixed, may pass its bounds


def assemble(
    problem: Problem,
    form: LinearForm,
    every: AffineRows,
    parameters: Parameters,
    stated: Sequence[StatedObjective],
) -> UncertainModel:
    """Part `every` row into constraints, objectives and bounds. An uncertain bound is a row."""
    warn_of_free_binaries(problem.model)
    constraints, first_bound = len(form.equality), len(form.labels)
    bound_rows = every.take(np.arange(first_bound, len(every)))
    fixed = np.array([bool(getattr(variable, "fixed", False)) for variable in form.variables])
    certain = ~bound_rows.uncertain
    constants = bound_rows.base[:, [0]].toarray().ravel()
    names = [each.component.name for each in stated]
    model = UncertainModel(
        _variables(form, form.bounds[certain], constants[certain], np.flatnonzero(fixed)),
        parameters,
        every.take(np.arange(constraints)),
        form.equality,
        form.labels[:constraints],
        tuple(
            Objective(name, each.sense, problem.units.get(name, ""))
            for name, each in zip(names, stated, strict=True)
        ),
        every.take(np.arange(constraints, first_bound)),
    )
    if len(moving := np.flatnonzero(bound_rows.uncertain)):
        column, upper = np.divmod(form.bounds[moving], 2)
        shape = len(moving), model.width + 1
        own_terms = matrix(2.0 * upper - 1, np.arange(len(moving)), column + 1, shape)
        labels = [form.label(first_bound + at) for at in moving.tolist()]
        model = model.with_further_rows(bound_rows.take(moving).plus(own_terms), labels)
    source, origin = problem.model, problem._origin
    dependence = read_adjustable(problem.adjustable, source, model, form.variables, origin)
    model = replace(model, dependence=dependence)
    model = with_stated_stages(model, problem, form)
    indicators = np.append(form.indicators, np.zeros(len(moving), dtype=int))
    model = with_stated_chance(model, problem, indicators)
    added = np.zeros(model.height - len(indicators), dtype=int)
    model = without_indicators(model, np.append(indicators, added))
    # Recourse follows the data as it is, and a variable in a stage or a period must not.
    return model if model.has_recourse or problem.timeline else _without_sums(model)


def _without_sums(model: UncertainModel) -> UncertainModel:
    is_static = np.ones(model.width, dtype=bool)
    if model.dependence is not None:
        is_static = np.diff(model.dependence.indptr) == 0
    model = without_sums(model, is_static)
    if model.sums:
        names = [model.variables.names[at] for at in sorted(model.sums.variables.tolist())]
        note(
            f"{few(names)}: defined by an equality with uncertain data, and so not decided "
            "beforehand. It follows the data, and the plan gives its value at the set's centre."
        )
    return model


def _variables(form: LinearForm, bounds: Indices, constants: Floats, fixed: Indices) -> Variables:
    stated = np.full(2 * len(form.names), -math.inf)
    stated[bounds] = constants
    lower = np.maximum(form.domains[:, 0], stated[0::2])
    upper = np.minimum(form.domains[:, 1], 0.0 - stated[1::2])
    integer = form.domains[:, 2] > 0
    for at in fixed.tolist():
        number = form.variables[at].value
        finite = is_number(number) and math.isfinite(number)
        if not (finite and lower[at] - _SLACK <= number <= upper[at] + _SLACK):
            raise ModelError(
                f"Variable {form.names[at]} is fixed at {number}, and its bounds are {lower[at]} "
                f"and {upper[at]}. Fix it at a finite value between them."
            )
        lower[at], upper[at], integer[at] = number, number, False
    return Variables.static(
        form.names,
        np.where(integer, np.ceil(lower - 1e-9), lower),
        np.where(integer, np.floor(upper + 1e-9), upper),
        integer,
    )
