"""Broken specimens from a laboratory's table. Every column is used, refused or named."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ...core import plausible
from ...core.errors import InputError
from ...core.types import Array, PathLike
from ...readers.tables import units
from ...readers.tables.headings import words
from ..checks import no_effect
from ..request import TableRequest
from ..specimens import Specimen
from . import rows, sizes
from .columns import ColumnUse, Sheet
from .dimensions import is_size
from .stresses import choose_column, peak_stresses
from .unused import splitting_columns, warn_of_rivals

__all__ = [
    "Broken",
    "ColumnUse",
    "Sheet",
    "TableRequest",
    "open_sheet",
    "positive",
    "splitting_columns",
]

#: The fracture origin that each spelling means.
_ORIGINS = {
    **dict.fromkeys(("volume", "vol", "v", "bulk", "internal"), "volume"),
    **dict.fromkeys(("surface", "surf", "s"), "surface"),
    **dict.fromkeys(("unknown", "u", "?", "", "-", "n/a"), "unknown"),
}


def open_sheet(path: PathLike, request: TableRequest) -> Sheet:
    """Read a laboratory's table, and keep the valid rows that were asked for.

    Args:
        path: A CSV file, a workbook, or text with spaces between its cells.
        request: The options. Those that count here are `sheet`, `encoding`, `decimal`, `read_as`
            and `where`.

    Returns:
        The table, with the warnings so far and a record of the columns that were used.

    Raises:
        InputError: The file holds no table, or an option does not fit it.
    """
    sheet = Sheet.read(path, request)
    for name, meaning in (request.read_as or {}).items():
        column = sheet.table.find(name)
        sheet.read_as[column] = words(meaning)
        if words(meaning) == "none":
            sheet.used.add(column)
        elif not (sheet.roles(column) or is_size(sheet, column)):
            raise InputError(
                f"--read-as {name}={meaning} is not understood. After the = write a dimension such "
                "as thickness or inner diameter, or one of stress, load, pressure, stress rate, "
                "pressure rate, time, temperature and none."
            )
    if sheet.table.separator is None and request.encoding:
        sheet.notes.append(no_effect("--encoding", f"{path} is a workbook"))
    if sheet.table.separator is not None and request.sheet:
        sheet.notes.append(no_effect("--sheet", f"{path} is not a workbook"))
    rows.keep_where(sheet, request.where or {})
    rows.drop_invalid(sheet)
    return sheet


positive = Sheet.positive


@dataclass(frozen=True)
class Broken:
    """The specimens in a table. Every list and array has one entry for each row.

    Attributes:
        stresses: The peak stress that each specimen reached, in MPa.
        origins: "volume", "surface", "unknown" or "survived" for each specimen, or None if all
            broke and the table gives no fracture origins.
        temperatures: The test temperatures in K, or None.
        measured: Each specimen with its own dimensions. It is empty if no specimen was given.
        specimens: Each specimen with the mean dimensions of its series.
        has_origins: Whether the table has a column of fracture origins.
        quantity: What the table gave: "strength", "load" or "pressure".
    """

    stresses: Array
    origins: list[str] | None
    temperatures: Array | None
    measured: list[Specimen]
    specimens: list[Specimen]
    has_origins: bool
    quantity: str = "strength"

    @classmethod
    def read(cls, sheet: Sheet, request: TableRequest, column: str | int | None) -> Broken:
        """Find the strengths, dimensions, origins and temperatures in a table.

        Args:
            sheet: The table, from `open_sheet`. Warnings and the columns used are recorded on it.
            request: The specimen, and the user's choices of columns and units.
            column: The heading of the strengths or loads, or their column's number counted from 1.
                With None it is found from the headings.

        Returns:
            The specimens, one for each row.

        Raises:
            InputError: A column is missing or ambiguous, or a cell cannot be used.
        """
        temperatures = _temperatures(sheet, request)
        survived = rows.survivors(sheet, request.survival_column)
        chosen = sheet.use(column) if column is not None else choose_column(sheet, request.loads)
        measured = sizes.row_specimens(sheet, request.specimen)
        stresses, quantity = peak_stresses(sheet, chosen, request, measured)
        origin = sheet.find("origin", request.origin_column)
        origins = None if origin is None else _origins(sheet, origin, survived)
        if any(survived):
            sheet.warn(
                "survivors-censored",
                f"{sheet.table.path}: {sum(survived)} specimens did not break, and are censored.",
            )
            flaws = request.flaws or "volume"
            origins = origins or ["survived" if each else flaws for each in survived]
        if column is None:
            warn_of_rivals(sheet, chosen)
        typical = sizes.series_specimens(measured)
        return cls(stresses, origins, temperatures, measured, typical, origin is not None, quantity)


def _origins(sheet: Sheet, column: int, survived: list[bool]) -> list[str]:
    """Return each row's fracture origin, or "survived"."""
    sheet.take(column, "fracture origin")
    origins = []
    for row, cell in enumerate(sheet.table.cells(column)):
        word = re.sub(r" flaws?$", "", str(cell).casefold())
        if word not in _ORIGINS and not survived[row]:
            raise InputError(
                f"{sheet.table.place(column, row)}: the origin {cell!r} is not understood. Write "
                "volume, surface or unknown, or give --origin-column none."
            )
        origins.append("survived" if survived[row] else _ORIGINS[word])
    return origins


def _temperatures(sheet: Sheet, request: TableRequest) -> Array | None:
    """Return the test temperatures in K, from the user's single value or else a column."""
    table, unit = sheet.table, request.temperature_unit
    if request.temperature is not None:
        if request.temperature_column not in (None, "none"):
            sheet.notes.append(no_effect("--temperature-column", "--temperature takes its place"))
        place = f"{table.path}, --temperature"
        given = np.full(len(table), float(request.temperature))
        values = units.convert(given, "temperature", unit, place)
    elif (column := sheet.find("temperature", request.temperature_column)) is not None:
        place, values = table.place(column), table.numbers(column, "temperature", unit)
        unit = unit or table.unit(column)
        sheet.take(column, "test temperature", unit or "K")
        if not unit:
            sheet.warn(
                "unit-assumed",
                f"{place}: no unit is given, so kelvin is assumed. Give --temperature-unit if "
                "that is wrong.",
            )
    else:
        if unit:
            sheet.notes.append(no_effect("--temperature-unit", "no temperature was found or given"))
        return None
    if not unit and values.min() < plausible.TEMPERATURE.low:
        raise InputError(
            f"{place}: {values.min():g} does not look like kelvin. Give --temperature-unit C or K."
        )
    plausible.check_kelvin(place, values.min(), "Correct it, or give --temperature-unit.")
    return values.round(6)
