"""Steady conduction in a section.

With Kirchhoff's transform U(T), the equation is Laplace's whatever the conductivity does, and each
harmonic of U is a sum of r**n and r**-n (Carslaw and Jaeger 1959, sections 1.6 and 7.2). Only the
walls, where the temperature itself enters, need an iteration.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.types import Array, Values
from ..materials.properties import Solid
from .annulus import Annulus

#: W/(mm^2 K^4)
STEFAN_BOLTZMANN = 5.670374419e-14
#: K
TOLERANCE = 1e-3
MOST_ITERATIONS = 300
#: The conductance that holds a wall at a given temperature.
_CLAMP = 1e10


class NotConverged(ArithmeticError):
    """An iteration did not converge. Its argument is the first section that failed."""


class Losses(NamedTuple):
    """Radiation and convection from a wall to its surroundings.

    Attributes:
        emissivity: The wall's emissivity, from 0 to 1.
        convection: The heat transfer coefficient to the air, in W/(mm^2 K).
        ambient: The temperature of the surroundings in K.
        all_round: Whether the whole wall loses heat, and not only the half that faces the angle 0.
    """

    emissivity: float
    convection: float
    ambient: float
    all_round: bool = False


class Exchange(NamedTuple):
    """The boundary condition on one wall of many sections. With nothing set, it is insulated.

    Attributes:
        flux: The heat flux into the wall in W/mm^2, as (angle, section).
        temperature: A fixed temperature in K, as (angle, section).
        fluid: The fluid's temperature in K, as (section,).
        film: The film coefficient in W/(mm^2 K), as (section,).
        losses: The radiation and convection to the surroundings.
        exposed: 1 where the losses apply and 0 where they do not, as (section,).
    """

    flux: Values = 0.0
    temperature: Array | None = None
    fluid: Array | None = None
    film: Array | None = None
    losses: Losses | None = None
    exposed: Values = 1.0

    def take(self, sections: slice) -> Exchange:
        """Return the condition of some of the sections."""
        return Exchange._make(x[..., sections] if isinstance(x, np.ndarray) else x for x in self)


#: The conditions on the inner and the outer wall.
Sides = tuple[Exchange, Exchange]


class Balance(NamedTuple):
    """The walls of sections whose conduction balances their boundary conditions.

    Attributes:
        potential: Kirchhoff's potential U in W/mm, as (harmonic, wall, section).
        inflow: The heat into the walls in W/mm per radian, as (harmonic, wall, section).
        heating: The heat given to the fluid inside in W/mm, and how fast that falls as the fluid
            warms in W/(mm K), as (2, section).
    """

    potential: Array
    inflow: Array
    heating: Array


def steady_walls(ring: Annulus, solid: Solid, sides: Sides) -> Balance:
    """Return the walls of sections in a steady state.

    With d = ln(ro / ri), the conductance matrix of harmonic n has n / tanh(n d) on its diagonal and
    -n / sinh(n d) beside it.
    """
    n = np.maximum(ring.orders, 1e-6)
    across = 2 * n * np.exp(-n * ring.depth) / -np.expm1(-2 * n * ring.depth)
    own = np.where(ring.orders > 0, n / np.tanh(n * ring.depth), across)
    stiffness = np.array([[own, -across], [-across, own]]).T[..., None]
    known = [side.fluid for side in sides if side.fluid is not None]
    known += [side.temperature[0] for side in sides if side.temperature is not None]
    guess = np.zeros((n.size, 2, known[0].size))
    guess[0] = solid.potential(known[0])
    return balance(ring, solid, sides, guess, stiffness)


def steady_potential(ring: Annulus, solid: Solid, sides: Sides) -> Array:
    """Return Kirchhoff's potential in a steady state, as (harmonic, node, section).

    It is U_n = (U_i sinh(n ln(ro / r)) + U_o sinh(n ln(r / ri))) / sinh(n ln(ro / ri)).
    """
    n = np.maximum(ring.orders, 1e-6)[:, None] * ring.depth
    share = (1 + ring.positions) / 2
    outer = np.exp(n * (share - 1)) * np.expm1(-2 * n * share) / np.expm1(-2 * n)
    return np.stack([outer[:, ::-1], outer], axis=-1) @ steady_walls(ring, solid, sides).potential


def balance(
    ring: Annulus,
    solid: Solid,
    sides: Sides,
    potential: Array,
    stiffness: Array,
    offset: Values = 0.0,
) -> Balance:
    """Solve r q(U) = stiffness @ U - offset on both walls, where q is the flux into a wall.

    The iteration is Newton's method, with each wall's dq/dU taken as the same all round it.

    Args:
        ring: The grid of a section.
        solid: The tube's material.
        sides: The conditions on the inner and the outer wall.
        potential: The U to start from, as (harmonic, wall, section). It is overwritten.
        stiffness: The conductance matrix of each harmonic, as (harmonic, 2, 2, section or 1).
        offset: The effect of the stored heat, as (harmonic, 2, section).

    Raises:
        NotConverged: If a section does not converge.
    """
    across = stiffness[:, 0, 1]

    def conducted() -> Array:
        inflow = stiffness[:, :, 0] * potential[:, :1] + stiffness[:, :, 1] * potential[:, 1:]
        return inflow - offset

    for _ in range(MOST_ITERATIONS):
        residual, slopes = -conducted(), []
        for i, radius in enumerate((ring.inner_radius, ring.outer_radius)):
            flux, slope = _flux(ring, solid, sides[i], potential[:, i])
            residual[:, i] += radius * flux
            slopes.append(radius * slope)
        first, second = (stiffness[:, i, i] + slopes[i] for i in (0, 1))
        # Cramer's rule, for the two walls of each harmonic.
        step = np.stack([second, first], axis=1) * residual - across[:, None] * residual[:, ::-1]
        step /= (first * second - across**2)[:, None]
        potential += step
        k = solid.conductivity(solid.potential.inverse(potential[0, 0]))
        error = np.abs(step).sum(axis=0).max(axis=0) / k
        if not np.isfinite(error).all():
            raise NotConverged(int(np.isfinite(error).argmin()))
        if error.max() < TOLERANCE:
            inflow = conducted()
            behind = np.maximum(stiffness[0, 0, 0] - across[0] ** 2 / second[0], 0)
            series = behind * slopes[0] / (behind + slopes[0] + 1e-300)
            return Balance(potential, inflow, 2 * np.pi * np.array([-inflow[0, 0], k * series]))
    raise NotConverged(int((error >= TOLERANCE).argmax()))


def lost_flux(
    losses: Losses, angles: Array, temperature: Array, facing: Array | None = None
) -> tuple[Array, Array]:
    """Return the flux that is lost, and its derivative by T, each as (angle, section).

    It is emissivity * sigma * (T^4 - ambient^4) + convection * (T - ambient), in W/mm^2.
    `facing` is 1 on the outward half and 0 behind it, unless a series for that step is given.
    """
    if facing is None:
        facing = np.sign(np.cos(angles).round(12)) / 2 + 0.5
    share = np.ones((angles.size, 1)) if losses.all_round else facing[:, None]
    radiation = losses.emissivity * STEFAN_BOLTZMANN
    cube = np.abs(temperature) * temperature * temperature
    flux = radiation * (cube * temperature - losses.ambient**4)
    flux += losses.convection * (temperature - losses.ambient)
    return share * flux, share * (4 * radiation * cube + losses.convection)


def _flux(ring: Annulus, solid: Solid, side: Exchange, potential: Array) -> tuple[Array, Array]:
    """Return the harmonics of the flux into a wall, and how fast it falls as U rises."""
    if side.temperature is not None:
        gap = ring.to_harmonics(solid.potential(side.temperature)) - potential
        return _CLAMP * gap, np.full(potential.shape[1], _CLAMP)
    slope = np.zeros(potential.shape[1])
    flux = side.flux + np.zeros((ring.angles.size, slope.size))
    if side.film is not None or side.losses is not None:
        temperature = solid.potential.inverse(ring.to_angles(potential))
        if side.film is not None:
            flux += side.film * (side.fluid - temperature)
            slope += side.film
        if side.losses is not None:
            lost, rise = lost_flux(side.losses, ring.angles, temperature, ring.outward_half)
            flux -= side.exposed * lost
            slope += side.exposed * rise.max(axis=0) * 0.7
        # Midway between the extremes, the iteration contracts however the conductivity varies.
        ends = np.array([temperature.min(axis=0), temperature.max(axis=0)])
        slope *= (1 / solid.conductivity(ends)).mean(axis=0)
    return ring.to_harmonics(flux), slope
