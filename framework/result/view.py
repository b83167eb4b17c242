"""A plan as the people who own the problem would read it."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import pandas as pd


@dataclass
class PlanView:
    """What a problem plugin shows of a plan. It is saved with the result.

    Attributes:
        summary: The plan in a few plain sentences.
        tables: By name, such as `sites`; each is saved as `plan/<name>.csv`, without its index,
            and is a sheet of `plan.xlsx`.
        metrics: Further figures, such as `surplus_doses`. They join the result's metrics, and
            the comparison of a sweep shows them.
        figures: Plotly figures by title, as the JSON-ready dicts of `data` and `layout`, and
            perhaps a `caption`. The report shows their text as it is, and breaks it at a newline.
            Only `hovertemplate` and `texttemplate` may hold markup.
    """

    COLOURS: ClassVar[tuple[str, ...]] = (
        *("#0072B2", "#E69F00", "#009E73", "#CC79A7"),
        *("#56B4E9", "#D55E00", "#333333", "#F0E442"),
    )
    """The report's colours: those of Okabe and Ito, which colour-blind readers can tell apart."""

    summary: str = ""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    figures: dict[str, dict[str, Any]] = field(default_factory=dict)
