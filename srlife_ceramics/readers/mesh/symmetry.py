"""Where a model was cut from the whole part."""

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.settings import ReadOptions
from ...core.settings.planes import NONE, Plane
from ...core.stress.geometry import Mesh
from ..results import WEDGES

_HALF_WEDGE = np.pi / WEDGES


def is_wedge(mesh: Mesh) -> bool:
    """Return whether the mesh is the wedge into which CalculiX expands an axisymmetric model."""
    x, _, z = mesh.points[mesh.connectivity[:10_000]].T
    turns = np.arctan2(z, x)[x != 0] / _HALF_WEDGE
    return (
        turns.size > 0
        and bool(np.abs(turns - turns.round()).max() < 1e-3)
        and ((turns.round().min(), turns.round().max()) == (-1, 1))
    )


def cuts(
    place: str, options: ReadOptions, scale: float, copies: float, is_wedge: bool
) -> tuple[list[Plane], list[CodedWarning]]:
    """Return the planes at which the model was cut from the whole part, in mm, and warnings."""
    warnings = []
    planes = [Plane.parse(text) for text in options.symmetry_planes if text != NONE]
    symmetry = copies / WEDGES if is_wedge else copies
    if symmetry > 1 and not (options.symmetry_planes or options.side_sets):
        raise InputError(
            f"{place}: with --symmetry, which faces are cuts through the material, and so have no "
            f"surface flaws? Give --symmetry-planes x=0,z=0 or the like, or {NONE} if the copies "
            "are separate parts."
        )
    if planes and symmetry == 1:
        text = (
            f"{place}: with symmetry planes but no --symmetry, the risk is that of the modelled "
            "piece alone. Give the number of copies that make the whole part as --symmetry."
        )
        warnings.append(CodedWarning("planes-without-symmetry", text))
    elif len(planes) == 1 and symmetry > 2 and not options.side_sets:
        text = (
            f"{place}: one plane makes 2 copies, but --symmetry is {symmetry:g}. Any other cut "
            "face counts as surface. Add the other cuts to --symmetry-planes."
        )
        warnings.append(CodedWarning("too-few-symmetry-planes", text))
    slope = np.tan(_HALF_WEDGE)
    sides = [Plane.parse(f"z={sign}{slope}x") for sign in "+-"] * is_wedge
    return [plane._replace(offset=plane.offset * scale) for plane in planes] + sides, warnings
