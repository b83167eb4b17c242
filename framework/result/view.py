"""A plan as the people who own the problem would read it."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass
class PlanView:
    """What a problem plugin shows of a plan. It is saved with the result.

    Attributes:
        summary: The plan in a few plain sentences.
        tables: By name, such as `sites`; each is saved as `plan/<name>.csv`, without its index.
        metrics: Further figures, such as `surplus_doses`. They join the result's metrics, and
            the comparison of a sweep shows them.
        figures: Plotly figures by title, as the JSON-ready dicts of `data` and `layout`.
    """

    summary: str = ""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    figures: dict[str, dict[str, Any]] = field(default_factory=dict)
