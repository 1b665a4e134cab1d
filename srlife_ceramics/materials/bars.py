"""The effective volumes and areas of test bars: the integral of (stress / peak stress)**m."""

import math
from collections.abc import Callable

from ..core.types import Values

BARS = ("tension", "three-point", "four-point", "given")


def bar_size(
    kind: str, dimension: Callable[[str], float], is_round: bool, flaws: str, modulus: Values
) -> Values:
    """Return the effective volume in mm^3 or area in mm^2. `dimension(name)` gives a length in mm.

    A bent bar of width b, depth d, span L and inner span l has the effective length
    Le = l + (L - l) / (m + 1). Then V = Le b d / (2 (m + 1)), and A = Le (b + d / (m + 1)).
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
    """Return the area and the perimeter of the bar's cross-section."""
    if is_round:
        return math.pi * dimension("diameter") ** 2 / 4, math.pi * dimension("diameter")
    width, depth = dimension("width"), dimension("depth")
    return width * depth, 2 * (width + depth)
