"""The files of a run, in any of its formats.

`result.json` holds the summary, and the SHA-256 of each file that is read back with it: `set.json`,
`plans.npz`, `view.json` and any `evaluation.npz` and `prices.npz`. The CSV files are for people,
and are never read back.

Format 2 adds a finite set, a recourse, and objectives that are no worst case. Format 3 adds the
stage of each variable, the recourse that was solved, chance constraints, regrets, binary
parameters, and the numbers of a model that was built in each scenario. A result is written in the
earliest format that holds it, so that as many releases as possible can open it.
"""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..errors import DataError
from ..model.uncertain_model import Objective
from ..simulate.out_of_sample import Evaluation, outcome_table
from ..uncertainty.risk_measure import WORST_CASE
from . import encoding
from .encoding import json_bytes, stored_fields
from .files import csv_bytes, write_together
from .plan_encoding import (
    arrays_from_bytes,
    arrays_to_bytes,
    needs_format_3,
    plans_from_bytes,
    plans_to_bytes,
)
from .price_encoding import prices_from_bytes, prices_to_bytes
from .record import Point, Record

Part = TypeVar("Part")

FORMAT = 1
NEWEST_FORMAT = 3
_DATA = ("set.json", "plans.npz", "view.json")
_OUTCOMES, _PRICES = "evaluation.npz", "prices.npz"
OBJECTIVE = ("name", "sense", "unit")
_POINT = ("objectives", "gap", "worst_case_violation", "proven")
_EVALUATION = ("samples", "violation_rate", "violation_rate_upper", "coverage")


def save(
    result: Record, folder: Path, for_people: Mapping[str, pd.DataFrame], extra: Mapping[str, bytes]
) -> None:
    data = {
        "set.json": json_bytes(encoding.set_to_json(result.uncertainty, result.samples)),
        "plans.npz": plans_to_bytes(result._plans),
        "view.json": json_bytes(encoding.view_to_json(result.view)),
    }
    if result.evaluation and len(outcomes := result.evaluation.outcomes):
        data[_OUTCOMES] = arrays_to_bytes({"outcomes": outcomes.to_numpy(dtype=float)})
    if result._prices:
        data[_PRICES] = prices_to_bytes(result._prices)
    evaluation = result.evaluation and {
        **stored_fields(result.evaluation, *_EVALUATION),
        "failures": encoding.table_to_json(result.evaluation.failures),
    }
    tables = {name: csv_bytes(table) for name, table in for_people.items()}
    summary = {
        "format": _format_of(result),
        "status": result.status,
        "message": result.message,
        "objectives": [
            {key: value for key, value in stored_fields(objective, *OBJECTIVE).items() if value}
            for objective in result.objectives
        ],
        "points": [stored_fields(point, *_POINT) for point in result.points],
        "chosen": result.chosen,
        "metrics": result.metrics,
        "notes": result.notes,
        "interrupted": result.interrupted,
        "method": result.method,
        "evaluation": evaluation,
        "percentiles": result.evaluation and encoding.table_to_json(result.evaluation.percentiles),
        "tables": list(tables),
        "sha256": {name: hashlib.sha256(content).hexdigest() for name, content in data.items()},
    }
    if result.evaluation:
        summary["test_tail"] = result.evaluation.tail
    if result.test_front is not None:
        summary["test_front"] = encoding.table_to_json(result.test_front)
    if result.forecast is not None:
        summary["forecast"] = encoding.table_to_json(result.forecast)
    outdated = _earlier_tables(folder) - {*tables, *data}
    with saving(folder):
        write_together(folder, {**data, **tables, **extra, "result.json": json_bytes(summary, 1)})
        for name in outdated:
            (folder / name).unlink()


def _format_of(result: Record) -> int:
    plans, is_finite = result._plans, result.uncertainty.shape.points is not None
    if needs_format_3(plans, result.uncertainty) or plans.built:
        return 3
    return 2 if is_finite or set(plans.measures) - {WORST_CASE} else 1


def _earlier_tables(folder: Path) -> set[str]:
    """The tables of the result that is about to be replaced. No other file is ever removed."""
    try:
        summary = json.loads((folder / "result.json").read_bytes())
        listed = {*summary["tables"], *summary["sha256"]}
    except (OSError, ValueError, KeyError, TypeError):
        return set()
    patterns = "*.csv", "plan/*.csv", _OUTCOMES, _PRICES
    present = [path for pattern in patterns for path in folder.glob(pattern)]
    return listed & {path.relative_to(folder).as_posix() for path in present}


