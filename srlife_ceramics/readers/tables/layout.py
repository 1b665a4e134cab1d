"""Finding the heading and the data among titles, comments and summary rows."""

import re
from collections import Counter
from pathlib import Path
from statistics import median_high

from ...core.errors import CodedWarning, InputError
from .footers import FAILED_NUMBER, is_unnumbered, without_footer, without_statistics
from .grid import WHITESPACE, Row
from .numbers import Cell, is_number
from .units import kind_of

_RULE = re.compile(r"[-=_*+:| ]{3,}|")


def find_table(
    path: Path, rows: list[Row], separator: str | None
) -> tuple[str, list[str], list[Row], list[CodedWarning]]:
    """Separate a table from the titles, comments and summary rows around it.

    The last 400 rows show which columns hold numbers.

    Returns:
        The text above the headings, the headings ("" where a column has none), the rows of data,
        and a warning if rows were left out.

    Raises:
        InputError: There are no rows of data, or a row has the wrong number of cells.
    """
    rows = without_rules(rows)
    sample = [row for row in rows[-400:] if any(map(is_number, row.cells)) and not _is_comment(row)]
    sample = without_footer(without_statistics(sample)) or sample
    counts = Counter(i for row in sample for i, cell in enumerate(row.cells) if is_number(cell))
    numeric = [i for i, count in counts.items() if 2 * count > max(counts.values())]

    def share(row: Row) -> float:
        """Return the share of the numeric columns in which a row has a number."""
        return sum(is_number(row.cell(i)) for i in numeric) / len(numeric)

    usual_width = median_high([_width(row.cells) for row in sample] or [0])
    is_numbered = 2 * sum(map(is_unnumbered, sample)) < len(sample)

    def is_title(row: Row) -> bool:
        """Return whether a row with a number is unlike the data, as "Span, 40" may be."""
        has_words = separator == WHITESPACE and not all(map(is_number, row.cells[usual_width:]))
        return has_words or (is_numbered and row.cells[0] != "" and is_unnumbered(row))

    # The data start at the first full row of numbers, and take in partly filled rows just above.
    full = (i for i, row in enumerate(rows) if numeric and share(row) == 1)
    start = next((i for i in full if not _is_comment(rows[i]) and not is_title(rows[i])), None)
    if start is None:
        raise InputError(
            f"{path}: no table of numbers was found. Put one number in each cell, with units in "
            "the heading."
        )
    while (
        start
        and not _is_comment(rows[start - 1])
        and (share(rows[start - 1]) >= 0.5 or _has_failed_numbers(rows[start - 1], numeric))
    ):
        start -= 1
    if (
        len(numeric) > 1
        and [is_unnumbered(row) for row in rows[start : start + 3]] == [True, False, False]
        and rows[start].cells[0]
        and share(rows[start]) < 1
    ):
        start += 1  # A heading whose names are mostly numbers, such as temperatures.
    above = rows[:start]

    body = [
        row
        for row in rows[start:]
        if not _is_comment(row) and not (above and row.cells == above[-1].cells)
    ]
    body = without_footer(without_statistics(body))
    while (
        body
        and not any(map(is_number, body[-1].cells))
        and not _has_failed_numbers(body[-1], numeric)
    ):
        body.pop()
    kept = {row.line for row in body}
    left_out = [
        row for row in rows[start:] if row.line not in kept and (share(row) or not _is_comment(row))
    ]
    if not body:
        raise InputError(f"{path}: there are only summary rows. Give the individual values.")
    width = Counter(_width(row.cells) for row in body[:400]).most_common(1)[0][0]
    headings = _headings(above, width, separator)
    if separator is not None:
        _check_widths(path, body, max(width, len(headings)), separator)
    width = max(len(headings), max(_width(row.cells) for row in body))
    preamble = "\n".join(
        "\t".join(map(str, row.cells)) for row in above[:-1] or above[: not headings]
    )
    warnings = [_left_out_warning(path, left_out)] if left_out else []
    return preamble, headings + [""] * (width - len(headings)), body, warnings


def _left_out_warning(path: Path, rows: list[Row]) -> CodedWarning:
    starts = ((row.line, next(str(c) for c in row.cells if c != "")) for row in rows[:12])
    listing = ", ".join(f"line {line} ({text[:30]!r})" for line, text in starts)
    more = f" and {len(rows) - 12} more" if len(rows) > 12 else ""
    return CodedWarning("rows-left-out", f"{path}: left out as not data: {listing}{more}.")


def without_rules(rows: list[Row]) -> list[Row]:
    """Drop the rows that are blank, or only a ruled line such as "-----"."""
    return [row for row in rows if not all(_RULE.fullmatch(str(cell)) for cell in row.cells)]


def _headings(above: list[Row], width: int, separator: str | None) -> list[str]:
    """Return the last row above the data, joined with the one before if it is all units."""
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
    """Refuse a row with too many cells, or with too few where spaces separate them."""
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


def _is_comment(row: Row) -> bool:
    """Return whether a row is a comment: "# text" is, but "#A3, 412" and "#N/A" are not."""
    first = str(row.cells[0])
    if re.match(r"#[\s#]|#$|//|%", first):
        return True
    return (
        first[:1] == "#" and not FAILED_NUMBER.match(first) and not any(map(is_number, row.cells))
    )


def _is_unit(cell: str) -> bool:
    return cell in ("", "-") or cell[0] in "([" or kind_of(cell) is not None


def _has_failed_numbers(row: Row, numeric: list[int]) -> bool:
    """Return whether a row has mistyped or missing numbers where the data have numbers."""
    if _width(row.cells) > 1 and all(_is_unit(str(cell)) for cell in row.cells):
        return False
    cells = [str(row.cell(i)) for i in numeric]
    return any(cells) and all(not cell or FAILED_NUMBER.match(cell) for cell in cells)
