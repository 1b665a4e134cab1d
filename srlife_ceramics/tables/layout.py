"""Finding the heading and the data among titles, comments and summary rows."""

import re
from collections import Counter
from pathlib import Path

from ..errors import InputError
from .grid import WHITESPACE, Row
from .numbers import Cell, is_number
from .units import kind_of

_SUMMARY = re.compile(
    r"(mean|average|avg|median|std|st\.? ?dev|standard dev|sd|min(imum)?|max(imum)?|sum|total"
    r"|count|cov|mittelwert|summe|gesamt|moyenne|media|promedio)(?![a-z\d_-])",
    re.IGNORECASE,
)
#: A cell that stands where a number should: a typing slip, or a mark for "missing".
_FAILED_NUMBER = re.compile(
    r"[<>~]?\s*[-+]?[.,]?\d+[\d.,]*\s*\S{0,3}$|(n/?a|nan|-?inf|null|[-?]|#[A-Z/0]{3,}[!?]?)$", re.I
)
_RULE = re.compile(r"[-=_*+:| ]{3,}|")


def find_table(
    path: Path, rows: list[Row], separator: str | None
) -> tuple[list[str], list[Row], list[str]]:
    """The headings ("" where there is none), the data rows, and notes on what was left out."""
    rows = [row for row in rows if not all(_RULE.fullmatch(str(cell)) for cell in row.cells)]
    sample = [row for row in rows[-400:] if any(map(is_number, row.cells)) and not _is_comment(row)]
    sample = [row for row in sample if not _is_summary(row)] or sample
    counts = Counter(i for row in sample for i, cell in enumerate(row.cells) if is_number(cell))
    numeric = [i for i, count in counts.items() if 2 * count > max(counts.values())]

    def share(row: Row) -> float:
        return sum(i < len(row.cells) and is_number(row.cells[i]) for i in numeric) / len(numeric)

    start = next(
        (i for i, row in enumerate(rows) if numeric and share(row) == 1 and not _is_comment(row)),
        None,
    )
    if start is None:
        raise InputError(
            f"{path}: no table of numbers was found. Put one number in each cell, with units in "
            "the heading."
        )
    while (
        start
        and not _is_comment(rows[start - 1])
        and (share(rows[start - 1]) >= 0.5 or _failed(rows[start - 1], numeric))
    ):
        start -= 1
    above, body = rows[:start], rows[start:]

    body = [
        row for row in body if not _is_comment(row) and not (above and row.cells == above[-1].cells)
    ]
    left_out = [row for row in body if _is_summary(row)]
    body = [row for row in body if not _is_summary(row)]
    while body and not any(map(is_number, body[-1].cells)) and not _failed(body[-1], numeric):
        left_out.append(body.pop())
    if not body:
        raise InputError(f"{path}: there are only summary rows. Give the individual values.")
    notes = [
        f"{path}, line {row.line}: the row {str(_first(row))[:40]!r} is not data and was left out."
        for row in sorted(left_out)
    ]
    width = Counter(_width(row.cells) for row in body[:400]).most_common(1)[0][0]
    headings = _headings(above, width, separator)
    if separator is not None:
        _check_widths(path, body, max(width, len(headings)), separator)
    width = max(len(headings), max(_width(row.cells) for row in body))
    return headings + [""] * (width - len(headings)), body, notes


def _headings(above: list[Row], width: int, separator: str | None) -> list[str]:
    """The last row above the data, joined with the one before it if it holds only units."""
    lines = [
        [" ".join(str(cell).split()) for cell in row.cells[: _width(row.cells)]]
        for row in above[-2:]
    ]
    for cells in lines:
        if separator == WHITESPACE and cells[0] == "#" and len(cells) > width:
            del cells[0]
        cells[0] = cells[0].lstrip("# ") or cells[0]
    if not lines:
        return []
    last = lines[-1]
    if len(lines) == 2 and len(lines[0]) >= len(last) and all(map(_is_unit, last)):
        units = [cell.strip("()[]-") for cell in last] + [""] * len(lines[0])
        last = [
            f"{name} ({unit})" if unit else name
            for name, unit in zip(lines[0], units, strict=False)
        ]
    if separator == WHITESPACE and len(last) != width:
        if width == 1:
            return [" ".join(last)]
        if any(kind_of(word.strip("()[]")) or word.endswith((")", "]")) for word in last):
            # The names cannot be matched to the columns, but a unit among them must not be lost.
            return [f"? ({' '.join(last)})"] * width
        return []
    return last


def _check_widths(path: Path, body: list[Row], width: int, separator: str) -> None:
    """A row with cells to spare has slipped, and so has a short one where blanks leave no trace."""
    for row in body:
        found = _width(row.cells)
        if found > width or (separator == WHITESPACE and found < width):
            raise InputError(
                f"{path}, line {row.line}: it has {found} cells where the table has {width}. "
                "Check for a missing value, or a separator inside a number."
            )


def _width(cells: list[Cell]) -> int:
    width = len(cells)
    while width and cells[width - 1] == "":
        width -= 1
    return width


def _first(row: Row) -> Cell:
    return next(cell for cell in row.cells if cell != "")


def _is_comment(row: Row) -> bool:
    """ "# text" is a comment; "#3" is a specimen's label and "#N/A" a spreadsheet's error."""
    first = row.cells[0]
    return isinstance(first, str) and bool(re.match(r"#(?!\d|[A-Z/0]{3,}[!?]?$)|//|%", first))


def _is_summary(row: Row) -> bool:
    first = _first(row)
    return isinstance(first, str) and bool(_SUMMARY.match(first))


def _is_unit(cell: str) -> bool:
    return cell in ("", "-") or cell[0] in "([" or kind_of(cell) is not None


def _failed(row: Row, numeric: list[int]) -> bool:
    if _width(row.cells) > 1 and all(_is_unit(str(cell)) for cell in row.cells):
        return False
    cells = [str(row.cells[i]) if i < len(row.cells) else "" for i in numeric]
    return any(cells) and all(not cell or _FAILED_NUMBER.match(cell) for cell in cells)
