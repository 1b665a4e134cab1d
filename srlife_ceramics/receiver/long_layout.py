"""A flux map with a row for each time, azimuth and height, in any order."""

from __future__ import annotations

import re

import numpy as np

from ..core.errors import CodedWarning, InputError
from ..core.types import Array
from ..readers.tables import DataTable, units
from ..readers.tables.headings import HeadingMatcher
from .flux_map import (
    FluxFile,
    FluxMap,
    FluxReading,
    agreed_unit,
    check_no_gap,
    check_not_negative,
    wrong_height,
)

HEADINGS = HeadingMatcher(
    {
        "flux": r"flux|irradian|intensity|^q\b|^q_",
        "azimuth": r"azim|^az\b|^az_|angle|theta|phi",
        "height": r"height|elevation|vertical|^z\b|^z_",
        "time": r"time|hour|^t\b|^t_",
    }
)
_FROM_NORTH = r"(?:from|0\s*(?:°|deg)?\s*[=:])[\s_]*n(?:orth)?(?![a-z])"
_OTHER_POINT = r"(?<![a-z])(?:south|east|west|[sew])(?![a-z])"
_OTHER_WAY = r"anti|counter|ccw|\+\s*w"
_CLOCK = re.compile(r"\d{1,2}(:[0-5]\d){1,2}")


def is_long_table(file: FluxFile) -> bool:
    """Return whether the columns are headed with the flux and its axes.

    The title of a bare grid may name them too, but not column by column.
    """
    if file.keys["flux.rows"] is not None:
        return any({"flux", "azimuth", "height"} <= {*map(HEADINGS.role, h)} for h in file.headings)
    named = ([cell for cell in row if HEADINGS.role(cell)] for row in file.top)
    return any(len(cells) >= 2 and max(map(len, cells)) < 45 for cells in named)


def is_large_long_table(file: FluxFile) -> bool:
    """Return whether the file is a large table with flux, azimuth and height columns."""
    headings = file.bulk.headings if file.bulk else []
    return {"flux", "azimuth", "height"} <= {*map(HEADINGS.role, headings)}


def read_long_table(file: FluxFile) -> FluxReading:
    """Read a table whose rows must fill a grid of times, azimuths and heights."""
    file.refuse_grid_keys()
    table, unit, height = file.table(), file.keys["flux.unit"], file.keys["receiver.height"]
    at_flux, at_azimuth, at_height, at_time = (_column(table, role) for role in HEADINGS.patterns)
    if at_flux is None or at_azimuth is None or at_height is None:
        role = "flux" if at_flux is None else "azimuth" if at_azimuth is None else "height"
        raise InputError(
            f"{table.path}: no column is headed {role}. Head them time_h, azimuth_deg, "
            "height_mm and flux_kW_m2, or with your own units."
        )
    flux = table.plain_numbers(at_flux)
    check_not_negative(table.place(at_flux, int(flux.argmin())), flux.min())
    heading = table.headings[at_flux]
    stated = heading if units.flux_factor(heading) else table.preamble or heading
    flux = flux * agreed_unit(table.place(at_flux), stated, unit)
    times = np.zeros(flux.size) if at_time is None else _hours(table, at_time)
    places = times, _degrees(table, at_azimuth), _millimetres(table, at_height, height)
    axes = [np.unique(x) for x in places]
    shape = tuple(axis.size for axis in axes)
    slots = np.ravel_multi_index(tuple(map(np.searchsorted, axes, places)), shape)
    del places, times

    def point(slot: int) -> str:
        """Describe a point of the grid for a message."""
        time, azimuth, z = (a[i] for a, i in zip(axes, np.unravel_index(slot, shape), strict=True))
        return f"time {time:g} h, azimuth {azimuth:g}, height {z:g} mm"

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
            "Give every azimuth and height at every time."
        )
    _check_cover(table, axes[1], axes[2], height)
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
    if unit is None and values.max() > 24 and "hour" not in table.headings[column].lower():
        text = (
            f"{table.place(column)} has no unit, and its times up to {values.max():g} are taken as "
            "hours. Head it time_h or time_s."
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


def _millimetres(table: DataTable, column: int, height: float) -> Array:
    """Return the heights in mm. With no unit stated, take mm or m, whichever fits."""
    values, unit = table.plain_numbers(column), table.unit(column)
    if re.search(r"top|down", table.headings[column], re.I):
        raise InputError(
            f"{table.place(column)}: give the height upwards from the receiver's foot."
        )
    if unit is None and values.max() <= height / 900:
        unit = "m"
    return units.convert(values, "length", unit, table.place(column)).round(6)


def _check_cover(table: DataTable, azimuths: Array, heights: Array, height: float) -> None:
    """Refuse a grid that does not cover the whole cylinder."""
    steps = np.diff(azimuths, append=azimuths[0] + 360)
    if azimuths.size > 2 and steps.max() > 180:
        raise InputError(
            f"{table.path}: there is a gap after the azimuth {azimuths[steps.argmax()]:g}, with no "
            f"flux for {steps.max():g} degrees. Give it all round, in degrees or headed as radians."
        )
    check_no_gap(table.path, "azimuth", azimuths, steps)
    check_no_gap(table.path, "height", heights, np.diff(heights))
    # Values stand at the ends, or at the middles of cells that reach them.
    reach = np.diff(heights)[[0, -1]] * 0.6 if heights.size > 1 else np.full(2, height)
    margins = np.array([heights[0], height - heights[-1]])
    if (margins < -0.005 * height).any() or (margins > reach + 0.005 * height).any():
        raise wrong_height(
            table.path, f"has heights from {heights[0]:g} to {heights[-1]:g} mm", height
        )
