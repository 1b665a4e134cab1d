"""The column of strengths, loads or pressures, and the peak stresses that it gives."""

from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from ...core.types import Array
from ...readers.tables import units
from ..request import TableRequest
from ..specimens import Specimen
from .columns import Sheet, number

TUBE = "pressurised-tube"
#: More lines than this above a table are prose, and a unit among them may be that of anything.
_TITLE_LINES = 10
#: A table's strengths may differ from those of its loads by this share without a warning.
_SAME_STRESS = 0.05


def choose_column(sheet: Sheet, loads: bool) -> int:
    """Return the column of strengths, or else of loads or pressures. `loads` skips strengths."""
    table = sheet.table
    free = [i for i in sheet.columns if i not in sheet.used and not sheet.has_role(i, "rate")]
    numeric = table.numeric_columns()
    candidates = [
        i
        for i in free
        if i in numeric
        and i != sheet.series
        and not sheet.has_role(i, "counter")
        and sheet.measure(i) != "length"
    ]
    named = [i for i in free if i in candidates or table.unit(i)]
    strengths, forces, pressures = (
        [i for i in named if sheet.has_role(i, role)] for role in ("strength", "load", "pressure")
    )
    # Headings decide first, and then units. A lone column of numbers needs neither.
    choices = [
        strengths,
        [i for i in candidates if sheet.measure(i) == "stress"],
        # With no unit, P or F may as well be a probability of failure.
        [i for i in forces if table.unit(i) or len(sheet.name(i)) > 2],
        [i for i in candidates if sheet.measure(i) == "force"],
        pressures,
        [i for i in forces if i in candidates],
        candidates,
    ]
    best = next(filter(None, choices[2:] if loads else choices), candidates)
    if len(best) == 1:
        return sheet.use(min(best) + 1)
    raise InputError(
        f"{table.path}: which column holds the strengths? Give its name or number with --column. "
        f"The numeric columns are {', '.join(map(table.label, numeric))}."
    )


def peak_stresses(
    sheet: Sheet, column: int, request: TableRequest, specimens: list[Specimen]
) -> tuple[Array, str]:
    """Return each row's stress in MPa, and "strength", "load" or "pressure" for its source."""
    place = sheet.table.place(column)
    has_tubes = any(each.kind == TUBE for each in specimens)
    quantity = _quantity(sheet, column, request, has_tubes)
    values = sheet.positive(column, _numbers(sheet, column, quantity, request.unit))
    if values.size > 5 and abs(values[-1] - values[:-1].mean()) < 2e-3 * values.std():
        sheet.warn(
            "last-value-is-mean",
            f"{sheet.table.place(column, -1)}: the last value is the mean of the others. If it "
            "is not a specimen, remove it.",
        )
    if not specimens and (quantity == "load" or request.loads):
        raise InputError(
            f"{place}: these are loads. Give --specimen and its dimensions to turn them into "
            "strengths."
        )
    if not specimens and quantity == "pressure":
        sheet.warn(
            "pressures-as-strengths",
            f"{place}: these are pressures, not strengths. Give --specimen pressurised-tube and "
            "its dimensions to turn them into hoop stresses.",
        )
    unit = request.unit or sheet.table.unit(column) or ("N" if quantity == "load" else "MPa")
    if not specimens or quantity == "strength":
        sheet.take(column, "hoop stress at the bore" if has_tubes else "peak stress", unit)
        _compare_with_loads(sheet, column, values, specimens)
        return values, "strength"
    sheet.take(column, quantity, unit)
    return stresses_under(place, values, quantity, specimens), quantity


def stresses_under(place: str, values: Array, quantity: str, specimens: list[Specimen]) -> Array:
    """Return the stresses in MPa under loads in N or pressures in MPa. Rates give rates."""
    for each in specimens:
        if (each.kind == TUBE) != (quantity == "pressure") and each.kind != "finite-element":
            raise InputError(
                f"{place}: these are {'pressures' if quantity == 'pressure' else 'forces'}, which "
                f"is not how a {each.kind} specimen is loaded. Check --specimen, or say what the "
                "column holds with --read-as COLUMN=MEANING."
            )
    return np.array([each.stress(load) for each, load in zip(specimens, values, strict=True)])


