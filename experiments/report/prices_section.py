"""The report's prices: the rates of trade, and the constraints whose duals matter most."""

import pandas as pd

from hedgerow.framework import Objective, Result
from hedgerow.framework.result.dual_tables import has_duals

from ..formatting import amount, count
from .blocks import Section, Table, Text
from .saved import Run

_MOST_FAMILIES, _MOST_OF_A_FAMILY = 8, 3


def prices_section(run: Run) -> Section:
    result = run.result
    if not has_duals(result, result.chosen):
        return Section("The prices")
    return Section("The prices", [*_rates(result), _largest_duals(result)])


def _rates(result: Result) -> list[Text]:
    first, rates = result.objectives[0], result.rates_of_trade()
    return [
        Text(_rate(first, other, rates[other.name]))
        for other in result.objectives[1:]
        if rates[other.name]
    ]


def _rate(first: Objective, other: Objective, rate: float) -> str:
    better, worse = (
        "less" if other.sense == "min" else "more",
        "raises" if first.sense == "min" else "lowers",
    )
    loss = f"{amount(rate)} {first.unit}".strip()
    return (
        f"At this plan, each {other.unit or 'unit'} {better} of {other.name} {worse} {first.name} "
        f"by {loss}."
    )


def _largest_duals(result: Result) -> Table | None:
    """Duals in different units do not compare, so each indexed constraint shows its own largest."""
    duals = result.duals()
    totals = duals.groupby("row", sort=False)["value"].sum()
    binding = totals[totals != 0].sort_values(key=abs, ascending=False, kind="stable")
    if binding.empty:
        return None
    families = binding.index.str.replace(r"\[[^\]]*\]", "", regex=True)
    is_shown = families.isin(families.unique()[:_MOST_FAMILIES])
    shown = binding[is_shown].groupby(families[is_shown], sort=False).head(_MOST_OF_A_FAMILY)
    header, rows = ["constraint", "dual"], [[name, amount(dual)] for name, dual in shown.items()]
    caption = (
        f"A dual is the change in {result.objectives[0].name} for each unit more on the "
        "constraint's right-hand side"
    )
    if result.has_recourse:
        caption += ", in all scenarios together"
        if len(prices := _scenario_prices(duals, shown.index)):
            header += ["lowest price in a scenario", "highest"]
            for row in rows:
                row += map(amount, prices.loc[row[0]]) if row[0] in prices.index else ["", ""]
    caption += (
        f". It is not 0 for {count(len(binding), 'constraint')}. Of each indexed constraint, the "
        f"{_MOST_OF_A_FAMILY} largest are shown. duals.csv has them all."
    )
    numeric = [at > 0 for at in range(len(header))]
    return Table("The constraints with the largest duals", header, rows, numeric, caption)


def _scenario_prices(duals: pd.DataFrame, names: pd.Index) -> pd.DataFrame:
    priced = duals[duals["row"].isin(names)].dropna()
    return priced.groupby("row")["price"].agg(["min", "max"])
