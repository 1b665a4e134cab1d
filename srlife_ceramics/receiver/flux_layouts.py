"""The registry of flux file layouts.

To add a layout, write a function that recognises it and one that reads it, and list them in
`LAYOUTS`. A layout that is known but cannot be used has a text that says why, in place of a
reader.
"""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from ..core.errors import InputError
from ..readers.tables.numbers import evident_mark, is_number, parse
from .flux_map import FluxFile, FluxReading
from .grid_layouts import horizontal_heading, read_bare_grid, read_solarpilot, solarpilot_corner
from .long_layout import HEADINGS, is_large_long_table, is_long_table, read_long_table

_ACROSS = re.compile(r"(?<![a-z])x(?![a-z])|horizontal|width", re.IGNORECASE)
_UP = re.compile(r"(?<![a-z])[yz](?![a-z])|vertical|height", re.IGNORECASE)
_LONG_TABLE = (
    "a table with the columns azimuth_deg (clockwise from north), height_mm and flux_kW_m2. For a "
    "flat receiver, position_mm (from the left edge, as seen from the field) replaces the azimuth"
)


def read_layout(file: FluxFile) -> FluxReading:
    """Read the file in the first of `LAYOUTS` that recognises it, or say why that is refused."""
    reader = next(reader for recognises, reader in LAYOUTS if recognises(file))
    if isinstance(reader, str):
        raise InputError(f"{file.path}: this is {reader}")
    return reader(file)


def _is_vtk(file: FluxFile) -> bool:
    with file.path.open("rb") as stream:
        return bool(re.search(rb"(?i)# vtk DataFile|<VTKFile", stream.read(1024)))


def _is_for_other_shape(file: FluxFile) -> bool:
    """Return whether the file is the map of a flat receiver for a cylinder, or the reverse."""
    roles = [{*map(HEADINGS.role, headings)} for headings in file.headings]
    if any({file.shape.axis, "flux"} <= each for each in roles):
        return False
    if file.shape.period:
        has_positions = any({"position", "height", "flux"} <= each for each in roles)
        return has_positions or horizontal_heading(file) is not None
    return any({"azimuth", "height"} <= each for each in roles) or any(
        re.search(r"position.*(deg|°)", cell, re.I) for row in file.top for cell in row
    )


def _refuse_other_shape(file: FluxFile) -> FluxReading:
    found, name, key = "a cylinder", "cylinder", "diameter"
    if file.shape.period:
        found, name, key = "a flat receiver", "flat", "width"
    raise InputError(
        f"{file.path}: this is the flux map of {found}, but receiver.shape is "
        f'"{file.keys["receiver.shape"]}". Give this receiver\'s map, or write `shape = "{name}"` '
        f"and its `{key}` under [receiver]."
    )


def _is_cartesian(file: FluxFile) -> bool:
    """Return whether the columns are headed with Cartesian coordinates, and not as we need."""
    return any(
        any(_ACROSS.search(cell) and not _UP.search(cell) for cell in headings)
        and any(map(_UP.search, headings))
        and file.shape.axis not in map(HEADINGS.role, headings)
        for headings in file.headings
    )


def _is_sam(file: FluxFile) -> bool:
    """Return whether the numbers are shares that add up to 1 for each position of the sun.

    SAM writes a row for each position and height, which may start with the sun's two angles.
    """
    if not file.rows or sum(map(is_number, file.rows[-1].cells)) < 5:
        return False
    rows = [[cell for cell in row.cells if cell != ""] for row in file.rows]
    rows = [row for row in rows if len(row) == len(rows[-1]) and all(map(is_number, row))]
    if not rows:
        return False
    mark = evident_mark(rows[-1]) or "."
    table = np.array([[parse(cell, mark) for cell in row] for row in rows], dtype=float)
    if len(table) > 1 and (np.diff(table[0]) == 1).all():
        table = table[1:]  # The columns are numbered.
    first_share = np.flatnonzero((table > 1).any(axis=0)).max(initial=-1) + 1
    shares = table[:, first_share:]
    if first_share > 3 or not np.isfinite(shares).all():
        return False
    positions = round(shares.sum())
    if positions < 1 or len(shares) % positions:
        return False
    shares = shares.reshape(positions, -1)
    # The like rows of a map in MW/m^2 may add up to 1 by chance.
    is_chance = first_share < 2 and not np.ptp(shares, axis=0).any()
    return bool(np.abs(shares.sum(axis=1) - 1).max() < 0.005 and not is_chance)


#: Each layout's test, with its reader or its refusal. They are tried in this order.
LAYOUTS: list[tuple[Callable[[FluxFile], object], Callable[[FluxFile], FluxReading] | str]] = [
    (
        _is_vtk,
        "a VTK mesh, such as Solstice writes, and flux on a mesh is not read. Average its flux "
        f"over cells of azimuth and height, and save them as {_LONG_TABLE}.",
    ),
    # This comes early, since the layouts below read every cell to recognise a file.
    (is_large_long_table, read_long_table),
    (_is_for_other_shape, _refuse_other_shape),
    (solarpilot_corner, read_solarpilot),
    (
        _is_cartesian,
        "a table of points in x and y, which does not say where on the receiver x starts. Give "
        f"{_LONG_TABLE}. On an unrolled cylinder, a distance x from north is an azimuth of "
        "360 x / circumference.",
    ),
    (
        _is_sam,
        "SAM's table of flux maps (flux_maps_out), which holds each panel's share of the power at "
        "each position of the sun, and no flux. Export each time's map from SolarPILOT. Or "
        "multiply each share by the incident power, divide it by the area that it falls on, and "
        f"save {_LONG_TABLE}.",
    ),
    (is_long_table, read_long_table),
    (
        lambda file: not file.shape.period,
        "a grid with no headings, which is read only for a cylinder. Give SolarPILOT's export, or "
        f"{_LONG_TABLE}.",
    ),
    (lambda file: True, read_bare_grid),
]