def _quantity(sheet: Sheet, column: int, request: TableRequest, has_tubes: bool) -> str:
    """Return whether a column holds a "strength", a "load" or a "pressure"."""
    unit, name = request.unit or sheet.table.unit(column), sheet.name(column)
    measure = units.kind_of(unit)
    is_strength = "strength" in sheet.roles(column)
    is_load = not is_strength and "load" in sheet.roles(column)
    is_pressure = not is_strength and "pressure" in sheet.roles(column)
    if measure == "force":
        return "load"
    if request.loads:
        is_pressure &= not is_load
        return "pressure" if has_tubes or is_pressure or measure or units.is_bar(unit) else "load"
    if is_load and not (has_tubes or measure or units.is_bar(unit)):
        return "load"
    if is_pressure or (not is_strength and units.is_bar(unit)) or (is_load and has_tubes):
        return "pressure"
    # Some laboratories call a tube's burst pressure its burst strength.
    is_unclear = not is_strength or ("burst" in name and "strength" in name and "hoop" not in name)
    if has_tubes and is_unclear:
        text = (
            f"{sheet.table.place(column)}: for a tube these may be pressures or hoop stresses. "
            f'Give --loads for pressures, or --read-as "{column + 1}=stress".'
        )
        if sheet.table.headings[column]:
            raise InputError(text)
        sheet.warn("taken-as-hoop-stress", f"{text} Stresses were assumed.")
    return "strength"


def _numbers(sheet: Sheet, column: int, quantity: str, unit: str | None) -> Array:
    """Return a column's values in N or MPa."""
    table = sheet.table
    place, stated = table.place(column), unit or table.unit(column)
    kind = "force" if quantity == "load" else "stress"
    if table.preamble.count("\n") >= _TITLE_LINES and sheet.series is None:
        if not stated and (other := units.foreign_unit(table.preamble, kind)):
            sheet.warn(
                "unit-in-notes",
                f"{place}: the notes above it mention {other}, but the numbers were taken "
                f"as they stand. If that is their unit, give --unit {other}.",
            )
        table = replace(table, preamble="")
    is_in_bar = quantity == "pressure" and units.is_bar(stated)
    return table.numbers(column, "pressure" if is_in_bar else kind, unit)


def _compare_with_loads(
    sheet: Sheet, column: int, strengths: Array, specimens: list[Specimen]
) -> None:
    """Warn if the table's loads, on these specimens, do not give its strengths."""
    if not specimens or any(each.kind in ("given", "finite-element") for each in specimens):
        return
    quantity = "pressure" if specimens[0].kind == TUBE else "load"
    others = [
        i
        for i in sheet.columns
        if i not in sheet.used
        and sheet.has_role(i, quantity)
        and not sheet.has_role(i, "rate")
        and not sheet.name(i).startswith(("preload", "pre-load", "proof"))
        and (sheet.measure(i) or units.is_bar(sheet.table.unit(i)))
        and all(map(number, sheet.table.cells(i)))
    ]
    if len(others) != 1:
        return
    try:
        loads = _numbers(sheet, others[0], quantity, None)
        ratio = float(np.median(stresses_under("", np.abs(loads), quantity, specimens) / strengths))
    except InputError:  # The fit does not need these loads, so it goes on without the check.
        return
    if abs(ratio - 1) > _SAME_STRESS:
        sheet.warn(
            "loads-disagree",
            f"{sheet.table.place(others[0])}: on this specimen, these give {ratio:.3g} times "
            f"the strengths in column {sheet.table.label(column)}, which were fitted. Check "
            "the specimen's kind and dimensions.",
        )
