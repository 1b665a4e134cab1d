"""From a mesh and its variables to a stress history, with the best stresses that it has."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from ...core.settings import ReadOptions
from .. import limits, stress_names
from ..results import MeshResults, Purpose, Reading
from ..tables import units
from . import surface, symmetry
from .cells import Cells
from .shapes import dimension_of, solid_cells
from .stresses import ELEMENTS, MeshVariables
from .values import volume_history


def read_mesh(results: MeshResults, options: ReadOptions, purpose: Purpose) -> Reading:
    """Build a stress history from the stresses at integration points, else nodes, else elements."""
    place = str(results.path)
    keep, warnings = solid_cells(place, results.mesh.cell_types)
    results = results.only(keep)
    limits.check_mesh(place, results.steps, len(results.mesh.points), keep.sum())
    dimension = dimension_of(place, results.mesh.cell_types[0])
    options = replace(options, axisymmetric=options.axisymmetric or results.mesh.axisymmetric)
    named = MeshVariables(results, options, dimension)
    best, tensor = next(iter(named.tensors.items()))
    _check_axes(place, dimension, tensor, options, purpose)
    unit = units.agree(results.length_unit, options.length_unit, place)
    scale = float(units.convert(np.ones(()), "length", unit, place))
    mesh = replace(results.mesh, points=results.mesh.points * scale, axisymmetric=dimension == 2)
    cells = Cells.of(place, mesh)
    is_wedge = symmetry.is_wedge(mesh)
    copies = purpose.missing_wedges() if is_wedge else 1
    warnings += purpose.wedge_warnings(place) * is_wedge
    history, of_values = volume_history(named, cells, copies, for_walls=purpose.surface)
    if purpose.surface:
        cuts, more = symmetry.cuts(place, options, scale, purpose.symmetry * copies, is_wedge)
        warnings += more
        faces = surface.outer_faces(cells, cuts, results.side_sets, options.side_sets)
        region = history.interpolation.regions["surface"] = surface.region(cells, faces)
        points = region.points(region.first_orders())
        walls = surface.walls_at(points, history.interpolation.sources, faces.cells, copies)
        history = replace(history, walls=walls)
    name_warnings = stress_names.stress_warnings(
        place, tensor, options, history.stress[2] if dimension == 2 else None
    )
    warnings += [*results.notes, *named.warnings, *of_values, *name_warnings]
    samplings = ("mean", "points") if best == ELEMENTS else ("points", "mean")
    return Reading(results.path, results.times, history, samplings, warnings)


def _check_axes(
    place: str, dimension: int, tensor: stress_names.Tensor, options: ReadOptions, purpose: Purpose
) -> None:
    is_cylindrical = stress_names.is_cylindrical(tensor)
    if dimension == 2 and not (is_cylindrical or options.axisymmetric):
        raise InputError(
            f"{place}: a 2D mesh has no volume unless it is axisymmetric. If it is, with x radial, "
            "y axial and zz the hoop stress, give --axisymmetric. Export a shell or a plane model "
            "as solid elements, as CalculiX does with OUTPUT=3D."
        )
    if dimension == 3 and options.axisymmetric:
        raise InputError(f"{place}: this mesh is 3D. Leave out --axisymmetric.")
    if dimension == 3 and is_cylindrical and not {"rt", "tz"} <= tensor.keys():
        raise InputError(
            f"{place}: on a 3D mesh the rt and tz stresses are needed too. Export them."
        )
    if dimension == 3 and is_cylindrical and purpose.surface:
        raise InputError(
            f"{place}: surface flaws on a 3D mesh need the stresses in its own x, y and z. "
            "Export those, or use --flaws volume."
        )
