"""Isoparametric reference cells in VTK's numbering: shape functions, faces and Gauss rules."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, reduce
from itertools import product

import numpy as np

from ...core.errors import CodedWarning, InputError, import_extra
from ...core.stress.integration import gauss
from ...core.types import Array


@dataclass(frozen=True, eq=False)
class CellShape:
    """A reference cell and its shape functions, each of which is 1 at one node and 0 at the others.

    They are N = inv(V) p, where p lists the monomials and V holds their values at the nodes.
    """

    #: (node, axis) in the reference cell, the corners first
    positions: Array
    #: The corners of each face, in the order of Exodus's side numbers. In 2D they are edges.
    faces: list[list[int]]
    #: How many of the leading coordinates belong to a triangle or a tetrahedron.
    simplex: int = 0
    #: The highest power of one coordinate.
    degree: int = 1
    #: Whether it lacks the nodes in its faces.
    serendipity: bool = False
    #: For a collapsed or renumbered cell, which of its nodes stands at each of the positions.
    order: tuple[int, ...] = ()

    @property
    def dimension(self) -> int:
        """The number of reference axes."""
        return self.positions.shape[1]

    @property
    def corners(self) -> int:
        """The number of corners."""
        return 1 + max(map(max, self.faces))

    @cached_property
    def powers(self) -> Array:
        """The exponents of the monomials that it spans, as (monomial, axis)."""
        every = np.array(list(product(range(self.degree + 1), repeat=self.dimension)))
        # The coordinates of a triangle or a tetrahedron have one degree between them.
        degrees = np.column_stack([every[:, : self.simplex].sum(axis=1), every[:, self.simplex :]])
        is_left_out = self.serendipity & (np.sum(degrees == 2, axis=1) > 1)
        return every[(degrees.max(axis=1) <= self.degree) & ~is_left_out]

    @cached_property
    def from_corners(self) -> Array:
        """The shape functions of the corners alone at all the nodes, as (corner, node)."""
        linear = CellShape(self.positions[: self.corners], self.faces, self.simplex)
        return linear.functions(self.positions)

    def functions(self, at: Array) -> Array:
        """Return the shape functions at (point, axis) reference points, as (node, point)."""
        return self._coefficients @ monomials(at, self.powers)

    def gradients(self, at: Array) -> Array:
        """Return the shape functions' derivatives at reference points, as (axis, node, point)."""
        return self._coefficients @ np.array(
            [
                self.powers[:, axis, None] * monomials(at, np.maximum(self.powers - step, 0))
                for axis, step in enumerate(np.eye(self.dimension, dtype=int))
            ]
        )

    def quadratic(self, between: str, *, serendipity: bool = False) -> CellShape:
        """Return this cell with a further node between each pair of corners, given as "01 12"."""
        further = [self.positions[list(map(int, pair))].mean(axis=0) for pair in between.split()]
        positions = np.vstack([self.positions, further])
        return replace(self, positions=positions, degree=2, serendipity=serendipity)

    @cached_property
    def _coefficients(self) -> Array:
        return np.linalg.inv(monomials(self.positions, self.powers))


