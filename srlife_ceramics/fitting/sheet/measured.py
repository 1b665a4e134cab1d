"""The dimensions that a table holds, checked against those given and against each other."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.types import Array
from ..specimens import KINDS, Specimen
from .columns import Sheet, number
from .dimensions import Dimensions, is_radius, possible_dimensions, states_unit, symbol

#: Within this ratio, a measured size is the given one.
AGREES = 1.1


def measured_specimens(sheet: Sheet, nominal: Specimen) -> list[Specimen]:
    """Return each row's specimen, which is `nominal` with the dimensions in that row."""
    given = dict(nominal.pairs())
    if nominal.diameter and nominal.inner_diameter:
        given["wall"] = (nominal.diameter - nominal.inner_diameter) / 2
    columns = _assign(sheet, nominal, given)
    found = {name: _values(sheet, column, name) for name, column in columns.items()}
    for name, column in columns.items():
        what = _dimension_name(name, nominal.kind)
        if name in given:
            _compare(sheet, column, what, found[name], given[name])
        what = what.replace("diameter", "radius") if is_radius(sheet, column) else what
        unit = sheet.table.unit(column) if states_unit(sheet, column) else None
        sheet.take(column, what, unit or ("mm^3" if "volume" in name else "mm"))
    if "wall" in found:
        _use_wall(sheet, columns["wall"], found, given)
    specimens = []
    for row, line in enumerate(sheet.table.lines):
        sizes: dict[str, Any] = {name: float(values[row]) for name, values in found.items()}
        try:
            specimens.append(replace(nominal, **sizes))
            if sizes:
                _check_slender(specimens[-1])
        except InputError as error:
            taken = ", ".join(
                f"{sheet.table.label(column)} as the {_dimension_name(name, nominal.kind)}"
                for name, column in columns.items()
            )
            raise InputError(
                f"{sheet.table.path}, line {line}: {error} The columns were taken so: "
                f"{taken}. If one is wrong, say what it holds with --read-as COLUMN=MEANING."
            ) from error
    return specimens


def is_filled(sheet: Sheet, column: int) -> bool:
    """Return whether a column holds sizes, even unreadable ones, and not just blanks or zeros."""
    if sheet.measure(column) == "length" or column in sheet.read_as:
        return any(re.search("[1-9]", str(cell)) for cell in sheet.table.cells(column))
    return column in sheet.table.numeric_columns() and any(map(number, sheet.table.cells(column)))


def _assign(sheet: Sheet, nominal: Specimen, given: dict[str, Any]) -> dict[str, int]:
    """Return each dimension's column. Clear headings go first, and narrow down the others."""
    kind = nominal.kind
    options = {
        column: names
        for column in sheet.columns
        if column not in sheet.used
        and (names := possible_dimensions(sheet, column, kind))
        and is_filled(sheet, column)
    }
    letters = {symbol(sheet, column): column for column in options}
    has = {*KINDS[kind], *["wall"] * ("inner_diameter" in KINDS[kind])}
    if kind == "tension":
        is_flat = not nominal.diameter and (nominal.width or ("width",) in options.values())
        has -= {"diameter"} if is_flat else {"width", "depth"}
        if not is_flat:
            options |= {letters[each]: ("diameter",) for each in "dD" if each in letters}
    if {"w", "b"} <= set(letters) and "depth" in has and ("depth",) not in options.values():
        options[letters["b"]] = ("depth",)  # The bar of ISO 6872.
    columns: dict[str, int] = {}
    # A plain length goes after the columns that are surely a span, and before the doubtful ones.
    for column in sorted(options, key=lambda i: (len(options[i]), options[i] == ("length",))):
        names = options[column]
        if names == ("length",) and "span" in has:
            span = _values(sheet, columns["span"]) if "span" in columns else nominal.span
            names = () if _is_whole_length(sheet, column, kind, span) else ("span",)
        elif sheet.name(column).startswith("ga") and names == ("span",):
            # Some call the inner span the gauge length.
            names = ("inner_span",) if _agrees(sheet, column, nominal.inner_span) else names
        if not (names := tuple(name for name in names if name in has)):
            continue
        name = (
            names[0]
            if len(names) == 1
            else _choose_dimension(sheet, column, names, columns, given, kind)
        )
        if name in columns:
            advice = f'Say what one is, or leave it out with --read-as "{column + 1}=none".'
            raise sheet.table.ambiguous(
                [columns[name], column], _dimension_name(name, kind), advice
            )
        columns[name] = column
    return columns


