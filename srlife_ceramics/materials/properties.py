"""Properties as functions of temperature. Units are mm, MPa, K, W, hours and kg."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..core import plausible
from ..core.errors import InputError, check_number
from ..core.types import Array, Values

#: The solver's properties are tabulated at these temperatures, so integrals are good to 1e-3 K.
KELVIN = np.arange(0.0, 4001.0, 2.0)
#: A formula that states no range of its own is tabulated over these.
FORMULA_KELVIN = KELVIN[(KELVIN >= 200) & (KELVIN <= 2000)]
_FAR = 1e7
#: The plausible range of each property. A value outside it must be in another unit.
_RANGES = {
    "conductivity": (1e-5, 3, "W/(mm K)"),
    "diffusivity": (10, 1e8, "mm^2/h"),
    "Young's modulus": (1e3, 2e6, "MPa"),
    "expansion": (-5e-5, 5e-4, "1/K"),
    "film coefficient": (0, 2, "W/(mm^2 K)"),
    "heat capacity": (0.02, 20, "W h/(kg K)"),
    "density": (1e-11, 3e-5, "kg/mm^3"),
    "viscosity": (1e-5, 1e3, "kg/(mm h)"),
    "fluid conductivity": (1e-6, 0.3, "W/(mm K)"),
}


@dataclass(frozen=True)
class Table:
    """A property against temperature. It is linear between the rows, and constant beyond them.

    Args:
        values: The property at each temperature.
        temperatures: Rising temperatures in K. With none, the one value holds everywhere.

    Examples:
        >>> strength = Table((500.0, 400.0), (300.0, 1300.0))
        >>> strength([200, 800, 1300])
        array([500., 450., 400.])
        >>> Table((10.7,)).at(None)
        10.7
    """

    values: tuple[float, ...]
    temperatures: tuple[float, ...] = ()

    @classmethod
    def from_rows(cls, temperatures: ArrayLike, values: ArrayLike) -> Table:
        """Return the table of two arrays of shape (row,): temperatures in K, and their values."""
        return cls(*(tuple(np.asarray(x, dtype=float).tolist()) for x in (values, temperatures)))

    @cached_property
    def rows(self) -> tuple[Array, Array]:
        """The temperatures and the values as arrays. A constant has rows at 0 and 4000 K."""
        kelvin = np.array(self.temperatures if len(self.temperatures) else KELVIN[[0, -1]], float)
        return kelvin, np.full(kelvin.shape, self.values, float)

    @property
    def is_constant(self) -> bool:
        """Whether the value is the same at every temperature."""
        return min(self.values) == max(self.values)

    def __call__(self, temperature: ArrayLike) -> Array:
        """Return the values at temperatures in K, in an array of the same shape."""
        return np.asarray(np.interp(temperature, *self.rows))  # type: ignore[arg-type]

    def at(self, temperature: Values | None) -> Values:
        """Return the values at temperatures in K, or one float if the table is constant.

        Raises:
            InputError: If `temperature` is None and the table is not constant.
        """
        if self.is_constant:
            return self.values[0]
        if temperature is None:
            raise InputError("This material depends on temperature: give one.")
        return self(temperature)[()]

    def inverse(self, value: Values) -> Array:
        """Return the temperatures in K at which a rising table has these values."""
        return np.asarray(np.interp(value, self.rows[1], self.rows[0]))

    def integral(self) -> Table:
        """Return the integral over temperature from 0 K.

        The trapezoid rule is exact at the points that it uses, since every row is among them.
        """
        grid = np.union1d(self.rows[0], [-_FAR, *KELVIN, _FAR])
        values = self(grid)
        total = np.concatenate([[0], np.cumsum(np.diff(grid) * (values[1:] + values[:-1]) / 2)])
        return Table.from_rows(grid, total - np.interp(0, grid, total))

    def check(self, what: str, **bounds: float) -> None:
        """Refuse a malformed table, or values outside the bounds.

        Args:
            what: The table's name in the message.
            bounds: Any of `above`, `at_least` and `below`, in the unit of the values.
        """
        if len(self.values) != max(len(self.temperatures), 1):
            raise InputError(
                f"{what} has {len(self.values)} values for {len(self.temperatures)} temperatures. "
                "Give one value per temperature."
            )
        if not np.isfinite(self.temperatures).all() or (np.diff(self.temperatures) <= 0).any():
            raise InputError(f"{what}: the temperatures must rise from each to the next.")
        for value in self.values:
            check_number(value, what, **bounds)
        # A constant that starts at 0 K only says that it holds however cold the part is.
        if self.temperatures and not (self.is_constant and self.temperatures[0] == 0):
            plausible.check_kelvin(what, self.temperatures[0])


@dataclass(frozen=True, eq=False)
class Solid:
    """The thermal and elastic properties of a tube's material.

    Attributes:
        conductivity: The thermal conductivity in W/(mm K).
        diffusivity: The thermal diffusivity in mm^2/h.
        youngs_modulus: Young's modulus in MPa.
        expansion: The instantaneous coefficient of thermal expansion in 1/K.
        poisson: Poisson's ratio.
    """

    conductivity: Table
    diffusivity: Table
    youngs_modulus: Table
    expansion: Table
    poisson: float

    @cached_property
    def potential(self) -> Table:
        """The integral of the conductivity (Kirchhoff's transform), whose gradient is the flux."""
        return self.conductivity.integral()

    @cached_property
    def enthalpy(self) -> Table:
        """The integral of conductivity / diffusivity: the stored heat in W h/mm^3."""
        return Table.from_rows(
            KELVIN, self.conductivity(KELVIN) / self.diffusivity(KELVIN)
        ).integral()

    @cached_property
    def strain(self) -> Table:
        """The free thermal strain from 0 K."""
        return self.expansion.integral()

    @property
    def tables(self) -> dict[str, Table]:
        """The tables that bear on steady stresses, by their names in messages."""
        return {
            "conductivity": self.conductivity,
            "Young's modulus": self.youngs_modulus,
            "expansion": self.expansion,
        }


def constant_table(value: float | None) -> Table | None:
    """Return the table of a value that holds at every temperature, or None for no value."""
    return None if value is None else Table((value,))


def check_range(label: str, name: str, table: Table) -> Table:
    """Return the table of the solver's property `name`, or refuse one that is in the wrong unit."""
    (low, high, unit), (kelvin, values) = _RANGES[name], table.rows
    if (bad := values[~((low <= values) & (values <= high))]).size:
        raise InputError(
            f"{label}: a {name} of {bad[0]:g} cannot be in {unit}. Give it in that unit, "
            f"from {low:g} to {high:g}."
        )
    if 0 < kelvin[0] <= 50 and kelvin.size > 2:
        raise InputError(
            f"{label}: its {name} table starts at {kelvin[0]:g}, which looks like Celsius. "
            "Give temperatures in kelvin."
        )
    return table
