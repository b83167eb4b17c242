"""The plugin itself: its options, and the steps from a Python file to a `Problem`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from hedgerow.framework import (
    DataError,
    ModelFile,
    OptionError,
    Problem,
    SampledSource,
    Timeline,
    option,
)

_TABLES = ("samples", "test_samples")
_PASSED_ON = (
    *("uncertain", "deviation", "support", "objectives", "adjustable", "first_stage"),
    *("chance", "chance_level", "chance_form"),
    *("stages", "probability", "date", *_TABLES),
    *("period", "time", "time_label", "timezone", "max_gap", "aggregate"),
)


@dataclass(kw_only=True)
class PyomoModel(SampledSource):
    """Your own Pyomo model, from a Python file.

    An option that is given replaces that part of a `Problem` in the file.
    """

    file: str | PathLike[str] | None = option(
        None,
        "A Python file or a notebook that defines problem, model or build_model(), or that calls a "
        "solver. FILE:NAME picks another name.",
    )
    data: str | PathLike[str] | None = option(None, "A .dat file, for an abstract model.")
    params: Mapping[str, Any] = option(
        {},
        "New values for Params, plain variables or the builder's arguments, as in "
        "problem.params.budget=1200. They are set before anything is computed from them.",
    )
    uncertain: Sequence[str] | str | None = option(
        None,
        "Names of Params, fixed Vars or plain data, whole or some entries: [a,b] or "
        '["a[1]","food[*,price]"].',
    )
    deviation: float | str | Sequence[float | str] | None = option(
        None,
        "For what has no samples: a share of each value, or for each name in uncertain a share, "
        "null, or the name of data that holds absolute half-widths.",
    )
    support: Sequence[Any] | None = option(
        None, "[low,high] for every uncertain parameter, or a pair for each name in uncertain."
    )
    objectives: Sequence[str] | str | None = option(
        None,
        "Names, in order of priority; an Expression as min:NAME or max:NAME, a sum as "
        "min:co2=sum(flow[gas,*]), a function of the model as min:FILE:NAME. Default: every "
        "Objective, active or not.",
    )
    samples: str | PathLike[str] | None = option(
        None,
        "A table with a row for each observation and a column for each uncertain entry, or a long "
        "table.",
    )
    test_samples: str | PathLike[str] | None = option(
        None, "A table of observations that only judge the plan."
    )
    sampler: Any = option(
        None,
        "The name of a function (rng, count) in the model's file that returns a table of samples, "
        "or FILE:NAME.",
    )
    adjustable: Sequence[Any] | None = option(
        None, "Pairs of a variable and the uncertain Params that it may depend on: [[y,[a,b]]]."
    )
    first_stage: Sequence[str] | str | None = option(
        None, "Names of the Vars decided before the uncertain data is seen. The rest are recourse."
    )
    stages: Sequence[Any] | None = option(
        None,
        "For each stage, the data that becomes known and the Vars that are decided: "
        '[["x[0]"],[a,"x[1]"],[b,"x[2]"]]. An item such as ["d[1..12]","x[1..12]"] repeats.',
    )
    chance: Sequence[Any] | None = option(
        None,
        "Pairs of constraints and the probability with which they may fail together, over the "
        "samples: [[[first,second],0.2]].",
    )
    chance_level: float | None = option(
        None, "A probability that replaces those in chance, for a sweep."
    )
    chance_form: str | None = option(
        None,
        "exact, the default, with a binary for each sample; or the stricter and convex cvar.",
    )
    probability: str | None = option(
        None, "The column of the samples that holds each one's probability."
    )
    date: str | None = option(None, "The column of the samples that holds each one's date.")
    covariates: Sequence[str] | str | None = option(
        None, "The columns of the samples that are known before each decision."
    )
    columns: Mapping[str, str] = option(
        {}, "The column that holds each item of uncertain data, as in problem.columns.load=MW."
    )
    period: str | None = option(
        None,
        "What one decision covers, such as 1D or 1W. The observations within each period become "
        "the entries of one sample.",
    )
    time: str | None = option(
        None, "With period: the column of hours or times of day, where date has only the day."
    )
    time_label: str | None = option(
        None,
        "With period: start or end, whichever end of its interval a time marks. Default: start, "
        "unless the table has an hour 24.",
    )
    timezone: str | None = option(
        None, "With period: the zone whose days are planned, such as Europe/Berlin, for UTC times."
    )
    max_gap: str | int | None = option(
        None,
        "With period: the longest gap to interpolate, such as 3h, or 0. A period with a longer one "
        "is left out. Default: one hour, or one step if that is longer.",
    )
    aggregate: str | None = option(
        None, "With period: mean or sum, where several observations make up one entry."
    )
    timeline: Sequence[str] | str | None = option(
        None, "For a rolling horizon: names of the Vars whose last index is the period."
    )

    def __post_init__(self) -> None:
        self._read: list[Path] = []

    def build(self) -> Problem:
        half_widths = [] if isinstance(self.deviation, Real) else _listed(self.deviation)
        return self.build_watching([*_listed(self.uncertain), *half_widths])

    def build_watching(self, names: Sequence[Any] | None) -> Problem:
        """Build the problem, and record the plain data of these names; with None, all of it."""
        path, name = self._target()
        if self.data is not None and not Path(self.data).expanduser().is_file():
            raise DataError(f"{self.data}: there is no such file. Check problem.data.")
        sampled = self.samples is not None or self.draws is not None or bool(self.branching)
        script = ModelFile(path, name, self.data, sampled=sampled, params=self.params)
        stated = self._with_sampler(self.with_draws(script.problem(names)), script)
        beside = {key: _located(getattr(stated, key), path.parent) for key in _TABLES}
        problem = self._overridden(replace(stated, **beside))
        self._read = [*script.neighbours, *_paths(problem.samples, problem.test_samples)]
        return problem

    def inputs(self) -> list[Path]:
        given = _paths(self.data, self.samples, self.test_samples)
        return list(dict.fromkeys([self._target()[0], *given, *self._read]))

    def _target(self) -> tuple[Path, str | None]:
        if self.file is None:
            raise OptionError("problem=pyomo needs a model. Give problem.file=my_model.py.")
        file, colon, name = str(self.file).rpartition(":")
        named = bool(colon) and name.isidentifier()
        path = Path(file if named else self.file).expanduser()
        if not path.is_file():
            raise OptionError(f"{path}: there is no such file. Give a Python file as problem.file.")
        return path, name if named else None

    def _with_sampler(self, stated: Problem, script: ModelFile) -> Problem:
        if self.sampler is None:
            if self.samples is not None and stated.sampler is not None:
                # The table replaces the file's sampler, and what the file says of its draws.
                table_only = replace(stated, sampler=None, draws=None, test_draws=None, seed=None)
                return self.with_draws(table_only)
            return stated
        if not (stated.draws or stated.test_draws or stated.branching):
            raise OptionError(
                "problem.sampler is given, but not how many samples to draw. Give problem.draws."
            )
        is_name = isinstance(self.sampler, str)
        return replace(stated, sampler=script.sampler(self.sampler) if is_name else self.sampler)

    def _overridden(self, stated: Problem) -> Problem:
        given = {key: getattr(self, key) for key in _PASSED_ON if getattr(self, key) is not None}
        if self.covariates is not None:
            given["covariates"] = _listed(self.covariates)
        if self.columns:
            is_mapping = isinstance(self.columns, Mapping)  # the table reader refuses anything else
            given["columns"] = {**stated.columns, **self.columns} if is_mapping else self.columns
        if self.uncertain is not None:
            for key in {"deviation", "support"} - set(given):
                given[key] = _realigned(key, stated, _listed(self.uncertain))
        if self.timeline is not None:
            given["timeline"] = replace(stated.timeline or Timeline([]), components=self.timeline)
        problem = replace(stated, **given, read_options=self.read_options(stated.read_options))
        if self.deviation is not None and not _listed(problem.uncertain):
            raise OptionError(
                "problem.deviation is given, but nothing is uncertain. Name the data that "
                "deviates, as in 'problem.uncertain=[a,b]'."
            )
        return problem


def _listed(items: Any) -> list[Any]:
    if items is None:
        return []
    return [items] if isinstance(items, str) or hasattr(items, "ctype") else list(items)


def _realigned(key: str, stated: Problem, names: list[str]) -> Any:
    """The file's `deviation` or `support`, which follows the file's `uncertain`, for `names`."""
    value = getattr(stated, key)
    if value is None or isinstance(value, Real):
        return value
    items = _listed(value)
    if key == "support" and all(end is None or isinstance(end, Real) for end in items):
        return value
    owners = [getattr(item, "name", item) for item in _listed(stated.uncertain)]
    known = dict(zip(owners, items, strict=False))
    found = [known.get(str(name), known.get(str(name).partition("[")[0])) for name in names]
    if key == "deviation" and not stated.has_samples:
        for name, item in zip(names, found, strict=True):
            if item is None:
                raise OptionError(
                    f"problem.uncertain names {name}, for which the file's Problem has no "
                    "deviation. Give problem.deviation too."
                )
    return found


def _located(table: Any, folder: Path) -> Any:
    """A table that the file names: in the current folder, or failing that beside the file."""
    if isinstance(table, str | PathLike) and not Path(table).exists() and (folder / table).exists():
        return folder / table
    return table


def _paths(*given: Any) -> list[Path]:
    return [Path(each).expanduser() for each in given if isinstance(each, str | PathLike)]
