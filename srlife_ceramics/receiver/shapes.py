"""The shapes of a receiver's surface. To add one, write its class and list it in `SHAPES`.

Tubes stand side by side on the surface, and a tube's position is one number: an angle or a length.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar


@dataclass(frozen=True)
class Shape(ABC):
    """A receiver's surface as seen from above.

    Attributes:
        size: The value of its `size_key`, in mm.
        size_key: The key of a design that gives its size.
        noun: What messages call the surface.
        axis: What a position is called, in the heading of a flux table too.
        unit: The unit of a position.
        origin: Where positions are counted from.
        period: The position that is the same place as 0, or None if the surface has two edges.
        landmarks: The positions that a plot names.
    """

    size: float
    size_key: ClassVar[str]
    noun: ClassVar[str]
    axis: ClassVar[str]
    unit: ClassVar[str]
    origin: ClassVar[str]
    period: ClassVar[float | None] = None
    landmarks: ClassVar[Mapping[int, str]] = {}

    @property
    def length(self) -> float:
        """The length in mm along which the tubes stand."""
        return self.size

    @property
    def extent(self) -> float:
        """The position at the far end of that length."""
        return self.period or self.length

    @abstractmethod
    def least_size(self, tubes: int, outer_diameter: float) -> float:
        """Return the size in mm at which so many tubes just touch."""


class Cylinder(Shape):
    """An external receiver. Positions are azimuths, clockwise from north as seen from above."""

    size_key = "receiver.diameter"
    noun = "cylinder"
    axis = "azimuth"
    unit = "degrees"
    origin = "north"
    period = 360.0
    landmarks: ClassVar[Mapping[int, str]] = {0: "N", 90: "E", 180: "S", 270: "W", 360: "N"}

    @property
    def length(self) -> float:
        """The circumference in mm."""
        return math.pi * self.size

    def least_size(self, tubes: int, outer_diameter: float) -> float:
        """Return the diameter of the circle through the centres of touching tubes."""
        return outer_diameter / math.sin(math.pi / tubes) if tubes > 1 else 0.0


class FlatWall(Shape):
    """A flat receiver. Positions are distances from its left edge, as seen from the field."""

    size_key = "receiver.width"
    noun = "wall"
    axis = "position"
    unit = "mm"
    origin = "the left edge"

    def least_size(self, tubes: int, outer_diameter: float) -> float:
        """Return the width of a row of touching tubes."""
        return tubes * outer_diameter


#: The values of `receiver.shape`.
SHAPES: dict[str, type[Shape]] = {"cylinder": Cylinder, "flat": FlatWall}


def shape_of(keys: Mapping[str, Any]) -> Shape:
    """Return the shape that a design's keys describe. Older stored results name none."""
    shape = SHAPES[keys.get("receiver.shape", "cylinder")]
    return shape(keys[shape.size_key])
