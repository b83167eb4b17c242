"""How the three ways to plan fared on each path of a rolling horizon."""

from ..job import Outcome
from .table import Row, amount, table, with_unit

_POLICIES = {"rolling": "rolling plan", "once": "made once", "hindsight": "knew everything"}


def policies(outcome: Outcome) -> str:
    (objective,) = outcome.objectives
    figures = {
        "objective": with_unit(objective),
        "shortfall": "shortfall, in the rows' units",
        "failed_periods": "periods with a shortfall",
        "fallbacks": "periods on a smaller set",
    }
    rows: list[Row] = []
    for path in outcome.paths:
        rows.append([f"Path {path}"])
        rows += [
            [f"  {label}", *(amount(outcome.metrics.get(f"{key}.{path}.{p}")) for p in _POLICIES)]
            for key, label in figures.items()
        ]
    return table([label.split() for label in _POLICIES.values()], rows)
