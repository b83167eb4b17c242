"""The report of a backtest: how often its plans failed, when, and what their protection cost."""

from typing import Any

import numpy as np
import pandas as pd

from hedgerow.framework import BacktestResult
from hedgerow.framework.result.backtest import SEASONS

from ..formatting import amount, count, judged_by, rounded, share, with_unit
from .blocks import Block, Figure, Page, Section, Table, Text, Tiles
from .figures.style import BLACK, BLUE, GREY, RED, Trace, axis, look
from .group import Group

_MOST_FAILURES = 200  # that are listed; backtest.csv has them all
_FIRST_VIEW = 180  # the latest decisions, where a figure opens
_BAND = "rgba(0, 114, 178, 0.18)"
_EVIDENCE = (
    "Each plan was made from earlier rows alone. Rows in time depend on each other, so this record "
    "is evidence, and no guarantee."
)
_REGRET = (
    "Regret is how much worse the mean is than with hindsight, which knows each row in advance."
)


def backtest_page(result: BacktestResult) -> Page:
    return Page(
        "How would these plans have fared?",
        f"A backtest · Status: {result.status}",
        [
            Section("The answer", _answer(result)),
            Section("By season and year", [_rates_figure(result), _summary_table(result)]),
            Section("Each forecast and its set", _series_figures(result)),
            Section("The failures", [_failures_table(result)]),
        ],
    )


def backtest_sections(group: Group) -> list[Section]:
    """For a sweep: its backtests side by side, and then each in short."""
    jobs = [(group.label(entry), entry.backtest) for entry in group.entries if entry.backtest]
    if not jobs:
        return []
    title = group.title if group.entries[0].group else "The backtests"
    return [
        Section(title, [Text(_EVIDENCE), _comparison_table(jobs), _comparison_figure(jobs)]),
        *(
            Section(
                f"Backtest of {label}",
                [Text(_verdict(result), "lead"), *_notes(result), *_series_figures(result)[:1]],
            )
            for label, result in jobs
        ),
    ]


def _answer(result: BacktestResult) -> list[Block | None]:
    metrics = result.metrics
    tiles = [
        (share(metrics["violation_rate"]), "violation rate"),
        (share(metrics["violation_rate.worst_season"]), "in the worst season"),
    ]
    for objective in result.objectives:
        if (regret := metrics.get(f"regret.{objective.name}")) is not None:
            tiles.append((share(regret), f"regret in {objective.name}"))
    return [Text(_verdict(result), "lead"), Tiles(tiles), Text(_EVIDENCE), *_notes(result)]


def _notes(result: BacktestResult) -> list[Block | None]:
    notes = [Text(note, "note", "Note.") for note in result.notes]
    return [Text(result.message, "warning") if result.message else None, *notes]


def _verdict(result: BacktestResult) -> str:
    metrics, periods = result.metrics, result.periods
    first, last = (f"{date:%Y-%m-%d}" for date in periods["date"].iloc[[0, -1]])
    aim = f" The aim was at most {100 * result.risk:g}%." if result.risk else ""
    sentences = [
        f"Of {count(len(periods), 'decision')} from {first} to {last}, "
        f"{periods['failed'].sum():,} failed ({share(metrics['violation_rate'])}).{aim}"
    ]
    for objective in result.objectives:
        mean, best = (metrics.get(f"{key}.{objective.name}") for key in ("test_mean", "hindsight"))
        if mean is not None and best is not None:
            value = f"{rounded(mean)} {objective.unit}".strip()
            sentences.append(
                f"On average {objective.name} came to {value}, against {rounded(best)} with "
                "hindsight."
            )
    return " ".join([*sentences, judged_by(result.measures)]).strip()


def _summary_table(result: BacktestResult) -> Table:
    header = ["period", "decisions", "failed", "violation rate"]
    for each in result.objectives:
        header += [f"mean {with_unit(each.name, each.unit)}", "with hindsight", "regret"]
    shown = [amount, amount, share, *[amount, amount, share] * len(result.objectives)]
    rows = [
        [period, *(show(figure) for show, figure in zip(shown, figures, strict=True))]
        for period, *figures in result.summary.itertuples(index=False, name=None)
    ]
    caption = f"A season is pooled over the years. {_REGRET}"
    return Table("Each season and year", header, rows, [False, *[True] * len(shown)], caption, 0)


def _rates_figure(result: BacktestResult) -> Figure:
    summary = result.summary.iloc[1:]
    seasons = summary["period"].isin(SEASONS)
    data: list[Trace] = [
        {"type": "bar", "name": name, "marker": {"color": colour}}
        | {"x": part["period"].tolist(), "y": part["violation_rate"].tolist()}
        for name, part, colour in (
            ("season", summary[seasons], BLUE),
            ("year", summary[~seasons], GREY),
        )
    ]
    layout = {
        "xaxis": axis("", type="category"),
        "yaxis": axis("violation rate", tickformat="~%", rangemode="tozero"),
        "height": 320,
    }
    return Figure("When the plans fail", data, layout | _aim_line({result.risk}, "y"))


def _aim_line(risks: set[float | None], along: str) -> dict[str, Any]:
    across = "x" if along == "y" else "y"
    line = {"type": "line", f"{across}ref": "paper", f"{across}0": 0, f"{across}1": 1}
    line |= {"line": {"color": BLACK, "dash": "dot", "width": 1}}
    line |= {"showlegend": True}
    return {
        "shapes": [
            line | {f"{along}0": risk, f"{along}1": risk, "name": f"aim of {100 * risk:g}%"}
            for risk in sorted(filter(None, risks))
        ]
    }


