"""The grid of a section: harmonics round it, and a polynomial in ln(r) through its wall.

Fields are arrays of (angle, node, section), or of (harmonic, node, section) once transformed.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from ..core.stress.integration import lobatto
from ..core.types import Array


@dataclass(frozen=True)
class Annulus:
    """The grid of a section between two radii, in mm."""

    inner_radius: float
    outer_radius: float
    #: Harmonics below this order are kept.
    harmonics: int
    #: Whether every field is even in the angle, so that half the circle will do.
    mirrored: bool
    #: Gauss-Lobatto nodes through the wall, the first and last of them on it.
    nodes: int

    @property
    def depth(self) -> float:
        """The wall's thickness in ln(r)."""
        return math.log(self.outer_radius / self.inner_radius)

    @cached_property
    def positions(self) -> Array:
        """The places of the nodes in the wall, from -1 to 1."""
        return 2 * lobatto(self.nodes)[0] - 1

    @cached_property
    def radii(self) -> Array:
        """The radii of the nodes, in mm."""
        return self.inner_radius * np.exp(self.depth * (self.positions + 1) / 2)

    @cached_property
    def node_weights(self) -> Array:
        """The weights of the nodes in an integral over ln(r)."""
        return self.depth * lobatto(self.nodes)[1]

    @cached_property
    def angles(self) -> Array:
        """The evenly spaced angles of the grid, in radians."""
        count = self.harmonics + 1 if self.mirrored else 2 * self.harmonics
        return np.arange(count) * np.pi / self.harmonics

    @cached_property
    def angle_weights(self) -> Array:
        """The weights of the angles in an integral round the whole circle."""
        weights = np.ones(self.angles.size)
        weights[[0, -1]] = 0.5 if self.mirrored else 1
        return weights * 2 * np.pi / weights.sum()

    @cached_property
    def orders(self) -> Array:
        """The order of each harmonic: the cosines, and then any sines."""
        cosines = np.arange(self.harmonics)
        return cosines if self.mirrored else np.concatenate([cosines, cosines[1:]])

    @cached_property
    def outward_half(self) -> Array:
        """The series, at the grid's angles, that is 1 within 90 degrees of the angle 0 and else 0.

        Its harmonics are exact. Those of the step's own values at these angles would be too small.
        """
        n = np.arange(self.harmonics)
        return np.cos(np.outer(self.angles, n)) @ (np.sinc(n / 2) * np.where(n, 1, 0.5))

    def waves(self, angles: Array, shear: bool = False) -> Array:
        """Return the harmonics as (angle, harmonic). A cosine's shear stress is a sine."""
        quarter_turns = (np.arange(self.orders.size) >= self.harmonics) + float(shear)
        return np.cos(np.outer(angles, self.orders) - quarter_turns * np.pi / 2)

    def to_harmonics(self, field: Array, shear: bool = False) -> Array:
        """Return the Fourier coefficients of a field."""
        return _along_first(self._transforms[shear][1], field)

    def to_angles(self, harmonics: Array, shear: bool = False) -> Array:
        """Return the field that has these Fourier coefficients."""
        return _along_first(self._transforms[shear][0], harmonics)

    def at(self, field: Array, radii: Array, angles: Array, shear: bool = False) -> Array:
        """Return a field's values at other points, as (radius, angle, section)."""
        around = self.waves(angles, shear) @ self._transforms[shear][1]
        return (self.through(radii) @ _along_first(around, field)).swapaxes(0, 1)

    def through(self, radii: Array, derivative: int = 0) -> Array:
        """Return (radius, node) weights for a derivative in ln(r). Order -1 is the integral."""
        if derivative < 0:
            series = legendre.legint(self._series, lbnd=-1, scl=self.depth / 2)
        else:
            series = legendre.legder(self._series, derivative, scl=2 / self.depth)
        return legendre.legval(2 * np.log(radii / self.inner_radius) / self.depth - 1, series).T

    @cached_property
    def _series(self) -> Array:
        return np.linalg.inv(legendre.legvander(self.positions, self.nodes - 1))

    @cached_property
    def _transforms(self) -> list[tuple[Array, Array]]:
        norms = np.pi * (1 + (self.orders == 0))
        both = (self.waves(self.angles, shear) for shear in (False, True))
        return [(waves, waves.T * self.angle_weights / norms[:, None]) for waves in both]


def _along_first(matrix: Array, field: Array) -> Array:
    return (matrix @ field.reshape(len(field), -1)).reshape(-1, *field.shape[1:])
