"""The transversely loaded alumina disk of NASA's CARES manual, by thin-plate theory."""

from pathlib import Path

import numpy as np

from ..core.stress.geometry import Mesh
from ..core.stress.history import StressHistory
from ..core.stress.integration import gauss
from ..core.types import Array, Values
from ..materials import Material
from ..readers.results import MeshResults, constant

OUTER_RADIUS, RING_RADIUS, THICKNESS = 25.4, 23.4, 1.8
POISSON, MODULUS, SCALE, C_BAR = 0.25, 28.53, 350.864, 0.82
ALUMINA = Material.constant(MODULUS, SCALE, poisson=POISSON, c_bar=C_BAR, name="alumina")


def face_stresses(radius: Values, pressure: float) -> tuple[Array, Array]:
    """Return the radial and hoop stress in MPa on the tensile face, at `radius` in mm.

    The pressure p, in MPa, acts inside the supporting ring of radius a. The overhang out to b is an
    unloaded annulus. Matching its slope at the ring puts a uniform moment on the simply supported
    plate within. With x = (r/a)^2, k = (1 - nu) ((a/b)^2 - 1) and the thickness t, for r <= a:

        radial = 3 p a^2 / (8 t^2) ((3 + nu) (1 - x) + k)
        hoop   = 3 p a^2 / (8 t^2) (3 + nu - (1 + 3 nu) x + k)
    """
    inside, overhang = np.square(np.divide(radius, RING_RADIUS)), (RING_RADIUS / OUTER_RADIUS) ** 2
    restraint = (1 - POISSON) * (overhang - 1)
    outside = 1 / np.maximum(inside, 1)
    radial = np.where(
        inside <= 1, (3 + POISSON) * (1 - inside) + restraint, (1 - POISSON) * (overhang - outside)
    )
    hoop = np.where(
        inside <= 1,
        3 + POISSON - (1 + 3 * POISSON) * inside + restraint,
        (1 - POISSON) * (overhang + outside),
    )
    factor = 3 * pressure * RING_RADIUS**2 / (8 * THICKNESS**2)
    return factor * radial, factor * hoop


def disk_mesh(pressure: float, rings: int = 48) -> MeshResults:
    """Return the disk's section as eight-noded cells, with the plate's stresses at the nodes."""
    edges = np.append(np.linspace(0, RING_RADIUS, rings + 1), OUTER_RADIUS)
    across, up = np.array([(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]).T / 2
    radius = (edges[:-1, None] + np.diff(edges)[:, None] * across).ravel()
    height = np.tile(2 * up - 1, rings + 1)
    radial, hoop = (face * height for face in face_stresses(radius, pressure))
    points = np.column_stack([radius, height * THICKNESS / 2])
    stresses = {"rr": radial, "tt": hoop, "zz": 0 * hoop, "rz": 0 * hoop}
    return MeshResults(
        Path("disk"),
        Mesh.of(points, [(23, np.arange(radius.size).reshape(-1, 8))]),
        by_node={f"stress_{name}": constant(values) for name, values in stresses.items()},
    )


def disk_history(pressures: Array, order: int = 32, layers: int | None = None) -> StressHistory:
    """Return the stresses of the whole disk at Gauss points, with one step for each pressure.

    Args:
        pressures: The pressures in MPa, of shape (step,).
        order: The number of Gauss points in each span of the radius and each half of the thickness.
        layers: If given, the thickness is cut into this many equal layers of uniform stress.

    Returns:
        A stress history for `assess`, whose material is `ALUMINA`.
    """
    radius, width = gauss([0, RING_RADIUS, OUTER_RADIUS], order)
    height, share = gauss([-1, 0, 1], order)
    if layers:
        height, share = (2 * np.arange(layers) + 1) / layers - 1, np.full(layers, 2 / layers)
    stress = np.zeros((radius.size * height.size, 6))
    stress[:, 0], stress[:, 1] = (
        np.outer(face, height).ravel() for face in face_stresses(radius, 1)
    )
    volumes = np.outer(2 * np.pi * radius * width, share * THICKNESS / 2).ravel()
    return StressHistory.from_arrays(np.multiply.outer(pressures, stress), volumes, name="disk")
