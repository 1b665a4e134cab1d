"""Which of the cells' faces are shared and which are free. In 2D, a face is an edge."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.types import Array
from .cells import BATCH, Cells, determinant
from .shapes import solver_points

#: How many of the nearest free faces are searched for one that covers a face.
_NEAREST = 24
#: A curved cell may be inside out between the solver's points, by this share of its volume.
_MOST_INVERTED = 0.1


class CellFaces(NamedTuple):
    """A list of faces, each known by its cell and its side."""

    cells: Array
    #: (face,) its number in its cell, from 0
    sides: Array
    #: (face, 4) its corner nodes; the last is repeated if there are fewer
    corners: Array

    def take(self, rows: Array) -> CellFaces:
        """Return some of these faces."""
        return CellFaces(*(each[rows] for each in self))


class FacePolygons(NamedTuple):
    """Faces as flat polygons."""

    #: (face, 4, 3)
    corners: Array
    centres: Array
    #: Of unit length, out of the cell.
    normals: Array
    #: (face,) from the middle of its cell
    depths: Array

    @classmethod
    def of(cls, cells: Cells, faces: CellFaces) -> FacePolygons:
        """Return the flat polygons through the corners of these faces."""
        corners = cells.mesh.points[faces.corners]
        a, b, c, d = corners.swapaxes(0, 1)
        if cells.dimension == 2:
            centres, normals = (a + b) / 2, np.cross(b - a, [0, 0, 1])
        else:
            centres, normals = corners.mean(axis=1), np.cross(c - a, d - b)
        normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300
        depths = _dot(centres - cells.middles[faces.cells], normals)
        return cls(corners, centres, normals * np.sign(depths)[:, None], np.abs(depths))


def check_cells(cells: Cells, volumes: Array, net_volumes: Array) -> None:
    """Refuse cells that are flat, tangled or inverted.

    The Jacobian must keep one sign at the points where solvers integrate the cell. A negative
    sign may come from the numbering alone, so it is refused only if the cell overlaps a neighbour.
    `volumes` leave out any inverted part of a cell, and `net_volumes` subtract it.
    """
    is_valid, mirrored = volumes < (1 + _MOST_INVERTED) * net_volumes, np.empty(len(cells), bool)
    for group in cells.batches():
        fewest = solver_points(group.shape.simplex, [2] * (cells.dimension - group.shape.simplex))
        jacobians = determinant(cells.axes(group, fewest))
        is_valid[group.cells] &= (np.sign(jacobians[:, :1]) * jacobians > 0).all(axis=1)
        mirrored[group.cells] = jacobians[:, 0] < 0
    if not is_valid.all():
        cells.refuse(np.flatnonzero(~is_valid))
    if mirrored.all() or not mirrored.any():
        return
    faces, is_repeat = _sorted_faces(cells)
    second = np.flatnonzero(is_repeat)
    second = second[mirrored[faces.cells[second]] != mirrored[faces.cells[second - 1]]]
    pair = faces.take(second - 1), faces.take(second)
    one, other = (FacePolygons.of(cells, each).normals for each in pair)
    folded = np.unique([each.cells[_dot(one, other) > 0] for each in pair])
    if folded.size:
        cells.refuse(folded[mirrored[folded] == (mirrored.mean() <= 0.5)])


def free_faces(cells: Cells) -> CellFaces:
    """Return the faces that no other cell lies against, in the order of their cells."""
    faces, is_repeat = _sorted_faces(cells)
    faces = faces.take(np.flatnonzero(~(is_repeat | np.roll(is_repeat, -1))))
    faces = faces.take(np.lexsort((faces.sides, faces.cells)))
    return faces.take(~_covered(FacePolygons.of(cells, faces), cells.dimension))


def _sorted_faces(cells: Cells) -> tuple[CellFaces, Array]:
    """Return all faces, sorted by their corners, and whether each repeats the one before."""
    found = [
        (group.cells, np.full(group.cells.size, side), group.nodes[:, (face + face[-1:] * 2)[:4]])
        for group in cells.groups
        for side, face in enumerate(group.shape.faces)
    ]
    faces = CellFaces(*map(np.concatenate, zip(*found, strict=True)))
    keys = np.sort(cells.welded[faces.corners], axis=1)
    keys[:, 1:][keys[:, 1:] == keys[:, :-1]] = -1
    keys.sort(axis=1)
    # A collapsed cell has faces with no area.
    order = np.flatnonzero(keys[:, -cells.dimension] >= 0)
    order = order[np.lexsort(keys[order].T)]
    keys = keys[order]
    return faces.take(order), np.append(False, (keys[1:] == keys[:-1]).all(axis=1))


def _covered(planes: FacePolygons, dimension: int) -> Array:
    """Return whether each face's centre lies on an opposing face, as at hanging nodes or ties."""
    from scipy.spatial import KDTree

    count = len(planes.centres)
    tree, covered = KDTree(planes.centres), np.zeros(count, dtype=bool)
    for start in range(0, count, BATCH):
        nearest = tree.query(planes.centres[start : start + BATCH], min(_NEAREST, count))[1]
        opposed = _dot(planes.normals[start : start + BATCH, None], planes.normals[nearest]) < -0.9
        face, other = np.nonzero(opposed)[0] + start, nearest[opposed]
        gap = _dot(planes.centres[face] - planes.centres[other], planes.normals[other])
        touches = np.abs(gap) < 0.1 * np.minimum(planes.depths[face], planes.depths[other])
        rays = planes.corners[other] - planes.centres[face, None]
        if dimension == 2:
            turns = -_dot(rays[:, :1], rays[:, 1:2])
            within = turns[:, 0] > -1e-3 * _dot(rays, rays).max(axis=1, initial=0)
        else:
            turns = _dot(np.cross(rays, np.roll(rays, 1, axis=1)), planes.normals[other, None])
            total = turns.sum(axis=1, keepdims=True)
            within = (turns * total > -1e-3 * total**2).all(axis=1)
        covered[face[touches & within]] = True
    return covered


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i", a, b)
