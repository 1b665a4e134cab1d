"""A flux map with a row for each time, position and height, in any order."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..core.errors import CodedWarning, InputError
from ..core.types import Array
from ..readers.tables import DataTable, units
from ..readers.tables.headings import HeadingMatcher, words
from .flux_map import (
    FluxFile,
    FluxMap,
    FluxReading,
    agreed_unit,
    check_no_gap,
    check_not_negative,
    wrong_size,
)
from .shapes import Shape

HEADINGS = HeadingMatcher(
    {
        "flux": r"flux|irradian|intensity|^q\b|^q_",
        "azimuth": r"azim|^az\b|^az_|angle|theta|phi",
        "height": r"height|elevation|vertical|^z\b|^z_",
        "time": r"time|hour|^t\b|^t_",
        "position": r"position",
    }
)
_FROM_NORTH = r"(?:from|0\s*(?:°|deg)?\s*[=:])[\s_]*n(?:orth)?(?![a-z])"
_OTHER_POINT = r"(?<![a-z])(?:south|east|west|[sew])(?![a-z])"
_OTHER_WAY = r"anti|counter|ccw|\+\s*w"
#: A heading of times that needs no unit, if the times are those of one day.
_TIME_OF_DAY = r"(solar |local |clock )?(time|t)( of day)?"
_CLOCK = re.compile(r"\d{1,2}(:[0-5]\d){1,2}")


def is_long_table(file: FluxFile) -> bool:
    """Return whether the columns are headed with the flux and its axes.

    The title of a bare grid may name them too, but not column by column.
    """
    if file.keys["flux.rows"] is not None:
        return any(_has_roles(file, headings) for headings in file.headings)
    roles = "flux", file.shape.axis, "height", "time"
    named = ([cell for cell in row if HEADINGS.role(cell) in roles] for row in file.top)
    return any(len(cells) >= 2 and max(map(len, cells)) < 45 for cells in named)


def is_large_long_table(file: FluxFile) -> bool:
    """Return whether the file is a large table with columns for the flux and its place."""
    return _has_roles(file, file.bulk.headings if file.bulk else [])


def _has_roles(file: FluxFile, headings: Sequence[str]) -> bool:
    return {"flux", file.shape.axis, "height"} <= {*map(HEADINGS.role, headings)}


def read_long_table(file: FluxFile) -> FluxReading:
    """Read a table whose rows must fill a grid of times, positions and heights."""
    file.refuse_grid_keys()
    table, unit, height = file.table(), file.keys["flux.unit"], file.keys["receiver.height"]
    surface = file.shape
    roles = "flux", surface.axis, "height", "time"
    at_flux, at_position, at_height, at_time = (_column(table, role) for role in roles)
    if at_flux is None or at_position is None or at_height is None:
        role = roles[(at_flux, at_position, at_height).index(None)]
        raise InputError(
            f"{table.path}: no column is headed {role}. "
            f"Head them time_h, {surface.axis}_{surface.unit[:3]}, height_mm and flux_kW_m2, or "
            "with your own units."
        )
    flux = table.plain_numbers(at_flux)
    check_not_negative(table.place(at_flux, int(flux.argmin())), flux.min())
    heading = table.headings[at_flux]
    stated = heading if units.flux_factor(heading) else table.preamble or heading
    flux = flux * agreed_unit(table.place(at_flux), stated, unit)
    times = np.zeros(flux.size) if at_time is None else _hours(table, at_time)
    if surface.period:
        positions = _degrees(table, at_position)
    else:
        positions = _millimetres(table, at_position, surface.size)
    places = times, positions, _millimetres(table, at_height, height)
    axes = [np.unique(x) for x in places]
    shape = tuple(axis.size for axis in axes)
    slots = np.ravel_multi_index(tuple(map(np.searchsorted, axes, places)), shape)
    del places, times, positions

    def point(slot: int) -> str:
        """Describe a point of the grid for a message."""
        time, x, z = (a[i] for a, i in zip(axes, np.unravel_index(slot, shape), strict=True))
        return f"time {time:g} h, {surface.axis} {x:g}, height {z:g} mm"

    filled, first, back = np.unique(slots, return_index=True, return_inverse=True)
    if (odd := np.flatnonzero(np.abs(flux[first][back] - flux) > 1e-4 * flux.max())).size:
        raise InputError(
            f"{table.path}: lines {table.lines[first[back[odd[0]]]]} and "
            f"{table.lines[odd[0]]} give different fluxes for {point(slots[odd[0]])}. Keep "
            "one, and count the hours on from day to day."
        )
    if filled.size < np.prod(shape):
        missing = np.append(filled != np.arange(filled.size), True).argmax()
        raise InputError(
            f"{table.path}: there is a gap in the grid, with no row for {point(int(missing))}. "
            f"Give every {surface.axis} and height at every time."
        )
    (_check_circle if surface.period else _check_width)(table, axes[1], surface)
    _check_heights(table, axes[2], height)
    found = FluxMap(axes[0], axes[1], axes[2], flux[first].reshape(shape))
    return FluxReading(found, table.warnings, at_time is not None)


def _column(table: DataTable, role: str) -> int | None:
    """Return the one column whose heading has this role, or None."""
    hits = [i for i, heading in enumerate(table.headings) if HEADINGS.role(heading) == role]
    if role == "flux":
        hits = hits or [i for i, heading in enumerate(table.headings) if units.flux_factor(heading)]
    return table.only_one(hits, role, "Remove or rename all but one.")


def _hours(table: DataTable, column: int) -> Array:
    """Return the times in hours, from numbers or from clock times such as 13:30."""
    if all(_CLOCK.fullmatch(str(cell)) for cell in table.columns[column]):
        clocks, codes = table.labels(column)
        parts = np.array([f"{clock}:0".split(":")[:3] for clock in clocks], dtype=int)
        return (parts @ [1, 1 / 60, 1 / 3600])[codes]
    unit, values = table.unit(column), table.plain_numbers(column)
    heading = words(table.headings[column])
    is_clock = values.max() <= 24 and re.fullmatch(_TIME_OF_DAY, heading)
    if not (unit or is_clock or "hour" in heading):
        text = (
            f"{table.place(column)} has no unit that is known, and its times up to "
            f"{values.max():g} are taken as hours. Head it time_h, time_s or time_days."
        )
        table.warnings.append(CodedWarning("flux-time-unit-assumed", text))
    return units.convert(values, "time", unit, table.place(column)).round(9)


def _degrees(table: DataTable, column: int) -> Array:
    """Return the azimuths in degrees clockwise from north, from 0 up to 360."""
    values, heading = table.plain_numbers(column), table.headings[column]
    is_north = re.search(_FROM_NORTH, heading, re.I)
    if re.search(_OTHER_WAY, heading, re.I) or (
        re.search(_OTHER_POINT, heading, re.I) and not is_north
    ):
        raise InputError(f"{table.place(column)}: give the azimuth clockwise from north.")
    if not is_north and not re.search("az", heading, re.I):
        text = (
            f"{table.place(column)} is taken as the azimuth, clockwise from north. "
            "Check that it is, and head it azimuth_deg."
        )
        table.warnings.append(CodedWarning("flux-azimuth-assumed", text))
    if re.search(r"(?<![a-z])rad", heading, re.I):
        values = np.degrees(values)
    return (values.round(3) % 360).round(3)


def _millimetres(table: DataTable, column: int, size: float) -> Array:
    """Return heights or positions in mm. With no unit stated, take mm or m as fits the size."""
    values, unit = table.plain_numbers(column), table.unit(column)
    if re.search(r"top|down|from[\s_]*(the )?right", table.headings[column], re.I):
        raise InputError(
            f"{table.place(column)}: give the height upwards from the receiver's foot, and a "
            "position from its left edge."
        )
    if unit is None and values.max() <= size / 900:
        unit = "m"
    return units.convert(values, "length", unit, table.place(column)).round(6)


def _check_width(table: DataTable, positions: Array, wall: Shape) -> None:
    """Refuse positions that are not those of this wall, and warn if they stop short of an edge."""
    check_no_gap(table.path, "position", positions, np.diff(positions))
    if positions.size == 1:
        return
    found = f"has positions from {positions[0]:g} to {positions[-1]:g} mm"
    margins = np.array([positions[0], wall.size - positions[-1]])
    if margins.min() < -0.005 * wall.size or np.ptp(positions) < 0.05 * wall.size:
        raise wrong_size(table.path, f"{found} from the left edge", wall.size, wall.size_key)
    if (margins > 0.6 * np.diff(positions)[[0, -1]] + 0.005 * wall.size).any():
        text = (
            f"{table.path}: the map {found}, but the receiver is {wall.size:g} mm wide. The tubes "
            "beyond them take the flux of the nearest position. Check receiver.width."
        )
        table.warnings.append(CodedWarning("flux-map-narrow", text))


def _check_circle(table: DataTable, azimuths: Array, _: Shape) -> None:
    """Refuse a grid that does not go all round the cylinder."""
    steps = np.diff(azimuths, append=azimuths[0] + 360)
    if azimuths.size > 2 and steps.max() > 180:
        raise InputError(
            f"{table.path}: there is a gap after the azimuth {azimuths[steps.argmax()]:g}, with no "
            f"flux for {steps.max():g} degrees. Give it all round, in degrees or headed as radians."
        )
    check_no_gap(table.path, "azimuth", azimuths, steps)


def _check_heights(table: DataTable, heights: Array, height: float) -> None:
    """Refuse a grid that does not cover the receiver's height."""
    check_no_gap(table.path, "height", heights, np.diff(heights))
    # Values stand at the ends, or at the middles of cells that reach them.
    reach = np.diff(heights)[[0, -1]] * 0.6 if heights.size > 1 else np.full(2, height)
    margins = np.array([heights[0], height - heights[-1]])
    if (margins < -0.005 * height).any() or (margins > reach + 0.005 * height).any():
        raise wrong_size(
            table.path, f"has heights from {heights[0]:g} to {heights[-1]:g} mm", height
        )
