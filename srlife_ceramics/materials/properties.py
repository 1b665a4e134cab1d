"""What the solver needs to know of a solid and a fluid. Units are mm, MPa, K, W, hours and kg."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.types import Array, Values

#: Properties are followed this closely, which makes their integrals good to 1e-3 K.
KELVIN = np.arange(0.0, 4001.0, 2.0)
_FAR = 1e7


@dataclass(frozen=True, eq=False)
class Curve:
    """Values against temperature: linear between the rows, and held beyond them."""

    temperatures: Array
    values: Array

    @classmethod
    def constant(cls, value: float) -> Curve:
        return cls(KELVIN[[0, -1]], np.full(2, float(value)))

    def __call__(self, temperature: Values) -> Array:
        return np.asarray(np.interp(temperature, self.temperatures, self.values))

    def inverse(self, value: Values) -> Array:
        """The temperature, for values that rise."""
        return np.asarray(np.interp(value, self.values, self.temperatures))

    def integral(self) -> Curve:
        """From 0 K. The trapezoid rule is exact, since every row is among its points."""
        grid = np.union1d(self.temperatures, [-_FAR, *KELVIN, _FAR])
        values = self(grid)
        areas = np.diff(grid) * (values[1:] + values[:-1]) / 2
        total = np.concatenate([[0], np.cumsum(areas)])
        return Curve(grid, total - np.interp(0, grid, total))


@dataclass(frozen=True, eq=False)
class Solid:
    #: W/(mm K)
    conductivity: Curve
    #: mm^2/h
    diffusivity: Curve
    youngs_modulus: Curve
    #: The instantaneous coefficient, in 1/K.
    expansion: Curve
    poisson: float

    @cached_property
    def potential(self) -> Curve:
        """Kirchhoff's transform: the integral of the conductivity, whose gradient is the flux."""
        return self.conductivity.integral()

    @cached_property
    def enthalpy(self) -> Curve:
        """W h/mm^3"""
        return Curve(KELVIN, self.conductivity(KELVIN) / self.diffusivity(KELVIN)).integral()

    @cached_property
    def strain(self) -> Curve:
        return self.expansion.integral()

    @property
    def tables(self) -> dict[str, Curve]:
        return {
            "conductivity": self.conductivity,
            "Young's modulus": self.youngs_modulus,
            "expansion": self.expansion,
        }
