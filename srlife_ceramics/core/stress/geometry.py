"""Where a part's elements are: srlife's tube grid, or a general mesh."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from .. import plausible
from ..errors import CodedWarning
from ..types import Array, Values

VTK_QUAD, VTK_HEXAHEDRON = 9, 12

#: Whether each of an element's Gauss points lies on its inner side (-1) or its outer side (1), in
#: srlife's order, by dimension. The n-th inner and the n-th outer point share an angle and height.
_SIDES = {1: np.array([-1, 1]), 2: np.tile([-1, 1], 2), 3: np.repeat([-1, 1], 4)}
_GAUSS = 3**-0.5


@dataclass(frozen=True, eq=False)
class Mesh:
    """Cells in VTK's layout: `offsets` gives the end of each cell in `connectivity`."""

    points: Array
    connectivity: Array
    offsets: Array
    cell_types: Array
    axisymmetric: bool = False
    #: (cell,) Where the mesh changes with time, which of the meshes each cell is in.
    stages: Array | None = None

    @classmethod
    def of(cls, points: Array, blocks: Sequence[tuple[int, Array]]) -> Mesh:
        """Build a mesh from 2D or 3D points, and blocks of a VTK type with their nodes."""
        return cls(
            np.pad(np.asarray(points, dtype=float), ((0, 0), (0, 3 - points.shape[1]))),
            np.concatenate([nodes.ravel() for _, nodes in blocks]).astype(np.intp),
            np.cumsum(np.concatenate([np.full(*nodes.shape) for _, nodes in blocks])),
            np.concatenate([np.full(len(nodes), kind) for kind, nodes in blocks]),
        )

    @classmethod
    def joined(cls, meshes: Sequence[Mesh]) -> Mesh:
        firsts = np.cumsum([0, *(len(mesh.points) for mesh in meshes)])
        return cls(
            np.concatenate([mesh.points for mesh in meshes]),
            np.concatenate([mesh.connectivity + firsts[i] for i, mesh in enumerate(meshes)]),
            np.cumsum(np.concatenate([np.diff(mesh.offsets, prepend=0) for mesh in meshes])),
            np.concatenate([mesh.cell_types for mesh in meshes]),
            meshes[0].axisymmetric,
        )

    def only(self, keep: Array) -> Mesh:
        """Return the mesh with only the cells where `keep` is true, and with all its points."""
        counts = np.diff(self.offsets, prepend=0)
        nodes, ends = self.connectivity[np.repeat(keep, counts)], np.cumsum(counts[keep])
        return Mesh(self.points, nodes, ends, self.cell_types[keep], self.axisymmetric)

    def centres(self) -> Array:
        starts = np.concatenate([[0], self.offsets[:-1]])
        sums = np.add.reduceat(self.points[self.connectivity], starts)
        return sums / (self.offsets - starts)[:, None]


@dataclass(frozen=True, eq=False)
class Walls:
    """The element faces that carry surface flaws."""

    #: (face,) the element behind each face
    elements: Array
    #: (face,) in mm^2
    areas: Array
    #: (face, 2, 3) two orthonormal directions in the wall
    tangents: Array
    #: For `points` sampling: points on the wall itself, with their own values.
    points: WallPoints | None = None


class Reader(Protocol):
    """`StressHistory.read`."""

    def __call__(self, steps: slice, elements: slice, *, mean: bool) -> Array: ...


@dataclass(frozen=True, eq=False)
class WallPoints:
    #: As in `Walls`, for each point.
    elements: Array
    areas: Array
    tangents: Array
    #: `values(read, steps, points)` gives the stress components and any temperature, as
    #: (field, time, point). It must pickle.
    values: Callable[[Reader, slice, Array], Array]


