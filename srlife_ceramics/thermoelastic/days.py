"""The separate days that a design's flux maps belong to, and the hours that make a year."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..core.errors import CodedWarning, InputError
from ..core.types import Array

#: In hours: the longest gap within a day, and the longest night between two dark maps.
_LONGEST_GAP, _LONGEST_NIGHT = 6.0, 24.0
#: A day's only map is repeated this many hours later, which gives it a gap to be held over.
REPEAT = 1e-6
DAYS_PER_YEAR = 365.25


def calendar_days(times: Array) -> int:
    """Return how many days an unbroken history covers. A few hours over do not start another."""
    return max(math.ceil((times[-1] - times[0]) / 24 - 0.2), 1)


def yearly_hours(times: Array, days: float = 1) -> float | None:
    """Return the hours of service in a year, with one stored day to each calendar day.

    Args:
        times: The rising times of an unbroken history, in hours.
        days: The number of days that the input says it holds.

    Returns:
        The hours, or None if a day would last an hour or less. Such a history is a design point or
        a transient, and does not say how long a day is.
    """
    hours = float(times[-1] - times[0]) / max(days, calendar_days(times))
    return DAYS_PER_YEAR * min(hours, 24) if hours > 1 else None


@dataclass(frozen=True)
class Days:
    """The separate days of a history, as plain values that a solved file keeps in its record.

    Attributes:
        starts: The first time of every day but the first, in hours.
        lone: The times of the lit maps that are alone in their days.
        held_hours: How long each of those maps is held.
        weights: How often each day occurs, relative to the mean. It is empty if the design did
            not say, and all days then occur equally often.
        hours_per_year: The hours of service in a year, or None if no day has a known length.
    """

    starts: list[float]
    lone: list[float]
    held_hours: float
    weights: list[float] = field(default_factory=list)
    hours_per_year: float | None = None

    @classmethod
    def of(
        cls, times: Array, is_lit: Array, counts: list[float] | None = None, place: object = ""
    ) -> Days | None:
        """Divide flux maps into days.

        Args:
            times: The rising times of the maps, in hours.
            is_lit: Whether each map has any light.
            counts: For each lit day, how many days of a year it stands for.
            place: The design file, which a message names.

        Returns:
            The days, or None if the maps make one unbroken history.

        Raises:
            InputError: There is not one count for each lit day.
        """
        # Days that are counted separately are also separated by a night between two dark maps.
        for night in (_LONGEST_NIGHT, _LONGEST_GAP):
            longest = np.where(is_lit[1:] | is_lit[:-1], _LONGEST_GAP, night)
            firsts = np.flatnonzero(np.diff(times) > longest + 1e-9) + 1
            has_light = np.logical_or.reduceat(is_lit, [0, *firsts])
            if not counts or len(counts) == has_light.sum():
                break
        else:
            raise InputError(
                f"{place}: flux.days has {len(counts or ())} values, but the number of days with "
                f"light in the flux maps is {has_light.sum()}. Give one value for each. Maps over "
                f"{_LONGEST_GAP:g} h apart belong to different days."
            )
        if not firsts.size:
            return None
        days = np.split(times, firsts)
        lit_days = [day for day, lit in zip(days, has_light, strict=True) if lit]
        lengths = [np.ptp(day) for day in lit_days if day.size > 1]
        lone = [float(day[0]) for day in lit_days if day.size == 1]
        found = cls(times[firsts].tolist(), lone, float(np.mean(lengths or [1.0])))
        covered = np.array([calendar_days(day) for day in lit_days])
        if counts:
            often = np.divide(counts, covered) * covered.sum() / sum(counts)
            # A run of dark maps goes with the lit day before it.
            found = replace(found, weights=often[(has_light.cumsum() - 1).clip(0)].tolist())
        if not lengths:
            return found
        daily = float(found.gap_weights(times).sum() / covered.sum())
        return replace(found, hours_per_year=DAYS_PER_YEAR * min(daily, 24))

    def are_apart(self, times: Array) -> Array:
        """Return whether each gap between `times` lies between two days."""
        return np.isin(times[1:], self.starts)

    def gap_weights(self, times: Array) -> Array:
        """Return each gap's weight in service: its hours, times how often its day occurs."""
        hours = np.where(np.isin(times[:-1], self.lone), self.held_hours, np.diff(times))
        if self.weights:
            hours = hours * np.take(self.weights, np.searchsorted(self.starts, times[:-1], "right"))
        return np.where(self.are_apart(times), 0.0, hours)

    def warnings(self, place: str) -> list[CodedWarning]:
        """Return a warning of what was assumed about the days, if anything was."""
        text = ""
        if not self.weights:
            text = (
                " Each is taken to occur equally often, and service times and lives count only the "
                "hours within them. To say how many days of a year each stands for, give flux.days."
            )
        if self.lone:
            text += (
                f" The map at {self.lone[0]:g} h is alone in its day, so it is held all day. "
                f"Give a day's maps at most {_LONGEST_GAP:g} h apart."
            )
        found = (
            f"{place}: its flux maps fall into {len(self.starts) + 1} separate days, the second "
            f"from {self.starts[0]:g} h."
        )
        return [CodedWarning("separate-days", found + text)] if text else []
