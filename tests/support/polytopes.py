"""Polytopes as rows [q, d] with q · ξ + d ≥ 0, and their vertices by brute force."""

from itertools import combinations, product

import numpy as np


def box(count, radius=1.0):
    return np.column_stack([np.vstack([np.eye(count), -np.eye(count)]), [radius] * 2 * count])


def diamond(count, radius):
    return np.array([[*signs, radius] for signs in product((1.0, -1.0), repeat=count)])


def transformed(planes, transform):
    """The ξ for which transform · ξ lies in the polytope."""
    return np.column_stack([planes[:, :-1] @ transform, planes[:, -1]])


def vertices(planes):
    """Every point where enough planes meet, and that no plane cuts off."""
    normals, offsets = planes[:, :-1], planes[:, -1]
    picks = np.array(list(combinations(range(len(planes)), normals.shape[1])))
    picks = picks[np.abs(np.linalg.det(normals[picks])) > 1e-9]
    points = np.linalg.solve(normals[picks], -offsets[picks][..., None])[..., 0]
    points = points[(points @ normals.T + offsets >= -1e-9).all(axis=1)]
    return points[np.unique(points.round(8), axis=0, return_index=True)[1]]
