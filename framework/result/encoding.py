"""The parts of a result as plain JSON and plain arrays. Nothing is pickled."""

import io
import json
import math
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Floats, Sparse, matrix, stack
from ..model.rows import AffineRows
from ..model.uncertain_model import Parameters, UncertainModel, Variables
from ..reformulate.decision_rules import DecisionRules
from ..uncertainty.canonical import CanonicalSet
from ..uncertainty.ellipsoid import Ellipsoid
from ..uncertainty.fitted import FittedSet
from ..uncertainty.piecewise import PiecewiseSum
from ..verify.verification import Residuals
from .plans import Plans, Recourse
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


def _sparse_to_json(block: Sparse) -> dict[str, Any]:
    entries = block.tocoo()
    return {
        "values": entries.data,
        "rows": entries.row,
        "columns": entries.col,
        "shape": block.shape,
    }


def _sparse_from_json(stored: dict[str, Any]) -> Sparse:
    return matrix(stored["values"], stored["rows"], stored["columns"], tuple(stored["shape"]))


def set_to_json(fitted: FittedSet, samples: pd.DataFrame | None) -> dict[str, Any]:
    shape = fitted.shape
    region = stored_fields(shape, "lower", "upper", "budget", "offsets") | {
        "normals": _sparse_to_json(shape.normals),
        "auxiliary": _sparse_to_json(shape.auxiliary),
        "ellipsoids": [stored_fields(each, "transform", "radius") for each in shape.ellipsoids],
        "sums": [
            stored_fields(total, "transform", "slopes", "intercepts", "limit")
            for total in shape.sums
        ],
    }
    if shape.points is not None:
        region["points"] = shape.points
    return {
        "parameters": stored_fields(
            fitted.parameters, "names", "aliases", "values", "deviation", "lower", "upper"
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
    )
    shape = CanonicalSet(
        _numbers(region["lower"], -math.inf),
        _numbers(region["upper"], math.inf),
        float(_numbers(region["budget"], math.inf)),
        _sparse_from_json(region["normals"]),
        _sparse_from_json(region["auxiliary"]),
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


def plans_to_bytes(plans: Plans) -> bytes:
    """Every point's values as one sparse matrix, and every point's residuals, one under another."""
    residuals = plans.residuals
    names: dict[str, Any] = {
        "variables": list(plans.variables),
        "rows": list(residuals[0].names) if residuals else [],
    }
    names |= {"measures": list(plans.measures), "probability": plans.probability}
    arrays = {
        "rules": np.array([plans.rules.variable, plans.rules.parameter]),
        "at_centre": np.array([residuals.at_centre for residuals in residuals]),
        "sizes": np.array([residuals.sizes for residuals in residuals]),
    }
    slopes = stack([residuals.slopes for residuals in residuals] or [sparse.csr_array((0, 0))])
    blocks = {"values": plans.values, "slopes": slopes}
    if plans.checked_range is not None:
        arrays["checked_range"] = plans.checked_range
    if plans.recourse:
        model = plans.recourse.model
        names["recourse_rows"] = [str(name) for name in model.row_names]
        arrays |= stored_fields(model.variables, "lower", "upper", "integer")
        arrays |= stored_fields(model, "equality", "first_stage") | {
            "weights": plans.recourse.weights
        }
        if plans.recourse.worst is not None:
            arrays["worst"] = plans.recourse.worst
        for name, rows in (("constraints", model.rows), ("objectives", model.objective_rows)):
            blocks |= {f"{name}.base": rows.base, f"{name}.terms": rows.terms}
            arrays[f"{name}.places"] = np.array([rows.term_row, rows.term_parameter])
    arrays["names"] = np.frombuffer(json.dumps(names).encode(), dtype=np.uint8)
    for name, block in blocks.items():
        arrays |= {
            f"{name}.{part}": np.asarray(array) for part, array in _sparse_to_json(block).items()
        }
    stream = io.BytesIO()
    np.savez_compressed(stream, allow_pickle=False, **arrays)
    return stream.getvalue()


def plans_from_stream(stream: IO[bytes], parameters: Parameters) -> Plans:
    with np.load(stream, allow_pickle=False) as stored:
        names = json.loads(stored["names"].tobytes())
        values, slopes = _stored_block(stored, "values"), _stored_block(stored, "slopes")
        rules = DecisionRules(*stored["rules"])
        height = len(names["rows"])
        residuals = [
            Residuals(names["rows"], at_centre, slopes[at * height : (at + 1) * height], sizes)
            for at, (at_centre, sizes) in enumerate(
                zip(stored["at_centre"], stored["sizes"], strict=True)
            )
        ]
        recourse = _recourse(stored, names, parameters) if "recourse_rows" in names else None
        checked_range = stored.get("checked_range")
    judging = names.get("measures", ()), names.get("probability")
    return Plans(names["variables"], rules, values, residuals, *judging, recourse, checked_range)


def _stored_block(stored: Any, name: str) -> Sparse:
    parts = "values", "rows", "columns", "shape"
    return _sparse_from_json({part: stored[f"{name}.{part}"] for part in parts})


def _recourse(stored: Any, names: dict[str, Any], parameters: Parameters) -> Recourse:
    rows, objective_rows = (
        AffineRows(
            _stored_block(stored, f"{name}.base"),
            _stored_block(stored, f"{name}.terms"),
            *stored[f"{name}.places"],
        )
        for name in ("constraints", "objectives")
    )
    variables = Variables(names["variables"], stored["lower"], stored["upper"], stored["integer"])
    model = UncertainModel(
        variables, parameters, rows, stored["equality"], names["recourse_rows"], (), objective_rows
    )
    model = replace(model, first_stage=stored["first_stage"])
    return Recourse(model, stored["weights"], stored.get("worst"))
