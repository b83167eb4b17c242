"""From a `Problem` to an `UncertainModel`."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC

from ...arrays import Floats, Mask
from ...errors import ModelError, note
from ...model.uncertain_model import UncertainModel
from . import pyomo_internals as internals
from .assemble import assemble
from .building.builder import (
    OUTSIDE,
    Builder,
    FunctionBuilder,
    NotReplaced,
    Origin,
    defaults,
    is_model,
)
from .building.watch import data_names
from .dependence import Dependence, Unrepeatable
from .expansion.expressions import Symbols
from .expansion.linear_form import LinearForm, read_form, require_pyomo_model
from .frozen import refuse_frozen_numbers
from .names import as_list, few
from .objectives import StatedObjective, read_objectives, read_tie_breaker, warn_of_inactive
from .params import WithParams, as_arguments, checked_params, copy_with_params
from .per_scenario.reader import ScenarioReader
from .per_scenario.sources import Copied, Rebuilt, ScenarioSource
from .problem import Problem
from .rebuild import Rebuilder
from .selection.entries import DataEntry, is_component, plain_entries
from .selection.parameters import read_parameters

_ANY = 1.0  # stands in for data that has no value


def built(problem: Problem) -> Problem:
    """The problem with a concrete model that has its `params`, and a record of its data."""
    model, origin, params = problem.model, problem._origin, checked_params(problem.params)
    names = data_names([*as_list(problem.uncertain), *_named(problem.deviation)])
    builder: Builder
    if not is_model(model) and not hasattr(model, "ctype") and callable(model):
        builder, origin = FunctionBuilder(model, as_arguments(params, defaults(model))), None
    else:
        require_pyomo_model(model)
        if not model.is_constructed():
            builder, origin = FunctionBuilder(model.create_instance), None
        elif origin is None or origin.model is not model:
            model = copy_with_params(model, params) if params else model
            return replace(problem, model=model, params={}, _origin=None)
        else:
            builder = origin.builder
    if origin is None or params:
        origin = (WithParams(builder, params) if params else builder).origin(names)
    require_pyomo_model(origin.model)
    watched = origin.trace.names
    if watched is not None and not all(is_component(origin.model, n) for n in names - watched):
        origin = origin.again(names | watched)
    return replace(problem, model=origin.model, params={}, _origin=origin)


def with_first_objective(problem: Problem) -> Problem:
    """The problem with only the objective of highest priority."""
    problem = built(problem)
    return replace(problem, objectives=read_objectives(problem, problem.model)[:1])


def compile_problem(problem: Problem) -> UncertainModel:
    """The problem's model as arrays, checked only near its own data. It is not changed."""
    return ModelReader(problem).checked_nearby()


class NotAffine(ModelError):
    """The model has no affine form. Over a finite set, it can still be built in each scenario."""

    @classmethod
    def of(cls, cause: ModelError) -> "NotAffine":
        return cls(
            f"{cause} Or solve over a finite set, which allows any dependence on the data: give "
            "problem.samples and uncertainty=scenarios."
        )


