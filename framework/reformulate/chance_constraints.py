"""Chance constraints over the samples, as ordinary rows.

The exact form has a binary zₛ for each sample, with fᵢ(x, uₛ) ≤ Mᵢₛ · zₛ and Σ pₛ · zₛ ≤ ε (Luedtke
and Ahmed 2008). The convex form asks that the CVaR of maxᵢ fᵢ over the worst share ε is at most 0,
which is stricter (Nemirovski and Shapiro 2006).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Sparse, matrix, stack, widen
from ..model.chance import LEVEL_ROUND_OFF, ChanceConstraint
from ..model.rows import AffineRows
from ..model.uncertain_model import UncertainModel, Variables
from ..uncertainty.fitted import FittedSet
from .chain import Reformulation
from .extensive_form import ExtensiveForm, rows_of_one_plan
from .largest_excess import largest_excess


@dataclass(frozen=True)
class _Copies:
    """A chance constraint's rows in each scenario: `rows` is over [1, x], scenario by scenario."""

    chance: ChanceConstraint
    rows: Sparse
    values: Floats
    probabilities: Floats
    is_protected: Callable[[Floats], bool]  # whether the other rows hold in a scenario

    @property
    def scenario(self) -> Indices:
        return np.arange(len(self.values)).repeat(len(self.chance.rows))


class ChanceConstraints(Reformulation[UncertainModel, UncertainModel]):
    """For a static model. Each row of a chance constraint is left empty, and its copies follow."""

    def apply(self, model: UncertainModel, fitted: FittedSet) -> UncertainModel:
        if not model.chance:
            return model
        assert model.scenarios is not None
        values, probabilities = model.scenarios.values, model.scenarios.probabilities
        plain = replace(model, rows=model.rows.each_times(1.0 - model.may_fail), chance=())
        for chance in model.chance:
            rows = rows_of_one_plan(model.rows.take(chance.rows), values)
            copies = _Copies(
                chance, rows, values, probabilities, lambda u: fitted.contains(u[None])[0]
            )
            plain = _with_copies(plain, model, copies)
        return plain


def with_chance_constraints(form: ExtensiveForm, model: UncertainModel) -> UncertainModel:
    """The extensive form of a two-stage `model`, in which its chance constraints may fail."""
    if not model.chance:
        return form.model
    leaves, leaf = np.unique(form.scenarios.first_in_node(1), return_inverse=True)
    values, probabilities = form.scenarios.values[leaves], form.scenarios.probabilities
    probabilities = np.bincount(leaf, probabilities).astype(float)
    rows = form.model.rows
    plain = replace(form.model, rows=rows.each_times(1.0 - model.may_fail[form.source_row]))
    for chance in model.chance:
        copied = rows.base[np.flatnonzero(np.isin(form.source_row, chance.rows))]
        copies = _Copies(chance, copied, values, probabilities, lambda _: True)
        plain = _with_copies(plain, model, copies)
    return plain


def _with_copies(plain: UncertainModel, source: UncertainModel, copies: _Copies) -> UncertainModel:
    chance, count, first = copies.chance, len(copies.values), plain.width + 1
    each, probabilities = np.arange(copies.rows.shape[0]), copies.probabilities
    label = f"the chance constraint {chance.name}"
    if chance.is_convex and chance.level:
        # fᵢ ≤ τ + sₛ and τ + Σ pₛ · sₛ / ε ≤ 0. The last variable is τ.
        lower, upper = np.append(np.zeros(count), -math.inf), np.full(count + 1, math.inf)
        shape = len(each), first + count + 1
        relief = matrix(
            1.0, each, [first + copies.scenario, np.full(len(each), shape[1] - 1)], shape
        )
        costs, limit, is_integer = np.append(probabilities / chance.level, 1.0), 0.0, False
    else:
        lower, upper, is_integer = np.zeros(count), np.ones(count), True
        largest = largest_excess(
            source, chance, copies.values, probabilities, copies.is_protected
        ).ravel()
        relief = matrix(largest, each, first + copies.scenario, (len(each), first + count))
        costs = probabilities / probabilities.max()
        limit = (chance.level + LEVEL_ROUND_OFF) / probabilities.max()
        limit = math.floor(limit) if (costs == 1).all() else limit
    added = Variables.static(
        [f"a variable of {label}"] * len(lower), lower, upper, np.full(len(lower), is_integer)
    )
    width = first + len(lower)
    total = matrix(np.append(-limit, costs), 0, np.append(0, np.arange(first, width)), (1, width))
    rows = stack([widen(copies.rows, width) - relief, sparse.csr_array(total)])
    names = [source.row_names[row] for row in chance.rows.tolist()] * count
    wider = plain.with_variables(plain.variables.followed_by(added))
    return wider.with_further_rows(AffineRows.deterministic(rows), [*names, label])
