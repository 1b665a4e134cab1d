"""Quadrature rules over crack normals: on a sphere for volume flaws, a circle for surface flaws.

They are products of Gauss-Legendre and midpoint rules (Atkinson, 1982, on integration on a sphere).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..core.stress import tensors
from ..core.types import Array
from ..criteria import PlaneKernel

#: A search starts from this many planes, in case the best of a rule is on the lower of two hills.
_STARTS = 3


@dataclass(frozen=True, eq=False)
class Planes:
    """Crack planes that all points share, or that each point has for itself."""

    #: (plane, dimension) or (point, plane, dimension)
    normals: Array
    #: (plane,) their shares of all orientations
    weights: Array

    def resolve(self, stress: Array) -> tuple[Array, Array]:
        """Return the normal stress, and the square of the shear stress, on each plane.

        `stress` is (component, instant, point), and both results are (plane, instant, point).
        """
        normals = np.array(self.normals, ndmin=3).swapaxes(1, 2)
        traction = tensors.to_matrix(stress) @ normals
        normal = (traction * normals).sum(axis=2, keepdims=True)
        shear_squared = ((traction - normal * normals) ** 2).sum(axis=2)
        return np.moveaxis(normal[:, :, 0], -1, 0), np.moveaxis(shear_squared, -1, 0)


def sharpness(kernels: Iterable[PlaneKernel], modulus: float) -> float:
    """Return about one over the angular width of the peak of se**m, which is sqrt(m)."""
    return math.sqrt(modulus * max(1.0, *(kernel.shear_weight / 1.4 for kernel in kernels)))


@cache
def principal_rule(dimension: int, order: int) -> tuple[Array, Array]:
    """Return (dimension, plane) squared direction cosines and weights, for an octant or quadrant.

    In principal axes the integrand is even in every cosine, so the midpoint rule in the azimuth
    and half of a Gauss rule in the polar cosine both converge geometrically.
    """
    cos2 = np.cos((np.arange(order) + 0.5) * np.pi / (2 * order)) ** 2
    if dimension == 2:
        return np.stack([cos2, 1 - cos2]), np.full(order, 1 / order)
    height, weights = _upper_gauss(order)
    ring = 1 - height**2
    squares = [np.outer(ring, cos2), np.outer(ring, 1 - cos2), np.repeat(height**2, order)]
    return np.stack([square.ravel() for square in squares]), np.repeat(weights / order, order)


@cache
def fixed_rule(dimension: int, order: int) -> tuple[Array, Array]:
    """Return (plane, dimension) normals and weights that cover every plane once, in any axes."""
    if dimension == 2:
        angle = (np.arange(2 * order) + 0.5) * np.pi / (2 * order)
        return np.column_stack([np.cos(angle), np.sin(angle)]), np.full(angle.size, 1 / angle.size)
    normals, shares = [], []
    for height, weight in zip(*_upper_gauss(order), strict=True):
        radius = math.sqrt(1 - height**2)
        count = 2 * math.ceil(2 * order * radius + 1)
        angle = (np.arange(count) + 0.5) * 2 * np.pi / count
        ring = [radius * np.cos(angle), radius * np.sin(angle), np.full(count, height)]
        normals.append(np.column_stack(ring))
        shares.append(np.full(count, weight / count))
    return np.concatenate(normals), np.concatenate(shares)


@cache
def fixed_planes(dimension: int, order: int, flat: bool = False) -> Planes:
    """Return the planes of `fixed_rule`, or half of them for a `flat` stress.

    A flat stress has no shear across z, so a half turn about z leaves a plane's load alone.
    """
    normals, weights = fixed_rule(dimension, order)
    kept = normals[:, 1] > 0 if flat else slice(None)
    return Planes(normals[kept], weights[kept] * (1 + flat))


def highest_on_any_plane(score: Callable[[Planes], Array], planes: Planes, scores: Array) -> Array:
    """Return, for each point, the highest `score` on any plane at all.

    `score` gives (plane, point) values, and `scores` are those on `planes`. From the best of these,
    a compass search (Kolda, Lewis and Torczon, 2003) ends within about 0.003 radians.
    """
    best = planes.normals[np.argpartition(-scores.T, _STARTS, axis=1)[:, :_STARTS]]
    count, _, dimension = best.shape
    grid = np.meshgrid(*[[0.0, -1, 1, -2, 2]] * (dimension - 1))
    directions = np.column_stack([axis.ravel() for axis in grid]) @ _tangents(best)
    spacing = ((dimension - 1) * np.pi / len(planes.normals)) ** (1 / (dimension - 1))
    for step in 0.45 * spacing / 3.5 ** np.arange(4):
        trials = best[:, :, None] + step * directions
        trials /= np.sqrt(np.einsum("...i,...i", trials, trials))[..., None]
        scores = score(
            Planes(trials.reshape(count, -1, dimension), np.zeros(trials[0, ..., 0].size))
        )
        choice = scores.T.reshape(trials.shape[:3]).argmax(axis=2)
        best = np.take_along_axis(trials, choice[..., None, None], axis=2)[:, :, 0]
    return scores.max(axis=0)


def _tangents(normals: Array) -> Array:
    """Return unit vectors that are perpendicular to each normal, as (..., tangent, dimension).

    They are the rows of a Householder reflection that turns the last axis into the normal.
    """
    mirror = normals.copy()
    mirror[..., -1] += np.where(normals[..., -1] < 0, -1, 1)
    outer = mirror[..., :-1, None] * mirror[..., None, :] / np.abs(mirror[..., -1:, None])
    return np.eye(normals.shape[-1])[:-1] - outer


def _upper_gauss(order: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(2 * order)
    return nodes[order:], weights[order:]
