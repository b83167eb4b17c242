"""What `backtest` returns, and its files."""

import hashlib
import io
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from ..model.uncertain_model import Objective
from .encoding import json_bytes, stored_fields, table_from_json, table_to_json
from .files import csv_bytes, write_together
from .storage import FORMAT, OBJECTIVE, check_format, reading, saving

SEASONS = ("Dec–Feb", "Mar–May", "Jun–Aug", "Sep–Nov")
PLANNED = ("optimal", "partial")  # the statuses that have a plan
SERIES = ("observed", "forecast", "low", "high")
TABLES = ("backtest.csv", "backtest_plans.csv", "backtest_summary.csv", "backtest_forecasts.csv")
PLANS = "backtest_plans.parquet"
_OWN_COLUMNS = ("date", "failed", "status", "worst_row", "covered", "scale", "message")
_OWN_COLUMNS_OF_SUMMARY = ("period", "decisions", "violation_rate")
_TEXTS = ("date", "status", "worst_row", "message", "series")
_STORED = ("status", "message", "interrupted", "notes", "window", "refit", "risk")


@dataclass(frozen=True, kw_only=True)
class BacktestResult:
    """How the plans fared that were made for each row of a history, from the rows before it.

    Attributes:
        status: `optimal`; `partial` where a solve ended without a proof; or where no period has a
            plan, the status of the first.
        message: For any status but `optimal`, the cause and the remedy.
        interrupted: Whether Ctrl-C ended the run.
        notes: What the reader should know, such as the periods that had no plan.
        objectives: In order of priority.
        measures: For each objective that is not a worst case, how it is judged, such as `mean`.
        window, refit: As they were used.
        risk: What the sets were sized for, or None. It is an aim, and no guarantee.
        periods: A row for each decision: its `date`, whether it `failed` (0 or 1), and each
            objective as it turned out. `hindsight.<objective>` is the best that it could have been.
            `status` and `message` are those of the solve, `worst_row` has the largest excess, and
            `covered` says whether the observation lay in the set.
        plans: A row for each `date`, `variable` and `value` other than 0.
        forecasts: A row for each `date` and `series`: what was `observed`, its `forecast`, and the
            `low` and `high` ends of the set.
    """

    status: str
    message: str = ""
    interrupted: bool = False
    notes: list[str] = field(default_factory=list)
    objectives: tuple[Objective, ...]
    measures: dict[str, str] = field(default_factory=dict)
    window: int
    refit: int
    risk: float | None
    periods: pd.DataFrame = field(repr=False)
    plans: pd.DataFrame = field(repr=False)
    forecasts: pd.DataFrame = field(repr=False)
    _effort: dict[str, float] = field(repr=False)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each `period`: `all`, each season pooled over the years, and each year.

        It has the `decisions`, how many `failed`, the `violation_rate`, and each objective's mean.
        `regret.<objective>` is how much worse that is than with hindsight, as a share of it.
        """
        dates = self.periods["date"].tolist()
        seasons = np.array([SEASONS[date.month % 12 // 3] for date in dates])
        years = np.array([date.year for date in dates])
        groups = {"all": np.ones(len(dates), dtype=bool)}
        groups |= {season: seasons == season for season in SEASONS if season in seasons}
        groups |= {str(year): years == year for year in np.unique(years)}
        return pd.DataFrame(
            {"period": name} | self._figures(self.periods[rows]) for name, rows in groups.items()
        )

    @property
    def metrics(self) -> dict[str, float]:
        """The figures of the whole backtest, and the violation rate of each season and year."""
        periods, summary = self.periods, self.summary.set_index("period")
        rates, whole = summary["violation_rate"], summary.loc["all"]
        figures = {
            "decisions": len(periods),
            "decisions_without_plan": (~periods["status"].isin(PLANNED)).sum(),
            "violation_rate": rates["all"],
            "violation_rate.worst_season": rates[rates.index.isin(SEASONS)].max(),
            "violation_rate.worst_year": rates[rates.index.str.isdigit()].max(),
            "coverage": periods["covered"].mean(),
        }
        for name, rate in rates.drop("all").items():
            figures[f"violation_rate.{name.lower().replace('–', '_')}"] = rate
        for objective in self.objectives:
            name, realised = objective.name, periods[column_of(objective)]
            figures[f"test_mean.{name}"] = realised.mean()
            figures[f"test_worst.{name}"] = objective.sign * (objective.sign * realised).max()
            figures |= {key: whole[key] for key in (f"hindsight.{name}", f"regret.{name}")}
        known = {name: float(value) for name, value in figures.items() if math.isfinite(value)}
        return known | self._effort

    def save(self, folder: str | PathLike[str], extra: Mapping[str, bytes] | None = None) -> None:
        """Write the tables and any `extra` files, by name. `backtest.json` comes last."""
        plans = self.plans.assign(date=self.plans["date"].astype(str)).to_parquet(index=False)
        stored = {
            "format": FORMAT,
            **stored_fields(self, *_STORED),
            "objectives": [stored_fields(each, *OBJECTIVE) for each in self.objectives],
            "measures": self.measures,
            "metrics": self.metrics,
            "periods": table_to_json(self.periods),
            "forecasts": table_to_json(self.forecasts),
            "sha256": {PLANS: hashlib.sha256(plans).hexdigest()},
        }
        tables = self.periods, self.plans, self.summary, self.forecasts
        files = dict(zip(TABLES, map(csv_bytes, tables), strict=True)) | {PLANS: plans}
        with saving(Path(folder)):
            write_together(
                Path(folder), {**files, **(extra or {}), "backtest.json": json_bytes(stored)}
            )

    @staticmethod
    def open(folder: str | PathLike[str]) -> "BacktestResult":
        """Read a saved result. Its files are data: opening them runs no code."""
        with reading(path := Path(folder, "backtest.json")):
            stored = json.loads(path.read_bytes())
            check_format(path, stored["format"])
            digest = stored["sha256"][PLANS]
            with reading(Path(folder, PLANS)):
                content = Path(folder, PLANS).read_bytes()
                if hashlib.sha256(content).hexdigest() != digest:
                    raise ValueError("its content is not what backtest.json recorded")
            result = BacktestResult(
                **{name: stored[name] for name in _STORED},
                objectives=tuple(Objective(**each) for each in stored["objectives"]),
                measures=dict(stored.get("measures", {})),  # older files do not say
                periods=_typed(table_from_json(stored["periods"])),
                plans=_dated(pd.read_parquet(io.BytesIO(content))),
                forecasts=_typed(table_from_json(stored["forecasts"])),
                _effort={name: stored["metrics"][name] for name in ("solves", "seconds")},
            )
            if result.metrics.keys() != stored["metrics"].keys():
                raise ValueError("its metrics are not those of its periods")
        return result

    def _figures(self, periods: pd.DataFrame) -> dict[str, float]:
        failed = int(periods["failed"].sum())
        figures = {
            "decisions": len(periods),
            "failed": failed,
            "violation_rate": failed / len(periods),
        }
        for objective in self.objectives:
            name, column = objective.name, column_of(objective)
            realised, hindsight = periods[[column, f"hindsight.{name}"]].dropna().mean()
            loss = objective.sign * (realised - hindsight)
            figures[column] = periods[column].mean()
            figures[f"hindsight.{name}"] = hindsight
            figures[f"regret.{name}"] = loss / abs(hindsight) if hindsight else math.nan
        return figures


def column_of(objective: Objective) -> str:
    """Its name, with an underscore added where a table has such a column already."""
    return objective.name + "_" * (objective.name in _OWN_COLUMNS + _OWN_COLUMNS_OF_SUMMARY)


def date_column(dates: Sequence[datetime]) -> pd.Series:
    """Dates with a zone stay objects, since their offsets may differ."""
    return pd.Series(dates, dtype=object if dates and dates[0].tzinfo else "datetime64[us]")


def _dated(table: pd.DataFrame) -> pd.DataFrame:
    codes, texts = pd.factorize(table["date"])
    dates = date_column([datetime.fromisoformat(text) for text in texts])
    return table.assign(date=dates.take(codes).reset_index(drop=True))


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    """JSON has null for NaN, so a column of nothing else has lost its type."""
    numbers = [name for name in table if name not in (*_TEXTS, "failed", "covered")]
    return _dated(table.astype(dict.fromkeys(numbers, float)))