def _choose_dimension(
    sheet: Sheet,
    column: int,
    names: Dimensions,
    columns: dict[str, int],
    given: dict[str, Any],
    kind: str,
) -> str:
    """Return the one of `names` whose given value the column has, or the only one not given."""
    free = [name for name in names if name not in columns]
    fitting = [name for name in free if _agrees(sheet, column, given.get(name))]
    lacking = [name for name in free if name not in given]
    if set(lacking) == {"inner_diameter", "wall"}:
        # Beside the outer diameter, a wall cannot be as thick as the radius.
        outer = _values(sheet, columns["diameter"]) if "diameter" in columns else given["diameter"]
        if np.all(2 * _values(sheet, column) >= outer):
            lacking = ["inner_diameter"]
    if len(likely := fitting or lacking) == 1:
        return likely[0]
    choices = [_dimension_name(name, kind) for name in likely or names]
    if is_radius(sheet, column):
        choices = [each.replace("diameter", "radius") for each in choices]
    raise InputError(
        f"{sheet.table.place(column)}: for a {kind} specimen this may be the "
        f"{' or the '.join(choices)}, and the other dimensions do not settle which. Say so, as in "
        f'--read-as "{column + 1}={choices[0]}", or give --read-as "{column + 1}=none".'
    )


def _is_whole_length(sheet: Sheet, column: int, kind: str, span: Array | float | None) -> bool:
    """Return whether a length is the whole specimen's, or repeats another column's span."""
    may_be_span = len(symbol(sheet, column)) == 1 or kind == "pressurised-tube"
    if span is None:
        return not may_be_span
    lengths, what = _values(sheet, column), _dimension_name("span", kind)
    is_span = may_be_span and np.abs(lengths / span - 1).max() <= 0.01
    if is_span and not np.ndim(span):  # It measures the span that was given.
        return False
    if (short := np.flatnonzero(lengths < 0.99 * span)).size:
        raise InputError(
            f"{sheet.table.place(column, short[0])}: a length of {lengths[short[0]]:g} mm is less "
            f"than the {what}. Correct one of them, or say what the column holds with --read-as, "
            f'as in "{column + 1}=none".'
        )
    if may_be_span and not is_span:
        sheet.warn(
            "length-not-used",
            f"{sheet.table.place(column)}: it is longer than the {what}, so it was taken as "
            f"the whole specimen's length and not used. If it is the {what}, give no other.",
        )
    sheet.used.add(column)
    return True


def _use_wall(sheet: Sheet, column: int, found: dict[str, Array], given: dict[str, Any]) -> None:
    """Replace the wall thickness in `found` with the diameter that it gives, if one is needed."""
    wall = found.pop("wall")
    outer, inner = (found.get(name, given.get(name)) for name in ("diameter", "inner_diameter"))
    if outer is not None and inner is not None:
        between = np.broadcast_to((outer - inner) / 2, wall.shape)
        if (bad := np.flatnonzero(np.abs(between / wall - 1) > AGREES - 1)).size:
            raise InputError(
                f"{sheet.table.place(column, bad[0])}: the wall is {wall[bad[0]]:g} mm thick, but "
                f"the two diameters leave {between[bad[0]]:g} mm. Correct one, or say what "
                "the column holds with --read-as COLUMN=MEANING."
            )
    if outer is not None and "inner_diameter" not in found:
        found["inner_diameter"] = outer - 2 * wall
    elif inner is not None and "diameter" not in found:
        found["diameter"] = inner + 2 * wall


def _check_slender(specimen: Specimen) -> None:
    """Refuse a bent specimen that is thicker than its supports are apart."""
    across = specimen.support_diameter or (specimen.kind != "tension" and specimen.span)
    if specimen.depth and across and specimen.depth >= across:
        raise InputError(
            f"A specimen that is {specimen.depth:g} mm thick cannot be bent on supports that are "
            f"{across:g} mm apart."
        )


def _values(sheet: Sheet, column: int, name: str = "length") -> Array:
    """Return a column's sizes in mm or mm^3. A radius is doubled to a diameter."""
    table = sheet.table
    if table.unit(column) and not states_unit(sheet, column):
        values = table.plain_numbers(column)
    else:
        values = table.numbers(column, "volume" if "volume" in name else "length")
    return sheet.positive(column, values) * (2 if is_radius(sheet, column) else 1)


def _agrees(sheet: Sheet, column: int, given: float | None) -> bool:
    """Return whether all of a column's sizes are within 10% of the `given` one."""
    return bool(given and np.abs(_values(sheet, column) / given - 1).max() <= AGREES - 1)


def _compare(sheet: Sheet, column: int, what: str, values: Array, given: float) -> None:
    """Refuse a column that is over 10% from the given size, and warn if its mean is 1% off."""
    opening = (
        f"{sheet.table.place(column)}: it disagrees with the {what} of {given:g} that was given"
    )
    if np.abs(values / given - 1).max() > AGREES - 1:
        raise InputError(
            f"{opening}. Leave that out to use the column, or give --read-as "
            f'"{column + 1}=none" to ignore the column.'
        )
    if (gap := abs(values.mean() / given - 1)) > 0.01:
        sheet.warn("size-disagrees", f"{opening}, by {gap:.0%}. The column was used.")


def _dimension_name(name: str, kind: str) -> str:
    """Return a dimension's name in this kind's standard, which --read-as also takes."""
    own = {
        ("ring-on-ring", "depth"): "thickness",
        ("pressurised-tube", "span"): "pressurised length",
        ("pressurised-tube", "diameter"): "outer diameter",
        ("c-ring", "diameter"): "outer diameter",
    }
    return own.get((kind, name), "wall thickness" if name == "wall" else name.replace("_", " "))
