"""Batdorf's crack density coefficient, kbar.

It is one over the orientation mean in unit uniaxial tension (Batdorf and Crose, 1974): by default
that of cracks which feel no shear, or else that of the criterion itself.
"""

import math
from functools import lru_cache

import numpy as np

from ..core.types import Array, Values
from ..criteria import AnyKernel, PlaneKernel
from . import quadrature
from .moduli import across_moduli


def log_kbar(
    kernels: tuple[PlaneKernel, ...], dimension: int, modulus: Values, shear_sensitive: bool
) -> Array:
    """Return ln kbar as (kernel, 1), or as (kernel, point) if each point has its own modulus."""

    def at(m: float, _: object) -> Array:
        if shear_sensitive:
            return np.array([[-_log_uniaxial_mean(kernel, dimension, m)] for kernel in kernels])
        return np.full((len(kernels), 1), _log_default(dimension, m))

    return across_moduli(at, modulus, len(kernels))


def uniaxial_ratio(kernel: AnyKernel, dimension: int, modulus: float) -> float:
    """Return how many times the default kbar overstates the risk of uniaxial tension."""
    if not isinstance(kernel, PlaneKernel):
        return 1.0
    return math.exp(
        _log_default(dimension, modulus) + _log_uniaxial_mean(kernel, dimension, modulus)
    )


def _log_default(dimension: int, m: float) -> float:
    """Return ln of the kbar that is exact in uniaxial tension for cracks that feel no shear.

    That is 2m + 1 in the volume, and sqrt(pi) gamma(m + 1) / gamma(m + 1/2) on a surface.
    """
    if dimension == 3:
        return math.log(2 * m + 1)
    return math.log(math.pi) / 2 + math.lgamma(m + 1) - math.lgamma(m + 0.5)


@lru_cache(maxsize=4096)
def _log_uniaxial_mean(kernel: PlaneKernel, dimension: int, m: float) -> float:
    order = 4 * quadrature.default_order([kernel], m)
    return quadrature.log_mean([kernel], np.eye(dimension, 1), m, order=order).item()
