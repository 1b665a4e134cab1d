"""The one table type, for stresses, strengths and flux maps."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.types import Array
from . import units
from .grid import FLAGS, OptionNames, Row
from .layout import find_table
from .numbers import Cell, evident_mark, is_number, parse


@dataclass(frozen=True, eq=False)
class DataTable:
    """A file's table, held by column. Methods count columns and rows from 0.

    Attributes:
        path: The file, which messages name.
        headings: Each column's heading with its unit, or "" where it has none.
        columns: Each column's cells, shape (row,): floats, or objects where some are text.
        lines: Each row's line number in the file, shape (row,).
        preamble: The titles and comments above the headings.
        decimal: The decimal mark, or None to find it from each column's cells.
        separator: The character between cells, or None if the file is not delimited text.
        warnings: The warnings from reading the file.
        options: What messages call the options of the reader.

    Examples:
        >>> rows = [Row(1, ["Bar", "Strength (GPa)"]), Row(2, ["1", "0,5"]), Row(3, ["2", "0,25"])]
        >>> table = DataTable.from_rows(Path("bars.csv"), rows, ";", None)
        >>> table.numbers(table.find("strength"), "stress").tolist()
        [500.0, 250.0]
    """

    path: Path
    headings: list[str]
    columns: list[Array]
    lines: Array
    preamble: str = ""
    decimal: str | None = "."
    separator: str | None = None
    warnings: list[CodedWarning] = field(default_factory=list)
    options: OptionNames = FLAGS

    @classmethod
    def from_rows(
        cls,
        path: Path,
        rows: list[Row],
        separator: str | None,
        decimal: str | None,
        options: OptionNames = FLAGS,
    ) -> DataTable:
        """Return the table that stands among a file's titles, comments and summary rows."""
        preamble, headings, body, warnings = find_table(path, rows, separator)
        columns = [np.array([row.cell(i) for row in body], object) for i in range(len(headings))]
        lines = np.array([row.line for row in body])
        return cls(path, headings, columns, lines, preamble, decimal, separator, warnings, options)

    @classmethod
    def of_arrays(
        cls, path: Path, columns: Mapping[str, Array], lines: Array, preamble: str = ""
    ) -> DataTable:
        """Return a table of columns that another reader has parsed, given by heading."""
        return cls(path, list(columns), list(columns.values()), lines, preamble)

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, keep: Sequence[bool] | Array) -> DataTable:
        """Return a table of the rows where `keep`, of shape (row,), is true."""
        return replace(self, columns=[each[keep] for each in self.columns], lines=self.lines[keep])

    @cached_property
    def names(self) -> list[str]:
        """The headings without their units."""
        return [units.split_heading(heading)[0] for heading in self.headings]

    def unit(self, column: int) -> str | None:
        """Return the unit that a column's heading states, if it states one."""
        return units.split_heading(self.headings[column])[1]

    def label(self, column: int) -> str:
        """Return a column's number and heading for a message, as in "2 (Strength)"."""
        heading = self.headings[column]
        return f"{column + 1} ({heading})" if heading else str(column + 1)

    def place(self, column: int, row: int | None = None) -> str:
        """Return the file, line and column with which a message starts."""
        line = "" if row is None else f", line {self.lines[row]}"
        return f"{self.path}{line}, column {self.label(column)}"

    def find(self, wanted: str | int) -> int:
        """Return the column that the user gave by its heading, or by its number counted from 1."""
        text = str(wanted).strip()
        for choices in (self.headings, self.names):
            hits = [i for i, name in enumerate(choices) if name.casefold() == text.casefold()]
            if len(hits) == 1 and isinstance(wanted, str):
                return hits[0]
        if text.isdecimal() and 1 <= int(text) <= len(self.headings):
            return int(text) - 1
        listing = ", ".join(map(self.label, range(len(self.headings))))
        raise InputError(f"{self.path}: no single column is {text!r}. The columns are {listing}.")

    def only_one(self, columns: Sequence[int], role: str, advice: str) -> int | None:
        """Return the one of `columns`, or None. Several are refused with the `advice`."""
        if len(columns) > 1:
            raise self.ambiguous(columns, role, advice)
        return columns[0] if columns else None

    def ambiguous(self, columns: Sequence[int], role: str, advice: str) -> InputError:
        """Return the error for several columns that could each play one role."""
        labels = " and ".join(map(self.label, columns))
        return InputError(f"{self.path}: columns {labels} may each be the {role}. {advice}")

    def cells(self, column: int) -> list[Cell]:
        """Return a column's cells, with "" for an empty one."""
        return list(self.columns[column].tolist())

    def numeric_columns(self) -> list[int]:
        """Return the columns in which most of the filled cells are numbers."""
        filled = (column[column != ""] for column in self.columns)
        return [i for i, cells in enumerate(filled) if 2 * sum(map(is_number, cells)) > len(cells)]

    def labels(self, column: int) -> tuple[Array, Array]:
        """Return a column's sorted distinct values, and each row's index among them.

        The values are numbers if every cell holds one, and otherwise text.
        """
        if self.columns[column].dtype != object:
            return np.unique(self.columns[column], return_inverse=True)
        distinct, codes = _factorise(self.cells(column))
        numbers = [parse(cell, self.decimal or ".") for cell in distinct]
        values = np.array(list(map(label_text, distinct)) if None in numbers else numbers)
        names, ranks = np.unique(values, return_inverse=True)
        return names, ranks[codes]

    def plain_numbers(self, column: int) -> Array:
        """Return a column's numbers in the file's own unit, shape (row,).

        Raises:
            InputError: A cell holds no finite number, or the decimal mark is in doubt.
        """
        values, problem = self.columns[column], "is not a finite number"
        if values.dtype == object:
            distinct, codes = _factorise(self.cells(column))
            mark = self.decimal or evident_mark(distinct) or self._likely_mark(column)
            values = np.array([parse(cell, mark) for cell in distinct], dtype=float)[codes]
            problem += f" with the decimal mark {mark!r}"
        if (bad := np.flatnonzero(~np.isfinite(values))).size:
            cell = str(self.columns[column][bad[0]])
            cure = "Correct it or remove the row."
            if cell.startswith((">", "\N{GREATER-THAN OR EQUAL TO}")):
                cure = 'For an unbroken specimen write the number, and "run-out" in a Notes column.'
            raise InputError(
                f"{self.place(column, bad[0])}: "
                f"{f'{cell!r} {problem}' if cell else 'the cell is empty'}. {cure}"
            )
        return values

    def numbers(self, column: int, kind: str, unit: str | None = None) -> Array:
        """Return a column's numbers in mm, mm^3, MPa, K, hours or N, shape (row,).

        Args:
            column: The column's index.
            kind: What the numbers measure, such as "stress" or "length".
            unit: The unit that the user gave, which must agree with any in the heading.

        Raises:
            InputError: A cell holds no number, or the unit is unknown or in doubt.
        """
        values, place = self.plain_numbers(column), self.place(column)
        unit = units.agree(self.unit(column), unit, place)
        if not unit and (other := units.foreign_unit(self.preamble, kind)):
            raise InputError(
                f"{place}: its heading has no unit, but the text above it mentions {other}. "
                f"Put the unit in the heading, as in '{self.names[column]} ({other})'."
            )
        return units.convert(values, kind, unit, place)

    def _likely_mark(self, column: int) -> str:
        """Return the decimal mark of a column in which every mark might also group thousands."""
        cells = list(map(str, self.cells(column)))
        marked = [
            row
            for row, cell in enumerate(self.cells(column))
            if isinstance(cell, str) and re.search(r"\d[.,]\d", cell) and is_number(cell)
        ]
        if not marked:
            return "."
        first_rows = zip(*(each[:1000] for each in self.columns), strict=True)
        if mark := evident_mark(cell for row in first_rows for cell in row):
            return mark
        mark = "," if "," in cells[marked[0]] else "."
        # 965 beside 1.061 suggests thousands. Decimals are usually written for every value.
        patterns = r"-?\d{3}", r"-?\d[.,]\d{3}"
        is_mixed = all(any(re.fullmatch(each, cell) for cell in cells) for each in patterns)
        if 2 * len(marked) > len(cells) and not is_mixed and (mark == "." or self.separator == ";"):
            return mark
        raise InputError(
            f"{self.place(column, marked[0])}: in {cells[marked[0]]!r} the {mark!r} may mark "
            f"decimals or thousands. Give the decimal mark with {self.options.decimal_point} or "
            f"{self.options.decimal_comma}"
        )


def label_text(cell: Cell) -> str:
    """Return a cell as the text of a label, so that the number 3.0 is "3"."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def _factorise(cells: list[Cell]) -> tuple[list[Cell], Array]:
    """Return the distinct cells in the order met, and each cell's index among them."""
    index = {cell: i for i, cell in enumerate(dict.fromkeys(cells))}
    return list(index), np.fromiter(map(index.__getitem__, cells), int, len(cells))
