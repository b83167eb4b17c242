"""The rows of the benchmark, printed and saved as they come."""

import json
import os
import platform
import re
import threading
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean, median

_MEASURES = {"cpu": "CPU time", "wall": "wall time", "memory": "peak memory"}


@dataclass(frozen=True)
class Usage:
    """Seconds and bytes. None where a contender has no such figure."""

    cpu: float | None = None
    wall: float | None = None
    memory: float | None = None

    @staticmethod
    def median(runs: Sequence["Usage"]) -> "Usage":
        return Usage(*(median(getattr(run, name) for run in runs) for name in _MEASURES))


@dataclass(frozen=True)
class Target:
    """A ratio to reach in each of `measures`.

    With `less`, Hedgerow is to use at least `ratio` times less than the other contender. Without
    it, at most `ratio` times as much.
    """

    ratio: float
    measures: tuple[str, ...] = ("cpu",)
    less: bool = True

    def __str__(self) -> str:
        what = " and ".join(_MEASURES[name] for name in self.measures)
        return (
            f"{self.ratio:g}× less {what}" if self.less else f"at most {self.ratio:g}× the {what}"
        )


@dataclass(frozen=True)
class Row:
    """Hedgerow's usage beside another's. `errors` lists each way in which answers disagree."""

    work: str
    ours: Usage
    beside: str = ""
    theirs: Usage | None = None
    target: Target | None = None
    notes: Sequence[str] = ()
    errors: Sequence[str] = ()

    @property
    def less(self) -> bool:
        return self.target is None or self.target.less

    def ratio(self, measure: str) -> float | None:
        """Turned as the target is: theirs over ours where ours should be less."""
        ours, theirs = getattr(self.ours, measure), getattr(self.theirs, measure, None)
        if not (ours and theirs):
            return None
        return float(theirs / ours if self.less else ours / theirs)

    @property
    def result(self) -> str:
        if self.errors:
            return "ANSWERS DISAGREE"
        if self.target is None or self.theirs is None:
            return ""
        target, ratios = self.target.ratio, [self.ratio(name) for name in self.target.measures]
        met = all(ratio and (ratio >= target if self.less else ratio <= target) for ratio in ratios)
        return "met" if met else "missed"

    def cell(self, measure: str) -> str:
        ours, theirs = getattr(self.ours, measure), getattr(self.theirs, measure, None)
        if (ratio := self.ratio(measure)) is None:
            return "" if ours is None else _figure(ours, measure)
        figures = f"({_figure(ours, measure)} beside {_figure(theirs or 0, measure)})"
        if not self.less:
            return f"{ratio:.2f}× {figures}"
        return f"{ratio:.1f}× less {figures}" if ratio >= 1 else f"{1 / ratio:.1f}× more {figures}"


def geometric_means(work: str, rows: Sequence[Row], target: Target) -> Row:
    """Of the CPU times of each contender, over rows that all have both."""
    ours = Usage(geometric_mean(row.ours.cpu or 0 for row in rows))
    theirs = Usage(geometric_mean(row.theirs.cpu or 0 for row in rows if row.theirs))
    return Row(work, ours, rows[0].beside, theirs, target)


class Report:
    """Writes `report.md` and `rows.jsonl` in a new folder under `parent`."""

    def __init__(self, parent: Path, at_once: int) -> None:
        self.folder = parent / f"{datetime.now():%Y-%m-%d-%H-%M-%S-%f}"
        self.folder.mkdir(parents=True)
        self.has_errors = False
        self._lock = threading.Lock()
        header = ["work", "beside", *_MEASURES.values(), "target", "result", "notes"]
        self._write(
            f"{_hardware()}\n"
            f"Single-threaded cases run up to {at_once} at a time, each on a core of its own. CPU "
            "time includes child processes. Hedgerow's figure stands first.\n\n"
            f"{_line(header)}\n{_line(['---'] * len(header))}"
        )

    def add(self, row: Row) -> None:
        compared = row.theirs is not None
        cells = [row.work, row.beside if compared else "", *map(row.cell, _MEASURES)]
        cells += [str(row.target or "") if compared else "", row.result]
        record = asdict(row) | {"ratios": {name: row.ratio(name) for name in _MEASURES}}
        with self._lock:
            self.has_errors |= bool(row.errors)
            self._write(_line([*cells, " ".join([*row.errors, *row.notes])]))
            with (self.folder / "rows.jsonl").open("a") as rows:
                print(json.dumps(record | {"result": row.result}), file=rows)

    def fail(self, case: str, cause: str) -> None:
        with self._lock:
            self.has_errors = True
            self._write(f"\n{case} FAILED: {cause}\n")

    def _write(self, text: str) -> None:
        print(text, flush=True)
        with (self.folder / "report.md").open("a", encoding="utf-8") as report:
            print(text, file=report)


def _line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _figure(value: float, measure: str) -> str:
    value, unit = (value / 1e6, "MB") if measure == "memory" else (value, "s")
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"


def _hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", cpuinfo.read_text() if cpuinfo.exists() else "")
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    versions = ", ".join(f"{name} {version(name)}" for name in ("hedgerow", "highspy", "pyomo"))
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB, "
        f"{platform.system()}; Python {platform.python_version()}, {versions}. "
        f"Load average at the start: {os.getloadavg()[0]:.1f}."
    )
