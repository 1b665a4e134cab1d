"""Each row's specimen, from what was given and from the table's own columns."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._types import Array
from ...errors import CodedWarning, InputError
from ..specimens import KINDS, LENGTHS, Specimen
from .columns import Sheet, key, listing

SIZES = (*LENGTHS, "effective_volume")
_FIXTURES = {
    "three-point": r"\b(3|three)[ -]?(p(oin)?ts?|pb?t?)\b",
    "four-point": r"\b(4|four)[ -]?(p(oin)?ts?|pb?t?)\b",
    "tension": r"\btensi(on|le)\b",
    "ring-on-ring": r"ring[ -]?on[ -]?ring|\bror\b",
    "c-ring": r"\bc[ -]?ring",
    "pressurised-tube": r"pressuri[sz]ed|\bburst\b",
}
#: Within these ratios, a measured size is the given one, and two sizes are one series.
_AGREES, _ALIKE = 1.1, 1.2


def specimens(sheet: Sheet, given: Specimen | Mapping[str, Specimen] | None) -> list[Specimen]:
    """One for each row, with its own measured dimensions."""
    if given is None:
        return []
    rows = _by_fixture(sheet, given) if isinstance(given, Specimen) else _by_label(sheet, given)
    measured: list[dict[str, Any]] = [{} for _ in rows]
    for nominal in dict.fromkeys(rows):
        numbers = [i for i, each in enumerate(rows) if each == nominal]
        own = replace(sheet)
        own.keep([each == nominal for each in rows])
        for name, values in _dimensions(own, nominal).items():
            for row, value in zip(numbers, values, strict=True):
                measured[row][name] = value
    return [replace(each, **sizes) for each, sizes in zip(rows, measured, strict=True)]


def typical(rows: Sequence[Specimen]) -> list[Specimen]:
    """For each row, the mean of the specimens that differ from its own only by their scatter."""
    unsized: dict[str, Any] = dict.fromkeys(SIZES)
    classes: list[list[object]] = [[replace(each, **unsized)] for each in rows]
    for name in SIZES:
        smallest: dict[float | None, float | None] = {None: None}
        start = previous = 0.0
        for value in sorted({getattr(each, name) for each in rows} - {None}):
            if value > _ALIKE * start or value > _AGREES * previous:
                start = value
            smallest[value], previous = start, value
        for marks, each in zip(classes, rows, strict=True):
            marks.append(smallest[getattr(each, name)])
    members = defaultdict(list)
    for marks, each in zip(classes, rows, strict=True):
        members[tuple(marks)].append(each)
    means = {marks: _mean(alike) for marks, alike in members.items()}
    return [means[tuple(marks)] for marks in classes]


def fixtures(sheet: Sheet, column: int) -> list[str] | None:
    """The kind of specimen that each cell names, if they all name one."""
    cells = list(map(key, sheet.table.cells(column)))
    kinds = {
        cell: [kind for kind, pattern in _FIXTURES.items() if re.search(pattern, cell)]
        for cell in set(cells)
    }
    is_named = all(len(found) == 1 for found in kinds.values())
    return [kinds[cell][0] for cell in cells] if is_named else None


def _mean(alike: Sequence[Specimen]) -> Specimen:
    sizes: dict[str, Any] = {
        name: float(np.mean(values))
        for name in SIZES
        if len(set(values := [getattr(each, name) for each in alike])) > 1
    }
    return replace(alike[0], **sizes)


def _by_label(sheet: Sheet, given: Mapping[str, Specimen]) -> list[Specimen]:
    known = {key(str(label)): each for label, each in given.items()}
    cells = {i: list(map(key, sheet.table.cells(i))) for i in sheet.columns}
    column = max(
        cells, key=lambda i: (sum(cell in known for cell in cells[i]), -len(set(cells[i])))
    )
    if lacking := [t for t in dict.fromkeys(sheet.texts(column)) if key(t) not in known]:
        raise InputError(
            f"{sheet.table.place(column)}: {listing(lacking)} is not among the series "
            f"{listing(list(map(str, given)))}. Give every label of one column a --series."
        )
    sheet.used.add(column)
    return [known[cell] for cell in cells[column]]


def _by_fixture(sheet: Sheet, given: Specimen) -> list[Specimen]:
    named = ((i, kinds) for i in sheet.columns if (kinds := fixtures(sheet, i)))
    column, kinds = next(named, (0, None))
    if given.kind == "from-table":
        if kinds is None:
            raise InputError(
                f"Dimensions need a kind: give --specimen, one of {', '.join(_FIXTURES)}."
            )
        if len(set(kinds)) == len(set(sheet.texts(column))):
            sheet.used.add(column)
        return list(map(given.as_kind, kinds))
    if kinds and given.kind in _FIXTURES and (others := set(kinds) - {given.kind}):
        row = kinds.index(min(others))
        raise InputError(
            f"{sheet.table.place(column, row)}: this is a {kinds[row]} test, but the specimen is "
            f"{given.kind}. Leave out --specimen to take each row's from this column, or choose "
            "rows with --where."
        )
    return [given] * len(sheet.table.rows)


def _dimensions(sheet: Sheet, nominal: Specimen) -> dict[str, list[float]]:
    """The table's values for these rows. They must agree with any that were given."""
    names = [name for name in SIZES if name in KINDS[nominal.kind]]
    if nominal.kind == "tension" and (nominal.diameter or nominal.width):
        names = ["span", *(["diameter"] if nominal.diameter else ["width", "depth"])]
    found: dict[str, list[float]] = {}
    for name in [*names, *["depth"] * ("inner_diameter" in names)]:
        if (column := sheet.find(name)) is None or set(sheet.table.cells(column)) <= {"", "-"}:
            continue
        values = sheet.table.numbers(column, "volume" if "volume" in name else "length")
        if values.min() <= 0:
            raise InputError(
                f"{sheet.table.place(column, int(values.argmin()))}: {values.min():g} is not "
                "positive. Correct it or remove the row."
            )
        if name not in names:  # The wall of a ring or a tube.
            outer = np.array(found.get("diameter", nominal.diameter or np.nan))
            if nominal.diameter and nominal.inner_diameter:
                wall = (nominal.diameter - nominal.inner_diameter) / 2
                _compare(sheet, column, "wall", values / wall, wall)
            if "inner_diameter" not in found and np.isfinite(outer).all():
                found["inner_diameter"] = (outer - 2 * values).tolist()
            continue
        inner = nominal.inner_span
        if (
            sheet.name(column).startswith("ga")
            and inner
            and np.allclose(values, inner, _AGREES - 1)
        ):
            name = "inner_span"  # Some call that the gauge length.
        if given := getattr(nominal, name):
            _compare(sheet, column, name.replace("_", " "), values / given, given)
        found[name] = values.tolist()
    return found


def _compare(sheet: Sheet, column: int, what: str, ratios: Array, given: float) -> None:
    opening = (
        f"{sheet.table.place(column)}: it disagrees with the {what} of {given:g} that was given"
    )
    if np.abs(ratios - 1).max() > _AGREES - 1:
        raise InputError(f"{opening}. Leave that out to use the column.")
    if abs(ratios.mean() - 1) > 0.01:
        sheet.notes.append(
            CodedWarning(
                "size-disagrees",
                f"{opening}, by {abs(ratios.mean() - 1):.0%}. The column was used.",
            )
        )
