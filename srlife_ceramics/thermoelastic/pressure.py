"""The pressure along a flow path, found by going back from its outlet."""

from __future__ import annotations

import numpy as np

from ..core.errors import InputError
from ..core.types import Array
from ..materials.fluids import ATMOSPHERE, GAS_DENSITY, CompressibleCoolant
from .boundary import running_integral
from .receiver import Receiver
from .tube_flow import TubeFlow

MOST_PASSES = 80
#: The acceleration of gravity in m/s^2. Times a density in kg/mm^3, it gives MPa/mm.
_GRAVITY = 9.80665


def find_pressures(receiver: Receiver, panels: list[list[TubeFlow]]) -> Array:
    """Return the drop along a path, and set its fluid's pressure if the outlet's is given.

    A gas is iterated. Each pass takes the geometric mean of the old and the new absolute pressure,
    since it is the square of a gas's pressure that friction lowers.

    Args:
        receiver: The receiver, which a message names.
        panels: For each panel in the order of the flow, the fluid in each of its banks.

    Returns:
        The fall in pressure from the inlet to the outlet in MPa, as (time,).

    Raises:
        InputError: The flow chokes.
    """
    legs = [leg for panel in panels for leg in panel]
    outlet, is_gas = legs[0].path.outlet_pressure, isinstance(legs[0].coolant, CompressibleCoolant)
    for _ in range(MOST_PASSES):
        above, drop = _above_outlet(panels)
        if outlet is None:
            return drop
        pairs = [(leg, outlet + each) for leg, each in zip(legs, above, strict=True)]
        if not is_gas or max(np.abs(_ratio(*pair) - 1).max() for pair in pairs) < 1e-5:
            break
        for leg, new in pairs:
            leg.pressure = (leg.pressure + ATMOSPHERE) * np.sqrt(_ratio(leg, new)) - ATMOSPHERE
    else:
        raise _choked(receiver, legs)
    for leg, new in pairs:
        leg.pressure = new
    if is_gas and (legs[-1].motion()[2] >= legs[-1].pressure + ATMOSPHERE).any():
        raise _choked(receiver, legs[-1:])
    return drop


def _ratio(leg: TubeFlow, pressure: Array) -> Array:
    """Return how many times its present absolute pressure the fluid would have at `pressure`."""
    return np.maximum(pressure + ATMOSPHERE, 1e-3) / (leg.pressure + ATMOSPHERE)


def _choked(receiver: Receiver, legs: list[TubeFlow]) -> InputError:
    leg, speed = max(((leg, leg.motion()[1]) for leg in legs), key=lambda pair: pair[1].max())
    tube, step, _ = np.unravel_index(speed.argmax(), speed.shape)
    return receiver.refusal(
        leg.bank.names[tube],
        leg.times[step],
        f"the flow chokes, since the fluid would have to reach {speed.max():.0f} m/s. Raise "
        f"fluid.outlet_pressure from {leg.path.outlet_pressure:g} MPa, or share the flow among "
        "more fluid.paths.",
    )


def _above_outlet(panels: list[list[TubeFlow]]) -> tuple[list[Array], Array]:
    """Return how far the pressure lies above that at the path's outlet.

    At a distance s along the flow, in a bore of diameter D,

        -dp/ds = f rho v^2 / (2 D) + rho g dz/ds + d(rho v^2)/ds,

    which is Darcy's friction, the static head and, for a gas, the acceleration. Ahead of each tube,
    `path.pass_loss` times rho v^2 / 2 is lost. A header has the mean pressure of its panel's tubes.
    Where one panel ends at another level than the next begins, as in srlife's paths, the pipe
    between them adds its static head and no friction.

    Returns:
        The pressure in MPa in each bank, as (tube, time, height), and at the inlet, as (time,).
    """
    found: list[Array] = []
    path, header, next_level = panels[0][0].path, np.zeros(panels[0][0].times.size), None
    for rises, legs in zip(path.rises[::-1], panels[::-1], strict=True):
        climbs = rises != legs[0].bank.is_upside_down
        inlet, outlet = (0, -1) if rises else (-1, 0)
        inlets = []
        for leg in legs[::-1]:
            density, _, momentum = leg.motion()
            slope = leg.coolant.friction(leg.reynolds()) * momentum / (4 * leg.bank.radii[0])
            slope += density * (_GRAVITY if climbs else -_GRAVITY)
            lost = running_integral(slope if rises else -slope, leg.heights)
            lost += momentum * (density[..., [outlet]] < GAS_DENSITY)
            along = lost[..., [outlet]] - lost + header[:, None]
            if next_level is not None:
                along += density[..., [outlet]] * _GRAVITY * (next_level - leg.heights[-1] * climbs)
            ahead = along[..., inlet] + path.pass_loss * momentum[..., inlet] / 2
            inlets.append(leg.share * np.array(leg.bank.multipliers) @ ahead)
            found.insert(0, along)
        header, next_level = np.sum(inlets, axis=0), legs[-1].heights[-1] * (not climbs)
    return found, header
