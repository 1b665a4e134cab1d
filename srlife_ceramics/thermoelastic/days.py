"""The separate days that a design's flux maps belong to."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.errors import CodedWarning
from ..core.types import Array

#: In hours: the longest gap within a day, and the longest night between two dark maps.
_LONGEST_GAP, _LONGEST_NIGHT = 6.0, 24.0
#: A day's only map is repeated this many hours later, which gives it a gap to be held over.
REPEAT = 1e-6


@dataclass(frozen=True)
class Days:
    """Plain values, which a solved file keeps in its record."""

    #: The first time of every day but the first.
    starts: list[float]
    #: The times of the lit maps that are alone in their days, and how long each is held.
    lone: list[float]
    held_hours: float

    @classmethod
    def of(cls, times: Array, is_lit: Array) -> Days | None:
        """None if the maps make one unbroken history."""
        longest = np.where(is_lit[1:] | is_lit[:-1], _LONGEST_GAP, _LONGEST_NIGHT)
        if not (firsts := np.flatnonzero(np.diff(times) > longest + 1e-9) + 1).size:
            return None
        both = zip(np.split(times, firsts), np.split(is_lit, firsts), strict=True)
        lit_days = [day for day, lit in both if lit.any()]
        lengths = [np.ptp(day) for day in lit_days if day.size > 1]
        lone = [float(day[0]) for day in lit_days if day.size == 1]
        return cls(times[firsts].tolist(), lone, float(np.mean(lengths or [1.0])))

    def are_apart(self, times: Array) -> Array:
        """For each gap between `times`, whether it lies between two days."""
        return np.isin(times[1:], self.starts)

    def gap_weights(self, times: Array) -> Array:
        """Every day occurs equally often in service, so a gap within one counts by its hours."""
        hours = np.where(np.isin(times[:-1], self.lone), self.held_hours, np.diff(times))
        return np.where(self.are_apart(times), 0.0, hours)

    def warning(self, place: str) -> CodedWarning:
        text = (
            f"{place}: its flux maps fall into {len(self.starts) + 1} separate days, the second "
            f"from {self.starts[0]:g} h. Each is taken to occur equally often, and service times "
            "and lives count only the hours within them."
        )
        if self.lone:
            text += (
                f" The map at {self.lone[0]:g} h is alone in its day, so it is held all day. "
                f"Give a day's maps at most {_LONGEST_GAP:g} h apart."
            )
        return CodedWarning("separate-days", text)
