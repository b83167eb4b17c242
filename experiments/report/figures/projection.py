"""The outline of any set on the plane of two parameters, from its worst cases alone."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from hedgerow.framework import FittedSet, Floats

Pair = tuple[int, int]

_FINE = 2e-3  # of the outline's size, so under a pixel
_MOST_ROUNDS = 8


def projections(fitted: FittedSet, pairs: Sequence[Pair]) -> list[Floats]:
    """For each pair, the corners of the set's projection, anticlockwise, in the user's units.

    The set is convex. So an edge between two known corners either is an edge of the projection,
    or the worst case along its normal is a corner beyond it. Edges are split until none moves.
    """
    widths = [fitted.widths[list(pair)] for pair in pairs]

    def support_points(which: list[int], directions: Floats) -> Floats:
        """The point that maximises each direction on its pair's plane, in deviations."""
        rows, columns = np.arange(len(which))[:, None], np.array(pairs)[which]
        sizes = np.array(widths)[which]
        slopes = np.zeros((len(which), len(fitted.widths)))
        slopes[rows, columns] = directions / sizes
        _, shifts = fitted.worst_case(sparse.csr_array(slopes))
        return np.asarray(shifts.toarray()[rows, columns] / sizes)

    compass = np.array([[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]])
    first = support_points(
        np.repeat(range(len(pairs)), 4).tolist(), np.tile(compass, (len(pairs), 1))
    )
    # Each corner comes with whether the edge that leaves it is final.
    rings = [[(corner, False) for corner in four] for four in first.reshape(-1, 4, 2)]
    fine = _FINE * np.ptp(first.reshape(-1, 4, 2), axis=1).max(axis=1)
    for _ in range(_MOST_ROUNDS):
        edges = []
        for pair, ring in enumerate(rings):
            for at, (corner, final) in enumerate(ring):
                step = ring[(at + 1) % len(ring)][0] - corner
                length = np.hypot(*step)
                if not final and length > fine[pair]:
                    edges.append((pair, at, step / length))
        if not edges:
            break
        normals = np.array([[along[1], -along[0]] for *_, along in edges])
        found = support_points([pair for pair, *_ in edges], normals)
        for (pair, at, _), normal, point in reversed(list(zip(edges, normals, found, strict=True))):
            corner = rings[pair][at][0]
            if normal @ (point - corner) > fine[pair]:
                rings[pair].insert(at + 1, (point, False))
            else:
                rings[pair][at] = corner, True
    return [
        fitted.centre_values[list(pair)] + width * np.array([corner for corner, _ in ring])
        for pair, width, ring in zip(pairs, widths, rings, strict=True)
    ]
