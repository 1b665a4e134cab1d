"""Service in years: one of a receiver's stored days to each calendar day."""

from __future__ import annotations

from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING

from ..core.errors import InputError
from ..core.settings import Settings
from ..readers import Source
from ..receiver.inputs import Input
from ..thermoelastic.days import yearly_hours

if TYPE_CHECKING:
    from ..thermoelastic.receiver import Receiver


def hours_per_year(given: Input, source: Source, solved: Receiver | None) -> float | None:
    """Return the hours of an input's history that make a year, or None if it holds no day.

    Args:
        given: The input.
        source: Its stress histories.
        solved: The receiver, if it was solved in this run.
    """
    if not source.is_receiver:
        return None
    if days := solved.days if solved else given.days:
        return days.hours_per_year
    stated = getattr(given.stresses, "day_count", 1)
    count = float(stated) if isinstance(stated, Real) else 1
    if solved:
        return yearly_hours(solved.times, count)
    with source.parts[0].open() as history:
        return yearly_hours(history.times, count)


def in_hours(settings: Settings, yearly: float | None, place: str) -> Settings:
    """Return the settings with any service in years given as a service time in hours too."""
    if settings.service_years is None:
        return settings
    if yearly is None:
        raise InputError(
            f"{place}: --service-years needs a receiver with a day of operation, and this input "
            "does not say how long a day is. Give the hours under load with --service-time."
        )
    return replace(settings, service_time=settings.service_years * yearly)
