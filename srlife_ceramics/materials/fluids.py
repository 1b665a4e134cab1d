"""The fluid of a flow path: its properties, its film coefficient, and how it is read."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import InputError, import_extra
from ..core.types import Array, Values
from .from_srlife import is_srlifes
from .library import Entry, NeedsSrlife, library_names, split
from .properties import KELVIN, Table, check_range

#: The pressure of the atmosphere in MPa. Every other pressure is gauge, unless it says otherwise.
ATMOSPHERE = 0.101325
#: A fluid with a lower density, in kg/mm^3, is treated as a gas.
GAS_DENSITY = 3e-7
#: CoolProp's properties are tabulated at absolute pressures, in MPa, that are powers of this ratio.
_PRESSURE_RATIO = 1.1
#: A fluid with a lower Prandtl number is a liquid metal.
METAL_PRANDTL = 0.1
#: srlife's settings of a fluid.
_SETTINGS = ("laminar_cutoff", "laminar_value", "film_min", "T_min", "T_max")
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
    """The fluid of a flow path, with properties that depend on its temperature alone.

    Attributes:
        heat_capacity: The specific heat in W h/(kg K).
        density: The density in kg/mm^3.
        viscosity: The dynamic viscosity in kg/(mm h).
        conductivity: The thermal conductivity in W/(mm K).
        laminar_cutoff: The Reynolds number below which the flow is laminar.
        laminar_value: The Nusselt number of laminar flow.
        film_min: The lowest film coefficient, in W/(mm^2 K).
        valid: The range of temperatures for which the source gives the properties, in K.
        pressure: The pressure in MPa, if the source gives the properties for one pressure alone.
        freezes: The freezing point in K.
        decomposes: The highest temperatures that the bulk and the film can stand, in K.
        vapour_pressure: The absolute pressure in MPa below which the liquid boils, if it is known.
    """

    heat_capacity: Table
    density: Table
    viscosity: Table
    conductivity: Table
    laminar_cutoff: float = 2000.0
    laminar_value: float = 4.01
    film_min: float = 1e-8
    valid: tuple[float, float] = (0.0, 2000.0)
    pressure: float | None = None
    freezes: float = 0.0
    decomposes: tuple[float, float] = (math.inf, math.inf)
    vapour_pressure: Table | None = None

    @cached_property
    def enthalpy(self) -> Table:
        """The specific enthalpy in W h/kg."""
        return self.heat_capacity.integral()

    @cached_property
    def temperature(self) -> Table:
        """The temperature in K as a function of the enthalpy."""
        return Table(self.enthalpy.temperatures, self.enthalpy.values)

    def lookup(self, name: str, temperature: Values, pressure: Values) -> Array:
        """Return the property `name` at a temperature in K and a pressure in MPa.

        To look up the "temperature" itself, give the enthalpy in its place.
        """
        return np.asarray(getattr(self, name)(temperature))

    def reynolds(self, temperature: Array, flow: Values, radius: float, pressure: Values) -> Array:
        """Return Re = 2 m / (pi r mu), for a flow m in kg/h through a bore of radius r in mm."""
        return 2 * flow / (math.pi * radius * self.lookup("viscosity", temperature, pressure))

    def prandtl(self, temperature: Array, pressure: Values) -> Array:
        """Return Pr = cp mu / k."""
        names = "heat_capacity", "viscosity", "conductivity"
        capacity, viscosity, k = (self.lookup(name, temperature, pressure) for name in names)
        return capacity * viscosity / k

    def friction(self, reynolds: Array) -> Array:
        """Return Darcy's friction factor of a smooth tube.

        It is f = (0.79 ln Re - 1.64)^-2 (Petukhov 1970), and 64 / Re in laminar flow.
        """
        is_laminar = reynolds < self.laminar_cutoff
        return np.where(is_laminar, 64 / np.maximum(reynolds, 1e-9), _petukhov(reynolds))

    def film(self, temperature: Array, flow: Values, radius: float, pressure: Values = 0) -> Array:
        """Return the film coefficient h = Nu k / (2 r) of a clean bore.

        An ordinary fluid has Nu = (f/8) (Re - 1000) Pr / (1 + 12.7 (f/8)^0.5 (Pr^(2/3) - 1)), by
        Gnielinski (1976). A liquid metal has Nu = 4.82 + 0.0185 (Re Pr)^0.827, by Skupinski, Tortel
        and Vautrey (1965). Laminar flow has Nu = `laminar_value`.

        Args:
            temperature: The bulk temperature in K.
            flow: The flow through one tube, in kg/h.
            radius: The radius of the bore in mm.
            pressure: The pressure in MPa.

        Returns:
            The coefficient in W/(mm^2 K), in the shape to which the arguments broadcast.
        """
        reynolds = self.reynolds(temperature, flow, radius, pressure)
        prandtl = self.prandtl(temperature, pressure)
        eighth, ordinary = _petukhov(reynolds) / 8, np.maximum(prandtl, METAL_PRANDTL)
        nusselt = eighth * np.maximum(reynolds - 1000, 0) * ordinary
        nusselt /= 1 + 12.7 * np.sqrt(eighth) * (np.cbrt(ordinary) ** 2 - 1)
        if (is_metal := prandtl < METAL_PRANDTL).any():
            nusselt = np.where(is_metal, 4.82 + 0.0185 * (reynolds * prandtl) ** 0.827, nusselt)
        nusselt = np.where(reynolds < self.laminar_cutoff, self.laminar_value, nusselt)
        k = self.lookup("conductivity", temperature, pressure)
        return np.maximum(nusselt * k / (2 * radius), self.film_min)


def _petukhov(reynolds: Array) -> Array:
    return (0.79 * np.log(np.maximum(reynolds, 1000)) - 1.64) ** -2


@dataclass(frozen=True, eq=False)
class CompressibleCoolant(Coolant):
    """One of CoolProp's fluids, whose properties are linear in pressure between tabulated isobars.

    Attributes:
        name: CoolProp's name for the fluid.
    """

    name: str = ""

    def lookup(self, name: str, temperature: Values, pressure: Values) -> Array:
        """Return the property `name` at a temperature in K and a pressure in MPa."""
        kelvin, absolute = np.broadcast_arrays(temperature, np.add(pressure, ATMOSPHERE))
        absolute = absolute.clip(0.01, 250)
        below, found = (
            np.floor(np.log(absolute) / math.log(_PRESSURE_RATIO)),
            np.empty(kelvin.shape),
        )
        for power in np.unique(below):
            here = below == power
            low, high = (_isobar(self.name, power + i)[name](kelvin[here]) for i in (0, 1))
            share = (absolute[here] / _PRESSURE_RATIO**power - 1) / (_PRESSURE_RATIO - 1)
            found[here] = low + share * (high - low)
        return found


def find_in_coolprop(name: object) -> Coolant | None:
    """Return the fluid that CoolProp (Bell et al. 2014) knows as `name`, such as "air".

    Args:
        name: CoolProp's name. Those that begin with "INCOMP::" are its incompressible liquids.

    Returns:
        The fluid, or None if `name` is a built-in fluid, a file or one of srlife's objects.

    Raises:
        InputError: If CoolProp is not installed, or does not have the fluid's properties.
    """
    if not isinstance(name, str) or ".xml" in name.lower() or Path(split(name)[0]).is_file():
        return None
    known = library_names("thermalfluid")
    if split(name)[0].lower() in map(str.lower, known):
        return None
    builtin = ", ".join(known)
    purpose = f"The fluid {name!r} is not an XML file or one of {builtin}, so it"
    look_up = import_extra("CoolProp.CoolProp", "coolprop", purpose).PropsSI
    try:
        valid = look_up("Tmin", name), look_up("Tmax", name)
        table = _isobar(name, 0 if "INCOMP::" not in name else 40)
    except ValueError as error:
        raise InputError(
            f"There is no fluid for a flow path named {name!r}, or CoolProp lacks its viscosity or "
            f"conductivity. Give an XML file, one of {builtin}, or a CoolProp name such as air."
        ) from error
    curves = table["heat_capacity"], table["density"], table["viscosity"], table["conductivity"]
    is_liquid = "INCOMP::" in name
    vapour = None
    with suppress(ValueError):  # CoolProp has no vapour pressure for some fluids.
        kelvin = np.linspace(valid[0], valid[1] if is_liquid else look_up("Tcrit", name), 200)
        pressures = look_up("P", "T", kelvin, "Q", 0, name) / 1e6
        kelvin, pressures = kelvin[np.isfinite(pressures)], pressures[np.isfinite(pressures)]
        # Nothing is known to boil above the last pressure, which is a pure fluid's critical one.
        vapour = Table.from_rows(
            np.append(kelvin, 1e9), np.append(pressures, pressures[-1] * 1.001)
        )
    if is_liquid:
        return Coolant(*curves, valid=valid, vapour_pressure=vapour)
    return CompressibleCoolant(
        *curves, valid=valid, freezes=valid[0], vapour_pressure=vapour, name=name
    )


@lru_cache(maxsize=512)
def _isobar(name: str, power: float) -> dict[str, Table]:
    """Return CoolProp's properties at the absolute pressure of `_PRESSURE_RATIO ** power` MPa."""
    from CoolProp.CoolProp import PropsSI

    kelvin = KELVIN[(PropsSI("Tmin", name) < KELVIN) & (PropsSI("Tmax", name) >= KELVIN)]
    pascals = 1e6 * _PRESSURE_RATIO**power
    rows = PropsSI(["C", "D", "V", "L", "H"], "T", kelvin.tolist(), "P", pascals, name)
    is_known = np.isfinite(rows).all(axis=1)
    if not is_known.any():
        raise InputError(f"CoolProp has no properties of {name} at {pascals / 1e6:.3g} MPa.")
    kelvin = kelvin[is_known]
    cp, density, viscosity, k, enthalpy = (rows[is_known] * [1 / 3600, 1e-9, 3.6, 1e-3, 1 / 3600]).T
    # The last heat capacity holds beyond the table, so that no enthalpy is lost there.
    far = np.append(kelvin, 1e7)
    enthalpy = np.append(enthalpy, enthalpy[-1] + cp[-1] * (far[-1] - far[-2]))
    return {
        "heat_capacity": Table.from_rows(kelvin, cp),
        "density": Table.from_rows(kelvin, density),
        "viscosity": Table.from_rows(kelvin, viscosity),
        "conductivity": Table.from_rows(kelvin, k),
        "enthalpy": Table.from_rows(far, enthalpy),
        "temperature": Table.from_rows(enthalpy, far),
    }


