"""The cells of a mesh, grouped by shape, and their geometry."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.stress.geometry import Mesh
from ...core.types import Array
from .shapes import CellShape, shape_of

#: Cells worked on at once, which bounds the memory.
BATCH = 20_000


class Group(NamedTuple):
    """Cells of one shape."""

    shape: CellShape
    #: (cell,) in rising order
    cells: Array
    #: (cell, node)
    nodes: Array

    @property
    def corners(self) -> Array:
        """The corner nodes, as (cell, corner)."""
        return self.nodes[:, : self.shape.corners]

    def take(self, rows: slice | Array) -> Group:
        """Return the group of some of these cells."""
        return Group(self.shape, self.cells[rows], self.nodes[rows])

    def batches(self) -> Iterator[Group]:
        """Yield the cells in groups that are small enough to work on at once."""
        return (self.take(slice(i, i + BATCH)) for i in range(0, self.cells.size, BATCH))


@dataclass(frozen=True, eq=False)
class Cells:
    """The cells of a mesh, by shape. An axisymmetric mesh is in the x-y plane, about the y axis."""

    place: str
    mesh: Mesh
    groups: list[Group]

    @classmethod
    def of(cls, place: str, mesh: Mesh) -> Cells:
        """Group the cells of a mesh. Refuse missing nodes and unknown shapes."""
        _check_points(place, mesh)
        counts = np.diff(mesh.offsets, prepend=0)
        groups = []
        for kind in np.unique(mesh.cell_types):
            for count in np.unique(counts[mesh.cell_types == kind]):
                if (shape := shape_of(int(kind), int(count))) is None:
                    raise InputError(
                        f"{place}: a cell of VTK type {kind} has {count} nodes, which is not read. "
                        "Export the mesh again, with one degree in all directions."
                    )
                members = np.flatnonzero((mesh.cell_types == kind) & (counts == count))
                order = shape.order or range(len(shape.positions))
                nodes = mesh.connectivity[(mesh.offsets[members] - count)[:, None] + order]
                groups.append(Group(shape, members, nodes))
        return cls(place, mesh, groups)

    def __len__(self) -> int:
        return self.mesh.cell_types.size

    @property
    def dimension(self) -> int:
        """This is 2 for an axisymmetric mesh and 3 for a solid one."""
        return self.groups[0].shape.dimension

    @cached_property
    def is_used(self) -> Array:
        """Whether each node belongs to any cell, as (node,)."""
        nodes = np.concatenate([group.nodes.ravel() for group in self.groups])
        return np.bincount(nodes, minlength=len(self.mesh.points)) > 0

    def corners(self) -> tuple[Array, Array]:
        """Return the cell and the node of every corner of every cell."""
        owners = np.concatenate([np.repeat(g.cells, g.shape.corners) for g in self.groups])
        return owners, np.concatenate([group.corners.ravel() for group in self.groups])

    @cached_property
    def middles(self) -> Array:
        """The mean of each cell's corners, as (cell, 3)."""
        owners, nodes = self.corners()
        sums = [np.bincount(owners, axis[nodes]) for axis in self.mesh.points.T]
        return np.column_stack(sums) / np.bincount(owners)[:, None]

    @cached_property
    def welded(self) -> Array:
        """For each corner node, a number that it shares with all others in the same place.

        Many files repeat the nodes for each cell or piece. Two nodes coincide if they are closer
        than both 1e-6 of the largest coordinate and 1% of the shortest edge.
        """
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components
        from scipy.spatial import KDTree

        points = self.mesh.points
        used = np.unique(self.corners()[1])
        reach = 1e-6 * np.abs(points[used]).max()
        for group in self.batches():
            ends = points[group.corners[:, [face[:2] for face in group.shape.faces]]]
            lengths = np.linalg.norm(ends[:, :, 0] - ends[:, :, 1], axis=-1)
            reach = min(reach, 0.01 * lengths[lengths > 1e-4 * reach].min(initial=np.inf))
        pairs = used[KDTree(points[used]).query_pairs(reach, output_type="ndarray")]
        links = coo_array((np.ones(len(pairs), bool), pairs.T), shape=(len(points),) * 2)
        return connected_components(links, directed=False)[1]

    def batches(self) -> Iterator[Group]:
        """Yield all cells, in groups of one shape that are small enough to work on at once."""
        return (batch for group in self.groups for batch in group.batches())

    def axes(self, group: Group, at: Array) -> Array:
        """Return the Jacobian J_ij = sum_n x_nj dN_n/dr_i at reference points r.

        The shape is (reference axis i, coordinate j, cell, point).
        """
        coordinates = self.mesh.points.T[: self.dimension, group.nodes]
        coordinates = coordinates - coordinates[..., :1]
        return np.array([coordinates @ gradient for gradient in group.shape.gradients(at)])


def determinant(a: Array) -> Array:
    """Return the determinants of 2 x 2 or 3 x 3 matrices that are held on the first two axes."""
    if len(a) == 2:
        return a[0, 0] * a[1, 1] - a[0, 1] * a[1, 0]
    x, y, z = (a[0, i] * (a[1, i - 2] * a[2, i - 1] - a[1, i - 1] * a[2, i - 2]) for i in range(3))
    return x + y + z


def _check_points(place: str, mesh: Mesh) -> None:
    if mesh.connectivity.min() < 0 or mesh.connectivity.max() >= len(mesh.points):
        raise InputError(
            f"{place}: a cell names a node that does not exist. Export the mesh again."
        )
    used = mesh.points[np.bincount(mesh.connectivity, minlength=len(mesh.points)) > 0]
    if not np.isfinite(used).all():
        raise InputError(f"{place}: a node's position is not finite. Export the mesh again.")
    slack = 1e-6 * np.abs(used).max()
    if mesh.axisymmetric and (used[:, 0].min() < -slack or np.ptp(used[:, 2]) > slack):
        raise InputError(
            f"{place}: an axisymmetric mesh must lie in the x-y plane, with the radius x >= 0. "
            "Move it there."
        )
