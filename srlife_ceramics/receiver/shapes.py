"""The shapes of a receiver's surface, which either goes all round or has two edges.

Tubes stand side by side on the surface, and a tube's position is one number: an angle or a length.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple


class Shape(NamedTuple):
    """A receiver's surface as seen from above.

    Attributes:
        size_key: The key of a design that gives its size.
        noun: What messages call the surface.
        axis: What a position is called, in the heading of a flux table too.
        unit: The unit of a position.
        origin: Where positions are counted from.
        period: The position that is the same place as 0, or None if the surface has two edges.
        landmarks: The positions that a plot names.
        size: The value of its `size_key` in mm, which `shape_of` fills in.
    """

    size_key: str
    noun: str
    axis: str
    unit: str
    origin: str
    period: float | None = None
    landmarks: Mapping[int, str] = {}
    size: float = math.nan

    @property
    def length(self) -> float:
        """The length in mm along which the tubes stand: the circumference, or the width."""
        return math.pi * self.size if self.period else self.size

    @property
    def extent(self) -> float:
        """The position at the far end of that length."""
        return self.period or self.length

    def least_size(self, tubes: int, outer_diameter: float) -> float:
        """Return the size in mm at which so many tubes just touch, in a row or in a circle."""
        if not self.period:
            return tubes * outer_diameter
        return outer_diameter / math.sin(math.pi / tubes) if tubes > 1 else 0.0


#: The values of `receiver.shape`. Azimuths run clockwise as seen from above, and a wall's left edge
#: is as seen from the field.
SHAPES = {
    "cylinder": Shape(
        "receiver.diameter",
        noun="cylinder",
        axis="azimuth",
        unit="degrees",
        origin="north",
        period=360.0,
        landmarks={0: "N", 90: "E", 180: "S", 270: "W", 360: "N"},
    ),
    "flat": Shape(
        "receiver.width", noun="wall", axis="position", unit="mm", origin="the left edge"
    ),
}


def shape_of(keys: Mapping[str, Any]) -> Shape:
    """Return the shape that a design's keys describe. Older stored results name none."""
    shape = SHAPES[keys.get("receiver.shape", "cylinder")]
    return shape._replace(size=keys[shape.size_key])
