"""How the three policies fared on each path of a rolling horizon."""

from ..formatting import POLICIES, ROLLING_FIGURES, compact, with_unit
from ..job import Outcome
from .table import Row, table


def policies(outcome: Outcome) -> str:
    (objective,) = outcome.objectives
    figures = {"objective": with_unit(objective["name"], objective["unit"]), **ROLLING_FIGURES}
    rows: list[Row] = []
    for path in outcome.paths:
        rows.append([f"Path {path}"])
        rows += [
            [f"  {label}", *(compact(outcome.metrics.get(f"{key}.{path}.{p}")) for p in POLICIES)]
            for key, label in figures.items()
        ]
    return table([label.split() for label in POLICIES.values()], rows)
