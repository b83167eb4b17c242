"""Every use of Pyomo's private attributes, and all that differs between its versions.

Pyomo's public interface replaces a Param by its value, and has no way to intercept the building of
one. `check_pyomo` tries each assumption made here on a small model, so that a Pyomo which breaks
one gives an error and not a wrong model.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from operator import attrgetter
from typing import Any
from weakref import ReferenceType

from pyomo import core as pyomo
from pyomo.core.base.initializer import Initializer
from pyomo.core.base.param import ParamData
from pyomo.version import version

from ...errors import HedgerowError

TESTED_VERSIONS = "pyomo>=6.9.1,<6.12"

# The methods of Param that a run intercepts, each with its arguments after the Param.
VALIDATE_VALUE = "_validate_value"  # index, value, ...: checks the domain and the user's rule
SET_MISSING_ENTRY = "_setitem_when_not_present"  # index, value, ...: gives an entry its first value
GET_MISSING_ENTRY = "_getitem_when_not_present"  # index: gives the default

# These read one attribute, and are called for each variable of a large model.
stored_value: Callable[[Any], Any] = attrgetter("_value")  # of a Param's or a Var's entry
is_fixed: Callable[[Any], bool] = attrgetter("_fixed")
stated_lower: Callable[[Any], Any] = attrgetter("_lb")  # a number, an expression or None
stated_upper: Callable[[Any], Any] = attrgetter("_ub")


def store_value(entry: Any, value: Any) -> None:
    """Set the value of a Param's or a Var's entry, with no check and no conversion."""
    entry._value = value


def has_value(entry: Any) -> bool:
    """Whether an entry of a Param has been given a value."""
    return entry._value is not pyomo.Param.NoValue


def store_entry(param: Any, index: Any, item: Any) -> None:
    """Make `item` itself an entry of a Param, where Pyomo would keep only its value."""
    param._data[index] = item


def give_missing_value(param: Any, index: Any, number: float) -> None:
    """Give an entry that has only a default its own value, though the Param is not mutable."""
    if index not in param._data:
        param._constructed = False
        try:
            getattr(param, SET_MISSING_ENTRY)(index, number)
        finally:
            param._constructed = True


def make_mutable(param: Any) -> None:
    param._mutable = True


class WatchedEntry(ParamData):  # type: ignore[misc]
    """A new entry of an indexed, mutable Param, which notices if its value is taken."""

    def __init__(self, param: Any, index: Any, number: float) -> None:
        super().__init__(param)
        self._index, self._value, self.was_read = index, number, False
        param._data[index] = self

    def __call__(self, exception: bool = True) -> float:
        self.was_read = True
        return self._value

    def __hash__(self) -> int:
        self.was_read = True  # as a key, it finds nothing where its value would
        return id(self)


def initial_rule(param: Any) -> Any:
    """A Param's `initialize`, as a function of its block and an index; or None."""
    return param._rule


def default_rule(param: Any) -> Any:
    """A Param's `default`, in the same form."""
    if hasattr(param, "_default"):
        return param._default
    stated = param._default_val  # older versions keep it as the user gave it
    return None if stated is pyomo.Param.NoValue else Initializer(stated)


def piecewise_inputs(piecewise: Any, index: Any) -> tuple[Any, Any]:
    """The breakpoints and the `f_rule` that one entry of a Piecewise was given."""
    points = piecewise._domain_points
    return points.get(index, points.get(None)), piecewise._f_rule


def piecewise_points(part: Any) -> Iterator[tuple[Any, Any]]:
    """Each breakpoint that one entry of a Piecewise holds, with its height."""
    return zip(part._domain_pts, part._range_pts, strict=True)


def stored_entries(component: Any, indices: Iterable[Any]) -> Iterator[Any]:
    """The entries at indices that are known to exist."""
    return map(component._data.__getitem__, indices)


def active_entries(constraint: Any) -> list[Any]:
    return [row for row in stored_entries(constraint, constraint) if row._active]


def stated_relation(constraint: Any) -> Any:
    """A constraint's expression as it was written; None for one that is held in another form."""
    return getattr(constraint, "_expr", None)


def domains_of(variables: Iterable[Any]) -> list[Any]:
    """The domain of each variable; None for anything that is not an entry of a Var."""
    return [getattr(variable, "_domain", None) for variable in variables]


def owners_and_indices(items: list[Any]) -> tuple[list[Any], list[Any]]:
    """A weak reference to each entry's component, and its index. A text is its own owner."""
    owners = [getattr(item, "_component", item) for item in items]
    return owners, [getattr(item, "_index", None) for item in items]


def associated_binary(boolean: Any) -> Any:
    """A BooleanVar's binary, or None. After a transformation, Pyomo's own method may add one."""
    link = boolean._associated_binary
    return link() if isinstance(link, ReferenceType) else None


def apply_operation(node: Any, arguments: list[Any]) -> Any:
    """The value of an expression's outermost operation at these numbers."""
    return node._apply_operation(arguments)


def held_model(solver: Any) -> Any:
    """The model that a persistent solver has been given, or None."""
    return getattr(solver, "_pyomo_model", None)


def newer_solver_factories() -> tuple[Any, Any]:
    """The factories of the APPSI interfaces and of those in `pyomo.contrib.solver`."""
    from pyomo.contrib.appsi.base import SolverFactory as AppsiFactory

    try:
        from pyomo.contrib.solver.common.factory import SolverFactory
    except ModuleNotFoundError:  # Pyomo 6.9.1
        from pyomo.contrib.solver.factory import SolverFactory
    return AppsiFactory, SolverFactory


