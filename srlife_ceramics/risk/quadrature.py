"""The orientation mean by plain quadrature: what the tables are made from and checked against.

It is the integral of Batdorf and Heinisch (1978), summed as logarithms so that no power overflows.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np

from ..core.types import Array, Values
from ..criteria import PlaneKernel
from .planes import principal_rule, sharpness

#: Stands for a zero stress under a logarithm. Even its first power is nothing beside a real risk.
TINY = 1e-300
#: exp() is slow where it underflows, and terms this far below the largest add nothing.
NEGLIGIBLE = -100.0
#: Points times planes in one block, which then stays in the processor's cache.
BLOCK = 16_384


def default_order(kernels: Sequence[PlaneKernel], modulus: float) -> int:
    """Return the nodes in each angle that give an error near 1e-5.

    Low moduli need more than their peak calls for, because of the kink where se = 0.
    """
    return _smooth_order(kernels, modulus) * max(roughness(each, modulus) for each in kernels)


def roughness(kernel: PlaneKernel, modulus: float) -> int:
    """Return how many times a smooth kernel's order this kernel needs to converge, up to 8."""
    return _tried_roughness(kernel, 2 ** math.ceil(math.log2(modulus))) if kernel.is_sampled else 1


def _smooth_order(kernels: Sequence[PlaneKernel], modulus: float) -> int:
    return max(math.ceil(2.6 * sharpness(kernels, modulus)) + 1, math.ceil(72 / modulus))


@lru_cache(maxsize=256)
def _tried_roughness(kernel: PlaneKernel, modulus: float) -> int:
    states = np.array([[1, 0, 0], [1, 1, 0], [1, 0.4, -0.3], [1, 0, -1], [1, -1, -2.5]]).T
    order = _smooth_order([kernel], modulus)
    exact = log_mean([kernel], states, modulus, 16 * order)
    for factor in (1, 2, 4):
        if np.allclose(log_mean([kernel], states, modulus, factor * order), exact, 0, 3e-5):
            return factor
    return 8


def log_mean(
    kernels: Sequence[PlaneKernel],
    principal: Array,
    modulus: Values,
    order: int | None = None,
) -> Array:
    """Return ln of the mean over crack planes of se**modulus, as (kernel, point).

    `principal` is (3, point), or (2, point) for surface flaws, with the largest first.
    """
    dimension, count = principal.shape
    if order is None:
        order = max(default_order(kernels, f(modulus)) for f in (np.min, np.max))
    cosines, weights = principal_rule(dimension, order)
    pairs = list(combinations(range(dimension), 2))
    products = np.stack([cosines[i] * cosines[j] for i, j in pairs])
    moduli = np.broadcast_to(modulus, count)[:, None]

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
            terms = np.log(effective.clip(TINY, np.inf, out=effective), out=effective)
            top = terms.max(axis=1, keepdims=True)
            terms -= top
            terms *= m
            np.exp(terms.clip(NEGLIGIBLE, 0, out=terms), out=terms)
            if jacobian is not None:
                terms *= jacobian
            loaded = top[:, 0] > math.log(2 * TINY)
            row[block] = np.where(loaded, np.log(terms @ weights) + (m * top)[:, 0], -np.inf)
    return out


def _gathered_on_tension(stress: Array, modulus: Array, cosines: Array) -> tuple[Array, Array]:
    """Return the normal stress and the Jacobian on normals that lean to the largest tension.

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
