"""The free surface of a mesh, where surface flaws lie."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ...core.errors import InputError
from ...core.settings.planes import Plane
from ...core.stress.geometry import Reader, WallPoints, Walls
from ...core.stress.history import Field
from ...core.types import Array
from ..choices import choose
from ..results import SideSet
from .cells import Cells
from .faces import Faces, free_faces
from .fields import ByElement, ByNode
from .regions import Patch, Points, Region

#: Gauss points along each side of a face, to start with.
_ORDER = 4


@dataclass(frozen=True, eq=False)
class WallValues:
    """The `values` of `WallPoints`, from fields of (time, face, point)."""

    fields: Sequence[Field]

    def __call__(self, read: Reader, steps: slice, points: Array) -> Array:
        faces, places = np.divmod(points, self.fields[0].shape[2])
        span = slice(faces.min(), faces.max() + 1)
        return np.array([each[steps, span][:, faces - span.start, places] for each in self.fields])


def outer_faces(
    cells: Cells, cuts: Sequence[Plane], side_sets: Sequence[SideSet], wanted: Sequence[str | int]
) -> Faces:
    """Return the free faces that are on no cut, and in the `wanted` side sets if any are named."""
    faces = free_faces(cells)
    size = np.abs(faces.corners).max()
    # The axis of an axisymmetric mesh is no surface.
    keep = faces.centres[:, 0] > (1e-9 * size if cells.mesh.axisymmetric else -np.inf)
    for cut in cuts:
        on_cut = np.abs(faces.normals @ cut.normal) > 0.99
        distance = np.abs(faces.centres @ cut.normal - cut.offset)
        on_cut &= distance < np.minimum(1e-3 * size, 0.4 * faces.depths)
        if not on_cut.any():
            span = faces.corners @ cut.normal
            raise InputError(
                f"{cells.place}: no face lies on the plane {cut.text}. Along its normal the part "
                f"runs from {span.min():g} to {span.max():g} mm"
                + ", and the axis is y" * cells.mesh.axisymmetric
                + ". Correct --symmetry-planes."
            )
        keep &= ~on_cut
    if wanted:
        chosen = choose(cells.place, "side set", [each.labels for each in side_sets], wanted)
        listed = np.zeros_like(keep)
        for each in compress(side_sets, chosen):
            inside = np.isin(8 * faces.cells + faces.sides, 8 * each.cells + each.sides)
            if not (inside & keep).any():
                raise InputError(
                    f"{cells.place}: side set {' = '.join(sorted(each.labels))} has no face on "
                    "the part's free surface. Leave it out of --side-sets."
                )
            listed |= inside
        keep &= listed
    if not keep.any():
        raise InputError(f"{cells.place}: every face is on a cut. Give fewer --symmetry-planes.")
    return faces.take(keep)


def region(cells: Cells, faces: Faces) -> Region:
    """Return the faces as a region that can be integrated."""
    patches = []
    for whole in cells.groups:
        is_member = np.isin(faces.cells, whole.cells)
        for side, corners in enumerate(whole.shape.faces):
            if (rows := np.flatnonzero(is_member & (faces.sides == side))).size:
                group = whole.take(np.searchsorted(whole.cells, faces.cells[rows]))
                origin, *others = whole.shape.positions[corners]
                edges = np.array([others[0], others[-1]])[: cells.dimension - 1] - origin
                patches.append(Patch(rows, group, origin, edges, 2 * (len(corners) == 3)))
    return Region(cells, patches, faces.cells, _ORDER)


def walls_at(
    points: Points, sources: Sequence[ByNode | ByElement], elements: Array, copies: int = 1
) -> Walls:
    """Return walls whose every point has its own area and tangents. `elements` is by row."""
    behind = np.repeat(elements, points.sizes.shape[1])
    where = behind, copies * points.sizes.ravel(), points.tangents.reshape(-1, 2, 3)
    return Walls(*where, WallPoints(*where, WallValues(points.fields(sources))))
