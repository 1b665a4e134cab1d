"""Stress in a section under a temperature field and a pressure on its bore.

The stress is Lame's plus fields from an Airy function, which balance and leave both walls free.
Their sizes minimise the complementary energy in plane strain (Boley and Weiner 1960, chapters 4
and 9). With one Young's modulus each harmonic stands alone; its variation is iterated on.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.polynomial import Legendre

from ..core.stress.geometry import lame_stress
from ..core.types import Array
from ..materials.properties import Solid
from .annulus import Annulus

_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Sections:
    """Fields of (angle, node, section), with no axial force and, unless held straight, no moment.

    An axial strain e + kx x + ky y is written (e, kx, ky), and the loads that go with it are the
    axial force and the first moments of the axial stress in x and y.
    """

    ring: Annulus
    temperature: Array
    youngs_modulus: Array
    radial: Array
    hoop: Array
    shear: Array
    axial: Array
    #: (3, section), from a free length at 0 K
    strain: Array
    #: (3, 3, section): the further strain under unit loads
    compliance: Array

    def under(self, loads: Array) -> Sections:
        """Return the sections with a further axial force and moments, as (3, section)."""
        further = np.einsum("ijs,js->is", self.compliance, loads)
        stretch = bending_shapes(self.ring.radii, self.ring.angles).T @ further
        axial = self.axial + self.youngs_modulus * stretch
        return replace(self, axial=axial, strain=self.strain + further)

    def at(self, radii: Array, angles: Array) -> Array:
        """Return the six fields in the order above, as (field, radius, angle, section)."""
        fields = self.temperature, self.youngs_modulus, self.radial, self.hoop, self.shear
        return np.stack(
            [self.ring.at(f, radii, angles, f is self.shear) for f in (*fields, self.axial)]
        )


def solve_sections(
    ring: Annulus, solid: Solid, temperature: Array, pressure: Array, straight: bool
) -> Sections:
    """Return the stress in sections that carry no axial force.

    The axial stress is nu (radial + hoop) + E (e + kx x + ky y - thermal strain).

    Args:
        ring: The grid of a section.
        solid: The elastic properties and the thermal strain.
        temperature: In K, as (angle, node, section).
        pressure: On each section's bore, in MPa.
        straight: Whether the curvatures are held at zero. Otherwise the moments are zero.
    """
    youngs, thermal = solid.youngs_modulus(temperature), solid.strain(temperature)
    radial, hoop, shear = _in_plane(ring, solid.poisson, youngs, thermal, pressure)
    axial = solid.poisson * (radial + hoop) - youngs * thermal

    # While Poisson's ratio is constant, an axial strain changes the axial stress alone.
    shapes = bending_shapes(ring.radii, ring.angles).swapaxes(1, 2).reshape(3, -1)
    areas = np.outer(ring.angle_weights, ring.node_weights * ring.radii**2).ravel()
    free = 1 if straight else 2 if ring.mirrored else 3
    moments = shapes[:free] * areas
    count = temperature.shape[-1]
    stiffness = (moments[:, None] * shapes[:free]) @ youngs.reshape(-1, count)
    compliance = np.zeros((3, 3, count))
    compliance[:free, :free] = np.linalg.inv(stiffness.T).T
    strain = -(compliance[:, :free] * (moments @ axial.reshape(-1, count))).sum(axis=1)
    axial += youngs * (shapes.T @ strain).reshape(youngs.shape)
    return Sections(ring, temperature, youngs, radial, hoop, shear, axial, strain, compliance)


def bending_shapes(radii: Array, angles: Array) -> Array:
    """Return 1, x and y as (3, radius, angle)."""
    x, y = np.outer(radii, np.cos(angles)), np.outer(radii, np.sin(angles))
    return np.stack([np.ones_like(x), x, y])


def displacements(ring: Annulus, radial: Array, hoop: Array, shear: Array) -> tuple[Array, Array]:
    """Return the radial and hoop displacements that give these strains about a fixed centre.

    For u cos(n t) and v sin(n t), the strains are u', (u + n v) / r and, in engineering shear,
    v' - (v + n u) / r. The first gives u but for a constant, and the other two give that and v.
    """
    radial, hoop = ring.to_harmonics(radial), ring.to_harmonics(hoop)
    shear = ring.to_harmonics(shear, shear=True)
    r, n = ring.radii[:, None], ring.orders[:, None, None]
    u = ring.through(ring.radii, -1) @ (r * radial)
    whole = r * (ring.through(ring.radii, 1) @ hoop - radial - n * shear)
    whole = np.where(n == 0, r * hoop, whole / np.maximum(n**2 - 1, 1) * (n > 1))
    u += (ring.node_weights @ (whole - u))[:, None] / ring.depth
    v = (r * hoop - u) / np.maximum(n, 1)
    return ring.to_angles(u), ring.to_angles(v, shear=True)


def _in_plane(
    ring: Annulus, nu: float, youngs: Array, thermal: Array, pressure: Array
) -> list[Array]:
    """Return the radial, hoop and shear stress, by iterating on the variation of E."""
    compliance, ones = (1 + nu) / youngs, np.ones((ring.angles.size, 1, 1))
    least, most = compliance.min(axis=(0, 1)), compliance.max(axis=(0, 1))
    contraction = max(float(((most - least) / (most + least)).max()), 1e-9)
    radial, hoop, _ = lame_stress(
        ring.inner_radius, ring.outer_radius, ring.radii[:, None], pressure
    )
    stress = [ones * radial, ones * hoop, np.zeros_like(youngs)]
    swelling = (1 + nu) * thermal
    for _ in range(math.ceil(math.log(_TOLERANCE) / math.log(contraction))):
        common = swelling - compliance * nu * (stress[0] + stress[1])
        strains = [
            ring.to_harmonics(compliance * stress[0] + common),
            ring.to_harmonics(compliance * stress[1] + common),
            ring.to_harmonics(2 * compliance * stress[2], shear=True),
        ]
        change = (
            _compatible_stress(ring, nu) @ np.concatenate(strains, axis=1) * (2 / (least + most))
        )
        for i, part in enumerate(np.split(change, 3, axis=1)):
            stress[i] += ring.to_angles(part, shear=i == 2)
    return stress


@lru_cache(maxsize=16)
def _compatible_stress(ring: Annulus, nu: float) -> Array:
    """Return, for each harmonic, the stress that makes a strain compatible, where E = 1 + nu."""
    weights = np.tile(ring.node_weights * ring.radii**2, 3)
    hooke = np.kron([[1 - nu, -nu, 0], [-nu, 1 - nu, 0], [0, 0, 2]], np.eye(ring.nodes))
    once, twice = _bubbles(ring, 1), _bubbles(ring, 2)
    r, matrices = ring.radii[:, None], []
    for n in range(ring.harmonics):
        # The two lowest harmonics keep the fields that stop a ring from coming apart.
        f, slope, curve = once if n < 2 else twice
        if n < 2:
            fields = np.array([f, slope - f, n * f]) / r ** (2 + n)
        else:
            fields = np.array([slope - n**2 * f, curve - slope, n * (slope - f)]) / r**2
        basis = fields.reshape(3 * ring.nodes, -1)
        work = basis.T * weights
        matrices.append(-basis @ np.linalg.solve(work @ hooke @ basis, work))
    return np.array(matrices)[ring.orders]


def _bubbles(ring: Annulus, power: int) -> Array:
    """Return polynomials with roots of this power on both walls, as (derivative, node, degree)."""
    root = Legendre.fromroots([-1, 1] * power)
    functions = [root * Legendre.basis(degree) for degree in range(ring.nodes - power)]
    values = [[f.deriv(d)(ring.positions) for f in functions] for d in range(3)]
    return np.array(values).swapaxes(1, 2) * (2 / ring.depth) ** np.arange(3)[:, None, None]
