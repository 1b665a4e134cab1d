"""The gradient of a value that is known only as each cell's mean, from the cells around it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...core.types import Array
from .cells import BATCH, Cells, Group

if TYPE_CHECKING:
    from scipy.sparse import csr_array

#: With fewer neighbours across faces and edges than this, those across corners count too.
_ENOUGH = 6


@dataclass(frozen=True, eq=False)
class Recovery:
    """Gradients by least squares over the neighbouring cells (Mavriplis 2003).

    A cell's gradient g minimises sum_j (u_j - u - g . d_j)^2 / |d_j|^2, where u is its mean and d_j
    leads from its centroid to that of neighbour j. That is exact for a linear field. Where the mesh
    is one cell thick, the gradient in that direction is zero.
    """

    #: (node, axis)
    points: Array
    #: (cell, axis) where the means belong
    centroids: Array
    #: For each axis, (cell, cell): the means to the gradient.
    operators: list[csr_array]
    #: (cell,) whether it lacks neighbours in some direction
    thin: Array

    @classmethod
    def of(cls, cells: Cells, centroids: Array) -> Recovery:
        """Build the sparse operators that give the gradients, from (cell, axis) centroids."""
        from scipy import sparse

        points = cells.mesh.points[:, : cells.dimension]
        middles = cells.middles[:, : cells.dimension]
        owners, nodes = cells.corners()
        frames = _frames(owners, points[nodes] - middles[owners])
        corners = cells.welded[nodes]
        places = np.zeros(points.shape)
        places[corners] = points[nodes]
        touches = sparse.csr_array((np.ones(owners.size), (owners.astype(np.int32), corners)))
        touches.data[:] = 1
        touched = touches.T.tocsr()

        blocks, thin = [], np.empty(len(cells), bool)
        for start in range(0, len(cells), BATCH):
            batch = slice(start, min(start + BATCH, len(cells)))
            own, other, contacts = _neighbours(touches[batch], touched, places, start)
            offsets = centroids[other] - centroids[batch][own]
            contacts -= middles[batch][own]
            weights, thin[batch] = _weights(own, offsets, contacts, frames[batch])
            shape = batch.stop - start, len(cells)
            # Each weight multiplies u_j - u, so the cell's own mean takes minus their sum.
            others = (sparse.csr_array((each, (own, other)), shape) for each in weights.T)
            blocks.append([each - sparse.diags(each.sum(axis=1), start, shape) for each in others])
        operators = [sparse.vstack(each, format="csr") for each in zip(*blocks, strict=True)]
        return cls(points, centroids, operators, thin)

    def rises(self, means: Array, group: Group) -> Array:
        """Return g . (x - centroid) as (time, cell, node), from all cells' (time, cell) means."""
        gradients = [operator[group.cells] @ means.T for operator in self.operators]
        arms = self.points[group.nodes] - self.centroids[group.cells, None]
        return np.einsum("tca,cna->tcn", np.stack([each.T for each in gradients], axis=-1), arms)


def _frames(owners: Array, arms: Array) -> Array:
    """Return the (cell, axis, axis) maps to coordinates in which a cell's corners are at 1.

    The `arms` lead to the corners from the middles of their `owners`.
    """
    counts = np.bincount(owners)
    moments = _moments(owners, arms, arms, counts.size) / counts[:, None, None]
    return np.linalg.inv(np.linalg.cholesky(_regularised(moments)))


def _neighbours(
    touches: csr_array, touched: csr_array, places: Array, start: int
) -> tuple[Array, Array, Array]:
    """Return each cell of the batch with each neighbour, and the middle of their shared corners."""
    shared = (touches @ touched).tocoo()
    own, other, common = shared.row, shared.col, shared.data
    wanted = other != own + start
    is_close = wanted & (common >= places.shape[1] - 1)
    wanted &= is_close | (np.bincount(own, is_close)[own] < _ENOUGH)
    # The real part keeps the products' entries in one order, with none dropped as zero.
    sums, weighted = [], touches.astype(complex)
    for axis in places.T:
        weighted.data = 1 + 1j * axis[touches.indices]
        sums.append((weighted @ touched).data.imag[wanted])
    return own[wanted], other[wanted], np.column_stack(sums) / common[wanted, None]


def _weights(own: Array, offsets: Array, contacts: Array, frames: Array) -> tuple[Array, Array]:
    """Return the (pair, axis) weight of each neighbour's difference, and which cells are thin."""
    count, dimension, _ = frames.shape
    # The shared corners show in which directions there are neighbours, however the part curves.
    spread, directions = np.linalg.eigh(
        frames @ _moments(own, contacts, contacts, count) @ frames.swapaxes(1, 2)
    )
    is_known = spread > 0.1
    basis = frames.swapaxes(1, 2) @ (directions * is_known[:, None])
    pulls = offsets / np.maximum(np.sum(offsets**2, axis=1, keepdims=True), 1e-300)
    normal = _regularised(basis.swapaxes(1, 2) @ _moments(own, pulls, offsets, count) @ basis)
    normal += np.eye(dimension) * ~is_known[:, None]
    inverse = basis @ np.linalg.solve(normal, basis.swapaxes(1, 2))
    return np.einsum("pij,pj->pi", inverse[own], pulls), is_known.sum(axis=1) < dimension


def _moments(owners: Array, a: Array, b: Array, count: int) -> Array:
    """Return the sum of the outer products of the rows of `a` and `b`, for each of the owners."""
    sums = [[np.bincount(owners, x * y, count) for y in b.T] for x in a.T]
    return np.moveaxis(np.array(sums, dtype=float), -1, 0)


def _regularised(matrices: Array) -> Array:
    """Add a tiny multiple of the identity, so that the matrices are positive definite."""
    size = np.trace(matrices, axis1=1, axis2=2)[:, None, None]
    return matrices + (1e-13 * size + 1e-300) * np.eye(matrices.shape[-1])
