"""A table by its columns, for millions of rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from .._types import Array
from ..errors import InputError
from . import DataTable
from .numbers import Cell, parse


@dataclass(frozen=True, eq=False)
class Columns:
    """Rows in the order of their lines. Plain ones are kept as arrays, and the rest as cells."""

    #: The headings, and the rows that were read cell by cell.
    general: DataTable
    #: By column, the other rows' numbers, or their texts as objects.
    bulk: Sequence[Array]
    bulk_lines: Array

    @classmethod
    def of_cells(cls, table: DataTable) -> Columns:
        return cls(table, [np.empty(0)] * len(table.headings), np.empty(0, dtype=int))

    @classmethod
    def of_arrays(
        cls, path: Path, columns: Mapping[str, Array], lines: Array, preamble: str = ""
    ) -> Columns:
        table = DataTable(path, preamble, list(columns), [], [], None, ".")
        return cls(table, list(columns.values()), lines)

    def __len__(self) -> int:
        return len(self.general.rows) + self.bulk_lines.size

    def line(self, row: int) -> int:
        return int(self._merged(self._general_lines, self.bulk_lines)[row])

    def place(self, column: int, row: int) -> str:
        return f"{self.general.path}, line {self.line(row)}, column {self.general.label(column)}"

    def take(self, keep: Array) -> Columns:
        """With the rows where `keep` is true."""
        rows = [self.general.rows[i] for i in np.flatnonzero(keep[self._is_general])]
        keep = keep[~self._is_general]
        return Columns(
            replace(self.general, rows=rows), [c[keep] for c in self.bulk], self.bulk_lines[keep]
        )

    def numbers(self, column: int, kind: str, unit: str | None = None) -> Array:
        """As `DataTable.numbers`."""
        return self.general.in_our_unit(self.plain_numbers(column), column, kind, unit)

    def plain_numbers(self, column: int) -> Array:
        """As `DataTable.plain_numbers`."""
        general, values = self.general.plain_numbers(column), self.bulk[column]
        if values.dtype == object:
            mark = self.general.decimal or "."
            values = np.array([parse(text, mark) for text in values], dtype=float)
        if (bad := np.flatnonzero(~np.isfinite(values))).size:
            row = np.flatnonzero(~self._is_general)[bad[0]]
            raise InputError(
                f"{self.place(column, row)}: {str(self.bulk[column][bad[0]])!r} is not a finite "
                "number. Correct it or remove the row."
            )
        return self._merged(general, values)

    def labels(self, column: int) -> tuple[Array, Array]:
        """The column's distinct values in order, and each row's index among them."""
        cells, bulk = self.general.cells(column), self.bulk[column]
        numbers = [parse(cell, self.general.decimal or ".") for cell in cells]
        if bulk.dtype != object and None not in numbers:
            return np.unique(self._merged(np.array(numbers), bulk), return_inverse=True)
        every = self._merged(np.array(cells, dtype=object), bulk).tolist()
        texts = {cell: label_text(cell) for cell in set(every)}
        index = {text: i for i, text in enumerate(sorted(set(texts.values())))}
        codes = {cell: index[text] for cell, text in texts.items()}
        return np.array(list(index)), np.fromiter(map(codes.__getitem__, every), int, len(every))

    @cached_property
    def _general_lines(self) -> Array:
        return np.array([row.line for row in self.general.rows], dtype=int)

    @cached_property
    def _is_general(self) -> Array:
        lines, mask = self._general_lines, np.zeros(len(self), dtype=bool)
        mask[np.searchsorted(self.bulk_lines, lines) + np.arange(lines.size)] = True
        return mask

    def _merged(self, general: Array, bulk: Array) -> Array:
        if not general.size:
            return bulk
        out = np.empty(len(self), dtype=np.result_type(general, bulk))
        out[self._is_general], out[~self._is_general] = general, bulk
        return out


def label_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
