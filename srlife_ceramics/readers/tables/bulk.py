"""Reading a long text table quickly, and in little memory.

Its first and last lines go through the general reader, which finds the layout. NumPy reads the
lines between in runs. Any run that is not plain data of that layout goes back to the general
reader, so the checks are the same for long and short files.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from ...core.errors import InputError
from ...core.types import Array
from . import grid
from .footers import is_statistic
from .grid import Row
from .numbers import evident_mark, is_number, parse
from .table import DataTable

#: The number of lines at each end, which is more than `layout` samples, and in each run between.
_END, _RUN = 500, 2000
_SMALLEST_BYTES = 100_000


def read_table(
    path: Path, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> DataTable:
    """Read a CSV file, a workbook, or text with spaces between its cells.

    Args:
        path: The file.
        sheet: The name of a workbook's sheet. It is needed only if several hold numbers.
        encoding: The text's encoding. By default it is found from the content.
        decimal: The decimal mark, "." or ",". By default it is found from the cells.

    Returns:
        The headings and the rows of data, without titles, comments and summary rows.

    Raises:
        InputError: The file holds no table, or can be read in more than one way.
    """
    return read_in_bulk(path, encoding, decimal) or DataTable.from_rows(
        path, *grid.read_grid(path, sheet, encoding, decimal), decimal
    )


def read_in_bulk(path: Path, encoding: str | None, decimal: str | None) -> DataTable | None:
    """Return the table if the file is long text of one layout, and otherwise None."""
    with path.open("rb") as file:
        head = file.read(_SMALLEST_BYTES)
    encoding_found = encoding or grid.evident_encoding(head)
    if len(head) == _SMALLEST_BYTES and (encoding_found or b"\0" not in head):
        for each in [encoding_found] if encoding_found else ["utf-8", "cp1252"]:
            with suppress(UnicodeError, LookupError), path.open(encoding=each) as text:
                return _read(path, text, decimal)
    return None


def _read(path: Path, file: TextIO, decimal: str | None) -> DataTable | None:
    """Return the table, or None if its first lines do not show the layout of the whole."""
    head = _cleaned(path, list(islice(file, _END)))
    try:
        separator = grid.find_separator(path, head, decimal)
        rows = grid.text_rows(path, head, separator)
        first = DataTable.from_rows(path, rows, separator, decimal)
    except InputError:
        return None
    cells = (cell for column in first.columns for cell in column)
    marks = {decimal} if decimal else {evident_mark([cell]) for cell in cells} - {None}
    if len(marks) > 1 or separator in marks:
        return None
    # The mark stays unknown if the first rows hold whole numbers only.
    return _read_on(replace(first, decimal=next(iter(marks), None)), rows, separator, file)


def _read_on(first: DataTable, rows: list[Row], separator: str, file: TextIO) -> DataTable | None:
    """Return the whole table, from the table and the `rows` of its first lines, and the rest."""
    path, before = first.path, _END
    kinds = ["f8" if all(map(is_number, column)) else "O" for column in first.columns]
    # A bytearray grows in place, where joining arrays would need twice the memory.
    stores: list[Any] = [bytearray() if kind == "f8" else [] for kind in kinds]
    line_store = bytearray()
    last = next(row for row in rows if row.line == first.lines[-1])
    kinds += ["O"] * (len(last.cells) - len(kinds))  # Lines may end with empty cells.
    for run, is_last in _runs(file):
        if is_last or (columns := _plain_columns(run, kinds, first)) is None:
            rows += grid.text_rows(path, _cleaned(path, run), separator, before)
            if len(rows) * len(stores) > grid.MAX_CELLS:
                raise InputError(
                    f"{path}: over {grid.MAX_CELLS:,} cells, the limit, are among lines that are "
                    "not plain data. Save it as a plain CSV, with no blank lines or empty cells."
                )
        else:
            for store, column in zip(stores, columns, strict=False):
                store.extend(column.tolist() if column.dtype == object else column.tobytes())
            line_store += np.arange(before + 1, before + len(run) + 1, dtype=np.int32).tobytes()
        before += len(run)
    table = DataTable.from_rows(path, rows, separator, first.decimal)
    if table.headings != first.headings or table.lines[0] > _END:
        return None
    lines = np.frombuffer(line_store, dtype=np.int32)
    at = np.searchsorted(lines, table.lines)
    # Each store is freed as soon as its column is whole.
    columns = [_joined(stores.pop(0), at, cells, table.decimal) for cells in table.columns]
    return replace(table, columns=columns, lines=np.insert(lines, at, table.lines))


def _plain_columns(lines: list[str], kinds: list[str], first: DataTable) -> list[Array] | None:
    """Return the lines' values by column, or None unless each is a row like those of `first`."""
    text = "".join(lines)
    if not lines[0].strip() or (first.decimal != "." and "." in text):
        return None
    if first.decimal == ",":
        lines = text.replace(",", ".").split("\n")[:-1]
    label = cache(partial(_label, first.decimal))
    try:
        columns = np.loadtxt(
            lines,
            [(str(i), kind) for i, kind in enumerate(kinds)],
            comments=None,
            delimiter=None if first.separator == grid.WHITESPACE else first.separator,
            converters={i: label for i, kind in enumerate(kinds) if kind == "O"},
            unpack=True,
            ndmin=1,
            encoding=None,
            quotechar='"',
        )
    except ValueError:
        return None
    has_spare_cells = any(map(any, columns[len(first.headings) :]))
    return None if has_spare_cells or len(columns[0]) != len(lines) else list(columns)


def _label(mark: str | None, cell: str) -> str:
    """Return a cell's text. Refuse a statistic, a comment, and text whose comma was altered."""
    text = grid.plain(cell).strip()
    is_altered = mark == "," and "." in text
    if is_altered or is_statistic(text) or text.startswith(("#", "%", "//", '"')):
        raise ValueError(text)
    return sys.intern(text)


def _joined(store: list[str] | bytearray, at: Array, cells: Array, mark: str | None) -> Array:
    """Return the values that NumPy read, with the general reader's `cells` inserted `at` rows."""
    values = np.array(store, dtype=object) if isinstance(store, list) else np.frombuffer(store)
    numbers = np.array([[parse(cell, each) for cell in cells] for each in mark or ".,"], float)
    # A cell that is no number, or that depends on an unknown decimal mark, must stay text.
    if values.dtype != object and (numbers == numbers[0]).all():
        return np.insert(values, at, numbers[0])
    return np.insert(values.astype(object, copy=False), at, cells)


def _runs(file: TextIO) -> Iterator[tuple[list[str], bool]]:
    """Yield runs of lines, each with whether it is the end of the file."""
    held = list(islice(file, _END))
    while more := list(islice(file, _RUN)):
        held += more
        yield held[:-_END], False
        held = held[-_END:]
    yield held, True


def _cleaned(path: Path, lines: list[str]) -> list[str]:
    """Return the lines as the general reader would decode them."""
    cleaned = grid.decode(path, "".join(lines).encode(), "utf-8").split("\n")
    return cleaned + [""] * (len(lines) - len(cleaned))
