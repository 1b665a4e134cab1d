"""Several series on one sheet, one under another, each below a copy of the heading."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from ...core.errors import InputError
from .footers import is_unnumbered
from .grid import Row, read_grid
from .layout import without_rules
from .numbers import is_number
from .table import DataTable
from .units import split_heading


def read_stacked(
    path: Path, sheet: str | None, encoding: str | None, decimal: str | None
) -> tuple[DataTable, int | None]:
    """Read a table that may hold several series, one under another.

    Returns:
        One table of all the rows, and the index of a last column that is added to label each
        row's series. With a single series, no column is added and the index is None.
    """
    rows, separator = read_grid(path, sheet, encoding, decimal)
    tables = [DataTable.from_rows(path, each, separator, decimal) for each in _split_series(rows)]
    first = tables[0]
    if len(tables) == 1:
        return first, None
    for table in tables:
        if list(map(str.casefold, table.headings)) != list(map(str.casefold, first.headings)):
            raise InputError(
                f"{path}: the series from line {table.lines[0]} has other headings or units than "
                "the first. Make them the same, or give each its own file."
            )
    preambles = [table.preamble for table in tables]
    labels = np.repeat(np.array(_series_labels(preambles), object), list(map(len, tables)))
    name = "Block" if "series" in map(str.casefold, first.names) else "Series"
    joined = replace(
        first,
        headings=[*first.headings, name],
        columns=[*np.hstack([table.columns for table in tables]), labels],
        lines=np.concatenate([table.lines for table in tables]),
        preamble="\n".join(preambles),
        warnings=[warning for table in tables for warning in table.warnings],
    )
    return joined, len(first.headings)


def _split_series(rows: list[Row]) -> list[list[Row]]:
    """Return the rows of each series, with its titles and heading."""
    rows = without_rules(rows)
    runs = [list(run) for _, run in groupby(range(len(rows)), lambda i: _has_number(rows[i]))]
    # The heading is the text that has the most rows of numbers under its copies.
    below: Counter[tuple[str, ...]] = Counter()
    for run in runs:
        if run[0] and _has_number(rows[run[0]]):
            below[_names(rows[run[0] - 1])] += len(run)
    heading = max(below, key=below.__getitem__, default=None)
    copies = [
        run[-1]
        for run in runs[:-1]
        if not _has_number(row := rows[run[-1]]) and _names(row) == heading
    ]
    starts = [0]
    for previous, start in pairwise(copies):
        while start - 1 > previous + 1 and _is_title(rows[start - 1], rows[: copies[0]]):
            start -= 1
        starts.append(start)
    return [rows[start:end] for start, end in pairwise([*starts, len(rows)])]


def _series_labels(preambles: Sequence[str]) -> list[str]:
    """Return the last line of their titles that tells the series apart, or else 1, 2, 3."""
    for lines in zip(*(reversed(text.splitlines()) for text in preambles), strict=False):
        labels = [" ".join(line.lstrip("#").split()) for line in lines]
        if len(set(labels)) == len(labels) and all(labels):
            return labels
    return [str(number) for number in range(1, len(preambles) + 1)]


def _has_number(row: Row) -> bool:
    return any(map(is_number, row.cells))


def _names(row: Row) -> tuple[str, ...]:
    return tuple(split_heading(str(cell))[0].casefold() for cell in row.cells if cell != "")


def _is_title(row: Row, first_titles: list[Row]) -> bool:
    """Return whether a row above a copy of the heading is a title.

    A title with a number, such as "Batch, 8", must start as one of the first series' titles does.
    """
    if not _has_number(row):
        return is_unnumbered(row) or sum(cell != "" for cell in row.cells) == 1
    return is_unnumbered(row) and any(
        row.cells[0] == title.cells[0] != "" for title in first_titles
    )
