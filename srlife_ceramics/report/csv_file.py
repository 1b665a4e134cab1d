"""The CSV files of a result and of a sweep."""

import csv
import io
from typing import Any

from ..analysis.result import Result, Sweep
from ..analysis.result.plain import attributes
from ..analysis.result.risks import PROOF_FIGURES, TUBE_FIGURES
from ..analysis.result.sweep import FIGURES
from ..core.errors import warnings_to_json
from ..core.files import atomic, check_outputs
from ..core.types import PathLike


def write_csv(result: Result, path: PathLike) -> None:
    """Write a CSV file with a row for each criterion and tube.

    The columns are `criterion`, `tube` and the tube's figures, under their names in the JSON.

    Args:
        result: What `assess` or `load_result` returned.
        path: The file to write. An existing file is replaced once the new one is complete.

    Raises:
        InputError: If `path` cannot be written, or is an input of the run.
    """
    check_outputs([path], result.inputs)
    columns = TUBE_FIGURES + (PROOF_FIGURES if result.proof else ())
    rows = [
        {"criterion": criterion, "tube": name, **attributes(tube, *columns)}
        for criterion, found in result.criteria.items()
        for name, tube in found.tubes.items()
    ]
    if solved := result.solved:
        for row in rows:
            row["max_temperature"] = solved.max_temperature[row["tube"]]
            row |= {key: solved.choices.get(key) for key in ("support", "ends")}
    _save(rows, path)


def write_sweep_csv(sweep: Sweep, path: PathLike) -> None:
    """Write a row for each point and criterion. A point that failed has one, with the reason."""
    check_outputs([path], sweep.inputs)
    rows = [
        {
            **point.values,
            "criterion": name,
            **{key: point.criteria.get(name, {}).get(key) for key in FIGURES},
            "meets_target": sweep.meets(point, name),
            **attributes(point, "max_temperature", "absorbed_power", "support", "ends", "error"),
            **{key: " ".join(each) for key, each in warnings_to_json(point.warnings).items()},
            # New columns go last, since a program may read the released ones by position.
            **attributes(point, "meets_limits", "net_power", "pump_power"),
            **{f"max_{key}": point.maxima.get(key) for key in ("inlet_pressure", "speed", "bow")},
            "share_lost": point.criteria.get(name, {}).get("share_lost"),
        }
        for point in sweep.points
        for name in point.criteria or [""]
    ]
    _save(rows, path)


def _save(rows: list[dict[str, Any]], path: PathLike) -> None:
    """Write the rows under their keys. Excel reads accents only after a byte-order mark."""
    text = io.StringIO()
    csv.writer(text).writerows([rows[0], *(map(_cell, row.values()) for row in rows)])
    encoding = "ascii" if text.getvalue().isascii() else "utf-8-sig"
    with atomic(path) as scratch:
        scratch.write_bytes(text.getvalue().encode(encoding, "replace"))


def _cell(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(tuple("=+-@\t\r\n"))
    return f"'{value}" if is_formula else value
