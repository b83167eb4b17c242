"""Dated histories, each with the decision that is made on it every day."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from scipy.signal import lfilter

from hedgerow.framework import Problem

from ..common import reference_file


@dataclass(frozen=True)
class Case:
    """The table has the date, then `width` uncertain columns, and then the covariates."""

    table: Callable[[], pd.DataFrame | None]
    model: Callable[[Sequence[str]], Any]
    width: int
    window: int = 365
    refit: int = 28

    def problem(self, table: pd.DataFrame) -> Problem:
        names = list(table.columns[1:])
        model, covariates = self.model(names[: self.width]), names[self.width :]
        return Problem(
            model, [model.u], samples=table, support=(0, None), date="date", covariates=covariates
        )


def synthetic(kind: str, rows: int = 1826, seed: int = 0) -> pd.DataFrame:
    """Four correlated demands with heavy tails: `growth` with a weekly cycle, or `volatility`."""
    rng, day = np.random.default_rng(seed), np.arange(rows)[:, None]
    noise = 0.6 * rng.standard_t(6, (rows, 1)) + 0.8 * rng.standard_t(6, (rows, 4))
    if kind == "growth":
        week = np.array([1.0, 0.9, 0.9, 1.0, 1.2, 1.8, 0.6])[day % 7]
        values = 100 * np.exp(day / 900) * week * (1 + 0.1 * noise)
    else:
        spells = np.exp(lfilter([0.12], [1, -0.97], rng.normal(size=rows)))
        values = 100 + 6 * spells[:, None] * noise
    table = pd.DataFrame(np.maximum(values, 0).round(2), columns=list("abcd"))
    table.insert(0, "date", pd.date_range("2000-01-01", periods=rows))
    return table


def _real(name: str) -> Callable[[], pd.DataFrame | None]:
    def table() -> pd.DataFrame | None:
        path = reference_file(f"data/{name}_daily.csv")
        return None if path is None else pd.read_csv(path, parse_dates=["date"])

    return table


def _base(names: Sequence[str], variables: Sequence[Any]) -> Any:
    m = pyo.ConcreteModel()
    m.u = pyo.Param(names, initialize=1.0, mutable=True)
    m.x = pyo.Var(variables, bounds=(0, None))
    return m


def _firm_output(names: Sequence[str]) -> Any:
    groups = {"west": ("VAL", "SHA", "BEL"), "east": ("DUB", "MAL")}
    m = _base(names, list(groups))
    m.firm = pyo.Constraint(
        list(groups), rule=lambda m, g: m.x[g] <= sum(m.u[s] for s in groups[g])
    )
    m.output = pyo.Objective(expr=sum(m.x.values()), sense=pyo.maximize)
    return m


def _base_and_peak(names: Sequence[str], base_price: float = 3.6) -> Any:
    m = _base(names, names)
    m.base = pyo.Var(bounds=(0, None))
    m.cover = pyo.Constraint(names, rule=lambda m, block: m.base + m.x[block] >= m.u[block])
    m.cost = pyo.Objective(expr=base_price * m.base + sum(m.x.values()))
    return m


def _least_stock(names: Sequence[str]) -> Any:
    m = _base(names, names)
    m.cover = pyo.Constraint(names, rule=lambda m, item: m.x[item] >= m.u[item])
    m.cost = pyo.Objective(expr=sum(m.x.values()))
    return m


CASES = {
    "wind": Case(_real("irish_wind"), _firm_output, 5, window=730, refit=91),
    "load": Case(_real("victoria_load"), _base_and_peak, 6),
    "bakery": Case(_real("bakery"), _least_stock, 12),
    "growth": Case(lambda: synthetic("growth"), _least_stock, 4),
    "volatility": Case(lambda: synthetic("volatility"), _least_stock, 4),
}


@dataclass(frozen=True)
class HourlyFile:
    """A public file under `data/hourly/`, how to read it, and the first day of its last year."""

    name: str
    column: str
    options: dict[str, Any]
    start: str
    window: int = 365

    def problem(self) -> Problem | None:
        if (path := reference_file(f"data/hourly/{self.name}")) is None:
            return None
        model = _base_and_peak([str(hour) for hour in range(24)], base_price=0.7 * 24)
        reading: dict[str, Any] = {"period": "1D", "columns": {"u": self.column}} | self.options
        return Problem(model, [model.u], samples=path, support=(0, None), **reading)


HOURLY_FILES = [
    HourlyFile("AEP_hourly.csv", "AEP_MW", {"date": "Datetime", "time_label": "end"}, "2017-08-03"),
    HourlyFile("energy_dataset.csv", "price_actual", {"date": "date"}, "2017-08-05"),
    HourlyFile(
        "hour.csv",
        "cnt",
        {"date": "dteday", "time": "hr", "max_gap": "4h", "covariates": ["temp", "workingday"]},
        "2012-01-01",
        window=340,
    ),
]
