"""The fluid in one bank's tubes: its state, its film, and its enthalpy along them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.types import Array
from ..materials.fluids import Coolant
from .boundary import Profile, Wall
from .receiver import Bank, FlowPath

#: A tube is marched in at least this many intervals.
_INTERVALS = 20


class TubeFlow:
    """The fluid in one bank's tubes, which changes while its flow path is solved.

    It starts at the inlet's temperature, with the flow and the pressure that were given.

    Attributes:
        bank: The tubes. After `fill`, the fluid is their inner wall's condition.
        path: The flow path.
        coolant: Its fluid.
        times: The times in hours.
        heights: The rising heights in mm at which the fluid is known.
        share: The share of the path's flow that goes through each tube.
        flow: The flow through each tube in kg/h, as (time, 1).
        temperature: The bulk temperature in K, as (tube, time, height).
        pressure: The pressure in MPa, as (tube or 1, time, height).
    """

    def __init__(self, bank: Bank, path: FlowPath, coolant: Coolant, times: Array, share: float):
        self.bank, self.path, self.coolant = bank, path, coolant
        self.times, self.heights = times, march_heights(bank)
        self.share = share
        self.flow = share * path.flow.over(times)[:, None]
        shape = len(bank.names), times.size, self.heights.size
        self.temperature = np.broadcast_to(path.inlet.over(times)[:, None], shape)
        self.pressure = bank.pressure.at(times, self.heights)

    def lookup(self, name: str) -> Array:
        """Return the fluid's property `name`, as (tube, time, height)."""
        return self.coolant.lookup(name, self.temperature, self.pressure)

    def motion(self) -> tuple[Array, Array, Array]:
        """Return the density in kg/mm^3, the mean speed v in m/s, and rho v^2 in MPa."""
        density = self.lookup("density")
        speed = self.flow / (np.pi * self.bank.radii[0] ** 2 * 3.6e6) / density
        return density, speed, 1e3 * density * speed**2

    def reynolds(self) -> Array:
        """Return the Reynolds number, as (tube, time, height)."""
        return self.coolant.reynolds(self.temperature, self.flow, self.bank.radii[0], self.pressure)

    def fill(self) -> None:
        """Give the bank the fluid's present temperature and film, and any pressure of its own."""
        bank = self.bank
        film = self.coolant.film(self.temperature, self.flow, bank.radii[0], self.pressure)
        film /= 1 + film * self.path.fouling
        if bank.outer.fluid or bank.outer.temperature:  # Still fluid carries no heat away.
            film = np.where(self.flow > 0, film, 1e-12)
        fluid, fouled, own = (
            Profile(self.times, self.heights, values, is_smooth=True)
            for values in (self.temperature, film, self.pressure)
        )
        pressure = bank.pressure if self.path.outlet_pressure is None else own
        self.bank = replace(bank, inner=Wall(fluid=fluid, film=fouled), pressure=pressure)

    def march(self, entering: Array, heating: Array, rises: bool) -> Array:
        """Find the temperature along the tubes.

        Args:
            entering: The enthalpy at their inlet in W h/kg, as (time,).
            heating: At the present temperature, the heat to the fluid in W/mm and how fast that
                falls as the fluid warms, as (2, tube, time, height).
            rises: Whether the fluid enters at z = 0.

        Returns:
            Their part of the enthalpy of the mixed fluid that leaves the panel, as (time,).
        """
        order = slice(None, None, 1 if rises else -1)
        # Still fluid stays at the inlet's temperature.
        per_kg = 1 / np.where(self.flow > 0, self.flow, np.inf)
        drag = heating[1] / self.lookup("heat_capacity") * per_kg
        gain = heating[0] * per_kg + drag * self.lookup("enthalpy")
        along = _integrate(entering, gain[..., order], drag[..., order], self.heights[order])
        self.temperature = self.coolant.lookup("temperature", along[..., order], self.pressure)
        return self.share * np.array(self.bank.multipliers) @ along[..., -1]


def march_heights(bank: Bank) -> Array:
    """Return the heights in mm at which the fluid is found: the knots, and even steps between."""
    counts = np.ceil(_INTERVALS * np.diff(bank.knots) / bank.geometry.height - 1e-6)
    return np.interp(np.arange(counts.sum() + 1), np.append(0, counts.cumsum()), bank.knots)


def _integrate(start: Array, gain: Array, drag: Array, heights: Array) -> Array:
    """Return the enthalpy H along a tube, where dH/dz = gain - drag * H.

    The trapezoid rule is fitted to the equation's exponential (Liniger and Willoughby 1970), so it
    does not overshoot, however fast the fluid takes up the wall's heat.
    """
    steps = np.abs(np.diff(heights))
    x = np.maximum((drag[..., 1:] + drag[..., :-1]) * steps / 2, 1e-4)
    ahead = steps * (-1 / np.expm1(-x) - 1 / x)
    behind, lead = steps - ahead, 1 + ahead * drag[..., 1:]
    kept = (1 - behind * drag[..., :-1]) / lead
    added = (behind * gain[..., :-1] + ahead * gain[..., 1:]) / lead
    along = np.empty_like(gain)
    along[..., 0] = start
    for i in range(steps.size):
        along[..., i + 1] = kept[..., i] * along[..., i] + added[..., i]
    return along
