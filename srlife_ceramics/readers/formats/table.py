"""Any table of stresses, as text or in a workbook."""

import re
from pathlib import Path

from ...core.settings import ReadOptions
from .. import limits
from ..results import TableResults
from ..tables.bulk import read_table
from .base import FileHeader

_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls")
_NUMBER = re.compile(r"\d[\d.]*")


def recognises(sample: FileHeader) -> bool:
    """Return whether a file holds a table, or has a table's ending and so is meant as one."""
    if sample.hdf5 is not None:
        return False
    is_workbook = sample.head.startswith(b"PK\x03\x04") and b"xl/" in sample.head
    is_text = not re.search(r"[\x00-\x08]|\A\s*[<{]", sample.text.rstrip("\x00"))
    has_rows = is_text and any(len(_NUMBER.findall(x)) >= 5 for x in sample.text.splitlines())
    return bool(is_workbook or has_rows or sample.path.suffix.lower() in _ENDINGS)


def read(path: Path, options: ReadOptions) -> list[TableResults]:
    """Read the file's one table."""
    limits.check_file(path)
    return [TableResults(path, read_table(path, options.sheet, options.encoding, options.decimal))]
