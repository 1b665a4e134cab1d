"""Isoparametric reference cells in VTK's numbering: shape functions, faces and Gauss rules."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from itertools import product
from typing import NamedTuple

import numpy as np

from ...core.errors import CodedWarning, InputError, import_extra
from ...core.stress.integration import gauss
from ...core.types import Array


class Outline(NamedTuple):
    """The corners and faces of a reference cell, whatever its degree."""

    corners: Array
    #: How many of the leading coordinates belong to a triangle or a tetrahedron.
    simplex: int
    #: Each face as its corners, in the order of Exodus's side numbers. In 2D they are edges.
    faces: str


_TRIANGLE = Outline(np.array([(0, 0), (1, 0), (0, 1)]), 2, "01 12 20")
_QUAD = Outline(np.array([(0, 0), (1, 0), (1, 1), (0, 1)]), 0, "01 12 23 30")
_TETRA = Outline(np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]), 3, "013 123 032 021")
_HEX = Outline(
    np.array([(*corner, z) for z in (0, 1) for corner in _QUAD.corners]),
    0,
    "0154 1265 2376 0473 0321 4567",
)
_WEDGE = Outline(
    np.array([(*corner, z) for z in (0, 1) for corner in _TRIANGLE.corners]),
    2,
    "0143 1254 0352 021 345",
)


class _Kind(NamedTuple):
    outline: Outline
    #: The further nodes, each as the corners that it lies between.
    between: str = ""
    #: Whether it lacks the nodes in its faces.
    serendipity: bool = False
    #: For a collapsed or renumbered cell, which of its nodes each of the outline's nodes is.
    nodes: tuple[int, ...] | None = None


_HEX_EDGES = "01 12 23 30 45 56 67 74 04 15 26 37"
_WEDGE_EDGES = "01 12 20 34 45 53 03 14 25"
_KINDS = {
    5: _Kind(_TRIANGLE),
    22: _Kind(_TRIANGLE, "01 12 20"),
    8: _Kind(_QUAD, nodes=(0, 1, 3, 2)),
    9: _Kind(_QUAD),
    23: _Kind(_QUAD, "01 12 23 30", serendipity=True),
    28: _Kind(_QUAD, "01 12 23 30 02"),
    10: _Kind(_TETRA),
    24: _Kind(_TETRA, "01 12 20 03 13 23"),
    11: _Kind(_HEX, nodes=(0, 1, 3, 2, 4, 5, 7, 6)),
    12: _Kind(_HEX),
    25: _Kind(_HEX, _HEX_EDGES, serendipity=True),
    29: _Kind(_HEX, _HEX_EDGES + " 07 16 05 27 02 46 06"),
    13: _Kind(_WEDGE),
    26: _Kind(_WEDGE, _WEDGE_EDGES, serendipity=True),
    32: _Kind(_WEDGE, _WEDGE_EDGES + " 04 15 23"),
    14: _Kind(_HEX, nodes=(0, 1, 2, 3, 4, 4, 4, 4)),
    27: _Kind(
        _HEX, _HEX_EDGES, True, (0, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7, 8, 4, 4, 4, 4, 9, 10, 11, 12)
    ),
}
_LAGRANGE = {
    69: (_TRIANGLE, "Triangle"),
    70: (_QUAD, "Quadrilateral"),
    71: (_TETRA, "Tetra"),
    72: (_HEX, "Hexahedron"),
    73: (_WEDGE, "Wedge"),
}
#: VTK's order for the nodes of Exodus and frd, which list the mid-side nodes from the bottom up.
HEX20_BY_LEVEL = [*range(12), *range(16, 20), *range(12, 16)]
WEDGE15_BY_LEVEL = [*range(9), 12, 13, 14, 9, 10, 11]
#: Ansys's reader calls quadratic cells linear, and leaves their further nodes in place.
_LINEAR_COPIES = {5: 6, 9: 8, 10: 10, 12: 20, 13: 15, 14: 13}
_HIGHEST_DEGREE = 6
_WITHOUT_AREA = (0, 1, 2, 3, 4, 21, 68)


@dataclass(frozen=True, eq=False)
class CellShape:
    """A reference cell and its shape functions, each of which is 1 at one node and 0 at the others.

    They are N = inv(V) p, where p lists the monomials and V holds their values at the nodes.
    """

    outline: Outline
    #: (node, axis) in the reference cell, the corners first
    positions: Array
    #: (node, axis) the exponents of the monomials that it spans
    powers: Array
    #: (node,) which of a cell's nodes each is
    order: Array

    @property
    def dimension(self) -> int:
        """The number of reference axes."""
        return self.positions.shape[1]

    @property
    def degree(self) -> int:
        """The highest power of one coordinate."""
        return int(self.powers.max())

    @property
    def corners(self) -> int:
        """The number of corners."""
        return len(self.outline.corners)

    @property
    def faces(self) -> list[list[int]]:
        """The corners of each face, in the order of Exodus's side numbers."""
        return [[int(corner) for corner in face] for face in self.outline.faces.split()]

    def functions(self, at: Array) -> Array:
        """Return the shape functions at (point, axis) reference points, as (node, point)."""
        return self._coefficients @ _monomials(at, self.powers)

    def gradients(self, at: Array) -> Array:
        """Return the shape functions' derivatives at reference points, as (axis, node, point)."""
        return self._coefficients @ np.array(
            [
                self.powers[:, axis, None] * _monomials(at, np.maximum(self.powers - step, 0))
                for axis, step in enumerate(np.eye(self.dimension, dtype=int))
            ]
        )

    def linear(self) -> CellShape:
        """Return the same cell with its corners alone."""
        count = self.corners
        return CellShape(
            self.outline, self.positions[:count], _powers(self.outline, 1), self.order[:count]
        )

    def solver_points(self) -> Array:
        """Return the fewest points at which solvers integrate such a cell."""
        simplex = self.outline.simplex
        line = [[x] for x in gauss([0, 1], 2)[0]]
        inside = simplex_points(simplex).tolist() if simplex else [[]]
        factors = [inside] + [line] * (self.dimension - simplex)
        return np.array([np.concatenate(parts) for parts in product(*factors)])

    @cached_property
    def _coefficients(self) -> Array:
        return np.linalg.inv(_monomials(self.positions, self.powers))


