"""Reading the folder of a run or a sweep. Its files are data: nothing that they name is run."""

import csv
import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from hedgerow.framework import DataError, HedgerowError, Result, RollingResult, registry
from hedgerow.framework.result.files import from_text, workbook_bytes

SUMMARY, ROLLING, COMPARISON = "result.json", "rolling.json", "comparison.csv"
_NEEDED = ("job", "name", "group", "uncertainty", "status", "folder", "message")
_DIVIDED = "conservatism_reduction."  # the one kind of metric that a job does not know by itself


@dataclass
class Run:
    """A saved result. One that was saved from Python has no config and no versions."""

    folder: Path
    result: Result
    config: dict[str, dict[str, Any]]  # the options of each kind of plugin
    versions: dict[str, Any]

    def plugin(self, kind: str) -> str:
        """The plugin's name, such as `cutting_planes`, or nothing where it is unknown."""
        name = str(self.config.get(kind, {}).get("_target_", "")).rpartition(".")[2]
        return re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower()

    @property
    def protected(self) -> bool:
        return not self.result.uncertainty.canonical.is_point

    @cached_property
    def guarantee(self) -> tuple[float, float] | None:
        """The risk and the confidence that the set was sized for, if it was."""
        options = self.config.get("uncertainty", {})
        risk, confidence = options.get("risk"), options.get("confidence")
        if not self.protected or options.get("scale") is not None:
            return None
        if risk is None:
            with suppress(HedgerowError):  # the plugin need not be installed here
                risk = registry.load("uncertainty", self.plugin("uncertainty")).default_risk
        if isinstance(risk, float) and isinstance(confidence, float):
            return risk, confidence
        return None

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

    @property
    def solved(self) -> Run | None:
        """The run, if it has a plan."""
        return self.run if self.run and self.run.result.points else None


def open_run(folder: Path) -> Run:
    result = Result.open(folder)
    _check(result, folder / SUMMARY)
    config = _mappings(folder / "config.yaml", yaml.safe_load)
    versions = _mappings(folder / "provenance.json", json.loads).get("versions", {})
    return Run(folder, result, config, versions)


def open_sweep(folder: Path) -> list[Entry]:
    path = folder / COMPARISON
    try:
        rows = list(_rows(path))
        if not rows:
            raise ValueError("it has no jobs")
        return [_entry(folder, row) for row in rows]
    except DataError:
        raise
    except (OSError, ValueError, csv.Error) as error:
        raise _damaged(path, error, "run the sweep again into this folder") from None


def _check(result: Result, path: Path) -> None:
    """No checksum covers the summary itself, so an edit may have left anything in it."""
    try:
        names = [objective.name for objective in result.objectives]
        numbers = [point.objectives[name] for point in result.points for name in names]
        numbers += [value for value in result.metrics.values() if value is not None]
        numbers += [point.gap or 0.0 for point in result.points]
        numbers += result.evaluation.metrics.values() if result.evaluation else []
        if not all(isinstance(number, int | float) for number in numbers):
            raise ValueError("it has something else where a number belongs")
        texts = [result.status, result.message, *names, *result.notes]
        if not names or not all(isinstance(text, str) for text in texts):
            raise ValueError("it lacks its status, its objectives' names or its notes")
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise _damaged(path, error, "solve again") from None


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
    run = rolling = None
    if row["folder"] and (folder / row["folder"] / ROLLING).exists():
        rolling = RollingResult.open(folder / row["folder"])
    elif row["folder"]:
        run = open_run(folder / row["folder"])
    metrics = dict(run.result.metrics) if run else {}
    metrics |= {key: float(cell) for key, cell in row.items() if cell and key.startswith(_DIVIDED)}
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
    )


def _mappings(path: Path, parse: Callable[[str], Any]) -> dict[str, dict[str, Any]]:
    """Those entries of a file that are mappings themselves. The file may be absent."""
    try:
        content = parse(path.read_text(encoding="utf-8"))
        if not isinstance(content, dict):
            raise ValueError("it holds no mapping")
    except FileNotFoundError:
        return {}
    except (OSError, ValueError, yaml.YAMLError) as error:
        raise _damaged(path, error, "solve again") from None
    return {key: value for key, value in content.items() if isinstance(value, dict)}


def _damaged(path: Path, error: Exception, remedy: str) -> DataError:
    cause = f"it lacks {error}" if isinstance(error, KeyError) else " ".join(str(error).split())
    return DataError(f"{path} is damaged: {cause}. Restore it, or {remedy}.")
