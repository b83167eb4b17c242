"""The user's statement of a robust problem."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..tables import ReadOptions
from .building.builder import Origin

Samples: TypeAlias = pd.DataFrame | np.ndarray[Any, Any] | str | PathLike[str]


@dataclass
class Timeline:
    """What belongs to which period, for `roll`.

    Attributes:
        components: Indexed Vars, Constraints, Blocks or uncertain Params, whose last index is the
            period. A variable that is left out is decided once, at the start. A row that is left
            out belongs to the latest period of its variables.
        paths: Courses of events to play, by name. Each is a table like the samples, with a row
            for each period.
        notes: What a reader must know of these paths, such as that they are synthetic.
    """

    components: Sequence[Any]
    _: KW_ONLY
    paths: Mapping[str, Samples] = field(default_factory=dict)
    notes: Sequence[str] = ()


@dataclass
class Problem:
    """A Pyomo model, and what is uncertain in it. Solving never changes the model.

    Wherever a component is asked for, its name will do.

    Attributes:
        model: A linear or mixed-integer Pyomo model, or a function that builds one and needs no
            arguments. A function is called several times, with other data.
        uncertain: Mutable Params or fixed Vars, whole or single entries, in the order of ξ. Where
            `model` is a function, also the name of any other Param, of an argument, or of a
            number, dict, list, array, Series or DataFrame that it reads. In a name, `*` selects
            entries: `"food[*,price]"`.
        params: New values for the model's data, by name, which are set before anything is computed
            from them: `{"budget": 1200, "cost[north]": 3}`. They can name what `uncertain` can,
            and also arguments and variables that are not numbers.
        samples: The history of the uncertain data, as a DataFrame or a file with a row per
            observation. Columns are named as the entries are (`a[1]`), or by index alone where one
            item is uncertain. A long table will do, and so will an array with a column for each
            entry.
        test_samples: Observations that only judge the plan, in the same form.
        sampler: What to draw samples from: a function `(rng, count)` that takes a NumPy `Generator`
            and returns a table, a SciPy distribution, or a dict of distributions by name.
        draws: How many samples to draw, from the sampler or else from `samples`.
        test_draws: How many test samples to draw. They are the same for every seed.
        seed: The seed of the draws and of the folds; 0 by default.
        folds: Into how many folds to split the samples, for cross-validation.
        fold: The fold that serves as the test samples, counted from 0.
        deviation: Half-widths, for the entries that have no samples. A number is a share of each
            value. A list has, for each item of `uncertain`, a share, None, or data of absolute
            half-widths.
        objectives: Objectives in order of priority. By default every one, active or not. An
            Expression, a Var or an expression assigned to the model is minimised, unless it is
            named as in `"max:profit"`. So is a sum such as `"co2=sum(flow[gas,*])"`, and a function
            that takes the built model, given as itself, as `("max", function)` or as `"FILE:NAME"`.
        support: `(low, high)` for every uncertain parameter, or a pair for each item of
            `uncertain`; None leaves a side open. A Param's domain counts too.
        adjustable: Pairs of a continuous variable and the uncertain parameters that it may wait
            for, each whole or single entries. The variable becomes an affine rule in them.
        first_stage: The variables that are decided before the uncertain data is seen, as Vars,
            entries, patterns such as `"new[gas]"`, or Blocks. All others are then recourse.
        stages: For two or more stages, a list for each: the uncertain data that becomes known then,
            and the variables that are decided then. An item whose names have ranges, such as
            `["d[1..12]", "x[1..12]"]`, stands for many stages. Samples that agree so far share a
            node of the scenario tree.
        branching: Build that tree from independent draws at each stage after the first: how many,
            for all those stages or for each.
        chance: Pairs of constraints and the probability with which they may fail together, over
            the samples: `[(["first", "second"], 0.2)]`.
        chance_level: A probability that replaces those in `chance`, for a sweep.
        chance_form: `exact`, with a binary for each sample, or the stricter and convex `cvar`.
        probability: The column of the samples that holds each one's probability.
        date: The column of the samples that holds each one's date.
        covariates: The columns of the samples that are known before each decision.
        columns: The column that holds each item of uncertain data, where its header is not the
            data's name: `{"demand": "Rented Bike Count"}`.
        period: What one decision covers, such as `1D` or `1W`. The observations within each period
            become the entries of one sample. The five options below apply only with it.
        time: The column that holds the hour or the time of day, where `date` has only the day.
        time_label: `start` or `end`: which end of its interval a time marks.
        timezone: The zone whose days are planned, such as `Europe/Berlin`, for times in UTC.
        max_gap: The longest gap that is interpolated, such as `3h`; one hour or step by default.
        aggregate: `mean` or `sum`: how to combine the observations of one entry, if it has several.
        timeline: What belongs to which period, for `roll`. `solve` ignores it.
        tie_breaker: An Objective that settles ties between plans where `objectives` omits it.
        units: The unit of each objective, by name, for tables and figures.
        notes: What a reader of any result must know, such as that the samples are synthetic.
        read_options: How to read the samples, where a file leaves something open or has gaps.
    """

    model: Any
    uncertain: Sequence[Any] = ()
    _: KW_ONLY
    params: Mapping[Any, Any] = field(default_factory=dict)
    samples: Samples | None = None
    test_samples: Samples | None = None
    sampler: Any = None
    draws: int | None = None
    test_draws: int | None = None
    seed: int | None = None
    folds: int | None = None
    fold: int | None = None
    deviation: float | Sequence[Any] | None = None
    objectives: Sequence[Any] | None = None
    support: Sequence[Any] | None = None
    adjustable: Sequence[Any] = ()
    first_stage: Sequence[Any] | None = None
    stages: Sequence[Any] | None = None
    branching: int | Sequence[int] | None = None
    chance: Sequence[Any] = ()
    chance_level: float | None = None
    chance_form: str = "exact"
    probability: str | None = None
    date: str | None = None
    covariates: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    period: str | None = None
    time: str | None = None
    time_label: str | None = None
    timezone: str | None = None
    max_gap: str | int | None = None
    aggregate: str | None = None
    timeline: Timeline | None = None
    tie_breaker: Any = None
    units: Mapping[str, str] = field(default_factory=dict)
    notes: Sequence[str] = ()
    read_options: ReadOptions = field(default_factory=ReadOptions)
    _origin: Origin | None = field(default=None, repr=False, compare=False)

    @property
    def has_stages(self) -> bool:
        """Whether some variables wait for the data."""
        return self.first_stage is not None or self.stages is not None

    @property
    def has_samples(self) -> bool:
        """Whether there are samples, or will be once they are drawn."""
        return self.samples is not None or self.draws is not None or self.branching is not None
