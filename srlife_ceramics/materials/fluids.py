"""The fluid of a flow path: its properties, its film coefficient, and how it is read."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..core.types import Array, Values
from .properties import KELVIN, Curve
from .solver_xml import Entry, NeedsSrlife, check_range, is_srlifes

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


def read_coolant(entry: Entry) -> Coolant:
    entry.kind("PolynomialThermalFluidMaterial")
    tags = {node.tag for node in entry.node}
    limits = {tag: float(entry.numbers(tag)[0]) for tag in COOLANT_LIMITS if tag in tags}
    functions = [np.poly1d(entry.numbers(f"{tag}_poly")) for tag in ("cp", "rho", "mu", "k")]
    valid = entry.numbers("valid")[[0, -1]] if "valid" in tags else KELVIN[[0, -1]]
    found = coolant(entry.label, functions, limits, (valid[0], valid[1]))
    return replace(found, pressure=entry.numbers("pressure")[0]) if "pressure" in tags else found


#: srlife's settings of a fluid, with its defaults.
COOLANT_LIMITS = {
    "laminar_cutoff": 2000.0,
    "laminar_value": 4.01,
    "film_min": 1e-8,
    "T_min": 0.0,
    "T_max": 2000.0,
}


def coolant(
    label: str,
    functions: list[Callable[[Array], Array]] | list[np.poly1d],
    limits: dict[str, float],
    valid: tuple[float, float] = (0, np.inf),
) -> Coolant:
    """From heat capacity, density, viscosity and conductivity. Beyond where they are all
    positive, and beyond T_min and T_max, their last values hold.
    """
    limits = COOLANT_LIMITS | limits
    low, high = limits.pop("T_min"), limits.pop("T_max")
    grid = np.unique(np.clip(KELVIN, low, high))
    values = np.array([np.broadcast_to(function(grid), grid.shape) for function in functions])
    usual = np.abs(grid - np.clip(850, *valid)).argmin()
    names = "heat capacity", "density", "viscosity", "fluid conductivity"
    for name, row in zip(names, values, strict=True):
        check_range(label, name, Curve.constant(row[usual]))
    run = np.cumsum(is_bad := (values <= 0).any(axis=0))
    keep = (run == run[usual]) & ~is_bad
    grid = grid[keep]
    span = max(valid[0], grid[0]), min(valid[1], grid[-1])
    cp, density, viscosity, k = (Curve(grid, row[keep]) for row in values)
    return Coolant(cp, density, viscosity, k, **limits, valid=span)


def live_coolant(fluid: Any) -> Coolant:
    label = f"srlife {type(fluid).__name__}"
    functions = [fluid.cp, fluid.rho, fluid.mu, fluid.k]
    for method in ("film_coefficient", "nusselt", "reynolds", "prandtl"):
        if not is_srlifes(fluid, method):
            raise NeedsSrlife(f"{label} has its own {method}().")
    limits = {name: float(getattr(fluid, name)) for name in COOLANT_LIMITS}
    return coolant(label, functions, limits)
