"""A laboratory's table, what its headings mean, and which of its columns have been put to use."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...core.errors import CodedWarning, InputError
from ...core.files import check_input
from ...core.types import Array, PathLike
from ...readers.tables import DataTable, units
from ...readers.tables.headings import HeadingMatcher, words
from ...readers.tables.numbers import Cell, parse
from ...readers.tables.stacks import read_stacked
from ..request import TableRequest

#: Searched for in headings, which are first put in lower case with single spaces.
_HEADINGS = HeadingMatcher(
    {
        "strength": r"strength|stress|sigma|\N{GREEK SMALL LETTER SIGMA}|\bmor\b|festigkeit|hoop",
        "load": r"load(?!ing| span| ring| dia| rad)|force|kraft|^[pf] ?(max|[bcfu])?$",
        "pressure": r"pressur(e|i[sz](ation|ing))|druck|^burst(ing| at)?$|^p ?(max|burst|[bfi])?$"
        r"|^dp ?/ ?dt",
        "rate": r"rate\b|speed|velocity|geschwindigkeit|/ ?(s|sec|min|h|hr|dt)\b|\b(s|min) ?\^?-1",
        "time": r"time|life|duration|^t ?f?$|hours|zeit",
        "temperature": r"temp",
        "processing": r"sinter|firing|anneal|process|braz|attempt",
        "origin": r"origin|flaw",
        "counter": r"^(#|no\.?|nr\.?|id|index|specimen|sample|bar) ?(no\.?|id|number|#)?$",
    }
)
#: A heading has one of these roles only if its unit measures one of these things, or is unknown.
_MEASURES = {"time": ("time",), "load": ("force", "stress"), "pressure": ("stress",)}


class ColumnUse(NamedTuple):
    """How one column of a table was taken.

    Attributes:
        column: The column's number, counted from 1.
        heading: Its heading in the file.
        taken_as: What it was taken to hold, such as "peak stress".
        unit: The unit in which its numbers were read, or None for labels.
    """

    column: int
    heading: str
    taken_as: str
    unit: str | None = None


@dataclass
class Sheet:
    """A laboratory's table, with a record of how its columns are being used.

    The record lets a fit say which columns it used, and warn of those that it did not. Methods
    take a column's index, counted from 0. A role is one of "strength", "load", "pressure",
    "rate", "time", "temperature", "processing", "origin" and "counter".

    Attributes:
        table: The rows that are still kept.
        notes: The warnings so far.
        series: The column that labels stacked series, or None.
        used: The columns that are accounted for, and so need no warning.
        taken: How each column that bears on the answer was taken.
        read_as: By column, the words that the user put in place of its heading.
    """

    table: DataTable
    notes: list[CodedWarning]
    series: int | None = None
    used: set[int] = field(default_factory=set)
    taken: list[ColumnUse] = field(default_factory=list)
    read_as: dict[int, str] = field(default_factory=dict)

    @classmethod
    def read(cls, path: PathLike, request: TableRequest) -> Sheet:
        """Read a file. Series that are stacked in it are labelled in a new column, "Series"."""
        table, series = read_stacked(
            check_input(path), request.sheet, request.encoding, request.decimal
        )
        return cls(table, list(table.warnings), series)

    @property
    def columns(self) -> range:
        """The indices of all the columns."""
        return range(len(self.table.headings))

    def name(self, column: int) -> str:
        """Return a heading in lower-case words without its unit, or the user's words for it."""
        name = self.read_as.get(column, self.table.names[column])
        return words(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name))

    def roles(self, column: int) -> set[str]:
        """Return the roles that the words of a heading suit, whatever its unit."""
        return set(_HEADINGS.roles(self.name(column)))

    def has_role(self, column: int, role: str) -> bool:
        """Return whether both the words and the unit of a heading suit a role."""
        if role in _MEASURES and self.measure(column) not in (None, *_MEASURES[role]):
            return False
        if role == "rate" and column not in self.read_as:
            text = f"{self.name(column)} {self.table.headings[column].casefold()}"
            return role in _HEADINGS.roles(text)
        return role in self.roles(column)

    def measure(self, column: int) -> str | None:
        """Return what the unit in a heading measures, such as "force", or None."""
        return units.kind_of(self.table.unit(column))

    def use(self, wanted: str | int) -> int:
        """Mark as used, and return, the column with this heading or number counted from 1."""
        self.used.add(column := self.table.find(wanted))
        return column

    def take(
        self, column: int, taken_as: str, unit: str | None = None, is_spent: bool = True
    ) -> None:
        """Record what a column was taken as, and in which unit.

        A column that is not spent says more than was taken from it, and so counts as unused.
        """
        self.taken.append(ColumnUse(column + 1, self.table.headings[column], taken_as, unit))
        if is_spent:
            self.used.add(column)
        else:
            self.used.discard(column)

    @property
    def uses(self) -> tuple[ColumnUse, ...]:
        """How the columns were taken, from left to right."""
        return tuple(sorted(dict.fromkeys(self.taken), key=lambda use: use.column))

    def positive(self, column: int, values: Array) -> Array:
        """Check that a column's values are all above zero.

        Args:
            column: The column's index, for the message.
            values: Its values in any unit, shape (row,).

        Returns:
            The same values.

        Raises:
            InputError: A value is zero or negative.
        """
        if (bad := np.flatnonzero(values <= 0)).size:
            raise InputError(
                f"{self.table.place(column, bad[0])}: {values[bad[0]]:g} is not positive. Correct "
                "it or remove the row."
            )
        return values

    def find(self, role: str, given: str | int | None = None) -> int | None:
        """Use and return the column that was `given`, or else the one with this role, or None."""
        if given is not None:
            return None if given == "none" else self.use(given)
        numeric = self.table.numeric_columns()
        hits = [i for i in self.columns if self.has_role(i, role)]
        if role == "temperature":
            hits = [i for i in hits if not self.has_role(i, "strength")]
            hits = hits or [i for i in numeric if self.measure(i) == role]
            hits = [i for i in hits if not self.has_role(i, "processing")]
        else:  # Origins are words, unlike the sizes of flaws. Rates and times are numbers.
            hits = [i for i in hits if (i in numeric) == (role != "origin")]
        hits = [i for i in hits if self.read_as.get(i) != "none"]
        if role == "time":  # Beside a heading in words, a bare t or T is something else.
            hits = [i for i in hits if self.name(i) != "t" or self.measure(i)] or hits
        self.used.update(hits)
        return self.table.only_one(hits, role, f"Name one with --{role}-column.")

    def warn(self, code: str, text: str) -> None:
        """Add a warning for the user."""
        self.notes.append(CodedWarning(code, text))

    def keys(self, column: int) -> list[str]:
        """Return a column's cells in a spelling in which those that say the same are equal."""
        return list(map(key, self.table.cells(column)))

    def texts(self, column: int) -> list[str]:
        """Return the cells as labels, in one spelling for those that say the same."""
        spelling: dict[str, str] = {}
        cells = self.table.cells(column)
        shown = (f"{cell:.12g}" if isinstance(cell, float) else cell for cell in cells)
        return [spelling.setdefault(key(text), text) for text in shown]

    def keep(self, rows: Sequence[bool]) -> None:
        """Keep only the rows where `rows` is true."""
        self.table = self.table.take(rows)


def number(cell: Cell) -> float | None:
    """Return a cell's value with either decimal mark. It is for comparing, not fitting."""
    return next((value for mark in ".," if (value := parse(cell, mark)) is not None), None)


def key(cell: Cell) -> str:
    """Return a spelling that two cells share if they say the same."""
    return words(str(cell)) if (value := number(cell)) is None else f"{value:.12g}"


def listing(items: Sequence[str], most: int = 6) -> str:
    """Return the first few items as a list for a message."""
    return ", ".join(item or "blank" for item in items[:most]) + ", ..." * (len(items) > most)
