"""Isoparametric cells in VTK's numbering: their volumes, and values at their Gauss points."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from .._types import Array
from ..errors import InputError
from ..geometry import Mesh
from ..integration import gauss


class _Shape(NamedTuple):
    corners: list[tuple[int, ...]]
    #: How many of the leading coordinates belong to a triangle or a tetrahedron.
    simplex: int
    #: The further nodes, each as the corners that it lies between.
    between: str = ""
    #: Whether it lacks the nodes in its faces.
    serendipity: bool = False
    #: For a collapsed cell, which of its nodes each of this shape's nodes is.
    nodes: tuple[int, ...] | None = None


_TRIANGLE: list[tuple[int, ...]] = [(0, 0), (1, 0), (0, 1)]
_QUAD: list[tuple[int, ...]] = [(0, 0), (1, 0), (1, 1), (0, 1)]
_TETRA: list[tuple[int, ...]] = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
_HEX = [(*corner, z) for z in (0, 1) for corner in _QUAD]
_WEDGE = [(*corner, z) for z in (0, 1) for corner in _TRIANGLE]
_HEX_EDGES = "01 12 23 30 45 56 67 74 04 15 26 37"
_WEDGE_EDGES = "01 12 20 34 45 53 03 14 25"
_SHAPES = {
    5: _Shape(_TRIANGLE, 2),
    22: _Shape(_TRIANGLE, 2, "01 12 20"),
    8: _Shape(_QUAD, 0, nodes=(0, 1, 3, 2)),
    9: _Shape(_QUAD, 0),
    23: _Shape(_QUAD, 0, "01 12 23 30", serendipity=True),
    28: _Shape(_QUAD, 0, "01 12 23 30 02"),
    10: _Shape(_TETRA, 3),
    24: _Shape(_TETRA, 3, "01 12 20 03 13 23"),
    11: _Shape(_HEX, 0, nodes=(0, 1, 3, 2, 4, 5, 7, 6)),
    12: _Shape(_HEX, 0),
    25: _Shape(_HEX, 0, _HEX_EDGES, serendipity=True),
    29: _Shape(_HEX, 0, _HEX_EDGES + " 07 16 05 27 02 46 06"),
    13: _Shape(_WEDGE, 2),
    26: _Shape(_WEDGE, 2, _WEDGE_EDGES, serendipity=True),
    32: _Shape(_WEDGE, 2, _WEDGE_EDGES + " 04 15 23"),
    14: _Shape(_HEX, 0, nodes=(0, 1, 2, 3, 4, 4, 4, 4)),
    27: _Shape(
        _HEX, 0, _HEX_EDGES, True, (0, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7, 8, 4, 4, 4, 4, 9, 10, 11, 12)
    ),
}
_WITHOUT_AREA = (1, 2, 3, 4, 21)
#: Programs disagree on which way round these are numbered, so only a mixture is an error.
_EITHER_HAND = (5, 22, 8, 9, 23, 28, 13, 26, 32)


@dataclass(frozen=True)
class Integration:
    """A mesh's Gauss points. Cells with fewer than the most are padded with points of no weight."""

    volumes: Array
    #: (cell, point)
    shares: Array
    #: For each cell type: its cells in order, their nodes, and shape functions (node, point).
    groups: list[tuple[Array, Array, Array]]

    def interpolate(self, values: Array, cells: slice) -> Array:
        """(time, node) to (time, cell, point)."""
        start, stop, _ = cells.indices(self.volumes.size)
        out = np.empty((len(values), stop - start, self.shares.shape[1]))
        for members, nodes, functions in self.groups:
            inside = slice(*np.searchsorted(members, [start, stop]))
            out[:, members[inside] - start] = values[:, nodes[inside]] @ functions
        return out


def dimension_of(place: str, cell_type: int) -> int:
    if cell_type in _WITHOUT_AREA:
        return 1
    if cell_type not in _SHAPES:
        raise InputError(
            f"{place}: cells of VTK type {cell_type} are not read. Use linear or quadratic "
            "tetrahedra, hexahedra, wedges, pyramids, triangles or quadrilaterals."
        )
    return len(_SHAPES[cell_type].corners[0])


