"""The flux on the receiver's surface, and what the readers of all its layouts share."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from statistics import median_high
from typing import NamedTuple

import numpy as np

from ..core.errors import CodedWarning, InputError
from ..core.types import Array
from ..readers.tables import DataTable, units
from ..readers.tables.bulk import read_in_bulk
from ..readers.tables.grid import OptionNames, Row, read_grid
from ..readers.tables.numbers import is_number
from ..thermoelastic.boundary import between
from .schema import Keys
from .shapes import Shape, shape_of

#: The keys that say what the rows and columns of a bare grid are.
GRID_KEYS = ("flux.rows", "flux.first_azimuth", "flux.azimuths", "flux.heights")
_OPTIONS = OptionNames("flux.sheet", "flux.encoding", 'flux.decimal = "."', 'flux.decimal = ","')


@dataclass(frozen=True, eq=False)
class FluxMap:
    """The flux that arrives on the receiver's surface. Each axis is in rising order.

    Attributes:
        times: The times in hours, shape (time,).
        positions: The places across the surface, shape (position,). On a cylinder they are
            azimuths, from 0 up to 360 degrees, and on a flat wall they are in mm.
        heights: The heights above the receiver's foot in mm, shape (height,).
        flux: The flux in W/mm^2, shape (time, position, height).
    """

    times: Array
    positions: Array
    heights: Array
    flux: Array

    @classmethod
    def ordered(cls, times: Array, positions: Array, heights: Array, flux: Array) -> FluxMap:
        """Return a map from axes in any order."""
        axes = times, positions, heights
        orders = [np.argsort(axis) for axis in axes]
        times, positions, heights = (axis[order] for axis, order in zip(axes, orders, strict=True))
        return cls(times, positions, heights, flux[np.ix_(*orders)])

    @property
    def azimuths(self) -> Array:
        """The `positions` of a cylinder's map, in degrees."""
        return self.positions

    def towards(self, positions: Array, period: float | None = 360) -> Array:
        """Interpolate the flux linearly across the surface.

        Args:
            positions: The places at which it is wanted, shape (n,).
            period: The position that is the same place as 0. If there is none, the flux is held
                beyond the map's first and last position.

        Returns:
            The flux in W/mm^2, shape (n, time, height).
        """
        nodes, flux = self.positions, self.flux
        if period:
            flux = flux[:, [-1, *range(nodes.size), 0]]
            nodes = np.concatenate([nodes[-1:] - period, nodes, nodes[:1] + period])
        return between(flux, nodes, positions % period if period else positions, -2).swapaxes(0, 1)


class FluxReading(NamedTuple):
    """The map in one file, its warnings, and whether the file states times."""

    flux: FluxMap
    warnings: list[CodedWarning]
    is_timed: bool = False


@dataclass(frozen=True, eq=False)
class FluxFile:
    """One of a design's flux files. Its cells are read when a layout first asks for them."""

    path: Path
    design: Path
    keys: Keys

    @property
    def shape(self) -> Shape:
        """The shape of the design's receiver."""
        return shape_of(self.keys)

    @cached_property
    def _grid(self) -> tuple[list[Row], str | None]:
        sheet, encoding, decimal = (
            self.keys[f"flux.{k}"] for k in ("sheet", "encoding", "decimal")
        )
        return read_grid(self.path, sheet, encoding, decimal, _OPTIONS)

    @property
    def rows(self) -> list[Row]:
        """The rows that are not blank."""
        return self._grid[0]

    @cached_property
    def top(self) -> list[list[str]]:
        """The first rows as text, by which a layout is recognised."""
        return [[str(cell) for cell in row.cells] for row in self.rows[:60]]

    @cached_property
    def headings(self) -> list[list[str]]:
        """The rows of `top` that hold no number, and have a cell for each column of the data."""
        rows = [[cell for cell in row if cell not in ("", "#")] for row in self.top]
        width = median_high(map(len, rows[-9:])) if rows else 0
        return [row for row in rows if len(row) == width and not any(map(is_number, row))]

    @cached_property
    def bulk(self) -> DataTable | None:
        """The table if the file is a long text, which is read faster, and otherwise None."""
        try:
            found = read_in_bulk(self.path, self.keys["flux.encoding"], self.keys["flux.decimal"])
        except InputError:  # Reading it cell by cell gives the message, in a design's terms.
            return None
        return replace(found, options=_OPTIONS) if found else None

    def table(self) -> DataTable:
        """Return the file as a table with a heading over each column."""
        decimal = self.keys["flux.decimal"]
        return self.bulk or DataTable.from_rows(self.path, *self._grid, decimal, _OPTIONS)

    def refuse_grid_keys(self, allowed: str | None = None) -> None:
        """Refuse the keys that describe a bare grid, for a file that has its own labels."""
        for key in (*GRID_KEYS, "flux.map_height"):
            if key != allowed and self.keys[key] is not None:
                raise InputError(
                    f"{self.design}: {self.path.name} has labels of its own. Leave {key} out."
                )


def agreed_unit(place: object, text: str, given: str | None) -> float:
    """Return the size in W/mm^2 of the unit in `text` or in the design. They must agree."""
    stated, asked = units.flux_factor(text), given and units.flux_factor(given)
    if given and not asked:
        raise InputError(f"{place}: flux.unit {given!r} is not known. Use W/m2, kW/m2 or MW/m2.")
    if not stated and re.search(r"(?i)(?<![a-z])(btu|k?cal|(ft|in)[\s^]*[2²])(?![a-z])", text):
        raise InputError(f"{place}: the unit in {text!r} is not known. Convert the flux to kW/m2.")
    if stated and asked and stated != asked:
        raise InputError(
            f"{place}: it says {text!r}, but flux.unit is {given!r}. "
            "Correct the file, or leave flux.unit out."
        )
    if not (factor := stated or asked):
        raise InputError(
            f"{place}: the unit of the flux is not stated. Give it in the design, as in `unit = "
            f'"kW/m2"` under [flux].'
        )
    return factor


def check_not_negative(place: str, flux: float) -> None:
    """Refuse a negative flux."""
    if flux < 0:
        raise InputError(
            f"{place}: the flux is {flux:g}, which is negative. Give the light that arrives, and "
            "any losses under [surface]."
        )


def check_no_gap(place: object, what: str, nodes: Array, steps: Array) -> None:
    """Refuse an even grid in which one step is so long that a line must be missing."""
    if steps.size < 3 or not (usual := np.median(steps)):
        return
    is_even = np.mean(np.abs(steps / usual - 1) < 0.25) > 0.6
    if is_even and steps.max() > 1.7 * usual:
        raise InputError(
            f"{place}: there is a gap after the {what} {nodes[steps.argmax()]:g}, where the grid "
            f"jumps by {steps.max():g} in place of {usual:g}. Add the missing values."
        )


def wrong_size(place: object, found: str, size: float, key: str = "receiver.height") -> InputError:
    """Return the error for a map that does not fit the receiver's height or width."""
    return InputError(
        f"{place}: the map {found}, but {key} is {size:g} mm. Give the map of this receiver, or "
        "correct that key or its unit."
    )
