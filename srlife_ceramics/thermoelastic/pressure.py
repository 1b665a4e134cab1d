"""The pressure along a flow path, found by going back from its outlet."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.types import Array
from ..materials.fluids import GAS_DENSITY, Coolant
from .receiver import Bank, FlowPath

#: The acceleration of gravity in m/s^2. Times a density in kg/mm^3, it gives MPa/mm.
_GRAVITY = 9.80665


class TubeFlow(NamedTuple):
    """The fluid in one bank's tubes.

    Attributes:
        bank: The tubes.
        heights: The heights in mm at which the fluid is known, from one end to the other.
        flow: The flow through each tube in kg/h, as (time, 1).
        temperature: The bulk temperature in K, as (tube, time, height).
        pressure: The pressure in MPa, in a shape that broadcasts to that of `temperature`.
        density: The density in kg/mm^3, as (tube, time, height).
    """

    bank: Bank
    heights: Array
    flow: Array
    temperature: Array
    pressure: Array
    density: Array

    @property
    def speed(self) -> Array:
        """The mean speed over the bore in m/s, as (tube, time, height)."""
        return self.flow / (np.pi * self.bank.radii[0] ** 2 * self.density) / 3.6e6

    @property
    def momentum_flux(self) -> Array:
        """The density times the square of the speed in MPa, which is two velocity heads."""
        return 1e3 * self.density * self.speed**2


def pressure_above_outlet(
    path: FlowPath, coolant: Coolant, panels: list[list[TubeFlow]]
) -> tuple[list[Array], Array]:
    """Return how far the pressure lies above that at the path's outlet.

    At a distance s along the flow, in a bore of diameter D,

        -dp/ds = f rho v^2 / (2 D) + rho g dz/ds + d(rho v^2)/ds,

    which is Darcy's friction, the static head and, for a gas, the acceleration. Ahead of each tube,
    `path.pass_loss` times rho v^2 / 2 is lost. A header has the mean pressure of its panel's tubes.
    Where one panel ends at another level than the next begins, as in srlife's paths, the pipe
    between them adds its static head and no friction.

    Args:
        path: The flow path.
        coolant: Its fluid.
        panels: For each panel in the order of the flow, the fluid in each of its banks.

    Returns:
        The pressure in MPa in each bank, as (tube, time, height), and at the inlet, as (time,).
    """
    found: list[Array] = []
    header, next_level = np.zeros(len(panels[0][0].flow)), None
    for rises, banks in list(zip(path.rises, panels, strict=True))[::-1]:
        backwards = slice(None, None, -1 if rises else 1)
        climbs = rises != banks[0].bank.is_upside_down
        inlets, pressures = [], []
        for each in banks:
            radius, top = each.bank.radii[0], each.heights[-1]
            reynolds = coolant.reynolds(each.temperature, each.flow, radius, each.pressure)
            momentum, density = each.momentum_flux[..., backwards], each.density[..., backwards]
            slope = coolant.friction(reynolds)[..., backwards] * momentum / (4 * radius)
            slope += density * (_GRAVITY if climbs else -_GRAVITY)
            pieces = (slope[..., 1:] + slope[..., :-1]) * np.diff(each.heights)[backwards] / 2
            along = (momentum[..., :1] - momentum) * (density[..., :1] < GAS_DENSITY)
            along[..., 1:] += pieces.cumsum(axis=-1)
            along += header[:, None]
            if next_level is not None:
                along += density[..., :1] * _GRAVITY * (next_level - top * climbs)
            inlets.append(along[..., -1] + path.pass_loss * momentum[..., -1] / 2)
            pressures.append(along[..., backwards])
        weights = np.concatenate([each.bank.multipliers for each in banks])
        header = weights @ np.concatenate(inlets) / weights.sum()
        found, next_level = pressures + found, top * (not climbs)
    return found, header
