"""What the finite-element readers share: units, and the way from a mesh to a stress history."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from .._types import Array
from ..errors import InputError, check_number
from ..geometry import Mesh
from ..history import Field, StressHistory, check_size
from ..tables import units
from . import variables
from .cells import Integration, dimension_of, integrate
from .source import ReadOptions

#: By name, a function that reads a variable as (time, element) or (time, node).
Variables = Mapping[str, Callable[[], Array]]


@dataclass(frozen=True)
class _AtPoints:
    """Nodal values, interpolated to the integration points of whatever is asked for."""

    values: Array
    rule: Integration

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.values), *self.rule.shares.shape)

    def __getitem__(self, key: tuple[slice, slice]) -> Array:
        return self.rule.interpolate(self.values[key[0]], key[1])


def mesh_history(
    path: Path,
    mesh: Mesh,
    times: Array,
    by_element: Variables,
    by_node: Variables,
    options: ReadOptions,
) -> tuple[StressHistory, list[str]]:
    """Element stresses are preferred to nodal ones, which have been smoothed."""
    place = str(path)
    variables.check_roles(place, options)
    check_size(place, (times.size, mesh.cell_types.size))
    stress_source, tensor = _find_stress(place, by_element, by_node, options)
    dimension = dimension_of(place, mesh.cell_types[0])
    if dimension == 2 and not variables.is_cylindrical(tensor):
        raise InputError(
            f"{place}: a 2D mesh has no volume unless it is axisymmetric. If it is (x radial, y "
            "axial), name its stresses: --columns rr=NAME,zz=NAME,tt=NAME,rz=NAME"
        )
    if dimension == 3 and variables.is_cylindrical(tensor) and not {"rt", "tz"} <= tensor.keys():
        raise InputError(
            f"{place}: on a 3D mesh the rt and tz stresses are needed too. Export them."
        )
    points = units.convert(mesh.points, "length", options.length_unit, place)
    mesh = replace(mesh, points=points, axisymmetric=dimension == 2)
    rule = integrate(place, mesh)
    is_nodal = stress_source is by_node

    def reader(source: Variables) -> Callable[[str], Array]:
        expected = (times.size, len(points) if source is by_node else rule.volumes.size)

        def read(name: str) -> Array:
            if (values := np.asarray(source[name](), dtype=float)).shape != expected:
                raise InputError(
                    f"{place}: {name} has shape {values.shape}, not {expected}. Export it again."
                )
            return values

        return read

    def field(values: Array, nodal: bool) -> Field:
        if nodal and is_nodal:
            return _AtPoints(values, rule)
        if nodal:
            values = np.array(
                [
                    (rule.interpolate(row[None], slice(None))[0] * rule.shares).sum(1)
                    for row in values
                ]
            )
        return np.broadcast_to(
            values[..., None], (*values.shape, rule.shares.shape[1] if is_nodal else 1)
        )

    stress = variables.read_tensor(place, tensor, reader(stress_source))
    temperature = name = None
    if (uniform := uniform_temperature(place, options)) is not None:
        temperature = field(np.full((times.size, rule.volumes.size), uniform), nodal=False)
    elif name := variables.find_variable(
        place, "temperature", list({**by_element, **by_node}), options
    ):
        source = by_element if name in by_element else by_node
        kelvin = units.convert(reader(source)(name), "temperature", options.temperature_unit, place)
        temperature = field(kelvin, source is by_node)
    history = StressHistory(
        name=path.stem,
        times=times,
        stress=tuple(
            field(units.convert(s, "stress", options.stress_unit, place), is_nodal) for s in stress
        ),
        temperature=temperature,
        volumes=rule.volumes,
        point_shares=rule.shares if is_nodal else None,
        mean_by_volume=is_nodal,
        geometry=mesh,
        variables=variables.describe(tensor, temperature=name),
        place=place,
    )
    return history, unit_warnings(place, options.stress_unit, options.length_unit)


def uniform_temperature(place: str, options: ReadOptions) -> float | None:
    if options.temperature is None:
        return None
    kelvin = units.convert(
        np.array(options.temperature), "temperature", options.temperature_unit, place
    )
    return check_number(float(kelvin), "The temperature in kelvin", above=0)


def unit_warnings(place: str, stress_unit: str | None, length_unit: str | None) -> list[str]:
    """A model in Pa is nearly always in metres, which would make its risk 1e9 times too small."""
    if length_unit or units.same("stress", stress_unit, None, place):
        return []
    return [
        f"{place}: stresses are in {stress_unit}, but lengths are taken as mm. "
        "Give --length-unit to say what they are in."
    ]


def solid_cells(place: str, cell_types: Array) -> tuple[Array, list[str]]:
    """Which cells have the mesh's highest dimension, and a warning if some do not."""
    kinds, inverse = np.unique(cell_types, return_inverse=True)
    dimensions = np.array([dimension_of(place, kind) for kind in kinds], dtype=int)[inverse]
    if not dimensions.size or dimensions.max() < 2:
        raise InputError(f"{place}: there are no solid cells. Export the volume mesh.")
    keep = dimensions == dimensions.max()
    if keep.all():
        return keep, []
    return keep, [
        f"{place}: {np.sum(~keep)} cells with no volume (faces, shells or lines) were left out."
    ]


def choose_blocks(place: str, labels: list[set[str]], options: ReadOptions) -> list[bool]:
    """Whether each block, known by any of its `labels`, is wanted."""
    wanted = {str(block) for block in options.blocks}
    if unknown := wanted.difference(*labels):
        listing = (
            ", ".join(" = ".join(sorted(label)) for label in labels)
            or "none (see --columns block=NAME)"
        )
        raise InputError(f"{place}: there is no block {min(unknown)!r}. The blocks are {listing}.")
    return [not wanted or bool(wanted & label) for label in labels]


def _find_stress(
    place: str, by_element: Variables, by_node: Variables, options: ReadOptions
) -> tuple[Variables, variables.Tensor]:
    named = {name.casefold() for role, name in options.columns.items() if len(role) == 2}
    sources = [s for s in (by_element, by_node) if named <= {name.casefold() for name in s}]
    for source in sources:
        try:
            return source, variables.find_tensor(place, list(source), options)
        except variables.MissingStress:
            continue
    variables.find_tensor(place, list({**by_element, **by_node}), options)
    raise InputError(f"{place}: some stresses are by element and some by node. Export all one way.")
