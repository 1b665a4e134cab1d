"""Telling data rows from the statistics and listings that programs and people put among them."""

import re
from collections import Counter

from .grid import Row
from .numbers import Cell, is_number

_STATISTIC = re.compile(
    r"((grand|sub|overall|arithmetic|weibull|characteristic|char\.) ?)?"
    r"(mean|average|avg|median|std[ ._]*(dev|err)?|st\.? ?dev\.?[ps]?|s\.?d|min(imum)?|max(imum)?"
    r"|standard (dev(iation)?|error)|variance|range|sum|total|count|cov|modulus|strength"
    r"|coeff(icient|\.)? of var(iation)?|mittelwert|standardabweichung|summe|gesamt|moyenne|media"
    r"|promedio)( (values?|strength|stress))?\.?\s*([(\[].*[)\]])?\s*[:=]?",
    re.IGNORECASE,
)
#: This matches a cell that stands where a number should: a typing slip, or a mark for "missing".
FAILED_NUMBER = re.compile(
    r"[<>~]?\s*[-+]?[.,]?\d+[\d.,]*\s*\S{0,3}$|(n/?a|nan|-?inf|null|[-?]|#[A-Z/0]{3,}[!?]?)$", re.I
)


def is_statistic(cell: Cell) -> bool:
    """Return whether a cell is a label such as "Mean" or "Std dev"."""
    return isinstance(cell, str) and cell[:1].isalpha() and bool(_STATISTIC.fullmatch(cell))


def without_statistics(rows: list[Row]) -> list[Row]:
    """Drop the rows labelled "mean" and the like, unless every row has such a label."""
    found = [[i for i, cell in enumerate(row.cells) if is_statistic(cell)] for row in rows]
    counts = Counter(i for each in found for i in each)
    labels = {i for i, count in counts.items() if count < len(rows)}
    return [row for row, each in zip(rows, found, strict=True) if not labels.intersection(each)]


def without_footer(rows: list[Row]) -> list[Row]:
    """Drop the last rows if they alone lack a numbered label, such as "12" or "B12".

    Neighbours that share a label are a series, such as "tension" after "3-point".
    """
    end = len(rows)
    while end and is_unnumbered(rows[end - 1]):
        if end > 1 and rows[end - 1].cells[0] == rows[end - 2].cells[0] != "":
            break
        end -= 1
    labels = [row.cells[0] for row in rows[:end]]
    is_labelled = end and all(map(_is_label, labels)) and all(len(r.cells) > 1 for r in rows[:end])
    return rows[:end] if is_labelled else rows


def is_unnumbered(row: Row) -> bool:
    """Return whether a row starts with neither a digit nor a mark for a missing number."""
    first = str(row.cells[0])
    return not re.search(r"\d", first) and not FAILED_NUMBER.match(first)


def _is_label(cell: Cell) -> bool:
    if isinstance(cell, float):
        return cell.is_integer()
    return cell.isdecimal() or (not is_number(cell) and bool(re.search(r"\d", cell)))
