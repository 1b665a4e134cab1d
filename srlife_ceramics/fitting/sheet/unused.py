"""Columns that were not used, but may bear on the answer."""

from collections.abc import Callable

import numpy as np

from ...core.errors import CodedWarning
from ...core.types import Array
from ..weibull import SIGNIFICANT
from .columns import Sheet, listing, number
from .dimensions import is_size
from .sizes import fixtures

#: More values than this are measurements or names, and not groups.
_FEW = 12


def splitting_columns(
    sheet: Sheet, p_value: Callable[[Array], float | None] | None
) -> list[CodedWarning]:
    """Warn of unused columns that split the rows into groups, such as batches or sizes.

    Args:
        sheet: The table, after the fit has marked the columns that it used.
        p_value: Given each row's label, shape (row,), it returns the p-value for the groups
            being equally strong, or None if it cannot tell. With None, nothing is tested.

    Returns:
        One warning that names all such columns, or none.
    """
    named, advice = [], ["Choose rows with --where COLUMN=VALUE"]
    if p_value is not None:
        advice.append("compare them with --group-by COLUMN")
    for column in sorted(set(sheet.columns) - sheet.used):
        texts = sheet.texts(column)
        values = list(dict.fromkeys(texts))
        numbers = [n for n in map(number, values) if n]
        spread = max(numbers) / min(numbers) if numbers else 1
        is_length = is_size(sheet, column)
        is_rate = sheet.has_role(column, "rate")
        is_few = 1 < len(values) <= min(_FEW, len(texts) / 2)
        if not (spread > 1.2 if numbers and (is_length or is_rate) else is_few):
            continue
        p = p_value(np.array(texts)) if p_value and is_few else None
        differ = f"; the strengths differ, p = {p:.2g}" if p and p < SIGNIFICANT else ""
        heading = sheet.table.headings[column] or f"column {column + 1}"
        named.append(f"{heading} ({listing(values, 4)}{differ})")
        if p_value and is_rate:
            advice.append("fit several rates with `fit-growth`")
        elif is_length or fixtures(sheet, column):
            advice.append("give the specimens' dimensions to fit all sizes together")
    if not named:
        return []
    *first, last = dict.fromkeys(advice)
    return [
        CodedWarning(
            "rows-pooled",
            f"{sheet.table.path}: the rows were pooled, though they differ in {'; '.join(named)}. "
            f"{', '.join([*first, 'or ' * bool(first) + last])}.",
        )
    ]


def warn_of_rivals(sheet: Sheet, chosen: int) -> None:
    """Warn of other columns that could as well be strengths, such as one for each batch."""
    table = sheet.table

    def typical(column: int) -> float:
        """Return the median of a column's numbers."""
        return float(np.median([number(c) or 0 for c in table.cells(column) if c != ""]))

    others = [
        table.label(i)
        for i in table.numeric_columns()
        if i not in sheet.used
        and sheet.measure(i) in (None, "stress")
        and not any(sheet.has_role(i, role) for role in ("load", "counter", "rate"))
        and typical(chosen) / 2 < typical(i) < 2 * typical(chosen)
    ]
    if others:
        sheet.warn(
            "rival-columns",
            f"{table.place(chosen)} was fitted, and not {', '.join(others)}. "
            "Choose another with --column if that is wrong.",
        )
