"""Flux maps that are grids: SolarPILOT's table export, and bare numbers."""

from __future__ import annotations

import math
import re
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import CodedWarning, InputError
from ..core.types import Array
from ..readers.tables import units
from ..readers.tables.grid import Row
from ..readers.tables.numbers import Cell, evident_mark, is_number, parse
from .flux_map import (
    GRID_KEYS,
    FluxFile,
    FluxMap,
    FluxReading,
    agreed_unit,
    check_no_gap,
    check_not_negative,
    wrong_size,
)
from .schema import Keys

_HORIZONTAL = re.compile(r"horizontal[\s_]*position(?!.*(deg|°))", re.IGNORECASE)
_CORNER = re.compile(r"vertical[\s_]*position", re.IGNORECASE)
#: Not a spreadsheet's error, which stands in place of a number.
_COMMENT = re.compile(r"%|#(?!N/A$|[A-Z/0]+[!?]$)")
_STATISTIC = re.compile(r"av|mean|sum|total|m[ai][xn]|std|mittel|moy|medi|prom", re.IGNORECASE)


def solarpilot_corner(file: FluxFile) -> tuple[int, int] | None:
    """Return the row and column of the cell that heads SolarPILOT's heights, or None."""
    for i, (row, below) in enumerate(pairwise(file.top)):
        for j, cell in enumerate(row):
            labels = sum(map(is_number, row[j:])) if _CORNER.search(cell) else 0
            if labels > 2 or (labels and any(map(is_number, below[j : j + 1]))):
                return i, j
    return None


def horizontal_heading(file: FluxFile) -> str | None:
    """Return the heading by which SolarPILOT's table shows that its receiver is flat, or None."""
    corner = solarpilot_corner(file)
    above = file.top[: corner[0] + 1] if corner else []
    return next((cell for row in above for cell in row if _HORIZONTAL.search(cell)), None)


def read_solarpilot(file: FluxFile) -> FluxReading:
    """Read SolarPILOT's table, whose values stand at the centres of an even grid."""
    file.refuse_grid_keys(allowed="flux.first_azimuth" if file.shape.period else None)
    path, rows, keys = file.path, file.rows, file.keys
    start, left = solarpilot_corner(file) or (0, 0)
    header, *body = (Row(row.line, row.cells[left:]) for row in rows[start:] if row.cells[left:])
    body = list(map(_with_height_apart, body))
    labelled = [j for j, cell in enumerate(header.cells) if j and is_number(cell)]
    if not (data := [row for row in body if is_number(row.cells[0])]):
        raise InputError(f"{path}, line {header.line}: no grid of fluxes follows. Export it again.")
    mark = _mark(path, [header, *data], keys)
    across, place = _numbers(path, [header], labelled, mark)[0], f"{path}, line {header.line}"
    if file.shape.period:
        positions = _column_centres(place, across, keys["flux.first_azimuth"]) % 360
    else:
        # The labels fall from left to right as seen from the field, as a cylinder's azimuths do.
        unit = units.split_heading(horizontal_heading(file) or "")[1] or "m"
        positions = file.shape.size - _cell_centres(path, across, unit, keys, file.shape.size_key)
    labels, flux = _numbers(path, data, [0], mark)[:, 0], _fluxes(path, data, labelled, mark)
    unit = units.split_heading(str(header.cells[0]))[1] or "m"
    heights = _cell_centres(path, labels, unit, keys, "receiver.height")

    title = " ".join(str(cell) for row in rows[:start] for cell in row.cells)
    flux = flux * agreed_unit(path, title, keys["flux.unit"])
    warnings = [
        CodedWarning("rows-left-out", f"{path}: line {row.line} has no height, and was left out.")
        for row in body
        if row not in data
        and any(map(is_number, row.cells))
        and not _STATISTIC.match(str(row.cells[0]))
    ]
    return FluxReading(FluxMap.ordered(np.zeros(1), positions, heights, flux.T[None]), warnings[:1])


def _with_height_apart(row: Row) -> Row:
    """Split off the height, which SolarPILOT's text export ends with a comma, not a tab."""
    pieces = str(row.cells[0]).split(",")
    if len(pieces) == 4:  # Both numbers have decimal commas.
        pieces = [",".join(pieces[:2]), ",".join(pieces[2:])]
    pieces = [piece.strip() for piece in pieces]
    if len(pieces) == 2 and all(map(is_number, pieces)) and not is_number(row.cells[0]):
        return Row(row.line, [*pieces, *row.cells[1:]])
    return row


