"""The user's statement of a robust problem."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from os import PathLike
from typing import Any, TypeAlias

import pandas as pd

Samples: TypeAlias = pd.DataFrame | str | PathLike[str]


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
        tie_breaker: An Objective that settles ties between plans where `objectives` omits it.
        units: The unit of each objective, by name, for tables and figures.
        notes: What a reader of any result must know, such as that the samples are synthetic.
    """

    model: Any
    uncertain: Sequence[Any] = ()
    _: KW_ONLY
    samples: Samples | None = None
    test_samples: Samples | None = None
    deviation: float | Sequence[Any] | None = None
    objectives: Sequence[Any] | None = None
    support: Sequence[Any] | None = None
    tie_breaker: Any = None
    units: Mapping[str, str] = field(default_factory=dict)
    notes: Sequence[str] = ()