def dimension_of(place: str, cell_type: int) -> int:
    """Return the dimension of a VTK cell type. Refuse a type that is not read."""
    if cell_type in _WITHOUT_AREA:
        return 1
    if (kind := _KINDS.get(cell_type) or _LAGRANGE.get(cell_type)) is None:
        raise InputError(
            f"{place}: cells of VTK type {cell_type} are not read. Use linear, quadratic or "
            "Lagrange tetrahedra, hexahedra, wedges, pyramids, triangles or quadrilaterals."
        )
    return kind[0].corners.shape[1]


def solid_cells(place: str, cell_types: Array) -> tuple[Array, list[CodedWarning]]:
    """Return which cells have the mesh's highest dimension, and a warning if some do not."""
    kinds, inverse = np.unique(cell_types, return_inverse=True)
    dimensions = np.array([dimension_of(place, kind) for kind in kinds], dtype=int)[inverse]
    if not dimensions.size or dimensions.max() < 2:
        raise InputError(f"{place}: there are no solid cells. Export the volume mesh.")
    keep = dimensions == dimensions.max()
    if keep.all():
        return keep, []
    text = f"{place}: {np.sum(~keep)} cells with no volume (faces, shells or lines) were left out."
    return keep, [CodedWarning("cells-without-volume", text)]


@cache
def shape_of(cell_type: int, nodes: int) -> CellShape | None:
    """Return the shape of a VTK cell type, or None if it cannot have that many nodes."""
    if cell_type in _LAGRANGE:
        return _lagrange(*_LAGRANGE[cell_type], nodes)
    outline, between, serendipity, order = _KINDS[cell_type]
    extra = [outline.corners[[int(i) for i in pair]].mean(axis=0) for pair in between.split()]
    positions = np.array([*outline.corners, *extra], dtype=float)
    powers = _powers(outline, 2 if extra else 1, serendipity)
    shape = CellShape(outline, positions, powers, np.array(order or range(len(positions))))
    return shape if nodes in (shape.order.max() + 1, _LINEAR_COPIES.get(cell_type)) else None


def simplex_points(dimension: int) -> Array:
    """Return the three points of a triangle, or the four of a tetrahedron, that solvers use."""
    low = {2: 1 / 6, 3: (5 - 5**0.5) / 20}[dimension]
    return low + (1 - (dimension + 1) * low) * np.eye(dimension + 1, dimension)


def product_rule(lines: Sequence[tuple[Array, Array]], simplex: int) -> tuple[Array, Array]:
    """Return the points and weights of a product of rules on [0, 1]. The last axis runs fastest.

    The first `simplex` axes are collapsed into a triangle or tetrahedron (Duffy 1982): x_k and the
    weight are each multiplied by 1 - (x_0 + ... + x_(k-1)).
    """
    grids = np.meshgrid(*(line for line, _ in lines), indexing="ij")
    points = np.stack(grids, axis=-1).reshape(-1, len(lines))
    weights = reduce(np.kron, (line_weights for _, line_weights in lines))
    for axis in range(1, simplex):
        room = 1 - points[:, :axis].sum(axis=1)
        points[:, axis] *= room
        weights = weights * room
    return points, weights


def _lagrange(outline: Outline, name: str, nodes: int) -> CellShape | None:
    """Return the shape of a Lagrange cell of any degree, with its nodes where VTK puts them."""
    spans = (_powers(outline, degree) for degree in range(1, _HIGHEST_DEGREE + 1))
    if (powers := next((span for span in spans if len(span) == nodes), None)) is None:
        return None
    model = import_extra("vtkmodules.vtkCommonDataModel", "vtu", "Reading Lagrange cells")
    cell = getattr(model, f"vtkLagrange{name}")()
    cell.GetPointIds().SetNumberOfIds(nodes)
    cell.GetPoints().SetNumberOfPoints(nodes)
    if outline.simplex < powers.shape[1]:
        cell.SetUniformOrderFromNumPoints(nodes)
    cell.Initialize()
    positions = np.reshape(cell.GetParametricCoords()[: 3 * nodes], (-1, 3))[:, : powers.shape[1]]
    # VTK keeps them in single precision.
    return CellShape(
        outline, np.round(positions * powers.max()) / powers.max(), powers, np.arange(nodes)
    )


def _powers(outline: Outline, degree: int, serendipity: bool = False) -> Array:
    def is_spanned(power: tuple[int, ...]) -> bool:
        degrees = [sum(power[: outline.simplex]), *power[outline.simplex :]]
        return max(degrees) <= degree and not (serendipity and degrees.count(2) > 1)

    every = product(range(degree + 1), repeat=outline.corners.shape[1])
    return np.array(list(filter(is_spanned, every)))


def _monomials(at: Array, powers: Array) -> Array:
    """Return (monomial, point) values about the cell's middle, for good conditioning."""
    tables = (np.vander(x - 0.5, powers.max() + 1, increasing=True).T for x in at.T)
    return reduce(np.multiply, (table[n] for table, n in zip(tables, powers.T, strict=True)))
