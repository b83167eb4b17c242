"""The saved runs and sweeps that a report shows. Nothing that their files name is run."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from hedgerow.framework import BacktestResult, Result, RollingResult, SweepResult
from hedgerow.framework.comparison.front_quality import HYPERVOLUME, IGD_PLUS
from hedgerow.framework.comparison.records import JobRecord, Key
from hedgerow.framework.result import storage
from hedgerow.framework.result.files import from_text, workbook_bytes

from ..formatting import chance_levels
from ..job import REPLICATE_OVER
from ..run_folder import BACKTEST, COMPARISON, FRONT, ROLLING, SWEEP, read_run
from ..sweep_folder import Sweep

_NEEDED = ("job", "name", "group", "uncertainty", "status", "folder", "message")
_JOINT = ("conservatism_reduction.", HYPERVOLUME, IGD_PLUS)  # a job does not know these by itself


@dataclass
class Run:
    """A saved result. One that was saved from Python has only the first two fields."""

    folder: Path
    result: Result
    plugins: dict[str, str] = field(default_factory=dict)  # the name of each kind's plugin
    config: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, Any] = field(default_factory=dict)
    guarantee: dict[str, float] = field(default_factory=dict)  # risk and confidence, if calibrated

    @property
    def protected(self) -> bool:
        """Whether the plan takes account of the uncertainty, by its set or by its samples."""
        uses_samples = bool(self.result.measures or chance_levels(self.result.metrics))
        return not self.result.uncertainty.canonical.is_point or uses_samples

    @cached_property
    def workbook(self) -> bytes:
        """The plan's tables, or nothing where it has none."""
        tables = self.result.view.tables
        return workbook_bytes(tables) if tables else b""


@dataclass
class Entry:
    """A row of the comparison, with the job's result where it has one."""

    name: str
    group: str
    title: str  # of the group
    options: dict[str, str]  # the plugins, and every option that varies in the sweep
    status: str
    message: str
    metrics: dict[str, float]
    place: str  # its folder, from that of the sweep
    run: Run | None
    rolling: RollingResult | None  # in place of a run
    backtest: BacktestResult | None = None  # likewise

    @property
    def result(self) -> Result | None:
        return self.run.result if self.run else None

    @property
    def problem(self) -> Key:
        return JobRecord(self.name, self.options, self.status).problem()

    @property
    def solved(self) -> Run | None:
        """The run, if it has a plan."""
        return self.run if self.run and self.run.result.points else None


def open_run(folder: Path) -> Run:
    run = Run(folder, Result.open(folder))
    with storage.reading(folder / FRONT):
        _check_numbers(run.result)
    if (folder / "job.json").exists():
        job, outcome = read_run(folder)
        run.plugins, run.config = job.plugins, job.config
        run.versions = outcome.provenance["versions"]
        run.guarantee = outcome.guarantee if run.protected and run.result.independent else {}
    return run


def open_sweep(folder: Path) -> list[Entry]:
    with storage.reading(folder / COMPARISON):
        rows = list(_rows(folder / COMPARISON))
        if not rows:
            raise ValueError("it has no jobs")
        return [_entry(folder, row) for row in rows]


def compare_entries(folder: Path, entries: list[Entry]) -> SweepResult:
    """The statistics of a sweep. Its record has every option, and the table those that vary."""
    options: list[dict[str, Any]] = [entry.options for entry in entries]
    replicate_over = []
    if (folder / SWEEP).exists():
        sweep = Sweep.open(folder)
        if COMPARISON in sweep.files and len(sweep.jobs) == len(entries):
            options = [job.options() for job in sweep.jobs]
            replicate_over = sweep.jobs[0].config.get(REPLICATE_OVER, [])
    records = [
        JobRecord(e.name, own, e.status, e.message, e.metrics, e.result, e.group)
        for e, own in zip(entries, options, strict=True)
    ]
    return SweepResult(records, replicate_over)


def _check_numbers(result: Result) -> None:
    """No checksum covers the summary, and `Result.open` takes these figures as they stand."""
    numbers = [point.gap or 0.0 for point in result.points]
    if result.evaluation:
        numbers += result.evaluation.metrics.values()
    if not all(isinstance(number, int | float) for number in numbers):
        raise ValueError("a gap or a rate is not a number")


def _rows(path: Path) -> Iterator[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as stream:
        reader = csv.reader(stream, strict=True)
        header = [from_text(name) for name in next(reader, [])]
        if missing := [name for name in _NEEDED if name not in header]:
            raise ValueError(f"it lacks the column {missing[0]}")
        for cells in filter(None, reader):
            if len(cells) != len(header):
                raise ValueError(
                    f"line {reader.line_num} has {len(cells)} cells for {len(header)} columns"
                )
            yield dict(zip(header, map(from_text, cells), strict=True))


def _entry(folder: Path, row: dict[str, str]) -> Entry:
    run = rolling = backtest = None
    if row["folder"] and (folder / row["folder"] / ROLLING).exists():
        rolling = RollingResult.open(folder / row["folder"])
    elif row["folder"] and (folder / row["folder"] / BACKTEST).exists():
        backtest = BacktestResult.open(folder / row["folder"])
    elif row["folder"]:
        run = open_run(folder / row["folder"])
    result = run.result if run else rolling or backtest
    metrics = dict(result.metrics) if result else {}
    for key, cell in row.items():
        if cell and key.startswith(_JOINT):
            metrics[key] = float(cell)
    described = list(row)[: list(row).index("status")]
    options = {
        key: row[key] for key in described if key not in ("job", "name", "group", "group_title")
    }
    return Entry(
        name=row["name"],
        group=row["group"],
        title=row.get("group_title", ""),
        options=options,
        status=row["status"],
        message=row["message"],
        metrics={key: value for key, value in metrics.items() if value is not None},
        place=row["folder"],
        run=run,
        rolling=rolling,
        backtest=backtest,
    )
