"""Each row's specimen, from what was given and from the table's own columns."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...readers.tables.headings import HeadingMatcher
from ..checks import no_effect
from ..specimens import LENGTHS, Specimen
from .columns import Sheet, key, listing
from .dimensions import is_size
from .measured import AGREES, is_filled, measured_specimens

SIZES = (*LENGTHS, "effective_volume")
_FIXTURES = HeadingMatcher(
    {
        "three-point": r"\b(3|three)[ -]?(p(oin)?ts?|pb?t?)\b",
        "four-point": r"\b(4|four)[ -]?(p(oin)?ts?|pb?t?)\b",
        "tension": r"\btensi(on|le)\b",
        "ring-on-ring": r"ring[ -]?on[ -]?ring|\bror\b",
        "c-ring": r"\bc[ -]?ring",
        "pressurised-tube": r"pressuri[sz]ed|\bburst\b",
    }
)
#: Within this ratio, two sizes are one series.
_ALIKE = 1.2


def row_specimens(sheet: Sheet, given: Specimen | Mapping[str, Specimen] | None) -> list[Specimen]:
    """Return each row's specimen with its own dimensions, or none if none was given."""
    if given is None:
        return []
    rows = _by_fixture(sheet, given) if isinstance(given, Specimen) else _by_label(sheet, given)
    measured, used_before = np.array(rows), set(sheet.used)
    for nominal in dict.fromkeys(rows):
        here = [each == nominal for each in rows]
        # Two kinds of specimen in one table may both use a column, each in its own way.
        own = replace(sheet, table=sheet.table.take(here), used=set(used_before))
        measured[here] = measured_specimens(own, nominal)
        sheet.used |= own.used
    kinds = list(dict.fromkeys(each.kind for each in rows if each.kind in _FIXTURES.patterns))
    spare = [
        sheet.table.label(i)
        for i in sheet.columns
        if kinds
        and i not in sheet.used
        and sheet.measure(i) == "length"
        and is_size(sheet, i)
        and is_filled(sheet, i)
    ]
    if spare:
        sheet.warn(
            "size-not-used",
            f"{sheet.table.path}: column {' and column '.join(spare)} went unused, as no "
            f"dimension of a {' or '.join(kinds)} specimen has that heading. Check --specimen, "
            "or name the dimension with --read-as COLUMN=DIMENSION.",
        )
    return list(measured)


def series_specimens(rows: Sequence[Specimen]) -> list[Specimen]:
    """Return for each row the mean of the specimens that differ from its own only by scatter."""
    smallest = {name: _smallest_alike({getattr(each, name) for each in rows}) for name in SIZES}
    unsized: dict[str, Any] = dict.fromkeys(SIZES)
    series = [
        (replace(each, **unsized), *(smallest[name].get(getattr(each, name)) for name in SIZES))
        for each in rows
    ]
    means = {one: _mean(list(compress(rows, map(one.__eq__, series)))) for one in set(series)}
    return [means[one] for one in series]


def _smallest_alike(sizes: set[float | None]) -> dict[float | None, float]:
    """Return for each size the smallest of its series, which ends at a gap or when it is wide."""
    smallest: dict[float | None, float] = {}
    start = previous = 0.0
    for size in sorted(each for each in sizes if each is not None):
        if size > _ALIKE * start or size > AGREES * previous:
            start = size
        smallest[size], previous = start, size
    return smallest


def fixtures(sheet: Sheet, column: int) -> list[str] | None:
    """Return the kind of specimen that each cell names, or None unless they all name one."""
    kinds = [list(_FIXTURES.roles(cell)) for cell in sheet.keys(column)]
    return [each[0] for each in kinds] if all(len(each) == 1 for each in kinds) else None


def _mean(alike: Sequence[Specimen]) -> Specimen:
    """Return a specimen with the mean dimensions of these."""
    sizes: dict[str, Any] = {
        name: float(np.mean(values))
        for name in SIZES
        if len(set(values := [getattr(each, name) for each in alike])) > 1
    }
    return replace(alike[0], **sizes)


def _by_label(sheet: Sheet, given: Mapping[str, Specimen]) -> list[Specimen]:
    """Return each row's nominal specimen, by the column that holds the labels of `given`."""
    if unnamed := [str(label) for label, each in given.items() if each.kind == "from-table"]:
        raise InputError(
            f"The series {listing(unnamed)} has no kind of specimen. Give one of "
            f"{', '.join(_FIXTURES.patterns)}."
        )
    known = {key(str(label)): each for label, each in given.items()}
    cells = {i: sheet.keys(i) for i in sheet.columns}
    column = max(
        cells, key=lambda i: (sum(cell in known for cell in cells[i]), -len(set(cells[i])))
    )
    if lacking := [t for t in dict.fromkeys(sheet.texts(column)) if key(t) not in known]:
        raise InputError(
            f"{sheet.table.place(column)}: {listing(lacking)} is not among the series "
            f"{listing(list(map(str, given)))}. Give every label of one column a --series."
        )
    sheet.take(column, "label of each row's series")
    if idle := [str(label) for label in given if key(str(label)) not in cells[column]]:
        sheet.notes.append(no_effect(f"--series {listing(idle)}", "no row has that label"))
    return [known[cell] for cell in cells[column]]


def _by_fixture(sheet: Sheet, given: Specimen) -> list[Specimen]:
    """Return each row's nominal specimen, checked against any column that names the test."""
    named = ((i, kinds) for i in sheet.columns if (kinds := fixtures(sheet, i)))
    column, kinds = next(named, (0, None))
    if given.kind == "from-table":
        if kinds is None:
            raise InputError(
                f"Dimensions need a kind: give --specimen, one of {', '.join(_FIXTURES.patterns)}."
            )
        says_more = len(set(sheet.texts(column))) > len(set(kinds))
        sheet.take(column, "kind of specimen", is_spent=not says_more)
        return list(map(given.as_kind, kinds))
    if kinds and given.kind in _FIXTURES.patterns and (others := set(kinds) - {given.kind}):
        row = kinds.index(min(others))
        raise InputError(
            f"{sheet.table.place(column, row)}: this is a {kinds[row]} test, but the specimen is "
            f"{given.kind}. Leave out --specimen to take each row's from this column, or choose "
            "rows with --where."
        )
    return [given] * len(sheet.table)