_TRIANGLE = CellShape(np.array([(0, 0), (1, 0), (0, 1)]), [[0, 1], [1, 2], [2, 0]], simplex=2)
_QUAD = CellShape(np.array([(0, 0), (1, 0), (1, 1), (0, 1)]), [[0, 1], [1, 2], [2, 3], [3, 0]])
_TETRA = CellShape(
    np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]),
    [[0, 1, 3], [1, 2, 3], [0, 3, 2], [0, 2, 1]],
    simplex=3,
)
_HEX = CellShape(
    np.array([(*corner, z) for z in (0, 1) for corner in _QUAD.positions]),
    [[0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [0, 4, 7, 3], [0, 3, 2, 1], [4, 5, 6, 7]],
)
_WEDGE = CellShape(
    np.array([(*corner, z) for z in (0, 1) for corner in _TRIANGLE.positions]),
    [[0, 1, 4, 3], [1, 2, 5, 4], [0, 3, 5, 2], [0, 2, 1], [3, 4, 5]],
    simplex=2,
)
_HEX20 = _HEX.quadratic("01 12 23 30 45 56 67 74 04 15 26 37", serendipity=True)
_WEDGE15 = _WEDGE.quadratic("01 12 20 34 45 53 03 14 25", serendipity=True)
#: The shape of each VTK cell type. A pyramid is a hexahedron whose top is one node.
_SHAPES = {
    5: _TRIANGLE,
    22: _TRIANGLE.quadratic("01 12 20"),
    8: replace(_QUAD, order=(0, 1, 3, 2)),
    9: _QUAD,
    23: _QUAD.quadratic("01 12 23 30", serendipity=True),
    28: _QUAD.quadratic("01 12 23 30 02"),
    10: _TETRA,
    24: _TETRA.quadratic("01 12 20 03 13 23"),
    11: replace(_HEX, order=(0, 1, 3, 2, 4, 5, 7, 6)),
    12: _HEX,
    25: _HEX20,
    29: _HEX20.quadratic("07 16 05 27 02 46 06"),
    13: _WEDGE,
    26: _WEDGE15,
    32: _WEDGE15.quadratic("04 15 23"),
    14: replace(_HEX, order=(0, 1, 2, 3, 4, 4, 4, 4)),
    27: replace(_HEX20, order=(0, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7, 8, 4, 4, 4, 4, 9, 10, 11, 12)),
    69: _TRIANGLE,
    70: _QUAD,
    71: _TETRA,
    72: _HEX,
    73: _WEDGE,
}
#: VTK's names for the types whose degree follows from their number of nodes.
_LAGRANGE = {69: "Triangle", 70: "Quadrilateral", 71: "Tetra", 72: "Hexahedron", 73: "Wedge"}
#: VTK's order for the nodes of Exodus and frd, which list the mid-side nodes from the bottom up.
HEX20_BY_LEVEL = [*range(12), *range(16, 20), *range(12, 16)]
WEDGE15_BY_LEVEL = [*range(9), 12, 13, 14, 9, 10, 11]
#: Ansys's reader calls quadratic cells linear, and leaves their further nodes in place.
_LINEAR_COPIES = {5: 6, 9: 8, 10: 10, 12: 20, 13: 15, 14: 13}
_HIGHEST_DEGREE = 6
_WITHOUT_AREA = (0, 1, 2, 3, 4, 21, 68)


def dimension_of(place: str, cell_type: int) -> int:
    """Return the dimension of a VTK cell type. Refuse a type that is not read."""
    if cell_type in _WITHOUT_AREA:
        return 1
    if cell_type not in _SHAPES:
        raise InputError(
            f"{place}: cells of VTK type {cell_type} are not read. Use linear, quadratic or "
            "Lagrange tetrahedra, hexahedra, wedges, pyramids, triangles or quadrilaterals."
        )
    return _SHAPES[cell_type].dimension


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
    shape = _SHAPES[cell_type]
    if cell_type in _LAGRANGE:
        return _lagrange(shape, _LAGRANGE[cell_type], nodes)
    needed = len(set(shape.order)) or len(shape.positions)
    return shape if nodes in (needed, _LINEAR_COPIES.get(cell_type)) else None


def solver_points(simplex: int, counts: Sequence[int]) -> Array:
    """Return the (point, axis) integration points of a `PointLayout`, in the solvers' order.

    A triangle has three points and a tetrahedron four. The further axes have `counts` Gauss points.
    """
    low = (5 - 5**0.5) / 20 if simplex == 3 else 1 / 6
    inside = low + (1 - (simplex + 1) * low) * np.eye(simplex + 1, simplex)
    layers = product(*(gauss([0, 1], count)[0] for count in counts))
    return np.array([(*point, *layer) for layer in layers for point in inside])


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


def _lagrange(linear: CellShape, name: str, nodes: int) -> CellShape | None:
    """Return the shape of a Lagrange cell of any degree, with its nodes where VTK puts them."""
    raised = (replace(linear, degree=degree) for degree in range(1, _HIGHEST_DEGREE + 1))
    if (shape := next((each for each in raised if len(each.powers) == nodes), None)) is None:
        return None
    model = import_extra("vtkmodules.vtkCommonDataModel", "vtu", "Reading Lagrange cells")
    cell = getattr(model, f"vtkLagrange{name}")()
    cell.GetPointIds().SetNumberOfIds(nodes)
    cell.GetPoints().SetNumberOfPoints(nodes)
    if shape.simplex < shape.dimension:
        cell.SetUniformOrderFromNumPoints(nodes)
    cell.Initialize()
    positions = np.reshape(cell.GetParametricCoords()[: 3 * nodes], (-1, 3))[:, : shape.dimension]
    # VTK keeps them in single precision.
    return replace(shape, positions=np.round(positions * shape.degree) / shape.degree)


def monomials(at: Array, powers: Array) -> Array:
    """Return (monomial, point) values about the cell's middle, for good conditioning."""
    tables = (np.vander(x - 0.5, powers.max() + 1, increasing=True).T for x in at.T)
    return reduce(np.multiply, (table[n] for table, n in zip(tables, powers.T, strict=True)))
