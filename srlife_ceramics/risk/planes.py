"""Quadrature rules over crack normals: on a sphere for volume flaws, a circle for surface flaws."""

import math
from collections.abc import Iterable
from functools import cache

import numpy as np

from .._types import Array
from ..criteria import Kernel


def sharpness(kernels: Iterable[Kernel], modulus: float) -> float:
    """One over the angular width of the peak of se**m, in round figures."""
    return math.sqrt(modulus * max(1.0, *(kernel.c / 1.4 for kernel in kernels)))


@cache
def principal_rule(dimension: int, order: int) -> tuple[Array, Array]:
    """Squared direction cosines (dimension, plane) and weights over one octant or quadrant.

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
    """Normals (plane, dimension) and weights that cover every plane once, in any axes."""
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


def _upper_gauss(order: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(2 * order)
    return nodes[order:], weights[order:]
