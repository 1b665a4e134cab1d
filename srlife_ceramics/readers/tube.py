"""What an srlife tube is, whether it comes from a file or from memory."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..core.errors import InputError, check_choice, check_number
from ..core.stress.geometry import TubeGeometry
from ..core.stress.history import FIELD_NAMES, Field, StressHistory, check_size

_DIMENSIONS = {"1D": 1, "2D": 2, "3D": 3}


def tube_history(
    name: str, place: str, attributes: Mapping[str, Any], find: Callable[[str], Field | None]
) -> StressHistory:
    """Check a tube's shapes against its mesh before any value is read.

    `find` gives "times" or a quadrature field, or None where there is none.
    """
    geometry = tube_geometry(place, attributes)
    found = {key: field for key in ("times", *FIELD_NAMES) if (field := find(key)) is not None}
    if not any(key.startswith("stress") for key in found):
        text = f"{place}: there are no stress results, so the receiver is unsolved."
        raise InputError(
            f"{text} Give --solve (solve=True in Python), or run `srlife-ceramics solve` first.",
            in_script=f"{text} Call the manager's solve_heat_transfer and solve_structural first.",
        )
    for key in ("times", *FIELD_NAMES):
        if key not in found:
            raise InputError(f"{place}: the field {key} is missing. Solve and save the tube again.")
        check_size(f"{place}, {key}", found[key].shape)
    times: Any = found["times"]
    check_size(place, (*times.shape[:1], geometry.shape[0] * geometry.shape[1] * geometry.shape[2]))
    stress = tuple(found[key] for key in FIELD_NAMES[:6])
    is_standard_rule = stress[0].shape[2:] == (2**geometry.dimension,)
    return StressHistory(
        name=name,
        times=np.asarray(times, dtype=float),
        stress=stress,
        temperature=found["temperature"],
        volumes=geometry.volumes(),
        point_shares=geometry.point_shares() if is_standard_rule else None,
        walls=geometry.walls(),
        geometry=geometry,
        multiplier=tube_multiplier(place, attributes.get("multiplier", 1)),
        place=place,
    )


def tube_geometry(place: str, attributes: Mapping[str, Any]) -> TubeGeometry:
    for key in ("r", "t", "h", "nr", "nt", "nz", "abstraction"):
        if attributes.get(key) is None:
            raise InputError(f"{place}: the attribute {key} is missing. Save the receiver again.")
    abstraction = attributes["abstraction"]
    abstraction = (
        abstraction.decode(errors="replace") if isinstance(abstraction, bytes) else str(abstraction)
    )
    check_choice(abstraction, f"{place}: the abstraction", _DIMENSIONS)
    dimension = _DIMENSIONS[abstraction]
    radius, height = (check_number(attributes[key], f"{place}: {key}", above=0) for key in "rh")
    thickness = check_number(attributes["t"], f"{place}: t", above=0, below=radius)
    fewest = {"nr": 2, "nt": 3 if dimension > 1 else 0, "nz": 2 if dimension > 2 else 0}
    nr, nt, nz = (
        int(check_number(attributes[key], f"{place}: {key}", at_least=least))
        for key, least in fewest.items()
    )
    plane, angle = (
        check_number(attributes[key], f"{place}: {key}")
        if dimension <= most and attributes.get(key) is not None
        else None
        for key, most in (("plane", 2), ("angle", 1))
    )
    return TubeGeometry(radius, thickness, height, nr, nt, nz, dimension, plane, angle)


def tube_multiplier(place: str, value: Any) -> float:
    number = check_number(value, f"{place}: the multiplier", above=0)
    return int(number) if number.is_integer() else number