class ModelReader:
    """Reads a problem's model in the steps that `solve` takes.

    `model` serves to read the samples and to shape the set. Only `checked` gives a model to solve,
    because what Pyomo froze can be tested only over the set.

    Unless `probes` is set, it makes no build at other data and raises no `NotAffine` until `probe`
    is called. A caller that knows the scenarios may then take `per_scenario` instead.
    """

    def __init__(
        self, problem: Problem, report: Callable[[str], None] | None = None, *, probes: bool = True
    ) -> None:
        self._problem = problem = built(problem)
        self._parameters, self._entries = read_parameters(problem, problem._origin)
        self._objectives = read_objectives(problem, problem.model)
        if problem.objectives is None:
            warn_of_inactive(self._objectives)
        self._every_objective = self._objectives + read_tie_breaker(problem, self._objectives)
        self._refusal: NotAffine | None = None
        self._dependence: Dependence | None = None
        self._scenario_reader: ScenarioReader | None = None
        self._is_probed, self._confirmed = False, set[bytes]()
        self._form = self._read_form()
        if self._refusal and probes:
            raise self._refusal
        self._rows = self._form.rows
        if self._own_source is None and (origin := self._usable_origin()):
            self._follow(origin, report or (lambda _: None), probes)
        self.model = self._assembled()
        if self._refusal:
            self.per_scenario()  # it copies a model that the user may go on to change

    @property
    def rebuilds(self) -> bool:
        """Whether `checked` and `confirm` look at their arguments."""
        return self._dependence is not None

    @property
    def is_proven_affine(self) -> bool:
        """Whether the run with symbols showed the rows to be affine at all values of the data."""
        return self._dependence is not None and self._dependence.proven

    @property
    def is_known_affine(self) -> bool:
        """Whether no build at other data can show that it is not."""
        return not self._refusal and (self.is_proven_affine or not self.rebuilds)

    @property
    def has_symbols(self) -> bool:
        """Whether all the uncertain data is mutable, so that the built model shows its uses."""
        return all(entry.symbol is not None for entry in self._entries)

    def probe(self, most_builds: int | None = None) -> None:
        """Find how the rows depend on the data, from builds near the model's own.

        Raises:
            NotAffine: If they are not affine, or it would take over `most_builds` to find out.
        """
        if self._refusal:
            raise self._refusal
        if self._is_probed or not (dependence := self._dependence):
            return
        dependence.most_builds = min(dependence.most_builds, most_builds or dependence.most_builds)
        try:
            with self._rebuilding(dependence):
                dependence.find()
        except NotAffine as refusal:
            self._refusal = refusal
            raise
        self._is_probed, self.model = True, self._assembled()

    def holds_at(self, scenarios: Floats) -> bool:
        """Whether `model` equals the build at each row of values. This takes the place of a check.

        A model that has lost some of its symbols is not tried, unless it has been probed.
        """
        if self._refusal or not (self.has_symbols or self._is_probed):
            return False
        for values in scenarios if self._dependence else ():
            build = self._rebuilder.at(values)
            if build.unmoved or self._rebuilder.mismatch(self._rows, build):
                return False
            self._confirmed.add(values.tobytes())
        self._report_unused(self._used(), np.ptp(scenarios, axis=0) > 0)
        return True

    def per_scenario(self) -> ScenarioReader:
        """What builds the model in each scenario, however it depends on the data."""
        if self._scenario_reader is None:
            if dependence := self._dependence:
                with self._rebuilding(dependence):
                    dependence.require_repeatable()
            problem, entries, source = self._problem, self._entries, self._own_source
            if source is None and problem._origin and self._dependence:
                source = Rebuilt(problem._origin, entries)
            source = source or Copied(problem.model, entries)
            objectives = self._every_objective
            self._scenario_reader = ScenarioReader(problem, source, self.model, entries, objectives)
        return self._scenario_reader

    def checked(self, centre: Floats, lower: Floats, upper: Floats) -> UncertainModel:
        """The model, tested from the least to the greatest value of each parameter.

        Raises:
            ModelError: If a row is not affine there.
        """
        self.probe()
        used_nearby = self._used()
        if dependence := self._dependence:
            earlier = self._rows
            with self._rebuilding(dependence):
                dependence.check(centre, lower, upper)
            if self._rows is not earlier:
                self.model = self._assembled()
            if self.rebuilds and not dependence.settled:
                note(
                    "The model is affine in its uncertain data over this set, but not everywhere "
                    "near it. So a record on samples outside the set may be wrong."
                )
        self._report_unused(used_nearby | self._used(), upper > lower)
        return self.model

    def checked_nearby(self) -> UncertainModel:
        """The model, tested within each parameter's deviation, or a small share of its value."""
        own = np.nan_to_num(self._parameters.values)
        steps = np.abs(self._dependence.steps) if self._dependence else np.zeros(len(own))
        ends = np.clip([own - steps, own + steps], self._parameters.lower, self._parameters.upper)
        return self.checked(own, *ends)

    def confirm(self, scenarios: Floats) -> None:
        """Test the model at further values of the parameters, a row each, as `checked` does."""
        scenarios = scenarios[[values.tobytes() not in self._confirmed for values in scenarios]]
        if len(scenarios) and (dependence := self._dependence):
            with self._rebuilding(dependence):
                dependence.confirm(scenarios)

    @property
    def _own_source(self) -> ScenarioSource | None:
        """That of a problem whose scenarios are separate models."""
        builder = self._problem._origin and self._problem._origin.builder
        return builder if isinstance(builder, ScenarioSource) else None

    def _read_form(self) -> LinearForm:
        """With the mutable data as symbols; or as numbers, where the model is refused with them."""
        model, entries, objectives = self._problem.model, self._entries, self._every_objective
        kept = {id(e.symbol): at for at, e in enumerate(entries) if e.symbol is not None}
        with PauseGC():  # reading makes many small objects, and no cycles
            if self._own_source:
                self._refusal = NotAffine(
                    "Each scenario of this problem is a model of its own, so there is no data "
                    "between them for a set to hold. Give uncertainty=scenarios."
                )
            else:
                try:
                    return read_form(model, objectives, Symbols(self._parameters.names, kept))
                except ModelError as error:
                    self._refusal = NotAffine.of(error)
            with _placeholders(entries):  # a fault that is not in the data is raised here
                return read_form(model, objectives)

    def _follow(self, origin: Origin, report: Callable[[str], None], probes: bool) -> None:
        """Prepare the builds at other data, and warn of the data that they cannot move."""
        self._warn_of_doubtful_data(origin)
        entries, parameters = self._entries, self._parameters
        if self._refusal:
            entries = [replace(entry, index=entry.own_index, symbol=None) for entry in entries]
            parameters = replace(parameters, values=np.nan_to_num(parameters.values, nan=_ANY))
        self._rebuilder = Rebuilder(origin, entries, self._every_objective, self._form)
        is_sampled = self._problem.samples is not None
        dependence = Dependence(
            self._rebuilder, self._form, entries, parameters, is_sampled, report
        )
        self._dependence = dependence
        if not self._refusal:
            with self._rebuilding(dependence):
                dependence.prove()
                if probes:
                    dependence.find()
            self._is_probed = probes
        for doubt in self._rebuilder.doubts():
            note(doubt)
        if not self._refusal:
            self._warn_of_namesakes(origin, self._every_objective)

    def _usable_origin(self) -> Origin | None:
        """The origin, if running it again can move some of the uncertain data."""
        origin = self._problem._origin
        outside = [
            entry
            for entry in self._entries
            if entry.component is not None
            and not (origin and origin.trace.labels.of(entry.component))
        ]
        for entry in outside:
            if entry.symbol is None:
                raise ModelError(
                    f"uncertain lists the Param {entry.owner}, which is not mutable, so the built "
                    "model holds only its numbers. Give Problem a function that builds the model, "
                    "or declare the Param with mutable=True."
                )
        if outside:
            self._refuse_frozen_numbers()
        return origin if len(outside) < len(self._entries) else None

    def _refuse_frozen_numbers(self) -> None:
        half_widths = data_names(_named(self._problem.deviation))
        refuse_frozen_numbers(self._problem.model, self._entries, self._form.constants, half_widths)

    @contextmanager
    def _rebuilding(self, dependence: Dependence) -> Iterator[None]:
        """Go on without rebuilds where they fail, if the built model has every symbol."""
        try:
            yield
        except Unrepeatable as cause:
            assert self._problem._origin
            event = f"{self._problem._origin.builder.name} {cause}."
            if folded := [entry.owner for entry in self._entries if entry.symbol is None]:
                raise ModelError(
                    f"{event} Hedgerow has to run it again to see how the model depends on "
                    f"{folded[0]}. {cause.remedy}, or use a Param with mutable=True."
                ) from None
            self._dependence = None
            if not dependence.settled:
                self._refuse_frozen_numbers()
            note(
                f"{event} So the model was not checked at other data: a number that the code "
                "computes from an uncertain Param with value() is not protected."
            )
            if not dependence.settled:
                self._rows = self._form.rows
                return
        except NotReplaced:
            raise
        except ModelError as error:
            raise NotAffine.of(error) from None
        self._rows = dependence.rows

    def _assembled(self) -> UncertainModel:
        parameters, self._every_row = self._parameters, self._rows.added_up()
        known = not self._refusal and (self._dependence is None or self._dependence.settled)
        if self._problem.samples is not None and known:  # what is never used needs no samples
            idle = ~self._used() & np.isnan(parameters.deviation)
            parameters = replace(parameters, deviation=np.where(idle, 0.0, parameters.deviation))
        return assemble(self._problem, self._form, self._every_row, parameters, self._objectives)

    def _used(self) -> Mask:
        return np.bincount(self._every_row.term_parameter, minlength=len(self._entries)) > 0

    def _report_unused(self, used: Mask, varying: Mask) -> None:
        entries = self._entries
        reaching = {entry.owner for entry, reaches in zip(entries, used, strict=True) if reaches}
        for at in np.flatnonzero(varying).tolist():
            if entries[at].component is None and entries[at].owner not in reaching:
                raise ModelError(
                    f"uncertain names {entries[at].owner}, but no row or objective changes with "
                    "it. The model may be built from another variable with the same numbers: name "
                    "that one. `hedgerow inspect` shows the rows that each reaches."
                )
        moved = np.ones(len(used), bool) if not self._dependence else varying
        unused = [entries[at].name for at in np.flatnonzero(~used & moved).tolist()]
        if unused and not self.model.has_tree:  # there, data may serve only to tell nodes apart
            hint = (
                "" if self.rebuilds else " If the model takes value() of it, use the Param itself."
            )
            note(f"{few(unused)}: listed as uncertain, but used in no row or objective.{hint}")

    def _warn_of_namesakes(self, origin: Origin, objectives: list[StatedObjective]) -> None:
        """A Param outranks plain data of its name. That is a trap only if rows read that data."""
        owners = {entry.owner for entry in self._entries if entry.component is not None}
        for name in sorted(owners & set(origin.trace.variables)) if self.rebuilds else ():
            plain = list(plain_entries(origin, name))
            values = [*self._parameters.values, *(1.01 * entry.value for entry in plain)]
            rebuilder = Rebuilder(origin, self._entries + plain, objectives, self._form)
            build = rebuilder.at(np.nan_to_num(values))
            if build.rows and (fault := rebuilder.mismatch(self._form.rows, build, 1e-6)):
                note(
                    f"{name} names both a Param and plain data, and only the Param is uncertain. "
                    f"The model also reads the plain data: {fault} when that moves. To protect "
                    "both, rename it, and list that name."
                )

    def _warn_of_doubtful_data(self, origin: Origin) -> None:
        for name in dict.fromkeys(e.owner for e in self._entries if e.component is None):
            final = origin.trace.final(name)
            if final.scope == OUTSIDE:
                note(
                    f"{name} is defined outside {origin.builder.name}. A number that was computed "
                    "from it outside that function keeps its value, and is not protected."
                )


@contextmanager
def _placeholders(entries: Sequence[DataEntry]) -> Iterator[None]:
    """Give a value to the mutable data that has none, since only the samples hold it."""
    empty = [entry.symbol for entry in entries if math.isnan(entry.value)]
    stored = list(map(internals.stored_value, empty))
    try:
        for symbol in empty:
            internals.store_value(symbol, _ANY)
        yield
    finally:
        for symbol, own in zip(empty, stored, strict=True):
            internals.store_value(symbol, own)


def _named(deviation: Any) -> list[str]:
    """The names of the data that holds half-widths."""
    items = [getattr(item, "name", item) for item in as_list(deviation)]
    return [item for item in items if isinstance(item, str)]
