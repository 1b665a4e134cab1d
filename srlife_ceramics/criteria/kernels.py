"""A criterion for one material, reduced to plain numbers that any worker can be sent."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import TypeAlias

import numpy as np

from ..core.types import Array

_PEAK_NODES = 4097


@dataclass(frozen=True)
class IndependentAction:
    """The kernel of PIA, in which each tensile principal stress acts on its own."""

    uniaxial_peak = 1.0

    def peak(self, largest: Array, smallest: Array) -> Array:
        """Return the largest tension in MPa, from the extreme principal stresses of each point."""
        return np.maximum(largest, 0)


class PlaneKernel(ABC):
    """The base of kernels that give an effective stress on every crack plane.

    The effective stress is homogeneous in the plane's normal and shear stress.

    Attributes:
        is_sampled: Whether the function is known only by samples. It may then have kinks or jumps,
            so the integral over the planes must be checked for convergence.
    """

    is_sampled = False

    @abstractmethod
    def effective(self, normal: Array, shear_squared: Array) -> Array:
        """Return the effective stress on crack planes.

        Args:
            normal: The normal stress on each plane, in MPa.
            shear_squared: The square of the shear stress, in MPa^2, of the same shape.

        Returns:
            A new array in MPa, with the shape and the precision of the arguments.
        """

    @property
    def needs_tension(self) -> bool:
        """Whether the effective stress is just the normal stress, where that is tensile."""
        return False

    @cached_property
    def shear_weight(self) -> float:
        """The effective stress of a unit shear."""
        return self.effective(np.zeros(1), np.ones(1)).item()

    @property
    def uniaxial_peak(self) -> float:
        """The largest effective stress that a unit uniaxial tension puts on any plane."""
        return float(_peaks(self)[3 * (_PEAK_NODES - 1) // 4])

    def peak(self, largest: Array, smallest: Array) -> Array:
        """Return the largest effective stress on any plane.

        Args:
            largest: The largest principal stress at each point, in MPa.
            smallest: The smallest principal stress, of the same shape.

        Returns:
            The effective stress in MPa, of the same shape.
        """
        if self.needs_tension:
            return np.maximum(largest, 0)
        return _homogeneous(_peaks(self), (largest + smallest) / 2, (largest - smallest) / 2)


@dataclass(frozen=True)
class Kernel(PlaneKernel):
    """The effective stress `a sn + sqrt((b sn)^2 + (c tau)^2)`, the form of all CARES criteria.

    Attributes:
        a: The weight of the normal stress `sn` outside the root.
        b: The weight of the normal stress inside the root.
        c: The weight of the shear stress `tau`.
    """

    a: float
    b: float
    c: float

    def __iter__(self) -> Iterator[float]:
        return iter((self.a, self.b, self.c))

    @property
    def needs_tension(self) -> bool:
        """Whether the effective stress is just the normal stress, where that is tensile."""
        return self.a == self.b and self.c == 0

    def effective(self, normal: Array, shear_squared: Array) -> Array:
        """Return the effective stress in MPa. See `PlaneKernel.effective`."""
        if self.needs_tension:
            return normal.clip(0, np.inf)
        if self.c < 1e-9:
            return self.a * normal + self.b * np.abs(normal)
        # The work is done in place, because this runs on every plane of every point.
        out = normal * (self.b / self.c)
        out *= out
        out += shear_squared
        np.sqrt(out, out=out)
        out *= self.c / (self.a or 1)
        if self.a:
            out += normal
            out *= self.a
        return out


@dataclass(frozen=True)
class SampledKernel(PlaneKernel):
    """Any homogeneous effective stress, interpolated from its values along `unit_path`.

    Attributes:
        samples: Those values as doubles. They are bytes so that the kernel can be a cache's key.
    """

    is_sampled = True
    samples: bytes = field(repr=False)

    def effective(self, normal: Array, shear_squared: Array) -> Array:
        """Return the effective stress in MPa. See `PlaneKernel.effective`."""
        values = _homogeneous(np.frombuffer(self.samples), normal, np.sqrt(shear_squared))
        return values.astype(normal.dtype, copy=False)


AnyKernel: TypeAlias = PlaneKernel | IndependentAction


def unit_path(nodes: int) -> tuple[Array, Array]:
    """Return evenly spaced (x, y) along |x| + y = 1, from (-1, 0) through (0, 1) to (1, 0)."""
    x = np.linspace(-1, 1, nodes)
    return x, 1 - np.abs(x)


def _homogeneous(samples: Array, x: Array, y: Array) -> Array:
    """Return f(x, y) = r f(x / r, y / r), with r = |x| + y, from samples along `unit_path`."""
    size = np.abs(x, dtype=float) + y
    place = (x / np.maximum(size, 1e-300) + 1) * ((samples.size - 1) / 2)
    node = np.minimum(place.astype(np.intp), samples.size - 2)
    low = samples.take(node)
    return size * (low + (place - node) * (samples.take(node + 1) - low))


@lru_cache(maxsize=256)
def _peaks(kernel: PlaneKernel) -> Array:
    """Return the largest effective stress on Mohr circles whose (centre, radius) is on `unit_path`.

    A homogeneous function grows along every ray from the origin, and a ray leaves Mohr's diagram
    through the outer circle, so the peak is there. It is found by a scan and then by halving.
    """
    centre, radius = (values[:, None] for values in unit_path(_PEAK_NODES))
    angles = np.linspace(0, np.pi, 33)[None]
    for step in np.pi / 32 / 2.0 ** np.arange(1, 15):
        cosine = np.cos(angles)
        values = kernel.effective(centre + radius * cosine, radius**2 * (1 - cosine**2))
        best = np.take_along_axis(angles, values.argmax(axis=1)[:, None], axis=1)
        angles = best + step * np.array([0, -1, 1])
    return values.max(axis=1)