@dataclass(frozen=True)
class TubeGeometry:
    """An srlife tube. `nr`, `nt` and `nz` count nodes; elements run over r, then theta, then z."""

    outer_radius: float
    thickness: float
    height: float
    nr: int
    nt: int
    nz: int
    dimension: int
    #: The height of a 1D or 2D tube's slice, and a 1D tube's angle in radians, where known.
    plane: float | None = None
    angle: float | None = None

    def unit_warning(self, what: str) -> CodedWarning | None:
        """Return a warning if the tube's sizes do not look like millimetres."""
        warning = plausible.RADIUS.unit_warning(f"The outer radius of {what} is", self.outer_radius)
        if warning is None and self.height < 2 * self.outer_radius:
            return CodedWarning(
                "short-tube",
                f"The height of {what} is {self.height:.3g} mm, less than its diameter, and the "
                "risk is that of so short a piece. Check that the height is in mm.",
            )
        return warning

    @property
    def shape(self) -> tuple[int, int, int]:
        """Elements through the wall, round the tube and along it."""
        return (
            self.nr - 1,
            self.nt if self.dimension > 1 else 1,
            self.nz - 1 if self.dimension > 2 else 1,
        )

    @property
    def radii(self) -> Array:
        return np.linspace(self.outer_radius - self.thickness, self.outer_radius, self.nr)

    @property
    def angles(self) -> Array:
        """Between the elements, once round."""
        return np.linspace(0, 2 * np.pi, self.shape[1] + 1)

    @property
    def heights(self) -> Array:
        return np.linspace(0, self.height, self.shape[2] + 1)

    def unfolded(self, values: Array, shared: bool = False) -> Array:
        """Values by element, for each cell of `mesh`. `shared` ones add up over the cells."""
        return values

    def volumes(self) -> Array:
        """Straight-sided in 2D and 3D, as srlife has them; 1D and 2D span the whole height."""
        _, around, along = self.shape
        sector = np.pi if self.dimension == 1 else np.sin(2 * np.pi / around) / 2
        return np.repeat(sector * np.diff(self.radii**2) * self.height / along, around * along)

    def point_shares(self) -> Array:
        """Return the (element, point) share of its element's volume that each Gauss point has."""
        _, around, along = self.shape
        inner, outer = self.radii[:-1, None], self.radii[1:, None]
        radius = inner + outer + (outer - inner) * _GAUSS * _SIDES[self.dimension]
        return np.repeat(radius / radius.sum(axis=1, keepdims=True), around * along, axis=0)

    def walls(self) -> Walls:
        """Return the inner wall's faces and then the outer wall's, with their arc areas."""
        layers, around, along = self.shape
        count = around * along
        centre = (np.arange(around) + 0.5) * 2 * np.pi / around if self.dimension > 1 else [0.0]
        angle = np.tile(np.repeat(centre, along), 2)
        tangents = np.zeros((2 * count, 2, 3))
        tangents[:, 0, 0], tangents[:, 0, 1], tangents[:, 1, 2] = -np.sin(angle), np.cos(angle), 1

        elements = np.concatenate([np.arange(count), np.arange(count) + (layers - 1) * count])
        areas = np.repeat(2 * np.pi * self.radii[[0, -1]] * self.height / count, count)
        return Walls(
            elements, areas, tangents, WallPoints(elements, areas, tangents, self._at_wall)
        )

    def _at_wall(self, read: Reader, steps: slice, faces: Array) -> Array:
        """Along the line through the two nearest element means.

        A linear element's stress is accurate at its middle, and its slope within the element is
        not (Barlow 1976). That slope serves only where the wall has one layer.
        """
        layers, around, along = self.shape
        count = around * along
        sides = []
        for is_outer in (False, True):
            if not (places := faces[(faces >= count) == is_outer] % count).size:
                continue
            first, stop = places.min(), places.max() + 1
            nearest = (layers - 1, layers - 2) if is_outer else (0, 1)
            near, far = (slice(i * count + first, i * count + stop) for i in nearest)
            if layers > 1:
                wall = 1.5 * read(steps, near, mean=True) - 0.5 * read(steps, far, mean=True)
            else:
                side = _SIDES[self.dimension] * (1 if is_outer else -1)
                wall = read(steps, near, mean=False) @ ((1 + side / _GAUSS) / side.size)[:, None]
            sides.append(wall[:, :, places - first, 0])
        return np.concatenate(sides, axis=-1)

    def mesh(self) -> Mesh:
        """Return one cell for each element: hexahedra, or a 1D tube's rings in the x-y plane."""
        if self.dimension == 1:
            points = np.array([(r, z) for r in self.radii for z in self.heights])
            rings = 2 * np.arange(self.shape[0])[:, None] + [0, 2, 3, 1]
            return replace(Mesh.of(points, [(VTK_QUAD, rings)]), axisymmetric=True)
        r, angle, z = np.meshgrid(self.radii, self.angles[:-1], self.heights, indexing="ij")
        points = np.stack([r * np.cos(angle), r * np.sin(angle), z], axis=-1).reshape(-1, 3)
        nodes = np.arange(r.size).reshape(r.shape)
        shifts = [(i, j, k) for k in (0, -1) for i, j in ((0, 0), (-1, 0), (-1, -1), (0, -1))]
        corners = [np.roll(nodes, shift, axis=(0, 1, 2))[:-1, :, :-1].ravel() for shift in shifts]
        return Mesh.of(points, [(VTK_HEXAHEDRON, np.column_stack(corners))])


def lame_stress(inner: float, outer: float, radii: Values, pressure: Values = 1.0) -> Array:
    """Return the stresses in a thick cylinder with closed ends, under a pressure on its bore.

    In Lame's solution the axial stress is s = p a^2 / (b^2 - a^2), the radial stress is
    s (1 - b^2 / r^2), and the hoop stress is s (1 + b^2 / r^2).

    Args:
        inner: The inner radius a, in mm.
        outer: The outer radius b, in mm.
        radii: The radii r at which the stress is wanted, in mm.
        pressure: The pressure p in MPa. It broadcasts against `radii`.

    Returns:
        The radial, hoop and axial stress in MPa, along the first axis.
    """
    axial = pressure * inner**2 / (outer**2 - inner**2)
    swing = axial * (outer / radii) ** 2
    return np.array([axial - swing, axial + swing, np.broadcast_to(axial, np.shape(swing))])
