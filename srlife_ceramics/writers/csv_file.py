"""One row for each criterion and tube."""

import csv
import io

from .._types import PathLike
from ..files import atomic, check_outputs
from ..result import Result

_COLUMNS = ("multiplier", "risk", "reliability", "failure_probability", "time")


def write_csv(result: Result, path: PathLike) -> None:
    check_outputs([path], result.inputs)
    text = io.StringIO()
    rows = csv.writer(text)
    rows.writerow(["criterion", "tube", *_COLUMNS])
    for criterion, found in result.criteria.items():
        for name, tube in found.tubes.items():
            rows.writerow([criterion, _as_text(name), *(getattr(tube, key) for key in _COLUMNS)])
    # Excel reads accents correctly only after a byte-order mark.
    content = text.getvalue()
    with atomic(path) as scratch:
        scratch.write_bytes(
            content.encode("ascii" if content.isascii() else "utf-8-sig", "replace")
        )


def _as_text(name: str) -> str:
    """A leading apostrophe stops a spreadsheet from running the name as a formula."""
    return f"'{name}" if name.lstrip(" ").startswith(tuple("=+-@\t\r\n")) else name
