"""O'Neil's silicon nitride rod, brazed into a metal cup and twisted."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.errors import check_number
from ...core.stress.history import StressHistory
from ...core.stress.integration import gauss
from ...core.types import Array
from ...materials import Material
from .braze import RATIO_RANGE, CylindricalInterface, toughen

#: The paper's Weibull scale of 369.8 MPa m^(3/m) is converted here to MPa mm^(3/m).
SILICON_NITRIDE = Material.constant(
    21.2, 369.8 * 1000 ** (3 / 21.2), poisson=0.2, c_bar=0.82, name="PY6 silicon nitride"
)


@dataclass(frozen=True)
class BrazedRod:
    """A ceramic rod that is brazed into a metal cup and twisted (O'Neil et al., 1996).

    z runs along the rod from the cup's mouth, and is negative in the cup. The ceramic's share of
    the torque falls linearly to nothing at the cup's floor. The stress concentration is highest at
    the mouth, and tapers to 1 over a diameter either way.

    Attributes:
        diameter: The rod's diameter, in mm.
        concentration: The stress concentration factor at the cup's mouth.
        cup_depth: The length of rod in the cup, in mm.
        free_length: The length of rod outside the cup, in mm.
        braze_thickness: The braze's thickness, in mm.
        intensity: The normalised stress intensity K of `toughening_factor`.
        residual_stress: A function from arrays of r and z in mm to stresses in MPa, of shape
            (point, 6), in the order rr, tt, zz, tz, rz, rt.
    """

    diameter: float = 12.7
    concentration: float = 1.7
    cup_depth: float = 5.0
    free_length: float = 25.4
    braze_thickness: float = 0.125
    intensity: float = 0.7
    residual_stress: Callable[[Array, Array], ArrayLike] | None = None

    def __post_init__(self) -> None:
        for name in ("diameter", "concentration", "cup_depth", "free_length"):
            check_number(getattr(self, name), f"The rod's {name}", above=0)
        check_number(
            self.braze_thickness, "The braze's thickness", above=0, below=self.diameter / 2
        )

    def history(self, torques: ArrayLike, toughened: bool = False) -> StressHistory:
        """Return the rod's stresses, from the shear `2 T r / (pi R^4)` of a torque T.

        Args:
            torques: The torques in N m, of shape (step,).
            toughened: Whether `toughen` reduces the stresses beside the braze.

        Returns:
            A stress history for `assess`, with one step for each torque.
        """
        radius = self.diameter / 2
        r, dr = gauss([0, *(radius - self.braze_thickness / np.array(RATIO_RANGE)), radius], 20)
        z, dz = gauss(
            np.unique([-self.cup_depth, 0, min(self.diameter, self.free_length), self.free_length]),
            16,
        )
        volumes = np.outer(2 * np.pi * r * dr, dz).ravel()
        r, z = (grid.ravel() for grid in np.meshgrid(r, z, indexing="ij"))

        share = np.minimum(1 + z / self.cup_depth, 1)
        concentration = 1 + (self.concentration - 1) * np.maximum(1 - np.abs(z) / self.diameter, 0)
        moments = 1000 * np.atleast_1d(np.asarray(torques, dtype=float))
        stress = np.zeros((moments.size, r.size, 6))
        stress[..., 3] = np.outer(moments, share * concentration * 2 * r / (np.pi * radius**4))
        if self.residual_stress is not None:
            stress += self.residual_stress(r, z)
        history = StressHistory.from_arrays(stress, volumes, name="the rod")
        if not toughened:
            return history
        wall = CylindricalInterface(radius, extent=(-self.cup_depth, 0))
        positions = np.column_stack([r, np.zeros_like(r), z])
        return toughen(
            history, wall, self.braze_thickness, self.intensity, positions=positions, hold=True
        )
