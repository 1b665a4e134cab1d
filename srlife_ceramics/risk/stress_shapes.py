"""Coordinates for the shapes that a stress state can have, whatever its size.

The orientation mean is homogeneous in stress, so it is a power of the size times a function of two
ratios. Every family of shapes has its own `y` in [0, 1], from s1 and s3. All share the second
coordinate, which says where s2 lies between them.
"""

import math

import numpy as np

from ..core.types import Array
from ..criteria import PlaneKernel

#: Compression beyond this many times the tension is cut off, and is where the families meet.
CUTOFF_RATIO = 3.0


class Tension:
    """-s3 <= 3 s1: every state that passes the cutoff."""

    #: How many times the default quadrature order its states need.
    refinement = 1.0

    @staticmethod
    def rows(modulus: float) -> int:
        """Return how many rows the table needs for this modulus."""
        # ln(mean) turns within 1/m where s3 overtakes s1. Uniaxial stress falls on a row.
        return 4 * min(max(math.ceil(3.5 * modulus), 24), 160) + 1

    @staticmethod
    def coordinate(largest: Array, smallest: Array) -> Array:
        """Return y in [0, 1] from the largest and the smallest principal stress."""
        return (1 - smallest / largest) / (1 + CUTOFF_RATIO)

    @staticmethod
    def extremes(y: Array) -> tuple[Array, Array]:
        """Return a largest and a smallest principal stress that have this `coordinate`."""
        return np.ones_like(y), 1 - (1 + CUTOFF_RATIO) * y

    @staticmethod
    def reference(kernels: tuple[PlaneKernel, ...], largest: Array, smallest: Array) -> Array:
        """Return the stress whose m-th power is taken out of the mean before it is tabulated."""
        return largest


class FaintTension(Tension):
    """0 < 3 s1 < -s3, for kernels that need tension, down to a millionth of the compression."""

    _SPAN = math.log(1e6)

    @staticmethod
    def rows(modulus: float) -> int:
        return 97

    @staticmethod
    def coordinate(largest: Array, smallest: Array) -> Array:
        return np.log(-smallest / (CUTOFF_RATIO * largest)) / FaintTension._SPAN

    @staticmethod
    def extremes(y: Array) -> tuple[Array, Array]:
        return np.ones_like(y), -CUTOFF_RATIO * np.exp(y * FaintTension._SPAN)


class Compression(Tension):
    """-s3 > 3 s1, down to hydrostatic pressure, for kernels that feel shear."""

    #: The table starts just short of hydrostatic pressure, where most kernels vanish.
    _START = 1e-4
    _SPAN = 1 + 1 / CUTOFF_RATIO - _START
    refinement = 1.5

    @staticmethod
    def coordinate(largest: Array, smallest: Array) -> Array:
        return (1 - Compression._START - largest / smallest) / Compression._SPAN

    @staticmethod
    def extremes(y: Array) -> tuple[Array, Array]:
        return y * Compression._SPAN + Compression._START - 1, -np.ones_like(y)

    @staticmethod
    def reference(kernels: tuple[PlaneKernel, ...], largest: Array, smallest: Array) -> Array:
        shear_squared = ((largest - smallest) / 2) ** 2
        return np.stack(
            [
                # A sampled kernel may be zero at that corner of Mohr's diagram and not elsewhere.
                -smallest if kernel.is_sampled else kernel.effective(largest, shear_squared)
                for kernel in kernels
            ]
        )


def middle_coordinate(principal: Array, edge: float) -> Array:
    """Return where s2 lies from s3 (0) to s1 (1), stretched within `edge` of either end."""
    largest, middle, smallest = principal
    share = np.clip((middle - smallest) / (largest - smallest + 1e-300), 0, 1)
    return 0.5 + np.log((share + edge) / (1 + edge - share)) * (0.5 / math.log1p(1 / edge))


def middle_share(x: Array, edge: float) -> Array:
    """Return (s2 - s3) / (s1 - s3) from a `middle_coordinate`."""
    odds = np.exp((2 * x - 1) * math.log1p(1 / edge))
    return (odds * (1 + edge) - edge) / (1 + odds)
