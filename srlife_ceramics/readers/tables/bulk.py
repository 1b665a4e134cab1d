"""Reading a long text table quickly, and in little memory.

Its first and last lines go through the general reader, which finds the layout. NumPy reads the
lines between in runs. Any run that is not plain data of that layout goes back to the general
reader, so the checks are the same for long and short files.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from ...core.errors import InputError
from ...core.types import Array
from . import grid
from .footers import without_statistics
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
            try:
                with path.open(encoding=each) as text:
                    return _read(path, text, decimal)
            except (UnicodeError, LookupError):
                continue
    return None


@dataclass(frozen=True)
class _LineFormat:
    """The form of a line of data, as the file's first lines show it."""

    separator: str
    #: The decimal mark, or None where the first rows hold whole numbers only.
    mark: str | None
    headings: list[str]
    row_type: np.dtype[np.void]

    @classmethod
    def of(cls, path: Path, head: list[str], decimal: str | None) -> _LineFormat | None:
        """Return the format of the lines in `head`, or None if NumPy cannot read them."""
        try:
            separator = grid.find_separator(path, head, decimal)
            rows = grid.text_rows(path, head, separator)
            table = DataTable.from_rows(path, rows, separator, decimal)
        except InputError:
            return None
        cells = [cell for column in table.columns for cell in column]
        marks = {decimal} if decimal else {evident_mark([cell]) for cell in cells} - {None}
        if len(marks) > 1 or separator in marks:
            return None
        kinds = ["f8" if all(map(is_number, column)) else "O" for column in table.columns]
        last = next(row for row in rows if row.line == table.lines[-1])
        kinds += ["O"] * (len(last.cells) - len(kinds))  # Lines may end with empty cells.
        row_type = np.dtype([(str(i), kind) for i, kind in enumerate(kinds)])
        return cls(separator, next(iter(marks), None), table.headings, row_type)

    def parse(self, lines: list[str]) -> list[Array] | None:
        """Return the lines' values by column, or None unless every line is a row of data."""
        text = "".join(lines)
        if not lines[0].strip() or (self.mark != "." and "." in text):
            return None
        if self.mark == ",":
            lines = text.replace(",", ".").split("\n")[:-1]
        delimiter = None if self.separator == grid.WHITESPACE else self.separator
        try:
            rows = np.loadtxt(lines, self.row_type, None, delimiter, quotechar='"', ndmin=1)
        except ValueError:
            return None
        if rows.size != len(lines):
            return None
        columns = [rows[name] for name in self.row_type.names or ()]
        for i, column in enumerate(columns):
            if column.dtype == object:
                texts = {cell: sys.intern(grid.plain(cell).strip()) for cell in set(column)}
                if not self._are_labels(i, list(texts.values())):
                    return None
                columns[i] = np.array(list(map(texts.__getitem__, column)), dtype=object)
        return columns[: len(self.headings)]

    def _are_labels(self, column: int, texts: list[str]) -> bool:
        """Return whether no text is a statistic, a comment, a spare cell or an altered comma."""
        if column >= len(self.headings):
            return not any(texts)
        rows = [Row(0, [text]) for text in ["", *texts]]
        return len(without_statistics(rows)) == len(rows) and not any(
            text.startswith(("#", "%", "//", '"')) or (self.mark == "," and "." in text)
            for text in texts
        )


def _read(path: Path, file: TextIO, decimal: str | None) -> DataTable | None:
    """Return the table, or None if its first lines do not show the layout of the whole."""
    head = _cleaned(path, list(islice(file, _END)))
    if (layout := _LineFormat.of(path, head, decimal)) is None:
        return None
    rows, before = grid.text_rows(path, head, layout.separator), len(head)
    # A bytearray grows in place, where joining arrays would need twice the memory.
    stores: list[Any] = [
        [] if layout.row_type[i].hasobject else bytearray() for i in range(len(layout.headings))
    ]
    line_store = bytearray()
    for run, is_last in _runs(file):
        if is_last or (columns := layout.parse(run)) is None:
            rows += grid.text_rows(path, _cleaned(path, run), layout.separator, before)
            if len(rows) * len(stores) > grid.MAX_CELLS:
                raise InputError(
                    f"{path}: over {grid.MAX_CELLS:,} cells, the limit, are among lines that are "
                    "not plain data. Save it as a plain CSV, with no blank lines or empty cells."
                )
        else:
            for store, column in zip(stores, columns, strict=True):
                store.extend(column.tolist() if column.dtype == object else column.tobytes())
            line_store += np.arange(before + 1, before + len(run) + 1, dtype=np.int32).tobytes()
        before += len(run)
    table = DataTable.from_rows(path, rows, layout.separator, layout.mark)
    if table.headings != layout.headings or table.lines[0] > _END:
        return None
    lines = np.frombuffer(line_store, dtype=np.int32)
    at = np.searchsorted(lines, table.lines)
    # Each store is freed as soon as its column is whole.
    columns = [_joined(stores.pop(0), at, cells, layout.mark) for cells in table.columns]
    return replace(table, columns=columns, lines=np.insert(lines, at, table.lines))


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
