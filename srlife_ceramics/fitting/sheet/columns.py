"""A laboratory's table, what its headings mean, and which of its columns have been put to use."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ..._types import PathLike
from ...errors import CodedWarning, InputError
from ...settings.fitting import TableFlags
from ...tables import DataTable, units
from ...tables.grid import Row
from ...tables.numbers import Cell, parse
from ...tables.stacks import series_labels

_OF = r"^(specimen |sample |bar |disc |disk |tube |gau?ge )?"
_DIAMETER = r"dia(m|meter)?\.?$"
#: Searched for in headings, which are first put in lower case with single spaces.
_HEADINGS = {
    "strength": r"strength|stress|sigma|\N{GREEK SMALL LETTER SIGMA}|\bmor\b|festigkeit",
    "load": r"load(?!ing| span| ring| dia)|force|kraft",
    "pressure": r"pressure|druck",
    "rate": r"rate\b|speed|velocity|geschwindigkeit|/ ?(s|sec|min|h|hr)\b|\b(s|min) ?\^?-1",
    "time": r"time|life|duration|^t ?f?$|hours|zeit",
    "temperature": r"temp",
    "processing": r"sinter|firing|anneal|process|braz|attempt",
    "origin": r"origin|flaw",
    "counter": r"^(#|no\.?|nr\.?|id|index|specimen|sample|bar) ?(no\.?|id|number|#)?$",
    "span": r"^((outer|support|lower) )?span( length)?$|^(ga(u?g|gu)e|pressuri[sz]ed) len(gth)?$",
    "inner_span": r"^(inner|upper|load(ing)?) span( length)?$",
    "width": _OF + r"(width|b)$",
    "depth": _OF + r"(depth|(wall )?thickness|height|d|h)$",
    "diameter": _OF + rf"((outer |outside )?{_DIAMETER}|od$)",
    "inner_diameter": _OF + rf"(inner|inside|bore) {_DIAMETER}",
    "support_diameter": rf"^support (ring )?{_DIAMETER}",
    "load_diameter": rf"^load(ing)? (ring )?{_DIAMETER}",
    "effective_volume": r"^effective volume$|^v ?eff$",
}


@dataclass
class Sheet:
    table: DataTable
    notes: list[CodedWarning]
    #: The column that labels stacked series, if there are any.
    series: int | None = None
    used: set[int] = field(default_factory=set)

    @classmethod
    def read(cls, path: PathLike, request: TableFlags) -> Sheet:
        """Series that are stacked on the sheet become one table, with a column "Series"."""
        tables = DataTable.read_series(path, request.sheet, request.encoding, request.decimal)
        first, notes = tables[0], [note for table in tables for note in table.notes]
        if len(tables) == 1:
            return cls(first, notes)
        width, rows = len(first.headings), []
        for table, label in zip(tables, series_labels([t.preamble for t in tables]), strict=True):
            if list(map(str.casefold, table.headings)) != list(map(str.casefold, first.headings)):
                raise InputError(
                    f"{first.path}: the series from line {table.rows[0].line} has other headings "
                    "or units than the first. Make them the same, or give each its own file."
                )
            rows += [Row(r.line, [*[*r.cells, *[""] * width][:width], label]) for r in table.rows]
        name = "Block" if "series" in map(str.casefold, first.names) else "Series"
        preamble = "\n".join(table.preamble for table in tables)
        joined = replace(first, preamble=preamble, headings=[*first.headings, name], rows=rows)
        return cls(joined, notes, series=width)

    @property
    def columns(self) -> range:
        return range(len(self.table.headings))

    def name(self, column: int) -> str:
        return plain(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", self.table.names[column]))

    def has_role(self, column: int, role: str) -> bool:
        text = self.name(column)
        if role == "rate":
            text = f"{text} {self.table.headings[column].casefold()}"
        return bool(re.search(_HEADINGS[role], text))

    def measure(self, column: int) -> str | None:
        """What the unit in a column's heading measures."""
        return units.kind_of(self.table.unit(column))

    def use(self, wanted: str | int) -> int:
        """The column with this heading, or this number counted from 1."""
        self.used.add(column := self.table.find(wanted))
        return column

    def find(self, role: str, given: str | int | None = None) -> int | None:
        """Use the column that was given, or else the one whose heading has this role."""
        if given is not None:
            return None if given == "none" else self.use(given)
        numeric = self.table.numeric_columns()
        hits = [i for i in self.columns if self.has_role(i, role)]
        if role == "origin":  # A flaw's size is not its origin.
            hits = [i for i in hits if i not in numeric]
        elif role == "temperature":
            hits = [i for i in hits if not self.has_role(i, "strength")]
            hits = hits or [i for i in numeric if self.measure(i) == role]
            hits = [i for i in hits if not self.has_role(i, "processing")]
        else:
            hits = [i for i in hits if i in numeric]
        if len(hits) > 1:
            raise InputError(
                f"{self.table.path}: columns {' and '.join(map(self.table.label, hits))} may each "
                f"be the {role.replace('_', ' ')}. Keep one, or name it."
            )
        self.used.update(hits)
        return hits[0] if hits else None

    def texts(self, column: int) -> list[str]:
        """The cells as labels. Those that differ only in case or in trailing zeros are the same."""
        spelling: dict[str, str] = {}
        cells = self.table.cells(column)
        shown = (f"{cell:.12g}" if isinstance(cell, float) else cell for cell in cells)
        return [spelling.setdefault(key(text), text) for text in shown]

    def keep(self, rows: Sequence[bool]) -> None:
        kept = [row for row, wanted in zip(self.table.rows, rows, strict=True) if wanted]
        self.table = replace(self.table, rows=kept)


def plain(text: str) -> str:
    return " ".join(text.casefold().replace("_", " ").split())


def number(cell: Cell) -> float | None:
    """With either decimal mark: good for telling cells apart, and not for fitting."""
    return next((value for mark in ".," if (value := parse(cell, mark)) is not None), None)


def key(cell: Cell) -> str:
    """What two cells share if they say the same."""
    return plain(str(cell)) if (value := number(cell)) is None else f"{value:.12g}"


def listing(items: Sequence[str], most: int = 6) -> str:
    return ", ".join(item or "blank" for item in items[:most]) + ", ..." * (len(items) > most)