def load(folder: Path) -> Record:
    def part(name: str, decode: Callable[[bytes], Part]) -> Part:
        with reading(folder / name):
            content = (folder / name).read_bytes()
            if hashlib.sha256(content).hexdigest() != digests[name]:
                raise ValueError("its content is not what result.json recorded")
            return decode(content)

    with reading(path := folder / "result.json"):
        summary = json.loads(path.read_bytes())
        check_format(path, summary["format"])
        fields = _summary_fields(summary)
        digests = {name: summary["sha256"][name] for name in _DATA} | summary["sha256"]
        uncertainty, samples = part("set.json", lambda raw: encoding.set_from_json(json.loads(raw)))
        objectives, points = fields["objectives"], fields["points"]
        values = np.array([list(point.objectives.values()) for point in points], dtype=float)
        reported = values.reshape(len(points), len(objectives)) * [each.sign for each in objectives]
        plans = part(
            "plans.npz", lambda raw: plans_from_bytes(raw, uncertainty, objectives, reported)
        )
        view = part("view.json", lambda raw: encoding.view_from_json(json.loads(raw)))
        if _OUTCOMES in digests:
            rows = part(_OUTCOMES, lambda raw: arrays_from_bytes(raw)["outcomes"])
            outcomes = outcome_table([each.name for each in objectives], rows)
            fields["evaluation"] = replace(fields["evaluation"], outcomes=outcomes)
        if _PRICES in digests:
            fields["_prices"] = part(_PRICES, prices_from_bytes)
    return Record(**fields, uncertainty=uncertainty, samples=samples, view=view, _plans=plans)


def check_format(path: Path, number: int) -> None:
    if number > NEWEST_FORMAT:
        raise DataError(
            f"{path} has format {number}, and this version of Hedgerow reads up to "
            f"{NEWEST_FORMAT}. Upgrade Hedgerow."
        )


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn any error in decoding a saved file into one error that names it."""
    try:
        yield
    except DataError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        raise DataError(
            f"{path} does not exist. Give the folder of a finished run, with all its files."
        ) from None
    except OSError as error:
        raise DataError(
            f"{path} cannot be read: {error.strerror or error}. Restore it, or solve again."
        ) from None
    except Exception as error:  # JSON, zip, zlib and NumPy each have errors of their own
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise DataError(f"{path} is damaged: {cause}. Restore it, or solve again.") from None


@contextmanager
def saving(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise DataError(
            f"The result cannot be saved in {folder}: {error.strerror}. Free some space there, or "
            "choose a folder that can be written."
        ) from None


def _summary_fields(summary: dict[str, Any]) -> dict[str, Any]:
    names = "status", "message", "chosen", "metrics", "notes", "interrupted"
    points = [Point(**point) for point in summary["points"]]
    if summary["chosen"] not in (range(len(points)) or [None]):
        raise ValueError("`chosen` is none of its points")
    objectives = tuple(Objective(**objective) for objective in summary["objectives"])
    if any(list(point.objectives) != [each.name for each in objectives] for point in points):
        raise ValueError("its points do not have its objectives")
    figures = [*summary["metrics"].values(), *(v for p in points for v in p.objectives.values())]
    if not all(isinstance(figure, int | float | None) for figure in figures):
        raise ValueError("a metric or an objective's value is not a number")
    texts = [summary["status"], summary["message"], *summary["notes"]]
    if not all(isinstance(text, str) for text in texts):
        raise ValueError("its status, its message or a note is not text")
    if stored := summary["evaluation"]:
        stored = Evaluation(**stored | {"failures": encoding.table_from_json(stored["failures"])})
        if percentiles := summary.get("percentiles"):
            kinds = "test_mean.", "test_tail.", "test_worst.", "no_recourse_rate", "chance_"
            statistics = {k: v for k, v in summary["metrics"].items() if k.startswith(kinds)}
            table = encoding.table_from_json(percentiles)
            stored = replace(stored, statistics=statistics, percentiles=table)
        stored = replace(stored, tail=summary.get("test_tail", stored.tail))
    if (test_front := summary.get("test_front")) is not None:
        test_front = encoding.table_from_json(test_front).astype(float).rename_axis("point")
    return {name: summary[name] for name in names} | {
        "test_front": test_front,
        "method": str(summary.get("method", "")),
        "objectives": objectives,
        "points": points,
        "evaluation": stored,
        "forecast": encoding.table_from_json(summary["forecast"])
        if "forecast" in summary
        else None,
    }
