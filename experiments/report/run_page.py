"""The report of one run. To add a section, write a function of the run and list it in SECTIONS."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from hedgerow.framework import Point

from ..formatting import amount, capital, count, point_label, share, spoken, with_unit
from ..run_folder import WORKBOOK
from .answer import answer
from .blocks import Block, Download, Figure, Page, Section, Table, Text
from .figures.front import front_figure
from .figures.outcomes import spread_figure
from .figures.sets import set_figure
from .figures.tree import tree_figure
from .prices_section import prices_section
from .saved import Run

_MOST_ROWS = 300  # of a table in the page; its file has them all


def run_page(run: Run) -> Page:
    title = "A protected plan" if run.protected else "A plan without protection"
    subtitle = f"Status: {spoken(run.result.status)}"
    if run.result.measures:
        title = f"A plan for the {next(iter(run.result.measures.values()))}"
    if run.plugins:
        subtitle = f"Uncertainty set: {spoken(run.plugins['uncertainty'])} · {subtitle}"
    return Page(
        title if run.result.points else "No plan was found",
        subtitle,
        [section(run) for section in SECTIONS],
    )


def plan_blocks(run: Run) -> list[Block | None]:
    """What the problem's plugin shows of the plan."""
    view = run.result.view
    figures = [
        Figure(title, figure.get("data", []), figure.get("layout", {}), figure.get("caption", ""))
        for title, figure in view.figures.items()
    ]
    tables = [
        frame_table(capital(spoken(name)), table, "The workbook")
        for name, table in view.tables.items()
    ]
    download = Download("Download these tables as a workbook", WORKBOOK, run.workbook)
    return [*figures, *tables, download if view.tables else None]


def frame_table(title: str, frame: pd.DataFrame, source: str) -> Table | None:
    """A folded table of the first rows of `frame`. `source` is where a reader finds the rest."""
    if frame.empty:
        return None
    numeric = [kind.kind in "iuf" for kind in frame.dtypes]
    rows = [
        [
            "" if pd.isna(cell) is True else amount(cell) if number else str(cell)
            for cell, number in zip(row, numeric, strict=True)
        ]
        for row in frame.head(_MOST_ROWS).itertuples(index=False, name=None)
    ]
    caption = (
        f"The first {len(rows)} rows. {source} has them all." if len(rows) < len(frame) else ""
    )
    title = f"{title} ({count(len(frame), 'row')})"
    return Table(title, list(map(str, frame.columns)), rows, numeric, caption, folded=True)


def _answer(run: Run) -> Section:
    notes = [Text(note, "note", "Note.") for note in run.result.notes]
    return Section("The answer", [*answer(run), *notes])


def _gap(point: Point, status: str) -> str:
    if point.proven:
        return share(point.gap)
    return (
        f"{share(point.gap)}, with a heuristic tie-break" if status == "optimal" else "not proven"
    )


def _trade_off(run: Run) -> Section:
    result = run.result
    if len(result.points) < 2:
        return Section("The trade-off")
    rows = [
        [
            point_label(at, at == result.chosen),
            *map(amount, point.objectives.values()),
            _gap(point, result.status),
        ]
        for at, point in enumerate(result.points)
    ]
    header = ["plan", *(with_unit(each.name, each.unit) for each in result.objectives), "gap"]
    table = Table(
        f"All {len(rows):,} plans",
        header,
        rows,
        [at > 0 for at in range(len(header))],
        "The gap is the most by which the solver may have missed the best plan.",
        marked=result.chosen,
        folded=True,
    )
    tested = None
    if result.test_front is not None:
        kept = result.test_front.filter(regex=r"^(test_value\.|violation_rate$)").reset_index()
        tested = frame_table("The plans on the test samples", kept, "test_front.csv")
    return Section("The trade-off", [front_figure(result), table, tested])


def _plan(run: Run) -> Section:
    result, blocks = run.result, plan_blocks(run)
    if result.chosen is None:
        return Section("The plan")
    if len(rules := result.rules()):
        recourse = (
            "Some decisions depend on the uncertain parameters, and are shown at the set's centre. "
            "The affine rule of each is a constant, plus each coefficient times its parameter."
        )
        blocks = [Text(recourse), *blocks, frame_table("Rules", rules, "The run's folder")]
    if result.has_recourse:
        first = "These decisions are taken now. The others are recourse: they wait for the data."
        blocks = [Text(first), *blocks]
    if not result.view.tables:
        plan = result.plan()
        table = frame_table("Decisions other than 0", plan[plan != 0].reset_index(), "solution.csv")
        blocks.append(table and replace(table, folded=len(table.rows) > 20))
    return Section("The plan", [*blocks, tree_figure(result)])


def _outcomes(run: Run) -> Section:
    return Section("The outcomes", [spread_figure(run.result)])


def _protection(run: Run) -> Section:
    result, failures = run.result, None
    if result.evaluation and len(failed := result.evaluation.failures):
        rows = [
            [str(row), share(rate), amount(mean), amount(most)]
            for row, rate, mean, most in failed.head(10).itertuples(index=False, name=None)
        ]
        failures = Table(
            "Where the plan fails most often",
            ["constraint", "violation rate", "mean excess", "largest excess"],
            rows,
            [False, True, True, True],
            f"In all, {count(len(failed), 'constraint')} failed in some test sample. Each is "
            "named as in the model, and its excess is in its own units.",
        )
    return Section("The uncertainty", [set_figure(result), failures])


def _method(run: Run) -> Section:
    rows = []
    for kind, plugin in run.plugins.items():
        rows.append([kind, plugin])
        rows += [
            [f"{kind}.{key}", str(value)]
            for key, value in run.config.get(kind, {}).items()
            # A solver's own options may hold the key to its licence.
            if key != "_target_" and value is not None and not isinstance(value, dict)
        ]
    if run.result.has_recourse and run.result.method:
        rows.append(["the method that ran", run.result.method])
    rows += [[f"version of {name}", str(version)] for name, version in run.versions.items()]
    metrics = [[name, amount(value)] for name, value in run.result.metrics.items()]
    tables = [
        Table("Options", ["option", "value"], rows, [False, False], folded=True),
        Table("Metrics", ["metric", "value"], metrics, [False, True], folded=True),
    ]
    return Section("How it was made", [table for table in tables if table.rows])


SECTIONS: list[Callable[[Run], Section]] = [
    _answer,
    _trade_off,
    _plan,
    prices_section,
    _outcomes,
    _protection,
    _method,
]
