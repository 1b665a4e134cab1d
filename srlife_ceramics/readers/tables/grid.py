"""From a text file or a workbook to rows of cells."""

import codecs
import csv
import re
import warnings
import zipfile
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError, check_choice
from ...core.files import check_input
from .numbers import Cell, is_number
from .units import kind_of

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
#: Full-width forms, the typographic minus and stray byte-order marks.
_PLAIN = {0xFEE0 + code: code for code in range(0x21, 0x7F)} | {0x2212: ord("-"), 0xFEFF: None}
WHITESPACE = " "
#: The separator of a file with one column.
_NOTHING = "\x1f"
#: A cell that is read singly takes about 100 bytes, and a few microseconds.
MAX_CELLS = 30_000_000
_MAX_BYTES = 10 * MAX_CELLS


class Row(NamedTuple):
    """The cells of one line of a file, whose `line` is counted from 1."""

    line: int
    cells: list[Cell]

    def cell(self, column: int) -> Cell:
        """Return the cell in a column, or "" if the row ends before it."""
        return self.cells[column] if column < len(self.cells) else ""


class OptionNames(NamedTuple):
    """How the user gives each of the reader's options. Messages name them in this way."""

    sheet: str
    encoding: str
    decimal_point: str
    decimal_comma: str


FLAGS = OptionNames("--sheet", "--encoding", "--decimal .", "--decimal ,")


def read_grid(
    path: Path,
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
    options: OptionNames = FLAGS,
) -> tuple[list[Row], str | None]:
    """Return a file's rows that are not blank, and its separator (None for a workbook)."""
    if decimal is not None:
        check_choice(decimal, "The decimal mark", (".", ","))
    _check_bytes(path, check_input(path).stat().st_size)
    content = path.read_bytes()
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or encrypted Excel file. Save it as xlsx or CSV.")
    separator = None
    if content.startswith(b"PK\x03\x04"):
        rows = _workbook_rows(path, sheet, options)
    else:
        lines = split_lines(decode(path, content, encoding, options))
        separator = find_separator(path, lines, decimal, options)
        rows = text_rows(path, lines, separator)
    return [row for row in rows if any(cell != "" for cell in row.cells)], separator


def split_lines(text: str) -> list[str]:
    """Split a text at Unix, Windows and old Macintosh line ends, and nowhere else."""
    return re.split(r"\r\n|\r|\n", text) if "\r" in text else text.split("\n")


def evident_encoding(content: bytes) -> str | None:
    """Return the encoding that a byte-order mark or the zeros of UTF-16 show, or None."""
    head = content[:4096]
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if encoding is None and 0 in head[:64] and head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return encoding


def plain(text: str) -> str:
    """Return the text with full-width characters and typographic minus signs made ASCII."""
    return text if text.isascii() else text.translate(_PLAIN)


def decode(path: Path, content: bytes, encoding: str | None, options: OptionNames = FLAGS) -> str:
    """Return a file's text. With no evident encoding, try UTF-8 and then Windows-1252."""
    encoding = encoding or evident_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except (UnicodeError, LookupError) as error:
        if encoding:
            raise InputError(
                f"{path}: it cannot be read as {encoding}. Save it as UTF-8, or give "
                f"{options.encoding}."
            ) from error
        # Digits are the same in every legacy code page. A garbled unit is refused later.
        text = content.decode("cp1252", errors="replace")
    text = text.rstrip("\x00\x1a\r\n")
    if "\x00" in text:
        raise InputError(f"{path}: this is not a text table. Save it as CSV or xlsx.")
    return plain(text)


def _check_bytes(path: Path, size: int) -> None:
    if size > _MAX_BYTES:
        raise InputError(
            f"{path}: its {size / 1e6:,.0f} MB are over the limit of {_MAX_BYTES / 1e6:,.0f} MB "
            "for a table that is read cell by cell. Save it as a plain CSV."
        )


