"""The prices of a result as plain arrays, in `prices.npz`."""

import json

import numpy as np

from ..io.pyomo.constraints import Constraints
from ..simulate.pricing.prices import PointPrices, Prices
from .encoding import sparse_from_json, sparse_to_json, stored_fields
from .plan_encoding import arrays_from_bytes, arrays_to_bytes

_OF_A_POINT = "rates", "first", "later", "scenarios", "probabilities", "members"
_OF_A_MATRIX = "values", "rows", "columns", "shape"


def prices_to_bytes(prices: Prices) -> bytes:
    header = stored_fields(prices, "is_mean", "integers_fixed")
    header |= {"constraints": list(prices.constraints.names), "points": list(prices.points)}
    sides = sparse_to_json(prices.constraints.sides)
    arrays = {f"sides.{part}": np.asarray(sides[part]) for part in _OF_A_MATRIX}
    for at, point in prices.points.items():
        arrays |= {f"{at}.{name}": getattr(point, name) for name in _OF_A_POINT}
    arrays["is_later"] = prices.is_later
    arrays["header"] = np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)
    return arrays_to_bytes(arrays)


def prices_from_bytes(content: bytes) -> Prices:
    stored = arrays_from_bytes(content)
    header = json.loads(stored["header"].tobytes())
    sides = sparse_from_json({part: stored[f"sides.{part}"] for part in _OF_A_MATRIX})
    return Prices(
        constraints=Constraints(header["constraints"], sides),
        is_later=stored["is_later"],
        is_mean=header["is_mean"],
        integers_fixed=header["integers_fixed"],
        points={
            at: PointPrices(**{name: stored[f"{at}.{name}"] for name in _OF_A_POINT})
            for at in header["points"]
        },
    )
