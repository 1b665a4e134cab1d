"""Names and tables as they are shown to the user."""

import unicodedata
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

#: The columns of a table of text: each heading, with the function that gives its cell in a row.
ColumnFormats: TypeAlias = dict[str, Callable[[Any], str]]


def printable(text: str) -> str:
    """Spell out control characters, so that a name cannot move the cursor or break a line."""
    hidden = ("Cc", "Cf", "Cs", "Zl", "Zp")
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in hidden else c for c in text)


def shortened(text: str, length: int = 24) -> str:
    """Return `text` cut to `length` characters, by leaving out its middle."""
    text = printable(text)
    return text if len(text) <= length else f"{text[: length // 2 - 1]}…{text[-(length // 2) :]}"


def text_table(heading: str, items: Mapping[str, Any], columns: ColumnFormats) -> list[list[str]]:
    """Return the headings, then a row for each item that starts with its name under `heading`."""
    rows = [[name, *(cell(item) for cell in columns.values())] for name, item in items.items()]
    return [[heading, *columns], *rows]


def aligned(rows: list[list[str]]) -> str:
    """Return rows of cells as lines of text, with the columns lined up."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
