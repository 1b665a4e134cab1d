"""Interpolation in the Weibull modulus, so that a few tables serve every temperature.

It is Lagrange's, on Chebyshev points (Trefethen, Approximation Theory and Approximation Practice).
"""

from collections.abc import Callable

import numpy as np

from ..core.types import Array, Values

_SEGMENTS_PER_DOUBLING = 2
_NODES = 5


def lobatto(low: float, high: float, count: int) -> Array:
    """Return Chebyshev-Lobatto nodes from `low` to `high`, which include both ends."""
    share = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    return low * (1 - share) + high * share


def lagrange(nodes: Array, x: Array) -> Array:
    """Return the (node, ...) weights, at x, of the polynomial through all the nodes."""
    weights = np.ones((nodes.size, *x.shape))
    for i, node in enumerate(nodes):
        for other in np.delete(nodes, i):
            weights[i] *= (x - other) / (node - other)
    return weights


def across_moduli(
    logarithm: Callable[[float, Array | slice], Array], modulus: Values, rows: int
) -> Array:
    """Evaluate `logarithm(m, points)`, which gives (row, point), at each point's own modulus.

    The nodes are on a fixed ladder, so a point's value does not depend on the other points.
    """
    if not isinstance(modulus, np.ndarray):
        return logarithm(modulus, slice(None))
    out = np.empty((rows, modulus.size))
    segments = np.floor(np.log2(modulus) * _SEGMENTS_PER_DOUBLING).astype(int)
    for segment in np.unique(segments):
        points = np.flatnonzero(segments == segment)
        low, high = 2.0 ** (np.array([segment, segment + 1]) / _SEGMENTS_PER_DOUBLING)
        nodes = lobatto(low, high, _NODES)
        values = np.stack([logarithm(float(node), points) for node in nodes])
        unloaded = np.isneginf(values).any(axis=0)
        mixed = (np.where(unloaded, 0, values) * lagrange(nodes, modulus[points])[:, None]).sum(0)
        out[:, points] = np.where(unloaded, -np.inf, mixed)
    return out
