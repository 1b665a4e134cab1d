"""What the solver needs to know of a solid and a fluid. Units are mm, MPa, K, W, hours and kg."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.types import Array, Values

#: Properties are followed this closely, which makes their integrals good to 1e-3 K.
KELVIN = np.arange(0.0, 4001.0, 2.0)
_FAR = 1e7
#: A fluid with a lower Prandtl number is a liquid metal.
METAL_PRANDTL = 0.1
#: By whether the fluid is a liquid metal: its film's correlation, and the range that it holds in.
FILM_RANGES = {
    False: ("Gnielinski's", {"Reynolds": (2300, 5e6), "Prandtl": (0.5, 2000)}),
    True: (
        "Skupinski's",
        {"Reynolds": (3600, 9.05e5), "Prandtl": (0.003, 0.05), "Peclet": (58, 13_100)},
    ),
}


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


@dataclass(frozen=True, eq=False)
class Coolant:
    """The fluid of a flow path."""

    #: W h/(kg K)
    heat_capacity: Curve
    #: kg/mm^3
    density: Curve
    #: kg/(mm h)
    viscosity: Curve
    conductivity: Curve
    #: Below this Reynolds number the Nusselt number is `laminar_value`.
    laminar_cutoff: float = 2000.0
    laminar_value: float = 4.01
    film_min: float = 1e-8
    #: The temperatures for which its maker gives the properties.
    valid: tuple[float, float] = (0.0, 2000.0)
    #: In MPa, if they are given for one pressure alone.
    pressure: float | None = None

    @cached_property
    def enthalpy(self) -> Curve:
        return self.heat_capacity.integral()

    def reynolds(self, temperature: Array, flow: Values, radius: float) -> Array:
        """For `flow` kg/h in one tube."""
        return 2 * flow / (math.pi * radius * self.viscosity(temperature))

    def prandtl(self, temperature: Array) -> Array:
        capacity, k = self.heat_capacity(temperature), self.conductivity(temperature)
        return capacity * self.viscosity(temperature) / k

    def film(self, temperature: Array, flow: Values, radius: float) -> Array:
        """The film coefficient in W/(mm^2 K), for `flow` kg/h in one tube.

        It is Gnielinski's (1976), with Petukhov's friction factor, or for a liquid metal that of
        Skupinski, Tortel and Vautrey (1965).
        """
        reynolds, prandtl = self.reynolds(temperature, flow, radius), self.prandtl(temperature)
        fast, is_metal = np.maximum(reynolds, 1000), prandtl < METAL_PRANDTL
        root, ordinary = (
            1 / (8**0.5 * (0.79 * np.log(fast) - 1.64)),
            np.maximum(prandtl, METAL_PRANDTL),
        )
        nusselt = root**2 * (fast - 1000) * ordinary
        nusselt /= 1 + 12.7 * root * (np.cbrt(ordinary) ** 2 - 1)
        if is_metal.any():
            nusselt = np.where(is_metal, 4.82 + 0.0185 * (reynolds * prandtl) ** 0.827, nusselt)
        nusselt = np.where(reynolds < self.laminar_cutoff, self.laminar_value, nusselt)
        return np.maximum(nusselt * self.conductivity(temperature) / (2 * radius), self.film_min)