@cache
def check_pyomo() -> None:
    """Try this module's assumptions, once. Call it before Pyomo is patched or a model is read."""
    for subject, holds in _ASSUMPTIONS.items():
        cause = None
        try:
            if holds(_small_model()):
                continue
        except Exception as error:  # a changed attribute can fail in any way
            cause = error
        raise HedgerowError(
            f"Pyomo {version} handles {subject} in a way that Hedgerow does not know, so a model "
            f'could be misread. Install a version that it knows: pip install "{TESTED_VERSIONS}".'
        ) from cause


def _small_model() -> Any:
    model = pyomo.ConcreteModel()
    model.p = pyomo.Param([1, 2], initialize={1: 3.0}, mutable=True)
    model.x = pyomo.Var([1, 2], domain=pyomo.Integers, bounds=(-1, model.p[1]))
    return model


def _variables_are_known(model: Any) -> bool:
    free, fixed = stored_entries(model.x, [1, 2])
    fixed.fix(2)
    held = stored_value(fixed)
    store_value(fixed, 1)
    return (
        free is model.x[1]
        and (is_fixed(free), is_fixed(fixed), held, fixed.value) == (False, True, 2, 1)
        and stated_lower(free) == -1
        and stated_upper(free) is model.p[1]
        and domains_of([free])[0] is pyomo.Integers
    )


def _booleans_are_known(model: Any) -> bool:
    model.on = pyomo.BooleanVar([1, 2])
    model.on[1].associate_binary_var(model.x[1])
    return associated_binary(model.on[1]) is model.x[1] and associated_binary(model.on[2]) is None


def _constraints_are_known(model: Any) -> bool:
    model.rows = pyomo.Constraint([1, 2], rule=lambda m, i: m.x[i] >= m.p[1])
    model.rows[1].deactivate()
    (row,) = active_entries(model.rows)
    lesser, greater = stated_relation(row).args
    (owner,), indices = owners_and_indices([row])
    return (
        lesser is model.p[1]
        and greater is model.x[2]
        and owner() is model.rows
        and indices == [2]
        and apply_operation(model.x[1] / model.x[2], [6.0, 3.0]) == 2
    )


def _params_are_known(model: Any) -> bool:
    model.q = pyomo.Param([1, 2], initialize={1: 5.0}, default=lambda _, i: 10.0 * i)
    store_entry(model.q, 1, model.p[1])
    kept = model.q[1] is model.p[1]
    make_mutable(model.q)
    store_value(model.p[1], 4.0)
    return (
        kept
        and model.q.mutable
        and (pyomo.value(model.p[1]), stored_value(model.p[1])) == (4, 4)
        and (has_value(model.p[1]), has_value(model.p[2])) == (True, False)
        and (initial_rule(model.q)(model, 1), default_rule(model.q)(model, 2)) == (5, 20)
        and default_rule(model.p) is None
    )


def _reads_are_noticed(model: Any) -> bool:
    model.q = pyomo.Param(pyomo.NonNegativeIntegers, mutable=True)
    for index, read in enumerate(
        [pyomo.value, lambda e: e.value, lambda e: pyomo.value(2 * e) / 2]
    ):
        entry = WatchedEntry(model.q, index, 7.0)
        model.add_component(f"row{index}", pyomo.Constraint(expr=entry * model.x[1] <= entry + 1))
        if entry.was_read or model.q[index] is not entry or entry.index() != index:
            return False
        if read(entry) != 7 or not entry.was_read:
            return False
    return True


def _params_can_be_intercepted(model: Any) -> bool:
    calls: list[tuple[Any, ...]] = []

    def record(param: Any, name: str, count: int) -> None:
        original = getattr(param, name)

        def method(*arguments: Any, **named: Any) -> Any:
            calls.append((name, *arguments[:count]))
            return original(*arguments, **named)

        setattr(param, name, method)

    expected: list[tuple[Any, ...]]
    expected = [(SET_MISSING_ENTRY, 1, 5.0), (VALIDATE_VALUE, 1, 5.0), (GET_MISSING_ENTRY, 2)]
    for mutable in (False, True):
        calls.clear()
        param = pyomo.Param([1, 2], initialize={1: 5.0}, default=6.0, mutable=mutable)
        for name, *arguments in expected:
            record(param, name, len(arguments))
        model.add_component(f"q{mutable}", param)
        if pyomo.value(param[2]) != 6 or calls[:3] != expected:
            return False
    return True


def _piecewise_is_known(model: Any) -> bool:
    points, heights = [-1.0, 1.0, 3.0], [0.0, 4.0, 5.0]
    model.f = pyomo.Piecewise(
        model.x[2], model.x[1], pw_pts=points, f_rule=heights, pw_constr_type="UB"
    )
    held = list(piecewise_points(model.f[None]))
    given = piecewise_inputs(model.f, None)
    return given == (points, heights) and held == list(zip(points, heights, strict=True))


_ASSUMPTIONS = {
    "variables": _variables_are_known,
    "BooleanVars": _booleans_are_known,
    "constraints": _constraints_are_known,
    "the values of Params": _params_are_known,
    "the reading of a mutable Param": _reads_are_noticed,
    "the building of Params": _params_can_be_intercepted,
    "Piecewise blocks": _piecewise_is_known,
}
