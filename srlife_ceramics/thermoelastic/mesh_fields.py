"""A solved tube on its own mesh: the nodes and quadrature points that srlife would have."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..core.stress.geometry import TubeGeometry
from ..core.stress.integration import gauss
from ..core.stress.tensors import COMPONENTS
from ..core.types import Array
from .boundary import running_integral
from .elasticity import Sections, bending_shapes, displacements
from .tube import SolvedTube


def quadrature_fields(tube: SolvedTube, times: Array, strains: bool) -> dict[str, Array]:
    """Return srlife's `quadrature_results`, each as (time, element, point).

    Each point is taken at its own depth in the wall. A straight-sided element's points lie inside
    their arc, by more than a thin wall's layer, so the values at their true radii would be those of
    another layer.
    """
    mesh, solid = tube.bank.geometry, tube.setup.solid
    radii = gauss(mesh.radii, 2)[0]
    angles = gauss(mesh.angles, 2)[0] if mesh.dimension > 1 else np.zeros(1)
    heights = gauss(mesh.heights, 2)[0] if mesh.dimension == 3 else np.array([mesh.plane])
    runs = [sections.at(radii, angles) for sections in _sections(tube, times, heights)]
    temperature, youngs, radial, hoop, shear, axial = _by_time(runs, times, heights)

    mean, half = (radial + hoop) / 2, (radial - hoop) / 2
    cosine, sine = np.cos(2 * angles)[:, None, None], np.sin(2 * angles)[:, None, None]
    turned = half * cosine - shear * sine
    temperature, youngs, xx, yy, zz, xy = (
        _by_element(mesh, field)
        for field in (
            temperature,
            youngs,
            mean + turned,
            mean - turned,
            axial,
            half * sine + shear * cosine,
        )
    )
    zero = np.broadcast_to(0.0, zz.shape)
    stress = dict(zip(COMPONENTS, (xx, yy, zz, zero, zero, xy), strict=True))
    found = {f"stress_{name}": values for name, values in stress.items()}
    found["temperature"] = temperature
    if strains:
        free = solid.strain(temperature) - solid.strain(tube.bank.start_temperature or 0)
        sideways = solid.poisson * (xx + yy + zz)
        for name, values in stress.items():
            is_normal = name[0] == name[1]
            elastic = ((1 + solid.poisson) * values - is_normal * sideways) / youngs
            found[f"mechanical_strain_{name}"] = zero if values is zero else elastic
            found[f"thermal_strain_{name}"] = free if is_normal else zero
            found[f"strain_{name}"] = (
                elastic + free if is_normal else found[f"mechanical_strain_{name}"]
            )
    return found


def nodal_fields(tube: SolvedTube, times: Array) -> dict[str, Array]:
    """Return srlife's `results`. The foot is fixed, and a tube with no clips starts upright."""
    mesh, solid = tube.bank.geometry, tube.setup.solid
    angles = mesh.angles[:-1]
    heights = mesh.heights if mesh.dimension == 3 else np.array([mesh.plane])
    start, nu = solid.strain(tube.bank.start_temperature or 0), solid.poisson
    runs, stretches = [], []
    for each in _sections(tube, times, heights):
        ring, youngs = each.ring, each.youngs_modulus
        common = solid.strain(each.temperature) - start
        common -= nu * (each.radial + each.hoop + each.axial) / youngs
        radial, hoop = (common + (1 + nu) * s / youngs for s in (each.radial, each.hoop))
        u, v = displacements(ring, radial, hoop, 2 * (1 + nu) * each.shear / youngs)
        runs.append([ring.at(f, mesh.radii, angles, f is v) for f in (each.temperature, u, v)])
        stretches.append(each.strain - [[start], [0], [0]])
    temperature, u, v = np.moveaxis(_by_time(runs, times, heights), 3, 1)
    cosine, sine = np.cos(angles)[:, None], np.sin(angles)[:, None]
    moves = [u * cosine - v * sine, u * sine + v * cosine][: mesh.dimension]
    if mesh.dimension == 3:
        turn = running_integral(_by_time(stretches, times, heights), heights)
        if tube.grids.beam.clips:  # The tube turns about its foot until its head is in place.
            turn[1:] -= running_integral(turn[1:], heights)[..., -1:] / mesh.height
        moves = list(moves - running_integral(turn[1:], heights)[:, :, None, None])
        moves.append(np.einsum("ira,itz->traz", bending_shapes(mesh.radii, angles), turn))
    found = zip(("temperature", "disp_x", "disp_y", "disp_z"), [temperature, *moves], strict=False)
    return {name: f.reshape(f.shape[: 1 + mesh.dimension]) for name, f in found}


def _sections(tube: SolvedTube, times: Array, heights: Array) -> Iterator[Sections]:
    """Yield runs of the sections at these times, under their loads."""
    is_wanted, loads = np.isin(tube.setup.timeline.times, times), tube.loads_at(heights)
    for steps, sections in tube.setup.sections(tube.bank, tube.grids.ring, heights, is_wanted):
        yield sections.under(loads[steps].swapaxes(0, 1).reshape(3, -1))


def _by_time(runs: Sequence[ArrayLike], times: Array, heights: Array) -> Array:
    """Join runs of (..., section) as (..., time, height), with a step for each of `times`."""
    joined = np.concatenate(runs, axis=-1)
    by_step = joined.reshape(*joined.shape[:-1], -1, heights.size)
    return by_step[..., np.searchsorted(np.unique(times), times), :]


def _by_element(mesh: TubeGeometry, field: Array) -> Array:
    """Rearrange (radius, angle, time, height) as srlife's (time, element, point).

    In each of its elements, srlife has the upper point before the lower.
    """
    layers, around, along = mesh.shape
    steps = field.shape[2]
    split = field.reshape(layers, 2, around, -1, steps, along, field.shape[3] // along)[..., ::-1]
    points = (3, 1, 6) if mesh.dimension == 2 else (1, 3, 6)
    return split.transpose(4, 0, 2, 5, *points).reshape(steps, layers * around * along, -1)
