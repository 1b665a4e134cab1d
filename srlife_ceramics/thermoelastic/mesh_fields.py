"""A solved tube on its own mesh: the nodes and quadrature points that srlife would have."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.stress.geometry import TubeGeometry
from ..core.stress.tensors import COMPONENTS
from ..core.types import Array
from .elasticity import Sections, bending_shapes, displacements
from .tube import SolvedTube

_GAUSS = (1 + np.array([-1, 1]) / 3**0.5) / 2


class _Points(NamedTuple):
    """A mesh's quadrature points, two to an element in each of its directions."""

    radii: Array
    angles: Array
    heights: Array


def quadrature_fields(tube: SolvedTube, times: Array, strains: bool) -> dict[str, Array]:
    """Return srlife's `quadrature_results`, each as (time, element, point)."""
    mesh, solid = tube.bank.geometry, tube.setup.solid
    points = _quadrature_points(mesh)
    runs = [_loaded(s, load, *points[:2]) for s, load in _sections(tube, times, points.heights)]
    fields = np.concatenate(runs, axis=-1).reshape(6, *runs[0].shape[1:3], -1, points.heights.size)
    fields = fields[:, :, :, np.searchsorted(np.unique(times), times)]
    temperature, youngs, radial, hoop, shear, axial = (_by_element(mesh, f) for f in fields)

    if mesh.dimension > 1:
        angle = _by_element(mesh, np.broadcast_to(points.angles[:, None, None], fields.shape[1:]))
        mean, half = (radial + hoop) / 2, (radial - hoop) / 2
        cosine, sine = np.cos(2 * angle[0]), np.sin(2 * angle[0])
        turned = half * cosine - shear * sine
        radial, hoop, shear = mean + turned, mean - turned, half * sine + shear * cosine
    zero = np.broadcast_to(0.0, axial.shape)
    stress = dict(zip(COMPONENTS, (radial, hoop, axial, zero, zero, shear), strict=True))
    found = {f"stress_{name}": values for name, values in stress.items()}
    found["temperature"] = temperature
    if strains:
        free = solid.strain(temperature) - solid.strain(tube.bank.start_temperature or 0)
        sideways = solid.poisson * (radial + hoop + axial)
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
    angles, heights = mesh.angles[:-1], _heights(mesh, np.linspace(0, mesh.height, mesh.nz))
    start = solid.strain(tube.bank.start_temperature or 0)
    runs, stretches = [], []
    for sections, load in _sections(tube, times, heights):
        ring, nu = sections.ring, solid.poisson
        further = np.einsum("ijs,js->is", sections.compliance, load)
        youngs = sections.youngs_modulus
        axial = sections.axial + youngs * (bending_shapes(ring.radii, ring.angles).T @ further)
        common = solid.strain(sections.temperature) - start
        common -= nu * (sections.radial + sections.hoop + axial) / youngs
        radial, hoop = (common + (1 + nu) * s / youngs for s in (sections.radial, sections.hoop))
        u, v = displacements(ring, radial, hoop, 2 * (1 + nu) * sections.shear / youngs)
        runs.append([ring.at(f, mesh.radii, angles, f is v) for f in (sections.temperature, u, v)])
        stretches.append(sections.strain + further - [[start], [0], [0]])
    order = np.searchsorted(np.unique(times), times)
    fields: Array = np.concatenate(runs, axis=-1).reshape(3, mesh.nr, angles.size, -1, heights.size)
    temperature, u, v = np.moveaxis(fields, 3, 1)[:, order]
    cosine, sine = np.cos(angles)[:, None], np.sin(angles)[:, None]
    moves = [u * cosine - v * sine, u * sine + v * cosine][: mesh.dimension]
    if mesh.dimension == 3:
        strain = np.concatenate(stretches, axis=-1).reshape(3, -1, heights.size)[:, order]
        turn = _running_sum(strain, heights)
        if tube.grids.beam.clips:  # The tube turns about its foot until its head is in place.
            turn[1:] -= _running_sum(turn[1:], heights)[..., -1:] / mesh.height
        sways = _running_sum(turn[1:], heights)[:, :, None, None]
        moves = [move - sway for move, sway in zip(moves, sways, strict=True)]
        moves.append(np.einsum("ira,itz->traz", bending_shapes(mesh.radii, angles), turn))
    found = {"temperature": temperature} | dict(
        zip(("disp_x", "disp_y", "disp_z"), moves, strict=False)
    )
    return {name: f.reshape(f.shape[: 1 + mesh.dimension]) for name, f in found.items()}


def _sections(tube: SolvedTube, times: Array, heights: Array) -> Iterator[tuple[Sections, Array]]:
    """Yield the sections at these times, with their loads as (3, section)."""
    is_wanted, loads = np.isin(tube.setup.timeline.times, times), tube.loads_at(heights)
    for steps, sections in tube.setup.sections(tube.bank, tube.grids.ring, heights, is_wanted):
        yield sections, loads[steps].swapaxes(0, 1).reshape(3, -1)


def _loaded(sections: Sections, load: Array, radii: Array, angles: Array) -> Array:
    fields = sections.at(radii, angles)
    strain = np.einsum("ijs,js->is", sections.compliance, load)
    fields[5] += fields[1] * np.tensordot(bending_shapes(radii, angles), strain, (0, 0))
    return fields


def _quadrature_points(mesh: TubeGeometry) -> _Points:
    """Return the mesh's quadrature points, each at its own depth in the wall.

    A straight-sided element's points lie inside their arc, by more than a thin wall's layer, so the
    values at their true radii would be those of another layer.
    """

    def within(edges: Array, shares: Array) -> Array:
        return (edges[:-1, None] + np.outer(np.diff(edges), shares)).ravel()

    angles = within(mesh.angles, _GAUSS) if mesh.dimension > 1 else np.zeros(1)
    heights = _heights(mesh, within(mesh.heights, _GAUSS[::-1]))
    return _Points(within(mesh.radii, _GAUSS), angles, heights)


def _heights(mesh: TubeGeometry, in_3d: Array) -> Array:
    return in_3d if mesh.dimension == 3 else np.array([mesh.plane])


def _by_element(mesh: TubeGeometry, field: Array) -> Array:
    """Rearrange (radius, angle, time, height) as srlife's (time, element, point)."""
    layers, around, along = mesh.shape
    steps = field.shape[2]
    split = field.reshape(layers, 2, around, -1, steps, along, field.shape[3] // along)
    points = (3, 1, 6) if mesh.dimension == 2 else (1, 3, 6)
    return split.transpose(4, 0, 2, 5, *points).reshape(steps, layers * around * along, -1)


def _running_sum(values: Array, heights: Array) -> Array:
    pieces = (values[..., 1:] + values[..., :-1]) * np.diff(heights) / 2
    return np.concatenate([0 * values[..., :1], np.cumsum(pieces, axis=-1)], axis=-1)
