"""Affine decision rules, as a larger model of the same kind."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Mask, row_of_entries
from ..errors import ModelError
from ..model.rows import AffineRows
from ..model.uncertain_model import UncertainModel
from ..uncertainty.fitted import FittedSet

MOST_ENTRIES = 20_000_000


@dataclass(frozen=True)
class DecisionRules:
    """The slopes of all rules. Slope k says how `variable[k]` moves with `parameter[k]`.

    In a model with rules they follow the model's own variables, in this order.
    """

    variable: Indices
    parameter: Indices

    @classmethod
    def of(cls, model: UncertainModel, varying: Mask) -> "DecisionRules":
        """A parameter that does not vary gets no slope, since nothing would settle it."""
        if model.dependence is None:
            return cls(np.zeros(0, dtype=int), np.zeros(0, dtype=int))
        kept = varying[model.dependence.indices]
        return cls(
            row_of_entries(model.dependence)[kept], model.dependence.indices[kept].astype(int)
        )

    def __len__(self) -> int:
        return len(self.variable)


def with_decision_rules(
    model: UncertainModel, fitted: FittedSet, varying: Mask | None = None
) -> UncertainModel:
    """Replace each adjustable x by x₀ + Σⱼ rⱼ · (uⱼ − centreⱼ), over the u that it may depend on.

    x₀ takes the place of x, and the slopes r are new free variables. Since x has only deterministic
    coefficients, each row stays affine in u. The bounds of x become uncertain rows, and an equality
    holds for every u by matching coefficients (Ben-Tal, Goryashko, Guslitzer and Nemirovski 2004).
    Only the `varying` parameters get slopes: by default, those that vary over the set.
    """
    centre, varying = fitted.centre_values, ~fitted.fixed if varying is None else varying
    if not len(rules := DecisionRules.of(model, varying)):
        return model
    model = model.with_bounds_as_rows(np.unique(rules.variable))
    own, parameters = model.variables.names, model.parameters.names
    uses = np.bincount(model.rows.base.indices, minlength=len(own) + 1)[rules.variable + 1].sum()
    if uses > MOST_ENTRIES:
        raise ModelError(
            f"The rules of adjustable would add {uses:,} terms to the model, and the limit is "
            f"{MOST_ENTRIES:,}. Let each variable depend on fewer parameters, such as the latest."
        )
    slopes = [
        f"the slope of {own[variable]} in {parameters[parameter]}"
        for variable, parameter in zip(rules.variable, rules.parameter, strict=True)
    ]
    ruled = replace(
        model,
        variables=model.variables.with_free(slopes),
        rows=_substituted(model.rows, rules, centre),
        objective_rows=_substituted(model.objective_rows, rules, centre),
        dependence=None,
        has_rules=True,
    )
    return _with_equalities_matched(ruled, len(own), centre, varying)


def _substituted(rows: AffineRows, rules: DecisionRules, centre: Floats) -> AffineRows:
    base, terms, width = rows.base.tocoo(), rows.terms.tocoo(), rows.base.shape[1]
    added = sparse.coo_array(rows.base[:, rules.variable + 1])
    parameter = rules.parameter[added.col]
    parts = [
        (base.data, base.row, base.col, np.full(base.nnz, -1)),
        (terms.data, rows.term_row[terms.row], terms.col, rows.term_parameter[terms.row]),
        (added.data, added.row, width + added.col, parameter),
        (-added.data * centre[parameter], added.row, width + added.col, np.full(added.nnz, -1)),
    ]
    values, owners, columns, parameters = (
        np.concatenate(part) for part in zip(*parts, strict=True)
    )
    shape = len(rows), width + len(rules)
    return AffineRows.from_entries(values, owners.astype(int), columns, parameters, shape)


def _with_equalities_matched(
    model: UncertainModel, own: int, centre: Floats, varying: Mask
) -> UncertainModel:
    """Hold each equality at the centre, and make its term in each parameter vanish."""
    rows, parameters = model.rows, model.parameters.names
    is_matched = model.equality[rows.term_row] & varying[rows.term_parameter]
    matched, kept = np.flatnonzero(is_matched), np.flatnonzero(~is_matched)
    places = [
        (model.row_names[rows.term_row[term]], parameters[rows.term_parameter[term]])
        for term in matched.tolist()
    ]
    terms = rows.terms[matched]
    if len(stuck := np.flatnonzero(np.diff(terms[:, own + 1 :].indptr) == 0)):
        row, parameter = places[stuck[0]]
        raise ModelError(
            f"Constraint {row} is an equality with the uncertain {parameter}, and none of its "
            f"variables may depend on {parameter}. Let one do so in adjustable, or write it as an "
            "inequality."
        )
    at_centre = rows.weighted(np.where(is_matched, centre[rows.term_parameter], 0.0))
    rest = AffineRows(at_centre, rows.terms[kept], rows.term_row[kept], rows.term_parameter[kept])
    names = [f"{row} as {parameter} moves" for row, parameter in places]
    return replace(model, rows=rest).with_further_rows(AffineRows.deterministic(terms), names, True)
