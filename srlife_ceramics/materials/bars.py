"""The effective sizes that have a closed form: the integral of (stress / peak stress)**m."""

import math
from collections.abc import Callable

from ..core.types import Values

BARS = ("tension", "three-point", "four-point", "given")


def bar_size(
    kind: str, dimension: Callable[[str], float], is_round: bool, flaws: str, modulus: Values
) -> Values:
    """The volume or area, from `dimension(name)` in mm.

    In bending the stress is linear in depth, and along the bar outside the inner span. Each linear
    run counts for 1 / (m + 1) of its length.
    """
    in_volume = flaws == "volume"
    if kind == "given":
        return dimension("effective_volume" if in_volume else "effective_area")
    if kind == "tension":
        return section(dimension, is_round)[0 if in_volume else 1] * dimension("span")
    inner = dimension("inner_span") if kind == "four-point" else 0.0
    width, side = dimension("width"), dimension("depth") / (modulus + 1)
    length = inner + (dimension("span") - inner) / (modulus + 1)
    return length * (width * side / 2 if in_volume else width + side)


def section(dimension: Callable[[str], float], is_round: bool) -> tuple[float, float]:
    """Area and perimeter."""
    if is_round:
        return math.pi * dimension("diameter") ** 2 / 4, math.pi * dimension("diameter")
    width, depth = dimension("width"), dimension("depth")
    return width * depth, 2 * (width + depth)