def read_coolant(entry: Entry) -> Coolant:
    """Return the fluid of an XML file in srlife's form. docs/solver.md lists the added tags."""
    entry.kind("PolynomialThermalFluidMaterial")
    tags = {node.tag for node in entry.node}
    given: dict[str, Any] = {
        tag: entry.numbers(tag)[0] for tag in (*_SETTINGS, "pressure", "freezes") if tag in tags
    }
    for tag in sorted(tags & {"valid", "decomposes"}):
        given[tag] = entry.numbers(tag)[0], entry.numbers(tag)[-1]
    if "vapour_pressure" in tags:
        if len(terms := entry.numbers("vapour_pressure")) != 3:
            raise entry.refusal("<vapour_pressure> needs A, B and C of ln p = A + B/T + C ln T.")
        kelvin = KELVIN[KELVIN >= 200]
        logarithm = terms[0] + terms[1] / kelvin + terms[2] * np.log(kelvin)
        given["vapour_pressure"] = Table.from_rows(kelvin, np.exp(logarithm.clip(max=100)))
    functions = [np.poly1d(entry.numbers(f"{tag}_poly")) for tag in ("cp", "rho", "mu", "k")]
    return _tabulated(entry.label, functions, **given)


def live_coolant(fluid: Any) -> Coolant:
    """Return the fluid that one of srlife's `ThermalFluidMaterial` objects describes."""
    label = f"srlife {type(fluid).__name__}"
    functions = [fluid.cp, fluid.rho, fluid.mu, fluid.k]
    for method in ("film_coefficient", "nusselt", "reynolds", "prandtl"):
        if not is_srlifes(fluid, method):
            raise NeedsSrlife(f"{label} has its own {method}().")
    given: dict[str, Any] = {name: float(getattr(fluid, name)) for name in _SETTINGS}
    return _tabulated(label, functions, **given)


def _tabulated(
    label: str,
    functions: Sequence[Callable[[Array], Array]],
    valid: tuple[float, float] = (0.0, math.inf),
    T_min: float = 0.0,
    T_max: float = 2000.0,
    **fields: Any,
) -> Coolant:
    """Return the fluid whose heat capacity, density, viscosity and conductivity are `functions`.

    Their last values hold beyond T_min and T_max, and beyond the range in which all are positive.
    """
    grid = np.unique(np.clip(KELVIN, T_min, T_max))
    values = np.array([np.broadcast_to(function(grid), grid.shape) for function in functions])
    usual = np.abs(grid - np.clip(850, *valid)).argmin()
    names = "heat capacity", "density", "viscosity", "fluid conductivity"
    for name, row in zip(names, values, strict=True):
        check_range(label, name, Table((row[usual],)))
    run = np.cumsum(is_bad := (values <= 0).any(axis=0))
    keep = (run == run[usual]) & ~is_bad
    grid = grid[keep]
    fields["valid"] = max(valid[0], grid[0]), min(valid[1], grid[-1])
    cp, density, viscosity, k = (Table.from_rows(grid, row[keep]) for row in values)
    return Coolant(cp, density, viscosity, k, **fields)
