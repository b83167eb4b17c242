"""The files of a run, in format 1.

`result.json` holds the summary, and the SHA-256 of each file that is read back with it: `set.json`,
`plans.npz` and `view.json`. The CSV files are for people, and are never read back.
"""

import hashlib
import io
import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from ..compiler.model import Objective
from ..errors import DataError
from ..evaluation.samples import Evaluation
from . import encoding
from .files import csv_bytes, write_together
from .result import Point, Result

FORMAT = 1
_DATA = ("set.json", "plans.npz", "view.json")


def save(result: Result, folder: Path, extra: Mapping[str, bytes]) -> None:
    data = {
        "set.json": _json(encoding.set_to_json(result.uncertainty, result.samples)),
        "plans.npz": encoding.plans_to_bytes(result._plans),
        "view.json": _json(encoding.view_to_json(result.view)),
    }
    evaluation = result.evaluation and vars(result.evaluation) | {
        "failures": encoding.table_to_json(result.evaluation.failures)
    }
    tables = {name: csv_bytes(table) for name, table in _tables(result).items()}
    summary = {
        "format": FORMAT,
        "status": result.status,
        "message": result.message,
        "objectives": [
            {key: value for key, value in asdict(objective).items() if value}
            for objective in result.objectives
        ],
        "points": [asdict(point) for point in result.points],
        "chosen": result.chosen,
        "metrics": result.metrics,
        "notes": result.notes,
        "interrupted": result.interrupted,
        "evaluation": evaluation,
        "tables": list(tables),
        "sha256": {name: hashlib.sha256(content).hexdigest() for name, content in data.items()},
    }
    outdated = _earlier_tables(folder) - set(tables)
    try:
        write_together(folder, {**data, **tables, **extra, "result.json": _json(summary, indent=1)})
        for name in outdated:
            (folder / name).unlink()
    except OSError as error:
        raise DataError(
            f"The result cannot be saved in {folder}: {error.strerror}. Free some space there, or "
            "choose a folder that can be written."
        ) from None


def _tables(result: Result) -> dict[str, pd.DataFrame]:
    tables = {"front.csv": result.front.reset_index(allow_duplicates=True)}
    if result.chosen is not None:
        plan = result.plan()
        tables["solution.csv"] = plan[plan != 0].reset_index()
        if len(scenarios := result.worst_scenarios()):
            tables["worst_scenarios.csv"] = scenarios.reset_index(allow_duplicates=True)
    if result.evaluation:
        tables["failures.csv"] = result.evaluation.failures
    return tables | {
        f"plan/{Path(name).name}.csv": table for name, table in result.view.tables.items()
    }


def _earlier_tables(folder: Path) -> set[str]:
    """The tables of the result that is about to be replaced. No other file is ever removed."""
    try:
        listed = set(json.loads((folder / "result.json").read_bytes())["tables"])
    except (OSError, ValueError, KeyError, TypeError):
        return set()
    present = [*folder.glob("*.csv"), *folder.glob("plan/*.csv")]
    return listed & {path.relative_to(folder).as_posix() for path in present}


def _json(content: Any, indent: int | None = None) -> bytes:
    return json.dumps(
        encoding.plain(content), indent=indent, ensure_ascii=False, allow_nan=False
    ).encode()


def load(folder: Path) -> Result:
    path = folder / "result.json"

    def checked(name: str) -> bytes:
        nonlocal path
        expected, path = digests[name], folder / name
        content = path.read_bytes()
        if hashlib.sha256(content).hexdigest() != expected:
            raise ValueError("its content is not what result.json recorded")
        return content

    try:
        summary = json.loads(path.read_bytes())
        if summary["format"] > FORMAT:
            raise DataError(
                f"{path} has format {summary['format']}, and this version of Hedgerow reads up to "
                f"{FORMAT}. Upgrade Hedgerow."
            )
        fields, digests = (
            _summary_fields(summary),
            {name: summary["sha256"][name] for name in _DATA},
        )
        uncertainty, samples = encoding.set_from_json(json.loads(checked("set.json")))
        plans = encoding.plans_from_stream(io.BytesIO(checked("plans.npz")))
        view = encoding.view_from_json(json.loads(checked("view.json")))
        if len(plans.exposures) != len(fields["points"]):
            path = folder / "result.json"
            raise ValueError("its points are not those of plans.npz")
    except DataError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        raise DataError(
            f"{path} does not exist. Give the folder of a finished run, with all its files."
        ) from None
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise DataError(f"{path} is damaged: {cause}. Restore it, or solve again.") from None
    return Result(**fields, uncertainty=uncertainty, samples=samples, view=view, _plans=plans)


def _summary_fields(summary: dict[str, Any]) -> dict[str, Any]:
    names = "status", "message", "chosen", "metrics", "notes", "interrupted"
    points = [Point(**point) for point in summary["points"]]
    if summary["chosen"] not in (range(len(points)) or [None]):
        raise ValueError("`chosen` is none of its points")
    if stored := summary["evaluation"]:
        stored = Evaluation(**stored | {"failures": encoding.table_from_json(stored["failures"])})
    return {name: summary[name] for name in names} | {
        "objectives": tuple(Objective(**objective) for objective in summary["objectives"]),
        "points": points,
        "evaluation": stored,
    }
