"""Numbers as people write them: either decimal mark, and perhaps grouped in thousands."""

import re
from collections.abc import Iterable
from typing import TypeAlias

#: Text, or a number that a spreadsheet has already read.
Cell: TypeAlias = str | float

_SPACES = (
    " '\N{RIGHT SINGLE QUOTATION MARK}\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"
)
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eEdD][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in ((".", ","), (",", "."))
}
_TO_PYTHON = {
    mark: str.maketrans({mark: ".", "d": "e", "D": "e"} | dict.fromkeys(other + _SPACES))
    for mark, other in ((".", ","), (",", "."))
}


def is_number(cell: Cell) -> bool:
    """Return whether a cell is a number, with either decimal mark."""
    return isinstance(cell, float) or any(pattern.fullmatch(cell) for pattern in _NUMBER.values())


def parse(cell: Cell, mark: str) -> float | None:
    """Return a cell's value with this decimal mark, or None if it is not a number.

    Examples:
        >>> parse("1.061", "."), parse("1.061", ","), parse("1.06", ",")
        (1.061, 1061.0, None)
    """
    if isinstance(cell, float):
        return cell
    return float(cell.translate(_TO_PYTHON[mark])) if _NUMBER[mark].fullmatch(cell) else None


def evident_mark(cells: Iterable[Cell]) -> str | None:
    """Return the decimal mark of the first cell that only one of the two marks can read."""
    readable = ([mark for mark in ".," if parse(cell, mark) is not None] for cell in cells)
    return next((marks[0] for marks in readable if len(marks) == 1), None)
