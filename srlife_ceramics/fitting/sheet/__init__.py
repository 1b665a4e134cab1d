"""Broken specimens from a laboratory's table. Every column is used, refused or named."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ...core import plausible
from ...core.errors import InputError
from ...core.settings.declare import about
from ...core.types import Array, PathLike
from ...readers.tables import units
from ...readers.tables.headings import words
from ..checks import no_effect
from ..request import TableFlags
from ..specimens import Specimen
from . import rows, sizes
from .columns import ColumnUse, Sheet
from .dimensions import is_size
from .stresses import choose_column, peak_stresses
from .unused import other_strength_columns, splitting_columns

__all__ = [
    "Broken",
    "ColumnUse",
    "Sheet",
    "TableRequest",
    "open_sheet",
    "positive",
    "splitting_columns",
]

_ORIGINS = {
    "volume": ("volume", "vol", "v", "bulk", "internal"),
    "surface": ("surface", "surf", "s"),
    "unknown": ("unknown", "u", "?", "", "-", "n/a"),
}


@dataclass(frozen=True, kw_only=True)
class TableRequest(TableFlags):
    """The options for reading a table of broken specimens.

    Attributes:
        specimen: What was broken, or one specimen for each label in a column. Dimensions that it
            lacks are taken from the table. The other attributes are those of `fit_file` that
            bear on reading.
    """

    specimen: Specimen | Mapping[str, Specimen] | None = field(
        default=None,
        metadata=about(
            "What was broken, or one for each label in a column. Dimensions that it lacks are "
            "taken from the table."
        ),
    )


def open_sheet(path: PathLike, request: TableFlags) -> Sheet:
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
        _read_as(sheet, name, meaning)
    if sheet.table.separator is None and request.encoding:
        sheet.notes.append(no_effect("--encoding", f"{path} is a workbook"))
    if sheet.table.separator is not None and request.sheet:
        sheet.notes.append(no_effect("--sheet", f"{path} is not a workbook"))
    rows.keep_where(sheet, request.where or {})
    rows.drop_invalid(sheet)
    return sheet


positive = Sheet.positive


def _read_as(sheet: Sheet, name: str | int, meaning: str) -> None:
    """Take a column as if the user's words were its heading."""
    column = sheet.table.find(name)
    sheet.read_as[column] = words(meaning)
    if words(meaning) == "none":
        sheet.used.add(column)
    elif not (sheet.has_any_role(column) or is_size(sheet, column)):
        raise InputError(
            f"--read-as {name}={meaning} is not understood. After the = write a dimension such as "
            "thickness or inner diameter, or one of stress, load, pressure, stress rate, pressure "
            "rate, time, temperature and none."
        )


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
    quantity: str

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
        given = request.temperature_column
        temperature_column = (
            sheet.find("temperature", given) if request.temperature is None else None
        )
        if request.temperature is not None and given not in (None, "none"):
            sheet.notes.append(no_effect("--temperature-column", "--temperature takes its place"))
        if request.temperature is None and temperature_column is None and request.temperature_unit:
            sheet.notes.append(no_effect("--temperature-unit", "no temperature was found or given"))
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
            sheet.notes += other_strength_columns(sheet, chosen)
        temperatures = _temperatures(
            sheet, temperature_column, request.temperature, request.temperature_unit
        )
        typical = sizes.series_specimens(measured)
        return cls(stresses, origins, temperatures, measured, typical, origin is not None, quantity)


def _origins(sheet: Sheet, column: int, survived: list[bool]) -> list[str]:
    """Return each row's fracture origin, or "survived"."""
    kinds = {word: kind for kind, spellings in _ORIGINS.items() for word in spellings}
    sheet.take(column, "fracture origin")
    origins = []
    for row, cell in enumerate(sheet.table.cells(column)):
        if survived[row]:
            origins.append("survived")
            continue
        if (word := re.sub(r" flaws?$", "", str(cell).casefold())) not in kinds:
            raise InputError(
                f"{sheet.table.place(column, row)}: the origin {cell!r} is not understood. Write "
                "volume, surface or unknown, or give --origin-column none."
            )
        origins.append(kinds[word])
    return origins


def _temperatures(
    sheet: Sheet, column: int | None, single: float | None, unit: str | None
) -> Array | None:
    """Return the test temperatures in K, from the user's `single` value or else a column."""
    table = sheet.table
    if single is not None:
        place = f"{table.path}, --temperature"
        values = units.convert(np.full(len(table), float(single)), "temperature", unit, place)
    elif column is not None:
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
        return None
    if not unit and values.min() < plausible.TEMPERATURE.low:
        raise InputError(
            f"{place}: {values.min():g} does not look like kelvin. Give --temperature-unit C or K."
        )
    plausible.check_kelvin(place, values.min(), "Correct it, or give --temperature-unit.")
    return values.round(6)
