"""Conduction in a section over time.

The enthalpy H obeys dH/dt = laplacian(U). Time is stepped by the second-order backward formula
with uneven steps (Hairer and Wanner 1996, section V.1), and the wall is one spectral element
(Patera 1984), whose modes serve every section and every step.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..core.types import Array
from ..materials.properties import Solid
from .annulus import Annulus
from .conduction import (
    MOST_ITERATIONS,
    TOLERANCE,
    Balance,
    NotConverged,
    Sides,
    balance,
)


class Stepper:
    """The time integration of many sections, from a potential of (harmonic, node, section).

    For each step call `begin`, and then `solve` as often as the boundary conditions change.
    """

    def __init__(self, ring: Annulus, solid: Solid, potential: Array):
        self.ring, self.solid, self.potential = ring, solid, potential
        #: The latest steps, each as its length and the potential and enthalpy at its start.
        self._past: list[tuple[float, Array, Array]] = []

    def begin(self, hours: float) -> None:
        """Start a step of `hours`, which is w times as long as the one before.

        Then dH/dt = ((1 + 2w) / (1 + w) H - (1 + w) H_1 + w^2 / (1 + w) H_2) / hours, where H_1 and
        H_2 are the enthalpies one and two steps back.
        """
        temperature = self._temperature()
        self._past = [(hours, self.potential, self.solid.enthalpy(temperature)), *self._past[:1]]
        # With no earlier step this is the backward Euler formula.
        ratio = hours / self._past[-1][0] * (len(self._past) - 1)
        (_, now, enthalpy), (_, before, earlier) = self._past[0], self._past[-1]
        self._rate = (1 + 2 * ratio) / (1 + ratio) / hours
        self._stored = ((1 + ratio) * enthalpy - ratio**2 / (1 + ratio) * earlier) / hours
        self.potential = now + min(ratio, 1.5) * (now - before)

    def solve(self, sides: Sides) -> Balance:
        """Solve the step for the conditions on the inner and outer wall, and return those walls.

        Each pass takes one diffusivity for a whole section, and the next corrects for that.
        """
        ring, solid = self.ring, self.solid
        rates, modes, mass = _modes(ring)
        on_walls = modes[:, [0, -1]]
        pairs = (on_walls[:, :, None] * on_walls[:, None]).reshape(len(modes), 4, -1)
        for _ in range(MOST_ITERATIONS):
            temperature = self._temperature()
            ends = np.array([temperature.min(axis=(0, 1)), temperature.max(axis=(0, 1))])
            storage = self._rate * (1 / solid.diffusivity(ends)).mean(axis=0)
            source = storage * self.potential
            source -= ring.to_harmonics(self._rate * solid.enthalpy(temperature) - self._stored)
            gain = 1 / (rates[..., None] + storage)
            insulated = gain * (modes.swapaxes(1, 2) @ (mass[:, None] * source))

            a, b, c, d = (pairs @ gain).swapaxes(0, 1)
            stiffness = np.moveaxis(np.array([[d, -b], [-c, a]]) / (a * d - b * c), 2, 0)
            offset = (stiffness * (on_walls @ insulated)[:, None]).sum(axis=2)
            found = balance(ring, solid, sides, self.potential[:, [0, -1]], stiffness, offset)
            potential = modes @ (insulated + gain * (on_walls.swapaxes(1, 2) @ found.inflow))
            error = np.abs(potential - self.potential).sum(axis=0).max(axis=0)
            error /= solid.conductivity(ends[1])
            self.potential = potential
            if error.max() < 10 * TOLERANCE:
                return found
        raise NotConverged(int((error < 10 * TOLERANCE).argmin()))

    def _temperature(self) -> Array:
        return self.solid.potential.inverse(self.ring.to_angles(self.potential))


@lru_cache(maxsize=16)
def _modes(ring: Annulus) -> tuple[Array, Array, Array]:
    """Return each harmonic's decay rates and modes between insulated walls, and nodes' areas."""
    weights, slope = ring.node_weights, ring.through(ring.radii, 1)
    mass = weights * ring.radii**2
    stiffness = (slope.T * weights) @ slope + ring.orders[:, None, None] ** 2 * np.diag(weights)
    rates, vectors = np.linalg.eigh(stiffness / np.sqrt(np.outer(mass, mass)))
    return np.maximum(rates, 0), vectors / np.sqrt(mass)[:, None], mass
