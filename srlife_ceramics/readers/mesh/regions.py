"""A mesh's volume and its surface, each of which can be sampled at any number of points."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...core.stress.history import Field
from ...core.stress.integration import gauss, lobatto
from ...core.types import Array
from .cells import Cells, Group, determinant
from .fields import AtSites, ByElement, ByNode, Sites
from .shapes import product_rule

#: Points whose Jacobians are found at once, which bounds the memory.
_BATCH = 200_000


class Patch(NamedTuple):
    """Whole cells of one shape, or the same face of each."""

    #: (cell,) in rising order: their numbers among the region's members
    members: Array
    group: Group
    #: A corner, and the (direction, axis) edges that leave it, in the reference cell.
    origin: Array
    edges: Array
    #: How many of the leading directions belong to a triangle or a tetrahedron.
    simplex: int


class Points(NamedTuple):
    """Integration points in rows of equal length. A cell or face fills as many rows as it needs."""

    #: (row,) the member that each row lies in
    members: Array
    #: (row, point) in mm^3 or mm^2
    sizes: Array
    #: (row, point, 2, 3) two orthonormal directions in the surface. It is empty for a volume.
    tangents: Array
    #: (row,) the sum of `sizes`, less any part in which a curved cell is turned inside out
    net_sizes: Array
    sites: list[Sites]

    def fields(self, sources: Sequence[ByNode | ByElement]) -> list[Field]:
        """Return the values of each source at these points, as (time, row, point)."""
        return [
            AtSites(each, self.sites, (len(each.values), *self.sizes.shape)) for each in sources
        ]


@dataclass(frozen=True, eq=False)
class Region:
    """The volume or the free surface of a mesh. Its members are the cells or the faces."""

    cells: Cells
    patches: list[Patch]
    #: (member,) the cell that each belongs to
    owners: Array
    #: The number of Gauss points in each direction that the members start with.
    order: int

    @classmethod
    def volume(cls, cells: Cells) -> Region:
        """Return all cells, with three Gauss points each way, or more for a high degree."""
        axes = np.eye(cells.dimension)
        patches = [
            Patch(group.cells, group, 0 * axes[0], axes, group.shape.simplex)
            for group in cells.groups
        ]
        order = max(3, *(group.shape.degree + 1 for group in cells.groups))
        return cls(cells, patches, np.arange(len(cells)), order)

    @property
    def dimension(self) -> int:
        """The number of directions within a member."""
        return len(self.patches[0].edges)

    def first_orders(self) -> Array:
        """Return the starting number of Gauss points, by (member, direction)."""
        return np.full((self.owners.size, self.dimension), self.order)

    def points(self, orders: Array, closed: Collection[int] = ()) -> Points:
        """Return Gauss points, as many by (member, direction) as `orders` says.

        A point of weight w stands for the volume w |det J| or the area w |dx/dr x dx/ds|, times 2
        pi r if the mesh is axisymmetric. A member with orders of 0 gets no points. In the `closed`
        directions the points are Lobatto's, which include both ends.
        """
        width = self.order**self.dimension
        counts = -(-orders.prod(axis=1) // width)
        firsts = np.cumsum(counts) - counts
        is_surface = self.dimension < self.cells.dimension
        sizes = np.empty((counts.sum(), width))
        tangents = np.empty((len(sizes) * is_surface, width, 2, 3))
        sites = []
        for patch, order in self._alike(orders):
            lines = [lobatto(n) if i in closed else gauss([0, 1], n) for i, n in enumerate(order)]
            inside, weights = product_rule(lines, patch.simplex)
            spare = -weights.size % width
            at = np.pad(patch.origin + inside @ patch.edges, ((0, spare), (0, 0)), "edge")
            weights = np.pad(weights, (0, spare))
            functions = patch.group.shape.functions(at)
            sites.append(Sites(firsts[patch.members], patch.group, functions))
            for start in range(0, patch.members.size, step := max(_BATCH // len(at), 1)):
                some = slice(start, start + step)
                group = patch.group.take(some)
                rows = (firsts[patch.members[some], None] + np.arange(len(at) // width)).ravel()
                axes = self.cells.axes(group, at)
                if is_surface:
                    scale, directions = _on_face(axes, patch.edges)
                    tangents[rows] = directions.reshape(-1, width, 2, 3)
                else:
                    scale = determinant(axes)
                    scale = scale * np.sign(scale @ weights)[:, None]
                if self.cells.mesh.axisymmetric:
                    scale *= 2 * np.pi * self.cells.mesh.points[group.nodes, 0] @ functions
                sizes[rows] = (scale * weights).reshape(-1, width)
        members, net = np.repeat(np.arange(counts.size), counts), sizes.sum(axis=1)
        return Points(members, np.maximum(sizes, 0, out=sizes), tangents, net, sites)

    def _alike(self, orders: Array) -> Iterator[tuple[Patch, list[int]]]:
        """Yield the members of each patch that have the same orders."""
        keys = reduce(lambda key, column: 1000 * key + column, orders.T)
        for patch in self.patches:
            own = keys[patch.members]
            for key in np.unique(own[own > 0]):
                rows = np.flatnonzero(own == key)
                some = patch._replace(members=patch.members[rows], group=patch.group.take(rows))
                yield some, orders[some.members[0]].tolist()


def _on_face(axes: Array, edges: Array) -> tuple[Array, Array]:
    """Return the area per unit of reference area, and two tangents, by (cell, point)."""
    # The second direction of an axisymmetric wall is the hoop's, which is stored as z.
    spans = np.zeros((2, *axes.shape[2:], 3))
    spans[1, ..., 2] = 1
    spans[: len(edges), ..., : len(axes)] = np.einsum("ea,axcp->ecpx", edges, axes)
    normals = np.cross(*spans)
    both = np.stack([spans[0], np.cross(normals, spans[0])], axis=2)
    lengths = np.linalg.norm(both, axis=-1, keepdims=True)
    return np.linalg.norm(normals, axis=-1), both / (lengths + 1e-300)
