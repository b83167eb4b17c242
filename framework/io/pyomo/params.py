"""Building a model with the values of `params`, in every run of the code that builds it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ...errors import HedgerowError, ModelError, OptionError, note
from .building import patches
from .building.builder import OUTSIDE, Builder, BuildFailed, NotReplaced, Origin
from .building.settings import BindingTrace, Setting, WithSettings
from .building.sites import TOP_LEVEL
from .building.watch import Watch, data_names
from .expansion.linear_form import read_form
from .frozen import refuse_frozen_numbers
from .names import few, look_up
from .objectives import all_objectives
from .selection.assignments import (
    PLACE,
    Assignment,
    check_params,
    fitted,
    is_equal,
    is_settable,
    read_assignments,
    replaces_whole,
)
from .selection.entries import data_in, is_component


def as_arguments(params: Mapping[Any, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `params` that can be passed to a function whose arguments have these defaults."""
    return {
        name: fitted(name, defaults[name], new)
        for name, new in params.items()
        if isinstance(name, str) and name in defaults and replaces_whole(defaults[name], new)
    }


def checked_params(params: Any) -> Mapping[Any, Any]:
    if params is not None and not isinstance(params, Mapping):
        raise OptionError(f"{PLACE} is {params!r}. Give a dict of values by name.")
    return params or {}


class WithParams(Builder):
    """Builds what `base` would, if the values of `params` were written in its code.

    What `base` has not taken as an argument is replaced as uncertain data is. A further run then
    confirms that the model was built from the new values.
    """

    def __init__(self, base: Builder, params: Mapping[Any, Any]) -> None:
        self.name, self._base, self._params = base.name, base, params
        self._names = data_names([getattr(key, "name", key) for key in params])
        self._settings: dict[frozenset[str] | None, list[Setting]] = {}
        self._assignments: list[Assignment] = []

    def build(self, watch: Watch) -> Any:
        with self.explained(watch.is_first):
            return self._base.build(self.over(watch))

    def over(self, watch: Watch) -> Watch:
        """The watch under which `base` is to run."""
        names = None if watch.names is None else watch.names | self._names
        if names not in self._settings:
            with self.explained():
                self._settings[names] = self._find_settings(names)
        return WithSettings(self._settings[names], watch, names)

    def confirm(self, model: Any) -> None:
        """Refuse a model whose Params do not have their new values."""
        for assignment in self._assignments:
            if is_component(model, assignment.name) and any(
                entry.value != new for entry, new in assignment.entries(None, model)
            ):
                raise _not_set(assignment)

    @contextmanager
    def explained(self, wanted: bool = True) -> Iterator[None]:
        """Say that a failure of the user's code came with the new values."""
        try:
            yield
        except BuildFailed as failure:
            if not wanted or isinstance(failure, NotReplaced):
                raise
            names = few([str(key) for key in self._params])
            remedy = f"Check {PLACE}: the model was being built with new values for {names}."
            raise BuildFailed(failure.event, remedy, failure.deliberate) from failure

    def _find_settings(self, names: Collection[str] | None) -> list[Setting]:
        """One value may change the size of other data, or which statement gives it its value.

        So each is looked for in a run with those before it, and again if a later one undoes it.
        """
        origin = self._run([], names)
        pending = self._assignments = self._not_passed(origin)
        done: list[tuple[Assignment, Setting]] = []
        retried: set[str] = set()
        while pending:
            done += self._next(pending, origin)
            while True:
                origin = self._run([setting for _, setting in done], names)
                unmet = [each for each, setting in done if not each.is_met(setting, origin)]
                if not unmet:
                    break
                if unmet[0].name in retried:
                    raise _not_set(unmet[0])
                retried.add(unmet[0].name)
                done = [pair for pair in done if pair[0] is not unmet[0]]
            set_names = {each.name for each, _ in done}
            pending = [each for each in self._assignments if each.name not in set_names]
        for assignment, setting in done:
            self._warn_of_earlier_reads(assignment.name, setting)
        return [setting for _, setting in done]

    def _run(self, settings: Sequence[Setting], names: Collection[str] | None) -> Origin:
        with patches.silenced():
            builder, trace = _PartlySet(self._base, settings), BindingTrace(names)
            return Origin(builder.rebuild(trace, "building the model"), builder, trace)

    def _not_passed(self, origin: Origin) -> list[Assignment]:
        """An argument's default may come from a variable of its name, which is then set too."""
        assert isinstance(origin.trace, BindingTrace)
        last = origin.trace.last
        passed = {
            name
            for name, default in self._base.replaced_defaults.items()
            if (name, TOP_LEVEL) not in last or not is_equal(last[name, TOP_LEVEL], default)
        }
        assignments = read_assignments(self._params, origin.model)
        for each in assignments:
            if each.name in passed:
                each.values.pop((), None)
        return [each for each in assignments if each.values]

    def _next(self, pending: list[Assignment], origin: Origin) -> list[tuple[Assignment, Setting]]:
        """Single values come first and together, since they decide the size of the others."""
        found, errors = [], []
        for assignment in pending:
            try:
                found.append((assignment, assignment.setting(origin)))
            except HedgerowError as error:  # it may exist once the others are set
                errors.append((assignment, error))
        if not found:
            self._require_known(errors[0][0].name)
            raise errors[0][1]
        single = [pair for pair in found if pair[1].bindings or _is_one_number(*pair)]
        return single or found[:1]

    def _require_known(self, name: str) -> None:
        origin = self._run([], None)
        assert isinstance(origin.trace, BindingTrace)
        is_attribute = name.rpartition(".")[2] in origin.trace.attributes
        if is_attribute or "*" in name or look_up(origin.model, name) is not None:
            return  # `select` has more to say of these
        others = [other for (other, _), item in origin.trace.last.items() if is_settable(item)]
        known = dict.fromkeys([*data_in(origin.model, origin), *others])
        check_params({name: None}, [other for other in known if not other.startswith("__")])

    def _warn_of_earlier_reads(self, name: str, setting: Setting) -> None:
        sites = [site for site, _ in setting.bindings]
        if setting.placement:
            sites.append(setting.trace.final(name).site)
            if any(source.is_read or source.is_fault for source in setting.placement.sources):
                note(
                    f"{PLACE} sets the last value of {name} ({sites[-1].place}). What was computed "
                    "from an earlier value does not change."
                )
        if any(site.scope == OUTSIDE for site in sites):
            note(
                f"{name} is defined outside {self.name}. Only that function sees the value from "
                f"{PLACE}: what was computed from {name} elsewhere does not change."
            )


