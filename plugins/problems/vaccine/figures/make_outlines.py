"""Makes `outlines.npz` from `countries-50m.json` of the npm package world-atlas 2.0.2.

    python -m hedgerow.plugins.problems.vaccine.figures.make_outlines countries-50m.json

That file is Natural Earth's 1:50m countries, which are in the public domain, as TopoJSON.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

from .outlines import FILE, STEP, Points

_TOLERANCE = 0.025  # degrees


def simplified(line: Points) -> Points:
    """Douglas and Peucker's method: keep the point farthest from the chord, and recurse."""
    chord, offsets = line[-1] - line[0], line - line[0]
    distances = np.hypot(*offsets.T)
    if chord.any():
        distances = np.abs(offsets @ [-chord[1], chord[0]]) / np.hypot(*chord)
    at = int(distances.argmax())
    if distances[at] <= _TOLERANCE:
        return line[[0, -1]]
    return np.vstack([simplified(line[: at + 1])[:-1], simplified(line[at:])])


def rings(topology: dict[str, Any]) -> list[Points]:
    """Each country's outer rings. Neighbours share arcs, and so are simplified alike."""
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [_unwrapped(np.cumsum(arc, axis=0) * scale + shift) for arc in topology["arcs"]]
    arcs = [simplified(arc) for arc in arcs]
    found = []
    for country in topology["objects"]["countries"]["geometries"]:
        if country["properties"]["name"] != "Antarctica":
            polygons = [country["arcs"]] if country["type"] == "Polygon" else country["arcs"]
            for outer, *_ in polygons:
                parts = [arcs[at] if at >= 0 else arcs[~at][::-1] for at in outer]
                found.append(_unwrapped(np.vstack([part[:-1] for part in parts])))
    return [ring for ring in found if len(ring) >= 3]


def _unwrapped(line: Points) -> Points:
    return np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]])


if __name__ == "__main__":
    outlines = rings(json.loads(Path(sys.argv[1]).read_bytes()))
    steps = np.diff(np.rint(np.vstack(outlines) / STEP), axis=0, prepend=0)
    sizes = [len(ring) for ring in outlines]
    np.savez_compressed(FILE, steps=steps.T.astype(np.int32, order="C"), sizes=sizes)
