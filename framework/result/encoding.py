"""The parts of a result as plain JSON."""

import json
import math
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Sparse, matrix
from ..model.uncertain_model import Parameters
from ..uncertainty.canonical import CanonicalSet
from ..uncertainty.ellipsoid import Ellipsoid
from ..uncertainty.fitted import FittedSet
from ..uncertainty.piecewise import PiecewiseSum
from .view import PlanView


def plain(content: Any) -> Any:
    """Only what strict JSON can hold. A number that is not finite becomes null."""
    if isinstance(content, np.ndarray) and content.dtype == float and np.isfinite(content).all():
        return content.tolist()  # a set's matrix may have millions of entries
    if isinstance(content, np.ndarray | np.generic):
        content = content.tolist()
    if isinstance(content, float):
        return content if math.isfinite(content) else None
    if isinstance(content, str | int | None):
        return content
    if isinstance(content, dict):
        return {str(key): plain(value) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return [plain(value) for value in content]
    return None if content is pd.NA or content is pd.NaT else str(content)


def stored_fields(item: object, *keys: str) -> dict[str, Any]:
    """The keys of a format are written out, so that a new or renamed field cannot change it."""
    return {key: getattr(item, key) for key in keys}


def json_bytes(content: Any, indent: int | None = None) -> bytes:
    return json.dumps(plain(content), indent=indent, ensure_ascii=False, allow_nan=False).encode()


def _numbers(stored: Any, null: float = math.nan) -> Floats:
    values = np.array(stored, dtype=float)
    return np.where(np.isnan(values), null, values)


def table_to_json(table: pd.DataFrame) -> dict[str, Any]:
    return {"columns": table.columns.tolist(), "rows": table.astype(object).to_numpy().tolist()}


def table_from_json(stored: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(stored["rows"], columns=stored["columns"])


def view_to_json(view: PlanView) -> dict[str, Any]:
    tables = {name: table_to_json(table) for name, table in view.tables.items()}
    return stored_fields(view, "summary", "metrics", "figures") | {"tables": tables}


def view_from_json(stored: dict[str, Any]) -> PlanView:
    tables = {name: table_from_json(table) for name, table in stored["tables"].items()}
    return PlanView(stored["summary"], tables, stored["metrics"], stored["figures"])


def sparse_to_json(block: Sparse) -> dict[str, Any]:
    entries = block.tocoo()
    return {
        "values": entries.data,
        "rows": entries.row,
        "columns": entries.col,
        "shape": block.shape,
    }


def sparse_from_json(stored: dict[str, Any]) -> Sparse:
    return matrix(stored["values"], stored["rows"], stored["columns"], tuple(stored["shape"]))


def set_to_json(fitted: FittedSet, samples: pd.DataFrame | None) -> dict[str, Any]:
    shape = fitted.shape
    region = stored_fields(shape, "lower", "upper", "budget", "offsets") | {
        "normals": sparse_to_json(shape.normals),
        "auxiliary": sparse_to_json(shape.auxiliary),
        "ellipsoids": [stored_fields(each, "transform", "radius") for each in shape.ellipsoids],
        "sums": [
            stored_fields(total, "transform", "slopes", "intercepts", "limit")
            for total in shape.sums
        ],
    }
    if shape.points is not None:
        region["points"] = shape.points
    binary = stored_fields(fitted.parameters, "binary") if fitted.parameters.binary else {}
    return {
        "parameters": binary
        | stored_fields(
            fitted.parameters,
            "names",
            "aliases",
            "values",
            "deviation",
            "lower",
            "upper",
            "index_sets",
        ),
        "centre": fitted.centre_values,
        "deviation": fitted.widths,
        "scale": fitted.scale,
        "region": region,
        "samples": None if samples is None else samples.to_numpy(),
    }


def set_from_json(stored: dict[str, Any]) -> tuple[FittedSet, pd.DataFrame | None]:
    stated, region = stored["parameters"], stored["region"]
    parameters = Parameters(
        stated["names"],
        stated["aliases"],
        _numbers(stated["values"]),
        _numbers(stated["deviation"]),
        _numbers(stated["lower"], -math.inf),
        _numbers(stated["upper"], math.inf),
        stated.get("index_sets", {}),
        stated.get("binary", ()),
    )
    shape = CanonicalSet(
        _numbers(region["lower"], -math.inf),
        _numbers(region["upper"], math.inf),
        float(_numbers(region["budget"], math.inf)),
        sparse_from_json(region["normals"]),
        sparse_from_json(region["auxiliary"]),
        _numbers(region["offsets"]),
        tuple(
            Ellipsoid(_numbers(item["transform"]), item["radius"]) for item in region["ellipsoids"]
        ),
        tuple(
            PiecewiseSum(
                _numbers(item["transform"]),
                _numbers(item["slopes"]),
                _numbers(item["intercepts"]),
                item["limit"],
            )
            for item in region["sums"]
        ),
        _numbers(region["points"]) if "points" in region else None,
    )
    fitted = FittedSet(
        parameters,
        _numbers(stored["centre"]),
        _numbers(stored["deviation"]),
        shape,
        stored["scale"],
    )
    samples = stored["samples"] and pd.DataFrame(
        stored["samples"], columns=parameters.names, dtype=float
    )
    return fitted, samples
