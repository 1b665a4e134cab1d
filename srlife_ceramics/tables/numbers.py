"""Numbers as people write them: either decimal mark, and perhaps grouped in thousands."""

import re
from collections.abc import Sequence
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
    return isinstance(cell, float) or any(pattern.fullmatch(cell) for pattern in _NUMBER.values())


def parse(cell: Cell, mark: str) -> float | None:
    """The cell's value with this decimal mark, or None."""
    if isinstance(cell, float):
        return cell
    return float(cell.translate(_TO_PYTHON[mark])) if _NUMBER[mark].fullmatch(cell) else None


def evident_mark(cells: Sequence[Cell]) -> str | None:
    """The decimal mark of the first cell that only one mark can read."""
    for cell in cells:
        if isinstance(cell, str):
            marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
    return None