class _PartlySet(Builder):
    """Builds with the settings that have been found so far."""

    def __init__(self, base: Builder, settings: Sequence[Setting]) -> None:
        self.name, self._base, self._settings = base.name, base, settings

    def build(self, watch: Watch) -> Any:
        # Under other names, as for the suggestions of an error, the sites are not the same.
        settings = [each for each in self._settings if each.trace.names == watch.names]
        return self._base.build(WithSettings(settings, watch, watch.names))


def copy_with_params(model: Any, params: Mapping[Any, Any]) -> Any:
    """A copy of a model that cannot be built again, with new values in its mutable data."""
    assignments = read_assignments(params, model)
    entries = [entry for each in assignments for entry, _ in each.entries(None, model)]
    for entry in entries:
        if entry.symbol is None:
            raise ModelError(
                f"{PLACE} names the Param {entry.owner}, which is not mutable, so the built model "
                "holds only its numbers. Give Problem a function that builds the model, or declare "
                "the Param with mutable=True."
            )
    used = read_form(model, all_objectives(model)).constants
    refuse_frozen_numbers(model, entries, used, set(), role=f"the {PLACE} entry")
    copied = model.clone()
    for assignment in assignments:
        for entry, new in assignment.entries(None, copied):
            try:
                entry.symbol.set_value(new)
            except ValueError as error:
                cause = " ".join(str(error).split())
                raise OptionError(f"{PLACE}: {cause}. Give another value.") from None
    note(
        f"{PLACE} was applied to a model that was already built. A number that was taken from "
        f"{few([each.name for each in assignments])} with value() does not change. To be sure, "
        "give Problem the function that builds the model."
    )
    return copied


def _is_one_number(assignment: Assignment, setting: Setting) -> bool:
    return (
        assignment.values.keys() == {()} and max(len(setting.numbers), len(setting.components)) == 1
    )


def _not_set(assignment: Assignment) -> ModelError:
    return ModelError(
        f"{PLACE} cannot set {assignment.name}: the code builds the model with another value all "
        f"the same. Give {assignment.name} its value in one statement, in the code that builds the "
        "model, or make it an argument of build_model()."
    )