def integrate(place: str, mesh: Mesh) -> Integration:
    """An axisymmetric mesh lies in the x-y plane and turns about the y axis."""
    _check_points(place, mesh)
    kinds = [int(kind) for kind in np.unique(mesh.cell_types)]
    width = max(_reference(kind)[2].size for kind in kinds)
    weights, groups = np.zeros((mesh.cell_types.size, width)), []
    counts = np.diff(mesh.offsets, prepend=0)
    for kind in kinds:
        functions, gradients, rule = _reference(kind)
        members = np.flatnonzero(mesh.cell_types == kind)
        order = np.array(_SHAPES[kind].nodes or range(len(functions)))
        if (counts[members] != order.max() + 1).any():
            raise InputError(
                f"{place}: a cell has the wrong number of nodes. Export the mesh again."
            )
        nodes = mesh.connectivity[(mesh.offsets - counts)[members, None] + order]
        coordinates = mesh.points[nodes][..., : gradients.shape[-1]]
        jacobian = np.column_stack(
            [np.linalg.det(coordinates.swapaxes(1, 2) @ gradients[:, q]) for q in range(rule.size)]
        )
        if kind in _EITHER_HAND and 2 * np.sum(jacobian < 0) > jacobian.size:
            jacobian = -jacobian
        if (bad := np.flatnonzero(~(jacobian > 0).all(axis=1))).size:
            centre = ", ".join(f"{x:g}" for x in coordinates[bad[0]].mean(axis=0))
            raise InputError(
                f"{place}: cell {members[bad[0]]}, near ({centre}), is inverted or flat "
                f"({bad.size} in all). Mend the mesh and solve again."
            )
        if mesh.axisymmetric:
            jacobian *= 2 * np.pi * coordinates[..., 0] @ functions
        weights[members, : rule.size] = jacobian * rule
        groups.append((members, nodes, np.pad(functions, ((0, 0), (0, width - rule.size)), "edge")))
    volumes = weights.sum(axis=1)
    return Integration(volumes, weights / volumes[:, None], groups)


def _check_points(place: str, mesh: Mesh) -> None:
    if mesh.connectivity.min() < 0 or mesh.connectivity.max() >= len(mesh.points):
        raise InputError(
            f"{place}: a cell names a node that does not exist. Export the mesh again."
        )
    used = mesh.points[mesh.connectivity]
    if not np.isfinite(used).all():
        raise InputError(f"{place}: a node's position is not finite. Export the mesh again.")
    slack = 1e-6 * np.abs(used).max()
    if mesh.axisymmetric and (used[:, 0].min() < -slack or np.ptp(used[:, 2]) > slack):
        raise InputError(
            f"{place}: an axisymmetric mesh must lie in the x-y plane, with the radius x >= 0. "
            "Move it there."
        )


@cache
def _reference(kind: int) -> tuple[Array, Array, Array]:
    """Shape functions (node, point), their gradients (node, point, axis), and Gauss weights."""
    shape = _SHAPES[kind]
    corners = np.array(shape.corners, dtype=float)
    extra = [corners[[int(i) for i in pair]].mean(axis=0) for pair in shape.between.split()]
    nodes = np.array([*corners, *extra])
    dimension, degree = nodes.shape[1], 2 if extra else 1

    def is_spanned(power: tuple[int, ...]) -> bool:
        degrees = [sum(power[: shape.simplex]), *power[shape.simplex :]]
        return max(degrees) <= degree and not (shape.serendipity and degrees.count(2) > 1)

    powers = np.array(list(filter(is_spanned, product(range(degree + 1), repeat=dimension))))

    def monomials(x: Array, exponents: Array) -> Array:
        return np.prod(x[None] ** exponents[:, None], axis=-1)

    points, weights = _gauss(dimension, shape.simplex, degree + 1)
    inverse = np.linalg.inv(monomials(nodes, powers))
    gradients = [
        inverse @ (powers[:, axis, None] * monomials(points, np.maximum(powers - step, 0)))
        for axis, step in enumerate(np.eye(dimension))
    ]
    return inverse @ monomials(points, powers), np.stack(gradients, axis=-1), weights


def _gauss(dimension: int, simplex: int, count: int) -> tuple[Array, Array]:
    """A product rule on the unit cube, with its first `simplex` axes collapsed into a simplex."""
    line, line_weights = gauss([0, 1], count)
    points = np.array(list(product(line, repeat=dimension)))
    weights = np.prod(list(product(line_weights, repeat=dimension)), axis=1)
    for axis in range(1, simplex):
        room = 1 - points[:, :axis].sum(axis=1)
        points[:, axis] *= room
        weights = weights * room
    return points, weights
