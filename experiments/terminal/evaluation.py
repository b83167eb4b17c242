"""How a plan fares on samples, and which rows bind, in a few lines. The CSV files hold all."""

import pandas as pd

from hedgerow.framework import Evaluation, Result

from ..formatting import chance_levels, compact, count, sample_figures, share, varies, with_unit
from .table import Row, paragraph, table

LEFT_OUT = "A sample with no recourse has no value, and counts in no mean or worst."
_MOST_ROWS = 5
_MOST_PARAMETERS = 3


def rates(evaluation: Evaluation, result: Result) -> str:
    """The violation rate with its bound, and the coverage of a set that is not finite."""
    rows: list[Row] = [
        ["violation rate", share(evaluation.violation_rate)],
        ["its 95% bound", share(evaluation.violation_rate_upper)],
    ]
    for name, level in chance_levels(evaluation.statistics).items():
        rate = evaluation.statistics[f"chance_violation_rate.{name}"]
        rows += [[f"{name} fails", share(rate)], [f"{name} may fail", share(level)]]
    if result.has_recourse:
        rows.append(["no recourse", share(evaluation.statistics["no_recourse_rate"])])
    if result.uncertainty.shape.points is None:
        rows.append(["coverage", share(evaluation.coverage)])
    return table([[count(evaluation.samples, "sample")]], rows)


def outcomes(evaluation: Evaluation, result: Result, point: int) -> str:
    """The mean, the tail and the worst of each objective that depends on the sample."""
    reported = result.points[point].objectives
    labels = sample_figures(evaluation.metrics)
    figures = evaluation.statistics | {f"objective.{name}": reported[name] for name in reported}
    rows: list[Row] = [
        [
            with_unit(objective.name, objective.unit),
            *(compact(figures[f"{kind}.{objective.name}"]) for kind in labels),
        ]
        for objective in result.objectives
        if varies(objective.name, figures)
    ]
    if not rows:
        return ""
    text = table([[label] for label in labels.values()], rows)
    return f"{text}\n{LEFT_OUT}" if figures.get("no_recourse_rate") else text


def failures(evaluation: Evaluation | None, everything: str) -> str:
    """The rows that fail most. `everything` says where the rest are."""
    if evaluation is None or evaluation.failures.empty:
        return ""
    rows: list[Row] = [
        [f"  {row.row}", share(row.violation_rate), *map(_brief, (row.mean_excess, row.max_excess))]
        for row in evaluation.failures.head(_MOST_ROWS).itertuples()
    ]
    if (rest := len(evaluation.failures) - _MOST_ROWS) > 0:
        rows.append([f"  and {rest:,} more {everything}"])
    headers = [["violation rate"], ["mean excess"], ["largest"]]
    return (
        f"Constraints that fail most, with the excess in their own units\n\n{table(headers, rows)}"
    )


def worst_scenarios(result: Result) -> str:
    """For the first rows that bind, the parameters that are farthest from their centre there."""
    scenarios, fitted = result.worst_scenarios(), result.uncertainty
    shifts = ((scenarios - fitted.centre) / fitted.deviation).abs().fillna(0.0)
    moved = shifts.gt(1e-9).any(axis=1).to_numpy()
    scenarios, shifts = scenarios[moved], shifts[moved]
    if scenarios.empty:
        return ""
    lines = [
        paragraph(f"{row}: {_scenario(scenarios.iloc[at], shifts.iloc[at])}", "  ", "    ")
        for at, row in enumerate(scenarios.index[:_MOST_ROWS])
    ]
    if (rest := len(scenarios) - _MOST_ROWS) > 0:
        lines.append(f"  and {rest:,} more in worst_scenarios.csv")
    return "\n".join(["Constraints that bind, and their worst scenarios", *lines])


def _scenario(values: pd.Series, shifts: pd.Series) -> str:
    moved = shifts[shifts > 1e-9].round(9)
    shown = moved.nlargest(_MOST_PARAMETERS).index
    text = ", ".join(f"{name}={_brief(values[name])}" for name in moved.index if name in shown)
    return text + (f" and {len(moved) - len(shown):,} more" if len(moved) > len(shown) else "")


def _brief(value: float) -> str:
    return compact(float(f"{value:.4g}"))
