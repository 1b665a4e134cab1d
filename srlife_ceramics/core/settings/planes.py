"""Planes written as equations, such as x=0 or x-1.732y=0."""

import math
import re
from typing import NamedTuple

from ..errors import InputError

#: Says that the model has no cut faces.
NONE = "none"
_TERM = re.compile(r"([+-]?)((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)?\*?([xyz]?)")


class Plane(NamedTuple):
    """The points p with normal . p = offset. The normal has unit length."""

    normal: tuple[float, ...]
    offset: float
    text: str

    @classmethod
    def parse(cls, text: str) -> "Plane":
        """Return the plane of an equation that is linear in x, y and z."""
        sides = str(text).lower().replace(" ", "").split("=")
        sums = dict.fromkeys(("x", "y", "z", ""), 0.0)
        is_sound = len(sides) == 2
        for sign, side in zip((1, -1), sides, strict=False):
            for term in re.split(r"(?<=[^e])(?=[+-])", side):
                if (match := _TERM.fullmatch(term)) and (match[2] or match[3]):
                    sums[match[3]] += sign * float(match[1] + (match[2] or "1"))
                else:
                    is_sound = False
        *normal, constant = sums.values()
        if not (is_sound and 0 < (size := math.hypot(*normal)) < math.inf):
            raise InputError(
                f"--symmetry-planes {text!r} is not a plane. Write, say, x=0,z=2.5 or x=1.732y, "
                f"or {NONE}."
            )
        return cls(tuple(x / size for x in normal), -constant / size, text)
