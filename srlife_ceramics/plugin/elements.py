"""srlife's element-level arguments as a stress history."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..geometry import Walls
from ..history import StressHistory

_MANDEL = np.array([1, 1, 1, 2**0.5, 2**0.5, 2**0.5])
_PLACE = "element data"


def volume_history(
    time: ArrayLike | None, mandel: ArrayLike, temperatures: ArrayLike, volumes: ArrayLike
) -> StressHistory:
    stress = np.asarray(mandel, dtype=float)
    if stress.shape[-1:] != (6,):
        raise InputError(
            f"{_PLACE}: stress has shape {stress.shape}; give Mandel vectors as (time, element, 6)."
        )
    times = None if time is None else np.atleast_1d(time)
    return StressHistory.from_arrays(
        stress / _MANDEL, volumes, temperature=temperatures, times=times, name=_PLACE
    )


def surface_history(
    time: ArrayLike,
    mandel: ArrayLike,
    surface: ArrayLike,
    normals: ArrayLike,
    temperatures: ArrayLike,
    areas: ArrayLike,
) -> StressHistory:
    """`surface` marks the elements on a wall. `normals` has a row for every element."""
    history = volume_history(time, mandel, temperatures, 1.0)
    on_wall, directions = np.asarray(surface, dtype=bool), np.asarray(normals, dtype=float)
    count = history.volumes.size
    if on_wall.shape != (count,) or directions.shape != (count, 3):
        raise InputError(
            f"{_PLACE}: for {count} elements, give {count} surface flags and normals of shape "
            f"({count}, 3)."
        )
    elements = np.flatnonzero(on_wall)
    sizes = np.asarray(areas, dtype=float)
    if sizes.shape == (count,):
        sizes = sizes[elements]
    if sizes.shape != elements.shape or not (np.isfinite(sizes) & (sizes >= 0)).all():
        raise InputError(
            f"{_PLACE}: give one finite area, not negative, for each of the {elements.size} "
            "surface elements."
        )
    directions = directions[elements]
    if not (np.isfinite(directions).all() and directions.any(axis=1).all()):
        raise InputError(
            f"{_PLACE}: a surface element's normal is zero or not finite. Give each a direction."
        )
    # The right singular vectors after the first are perpendicular to the normal.
    tangents = np.linalg.svd(directions[:, None])[2][:, 1:]
    return replace(history, walls=Walls(elements, sizes, tangents))
