"""What `roll` returns, and its files."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import pandas as pd

from ..model.uncertain_model import Objective
from .encoding import json_bytes, stored_fields, table_from_json, table_to_json
from .files import csv_bytes, write_together
from .storage import FORMAT, OBJECTIVE, check_format, reading, saving

_FIGURES = dict.fromkeys(("objective", "shortfall", "scale"), float)


@dataclass(frozen=True, kw_only=True)
class RollingResult:
    """How the policies `rolling`, `once` and `hindsight` fared on each path.

    Attributes:
        status: `optimal`, or `partial` where a solve ended without a proof.
        message: For `partial`, the cause and the remedy.
        interrupted: Whether Ctrl-C ended the run.
        notes: What the reader should know, such as the warnings of the run.
        objective: The objective that was optimised.
        periods: A row for each `path`, `policy` and `period`. `objective` is the period's part of
            it, as it turned out; what was decided at the start counts in the first. `shortfall`
            adds up the amounts by which its `broken_rows` were off. `scale` is that of the set
            which its plan withstood, and `fallback` says that a larger one had no plan.
        observations: The parameters' values, a row for each `path` and `period`.
    """

    status: str
    message: str = ""
    interrupted: bool = False
    notes: list[str] = field(default_factory=list)
    objective: Objective
    periods: pd.DataFrame = field(repr=False)
    observations: pd.DataFrame = field(repr=False)
    _effort: dict[str, float] = field(repr=False)

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each `path` and `policy`, with totals over the periods."""
        periods = self.periods
        figures = periods[["objective", "shortfall"]].assign(
            failed_periods=periods["broken_rows"].clip(upper=1), fallbacks=periods["fallback"]
        )
        totals = figures.groupby([periods["path"], periods["policy"]], sort=False).sum(min_count=1)
        return totals.reset_index()

    @property
    def metrics(self) -> dict[str, float]:
        """The summary as `<figure>.<path>.<policy>`, and `solves` and `seconds`."""
        figures = {
            f"{name}.{path}.{policy}": float(figure)
            for (path, policy), row in self.summary.set_index(["path", "policy"]).iterrows()
            for name, figure in row.items()
        }
        return {
            name: value for name, value in figures.items() if math.isfinite(value)
        } | self._effort

    def save(self, folder: str | PathLike[str], extra: Mapping[str, bytes] | None = None) -> None:
        """Write the tables and any `extra` files, by name. `rolling.json` comes last."""
        stored = {
            "format": FORMAT,
            "status": self.status,
            "message": self.message,
            "interrupted": self.interrupted,
            "notes": self.notes,
            "objective": stored_fields(self.objective, *OBJECTIVE),
            "metrics": self.metrics,
            "periods": table_to_json(self.periods),
            "observations": table_to_json(self.observations),
        }
        files = {
            "rolling.csv": csv_bytes(self.summary),
            "rolling_periods.csv": csv_bytes(self.periods),
            "rolling_paths.csv": csv_bytes(self.observations),
            **(extra or {}),
            "rolling.json": json_bytes(stored),
        }
        with saving(Path(folder)):
            write_together(Path(folder), files)

    @staticmethod
    def open(folder: str | PathLike[str]) -> "RollingResult":
        """Read a saved result. Its file is data: opening it runs no code."""
        with reading(path := Path(folder, "rolling.json")):
            stored = json.loads(path.read_bytes())
            check_format(path, stored["format"])
            result = RollingResult(
                **{name: stored[name] for name in ("status", "message", "interrupted", "notes")},
                objective=Objective(**stored["objective"]),
                periods=table_from_json(stored["periods"]).astype(_FIGURES),
                observations=table_from_json(stored["observations"]),
                _effort={name: stored["metrics"][name] for name in ("solves", "seconds")},
            )
            if result.metrics.keys() != stored["metrics"].keys():
                raise ValueError("its metrics are not those of its periods")
        return result
