"""Gauss points on a line, for cells and for stress fields that are known in closed form."""

from collections.abc import Sequence

import numpy as np

from ._types import Array


def gauss(edges: Sequence[float] | Array, order: int) -> tuple[Array, Array]:
    """Points and weights, `order` of them between each edge and the next."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    starts, halves = np.asarray(edges[:-1], dtype=float)[:, None], np.diff(edges)[:, None] / 2
    return (starts + halves * (nodes + 1)).ravel(), (halves * weights).ravel()