def _column_centres(place: str, labels: Array, first_azimuth: float | None) -> Array:
    """Return the azimuth of each column's middle, whether the labels are edges or centres."""
    step = 360 / labels.size
    turn = np.sign(_signed(labels[1] - labels[0])) if labels.size > 1 else -1
    offsets = turn * step * np.arange(labels.size)
    rounding = min(1.01, step / 2)
    if not turn or np.abs(_signed(labels - labels[0] - offsets)).max() > rounding:
        raise InputError(
            f"{place}: these {labels.size} positions do not go evenly round the receiver, so the "
            "grid has a gap or is not a cylinder's. Export the whole map of a cylindrical receiver."
        )
    if first_azimuth is not None:
        if abs(_signed(first_azimuth - labels[0])) > step / 2 + rounding:
            raise InputError(
                f"{place}: flux.first_azimuth is {first_azimuth:g}, which is not in the column "
                f"labelled {labels[0]:g}. Correct it, or leave it out."
            )
        return first_azimuth + offsets
    near = min(rounding, step / 4)
    # SolarPILOT starts at the south, and labels each cell with its clockwise edge.
    if abs(_signed(labels[0 if turn < 0 else -1] - 180)) < near:
        return labels[0] + offsets - step / 2
    if any(abs(_signed(labels[0] - seam - turn * step / 2)) < near for seam in (0, 180)):
        return labels[0] + offsets
    raise InputError(
        f"{place}: these positions may be the cells' edges or their centres, since they do not "
        "start at 180 as SolarPILOT's do. Give flux.first_azimuth, the middle of the first column: "
        f"{labels[0]:g} if they are centres."
    )


def _signed(degrees: Any) -> Any:
    """Return the same angle, from -180 to 180 degrees."""
    return (degrees + 180) % 360 - 180


def _cell_centres(path: Path, labels: Array, unit: str, keys: Keys, key: str) -> Array:
    """Return the middle of each row or column in mm, along the size that `key` gives.

    The labels are offset, so only their spacing and their order are used.
    """
    count, order, size = labels.size, np.argsort(labels, kind="stable"), keys[key]
    what, extent = ("height", "tall") if key == "receiver.height" else ("position", "wide")
    if count > 1:
        check_no_gap(path, what, labels[order], np.diff(labels[order]))
        # SolarPILOT rounds its labels to 0.1 m, so those of a finer grid repeat.
        if not np.diff(labels[order]).all() and count <= 10 * np.ptp(labels):
            raise InputError(f"{path}: a {what} is listed twice. Keep one map in each file.")
        found = np.ptp(units.convert(labels, "length", unit, str(path))) * count / (count - 1)
        if abs(found - size) > max(0.015 * size, 110):
            raise wrong_size(path, f"is {found:.0f} mm {extent}", size, key)
    # Equal labels keep the direction in which the others run.
    places = np.arange(count)[::-1] if (np.diff(labels) <= 0).all() else np.argsort(order)
    return (places + 0.5) * size / count