def _series_figures(result: BacktestResult) -> list[Block | None]:
    failed = result.periods["failed"].to_numpy() > 0
    return [
        _series_figure(str(name), own, failed)
        for name, own in result.forecasts.groupby("series", sort=False)
    ]


def _series_figure(name: str, own: pd.DataFrame, failed: Any) -> Figure:
    dates = np.array([f"{date:%Y-%m-%d %H:%M}".removesuffix(" 00:00") for date in own["date"]])
    observed, forecast = own["observed"].to_numpy(), own["forecast"].to_numpy()
    low, high = (own[end].fillna(own["forecast"]).to_numpy() for end in ("low", "high"))
    outside = ((own["observed"] < own["low"]) | (own["observed"] > own["high"])).to_numpy()

    def line(label: str, values: Any, **style: Any) -> Trace:
        points = [None if np.isnan(value) else float(f"{value:.6g}") for value in values]
        return {"name": label, "x": dates.tolist(), "y": points, "mode": "lines"} | style

    def marks(label: str, chosen: Any, **marker: Any) -> Trace:
        points = {"x": dates[chosen].tolist(), "y": observed[chosen].tolist()}
        return {"name": label, "mode": "markers", "marker": marker} | points

    edge = {"line": {"width": 0, "shape": "hvh"}, "legendgroup": "set"}
    data = [
        line("set", low, showlegend=False, **edge),
        line("set", high, fill="tonexty", fillcolor=_BAND, **edge),
        line("forecast", forecast, line={"color": BLUE, "width": 1, "shape": "hvh"}),
        marks("observed", ~failed, color=BLACK, size=4),
        marks("failed, outside the set here", failed & outside, color=RED, size=9, symbol="x"),
        marks(
            "failed, inside the set here",
            failed & ~outside,
            color=RED,
            size=6,
            symbol="circle-open",
        ),
    ]
    shown = slice(-_FIRST_VIEW, None)
    # A set may reach very far on a side that harms no plan.
    least, most = observed[shown].min(), observed[shown].max()
    reach = np.clip([low[shown], high[shown]], 2 * least - most, 2 * most - least)
    least, most = np.nanmin(reach, initial=least), np.nanmax(reach, initial=most)
    margin = 0.04 * (most - least) or 1.0
    layout = {
        "xaxis": axis("", type="date", range=[dates[shown][0], dates[-1]]),
        "yaxis": axis(name, range=[float(least - margin), float(most + margin)]),
        "height": 340,
    }
    caption = []
    if own["low"].isna().all() != own["high"].isna().all():
        caption.append("The set is drawn on the side that harms the plan.")
    if len(own) > _FIRST_VIEW:
        caption.append(f"These are the last {_FIRST_VIEW} decisions. Double-click to see them all.")
    return Figure(f"{name} over time", data, layout, " ".join(caption))


def _failures_table(result: BacktestResult) -> Table | None:
    failures = result.periods[result.periods["failed"] > 0]
    rows = [
        [str(date).removesuffix(" 00:00:00"), row or f"no plan ({status})"]
        for date, row, status in failures[["date", "worst_row", "status"]].to_numpy()
    ][-_MOST_FAILURES:]
    caption = f"These are the last {len(rows)}. backtest.csv has them all."
    caption *= len(rows) < len(failures)
    header = ["date", "the row with the largest excess"]
    table = Table("Each decision that failed", header, rows, [False] * 2, caption, folded=True)
    return table if rows else None


def _comparison_table(jobs: list[tuple[str, BacktestResult]]) -> Table:
    columns = [
        ("decisions", "decisions", amount),
        ("with no plan", "decisions_without_plan", amount),
        ("violation rate", "violation_rate", share),
        ("worst season", "violation_rate.worst_season", share),
        ("worst year", "violation_rate.worst_year", share),
    ]
    for each in {each.name: each for _, result in jobs for each in result.objectives}.values():
        columns.append(
            (f"mean {with_unit(each.name, each.unit)}", f"test_mean.{each.name}", amount)
        )
        columns.append(("regret", f"regret.{each.name}", share))
    rows = []
    for label, result in jobs:
        metrics = result.metrics
        rows.append([label, *(show(metrics.get(key)) for _, key, show in columns)])
    header = ["job", *(title for title, *_ in columns)]
    return Table("Each backtest", header, rows, [False, *[True] * len(columns)], _REGRET)


def _comparison_figure(jobs: list[tuple[str, BacktestResult]]) -> Figure | None:
    name = jobs[0][1].objectives[0].name
    data: list[Trace] = []
    for at, (label, result) in enumerate(jobs):
        metrics = result.metrics
        if (regret := metrics.get(f"regret.{name}")) is not None:
            rate = metrics["violation_rate"]
            worst = [metrics["violation_rate.worst_season"] - rate]
            bar = {"array": worst, "arrayminus": [0], "symmetric": False, "thickness": 1}
            point = {"name": label, "x": [rate], "y": [regret], "mode": "markers"}
            data.append(point | {"marker": look(at) | {"size": 11}, "error_x": bar})
    layout = {
        "xaxis": axis("violation rate", tickformat="~%", rangemode="tozero"),
        "yaxis": axis(f"regret in {name}", tickformat="~%", rangemode="tozero"),
        "height": 380,
    }
    layout |= _aim_line({result.risk for _, result in jobs}, "x")
    caption = "The lower left is best. Each bar reaches the rate of the worst season."
    figure = Figure("What each backtest cost, and how often it failed", data, layout, caption)
    return figure if len(data) > 1 else None
