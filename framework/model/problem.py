"""The user's statement of a robust problem."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from os import PathLike
from typing import Any, TypeAlias

import pandas as pd

from ..tables import ReadOptions

Samples: TypeAlias = pd.DataFrame | str | PathLike[str]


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
        model: A linear or mixed-integer Pyomo model.
        uncertain: Mutable Params, whole or single entries. Their order is that of ξ.
        samples: Their history, a row per observation, as a DataFrame or a file. Columns are named
            as Pyomo names the entries (`a[1]`), or by index alone where one Param is uncertain.
        test_samples: Observations that only judge the plan, in the same form.
        deviation: Half-widths, used where there are no samples. A number is a share of each
            value. A list has, for each item of `uncertain`, a share or a Param of absolute
            half-widths.
        objectives: Objectives in order of priority. By default every one, active or not.
        support: `(low, high)` for every uncertain parameter, or a pair for each item of
            `uncertain`; None leaves a side open. A Param's domain counts too.
        adjustable: Pairs of a continuous variable and the uncertain parameters that it may wait
            for, each whole or single entries. The variable becomes an affine rule in them.
        timeline: What belongs to which period, for `roll`. `solve` ignores it.
        tie_breaker: An Objective that settles ties between plans where `objectives` omits it.
        units: The unit of each objective, by name, for tables and figures.
        notes: What a reader of any result must know, such as that the samples are synthetic.
        read_options: How to read the samples, where a file leaves something open or has gaps.
    """

    model: Any
    uncertain: Sequence[Any] = ()
    _: KW_ONLY
    samples: Samples | None = None
    test_samples: Samples | None = None
    deviation: float | Sequence[Any] | None = None
    objectives: Sequence[Any] | None = None
    support: Sequence[Any] | None = None
    adjustable: Sequence[Any] = ()
    timeline: Timeline | None = None
    tie_breaker: Any = None
    units: Mapping[str, str] = field(default_factory=dict)
    notes: Sequence[str] = ()
    read_options: ReadOptions = field(default_factory=ReadOptions)
