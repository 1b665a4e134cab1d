"""Gauss points on a line, for cells and for stress fields that are known in closed form."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ..types import Array

_legendre = cache(np.polynomial.legendre.leggauss)


def gauss(edges: Sequence[float] | Array, order: int) -> tuple[Array, Array]:
    """Return Gauss-Legendre points and weights, `order` of them from each edge to the next."""
    nodes, weights = _legendre(order)
    starts, halves = np.asarray(edges[:-1], dtype=float)[:, None], np.diff(edges)[:, None] / 2
    return (starts + halves * (nodes + 1)).ravel(), (halves * weights).ravel()


@cache
def lobatto(order: int) -> tuple[Array, Array]:
    """Return Gauss-Lobatto points from 0 to 1, which include both ends, and their weights."""
    legendre = np.polynomial.Legendre.basis(order - 1)
    nodes = np.concatenate([[-1], legendre.deriv().roots().real, [1]])
    return (nodes + 1) / 2, 1 / (order * (order - 1) * legendre(nodes) ** 2)
