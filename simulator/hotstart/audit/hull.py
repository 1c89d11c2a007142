"""How far stored operation lies outside the convex hull of some points."""

from itertools import product

import numpy as np
from scipy.spatial import ConvexHull

from hotstart.audit.evidence import Values


def distance_outside(points: Values, rows: Values) -> Values:
    """For each row, zero or less inside the hull, which may be as flat as a line or a single point."""
    centre = points.mean(axis=0)
    _, sizes, axes = np.linalg.svd(points - centre, full_matrices=False)
    axes = axes[sizes > 1e-6]
    corners, within = (points - centre) @ axes.T, (rows - centre) @ axes.T
    off_plane = np.linalg.norm(rows - centre - within @ axes, axis=1)
    if len(axes) < 2:
        beyond = np.maximum(within - corners.max(axis=0), corners.min(axis=0) - within)
    else:
        faces = ConvexHull(corners, qhull_options="Qt Q12").equations
        beyond = within @ faces[:, :-1].T + faces[:, -1]
    return np.maximum(off_plane, beyond.max(axis=1, initial=0.0))


def with_all_below(points: Values) -> Values:
    """Points whose hull holds all that some point of the given hull equals or exceeds in each column."""
    floor = points.min(axis=0) - 1 - np.abs(points).max()
    masks = product((True, False), repeat=points.shape[1])
    return np.unique(np.vstack([np.where(mask, points, floor) for mask in masks]), axis=0)
