"""The orientation mean by plain quadrature: what the tables are made from and checked against."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from .._types import Array, Values
from ..criteria import Kernel
from .planes import principal_rule, sharpness

#: Stands for a zero stress under a logarithm. Even its first power is nothing beside a real risk.
TINY = 1e-300
#: exp() is slow where it underflows, and terms this far below the largest add nothing.
NEGLIGIBLE = -100.0
#: Points times planes in one block, which then stays in the processor's cache.
BLOCK = 16_384


def default_order(kernels: Sequence[Kernel], modulus: float) -> int:
    """Nodes per angle for an error near 1e-5. Low moduli need more, for the kink where se = 0."""
    return max(math.ceil(2.6 * sharpness(kernels, modulus)) + 1, math.ceil(72 / modulus))


def log_mean(
    kernels: Sequence[Kernel],
    principal: Array,
    modulus: Values,
    threshold: Values = 0.0,
    order: int | None = None,
) -> Array:
    """(kernel, point): ln of the mean over crack planes of max(se - threshold, 0) ** modulus.

    `principal` is (3, point), or (2, point) for surface flaws, with the largest first.
    """
    dimension, count = principal.shape
    if order is None:
        order = max(default_order(kernels, f(modulus)) for f in (np.min, np.max))
    cosines, weights = principal_rule(dimension, order)
    pairs = list(combinations(range(dimension), 2))
    products = np.stack([cosines[i] * cosines[j] for i, j in pairs])
    moduli, thresholds = (np.broadcast_to(x, count)[:, None] for x in (modulus, threshold))
    has_threshold = np.any(threshold)

    out = np.empty((len(kernels), count))
    size = max(BLOCK // weights.size, 1)
    for start in range(0, count, size):
        block = slice(start, start + size)
        stress, m = principal[:, block], moduli[block]
        normal = stress.T @ cosines
        shear_squared = np.stack([(stress[i] - stress[j]) ** 2 for i, j in pairs]).T @ products
        for row, kernel in zip(out, kernels, strict=True):
            jacobian = None
            if kernel.needs_tension:
                opening, jacobian = _gathered_on_tension(stress, m, cosines)
                effective = kernel.effective(opening, shear_squared)
            else:
                effective = kernel.effective(normal, shear_squared)
            if has_threshold:
                effective -= thresholds[block]
            terms = np.log(np.maximum(effective, TINY, out=effective), out=effective)
            top = terms.max(axis=1, keepdims=True)
            terms -= top
            terms *= m
            np.exp(np.maximum(terms, NEGLIGIBLE, out=terms), out=terms)
            if jacobian is not None:
                terms *= jacobian
            loaded = top[:, 0] > math.log(2 * TINY)
            row[block] = np.where(loaded, np.log(terms @ weights) + (m * top)[:, 0], -np.inf)
    return out


def _gathered_on_tension(stress: Array, modulus: Array, cosines: Array) -> tuple[Array, Array]:
    """Normal stress and Jacobian on normals drawn towards the largest principal stress.

    Under strong compression only a thin cone of planes is open, which a fixed rule would miss.
    Shrinking the other axes before normalising keeps that cone well covered however thin it is.
    """
    largest = np.where(stress[0] > 0, stress[0], np.inf)
    gap = (stress[0] - stress) / largest
    shrink = (1 / (1 + gap * np.minimum(modulus.T / 4, 2))).T
    inverse_length = 1 / (shrink @ cosines)
    jacobian = np.sqrt(shrink.prod(axis=1, keepdims=True)) * inverse_length
    if len(stress) == 3:
        jacobian *= np.sqrt(inverse_length)
    return (shrink * stress.T) @ cosines * inverse_length, jacobian
