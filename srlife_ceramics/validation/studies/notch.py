"""A notched, anisotropic ceramic under bending or a quench (Liu et al., 2020)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...analysis import assess
from ...core.errors import InputError, check_number
from ...core.stress.history import StressHistory
from ...core.stress.integration import gauss
from ...core.types import Array
from ...materials import Material

#: Filippi's mode I constants by opening angle in degrees: lambda, mu, chi_b, chi_c, chi_d.
FILIPPI = {
    0: (0.5, -0.5, 1.0, 4.0, 0.0),
    30: (0.5014, -0.4561, 1.0707, 3.7907, 0.0632),
    45: (0.5050, -0.4319, 1.1656, 3.5721, 0.0828),
    60: (0.5122, -0.4057, 1.3123, 3.2832, 0.0960),
    90: (0.5448, -0.3449, 1.8414, 2.5057, 0.1046),
    120: (0.6157, -0.2678, 3.0027, 1.5150, 0.0871),
    135: (0.6736, -0.2198, 4.1530, 0.9933, 0.0673),
    150: (0.7520, -0.1624, 6.3617, 0.5137, 0.0413),
}


def directional_risk(
    history: StressHistory,
    moduli: Sequence[float],
    strengths: Sequence[float],
    reference_volume: float,
) -> Array:
    """Return the risk of an anisotropic ceramic whose three normal stresses act independently.

    The risk is the sum, over the directions i, of the integral of `(s_ii / s_i)^m_i dV / V_0` where
    s_ii is tensile (Liu et al., 2020). Shear does not count, so x, y and z must be the material's
    axes.

    Args:
        history: The stresses.
        moduli: The Weibull modulus m_i along x, y and z.
        strengths: The characteristic strength s_i along x, y and z, in MPa.
        reference_volume: The volume V_0 that has those strengths, in mm^3.

    Returns:
        The risk of each step on its own, of shape (step,).
    """
    if len(moduli) != 3 or len(strengths) != 3:
        raise InputError("Give a modulus and a strength for each of x, y and z.")
    check_number(reference_volume, "The reference volume", above=0)
    data = history.read(slice(None), slice(None), mean=False)
    volumes = history.volumes / reference_volume
    zero, risk = np.zeros_like(data[0]), np.zeros(history.times.size)
    for normal, modulus, strength in zip(data[:3], moduli, strengths, strict=True):
        material = Material.constant(modulus, strength)
        if normal.any():
            uniaxial = replace(history, stress=(normal, *[zero] * 5), means=None, volumes=volumes)
            found = assess(uniaxial, material, criteria="PIA", fields="none")
            risk += found["PIA"].worst.risk_history
    return risk


@dataclass(frozen=True)
class BluntNotch:
    """The elastic stress field round a blunt notch in mode I, by Filippi's solution.

    The nominal stress acts along x, y runs along the notch's bisector into the material, and z runs
    along its root.

    Attributes:
        radius: The radius of the root, in mm.
        concentration: The stress concentration factor Kt.
        opening_angle: The angle between the flanks in degrees, a key of `FILIPPI`. A U notch has 0.
    """

    radius: float
    concentration: float
    opening_angle: float = 0

    def __post_init__(self) -> None:
        check_number(self.radius, "The notch's radius", above=0)
        check_number(self.concentration, "The stress concentration", above=0)
        if self.opening_angle not in FILIPPI:
            raise InputError(
                f"The opening angle is {self.opening_angle}; the constants are tabulated for "
                f"{', '.join(map(str, FILIPPI))} degrees."
            )

    @property
    def _q(self) -> float:
        return 2 - self.opening_angle / 180

    @property
    def tip(self) -> float:
        """The distance in mm from the origin of the polar coordinates to the notch's tip."""
        return self.radius * (self._q - 1) / self._q

    def polar_stress(self, r: ArrayLike, theta: ArrayLike) -> Array:
        """Return the stresses for a nominal stress of 1.

        Args:
            r: The distance from the origin, in mm. The notch's tip is at `tip`.
            theta: The angle from the bisector in radians, which broadcasts against `r`.

        Returns:
            The hoop, radial and shear stress, stacked along a new first axis.
        """
        return (
            self.concentration
            * self._shape(np.asarray(r), np.asarray(theta))
            / self._shape(np.array(self.tip), np.zeros(()))[0]
        )

    def history(
        self, nominal: ArrayLike, width: float, reach: float, poisson: float, order: int = 32
    ) -> StressHistory:
        """Return the stresses round the notch in plane strain, with a step for each load.

        Args:
            nominal: The nominal stresses in MPa, of shape (step,).
            width: The length of the notch's root, in mm.
            reach: The distance from the origin within which material is included, in mm.
            poisson: Poisson's ratio.
            order: The number of Gauss points along the radius, and along the angle.

        Returns:
            A stress history for `assess` or `directional_risk`.
        """
        check_number(reach, "The reach", above=self.tip)
        q = self._q
        # The notch's edge is r = tip / cos(theta / q)**q. One side is taken, and counted twice.
        theta, dtheta = gauss([0, q * np.arccos((self.tip / reach) ** (1 / q))], order)
        edge = self.tip / np.cos(theta / q) ** q
        step, dstep = gauss([0, 0.1, 1], order // 2)
        span = np.log(reach / edge)[:, None]
        r = edge[:, None] * np.exp(span * step)
        volumes = 2 * width * r**2 * span * dstep * dtheta[:, None]

        hoop, radial, shear = self.polar_stress(r, theta[:, None])
        sine, cosine = np.sin(theta)[:, None], np.cos(theta)[:, None]
        xx = hoop * cosine**2 + radial * sine**2 + 2 * shear * sine * cosine
        yy = hoop + radial - xx
        xy = (radial - hoop) * sine * cosine + shear * (cosine**2 - sine**2)
        unit = np.stack([xx, yy, poisson * (xx + yy), 0 * xx, 0 * xx, xy], axis=-1).reshape(-1, 6)
        return StressHistory.from_arrays(
            np.multiply.outer(np.atleast_1d(nominal), unit), volumes.ravel(), name="the notch"
        )

    def _shape(self, r: Array, theta: Array) -> Array:
        """Return Filippi's unscaled field: a term in r^(lambda-1) plus a term in r^(mu-1)."""
        lam, mu, chi_b, chi_c, chi_d = FILIPPI[int(self.opening_angle)]
        r, theta = np.broadcast_arrays(r / self.tip, theta)

        def term(power: float, first: float, second: float) -> Array:
            slow, fast = (1 - power) * theta, (1 + power) * theta
            return r ** (power - 1) * np.stack(
                [
                    first * (1 + power) * np.cos(slow) + second * np.cos(fast),
                    first * (3 - power) * np.cos(slow) - second * np.cos(fast),
                    first * (1 - power) * np.sin(slow) + second * np.sin(fast),
                ]
            )

        return term(lam, 1, chi_b * (1 - lam)) + self._q / (4 * (self._q - 1)) * term(
            mu, chi_d, chi_c
        )


def quench_stress(
    fourier: ArrayLike, biot: float, position: float = 1.0, terms: int = 400
) -> Array:
    """Return the thermal stress in a free slab that is suddenly cooled on both faces.

    With the roots b of `b tan b = Bi`, the stress is the sum over them of

        2 sin b / (b + sin b cos b) * (sin b / b - cos(b x)) * exp(-b^2 Fo)

    Args:
        fourier: The Fourier numbers Fo, based on the half thickness.
        biot: The Biot number Bi, based on the half thickness.
        position: The place x, from 0 at the mid-plane to 1 at a face.
        terms: The number of terms. The series needs about 1 / sqrt(Fo).

    Returns:
        The stress over E * alpha * (temperature drop), with the shape of `fourier`.

    Examples:
        >>> print(f"{quench_stress(0.073, biot=5):.2f}")
        0.48
    """
    from scipy.optimize import brentq

    check_number(biot, "The Biot number", above=0)
    times = np.asarray(fourier, dtype=float)
    if not (times >= 0).all():
        raise InputError("Fourier numbers must not be negative.")
    roots = np.array(
        [
            brentq(
                lambda x: x * np.sin(x) - biot * np.cos(x),
                n * np.pi - 1e-9 * (n > 0),
                (n + 0.5) * np.pi,
            )
            for n in range(terms)
        ]
    )
    amplitude = 2 * np.sin(roots) / (roots + np.sin(roots) * np.cos(roots))
    shape = np.sin(roots) / roots - np.cos(roots * position)
    return np.where(times > 0, np.exp(-np.multiply.outer(times, roots**2)) @ (amplitude * shape), 0)
