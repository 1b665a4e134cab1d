"""Which of the cells' faces are shared and which are free. In 2D, a face is an edge."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.types import Array
from .cells import BATCH, Cells, determinant
from .shapes import solver_points

#: How many of the nearest free faces are searched for one that covers a face.
_NEAREST = 24
#: A curved cell may be inside out between the solver's points, by this share of its volume.
_MOST_INVERTED = 0.1


class Faces(NamedTuple):
    """Faces of cells, each as the flat polygon through its corners."""

    cells: Array
    #: (face,) its number in its cell, from 0
    sides: Array
    #: (face, 4, 3); the last corner is repeated if there are fewer
    corners: Array
    centres: Array
    #: Of unit length, out of the cell.
    normals: Array
    #: (face,) from the middle of its cell
    depths: Array

    @classmethod
    def of(cls, cells: Cells, rows: Array) -> Faces:
        """Return the faces that are given as rows of a cell, a side and four corner nodes."""
        corners = cells.mesh.points[rows[:, 2:]]
        a, b, c, d = corners.swapaxes(0, 1)
        if cells.dimension == 2:
            centres, normals = (a + b) / 2, np.cross(b - a, [0, 0, 1])
        else:
            centres, normals = corners.mean(axis=1), np.cross(c - a, d - b)
        normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300
        depths = _dot(centres - cells.middles[rows[:, 0]], normals)
        normals *= np.sign(depths)[:, None]
        return cls(rows[:, 0], rows[:, 1], corners, centres, normals, np.abs(depths))

    def take(self, keep: Array) -> Faces:
        """Return some of these faces."""
        return Faces(*(each[keep] for each in self))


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
    bad = np.flatnonzero(~is_valid)
    if not bad.size and 0 < mirrored.mean() < 1:
        bad = _folded(cells, mirrored)
    if bad.size:
        centre = ", ".join(f"{x:g}" for x in cells.middles[bad[0], : cells.dimension])
        raise InputError(
            f"{cells.place}: cell {bad[0]}, near ({centre}), is inverted, tangled or flat "
            f"({bad.size} in all). Mend the mesh and solve again."
        )


def free_faces(cells: Cells) -> Faces:
    """Return the faces that no other cell lies against, in the order of their cells."""
    rows, is_repeat = _sorted_faces(cells)
    rows = rows[~(is_repeat | np.roll(is_repeat, -1))]
    faces = Faces.of(cells, rows[np.lexsort((rows[:, 1], rows[:, 0]))])
    return faces.take(~_covered(faces, cells.dimension))


def _folded(cells: Cells, mirrored: Array) -> Array:
    """Return the cells of the rarer handedness that overlap a neighbour of the other."""
    rows, is_repeat = _sorted_faces(cells)
    second = np.flatnonzero(is_repeat & np.diff(mirrored[rows[:, 0]], prepend=False))
    one, other = (Faces.of(cells, rows[each]) for each in (second - 1, second))
    folded = np.unique([each.cells[_dot(one.normals, other.normals) > 0] for each in (one, other)])
    return folded[mirrored[folded] == (mirrored.mean() <= 0.5)]


def _sorted_faces(cells: Cells) -> tuple[Array, Array]:
    """Return all faces as rows for `Faces.of`, and whether each has the corners of the last."""
    rows = np.vstack(
        [
            np.c_[members, np.full(members.size, side), nodes[:, (face + face[-1:] * 2)[:4]]]
            for shape, members, nodes in cells.groups
            for side, face in enumerate(shape.faces)
        ]
    )
    keys = np.sort(cells.welded[rows[:, 2:]], axis=1)
    keys[:, 1:][keys[:, 1:] == keys[:, :-1]] = -1
    keys.sort(axis=1)
    # A collapsed cell has faces with no area.
    order = np.flatnonzero(keys[:, -cells.dimension] >= 0)
    order = order[np.lexsort(keys[order].T)]
    keys = keys[order]
    return rows[order], np.append(False, (keys[1:] == keys[:-1]).all(axis=1))


def _covered(faces: Faces, dimension: int) -> Array:
    """Return whether each face's centre lies on an opposing face, as at hanging nodes or ties."""
    from scipy.spatial import KDTree

    count = len(faces.centres)
    tree, covered = KDTree(faces.centres), np.zeros(count, dtype=bool)
    for start in range(0, count, BATCH):
        nearest = tree.query(faces.centres[start : start + BATCH], min(_NEAREST, count))[1]
        opposed = _dot(faces.normals[start : start + BATCH, None], faces.normals[nearest]) < -0.9
        face, other = np.nonzero(opposed)[0] + start, nearest[opposed]
        gap = _dot(faces.centres[face] - faces.centres[other], faces.normals[other])
        touches = np.abs(gap) < 0.1 * np.minimum(faces.depths[face], faces.depths[other])
        rays = faces.corners[other] - faces.centres[face, None]
        if dimension == 2:
            turns = -_dot(rays[:, :1], rays[:, 1:2])
            within = turns[:, 0] > -1e-3 * _dot(rays, rays).max(axis=1, initial=0)
        else:
            turns = _dot(np.cross(rays, np.roll(rays, 1, axis=1)), faces.normals[other, None])
            total = turns.sum(axis=1, keepdims=True)
            within = (turns * total > -1e-3 * total**2).all(axis=1)
        covered[face[touches & within]] = True
    return covered


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i", a, b)
