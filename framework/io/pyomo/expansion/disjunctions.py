"""Disjunctions as rows with indicators: each Disjunct's rows hold where its own binary is 1."""

from typing import Any

from pyomo.core import LogicalConstraint
from pyomo.gdp import Disjunct, Disjunction

from ....errors import ModelError
from ..names import BLOCKS, active_constraints
from .collector import ALWAYS, Collector, fixed_truth, term, times
from .logic import add_logical_constraint
from .sos import add_ordered_sets


def add_model(rows: Collector, model: Any) -> None:
    """Add every active restriction of a model."""
    added: set[int] = set()
    _add_block(rows, model, ALWAYS, added)
    # A Disjunct that is in no Disjunction may still be switched on by a logical constraint.
    for disjunct in model.component_data_objects(Disjunct, active=True, descend_into=BLOCKS):
        first_row = len(rows.rows)
        if serving := _add_disjunct(rows, disjunct, added):
            rows.add_construct(serving, first_row)


def _add_block(rows: Collector, block: Any, indicator: int, added: set[int]) -> None:
    rows.add_constraints(active_constraints(block), indicator)
    for constraint in block.component_data_objects(LogicalConstraint, active=True):
        add_logical_constraint(rows, constraint, indicator)
    add_ordered_sets(rows, block, indicator)
    for disjunction in block.component_data_objects(Disjunction, active=True):
        _add_disjunction(rows, disjunction, indicator, added)


def _add_disjunction(rows: Collector, disjunction: Any, indicator: int, added: set[int]) -> None:
    """Exactly one Disjunct holds, or at least one; and none, within a Disjunct that does not."""
    first_row, first_construct = len(rows.rows), len(rows.constructs)
    chosen, serving = [], set()
    for disjunct in disjunction.disjuncts:
        binary = disjunct.binary_indicator_var
        if not disjunct.active and (not binary.fixed or fixed_truth(binary)):
            raise ModelError(
                f"Disjunct {disjunct.name} is deactivated, but its Disjunction {disjunction.name} "
                "may still choose it. Activate it, or fix its indicator_var at False."
            )
        chosen += (own := rows.truth(disjunction, binary))
        serving |= _add_disjunct(rows, disjunct, added)
        if indicator != ALWAYS and not disjunction.xor:
            rows.add(disjunction, own + term(indicator, -1))
    rows.add(disjunction, term(indicator) + times(-1, chosen), disjunction.xor)
    nested = [columns for columns, _ in rows.constructs[first_construct:]]
    rows.add_construct(serving.union(*nested), first_row)


def _add_disjunct(rows: Collector, disjunct: Any, added: set[int]) -> set[int]:
    """Add a Disjunct's rows, once. Returns the column of its indicator, if that is new."""
    if id(disjunct) in added or not disjunct.active:
        return set()
    added.add(id(disjunct))
    binary = disjunct.binary_indicator_var
    if not binary.fixed:
        _add_block(rows, disjunct, column := rows.expander.column(binary), added)
        return {column}
    if fixed_truth(binary):
        _add_block(rows, disjunct, ALWAYS, added)
    else:
        added |= set(map(id, disjunct.component_data_objects(Disjunct, descend_into=BLOCKS)))
        for inner in disjunct.component_data_objects(Disjunct, active=True, descend_into=BLOCKS):
            rows.add(inner, rows.truth(inner, inner.binary_indicator_var))
    return set()