def find_separator(
    path: Path, lines: list[str], decimal: str | None, options: OptionNames = FLAGS
) -> str:
    """Return the character between the cells, from the last 400 lines.

    A first line such as Excel's "sep=;" decides it, and is then blanked in `lines`.
    """
    if match := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        lines[0] = ""
        return match[1]
    sample = [line for line in lines[-400:] if re.search(r"\d", line)]
    unquoted = [re.sub(r'"[^"]*"', "", line).strip(" ") for line in sample]
    for candidate in ";|\t":
        inside = (line.strip() if "," in line and "." in line else line for line in unquoted)
        if 2 * sum(candidate in line for line in inside) > len(sample):
            return candidate

    def score(separator: str) -> float:
        """Return the sum over the lines of the share of their cells that are numbers."""
        rows = ([cell for cell in row.cells if cell] for row in text_rows(path, sample, separator))
        return sum(sum(map(is_number, cells)) / len(cells) for cells in rows if cells)

    has_quotes = any('"' in line for line in sample)
    has_pairs = any("," in line and is_number(line) for line in unquoted)
    if not has_quotes and has_pairs and 2 * sum(map(is_number, unquoted)) > len(sample):
        return _one_column_or_several(path, lines, decimal, options)
    # Of two separators that score alike, the first is taken.
    is_like_csv = has_quotes or any(", " in line for line in unquoted[-3:])
    return max((",", WHITESPACE) if is_like_csv else (WHITESPACE, ","), key=score)


def _one_column_or_several(
    path: Path, lines: list[str], decimal: str | None, options: OptionNames
) -> str:
    """Return the separator of lines such as "965,66", which may be one number or two."""
    numbers = [i for i, line in enumerate(lines) if is_number(line.strip())]
    heading = next((line for line in reversed(lines[: numbers[0]]) if line.strip()), None)
    rows = [lines[i].strip().split(",") for i in numbers]
    if decimal == "," or 2 * sum(len(row) == 1 for row in rows) >= len(rows):
        return _NOTHING
    if heading is not None:
        names = next(csv.reader([heading]))
        if len(names) == len(rows[-1]) > 1 and not kind_of(names[1]):
            return ","
        starts = [int(row[0]) for row in rows if row[0].isdecimal()]
        is_counted = len(starts) > 2 and {b - a for a, b in pairwise(starts)} == {1}
        if not is_counted and (len(names) == 1 or re.fullmatch(r"[^,]*, [^,]*", heading)):
            return _NOTHING
    if decimal or len(rows[-1]) > 4:  # No measured number has so many thousands.
        return ","
    example = next(i for i, row in zip(numbers, rows, strict=True) if len(row) > 1)
    raise InputError(
        f"{path}, line {example + 1}: {lines[example].strip()!r} may be one number or two. "
        f"Give each column a heading, or {options.decimal_comma} for one number and "
        f"{options.decimal_point} for two."
    )


def text_rows(path: Path, lines: list[str], separator: str, before: int = 0) -> list[Row]:
    """Split lines into cells. `before` is how many of the file's lines come before these."""
    if separator == WHITESPACE:
        # A bracketed unit stays with the word before it.
        word = re.compile(r'"([^"]*)"|([^ \t]+(?:[ \t][(\[][^()\[\]]*[)\]])?)')
        return [
            Row(number, [(quoted or bare).strip() for quoted, bare in word.findall(line)])
            for number, line in enumerate(lines, before + 1)
        ]
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        return [Row(before + reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(
            f"{path}, line {before + reader.line_num}: {error}. Check its quotes."
        ) from error


def _workbook_rows(path: Path, sheet: str | None, options: OptionNames) -> list[Row]:
    import openpyxl

    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        # XML spends about four times the bytes of CSV on a cell.
        _check_bytes(path, sum(member.file_size for member in archive.infolist()) // 4)
    sheets = {}
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for page in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                page.reset_dimensions()
                rows = enumerate(page.iter_rows(values_only=True), 1)
                sheets[page.title] = [Row(n, [_cell(value) for value in row]) for n, row in rows]
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise InputError(
            f"{path}: this workbook cannot be read ({error}). Save it again."
        ) from error
    if sheet is not None and sheet in sheets:
        return sheets[sheet]
    filled = [
        name for name, rows in sheets.items() if sum(any(map(is_number, r.cells)) for r in rows) > 1
    ]
    if sheet is not None or len(filled) > 1:
        raise InputError(f"{path}: choose a sheet with {options.sheet}: {', '.join(sheets)}.")
    return sheets[filled[0]] if filled else next(iter(sheets.values()), [])


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else plain(str(value)).strip()
