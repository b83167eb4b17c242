"""Reading which variables may depend on which parameters."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice

from ....arrays import Indices, Sparse, matrix, row_of_entries
from ....errors import ModelError
from ....model.uncertain_model import UncertainModel
from ..building.builder import Origin
from ..names import as_list
from .entries import select
from .variables import select_variables

MOST_COEFFICIENTS = 1_000_000


def read_adjustable(
    stated: Any, source: Any, model: UncertainModel, variables: list[Any], origin: Origin | None
) -> Sparse | None:
    """A matrix with an entry for each variable and each parameter that it may depend on.

    `variables` are the objects of the Pyomo model `source`, as `model` has them.
    """
    if not (pairs := list(stated.items()) if isinstance(stated, Mapping) else as_list(stated)):
        return None
    column = {id(item): at for at, item in enumerate(variables) if not getattr(item, "fixed", 0)}
    number = {name: at for at, name in enumerate(model.parameters.names)}
    known: dict[object, list[int]] = {}
    rows: list[Indices] = []
    columns: list[Indices] = []
    count = 0
    for pair in pairs:
        if isinstance(pair, str) or not isinstance(pair, Sequence) or len(pair) != 2:
            raise ModelError(
                f"adjustable lists {pair}, which is not a pair. Give a list of pairs, each a "
                "variable and the parameters that it may depend on, as in [[y, [a, b]]]."
            )
        adjustable = [
            column[id(variable)]
            for item in as_list(pair[0])
            for variable in select_variables(source, item, "adjustable")
            if id(variable) in column
        ]
        observed = []
        for item in _items(pair[1]):
            if (key := item if isinstance(item, str) else id(item)) not in known:
                known[key] = _observed(source, origin, item, number)
            observed += known[key]
        if (count := count + len(adjustable) * len(observed)) > MOST_COEFFICIENTS:
            raise ModelError(
                f"adjustable asks for rules with over {MOST_COEFFICIENTS:,} coefficients, which is "
                "the limit. Let each variable depend on fewer parameters, such as the latest."
            )
        rows.append(np.repeat(adjustable, len(observed)))
        columns.append(np.tile(observed, len(adjustable)))
    shape = len(variables), len(number)
    dependence = matrix(1.0, np.concatenate(rows), np.concatenate(columns), shape)
    _refuse_unfit(model, dependence)
    return dependence


def _items(given: Any) -> list[Any]:
    return list(given) if isinstance(given, IndexedComponent_slice) else as_list(given)


def _observed(source: Any, origin: Origin | None, item: Any, numbers: dict[str, int]) -> list[int]:
    found = select(source, origin, item, "adjustable")
    if observed := [numbers[entry.name] for entry in found if entry.name in numbers]:
        return observed
    raise ModelError(
        f"adjustable lets a variable depend on {getattr(item, 'name', item)}, which is not "
        "uncertain. List it in uncertain, or leave it out of adjustable."
    )


def _refuse_unfit(model: UncertainModel, dependence: Sparse) -> None:
    names, adjustable = model.variables.names, np.diff(dependence.indptr) > 0
    if len(whole := np.flatnonzero(adjustable & model.variables.integer)):
        raise ModelError(
            f"adjustable lists {names[whole[0]]}, which is an integer, and an affine rule cannot "
            "keep it whole. Leave it out of adjustable, or make it continuous."
        )
    rows = model.rows.followed_by(model.objective_rows)
    if len(faulty := np.flatnonzero(np.append(False, adjustable)[rows.terms.indices])):
        term = row_of_entries(rows.terms)[faulty[0]]
        raise ModelError(
            f"In {model.place(int(rows.term_row[term]))}, the adjustable "
            f"{names[rows.terms.indices[faulty[0]] - 1]} is multiplied by the uncertain "
            f"{model.parameters.names[rows.term_parameter[term]]}, so with a rule that term would "
            "not be affine. Leave the variable out of adjustable, or make its coefficient known."
        )
