"""Tables as people save them: CSV, xlsx and whitespace-separated, for stresses and strengths."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from .._types import Array, PathLike
from ..errors import CodedWarning, InputError, check_choice
from ..files import check_input
from . import units
from .grid import FLAGS, OptionNames, Row, read_grid
from .layout import find_table
from .numbers import Cell, evident_mark, is_number, parse
from .stacks import split_series


@dataclass(frozen=True)
class DataTable:
    path: Path
    #: The titles and notes above the headings.
    preamble: str
    headings: list[str]
    rows: list[Row]
    notes: list[CodedWarning]
    separator: str | None
    decimal: str | None
    options: OptionNames = FLAGS

    @classmethod
    def read(
        cls,
        path: PathLike,
        sheet: str | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
    ) -> DataTable:
        return cls.from_rows(*_grid(path, sheet, encoding, decimal), decimal)

    @classmethod
    def read_series(
        cls, path: PathLike, sheet: str | None, encoding: str | None, decimal: str | None
    ) -> list[DataTable]:
        """One table for each series that stands under a copy of the heading."""
        path, rows, separator = _grid(path, sheet, encoding, decimal)
        return [cls.from_rows(path, each, separator, decimal) for each in split_series(rows)]

    @classmethod
    def from_rows(
        cls,
        path: Path,
        rows: list[Row],
        separator: str | None,
        decimal: str | None,
        options: OptionNames = FLAGS,
    ) -> DataTable:
        return cls(path, *find_table(path, rows, separator), separator, decimal, options)

    @cached_property
    def names(self) -> list[str]:
        """The headings without their units."""
        return [units.split_heading(heading)[0] for heading in self.headings]

    def unit(self, column: int) -> str | None:
        return units.split_heading(self.headings[column])[1]

    def label(self, column: int) -> str:
        return (
            f"{column + 1} ({self.headings[column]})" if self.headings[column] else str(column + 1)
        )

    def place(self, column: int, row: int | None = None) -> str:
        line = "" if row is None else f", line {self.rows[row].line}"
        return f"{self.path}{line}, column {self.label(column)}"

    def find(self, wanted: str | int) -> int:
        """The index of a column given by its heading, or by its number counted from 1."""
        text = str(wanted).strip()
        for choices in (self.headings, self.names):
            hits = [i for i, name in enumerate(choices) if name.casefold() == text.casefold()]
            if len(hits) == 1 and isinstance(wanted, str):
                return hits[0]
        if text.isdecimal() and 1 <= int(text) <= len(self.headings):
            return int(text) - 1
        listing = ", ".join(map(self.label, range(len(self.headings))))
        raise InputError(f"{self.path}: no single column is {text!r}. The columns are {listing}.")

    def cells(self, column: int) -> list[Cell]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def numeric_columns(self) -> list[int]:
        columns = ((i, [c for c in self.cells(i) if c != ""]) for i in range(len(self.headings)))
        return [i for i, cells in columns if 2 * sum(map(is_number, cells)) > len(cells)]

    def numbers(self, column: int, kind: str, unit: str | None = None) -> Array:
        """A column's values, in our unit of `kind`."""
        return self.in_our_unit(self.plain_numbers(column), column, kind, unit)

    def plain_numbers(self, column: int) -> Array:
        """A column's values as written. Every cell must hold a finite number."""
        cells = self.cells(column)
        distinct = list(dict.fromkeys(cells))
        mark = self.decimal or evident_mark(distinct) or self._likely_mark(column, cells)
        parsed = {cell: parse(cell, mark) for cell in distinct}
        values = np.array([parsed[cell] for cell in cells], dtype=float)
        if (bad := np.flatnonzero(~np.isfinite(values))).size:
            cell = cells[bad[0]]
            problem = f"{cell!r} is not a finite number with the decimal mark {mark!r}"
            raise InputError(
                f"{self.place(column, bad[0])}: {problem if cell != '' else 'the cell is empty'}. "
                "Correct it or remove the row."
            )
        return values

    def in_our_unit(self, values: Array, column: int, kind: str, unit: str | None = None) -> Array:
        """Convert a column's values, by its heading's unit or else by `unit`."""
        place = self.place(column)
        unit = units.agree(self.unit(column), unit, place)
        for other in [] if unit else units.mentioned(self.preamble, kind):
            if not units.same(kind, other, None, place):
                raise InputError(
                    f"{place}: its heading has no unit, but the text above it mentions {other}. "
                    f"Put the unit in the heading, as in '{self.names[column]} ({other})'."
                )
        return units.convert(values, kind, unit, place)

    def _likely_mark(self, column: int, cells: list[Cell]) -> str:
        """For a column whose every mark has three digits after it, and so might group thousands."""
        texts = {c for c in set(cells) if isinstance(c, str) and re.search(r"\d[.,]\d", c)}
        marked = [i for i, cell in enumerate(cells) if cell in texts and is_number(cell)]
        if not marked:
            return "."
        if mark := evident_mark([cell for row in self.rows[:1000] for cell in row.cells]):
            return mark
        example = str(cells[marked[0]])
        mark = "," if "," in example else "."
        # 965 beside 1.061 suggests thousands. Decimals are usually written for every value.
        if (
            2 * len(marked) > len(cells)
            and not self._mixes_sizes(cells)
            and (mark == "." or self.separator == ";")
        ):
            return mark
        raise InputError(
            f"{self.place(column, marked[0])}: in {example!r} the {mark!r} may mark decimals or "
            f"thousands. Give the decimal mark with {self.options.decimal_point} or "
            f"{self.options.decimal_comma}"
        )

    @staticmethod
    def _mixes_sizes(cells: list[Cell]) -> bool:
        texts = [str(cell) for cell in cells]
        return all(any(re.fullmatch(p, t) for t in texts) for p in (r"-?\d{3}", r"-?\d[.,]\d{3}"))


def _grid(
    path: PathLike, sheet: str | None, encoding: str | None, decimal: str | None
) -> tuple[Path, list[Row], str | None]:
    path = check_input(path)
    if decimal is not None:
        check_choice(decimal, "The decimal mark", (".", ","))
    return path, *read_grid(path, sheet, encoding, decimal)
