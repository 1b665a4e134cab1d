"""Broken specimens from a laboratory's table. Every column is used, refused or named."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..._types import Array, PathLike
from ...errors import CodedWarning, InputError, plausible
from ...settings.declare import about
from ...settings.fitting import TableFlags
from ...tables import units
from ..specimens import Specimen
from . import rows, sizes
from .columns import Sheet
from .unused import rival_columns, splitting_columns

__all__ = ["Broken", "Sheet", "TableRequest", "open_sheet", "positive", "splitting_columns"]

_ORIGINS = {
    "volume": ("volume", "vol", "v", "bulk", "internal"),
    "surface": ("surface", "surf", "s"),
    "unknown": ("unknown", "u", "?", "", "-", "n/a"),
}
#: More lines than this above a table are prose, and a unit among them may be that of anything.
_TITLE_LINES = 10


@dataclass(frozen=True, kw_only=True)
class TableRequest(TableFlags):
    specimen: Specimen | Mapping[str, Specimen] | None = field(
        default=None,
        metadata=about(
            "What was broken, or one for each label in a column. Dimensions that it lacks are "
            "taken from the table."
        ),
    )


def open_sheet(path: PathLike, request: TableFlags) -> Sheet:
    """The rows that were asked for and are valid."""
    sheet = Sheet.read(path, request)
    rows.keep_where(sheet, request.where or {})
    rows.drop_invalid(sheet)
    return sheet


@dataclass(frozen=True)
class Broken:
    """One entry for each row."""

    #: The peak stress that each specimen reached, in MPa.
    stresses: Array
    #: "volume", "surface", "unknown" or "survived". None if all broke and no origin is given.
    origins: list[str] | None
    temperatures: Array | None
    #: With their own dimensions, and with those of their series. Empty if none was given.
    measured: list[Specimen]
    specimens: list[Specimen]
    has_origins: bool

    @classmethod
    def read(cls, sheet: Sheet, request: TableRequest, column: str | int | None) -> Broken:
        given = request.temperature_column
        heat = sheet.find("temperature", given) if request.temperature is None else None
        survived = rows.survivors(sheet, request.survival_column)
        chosen = sheet.use(column) if column is not None else _choose(sheet, request.loads)
        measured = sizes.specimens(sheet, request.specimen)
        stresses = _stresses(sheet, chosen, request, measured)
        origin = sheet.find("origin", request.origin_column)
        origins = None if origin is None else _origins(sheet, origin, survived)
        if any(survived):
            sheet.notes.append(
                CodedWarning(
                    "survivors-censored",
                    f"{sheet.table.path}: {sum(survived)} specimens did not break, and are "
                    "censored.",
                )
            )
            flaws = request.flaws or "volume"
            origins = origins or ["survived" if each else flaws for each in survived]
        if column is None:
            sheet.notes += rival_columns(sheet, chosen)
        temperatures = _temperatures(sheet, heat, request.temperature, request.temperature_unit)
        typical = sizes.typical(measured)
        return cls(stresses, origins, temperatures, measured, typical, origin is not None)


def positive(sheet: Sheet, column: int, values: Array) -> Array:
    if (bad := np.flatnonzero(values <= 0)).size:
        raise InputError(
            f"{sheet.table.place(column, bad[0])}: {values[bad[0]]:g} is not positive. Correct it "
            "or remove the row."
        )
    return values


def _choose(sheet: Sheet, loads: bool) -> int:
    table = sheet.table
    free = [i for i in sheet.columns if i not in sheet.used and not sheet.has_role(i, "rate")]
    numeric = table.numeric_columns()
    able = [i for i in free if i in numeric and not sheet.has_role(i, "counter")]
    able = [i for i in able if i != sheet.series]
    roles = [("strength", "stress"), ("load", "force"), ("pressure", None)][loads:]
    choices: list[Collection[int]] = []
    for role, kind in roles:
        named = [i for i in free if sheet.has_role(i, role) and (i in able or table.unit(i))]
        choices += [named, [i for i in able if kind and sheet.measure(i) == kind]]
    # Headings decide first; a lone column of numbers needs none.
    best = next((hits for hits in [*choices, able] if hits), [])
    if len(best) == 1:
        return sheet.use(min(best) + 1)
    raise InputError(
        f"{table.path}: which column holds the strengths? Give its name or number with --column. "
        f"The numeric columns are {', '.join(map(table.label, numeric))}."
    )


def _stresses(sheet: Sheet, column: int, request: TableRequest, bars: list[Specimen]) -> Array:
    table, unit = sheet.table, request.unit
    place, stated = table.place(column), unit or table.unit(column)
    measure = units.kind_of(stated)
    tubes = [each.kind == "pressurised-tube" for each in bars]
    is_named = not sheet.has_role(column, "strength")
    is_pressure = is_named and sheet.has_role(column, "pressure")
    is_pressure |= request.loads and (any(tubes) or measure == "stress")
    loads = request.loads or measure == "force"
    loads |= measure is None and is_named and sheet.has_role(column, "load")
    kind = "force" if loads and not is_pressure else "stress"
    if table.preamble.count("\n") >= _TITLE_LINES and sheet.series is None:
        others = [
            u for u in units.mentioned(table.preamble, kind) if not units.same(kind, u, None, place)
        ]
        if others and not stated:
            sheet.notes.append(
                CodedWarning(
                    "unit-in-notes",
                    f"{place}: the notes above it mention {others[0]}, but the numbers were taken "
                    f"as they stand. If that is their unit, give --unit {others[0]}.",
                )
            )
        table = replace(table, preamble="")
    if is_pressure and (stated or "").casefold() == "bar":
        values = table.plain_numbers(column) / 10
    else:
        values = table.numbers(column, kind, unit)
    positive(sheet, column, values)
    if values.size > 5 and abs(values[-1] - values[:-1].mean()) < 2e-3 * values.std():
        sheet.notes.append(
            CodedWarning(
                "last-value-is-mean",
                f"{table.place(column, -1)}: the last value is the mean of the others. If it is "
                "not a specimen, remove it.",
            )
        )
    if not bars and loads:
        raise InputError(
            f"{place}: these are loads. Give --specimen and its dimensions to turn them into "
            "strengths."
        )
    if not bars and is_pressure:
        sheet.notes.append(
            CodedWarning(
                "pressures-as-strengths",
                f"{place}: these are pressures, not strengths. See --specimen pressurised-tube.",
            )
        )
    if not bars or not (loads or is_pressure):
        return values
    for each, is_tube in zip(bars, tubes, strict=True):
        if is_tube != is_pressure and each.kind != "finite-element":
            raise InputError(
                f"{place}: these are {'pressures' if is_pressure else 'forces'}, which is not how "
                f"a {each.kind} specimen is loaded. Check --specimen and --column."
            )
    return np.array([each.stress(load) for each, load in zip(bars, values, strict=True)])


def _origins(sheet: Sheet, column: int, survived: list[bool]) -> list[str]:
    kinds = {word: kind for kind, words in _ORIGINS.items() for word in words}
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
    table = sheet.table
    if single is not None:
        place = f"{table.path}, --temperature"
        values = units.convert(np.full(len(table.rows), float(single)), "temperature", unit, place)
    elif column is not None:
        place, values = table.place(column), table.numbers(column, "temperature", unit)
        unit = unit or table.unit(column)
        if not unit:
            sheet.notes.append(
                CodedWarning(
                    "unit-assumed",
                    f"{place}: no unit is given, so kelvin is assumed. See --temperature-unit.",
                )
            )
    else:
        return None
    if not unit and values.min() < plausible.TEMPERATURE.low:
        raise InputError(
            f"{place}: {values.min():g} does not look like kelvin. Give --temperature-unit C or K."
        )
    plausible.check_kelvin(place, values.min(), "Correct it, or give --temperature-unit.")
    return values.round(6)
