"""How Abaqus and CalculiX arrange the integration points of an element, by their number."""

from functools import reduce
from typing import TypeAlias

import numpy as np

from ..core.errors import InputError
from ..core.stress.integration import gauss
from ..core.types import Array

#: The dimension of any triangle or tetrahedron, and the number of Gauss points along each further
#: axis, the slowest first. A wedge of nine points is (2, [3]): three layers of three.
PointLayout: TypeAlias = tuple[int, list[int]]

_SOLID: dict[int, PointLayout] = {
    1: (0, []),
    2: (0, [2]),
    3: (2, []),
    4: (3, []),
    6: (2, [2]),
    8: (0, [2] * 3),
    9: (2, [3]),
    27: (0, [3] * 3),
}
_FLAT = _SOLID | {4: (0, [2, 2]), 9: (0, [3, 3])}


def point_layout(count: int, *, axisymmetric: bool) -> PointLayout | None:
    """Return the arrangement of this many points in one element, or None if it is not known."""
    return (_FLAT if axisymmetric else _SOLID).get(count)


def point_shares(place: str, count: int, *, axisymmetric: bool) -> Array:
    """Return each point's share of its element's volume, which is its Gauss weight.

    The shares are exact for an undistorted element, whose Jacobian is uniform.
    """
    if (layout := point_layout(count, axisymmetric=axisymmetric)) is None:
        raise InputError(
            f"{place}: an element has {count} integration points, whose weights are not known. "
            "Export nodal stresses, or a table with each point's own volume."
        )
    simplex, counts = layout
    weights = reduce(np.kron, [*(gauss([0, 1], n)[1] for n in counts), np.ones(simplex + 1)])
    return weights / weights.sum()
