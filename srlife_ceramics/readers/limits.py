"""The sizes of finite-element results that are read. They are held in memory whole."""

import math
from pathlib import Path

from ..core.errors import InputError
from ..core.stress.history import MAX_ELEMENTS, MAX_STEPS

#: Steps times nodes, elements or rows. Seven such variables take 4 GB.
MAX_VALUES = 70_000_000
#: Of a file that is parsed as text.
MAX_BYTES = 4_000_000_000


def check_mesh(place: str, steps: int, nodes: int = 0, elements: int = 0) -> None:
    """Refuse a result with too many steps, elements or values."""
    if steps > MAX_STEPS or elements > MAX_ELEMENTS or steps * max(nodes, elements) > MAX_VALUES:
        size = f"{nodes:,} nodes" if nodes > elements else f"{elements:,} elements"
        raise InputError(
            f"{place}: {steps:,} steps of {size} are over the limit of {MAX_STEPS:,} steps, "
            f"{MAX_ELEMENTS:,} elements and {MAX_VALUES:,} values in a variable. Export fewer "
            "steps, or the ceramic alone."
        )


def check_array(place: str, shape: tuple[int, ...]) -> None:
    """Refuse an array that is too large, before it is read. It may hold nine components."""
    if math.prod(shape) > 9 * MAX_VALUES:
        raise InputError(
            f"{place}: a size of {' x '.join(map(str, shape))} is over the limit of "
            f"{9 * MAX_VALUES:,} values in an array. Export fewer steps, or the ceramic alone."
        )


def check_file(path: Path) -> None:
    """Refuse a file that is too large to parse as text."""
    if (size := path.stat().st_size) > MAX_BYTES:
        raise InputError(
            f"{path}: its {size / 1e9:.1f} GB are over the limit of {MAX_BYTES / 1e9:g} GB for "
            "this format. Export fewer steps or variables, or the ceramic alone."
        )
