"""Solved tubes in srlife's own layout, for its file or for a live receiver."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..core.errors import CodedWarning, InputError
from ..core.stress.geometry import TubeGeometry
from ..core.stress.history import FIELD_NAMES, check_size
from ..core.types import Array
from ..readers.hdf5 import child, open_hdf5
from ..readers.srlife_receiver import tube_group
from ..thermoelastic.boundary import Profile
from ..thermoelastic.conduction import lost_flux
from ..thermoelastic.mesh_fields import nodal_fields, quadrature_fields
from ..thermoelastic.receiver import Bank
from ..thermoelastic.solution import Solution
from ..thermoelastic.tube import SolvedTube

GROUPS = ("results", "quadrature_results", "axial_results")
#: By srlife's group, and then by its name for the field.
Results = dict[str, dict[str, Array]]
_MOST_VALUES, _CHUNK = 30_000_000, 65_536


def check_mesh(place: str, bank: Bank, steps: int) -> int:
    """Refuse a mesh that cannot be written, and return how many values one field has."""
    mesh, place = bank.geometry, f"{place}, tube {bank.names[0]}"
    if (mesh.dimension > 1 and mesh.nt < 3) or (mesh.dimension > 2 and mesh.nz < 2):
        raise InputError(
            f"{place}: nt = {mesh.nt} and nz = {mesh.nz} make no {mesh.dimension}D mesh. Give the "
            "tube more nodes, or use `assess --solve`, which needs no mesh."
        )
    check_size(place, (steps, math.prod(mesh.shape)))
    if (size := steps * math.prod(mesh.shape) * 2**mesh.dimension) > _MOST_VALUES:
        raise InputError(
            f"{place}: each field would have {size:,} values, over the limit of {_MOST_VALUES:,}. "
            "Use a coarser mesh or fewer times, or `assess --solve`, which needs no mesh."
        )
    return size


def tube_results(tube: SolvedTube, times: Array, stream: dict[str, Array], whole: bool) -> Results:
    """Return a tube's fields: all that srlife writes if `whole`, or else stress and temperature.

    `stream` holds the fields that `stream_fields` gives, if they are wanted.
    """
    at_points = quadrature_fields(tube, times, strains=whole)
    at_nodes = nodal_fields(tube, times) if whole else {}
    if stream:
        at_points["ghost_temperature"] = _ghosted(at_nodes["temperature"])
    return {"results": at_nodes, "quadrature_results": at_points, "axial_results": stream}


def stream_fields(solution: Solution, panel: str, tube: Bank) -> dict[str, Array]:
    """Return the fluid's temperature and speed (mm/h) at one tube's nodes, if a path cools it."""
    receiver, coolant = solution.receiver, solution.coolant
    if coolant is None or tube.inner.fluid is None:
        return {}
    stream = next(solution.streams[path.name] for path in receiver.paths if panel in path.panels)
    flow = receiver.panels[panel].share * np.interp(receiver.times, stream.times, stream.flow)
    heights = np.linspace(0, tube.geometry.height, tube.geometry.nz)
    fluid, pressure = (x.at(receiver.times, heights)[0] for x in (tube.inner.fluid, tube.pressure))
    density = coolant.lookup("density", fluid, pressure)
    speed = flow[:, None] / (np.pi * tube.radii[0] ** 2 * density)
    return {"fluid_temperature": fluid, "fluid_velocity": speed}


def store(group: h5py.Group, results: Results, compressed: bool) -> None:
    """Write a tube's fields. An array that is repeated is stored once, and zeros take no room."""
    for name, fields in results.items():
        target = group.require_group(name)
        stored: dict[int, h5py.Dataset] = {}
        for key, values in fields.items():
            if id(values) in stored:
                target[key] = stored[id(values)]
                continue
            is_small = compressed or not any(values.strides)
            packing = {
                "dtype": "f4",
                "compression": 1,
                "shuffle": True,
                "chunks": (min(max(_CHUNK // values[0].size, 1), len(values)), *values.shape[1:]),
            }
            stored[id(values)] = target.create_dataset(
                key, data=values, **(packing if is_small else {})
            )


def store_slice(group: h5py.Group, mesh: TubeGeometry) -> None:
    """Write a tube's dimension, and where its slice or ray lies."""
    group.attrs["abstraction"] = f"{mesh.dimension}D"
    for key, value in ("plane", mesh.plane), ("angle", mesh.angle):
        group.attrs.pop(key, None)
        if value is not None:
            group.attrs[key] = value


def copy_input(path: Path, file: h5py.File, tubes: set[str]) -> None:
    """Copy an srlife file, but for the earlier results of the `tubes`."""

    def copy(source: h5py.Group, target: h5py.Group, depth: int) -> None:
        target.attrs.update(source.attrs)
        for name in source:
            if source.name.lstrip("/") in tubes and name in GROUPS:
                continue
            node = child(str(path), source, name, h5py.HLObject)
            if not isinstance(node, h5py.Group):
                source.copy(node, target, name)
            elif depth:
                copy(node, target.create_group(name), depth - 1)

    with open_hdf5(path) as original:
        copy(original, file, depth=24)


def store_receiver(file: h5py.File, solution: Solution) -> None:
    """Write the panels and the flow paths of a design."""
    receiver = solution.receiver
    file.attrs.update(period=receiver.times[-1], days=1, stiffness=_stiffness(receiver.stiffness))
    for name, panel in receiver.panels.items():
        file.create_group(f"panels/{name}").attrs["stiffness"] = _stiffness(panel.stiffness)
    for path in receiver.paths:
        group, stream = file.create_group(f"flowpaths/{path.name}"), solution.streams[path.name]
        group["panels"], group["times"] = list(path.panels), receiver.times
        group["mass_flow"] = np.interp(receiver.times, stream.times, stream.flow)
        group["inlet_temp"] = path.inlet.over(receiver.times)


def store_conditions(group: h5py.Group, bank: Bank, tube: SolvedTube, times: Array) -> None:
    """Write the size and the boundary conditions of a design's tube.

    srlife has no surface losses, so the file gets the net flux that was solved for. It has one
    pressure for a whole tube, so the file gets the tube's highest at each time.
    """
    mesh, flux = bank.geometry, bank.outer.flux
    assert flux is not None
    sizes = {"r": mesh.outer_radius, "h": mesh.height}
    group.attrs.update(sizes, t=mesh.thickness, nr=mesh.nr, nt=mesh.nt, nz=mesh.nz)
    group.attrs.update(T0=bank.start_temperature, multiplier=bank.multipliers[0])
    group["times"] = group["pressure_bc/times"] = group["outer_bc/times"] = times
    group["pressure_bc/data"] = bank.pressure.at(times, bank.pressure.heights)[0].max(axis=-1)

    angles, heights = np.arange(72) * np.pi / 36, _even_heights(flux.sizes, mesh.height)
    net = np.einsum("as,stz->taz", flux.towards(angles), flux.sizes.at(times, heights)[:, 0])
    if losses := bank.outer.losses:
        ring, wanted = tube.grids.ring, np.isin(tube.setup.timeline.times, times)
        runs = tube.setup.sections(bank, ring, heights, wanted)
        skin = np.hstack([ring.at(s.temperature, ring.radii[-1:], angles)[0] for _, s in runs])
        lost = (
            lost_flux(losses, angles, skin)[0].reshape(angles.size, times.size, -1).swapaxes(0, 1)
        )
        net -= lost * bank.outer.exposed.over(times)[:, None, None]
    group["outer_bc/data"] = net
    group["outer_bc"].attrs.update(sizes, type="HeatFlux", nt=angles.size, nz=heights.size)


def inputs_not_stored(solution: Solution) -> Iterator[CodedWarning]:
    """Warn of what went into a design's stresses, but has no place in srlife's file."""
    receiver, supports = solution.receiver, solution.setup.supports
    lost = []
    if any(path.outlet_pressure is not None for path in receiver.paths):
        lost.append("the fall of pressure along a tube (each tube keeps its highest pressure)")
    if fouling := max((path.fouling for path in receiver.paths), default=0):
        lost.append(f"the fluid.fouling of {fouling:g} mm^2 K/W")
    if np.ptp([tube.grids.beam.supports for tube in solution.tubes], axis=0).max() > 1e-3:
        lost.append("the tube.clips of the panels that are stored upside down")
    if lost:
        yield CodedWarning(
            "inputs-not-stored",
            f"{receiver.place}: an srlife file cannot hold {', or '.join(lost)}. The stored "
            "stresses are the design's, but solving the file again gives others. Assess the "
            "design file itself, or the stored stresses.",
        )
    if supports.kind == "clipped" or (supports.wind_pressure and supports.kind != "straight"):
        yield CodedWarning(
            "supports-not-stored",
            f"{receiver.place}: srlife's own solver has no clips and no wind, and would hold these "
            "tubes straight. The stored stresses include them, and so does `assess --solve`.",
        )


def live_tubes(receiver: Any) -> dict[tuple[str, str], Any]:
    """Return the tubes of a live srlife receiver, by the names of their panel and their own."""
    return {
        (panel_name, name): tube
        for panel_name, panel in receiver.panels.items()
        for name, tube in panel.tubes.items()
    }


def fill_live(tube: Any, results: Results) -> None:
    """Replace the results of a live srlife tube."""
    tube.results, tube.quadrature_results, tube.axial_results = {}, {}, {}
    for group, fields in results.items():
        for name, values in fields.items():
            getattr(tube, f"add_{group}")(name, values)


def only_stress(file: h5py.File, receiver: Any) -> None:
    """Save a receiver that srlife solved, with no other results than `assess` reads."""
    kept = {}
    for (panel, name), tube in live_tubes(receiver).items():
        kept[tube_group(panel, name)] = {key: tube.quadrature_results[key] for key in FIELD_NAMES}
        fill_live(tube, {})
    receiver.save(file)
    for group, fields in kept.items():
        store(file[group], {"quadrature_results": fields}, compressed=True)


def _even_heights(data: Profile, top: float) -> Array:
    """Return the coarsest even grid that has every height of the data, as far as one can."""
    for count in range(20, 201):
        places = data.heights / top * count
        if np.abs(places - places.round()).max() < 1e-3:
            break
    return np.linspace(0, top, count + 1)


def _stiffness(value: float) -> float | str:
    return {0.0: "disconnect", math.inf: "rigid"}.get(value, value)


def _ghosted(temperature: Array) -> Array:
    """Add the layer of nodes beyond each face that srlife's finite differences have."""
    modes: list[dict[str, Any]] = [
        {"mode": "reflect", "reflect_type": "odd"},
        {"mode": "wrap"},
        {"mode": "edge"},
    ]
    for axis, how in zip(range(1, temperature.ndim), modes, strict=False):
        widths = [(int(i == axis),) * 2 for i in range(temperature.ndim)]
        temperature = np.pad(temperature, widths, **how)
    return temperature
