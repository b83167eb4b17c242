"""How the plans of a backtest fared: by season and year for one job, or several side by side."""

from collections.abc import Sequence

from hedgerow.framework import BacktestResult

from ..formatting import compact, judged_by, share, with_unit
from ..job import Job, Outcome
from .table import Row, paragraph, table


def by_period(outcome: Outcome) -> str:
    result = BacktestResult.open(outcome.folder or "")
    headers = [["decisions"], ["failed"], ["violation", "rate"]]
    for each in result.objectives:
        name = with_unit(each.name, each.unit)
        headers += [["mean", name], ["with", "hindsight"], ["regret"]]
    shown = [compact, compact, share, *[compact, compact, share] * len(result.objectives)]
    rows: list[Row] = [
        [period, *(show(figure) for show, figure in zip(shown, figures, strict=True))]
        for period, *figures in result.summary.itertuples(index=False, name=None)
    ]
    first, last = (f"{date:%Y-%m-%d}" for date in result.periods["date"].iloc[[0, -1]])
    aim = f", at a risk of {100 * result.risk:g}%" if result.risk else ""
    parts = [f"Backtest from {first} to {last}{aim}", table(headers, rows)]
    return "\n\n".join(filter(None, [*parts, paragraph(judged_by(result.measures))]))


def side_by_side(jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> str:
    """A line for each job."""
    objectives = {o["name"]: o["unit"] for outcome in outcomes for o in outcome.objectives}
    columns = [
        (["violation", "rate"], "violation_rate", share),
        (["worst", "season"], "violation_rate.worst_season", share),
        (["no", "plan"], "decisions_without_plan", compact),
    ]
    for name, unit in objectives.items():
        columns.append((["mean", with_unit(name, unit)], f"test_mean.{name}", compact))
        columns.append((["regret"], f"regret.{name}", share))
    rows = [
        [" ".join(job.label()), *(show(outcome.metrics.get(key)) for _, key, show in columns)]
        for job, outcome in zip(jobs, outcomes, strict=True)
    ]
    return f"Backtest\n{table([header for header, *_ in columns], rows)}"