def read_bare_grid(file: FluxFile) -> FluxReading:
    """Read unlabelled values, which stand at the centres of an even grid over the cylinder."""
    path, rows, keys = file.path, file.rows, file.keys
    data = [row for row in rows if not _COMMENT.match(str(row.cells[0]))]
    while data and 2 * sum(map(is_number, data[0].cells)) <= sum(c != "" for c in data[0].cells):
        del data[0]  # A title
    if not data:
        raise InputError(f"{path}: no grid of numbers was found. Put one number in each cell.")
    used = [j for row in data for j, cell in enumerate(row.cells) if cell != ""]
    if (
        len(data[0].cells) > min(used)
        and not is_number(corner := data[0].cells[min(used)])
        and not str(corner).startswith("#")
    ):
        raise InputError(
            f"{path}, line {data[0].line}: its first cell is not a number. Fill it in, or if the "
            "first row and column are labels, remove them."
        )
    flux = _fluxes(path, data, list(range(min(used), max(used) + 1)), _mark(path, data, keys))
    _check_unlabelled(path, flux)
    if missing := [key for key in ("flux.unit", *GRID_KEYS) if keys[key] is None]:
        raise InputError(
            f"{path}: a bare grid does not say what its numbers are, so the design must. Add "
            f'{", ".join(missing)}: for example unit = "W/m2", rows = "azimuth", first_azimuth = '
            '165, azimuths = "anticlockwise" and heights = "bottom-up".'
        )
    if keys["flux.rows"] == "height":
        flux = flux.T
    height = keys["receiver.height"]
    if abs((keys["flux.map_height"] or height) / height - 1) > 0.015:
        raise wrong_size(path, f"is {keys['flux.map_height']:g} mm tall (flux.map_height)", height)
    around, along = flux.shape
    turn = 1 if keys["flux.azimuths"] == "clockwise" else -1
    azimuths = keys["flux.first_azimuth"] + turn * np.arange(around) * 360 / around
    heights = ((np.arange(along) + 0.5) * height / along)[
        :: 1 if keys["flux.heights"] == "bottom-up" else -1
    ]
    comments = " ".join(str(c) for row in rows if row.line < data[0].line for c in row.cells)
    factor = agreed_unit(path, comments, keys["flux.unit"])
    # A map that is symmetric about its seam has equal ends too, but then also their neighbours.
    is_closed = around > 4 and (flux[0] == flux[-1]).all() and (flux[0] != flux[1]).any()
    is_closed = is_closed and (azimuths[0] % 180 == 0 or (flux[1] != flux[-2]).any())
    text = f"{path}: its first and last azimuth are alike. If they are one place, drop the last."
    warnings = [CodedWarning("flux-azimuth-repeated", text)] if is_closed else []
    return FluxReading(
        FluxMap.ordered(np.zeros(1), azimuths % 360, heights, factor * flux[None]), warnings
    )


def _check_unlabelled(path: Path, flux: Array) -> None:
    """Refuse a bare grid that seems to hold labels or coordinates."""
    for grid in (flux, flux.T):
        is_even = np.ptp(np.diff(grid[:, 1:]), axis=1) < 1e-9 if min(grid.shape) > 4 else [False]
        if is_even[0] and grid[0, 1] != grid[0, 2] and not any(is_even[1:]):
            raise InputError(f"{path}: its first row or column looks like labels. Remove it.")
    counts = [np.unique(column).size for column in flux.T]
    if len(counts) in (3, 4) and len(flux) >= 12 and max(counts) > 1:
        for others in combinations(counts, len(counts) - 1):
            if math.prod(others) == len(flux) > max(others):
                raise InputError(
                    f"{path}: this looks like a row for each azimuth and height. Head its columns "
                    "azimuth_deg, height_mm and flux_kW_m2, and leave flux.rows and its like out."
                )


def _mark(path: Path, rows: list[Row], keys: Keys) -> str:
    """Return the decimal mark of the whole grid."""
    cells: list[Cell] = [cell for row in rows for cell in row.cells]
    if mark := keys["flux.decimal"] or evident_mark(cells):
        return mark
    if any(isinstance(cell, str) and is_number(cell) and "," in cell for cell in cells):
        raise InputError(
            f'{path}: commas may mark decimals or thousands. Give flux.decimal, as "," or ".".'
        )
    return "."


def _numbers(path: Path, rows: list[Row], columns: list[int], mark: str) -> Array:
    """Return the cells as finite numbers, shape (row, column)."""
    cells = [[row.cell(j) for j in columns] for row in rows]
    values = np.array([[parse(cell, mark) for cell in row] for row in cells], dtype=float)
    if not np.isfinite(values).all():
        i, j = np.argwhere(~np.isfinite(values))[0]
        odd = f"{cells[i][j]!r} is not a number with the decimal mark {mark!r}"
        found = odd if cells[i][j] else "there is a gap in the grid"
        raise InputError(
            f"{path}, line {rows[i].line}, column {columns[j] + 1}: {found}. Fill it in."
        )
    return values


def _fluxes(path: Path, rows: list[Row], columns: list[int], mark: str) -> Array:
    """Return the cells as numbers, none of which may be negative."""
    flux = _numbers(path, rows, columns, mark)
    i, j = np.unravel_index(flux.argmin(), flux.shape)
    check_not_negative(f"{path}, line {rows[i].line}, column {columns[j] + 1}", flux[i, j])
    return flux
