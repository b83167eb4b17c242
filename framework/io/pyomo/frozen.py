"""Looking for numbers that Pyomo computed from uncertain data, where no rebuild can tell.

Only the initialisers of Params and of Piecewise blocks and transformed Disjuncts leave a trace. A
number that the user's own code took with `value()` leaves none.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from pyomo.core import Block, Constraint, Param, Piecewise, TransformationFactory, value
from pyomo.core.expr.visitor import identify_mutable_parameters, identify_variables
from pyomo.gdp import Disjunct, GDP_Error

from ...errors import ModelError
from . import pyomo_internals as internals
from .building.patches import silenced
from .names import BLOCKS, components
from .selection.entries import DataEntry

_REBUILD = "give Hedgerow the function or the file that builds the model, the same each time"


def refuse_frozen_numbers(
    model: Any,
    uncertain: Sequence[DataEntry],
    used: set[int],
    exempt: set[str],
    role: str = "the uncertain",
) -> None:
    """`used` has the mutable entries that some row reads. The Params `exempt` are in no row."""
    symbols = {id(entry.symbol): entry for entry in uncertain if entry.symbol is not None}
    if not symbols:
        return
    stated = [entry.symbol for entry in symbols.values() if entry.value == entry.value]
    sources = [*_params(model, symbols, used, exempt), *_piecewise(model)]
    with silenced():
        own = [_attempt(compute) for _, compute, _ in sources]
        with _moved(stated):
            moved = [_attempt(compute) for _, compute, _ in sources]
        for (name, compute, held), before, after in zip(sources, own, moved, strict=True):
            # A rule that draws random numbers, or whose result was replaced, does not count.
            if before == held != after and _attempt(compute) == held:
                culprit = next((s for s in stated if _depends(compute, held, s)), stated[0])
                raise ModelError(
                    f"{name} was computed from {role} {culprit.name}, and Pyomo kept only "
                    f"the number. Write it as an Expression, or {_REBUILD}."
                )
    for disjunct in model.component_data_objects(Disjunct, descend_into=BLOCKS):
        if disjunct.transformation_block is not None:
            _refuse_transformed(disjunct, symbols)


_Source = tuple[str, Callable[[], Any], Any]  # a name, how it was computed, and what it holds


def _params(model: Any, symbols: Any, used: set[int], exempt: set[str]) -> Iterator[_Source]:
    for param in components(model, Param):
        default = internals.default_rule(param)
        rules = [rule for rule in (internals.initial_rule(param), default) if rule is not None]
        if param.name in exempt or not rules:
            continue
        block = param.parent_block()
        # The default of a Param that is not mutable is never stored.
        lazy = not param.mutable and default is not None and not _is_number(default)
        for index in param.keys() if lazy else param.sparse_keys():
            entry = param[index]
            if id(entry) in symbols or (param.mutable and id(entry) not in used):
                continue
            name = f"Param {param.name}" + (f"[{index}]" if param.is_indexed() else "")
            for rule in rules:
                yield name, partial(rule, block, index), _attempt(partial(param.__getitem__, index))


def _is_number(initializer: Any) -> bool:
    return bool(initializer.constant()) and not hasattr(initializer(None, None), "is_constant")


def _piecewise(model: Any) -> Iterator[_Source]:
    for piecewise in components(model, Block, active=True):
        if not isinstance(piecewise, Piecewise):
            continue
        for index, part in piecewise.items():
            key = index if isinstance(index, tuple) else () if index is None else (index,)
            points, rule = internals.piecewise_inputs(piecewise, index)
            name = f"Piecewise {part.name}"
            listed = rule.get(index, rule) if isinstance(rule, dict) else rule
            for at, (point, height) in enumerate(internals.piecewise_points(part)):
                yield name, partial(points.__getitem__, at), _attempt(partial(value, point))
                if callable(rule):
                    compute = partial(rule, piecewise.parent_block(), *key, point)
                else:
                    compute = partial(listed.__getitem__, at)
                if not hasattr(height, "is_constant"):
                    yield name, compute, height


def _attempt(compute: Callable[[], Any]) -> Any:
    try:
        number = value(compute(), exception=False)
        return None if number is None else float(number)
    except Exception:  # a rule need not have a value for each index, or at other data
        return None


@contextmanager
def _moved(symbols: Sequence[Any]) -> Iterator[None]:
    """Give the symbols other values for a moment, each by another share."""
    own = list(map(internals.stored_value, symbols))
    try:
        for at, (symbol, number) in enumerate(zip(symbols, own, strict=True)):
            internals.store_value(symbol, number + (abs(number) or 1.0) * (0.25 + 0.25 / (at + 1)))
        yield
    finally:
        for symbol, number in zip(symbols, own, strict=True):
            internals.store_value(symbol, number)


def _depends(compute: Callable[[], Any], held: Any, symbol: Any) -> bool:
    with _moved([symbol]):
        return bool(_attempt(compute) != held)


def _refuse_transformed(disjunct: Any, symbols: dict[int, DataEntry]) -> None:
    for constraint in disjunct.component_data_objects(Constraint, descend_into=Block):
        variables = list(identify_variables(constraint.expr))
        ends = [*map(internals.stated_lower, variables), *map(internals.stated_upper, variables)]
        bounds = [end for end in ends if hasattr(end, "is_constant")]
        parts = [p for e in (constraint.expr, *bounds) for p in identify_mutable_parameters(e)]
        found = [symbols[id(part)] for part in (*parts, *variables) if id(part) in symbols]
        if found and not _has_stated_big_m(constraint):
            raise ModelError(
                f"Disjunct {disjunct.name} was transformed at the model's own value of the "
                f"uncertain {found[0].name}. Leave the transformation out, since Hedgerow reads a "
                f"Disjunction as it stands, or {_REBUILD}."
            )


def _has_stated_big_m(constraint: Any) -> bool:
    """`gdp.bigm` keeps the symbols in a row, so only an M that it works out itself is frozen."""
    try:
        sides = TransformationFactory("gdp.bigm").get_M_value_src(constraint)
    except (GDP_Error, KeyError, AttributeError):
        return False
    return all(size is None or source is not None for size, source, _ in sides)
