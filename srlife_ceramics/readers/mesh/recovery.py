"""The gradient of a value that is known only as each cell's mean, from the cells around it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...core.types import Array
from .cells import BATCH, Cells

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

        count, dimension = len(cells), cells.dimension
        owners = np.concatenate([np.repeat(g.cells, g.shape.corners) for g in cells.groups])
        corners = cells.welded[np.concatenate([g.corners.ravel() for g in cells.groups])]
        touches = sparse.csr_array((np.ones(owners.size), (owners, corners)))
        touches.data[:] = 1
        places = np.zeros((cells.welded.size, dimension))
        for group in cells.groups:
            places[cells.welded[group.corners]] = cells.mesh.points[group.corners, :dimension]
        touched, frames = touches.T.tocsr(), _frames(cells)

        blocks, thin = [], []
        for start in range(0, count, BATCH):
            batch = slice(start, min(start + BATCH, count))
            own, other, contacts = _neighbours(touches[batch], touched, places, start)
            contacts -= cells.middles[batch][own, :dimension]
            offsets = centroids[other] - centroids[batch][own]
            weights, is_thin = _weights(own, offsets, contacts, frames[batch])
            size = len(is_thin)
            itself = np.arange(size, dtype=np.int32)
            rows = np.append(own, itself).astype(np.int32)
            columns = np.append(other, start + itself).astype(np.int32)
            blocks.append(
                [
                    sparse.csr_array(
                        (np.append(w, -np.bincount(own, w, size)), (rows, columns)), (size, count)
                    )
                    for w in weights.T
                ]
            )
            thin.append(is_thin)
        operators = [sparse.vstack(each, format="csr") for each in zip(*blocks, strict=True)]
        return cls(centroids, operators, np.concatenate(thin))

    def gradients(self, means: Array, cells: Array) -> Array:
        """Return the gradients in some cells as (time, cell, axis), from all cells' means."""
        if not cells.size:
            return np.empty((len(means), 0, len(self.operators)))
        span = slice(cells.min(), cells.max() + 1)
        slopes = [(operator[span] @ means.T)[cells - span.start].T for operator in self.operators]
        return np.stack(slopes, axis=-1)


def _frames(cells: Cells) -> Array:
    """Return the (cell, axis, axis) maps to coordinates in which a cell's corners are at 1."""
    dimension = cells.dimension
    frames = np.empty((len(cells), dimension, dimension))
    for group in cells.batches():
        arms = (cells.mesh.points[group.corners] - cells.middles[group.cells, None])[
            ..., :dimension
        ]
        moments = arms.swapaxes(1, 2) @ arms / group.shape.corners
        frames[group.cells] = np.linalg.inv(np.linalg.cholesky(_regularised(moments)))
    return frames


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

    def moments(a: Array, b: Array) -> Array:
        sums = [[np.bincount(own, x * y, count) for y in b.T] for x in a.T]
        return np.moveaxis(np.array(sums, dtype=float), -1, 0)

    # The shared corners show in which directions there are neighbours, however the part curves.
    spread, directions = np.linalg.eigh(
        frames @ moments(contacts, contacts) @ frames.swapaxes(1, 2)
    )
    is_known = spread > 0.1
    basis = frames.swapaxes(1, 2) @ (directions * is_known[:, None])
    pulls = offsets / np.maximum(np.sum(offsets**2, axis=1, keepdims=True), 1e-300)
    normal = _regularised(basis.swapaxes(1, 2) @ moments(pulls, offsets) @ basis)
    normal += np.eye(dimension) * ~is_known[:, None]
    inverse = basis @ np.linalg.solve(normal, basis.swapaxes(1, 2))
    return np.einsum("pij,pj->pi", inverse[own], pulls), is_known.sum(axis=1) < dimension


def _regularised(matrices: Array) -> Array:
    """Add a tiny multiple of the identity, so that the matrices are positive definite."""
    size = np.trace(matrices, axis1=1, axis2=2)[:, None, None]
    return matrices + (1e-13 * size + 1e-300) * np.eye(matrices.shape[-1])
