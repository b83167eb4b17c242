"""A watch that gives some data the values of `params`, before another watch sees that data."""

import copy
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any

from .patches import Label, Replacements
from .placement import Placement
from .sites import Event, Moment
from .watch import Substitution, Trace, Watch


@dataclass(frozen=True)
class Setting:
    """How to set the data of one name in a run. It was worked out from `trace`.

    Attributes:
        bindings: The new value of a variable as a whole, at each moment that it is bound.
        placement: Where to put `numbers` into plain data.
        components: The old and the new value of entries of Params and fixed Vars.
    """

    trace: Trace
    bindings: Mapping[Moment, Any] = field(default_factory=dict)
    placement: Placement | None = None
    numbers: Mapping[int, Any] = field(default_factory=dict)
    components: Mapping[tuple[Label | None, Any], tuple[float, Any]] = field(default_factory=dict)


class WithSettings(Watch):
    """Applies the settings in order, and shows the result to `inner`.

    To `inner`, the run is that of a file in which the new values were written. `names` must be
    those with which the settings were worked out, since they decide how sites are numbered.
    """

    def __init__(
        self, settings: Sequence[Setting], inner: Watch, names: Collection[str] | None
    ) -> None:
        super().__init__(names)
        self._inner = inner
        self._bindings = {moment: new for s in settings for moment, new in s.bindings.items()}
        self._components = [
            Replacements(
                s.trace.labels, s.components, symbolic=False, validates=inner.is_first, lasting=True
            )
            for s in settings
        ]
        self._edits = [
            setting.placement.setting(setting.numbers, components)
            for setting, components in zip(settings, self._components, strict=True)
            if setting.placement
        ]

    @property
    def is_first(self) -> bool:
        return self._inner.is_first

    def builtins(self) -> dict[str, Any]:
        return self._inner.builtins()

    @contextmanager
    def running(self) -> Iterator[None]:
        layers = list(self._components)
        if isinstance(self._inner, Substitution):
            layers.append(self._inner.components)
        for at, earlier in enumerate(layers):
            for later in reversed(layers[at + 1 :]):
                earlier.leave_shared_entries_to(later)
        with ExitStack() as stack:
            for edit in self._edits:  # undone last, because a trace looks at the data as it ends
                stack.enter_context(edit.editing())
            stack.enter_context(self._inner.running())
            for components in reversed(self._components):  # the last patch is called first
                stack.enter_context(components.applied())
            yield

    def _see(
        self, moment: Moment, data: Any, variables: dict[str, Any], subscripts: Sequence[Any]
    ) -> Any:
        if moment in self._bindings:
            data = copy.deepcopy(self._bindings[moment])  # the run may change it
        for watch in (*self._edits, self._inner):
            data = watch.see(moment[0], data, variables, subscripts)
        return data


class BindingTrace(Trace):
    """A trace that also records the values that are not numbers, such as texts and flags.

    Attributes:
        bindings: Each moment at which a name was assigned or passed, with its value.
        last: What each name last held, by name and scope.
    """

    def __init__(self, names: Collection[str] | None) -> None:
        super().__init__(names)
        self.bindings: dict[str, dict[Moment, Any]] = {}
        self.last: dict[tuple[str, str], Any] = {}

    @property
    def is_first(self) -> bool:
        return False  # with only some of the settings, the file's own checks need not hold

    def _see(
        self, moment: Moment, data: Any, variables: dict[str, Any], subscripts: Sequence[Any]
    ) -> Any:
        site = moment[0]
        if site.scope and not site.loops:
            self.last[site.variable, site.scope] = data
            if site.event <= Event.ASSIGNED:
                self.bindings.setdefault(site.variable, {})[moment] = data
        return super()._see(moment, data, variables, subscripts)
